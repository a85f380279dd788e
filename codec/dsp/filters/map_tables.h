/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The inverse luma mapping, in the form that vector kernels look up. */
#pragma once

#include "dsp/filters/filters.h"

/* Byte tables. The standard keeps the pieces so far apart that each 32nd of the sample range, a zone, has only two. */
typedef struct {
    uint8_t zone_pieces[32];
    uint8_t zone_limits[32];              /* the last offset into the zone that is in its first piece */
    uint8_t starts[2][16], scales[2][16]; /* low and high bytes; starts are scaled by 16 */
} MapTables;

/* False where the pieces lie closer than that. */
static inline bool make_map_tables(MapTables *tables, const C266LumaMap *map, int zone_bits)
{
    int zone_mask = (1 << zone_bits) - 1, zone = 0;

    memset(tables->zone_limits, zone_mask, sizeof tables->zone_limits);
    for (int piece = 0; piece < 16; piece++) {
        int end = piece < 15 ? map->starts[piece + 1] : G_MAXINT16, end_zone = MIN(c266_ceil_shift(end, zone_bits), 32);

        if (end < 32 << zone_bits && end & zone_mask) {
            if (end_zone == zone)
                return false;
            tables->zone_limits[end_zone - 1] = (end & zone_mask) - 1;
        }
        for (; zone < end_zone; zone++)
            tables->zone_pieces[zone] = piece;
        for (int half = 0; half < 2; half++) {
            tables->starts[half][piece] = map->starts[piece] << 4 >> 8 * half;
            tables->scales[half][piece] = map->scales[piece] >> 8 * half;
        }
    }
    return true;
}
