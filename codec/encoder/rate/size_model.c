/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/size_model.h"

/* Bits halve with every twelve steps of the quantiser for graphics, which a palette codes, every eight for graphics
 * that keep moving, and every six for photographs. A step is so many 24ths of a halving. */
#define PARTS_PER_HALVING 24
#define GRAPHIC_SLOPE 2
#define MOVING_SLOPE 3
#define PHOTOGRAPHIC_SLOPE 4
/* A frame of fewer bits than this teaches little. */
#define TRUSTED_BITS 4000
/* The share of a frame's lesson that is taken. It falls while a change goes on, or the quantiser would chase single
 * dear and cheap frames. */
#define FIRST_SHARE 0.7F
#define LASTING_SHARE 0.3F
/* Two errors of this factor in a row, to the same side, mean that the content has changed. */
#define GROSS_ERROR 1.7F
/* One odd frame, such as a cut to noise, must not ruin the model. */
#define MAX_CORRECTION 8
/* A scale stays within this factor of the first guess, so that it finds its way back in a few frames. */
#define MAX_DRIFT 64
/* Halvings that keep the steps between any two quantisers positive. */
#define BIAS 30

static const C266SizeModel first_guess = {.scales = {
                                              [0] = 300,
                                              [C266_KIND_PHOTOGRAPHIC] = 100,
                                              [C266_KIND_FRESH] = 450,
                                              [C266_KIND_FRESH | C266_KIND_PHOTOGRAPHIC] = 400,
                                              [C266_KIND_AGAIN] = 200,
                                              [C266_KIND_AGAIN | C266_KIND_PHOTOGRAPHIC] = 100,
                                              [C266_KIND_SHARPENING] = 300,
                                              [C266_KIND_SHARPENING | C266_KIND_PHOTOGRAPHIC] = 300,
                                              [C266_KIND_EXACT | C266_KIND_SHARPENING] = 1000,
                                              [C266_KIND_EXACT | C266_KIND_SHARPENING | C266_KIND_PHOTOGRAPHIC] = 6000,
                                          }};

void c266_size_model_init(C266SizeModel *model)
{
    *model = first_guess;
}

void c266_size_model_doubt(C266SizeModel *model)
{
    memset(model->lessons, 0, sizeof model->lessons);
}

static float share_of_lesson(C266SizeModel *model, int kind, float ratio)
{
    int8_t miss = (int8_t)((ratio > GROSS_ERROR) - (ratio * GROSS_ERROR < 1));

    if (miss != 0 && miss == model->misses[kind])
        model->lessons[kind] = 0;
    model->misses[kind] = miss;

    float share = FIRST_SHARE / (1 + FIRST_SHARE * (float)model->lessons[kind]);

    if (kind & C266_KIND_FRESH)
        return FIRST_SHARE;
    model->lessons[kind] += share > LASTING_SHARE;
    return MAX(share, LASTING_SHARE);
}

void c266_size_model_learn(C266SizeModel *model, const C266SizeModel *used, const C266Spending *spending)
{
    for (int kind = 0; kind < C266_KINDS; kind++) {
        float predicted = spending->predicted.of_kind[kind], spent = spending->spent.of_kind[kind];

        if (predicted <= 0)
            continue;
        float trust = MAX(predicted, spent) / (MAX(predicted, spent) + TRUSTED_BITS);
        float seen = used->scales[kind] * MIN(spent / predicted, MAX_CORRECTION);
        float scale = model->scales[kind] +
                      share_of_lesson(model, kind, spent / predicted) * trust * (seen - model->scales[kind]);

        model->scales[kind] = CLAMP(scale, first_guess.scales[kind] / MAX_DRIFT, first_guess.scales[kind] * MAX_DRIFT);
    }
}

static int slope_of(int kind)
{
    if (kind & C266_KIND_EXACT)
        return 0;
    return kind & C266_KIND_PHOTOGRAPHIC ? PHOTOGRAPHIC_SLOPE : kind == C266_KIND_AGAIN ? MOVING_SLOPE : GRAPHIC_SLOPE;
}

/* A table, because the results of exp2f() may depend on the CPU. */
float c266_size_factor(int kind, int qp_step)
{
    static const float factors[PARTS_PER_HALVING] = {
        1.0000F, 0.9715F, 0.9439F, 0.9170F, 0.8909F, 0.8655F, 0.8409F, 0.8170F, 0.7937F, 0.7711F, 0.7492F, 0.7278F,
        0.7071F, 0.6870F, 0.6674F, 0.6484F, 0.6300F, 0.6120F, 0.5946F, 0.5777F, 0.5612F, 0.5453F, 0.5297F, 0.5147F};
    int parts = slope_of(kind) * qp_step + BIAS * PARTS_PER_HALVING;

    C266_ASSERT(parts >= 0 && parts < 2 * BIAS * PARTS_PER_HALVING);
    return factors[parts % PARTS_PER_HALVING] * (float)(1 << BIAS) / (float)(1LL << parts / PARTS_PER_HALVING);
}

float c266_scaled_sum(const C266Complexity *bits, int qp_step)
{
    float sum = 0;

    for (int kind = 0; kind < C266_KINDS; kind++) {
        if (bits->of_kind[kind] > 0)
            sum += bits->of_kind[kind] * c266_size_factor(kind, qp_step);
    }
    return sum;
}

C266Complexity c266_mix(const C266Complexity *a, float a_weight, const C266Complexity *b, float b_weight)
{
    C266Complexity sum;

    for (int kind = 0; kind < C266_KINDS; kind++)
        sum.of_kind[kind] = MAX(0, a->of_kind[kind] * a_weight + b->of_kind[kind] * b_weight);
    return sum;
}
