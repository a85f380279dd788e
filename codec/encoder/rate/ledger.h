/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What is known of each CTU between frames. */
#pragma once

#include "encoder/rate/order.h"

typedef struct {
    int8_t *quality;          /* after the last settled frame */
    int64_t *touched_at;      /* the last frame that had work to do there */
    int64_t *novel_at;        /* the last frame that brought new content there */
    uint8_t *failures;        /* attempts in a row to sharpen it that found no room */
    int64_t settled;          /* the number of the last settled frame */
    bool owes_quality;        /* some limit may have kept a frame from its quantiser */
    bool has_coarse;          /* and a CTU of the last settled one is coarser than it should be */
    bool has_coarse_graphics; /* one that is not photographic */
} C266Ledger;

void c266_ledger_init(C266Ledger *ledger, const C266Config *config);
void c266_ledger_clear(C266Ledger *ledger);

/* Once a frame has its orders. */
void c266_ledger_enter(C266Ledger *ledger, const C266RateFrame *frame, const C266CtuOrder *orders);
/* Once it is done. owed_quality is what the ledger said when the orders were given. */
void c266_ledger_settle(C266Ledger *ledger, const C266RateFrame *frame, const C266CtuOrder *orders,
                        const C266CtuResult *results, bool owed_quality);

/* If not, a frame in the works may be about to change what the ledger says. */
static inline bool c266_ledger_knows(const C266Ledger *ledger, int address)
{
    return ledger->touched_at[address] <= ledger->settled;
}
