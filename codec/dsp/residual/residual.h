/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that turn levels into residuals and add those to a prediction.
 *
 * A residual is width * height words without gaps between rows. Kernels work in steps of 16 words, so every
 * buffer, levels included, must have room up to the next multiple of that. */
#pragma once

#include "base/cpu.h"
#include "dsp/residual/tables.h"

/* Coefficients come in rows of min(width, 32). As with levels, only the used rows are defined. */
typedef struct {
    int width, height;
    int used_width, used_height;
    C266TransformType horizontal, vertical;
    int bit_depth;
} C266Transform;

typedef struct {
    /* (level * factor) >> shift, rounded and saturated. The factor is below 1 << 15; the shift may be 0. */
    void (*scale)(int16_t *to, const int16_t *levels, int count, int factor, int shift);
    /* BDPCM: running sums along rows or down columns, in place. */
    void (*accumulate_rows)(int16_t *levels, int width, int height);
    void (*accumulate_columns)(int16_t *levels, int width, int height);
    /* The secondary transform, from 8 or 16 inputs to 16 or 48 outputs. */
    void (*inverse_lfnst)(int16_t *to, const int16_t *from, const int8_t *matrix, int inputs, int outputs);
    void (*inverse_transform)(int16_t *residual, const int16_t *coefficients, const C266Transform *transform);

    /* The other residual of a joint Cb/Cr block: (sign * joint) >> shift. */
    void (*derive_joint)(int16_t *to, const int16_t *joint, int count, int sign, int shift);
    /* From Y, Cg and Co to the picture's three components, in place. */
    void (*inverse_act)(int16_t *y, int16_t *cg, int16_t *co, int count, int bit_depth);
    /* Luma-dependent chroma residual scaling, by factor / 2048. */
    void (*scale_chroma)(int16_t *residual, int count, int factor, int bit_depth);
    /* The prediction may be the destination itself. */
    void (*add)(uint8_t *to, ptrdiff_t stride, const uint8_t *prediction, ptrdiff_t prediction_stride,
                const int16_t *residual, int width, int height, int bit_depth);
} C266ResidualDsp;

void c266_residual_dsp_init(C266ResidualDsp *dsp, int bit_depth, C266Cpu cpu);
