/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The modes with a slope. Those nearer to horizontal are made as columns, and transposed. */
#include "dsp/intra/pdpc.h"
#include "dsp/intra/vec128/init.h"
#include "dsp/intra/vec128/tiles.h"

/* The lines of a tile: where they start on the main side, and how they are interpolated. */
typedef struct {
    const uint16_t *first, *second;
    Words taps[4]; /* one each for 8-bit samples, whose sums fit a word */
    Pairs near, far;
    Words share; /* for linear interpolation */
} Lines;

C266_INLINE Lines plan_lines(int span, const C266Angular *mode, int position, bool filtered)
{
    int next = span == 8 ? position : position + mode->angle;
    Lines lines = {.first = mode->main + (position >> 5), .second = mode->main + (next >> 5)};

    if (!filtered) {
        lines.share = ((all_words(position) + lane_rows(span) * all_words(mode->angle)) & 31) << 10;
        return lines;
    }

    Words upper = load_half(mode->filter[position & 31]), lower = load_half(mode->filter[next & 31]);
    Words doubled = zip_low(upper, upper), both = zip_low_pairs(upper, lower);
    Words near = zip_low_pairs(doubled, zip_low(lower, lower)), far = zip_high_pairs(doubled, zip_low(lower, lower));
    UNROLL
    for (int i = 0; i < 4; i++) {
        Words two = i < 2 ? near : far;

        lines.taps[i] = span == 8 ? repeat_pair(doubled, i)
                        : i & 1   ? zip_high_pairs(two, two)
                                  : zip_low_pairs(two, two);
    }
    lines.near = spread_factors(span == 8 ? repeat_pair(upper, 0) : zip_low_pairs(both, both));
    lines.far = spread_factors(span == 8 ? repeat_pair(upper, 1) : zip_high_pairs(both, both));
    return lines;
}

C266_INLINE Words interpolate_tile(int span, const Lines *lines, ptrdiff_t x, bool filtered, int bit_depth)
{
    Words at[4];

    UNROLL
    for (int i = 0; i < 4; i++)
        at[i] = gather_rows(span, lines->first + x + i, lines->second + x + i);
    if (!filtered)
        return part_way(at[1], at[2], lines->share);
    if (sizeof(Sample) == 1)
        return round_shift(
            at[0] * lines->taps[0] + at[1] * lines->taps[1] + at[2] * lines->taps[2] + at[3] * lines->taps[3], 6);

    Sums sums = add_products(all_sums(32), (Pairs){at[0], at[1]}, lines->near);
    return clip_samples(narrow_sliding(add_products(sums, (Pairs){at[2], at[3]}, lines->far), 6), bit_depth);
}

/* Fills a block of samples, or with as_words one of words, as if the mode were vertical. */
C266_INLINE void angular_tiles(int span, C266Block block, C266Angular mode, bool filtered, bool as_words)
{
    int position = mode.first_position;

    for (ptrdiff_t y = 0; y < block.height; y += 8 / span, position += 8 / span * mode.angle) {
        Lines lines = plan_lines(span, &mode, position, filtered);

        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 8) {
            Words tile = interpolate_tile(span, &lines, x, filtered, block.bit_depth);

            if (as_words)
                store_words((uint16_t *)(block.samples + y * block.stride) + x, tile);
            else
                store_tile(span, block.samples, block.stride, x, y, tile);
        }
    }
}

C266_INLINE void angular_lines(C266Block block, const C266Angular *mode, bool as_words)
{
    if (mode->filter)
        WITH_SPAN(block.width, angular_tiles, block, *mode, true, as_words);
    else
        WITH_SPAN(block.width, angular_tiles, block, *mode, false, as_words);
}

C266_INLINE void store_large_columns(C266Block block, const uint16_t *columns)
{
    for (ptrdiff_t x = 0; x < block.width; x += 8) {
        for (ptrdiff_t y = 0; y < block.height; y += 8) {
            Words rows[8];

            UNROLL
            for (int i = 0; i < 8; i++)
                rows[i] = load_aligned(columns + (x + i) * block.height + y);
            transpose_8x8(rows);
            UNROLL
            for (int i = 0; i < 8; i++)
                store_tile(8, block.samples, block.stride, x, y + i, rows[i]);
        }
    }
}

/* The columns were made at least 4 long. */
C266_INLINE void store_small_columns(C266Block block, const uint16_t *columns, ptrdiff_t length)
{
    for (ptrdiff_t x = 0; x < block.width; x += 4, columns += 4 * length) {
        for (ptrdiff_t y = 0; y < block.height; y += 4) {
            Words tiles[2];

            gather_columns(tiles, columns + y, columns + length + y, columns + 2 * length + y,
                           columns + 3 * length + y);
            if (block.height == 1)
                store_samples((Sample *)block.samples + x, tiles[0], 4);
            else
                store_tile(4, block.samples, block.stride, x, y, tiles[0]);
            if (block.height > 2)
                store_tile(4, block.samples, block.stride, x, y + 2, tiles[1]);
        }
    }
}

C266_INLINE void combine_tile(int span, C266Block block, ptrdiff_t x, ptrdiff_t y, Words side, Words weight)
{
    store_tile(span, block.samples, block.stride, x, y,
               part_way(load_tile(span, block.samples, block.stride, x, y), side, weight << 9));
}

C266_INLINE void combine_top_rows(int span, C266Block block, C266Angular mode)
{
    for (int y = 0; y < MIN(block.height, 3 << mode.pdpc_scale); y += 8 / span) {
        Words weight = by_row(span, pdpc_weights(mode.pdpc_scale) + y);

        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 8)
            combine_tile(span, block, x, y, gather_rows(span, opposite(&mode, y) + x, opposite(&mode, y + 1)), weight);
    }
}

C266_INLINE void combine_left_columns(C266Block block, C266Angular mode)
{
    for (int x = 0; x < MIN(block.width, 3 << mode.pdpc_scale); x += 4) {
        Words weight = by_column(4, pdpc_weights(mode.pdpc_scale) + x);

        for (ptrdiff_t y = 0; y < block.height; y += 4) {
            Words sides[2];

            gather_columns(sides, opposite(&mode, x) + y, opposite(&mode, x + 1) + y, opposite(&mode, x + 2) + y,
                           opposite(&mode, x + 3) + y);
            combine_tile(4, block, x, y, sides[0], weight);
            combine_tile(4, block, x, y + 2, sides[1], weight);
        }
    }
}

static void angular(const C266Block *block, const C266Angular *mode)
{
    alignas(16) uint16_t columns[64 * 64];
    int length = MAX(block->height, 4);

    if (!mode->transposed) {
        angular_lines(*block, mode, false);
        if (mode->pdpc_scale != C266_NO_PDPC)
            combine_left_columns(*block, *mode);
        return;
    }
    angular_lines((C266Block){(uint8_t *)columns, 2 * (ptrdiff_t)length, length, block->width, block->bit_depth}, mode,
                  true);
    if (MIN(block->width, block->height) >= 8)
        store_large_columns(*block, columns);
    else
        store_small_columns(*block, columns, length);
    if (mode->pdpc_scale != C266_NO_PDPC)
        WITH_SPAN(block->width, combine_top_rows, *block, *mode);
}

void C266_TEMPLATE(c266_intra_angular_vec128)(C266IntraDsp *dsp)
{
    dsp->angular = angular;
}
