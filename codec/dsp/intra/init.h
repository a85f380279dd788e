/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each of these fills in its part of the table, for one sample size. */
#pragma once

#include "dsp/intra/intra.h"

void c266_intra_plain_8(C266IntraDsp *dsp);
void c266_intra_plain_16(C266IntraDsp *dsp);
void c266_intra_directions_avx2_8(C266IntraDsp *dsp);
void c266_intra_directions_avx2_16(C266IntraDsp *dsp);
void c266_intra_models_avx2_8(C266IntraDsp *dsp);
void c266_intra_models_avx2_16(C266IntraDsp *dsp);

/* The vector kernels leave the smallest blocks to these. */
void c266_palette_plain_8(const C266Block *block, const uint16_t colours[32], const uint8_t *indices,
                          ptrdiff_t index_stride, int shift_x);
void c266_palette_plain_16(const C266Block *block, const uint16_t colours[32], const uint8_t *indices,
                           ptrdiff_t index_stride, int shift_x);
