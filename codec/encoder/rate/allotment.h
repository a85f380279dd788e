/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that rate control gives one frame. */
#pragma once

#include "encoder/rate/budget.h"
#include "encoder/rate/pacer.h"

typedef struct {
    C266Outlook outlook;
    C266Budget budget;
    double for_still, for_moving; /* of the spare bits */
    double fixed_bits;            /* for the units other than slices */
    double shown_error;           /* the picture is not output if it has more */
    C266SizeModel model;          /* that the orders were made with */
    C266CtuOrder *orders;
    int slice_count;
    bool owes_quality; /* still areas are sharpened at all */
    bool sharpens;     /* and something in this frame */
    bool exact;        /* until they equal the source */
    bool may_repeat;   /* the frame is coded a second time if the first goes wrong */

    /* The slices write these, each its own part. */
    C266Pacer *pacers;
    C266CtuResult *results;
    /* Once they are done: what the first pass has taught. */
    C266Spending spending;
    bool is_repeated;
} C266Allotment;

void c266_allotment_init(C266Allotment *allotment, const C266Config *config);
void c266_allotment_clear(C266Allotment *allotment);

/* Whether the finished picture has nothing left to sharpen. */
bool c266_allotment_is_met(const C266Allotment *allotment, const C266Config *config, const C266CodedPicture *picture);
/* Whether decoders are to output it. */
bool c266_allotment_shows(const C266Allotment *allotment, const C266Config *config, const C266CodedPicture *picture);

/* When all slices are done. True if they have new orders and pacers, and must be coded again. */
bool c266_allotment_review(C266Allotment *allotment, const C266Config *config);
