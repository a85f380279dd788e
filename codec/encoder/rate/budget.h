/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses each frame's quantiser and its bounds from the room in the bucket. Sizes are in bits. */
#pragma once

#include "encoder/rate/bucket.h"
#include "encoder/rate/forecast.h"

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

/* All zero is a valid start. */
typedef struct {
    double age;      /* for how many seconds there has been much to do */
    double lull;     /* and since when there is little */
    double strain;   /* for how many seconds the bitrate has been too low for the load */
    double rest;     /* and since when it no longer is */
    double borrowed; /* the share of the bucket that a lasting load may still keep filled */
    int qp;          /* of the last frame with much to do */
} C266Steering;

C266Budget c266_plan_budget(C266Steering *steering, const C266RateFrame *frame, const C266Room *room,
                            const C266Outlook *outlook, C266Need need);
