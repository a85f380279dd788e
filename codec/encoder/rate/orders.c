/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/orders.h"

/* The share of a CTU's detail that costs bits although it was seen before. */
#define KNOWN_SHARE 0.04F
/* The same where it was drawn anew at another place, however well its thumbnail fits. */
#define GLIDING_SHARE 0.2F
/* A change goes on if the last one there is at most so many frames old: film may be slower than the screen. */
#define LASTING_CHANGE_FRAMES 2

/* Leaves each CTU's offset in its qp. */
static void mark_regions(const C266RateFrame *frame, C266CtuOrder *orders)
{
    const C266Config *config = frame->config;

    memset(orders, 0, (size_t)c266_ctu_count(config) * sizeof *orders);
    for (int i = config->lossless ? 0 : frame->settings->region_count; i-- > 0;) {
        const Crisp266Region *region = &frame->settings->regions[i];
        int left = MAX(region->x, 0), top = MAX(region->y, 0);
        int64_t right = MIN((int64_t)region->x + region->width, config->settings.width);
        int64_t bottom = MIN((int64_t)region->y + region->height, config->settings.height);

        if (left >= right || top >= bottom)
            continue;
        for (int64_t row = top / C266_ENCODER_CTU; row * C266_ENCODER_CTU < bottom; row++) {
            for (int64_t column = left / C266_ENCODER_CTU; column * C266_ENCODER_CTU < right; column++)
                orders[row * config->ctu_columns + column].qp =
                    (int8_t)c266_clip(region->qp_offset, -CRISP266_MAX_QP, CRISP266_MAX_QP);
        }
    }
}

static int kind_of_change(const C266RateFrame *frame, const C266Ledger *ledger, int address)
{
    int64_t since = frame->plan->current->number - ledger->novel_at[address];

    if (frame->matches->ctus[address].flow.glides)
        return C266_KIND_AGAIN;
    return since <= LASTING_CHANGE_FRAMES && ledger->novel_at[address] > 0 ? C266_KIND_AGAIN : 0;
}

static float share_to_code(const C266CtuMatches *found)
{
    const C266CtuFlow *flow = &found->flow;
    float misfit = flow->glides ? MIN(1, GLIDING_SHARE + (float)flow->misfit / (float)MAX(flow->detail, 1)) : 1;

    return MIN(1, found->novelty * misfit + KNOWN_SHARE);
}

static void find_work_in_ctu(const C266RateFrame *frame, const C266Ledger *ledger, C266Allotment *allotment,
                             int address, bool intra)
{
    const C266CtuMatches *found = &frame->matches->ctus[address];
    C266CtuOrder *order = &allotment->orders[address];
    bool stale =
        ledger->quality[address] == C266_QUALITY_STALE && (found->changed || c266_ledger_knows(ledger, address));

    order->changed = intra || found->changed;
    order->goal = stale && !intra ? C266_CTU_SHARPEN : C266_CTU_CODE;
    /* Unless bits are counted, the search sharpens video that has stopped of its own accord. */
    if (intra || (!found->changed && (stale || (found->was_restless && !allotment->owes_quality))))
        c266_order_give_work(order, &frame->looks[address], &allotment->model, C266_KIND_FRESH, 1);
    else if (found->changed)
        c266_order_give_work(order, &frame->looks[address], &allotment->model, kind_of_change(frame, ledger, address),
                             stale ? 1 : share_to_code(found));
}

C266Complexity c266_find_work(const C266RateFrame *frame, const C266Ledger *ledger, C266Allotment *allotment)
{
    C266Complexity sum = {0};

    mark_regions(frame, allotment->orders);
    for (int row = 0, address = 0; row < frame->config->ctu_rows; row++) {
        for (int column = 0; column < frame->config->ctu_columns; column++, address++) {
            const C266CtuOrder *order = &allotment->orders[address];

            find_work_in_ctu(frame, ledger, allotment, address, c266_row_is_intra(frame->plan, frame->refresh, row));
            if (c266_order_has_work(order))
                sum.of_kind[order->kind] += order->complexity * c266_size_factor(order->kind, order->qp);
        }
    }
    return sum;
}

void c266_set_quantisers(const C266Config *config, C266Allotment *allotment)
{
    const C266Budget *budget = &allotment->budget;
    int lossless_qp = -6 * (config->format.bit_depth - 8);

    for (C266CtuOrder *order = allotment->orders; order < allotment->orders + c266_ctu_count(config); order++) {
        order->final_qp = (int8_t)c266_clip(budget->final_qp + order->qp, 0, CRISP266_MAX_QP);
        order->qp = (int8_t)(config->lossless ? lossless_qp : c266_clip(budget->qp + order->qp, 0, CRISP266_MAX_QP));
    }
}
