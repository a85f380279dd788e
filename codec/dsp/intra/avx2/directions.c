/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reference samples and the 67 directional modes, in AVX2. Blocks go by value, so that stores cannot alias them. */
#include "dsp/intra/avx2/init.h"
#include "dsp/intra/avx2/tiles.h"
#include "dsp/intra/pdpc.h"

C266_INLINE __m256i weight_to_share(__m256i weight)
{
    return _mm256_slli_epi16(weight, 9);
}

C266_INLINE void repeat_last(uint16_t *to, int count, int length, int last)
{
    for (int i = count; i < length; i += 16)
        store_256(to + i, all_words(last));
}

/* The last piece overlaps the one before: beyond the row, another thread may be writing its tile. */
static void load_row(uint16_t *to, const uint8_t *from, int count, int length)
{
    const Sample *samples = (const Sample *)from;

    if (count >= 16) {
        for (int i = 0; i < count - 16; i += 16)
            store_256(to + i, load_16_samples(samples + i));
        store_256(to + count - 16, load_16_samples(samples + count - 16));
    } else if (count >= 8) {
        store_128(to, load_8_samples(samples));
        store_128(to + count - 8, load_8_samples(samples + count - 8));
    } else {
        for (int i = 0; i < count; i++)
            to[i] = samples[i];
    }
    repeat_last(to, count, length, samples[count - 1]);
}

static void load_column(uint16_t *to, const uint8_t *from, ptrdiff_t stride, int count, int length)
{
    int last = *const_sample_row(from, stride, count - 1);

    /* In pairs; an odd last sample is left to the repeats. */
    for (int i = 0; i + 1 < count; i += 2, from += 2 * stride)
        write_32(to + i, *const_sample_row(from, stride, 0) | *const_sample_row(from, stride, 1) << 16);
    repeat_last(to, count - 1, length, last);
}

static void smooth(uint16_t *to, const uint16_t *from, int count)
{
    for (int i = 0; i < count; i += 16) {
        __m256i around = _mm256_srli_epi16(_mm256_add_epi16(load_256(from + i - 1), load_256(from + i + 1)), 1);

        store_256(to + i, _mm256_avg_epu16(around, load_256(from + i)));
    }
}

/* The whole sum is a weighted mean times 64, which fits an unsigned word however its terms wrap. */
C266_INLINE __m256i combine_with_both_sides(__m256i tile, __m256i top, __m256i top_weight, __m256i left,
                                            __m256i left_weight)
{
    __m256i pull = _mm256_add_epi16(_mm256_mullo_epi16(_mm256_sub_epi16(top, tile), top_weight),
                                    _mm256_mullo_epi16(_mm256_sub_epi16(left, tile), left_weight));

    return _mm256_srli_epi16(_mm256_add_epi16(_mm256_add_epi16(_mm256_slli_epi16(tile, 6), all_words(32)), pull), 6);
}

/* Both interpolations are scaled to the longer side, at which each still fits an unsigned word. */
C266_INLINE void planar_tiles(int span, C266Block block, const uint16_t *top, const uint16_t *left,
                              const uint16_t *weights)
{
    int side = MAX(block.width, block.height), log2_side = c266_log2(side);
    __m256i step_x = all_words(side >> c266_log2(block.width)), step_y = all_words(side >> c266_log2(block.height));
    __m256i far_right = all_words(top[block.width]), far_below = all_words(left[block.height]);
    __m256i divisor = all_words(0x10000 >> log2_side);

    for (int x = 0; x < tiled_width(span, block.width); x += 16) {
        __m256i above = by_column(span, top + x), left_weight = by_column(span, weights + x);
        __m256i right_part = _mm256_mullo_epi16(_mm256_add_epi16(lane_columns(span), all_words(x + 1)), step_x);
        __m256i left_part = _mm256_sub_epi16(all_words(side), right_part);
        __m256i from_right = _mm256_add_epi16(_mm256_mullo_epi16(right_part, far_right), all_words(side - 1));
        __m256i slope = _mm256_mullo_epi16(_mm256_sub_epi16(far_below, above), step_y);
        __m256i down = _mm256_add_epi16(_mm256_mullo_epi16(above, all_words(side)),
                                        _mm256_mullo_epi16(slope, _mm256_add_epi16(lane_rows(span), all_words(1))));

        slope = _mm256_slli_epi16(slope, c266_log2(16 / span));
        for (int y = 0; y < block.height; y += 16 / span, down = _mm256_add_epi16(down, slope)) {
            __m256i beside = by_row(span, left + y);
            __m256i across = _mm256_add_epi16(_mm256_mullo_epi16(beside, left_part), from_right);
            __m256i tile = _mm256_mulhi_epu16(_mm256_avg_epu16(down, across), divisor);

            if (x == 0 || y < PDPC_REACH)
                tile = combine_with_both_sides(tile, above, by_row(span, weights + y), beside, left_weight);
            store_tile(span, block.samples, block.stride, x, y, tile);
        }
    }
}

