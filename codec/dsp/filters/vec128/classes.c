/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ALF's classification. A quad is 4x4 samples, two up and two left of a block; a block's window is 2x2 quads. */
#include "dsp/filters/vec128/init.h"
#include "dsp/vec128.h"

#define STRIDE ((ptrdiff_t)C266_STAGE_STRIDE)

/* Each quad has four sums: vertical, horizontal, falling and rising. */
typedef uint16_t QuadRow[32 + 2][4];

/* Half of the samples of two rows, as a checkerboard, with their left and right neighbours. */
typedef struct {
    Words left, middle, right;
} Checkers;

C266_INLINE Words load_checker(const uint16_t *even, const uint16_t *odd)
{
    return BLEND(load_words(even), load_words(odd), 0xaa);
}

C266_INLINE Checkers load_checkers(const uint16_t *even, const uint16_t *odd)
{
    return (Checkers){load_checker(even - 1, odd - 1), load_checker(even, odd), load_checker(even + 1, odd + 1)};
}

/* Adds the gradients of two rows. The samples below them are those above the next two. */
C266_INLINE void add_gradients(Words sums[4], Checkers *up, const uint16_t *row, bool is_last)
{
    Checkers centre = load_checkers(row, row + STRIDE),
             down = load_checkers(row + STRIDE, row + (is_last ? 1 : 2) * STRIDE);
    Words twice = centre.middle + centre.middle;

    sums[0] += abs_words(up->middle + down.middle - twice);
    sums[1] += abs_words(centre.left + centre.right - twice);
    sums[2] += abs_words(up->left + down.right - twice);
    sums[3] += abs_words(up->right + down.left - twice);
    *up = down;
}

/* The two quads at x, from one or two pairs of rows. */
C266_INLINE void sum_quads(uint16_t *to, Checkers *up, const uint16_t *row, int row_pairs, bool is_last)
{
    Words sums[4] = {0};

    add_gradients(sums, up, row, is_last);
    if (row_pairs == 2)
        add_gradients(sums, up, row + 2 * STRIDE, false);

    Words straight = BLEND(sums[0] + (Words)((UInts)sums[0] >> 16), sums[1] + (Words)((UInts)sums[1] << 16), 0xaa);
    Words slanted = BLEND(sums[2] + (Words)((UInts)sums[2] >> 16), sums[3] + (Words)((UInts)sums[3] << 16), 0xaa);
    store_words(to, BLEND(straight + (Words)((Longs)straight >> 32), slanted + (Words)((Longs)slanted << 32), 0xcc));
}

C266_INLINE void sum_quad_columns(QuadRow *quads, const C266FilterBlock *block, ptrdiff_t column)
{
    const uint16_t *row = block->stage + 4 * column - 2 - (block->boundary_above ? 0 : 2 * STRIDE);
    Checkers up = load_checkers(block->boundary_above ? row : row - STRIDE, row);
    int end = block->height / 4 + !block->boundary_below;

    if (block->boundary_above) {
        sum_quads(quads[0][column], &up, row, 1, false);
        row += 2 * STRIDE;
    }
    for (ptrdiff_t i = block->boundary_above; i < end; i++, row += 4 * STRIDE)
        sum_quads(quads[i][column], &up, row, 2, false);
    if (block->boundary_below)
        sum_quads(quads[end][column], &up, row, 1, true);
}

C266_INLINE UInts sum_windows(QuadRow *quads, ptrdiff_t i)
{
    return (UInts)(load_words(quads[0][i]) + load_words(quads[0][i + 1]) + load_words(quads[1][i]) +
                   load_words(quads[1][i + 1]));
}

C266_INLINE Ints choose_ints(Ints mask, Ints if_set, Ints if_clear)
{
    return (Ints)choose((Words)mask, (Words)if_set, (Words)if_clear);
}

/* A lane holds one block's two straight, or two slanted, sums. Only the lowest byte of each lane of the result counts.
 */
C266_INLINE Bytes choose_filters(UInts straight, UInts slanted, bool short_window, int bit_depth)
{
    /* Scaled by C266_ALF_TRANSPOSES, and with the largest transposition. */
    const Bytes by_activity = {3, 7, 11, 11, 11, 11, 11, 15, 15, 15, 15, 15, 15, 15, 15, 19};
    Ints vertical = (Ints)(straight & 0xffff), horizontal = (Ints)(straight >> 16);
    Ints falling = (Ints)(slanted & 0xffff), rising = (Ints)(slanted >> 16);
    Ints straight_high = max_ints(vertical, horizontal), straight_low = min_ints(vertical, horizontal);
    Ints slanted_high = max_ints(falling, rising), slanted_low = min_ints(falling, rising);
    Ints is_slanted = (Ints)((UInts)slanted_high * (UInts)straight_low > (UInts)straight_high * (UInts)slanted_low);
    Ints high = choose_ints(is_slanted, slanted_high, straight_high),
         low = choose_ints(is_slanted, slanted_low, straight_low);
    Ints sum = vertical + horizontal, activity = shift_ints(sum + sum + (sum & -(int)short_window), bit_depth - 1);
    Ints filter = (Ints)look_up(by_activity, (Bytes)min_ints(activity, all_ints(15)));

    filter += ((high > low + low) & (60 - (is_slanted & 40))) + ((high + high > (low << 3) + low) & 20);
    return (Bytes)(filter + (vertical > horizontal) + 2 * (falling > rising));
}

static void alf_classify(const C266FilterBlock *source, uint8_t (*classes)[32])
{
    const C266FilterBlock block = *source;
    alignas(16) QuadRow quads[33];

    for (ptrdiff_t column = 0; 4 * column <= block.width; column += 2)
        sum_quad_columns(quads, &block, column);
    for (int y = 0; y < block.height; y += 4) {
        bool short_window = alf_reach(&block, y) == 0 || alf_reach(&block, y + 3) == 0;

        for (ptrdiff_t i = 0; 4 * i < block.width; i += 4) {
            UInts a = sum_windows(quads + y / 4, i), b = sum_windows(quads + y / 4, i + 2);
            Bytes chosen = choose_filters(SHUFFLE(a, b, 0, 2, 4, 6), SHUFFLE(a, b, 1, 3, 5, 7), short_window,
                                          C266_DEPTH(block.bit_depth));

            store_quarter(&classes[y / 4][i], (Words)look_up(chosen, (Bytes){0, 4, 8, 12}), 0);
        }
    }
}

void C266_TEMPLATE(c266_classes_init_vec128)(C266FiltersDsp *dsp)
{
    dsp->alf_classify = alf_classify;
}
