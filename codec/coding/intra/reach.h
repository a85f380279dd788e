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

/* The available part of the wanted lengths, which are at least the block's own sides. */
C266Reach c266_intra_reach(const C266Cu *cu, int component, const C266Rect *block, C266Reach wanted);
