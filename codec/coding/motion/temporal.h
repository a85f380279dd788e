/* Motion that is kept with a picture, and the candidates that later pictures draw from it. */
#pragma once

#include "coding/block_map.h"

/* Keeps the motion of an area of the slice's frame, given in luma samples. */
void c266_store_motion(const C266Slice *slice, C266Rect area, const C266Motion *motion);
/* The same for a unit whose motion is in the block map. */
void c266_store_subblock_motion(const C266Cu *cu);

/* False where no later picture can ask for the slice's motion. */
bool c266_motion_is_stored(const C266Slice *slice);

/* The temporal predictor for one reference. */
bool c266_temporal_vector(const C266Cu *cu, int list, int ref_idx, C266Mv *mv);

/* The temporal merge candidate: from the unit's bottom right corner, or failing that from its centre if allowed. */
bool c266_temporal_motion(const C266Cu *cu, bool with_centre, C266Motion *motion);

/* The subblock-based temporal candidate. */
typedef struct {
    const C266Frame *collocated;
    C266Mv displacement; /* in whole samples */
    C266Motion centre;   /* stands in for subblocks without motion */
} C266SubblockTemporal;

bool c266_subblock_temporal_find(const C266Cu *cu, C266SubblockTemporal *candidate);
/* Writes the motion of the unit's subblocks to the block map. */
void c266_subblock_temporal_apply(const C266Cu *cu, const C266SubblockTemporal *candidate);
