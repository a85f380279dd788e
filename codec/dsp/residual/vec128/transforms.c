/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Inverse transforms.
 *
 * Both passes are matrix products over the frequencies in use, which are few in most blocks. A pair of frequencies is
 * repeated against a row of the matrix, so no pass has to transpose anything. Lines go two at a time. */
#include "dsp/residual/vec128/init.h"
#include "dsp/vec128.h"

#define MAX_LINES 64

/* The inputs of a pass: for each pair of frequencies, in the matrices' order, the two words of each line. */
typedef struct {
    alignas(16) int32_t at[17][MAX_LINES]; /* the last row is only pointed at */
} Frequencies;

typedef struct {
    const int16_t *matrix;
    ptrdiff_t size, pair_count;
    int shift;
} Pass;

/* How one step of a pass covers the positions of a line. */
typedef enum {
    SHORT_RUN,    /* 4 positions */
    ONE_RUN,      /* 8 positions */
    MIRRORED_RUNS /* 8 positions and the 8 that mirror them: in the DCT-II, only odd frequencies change sign */
} Cover;

/* What a step gives for two lines. */
typedef struct {
    Words near[2], far[2];
} Runs;

C266_INLINE Pass plan_pass(C266TransformType type, int size, int used, int shift)
{
    return (Pass){c266_inverse_matrices[type][c266_log2(size)], size, (used + 3) / 4 * 2, shift};
}

C266_INLINE Cover cover_of(C266TransformType type, int size)
{
    return size < 8 ? SHORT_RUN : size > 8 && type == C266_DCT2 ? MIRRORED_RUNS : ONE_RUN;
}

C266_INLINE ptrdiff_t end_of_steps(Cover cover, Pass pass)
{
    return cover == SHORT_RUN ? 4 : cover == ONE_RUN ? pass.size : pass.size / 2;
}

/* The two lines have their pairs side by side. */
C266_INLINE void add_frequencies(Dots sums[2][2], Cover cover, const int32_t *pairs, const int16_t *matrix)
{
    Words both = load_half(pairs), low = load_words(matrix), high = cover == SHORT_RUN ? low : load_words(matrix + 8);

    UNROLL
    for (int line = 0; line < 2; line++) {
        sums[line][0] = add_dots(sums[line][0], repeat_pair(both, line), low);
        sums[line][1] = add_dots(sums[line][1], repeat_pair(both, line), high);
    }
}

C266_INLINE Runs multiply(Cover cover, Pass pass, const int32_t *pairs, ptrdiff_t position)
{
    const int16_t *matrix = pass.matrix + 2 * position;
    const int32_t *end = pairs + MAX_LINES * pass.pair_count;
    Dots half = start_dots(1 << (pass.shift - 1)), even[2][2] = {{half, half}, {half, half}}, odd[2][2] = {0};
    Runs runs;

    do {
        add_frequencies(even, cover, pairs, matrix);
        add_frequencies(cover == MIRRORED_RUNS ? odd : even, cover, pairs + MAX_LINES, matrix + 2 * pass.size);
        matrix += 4 * pass.size;
        pairs += 2 * MAX_LINES;
    } while (pairs < end);
    UNROLL
    for (int i = 0; i < 2; i++) {
        Sums evens = {end_dots(even[i][0]), end_dots(even[i][cover != SHORT_RUN])};
        Sums odds = cover == MIRRORED_RUNS ? (Sums){end_dots(odd[i][0]), end_dots(odd[i][1])} : all_sums(0);
        Words backwards = narrow_sums((Sums){evens.low - odds.low, evens.high - odds.high}, pass.shift);

        runs.near[i] = narrow_sums((Sums){evens.low + odds.low, evens.high + odds.high}, pass.shift);
        runs.far[i] = SHUFFLE(backwards, backwards, 7, 6, 5, 4, 3, 2, 1, 0);
    }
    return runs;
}

C266_INLINE Words load_row_if(bool used, const int16_t *row)
{
    return load_words(row) & (Words)all_ints(-used);
}

/* Of each four columns, the first and third come first: they are the pair that the rows need next. */
C266_INLINE void pair_up_rows(Frequencies *pairs, const int16_t *coefficients, ptrdiff_t stride, int width, int height)
{
    for (ptrdiff_t y = 0; y < height; y += 4, coefficients += 4 * stride) {
        for (ptrdiff_t x = 0; x < width; x += 8) {
            UNROLL
            for (int odd = 0; odd < 2; odd++) {
                Words first = load_row_if(y + odd < height, coefficients + odd * stride + x);
                Words second = load_row_if(y + odd + 2 < height, coefficients + (odd + 2) * stride + x);
                Ints low = (Ints)zip_low(first, second), high = (Ints)zip_high(first, second);

                store_words(&pairs->at[y / 2 + odd][x], (Words)SHUFFLE(low, low, 0, 2, 1, 3));
                store_words(&pairs->at[y / 2 + odd][x + 4], (Words)SHUFFLE(high, high, 0, 2, 1, 3));
            }
        }
    }
}

C266_INLINE void store_pairs(int32_t *to, const Words lines[2], bool short_run)
{
    store_words(to, zip_low(lines[0], lines[1]));
    if (!short_run)
        store_words(to + 4, zip_high(lines[0], lines[1]));
}

