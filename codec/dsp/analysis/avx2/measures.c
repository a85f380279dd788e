/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/analysis/plain/measures.h"
#include "dsp/analysis/avx2/init.h"
#include "dsp/avx2.h"

C266_INLINE uint32_t sum_lanes(__m256i sums)
{
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));

    half = _mm_add_epi32(half, _mm_unpackhi_epi64(half, half));
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(half, _mm_srli_epi64(half, 32)));
}

C266_INLINE __m256i add_words(__m256i sums, __m256i words)
{
    return _mm256_add_epi32(sums, _mm256_madd_epi16(words, _mm256_set1_epi16(1)));
}

C266_INLINE __m256i load_two_eights(const Sample *first, const Sample *second)
{
    if (sizeof(Sample) == 1)
        return _mm256_cvtepu8_epi16(_mm_unpacklo_epi64(_mm_loadu_si64(first), _mm_loadu_si64(second)));
    return _mm256_set_m128i(load_128(second), load_128(first));
}

/* Sixteen samples in raster order: from one row, or from as many as a narrow block needs. */
C266_INLINE __m256i load_run(C266Samples block, int x, int y, int width)
{
    const Sample *row = const_sample_row(block.data, block.stride, y);

    if (width >= 16)
        return load_16_samples(row + x);
    if (width == 8)
        return load_two_eights(row, const_sample_row(block.data, block.stride, y + 1));

    __m128i rows[4];
    for (int i = 0; i < 4; i++)
        rows[i] = load_4_samples(const_sample_row(block.data, block.stride, y + i));
    return _mm256_set_m128i(_mm_unpacklo_epi64(rows[2], rows[3]), _mm_unpacklo_epi64(rows[0], rows[1]));
}

typedef enum {
    SUM_MAGNITUDES,
    SUM_SQUARES,
    SUM_SQUARES_AND_STORE,
} Summing;

C266_INLINE uint32_t sum_rows(int16_t *residual, C266Samples a, C266Samples b, int width, int height, Summing summing)
{
    __m256i sums = _mm256_setzero_si256();

    for (int y = 0; y < height; y += MAX(16 / width, 1)) {
#pragma GCC unroll 4
        for (int x = 0; x < width; x += 16) {
            __m256i difference = _mm256_sub_epi16(load_run(a, x, y, width), load_run(b, x, y, width));

            if (summing == SUM_SQUARES_AND_STORE)
                store_256(residual + y * width + x, difference);
            sums = summing == SUM_MAGNITUDES ? add_words(sums, _mm256_abs_epi16(difference))
                                             : _mm256_add_epi32(sums, _mm256_madd_epi16(difference, difference));
        }
    }
    return sum_lanes(sums);
}

C266_INLINE uint32_t sum_block(int16_t *residual, C266Samples a, C266Samples b, int width, int height, Summing summing)
{
    switch (width) {
    case 4:
        return sum_rows(residual, a, b, 4, height, summing);
    case 8:
        return sum_rows(residual, a, b, 8, height, summing);
    case 16:
        return sum_rows(residual, a, b, 16, height, summing);
    case 32:
        return sum_rows(residual, a, b, 32, height, summing);
    default:
        return sum_rows(residual, a, b, 64, height, summing);
    }
}

C266_INLINE bool is_too_narrow(int width, int height)
{
    return width < 4 || width * height < 16;
}

/* Two rows at a time, of at least 16 bytes. */
C266_INLINE uint32_t byte_sad(C266Samples a, C266Samples b, int width, int height)
{
    __m256i sums = _mm256_setzero_si256();

    for (int y = 0; y < height; y += 2, a.data += 2 * a.stride, b.data += 2 * b.stride) {
        if (width == 16)
            sums = _mm256_add_epi32(sums,
                                    _mm256_sad_epu8(_mm256_set_m128i(load_128(a.data + a.stride), load_128(a.data)),
                                                    _mm256_set_m128i(load_128(b.data + b.stride), load_128(b.data))));
        for (int x = 0; x + 32 <= width; x += 32) {
            __m256i upper = _mm256_sad_epu8(load_256(a.data + x), load_256(b.data + x));
            __m256i lower = _mm256_sad_epu8(load_256(a.data + a.stride + x), load_256(b.data + b.stride + x));

            sums = _mm256_add_epi32(sums, _mm256_add_epi32(upper, lower));
        }
    }
    return sum_lanes(sums);
}

static uint32_t sad(C266Samples a, C266Samples b, int width, int height)
{
    if (sizeof(Sample) == 1 && width >= 16)
        return width == 16   ? byte_sad(a, b, 16, height)
               : width == 32 ? byte_sad(a, b, 32, height)
                             : byte_sad(a, b, 64, height);
    if (is_too_narrow(width, height))
        return plain_sad(a, b, width, height);
    return sum_block(NULL, a, b, width, height, SUM_MAGNITUDES);
}

static uint32_t sse(C266Samples a, C266Samples b, int width, int height)
{
    if (is_too_narrow(width, height))
        return plain_sse(a, b, width, height);
    return sum_block(NULL, a, b, width, height, SUM_SQUARES);
}

static uint32_t subtract(int16_t *residual, C266Samples source, C266Samples prediction, int width, int height)
{
    if (is_too_narrow(width, height))
        return plain_subtract(residual, source, prediction, width, height);
    return sum_block(residual, source, prediction, width, height, SUM_SQUARES_AND_STORE);
}

C266_INLINE void butterfly(__m256i *a, __m256i *b)
{
    __m256i sum = _mm256_add_epi16(*a, *b);

    *b = _mm256_sub_epi16(*a, *b);
    *a = sum;
}