static void planar(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    WITH_SPAN(block->width, planar_tiles, *block, top, left, pdpc_weights(pdpc_scale));
}

C266_INLINE __m128i add_up(__m128i sums, const uint16_t *samples, int count)
{
    if (count == 4)
        return _mm_add_epi16(sums, _mm_loadu_si64(samples));
    for (int i = 0; i < count; i += 8)
        sums = _mm_add_epi16(sums, load_128(samples + i));
    return sums;
}

C266_INLINE void dc_tiles(int span, C266Block block, const uint16_t *top, const uint16_t *left, const uint16_t *weights,
                          __m256i mean)
{
    for (int y = 0; y < block.height; y += 16 / span) {
        for (int x = 0; x < tiled_width(span, block.width); x += 16) {
            __m256i tile = mean;

            if (x == 0 || y < PDPC_REACH)
                tile = combine_with_both_sides(tile, by_column(span, top + x), by_row(span, weights + y),
                                               by_row(span, left + y), by_column(span, weights + x));
            store_tile(span, block.samples, block.stride, x, y, tile);
        }
    }
}

static void dc(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    int top_count = block->width >= block->height ? block->width : 0;
    int left_count = block->height >= block->width ? block->height : 0, count = top_count + left_count;
    __m128i sums =
        _mm_madd_epi16(add_up(add_up(_mm_setzero_si128(), top, top_count), left, left_count), _mm_set1_epi16(1));

    sums = _mm_add_epi32(sums, _mm_unpackhi_epi64(sums, sums));
    int mean = (_mm_cvtsi128_si32(sums) + _mm_extract_epi32(sums, 1) + count / 2) >> c266_log2(count);
    WITH_SPAN(block->width, dc_tiles, *block, top, left, pdpc_weights(pdpc_scale), all_words(mean));
}

C266_INLINE __m256i add_gradient(__m256i tile, __m256i side, __m256i corner, __m256i weight, int bit_depth)
{
    __m256i gradient = _mm256_mulhrs_epi16(_mm256_sub_epi16(side, corner), weight_to_share(weight));

    return clip_for_store(_mm256_add_epi16(tile, gradient), bit_depth);
}

C266_INLINE void horizontal_tiles(int span, C266Block block, const uint16_t *top, const uint16_t *left,
                                  const uint16_t *weights)
{
    __m256i corner = all_words(top[-1]);

    for (int y = 0; y < block.height; y += 16 / span) {
        __m256i beside = by_row(span, left + y);
        bool combined = span < 16 || weights[y];

        for (int x = 0; x < tiled_width(span, block.width); x += 16)
            store_tile(span, block.samples, block.stride, x, y,
                       combined ? add_gradient(beside, by_column(span, top + x), corner, by_row(span, weights + y),
                                               block.bit_depth)
                                : beside);
    }
}

static void horizontal(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    WITH_SPAN(block->width, horizontal_tiles, *block, top, left, pdpc_weights(pdpc_scale));
}

