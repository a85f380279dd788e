/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares ways to code one node, each a unit or a whole subtree, and keeps the cheapest. Contests nest.
 *
 *   c266_contest_begin(&contest, trial, node);
 *   for each way:  c266_contest_next(&contest);  code and commit it;  c266_contest_offer(&contest, cost);
 *   cost = c266_contest_end(&contest);
 *
 * A way may be given up halfway, without an offer. Nothing is copied for a winner that comes last.
 * Scratch memory taken during a way that loses is taken back. */
#pragma once

#include "encoder/trial/trial.h"

typedef struct {
    C266Trial *trial;
    const C266Node *node;
    C266Cost best; /* C266_COST_NEVER until the first offer */

    C266TrialState start, winner;
    C266Arena records, scratch; /* as they were before the present way */
    bool started, winner_in_place;
    C266Cu **cus;
    uint8_t *splits;
    const uint8_t *samples;
} C266Contest;

void c266_contest_begin(C266Contest *contest, C266Trial *trial, const C266Node *node);
void c266_contest_next(C266Contest *contest);
/* True if this way is the cheapest so far. */
bool c266_contest_offer(C266Contest *contest, C266Cost cost);
/* Without any offer, this leaves the node uncoded and returns C266_COST_NEVER. */
C266Cost c266_contest_end(C266Contest *contest);
