/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A tile is the 16 samples of a block that one register holds as words: one row of 16, two of 8 or four of 4.
 * Its width, the span, is a constant wherever these helpers are inlined, so one loop serves blocks of any width. */
#pragma once

#include "dsp/avx2.h"

#define WITH_SPAN(width, kernel, ...) \
    ((width) >= 16 ? kernel(16, __VA_ARGS__) : (width) == 8 ? kernel(8, __VA_ARGS__) : kernel(4, __VA_ARGS__))

C266_INLINE bool fills_tiles(int width, int height)
{
    return width >= 4 && width * height >= 16;
}

C266_INLINE int32_t read_32(const void *from)
{
    int32_t value;

    memcpy(&value, from, sizeof value);
    return value;
}

C266_INLINE void write_32(void *to, int32_t value)
{
    memcpy(to, &value, sizeof value);
}

C266_INLINE __m256i all_words(int value)
{
    return _mm256_set1_epi16((int16_t)value);
}

C266_INLINE __m256i load_halves(const void *low, const void *high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(load_128(low)), load_128(high), 1);
}

C266_INLINE __m256i all_quarters(const void *from)
{
    return _mm256_broadcastq_epi64(_mm_loadu_si64(from));
}

/* Words from a place of their own for each row; only as many places are read as the tile has rows. */
C266_INLINE __m256i gather_rows(int span, const void *a, const void *b, const void *c, const void *d)
{
    if (span == 16)
        return load_256(a);
    if (span == 8)
        return load_halves(a, b);
    return _mm256_blend_epi32(_mm256_blend_epi32(all_quarters(a), all_quarters(b), 0x0c),
                              _mm256_blend_epi32(all_quarters(c), all_quarters(d), 0xc0), 0xf0);
}

/* A 4x4 tile from four words for each column. */
C266_INLINE __m256i gather_columns(const void *a, const void *b, const void *c, const void *d)
{
    __m256i left = _mm256_unpacklo_epi16(all_quarters(a), all_quarters(b));
    __m256i right = _mm256_unpacklo_epi16(all_quarters(c), all_quarters(d));

    return _mm256_blend_epi32(_mm256_unpacklo_epi32(left, right), _mm256_unpackhi_epi32(left, right), 0xf0);
}

/* One word for each column of a tile. */
C266_INLINE __m256i by_column(int span, const uint16_t *words)
{
    return span == 16  ? load_256(words)
           : span == 8 ? _mm256_broadcastsi128_si256(load_128(words))
                       : all_quarters(words);
}

/* The numbers of each lane's column and row within the tile. */
C266_INLINE __m256i lane_columns(int span)
{
    return _mm256_and_si256(_mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
                            all_words(span - 1));
}

C266_INLINE __m256i lane_rows(int span)
{
    return _mm256_srli_epi16(lane_columns(16), c266_log2(span));
}

/* What makes a byte shuffle pick whole words. */
C266_INLINE __m256i word_selector(__m256i numbers)
{
    return _mm256_add_epi16(_mm256_mullo_epi16(numbers, all_words(0x0202)), all_words(0x0100));
}

/* One word for each row of a tile. */
C266_INLINE __m256i by_row(int span, const uint16_t *words)
{
    return span == 16 ? all_words(*words) : _mm256_shuffle_epi8(all_quarters(words), word_selector(lane_rows(span)));
}

C266_INLINE __m128i to_bytes(__m256i words)
{
    return _mm_packus_epi16(_mm256_castsi256_si128(words), _mm256_extracti128_si256(words, 1));
}

C266_INLINE __m128i load_byte_tile(int span, const uint8_t *from, ptrdiff_t stride)
{
    if (span == 16)
        return load_128(from);
    if (span == 8)
        return _mm_unpacklo_epi64(_mm_loadu_si64(from), _mm_loadu_si64(from + stride));
    return _mm_setr_epi32(read_32(from), read_32(from + stride), read_32(from + 2 * stride),
                          read_32(from + 3 * stride));
}

C266_INLINE __m256i load_word_tile(int span, const uint8_t *from, ptrdiff_t stride)
{
    return gather_rows(span, from, from + stride, from + 2 * stride, from + 3 * stride);
}

C266_INLINE void store_two_rows(uint8_t *to, ptrdiff_t stride, __m128i rows)
{
    _mm_storeu_si64(to, rows);
    _mm_storeu_si64(to + stride, _mm_unpackhi_epi64(rows, rows));
}