C266_INLINE void vertical_tiles(int span, C266Block block, const uint16_t *top, const uint16_t *left,
                                const uint16_t *weights)
{
    __m256i corner = all_words(top[-1]), above = by_column(span, top), weight = by_column(span, weights);

    for (int y = 0; y < block.height; y += 16 / span)
        store_tile(span, block.samples, block.stride, 0, y,
                   add_gradient(above, by_row(span, left + y), corner, weight, block.bit_depth));
    for (int x = 16; x < tiled_width(span, block.width); x += 16) {
        above = load_256(top + x);
        for (int y = 0; y < block.height; y++)
            store_tile(16, block.samples, block.stride, x, y, above);
    }
}

static void vertical(const C266Block *block, const uint16_t *top, const uint16_t *left, int pdpc_scale)
{
    WITH_SPAN(block->width, vertical_tiles, *block, top, left, pdpc_weights(pdpc_scale));
}

typedef const int16_t (*Filter)[4];

/* Two neighbouring taps for each half of a register. */
C266_INLINE __m256i pair_of_taps(Filter filter, int low_position, int high_position, int first)
{
    return _mm256_blend_epi32(_mm256_set1_epi32(read_32(&filter[low_position & 31][first])),
                              _mm256_set1_epi32(read_32(&filter[high_position & 31][first])), 0xf0);
}

C266_INLINE __m256i apply_taps(__m256i near, __m256i near_taps, __m256i far, __m256i far_taps)
{
    return _mm256_add_epi32(_mm256_add_epi32(_mm256_madd_epi16(near, near_taps), _mm256_set1_epi32(32)),
                            _mm256_madd_epi16(far, far_taps));
}

/* Four samples of each of two lines, as 32-bit lanes. */
C266_INLINE __m256i filter_short_lines(const uint16_t *main, Filter filter, int low, int high)
{
    __m256i pairs = word_selector(_mm256_setr_epi16(0, 1, 1, 2, 2, 3, 3, 4, 0, 1, 1, 2, 2, 3, 3, 4));
    __m256i samples = load_halves(main + (low >> 5), main + (high >> 5));
    __m256i near = _mm256_shuffle_epi8(samples, pairs),
            far = _mm256_shuffle_epi8(samples, _mm256_add_epi8(pairs, _mm256_set1_epi8(4)));

    return _mm256_srai_epi32(
        apply_taps(near, pair_of_taps(filter, low, high, 0), far, pair_of_taps(filter, low, high, 2)), 6);
}

/* What lines of a tile have at an offset from their whole-sample positions. */
C266_INLINE __m256i tile_of_main(int span, const uint16_t *main, int position, int angle)
{
    return gather_rows(span, main + (position >> 5), main + ((position + angle) >> 5),
                       main + ((position + 2 * angle) >> 5), main + ((position + 3 * angle) >> 5));
}

/* The taps at "first" and after it, for each line of a tile, as pairs of bytes. */
C266_INLINE __m256i byte_taps(int span, Filter filter, int position, int angle, int first)
{
    __m256i taps = span == 16 ? _mm256_set1_epi32(read_32(&filter[position & 31][first]))
                              : pair_of_taps(filter, position, position + angle, first);

    return _mm256_shuffle_epi8(taps, all_words(0x0200));
}

/* The high bytes of 8-bit samples are zero, so words read one byte late hold each sample's successor there. */
C266_INLINE __m256i byte_pairs(int span, const uint16_t *main, int position, int angle)
{
    const uint8_t *low = (const uint8_t *)(main + (position >> 5)),
                  *high = (const uint8_t *)(main + ((position + angle) >> 5));

    return _mm256_or_si256(gather_rows(span, low, high, low, high), gather_rows(span, low + 1, high + 1, low, high));
}

