/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/rivals.h"

/* The blocks of a unit are at most this large. */
#define MAX_BLOCK 32
/* Guesses at bits: a unit's own vector near its layer's, and merging with another layer than the one around it. */
#define STEP_BITS 9.0F
#define SWITCH_BITS 3.0F
/* With more error than this against the leader's, a step of its own would not make a layer win. */
#define HOPELESS_ERROR 1.3F

static float large_unit_cost(const C266Layer *layer, C266Rect area, C266Misfit *misfit)
{
    C266Rect part = {0, 0, MIN(area.width, MAX_BLOCK), MIN(area.height, MAX_BLOCK)};
    float cost = 0;

    *misfit = (C266Misfit){0};
    for (part.y = area.y; part.y < area.y + area.height; part.y += part.height) {
        for (part.x = area.x; part.x < area.x + area.width; part.x += part.width) {
            C266Misfit own = c266_layer_misfit(layer, part);

            cost += c266_error_cost(own.ee, part);
            c266_misfit_add(misfit, &own);
        }
    }
    return cost;
}

/* What a vector of the unit's own would save, beyond its bits. */
static float step_saving(const C266Misfit *misfit, C266Rect area)
{
    C266Point step = c266_misfit_step(misfit);
    float gain = MIN(c266_misfit_gain(misfit, step), misfit->ee * (1 - C266_LEAST_ERROR_LEFT));
    float free = C266_FREE_ERROR * (float)(area.width * area.height);

    if (gain < STEP_BITS || c266_point_length(step) > C266_TRUSTED_STEP)
        return 0;
    /* At the slope of the cost halfway there. */
    return MAX(0, gain * free / (free + misfit->ee - gain / 2) - STEP_BITS);
}

static float unit_cost(const C266Layer *layer, C266Rect area, C266Misfit *misfit)
{
    float cost;

    if (MAX(area.width, area.height) > MAX_BLOCK) {
        cost = large_unit_cost(layer, area, misfit);
    } else {
        *misfit = c266_layer_misfit(layer, area);
        cost = c266_error_cost(misfit->ee, area);
    }
    return cost < 2 * STEP_BITS ? cost : cost - step_saving(misfit, area);
}

bool c266_rivals_add(C266Rivals *rivals, const C266Layer *layer, float price)
{
    if (!layer)
        return false;

    C266Misfit misfit;
    float cost = unit_cost(layer, rivals->area, &misfit) + price;
    int place = MIN(rivals->count, C266_MAX_RIVALS - 1);

    if (rivals->count == C266_MAX_RIVALS && cost >= rivals->costs[place])
        return false;
    rivals->count = place + 1;
    for (; place > 0 && cost < rivals->costs[place - 1]; place--) {
        rivals->layers[place] = rivals->layers[place - 1];
        rivals->costs[place] = rivals->costs[place - 1];
    }
    rivals->layers[place] = layer;
    rivals->costs[place] = cost;
    if (place == 0) {
        rivals->misfit = misfit;
        rivals->price = price;
    }
    return place == 0;
}

void c266_rivals_drop_second(C266Rivals *rivals)
{
    C266_ASSERT(rivals->count >= 2);
    rivals->count--;
    for (int i = 1; i < rivals->count; i++) {
        rivals->layers[i] = rivals->layers[i + 1];
        rivals->costs[i] = rivals->costs[i + 1];
    }
}

void c266_rivals_inherit(C266Rivals *rivals, const C266Rivals *outer, C266Rect area)
{
    rivals->area = area;
    rivals->count = 0;
    for (int i = 0; i < outer->count && !c266_rivals_cost_less(rivals, SWITCH_BITS); i++) {
        if (rivals->count == 0 || c266_layer_misfit(outer->layers[i], area).ee < rivals->misfit.ee * HOPELESS_ERROR)
            c266_rivals_add(rivals, outer->layers[i], i > 0 ? SWITCH_BITS : 0);
    }
}

bool c266_rivals_hold(const C266Rivals *rivals, int ref_idx, const C266Warp *warp, float distance)
{
    for (int i = 0; i < rivals->count; i++) {
        const C266Layer *layer = rivals->layers[i];

        if (layer->ref_idx == ref_idx && c266_warp_distance(&layer->warp, warp, rivals->area) <= distance)
            return true;
    }
    return false;
}
