/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that predict a block from its own picture.
 *
 * Sizes are powers of two up to 64. Intra blocks are at least 4 wide and have at least 16 samples.
 * Reference samples are 16-bit words at any bit depth; kernels may read well past those that they use. */
#pragma once

#include "base/cpu.h"

/* Where a prediction goes. */
typedef struct {
    uint8_t *samples;
    ptrdiff_t stride;
    int width, height;
    int bit_depth;
} C266Block;

/* For kernels that take the scale of position-dependent prediction combination (PDPC). */
#define C266_NO_PDPC (-1)

/* One angular mode, seen as if it were vertical. Index 0 of both sides is in line with the block's corner. */
typedef struct {
    const uint16_t *main, *side;
    const int16_t (*filter)[4]; /* NULL for linear interpolation */
    int angle, inverse_angle;
    int first_position; /* of the first row, in 1/32 samples */
    int pdpc_scale;
    bool transposed;
} C266Angular;

/* Matrix-based prediction. */
typedef struct {
    const uint16_t *top, *left;
    const int8_t *weights;
    int boundary_size, matrix_size; /* the samples of each side going in, and the side of the square coming out */
    bool transposed;
} C266Matrix;

/* How luma is brought to the chroma grid for cross-component prediction. */
typedef enum {
    C266_LUMA_444,
    C266_LUMA_422,
    C266_LUMA_420,
    C266_LUMA_420_COLLOCATED,
} C266LumaGrid;

typedef struct {
    const uint8_t *samples;
    ptrdiff_t stride;
    C266LumaGrid grid;
    bool has_left, has_top;
} C266LumaSource;

/* The luma at a chroma position of the block, or of the row above it or the column to its left. */
C266_INLINE int c266_luma_on_grid(const C266LumaSource *luma, int sample_shift, int x, int y)
{
    if (luma->grid == C266_LUMA_444)
        return c266_load_sample(luma->samples + y * luma->stride, x, sample_shift);

    const uint8_t *row = luma->samples + (luma->grid == C266_LUMA_422 ? y : 2 * y) * luma->stride;
    int centre = 2 * x, left = x || luma->has_left ? centre - 1 : centre;
    int middle = c266_load_sample(row, centre, sample_shift);
    int sum = c266_load_sample(row, left, sample_shift) + 2 * middle + c266_load_sample(row, centre + 1, sample_shift);

    if (luma->grid == C266_LUMA_422)
        return (sum + 2) >> 2;

    const uint8_t *below = row + luma->stride, *above = y || luma->has_top ? row - luma->stride : row;
    if (luma->grid == C266_LUMA_420_COLLOCATED)
        sum +=
            2 * middle + c266_load_sample(above, centre, sample_shift) + c266_load_sample(below, centre, sample_shift);
    else
        sum += c266_load_sample(below, left, sample_shift) + 2 * c266_load_sample(below, centre, sample_shift) +
               c266_load_sample(below, centre + 1, sample_shift);
    return (sum + 4) >> 3;
}

typedef struct {
    int slope, shift, offset;
} C266LinearModel;

/* The forward luma mapping, as 16 straight pieces of equal input range. */
typedef struct {
    uint16_t starts[16], rises[16];
} C266LumaCurve;

typedef struct {
    /* Each reads count samples from the picture and repeats the last one up to length; 15 more may be written. */
    void (*load_row)(uint16_t *to, const uint8_t *from, int count, int length);
    void (*load_column)(uint16_t *to, const uint8_t *from, ptrdiff_t stride, int count, int length);
    /* [1 2 1] / 4 around from[0] to from[count - 1]; 15 more may be written. */
    void (*smooth)(uint16_t *to, const uint16_t *from, int count);

    /* top[0] and left[0] are next to the block's first sample, and the corner is at -1. */
    void (*planar)(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale);
    void (*dc)(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale);
    void (*horizontal)(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale);
    void (*vertical)(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale);
    void (*angular)(const C266Block *block, const C266Angular *mode);
    void (*matrix)(const C266Block *block, const C266Matrix *mode);

    /* Buffers without a stride have rows of the block's width. */
    void (*downsample_luma)(uint16_t *to, const C266LumaSource *luma, int width, int height);
    void (*linear_model)(const C266Block *block, const uint16_t *luma, C266LinearModel model);
    /* Mixes in weight quarters of an intra prediction. */
    void (*blend)(const C266Block *block, const uint8_t *intra, int weight);

    /* Indices below 32; every (1 << shift_x)th of a row is taken. The block may have any size. */
    void (*palette)(const C266Block *block, const uint16_t colours[32], const uint8_t *indices, ptrdiff_t index_stride,
                    int shift_x);
    /* For luma blocks of up to 128 a side. */
    void (*map_luma)(const C266Block *block, const C266LumaCurve *curve);
} C266IntraDsp;

void c266_intra_dsp_init(C266IntraDsp *dsp, int bit_depth, C266Cpu cpu);
