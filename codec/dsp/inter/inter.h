/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of inter prediction.
 *
 * Between interpolation and weighting, a prediction is held as "values": samples of 14 bits less C266_INTER_BIAS,
 * which keeps the filters' overshoot within int16_t. Chroma kernels work on Cb and Cr at once.
 * A kernel may read, but ignores, up to 32 samples to either side of the rows that it needs. */
#pragma once

#include "base/cpu.h"

#define C266_INTER_BITS 14
#define C266_INTER_BIAS (1 << (C266_INTER_BITS - 1))

#define C266_DMVR_RANGE 2
#define C266_DMVR_SPAN (2 * C266_DMVR_RANGE + 1)
#define C266_DMVR_CENTRE (C266_DMVR_SPAN * C266_DMVR_SPAN / 2)
/* DMVR and BDOF work on blocks whose sides are 8 or this. */
#define C266_REFINEMENT_SIZE 16
/* The stride of a padded window in bytes. */
#define C266_PADDED_STRIDE 64

#define C266_SCALED_POSITION_BITS 10
#define C266_SCALED_TILE 32

/* Where a prediction goes. The width is 2 (chroma only), 4, 8 or a multiple of 16; the height is even. */
typedef struct {
    uint8_t *samples[2]; /* luma, or Cb and Cr */
    ptrdiff_t stride;
    int width, height;
    int bit_depth;
} C266InterBlock;

typedef struct {
    const uint8_t *samples[2]; /* at the whole part of the block's position */
    ptrdiff_t stride;
    const int16_t *taps_x, *taps_y;
} C266InterSource;

typedef enum {
    C266_TO_VALUES,
    C266_TO_SAMPLES,
    C266_TO_AVERAGE, /* samples, averaged with the values given */
    C266_OUTPUT_COUNT,
} C266InterOutput;

/* Bits for the directions in which a position has a fraction. */
enum {
    C266_FILTER_X = 1,
    C266_FILTER_Y = 2,
};

typedef enum {
    C266_LUMA_NARROW, /* up to 8 */
    C266_LUMA_WIDE,
    C266_CHROMA_NARROW, /* up to 4 */
    C266_CHROMA_MEDIUM,
    C266_CHROMA_WIDE, /* from 16 */
    C266_SHAPE_COUNT,
} C266InterShape;

/* A sample is (first value * weights[0] + second value * weights[1] + offset) >> shift. */
typedef struct {
    int weights[2];
    int offset, shift;
} C266InterWeights;

/* The first value's weight at (x, y), in eighths, is (at_origin + x * step_x + y * step_y) >> 3, clipped. */
typedef struct {
    int at_origin, step_x, step_y;
} C266InterRamp;

/* 4x4 subblocks with a vector each. */
typedef struct {
    const uint8_t *samples[2];
    ptrdiff_t stride;
    int x, y; /* of the first subblock, from samples */
    int columns, rows;
    const int32_t *vectors;               /* x and y of the first luma subblock */
    ptrdiff_t vector_step, vector_stride; /* to those of the next one across and down */
    int shift_x, shift_y;                 /* the subsampling of chroma */
    int bit_depth;
} C266AffineSource;

/* diffMvLX for the samples of a subblock in raster order, from -31 to 31. */
typedef struct {
    int16_t x[16], y[16];
} C266ProfField;

/* One side of the DMVR search. It reads from 2 samples before the block to 3 after. */
typedef struct {
    const uint8_t *samples;
    ptrdiff_t stride;
    int fraction_x, fraction_y;
} C266DmvrSource;

/* One side of BDOF. The ring around the block comes from the nearest whole samples. */
typedef struct {
    const int16_t *values;
    const uint8_t *nearest;
    ptrdiff_t stride;
} C266FlowSource;

/* Output i lies at start + i * step, counted from the sample under the first tap. The step is at most two samples. */
typedef struct {
    int start, step;
    const int16_t *filters;
} C266ScaledAxis;

typedef void C266Interpolate(const C266InterBlock *block, const C266InterSource *source, int16_t *values);

/* Values are aligned to 32 bytes, in rows of c266_values_stride(). */
typedef struct {
    C266Interpolate *interpolate[C266_SHAPE_COUNT][C266_OUTPUT_COUNT][4];

    /* The mean of two sources at whole positions, in luma or in both chroma planes. */
    void (*average_samples)(const C266InterBlock *block, const C266InterSource sources[2], bool chroma);

    /* These turn values into the samples of one plane. */
    void (*average)(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride);
    void (*weigh)(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride,
                  const C266InterWeights *weights);
    void (*blend)(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride,
                  const C266InterRamp *ramp);

    /* Both read the filters' whole reach for any vector. Luma has an even number of columns; field may be NULL. */
    void (*affine_luma)(int16_t *values, int stride, const C266AffineSource *source, const C266ProfField *field);
    void (*affine_chroma)(int16_t *values, int stride, const C266AffineSource *source);

    /* Returns the index of the best offset in raster order. The centre's cost is cut by a quarter, and it wins ties.
     * If that cost is below the number of samples, the search ends there and the other costs are undefined. */
    int (*dmvr_search)(const C266DmvrSource sources[2], int width, int height, int bit_depth, int32_t costs[32]);
    /* Copies a window as if moved by up to 2 samples, with its edges repeated: one plane, or two if padded has them.
     * Its sides are 7, 11, 15, 19 or 23. It may write whole rows of C266_PADDED_STRIDE, and 2 more above and below. */
    void (*pad_window)(const C266InterBlock *padded, const C266InterSource *window, int move_x, int move_y);
    void (*bdof)(const C266InterBlock *block, const C266FlowSource sources[2]);

    /* Copies area of a plane, in which only bounds may be read. It may write 32 bytes past the end of each row. */
    void (*extend_edges)(uint8_t *to, ptrdiff_t to_stride, const uint8_t *plane, ptrdiff_t stride, C266Rect area,
                         C266Rect bounds);
    /* For luma and for one chroma plane; the block's sides are at most C266_SCALED_TILE. */
    void (*resample[2])(int16_t *values, int values_stride, const uint8_t *samples, ptrdiff_t stride,
                        const C266InterBlock *block, const C266ScaledAxis axes[2]);
} C266InterDsp;

void c266_inter_dsp_init(C266InterDsp *dsp, int bit_depth, C266Cpu cpu);

static inline C266InterShape c266_inter_shape(bool chroma, int width)
{
    return chroma ? C266_CHROMA_NARROW + (width > 4) + (width > 8) : C266_LUMA_NARROW + (width > 8);
}

/* A row of chroma values has Cb in its first half and Cr in its second. */
static inline int c266_values_stride(bool chroma, int width)
{
    return MAX(chroma ? 2 * width : width, 8);
}
