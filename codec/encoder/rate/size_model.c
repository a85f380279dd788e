/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/size_model.h"

/* Graphics halve their bits every twelve steps of the quantiser, photographs every six. */
#define STEPS_PER_HALVING 12
/* A frame of fewer bits than this teaches little. */
#define TRUSTED_BITS 4000
/* The share of a frame's lesson that is taken: content changes within a few frames. */
#define LEARNING_SHARE 0.6F
/* One odd frame, such as a cut to noise, must not ruin the model. */
#define MAX_CORRECTION 8
/* A scale stays within this factor of the first guess, so that it finds its way back in a few frames. */
#define MAX_DRIFT 64
/* Halvings that keep the steps between any two quantisers positive. */
#define BIAS 30

static const C266SizeModel first_guess = {{
    [0] = 300,
    [C266_KIND_PHOTOGRAPHIC] = 100,
    [C266_KIND_FRESH] = 450,
    [C266_KIND_FRESH | C266_KIND_PHOTOGRAPHIC] = 400,
}};

void c266_size_model_init(C266SizeModel *model)
{
    *model = first_guess;
}

void c266_size_model_learn(C266SizeModel *model, const C266SizeModel *used, const C266Spending *spending)
{
    for (int kind = 0; kind < C266_KINDS; kind++) {
        float predicted = spending->predicted.of_kind[kind], spent = spending->spent.of_kind[kind];

        if (predicted <= 0)
            continue;
        float trust = MAX(predicted, spent) / (MAX(predicted, spent) + TRUSTED_BITS);
        float seen = used->scales[kind] * MIN(spent / predicted, MAX_CORRECTION);
        float scale = model->scales[kind] + LEARNING_SHARE * trust * (seen - model->scales[kind]);

        model->scales[kind] = CLAMP(scale, first_guess.scales[kind] / MAX_DRIFT, first_guess.scales[kind] * MAX_DRIFT);
    }
}

/* A table, because the results of exp2f() may depend on the CPU. */
float c266_size_factor(int kind, int qp_step)
{
    static const float factors[STEPS_PER_HALVING] = {1,       0.9439F, 0.8909F, 0.8409F, 0.7937F, 0.7492F,
                                                     0.7071F, 0.6674F, 0.6300F, 0.5946F, 0.5612F, 0.5297F};
    int steps = (kind & C266_KIND_PHOTOGRAPHIC ? 2 * qp_step : qp_step) + BIAS * STEPS_PER_HALVING;

    return factors[steps % STEPS_PER_HALVING] * (float)(1 << BIAS) / (float)(1LL << steps / STEPS_PER_HALVING);
}

float c266_scaled_sum(const C266Complexity *bits, int qp_step)
{
    const float *of_kind = bits->of_kind;

    return (of_kind[0] + of_kind[C266_KIND_FRESH]) * c266_size_factor(0, qp_step) +
           (of_kind[C266_KIND_PHOTOGRAPHIC] + of_kind[C266_KIND_PHOTOGRAPHIC | C266_KIND_FRESH]) *
               c266_size_factor(C266_KIND_PHOTOGRAPHIC, qp_step);
}
