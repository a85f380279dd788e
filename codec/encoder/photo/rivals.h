/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The layers that cover an area, ranked by what it would cost as one unit. Costs count bits. */
#pragma once

#include "encoder/photo/layer.h"

#define C266_MAX_RIVALS 4

/* Valid with a count of zero. */
typedef struct {
    C266Rect area;
    int count;
    const C266Layer *layers[C266_MAX_RIVALS];
    float costs[C266_MAX_RIVALS];
    C266Misfit misfit; /* of the first */
    float price;       /* and the part of its cost that names it */
} C266Rivals;

/* True if the layer takes the lead. It may be NULL. */
bool c266_rivals_add(C266Rivals *rivals, const C266Layer *layer, float price);
/* Drops the layer that has just lost the lead. */
void c266_rivals_drop_second(C266Rivals *rivals);
/* Ranks those layers of a larger area that are of use in this one. */
void c266_rivals_inherit(C266Rivals *rivals, const C266Rivals *outer, C266Rect area);

/* Whether one of them is nowhere further than this from a warp, in 1/16 samples. */
bool c266_rivals_hold(const C266Rivals *rivals, int ref_idx, const C266Warp *warp, float distance);

static inline bool c266_rivals_cost_less(const C266Rivals *rivals, float bits)
{
    return rivals->count > 0 && rivals->costs[0] < bits;
}

/* Being off by a whole sample leaves an error of about a quarter of the detail. With much less, no motion far away
 * would be better. */
static inline bool c266_rivals_are_locked(const C266Rivals *rivals, float detail_to_error)
{
    return rivals->count > 0 && rivals->misfit.ee * detail_to_error < c266_misfit_detail(&rivals->misfit);
}
