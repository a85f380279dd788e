/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/flow/parts.h"
#include "dsp/vec128.h"

/* Four sums of 4x4 samples. */
C266_INLINE Ints sum_squares_of_four(const uint8_t *from, ptrdiff_t stride)
{
    Words left = {0}, right = {0};

    for (int y = 0; y < 4; y++, from += stride) {
        left += sizeof(Sample) == 1 ? sum_byte_pairs(load_bytes(from)) : load_words(from);
        if (sizeof(Sample) == 2)
            right += load_words(from + 16);
    }
    return sizeof(Sample) == 1 ? sum_word_pairs(left) : sum_int_pairs(sum_word_pairs(left), sum_word_pairs(right));
}

C266_INLINE Words eight_means(const uint8_t *from, ptrdiff_t stride, int bit_depth)
{
    return round_shift(
        pack_words(sum_squares_of_four(from, stride), sum_squares_of_four(from + 16 * sizeof(Sample), stride)),
        C266_DEPTH(bit_depth) - 4);
}

static void shrink(uint8_t *to, ptrdiff_t to_stride, C266Samples from, int rows, int bit_depth)
{
    for (; rows > 0; rows--, to += to_stride, from.data += 4 * from.stride)
        store_bytes(to, pack_bytes(eight_means(from.data, from.stride, bit_depth),
                                   eight_means(from.data + 32 * sizeof(Sample), from.stride, bit_depth)));
}

static void slide_patch(uint16_t *sums, const uint8_t *patch, const uint8_t *others, ptrdiff_t stride, int count)
{
    for (int i = 0; i < count; i++) {
        Words sum = {0};

#pragma GCC unroll 16
        for (ptrdiff_t y = 0; y < C266_PATCH; y++)
            sum += distance_sums(load_bytes(patch + y * stride), load_bytes(others + y * stride + i));
        sums[i] = (uint16_t)total_of_words(sum);
    }
}

/* top and bottom say that the block ends there. */
C266_INLINE void sum_tile(C266TileSums *tile, C266Samples source, C266Samples prediction, Words inner, bool top,
                          bool bottom)
{
    Ints xx = {0}, xy = {0}, yy = {0}, xe = {0}, ye = {0}, ee = {0};
    Words row = load_8_samples(source.data), above = top ? row : load_8_samples(source.data - source.stride);

    for (int y = 0; y < C266_SLOPE_TILE; y++, source.data += source.stride, prediction.data += prediction.stride) {
        Words below = bottom && y == C266_SLOPE_TILE - 1 ? above : load_8_samples(source.data + source.stride);
        Words down = below - (top && y == 0 ? below : above), error = row - load_8_samples(prediction.data);
        Words across =
            inner & (load_8_samples(source.data + sizeof(Sample)) - load_8_samples(source.data - sizeof(Sample)));

        xx += dot_pairs(across, across);
        xy += dot_pairs(across, down);
        yy += dot_pairs(down, down);
        xe += dot_pairs(across, error);
        ye += dot_pairs(down, error);
        ee += dot_pairs(error, error);
        above = row;
        row = below;
    }
    store_words(&tile->xx, (Words)sum_int_pairs(sum_int_pairs(xx, xy), sum_int_pairs(yy, xe)));
    store_words(&tile->ye, (Words)sum_int_pairs(sum_int_pairs(ye, ee), (Ints){0}));
}

static void sum_tiles(C266TileSums *tiles, C266Samples source, C266Samples prediction, int width, int height)
{
    const Words lanes = {0, 1, 2, 3, 4, 5, 6, 7};

    for (int y = 0; y < height; y += C266_SLOPE_TILE) {
        for (int x = 0; x < width; x += C266_SLOPE_TILE) {
            C266Samples from = {source.data + y * source.stride + x * sizeof(Sample), source.stride};
            C266Samples to = {prediction.data + y * prediction.stride + x * sizeof(Sample), prediction.stride};
            Words inner = (lanes > all_words(-x)) & (lanes < all_words(width - 1 - x));

            sum_tile(tiles++, from, to, inner, y == 0, y + C266_SLOPE_TILE == height);
        }
    }
}

void C266_TEMPLATE(c266_flow_vec128)(C266FlowDsp *dsp)
{
    *dsp = (C266FlowDsp){shrink, slide_patch, sum_tiles};
}
