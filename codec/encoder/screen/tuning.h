/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The constants that steer the search for screen content. Bits are estimates, for choices made without a trial. */
#pragma once

#include "encoder/plan.h"

/* Still content is seen, and copied, for many frames; video, fades and glides are gone in a few. */
#define C266_RESTLESS_QP_OFFSET 8
#define C266_FADE_QP_OFFSET 5
#define C266_WARP_QP_OFFSET 9
#define C266_SLIDE_QP_OFFSET 6
/* A frame that the next ones are predicted from. */
#define C266_SHARP_PHASE_QP_OFFSET 3
/* An offset is at most half the quantiser, or this. Each step of haste beyond the second value adds the third. */
#define C266_MIN_OFFSET_LIMIT 6
#define C266_HASTE_AT_SAME_QP 2
#define C266_HASTE_QP_STEP 1
/* A shift into an older picture is tried on gliding CTUs if it holds for about four of them. */
#define C266_MIN_HINT_VOTES 100
/* With this many exact finds, a CTU that seems to glide may be a new page in a known font. */
#define C266_MIN_GLYPH_LEADS 6
/* Motion must then bring its cost down to this share, or to the second if many CTUs agree on it. */
#define C266_DOUBTFUL_GLIDE_SHARE 0.3F
#define C266_SURE_GLIDE_SHARE 0.7F
/* A warp slides if it moves the corners of a CTU by less than this against its centre, in 1/16 samples. */
#define C266_SLIDE_SPREAD 2.0F

/* A CTU in which this share of the cells keeps changing is all film, and one with fewer than these is at rest. */
#define C266_ALL_OVER_PERCENT 75
#define C266_MAX_RESTING_CELLS 64
/* With this much ink that no copy holds, the film search does better on a CTU that has moved. */
#define C266_MIN_MISSING_INK 16
#define C266_MISSING_INK_PERCENT 25

/* The price of naming a shift: a new one before its vector, one of a neighbouring CTU, and the most for a known one. */
#define C266_NEW_SHIFT_BITS 8.0F
#define C266_NEIGHBOUR_SHIFT_BITS 6.0F
#define C266_KNOWN_SHIFT_BITS 12.0F
/* A unit bears this share of that price, over the ink that the shift covers. */
#define C266_SHARE_PER_INK 2.0F

/* What a shift is worth for each cell of ink that it also covers in units to come. */
#define C266_INK_TO_COME_BITS 1.5F
#define C266_MAX_INK_TO_COME 12

/* The parts of a layout. */
#define C266_COARSE_SPLIT_BITS 40.0F
#define C266_COPY_BITS 7.0F
#define C266_FILL_BITS 10.0F
#define C266_GOOD_FILL_BITS 20.0F
#define C266_MIN_FILL_CELLS 4
#define C266_NOVEL_UNIT_BITS 32.0F
#define C266_NOVEL_CELL_BITS 1.0F
#define C266_NOVEL_INK_BITS 3.0F
#define C266_FRESH_BITS_PER_QP 0.2F

/* For each sharp sample: the error up to which a near match gets a trial, and the cost below which trials stop. */
#define C266_NEAR_MATCH_BITS 25.0F
#define C266_CHEAP_SHARP_BITS 0.25F

/* From this size on, a match that misses only subsampled chroma is taken without trials. */
#define C266_MIN_UNRIVALLED_AREA 256

/* Beside coarse content, a copy is taken from CTUs within this margin, or if no sample errs by this much of a step. */
#define C266_COPY_QP_MARGIN 3
#define C266_COPY_TOLERANCE_PERCENT 125

/* The least error in a flat area shows as a patch, so bits count for this much less there. */
#define C266_FLAT_LAMBDA_DIVISOR 64

/* Palettes. */
#define C266_BACKGROUND_WEIGHT 16.0F
#define C266_REUSED_ENTRY_BITS 4.0F
#define C266_INDEX_GROWTH_BITS 1.0F

typedef struct {
    int dominant_shifts;  /* that are compared in every changed CTU */
    int max_leads;        /* whose shifts are compared, in one CTU */
    int telling_leads;    /* from this many on, an older picture is compared in place only if one points there */
    int signalled_shifts; /* whose exact cost is worked out, for one unit */

    float split_bits;     /* more than they take, where fewer units are worth the time */
    int max_graphic_area; /* of a unit with new text or graphics */
    bool tries_halves;    /* of such units */
    int near_shifts;      /* that are measured as a prediction for such a unit */
    bool transforms_near; /* what they miss may be transformed, besides being coded sample by sample */
    float shade_width;    /* in each component, where squared distance counts bits */
    float intra_softness; /* intra prediction competes with a palette below this many sharp samples to a fresh one */

    int work_for_ctu; /* a frame's allowance for each of its CTUs, as C266Meter counts; 0 for no limit */
    int least_haste;  /* of the tracker */

    bool fades_as_video; /* also where they are of text */
} C266ScreenTuning;

const C266ScreenTuning *c266_screen_tuning(C266Effort effort);
