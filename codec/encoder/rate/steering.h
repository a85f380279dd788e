/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Follows how long a load has lasted, and says how far ahead a frame plans and how much it may borrow. */
#pragma once

#include "encoder/rate/bucket.h"
#include "encoder/rate/forecast.h"

/* All zero is a valid start. */
typedef struct {
    double age;      /* for how many seconds there has been much to do */
    double lull;     /* and since when there is little */
    double strain;   /* for how many seconds the bitrate has been too low for the load */
    double rest;     /* and since when it no longer is */
    double borrowed; /* the share of the bucket that a lasting load may still keep filled */
    bool at_onset;
    int qp; /* of the last frame with much to do */
} C266Steering;

/* Where a frame and those after it are to bring the bucket. */
typedef struct {
    double target; /* its fullness, in bits */
    double frames; /* after this one */
    int least_qp;  /* for a frame with much to do */
} C266Course;

/* The most bits that are ever planned to stay in the bucket. */
double c266_highest_fill(const C266RateFrame *frame, const C266Room *room);

/* For each frame: before its quantiser is chosen, and after. */
C266Course c266_steer(C266Steering *steering, const C266RateFrame *frame, const C266Room *room, bool is_onset);
void c266_steering_note(C266Steering *steering, const C266RateFrame *frame, int qp, bool limited, bool busy);
