/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way through a block's levels, subblock by subblock, for whoever writes, counts or chooses them. */
#pragma once

#include "coding/blocks/coeffs.h"
#include "coding/cu.h"

typedef struct {
    C266CoeffLayout layout; /* its budget counts down */
    const C266ScanStep *scan, *subblocks;
    int16_t *levels;
    int stride;
    int last_index; /* of a subblock's scan */
    bool chroma;
    C266CoeffGrid grid;
} C266CoeffWalk;

typedef struct {
    int16_t *levels;
    C266CoeffCell *cells;
    int x, y, diagonal;
} C266WrittenSubblock;

C266_INLINE void c266_walk_begin(C266CoeffWalk *walk, const C266TransformBlock *block, bool chroma)
{
    C266CoeffLayout layout = c266_coeff_layout(c266_log2(block->width), c266_log2(block->height));

    walk->layout = layout;
    walk->scan = c266_diagonal_scan(layout.log2_sb_width, layout.log2_sb_height);
    walk->subblocks = c266_diagonal_scan(layout.log2_columns, layout.log2_rows);
    walk->levels = block->levels;
    walk->stride = block->width;
    walk->last_index = (1 << (layout.log2_sb_width + layout.log2_sb_height)) - 1;
    walk->chroma = chroma;
}

/* For levels within this size, with the margins that their neighbourhoods reach into. */
C266_INLINE void c266_walk_clear_cells(C266CoeffWalk *walk, int width, int height)
{
    C266CoeffCell *row = c266_coeff_cell_at(&walk->grid, 0, -1);

    for (int y = -1; y < height + 2; y++, row += C266_COEFF_CELL_STRIDE) {
        memset(row, 0, 12 * sizeof *row);
        if (width > 8)
            memset(row + 12, 0, 8 * sizeof *row);
        if (width > 16)
            memset(row + 20, 0, 16 * sizeof *row);
        row[C266_COEFF_CELL_STRIDE - 1] = 0;
    }
}

C266_INLINE C266WrittenSubblock c266_walk_subblock(C266CoeffWalk *walk, C266ScanStep place)
{
    int x = place.x << walk->layout.log2_sb_width, y = place.y << walk->layout.log2_sb_height;

    return (C266WrittenSubblock){walk->levels + y * walk->stride + x, c266_coeff_cell_at(&walk->grid, x, y), x, y,
                                 x + y};
}

/* The subblocks that hold any level, as c266_subblock_bit(). */
static inline uint64_t c266_walk_coded_subblocks(const C266CoeffWalk *walk, const C266TransformBlock *block)
{
    int log2_width = walk->layout.log2_sb_width, log2_height = walk->layout.log2_sb_height;
    uint64_t coded = 0;

    if (log2_width != 2 || log2_height != 2) {
        for (int y = 0; y < block->used_height; y++) {
            for (int x = 0; x < block->used_width; x++)
                coded |= walk->levels[y * walk->stride + x] ? c266_subblock_bit(x >> log2_width, y >> log2_height) : 0;
        }
        return coded;
    }
    for (int y = 0; y < block->used_height; y += 4) {
        for (int x = 0; x < block->used_width; x += 4) {
            uint64_t rows[4];

            for (int i = 0; i < 4; i++)
                memcpy(&rows[i], walk->levels + (y + i) * walk->stride + x, sizeof rows[i]);
            coded |= (uint64_t)((rows[0] | rows[1] | rows[2] | rows[3]) != 0) << (2 * y + x / 4);
        }
    }
    return coded;
}

/* The index in the scan of the last one of a set of subblocks. */
static inline int c266_walk_last_subblock(const C266CoeffWalk *walk, uint64_t set)
{
    int last = 0;

    for (; set; set &= set - 1) {
        int bit = __builtin_ctzll(set);

        last = MAX(last, c266_diagonal_rank(walk->layout.log2_columns, walk->layout.log2_rows, bit & 7, bit >> 3));
    }
    return last;
}

/* How transform skip coding sends a level that is not 0, given c266_ts_predicted_level(). */
C266_INLINE unsigned c266_ts_sent_level(unsigned level, unsigned predicted)
{
    return level == predicted ? 1 : level + (level < predicted);
}
