/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inverse transforms in AVX2.
 *
 * Both passes are matrix products over the frequencies in use, which are few in most blocks. A pair of frequencies is
 * broadcast against a row of the matrix, so no pass has to transpose anything. */
#include "dsp/avx2.h"
#include "dsp/residual/avx2/init.h"

/* The inputs of a pass: for each pair of frequencies, in the matrices' order, the two words of each line. */
typedef struct {
    alignas(32) int32_t at[17][64]; /* the last row is only pointed at */
} Pairs;

typedef struct {
    const int16_t *matrix;
    int size, pair_count, shift;
} Pass;

/* How one step of a pass covers the positions of a line. */
typedef enum {
    ONE_RUN,      /* 8 positions */
    TWO_RUNS,     /* 16 positions */
    MIRRORED_RUNS /* 8 positions and the 8 that mirror them: in the DCT-II, only odd frequencies change sign */
} Cover;

/* With __m256i, whose lanes are 64 bits wide, gcc copies every accumulator in every round of a loop. */
typedef int32_t Lanes __attribute__((vector_size(32)));

C266_INLINE Pass plan_pass(C266TransformType type, int size, int used, int shift)
{
    return (Pass){c266_inverse_matrices[type][c266_log2(size)], size, (used + 3) / 4 * 2, shift};
}

C266_INLINE Lanes products(__m256i a, __m256i b)
{
    return (Lanes)_mm256_madd_epi16(a, b);
}

C266_INLINE __m256i broadcast(const int32_t *pair)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): it supposes a block without coefficients */
    return _mm256_set1_epi32(*pair);
}

C266_INLINE Lanes rounding_of(int shift)
{
    return (Lanes)_mm256_set1_epi32(1 << (shift - 1));
}

C266_INLINE __m256i narrow(Lanes a, Lanes b, int shift)
{
    __m256i shifts = _mm256_set1_epi32(shift);

    return _mm256_packs_epi32(_mm256_srav_epi32((__m256i)a, shifts), _mm256_srav_epi32((__m256i)b, shifts));
}

/* Packing works in halves; this gives all of a, then all of b. */
C266_INLINE __m256i narrow_in_order(Lanes a, Lanes b, int shift)
{
    return _mm256_permute4x64_epi64(narrow(a, b, shift), 0xd8);
}

/* The runs of one step for some neighbouring lines. A mirrored run is backwards. */
typedef struct {
    Lanes at[4][2];
} Sums;

C266_INLINE Sums multiply(int lines, Cover cover, Pass pass, const int32_t *pairs, int position)
{
    const int16_t *matrix = pass.matrix + 2 * position;
    int rows = cover == MIRRORED_RUNS ? 2 : 1, to_second = cover == MIRRORED_RUNS ? 2 * pass.size : 16;
    const int32_t *end = pairs + 64 * pass.pair_count;
    Sums sums;

#pragma GCC unroll 4
    for (int i = 0; i < lines; i++) {
        sums.at[i][0] = rounding_of(pass.shift);
        sums.at[i][1] = cover == MIRRORED_RUNS ? (Lanes){0} : sums.at[i][0];
    }
    do {
        __m256i first = load_256(matrix), second = cover == ONE_RUN ? first : load_256(matrix + to_second);

#pragma GCC unroll 4
        for (int i = 0; i < lines; i++) {
            sums.at[i][0] += products(broadcast(pairs + i), first);
            sums.at[i][1] += products(broadcast(pairs + 64 * (rows - 1) + i), second);
        }
        matrix += 2 * rows * pass.size;
        pairs += 64 * rows;
    } while (pairs < end);
    if (cover != MIRRORED_RUNS)
        return sums;
#pragma GCC unroll 4
    for (int i = 0; i < lines; i++) {
        Lanes even = sums.at[i][0], odd = sums.at[i][1];

        sums.at[i][0] = even + odd;
        sums.at[i][1] = even - odd;
    }
    return sums;
}

/* Where a pass's steps end, and how far apart they start. */
C266_INLINE int end_of_steps(Cover cover, Pass pass)
{
    return cover == ONE_RUN ? 8 : cover == TWO_RUNS ? pass.size : pass.size / 2;
}

C266_INLINE int step_of(Cover cover)
{
    return cover == TWO_RUNS ? 16 : 8;
}

C266_INLINE __m128i load_row_if(bool used, const int16_t *row)
{
    return _mm_and_si128(load_128(row), _mm_set1_epi32(-used));
}