C266_INLINE void store_byte_tile(int span, uint8_t *to, ptrdiff_t stride, __m128i tile)
{
    if (span == 16) {
        store_128(to, tile);
    } else if (span == 8) {
        store_two_rows(to, stride, tile);
    } else {
        write_32(to, _mm_cvtsi128_si32(tile));
        write_32(to + stride, _mm_extract_epi32(tile, 1));
        write_32(to + 2 * stride, _mm_extract_epi32(tile, 2));
        write_32(to + 3 * stride, _mm_extract_epi32(tile, 3));
    }
}

C266_INLINE void store_word_tile(int span, uint8_t *to, ptrdiff_t stride, __m256i tile)
{
    if (span == 16) {
        store_256(to, tile);
    } else if (span == 8) {
        store_128(to, _mm256_castsi256_si128(tile));
        store_128(to + stride, _mm256_extracti128_si256(tile, 1));
    } else {
        store_two_rows(to, stride, _mm256_castsi256_si128(tile));
        store_two_rows(to + 2 * stride, stride, _mm256_extracti128_si256(tile, 1));
    }
}

/* The tile of samples at column x and row y. */
C266_INLINE __m256i load_tile(int span, const uint8_t *samples, ptrdiff_t stride, int x, int y)
{
    const uint8_t *from = (const uint8_t *)(const_sample_row(samples, stride, y) + x);

    return sizeof(Sample) == 1 ? _mm256_cvtepu8_epi16(load_byte_tile(span, from, stride))
                               : load_word_tile(span, from, stride);
}

C266_INLINE void store_tile(int span, uint8_t *samples, ptrdiff_t stride, int x, int y, __m256i tile)
{
    uint8_t *to = (uint8_t *)(sample_row(samples, stride, y) + x);

    if (sizeof(Sample) == 1)
        store_byte_tile(span, to, stride, to_bytes(tile));
    else
        store_word_tile(span, to, stride, tile);
}

C266_INLINE __m256i clip_words(__m256i tile, int bit_depth)
{
    return _mm256_min_epi16(_mm256_max_epi16(tile, _mm256_setzero_si256()), all_words((1 << bit_depth) - 1));
}

/* Enough for a tile that is stored next: bytes are clipped as they are packed. */
C266_INLINE __m256i clip_for_store(__m256i tile, int bit_depth)
{
    return sizeof(Sample) == 1 ? tile : clip_words(tile, bit_depth);
}

/* Where the columns of tiles end; a constant for narrow blocks, so that their loops over x vanish. */
C266_INLINE int tiled_width(int span, int width)
{
    return span < 16 ? span : width;
}

/* from + (to - from) * share / 32768, rounded. */
C266_INLINE __m256i move_towards(__m256i from, __m256i to, __m256i share)
{
    return _mm256_add_epi16(from, _mm256_mulhrs_epi16(_mm256_sub_epi16(to, from), share));
}

/* From four columns of 8 words in each half, each half of a result gets two rows of 4. */
C266_INLINE void transpose_strips(__m256i pairs[4], const uint16_t *low, const uint16_t *high, ptrdiff_t stride)
{
    __m256i a = load_halves(low, high), b = load_halves(low + stride, high + stride);
    __m256i c = load_halves(low + 2 * stride, high + 2 * stride), d = load_halves(low + 3 * stride, high + 3 * stride);
    __m256i upper_ab = _mm256_unpacklo_epi16(a, b), upper_cd = _mm256_unpacklo_epi16(c, d);
    __m256i lower_ab = _mm256_unpackhi_epi16(a, b), lower_cd = _mm256_unpackhi_epi16(c, d);

    pairs[0] = _mm256_unpacklo_epi32(upper_ab, upper_cd);
    pairs[1] = _mm256_unpackhi_epi32(upper_ab, upper_cd);
    pairs[2] = _mm256_unpacklo_epi32(lower_ab, lower_cd);
    pairs[3] = _mm256_unpackhi_epi32(lower_ab, lower_cd);
}

/* These read 8 or 16 columns of 8 words, and give the rows as tiles. */
C266_INLINE void transpose_8x8(__m256i tiles[4], const uint16_t *columns, ptrdiff_t stride)
{
    transpose_strips(tiles, columns, columns + 4 * stride, stride);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++)
        tiles[i] = _mm256_permute4x64_epi64(tiles[i], 0xd8);
}

C266_INLINE void transpose_16x8(__m256i tiles[8], const uint16_t *columns, ptrdiff_t stride)
{
    __m256i first[4], second[4];

    transpose_strips(first, columns, columns + 8 * stride, stride);
    transpose_strips(second, columns + 4 * stride, columns + 12 * stride, stride);
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        tiles[2 * i] = _mm256_unpacklo_epi64(first[i], second[i]);
        tiles[2 * i + 1] = _mm256_unpackhi_epi64(first[i], second[i]);
    }
}
