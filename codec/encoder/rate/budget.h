/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses each frame's quantiser and its bounds from the room in the bucket. Sizes are in bits. */
#pragma once

#include "encoder/rate/steering.h"

typedef struct {
    double cap;        /* never exceeded; infinite if nothing limits the frame */
    double limit;      /* slices raise their quantisers to stay below it */
    double fine_limit; /* and below this, for as long as they are finer than sharp */
    double spare;      /* for sharpening */
    int qp;
    int final_qp;  /* that still areas are sharpened to, short of exact */
    bool limited;  /* the bitrate has kept qp from being sharp */
    bool is_tight; /* a surprise would reach the cap */
    bool fills;    /* bits that this frame leaves unused are lost, so slices lower their quantisers to use them */
} C266Budget;

/* How badly the still areas need bits. */
typedef struct {
    double urgency; /* from 0 for a luxury to 1 */
    bool hidden;    /* the viewer is waiting for them */
} C266Need;

C266Budget c266_plan_budget(C266Steering *steering, const C266RateFrame *frame, const C266Room *room,
                            const C266Outlook *outlook, C266Need need);
