/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* residual_coding() and residual_ts_coding(). A block's used sizes must be whole subblocks. */
#pragma once

#include "encoder/write/binarization.h"
#include "encoder/write/coeff_walk.h"

C266_INLINE void put_last_prefix(Sink *sink, unsigned context, int prefix, bool chroma, int log2_size)
{
    int shift = c266_last_prefix_ctx_shift(chroma, log2_size);

    context += (unsigned)c266_last_prefix_ctx_offset(chroma, log2_size);
    for (int i = 0; i < prefix; i++)
        put_bin(sink, context + (unsigned)(i >> shift), 1);
    if (prefix < 2 * log2_size - 1)
        put_bin(sink, context + (unsigned)(prefix >> shift), 0);
}

static void put_last_position(Sink *sink, const C266TransformBlock *block, bool chroma, int x, int y)
{
    int prefix_x = c266_last_prefix_of(x), prefix_y = c266_last_prefix_of(y);

    put_last_prefix(sink, C266_CTX_LAST_SIG_COEFF_X_PREFIX, prefix_x, chroma, c266_log2(block->width));
    put_last_prefix(sink, C266_CTX_LAST_SIG_COEFF_Y_PREFIX, prefix_y, chroma, c266_log2(block->height));
    put_bypass(sink, (uint32_t)(x - c266_last_prefix_start(prefix_x)), c266_last_suffix_bits(prefix_x));
    put_bypass(sink, (uint32_t)(y - c266_last_prefix_start(prefix_y)), c266_last_suffix_bits(prefix_y));
}

/* What the context-coded pass over a subblock leaves for the bypass bins. */
typedef struct {
    uint32_t signs;
    int sign_count, remainder_count;
    uint16_t remainders[16];
    uint8_t rice_params[16];
} Leftovers;

C266_INLINE void put_level_flags(Sink *sink, unsigned level, unsigned context, int *budget)
{
    put_bin(sink, C266_CTX_ABS_LEVEL_GT1_FLAG + context, level > 1);
    *budget -= 1;
    if (level > 1) {
        put_bin(sink, C266_CTX_PAR_LEVEL_FLAG + context, level & 1);
        put_bin(sink, C266_CTX_ABS_LEVEL_GT3_FLAG + context, level > 3);
        *budget -= 2;
    }
}

C266_INLINE void leave_remainder(Leftovers *left, unsigned value, unsigned rice)
{
    left->remainders[left->remainder_count] = (uint16_t)value;
    left->rice_params[left->remainder_count++] = (uint8_t)rice;
}

/* Positions from first down to 0. The significance of the position `inferred` is not coded while no other is set. */
C266_INLINE void put_subblock(Sink *sink, C266CoeffWalk *walk, C266ScanStep place, int first, int inferred)
{
    C266WrittenSubblock sub = c266_walk_subblock(walk, place);
    bool chroma = walk->chroma, holds_last = inferred == first;
    int budget = walk->layout.bin_budget, i = first;
    Leftovers left;

    left.signs = 0;
    left.sign_count = left.remainder_count = 0;
    for (; i >= 0 && budget >= 4; i--) {
        C266ScanStep step = walk->scan[i];
        int value = sub.levels[step.y * walk->stride + step.x], diagonal = sub.diagonal + step.x + step.y;
        unsigned level = (unsigned)abs(value);
        C266CoeffCell near = c266_coeff_template(sub.cells + step.cell);

        if (i != inferred || left.sign_count) {
            put_bin(sink, C266_CTX_SIG_COEFF_FLAG + c266_sig_coeff_flag_ctx(near, chroma, diagonal), level != 0);
            budget--;
        }
        if (!level)
            continue;
        sub.cells[step.cell] = c266_coeff_cell(level);
        left.signs = left.signs << 1 | (value < 0);
        left.sign_count++;
        put_level_flags(sink, level,
                        holds_last && i == first ? c266_last_coeff_flags_ctx(chroma)
                                                 : c266_coeff_flags_ctx(near, chroma, diagonal),
                        &budget);
        if (level > 3)
            leave_remainder(&left, (level - 4) >> 1, c266_rice_param(near, 4));
    }
    for (; i >= 0; i--) {
        C266ScanStep step = walk->scan[i];
        int value = sub.levels[step.y * walk->stride + step.x];
        unsigned level = (unsigned)abs(value), rice = c266_rice_param(c266_coeff_template(sub.cells + step.cell), 0);
        unsigned zero = c266_zero_position(0, rice);

        sub.cells[step.cell] = c266_coeff_cell(level);
        leave_remainder(&left, level ? level - (level <= zero) : zero, rice);
        left.signs = left.signs << (level != 0) | (value < 0);
        left.sign_count += level != 0;
    }
    for (i = 0; i < left.remainder_count; i++)
        put_remainder(sink, left.remainders[i], left.rice_params[i]);
    put_bypass(sink, left.signs, left.sign_count);
    walk->layout.bin_budget = budget;
}

