/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that rate control gives one frame. */
#pragma once

#include "encoder/rate/budget.h"
#include "encoder/rate/pacer.h"

typedef struct {
    C266Budget budget;
    C266SizeModel model; /* that the orders were made with */
    C266CtuOrder *orders;
    C266Pacer *pacers; /* each slice writes its own */
    int slice_count;
    bool owes_quality; /* still areas are sharpened at all */
    bool sharpens;     /* and some in this frame */
} C266Allotment;

void c266_allotment_init(C266Allotment *allotment, const C266Config *config);
void c266_allotment_clear(C266Allotment *allotment);

/* Whether the finished picture has nothing left to sharpen. */
bool c266_allotment_is_met(const C266Allotment *allotment, const C266Config *config, const C266CodedPicture *picture);
