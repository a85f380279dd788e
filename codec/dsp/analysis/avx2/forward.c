/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* These kernels see no samples, so one size serves. */
#define C266_SAMPLE_BITS 16

#include "dsp/analysis/avx2/init.h"
#include "dsp/avx2.h"
#include "dsp/residual/tables.h"

#define LINE_STRIDE 32

static void forward_act(int16_t *const to[3], const int16_t *const from[3], int count)
{
    for (int i = 0; i < count; i += 16) {
        __m256i blue = load_256(from[1] + i), orange = _mm256_sub_epi16(load_256(from[2] + i), blue);
        __m256i magenta = _mm256_add_epi16(blue, _mm256_srai_epi16(orange, 1));
        __m256i green = _mm256_sub_epi16(load_256(from[0] + i), magenta);

        store_256(to[0] + i, _mm256_add_epi16(magenta, _mm256_srai_epi16(green, 1)));
        store_256(to[1] + i, green);
        store_256(to[2] + i, orange);
    }
}

C266_INLINE __m256i broadcast_pair(const int16_t *words)
{
    int32_t pair;

    memcpy(&pair, words, sizeof pair);
    return _mm256_set1_epi32(pair);
}

/* As __m256i, whose lanes have 64 bits, gcc copies each running sum in every round. */
typedef int32_t Sums __attribute__((vector_size(32)));

C266_INLINE Sums multiply_add(Sums sums, __m256i a, __m256i b)
{
    return sums + (Sums)_mm256_madd_epi16(a, b);
}

C266_INLINE __m256i narrow(Sums low, Sums high, int shift)
{
    return _mm256_packs_epi32((__m256i)(low >> shift), (__m256i)(high >> shift));
}

static void mix(int16_t *to, const int16_t *a, const int16_t *b, const int16_t weights[2], int count)
{
    __m256i factors = broadcast_pair(weights);
    Sums half = (Sums)_mm256_set1_epi32(128);

    for (int i = 0; i < count; i += 16) {
        Sums low = multiply_add(half, _mm256_unpacklo_epi16(load_256(a + i), load_256(b + i)), factors);
        Sums high = multiply_add(half, _mm256_unpackhi_epi16(load_256(a + i), load_256(b + i)), factors);

        store_256(to + i, narrow(low, high, 8));
    }
}

/* A lane holds the products of an eighth of a block, each of two residuals of 12 bits. */
static int64_t dot(const int16_t *a, const int16_t *b, int count)
{
    Sums sums = {0};
    int64_t sum = 0;
    int i = 0;

    for (; i + 16 <= count; i += 16)
        sums = multiply_add(sums, load_256(a + i), load_256(b + i));
    for (; i < count; i++)
        sum += (int64_t)a[i] * b[i];
    for (i = 0; i < 8; i++)
        sum += sums[i];
    return sum;
}

/* Sixteen columns. Even frequencies see only the sums of mirrored rows, and odd ones their differences. */
C266_INLINE void transform_strip(int16_t *lines, const int16_t *residual, const C266ForwardShape *shape, int height)
{
    int shift = c266_forward_column_shift(shape), width = shape->width, kept = shape->kept_height;
    Sums half = (Sums)_mm256_set1_epi32(1 << shift >> 1);
    __m256i folded[2][8][2];

    for (int pair = 0; pair < height / 4; pair++) {
        const int16_t *upper = residual + 2 * pair * width, *lower = residual + (height - 1 - 2 * pair) * width;
        __m256i first = load_256(upper), second = load_256(upper + width);
        __m256i last = load_256(lower), before_last = load_256(lower - width);
        __m256i sums[2] = {_mm256_add_epi16(first, last), _mm256_add_epi16(second, before_last)};
        __m256i differences[2] = {_mm256_sub_epi16(first, last), _mm256_sub_epi16(second, before_last)};

        folded[0][pair][0] = _mm256_unpacklo_epi16(sums[0], sums[1]);
        folded[0][pair][1] = _mm256_unpackhi_epi16(sums[0], sums[1]);
        folded[1][pair][0] = _mm256_unpacklo_epi16(differences[0], differences[1]);
        folded[1][pair][1] = _mm256_unpackhi_epi16(differences[0], differences[1]);
    }
    for (int row = 0; row < kept; row++) {
        const int16_t *basis = c266_dct2_matrix[row * (32 / height)];
        Sums low = half, high = half;

#pragma GCC unroll 8
        for (int pair = 0; pair < height / 4; pair++) {
            __m256i factors = broadcast_pair(basis + 2 * pair);

            low = multiply_add(low, folded[row & 1][pair][0], factors);
            high = multiply_add(high, folded[row & 1][pair][1], factors);
        }
        store_256(lines + row * LINE_STRIDE, narrow(low, high, shift));
    }
}

static void transform_columns(int16_t *lines, const int16_t *residual, const C266ForwardShape *shape)
{
    for (int x = 0; x < shape->width; x += 16) {
        if (shape->height == 4)
            transform_strip(lines + x, residual + x, shape, 4);
        else if (shape->height == 8)
            transform_strip(lines + x, residual + x, shape, 8);
        else if (shape->height == 16)
            transform_strip(lines + x, residual + x, shape, 16);
        else
            transform_strip(lines + x, residual + x, shape, 32);
    }
}

