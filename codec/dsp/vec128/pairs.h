/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sums of products that need 32 bits, for targets whose multiplication adds neighbouring words.
 *
 * Pairs come from pair_up(), and their sums end in narrow_sums(). A filter along a row needs no shuffle: its pairs are
 * (Pairs){words from x on, words from x + 1 on}, and their sums end in narrow_sliding(). */
#pragma once

#include "dsp/vec128/moves.h"
#include "dsp/vec128/primitives.h"

C266_INLINE Pairs pair_up(Words first, Words second)
{
    return (Pairs){zip_low(first, second), zip_high(first, second)};
}

/* From one pair of factors, four times. For sliding pairs, each half of the vector may have its own. */
C266_INLINE Pairs spread_factors(Words pairs)
{
    return (Pairs){pairs, pairs};
}

/* For pair_up(): from one pair four times for the first four lanes, and the same for the others. */
C266_INLINE Pairs factors_by_half(Words low, Words high)
{
    return (Pairs){low, high};
}

C266_INLINE Sums add_products(Sums sums, Pairs pairs, Pairs factors)
{
    return (Sums){sums.low + dot_pairs(pairs.a, factors.a), sums.high + dot_pairs(pairs.b, factors.b)};
}

/* The shift is a constant up to 16, and the results must fit. */
C266_INLINE Words narrow_sliding(Sums sums, int shift)
{
    return BLEND((Words)(sums.low >> shift), (Words)((UInts)sums.high << (16 - shift)), 0xaa);
}

/* A running sum of dot_pairs(), which a target may keep in a form of its own until the end. */
typedef Ints Dots;

C266_INLINE Dots start_dots(int value)
{
    return all_ints(value);
}

C266_INLINE Dots add_dots(Dots dots, Words a, Words b)
{
    return dots + dot_pairs(a, b);
}

C266_INLINE Ints end_dots(Dots dots)
{
    return dots;
}
