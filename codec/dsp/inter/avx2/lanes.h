/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the AVX2 inter kernels share. Small blocks fill a vector by giving each 128-bit lane its own samples:
 * Cb and Cr, the two halves of a row, or two subblocks. */
#pragma once

#include "dsp/avx2.h"
#include "dsp/inter/avx2/init.h"

#define SAMPLE_SIZE ((ptrdiff_t)sizeof(Sample))
/* What follows the first filter. Deep samples always take the shift of 10 bits, with taps scaled to match. */
#define FIRST_SHIFT (sizeof(Sample) == 1 ? 0 : 2)

C266_INLINE __m256i join_lanes(__m128i low, __m128i high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(low), high, 1);
}

C266_INLINE __m256i load_lanes(const void *low, const void *high)
{
    return join_lanes(load_128(low), load_128(high));
}

C266_INLINE __m256i load_both_lanes(const void *from)
{
    return _mm256_broadcastsi128_si256(load_128(from));
}

/* Eight samples for each lane. */
C266_INLINE __m256i load_sample_lanes(const uint8_t *low, const uint8_t *high)
{
    if (sizeof(Sample) == 1)
        return _mm256_cvtepu8_epi16(_mm_unpacklo_epi64(_mm_loadu_si64(low), _mm_loadu_si64(high)));
    return load_lanes(low, high);
}

/* width is 2, 4 or 8. */
C266_INLINE void store_few_samples(uint8_t *to, __m128i samples, int width)
{
    if (width == 8) {
        store_8_samples((Sample *)to, samples);
    } else if (width == 4) {
        store_4_samples((Sample *)to, samples);
    } else {
        int32_t bytes = _mm_cvtsi128_si32(sizeof(Sample) == 1 ? _mm_packus_epi16(samples, samples) : samples);

        memcpy(to, &bytes, 2 * sizeof(Sample));
    }
}

C266_INLINE void store_sample_lanes(uint8_t *low, uint8_t *high, __m256i samples, int width)
{
    store_few_samples(low, _mm256_castsi256_si128(samples), width);
    store_few_samples(high, _mm256_extracti128_si256(samples, 1), width);
}

C266_INLINE __m256i remove_bias(__m256i values)
{
    return _mm256_sub_epi16(values, _mm256_set1_epi16(C266_INTER_BIAS));
}

/* The top 8 of the 14 bits of whole samples' values, from which gradients are taken. */
C266_INLINE __m256i coarse_values(__m256i samples, int bit_depth)
{
    if (sizeof(Sample) == 2)
        samples = _mm256_mulhi_epu16(samples, _mm256_set1_epi16((int16_t)(1 << (24 - bit_depth))));
    return _mm256_sub_epi16(samples, _mm256_set1_epi16(C266_INTER_BIAS >> 6));
}

typedef struct {
    __m256i offset, scale;
} Rounding;

C266_INLINE Rounding rounding_for(int bit_depth)
{
    return (Rounding){_mm256_set1_epi16((int16_t)(2 * C266_INTER_BIAS + (1 << (C266_INTER_BITS - bit_depth)))),
                      _mm256_set1_epi16((int16_t)(2 << bit_depth))};
}

/* The largest sample has the sum 32767, so saturation does the clipping at the top. */
C266_INLINE __m256i mean_samples(__m256i first, __m256i second, Rounding rounding)
{
    __m256i sum = _mm256_adds_epi16(_mm256_adds_epi16(first, second), rounding.offset);

    return _mm256_mulhi_epu16(_mm256_max_epi16(sum, _mm256_setzero_si256()), rounding.scale);
}

/* Pairs of taps, each repeated across its lane. */
typedef struct {
    __m256i pairs[4];
} Taps;

/* Each lane of taps holds one filter. */
C266_INLINE Taps spread_taps(__m256i taps)
{
    return (Taps){{_mm256_shuffle_epi32(taps, 0x00), _mm256_shuffle_epi32(taps, 0x55), _mm256_shuffle_epi32(taps, 0xaa),
                   _mm256_shuffle_epi32(taps, 0xff)}};
}

C266_INLINE __m256i scale_first_taps(__m256i taps, int bit_depth)
{
    return sizeof(Sample) == 2 && G_UNLIKELY(bit_depth == 9) ? _mm256_add_epi16(taps, taps) : taps;
}

C266_INLINE __m256i load_taps(const int16_t *taps, int tap_count)
{
    return tap_count == 4 ? _mm256_broadcastq_epi64(_mm_loadu_si64(taps)) : load_both_lanes(taps);
}

/* Ends a vertical filter, whose input is values if there was a horizontal one, and samples if not. */
C266_INLINE __m256i pack_vertical(__m256i first, __m256i second, int directions)
{
    if (directions & C266_FILTER_X)
        return _mm256_packs_epi32(_mm256_srai_epi32(first, 6), _mm256_srai_epi32(second, 6));
    return remove_bias(
        _mm256_packs_epi32(_mm256_srai_epi32(first, FIRST_SHIFT), _mm256_srai_epi32(second, FIRST_SHIFT)));
}

/* Filters a column that is four samples wide in each lane. It yields two rows at a time, side by side in the lane. */
typedef struct {
    const uint8_t *low, *high;
    ptrdiff_t stride;
    Taps taps_x, taps_y;
    __m256i last_rows;
    __m256i even[4], odd[4]; /* neighbouring rows, interleaved */
} QuadFilter;

