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
/* A slice that takes this share of the frame beyond its own has surely been misjudged with all the others. */
#define LENT_SHARE 0.5
/* A slice that is much coarser than the others spoils the whole picture, so the limit raises its quantisers by at most
 * so many steps. At an onset it is rather the whole frame that was misjudged. */
#define MAX_EVEN_RAISE 4
#define MAX_ONSET_RAISE 12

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

int c266_fixed_bits(const C266RateFrame *frame)
{
    return c266_overhead_bits(frame->config, frame->entry_bytes) + (frame->plan->ref_count > 0 ? REFERENCE_BITS : 0);
}

typedef struct {
    int busy, may_be_coarse;
    double due, optional; /* predicted bits */
} Census;

static Census take_census(const C266Config *config, const C266CtuOrder *orders, C266Rect ctus)
{
    Census census = {0};

    for (int i = 0; i < ctus.width * ctus.height; i++) {
        const C266CtuOrder *order = &orders[c266_ctu_address(config, ctus, i)];

        if (!c266_order_has_work(order))
            continue;
        census.busy++;
        census.may_be_coarse += order->may_be_coarse;
        *(c266_order_is_optional(order) ? &census.optional : &census.due) += c266_order_bits(order, order->qp);
    }
    return census;
}

static C266Rect ctus_of(const C266Config *config, const C266Allotment *allotment, int slice)
{
    return allotment->slice_count == 1 ? c266_all_ctus(config) : c266_slice_ctus(config, slice);
}

static double part_of(double amount, double part, double whole)
{
    return part > 0 ? amount * part / whole : 0;
}

/* If the frame can be coded again, a slice may first try with what the others leave. */
static void lend_room(C266Pacer *pacer, const C266Budget *budget, double share, double fixed)
{
    double loan = MIN(LENT_SHARE, 1 - share);

    pacer->loan = loan * MAX(0, budget->cap - fixed);
    pacer->cap += pacer->loan;
    pacer->limit += budget->is_tight ? loan * MAX(0, budget->limit - fixed) : 0;
}

double c266_share_among_slices(const C266Config *config, C266Allotment *allotment)
{
    const C266Budget *budget = &allotment->budget;
    Census all = take_census(config, allotment->orders, c266_all_ctus(config));
    double fixed = allotment->fixed_bits, optional = MIN(all.optional, allotment->for_still);

    for (int i = 0; i < allotment->slice_count; i++) {
        c266_pacer_init(&allotment->pacers[i], config, allotment->orders, ctus_of(config, allotment, i));
        fixed += allotment->pacers[i].reserve;
    }
    for (int i = 0; i < allotment->slice_count; i++) {
        C266Pacer *pacer = &allotment->pacers[i];
        Census own = take_census(config, allotment->orders, ctus_of(config, allotment, i));
        double planned = own.due + part_of(optional, own.optional, all.optional);
        double share = all.busy == 0
                           ? 1.0 / allotment->slice_count
                           : part_of(1 - EVEN_SHARE, planned, all.due + optional) + EVEN_SHARE * own.busy / all.busy;

        pacer->cap = isinf(budget->cap) ? INFINITY : pacer->reserve + share * MAX(0, budget->cap - fixed);
        pacer->limit = isinf(budget->limit) ? INFINITY : share * MAX(0, budget->limit - fixed);
        pacer->fine_limit = isinf(budget->fine_limit) ? INFINITY : share * budget->fine_limit;
        pacer->even_raise = allotment->outlook.is_onset ? MAX_ONSET_RAISE : MAX_EVEN_RAISE;
        pacer->least = budget->fills && !allotment->is_repeated ? LEAST_SHARE * MIN(pacer->planned, pacer->limit) : 0;
        if (allotment->may_repeat && !allotment->is_repeated)
            lend_room(pacer, budget, share, fixed);
        pacer->for_still = part_of(allotment->for_still, own.optional, all.optional);
        pacer->for_moving = part_of(allotment->for_moving, own.may_be_coarse, all.may_be_coarse);
    }
    return MIN(all.due + optional + allotment->for_moving + c266_overhead_bits(config, 0), budget->limit);
}
