/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernels that see no samples. */
#include "dsp/analysis/vec128/init.h"
#include "dsp/residual/tables.h"
#include "dsp/vec128.h"

#define LINE_STRIDE 32

static void forward_act(int16_t *const to[3], const int16_t *const from[3], int count)
{
    const int16_t *greens = from[0], *blues = from[1], *reds = from[2];
    int16_t *y = to[0], *cg = to[1], *co = to[2];

    for (ptrdiff_t i = 0; i < count; i += 8) {
        Words blue = load_words(blues + i), orange = load_words(reds + i) - blue;
        Words magenta = blue + (orange >> 1), green = load_words(greens + i) - magenta;

        store_words(y + i, magenta + (green >> 1));
        store_words(cg + i, green);
        store_words(co + i, orange);
    }
}

static void mix(int16_t *to, const int16_t *a, const int16_t *b, const int16_t weights[2], int count)
{
    Pairs factors = spread_factors(all_pairs(weights[0], weights[1]));

    for (ptrdiff_t i = 0; i < count; i += 8)
        store_words(
            to + i,
            narrow_sums(add_products(all_sums(128), pair_up(load_words(a + i), load_words(b + i)), factors), 8));
}

/* A lane holds the products of an eighth of a block, each of two residuals of 12 bits. */
static int64_t dot(const int16_t *a, const int16_t *b, int count)
{
    Sums sums = all_sums(0);
    int64_t sum = 0;
    ptrdiff_t i = 0;

    for (; i + 16 <= count; i += 16) {
        sums.low += dot_pairs(load_words(a + i), load_words(b + i));
        sums.high += dot_pairs(load_words(a + i + 8), load_words(b + i + 8));
    }
    for (; i < count; i++)
        sum += (int64_t)a[i] * b[i];
    UNROLL
    for (int lane = 0; lane < 4; lane++)
        sum += (int64_t)sums.low[lane] + sums.high[lane];
    return sum;
}

/* Eight columns, and the frequencies that are wanted of them. */
typedef struct {
    int16_t *lines;
    int height, kept, shift;
} Strip;

/* The frequencies from first on, step apart, which all depend on the same count rows. */
C266_INLINE void multiply_rows(Strip strip, const Words *rows, int count, int first, int step)
{
    Pairs pairs[8];

    UNROLL
    for (int i = 0; i < count; i += 2)
        pairs[i / 2] = pair_up(rows[i], rows[i + 1]);
    KEEP_ROLLED
    for (ptrdiff_t row = first; row < strip.kept; row += step) {
        const int16_t *basis = c266_dct2_matrix[row * (32 / strip.height)];
        Sums sums = all_sums(1 << strip.shift >> 1);

        UNROLL
        for (int i = 0; i < count; i += 2)
            sums =
                add_products(sums, pairs[i / 2], spread_factors(repeat_pair(load_words(basis + (i & 8)), i / 2 & 3)));
        store_words(strip.lines + row * LINE_STRIDE, narrow_sums(sums, strip.shift));
    }
}

/* Odd frequencies see only the differences of mirrored rows, and even ones their sums, which are left in rows. */
C266_INLINE void fold_rows(Strip strip, Words *rows, int count, int step)
{
    Words differences[16];

    UNROLL
    for (int i = 0; i < count / 2; i++) {
        differences[i] = rows[i] - rows[count - 1 - i];
        rows[i] += rows[count - 1 - i];
    }
    multiply_rows(strip, differences, count / 2, step, 2 * step);
}

/* Sums of eight residuals still fit a word. */
C266_INLINE void transform_strip(Strip strip, const int16_t *residual, ptrdiff_t width)
{
    int folds = strip.height == 4 ? 1 : strip.height == 8 ? 2 : 3;
    Words rows[32];

    UNROLL
    for (int y = 0; y < strip.height; y += 2) {
        rows[y] = load_words(residual + y * width);
        rows[y + 1] = load_words(residual + (y + 1) * width);
    }
    fold_rows(strip, rows, strip.height, 1);
    if (folds > 1)
        fold_rows(strip, rows, strip.height / 2, 2);
    if (folds > 2)
        fold_rows(strip, rows, strip.height / 4, 4);
    multiply_rows(strip, rows, strip.height >> folds, 0, 1 << folds);
}

static void transform_columns(int16_t *lines, const int16_t *residual, const C266ForwardShape *shape)
{
    int shift = c266_forward_column_shift(shape), width = shape->width, height = shape->height,
        kept = shape->kept_height;

    for (ptrdiff_t x = 0; x < width; x += 8) {
        if (height == 4)
            transform_strip((Strip){lines + x, 4, 4, shift}, residual + x, width);
        else if (height == 8)
            transform_strip((Strip){lines + x, 8, 8, shift}, residual + x, width);
        else if (height == 16)
            transform_strip((Strip){lines + x, 16, kept, shift}, residual + x, width);
        else
            transform_strip((Strip){lines + x, 32, kept, shift}, residual + x, width);
    }
}