/* For a pair of taps, the two samples of each of four results, as words. Deep samples take two loads. */
C266_INLINE __m256i sliding_pairs(__m256i samples, int tap_pair)
{
    static const int8_t of_bytes[4][16] = {
        {0, -1, 1, -1, 1, -1, 2, -1, 2, -1, 3, -1, 3, -1, 4, -1},
        {2, -1, 3, -1, 3, -1, 4, -1, 4, -1, 5, -1, 5, -1, 6, -1},
        {4, -1, 5, -1, 5, -1, 6, -1, 6, -1, 7, -1, 7, -1, 8, -1},
        {6, -1, 7, -1, 7, -1, 8, -1, 8, -1, 9, -1, 9, -1, 10, -1},
    };
    static const int8_t of_words[2][16] = {
        {0, 1, 2, 3, 2, 3, 4, 5, 4, 5, 6, 7, 6, 7, 8, 9},
        {4, 5, 6, 7, 6, 7, 8, 9, 8, 9, 10, 11, 10, 11, 12, 13},
    };

    return _mm256_shuffle_epi8(samples,
                               load_both_lanes(sizeof(Sample) == 1 ? of_bytes[tap_pair] : of_words[tap_pair & 1]));
}

/* The next row: 32-bit results of the horizontal filter, or without one, samples. */
C266_INLINE __m256i quad_read_row(QuadFilter *filter, int tap_count, int directions)
{
    const uint8_t *low = filter->low, *high = filter->high;

    filter->low += filter->stride;
    filter->high += filter->stride;
    c266_prefetch_ahead(low);
    if (tap_count == 4)
        c266_prefetch_ahead(high);
    if (!(directions & C266_FILTER_X))
        return load_sample_lanes(low, high);

    ptrdiff_t start = (1 - tap_count / 2) * SAMPLE_SIZE;
    __m256i samples = load_lanes(low + start, high + start), sum = _mm256_setzero_si256();

#pragma GCC unroll 4
    for (int i = 0; i < tap_count / 2; i++) {
        if (sizeof(Sample) == 2 && i == 2)
            samples = load_lanes(low + start + 8, high + start + 8);
        sum = _mm256_add_epi32(sum, _mm256_madd_epi16(sliding_pairs(samples, i), filter->taps_x.pairs[i]));
    }
    return _mm256_srai_epi32(sum, FIRST_SHIFT);
}

C266_INLINE __m256i quad_join_rows(__m256i first, __m256i second, int directions)
{
    return directions & C266_FILTER_X ? remove_bias(_mm256_packs_epi32(first, second))
                                      : _mm256_unpacklo_epi64(first, second);
}

C266_INLINE __m256i quad_read_rows(QuadFilter *filter, int tap_count, int directions)
{
    __m256i first = quad_read_row(filter, tap_count, directions);

    return quad_join_rows(first, quad_read_row(filter, tap_count, directions), directions);
}

C266_INLINE void quad_take_rows(QuadFilter *filter, int slot, int tap_count, int directions)
{
    const __m256i interleave =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15));
    __m256i rows = quad_read_rows(filter, tap_count, directions);

    filter->even[slot] = _mm256_shuffle_epi8(_mm256_alignr_epi8(rows, filter->last_rows, 8), interleave);
    filter->odd[slot] = _mm256_shuffle_epi8(rows, interleave);
    filter->last_rows = rows;
}

/* Reads the rows that come before the first two results. */
C266_INLINE void quad_start(QuadFilter *filter, int tap_count, int directions)
{
    if (!(directions & C266_FILTER_Y))
        return;
    filter->low -= (tap_count / 2 - 1) * filter->stride;
    filter->high -= (tap_count / 2 - 1) * filter->stride;

    __m256i first = quad_read_row(filter, tap_count, directions);
    filter->last_rows = quad_join_rows(first, first, directions);
#pragma GCC unroll 3
    for (int slot = 0; slot < tap_count / 2 - 1; slot++)
        quad_take_rows(filter, slot, tap_count, directions);
}

/* Values, or samples if there is no filter at all. */
C266_INLINE __m256i quad_next(QuadFilter *filter, int tap_count, int directions)
{
    if (!(directions & C266_FILTER_Y))
        return quad_read_rows(filter, tap_count, directions);

    __m256i first = _mm256_setzero_si256(), second = first;

    quad_take_rows(filter, tap_count / 2 - 1, tap_count, directions);
#pragma GCC unroll 4
    for (int i = 0; i < tap_count / 2; i++) {
        first = _mm256_add_epi32(first, _mm256_madd_epi16(filter->even[i], filter->taps_y.pairs[i]));
        second = _mm256_add_epi32(second, _mm256_madd_epi16(filter->odd[i], filter->taps_y.pairs[i]));
        if (i > 0) {
            filter->even[i - 1] = filter->even[i];
            filter->odd[i - 1] = filter->odd[i];
        }
    }
    return pack_vertical(first, second, directions);
}

/* From two rows in each lane to one row in each, made of the lanes' halves. */
C266_INLINE __m256i quad_rows_to_lanes(__m256i rows)
{
    return _mm256_permute4x64_epi64(rows, 0xd8);
}
