/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses what to code again, and how finely, with the bits that are spare. The coarsest CTUs go first, in rounds. */
#include <math.h>

#include "encoder/rate/orders.h"
#include "encoder/screen/tuning.h"

/* Each round codes graphics anew, so it goes as fine as the spare bits of this many frames allow. */
#define ROUND_FRAMES 6
/* While bits are short, only areas that have been still for this many frames get any. */
#define STILL_FRAMES 4
/* Slices stop once the spare bits are spent, so they get this many times as much to do, in case the model errs. */
#define OVERBOOKING 1.5
/* Sharpening is as urgent as can be if the picture lacks this many steps of the quantiser on average. */
#define URGENT_LACK 10
/* Whatever is short of sharp has some claim. */
#define LEAST_URGENCY 0.01
/* Sharpening takes time, and must not make a frame late. Up to 1080p a frame does at most so much of it, less its own
 * work, but never less than the last share. The preset slow, exact refinement and a hidden picture have no such limit.
 */
#define PACED_CTUS 510
#define PACED_BITS 120000
#define PACED_CTU_SHARE 0.2
#define LEAST_PACE 0.25
#define QUALITIES (CRISP266_MAX_QP + 1)

typedef struct {
    const C266RateFrame *frame;
    const C266Ledger *ledger;
    C266Allotment *allotment;
    double ctus; /* the most that this frame sharpens */
    int qp;      /* of the round; each CTU stops at its final one. Or C266_QP_EXACT. */
} Round;

C266Need c266_judge_need(const C266RateFrame *frame, const C266Ledger *ledger, const C266Allotment *allotment)
{
    bool constant = frame->config->settings.rate_control == CRISP266_RATE_CBR;
    int goal = MAX(constant ? C266_SHARP_QP : frame->settings->qp, frame->settings->qp_min), lack = 0;

    for (int i = 0; i < c266_ctu_count(frame->config); i++)
        lack += MAX(0, MIN(ledger->quality[i], CRISP266_MAX_QP) -
                           c266_clip(goal + allotment->orders[i].qp, 0, CRISP266_MAX_QP));

    double urgency = (double)lack / (URGENT_LACK * c266_ctu_count(frame->config));
    return (C266Need){ledger->has_coarse ? CLAMP(urgency, LEAST_URGENCY, 1) : 0, !isinf(allotment->shown_error)};
}

static bool is_at_rest(const Round *round, int address)
{
    const C266Ledger *ledger = round->ledger;

    return !c266_order_has_work(&round->allotment->orders[address]) && c266_ledger_knows(ledger, address) &&
           round->frame->plan->current->number - ledger->touched_at[address] >= 1 << ledger->failures[address] &&
           round->frame->matches->ctus[address].still_frames >=
               (round->allotment->budget.limited ? STILL_FRAMES : C266_FRAMES_BEFORE_SHARPENING);
}

/* The order that the round has for a CTU at rest, which may be without work. */
static C266CtuOrder order_in(const Round *round, int address)
{
    C266CtuOrder order = round->allotment->orders[address];
    int quality = MIN(round->ledger->quality[address], CRISP266_MAX_QP);
    int qp = round->qp == C266_QP_EXACT ? C266_QP_EXACT : MAX(round->qp, order.final_qp);

    if (quality - qp < (qp > order.final_qp ? C266_MIN_SHARPENING_STEP : 1))
        return order;
    /* A smaller step may fit where a large one did not. */
    if (round->ledger->failures[address] > 1 && quality > 0)
        qp = MAX(0, (qp + quality) / 2);
    c266_order_give_work(&order, &round->frame->looks[address], &round->allotment->model,
                         C266_KIND_SHARPENING | (qp == C266_QP_EXACT ? C266_KIND_EXACT : 0), 1);
    order.goal = C266_CTU_SHARPEN;
    order.qp = (int8_t)qp;
    return order;
}

static int rank_of(const Round *round, int address)
{
    return c266_clip(round->ledger->quality[address], 0, CRISP266_MAX_QP);
}

/* Returns the bits of the whole round. */
static double price_round(const Round *round, double by_quality[QUALITIES])
{
    double sum = 0;

    memset(by_quality, 0, QUALITIES * sizeof *by_quality);
    for (int i = 0; i < c266_ctu_count(round->frame->config); i++) {
        if (round->ledger->quality[i] <= round->qp || !is_at_rest(round, i))
            continue;

        C266CtuOrder order = order_in(round, i);
        double bits = c266_order_has_work(&order) ? c266_order_bits(&order, order.qp) : 0;

        by_quality[rank_of(round, i)] += bits;
        sum += bits;
    }
    return sum;
}

