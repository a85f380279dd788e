/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A layer that slides by fractions of a sample is drawn alike whenever its fraction, or phase, comes round again:
 * every third sample on a desktop at 150%. An older picture of the same phase then needs no interpolation, and one of
 * a near phase little. This follows the largest such layer, picks that picture, and says which ones to keep. */
#pragma once

#include "dsp/flow/flow.h"
#include "encoder/match/matches.h"

/* Besides the newest reference. */
#define C266_MAX_PHASES 3

typedef struct {
    int64_t number;  /* of the picture */
    C266Point place; /* how far the layer had slid by then, in 1/16 samples */
    bool sharp;      /* it was coded at about the quantiser of still content */
} C266Phase;

/* All zero is valid. */
typedef struct {
    C266Phase kept[C266_MAX_PHASES + 1]; /* the newest first */
    int count;
    int resting; /* frames since the layer moved */
} C266Phases;

/* Once the frame's shifts and warps are elected. Sets its phase_hint and phase_refs. */
void c266_follow_phases(C266Phases *phases, const C266FlowDsp *dsp, const C266FramePlan *plan, C266Matches *matches);
