/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A CTU's place among its neighbours. */
#pragma once

#include "coding/block_map.h"
#include "syntax/headers/slice_header.h"

/* The units that touch a block's top left sample from the left and from above; NULL where not available. */
typedef struct {
    const C266Cu *left, *above;
} C266Neighbours;

/* Resets the map's record of a CTU and links it to its slice, its tile and the CTUs that it may predict from. */
C266Ctu *c266_ctu_begin(const C266Slice *slice, int column, int row);

/* For a block of the CTU at this luma position. Both neighbours precede it, so no order is needed. */
static inline C266Neighbours c266_neighbours_at(const C266Ctu *ctu, bool chroma, int x, int y)
{
    const C266BlockMap *map = ctu->slice->map;
    int log2_cells = map->log2_ctu_size - 2, last = (1 << log2_cells) - 1;
    int cell_x = x >> 2 & last, cell_y = y >> 2 & last, ctu_cells = 1 << 2 * log2_cells;
    int cell = (ctu->row * map->ctu_columns + ctu->column) * ctu_cells + (cell_y << log2_cells) + cell_x;
    int left = cell_x ? cell - 1 : cell - ctu_cells + last;
    int above = cell_y ? cell - last - 1 : cell - map->ctu_columns * ctu_cells + (last << log2_cells);
    C266Neighbours near = {
        .left = (cell_x | (ctu->neighbours & C266_CTU_LEFT)) ? map->cus[0][left] : NULL,
        .above = (cell_y | (ctu->neighbours & C266_CTU_ABOVE)) ? map->cus[0][above] : NULL,
    };

    if (chroma && near.left && near.left->tree == C266_TREE_LUMA)
        near.left = map->cus[1][left];
    if (chroma && near.above && near.above->tree == C266_TREE_LUMA)
        near.above = map->cus[1][above];
    return near;
}
