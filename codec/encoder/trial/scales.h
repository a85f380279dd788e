/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The size of a block's coefficients, and of its quantiser's step. */
#pragma once

#include "encoder/trial/workspace.h"

/* The square of a coefficient is this many bits larger than the error that it stands for. */
static inline int c266_log2_coefficient_scale(const C266Trial *trial, int area)
{
    return 30 - 2 * trial->slice->sps->bit_depth - c266_log2((uint32_t)area);
}

/* In 64ths of a coefficient; qp is as c266_block_qp() gives it. */
static inline int64_t c266_scaled_step(int qp, int log2_scale)
{
    static const uint8_t level_scales[2][6] = {{40, 45, 51, 57, 64, 72}, {57, 64, 72, 80, 90, 102}};

    return (int64_t)level_scales[log2_scale & 1][qp % 6] << (qp / 6 + log2_scale / 2);
}

/* A faint residual holds nothing at high frequencies that would survive the quantiser. */
static inline C266ForwardShape c266_forward_shape(const C266Trial *trial, int width, int height, C266Cost error)
{
    const C266Tuning *tuning = c266_tuning(trial);
    C266Cost unit = trial->lambda * width * height;
    int kept = error * 256 < unit * tuning->error_for_8_frequencies    ? 8
               : error * 256 < unit * tuning->error_for_16_frequencies ? 16
                                                                       : 32;

    return (C266ForwardShape){width, height, MIN(width, kept), MIN(height, kept), trial->slice->sps->bit_depth};
}

/* For estimates: a value below the low bound is dropped, and its square is error. One above it takes bits, which grow
 * more slowly from the high bound on. The bounds are in 64ths of a step, and the slopes in 1/256 bits for a step. */
#define C266_LOW_BOUND 44
#define C266_HIGH_BOUND 200
#define C266_LOW_SLOPE 800
#define C266_HIGH_SLOPE 180
/* For each group of coefficients in use. */
#define C266_GROUP_BITS (4 * C266_ONE_BIT)

static inline C266Bits c266_growth_bits(const C266Spectrum *sums, int64_t scaled_step)
{
    int64_t growth =
        (int64_t)sums->over_low * C266_LOW_SLOPE - (int64_t)sums->over_high * (C266_LOW_SLOPE - C266_HIGH_SLOPE);

    return (C266Bits)((float)growth * 64 / (float)scaled_step);
}
