/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/pacer.h"

#include <math.h>

/* The cheapest coding of a CTU, once the contexts have adapted to it, and until then. The edge of the picture
 * forces splits. */
#define CHEAPEST_CTU_BITS 3
#define CHEAPEST_EDGE_CTU_BITS 16
#define ADAPTATION_BITS 320
/* The start code, the headers and the end of the arithmetic code. */
#define SLICE_FRAME_BITS (8 * 14)
/* For emulation prevention. */
#define ESCAPE_SHARE 0.004
/* It takes this much of a slice to doubt the prediction as much as to trust it. */
#define PRIOR_SHARE 0.15
#define PRIOR_BITS 500
/* A slice plans with this share of what its cap leaves. */
#define CAP_SHARE 0.8
/* A CTU leaves those after it this share of their prediction, and each enough for a vector and a little more. If the
 * slice cannot afford that, it takes at most so many times its own share. */
#define LATER_SHARE 0.5
#define LATER_CTU_BITS 60
#define MAX_GREED 1.5
/* Work that can wait leaves them this many times their prediction. */
#define DUE_MARGIN 1.5

static int cheapest_bits(const C266Config *config, int column, int row)
{
    bool cut =
        (column + 1) * C266_ENCODER_CTU > config->format.width || (row + 1) * C266_ENCODER_CTU > config->format.height;

    return cut ? CHEAPEST_EDGE_CTU_BITS : CHEAPEST_CTU_BITS;
}

int c266_least_slice_bits(const C266Config *config, C266Rect ctus)
{
    int bits = SLICE_FRAME_BITS + ADAPTATION_BITS;

    for (int row = ctus.y; row < ctus.y + ctus.height; row++)
        bits += (ctus.width - 1) * cheapest_bits(config, 0, row) + cheapest_bits(config, ctus.x + ctus.width - 1, row);
    return bits;
}

void c266_pacer_init(C266Pacer *pacer, const C266Config *config, const C266CtuOrder *orders, C266Rect ctus)
{
    *pacer = (C266Pacer){.reserve = c266_least_slice_bits(config, ctus)};
    for (int i = 0; i < ctus.width * ctus.height; i++) {
        const C266CtuOrder *order = &orders[c266_ctu_address(config, ctus, i)];

        if (c266_order_has_work(order) && !c266_order_is_optional(order)) {
            pacer->left.of_kind[order->kind] += c266_order_bits(order, order->qp);
            pacer->due++;
        }
    }
    pacer->planned = c266_scaled_sum(&pacer->left, 0);
}

int c266_pacer_qp(C266Pacer *pacer, const C266CtuOrder *order, double spent)
{
    if (isinf(pacer->limit) || !c266_order_has_work(order) || c266_order_is_optional(order))
        return order->qp;

    double prior = PRIOR_SHARE * MIN(pacer->planned, pacer->limit) + PRIOR_BITS;
    double error = (pacer->spent + prior) / (pacer->predicted + prior);
    /* A slice that has overspent still grants the rest of its CTUs half their share, if the cap allows. */
    double granted = pacer->limit / 2 * c266_scaled_sum(&pacer->left, 0) / pacer->planned;
    double most = MAX(pacer->limit - spent, MIN(granted, (pacer->cap - pacer->reserve - spent) / 2)) / error;
    double least = (pacer->least - spent) / error;

    most = MAX(most, MIN(c266_scaled_sum(&pacer->left, pacer->even_raise),
                         CAP_SHARE * (pacer->cap - pacer->reserve - spent) / error));
    if (!isinf(pacer->fine_limit))
        most = MIN(most, MAX((pacer->fine_limit - spent) / error,
                             c266_scaled_sum(&pacer->left, MAX(0, C266_SHARP_QP - order->qp))));
    while (pacer->raise > -CRISP266_MAX_QP &&
           c266_scaled_sum(&pacer->left, pacer->raise - 1) <= (pacer->raise > 0 ? most : least))
        pacer->raise--;
    while (pacer->raise < CRISP266_MAX_QP &&
           c266_scaled_sum(&pacer->left, pacer->raise) > (pacer->raise >= 0 ? most : least))
        pacer->raise++;
    return c266_clip(order->qp + pacer->raise, MIN(order->qp, order->final_qp), CRISP266_MAX_QP);
}

double c266_pacer_admit(C266Pacer *pacer, const C266Config *config, int column, int row)
{
    pacer->reserve -= cheapest_bits(config, column, row);
    return (pacer->cap - pacer->reserve) * (1 - ESCAPE_SHARE);
}

double c266_pacer_fair_bits(const C266Pacer *pacer, const C266CtuOrder *order, double room)
{
    if (!c266_order_has_work(order))
        return room;

    double own = c266_order_bits(order, order->qp + pacer->raise),
           later = c266_scaled_sum(&pacer->left, pacer->raise) - own;
    double needed = MAX(0, later) * LATER_SHARE + LATER_CTU_BITS * (pacer->due - 1);

    return MAX(room - needed, room * MIN(1, MAX_GREED * MAX(1.0 / pacer->due, own / (own + MAX(0, later)))));
}

double c266_pacer_optional_bits(const C266Pacer *pacer, double room)
{
    return room - pacer->loan - DUE_MARGIN * c266_scaled_sum(&pacer->left, 0);
}

void c266_pacer_learn(C266Pacer *pacer, const C266CtuOrder *order, int qp, double bits)
{
    if (!c266_order_has_work(order))
        return;
    pacer->spending.predicted.of_kind[order->kind] += c266_order_bits(order, qp);
    pacer->spending.spent.of_kind[order->kind] += (float)bits;
    if (c266_order_is_optional(order))
        return;
    pacer->predicted += c266_order_bits(order, qp);
    pacer->spent += bits;
}

void c266_pacer_pass(C266Pacer *pacer, const C266CtuOrder *order)
{
    float *left = &pacer->left.of_kind[order->kind];

    if (!c266_order_has_work(order) || c266_order_is_optional(order))
        return;
    *left = MAX(0, *left - c266_order_bits(order, order->qp));
    pacer->due--;
}

void c266_pacer_finish(C266Pacer *pacer, double spent)
{
    pacer->total = spent / (1 - ESCAPE_SHARE) + SLICE_FRAME_BITS;
}
