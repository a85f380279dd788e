/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns a frame's budget into an order for each CTU. */
#pragma once

#include "encoder/stream/import.h"
#include "encoder/stream/rate.h"
#include "encoder/stream/task.h"

/* What is known of each CTU between frames. */
typedef struct {
    C266CtuLook *looks;
    int8_t *quality;          /* after the last settled frame */
    int64_t *touched_at;      /* the last frame that had work to do there */
    uint8_t *failures;        /* refinements in a row that found no room */
    int64_t settled;          /* the number of the last settled frame */
    bool owes_quality;        /* some limit may have kept a frame from its quantiser */
    bool has_coarse_graphics; /* and did so in the last settled one */
} C266History;

void c266_history_init(C266History *history, const C266Config *config);
void c266_history_clear(C266History *history);
void c266_history_settle(C266History *history, const C266Task *task);

C266Budget c266_order_ctus(C266Task *task, C266History *history, C266Rate *rate);
