/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the values of one or two lists to samples. */
#include "coding/inter/state.h"

/* Of list 1, in eighths, by bcw_idx. */
static const int unit_weights[5] = {4, 5, 3, 10, -2};

static C266InterWeights weights_of_unit(const C266Motion *motion, int bit_depth)
{
    int second = unit_weights[motion->bcw_idx], shift = C266_INTER_BITS + 3 - bit_depth;

    return (C266InterWeights){{8 - second, second}, 8 * C266_INTER_BIAS + (1 << (shift - 1)), shift};
}

static C266InterWeights weights_of_slice(const C266WeightTable *table, const C266Motion *motion, int component,
                                         int bit_depth)
{
    int shift = table->log2_denominator[component > 0] + C266_INTER_BITS - bit_depth;
    C266InterWeights weights = {.shift = shift + c266_motion_is_bi(motion)};

    weights.offset = 1 << (weights.shift - 1);
    for (int list = 0; list < 2; list++) {
        if (motion->ref_idx[list] < 0)
            continue;

        const C266Weight *entry = &table->entries[list][motion->ref_idx[list]];
        weights.weights[list] = entry->weight[component];
        weights.offset +=
            entry->weight[component] * C266_INTER_BIAS + entry->offset[component] * (1 << (shift + bit_depth - 8));
    }
    return weights;
}

void c266_weigh_block(C266InterPredictor *predictor, const C266ChannelBlock *block, const C266Motion *motion,
                      C266Weighting weighting)
{
    int stride = c266_values_stride(block->chroma, block->output.width);

    for (int plane = 0; plane <= block->chroma; plane++) {
        /* A single list stands for both. */
        const int16_t *first = predictor->values[motion->ref_idx[0] < 0] + plane * stride / 2;
        const int16_t *second = predictor->values[motion->ref_idx[1] >= 0] + plane * stride / 2;

        if (weighting == C266_WEIGHTS_EQUAL) {
            predictor->dsp.average(&block->output, plane, first, second, stride);
            continue;
        }

        C266InterWeights weights =
            weighting == C266_WEIGHTS_OF_UNIT
                ? weights_of_unit(motion, predictor->bit_depth)
                : weights_of_slice(&predictor->slice->sh->weights, motion, block->chroma + plane, predictor->bit_depth);
        predictor->dsp.weigh(&block->output, plane, first, second, stride, &weights);
    }
}
