/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Motion search in whole samples, on the luma. */
#pragma once

#include "encoder/trial/workspace.h"

#define C266_MAX_MOTION_SEEDS 24

typedef struct {
    int ref_idx;
    const C266Mv *predictors; /* two */
    C266Mv seeds[C266_MAX_MOTION_SEEDS];
    int seed_count;
    int first_step; /* in samples; it halves down to 1 */
} C266MotionQuery;

/* A guess at the bits of a vector's difference from the nearer predictor. */
C266Bits c266_rough_vector_bits(C266Mv mv, const C266Mv predictors[2]);

/* Descends from the best seed, and adds the fraction that the errors around the end point to if the plan allows one.
 * False if the node can reach no part of the reference. */
bool c266_search_whole_motion(const C266Trial *trial, const C266Node *node, const C266MotionQuery *query,
                              C266Mv *found);
