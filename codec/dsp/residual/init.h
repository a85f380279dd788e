/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each of these fills in its part of the table. Only adding depends on the sample size. */
#pragma once

#include "dsp/residual/residual.h"

void c266_residual_plain(C266ResidualDsp *dsp);
void c266_residual_add_plain_8(C266ResidualDsp *dsp);
void c266_residual_add_plain_16(C266ResidualDsp *dsp);
void c266_residual_scaling_avx2(C266ResidualDsp *dsp);
void c266_residual_transforms_avx2(C266ResidualDsp *dsp);
void c266_residual_add_avx2_8(C266ResidualDsp *dsp);
void c266_residual_add_avx2_16(C266ResidualDsp *dsp);

/* The vector kernels leave rare cases to these. */
void c266_accumulate_rows_plain(int16_t *levels, int width, int height);
void c266_accumulate_columns_plain(int16_t *levels, int width, int height);
void c266_add_plain_8(uint8_t *to, ptrdiff_t stride, const uint8_t *prediction, ptrdiff_t prediction_stride,
                      const int16_t *residual, int width, int height, int bit_depth);
void c266_add_plain_16(uint8_t *to, ptrdiff_t stride, const uint8_t *prediction, ptrdiff_t prediction_stride,
                       const int16_t *residual, int width, int height, int bit_depth);
