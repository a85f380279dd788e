/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Predicts the bits of CTUs from their detail and their quantiser, and learns from what they really took. */
#pragma once

#include "base/common.h"

/* Kinds of work. Fresh content cannot be predicted from other pictures. */
enum {
    C266_KIND_PHOTOGRAPHIC = 1 << 0,
    C266_KIND_FRESH = 1 << 1,
    C266_KINDS = 4,
};

/* A complexity is the bits at this quantiser. */
#define C266_MODEL_QP 30
/* Even a flat CTU costs bits, as if it had this much detail. */
#define C266_LEAST_DETAIL 0.3F

typedef struct {
    float of_kind[C266_KINDS];
} C266Complexity;

/* Of the CTUs that were coded as planned. */
typedef struct {
    C266Complexity predicted, spent;
} C266Spending;

typedef struct {
    float scales[C266_KINDS]; /* complexity for each unit of a CTU's detail */
} C266SizeModel;

void c266_size_model_init(C266SizeModel *model);
/* scales are those that the prediction was made with. */
void c266_size_model_learn(C266SizeModel *model, const C266SizeModel *used, const C266Spending *spending);

/* What the bits of a kind are multiplied by when the quantiser rises by qp_step, which may be negative. */
float c266_size_factor(int kind, int qp_step);
float c266_scaled_sum(const C266Complexity *bits, int qp_step);

static inline float c266_predict_bits(const C266Complexity *complexity, int qp)
{
    return c266_scaled_sum(complexity, qp - C266_MODEL_QP);
}