/* Eight frequencies of four lines. Rows of 4 are stored too long, and overwritten by the next. */
C266_INLINE void transform_lines(int16_t *to, const int16_t *lines, const int16_t *matrix, int width)
{
    int shift = c266_log2(width) + 6;
    Sums half = (Sums)_mm256_set1_epi32(1 << (shift - 1)), sums[4] = {half, half, half, half};

#pragma GCC unroll 4
    for (int x = 0; x < width; x += 2) {
        __m256i basis = load_256(matrix + x * width);

#pragma GCC unroll 4
        for (int i = 0; i < 4; i++)
            sums[i] = multiply_add(sums[i], broadcast_pair(lines + i * LINE_STRIDE + x), basis);
    }
#pragma GCC unroll 2
    for (int i = 0; i < 4; i += 2) {
        __m256i packed = _mm256_permute4x64_epi64(narrow(sums[i], sums[i + 1], shift), 0xd8);

        store_128(to + i * width, _mm256_castsi256_si128(packed));
        store_128(to + (i + 1) * width, _mm256_extracti128_si256(packed, 1));
    }
}

C266_INLINE void transform_rows(int16_t *to, const int16_t *lines, const C266ForwardShape *shape,
                                const C266ForwardMatrices *matrices, int width)
{
    const int16_t *matrix = matrices->by_log2_size[c266_log2(width) - 1];

    for (int y = 0; y < shape->kept_height; y += 4) {
        for (int x = 0; x < shape->kept_width; x += 8)
            transform_lines(to + y * width + x, lines + y * LINE_STRIDE, matrix + 2 * x, width);
    }
}

static void forward_transform(int16_t *coefficients, const int16_t *residual, const C266ForwardShape *shape,
                              const C266ForwardMatrices *matrices)
{
    alignas(32) int16_t lines[32 * LINE_STRIDE];

    if (shape->width < 4 || shape->height < 4) {
        c266_forward_transform(coefficients, residual, shape, matrices);
        return;
    }
    transform_columns(lines, residual, shape);
    if (shape->width == 4)
        transform_rows(coefficients, lines, shape, matrices, 4);
    else if (shape->width == 8)
        transform_rows(coefficients, lines, shape, matrices, 8);
    else if (shape->width == 16)
        transform_rows(coefficients, lines, shape, matrices, 16);
    else
        transform_rows(coefficients, lines, shape, matrices, 32);
}

static uint64_t groups_above(const int16_t *values, int stride, int width, int height, int limit)
{
    __m256i limits = _mm256_set1_epi16((int16_t)MIN(limit, INT16_MAX));
    uint64_t groups = 0;

    for (int y = 0; y < height; y += 4) {
        for (int x = 0; x < width; x += 16) {
            __m256i largest = _mm256_setzero_si256();

#pragma GCC unroll 4
            for (int i = 0; i < 4; i++)
                largest = _mm256_max_epu16(largest, _mm256_abs_epi16(load_256(values + (y + i) * stride + x)));

            __m256i quiet = _mm256_cmpeq_epi64(_mm256_subs_epu16(largest, limits), _mm256_setzero_si256());
            groups |= (uint64_t)(_mm256_movemask_pd(_mm256_castsi256_pd(quiet)) ^ 15) << (2 * y + x / 4);
        }
    }
    return groups & UINT64_C(0x0101010101010101) * ((1U << width / 4) - 1);
}

C266_INLINE void add_to_spectrum(Sums sums[4], __m256i coefficients, int low, int high)
{
    __m256i magnitudes = _mm256_min_epu16(_mm256_abs_epi16(coefficients), _mm256_set1_epi16(INT16_MAX));
    __m256i cut = _mm256_min_epu16(magnitudes, _mm256_set1_epi16((int16_t)low)), ones = _mm256_set1_epi16(1);

    sums[0] = multiply_add(sums[0], magnitudes, magnitudes);
    sums[1] = multiply_add(sums[1], cut, cut);
    sums[2] = multiply_add(sums[2], _mm256_sub_epi16(magnitudes, cut), ones);
    sums[3] = multiply_add(sums[3], _mm256_subs_epu16(magnitudes, _mm256_set1_epi16((int16_t)high)), ones);
}

static C266Spectrum spectrum(const int16_t *coefficients, const C266ForwardShape *shape, int low, int high)
{
    Sums sums[4] = {{0}};
    int width = shape->width, count = width * shape->kept_height;
    C266Spectrum result;

    if (shape->kept_width == 8) {
        for (int i = 0; i < count; i += 2 * width)
            add_to_spectrum(sums, _mm256_set_m128i(load_128(coefficients + i + width), load_128(coefficients + i)), low,
                            high);
    } else {
        for (int i = 0, step = shape->kept_width < width ? width : 16; i < count; i += step)
            add_to_spectrum(sums, load_256(coefficients + i), low, high);
    }

    __m256i halves = _mm256_hadd_epi32(_mm256_hadd_epi32((__m256i)sums[0], (__m256i)sums[1]),
                                       _mm256_hadd_epi32((__m256i)sums[2], (__m256i)sums[3]));
    store_128(&result, _mm_add_epi32(_mm256_castsi256_si128(halves), _mm256_extracti128_si256(halves, 1)));
    return result;
}

void c266_forward_init_avx2(C266AnalysisDsp *dsp)
{
    dsp->forward_act = forward_act;
    dsp->mix = mix;
    dsp->dot = dot;
    dsp->forward_transform = forward_transform;
    dsp->groups_above = groups_above;
    dsp->spectrum = spectrum;
}
