/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Residual coding: the layout of a block's levels, and the contexts and Rice parameters that their neighbours give. */
#pragma once

#include "coding/blocks/coeff_tables.h"
#include "syntax/entropy/scan_tables.h"

/* abs_remainder and dec_abs_level: a Rice code while the prefix has fewer ones than this, then exp-Golomb. After
 * C266_COEFF_MAX_PREFIX ones there is no closing zero, and the suffix has C266_COEFF_ESCAPE_BITS. */
#define C266_COEFF_RICE_PREFIX 5
#define C266_COEFF_MAX_PREFIX 17
#define C266_COEFF_ESCAPE_BITS 15
#define C266_TS_RICE_PARAM 1

typedef struct {
    int log2_sb_width, log2_sb_height; /* of a subblock */
    int log2_columns, log2_rows;       /* subblocks in the block */
    int bin_budget;                    /* context-coded bins; a position needs 4 left to use any */
} C266CoeffLayout;

/* The sizes are those of the part that can hold levels: at most 32 a side. */
static inline C266CoeffLayout c266_coeff_layout(int log2_width, int log2_height)
{
    int sb_width = MIN(log2_width, log2_height) < 2 ? 1 : 2, sb_height = sb_width;

    C266_ASSERT(log2_width <= 5 && log2_height <= 5);
    if (sb_width == 1 && log2_width + log2_height > 3) {
        sb_width = log2_width < 2 ? log2_width : 4 - log2_height;
        sb_height = 4 - sb_width;
    }
    return (C266CoeffLayout){sb_width, sb_height, log2_width - sb_width, log2_height - sb_height,
                             7 << (log2_width + log2_height) >> 2};
}

/* Bin i of a last position prefix has ctxInc offset + (i >> shift). log2_size is of the whole block's side. */
static inline int c266_last_prefix_ctx_offset(bool chroma, int log2_size)
{
    static const uint8_t offsets[2][7] = {{0, 0, 0, 3, 6, 10, 15}, {20, 20, 20, 20, 20, 20, 20}};

    return offsets[chroma][log2_size];
}

static inline int c266_last_prefix_ctx_shift(bool chroma, int log2_size)
{
    static const uint8_t shifts[2][7] = {{0, 0, 0, 1, 1, 1, 1}, {0, 0, 0, 1, 2, 2, 2}};

    return shifts[chroma][log2_size];
}

/* The prefix is truncated at 2 * log2 of the side that can hold levels, minus 1. */
static inline int c266_last_prefix_of(int position)
{
    return position < 4 ? position : 2 * c266_log2(position) + (position >> (c266_log2(position) - 1) & 1);
}

static inline int c266_last_suffix_bits(int prefix)
{
    return MAX(prefix >> 1, 1) - 1;
}

/* The first position with this prefix; the suffix is added to it. */
static inline int c266_last_prefix_start(int prefix)
{
    return prefix < 4 ? prefix : (2 + (prefix & 1)) << ((prefix >> 1) - 1);
}

/* Coded subblocks are kept as a set of these bits. */
static inline uint64_t c266_subblock_bit(int column, int row)
{
    return UINT64_C(1) << (8 * row + column);
}

static inline int c266_sb_coded_flag_ctx(uint64_t coded, bool chroma, int column, int row)
{
    return 2 * chroma + ((coded >> (8 * row + column) & (column < 7 ? 0x102 : 0x100)) != 0);
}

static inline int c266_ts_sb_coded_flag_ctx(uint64_t coded, int column, int row)
{
    uint64_t bit = c266_subblock_bit(column, row);

    return ((column > 0) & ((coded & bit >> 1) != 0)) + ((coded & bit >> 8) != 0);
}

/* A cell holds an absolute level above a byte that describes it to its neighbours, so that one sum over the
 * neighbours gives every context. Cells not coded yet, and the margins, must be zero. */
typedef uint32_t C266CoeffCell;

typedef struct {
    C266CoeffCell cells[35 * C266_COEFF_CELL_STRIDE];
} C266CoeffGrid;

#define C266_COEFF_CELL_SHIFT 8

static inline C266CoeffCell *c266_coeff_cell_at(C266CoeffGrid *grid, int x, int y)
{
    return &grid->cells[(y + 1) * C266_COEFF_CELL_STRIDE + x];
}

