/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the tiers share. */
#pragma once

#include "dsp/intra/intra.h"
#include "dsp/tiers.h"

C266_DECLARE_TIERS(intra, C266IntraDsp);
C266_DECLARE_PART(c266_intra_plain, C266IntraDsp);

/* The vector kernels leave the smallest blocks to these. */
void c266_palette_plain_8(const C266Block *block, const uint16_t colours[32], const uint8_t *indices,
                          ptrdiff_t index_stride, int shift_x);
void c266_palette_plain_16(const C266Block *block, const uint16_t colours[32], const uint8_t *indices,
                           ptrdiff_t index_stride, int shift_x);
