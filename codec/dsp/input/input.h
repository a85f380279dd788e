/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that unpack the encoder's input and take its fingerprints.
 * Unlike other kernels they touch no byte outside their rows, which belong to the caller. */
#pragma once

#include "base/cpu.h"

#define C266_INPUT_MAX_SPANS 32

/* How busy a line is, from the differences between neighbouring samples, scaled to 8 bits. */
typedef struct {
    int activity;   /* their sum, each limited to C266_TEXTURE_LIMIT */
    int soft, hard; /* how many are from 1 to C266_TEXTURE_SOFT, and how many above */
} C266LineTexture;

#define C266_TEXTURE_LINE 64
#define C266_TEXTURE_LIMIT 32
#define C266_TEXTURE_SOFT 12

/* Two sums of the hash NH: the products of pairs of 32-bit words, to each of which a word of the key was added.
 * The second takes the key from further on. Over random keys, two given inputs agree in both once in 2^64. */
typedef struct {
    uint64_t sums[2];
} C266Fingerprint;

#define C266_FINGERPRINT_KEY_SHIFT 8
#define C266_FINGERPRINT_BLOCK 32

typedef struct {
    /* Cuts the rows into at most C266_INPUT_MAX_SPANS spans of whole blocks; zeros fill up the last block.
     * Adds to the print of each span. The rows use one span of the key after the other. */
    void (*add_fingerprints)(C266Fingerprint *prints, const uint8_t *input, ptrdiff_t stride, int bytes, int rows,
                             int span, const uint32_t *key);

    /* Byte offsets[i] of each pixel of three or four bytes goes to plane i. */
    void (*split_triples)(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int count);
    void (*split_quads)(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int count);
    void (*split_pairs)(uint8_t *even, uint8_t *odd, const uint8_t *from, int count);
    /* Words with red above green above blue go to planes of G, B and R. Those of 32 bits have 10 for each. Those of
     * 16 have 5 for red and blue, and are widened to 8 by repeating their high bits, so that white stays white. */
    void (*split_rgb30)(uint8_t *const to[3], const uint8_t *from, bool big_endian, int count);
    void (*split_rgb16)(uint8_t *const to[3], const uint8_t *from, int green_bits, int count);
    /* Copies 16-bit words, none above 1023. */
    void (*limit_words)(uint8_t *to, const uint8_t *from, int count);

    /* G, held between a quarter of B + R and two thirds of the range above that. Saturated colours then stand out from
     * both black and white, while subpixel text stays as crisp as it is in G; a weighted sum would blur it. */
    void (*mix_guide)(uint8_t *to, uint8_t *const from[3], int count);

    /* A row of G, B and R becomes BT.709 in limited range, in place. */
    void (*rgb_to_444)(uint8_t *const planes[3], int count);
    /* Two rows do, with chroma sited between four luma samples. */
    void (*rgb_to_420)(uint8_t *const luma[2], uint8_t *const chroma[2], uint8_t *const upper[3],
                       uint8_t *const lower[3], int pairs);

    /* Adds a line of C266_TEXTURE_LINE samples. It also reads the sample that follows them. */
    void (*add_texture)(C266LineTexture *texture, const uint8_t *samples);
} C266InputDsp;

void c266_input_dsp_init(C266InputDsp *dsp, int bit_depth, C266Cpu cpu);
