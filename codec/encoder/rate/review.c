/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Slices cannot lend each other bits while they run, or the bytes would depend on timing, and an early CTU does not
 * know what the later ones need. So a frame is first tried with loose shares, and if it then overflows
 * or is uneven, coded again by what its CTUs really took. */
#include "encoder/rate/shares.h"

/* A second pass doubles the frame's time, so it must promise to divide the squared error by this. */
#define MIN_GAIN 2.2
/* It aims at this share of the limit. */
#define AIM 0.92
/* A CTU without any bits counts as this many steps past the coarsest quantiser. */
#define STARVED_STEPS 3
/* Beyond what the model guesses, a CTU is expected to take at most this many times what it took. */
#define MAX_EXTRAPOLATION 2

static C266Spending total_spending(const C266Allotment *allotment)
{
    C266Spending sum = {0};

    for (const C266Pacer *pacer = allotment->pacers; pacer < allotment->pacers + allotment->slice_count; pacer++) {
        sum.predicted = c266_mix(&sum.predicted, 1, &pacer->spending.predicted, 1);
        sum.spent = c266_mix(&sum.spent, 1, &pacer->spending.spent, 1);
    }
    return sum;
}

static bool is_due(const C266CtuOrder *order)
{
    return c266_order_has_work(order) && !c266_order_is_optional(order);
}

/* A few bits at a far coarser quantiser are mostly overhead, and say little about the ordered one. */
static float measured_complexity(const C266Allotment *allotment, int address)
{
    const C266CtuOrder *order = &allotment->orders[address];
    const C266CtuResult *result = &allotment->results[address];
    float predicted = allotment->spending.predicted.of_kind[order->kind];
    float guess = order->complexity * (predicted > 0 ? allotment->spending.spent.of_kind[order->kind] / predicted : 1);

    if (result->bits == 0)
        return MAX(guess, order->complexity);

    float least = result->bits / c266_size_factor(order->kind, order->qp - C266_MODEL_QP);
    float scaled = result->bits / c266_size_factor(order->kind, result->first_qp - C266_MODEL_QP);
    return MIN(scaled, MAX(guess, MAX_EXTRAPOLATION * least));
}

static bool overflows(const C266Allotment *allotment)
{
    double bits = allotment->fixed_bits;

    for (int i = 0; i < allotment->slice_count; i++)
        bits += allotment->pacers[i].total;
    return bits > allotment->budget.cap;
}

/* By how many steps all quantisers must rise for the frame to fit. */
static int even_raise(const C266Allotment *allotment, const C266Config *config)
{
    C266Complexity bits = {0};
    double room = AIM * (allotment->budget.limit - c266_least_frame_bits(config, 0));
    int raise =
        allotment->budget.fills ? MIN(0, MAX(allotment->budget.final_qp, C266_SHARP_QP) - allotment->budget.qp) : 0;

    for (int i = 0; i < c266_ctu_count(config); i++) {
        const C266CtuOrder *order = &allotment->orders[i];

        if (is_due(order))
            bits.of_kind[order->kind] +=
                measured_complexity(allotment, i) * c266_size_factor(order->kind, order->qp - C266_MODEL_QP);
    }
    while (raise < CRISP266_MAX_QP && c266_scaled_sum(&bits, raise) > room)
        raise++;
    return raise;
}

/* Nothing is gained below sharp. */
static double error_at(int qp)
{
    float step =
        1 / c266_size_factor(C266_KIND_PHOTOGRAPHIC, c266_clip(qp, C266_SHARP_QP, CRISP266_MAX_QP + STARVED_STEPS));

    return step * step;
}

static bool is_worth_it(const C266Allotment *allotment, const C266Config *config, int raise)
{
    double before = 0, after = 0;

    for (int i = 0; i < c266_ctu_count(config); i++) {
        bool due = is_due(&allotment->orders[i]);

        before += error_at(due ? allotment->results[i].qp : 0);
        after += error_at(due ? allotment->orders[i].qp + raise : 0);
    }
    return before > MIN_GAIN * after;
}

bool c266_allotment_review(C266Allotment *allotment, const C266Config *config)
{
    if (allotment->is_repeated)
        return false;
    allotment->spending = total_spending(allotment);
    if (!allotment->may_repeat)
        return false;

    int raise = even_raise(allotment, config);
    if (!overflows(allotment) && !is_worth_it(allotment, config, raise))
        return false;
    for (int i = 0; i < c266_ctu_count(config); i++) {
        C266CtuOrder *order = &allotment->orders[i];

        if (is_due(order)) {
            order->complexity = measured_complexity(allotment, i);
            order->qp = (int8_t)c266_clip(order->qp + raise, 0, CRISP266_MAX_QP);
        } else {
            *order = (C266CtuOrder){.qp = (int8_t)allotment->budget.qp, .final_qp = order->final_qp};
        }
    }
    allotment->for_still = allotment->for_moving = 0;
    allotment->is_repeated = true;
    c266_share_among_slices(config, allotment);
    return true;
}
