/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/analysis/plain/measures.h"
#include "dsp/analysis/vec128/init.h"
#include "dsp/vec128.h"

/* Eight samples in raster order: from one row, or from two of a narrow block. */
C266_INLINE Words load_run(C266Samples block, ptrdiff_t x, ptrdiff_t y, int width)
{
    const uint8_t *from = block.data + y * block.stride + x * (ptrdiff_t)sizeof(Sample);

    return width == 4 ? load_sample_halves(from, from + block.stride) : load_8_samples(from);
}

C266_INLINE Words load_difference(C266Samples a, C266Samples b, ptrdiff_t x, ptrdiff_t y, int width)
{
    return load_run(a, x, y, width) - load_run(b, x, y, width);
}

typedef enum {
    SUM_MAGNITUDES,
    SUM_SQUARES,
    SUM_SQUARES_AND_STORE,
} Summing;

/* Magnitudes are summed in words for two rows at a time. */
typedef struct {
    Words magnitudes;
    Dots squares;
} Tally;

/* Sixteen differences between bytes. */
C266_INLINE Tally add_bytes(Tally tally, const uint8_t *a, const uint8_t *b)
{
    Words distances = (Words)byte_distance(load_bytes(a), load_bytes(b));
    Words even = distances & 0xff, odd = shift_unsigned(distances, 8);

    return (Tally){tally.magnitudes + distance_sums(load_bytes(a), load_bytes(b)),
                   add_dots(add_dots(tally.squares, even, even), odd, odd)};
}

C266_INLINE uint32_t sum_rows(int16_t *residual, C266Samples a, C266Samples b, int width, int height, Summing summing)
{
    bool as_bytes = sizeof(Sample) == 1 && width >= 16 && summing != SUM_SQUARES_AND_STORE;
    int step = as_bytes ? 16 : 8;
    Tally tally = {.squares = start_dots(0)};
    Ints magnitudes = {0};

    for (int y = 0; y < height; y += 2, a.data += 2 * a.stride, b.data += 2 * b.stride) {
        tally.magnitudes = (Words){0};
        UNROLL
        for (int i = 0; i < 2 * width; i += step) {
            ptrdiff_t x = i % width, row = i / width;

            if (as_bytes) {
                tally = add_bytes(tally, a.data + row * a.stride + x, b.data + row * b.stride + x);
                continue;
            }

            Words difference = load_difference(a, b, x, row, width);
            if (summing == SUM_SQUARES_AND_STORE)
                store_words(residual + y * width + i, difference);
            tally = (Tally){tally.magnitudes + abs_words(difference), add_dots(tally.squares, difference, difference)};
        }
        magnitudes += sum_word_pairs(tally.magnitudes);
    }
    return (uint32_t)total_of_ints(summing == SUM_MAGNITUDES ? magnitudes : end_dots(tally.squares));
}

C266_INLINE uint32_t sum_block(int16_t *residual, C266Samples a, C266Samples b, int width, int height, Summing summing)
{
    if (width < 16)
        return width == 4 ? sum_rows(residual, a, b, 4, height, summing) : sum_rows(residual, a, b, 8, height, summing);
    if (width == 16)
        return sum_rows(residual, a, b, 16, height, summing);
    return width == 32 ? sum_rows(residual, a, b, 32, height, summing) : sum_rows(residual, a, b, 64, height, summing);
}

static uint32_t sad(C266Samples a, C266Samples b, int width, int height)
{
    return width < 4 ? plain_sad(a, b, width, height) : sum_block(NULL, a, b, width, height, SUM_MAGNITUDES);
}

static uint32_t sse(C266Samples a, C266Samples b, int width, int height)
{
    return width < 4 ? plain_sse(a, b, width, height) : sum_block(NULL, a, b, width, height, SUM_SQUARES);
}

static uint32_t subtract(int16_t *residual, C266Samples source, C266Samples prediction, int width, int height)
{
    if (width < 4)
        return plain_subtract(residual, source, prediction, width, height);
    return sum_block(residual, source, prediction, width, height, SUM_SQUARES_AND_STORE);
}

C266_INLINE void butterfly(Words *a, Words *b)
{
    Words sum = *a + *b;

    *b = *a - *b;
    *a = sum;
}

