/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the work in each CTU, and turns a frame's budget into their orders. */
#pragma once

#include "encoder/rate/allotment.h"
#include "encoder/rate/ledger.h"

/* Begins the orders, with each CTU's offset in its qp. Returns the work in all of them. */
C266Complexity c266_find_work(const C266RateFrame *frame, const C266Ledger *ledger, C266Allotment *allotment);
/* After that. */
C266Need c266_judge_need(const C266RateFrame *frame, const C266Ledger *ledger, const C266Allotment *allotment);
/* Once the allotment has its budget. */
void c266_set_quantisers(const C266Config *config, C266Allotment *allotment);
/* After that: chooses what the spare bits are for. */
void c266_order_sharpening(const C266RateFrame *frame, const C266Ledger *ledger, C266Allotment *allotment);
