/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the vector tiers address the blocks of a tiling and look up its options. */
#pragma once

#include "dsp/matching/tiling.h"

/* A word with one bit set, times this, has four top bits of its own. */
#define DE_BRUIJN 0x09afU

C266_INLINE int offset_of(C266Tile tile)
{
    return (tile.log2_width * C266_TILING_SPANS + c266_tiling_span(tile.log2_height, tile.y)) * C266_BAND_CELLS +
           tile.x;
}

/* For the 16 options of a word, by the hash of their bit. */
static inline void list_prices(uint8_t prices[16], uint8_t slopes[16], const C266Tiling *tiling, int word)
{
    memset(prices, 0, 16);
    memset(slopes, 0, 16);
    for (int i = 16 * word; i < MIN(16 * word + 16, tiling->option_count); i++) {
        prices[(DE_BRUIJN << i % 16 & 0xffff) >> 12] = tiling->prices[i];
        slopes[(DE_BRUIJN << i % 16 & 0xffff) >> 12] = tiling->slopes[i];
    }
}
