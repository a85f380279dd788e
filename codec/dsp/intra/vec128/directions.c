/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reference samples, and the modes that have no slope. Blocks go by value, so that stores cannot alias them. */
#include "dsp/intra/pdpc.h"
#include "dsp/intra/vec128/init.h"
#include "dsp/intra/vec128/tiles.h"

C266_INLINE void repeat_last(uint16_t *to, int count, int length, int last)
{
    for (ptrdiff_t i = count; i < length; i += 16) {
        store_words(to + i, all_words(last));
        store_words(to + i + 8, all_words(last));
    }
}

/* The last piece overlaps the one before: beyond the row, another thread may be writing its tile. */
static void load_row(uint16_t *to, const uint8_t *from, int count, int length)
{
    const Sample *samples = (const Sample *)from;

    if (count >= 8) {
        for (ptrdiff_t i = 0; i < count - 8; i += 8) {
            Words words = load_8_samples(samples + i);

            PIN(words); /* or the loop becomes a call of memcpy */
            store_words(to + i, words);
        }
        store_words(to + count - 8, load_8_samples(samples + count - 8));
    } else {
        for (int i = 0; i < count; i++)
            to[i] = samples[i];
    }
    repeat_last(to, count, length, samples[count - 1]);
}

static void load_column(uint16_t *to, const uint8_t *from, ptrdiff_t stride, int count, int length)
{
    int last = *const_sample_row(from, stride, count - 1);

    /* An odd last sample is left to the repeats. */
    for (ptrdiff_t i = 0; i + 1 < count; i += 2, from += 2 * stride) {
        uint32_t pair = *const_sample_row(from, stride, 0) | (uint32_t)*const_sample_row(from, stride, 1) << 16;

        memcpy(to + i, &pair, sizeof pair);
    }
    repeat_last(to, count - 1, length, last);
}

static void smooth(uint16_t *to, const uint16_t *from, int count)
{
    for (ptrdiff_t i = 0; i < count; i += 8)
        store_words(to + i,
                    mean_unsigned((load_words(from + i - 1) + load_words(from + i + 1)) >> 1, load_words(from + i)));
}

/* The whole sum is a weighted mean times 64, which fits an unsigned word however its terms wrap. */
C266_INLINE Words combine_with_both_sides(Words tile, Words top, Words top_weight, Words left, Words left_weight)
{
    return shift_unsigned((tile << 6) + 32 + (top - tile) * top_weight + (left - tile) * left_weight, 6);
}

/* Both interpolations are scaled to the longer side, at which each still fits an unsigned word. */
C266_INLINE void planar_tiles(int span, C266Block block, const uint16_t *top, const uint16_t *left,
                              const uint16_t *weights)
{
    int side = MAX(block.width, block.height), log2_side = c266_log2(side);
    Words step_x = all_words(side >> c266_log2(block.width)), step_y = all_words(side >> c266_log2(block.height));
    Words far_right = all_words(top[block.width]), far_below = all_words(left[block.height]), whole = all_words(side);

    for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 8) {
        Words above = by_column(span, top + x), left_weight = by_column(span, weights + x);
        Words right_part = (lane_columns(span) + all_words((int)x + 1)) * step_x, left_part = whole - right_part;
        Words from_right = right_part * far_right + whole - 1, slope = (far_below - above) * step_y;
        Words down = above * whole + slope * (lane_rows(span) + 1);

        for (ptrdiff_t y = 0; y < block.height; y += 8 / span, down += span == 8 ? slope : slope + slope) {
            Words beside = by_row(span, left + y);
            Words tile = shift_unsigned(mean_unsigned(down, beside * left_part + from_right), log2_side);

            if (x < PDPC_REACH || y < PDPC_REACH)
                tile = combine_with_both_sides(tile, above, by_row(span, weights + y), beside, left_weight);
            store_tile(span, block.samples, block.stride, x, y, tile);
        }
    }
}

static void planar(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    WITH_SPAN(block->width, planar_tiles, *block, top, left, pdpc_weights(pdpc_scale));
}

