/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/allocation.h"

#include <math.h>

#include "encoder/screen/tuning.h"
#include "encoder/stream/shares.h"

/* The detail of a CTU that is flat, and the share of its detail that costs bits although it was seen before. */
#define LEAST_DETAIL 0.3F
#define KNOWN_SHARE 0.04F
/* Each round of sharpening codes graphics anew, so there is a second one only if one would take more frames than
 * this, and the steps of the quantiser are many. */
#define REFINEMENT_FRAMES 24
/* A CTU that finds no room waits twice as long each time, so that it cannot hold up the others. */
#define MAX_FAILURES 5
/* While bits are short, only areas that have been still for this many frames get any. */
#define STILL_FRAMES 4

static int ctu_count(const C266Config *config)
{
    return config->ctu_columns * config->ctu_rows;
}

void c266_history_init(C266History *history, const C266Config *config)
{
    *history = (C266History){
        .looks = g_new0(C266CtuLook, ctu_count(config)),
        .quality = g_new0(int8_t, ctu_count(config)),
        .touched_at = g_new0(int64_t, ctu_count(config)),
        .failures = g_new0(uint8_t, ctu_count(config)),
        .settled = -1,
    };
}

void c266_history_clear(C266History *history)
{
    g_free(history->looks);
    g_free(history->quality);
    g_free(history->touched_at);
    g_free(history->failures);
}

void c266_history_settle(C266History *history, const C266Task *task)
{
    history->has_coarse_graphics = false;
    for (int i = 0; i < ctu_count(task->config) && task->refines; i++) {
        history->has_coarse_graphics |=
            task->plan.current->quality[i] > task->orders[i].final_qp && !history->looks[i].photographic;
        if (task->orders[i].changed || task->plan.current->quality[i] < history->quality[i])
            history->failures[i] = 0;
        else if (task->orders[i].goal == C266_CTU_SHARPEN)
            history->failures[i] = (uint8_t)MIN(history->failures[i] + 1, MAX_FAILURES);
    }
    memcpy(history->quality, task->plan.current->quality, (size_t)ctu_count(task->config));
    history->settled = task->plan.current->number;
}

/* Leaves each CTU's offset in its qp. */
static void mark_regions(C266Task *task)
{
    const C266Config *config = task->config;

    memset(task->orders, 0, (size_t)ctu_count(config) * sizeof *task->orders);
    for (int i = config->lossless ? 0 : task->settings.region_count; i-- > 0;) {
        const Crisp266Region *region = &task->settings.regions[i];
        int left = MAX(region->x, 0), top = MAX(region->y, 0);
        int64_t right = MIN((int64_t)region->x + region->width, config->settings.width);
        int64_t bottom = MIN((int64_t)region->y + region->height, config->settings.height);

        if (left >= right || top >= bottom)
            continue;
        for (int64_t row = top / C266_ENCODER_CTU; row * C266_ENCODER_CTU < bottom; row++) {
            for (int64_t column = left / C266_ENCODER_CTU; column * C266_ENCODER_CTU < right; column++)
                task->orders[row * config->ctu_columns + column].qp =
                    (int8_t)c266_clip(region->qp_offset, -CRISP266_MAX_QP, CRISP266_MAX_QP);
        }
    }
}

static void give_work(C266CtuOrder *order, const C266CtuLook *look, const C266SizeModel *model, bool fresh, float share)
{
    order->kind = (look->photographic ? C266_KIND_PHOTOGRAPHIC : 0) | (fresh ? C266_KIND_FRESH : 0);
    order->complexity = model->scales[order->kind] * (look->activity + LEAST_DETAIL) * share;
}

/* A frame in the works may be about to change what the history says. */
static bool is_known(const C266History *history, int address)
{
    return history->touched_at[address] <= history->settled;
}

static void find_work_in_ctu(C266Task *task, const C266History *history, int address, bool intra)
{
    const C266CtuMatches *found = &task->matches->ctus[address];
    C266CtuOrder *order = &task->orders[address];
    bool stale = history->quality[address] == C266_QUALITY_STALE && (found->changed || is_known(history, address));

    order->changed = intra || found->changed;
    order->goal = stale && !intra ? C266_CTU_SHARPEN : C266_CTU_CODE;
    /* The search sharpens video that has stopped of its own accord. */
    if (intra || (!found->changed && (stale || found->was_restless)))
        give_work(order, &history->looks[address], &task->model, true, 1);
    else if (found->changed)
        give_work(order, &history->looks[address], &task->model, false, MIN(1, found->novelty + KNOWN_SHARE));
}

static C266Complexity find_work(C266Task *task, const C266History *history)
{
    C266Complexity sum = {0};

    for (int row = 0, address = 0; row < task->config->ctu_rows; row++) {
        for (int column = 0; column < task->config->ctu_columns; column++, address++) {
            const C266CtuOrder *order = &task->orders[address];

            find_work_in_ctu(task, history, address, c266_task_row_is_intra(task, row));
            if (order->complexity > 0)
                sum.of_kind[order->kind] += order->complexity * c266_size_factor(order->kind, order->qp);
        }
    }
    return sum;
}

