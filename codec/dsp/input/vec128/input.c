/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Packed input has bytes whatever the stream's depth, so these kernels are not a template. */
#define C266_SAMPLE_BITS 8
#include "dsp/input/plain.h"
#include "dsp/vec128.h"

/* The hardware's prefetcher stops at every page, and a frame of input has thousands. */
#define PREFETCH_BYTES 2048

typedef struct {
    Longs sums[2];
} PrintLanes;

C266_INLINE PrintLanes add_block(PrintLanes lanes, const uint8_t *block, const uint32_t *key)
{
    UInts first = (UInts)load_words(block), second = (UInts)load_words(block + 16);

    UNROLL
    for (int sum = 0; sum < 2; sum++, key += C266_FINGERPRINT_KEY_SHIFT) {
        lanes.sums[sum] =
            add_long_products(lanes.sums[sum], first + (UInts)load_words(key), second + (UInts)load_words(key + 4));
        PIN(lanes.sums[sum]);
    }
    return lanes;
}

C266_INLINE PrintLanes add_span(PrintLanes lanes, const uint8_t *input, ptrdiff_t stride, ptrdiff_t bytes,
                                const uint32_t *key)
{
    uint8_t last[C266_FINGERPRINT_BLOCK];
    ptrdiff_t x = 0;

#pragma GCC unroll 4
    for (; x + 2 * C266_FINGERPRINT_BLOCK <= bytes;
         x += 2 * C266_FINGERPRINT_BLOCK, key += C266_FINGERPRINT_BLOCK / 2) {
        __builtin_prefetch(input + x + 2 * stride, 0, 2);
        lanes = add_block(lanes, input + x, key);
        lanes = add_block(lanes, input + x + C266_FINGERPRINT_BLOCK, key + C266_FINGERPRINT_BLOCK / 4);
    }
    if (x + C266_FINGERPRINT_BLOCK <= bytes) {
        lanes = add_block(lanes, input + x, key);
        x += C266_FINGERPRINT_BLOCK;
        key += C266_FINGERPRINT_BLOCK / 4;
    }
    if (x == bytes)
        return lanes;
    memset(last, 0, sizeof last);
    memcpy(last, input + x, (size_t)(bytes - x));
    return add_block(lanes, last, key);
}

/* Two rows at a time, which keeps two streams from memory going. */
C266_INLINE void add_whole_spans(PrintLanes *lanes, const uint8_t *input, ptrdiff_t stride, int spans, int rows,
                                 ptrdiff_t span, const uint32_t *key)
{
    for (int y = 0; y < rows; y += 2, input += 2 * stride, key += span / 2) {
        for (int i = 0; i < spans; i++) {
            PrintLanes sums = add_span(lanes[i], input + i * span, stride, span, key);

            lanes[i] = y + 1 < rows ? add_span(sums, input + stride + i * span, stride, span, key + span / 4) : sums;
        }
    }
}

static void add_fingerprints(C266Fingerprint *prints, const uint8_t *input, ptrdiff_t stride, int bytes, int rows,
                             int span, const uint32_t *key)
{
    PrintLanes lanes[C266_INPUT_MAX_SPANS] = {0};
    int whole = bytes / span, rest = bytes % span;

    /* The commonest spans unroll. */
    if (span == 64)
        add_whole_spans(lanes, input, stride, whole, rows, 64, key);
    else if (span == 256)
        add_whole_spans(lanes, input, stride, whole, rows, 256, key);
    else
        add_whole_spans(lanes, input, stride, whole, rows, span, key);
    for (int y = 0; rest > 0 && y < rows; y++)
        lanes[whole] = add_span(lanes[whole], input + y * stride + bytes - rest, stride, rest, key + y * span / 4);
    for (int i = 0; i * span < bytes; i++) {
        for (int sum = 0; sum < 2; sum++)
            prints[i].sums[sum] += lanes[i].sums[sum][0] + lanes[i].sums[sum][1];
    }
}

