/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bypass codes. Like all *_syntax.h files, this follows a definition of Sink, put_bin(), put_ones() and put_bypass():
 * the same syntax is compiled once to write and once to count. */
#pragma once

#include "coding/blocks/coeffs.h"

C266_INLINE void put_unary(Sink *sink, int value, int largest)
{
    int closed = value < largest;

    C266_ASSERT(value >= 0 && value <= largest);
    put_bypass(sink, ((1U << value) - 1) << closed, value + closed);
}

/* A truncated unary code of which only the first bin has a context. */
C266_INLINE void put_index(Sink *sink, unsigned context, int value, int largest)
{
    if (largest == 0)
        return;
    put_bin(sink, context, value > 0);
    if (value > 0)
        put_unary(sink, value - 1, largest - 1);
}

C266_INLINE void put_exp_golomb(Sink *sink, uint32_t value, int order)
{
    uint32_t shifted = value + (1U << order);
    int length = c266_log2(shifted);

    put_bypass(sink, (2U << (length - order)) - 2, length - order + 1);
    put_bypass(sink, shifted - (1U << length), length);
}

C266_INLINE void put_truncated_binary(Sink *sink, uint32_t value, uint32_t symbols)
{
    int length = c266_log2(symbols);
    uint32_t short_codes = (2U << length) - symbols;
    bool is_long = value >= short_codes;

    C266_ASSERT(value < symbols);
    put_bypass(sink, value + (is_long ? short_codes : 0), length + is_long);
}

/* abs_remainder and dec_abs_level. */
C266_INLINE void put_remainder(Sink *sink, uint32_t value, unsigned rice)
{
    uint32_t high = value >> rice, low = value & ((1U << rice) - 1);

    if (G_LIKELY(high < C266_COEFF_RICE_PREFIX)) {
        put_bypass(sink, ((2U << high) - 2) << rice | low, (int)(high + 1 + rice));
        return;
    }
    uint32_t shifted = high - C266_COEFF_RICE_PREFIX + 1;
    int extra = MIN(c266_log2(shifted), C266_COEFF_MAX_PREFIX - C266_COEFF_RICE_PREFIX);
    int prefix = C266_COEFF_RICE_PREFIX + extra;

    put_bypass(sink, (1U << prefix) - 1, prefix);
    put_bypass(sink, (shifted - (1U << extra)) << rice | low,
               prefix == C266_COEFF_MAX_PREFIX ? C266_COEFF_ESCAPE_BITS : extra + 1 + (int)rice);
}
