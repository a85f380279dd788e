/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/matching/parts.h"

int c266_tiling_split_cost(const C266Tiling *tiling, C266Tile tile, bool vertical, bool ternary)
{
    if ((vertical ? tile.log2_width : tile.log2_height) <= tiling->min_size + ternary)
        return UINT16_MAX + 1;

    C266Tile first = c266_tile_part(tile, vertical, 0, 1 + ternary),
             last = c266_tile_part(tile, vertical, 2 + ternary, 1 + ternary);
    int cost = tiling->split_cost + C266_TILE_ENTRY(tiling->best, first) + C266_TILE_ENTRY(tiling->best, last);

    if (ternary) {
        C266Tile middle = c266_tile_part(tile, vertical, 1, 1);

        cost += tiling->split_cost + C266_TILE_ENTRY(tiling->best, middle);
    }
    return cost;
}

uint64_t c266_tiling_options(const C266Tiling *tiling, C266Tile tile)
{
    uint64_t options = 0;

    for (int word = 0; 16 * word < tiling->option_count; word++)
        options |= (uint64_t)C266_TILE_ENTRY(tiling->options[word], tile) << 16 * word;
    return options & tiling->fitting[tile.log2_height][tile.log2_width];
}

static void describe_cell(C266Tiling *tiling, C266Tile tile)
{
    for (int word = 0; word < C266_TILING_WORDS; word++)
        C266_TILE_ENTRY(tiling->options[word], tile) = 0;
    for (int i = 0; i < tiling->option_count; i++)
        C266_TILE_ENTRY(tiling->options[i / 16], tile) |=
            (uint16_t)((tiling->option_cells[i][tile.y] >> tile.x & 1) << i % 16);
}

static void describe_by_halves(C266Tiling *tiling, C266Tile tile)
{
    C266Tile a = c266_tile_part(tile, tile.log2_height == 0, 0, 1),
             b = c266_tile_part(tile, tile.log2_height == 0, 2, 1);

    for (int word = 0; 16 * word < tiling->option_count; word++)
        C266_TILE_ENTRY(tiling->options[word], tile) =
            C266_TILE_ENTRY(tiling->options[word], a) & C266_TILE_ENTRY(tiling->options[word], b);
    C266_TILE_ENTRY(tiling->ink, tile) = C266_TILE_ENTRY(tiling->ink, a) + C266_TILE_ENTRY(tiling->ink, b);
    C266_TILE_ENTRY(tiling->novelty, tile) =
        (uint16_t)MIN(C266_TILE_ENTRY(tiling->novelty, a) + C266_TILE_ENTRY(tiling->novelty, b), UINT16_MAX);
}

static void price(C266Tiling *tiling, C266Tile tile)
{
    uint64_t options = c266_tiling_options(tiling, tile);
    int cost = MIN(tiling->novel_cost + C266_TILE_ENTRY(tiling->novelty, tile), UINT16_MAX);

    if (options) {
        int first = __builtin_ctzll(options), weight = MIN(2 * C266_TILE_ENTRY(tiling->ink, tile) + 1, 255);

        cost = tiling->copy_cost + MIN(tiling->prices[first], tiling->slopes[first] * weight / 2);
    }
    C266_TILE_ENTRY(tiling->whole, tile) = (uint16_t)cost;
    for (int kind = 0; kind < 4; kind++) {
        int split = c266_tiling_split_cost(tiling, tile, kind & 1, kind & 2);

        cost = MIN(cost, split);
    }
    C266_TILE_ENTRY(tiling->best, tile) = (uint16_t)cost;
}

void c266_solve_tiling_plain(C266Tiling *tiling)
{
    for (int size = 0; size < C266_TILING_SIZES * C266_TILING_SIZES; size++) {
        C266Tile tile = {0, 0, size % C266_TILING_SIZES, size / C266_TILING_SIZES};

        for (; tile.y + (1 << tile.log2_height) <= C266_BAND_CELLS; tile.y += c266_tiling_step(tile.log2_height)) {
            for (tile.x = 0; tile.x + (1 << tile.log2_width) <= C266_BAND_CELLS;
                 tile.x += c266_tiling_step(tile.log2_width)) {
                (size ? describe_by_halves : describe_cell)(tiling, tile);
                price(tiling, tile);
            }
        }
    }
}