/* What is merely short of luxury waits for what is short of sharp. False if there is nothing to do. */
static bool choose_round(Round *round, double by_quality[QUALITIES])
{
    const C266Allotment *allotment = round->allotment;
    double affordable = isinf(allotment->shown_error) ? ROUND_FRAMES * allotment->budget.spare : INFINITY;
    bool constant = round->frame->config->settings.rate_control == CRISP266_RATE_CBR;
    int finest = constant && (allotment->exact || isinf(affordable)) ? C266_SHARP_QP : 0;

    round->qp = finest;
    double bits = price_round(round, by_quality);

    if (bits == 0 && (allotment->exact ? !allotment->budget.limited : finest > 0)) {
        round->qp = allotment->exact ? C266_QP_EXACT : 0;
        return price_round(round, by_quality) > 0;
    }
    for (int qp = MAX(finest, allotment->budget.final_qp) + C266_MIN_SHARPENING_STEP; bits > affordable; qp += 2) {
        Round coarser = {round->frame, round->ledger, round->allotment, round->ctus, qp};
        double prices[QUALITIES];

        bits = price_round(&coarser, prices);
        if (bits == 0)
            return true;
        *round = coarser;
        memcpy(by_quality, prices, sizeof prices);
    }
    return bits > 0;
}

/* Returns the bits that it expects them to take. */
static double order_still_areas(Round *round, double spare)
{
    double by_quality[QUALITIES], left = OVERBOOKING * spare, ordered = 0;
    int last = CRISP266_MAX_QP;

    if (!choose_round(round, by_quality))
        return 0;
    while (last > 0 && by_quality[last] < left)
        left -= by_quality[last--];
    for (int i = 0; i < c266_ctu_count(round->frame->config) && round->ctus > 0; i++) {
        if (rank_of(round, i) < last || (rank_of(round, i) == last && left <= 0) || !is_at_rest(round, i))
            continue;

        C266CtuOrder *order = &round->allotment->orders[i];
        *order = order_in(round, i);

        double bits = c266_order_has_work(order) ? c266_order_bits(order, order->qp) : 0;
        left -= rank_of(round, i) == last ? bits : 0;
        ordered += bits;
        round->ctus -= bits > 0;
    }
    return ordered;
}

/* Text that keeps scrolling never comes to rest, and its copies would keep a coarse start alive for ever. */
static bool mark_moving_text(const C266RateFrame *frame, const C266Ledger *ledger, C266CtuOrder *orders)
{
    bool any = false;

    for (int i = 0; i < c266_ctu_count(frame->config) && frame->plan->has_coarse_graphics; i++) {
        C266CtuOrder *order = &orders[i];

        order->may_be_coarse = order->changed && !(order->kind & (C266_KIND_PHOTOGRAPHIC | C266_KIND_FRESH)) &&
                               !frame->matches->ctus[i].restless &&
                               ledger->quality[i] >= order->qp + C266_MIN_SHARPENING_STEP;
        any |= order->may_be_coarse;
    }
    return any;
}

/* Returns the spare bits that there is time for. */
static double keep_pace(Round *round, double spare)
{
    const C266Allotment *allotment = round->allotment;

    if (round->frame->plan->effort == C266_EFFORT_SLOW || !isinf(allotment->shown_error) || allotment->exact)
        return spare;

    double size = MAX(1, (double)c266_ctu_count(round->frame->config) / PACED_CTUS), most = size * PACED_BITS;
    double own = c266_predict_bits(&allotment->outlook.own, allotment->budget.qp);

    round->ctus = size * PACED_CTUS * PACED_CTU_SHARE;
    return MIN(spare, MAX(most - own, LEAST_PACE * most));
}

void c266_order_sharpening(const C266RateFrame *frame, const C266Ledger *ledger, C266Allotment *allotment)
{
    bool moving = mark_moving_text(frame, ledger, allotment->orders);
    Round round = {frame, ledger, allotment, INFINITY, 0};
    double spare = keep_pace(&round, allotment->budget.spare);

    if (spare <= 0)
        return;

    double for_still = moving ? spare / 2 : spare;
    double ordered = ledger->has_coarse || allotment->exact ? order_still_areas(&round, for_still) : 0;

    allotment->for_still = ordered > 0 ? for_still : 0;
    allotment->for_moving = moving ? spare - MIN(ordered, isinf(spare) ? 0 : for_still) : 0;
    allotment->sharpens = allotment->for_still > 0 || allotment->for_moving > 0;
}
