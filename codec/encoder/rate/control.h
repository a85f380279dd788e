/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rate stage. It takes a frame's plan, looks and matches. It gives each CTU an order and each slice a pacer, and
 * learns from what they then spend.
 *
 * For each frame: order, share, and once it is done, settle. Frames settle in order. */
#pragma once

#include "encoder/rate/allotment.h"
#include "encoder/rate/hold.h"

/* All zero but for the model is the state at the start. */
typedef struct {
    C266Bucket bucket;
    C266Steering steering;
    C266SizeModel model;
    C266Forecast forecast;
    C266Ledger ledger;
    C266Hold hold;
    double keyframe_bits; /* what the last one would have taken to be sharp */
} C266RateControl;

void c266_rate_init(C266RateControl *rate);
/* Forgets the picture, but not the link. It comes before the first frame too. */
void c266_rate_restart(C266RateControl *rate, const C266Config *config);
void c266_rate_clear(C266RateControl *rate);

void c266_rate_order(C266RateControl *rate, const C266RateFrame *frame, C266Allotment *allotment);
/* The frame has one slice, or the stream's count. */
void c266_rate_share(C266RateControl *rate, const C266RateFrame *frame, int slice_count, C266Allotment *allotment);
void c266_rate_settle(C266RateControl *rate, const C266RateFrame *frame, const C266Allotment *allotment, size_t bytes);

/* The seconds after a keyframe from which the link can carry another without harm to those who need none. */
double c266_rate_keyframe_pause(const C266RateControl *rate, const C266Config *config,
                                const Crisp266FrameSettings *settings);

/* The fewest bytes that any frame can be held to, if the parameter sets take so many. */
int c266_min_frame_size(const C266Config *config, int entry_bytes);
