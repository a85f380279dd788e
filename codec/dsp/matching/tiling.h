/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out, for every block that binary and ternary splits can cut from a CTU, what its cheapest tiling costs. */
#pragma once

#include "dsp/matching/matching.h"

#define C266_TILING_SIZES 5 /* sides of 1 to 16 cells */
/* A block starts at a multiple of half its side, which gives this many stretches of bands. */
#define C266_TILING_SPANS 42
#define C266_TILING_OPTIONS 64
#define C266_TILING_WORDS (C266_TILING_OPTIONS / 16)

/* A value for each block, by the log2 of its width in cells, its stretch of bands, and its first column. */
typedef uint16_t C266BlockTable[C266_TILING_SIZES][C266_TILING_SPANS][C266_BAND_CELLS];

/* A block is covered by the first option that holds in all its cells, and is novel if there is none.
 * Costs have any unit and saturate. */
typedef struct C266Tiling {
    int option_count;
    const uint16_t *option_cells[C266_TILING_OPTIONS]; /* a mask for each band */
    /* An option costs copy_cost + min(price, slope * min(2 * ink + 1, 255) / 2). */
    uint8_t prices[C266_TILING_OPTIONS], slopes[C266_TILING_OPTIONS];
    uint64_t fitting[C266_TILING_SIZES][C266_TILING_SIZES]; /* the options that suit a height and a width */
    uint16_t copy_cost, novel_cost;
    uint16_t split_cost; /* twice that for a ternary split, which so never beats the binary ones that it could repeat */
    int min_size;        /* the log2 of the shortest side */

    /* The caller fills in the single cells of the first two, which are sums over a block. */
    alignas(32) C266BlockTable ink, novelty;
    C266BlockTable options[C266_TILING_WORDS]; /* 16 to a word; those that hold, whether they fit or not */
    C266BlockTable whole, best;                /* the cost without a split, and the least */
    uint16_t slack[C266_BAND_CELLS];
} C266Tiling;

static inline int c266_tiling_step(int log2_size)
{
    return log2_size ? 1 << (log2_size - 1) : 1;
}

static inline int c266_tiling_span(int log2_size, int start)
{
    static const uint8_t firsts[C266_TILING_SIZES] = {0, 16, 31, 38, 41};

    return firsts[log2_size] + (start >> MAX(log2_size - 1, 0));
}

/* A block in cells. */
typedef struct {
    int x, y, log2_width, log2_height;
} C266Tile;

#define C266_TILE_ENTRY(table, tile) \
    ((table)[(tile).log2_width][c266_tiling_span((tile).log2_height, (tile).y)][(tile).x])

/* A half or a quarter of a block's columns or rows, starting at a number of quarters. */
static inline C266Tile c266_tile_part(C266Tile tile, bool vertical, int quarters, int halvings)
{
    if (vertical)
        return (C266Tile){tile.x + (quarters << tile.log2_width >> 2), tile.y, tile.log2_width - halvings,
                          tile.log2_height};
    return (C266Tile){tile.x, tile.y + (quarters << tile.log2_height >> 2), tile.log2_width,
                      tile.log2_height - halvings};
}

/* Of a split and the best tilings of its parts; more than UINT16_MAX where the parts would be too small. */
int c266_tiling_split_cost(const C266Tiling *tiling, C266Tile tile, bool vertical, bool ternary);
/* Those that hold in the block and fit it. */
uint64_t c266_tiling_options(const C266Tiling *tiling, C266Tile tile);
