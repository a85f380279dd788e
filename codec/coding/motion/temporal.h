/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Motion that is kept with a picture, and the candidates that later pictures draw from it. */
#pragma once

#include "coding/block_map.h"
#include "syntax/headers/picture_header.h"

/* False where no later picture can ask for the slice's motion. The next two functions are only for where it is true. */
static inline bool c266_motion_is_stored(const C266Slice *slice)
{
    return slice->frame->motion && !slice->ph->ph_non_ref_pic_flag;
}

/* Keeps the motion of a derived unit, or its lack of any, with the frame. */
void c266_store_motion(const C266Cu *cu);
/* For an area of a stored unit, given in luma samples. */
void c266_replace_stored_vectors(C266Frame *frame, C266Rect area, const C266Mv mv[2]);

/* The temporal predictor for one reference. */
bool c266_temporal_vector(const C266Cu *cu, int list, int ref_idx, C266Mv *mv);

/* The temporal merge candidate: from the unit's bottom right corner, or failing that from its centre if allowed. */
bool c266_temporal_motion(const C266Cu *cu, bool with_centre, C266Motion *motion);

/* The subblock-based temporal candidate. */
typedef struct {
    const C266Frame *collocated;
    const C266StoredMotion *stored_centre;
    C266Mv displacement; /* in whole samples */
    C266Motion centre;   /* stands in for subblocks without motion */
} C266SubblockTemporal;

bool c266_subblock_temporal_find(const C266Cu *cu, C266SubblockTemporal *candidate);
/* Sets the unit's motion, or that of its subblocks. */
void c266_subblock_temporal_apply(C266Cu *cu, const C266SubblockTemporal *candidate);