static void set_quantisers(C266Task *task, const C266Budget *budget)
{
    int lossless_qp = -task->sets->sps.qp_bd_offset;

    for (C266CtuOrder *order = task->orders; order < task->orders + ctu_count(task->config); order++) {
        order->final_qp = (int8_t)c266_clip(budget->final_qp + order->qp, 0, CRISP266_MAX_QP);
        order->qp =
            (int8_t)(task->config->lossless ? lossless_qp : c266_clip(budget->qp + order->qp, 0, CRISP266_MAX_QP));
    }
}

/* How many steps of the quantiser a still CTU lacks. */
static int shortfall(const C266Task *task, const C266History *history, const C266Budget *budget, int address)
{
    const C266CtuOrder *order = &task->orders[address];

    if (history->quality[address] <= order->final_qp || order->complexity > 0 || !is_known(history, address) ||
        task->plan.current->number - history->touched_at[address] < 1 << history->failures[address] ||
        task->matches->ctus[address].still_frames < (budget->limited ? STILL_FRAMES : C266_FRAMES_BEFORE_SHARPENING))
        return 0;
    return history->quality[address] - order->final_qp;
}

/* The shortfall to leave in this round. Negative if no CTU is short. */
static int choose_refinement(const C266Task *task, const C266History *history, const C266Budget *budget)
{
    C266Complexity bits = {0};
    int worst = 0;

    for (int i = 0; i < ctu_count(task->config); i++) {
        C266CtuOrder order = task->orders[i];
        int lack = shortfall(task, history, budget, i);

        if (lack == 0)
            continue;
        worst = MAX(worst, lack);
        give_work(&order, &history->looks[i], &task->model, true, 1);
        bits.of_kind[order.kind] += c266_order_bits(&order, order.final_qp);
    }
    if (worst == 0)
        return -1;
    bool halfway =
        worst >= 2 * C266_MIN_REFINEMENT_STEP && c266_scaled_sum(&bits, 0) > REFINEMENT_FRAMES * budget->spare;
    return halfway ? worst / 2 : 0;
}

/* Takes what it orders out of the spare bits. */
static void order_refinement(C266Task *task, const C266History *history, C266Budget *budget)
{
    int left = budget->spare > 0 ? choose_refinement(task, history, budget) : -1;

    for (int i = 0; i < ctu_count(task->config) && left >= 0 && budget->spare > 0; i++) {
        C266CtuOrder *order = &task->orders[i];

        if (shortfall(task, history, budget, i) < (left > 0 ? left + C266_MIN_REFINEMENT_STEP : 1))
            continue;
        give_work(order, &history->looks[i], &task->model, true, 1);
        order->goal = C266_CTU_SHARPEN;
        task->sharpens = true;
        order->qp = (int8_t)(order->final_qp + left);
        /* A smaller step may fit where a large one did not. */
        if (history->failures[i] > 1)
            order->qp = (int8_t)((order->qp + MIN(history->quality[i], CRISP266_MAX_QP)) / 2);
        budget->spare -= c266_order_bits(order, order->qp);
    }
}

/* Text that keeps scrolling never comes to rest, and its copies would keep a coarse start alive for ever. */
static void order_sharpening(C266Task *task, const C266History *history, C266Budget *budget)
{
    bool any = false;

    for (int i = 0; i < ctu_count(task->config); i++) {
        C266CtuOrder *order = &task->orders[i];

        order->renewable = task->plan.has_coarse_graphics && order->changed && order->kind == 0 &&
                           !task->matches->ctus[i].restless &&
                           history->quality[i] >= order->qp + C266_MIN_REFINEMENT_STEP;
        any |= order->renewable;
    }
    double for_renewal = any && budget->spare > 0 ? budget->spare / 2 : 0;

    budget->spare = isinf(budget->spare) ? budget->spare : budget->spare - for_renewal;
    order_refinement(task, history, budget);
    budget->spare = any ? for_renewal + MAX(0, budget->spare) : 0;
    task->sharpens |= budget->spare > 0;
}

C266Budget c266_order_ctus(C266Task *task, C266History *history, C266Rate *rate)
{
    task->model = rate->model;
    mark_regions(task);

    C266Complexity complexity = find_work(task, history);
    C266Budget budget = c266_rate_plan(rate, task->config, &task->settings, &complexity, c266_overhead_bits(task));

    history->owes_quality = !isinf(budget.cap) || (history->owes_quality && !c266_task_is_keyframe(task));
    task->refines = history->owes_quality;
    task->sharpens = false;
    set_quantisers(task, &budget);
    if (task->refines)
        order_sharpening(task, history, &budget);
    for (int i = 0; i < ctu_count(task->config); i++) {
        if (task->orders[i].complexity > 0)
            history->touched_at[i] = task->plan.current->number;
    }
    return budget;
}
