/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one place that tells photographs from text and drawings. Rate control and the matcher need it for every changed
 * CTU, so they get a look at a few lines. The search needs it for any block, and counts all samples of its CTUs. */
#pragma once

#include "dsp/input/input.h"

/* Sums over cells; the counts are those of C266BandTexture. */
typedef struct {
    int fresh, calm, sharp;
} C266Texture;

/* A first impression of a CTU, from a few of its lines. */
typedef struct {
    float activity; /* the mean step between neighbouring samples */
    bool photographic, graphic;
    bool calm; /* mostly flat, as drawn shapes are */
} C266CtuLook;

/* share is how much of a whole CTU lies in the picture. */
C266CtuLook c266_look_of(C266LineTexture texture, int samples, float share);

/* Content that keeps changing is given the benefit of the doubt. */
bool c266_texture_is_photographic(C266Texture texture, int samples, bool restless);
/* Soft enough that cells which match elsewhere do so by chance. */
bool c266_texture_is_filmy(C266Texture texture);
