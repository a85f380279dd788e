/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the search from copying what a limit on bits has left coarse.
 * Equal sources would otherwise pass the first, coarse picture of a glyph on to all that follow. */
#pragma once

#include "encoder/match/matches.h"
#include "encoder/trial/trial.h"

/* All zero admits every copy. */
typedef struct {
    const C266Trial *trial;
    const C266MatchingDsp *dsp;
    C266Shift scroll;  /* what has only moved or stayed is too much to code again in passing */
    int worst_quality; /* of a CTU that may be copied unseen */
    int tolerance;     /* for the samples of the others */
} C266Sharpness;

/* For the trial's CTU, once its quantiser is set. */
C266Sharpness c266_sharpness_of(const C266Trial *trial, const C266MatchingDsp *dsp, const C266Matches *matches);

unsigned c266_drop_coarse_cells(const C266Sharpness *sharpness, C266Shift shift, int band, unsigned cells);

/* Those of a band's cells whose copies are sharp enough. The shift must be usable for all of them. */
static inline unsigned c266_sharp_cells(const C266Sharpness *sharpness, C266Shift shift, int band, unsigned cells)
{
    return sharpness->trial && cells ? c266_drop_coarse_cells(sharpness, shift, band, cells) : cells;
}

/* The area counts cells from the CTU's corner. */
bool c266_copy_is_sharp(const C266Sharpness *sharpness, C266Shift shift, C266Rect cells);
