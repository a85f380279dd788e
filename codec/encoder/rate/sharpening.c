/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses what to code again, and how finely, with the bits that are spare. */
#include <math.h>

#include "encoder/rate/orders.h"
#include "encoder/screen/tuning.h"

/* Each round of sharpening codes graphics anew, so there is a second one only if one would take more frames than
 * this, and the steps of the quantiser are many. */
#define SHARPENING_FRAMES 24
/* While bits are short, only areas that have been still for this many frames get any. */
#define STILL_FRAMES 4

/* How many steps of the quantiser a still CTU lacks. */
static int shortfall(const C266RateFrame *frame, const C266Ledger *ledger, const C266Allotment *allotment, int address)
{
    const C266CtuOrder *order = &allotment->orders[address];

    if (ledger->quality[address] <= order->final_qp || c266_order_has_work(order) ||
        !c266_ledger_knows(ledger, address) ||
        frame->plan->current->number - ledger->touched_at[address] < 1 << ledger->failures[address] ||
        frame->matches->ctus[address].still_frames <
            (allotment->budget.limited ? STILL_FRAMES : C266_FRAMES_BEFORE_SHARPENING))
        return 0;
    return ledger->quality[address] - order->final_qp;
}

/* The shortfall to leave in this round. Negative if no CTU is short. */
static int choose_round(const C266RateFrame *frame, const C266Ledger *ledger, const C266Allotment *allotment)
{
    C266Complexity bits = {0};
    int worst = 0;

    for (int i = 0; i < c266_ctu_count(frame->config); i++) {
        C266CtuOrder order = allotment->orders[i];
        int lack = shortfall(frame, ledger, allotment, i);

        if (lack == 0)
            continue;
        worst = MAX(worst, lack);
        c266_order_give_work(&order, &frame->looks[i], &allotment->model, true, 1);
        bits.of_kind[order.kind] += c266_order_bits(&order, order.final_qp);
    }
    if (worst == 0)
        return -1;
    bool halfway = worst >= 2 * C266_MIN_SHARPENING_STEP &&
                   c266_scaled_sum(&bits, 0) > SHARPENING_FRAMES * allotment->budget.spare;
    return halfway ? worst / 2 : 0;
}

/* Takes what it orders out of the spare bits. */
static void order_still_areas(const C266RateFrame *frame, const C266Ledger *ledger, C266Allotment *allotment)
{
    C266Budget *budget = &allotment->budget;
    int left = budget->spare > 0 ? choose_round(frame, ledger, allotment) : -1;

    for (int i = 0; i < c266_ctu_count(frame->config) && left >= 0 && budget->spare > 0; i++) {
        C266CtuOrder *order = &allotment->orders[i];

        if (shortfall(frame, ledger, allotment, i) < (left > 0 ? left + C266_MIN_SHARPENING_STEP : 1))
            continue;
        c266_order_give_work(order, &frame->looks[i], &allotment->model, true, 1);
        order->goal = C266_CTU_SHARPEN;
        allotment->sharpens = true;
        order->qp = (int8_t)(order->final_qp + left);
        /* A smaller step may fit where a large one did not. */
        if (ledger->failures[i] > 1)
            order->qp = (int8_t)((order->qp + MIN(ledger->quality[i], CRISP266_MAX_QP)) / 2);
        budget->spare -= c266_order_bits(order, order->qp);
    }
}

/* Text that keeps scrolling never comes to rest, and its copies would keep a coarse start alive for ever. */
void c266_order_sharpening(const C266RateFrame *frame, const C266Ledger *ledger, C266Allotment *allotment)
{
    C266Budget *budget = &allotment->budget;
    bool any = false;

    for (int i = 0; i < c266_ctu_count(frame->config); i++) {
        C266CtuOrder *order = &allotment->orders[i];

        order->may_be_coarse = frame->plan->has_coarse_graphics && order->changed && order->kind == 0 &&
                               !frame->matches->ctus[i].restless &&
                               ledger->quality[i] >= order->qp + C266_MIN_SHARPENING_STEP;
        any |= order->may_be_coarse;
    }
    double for_moving = any && budget->spare > 0 ? budget->spare / 2 : 0;

    budget->spare = isinf(budget->spare) ? budget->spare : budget->spare - for_moving;
    order_still_areas(frame, ledger, allotment);
    budget->spare = any ? for_moving + MAX(0, budget->spare) : 0;
    allotment->sharpens |= budget->spare > 0;
}
