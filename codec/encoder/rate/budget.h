/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses each frame's quantiser and its bounds from the room in the bucket. Sizes are in bits. */
#pragma once

#include "encoder/rate/bucket.h"
#include "encoder/rate/order.h"

typedef struct {
    double cap;   /* never exceeded; infinite if nothing limits the frame */
    double limit; /* slices raise their quantisers to stay below it */
    double spare; /* for sharpening still areas */
    int qp;
    int final_qp; /* that still areas are sharpened to */
    bool limited; /* qp is coarser than that */
    bool steered; /* qp was chosen to meet the bitrate */
} C266Budget;

typedef struct {
    int frame_threads;
    double busy;         /* the recent share of frames that were limited */
    double excess;       /* by what share steered frames have lately come out larger than expected */
    C266Complexity mean; /* of recent frames */
} C266Steering;

C266Budget c266_plan_budget(C266Steering *steering, const C266RateFrame *frame, const C266Room *room,
                            const C266Complexity *complexity, double overhead);
/* From a steered frame that came out so many times as large as expected. */
void c266_steering_learn(C266Steering *steering, double ratio);