C266_INLINE __m256i filter_byte_tile(int span, const uint16_t *main, Filter filter, int position, int angle)
{
    __m256i near =
        _mm256_maddubs_epi16(byte_pairs(span, main, position, angle), byte_taps(span, filter, position, angle, 0));
    __m256i far =
        _mm256_maddubs_epi16(byte_pairs(span, main + 2, position, angle), byte_taps(span, filter, position, angle, 2));

    return _mm256_mulhrs_epi16(_mm256_add_epi16(near, far), all_words(0x8000 / 64));
}

/* Wider tiles filter even and odd columns apart, which needs no shuffles. */
C266_INLINE __m256i filter_tile(int span, const uint16_t *main, Filter filter, int position, int angle)
{
    if (span == 4)
        return _mm256_packs_epi32(filter_short_lines(main, filter, position, position + 2 * angle),
                                  filter_short_lines(main, filter, position + angle, position + 3 * angle));
    if (sizeof(Sample) == 1)
        return filter_byte_tile(span, main, filter, position, angle);

    __m256i near_taps = span == 8 ? pair_of_taps(filter, position, position + angle, 0)
                                  : _mm256_set1_epi32(read_32(&filter[position & 31][0]));
    __m256i far_taps = span == 8 ? pair_of_taps(filter, position, position + angle, 2)
                                 : _mm256_set1_epi32(read_32(&filter[position & 31][2]));
    __m256i even = apply_taps(tile_of_main(span, main, position, angle), near_taps,
                              tile_of_main(span, main + 2, position, angle), far_taps);
    __m256i odd = apply_taps(tile_of_main(span, main + 1, position, angle), near_taps,
                             tile_of_main(span, main + 3, position, angle), far_taps);

    return _mm256_blend_epi16(_mm256_srai_epi32(even, 6), _mm256_slli_epi32(odd, 10), 0xaa);
}

C266_INLINE __m256i interpolate_tile(int span, const uint16_t *main, int position, int angle)
{
    __m256i positions = _mm256_add_epi16(all_words(position), _mm256_mullo_epi16(lane_rows(span), all_words(angle)));

    return move_towards(tile_of_main(span, main + 1, position, angle), tile_of_main(span, main + 2, position, angle),
                        _mm256_srli_epi16(_mm256_slli_epi16(positions, 11), 1));
}

/* Fills a block of samples, or with as_words one of words, as if the mode were vertical. */
C266_INLINE void angular_tiles(int span, C266Block block, const C266Angular *mode, bool filtered, bool as_words)
{
    const uint16_t *main = mode->main;
    Filter filter = mode->filter;
    int angle = mode->angle;

    for (int y = 0, position = mode->first_position; y < block.height; y += 16 / span, position += 16 / span * angle) {
        for (int x = 0; x < tiled_width(span, block.width); x += 16) {
            __m256i tile = filtered
                               ? clip_for_store(filter_tile(span, main + x, filter, position, angle), block.bit_depth)
                               : interpolate_tile(span, main + x, position, angle);

            if (as_words)
                store_256((uint16_t *)(block.samples + y * block.stride) + x, tile);
            else
                store_tile(span, block.samples, block.stride, x, y, tile);
        }
    }
}

C266_INLINE void angular_lines(C266Block block, const C266Angular *mode, bool as_words)
{
    if (mode->filter)
        WITH_SPAN(block.width, angular_tiles, block, mode, true, as_words);
    else
        WITH_SPAN(block.width, angular_tiles, block, mode, false, as_words);
}

C266_INLINE void store_eight_rows_at_once(int span, C266Block block, const uint16_t *columns)
{
    for (int y = 0; y < block.height; y += 8) {
        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 16) {
            __m256i tiles[8];

            if (span == 8)
                transpose_8x8(tiles, columns + y, block.height);
            else
                transpose_16x8(tiles, columns + x * block.height + y, block.height);
#pragma GCC unroll 8
            for (int i = 0; i < span / 2; i++)
                store_tile(span, block.samples, block.stride, (int)x, y + i * 16 / span, tiles[i]);
        }
    }
}

