/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How far the reconstructed samples above a block and to its left extend.
 *
 * A slice within a tile is a rectangle, so each side is available from its start up to some point, and the corner
 * is available exactly when both sides are. */
#pragma once

#include "coding/block_map.h"

/* In the component's own samples. */
typedef struct {
    int top, left;
} C266Reach;

/* For luma positions within the unit's CTU. */
static inline bool c266_has_left(const C266Cu *cu, int x)
{
    return x != cu->ctu->column << cu->ctu->slice->map->log2_ctu_size || cu->ctu->neighbours & C266_CTU_LEFT;
}

static inline bool c266_has_top(const C266Cu *cu, int y)
{
    return y != cu->ctu->row << cu->ctu->slice->map->log2_ctu_size || cu->ctu->neighbours & C266_CTU_ABOVE;
}

/* The coded part of a CTU is a staircase, so a block's neighbours end where the last unit does whose edge it shares.
 * Walking through a CTU in order, two stores a unit keep that at hand, and spare searches in a block map gone cold.
 * Both are by tree (luma, chroma) and by the edge's place in the CTU, in cells. No reset is needed. */
typedef struct {
    uint16_t right_by_bottom[2][32], bottom_by_right[2][32];
} C266Frontier;

static inline void c266_frontier_advance(C266Frontier *frontier, const C266Cu *cu)
{
    int right = cu->x + cu->width, bottom = cu->y + cu->height;
    int first = cu->tree == C266_TREE_CHROMA, last = cu->tree != C266_TREE_LUMA;

    frontier->right_by_bottom[first][bottom / 4 % 32] = frontier->right_by_bottom[last][bottom / 4 % 32] =
        (uint16_t)right;
    frontier->bottom_by_right[first][right / 4 % 32] = frontier->bottom_by_right[last][right / 4 % 32] =
        (uint16_t)bottom;
}

/* The available part of the wanted lengths, which are at least the block's own sides. frontier may be NULL. */
C266Reach c266_intra_reach(const C266Cu *cu, const C266Frontier *frontier, int component, const C266Rect *block,
                           C266Reach wanted);
