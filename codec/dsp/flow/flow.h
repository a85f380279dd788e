/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that find motion which resamples: on small copies of pictures first, and then from gradients. */
#pragma once

#include "dsp/analysis/analysis.h"

/* The side of a patch, and of a CTU in a picture of a quarter of the width. */
#define C266_PATCH 16
#define C266_SLOPE_TILE 8

/* Sums of products over a tile: x and y are the source's differences across two samples, and e is the source less its
 * prediction. */
typedef struct {
    int32_t xx, xy, yy, xe, ye, ee, unused[2];
} C266TileSums;

typedef struct {
    /* Makes rows of C266_PATCH bytes, each the rounded mean of 4x4 samples scaled to 8 bits. */
    void (*shrink)(uint8_t *to, ptrdiff_t to_stride, C266Samples from, int rows, int bit_depth);
    /* The sums of absolute differences between a patch of bytes and count others, each one byte further right. */
    void (*slide_patch)(uint16_t *sums, const uint8_t *patch, const uint8_t *others, ptrdiff_t stride, int count);
    /* Fills tiles in raster order. Sides are 8 to 64. Differences that would reach out of the block count as zero. */
    void (*sum_tiles)(C266TileSums *tiles, C266Samples source, C266Samples prediction, int width, int height);
} C266FlowDsp;

void c266_flow_dsp_init(C266FlowDsp *dsp, int bit_depth, C266Cpu cpu);
