/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The interpolation filters, for a column that is eight samples wide. Small blocks split it, and give each half its own
 * samples and taps: Cb and Cr, or two subblocks. */
#pragma once

#include "dsp/inter/vec128/init.h"
#include "dsp/vec128.h"

#define SAMPLE_SIZE ((ptrdiff_t)sizeof(Sample))
/* What follows the first filter. Deep samples always take the shift of 10 bits, with taps scaled to match. */
#define FIRST_SHIFT (sizeof(Sample) == 1 ? 0 : 2)

/* The largest sample has the sum 32767, so saturation does the clipping at the top. */
C266_INLINE Words mean_samples(Words first, Words second, int bit_depth)
{
    Words sum = add_sat_words(add_sat_words(first, second),
                              all_words(2 * C266_INTER_BIAS + (1 << (C266_INTER_BITS - bit_depth))));

    return shift_words(sizeof(Sample) == 1 ? sum : max_words(sum, (Words){0}), C266_INTER_BITS + 1 - bit_depth);
}

/* The top 8 of the 14 bits of whole samples' values, from which gradients are taken. */
C266_INLINE Words coarse_values(Words samples, int bit_depth)
{
    return shift_words(samples, C266_DEPTH(bit_depth) - 8) - (C266_INTER_BIAS >> 6);
}

/* By pairs of taps. Those that meet 8-bit samples take the form of byte_factors(), since their sums fit a word. */
typedef struct {
    Pairs across[4], down[4];
} Taps;

/* Apart from the taps: in a structure with arrays, clang loses sight of the constants. */
typedef struct {
    Taps *taps;
    int tap_count, directions;
    bool split;
} Filter;

/* From pairs of taps in each half. */
C266_INLINE Pairs byte_factors(Words pairs)
{
    if (HAS_BYTE_PRODUCTS)
        return (Pairs){.a = (Words)look_up((Bytes)pairs, (Bytes){0, 2, 0, 2, 0, 2, 0, 2, 8, 10, 8, 10, 8, 10, 8, 10})};
    return (Pairs){SHUFFLE(pairs, pairs, 0, 8, 2, 10, 4, 12, 6, 14), SHUFFLE(pairs, pairs, 1, 9, 3, 11, 5, 13, 7, 15)};
}

/* A pair of taps, twice for each half. */
C266_INLINE Words taps_by_half(Words low, Words high, int pair)
{
    Words both = pair < 2 ? zip_low_pairs(low, high) : zip_high_pairs(low, high);

    return pair & 1 ? zip_high_pairs(both, both) : zip_low_pairs(both, both);
}

C266_INLINE Words scale_first_taps(Words taps, int bit_depth)
{
    return sizeof(Sample) == 2 && G_UNLIKELY(bit_depth == 9) ? taps + taps : taps;
}

C266_INLINE Words load_taps(const int16_t *taps, int tap_count)
{
    return tap_count == 4 ? load_half(taps) : load_words(taps);
}

C266_INLINE Pairs first_factors(Words pairs)
{
    return sizeof(Sample) == 1 ? byte_factors(pairs) : spread_factors(pairs);
}

/* With the same taps in both halves. */
C266_INLINE void set_taps(Filter *filter, const int16_t *taps_x, const int16_t *taps_y, int bit_depth)
{
    Words across = scale_first_taps(load_taps(taps_x, filter->tap_count), bit_depth),
          down = load_taps(taps_y, filter->tap_count);

    UNROLL
    for (int i = 0; i < 4; i++) {
        filter->taps->across[i] = first_factors(repeat_pair(across, i));
        filter->taps->down[i] = filter->directions & C266_FILTER_X
                                    ? spread_factors(repeat_pair(down, i))
                                    : first_factors(repeat_pair(scale_first_taps(down, bit_depth), i));
    }
}

/* Where a row starts; high counts if the column is split. */
typedef struct {
    const uint8_t *low, *high;
} Row;

C266_INLINE Row moved(Row row, ptrdiff_t bytes)
{
    return (Row){row.low + bytes, row.high + bytes};
}

C266_INLINE Words load_row(Row row, bool split, ptrdiff_t x)
{
    row = moved(row, x * SAMPLE_SIZE);
    return split ? load_sample_halves(row.low, row.high) : load_8_samples(row.low);
}

#if HAS_BYTE_PRODUCTS
/* Two rows of 8-bit samples, and their products with a pair of taps. */
C266_INLINE Pairs pair_up_bytes(Words upper, Words lower)
{
    return (Pairs){.a = upper | lower << 8};
}

