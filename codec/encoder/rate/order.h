/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What rate control takes of a frame, and the orders that it gives. */
#pragma once

#include "encoder/input/import.h"
#include "encoder/match/matches.h"
#include "encoder/rate/clock.h"
#include "encoder/rate/size_model.h"

/* Quantisers closer than this are not worth coding anything again for. */
#define C266_MIN_SHARPENING_STEP 6
/* In place of a quantiser or a quality: without loss. It lies below the finest quantiser of any bit depth. */
#define C266_QP_EXACT (-13)
/* A picture at this quantiser is sharp to the eye, and anything finer is a luxury. */
#define C266_SHARP_QP 27

/* When a frame comes, and how it stands to the keyframes. */
typedef struct {
    C266Time time;
    Crisp266KeyCause key_cause;
    bool owes_keyframe; /* one was wanted, and waits for the link */
    double time_to_key; /* until the next periodic one; infinite without any */
} C266Occasion;

typedef struct {
    const C266Config *config;
    const Crisp266FrameSettings *settings;
    C266Occasion occasion;
    const C266FramePlan *plan;
    C266RefreshRows refresh;
    const C266CtuLook *looks;
    const C266Matches *matches;
    int frame_threads;
    int entry_bytes; /* of the parameter sets, if the frame carries them */
} C266RateFrame;

/* What is wanted of one CTU. */
typedef struct {
    float complexity; /* 0 where nothing is to be done */
    uint8_t kind;
    uint8_t goal; /* C266CtuGoal */
    int8_t qp;
    int8_t final_qp; /* that it is sharpened to, short of exact */
    bool changed;
    bool may_be_coarse; /* graphics that may have been moved here from where they were coded coarsely */
} C266CtuOrder;

/* What became of an order. */
typedef struct {
    float bits; /* of the first attempt; 0 if there was none */
    int8_t first_qp;
    int8_t qp; /* at which it was written; C266_QUALITY_STALE if there were no bits for it */
} C266CtuResult;

/* Work on a still CTU, which can wait for a later frame. */
static inline bool c266_order_is_optional(const C266CtuOrder *order)
{
    return (order->kind & C266_KIND_SHARPENING) == C266_KIND_SHARPENING;
}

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
                                        int kind, float share)
{
    order->kind = (uint8_t)(kind | (look->photographic ? C266_KIND_PHOTOGRAPHIC : 0));
    order->complexity = model->scales[order->kind] * (look->activity + C266_LEAST_DETAIL) * share;
}