C266_INLINE void split_wide(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int size, int count)
{
    /* Sorts four pixels into one 32-bit lane for each plane. */
    Bytes order = (Bytes)((UInts){offsets[0], offsets[1], offsets[2]} * 0x01010101U + 0x03020100U * (uint32_t)size);
    uint8_t *const planes[3] = {to[0], to[1], to[2]};
    /* The last load of a step takes 16 bytes, of which pixels of three need only 12. */
    ptrdiff_t x = 0, overhang = size == 3 ? 2 : 0;

    for (; x + 16 + overhang <= count; x += 16) {
        Words groups[4];

        __builtin_prefetch(from + x * size + PREFETCH_BYTES, 0, 2);
        UNROLL
        for (int i = 0; i < 4; i++)
            groups[i] = (Words)look_up(load_bytes(from + (x + 4 * i) * size), order);

        Words left = zip_low_pairs(groups[0], groups[1]), right = zip_low_pairs(groups[2], groups[3]);
        store_words(planes[0] + x, low_halves(left, right));
        store_words(planes[1] + x, high_halves(left, right));
        store_words(planes[2] + x,
                    low_halves(zip_high_pairs(groups[0], groups[1]), zip_high_pairs(groups[2], groups[3])));
    }
    split_pixels(planes, from, offsets, size, (int)x, count);
}

static void split_triples(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int count)
{
    split_wide(to, from, offsets, 3, count);
}

static void split_quads(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int count)
{
    split_wide(to, from, offsets, 4, count);
}

static void split_pairs(uint8_t *even, uint8_t *odd, const uint8_t *from, int count)
{
    ptrdiff_t x = 0;

    for (; x + 16 <= count; x += 16) {
        Words first = load_words(from + 2 * x), second = load_words(from + 2 * x + 16);

        store_bytes(even + x, pack_bytes(first & 0xff, second & 0xff));
        store_bytes(odd + x, pack_bytes(shift_unsigned(first, 8), shift_unsigned(second, 8)));
    }
    split_bytes(even, odd, from, (int)x, count);
}

C266_INLINE Words ten_bits(Ints left, Ints right, int shift)
{
    return pack_words(left >> shift & 1023, right >> shift & 1023);
}

static void split_rgb30(uint8_t *const to[3], const uint8_t *from, bool big_endian, int count)
{
    Bytes order = (Bytes){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} ^ all_bytes(big_endian ? 3 : 0);
    uint8_t *const planes[3] = {to[0], to[1], to[2]};
    ptrdiff_t x = 0;

    for (; x + 8 <= count; x += 8) {
        Ints left = (Ints)look_up(load_bytes(from + 4 * x), order);
        Ints right = (Ints)look_up(load_bytes(from + 4 * x + 16), order);

        store_words(planes[0] + 2 * x, ten_bits(left, right, 10));
        store_words(planes[1] + 2 * x, ten_bits(left, right, 0));
        store_words(planes[2] + 2 * x, ten_bits(left, right, 20));
    }
    split_rgb30_from(planes, from, big_endian, (int)x, count);
}

C266_INLINE Words widen_field(Words pixels, int shift, int bits)
{
    Words high = (Words)((UWords)shift_unsigned(pixels, shift) << (8 - bits)) & 0xff;

    return high | shift_words(high, bits);
}

static void split_rgb16(uint8_t *const to[3], const uint8_t *from, int green_bits, int count)
{
    const int shifts[3] = {5, 0, 5 + green_bits}, bits[3] = {green_bits, 5, 5};
    uint8_t *const planes[3] = {to[0], to[1], to[2]};
    ptrdiff_t x = 0;

    for (; x + 16 <= count; x += 16) {
        Words left = load_words(from + 2 * x), right = load_words(from + 2 * x + 16);

        UNROLL
        for (int i = 0; i < 3; i++)
            store_16_samples(planes[i] + x, widen_field(left, shifts[i], bits[i]),
                             widen_field(right, shifts[i], bits[i]));
    }
    split_rgb16_from(planes, from, green_bits, (int)x, count);
}

static void limit_words(uint8_t *to, const uint8_t *from, int count)
{
    ptrdiff_t x = 0;

    for (; x + 8 <= count; x += 8)
        store_words(to + 2 * x, min_unsigned(load_words(from + 2 * x), all_words(1023)));
    limit_words_from(to, from, (int)x, count);
}

static void mix_guide(uint8_t *to, uint8_t *const from[3], int count)
{
    const uint8_t *green = from[0], *blue = from[1], *red = from[2];
    ptrdiff_t x = 0;

    for (; x + 16 <= count; x += 16) {
        Bytes low = mean_bytes(mean_bytes(load_bytes(blue + x), load_bytes(red + x)), (Bytes){0});

        store_bytes(to + x,
                    min_bytes(max_bytes(load_bytes(green + x), low), add_sat_bytes(low, all_bytes(GUIDE_LEEWAY))));
    }
    mix_guide_from(to, from, (int)x, count, 8);
}

