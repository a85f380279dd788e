/* Inverse transforms in AVX2.
 *
 * Both passes are plain matrix products over the frequencies in use, which are few in most blocks. A pair of
 * neighbouring frequencies is broadcast against a row of the matrix, so no pass has to transpose anything. */
#include "dsp/avx2.h"
#include "dsp/residual/init.h"

/* The inputs of a pass: for each pair of frequencies, the two words of each line. */
typedef struct {
    alignas(32) int32_t at[16][64];
} Pairs;

typedef struct {
    const int16_t *matrix;
    int size, pair_count, shift;
} Pass;

C266_INLINE Pass plan_pass(C266TransformType type, int size, int used, int shift)
{
    return (Pass){c266_inverse_matrices[type][c266_log2(size)], size, (used + 1) / 2, shift};
}

C266_INLINE __m256i multiply_add(__m256i sum, __m256i a, __m256i b)
{
    return _mm256_add_epi32(sum, _mm256_madd_epi16(a, b));
}

C266_INLINE __m256i rounding_of(Pass pass)
{
    return _mm256_set1_epi32(1 << (pass.shift - 1));
}

C266_INLINE __m256i narrow(__m256i a, __m256i b, int shift)
{
    return _mm256_packs_epi32(_mm256_srav_epi32(a, _mm256_set1_epi32(shift)),
                              _mm256_srav_epi32(b, _mm256_set1_epi32(shift)));
}

/* Packing works in halves; this gives all of a, then all of b. */
C266_INLINE __m256i narrow_in_order(__m256i a, __m256i b, int shift)
{
    return _mm256_permute4x64_epi64(narrow(a, b, shift), 0xd8);
}

/* Runs of 8 positions for some neighbouring lines. */
typedef struct {
    __m256i at[4][2];
} Sums;

C266_INLINE Sums multiply(int lines, int runs, Pass pass, const Pairs *pairs, int line, int position)
{
    const int16_t *matrix = pass.matrix + 2 * (ptrdiff_t)position;
    Sums sums;

#pragma GCC unroll 4
    for (int i = 0; i < lines; i++)
        sums.at[i][0] = sums.at[i][1] = rounding_of(pass);
    for (int k = 0; k < pass.pair_count; k++, matrix += 2 * (ptrdiff_t)pass.size) {
        __m256i first = load_256(matrix), second = runs == 2 ? load_256(matrix + 16) : first;

#pragma GCC unroll 4
        for (int i = 0; i < lines; i++) {
            __m256i pair = _mm256_set1_epi32(pairs->at[k][line + i]);

            sums.at[i][0] = multiply_add(sums.at[i][0], pair, first);
            sums.at[i][1] = multiply_add(sums.at[i][1], pair, second);
        }
    }
    return sums;
}

C266_INLINE void pair_up_rows(Pairs *pairs, const int16_t *coefficients, ptrdiff_t stride, int width, int height)
{
    for (int y = 0; y < height; y += 2, coefficients += 2 * stride) {
        __m128i has_second = _mm_set1_epi32(y + 1 < height ? -1 : 0);

        for (int x = 0; x < width; x += 8) {
            __m128i first = load_128(coefficients + x),
                    second = _mm_and_si128(load_128(coefficients + stride + x), has_second);

            store_128(&pairs->at[y / 2][x], _mm_unpacklo_epi16(first, second));
            store_128(&pairs->at[y / 2][x + 4], _mm_unpackhi_epi16(first, second));
        }
    }
}

/* Two neighbouring columns come out as the pair that each row needs next. */
C266_INLINE void transform_columns(int runs, Pairs *rows, const Pairs *columns, Pass pass, int count)
{
    __m256i interleave =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15));

    for (int x = 0; x < count; x += 2) {
        for (int y = 0; y < (runs == 2 ? pass.size : 8); y += 16) {
            Sums sums = multiply(2, runs, pass, columns, x, y);

            store_256(&rows->at[x / 2][y],
                      _mm256_shuffle_epi8(narrow(sums.at[0][0], sums.at[1][0], pass.shift), interleave));
            if (runs == 2)
                store_256(&rows->at[x / 2][y + 8],
                          _mm256_shuffle_epi8(narrow(sums.at[0][1], sums.at[1][1], pass.shift), interleave));
        }
    }
}