/* One stage of the transform down count rows. */
C266_INLINE void butterflies(Words *rows, int count, int step)
{
    UNROLL
    for (int i = 0; i < count; i++) {
        if (!(i & step))
            butterfly(&rows[i], &rows[i + step]);
    }
}

/* The last two stages along rows, for two vectors whose words pair up 4 and then 2 apart.
 * |a + b| + |a - b| is twice the larger magnitude, which saves the last stage and its overflow. */
C266_INLINE Words finish_rows(Words a, Words b)
{
    Words low = zip_low_pairs(a, b), high = zip_high_pairs(a, b);

    butterfly(&low, &high);
    return max_words(abs_words(low_halves(low, high)), abs_words(high_halves(low, high)));
}

/* Half the sum of magnitudes of an 8x8 transform. */
C266_INLINE Ints hadamard_8(C266Samples a, C266Samples b, ptrdiff_t x)
{
    Words rows[8], small = {0};
    Ints sums = {0};

    UNROLL
    for (int i = 0; i < 8; i++)
        rows[i] = load_difference(a, b, x, i, 8);
    butterflies(rows, 8, 1);
    butterflies(rows, 8, 2);
    butterflies(rows, 8, 4);
    UNROLL
    for (int i = 0; i < 8; i += 2) {
        Words low = zip_low(rows[i], rows[i + 1]), high = zip_high(rows[i], rows[i + 1]);

        butterfly(&low, &high);
        /* From 8-bit samples, four results still fit a word. */
        small += finish_rows(low, high);
        sums += sum_word_pairs(finish_rows(low, high));
    }
    return sizeof(Sample) == 1 ? sum_word_pairs(small) : sums;
}

C266_INLINE Ints hadamard_4(C266Samples a, C266Samples b, ptrdiff_t x)
{
    Words upper = load_difference(a, b, x, 0, 4), lower = load_difference(a, b, x, 2, 4);

    butterfly(&upper, &lower);

    Words even = zip_low(upper, lower), odd = zip_high(upper, lower);
    butterfly(&even, &odd);
    return sum_word_pairs(finish_rows(even, odd));
}

static uint32_t satd(C266Samples a, C266Samples b, int width, int height)
{
    int size = MIN(width, height) < 8 ? 4 : 8;
    Ints sums = {0};

    for (int y = 0; y < height; y += size, a.data += size * a.stride, b.data += size * b.stride) {
        for (ptrdiff_t x = 0; size == 8 && x < width; x += 8)
            sums += hadamard_8(a, b, x);
        for (ptrdiff_t x = 0; size == 4 && x < width; x += 4)
            sums += hadamard_4(a, b, x);
    }
    return (uint32_t)total_of_ints(sums) >> (size == 8);
}

/* A column of runs. Where a run is one row, it serves as the lower one and then as the upper. */
C266_INLINE void add_gradients(Ints sums[3], C266Samples block, ptrdiff_t x, int width, int height)
{
    Words upper[2] = {load_run(block, x, 0, width), load_run(block, x + 1, 0, width)};

    for (ptrdiff_t y = 0; y < height; y += 8 / width) {
        Words lower[2] = {load_run(block, x, y + 1, width), load_run(block, x + 1, y + 1, width)};
        Words falling = lower[1] - (width == 4 ? load_run(block, x, y, 4) : upper[0]);
        Words rising = lower[0] - (width == 4 ? load_run(block, x + 1, y, 4) : upper[1]);

        sums[0] += dot_pairs(falling, falling);
        sums[1] += dot_pairs(rising, rising);
        sums[2] += dot_pairs(falling, rising);
        upper[0] = lower[0];
        upper[1] = lower[1];
    }
}

static C266Gradients gradients(C266Samples block, int width, int height)
{
    Ints sums[3] = {0};

    if (width == 4)
        add_gradients(sums, block, 0, 4, height);
    for (ptrdiff_t x = 0; x + 8 <= width; x += 8)
        add_gradients(sums, block, x, 8, height);
    return (C266Gradients){(uint32_t)total_of_ints(sums[0]), (uint32_t)total_of_ints(sums[1]), total_of_ints(sums[2])};
}

void C266_TEMPLATE(c266_measures_init_vec128)(C266AnalysisDsp *dsp)
{
    dsp->sad = sad;
    dsp->sse = sse;
    dsp->satd = satd;
    dsp->gradients = gradients;
    dsp->subtract = subtract;
}
