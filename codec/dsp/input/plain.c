/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/input/plain.h"

static void add_fingerprint_block(C266Fingerprint *print, const uint8_t *input, int bytes, const uint32_t *key)
{
    uint32_t words[C266_FINGERPRINT_BLOCK / 4] = {0};

    if (bytes >= C266_FINGERPRINT_BLOCK)
        memcpy(words, input, sizeof words);
    else
        memcpy(words, input, (size_t)bytes);
    for (int sum = 0; sum < 2; sum++, key += C266_FINGERPRINT_KEY_SHIFT) {
        for (size_t i = 0; i < G_N_ELEMENTS(words); i += 2)
            print->sums[sum] += (uint64_t)(words[i] + key[i]) * (words[i + 1] + key[i + 1]);
    }
}

static void add_fingerprints(C266Fingerprint *prints, const uint8_t *input, ptrdiff_t stride, int bytes, int rows,
                             int span, const uint32_t *key)
{
    for (int y = 0; y < rows; y++, key += span / 4) {
        for (int i = 0, start = 0; start < bytes; i++, start += span) {
            for (int x = start; x < MIN(start + span, bytes); x += C266_FINGERPRINT_BLOCK)
                add_fingerprint_block(&prints[i], input + y * stride + x, bytes - x, key + (x - start) / 4);
        }
    }
}

static void split_triples(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int count)
{
    split_pixels(to, from, offsets, 3, 0, count);
}

static void split_quads(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int count)
{
    split_pixels(to, from, offsets, 4, 0, count);
}

static void split_pairs(uint8_t *even, uint8_t *odd, const uint8_t *from, int count)
{
    split_bytes(even, odd, from, 0, count);
}

static void split_rgb30(uint8_t *const to[3], const uint8_t *from, bool big_endian, int count)
{
    split_rgb30_from(to, from, big_endian, 0, count);
}

static void split_rgb16(uint8_t *const to[3], const uint8_t *from, int green_bits, int count)
{
    split_rgb16_from(to, from, green_bits, 0, count);
}

static void limit_words(uint8_t *to, const uint8_t *from, int count)
{
    limit_words_from(to, from, 0, count);
}

static void mix_guide_8(uint8_t *to, uint8_t *const from[3], int count)
{
    mix_guide_from(to, from, 0, count, 8);
}

static void mix_guide_10(uint8_t *to, uint8_t *const from[3], int count)
{
    mix_guide_from(to, from, 0, count, 10);
}

static void rgb_to_444_8(uint8_t *const planes[3], int count)
{
    convert_pixels(planes, 0, count, 8);
}

static void rgb_to_444_10(uint8_t *const planes[3], int count)
{
    convert_pixels(planes, 0, count, 10);
}

static void rgb_to_420_8(uint8_t *const luma[2], uint8_t *const chroma[2], uint8_t *const upper[3],
                         uint8_t *const lower[3], int pairs)
{
    convert_pairs(luma, chroma, upper, lower, 0, pairs, 8);
}

static void rgb_to_420_10(uint8_t *const luma[2], uint8_t *const chroma[2], uint8_t *const upper[3],
                          uint8_t *const lower[3], int pairs)
{
    convert_pairs(luma, chroma, upper, lower, 0, pairs, 10);
}

C266_INLINE void add_texture(C266LineTexture *texture, const uint8_t *samples, int wide)
{
    C266LineTexture sum = *texture;

    for (int x = 0; x < C266_TEXTURE_LINE; x++) {
        int step = abs(c266_load_sample(samples, x + 1, wide) - c266_load_sample(samples, x, wide)) >> 2 * wide;

        sum.activity += MIN(step, C266_TEXTURE_LIMIT);
        sum.soft += step > 0 && step <= C266_TEXTURE_SOFT;
        sum.hard += step > C266_TEXTURE_SOFT;
    }
    *texture = sum;
}

static void add_texture_8(C266LineTexture *texture, const uint8_t *samples)
{
    add_texture(texture, samples, 0);
}

static void add_texture_10(C266LineTexture *texture, const uint8_t *samples)
{
    add_texture(texture, samples, 1);
}

void c266_input_init_plain(C266InputDsp *dsp, int bit_depth)
{
    *dsp = (C266InputDsp){
        .add_fingerprints = add_fingerprints,
        .split_triples = split_triples,
        .split_quads = split_quads,
        .split_pairs = split_pairs,
        .split_rgb30 = split_rgb30,
        .split_rgb16 = split_rgb16,
        .limit_words = limit_words,
        .mix_guide = bit_depth > 8 ? mix_guide_10 : mix_guide_8,
        .rgb_to_444 = bit_depth > 8 ? rgb_to_444_10 : rgb_to_444_8,
        .rgb_to_420 = bit_depth > 8 ? rgb_to_420_10 : rgb_to_420_8,
        .add_texture = bit_depth > 8 ? add_texture_10 : add_texture_8,
    };
}
