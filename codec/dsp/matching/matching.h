/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that compare and describe screen content. They work on rows of 64 samples, and on cells of 4x4. */
#pragma once

#include "base/cpu.h"

struct C266Tiling;

#define C266_MATCH_WIDTH 64
#define C266_BAND_CELLS 16

/* An ink corner must be this much off its background, on a scale of 8 bits, and an edge this much to be sharp. */
#define C266_CORNER_CONTRAST 10
#define C266_SHARP_CONTRAST 32

/* For each cell of a band, counts of samples by how they relate to their left and upper neighbours. */
typedef struct {
    uint8_t fresh[C266_BAND_CELLS]; /* equal to neither */
    uint8_t calm[C266_BAND_CELLS];  /* equal to both */
    uint8_t sharp[C266_BAND_CELLS]; /* far from one of them */
    uint16_t flat;                  /* a bit for each cell whose own samples are all equal */
} C266BandTexture;

/* Colours whose squared distance is their distortion. The arrays are aligned to 32 bytes, and kernels go on to the
 * next multiple of 8. */
typedef struct {
    float *components[3];
    int count;
} C266ColourSet;

typedef struct {
    /* Anchors are the positions that get hashed. They depend on the nearby samples alone, so the same content has
     * the same anchors wherever it lies. One kind marks the upper left corners of ink on a flat background, the
     * other a pseudo-random share of what is not flat. Reads one row above and below, and two samples aside. */
    void (*find_anchors)(const uint8_t *samples, ptrdiff_t stride, int rows, int bit_depth, uint64_t *corners,
                         uint64_t *specks);
    /* A bit for each cell of a band of four rows in which no two samples differ by more than tolerance. */
    unsigned (*match_band)(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int tolerance);
    /* Whether rows of C266_MATCH_WIDTH samples are equal. */
    bool (*rows_equal)(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int rows);
    /* Takes bytes at any bit depth, and reads the row above and the column to the left. */
    void (*measure_band)(const uint8_t *bytes, ptrdiff_t stride, C266BandTexture *texture);
    /* Sets the distances from one colour to each of a set. Lists in order those that are below their limits, and
     * returns their number. */
    int (*list_nearer)(const C266ColourSet *set, const float colour[3], const float *limits, float *distances,
                       uint16_t *nearer);
    /* What a set's colours would each save on samples of one colour, when their cost so far moves from "from" to
     * "to": adds weight * (max(to - distance, 0) - max(from - distance, 0)) to savings. */
    void (*move_savings)(const C266ColourSet *set, const float colour[3], float weight, float from, float to,
                         float *savings);
    /* The place of the first of the largest values. There are one or more, aligned and filled up to a multiple of 8. */
    int (*find_largest)(const float *values, int count);
    /* A bit for each of C266_BAND_CELLS bytes that has the value. */
    unsigned (*find_byte)(const uint8_t *bytes, uint8_t value);
    void (*solve_tiling)(struct C266Tiling *tiling);
} C266MatchingDsp;

void c266_matching_dsp_init(C266MatchingDsp *dsp, int bit_depth, C266Cpu cpu);

/* Random bytes for the low four bits of a sample and of its left, upper and upper right neighbours. */
extern const uint8_t c266_speck_keys[4][16];
