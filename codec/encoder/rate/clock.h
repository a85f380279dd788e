/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the caller's timestamps into the time that the link has had. Times are in seconds. */
#pragma once

#include "encoder/config.h"

/* A frame's place in time. */
typedef struct {
    double now;
    double gap;      /* since the frame before */
    double interval; /* the usual time between frames, and so the best guess at the next gap */
} C266Time;

typedef struct {
    C266Time time;
    int64_t timestamp;
    double last_step; /* by which timestamps last advanced, for each frame */
    double credit;    /* the time given to frames whose timestamps did not advance, which a later one will cover */
    int stalled;      /* such frames in a row */
    int doubt;        /* how many more timestamps must make sense before they count again */
} C266Clock;

/* The clock before the first frame. */
C266Clock c266_clock_start(void);
/* The clock at the next frame. */
C266Clock c266_clock_advance(C266Clock clock, const Crisp266StreamSettings *stream, int64_t timestamp);