C266_INLINE Words add_up(const uint16_t *samples, int count)
{
    Words sums = {0};

    if (count == 4)
        return load_half(samples);
    for (ptrdiff_t i = 0; i < count; i += 8)
        sums += load_words(samples + i);
    return sums;
}

C266_INLINE void dc_tiles(int span, C266Block block, const uint16_t *top, const uint16_t *left, const uint16_t *weights,
                          Words mean)
{
    for (ptrdiff_t y = 0; y < block.height; y += 8 / span) {
        Words top_weight = by_row(span, weights + y), beside = by_row(span, left + y);
        ptrdiff_t x = 0, reach = tiled_width(span, y < PDPC_REACH ? block.width : MIN(block.width, 16));

        for (; x < reach; x += 8)
            store_tile(span, block.samples, block.stride, x, y,
                       combine_with_both_sides(mean, by_column(span, top + x), top_weight, beside,
                                               by_column(span, weights + x)));
        for (; x < tiled_width(span, block.width); x += 16)
            store_16_samples(sample_row(block.samples, block.stride, (int)y) + x, mean, mean);
    }
}

static void dc(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    int top_count = block->width >= block->height ? block->width : 0;
    int left_count = block->height >= block->width ? block->height : 0, count = top_count + left_count;
    int mean = (total_of_words(add_up(top, top_count) + add_up(left, left_count)) + count / 2) >> c266_log2(count);

    WITH_SPAN(block->width, dc_tiles, *block, top, left, pdpc_weights(pdpc_scale), all_words(mean));
}

C266_INLINE Words add_gradient(Words tile, Words gradient, Words weight, int bit_depth)
{
    return clip_for_store(tile + scale_words(gradient, weight << 9), bit_depth);
}

C266_INLINE void horizontal_tiles(int span, C266Block block, const uint16_t *top, const uint16_t *left,
                                  const uint16_t *weights)
{
    Words corner = all_words(top[-1]);

    for (ptrdiff_t y = 0; y < block.height; y += 8 / span) {
        Words beside = by_row(span, left + y), weight = by_row(span, weights + y);

        if (span == 8 && block.width >= 16 && !weights[y]) {
            for (ptrdiff_t x = 0; x < block.width; x += 16)
                store_16_samples(sample_row(block.samples, block.stride, (int)y) + x, beside, beside);
            continue;
        }
        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 8)
            store_tile(span, block.samples, block.stride, x, y,
                       add_gradient(beside, by_column(span, top + x) - corner, weight, block.bit_depth));
    }
}

static void horizontal(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    WITH_SPAN(block->width, horizontal_tiles, *block, top, left, pdpc_weights(pdpc_scale));
}

C266_INLINE void vertical_tiles(int span, C266Block block, const uint16_t *top, const uint16_t *left,
                                const uint16_t *weights)
{
    Words corner = all_words(top[-1]);

    for (ptrdiff_t x = 0; x < tiled_width(span, MIN(block.width, 16)); x += 8) {
        Words above = by_column(span, top + x), weight = by_column(span, weights + x);

        for (ptrdiff_t y = 0; y < block.height; y += 8 / span)
            store_tile(span, block.samples, block.stride, x, y,
                       add_gradient(above, by_row(span, left + y) - corner, weight, block.bit_depth));
    }
    for (ptrdiff_t x = 16; x < tiled_width(span, block.width); x += 16) {
        Words first = load_words(top + x), second = load_words(top + x + 8);

        for (int y = 0; y < block.height; y++)
            store_16_samples(sample_row(block.samples, block.stride, y) + x, first, second);
    }
}

static void vertical(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    WITH_SPAN(block->width, vertical_tiles, *block, top, left, pdpc_weights(pdpc_scale));
}

void C266_TEMPLATE(c266_intra_directions_vec128)(C266IntraDsp *dsp)
{
    dsp->load_row = load_row;
    dsp->load_column = load_column;
    dsp->smooth = smooth;
    dsp->planar = planar;
    dsp->dc = dc;
    dsp->horizontal = horizontal;
    dsp->vertical = vertical;
}
