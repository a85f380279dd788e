/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Matrix-based prediction. */
#include "dsp/intra/vec128/init.h"
#include "dsp/intra/vec128/tiles.h"

/* The means of the four quarters of a side. */
C266_INLINE Ints reduce_boundary(const uint16_t *side, int length)
{
    ptrdiff_t step = length / 4;
    Words first = {0}, second = {0};

    if (step == 1)
        return (Ints)zip_low(load_half(side), (Words){0});
    if (step == 2)
        return (sum_word_pairs(load_words(side)) + 1) >> 1;
    for (ptrdiff_t i = 0; i < step; i += 4) {
        first += load_halves(side + i, side + step + i);
        second += load_halves(side + 2 * step + i, side + 3 * step + i);
    }
    return shift_ints(sum_int_pairs(sum_word_pairs(first), sum_word_pairs(second)) + length / 8, c266_log2(length / 4));
}

C266_INLINE Words matrix_inputs(const C266Block *block, const C266Matrix *mode)
{
    Ints top = reduce_boundary(mode->top, block->width), left = reduce_boundary(mode->left, block->height);
    Words inputs = mode->transposed ? pack_words(left, top) : pack_words(top, left);
    Ints halved = (sum_word_pairs(inputs) + 1) >> 1;

    return mode->boundary_size == 2 ? pack_words(halved, halved) : inputs;
}

C266_INLINE void multiply_matrix(Words square[8], int size, const C266Block *block, const C266Matrix *mode)
{
    Words inputs = matrix_inputs(block, mode), base = SHUFFLE(inputs, inputs, 0, 0, 0, 0, 0, 0, 0, 0);
    Words centred = BLEND(inputs, all_words(1 << (block->bit_depth - 1)), 1) - base;
    ptrdiff_t count = (ptrdiff_t)size * size;

    for (ptrdiff_t output = 0; output < count; output += 8) {
        Sums sums = all_sums(32);

        UNROLL
        for (int pair = 0; pair < 4; pair++) {
            if (size == 4 && pair >= mode->boundary_size)
                break;
            const int8_t *weights = mode->weights + 2 * (pair * count + output);
            sums.low += dot_pairs(repeat_pair(centred, pair), load_widened_signed(weights));
            sums.high += dot_pairs(repeat_pair(centred, pair), load_widened_signed(weights + 8));
        }
        square[output / 8] = clip_samples(narrow_sums(sums, 6) + base, block->bit_depth);
    }
    if (mode->transposed && size == 4) {
        Words even = zip_low(square[0], square[1]), odd = zip_high(square[0], square[1]);

        square[0] = zip_low(even, odd);
        square[1] = zip_high(even, odd);
    } else if (mode->transposed) {
        transpose_8x8(square);
    }
}

/* Known samples are at the end of each step; this is the share of the one before, at some positions. */
C266_INLINE Words share_of_previous(Words positions, int log2_step)
{
    return ~(positions * all_words(0x8000 >> log2_step)) & all_words(0x8000 - (0x8000 >> log2_step));
}

/* Widens the rows of the square to rows[1] onwards; rows[0] is the top side. */
C266_INLINE void widen_rows(uint16_t rows[9][64], const uint16_t *square, int size, const C266Block *block,
                            const C266Matrix *mode)
{
    int log2_step = c266_log2(block->width / size), step_y = block->height / size;

    for (int x = 0; x < block->width; x += 8) {
        Words columns = lane_columns(8) + all_words(x), share = share_of_previous(columns, log2_step);
        Bytes selector = word_selector(shift_words(columns, log2_step));

        store_words(rows[0] + x, load_words(mode->top + x));
        for (ptrdiff_t y = 0; y < size; y++) {
            Words next = by_column(size, square + y * size), before = all_words(mode->left[(y + 1) * step_y - 1]);

            store_words(rows[y + 1] + x, part_way((Words)look_up((Bytes)next, selector),
                                                  (Words)look_up((Bytes)SLIDE(before, next, 7), selector), share));
        }
    }
}

C266_INLINE void heighten_rows(int span, C266Block block, uint16_t (*rows)[64], int log2_step)
{
    for (int y = 0; y < block.height; y += 8 / span) {
        Words share = share_of_previous(lane_rows(span) + all_words(y), log2_step);
        int first = y >> log2_step, second = (y + 1) >> log2_step;

        for (ptrdiff_t x = 0; x < tiled_width(span, block.width); x += 8)
            store_tile(span, block.samples, block.stride, x, y,
                       part_way(gather_rows(span, rows[first + 1] + x, rows[second + 1]),
                                gather_rows(span, rows[first] + x, rows[second]), share));
    }
}

static void matrix(const C266Block *block, const C266Matrix *mode)
{
    alignas(16) uint16_t rows[10][64];
    Words square[8];

    if (mode->matrix_size == 4) {
        multiply_matrix(square, 4, block, mode);
        widen_rows(rows, (const uint16_t *)square, 4, block, mode);
    } else {
        multiply_matrix(square, 8, block, mode);
        widen_rows(rows, (const uint16_t *)square, 8, block, mode);
    }
    WITH_SPAN(block->width, heighten_rows, *block, rows, c266_log2(block->height) - c266_log2(mode->matrix_size));
}

void C266_TEMPLATE(c266_intra_matrix_vec128)(C266IntraDsp *dsp)
{
    dsp->matrix = matrix;
}
