/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/ledger.h"

/* A CTU that finds no room waits twice as long each time, so that it cannot hold up the others. */
#define MAX_FAILURES 5

void c266_ledger_init(C266Ledger *ledger, const C266Config *config)
{
    *ledger = (C266Ledger){
        .quality = g_new0(int8_t, c266_ctu_count(config)),
        .touched_at = g_new0(int64_t, c266_ctu_count(config)),
        .novel_at = g_new0(int64_t, c266_ctu_count(config)),
        .failures = g_new0(uint8_t, c266_ctu_count(config)),
        .settled = -1,
    };
}

void c266_ledger_clear(C266Ledger *ledger)
{
    g_free(ledger->quality);
    g_free(ledger->touched_at);
    g_free(ledger->novel_at);
    g_free(ledger->failures);
}

void c266_ledger_enter(C266Ledger *ledger, const C266RateFrame *frame, const C266CtuOrder *orders)
{
    for (int i = 0; i < c266_ctu_count(frame->config); i++) {
        if (c266_order_has_work(&orders[i]))
            ledger->touched_at[i] = frame->plan->current->number;
        if (frame->plan->ref_count > 0 && frame->matches->ctus[i].changed && !frame->matches->ctus[i].whole)
            ledger->novel_at[i] = frame->plan->current->number;
    }
}

void c266_ledger_settle(C266Ledger *ledger, const C266RateFrame *frame, const C266CtuOrder *orders,
                        const C266CtuResult *results, bool owed_quality)
{
    const C266CodedPicture *picture = frame->plan->current;

    C266_ASSERT(picture->number > ledger->settled);
    ledger->has_coarse = ledger->has_coarse_graphics = false;
    for (int i = 0; i < c266_ctu_count(frame->config) && owed_quality; i++) {
        ledger->has_coarse |= picture->quality[i] > orders[i].final_qp;
        ledger->has_coarse_graphics |= picture->quality[i] > orders[i].final_qp && !frame->looks[i].photographic;
        if (orders[i].changed || picture->quality[i] < ledger->quality[i])
            ledger->failures[i] = 0;
        else if (orders[i].goal == C266_CTU_SHARPEN && results[i].bits > 0)
            ledger->failures[i] = (uint8_t)MIN(ledger->failures[i] + 1, MAX_FAILURES);
    }
    memcpy(ledger->quality, picture->quality, (size_t)c266_ctu_count(frame->config));
    ledger->settled = picture->number;
}
