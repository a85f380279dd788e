/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the tiers share. */
#pragma once

#include "dsp/residual/residual.h"
#include "dsp/tiers.h"

C266_DECLARE_TIERS(residual, C266ResidualDsp);
void c266_residual_plain(C266ResidualDsp *dsp);
C266_DECLARE_PART(c266_residual_add_plain, C266ResidualDsp);

/* The vector kernels leave rare cases to these. */
void c266_accumulate_rows_plain(int16_t *levels, int width, int height);
void c266_accumulate_columns_plain(int16_t *levels, int width, int height);
void c266_add_plain_8(uint8_t *to, ptrdiff_t stride, const uint8_t *prediction, ptrdiff_t prediction_stride,
                      const int16_t *residual, int width, int height, int bit_depth);
void c266_add_plain_16(uint8_t *to, ptrdiff_t stride, const uint8_t *prediction, ptrdiff_t prediction_stride,
                       const int16_t *residual, int width, int height, int bit_depth);
