/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that measure differences and turn them into coefficients.
 *
 * Sides are powers of two from 2 to 64, and up to 32 for transforms. A residual is width * height words without gaps
 * between rows. Kernels work in steps of 16 words, so every buffer of words needs room for 16 more. */
#pragma once

#include "base/cpu.h"

/* The top left sample of a block. */
typedef struct {
    const uint8_t *data;
    ptrdiff_t stride; /* in bytes */
} C266Samples;

typedef uint32_t (*C266Measure)(C266Samples a, C266Samples b, int width, int height);

/* Coefficients are computed for the lowest kept_width by kept_height frequencies, in rows of the block's width. */
typedef struct {
    int width, height;
    int kept_width, kept_height; /* a side itself, or less: 8 or 16 */
    int bit_depth;
} C266ForwardShape;

/* DCT-II matrices of 2 to 32 points, as [pair of positions][frequency][position of the pair]. */
typedef struct {
    alignas(32) int16_t by_log2_size[5][32 * 32];
} C266ForwardMatrices;

/* Sums over the magnitudes of coefficients, cut at two bounds. The squares of a block's add up to less than 1 << 31. */
typedef struct {
    uint32_t squares, low_squares; /* whole, and cut at the lower bound */
    uint32_t over_low, over_high;  /* what exceeds each bound */
} C266Spectrum;

/* Sums over the differences across each 2x2 square: down to the right (falling) and down to the left (rising). */
typedef struct {
    uint32_t falling_squares, rising_squares;
    int32_t products;
} C266Gradients;

typedef struct {
    C266Measure sad, sse;
    /* Of Hadamard transforms of 8x8, or of 4x4 where a side is 4; scaled to be near the SAD. No side may be 2. */
    C266Measure satd;
    /* Reads one more column and row. Sides are 4 to 32. */
    C266Gradients (*gradients)(C266Samples block, int width, int height);
    /* Returns the sum of squares. */
    uint32_t (*subtract)(int16_t *residual, C266Samples source, C266Samples prediction, int width, int height);

    /* From the picture's three components to Y, Cg and Co, reversibly. */
    void (*forward_act)(int16_t *const to[3], const int16_t *const from[3], int count);
    /* (weights[0] * a + weights[1] * b) / 256, rounded. */
    void (*mix)(int16_t *to, const int16_t *a, const int16_t *b, const int16_t weights[2], int count);
    /* The sum of a[i] * b[i]. */
    int64_t (*dot)(const int16_t *a, const int16_t *b, int count);

    /* Coefficients have the scale that the inverse transform takes. Those that are not kept are undefined. */
    void (*forward_transform)(int16_t *coefficients, const int16_t *residual, const C266ForwardShape *shape,
                              const C266ForwardMatrices *matrices);
    /* Bit 8 * row + column is set for each 4x4 group with a magnitude above limit. Sides are 4 to 32. */
    uint64_t (*groups_above)(const int16_t *values, int stride, int width, int height, int limit);
    /* Of the kept coefficients. No side may be 2, and the bounds are below 1 << 15. */
    C266Spectrum (*spectrum)(const int16_t *coefficients, const C266ForwardShape *shape, int low, int high);

    C266ForwardMatrices matrices;
} C266AnalysisDsp;

void c266_analysis_dsp_init(C266AnalysisDsp *dsp, int bit_depth, C266Cpu cpu);
