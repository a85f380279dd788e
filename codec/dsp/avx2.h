/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Loads and stores that let one AVX2 template work on 16-bit lanes, whatever the sample size.
 * The stores expect values that are already clipped to the bit depth. */
#pragma once

#include <immintrin.h>

#include "dsp/template.h"

C266_INLINE __m256i load_256(const void *from)
{
    return _mm256_loadu_si256((const __m256i *)from);
}

C266_INLINE __m128i load_128(const void *from)
{
    return _mm_loadu_si128((const __m128i *)from);
}

C266_INLINE void store_256(void *to, __m256i value)
{
    _mm256_storeu_si256((__m256i *)to, value);
}

C266_INLINE void store_128(void *to, __m128i value)
{
    _mm_storeu_si128((__m128i *)to, value);
}

C266_INLINE __m256i load_16_samples(const Sample *from)
{
    return sizeof(Sample) == 1 ? _mm256_cvtepu8_epi16(load_128(from)) : load_256(from);
}

C266_INLINE __m128i load_8_samples(const Sample *from)
{
    return sizeof(Sample) == 1 ? _mm_cvtepu8_epi16(_mm_loadu_si64(from)) : load_128(from);
}

C266_INLINE __m128i load_4_samples(const Sample *from)
{
    int32_t bytes;

    if (sizeof(Sample) == 2)
        return _mm_loadu_si64(from);
    memcpy(&bytes, from, sizeof bytes);
    return _mm_cvtepu8_epi16(_mm_cvtsi32_si128(bytes));
}

C266_INLINE void store_16_samples(Sample *to, __m256i value)
{
    if (sizeof(Sample) == 1)
        store_128(to, _mm_packus_epi16(_mm256_castsi256_si128(value), _mm256_extracti128_si256(value, 1)));
    else
        store_256(to, value);
}

C266_INLINE void store_8_samples(Sample *to, __m128i value)
{
    if (sizeof(Sample) == 1)
        _mm_storeu_si64(to, _mm_packus_epi16(value, value));
    else
        store_128(to, value);
}

C266_INLINE void store_4_samples(Sample *to, __m128i value)
{
    if (sizeof(Sample) == 2) {
        _mm_storeu_si64(to, value);
        return;
    }
    int32_t bytes = _mm_cvtsi128_si32(_mm_packus_epi16(value, value));
    memcpy(to, &bytes, sizeof bytes);
}
