/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plain kernels. The vector ones finish the end of a row with them. */
#pragma once

#include "dsp/input/input.h"
#include "dsp/tiers.h"

#define GUIDE_LEEWAY 176

C266_DECLARE_TIERS(input, C266InputDsp);
void c266_input_init_plain(C266InputDsp *dsp, int bit_depth);

/* Factors of G, B and R for Y, Cb and Cr, with 15 fractional bits. */
static inline int rgb_factor(int plane, int component, int bit_depth)
{
    static const int16_t factors[2][3][3] = {
        {{20127, 2032, 5983}, {-11094, 14392, -3298}, {-13072, -1320, 14392}},
        {{20068, 2026, 5965}, {-11062, 14350, -3288}, {-13034, -1316, 14350}},
    };

    return factors[bit_depth > 8][plane][component];
}

C266_INLINE void split_pixels(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int size, int start,
                              int count)
{
    for (int plane = 0; plane < 3; plane++) {
        const uint8_t *component = from + offsets[plane];
        uint8_t *samples = to[plane];

        for (ptrdiff_t x = start; x < count; x++)
            samples[x] = component[x * size];
    }
}

C266_INLINE void split_bytes(uint8_t *even, uint8_t *odd, const uint8_t *from, int start, int count)
{
    for (ptrdiff_t x = start; x < count; x++) {
        even[x] = from[2 * x];
        odd[x] = from[2 * x + 1];
    }
}

C266_INLINE void split_rgb30_from(uint8_t *const to[3], const uint8_t *from, bool big_endian, int start, int count)
{
    for (ptrdiff_t x = start; x < count; x++) {
        uint32_t word;

        memcpy(&word, from + 4 * x, sizeof word);
        word = big_endian ? GUINT32_FROM_BE(word) : GUINT32_FROM_LE(word);
        c266_store_sample(to[0], x, 1, (int)(word >> 10 & 1023));
        c266_store_sample(to[1], x, 1, (int)(word & 1023));
        c266_store_sample(to[2], x, 1, (int)(word >> 20 & 1023));
    }
}

/* Takes the lowest bits of a value. */
C266_INLINE uint8_t widen_to_byte(int value, int bits)
{
    int high = value << (8 - bits) & 0xff;

    return (uint8_t)(high | high >> bits);
}

C266_INLINE void split_rgb16_from(uint8_t *const to[3], const uint8_t *from, int green_bits, int start, int count)
{
    for (ptrdiff_t x = start; x < count; x++) {
        uint16_t word;

        memcpy(&word, from + 2 * x, sizeof word);
        to[0][x] = widen_to_byte(word >> 5, green_bits);
        to[1][x] = widen_to_byte(word, 5);
        to[2][x] = widen_to_byte(word >> (5 + green_bits), 5);
    }
}

/* The caller's words need not be aligned. */
C266_INLINE void limit_words_from(uint8_t *to, const uint8_t *from, int start, int count)
{
    for (ptrdiff_t x = start; x < count; x++) {
        uint16_t word;

        memcpy(&word, from + 2 * x, sizeof word);
        c266_store_sample(to, x, 1, MIN(word, 1023));
    }
}

C266_INLINE void mix_guide_from(uint8_t *to, uint8_t *const from[3], int start, int count, int bit_depth)
{
    const uint8_t *green = from[0], *blue = from[1], *red = from[2];
    int wide = bit_depth > 8;

    for (int x = start; x < count; x++) {
        int low = (c266_load_sample(blue, x, wide) + c266_load_sample(red, x, wide) + 3) >> 2;

        c266_store_sample(to, x, wide,
                          c266_clip(c266_load_sample(green, x, wide), low, low + (GUIDE_LEEWAY << (bit_depth - 8))));
    }
}

/* The components have 14 bits, and each product is rounded on its own, as a vector multiplication does. */
C266_INLINE int mix_components(const int components[3], int plane, int bit_depth)
{
    int sum = (plane == 0 ? 16 << 6 : 128 << 6) + (1 << (13 - bit_depth));

    for (int i = 0; i < 3; i++)
        sum += (components[i] * rgb_factor(plane, i, bit_depth) + (1 << 14)) >> 15;
    return sum >> (14 - bit_depth);
}

C266_INLINE void convert_pixels(uint8_t *const planes[3], int start, int count, int bit_depth)
{
    int wide = bit_depth > 8;

    for (int x = start; x < count; x++) {
        int components[3];

        for (int i = 0; i < 3; i++)
            components[i] = c266_load_sample(planes[i], x, wide) << (14 - bit_depth);
        for (int i = 0; i < 3; i++)
            c266_store_sample(planes[i], x, wide, mix_components(components, i, bit_depth));
    }
}

C266_INLINE void convert_pairs(uint8_t *const luma[2], uint8_t *const chroma[2], uint8_t *const upper[3],
                               uint8_t *const lower[3], int start, int pairs, int bit_depth)
{
    int wide = bit_depth > 8;

    for (int pair = start; pair < pairs; pair++) {
        int means[3] = {0};

        for (int corner = 0; corner < 4; corner++) {
            int x = 2 * pair + corner % 2, components[3];

            for (int i = 0; i < 3; i++) {
                components[i] = c266_load_sample(corner < 2 ? upper[i] : lower[i], x, wide) << (14 - bit_depth);
                means[i] += components[i] >> 2;
            }
            c266_store_sample(luma[corner / 2], x, wide, mix_components(components, 0, bit_depth));
        }
        c266_store_sample(chroma[0], pair, wide, mix_components(means, 1, bit_depth));
        c266_store_sample(chroma[1], pair, wide, mix_components(means, 2, bit_depth));
    }
}
