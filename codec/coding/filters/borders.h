/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which borders between CTUs the loop filters may look across. */
#pragma once

#include "coding/block_map.h"
#include "syntax/headers/slice_header.h"

/* Whether filters at work on ctu may use the CTU that lies dx columns and dy rows away. */
static inline bool c266_ctu_sees(const C266Ctu *ctu, int dx, int dy)
{
    const C266Slice *slice = ctu->slice;
    const C266BlockMap *map = slice->map;
    int column = ctu->column + dx, row = ctu->row + dy;

    if (column < 0 || column >= map->ctu_columns || row < 0 || row >= map->ctu_rows)
        return false;

    /* Another thread may be at work in a closed tile. */
    if (!slice->pps->pps_loop_filter_across_tiles_enabled_flag && c266_tile_at(slice->pps, column, row) != ctu->tile)
        return false;

    const C266Ctu *other = c266_ctu_at(map, column, row);
    if (!other->slice)
        return false;
    if (other->slice == slice)
        return true;
    return slice->pps->pps_loop_filter_across_slices_enabled_flag &&
           (other->slice->sh->subpicture == slice->sh->subpicture ||
            slice->sps->subpictures[slice->sh->subpicture].sps_loop_filter_across_subpic_enabled_flag);
}

/* Whether a virtual boundary lies just before a luma column or, if horizontal, a luma row. */
static inline bool c266_is_virtual_boundary(const C266Slice *slice, bool horizontal, int position)
{
    const C266VirtualBoundaries *boundaries = &slice->ph->virtual_boundaries;

    for (int i = 0; i < boundaries->count[horizontal]; i++) {
        if (boundaries->positions[horizontal][i] == position)
            return true;
    }
    return false;
}
