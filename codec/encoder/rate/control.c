/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/control.h"

#include <math.h>

#include "encoder/rate/orders.h"
#include "encoder/rate/shares.h"

/* Keyframes on request take at most this share of the link, but come at least every so many seconds. */
#define KEYFRAME_SHARE 0.4
#define MAX_KEYFRAME_PAUSE 2.0

void c266_rate_init(C266RateControl *rate)
{
    *rate = (C266RateControl){0};
    c266_size_model_init(&rate->model);
}

void c266_rate_restart(C266RateControl *rate, const C266Config *config)
{
    C266_ASSERT(rate->bucket.promise_count == 0);
    c266_rate_clear(rate);
    c266_ledger_init(&rate->ledger, config);
    c266_hold_init(&rate->hold, config);
    rate->forecast = (C266Forecast){0};
}

void c266_rate_clear(C266RateControl *rate)
{
    c266_ledger_clear(&rate->ledger);
    c266_hold_clear(&rate->hold);
}

static void begin_allotment(C266RateControl *rate, const C266RateFrame *frame, C266Allotment *allotment)
{
    const C266Config *config = frame->config;
    C266Ledger *ledger = &rate->ledger;
    bool capped = c266_has_bucket(config) || (frame->settings->max_frame_size > 0 && !config->lossless);

    ledger->owes_quality = capped || (ledger->owes_quality && frame->plan->ref_count > 0);
    *allotment = (C266Allotment){
        .fixed_bits = c266_fixed_bits(frame),
        .shown_error = c266_hold_advance(&rate->hold, frame, ledger),
        .model = rate->model,
        .orders = allotment->orders,
        .owes_quality = ledger->owes_quality,
        .exact = c266_refines_exactly(config, frame->settings),
        .pacers = allotment->pacers,
        .results = allotment->results,
    };
}

/* No other frame can predict from one that may yet be taken back, so frames that overlap risk it only if they must. */
static bool may_repeat(const C266RateFrame *frame, const C266Allotment *allotment)
{
    if (!isinf(allotment->shown_error) || isinf(allotment->budget.cap))
        return false;
    return frame->frame_threads == 1 || allotment->budget.is_tight;
}

void c266_rate_order(C266RateControl *rate, const C266RateFrame *frame, C266Allotment *allotment)
{
    C266Ledger *ledger = &rate->ledger;

    begin_allotment(rate, frame, allotment);

    C266Complexity work = c266_find_work(frame, ledger, allotment);
    C266Room room = c266_bucket_open(&rate->bucket, frame->config, frame->settings, frame->occasion.time);

    allotment->outlook = c266_forecast(&rate->forecast, frame, &rate->model, &work);
    if (allotment->outlook.is_onset && frame->plan->ref_count > 0)
        c266_size_model_doubt(&rate->model);
    allotment->budget =
        c266_plan_budget(&rate->steering, frame, &room, &allotment->outlook, c266_judge_need(frame, ledger, allotment));
    allotment->may_repeat = may_repeat(frame, allotment);
    if (frame->plan->ref_count == 0)
        rate->keyframe_bits = c266_predict_bits(&work, MAX(allotment->budget.final_qp, C266_SHARP_QP));
    c266_set_quantisers(frame->config, allotment);
    if (allotment->owes_quality)
        c266_order_sharpening(frame, ledger, allotment);
    c266_ledger_enter(ledger, frame, allotment->orders);
}

void c266_rate_share(C266RateControl *rate, const C266RateFrame *frame, int slice_count, C266Allotment *allotment)
{
    C266_ASSERT(slice_count == 1 || slice_count == frame->config->info.slices);
    allotment->slice_count = slice_count;

    double expected = c266_share_among_slices(frame->config, allotment);

    c266_bucket_promise(&rate->bucket, c266_has_bucket(frame->config) ? allotment->budget.cap : 0, expected);
}

void c266_rate_settle(C266RateControl *rate, const C266RateFrame *frame, const C266Allotment *allotment, size_t bytes)
{
    double bits = 8.0 * (double)bytes;

    C266_ASSERT(bits <= allotment->budget.cap);
    c266_size_model_learn(&rate->model, &allotment->model, &allotment->spending);
    c266_bucket_settle(&rate->bucket, bits);
    c266_ledger_settle(&rate->ledger, frame, allotment->orders, allotment->results, allotment->owes_quality);
    if (c266_allotment_shows(allotment, frame->config, frame->plan->current))
        c266_hold_release(&rate->hold, frame->plan->current->number);
}

double c266_rate_keyframe_pause(const C266RateControl *rate, const C266Config *config,
                                const Crisp266FrameSettings *settings)
{
    if (!c266_has_bitrate(config))
        return 0;

    double pause = rate->keyframe_bits / (KEYFRAME_SHARE * MIN(settings->bitrate * 1000.0, config->level.bitrate));
    return isinf(rate->hold.error) ? MIN(pause, MAX_KEYFRAME_PAUSE) : MAX_KEYFRAME_PAUSE;
}

int c266_min_frame_size(const C266Config *config, int entry_bytes)
{
    return (c266_least_frame_bits(config, entry_bytes) + 7) / 8;
}