static void put_transformed_coeffs(Sink *outer, const C266TransformBlock *block, bool chroma)
{
    C266CoeffWalk walk;

    c266_walk_begin(&walk, block, chroma);
    c266_walk_clear_cells(&walk, block->used_width, block->used_height);

    uint64_t coded = c266_walk_coded_subblocks(&walk, block);
    int last_subblock = c266_walk_last_subblock(&walk, coded), last = walk.last_index;
    C266WrittenSubblock sub = c266_walk_subblock(&walk, walk.subblocks[last_subblock]);

    while (!sub.levels[walk.scan[last].y * walk.stride + walk.scan[last].x])
        last--;
    put_last_position(outer, block, chroma, sub.x + walk.scan[last].x, sub.y + walk.scan[last].y);

    Sink sink = *outer;
    for (int i = last_subblock; i >= 0; i--) {
        C266ScanStep place = walk.subblocks[i];
        bool holds_last = i == last_subblock, is_coded = coded & c266_subblock_bit(place.x, place.y);

        if (!holds_last && i > 0)
            put_bin(&sink, C266_CTX_SB_CODED_FLAG + c266_sb_coded_flag_ctx(coded, chroma, place.x, place.y), is_coded);
        if (is_coded || i == 0)
            put_subblock(&sink, &walk, place, holds_last ? last : walk.last_index, holds_last ? last : -(i == 0));
    }
    *outer = sink;
}

/* The first pass. It leaves the levels as they are sent, and returns how many positions it reached. */
C266_INLINE int put_skipped_flags(Sink *sink, C266CoeffWalk *walk, C266WrittenSubblock sub, bool bdpcm,
                                  uint16_t sent[16])
{
    int budget = walk->layout.bin_budget, i = 0;
    bool any = false;

    for (; i <= walk->last_index && budget >= 4; i++) {
        C266ScanStep step = walk->scan[i];
        int value = sub.levels[step.y * walk->stride + step.x];
        unsigned level = (unsigned)abs(value), near = c266_ts_template(sub.cells + step.cell);

        if (any || i < walk->last_index) {
            put_bin(sink, C266_CTX_TS_SIG_COEFF_FLAG + c266_ts_sig_coeff_flag_ctx(near), level != 0);
            budget--;
        }
        sent[i] = 0;
        if (!level)
            continue;
        any = true;
        sub.cells[step.cell] = c266_ts_coeff_cell(level, value < 0);
        level = bdpcm ? level : c266_ts_sent_level(level, c266_ts_predicted_level(sub.cells + step.cell));
        sent[i] = (uint16_t)level;
        put_bin(sink, C266_CTX_TS_COEFF_SIGN_FLAG + c266_ts_sign_flag_ctx(near, bdpcm), value < 0);
        put_bin(sink, C266_CTX_TS_ABS_LEVEL_GT1_FLAG + c266_ts_gt1_flag_ctx(near, bdpcm), level > 1);
        budget -= 2;
        if (level > 1) {
            put_bin(sink, C266_CTX_TS_PAR_LEVEL_FLAG, level & 1);
            budget--;
        }
    }
    walk->layout.bin_budget = budget;
    return i;
}

C266_INLINE void put_skipped_subblock(Sink *sink, C266CoeffWalk *walk, C266ScanStep place, bool bdpcm)
{
    C266WrittenSubblock sub = c266_walk_subblock(walk, place);
    uint16_t sent[16];
    int flagged = put_skipped_flags(sink, walk, sub, bdpcm, sent), budget = walk->layout.bin_budget, compared = 0;

    for (; compared < flagged && budget >= 4; compared++) {
        for (unsigned step = 1; step <= 4 && sent[compared] >= 2 * step; step++, budget--)
            put_bin(sink, C266_CTX_TS_ABS_LEVEL_GTX_FLAG + step - 1, sent[compared] >= 2 * step + 2);
    }
    for (int i = 0; i < flagged; i++) {
        unsigned base = i < compared ? 10 : 2;

        if (sent[i] >= base)
            put_remainder(sink, (sent[i] - base) >> 1, C266_TS_RICE_PARAM);
    }
    for (int i = flagged; i <= walk->last_index; i++) {
        int value = sub.levels[walk->scan[i].y * walk->stride + walk->scan[i].x];

        put_remainder(sink, (uint32_t)abs(value), C266_TS_RICE_PARAM);
        put_bypass(sink, value < 0, value != 0);
    }
    walk->layout.bin_budget = budget;
}

static void put_skipped_coeffs(Sink *outer, const C266TransformBlock *block, bool bdpcm)
{
    Sink sink = *outer;
    C266CoeffWalk walk;

    c266_walk_begin(&walk, block, false);
    c266_walk_clear_cells(&walk, block->used_width, block->used_height);

    uint64_t coded = c266_walk_coded_subblocks(&walk, block);
    int last = (1 << (walk.layout.log2_columns + walk.layout.log2_rows)) - 1;

    for (int i = 0; i <= last; i++) {
        C266ScanStep place = walk.subblocks[i];
        uint64_t bit = c266_subblock_bit(place.x, place.y);

        if (i < last || coded != bit)
            put_bin(&sink, C266_CTX_TS_SB_CODED_FLAG + c266_ts_sb_coded_flag_ctx(coded, place.x, place.y),
                    (coded & bit) != 0);
        if (coded & bit)
            put_skipped_subblock(&sink, &walk, place, bdpcm);
    }
    *outer = sink;
}

static inline bool uses_whole_subblocks(const C266TransformBlock *block)
{
    C266CoeffLayout layout = c266_coeff_layout(c266_log2(block->width), c266_log2(block->height));

    return block->used_width % (1 << layout.log2_sb_width) == 0 &&
           block->used_height % (1 << layout.log2_sb_height) == 0;
}

static void put_coeffs(Sink *sink, const C266Slice *slice, const C266TransformBlock *block, bool chroma, bool bdpcm)
{
    C266_ASSERT(uses_whole_subblocks(block));
    if (block->transform_skip && !slice->sh->sh_ts_residual_coding_disabled_flag)
        put_skipped_coeffs(sink, block, bdpcm);
    else
        put_transformed_coeffs(sink, block, chroma);
}