C266_INLINE Words byte_products(Pairs pairs, Pairs factors)
{
    return dot_byte_pairs((Bytes)pairs.a, factors.a);
}

/* The samples from x on, each with its successor, for the pair of taps that is pair * 2 samples further on. */
C266_INLINE Pairs sliding_bytes(Row row, bool split, ptrdiff_t x, int pair)
{
    const Bytes whole = {0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8};
    const Bytes halves = {0, 1, 1, 2, 2, 3, 3, 4, 8, 9, 9, 10, 10, 11, 11, 12};

    if (!split)
        return (Pairs){.a = (Words)look_up(load_bytes(row.low + x), whole + all_bytes(2 * pair))};
    row = moved(row, x + (pair & 2) * 2);
    return (Pairs){.a = (Words)look_up((Bytes)load_halves(row.low, row.high), halves + all_bytes(pair % 2 * 2))};
}
#else
C266_INLINE Pairs pair_up_bytes(Words upper, Words lower)
{
    return (Pairs){upper, lower};
}

C266_INLINE Words byte_products(Pairs pairs, Pairs factors)
{
    return pairs.a * factors.a + pairs.b * factors.b;
}

C266_INLINE Words widen_halves(Bytes halves, int x)
{
    return (Words)look_up(halves, (Bytes)((Words){0, 1, 2, 3, 8, 9, 10, 11} + all_words(0x8000 + x)));
}

C266_INLINE Pairs sliding_bytes(Row row, bool split, ptrdiff_t x, int pair)
{
    if (!split)
        return (Pairs){load_widened(row.low + x + 2 * pair), load_widened(row.low + x + 2 * pair + 1)};
    row = moved(row, x + (pair & 2) * 2);

    Bytes halves = (Bytes)load_halves(row.low, row.high);
    return (Pairs){widen_halves(halves, pair % 2 * 2), widen_halves(halves, pair % 2 * 2 + 1)};
}
#endif

C266_INLINE Words filter_bytes_across(const Filter *filter, Row row)
{
    Words sums = all_words(-C266_INTER_BIAS);

    UNROLL
    for (int i = 0; i < filter->tap_count / 2; i++)
        sums += byte_products(sliding_bytes(row, filter->split, 1 - filter->tap_count / 2, i), filter->taps->across[i]);
    return sums;
}

C266_INLINE Words filter_words_across(const Filter *filter, Row row)
{
    Sums sums = all_sums(0);

    UNROLL
    for (int i = 0; i < filter->tap_count / 2; i++) {
        ptrdiff_t x = 2 * i + 1 - filter->tap_count / 2;
        Pairs pairs = {load_row(row, filter->split, x), load_row(row, filter->split, x + 1)};

        sums = add_products(sums, pairs, filter->taps->across[i]);
    }
    return narrow_sliding(sums, FIRST_SHIFT) - C266_INTER_BIAS;
}

/* Values from the horizontal filter, or without one, samples. */
C266_INLINE Words read_row(const Filter *filter, Row row)
{
    if (!(filter->directions & C266_FILTER_X))
        return load_row(row, filter->split, 0);
    return sizeof(Sample) == 1 ? filter_bytes_across(filter, row) : filter_words_across(filter, row);
}

C266_INLINE bool takes_bytes_down(const Filter *filter)
{
    return sizeof(Sample) == 1 && !(filter->directions & C266_FILTER_X);
}

/* Reads a row, and pairs it with the last one. */
C266_INLINE Pairs read_pair(const Filter *filter, Row row, Words *last)
{
    Words upper = *last;

    *last = read_row(filter, row);
    return takes_bytes_down(filter) ? pair_up_bytes(upper, *last) : pair_up(upper, *last);
}

/* The values of a row, from the pairs that start at its first tap; the last of them is given apart. */
C266_INLINE Words filter_down(const Filter *filter, const Pairs *pairs, Pairs newest)
{
    int last = filter->tap_count / 2 - 1;
    Words byte_sums = all_words(-C266_INTER_BIAS);
    Sums sums = all_sums(0);

    UNROLL
    for (ptrdiff_t i = 0; i <= last; i++) {
        if (takes_bytes_down(filter))
            byte_sums += byte_products(i == last ? newest : pairs[2 * i], filter->taps->down[i]);
        else
            sums = add_products(sums, i == last ? newest : pairs[2 * i], filter->taps->down[i]);
    }
    if (filter->directions & C266_FILTER_X)
        return narrow_sums(sums, 6);
    return sizeof(Sample) == 1 ? byte_sums : narrow_sums(sums, FIRST_SHIFT) - C266_INTER_BIAS;
}
