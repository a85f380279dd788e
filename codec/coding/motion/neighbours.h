/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The motion around a unit. */
#pragma once

#include "coding/motion/candidates.h"
#include "syntax/headers/slice_header.h"

/* The standard's names: A is to the left and B above, each numbered towards the top left corner. */
typedef enum {
    C266_A0,
    C266_A1,
    C266_A2,
    C266_B0,
    C266_B1,
    C266_B2,
    C266_B3,
} C266NeighbourPlace;

/* Both are NULL where there is no such neighbour. */
typedef struct {
    const C266Cu *cu;
    const C266Motion *motion;
} C266Neighbour;

/* When merging, units within one merge estimation region do not see each other. */
C266_INLINE C266Neighbour c266_motion_neighbour(const C266Cu *cu, C266NeighbourPlace place, C266PredMode mode,
                                                bool merging)
{
    const C266Slice *slice = cu->ctu->slice;
    int x = cu->x + (place == C266_B0 ? cu->width : place == C266_B1 ? cu->width - 1 : place == C266_B3 ? 0 : -1);
    int y = cu->y + (place == C266_A0 ? cu->height : place == C266_A1 ? cu->height - 1 : place == C266_A2 ? 0 : -1);

    if (merging && ((x ^ cu->x) | (y ^ cu->y)) >> slice->sps->log2_parallel_merge_level == 0)
        return (C266Neighbour){0};

    const C266Cu *other = c266_cu_neighbour(cu, false, x, y);
    if (!other || other->pred_mode != mode)
        return (C266Neighbour){0};
    return (C266Neighbour){other, c266_motion_at(slice->map, other, x, y)};
}

C266_INLINE const C266Motion *c266_merge_neighbour(const C266Cu *cu, C266NeighbourPlace place)
{
    return c266_motion_neighbour(cu, place, C266_MODE_INTER, true).motion;
}

static inline bool c266_motion_refers_to(const C266Slice *slice, const C266Motion *motion, int list, int32_t poc)
{
    return motion->ref_idx[list] >= 0 && slice->refs[list][motion->ref_idx[list]].poc == poc;
}

/* The list in which motion refers to a picture, trying first_list first, or -1. */
static inline int c266_list_referring_to(const C266Slice *slice, const C266Motion *motion, int first_list, int32_t poc)
{
    if (c266_motion_refers_to(slice, motion, first_list, poc))
        return first_list;
    return c266_motion_refers_to(slice, motion, !first_list, poc) ? !first_list : -1;
}

/* The vector with which a neighbour refers to a picture, or NULL. */
C266_INLINE const C266Mv *c266_neighbour_vector(const C266Cu *cu, C266NeighbourPlace place, int first_list, int32_t poc)
{
    const C266Motion *motion = c266_motion_neighbour(cu, place, C266_MODE_INTER, false).motion;
    int list = motion ? c266_list_referring_to(cu->ctu->slice, motion, first_list, poc) : -1;

    return list >= 0 ? &motion->mv[list] : NULL;
}

/* The motion of a unit's first 4x4 cell; those below follow at c266_cell_stride(). */
static inline C266Motion *c266_subblock_motion(const C266Cu *cu)
{
    const C266BlockMap *map = cu->ctu->slice->map;

    return &map->subblock_motion[c266_cell_index(map, cu->x, cu->y)];
}

/* Positions in a scaled reference are rounded from the corner of each subblock, so those cannot be joined. */
static inline bool c266_refers_to_scaled(const C266Slice *slice, const C266Motion *motion)
{
    return (motion->ref_idx[0] >= 0 && slice->refs[0][motion->ref_idx[0]].scaled) ||
           (motion->ref_idx[1] >= 0 && slice->refs[1][motion->ref_idx[1]].scaled);
}

/* The candidate that fills up merge lists. */
static inline C266Motion c266_zero_motion(const C266Slice *slice, int ref_idx)
{
    return (C266Motion){.ref_idx = {(int8_t)ref_idx, (int8_t)(slice->ref_count[1] > 0 ? ref_idx : -1)}};
}
