/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the colours of a palette by what they save. */
#pragma once

#include "dsp/matching/matching.h"
#include "encoder/trial/trial.h"

#define C266_MAX_UNIT_SAMPLES (C266_ENCODER_CTU * C266_ENCODER_CTU)
/* No unit of up to 32x32 has more. */
#define C266_MAX_SHADES 1024

/* The samples of a unit, grouped into shades: colours so close that no palette would tell them apart. */
typedef struct {
    int width, height;
    uint16_t samples[3][C266_MAX_UNIT_SAMPLES]; /* subsampled chroma is repeated */
    uint16_t shade_of[C266_MAX_UNIT_SAMPLES];

    int count;
    int breaks; /* samples of another shade than both their left and upper neighbours: each will need an index */
    uint32_t sums[C266_MAX_SHADES][3];
    uint16_t populations[C266_MAX_SHADES];

    float scales[3]; /* from samples to the space in which squared distance is cost in bits */
    alignas(32) float points[3][C266_MAX_SHADES];
    /* Once a palette is chosen: for each shade its index, which may be the escape, and the cost of a sample. */
    uint8_t indices[C266_MAX_SHADES];
    alignas(32) float costs[C266_MAX_SHADES];
} C266Shades;

/* False if there are too many. */
bool c266_shades_gather(C266Shades *shades, const C266Trial *trial, const C266Node *node);

/* Sets the palette's entries, sizes and reuse flags. escape_bits is the whole cost of one escaped sample. */
void c266_shades_choose_palette(C266Shades *shades, const C266MatchingDsp *dsp, const C266Trial *trial,
                                float escape_bits, C266Palette *palette);
