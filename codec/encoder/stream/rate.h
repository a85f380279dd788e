/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The leaky bucket, and what it allows each frame. Sizes are in bits. */
#pragma once

#include "encoder/stream/config.h"
#include "encoder/stream/size_model.h"

typedef struct {
    double cap;   /* never exceeded; infinite if nothing limits the frame */
    double limit; /* slices raise their quantisers to stay below it */
    double spare; /* for sharpening still areas */
    int qp;
    int final_qp; /* that still areas are sharpened to */
    bool limited; /* qp is coarser than that */
} C266Budget;

/* A frame whose size is not known yet. */
typedef struct {
    double rescale, drain; /* what happens to the bucket before the frame enters it */
    double cap, expected;
    bool steered; /* its quantiser was chosen to meet the bitrate */
} C266Promise;

typedef struct {
    int frame_threads;
    C266SizeModel model;
    double fullness; /* just after the last settled frame */
    C266Promise promises[CRISP266_MAX_FRAME_THREADS];
    int promise_count;
    double bitrate;
    int64_t timestamp;
    double interval;     /* the usual time between frames, in seconds */
    double busy;         /* the recent share of frames that were limited */
    double excess;       /* by what share steered frames have lately come out larger than expected */
    C266Complexity mean; /* of recent frames */
} C266Rate;

void c266_rate_init(C266Rate *rate, int frame_threads);

/* Each frame is planned, then given its expected size, and settled once it is done. Frames settle in order. */
C266Budget c266_rate_plan(C266Rate *rate, const C266Config *config, const Crisp266FrameSettings *settings,
                          const C266Complexity *complexity, double overhead);
void c266_rate_expect(C266Rate *rate, double bits);
void c266_rate_settle(C266Rate *rate, double bits);
