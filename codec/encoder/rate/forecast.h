/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Guesses from the work in recent frames what the next ones will bring. */
#pragma once

#include "encoder/rate/order.h"

/* All zero is a valid start. */
typedef struct {
    C266Complexity detail; /* the mean of the recent frames */
    int frames;            /* in that mean */
    bool surged;           /* the last frame had far more work than the mean */
} C266Forecast;

typedef struct {
    C266Complexity own;  /* of this frame, as predicted */
    C266Complexity next; /* of each of those that follow */
    bool is_onset;       /* a keyframe, or the first of a change */
} C266Outlook;

C266Outlook c266_forecast(C266Forecast *forecast, const C266RateFrame *frame, const C266SizeModel *model,
                          const C266Complexity *work);
