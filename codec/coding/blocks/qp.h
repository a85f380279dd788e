/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Prediction of the luma quantiser. */
#pragma once

#include "coding/blocks/ctu.h"

/* qPY_PRED of the quantisation group at a luma position. previous_qp is that of the last luma unit before the group,
 * or the slice's at the start of a slice, a tile or a wavefront row. Until a group has coded its difference, its
 * units must hold this value. */
static inline int c266_predict_qp(const C266Ctu *ctu, int x, int y, int previous_qp)
{
    int mask = (1 << ctu->slice->map->log2_ctu_size) - 1;
    C266Neighbours near = c266_neighbours_at(ctu, false, x, y);

    if (!((x | y) & mask) && !near.left && near.above)
        return near.above->qp;

    int left = near.left && x & mask ? near.left->qp : previous_qp;
    int above = near.above && y & mask ? near.above->qp : previous_qp;
    return (left + above + 1) >> 1;
}

/* CuQpDeltaVal lies from minus this to this minus one. The sum wraps around. */
static inline int c266_qp_delta_limit(const C266Sps *sps)
{
    return 32 + sps->qp_bd_offset / 2;
}

static inline int c266_add_qp_delta(const C266Sps *sps, int predicted, int delta)
{
    return (predicted + delta + 64 + 2 * sps->qp_bd_offset) % (64 + sps->qp_bd_offset) - sps->qp_bd_offset;
}

/* The CuQpDeltaVal that leads from the prediction to qp. */
static inline int c266_qp_delta_between(const C266Sps *sps, int predicted, int qp)
{
    int limit = c266_qp_delta_limit(sps);

    return (qp - predicted + 3 * limit) % (2 * limit) - limit;
}