/* The byte counts the level as significant in bit 5, and below that holds AbsLevelPass1. */
C266_INLINE C266CoeffCell c266_coeff_cell(unsigned level)
{
    return level << C266_COEFF_CELL_SHIFT | (unsigned)(level != 0) << 5 | MIN(level, 4 + (level & 1));
}

C266_INLINE unsigned c266_cell_level(C266CoeffCell cell)
{
    return cell >> C266_COEFF_CELL_SHIFT & 0x3fffff;
}

/* The sum over the five neighbours to the right and below. */
C266_INLINE C266CoeffCell c266_coeff_template(const C266CoeffCell *cell)
{
    return cell[1] + cell[2] + cell[C266_COEFF_CELL_STRIDE] + cell[C266_COEFF_CELL_STRIDE + 1] +
           cell[2 * C266_COEFF_CELL_STRIDE];
}

/* The next two at once: the first in the low byte, the second above it. diagonal is x + y. */
C266_INLINE unsigned c266_coeff_ctx_pair(C266CoeffCell template, bool chroma, ptrdiff_t diagonal)
{
    return c266_coeff_tables.by_template[template & 255] + c266_coeff_tables.by_diagonal[chroma][diagonal];
}

/* For quantiser state 0; see c266_sig_coeff_flag_state_ctx(). */
C266_INLINE unsigned c266_sig_coeff_flag_ctx(C266CoeffCell template, bool chroma, int diagonal)
{
    return c266_coeff_ctx_pair(template, chroma, diagonal) & 255;
}

/* What dependent quantisation adds to that. */
C266_INLINE unsigned c266_sig_coeff_flag_state_ctx(bool chroma, unsigned state)
{
    return (chroma ? 16 << 24 | 8 << 16 : 24 << 24 | 12 << 16) >> 8 * state & 255;
}

/* For par_level_flag and both abs_level_gtx_flag, except at the last significant position. */
C266_INLINE unsigned c266_coeff_flags_ctx(C266CoeffCell template, bool chroma, int diagonal)
{
    return c266_coeff_ctx_pair(template, chroma, diagonal) >> 8;
}

C266_INLINE unsigned c266_last_coeff_flags_ctx(bool chroma)
{
    return chroma ? 21 : 0;
}

/* base_level is 4 for abs_remainder and 0 for dec_abs_level. */
C266_INLINE unsigned c266_rice_param(C266CoeffCell template, unsigned base_level)
{
    return c266_coeff_tables.rice_by_sum[MIN(c266_cell_level(template), 31 + 5 * base_level) + 20 - 5 * base_level];
}

/* ZeroPos: the value of dec_abs_level that stands for 0. Smaller values stand for themselves plus 1. */
C266_INLINE unsigned c266_zero_position(unsigned state, unsigned rice_param)
{
    return (1 + (state >> 1)) << rice_param;
}

/* With transform skip residual coding, the byte tells the sign: 1 for positive, 4 for negative. */
C266_INLINE C266CoeffCell c266_ts_coeff_cell(unsigned level, bool negative)
{
    return level << C266_COEFF_CELL_SHIFT | (level ? 1U + 3 * negative : 0);
}

/* The signs of the neighbours to the left and above. */
C266_INLINE unsigned c266_ts_template(const C266CoeffCell *cell)
{
    return (cell[-1] + cell[-C266_COEFF_CELL_STRIDE]) & 15;
}

C266_INLINE unsigned c266_ts_sig_coeff_flag_ctx(unsigned template)
{
    return c266_coeff_tables.ts_count_by_template[template];
}

C266_INLINE unsigned c266_ts_gt1_flag_ctx(unsigned template, bool bdpcm)
{
    return bdpcm ? 3 : c266_ts_sig_coeff_flag_ctx(template);
}

C266_INLINE unsigned c266_ts_sign_flag_ctx(unsigned template, bool bdpcm)
{
    return c266_coeff_tables.ts_sign_by_template[template] + 3U * bdpcm;
}

/* Without BDPCM, a level whose flags are context coded is sent as 1 if it equals this, and as one more if smaller. */
C266_INLINE unsigned c266_ts_predicted_level(const C266CoeffCell *cell)
{
    return MAX(cell[-1], cell[-C266_COEFF_CELL_STRIDE]) >> C266_COEFF_CELL_SHIFT;
}
