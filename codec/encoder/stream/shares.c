/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/shares.h"

#include <math.h>

#define PICTURE_HEADER_BITS (8 * 16)
#define REFERENCE_BITS (8 * 80)
#define HASH_BITS (8 * 64)
/* Of the bits to share, this part goes to the slices by their number of busy CTUs, in case the model errs. */
#define EVEN_SHARE 0.2
/* A slice that was denied its quantiser gets a finer one again rather than fall below this share of its plan. */
#define LEAST_SHARE 0.8
/* Slices must take more searched CTUs than this off the busiest one. */
#define MIN_SHARED_CTUS 4
/* The time that a search takes, and each lead that it follows, in the time of coding one bit. */
#define SEARCH_EFFORT 250
#define LEAD_EFFORT 16

static int overhead_bits(const C266Config *config, const C266ParameterSets *sets, bool random_access)
{
    return PICTURE_HEADER_BITS + (config->settings.picture_hash ? HASH_BITS : 0) +
           (random_access ? 8 * (int)(sets->units->len + sets->messages->len) : 0);
}

int c266_overhead_bits(const C266Task *task)
{
    return overhead_bits(task->config, task->sets, task->header.ph_gdr_or_irap_pic_flag);
}

typedef struct {
    int busy, searched, leads, renewable, changed, photographic;
    float novelty;
} Census;

static Census take_census(const C266Task *task, C266Rect ctus)
{
    Census census = {0};

    for (int i = 0; i < ctus.width * ctus.height; i++) {
        int address = c266_ctu_address(task->config, ctus, i);
        const C266CtuOrder *order = &task->orders[address];
        const C266CtuMatches *found = &task->matches->ctus[address];

        if (order->complexity <= 0)
            continue;
        census.busy++;
        census.searched += !found->whole || order->kind & C266_KIND_FRESH;
        census.leads += found->lead_count;
        census.renewable += order->renewable;
        census.changed += order->changed;
        census.photographic += order->changed && order->kind & C266_KIND_PHOTOGRAPHIC;
        census.novelty += found->novelty;
    }
    return census;
}

bool c266_is_light_work(const C266Task *task)
{
    int all = 0, most = 0;

    for (int i = 0; i < task->config->info.slices; i++) {
        int searched = take_census(task, c266_slice_ctus(task->config, i)).searched;

        all += searched;
        most = MAX(most, searched);
    }
    return all - most <= MIN_SHARED_CTUS;
}

double c266_share_among_slices(C266Task *task, const C266Budget *budget)
{
    double fixed = c266_overhead_bits(task) + (c266_task_is_keyframe(task) ? 0 : REFERENCE_BITS), predicted = 0;
    Census all = take_census(task, c266_all_ctus(task->config));

    for (C266SliceJob *job = task->slices; job < task->slices + task->slice_count; job++) {
        c266_pacer_init(&job->pacer, task->config, task->orders, job->ctus);
        fixed += job->pacer.reserve;
        predicted += job->pacer.planned;
    }
    for (C266SliceJob *job = task->slices; job < task->slices + task->slice_count; job++) {
        C266Pacer *pacer = &job->pacer;
        Census own = take_census(task, job->ctus);
        double share = all.busy == 0 ? 1.0 / task->slice_count
                                     : (1 - EVEN_SHARE) * pacer->planned / predicted + EVEN_SHARE * own.busy / all.busy;

        pacer->cap = isinf(budget->cap) ? INFINITY : pacer->reserve + share * MAX(0, budget->cap - fixed);
        pacer->limit = isinf(budget->limit) ? INFINITY : share * MAX(0, budget->limit - fixed);
        pacer->least = budget->limited ? LEAST_SHARE * MIN(pacer->planned, pacer->limit) : 0;
        pacer->renewal = own.renewable > 0 ? budget->spare * own.renewable / all.renewable : 0;
        job->streams =
            2 * own.photographic > job->ctus.width * job->ctus.height && 2 * own.novelty > (float)own.changed;
        job->effort = pacer->planned + SEARCH_EFFORT * own.searched + LEAD_EFFORT * own.leads;
    }
    return MIN(predicted + (all.renewable > 0 ? budget->spare : 0) + c266_overhead_bits(task), budget->limit);
}

int c266_min_frame_size(const C266Config *config, const C266ParameterSets *sets)
{
    int bits = overhead_bits(config, sets, true) + REFERENCE_BITS;

    for (int i = 0; i < config->info.slices; i++)
        bits += c266_least_slice_bits(config, c266_slice_ctus(config, i));
    return (bits + 7) / 8;
}
