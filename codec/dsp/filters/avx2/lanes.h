/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Short names for arithmetic on sixteen 16-bit lanes. */
#pragma once

#include "dsp/avx2.h"
#include "dsp/filters/avx2/init.h"

typedef __m256i Lanes;

#define UNROLL _Pragma("GCC unroll 16")
#define KEEP_ROLLED _Pragma("GCC unroll 1")

C266_INLINE Lanes splat(int value)
{
    return _mm256_set1_epi16((short)value);
}

C266_INLINE Lanes add(Lanes a, Lanes b)
{
    return _mm256_add_epi16(a, b);
}

C266_INLINE Lanes sub(Lanes a, Lanes b)
{
    return _mm256_sub_epi16(a, b);
}

C266_INLINE Lanes times(Lanes a, Lanes b)
{
    return _mm256_mullo_epi16(a, b);
}

/* a * b / 32768, rounded. */
C266_INLINE Lanes scale(Lanes a, Lanes b)
{
    return _mm256_mulhrs_epi16(a, b);
}

C266_INLINE Lanes mean(Lanes a, Lanes b)
{
    return _mm256_avg_epu16(a, b);
}

C266_INLINE Lanes smaller(Lanes a, Lanes b)
{
    return _mm256_min_epi16(a, b);
}

C266_INLINE Lanes larger(Lanes a, Lanes b)
{
    return _mm256_max_epi16(a, b);
}

C266_INLINE Lanes equal(Lanes a, Lanes b)
{
    return _mm256_cmpeq_epi16(a, b);
}

C266_INLINE Lanes shift_up(Lanes a, int count)
{
    return _mm256_slli_epi16(a, count);
}

C266_INLINE Lanes shift_down(Lanes a, int count)
{
    return _mm256_srli_epi16(a, count);
}

C266_INLINE Lanes shift_signed(Lanes a, int count)
{
    return _mm256_srai_epi16(a, count);
}

/* By bytes, among each eight lanes. */
C266_INLINE Lanes pick(Lanes table, Lanes selector)
{
    return _mm256_shuffle_epi8(table, selector);
}

/* Brings the last of each four lanes to the first. */
C266_INLINE Lanes last_of_fours(Lanes a)
{
    return _mm256_srli_epi64(a, 48);
}

/* Repeats the first of each four lanes. */
C266_INLINE Lanes first_of_fours(Lanes a)
{
    return pick(a, _mm256_setr_epi64x(0x0100010001000100, 0x0908090809080908, 0x0100010001000100, 0x0908090809080908));
}

C266_INLINE Lanes distance(Lanes a, Lanes b)
{
    return _mm256_abs_epi16(sub(a, b));
}

C266_INLINE Lanes less(Lanes a, Lanes b)
{
    return _mm256_cmpgt_epi16(b, a);
}

C266_INLINE Lanes clamp(Lanes value, Lanes low, Lanes high)
{
    return _mm256_min_epi16(_mm256_max_epi16(value, low), high);
}

C266_INLINE Lanes clamp_sample(Lanes value, int bit_depth)
{
    return clamp(value, _mm256_setzero_si256(), splat((1 << bit_depth) - 1));
}

/* (value + (1 << (shift - 1))) >> shift */
C266_INLINE Lanes round_shift(Lanes value, int shift)
{
    return _mm256_mulhrs_epi16(value, splat(1 << (15 - shift)));
}

C266_INLINE Lanes choose(Lanes mask, Lanes if_set, Lanes if_clear)
{
    return _mm256_blendv_epi8(if_clear, if_set, mask);
}

C266_INLINE bool any(Lanes mask)
{
    return _mm256_movemask_epi8(mask) != 0;
}

C266_INLINE Lanes join(__m128i low, __m128i high)
{
    return _mm256_inserti128_si256(_mm256_castsi128_si256(low), high, 1);
}

C266_INLINE Lanes load_table(const void *from)
{
    return _mm256_broadcastsi128_si256(load_128(from));
}

/* Stores the first count samples, a multiple of 4, or all 16. */
C266_INLINE void store_samples(Sample *to, Lanes value, int count)
{
    __m128i rest = _mm256_castsi256_si128(value);

    if (G_LIKELY(count >= 16)) {
        store_16_samples(to, value);
        return;
    }
    if (count & 8) {
        store_8_samples(to, rest);
        rest = _mm256_extracti128_si256(value, 1);
    }
    if (count & 4)
        store_4_samples(to + (count & 8), rest);
}
