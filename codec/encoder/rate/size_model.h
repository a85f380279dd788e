/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Predicts the bits of CTUs from their detail and their quantiser, and learns from what they really took. */
#pragma once

#include "base/common.h"

/* Kinds of work. Each combination has its own scale. */
enum {
    C266_KIND_PHOTOGRAPHIC = 1 << 0,
    C266_KIND_FRESH = 1 << 1, /* not predicted by motion */
    C266_KIND_AGAIN = 1 << 2, /* content that goes on changing, or if fresh, that is sharpened */
    C266_KIND_EXACT = 1 << 3, /* only ever with the two before */
    C266_KINDS = 16,
};

#define C266_KIND_SHARPENING (C266_KIND_FRESH | C266_KIND_AGAIN)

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
    float scales[C266_KINDS];    /* complexity for each unit of a CTU's detail */
    uint8_t lessons[C266_KINDS]; /* since the content was new */
    int8_t misses[C266_KINDS];   /* 1 or -1 if the last frame took far more or far less than predicted */
} C266SizeModel;

void c266_size_model_init(C266SizeModel *model);
/* Other content has come, so the next frames teach more. */
void c266_size_model_doubt(C266SizeModel *model);
/* scales are those that the prediction was made with. */
void c266_size_model_learn(C266SizeModel *model, const C266SizeModel *used, const C266Spending *spending);

/* What the bits of a kind are multiplied by when the quantiser rises by qp_step, which may be negative. */
float c266_size_factor(int kind, int qp_step);
float c266_scaled_sum(const C266Complexity *bits, int qp_step);

/* The sum of two complexities, each with a weight. */
C266Complexity c266_mix(const C266Complexity *a, float a_weight, const C266Complexity *b, float b_weight);

static inline float c266_predict_bits(const C266Complexity *complexity, int qp)
{
    return c266_scaled_sum(complexity, qp - C266_MODEL_QP);
}