C266_INLINE void transform_long_rows(int lines, int16_t *residual, const Pairs *rows, Pass pass, int count)
{
    for (int y = 0; y < count; y += lines, residual += (ptrdiff_t)lines * pass.size) {
        for (int x = 0; x < pass.size; x += 16) {
            Sums sums = multiply(lines, 2, pass, rows, y, x);

#pragma GCC unroll 4
            for (ptrdiff_t i = 0; i < lines; i++)
                store_256(residual + i * pass.size + x, narrow_in_order(sums.at[i][0], sums.at[i][1], pass.shift));
        }
    }
}

C266_INLINE void transform_rows_of_8(int16_t *residual, const Pairs *rows, Pass pass, int count)
{
    for (int y = 0; y < count; y += 4, residual += 32) {
        Sums sums = multiply(4, 1, pass, rows, y, 0);

        store_256(residual, narrow_in_order(sums.at[0][0], sums.at[1][0], pass.shift));
        if (count > 2)
            store_256(residual + 16, narrow_in_order(sums.at[2][0], sums.at[3][0], pass.shift));
    }
}

C266_INLINE void transform_rows_of_4(int16_t *residual, const Pairs *rows, Pass pass, int count)
{
    for (int y = 0; y < count; y += 4, residual += 16) {
        __m256i even = rounding_of(pass), odd = even;

        for (ptrdiff_t k = 0; k < pass.pair_count; k++) {
            __m256i matrix = _mm256_broadcastsi128_si256(load_128(pass.matrix + 8 * k));
            __m256i four_rows = _mm256_permute4x64_epi64(_mm256_castsi128_si256(load_128(&rows->at[k][y])), 0x50);

            even = multiply_add(even, _mm256_shuffle_epi32(four_rows, 0x00), matrix);
            odd = multiply_add(odd, _mm256_shuffle_epi32(four_rows, 0x55), matrix);
        }
        store_256(residual, narrow(even, odd, pass.shift));
    }
}

C266_INLINE void transform_rows_of_2(int16_t *residual, const Pairs *rows, Pass pass, int count)
{
    __m256i matrix = _mm256_broadcastq_epi64(_mm_loadu_si64(pass.matrix));

    for (int y = 0; y < count; y += 8, residual += 16) {
        __m256i eight_rows = load_256(&rows->at[0][y]);

        store_256(residual,
                  narrow(multiply_add(rounding_of(pass), _mm256_unpacklo_epi32(eight_rows, eight_rows), matrix),
                         multiply_add(rounding_of(pass), _mm256_unpackhi_epi32(eight_rows, eight_rows), matrix),
                         pass.shift));
    }
}

/* Sub-partitions of one row or column, which are at least 16 long. */
static void transform_single_line(int16_t *residual, const int16_t *coefficients, const C266Transform *transform)
{
    bool column = transform->width == 1;
    int used = column ? transform->used_height : transform->used_width;
    Pairs pairs;

    for (int k = 0; k < used; k += 2)
        pairs.at[k / 2][0] = (uint16_t)coefficients[k] + (k + 1 < used ? coefficients[k + 1] * 0x10000 : 0);
    transform_long_rows(1, residual, &pairs,
                        plan_pass(column ? transform->vertical : transform->horizontal,
                                  transform->width * transform->height, used, 21 - transform->bit_depth),
                        1);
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
    if (height >= 16)
        transform_columns(2, &rows, &columns, down, used_width);
    else
        transform_columns(1, &rows, &columns, down, used_width);

    if (width >= 16 && height >= 4)
        transform_long_rows(4, residual, &rows, across, height);
    else if (width >= 16)
        transform_long_rows(2, residual, &rows, across, height);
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
        __m256i low = _mm256_set1_epi32(64), high = low;

        for (ptrdiff_t i = 0; i < inputs; i += 2) {
            const int8_t *weights = matrix + i * outputs + 2 * output;
            __m256i pair = _mm256_set1_epi32((uint16_t)from[i] + from[i + 1] * 0x10000);

            low = multiply_add(low, pair, _mm256_cvtepi8_epi16(load_128(weights)));
            high = multiply_add(high, pair, _mm256_cvtepi8_epi16(load_128(weights + 16)));
        }
        store_256(to + output, narrow_in_order(low, high, 7));
    }
}

void c266_residual_transforms_avx2(C266ResidualDsp *dsp)
{
    dsp->inverse_transform = inverse_transform;
    dsp->inverse_lfnst = inverse_lfnst;
}
