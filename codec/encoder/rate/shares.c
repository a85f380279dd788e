/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/shares.h"

#include <math.h>

/* Upper bounds: for the picture header, for its lists and weights, and for the hash. */
#define PICTURE_HEADER_BITS (8 * 16)
#define REFERENCE_BITS (8 * 80)
#define HASH_BITS (8 * 64)
#define DELIMITER_BITS (8 * 7)
/* Of the bits to share, this part goes to the slices by their number of busy CTUs, in case the model errs. */
#define EVEN_SHARE 0.2
/* A slice that was denied its quantiser gets a finer one again rather than fall below this share of its plan. */
#define LEAST_SHARE 0.8

int c266_overhead_bits(const C266Config *config, int entry_bytes)
{
    return PICTURE_HEADER_BITS + (config->settings.picture_hash ? HASH_BITS : 0) +
           (config->settings.access_unit_delimiters ? DELIMITER_BITS : 0) + 8 * entry_bytes;
}

int c266_least_frame_bits(const C266Config *config, int entry_bytes)
{
    int bits = c266_overhead_bits(config, entry_bytes) + REFERENCE_BITS;

    for (int i = 0; i < config->info.slices; i++)
        bits += c266_least_slice_bits(config, c266_slice_ctus(config, i));
    return bits;
}

typedef struct {
    int busy, may_be_coarse;
} Census;

static Census take_census(const C266Config *config, const C266CtuOrder *orders, C266Rect ctus)
{
    Census census = {0};

    for (int i = 0; i < ctus.width * ctus.height; i++) {
        const C266CtuOrder *order = &orders[c266_ctu_address(config, ctus, i)];

        census.busy += c266_order_has_work(order);
        census.may_be_coarse += c266_order_has_work(order) && order->may_be_coarse;
    }
    return census;
}

static C266Rect ctus_of(const C266Config *config, const C266Allotment *allotment, int slice)
{
    return allotment->slice_count == 1 ? c266_all_ctus(config) : c266_slice_ctus(config, slice);
}

double c266_share_among_slices(const C266RateFrame *frame, C266Allotment *allotment)
{
    const C266Config *config = frame->config;
    const C266Budget *budget = &allotment->budget;
    int overhead = c266_overhead_bits(config, frame->entry_bytes);
    double fixed = overhead + (frame->plan->ref_count > 0 ? REFERENCE_BITS : 0), predicted = 0;
    Census all = take_census(config, allotment->orders, c266_all_ctus(config));

    for (int i = 0; i < allotment->slice_count; i++) {
        C266Pacer *pacer = &allotment->pacers[i];

        c266_pacer_init(pacer, config, allotment->orders, ctus_of(config, allotment, i));
        fixed += pacer->reserve;
        predicted += pacer->planned;
    }
    for (int i = 0; i < allotment->slice_count; i++) {
        C266Pacer *pacer = &allotment->pacers[i];
        Census own = take_census(config, allotment->orders, ctus_of(config, allotment, i));
        double share = all.busy == 0 ? 1.0 / allotment->slice_count
                                     : (1 - EVEN_SHARE) * pacer->planned / predicted + EVEN_SHARE * own.busy / all.busy;

        pacer->cap = isinf(budget->cap) ? INFINITY : pacer->reserve + share * MAX(0, budget->cap - fixed);
        pacer->limit = isinf(budget->limit) ? INFINITY : share * MAX(0, budget->limit - fixed);
        pacer->least = budget->limited ? LEAST_SHARE * MIN(pacer->planned, pacer->limit) : 0;
        pacer->sharpening = own.may_be_coarse > 0 ? budget->spare * own.may_be_coarse / all.may_be_coarse : 0;
    }
    return MIN(predicted + (all.may_be_coarse > 0 ? budget->spare : 0) + overhead, budget->limit);
}