/* The lowest 4, 8 or 16 frequencies of a matrix, for one line. */
C266_INLINE void transform_line(int16_t *to, const int16_t *line, const int16_t *matrix, int width, int frequencies)
{
    int shift = c266_log2(width) + 6, vectors = frequencies / 4;
    Dots half = start_dots(1 << (shift - 1)), sums[4] = {half, half, half, half};

    UNROLL
    for (int x = 0; x < width; x += 2) {
        Words pair = repeat_pair(load_aligned(line + (x & ~7)), x / 2 & 3);

        UNROLL
        for (int i = 0; i < vectors; i++) {
            sums[i] = add_dots(sums[i], load_aligned(matrix + x * width + 8 * i), pair);
            PIN(sums[i]);
        }
    }
    if (frequencies == 4)
        store_half(to, narrow_sums((Sums){end_dots(sums[0]), end_dots(sums[0])}, shift), 0);
    UNROLL
    for (int i = 1; i < vectors; i += 2)
        store_words(to + 4 * (i - 1), narrow_sums((Sums){end_dots(sums[i - 1]), end_dots(sums[i])}, shift));
}

C266_INLINE void transform_rows(int16_t *to, const int16_t *lines, C266ForwardShape shape,
                                const C266ForwardMatrices *matrices, int width)
{
    const int16_t *matrix = matrices->by_log2_size[c266_log2(width) - 1];

    for (int y = 0; y < shape.kept_height; y++, to += width, lines += LINE_STRIDE) {
        if (width <= 8 || shape.kept_width == 8) {
            transform_line(to, lines, matrix, width, MIN(width, 8));
            continue;
        }
        KEEP_ROLLED
        for (ptrdiff_t x = 0; x < shape.kept_width; x += 16)
            transform_line(to + x, lines, matrix + 2 * x, width, 16);
    }
}

static void forward_transform(int16_t *coefficients, const int16_t *residual, const C266ForwardShape *shape,
                              const C266ForwardMatrices *matrices)
{
    alignas(16) int16_t lines[32 * LINE_STRIDE];

    if (MIN(shape->width, shape->height) < 4) {
        c266_forward_transform(coefficients, residual, shape, matrices);
        return;
    }
    transform_columns(lines, residual, shape);
    switch (shape->width) {
    case 4:
        transform_rows(coefficients, lines, *shape, matrices, 4);
        break;
    case 8:
        transform_rows(coefficients, lines, *shape, matrices, 8);
        break;
    case 16:
        transform_rows(coefficients, lines, *shape, matrices, 16);
        break;
    default:
        transform_rows(coefficients, lines, *shape, matrices, 32);
    }
}

/* By how much the largest magnitude in each column of four rows exceeds the limit. */
C266_INLINE Words column_excess(const int16_t *values, ptrdiff_t stride, Words limit)
{
    Words largest = abs_words(load_words(values));

    UNROLL
    for (int i = 1; i < 4; i++)
        largest = max_unsigned(largest, abs_words(load_words(values + i * stride)));
    return sub_sat_unsigned(largest, limit);
}

static uint64_t groups_above(const int16_t *values, int stride, int width, int height, int limit)
{
    Words limits = all_words(MIN(limit, INT16_MAX));
    uint64_t groups = 0;

    for (ptrdiff_t y = 0; y < height; y += 4) {
        for (ptrdiff_t x = 0; x < width; x += 16) {
            Words left = column_excess(values + y * stride + x, stride, limits);
            Words right = width > 8 ? column_excess(values + y * stride + x + 8, stride, limits) : left;

            /* Saturation keeps what is not zero from becoming so. */
            groups |= (uint64_t)(int_bits((Ints)pack_words((Ints)left, (Ints)right) == 0) ^ 15) << (2 * y + x / 4);
        }
    }
    return groups & UINT64_C(0x0101010101010101) * ((1U << width / 4) - 1);
}

static C266Spectrum spectrum(const int16_t *coefficients, const C266ForwardShape *shape, int low, int high)
{
    bool whole = shape->kept_width == shape->width;
    ptrdiff_t rows = whole ? 1 : shape->kept_height,
              length = whole ? shape->width * shape->kept_height : shape->kept_width;
    Ints sums[4] = {0};
    C266Spectrum result;

    for (ptrdiff_t y = 0; y < rows; y++, coefficients += shape->width) {
        for (ptrdiff_t x = 0; x < length; x += 8) {
            Words magnitudes = min_unsigned(abs_words(load_words(coefficients + x)), all_words(INT16_MAX));
            Words cut = min_words(magnitudes, all_words(low));

            sums[0] += dot_pairs(magnitudes, magnitudes);
            sums[1] += dot_pairs(cut, cut);
            sums[2] += sum_word_pairs(magnitudes - cut);
            sums[3] += sum_word_pairs(sub_sat_unsigned(magnitudes, all_words(high)));
        }
    }
    store_words(&result, (Words)sum_int_pairs(sum_int_pairs(sums[0], sums[1]), sum_int_pairs(sums[2], sums[3])));
    return result;
}

void c266_forward_init_vec128(C266AnalysisDsp *dsp)
{
    dsp->forward_act = forward_act;
    dsp->mix = mix;
    dsp->dot = dot;
    dsp->forward_transform = forward_transform;
    dsp->groups_above = groups_above;
    dsp->spectrum = spectrum;
}
