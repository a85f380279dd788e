/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What rate control takes of a frame, and the orders that it gives. */
#pragma once

#include "encoder/input/import.h"
#include "encoder/match/matches.h"
#include "encoder/rate/size_model.h"

/* Quantisers closer than this are not worth coding anything again for. */
#define C266_MIN_SHARPENING_STEP 6

typedef struct {
    const C266Config *config;
    const Crisp266FrameSettings *settings;
    const C266FramePlan *plan;
    C266RefreshRows refresh;
    const C266CtuLook *looks;
    const C266Matches *matches;
    int entry_bytes; /* of the parameter sets, if the frame carries them */
} C266RateFrame;

/* What is wanted of one CTU. */
typedef struct {
    float complexity; /* 0 where nothing is to be done */
    uint8_t kind;
    uint8_t goal; /* C266CtuGoal */
    int8_t qp, final_qp;
    bool changed;
    bool may_be_coarse; /* graphics that may have been moved here from where they were coded coarsely */
} C266CtuOrder;

static inline bool c266_order_has_work(const C266CtuOrder *order)
{
    return order->complexity > 0;
}

static inline float c266_order_bits(const C266CtuOrder *order, int qp)
{
    return order->complexity * c266_size_factor(order->kind, qp - C266_MODEL_QP);
}

/* share is how much of the CTU has to be coded. */
static inline void c266_order_give_work(C266CtuOrder *order, const C266CtuLook *look, const C266SizeModel *model,
                                        bool fresh, float share)
{
    order->kind = (look->photographic ? C266_KIND_PHOTOGRAPHIC : 0) | (fresh ? C266_KIND_FRESH : 0);
    order->complexity = model->scales[order->kind] * (look->activity + C266_LEAST_DETAIL) * share;
}
