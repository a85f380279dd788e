/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/blocks/ctu.h"

/* Within a tile a slice is whole rows of CTUs, so what is available follows from the layout alone. */
static unsigned available_neighbours(const C266Slice *slice, int column, int row)
{
    const C266Pps *pps = slice->pps;
    bool left = !c266_starts_tile(&pps->tile_columns, column);
    bool above = !c266_starts_tile(&pps->tile_rows, row) && row * pps->ctu_columns > slice->sh->ctus[0];
    bool right = !c266_ends_tile(&pps->tile_columns, column) && !slice->sps->sps_entropy_coding_sync_enabled_flag;

    return (left ? C266_CTU_LEFT : 0) | (above ? C266_CTU_ABOVE : 0) | (above && left ? C266_CTU_ABOVE_LEFT : 0) |
           (above && right ? C266_CTU_ABOVE_RIGHT : 0);
}

C266Ctu *c266_ctu_begin(const C266Slice *slice, int column, int row)
{
    C266Ctu *ctu = c266_ctu_at(slice->map, column, row);

    *ctu = (C266Ctu){
        .slice = slice,
        .column = (uint16_t)column,
        .row = (uint16_t)row,
        .tile = (uint16_t)c266_tile_at(slice->pps, column, row),
        .neighbours = (uint16_t)available_neighbours(slice, column, row),
    };
    return ctu;
}
