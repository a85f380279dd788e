/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the implementations of the inter kernels share. */
#pragma once

#include "base/picture.h"
#include "dsp/inter/inter.h"
#include "dsp/inter/tables.h"
#include "dsp/tiers.h"

C266_DECLARE_TIERS(inter, C266InterDsp);
C266_DECLARE_PART(c266_edges_init, C266InterDsp);
C266_DECLARE_PART(c266_interpolation_init, C266InterDsp);
C266_DECLARE_PART(c266_refinement_init, C266InterDsp);
C266_DECLARE_PART(c266_resampling_init, C266InterDsp);

/* DMVR compares predictions of this depth. */
#define C266_DMVR_BITS 10
#define C266_PROF_LIMIT (1 << 13)
#define C266_BDOF_LIMIT 15

/* Calls X(shape, output, directions) for the interpolation kernels of one shape. */
#define C266_FOR_DIRECTIONS(X, shape, output) \
    X(shape, output, 0) X(shape, output, 1) X(shape, output, 2) X(shape, output, 3)
#define C266_FOR_INTERPOLATIONS(X, shape)          \
    C266_FOR_DIRECTIONS(X, shape, C266_TO_VALUES)  \
    C266_FOR_DIRECTIONS(X, shape, C266_TO_SAMPLES) \
    C266_FOR_DIRECTIONS(X, shape, C266_TO_AVERAGE)

/* Blocks to the right tend to move alike, and no hardware prefetcher follows the many short rows of a block.
 * Asking from within the kernels' loops spreads the requests over the arithmetic. */
C266_INLINE void c266_prefetch_ahead(const void *row)
{
    __builtin_prefetch((const uint8_t *)row + C266_PICTURE_SLACK, 0, 2);
}

/* Where an affine subblock lies in the reference. */
typedef struct {
    ptrdiff_t offset; /* in bytes */
    int fraction_x, fraction_y;
} C266SubblockPlace;

C266_INLINE C266SubblockPlace c266_luma_subblock_place(const C266AffineSource *source, int column, int row,
                                                       int sample_size)
{
    const int32_t *vector = source->vectors + row * source->vector_stride + column * source->vector_step;
    ptrdiff_t x = source->x + 4 * column + (vector[0] >> 4), y = source->y + 4 * row + (vector[1] >> 4);

    return (C266SubblockPlace){y * source->stride + x * sample_size, vector[0] & 15, vector[1] & 15};
}

/* The mean of the first and last luma vector under a chroma subblock, in thirty-seconds of a chroma sample. */
C266_INLINE int c266_chroma_subblock_vector(int first, int last, int subsampling)
{
    return ((first + last + (first + last < 0)) >> 1) * (2 - subsampling);
}

C266_INLINE C266SubblockPlace c266_chroma_subblock_place(const C266AffineSource *source, int column, int row,
                                                         int sample_size)
{
    const int32_t *first = source->vectors + (row << source->shift_y) * source->vector_stride +
                           (column << source->shift_x) * source->vector_step;
    const int32_t *last = first + source->shift_y * source->vector_stride + source->shift_x * source->vector_step;
    int vector_x = c266_chroma_subblock_vector(first[0], last[0], source->shift_x);
    int vector_y = c266_chroma_subblock_vector(first[1], last[1], source->shift_y);
    ptrdiff_t x = source->x + 4 * column + (vector_x >> 5), y = source->y + 4 * row + (vector_y >> 5);

    return (C266SubblockPlace){y * source->stride + x * sample_size, vector_x & 31, vector_y & 31};
}