/* |a + b| + |a - b| is twice the larger magnitude, which saves the last stage and its overflow. */
C266_INLINE __m256i last_stage(__m256i a, __m256i b)
{
    return _mm256_max_epi16(_mm256_abs_epi16(a), _mm256_abs_epi16(b));
}

/* The last two stages along rows, for two vectors whose words pair up 4 and then 2 apart. */
C266_INLINE __m256i finish_rows(__m256i a, __m256i b)
{
    __m256i low = _mm256_unpacklo_epi32(a, b), high = _mm256_unpackhi_epi32(a, b);

    butterfly(&low, &high);
    return last_stage(_mm256_unpacklo_epi64(low, high), _mm256_unpackhi_epi64(low, high));
}

/* Adds half the sum of magnitudes of the 8x8 transform in each half of the rows. */
C266_INLINE __m256i add_hadamard_8(__m256i sums, __m256i rows[8])
{
#pragma GCC unroll 3
    for (int step = 1; step < 8; step *= 2) {
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) {
            if (!(i & step))
                butterfly(&rows[i], &rows[i + step]);
        }
    }
#pragma GCC unroll 4
    for (int i = 0; i < 8; i += 2) {
        __m256i low = _mm256_unpacklo_epi16(rows[i], rows[i + 1]), high = _mm256_unpackhi_epi16(rows[i], rows[i + 1]);

        butterfly(&low, &high);
        sums = add_words(sums, finish_rows(low, high));
    }
    return sums;
}

static uint32_t wide_satd(C266Samples a, C266Samples b, int width, int height)
{
    __m256i sums = _mm256_setzero_si256(), rows[8];

    for (int y = 0; y < height; y += 8) {
        for (int x = 0; x < width; x += 16) {
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++)
                rows[i] = _mm256_sub_epi16(load_run(a, x, y + i, 16), load_run(b, x, y + i, 16));
            sums = add_hadamard_8(sums, rows);
        }
    }
    return sum_lanes(sums) / 2;
}

static uint32_t narrow_satd(C266Samples a, C266Samples b, int height)
{
    __m256i sums = _mm256_setzero_si256(), rows[8];

    for (int y = 0; y < height; y += 8) {
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++)
            rows[i] = _mm256_zextsi128_si256(_mm_sub_epi16(load_8_samples(const_sample_row(a.data, a.stride, y + i)),
                                                           load_8_samples(const_sample_row(b.data, b.stride, y + i))));
        sums = add_hadamard_8(sums, rows);
    }
    return sum_lanes(sums) / 2;
}

static uint32_t small_satd(C266Samples a, C266Samples b, int width, int height)
{
    __m256i sums = _mm256_setzero_si256(), rows[4];

    for (int y = 0; y < height; y += 4) {
        for (int x = 0; x < width; x += 4) {
#pragma GCC unroll 4
            for (int i = 0; i < 4; i++)
                rows[i] = _mm256_zextsi128_si256(
                    _mm_sub_epi16(load_4_samples(const_sample_row(a.data, a.stride, y + i) + x),
                                  load_4_samples(const_sample_row(b.data, b.stride, y + i) + x)));
            butterfly(&rows[0], &rows[1]);
            butterfly(&rows[2], &rows[3]);
            butterfly(&rows[0], &rows[2]);
            butterfly(&rows[1], &rows[3]);
            sums = add_words(
                sums, finish_rows(_mm256_unpacklo_epi16(rows[0], rows[1]), _mm256_unpacklo_epi16(rows[2], rows[3])));
        }
    }
    return sum_lanes(sums);
}

static uint32_t satd(C266Samples a, C266Samples b, int width, int height)
{
    if (width < 8 || height < 8)
        return small_satd(a, b, width, height);
    return width == 8 ? narrow_satd(a, b, height) : wide_satd(a, b, width, height);
}

C266_INLINE C266Gradients sum_gradients(C266Samples block, int width, int height)
{
    C266Samples right = {block.data + sizeof(Sample), block.stride};
    __m256i zero = _mm256_setzero_si256(), sums[3] = {zero, zero, zero};

    for (int y = 0; y < height; y += MAX(16 / width, 1)) {
        for (int x = 0; x < width; x += 16) {
            __m256i falling = _mm256_sub_epi16(load_run(right, x, y + 1, width), load_run(block, x, y, width));
            __m256i rising = _mm256_sub_epi16(load_run(block, x, y + 1, width), load_run(right, x, y, width));

            sums[0] = _mm256_add_epi32(sums[0], _mm256_madd_epi16(falling, falling));
            sums[1] = _mm256_add_epi32(sums[1], _mm256_madd_epi16(rising, rising));
            sums[2] = _mm256_add_epi32(sums[2], _mm256_madd_epi16(falling, rising));
        }
    }
    return (C266Gradients){sum_lanes(sums[0]), sum_lanes(sums[1]), (int32_t)sum_lanes(sums[2])};
}

static C266Gradients gradients(C266Samples block, int width, int height)
{
    if (width < 16)
        return width == 4 ? sum_gradients(block, 4, height) : sum_gradients(block, 8, height);
    return width == 16 ? sum_gradients(block, 16, height) : sum_gradients(block, 32, height);
}

void C266_TEMPLATE(c266_measures_init_avx2)(C266AnalysisDsp *dsp)
{
    dsp->sad = sad;
    dsp->sse = sse;
    dsp->satd = satd;
    dsp->gradients = gradients;
    dsp->subtract = subtract;
}
