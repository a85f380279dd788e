/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The primitives in SSE4.1. */
#pragma once

#include <smmintrin.h>

#include "dsp/vec128/primitives.h"

#define HAS_BYTE_PRODUCTS 1
#define HAS_WIDE_PRODUCTS 0
#define BLEND(a, b, bits) ((Words)_mm_blend_epi16((__m128i)(a), (__m128i)(b), bits))
#define PIN(vector) __asm__("" : "+x"(vector))
#define PIN_COUNT(count) ((void)0)

BINARY(Bytes, min_bytes, Bytes, __m128i, _mm_min_epu8)
BINARY(Bytes, max_bytes, Bytes, __m128i, _mm_max_epu8)
BINARY(Bytes, add_sat_bytes, Bytes, __m128i, _mm_adds_epu8)
BINARY(Bytes, sub_sat_bytes, Bytes, __m128i, _mm_subs_epu8)
BINARY(Bytes, mean_bytes, Bytes, __m128i, _mm_avg_epu8)
BINARY(Words, distance_sums, Bytes, __m128i, _mm_sad_epu8)
BINARY(Words, min_words, Words, __m128i, _mm_min_epi16)
BINARY(Words, max_words, Words, __m128i, _mm_max_epi16)
UNARY(Words, abs_words, Words, __m128i, _mm_abs_epi16)
BINARY(Words, add_sat_words, Words, __m128i, _mm_adds_epi16)
BINARY(Words, sub_sat_words, Words, __m128i, _mm_subs_epi16)
BINARY(Words, min_unsigned, Words, __m128i, _mm_min_epu16)
BINARY(Words, max_unsigned, Words, __m128i, _mm_max_epu16)
BINARY(Words, add_sat_unsigned, Words, __m128i, _mm_adds_epu16)
BINARY(Words, sub_sat_unsigned, Words, __m128i, _mm_subs_epu16)
BINARY(Words, mean_unsigned, Words, __m128i, _mm_avg_epu16)
BINARY(Words, scale_words, Words, __m128i, _mm_mulhrs_epi16)
BINARY(Words, with_sign, Words, __m128i, _mm_sign_epi16)
BINARY(Ints, dot_pairs, Words, __m128i, _mm_madd_epi16)
BINARY(Ints, min_ints, Ints, __m128i, _mm_min_epi32)
BINARY(Ints, max_ints, Ints, __m128i, _mm_max_epi32)
BINARY(Ints, sum_int_pairs, Ints, __m128i, _mm_hadd_epi32)
BINARY(Floats, max_floats, Floats, __m128, _mm_max_ps)
BINARY(Bytes, pack_bytes, Words, __m128i, _mm_packus_epi16)
BINARY(Words, pack_words, Ints, __m128i, _mm_packs_epi32)
BINARY(Bytes, look_up, Bytes, __m128i, _mm_shuffle_epi8)
UNARY(unsigned, byte_bits, Bytes, __m128i, _mm_movemask_epi8)
UNARY(unsigned, int_bits, Ints, __m128, _mm_movemask_ps)

C266_INLINE Bytes byte_distance(Bytes a, Bytes b)
{
    return sub_sat_bytes(a, b) | sub_sat_bytes(b, a);
}

C266_INLINE Words dot_byte_pairs(Bytes a, Words factors)
{
    return (Words)_mm_maddubs_epi16((__m128i)a, (__m128i)factors);
}

C266_INLINE Words sum_byte_pairs(Bytes a)
{
    return dot_byte_pairs(a, (Words){0} + 0x0101);
}

C266_INLINE Ints sum_word_pairs(Words a)
{
    return dot_pairs(a, (Words){0} + 1);
}

C266_INLINE Longs add_long_products(Longs sums, UInts a, UInts b)
{
    return sums + (Longs)_mm_mul_epu32((__m128i)a, _mm_shuffle_epi32((__m128i)a, 0xb1)) +
           (Longs)_mm_mul_epu32((__m128i)b, _mm_shuffle_epi32((__m128i)b, 0xb1));
}

C266_INLINE Words load_widened(const void *from)
{
    return (Words)_mm_cvtepu8_epi16(_mm_loadu_si64(from));
}

C266_INLINE Words load_widened_signed(const void *from)
{
    return (Words)_mm_cvtepi8_epi16(_mm_loadu_si64(from));
}

/* The shuffle looks only at the sign and the low four bits of an index. */
C266_INLINE Bytes look_up_32(Bytes first, Bytes second, Bytes indices)
{
    return look_up(first, indices + 0x70) | look_up(second, indices - 16);
}

C266_INLINE Words choose(Words mask, Words if_set, Words if_clear)
{
    return (Words)_mm_blendv_epi8((__m128i)if_clear, (__m128i)if_set, (__m128i)mask);
}

C266_INLINE bool any_bit(Words a)
{
    return !_mm_testz_si128((__m128i)a, (__m128i)a);
}
