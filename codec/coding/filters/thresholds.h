/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How large a step deblocking takes for a block edge, and how far it may move samples. */
#pragma once

#include "coding/block_map.h"
#include "dsp/filters/filters.h"
#include "syntax/headers/slice_header.h"

/* tc and beta for one slice's offsets. All zero is a valid state. */
typedef struct {
    C266DeblockingParams params;
    int bit_depth;
    C266EdgeSegment by_qp[3][2][C266_MAX_QP_TABLE_POINTS]; /* component, strength - 1, QP + C266_MAX_QP_BD_OFFSET */
} C266Thresholds;

void c266_thresholds_update(C266Thresholds *table, const C266Slice *slice);
/* An entry of by_qp, for a QP of any size. */
C266EdgeSegment c266_thresholds_at(const C266Thresholds *table, int component, int qp, int strength);

/* qpOffset of luma-adaptive deblocking, for the segment that starts at a position across and along its edge. */
int c266_level_qp_offset(const C266Slice *slice, bool horizontal, int across, int along);
