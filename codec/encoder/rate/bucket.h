/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The leaky bucket. Sizes are in bits, and times in seconds. */
#pragma once

#include "encoder/rate/clock.h"

/* A frame whose size is not known yet. */
typedef struct {
    double rescale, drain; /* what happens to the bucket before the frame enters it */
    double cap, expected;
} C266Promise;

/* All zero is an empty one. */
typedef struct {
    double fullness; /* just after the last settled frame */
    C266Promise promises[CRISP266_MAX_FRAME_THREADS];
    int promise_count;
    double bitrate;
} C266Bucket;

/* The bucket as a frame finds it. */
typedef struct {
    double bitrate, capacity, interval;
    double frame_allowance; /* what drains in the usual time between frames */
    double worst, expected; /* its fullness, if the frames in the works take their cap, or as expected */
    bool is_new;            /* the bitrate has just changed */
} C266Room;

static inline bool c266_has_bitrate(const C266Config *config)
{
    return config->settings.rate_control == CRISP266_RATE_VBR || config->settings.rate_control == CRISP266_RATE_CBR;
}

static inline bool c266_has_bucket(const C266Config *config)
{
    return c266_has_bitrate(config) || (config->settings.level != 0 && !config->lossless);
}

/* Coding without loss needs transform skip. */
static inline bool c266_refines_exactly(const C266Config *config, const Crisp266FrameSettings *settings)
{
    return settings->refine == CRISP266_REFINE_EXACT && c266_has_bitrate(config) &&
           config->tools & CRISP266_TOOL_TRANSFORM_SKIP;
}

/* For each frame: open, promise, and once it is done, settle. A frame with a cap of 0 does not enter. */
C266Room c266_bucket_open(C266Bucket *bucket, const C266Config *config, const Crisp266FrameSettings *settings,
                          C266Time time);
void c266_bucket_promise(C266Bucket *bucket, double cap, double expected);
void c266_bucket_settle(C266Bucket *bucket, double bits);