C266_INLINE void transform_columns(Cover cover, Frequencies *rows, const Frequencies *columns, Pass pass,
                                   ptrdiff_t pair_count)
{
    for (ptrdiff_t pair = 0; pair < pair_count; pair++) {
        for (ptrdiff_t y = 0; y < end_of_steps(cover, pass); y += 8) {
            Runs runs = multiply(cover, pass, &columns->at[0][2 * pair], y);

            store_pairs(&rows->at[pair][y], runs.near, cover == SHORT_RUN);
            if (cover == MIRRORED_RUNS)
                store_pairs(&rows->at[pair][pass.size - 8 - y], runs.far, false);
        }
    }
}

C266_INLINE void transform_rows(Cover cover, int16_t *residual, const Frequencies *rows, Pass pass, int count)
{
    for (ptrdiff_t y = 0; y < count; y += 2, residual += 2 * pass.size) {
        for (ptrdiff_t x = 0; x < end_of_steps(cover, pass); x += 8) {
            Runs runs = multiply(cover, pass, &rows->at[0][y], x);

            if (cover != SHORT_RUN) {
                store_words(residual + x, runs.near[0]);
                store_words(residual + pass.size + x, runs.near[1]);
            } else if (pass.size == 2) {
                store_half(residual, zip_low_pairs(runs.near[0], runs.near[1]), 0);
            } else {
                store_words(residual, low_halves(runs.near[0], runs.near[1]));
            }
            if (cover == MIRRORED_RUNS) {
                store_words(residual + pass.size - 8 - x, runs.far[0]);
                store_words(residual + 2 * pass.size - 8 - x, runs.far[1]);
            }
        }
    }
}

/* Sub-partitions of one row or column, which are at least 16 long. */
static void transform_single_line(int16_t *residual, const int16_t *coefficients, const C266Transform *transform)
{
    bool column = transform->width == 1;
    int used = column ? transform->used_height : transform->used_width, size = transform->width * transform->height;
    Pass pass = plan_pass(column ? transform->vertical : transform->horizontal, size, used, 21 - transform->bit_depth);
    int16_t line[32] = {0};
    Frequencies pairs;

    memcpy(line, coefficients, used * sizeof *line);
    for (ptrdiff_t k = 0; k < pass.pair_count; k++)
        store_half(pairs.at[k], all_pairs(line[2 * k - k % 2], line[2 * k - k % 2 + 2]), 0);
    for (ptrdiff_t x = 0; x < size; x += 8)
        store_words(residual + x, multiply(ONE_RUN, pass, pairs.at[0], x).near[0]);
}

static void spread_lone_dc(int16_t *residual, int coefficient, int count, int shift)
{
    Words value = all_words((((coefficient + 1) >> 1) * 64 + (1 << (shift - 1))) >> shift);

    for (ptrdiff_t i = 0; i < count; i += 16) {
        store_words(residual + i, value);
        store_words(residual + i + 8, value);
    }
}

#define WITH_COVER(cover, kernel, ...)                     \
    ((cover) == SHORT_RUN ? kernel(SHORT_RUN, __VA_ARGS__) \
     : (cover) == ONE_RUN ? kernel(ONE_RUN, __VA_ARGS__)   \
                          : kernel(MIRRORED_RUNS, __VA_ARGS__))

static void inverse_transform(int16_t *residual, const int16_t *coefficients, const C266Transform *transform)
{
    const C266Transform block = *transform;
    Pass down = plan_pass(block.vertical, block.height, block.used_height, 7);
    Pass across = plan_pass(block.horizontal, block.width, block.used_width, 20 - block.bit_depth);
    Frequencies columns, rows;

    if (MIN(block.width, block.height) == 1) {
        transform_single_line(residual, coefficients, transform);
    } else if (block.used_width * block.used_height == 1 && block.horizontal == C266_DCT2 &&
               block.vertical == C266_DCT2) {
        spread_lone_dc(residual, coefficients[0], block.width * block.height, across.shift);
    } else {
        pair_up_rows(&columns, coefficients, MIN(block.width, 32), block.used_width, block.used_height);
        WITH_COVER(cover_of(block.vertical, block.height), transform_columns, &rows, &columns, down, across.pair_count);
        WITH_COVER(cover_of(block.horizontal, block.width), transform_rows, residual, &rows, across, block.height);
    }
}

static void inverse_lfnst(int16_t *to, const int16_t *from, const int8_t *matrix, int inputs, int outputs)
{
    for (ptrdiff_t output = 0; output < outputs; output += 8) {
        Sums sums = all_sums(64);

        for (ptrdiff_t i = 0; i < inputs; i += 2) {
            const int8_t *weights = matrix + i * outputs + 2 * output;
            Words pair = (Words)all_ints(read_32(from + i));

            sums.low += dot_pairs(pair, load_widened_signed(weights));
            sums.high += dot_pairs(pair, load_widened_signed(weights + 8));
        }
        store_words(to + output, narrow_sums(sums, 7));
    }
}

void c266_residual_transforms_vec128(C266ResidualDsp *dsp)
{
    dsp->inverse_transform = inverse_transform;
    dsp->inverse_lfnst = inverse_lfnst;
}
