/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps a sharp, still picture on the viewer's screen while a keyframe that the link made coarse is sharpened: the
 * frames in between are not output. */
#pragma once

#include "encoder/rate/ledger.h"

typedef struct {
    C266Stamp *stamps; /* of the source of the last frame that was surely shown */
    int quiet_frames;  /* in a row that changed little or nothing */
    bool clocked;      /* the source sends frames even when nothing changes, so a hidden one is not the last */
    double error;      /* the most with which a picture is shown; infinite unless one is held */
    double deadline;
    int64_t since; /* the keyframe's number */
} C266Hold;

void c266_hold_init(C266Hold *hold, const C266Config *config);
void c266_hold_clear(C266Hold *hold);

/* For each frame. Returns the most error with which it is shown, which is infinite as a rule. */
double c266_hold_advance(C266Hold *hold, const C266RateFrame *frame, const C266Ledger *ledger);
/* A finished frame has been shown. */
void c266_hold_release(C266Hold *hold, int64_t number);

/* A guess at a picture's squared error from the quality of its CTUs, in no particular unit. */
double c266_picture_error(const C266Config *config, const int8_t *quality, int finest);
