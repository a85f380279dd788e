/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What both kinds of residual coding do alike. All of it is inlined, so that the reader's state stays in registers. */
#pragma once

#include "decoder/parse/state.h"

/* A position may use up to this many context-coded bins in one pass. */
#define C266_BINS_PER_POSITION 4

typedef struct {
    C266CabacReader cabac;
    C266Context *contexts;
    C266CoeffGrid *grid;
    C266CoeffLayout layout;
    const C266ScanStep *scan; /* within a subblock */
    int sb_size, bin_budget;
    uint64_t coded_subblocks;

    int16_t *levels;
    int log2_stride;
    uint32_t used_columns, used_rows; /* a bit for each that has a level */
} C266CoeffReader;

typedef struct {
    int x, y;
    C266CoeffCell *cells;
    uint32_t significant, has_remainder; /* bits by scan position */
} C266Subblock;

C266_INLINE C266CoeffReader c266_coeff_reader_begin(C266SliceParser *parser, int log2_width, int log2_height)
{
    C266CoeffLayout layout = c266_coeff_layout(log2_width, log2_height);

    return (C266CoeffReader){
        .cabac = parser->cabac,
        .contexts = parser->live.contexts.at,
        .grid = &parser->grid,
        .layout = layout,
        .scan = c266_diagonal_scan(layout.log2_sb_width, layout.log2_sb_height),
        .sb_size = 1 << (layout.log2_sb_width + layout.log2_sb_height),
        .bin_budget = layout.bin_budget,
    };
}

C266_INLINE void c266_coeff_reader_allocate(C266CoeffReader *reader, C266Arena *arena, int width, int rows)
{
    reader->log2_stride = c266_log2(c266_coeff_stride(width));

    size_t size = (size_t)rows * sizeof(int16_t) << reader->log2_stride;
    reader->levels = memset(c266_arena_take(arena, size), 0, size);
}

C266_INLINE C266Subblock c266_subblock_begin(C266CoeffReader *reader, int column, int row)
{
    int x = column << reader->layout.log2_sb_width, y = row << reader->layout.log2_sb_height;

    reader->coded_subblocks |= c266_subblock_bit(column, row);
    return (C266Subblock){.x = x, .y = y, .cells = c266_coeff_cell_at(reader->grid, x, y)};
}

C266_INLINE bool c266_coeff_test(C266CoeffReader *reader, size_t context)
{
    return c266_cabac_test(&reader->cabac, &reader->contexts[context]);
}

C266_INLINE unsigned c266_coeff_value(C266CoeffReader *reader, size_t context)
{
    return c266_cabac_value(&reader->cabac, &reader->contexts[context]);
}

/* abs_remainder or dec_abs_level. */
C266_INLINE unsigned c266_read_coeff_remainder(C266CabacReader *cabac, int rice_param)
{
    uint32_t peeked = c266_cabac_peek(cabac);
    int prefix = MIN(c266_cabac_leading_ones(peeked), C266_COEFF_MAX_PREFIX);
    int growth = MAX(prefix - C266_COEFF_RICE_PREFIX, 0), suffix_bits = rice_param + growth;
    unsigned start = (unsigned)(prefix - growth + (1 << growth) - 1) << rice_param;

    if (G_LIKELY(prefix + 1 + suffix_bits <= C266_CABAC_PEEK))
        return start + (c266_cabac_take(cabac, peeked, prefix + 1 + suffix_bits) & ((1U << suffix_bits) - 1));
    c266_cabac_take(cabac, peeked, MIN(prefix + 1, C266_COEFF_MAX_PREFIX));
    return start + c266_cabac_bits(cabac, prefix == C266_COEFF_MAX_PREFIX ? C266_COEFF_ESCAPE_BITS : suffix_bits);
}

/* negative is 0 or 1. Only a damaged stream has levels that wrap around here. */
C266_INLINE void c266_store_coeff(C266CoeffReader *reader, const C266Subblock *subblock, C266ScanStep step,
                                  unsigned level, unsigned negative)
{
    int x = subblock->x + step.x, y = subblock->y + step.y;

    reader->levels[(y << reader->log2_stride) + x] = (int16_t)((level ^ -negative) + negative);
    reader->used_columns |= 1U << x;
    reader->used_rows |= 1U << y;
}

C266_INLINE void c266_clear_coeff_cells(C266CoeffReader *reader)
{
    for (uint64_t left = reader->coded_subblocks; left; left &= left - 1) {
        int index = __builtin_ctzll(left);
        C266CoeffCell *cells = c266_subblock_begin(reader, index & 7, index >> 3).cells;

        if (G_LIKELY(reader->layout.log2_sb_width == 2)) {
#pragma GCC unroll 4
            for (int y = 0; y < 4; y++)
                memset(cells + y * C266_COEFF_CELL_STRIDE, 0, 4 * sizeof(*cells));
        } else {
            for (int n = 0; n < reader->sb_size; n++)
                cells[reader->scan[n].cell] = 0;
        }
    }
}

C266_INLINE void c266_coeff_reader_finish(C266CoeffReader *reader, C266SliceParser *parser, C266TransformBlock *block)
{
    c266_clear_coeff_cells(reader);
    parser->cabac = reader->cabac;
    block->levels = reader->levels;
    block->used_width = (uint8_t)(c266_log2(reader->used_columns | 1) + 1);
    block->used_height = (uint8_t)(c266_log2(reader->used_rows | 1) + 1);
}