C266_INLINE void pair_up_rows(Pairs *pairs, const int16_t *coefficients, ptrdiff_t stride, int width, int height)
{
    for (int y = 0; y < height; y += 4, coefficients += 4 * stride) {
        for (int x = 0; x < width; x += 8) {
#pragma GCC unroll 2
            for (int odd = 0; odd < 2; odd++) {
                __m128i first = load_row_if(y + odd < height, coefficients + odd * stride + x);
                __m128i second = load_row_if(y + odd + 2 < height, coefficients + (odd + 2) * stride + x);

                store_128(&pairs->at[y / 2 + odd][x], _mm_unpacklo_epi16(first, second));
                store_128(&pairs->at[y / 2 + odd][x + 4], _mm_unpackhi_epi16(first, second));
            }
        }
    }
}

C266_INLINE __m256i pair_up_columns(const Sums *sums, int odd, int run, int shift)
{
    __m128i interleave = _mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15);

    return _mm256_shuffle_epi8(narrow(sums->at[odd][run], sums->at[odd + 2][run], shift),
                               _mm256_broadcastsi128_si256(interleave));
}

/* Four neighbouring columns come out as the two pairs that each row needs next. */
C266_INLINE void transform_columns(Cover cover, Pairs *rows, const Pairs *columns, Pass pass, int count)
{
    __m256i backwards = _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0);

    for (int x = 0; x < count; x += 4) {
        for (int y = 0; y < end_of_steps(cover, pass); y += step_of(cover)) {
            Sums sums = multiply(4, cover, pass, &columns->at[0][x], y);

#pragma GCC unroll 2
            for (int odd = 0; odd < 2; odd++) {
                int32_t *to = rows->at[x / 2 + odd];

                store_256(to + y, pair_up_columns(&sums, odd, 0, pass.shift));
                if (cover == TWO_RUNS)
                    store_256(to + y + 8, pair_up_columns(&sums, odd, 1, pass.shift));
                else if (cover == MIRRORED_RUNS)
                    store_256(to + pass.size - 8 - y,
                              _mm256_permutevar8x32_epi32(pair_up_columns(&sums, odd, 1, pass.shift), backwards));
            }
        }
    }
}

C266_INLINE void store_mirrored(int16_t *row, int size, int x, __m256i runs)
{
    __m128i backwards = _mm_setr_epi8(14, 15, 12, 13, 10, 11, 8, 9, 6, 7, 4, 5, 2, 3, 0, 1);
    __m128i forwards = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);

    runs = _mm256_shuffle_epi8(runs, _mm256_setr_m128i(forwards, backwards));
    store_128(row + x, _mm256_castsi256_si128(runs));
    store_128(row + size - 8 - x, _mm256_extracti128_si256(runs, 1));
}

C266_INLINE void transform_long_rows(int lines, Cover cover, int16_t *residual, const Pairs *rows, Pass pass, int count)
{
    for (int y = 0; y < count; y += lines, residual += lines * pass.size) {
        for (int x = 0; x < end_of_steps(cover, pass); x += step_of(cover)) {
            Sums sums = multiply(lines, cover, pass, &rows->at[0][y], x);

#pragma GCC unroll 4
            for (int i = 0; i < lines; i++) {
                __m256i runs = narrow_in_order(sums.at[i][0], sums.at[i][1], pass.shift);

                if (cover == MIRRORED_RUNS)
                    store_mirrored(residual + i * pass.size, pass.size, x, runs);
                else
                    store_256(residual + i * pass.size + x, runs);
            }
        }
    }
}

C266_INLINE void transform_rows_of_8(int16_t *residual, const Pairs *rows, Pass pass, int count)
{
    for (int y = 0; y < count; y += 4, residual += 32) {
        Sums sums = multiply(4, ONE_RUN, pass, &rows->at[0][y], 0);

        store_256(residual, narrow_in_order(sums.at[0][0], sums.at[1][0], pass.shift));
        if (count > 2)
            store_256(residual + 16, narrow_in_order(sums.at[2][0], sums.at[3][0], pass.shift));
    }
}

C266_INLINE void transform_rows_of_4(int16_t *residual, const Pairs *rows, Pass pass, int count)
{
    for (int y = 0; y < count; y += 4, residual += 16) {
        Lanes first = rounding_of(pass.shift), second = first;

#pragma GCC unroll 2
        for (int k = 0; k < 2; k++) {
            __m256i matrix = _mm256_broadcastsi128_si256(load_128(pass.matrix + 8 * k));
            __m256i four_rows = _mm256_permute4x64_epi64(_mm256_castsi128_si256(load_128(&rows->at[k][y])), 0x50);

            first += products(_mm256_shuffle_epi32(four_rows, 0x00), matrix);
            second += products(_mm256_shuffle_epi32(four_rows, 0x55), matrix);
        }
        store_256(residual, narrow(first, second, pass.shift));
    }
}

