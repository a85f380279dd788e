/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the loop filters. */
#pragma once

#include "base/cpu.h"

/* Deblocking. */

#define C266_EDGE_CELLS 32 /* along a side of the largest CTU; a cell is four luma samples */
#define C266_EDGE_SPILL 8  /* so that a line can be filled in whole steps of this many */
#define C266_EDGE_FROZEN 8 /* added to the length of a side that takes part in decisions but keeps its samples */

/* An edge along one cell. */
typedef struct {
    uint16_t tc;
    uint8_t beta;    /* at 8 bits */
    uint8_t lengths; /* maxFilterLengthP in the low four bits, maxFilterLengthQ in the high four */
} C266EdgeSegment;

/* The edges of one CTU in one direction, for luma or for Cb and Cr. Lines lie 4 samples apart for luma and 8 for
 * chroma. Chroma lengths are equal, but for a P length of 1 on the upper border. Kernels clear all bits. */
typedef struct {
    alignas(16) C266EdgeSegment segments[2][C266_EDGE_CELLS][C266_EDGE_CELLS + C266_EDGE_SPILL]; /* plane, line, cell */
    uint32_t cells[C266_EDGE_CELLS][2]; /* by line and plane: a bit for each segment that counts */
    uint32_t lines;                     /* a bit for each line with cells */
} C266EdgeGrid;

/* The samples of a CTU. Kernels may rewrite, unchanged, samples up to the next multiple of 16 in a row. */
typedef struct {
    uint8_t *samples[2];
    ptrdiff_t stride;
    int height;      /* within the picture */
    int cell_length; /* samples along an edge: 2 or 4 */
    int bit_depth;
} C266EdgePlanes;

/* SAO and ALF. SAO takes samples from the picture to a stage of 16-bit words, and ALF brings them back.
 * Kernels read and write a stage in whole steps of 16 words, and the picture only within the block. */

#define C266_STAGE_MARGIN 16
#define C266_STAGE_STRIDE (128 + 2 * C266_STAGE_MARGIN)

typedef struct {
    uint8_t *samples;
    ptrdiff_t stride;
    uint16_t *stage;
    int width, height; /* the width is a multiple of 4; for luma ALF, of 8, with a height that is a multiple of 4 */
    int bit_depth;
    bool boundary_above, boundary_below; /* the block ends at ALF's virtual boundary, near the bottom of a CTU */
} C266FilterBlock;

#define C266_ALF_TRANSPOSES 4

/* Chroma uses the first six taps. The last two fields follow from the others. */
typedef struct {
    alignas(64) int16_t clips[16];
    int16_t coefficients[12];
    int16_t centre[2]; /* -2 * the sum of the coefficients, and 0 */
    int32_t bias;      /* 2 * the sum of coefficient * clip */
} C266AlfFilter;

/* The inverse luma mapping, as a table and as its 16 linear pieces. */
typedef struct {
    const uint16_t *table;
    int16_t starts[16]; /* rising; the first is 0, and those of unused pieces lie past the largest sample */
    int16_t scales[16]; /* with 11 fractional bits */
    int first_piece;    /* piece i starts at the output value (first_piece + i) << (bit_depth - 4) */
} C266LumaMap;

typedef struct {
    /* Both sizes are multiples of 8. */
    void (*unmap_luma)(uint8_t *samples, ptrdiff_t stride, int width, int height, const C266LumaMap *map,
                       int bit_depth);

    /* For vertical and for horizontal edges. */
    void (*deblock_luma[2])(C266EdgeGrid *grid, const C266EdgePlanes *planes);
    void (*deblock_chroma[2])(C266EdgeGrid *grid, const C266EdgePlanes *planes);

    void (*stage)(const C266FilterBlock *block);
    void (*unstage)(const C266FilterBlock *block);
    void (*sao_bands)(const C266FilterBlock *block, const int16_t offsets[4], int first_band);
    /* above and below stand for the rows next to the block. */
    void (*sao_edges)(const C266FilterBlock *block, const int16_t offsets[4], int edge_class, const uint8_t *above,
                      const uint8_t *below);

    /* Gives each 4x4 block its class * C266_ALF_TRANSPOSES + transposeIdx. It may fill whole steps of 8 entries. */
    void (*alf_classify)(const C266FilterBlock *block, uint8_t (*classes)[32]);
    /* linear promises that no clip is below 1 << bit_depth. */
    void (*alf_luma)(const C266FilterBlock *block, const uint8_t (*classes)[32], const C266AlfFilter *filters,
                     bool linear);
    void (*alf_chroma)(const C266FilterBlock *block, const C266AlfFilter *filter, bool linear);
    /* Corrects the block's chroma samples from a stage of luma, in which ALF's boundary lies above row boundary_row. */
    void (*alf_cross)(const C266FilterBlock *block, const int16_t coefficients[7], int shift_x, int shift_y,
                      int boundary_row);
} C266FiltersDsp;

void c266_filters_dsp_init(C266FiltersDsp *dsp, int bit_depth, C266Cpu cpu);

/* Sets centre and bias. */
void c266_alf_filter_complete(C266AlfFilter *filter);
