/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each target defines. "sat" saturates; "unsigned" takes the bits of Words as 0 to 65535. */
#pragma once

#include "dsp/vec128/types.h"

C266_INLINE Bytes min_bytes(Bytes a, Bytes b);
C266_INLINE Bytes max_bytes(Bytes a, Bytes b);
C266_INLINE Bytes add_sat_bytes(Bytes a, Bytes b);
C266_INLINE Bytes sub_sat_bytes(Bytes a, Bytes b);
C266_INLINE Bytes mean_bytes(Bytes a, Bytes b); /* rounds up */
C266_INLINE Bytes byte_distance(Bytes a, Bytes b);
/* Lanes of at most 2040, which add up to the sum of the distances. */
C266_INLINE Words distance_sums(Bytes a, Bytes b);
C266_INLINE Words sum_byte_pairs(Bytes a);

C266_INLINE Words min_words(Words a, Words b);
C266_INLINE Words max_words(Words a, Words b);
C266_INLINE Words abs_words(Words a);
C266_INLINE Words add_sat_words(Words a, Words b);
C266_INLINE Words sub_sat_words(Words a, Words b);
C266_INLINE Words min_unsigned(Words a, Words b);
C266_INLINE Words max_unsigned(Words a, Words b);
C266_INLINE Words add_sat_unsigned(Words a, Words b);
C266_INLINE Words sub_sat_unsigned(Words a, Words b);
C266_INLINE Words mean_unsigned(Words a, Words b); /* rounds up */
/* a * b / 32768, rounded. They must not both be -32768. */
C266_INLINE Words scale_words(Words a, Words b);
/* a, its negative or zero, as b is. */
C266_INLINE Words with_sign(Words a, Words b);
/* The sums of neighbouring products. */
C266_INLINE Ints dot_pairs(Words a, Words b);
C266_INLINE Ints sum_word_pairs(Words a);

C266_INLINE Ints min_ints(Ints a, Ints b);
C266_INLINE Ints max_ints(Ints a, Ints b);
/* The sums of neighbours in a, then in b. */
C266_INLINE Ints sum_int_pairs(Ints a, Ints b);
/* Adds the four products of neighbours in a and in b, each to either lane. */
C266_INLINE Longs add_long_products(Longs sums, UInts a, UInts b);
C266_INLINE Floats max_floats(Floats a, Floats b);

/* All of a, then all of b, saturated. */
C266_INLINE Bytes pack_bytes(Words a, Words b);
C266_INLINE Words pack_words(Ints a, Ints b);
/* Eight bytes as words. */
C266_INLINE Words load_widened(const void *from);
C266_INLINE Words load_widened_signed(const void *from);

/* An index is below 16, or from 128 up, which gives zero. */
C266_INLINE Bytes look_up(Bytes table, Bytes indices);
/* An index is below 32. */
C266_INLINE Bytes look_up_32(Bytes first, Bytes second, Bytes indices);

/* In a mask, each lane is all ones or zero. */
C266_INLINE Words choose(Words mask, Words if_set, Words if_clear);
C266_INLINE unsigned byte_bits(Bytes mask);
C266_INLINE unsigned int_bits(Ints mask);
C266_INLINE bool any_bit(Words a);

/* Each target also has:
 *   BLEND(a, b, bits)   Words of b where a bit of the constant is set, else of a.
 *   PIN(vector)         Keeps the compiler from reordering a long chain of sums into more values than it has registers.
 *   PIN_COUNT(count)    See shift_words().
 *   HAS_BYTE_PRODUCTS   Whether there is a dot_byte_pairs(Bytes, signed bytes in Words), which gives Words.
 *   HAS_WIDE_PRODUCTS   Whether it defines the functions of pairs.h itself. */
