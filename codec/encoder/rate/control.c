/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/control.h"

#include <math.h>

#include "encoder/rate/orders.h"
#include "encoder/rate/shares.h"

void c266_rate_init(C266RateControl *rate, int frame_threads)
{
    *rate = (C266RateControl){.steering.frame_threads = frame_threads};
    c266_bucket_init(&rate->bucket);
    c266_size_model_init(&rate->model);
}

void c266_rate_restart(C266RateControl *rate, const C266Config *config)
{
    C266_ASSERT(rate->bucket.promise_count == 0);
    c266_ledger_clear(&rate->ledger);
    c266_ledger_init(&rate->ledger, config);
}

void c266_rate_clear(C266RateControl *rate)
{
    c266_ledger_clear(&rate->ledger);
}

void c266_rate_order(C266RateControl *rate, const C266RateFrame *frame, C266Allotment *allotment)
{
    C266Ledger *ledger = &rate->ledger;

    allotment->model = rate->model;

    C266Complexity work = c266_find_work(frame, ledger, allotment);
    C266Room room = c266_bucket_open(&rate->bucket, frame->config, frame->settings);

    allotment->budget =
        c266_plan_budget(&rate->steering, frame, &room, &work, c266_overhead_bits(frame->config, frame->entry_bytes));
    ledger->owes_quality = !isinf(allotment->budget.cap) || (ledger->owes_quality && frame->plan->ref_count > 0);
    allotment->owes_quality = ledger->owes_quality;
    allotment->sharpens = false;
    c266_set_quantisers(frame->config, allotment);
    if (allotment->owes_quality)
        c266_order_sharpening(frame, ledger, allotment);
    c266_ledger_enter(ledger, frame, allotment->orders);
}

void c266_rate_share(C266RateControl *rate, const C266RateFrame *frame, int slice_count, C266Allotment *allotment)
{
    C266_ASSERT(slice_count == 1 || slice_count == frame->config->info.slices);
    allotment->slice_count = slice_count;

    double expected = c266_share_among_slices(frame, allotment);

    c266_bucket_promise(&rate->bucket, c266_has_bucket(frame->config) ? allotment->budget.cap : 0, expected);
}

static C266Spending total_spending(const C266Allotment *allotment)
{
    C266Spending sum = {0};

    for (const C266Pacer *pacer = allotment->pacers; pacer < allotment->pacers + allotment->slice_count; pacer++) {
        for (int kind = 0; kind < C266_KINDS; kind++) {
            sum.predicted.of_kind[kind] += pacer->spending.predicted.of_kind[kind];
            sum.spent.of_kind[kind] += pacer->spending.spent.of_kind[kind];
        }
    }
    return sum;
}

void c266_rate_settle(C266RateControl *rate, const C266RateFrame *frame, const C266Allotment *allotment, size_t bytes)
{
    C266Spending spending = total_spending(allotment);
    double bits = 8.0 * (double)bytes;

    C266_ASSERT(bits <= allotment->budget.cap);
    c266_size_model_learn(&rate->model, &allotment->model, &spending);
    if (allotment->budget.steered)
        c266_steering_learn(&rate->steering, bits / rate->bucket.promises[0].expected);
    c266_bucket_settle(&rate->bucket, bits);
    c266_ledger_settle(&rate->ledger, frame, allotment->orders, allotment->owes_quality);
}

int c266_min_frame_size(const C266Config *config, int entry_bytes)
{
    return (c266_least_frame_bits(config, entry_bytes) + 7) / 8;
}
