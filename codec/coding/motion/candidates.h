/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Merge candidates and vector predictors. Of the unit they read only ctu, order, position and size,
 * so it need not be in the block map yet. */
#pragma once

#include "coding/block_map.h"

#define C266_MAX_MERGE_CANDIDATES 6
#define C266_HISTORY_SIZE 5

/* The motion of recent units, oldest first. Copy it to save it. */
typedef struct {
    C266Motion motions[C266_HISTORY_SIZE];
    C266Mv block_vectors[C266_HISTORY_SIZE];
    uint8_t motion_count, block_vector_count;
} C266MotionHistory;

/* For the start of each CTU row of a tile. */
static inline void c266_history_reset(C266MotionHistory *history)
{
    history->motion_count = history->block_vector_count = 0;
}

/* For every unit in coding order, once its motion is final. It ignores those that leave no trace. */
void c266_history_update(C266MotionHistory *history, const C266Cu *cu);

/* Writes the first count entries of the regular merge list; count is 1 to MaxNumMergeCand.
 * An 8x4 or 4x8 unit must pass its choice through c266_restrict_bi_prediction().
 * Returns a bit for each entry that weighted-merge made. */
unsigned c266_merge_candidates(const C266Cu *cu, const C266MotionHistory *history, int count,
                               C266Motion candidates[C266_MAX_MERGE_CANDIDATES]);

/* mvpListLX, rounded to steps of 1 << amvr_shift. */
void c266_mv_predictors(const C266Cu *cu, const C266MotionHistory *history, int list, int ref_idx, int amvr_shift,
                        C266Mv predictors[2]);

/* Writes the first count entries of the block copy merge list; count is 1 to MaxNumIbcMergeCand. */
void c266_block_vector_candidates(const C266Cu *cu, const C266MotionHistory *history, int count,
                                  C266Mv candidates[C266_MAX_MERGE_CANDIDATES]);

/* amvr_shift is 4 or 6. The second predictor cannot be chosen where MaxNumIbcMergeCand is 1. */
void c266_block_vector_predictors(const C266Cu *cu, const C266MotionHistory *history, int amvr_shift,
                                  C266Mv predictors[2]);

static inline C266Motion c266_uni_motion(int list, int ref_idx, C266Mv mv)
{
    C266Motion motion = {.ref_idx = {-1, -1}};

    motion.mv[list] = mv;
    motion.ref_idx[list] = (int8_t)ref_idx;
    return motion;
}

static inline bool c266_motion_is_bi(const C266Motion *motion)
{
    return (motion->ref_idx[0] | motion->ref_idx[1]) >= 0;
}

/* Compares what the lists are pruned by: vectors and reference indices. */
static inline bool c266_motion_equal(const C266Motion *a, const C266Motion *b)
{
    return memcmp(a, b, offsetof(C266Motion, bcw_idx)) == 0;
}

/* Affine or subblock merge. Where all subblocks move alike, derivation leaves has_subblock_motion clear. */
static inline bool c266_is_subblock_mode(const C266Cu *cu)
{
    return cu->inter.affine_points || cu->inter.merge_type == C266_MERGE_SUBBLOCK;
}

static inline void c266_restrict_bi_prediction(const C266Cu *cu, C266Motion *motion)
{
    if (cu->width + cu->height == 12 && c266_motion_is_bi(motion)) {
        motion->mv[1] = (C266Mv){0, 0};
        motion->ref_idx[1] = -1;
        motion->bcw_idx = 0;
    }
}