C266_INLINE void transform_rows_of_2(int16_t *residual, const Pairs *rows, Pass pass, int count)
{
    for (int y = 0; y < count; y += 8, residual += 16) {
        Lanes first = rounding_of(pass.shift), second = first;

        for (int k = 0; k < 2; k++) {
            __m256i matrix = _mm256_broadcastq_epi64(_mm_loadu_si64(pass.matrix + 4 * k));
            __m256i eight_rows = load_256(&rows->at[k][y]);

            first += products(_mm256_unpacklo_epi32(eight_rows, eight_rows), matrix);
            second += products(_mm256_unpackhi_epi32(eight_rows, eight_rows), matrix);
        }
        store_256(residual, narrow(first, second, pass.shift));
    }
}

/* Sub-partitions of one row or column, which are at least 16 long. */
static void transform_single_line(int16_t *residual, const int16_t *coefficients, const C266Transform *transform)
{
    bool column = transform->width == 1;
    int used = column ? transform->used_height : transform->used_width;
    Pass pass = plan_pass(column ? transform->vertical : transform->horizontal, transform->width * transform->height,
                          used, 21 - transform->bit_depth);
    int16_t line[32] = {0};
    Pairs pairs;

    memcpy(line, coefficients, used * sizeof *line);
    for (int k = 0; k < pass.pair_count; k++)
        pairs.at[k][0] = (uint16_t)line[2 * k - k % 2] + line[2 * k - k % 2 + 2] * 0x10000;
    transform_long_rows(1, TWO_RUNS, residual, &pairs, pass, 1);
}

static void spread_lone_dc(int16_t *residual, int coefficient, int count, int shift)
{
    __m256i value = _mm256_set1_epi16((int16_t)((((coefficient + 1) >> 1) * 64 + (1 << (shift - 1))) >> shift));

    for (int i = 0; i < count; i += 16)
        store_256(residual + i, value);
}

static void inverse_transform(int16_t *residual, const int16_t *coefficients, const C266Transform *transform)
{
    int width = transform->width, height = transform->height, shift = 20 - transform->bit_depth;
    int used_width = transform->used_width, used_height = transform->used_height;
    Pairs columns, rows;

    if (width == 1 || height == 1) {
        transform_single_line(residual, coefficients, transform);
        return;
    }
    if (used_width * used_height == 1 && transform->horizontal == C266_DCT2 && transform->vertical == C266_DCT2) {
        spread_lone_dc(residual, coefficients[0], width * height, shift);
        return;
    }

    Pass down = plan_pass(transform->vertical, height, used_height, 7);
    Pass across = plan_pass(transform->horizontal, width, used_width, shift);

    pair_up_rows(&columns, coefficients, MIN(width, 32), used_width, used_height);
    if (height < 16)
        transform_columns(ONE_RUN, &rows, &columns, down, used_width);
    else if (transform->vertical == C266_DCT2)
        transform_columns(MIRRORED_RUNS, &rows, &columns, down, used_width);
    else
        transform_columns(TWO_RUNS, &rows, &columns, down, used_width);

    if (width >= 16 && height < 4)
        transform_long_rows(2, TWO_RUNS, residual, &rows, across, height);
    else if (width >= 16 && transform->horizontal == C266_DCT2)
        transform_long_rows(4, MIRRORED_RUNS, residual, &rows, across, height);
    else if (width >= 16)
        transform_long_rows(4, TWO_RUNS, residual, &rows, across, height);
    else if (width == 8)
        transform_rows_of_8(residual, &rows, across, height);
    else if (width == 4)
        transform_rows_of_4(residual, &rows, across, height);
    else
        transform_rows_of_2(residual, &rows, across, height);
}

static void inverse_lfnst(int16_t *to, const int16_t *from, const int8_t *matrix, int inputs, int outputs)
{
    for (ptrdiff_t output = 0; output < outputs; output += 16) {
        Lanes low = rounding_of(7), high = low;

        for (ptrdiff_t i = 0; i < inputs; i += 2) {
            const int8_t *weights = matrix + i * outputs + 2 * output;
            __m256i pair = _mm256_set1_epi32((uint16_t)from[i] + from[i + 1] * 0x10000);

            low += products(pair, _mm256_cvtepi8_epi16(load_128(weights)));
            high += products(pair, _mm256_cvtepi8_epi16(load_128(weights + 16)));
        }
        store_256(to + output, narrow_in_order(low, high, 7));
    }
}

void c266_residual_transforms_avx2(C266ResidualDsp *dsp)
{
    dsp->inverse_transform = inverse_transform;
    dsp->inverse_lfnst = inverse_lfnst;
}