/* For blocks of one or two rows, whose columns were made 4 long. */
C266_INLINE void store_short_columns(C266Block block, const uint16_t *columns)
{
    for (int x = 0; x < block.width; x += 4, columns += 16) {
        __m256i tile =
            clip_words(gather_columns(columns, columns + 4, columns + 8, columns + 12), C266_DEPTH(block.bit_depth));
        __m128i rows = _mm256_castsi256_si128(tile);

        store_4_samples(sample_row(block.samples, block.stride, 0) + x, rows);
        if (block.height == 2)
            store_4_samples(sample_row(block.samples, block.stride, 1) + x, _mm_unpackhi_epi64(rows, rows));
    }
}

/* The columns lie one after the other, each at least 4 words long. */
C266_INLINE void store_columns(C266Block block, const uint16_t *columns)
{
    ptrdiff_t length = block.height;

    if (block.height < 4) {
        store_short_columns(block, columns);
    } else if (block.width == 4 || block.height == 4) {
        for (int x = 0; x < block.width; x += 4, columns += 4 * length)
            for (int y = 0; y < block.height; y += 4)
                store_tile(4, block.samples, block.stride, x, y,
                           gather_columns(columns + y, columns + length + y, columns + 2 * length + y,
                                          columns + 3 * length + y));
    } else if (block.width == 8) {
        store_eight_rows_at_once(8, block, columns);
    } else {
        store_eight_rows_at_once(16, block, columns);
    }
}

C266_INLINE void combine_top_rows(int span, C266Block block, C266Angular mode)
{
    for (int y = 0; y < MIN(block.height, 3 << mode.pdpc_scale); y += 16 / span) {
        __m256i share = weight_to_share(by_row(span, pdpc_weights(mode.pdpc_scale) + y));

        for (int x = 0; x < tiled_width(span, block.width); x += 16) {
            __m256i side = gather_rows(span, opposite(&mode, y) + x, opposite(&mode, y + 1), opposite(&mode, y + 2),
                                       opposite(&mode, y + 3));

            store_tile(span, block.samples, block.stride, x, y,
                       move_towards(load_tile(span, block.samples, block.stride, x, y), side, share));
        }
    }
}

C266_INLINE void combine_left_columns(C266Block block, C266Angular mode)
{
    for (int x = 0; x < MIN(block.width, 3 << mode.pdpc_scale); x += 4) {
        __m256i share = weight_to_share(by_column(4, pdpc_weights(mode.pdpc_scale) + x));

        for (int y = 0; y < block.height; y += 4) {
            __m256i side = gather_columns(opposite(&mode, x) + y, opposite(&mode, x + 1) + y,
                                          opposite(&mode, x + 2) + y, opposite(&mode, x + 3) + y);

            store_tile(4, block.samples, block.stride, x, y,
                       move_towards(load_tile(4, block.samples, block.stride, x, y), side, share));
        }
    }
}

static void angular(const C266Block *block, const C266Angular *mode)
{
    alignas(32) uint16_t columns[64 * 64];
    int length = MAX(block->height, 4);

    if (!mode->transposed) {
        angular_lines(*block, mode, false);
        if (mode->pdpc_scale != C266_NO_PDPC)
            combine_left_columns(*block, *mode);
        return;
    }
    angular_lines((C266Block){(uint8_t *)columns, 2 * (ptrdiff_t)length, length, block->width, block->bit_depth}, mode,
                  true);
    store_columns(*block, columns);
    if (mode->pdpc_scale != C266_NO_PDPC)
        WITH_SPAN(block->width, combine_top_rows, *block, *mode);
}

void C266_TEMPLATE(c266_intra_directions_avx2)(C266IntraDsp *dsp)
{
    dsp->load_row = load_row;
    dsp->load_column = load_column;
    dsp->smooth = smooth;
    dsp->planar = planar;
    dsp->dc = dc;
    dsp->horizontal = horizontal;
    dsp->vertical = vertical;
    dsp->angular = angular;
}
