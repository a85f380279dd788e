/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses the levels of a block by their error and their bits together. */
#pragma once

#include "encoder/trial/trial.h"

/* Magnitudes are compared in this fraction of the quantiser's step, and errors in its square. */
#define C266_STEP_SHIFT 10
#define C266_STEP (1 << C266_STEP_SHIFT)

typedef struct {
    const C266Contexts *contexts;
    const C266AnalysisDsp *dsp;
    int64_t inverse_step; /* see c266_in_steps() */
    int64_t lambda;       /* the error that 1/256 bit is worth; 0 rounds with a dead zone instead */
    int step;             /* rounded down */
    int group_limit;      /* the largest value that a group may hold and be passed over */
    bool chroma;
} C266Quantiser;

/* What levels do, against leaving the block uncoded. */
typedef struct {
    int64_t gain; /* less error */
    C266Bits bits;
} C266CoeffOutcome;

C266_INLINE int32_t c266_in_steps(const C266Quantiser *quantiser, int value)
{
    return (int32_t)(value * quantiser->inverse_step >> 16);
}

/* The nearest level to a magnitude; without lambda, the level above is taken from two thirds on. */
C266_INLINE unsigned c266_rounded_level(const C266Quantiser *quantiser, int32_t magnitude)
{
    return (unsigned)MIN((magnitude + (quantiser->lambda ? C266_STEP / 2 : C266_STEP / 3)) >> C266_STEP_SHIFT,
                         INT16_MAX);
}

/* How much less error a level leaves than 0 does. */
C266_INLINE int64_t c266_level_gain(int32_t magnitude, unsigned level)
{
    int64_t value = (int64_t)level * C266_STEP;

    return value * (2 * (int64_t)magnitude - value);
}

/* Each fills block->levels, which must have room, and sets coded and the used sizes. The bits may be a little off
 * for blocks so dense that they run out of context-coded bins, and are a guess for coefficients without lambda. */
C266CoeffOutcome c266_quantise_coefficients(const C266Quantiser *quantiser, C266TransformBlock *block,
                                            const int16_t *coefficients, int kept_width, int kept_height);
/* For transform skip residual coding. */
C266CoeffOutcome c266_quantise_samples(const C266Quantiser *quantiser, C266TransformBlock *block,
                                       const int16_t *residual, C266Direction bdpcm);
/* Each sample less the one before it in that direction. */
void c266_take_differences(int16_t *restrict to, const int16_t *restrict samples, int width, int height,
                           C266Direction direction);
/* For lossless coding. */
void c266_keep_samples(const C266AnalysisDsp *dsp, C266TransformBlock *block, const int16_t *residual,
                       C266Direction bdpcm);