/* From components of 14 bits. */
C266_INLINE Words mix(const Words components[3], int plane, int bit_depth)
{
    Words sum = all_words((plane == 0 ? 16 << 6 : 128 << 6) + (1 << (13 - bit_depth)));

    UNROLL
    for (int i = 0; i < 3; i++)
        sum += scale_words(components[i], all_words(rgb_factor(plane, i, bit_depth)));
    return sum >> (14 - bit_depth);
}

C266_INLINE void convert_row(uint8_t *const row[3], int count, int bit_depth)
{
    uint8_t *const planes[3] = {row[0], row[1], row[2]};
    ptrdiff_t x = 0;

    for (; x + 8 <= count; x += 8) {
        Words components[3];

        UNROLL
        for (int i = 0; i < 3; i++)
            components[i] = bit_depth > 8 ? load_words(planes[i] + 2 * x) << 4 : load_widened(planes[i] + x) << 6;
        UNROLL
        for (int i = 0; i < 3; i++) {
            if (bit_depth > 8)
                store_words(planes[i] + 2 * x, mix(components, i, bit_depth));
            else
                store_samples(planes[i] + x, mix(components, i, bit_depth), 8);
        }
    }
    convert_pixels(planes, (int)x, count, bit_depth);
}

static void rgb_to_444_8(uint8_t *const planes[3], int count)
{
    convert_row(planes, count, 8);
}

static void rgb_to_444_10(uint8_t *const planes[3], int count)
{
    convert_row(planes, count, 10);
}

C266_INLINE Words mix_luma(uint8_t *const row[3], ptrdiff_t x)
{
    return mix((Words[]){load_widened(row[0] + x) << 6, load_widened(row[1] + x) << 6, load_widened(row[2] + x) << 6},
               0, 8);
}

static void rgb_to_420(uint8_t *const luma[2], uint8_t *const chroma[2], uint8_t *const upper[3],
                       uint8_t *const lower[3], int pairs)
{
    uint8_t *const rows[2][3] = {{upper[0], upper[1], upper[2]}, {lower[0], lower[1], lower[2]}};
    ptrdiff_t pair = 0;

    for (; pair + 8 <= pairs; pair += 8) {
        ptrdiff_t x = 2 * pair;
        Words means[3];

        UNROLL
        for (int i = 0; i < 3; i++)
            means[i] = (sum_byte_pairs(load_bytes(rows[0][i] + x)) + sum_byte_pairs(load_bytes(rows[1][i] + x))) << 4;
        UNROLL
        for (int i = 0; i < 2; i++) {
            store_samples(chroma[i] + pair, mix(means, 1 + i, 8), 8);
            store_16_samples(luma[i] + x, mix_luma(rows[i], x), mix_luma(rows[i], x + 8));
        }
    }
    convert_pairs(luma, chroma, upper, lower, (int)pair, pairs, 8);
}

C266_INLINE int total_of_bytes(Bytes bytes)
{
    return total_of_words(distance_sums(bytes, (Bytes){0}));
}

static void add_texture(C266LineTexture *texture, const uint8_t *samples)
{
    Bytes activity = {0}, flat = {0}, gentle = {0};

    UNROLL
    for (int x = 0; x < C266_TEXTURE_LINE; x += 16) {
        Bytes steps = byte_distance(load_bytes(samples + x), load_bytes(samples + x + 1));

        activity += min_bytes(steps, all_bytes(C266_TEXTURE_LIMIT));
        flat -= (Bytes)(steps == 0);
        gentle -= (Bytes)(steps <= C266_TEXTURE_SOFT);
    }
    texture->activity += total_of_bytes(activity);
    texture->soft += total_of_bytes(gentle - flat);
    texture->hard += C266_TEXTURE_LINE - total_of_bytes(gentle);
}

void c266_input_init_vec128(C266InputDsp *dsp, int bit_depth)
{
    dsp->add_fingerprints = add_fingerprints;
    dsp->split_triples = split_triples;
    dsp->split_quads = split_quads;
    dsp->split_pairs = split_pairs;
    dsp->split_rgb30 = split_rgb30;
    dsp->split_rgb16 = split_rgb16;
    dsp->rgb_to_444 = bit_depth > 8 ? rgb_to_444_10 : rgb_to_444_8;
    dsp->limit_words = limit_words;
    if (bit_depth == 8) {
        dsp->mix_guide = mix_guide;
        dsp->rgb_to_420 = rgb_to_420;
        dsp->add_texture = add_texture;
    }
}
