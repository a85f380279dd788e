/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/output/parts.h"

#include <immintrin.h>

#define STEP 32

/* Unpacking works within lanes, so groups of four samples are dealt to the lanes in turn. */
C266_INLINE __m256i load_dealt(const uint8_t *from)
{
    return _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i *)from),
                                       _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
}

C266_INLINE void store_interleaved(uint8_t *to, __m256i a, __m256i b, __m256i c, __m256i d)
{
    __m256i ab_low = _mm256_unpacklo_epi8(a, b), ab_high = _mm256_unpackhi_epi8(a, b);
    __m256i cd_low = _mm256_unpacklo_epi8(c, d), cd_high = _mm256_unpackhi_epi8(c, d);

    _mm256_storeu_si256((__m256i *)to, _mm256_unpacklo_epi16(ab_low, cd_low));
    _mm256_storeu_si256((__m256i *)to + 1, _mm256_unpackhi_epi16(ab_low, cd_low));
    _mm256_storeu_si256((__m256i *)to + 2, _mm256_unpacklo_epi16(ab_high, cd_high));
    _mm256_storeu_si256((__m256i *)to + 3, _mm256_unpackhi_epi16(ab_high, cd_high));
}

static void pack(uint8_t *to, ptrdiff_t to_stride, const uint8_t *const planes[3], ptrdiff_t stride, int width,
                 int height, bool filler_first)
{
    const __m256i filler = _mm256_set1_epi8(-1);

    if (width < STEP) {
        c266_pack_plain(to, to_stride, planes, stride, width, height, filler_first);
        return;
    }
    for (int y = 0; y < height; y++, to += to_stride) {
        const uint8_t *first = planes[0] + y * stride, *second = planes[1] + y * stride,
                      *third = planes[2] + y * stride;

        for (int next = 0; next < width; next += STEP) {
            int x = MIN(next, width - STEP); /* the last step overlaps the one before */
            __m256i a = load_dealt(first + x), b = load_dealt(second + x), c = load_dealt(third + x);

            if (filler_first)
                store_interleaved(to + 4 * x, filler, a, b, c);
            else
                store_interleaved(to + 4 * x, a, b, c, filler);
        }
    }
}

void c266_output_init_avx2(C266OutputDsp *dsp, G_GNUC_UNUSED int bit_depth)
{
    dsp->pack = pack;
}
