/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The buffers of a trial, and how its parts look at blocks. */
#pragma once

#include "coding/intra/predict.h"
#include "encoder/trial/trial.h"
#include "encoder/trial/tuning.h"

#define C266_TRANSFORM_ROOM (32 * 32 + 32)

typedef struct C266Workspace {
    alignas(32) int16_t residuals[3][C266_TRANSFORM_ROOM];
    int16_t joint[C266_TRANSFORM_ROOM], coefficients[C266_TRANSFORM_ROOM];
    C266IntraEdges edges;
    alignas(32) uint8_t attempt[sizeof(uint16_t) * C266_TRANSFORM_ROOM];
    alignas(32) uint8_t luma[sizeof(uint16_t) * C266_ENCODER_CTU * C266_ENCODER_CTU];
    C266Arena predictions; /* of the nodes that the photographic search is within */
} C266Workspace;

static inline const C266Tuning *c266_tuning(const C266Trial *trial)
{
    return &c266_tunings[c266_trial_effort(trial)];
}

/* Moves the transform units of a committed unit from scratch memory to the slice's records. */
void c266_trial_keep_tus(C266Trial *trial, C266Cu *cu);

/* Planes from first to before end. */
typedef struct {
    int first, end;
} C266PlaneRange;

static inline C266PlaneRange c266_tree_planes(const C266Trial *trial, C266TreeType tree)
{
    return (C266PlaneRange){tree == C266_TREE_CHROMA, tree == C266_TREE_LUMA ? 1 : trial->picture->plane_count};
}

/* A node in a plane's own samples. */
static inline C266Rect c266_plane_area(const C266Trial *trial, const C266Node *node, int plane)
{
    int shift_x = trial->picture->planes[plane].shift_x, shift_y = trial->picture->planes[plane].shift_y;

    return (C266Rect){node->x >> shift_x, node->y >> shift_y, node->width >> shift_x, node->height >> shift_y};
}

static inline C266Rect c266_block_area(const C266TransformBlock *block)
{
    return (C266Rect){block->x, block->y, block->width, block->height};
}

static inline C266Samples c266_samples_at(const C266Picture *picture, int plane, int x, int y)
{
    return (C266Samples){c266_picture_at(picture, plane, x, y), picture->planes[plane].stride};
}

/* Where luma stands for all planes: green for two more like it, and Y for a little chroma. */
static inline C266Cost c266_luma_weight(const C266Trial *trial)
{
    return trial->plan->rgb ? 3 * trial->weights[0] : trial->weights[0] * C266_YCBCR_PERCENT / 100;
}

/* Predictions are sorted by a rough cost: a sum of magnitudes, plus bits at the square root of lambda. */
typedef int32_t C266RoughCost;
#define C266_ROUGH_NEVER (INT32_MAX / 64)

static inline C266RoughCost c266_rough_bits_cost(const C266Trial *trial, C266Bits bits)
{
    return (C266RoughCost)((int64_t)trial->rough_lambda * bits >> 2 * C266_BIT_SHIFT);
}

static inline C266Measure c266_rough_measure(const C266Trial *trial)
{
    return trial->lossless ? trial->dsp.sad : trial->dsp.satd;
}
