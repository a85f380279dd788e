/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Packed input has bytes whatever the stream's depth, so these kernels are not a template. */
#define C266_SAMPLE_BITS 8

#include "dsp/avx2.h"
#include "dsp/input/plain.h"

/* The hardware's prefetcher stops at every page, and a frame of input has thousands. */
#define PREFETCH_BYTES 2048

C266_INLINE void prefetch(const uint8_t *bytes)
{
    _mm_prefetch((const char *)bytes + PREFETCH_BYTES, _MM_HINT_T1);
}

typedef struct {
    __m256i sums[2];
} PrintLanes;

C266_INLINE __m256i add_products(__m256i sums, __m256i words, const uint32_t *key)
{
    __m256i keyed = _mm256_add_epi32(words, load_256(key));

    return _mm256_add_epi64(sums, _mm256_mul_epu32(keyed, _mm256_shuffle_epi32(keyed, 0xb1)));
}

C266_INLINE PrintLanes add_block(PrintLanes lanes, const uint8_t *block, const uint32_t *key)
{
    __m256i words = load_256(block);

    return (PrintLanes){{add_products(lanes.sums[0], words, key),
                         add_products(lanes.sums[1], words, key + C266_FINGERPRINT_KEY_SHIFT)}};
}

C266_INLINE PrintLanes add_span(PrintLanes lanes, const uint8_t *input, ptrdiff_t stride, int bytes,
                                const uint32_t *key)
{
    int x = 0;

    for (; x + 2 * C266_FINGERPRINT_BLOCK <= bytes;
         x += 2 * C266_FINGERPRINT_BLOCK, key += C266_FINGERPRINT_BLOCK / 2) {
        _mm_prefetch((const char *)input + x + 2 * stride, _MM_HINT_T1);
        lanes = add_block(lanes, input + x, key);
        lanes = add_block(lanes, input + x + C266_FINGERPRINT_BLOCK, key + C266_FINGERPRINT_BLOCK / 4);
    }
    for (; x + C266_FINGERPRINT_BLOCK <= bytes; x += C266_FINGERPRINT_BLOCK, key += C266_FINGERPRINT_BLOCK / 4)
        lanes = add_block(lanes, input + x, key);
    if (x == bytes)
        return lanes;

    uint8_t last[C266_FINGERPRINT_BLOCK] = {0};

    for (int i = 0; x + i < bytes; i++)
        last[i] = input[x + i];
    return add_block(lanes, last, key);
}

/* Two rows at a time halve the traffic to the lanes. */
C266_INLINE void add_rows(PrintLanes *lanes, const uint8_t *input, ptrdiff_t stride, int bytes, int rows, int span,
                          const uint32_t *key)
{
    for (int y = 0; y < rows; y += 2, input += 2 * stride, key += span / 2) {
        bool pair = y + 1 < rows;
        int i = 0, x = 0;

        for (; pair && x + span <= bytes; i++, x += span)
            lanes[i] = add_span(add_span(lanes[i], input + x, stride, span, key), input + stride + x, stride, span,
                                key + span / 4);
        for (; x < bytes; i++, x += span) {
            for (int line = 0; line <= pair; line++)
                lanes[i] =
                    add_span(lanes[i], input + line * stride + x, stride, MIN(span, bytes - x), key + line * span / 4);
        }
    }
}

static void add_fingerprints(C266Fingerprint *prints, const uint8_t *input, ptrdiff_t stride, int bytes, int rows,
                             int span, const uint32_t *key)
{
    PrintLanes lanes[C266_INPUT_MAX_SPANS] = {0};

    /* The commonest spans unroll. */
    if (span == 64)
        add_rows(lanes, input, stride, bytes, rows, 64, key);
    else if (span == 256)
        add_rows(lanes, input, stride, bytes, rows, 256, key);
    else
        add_rows(lanes, input, stride, bytes, rows, span, key);
    for (int i = 0; i * span < bytes; i++) {
        uint64_t parts[2][4];

        memcpy(parts, &lanes[i], sizeof parts);
        for (int sum = 0; sum < 2; sum++)
            prints[i].sums[sum] += parts[sum][0] + parts[sum][1] + parts[sum][2] + parts[sum][3];
    }
}

/* A shuffle that sorts four pixels into one 32-bit word for each plane. */
C266_INLINE __m128i sorting_shuffle(const uint8_t offsets[3], int size)
{
    uint32_t pixels = 0x03020100U * (uint32_t)size, each = 0x01010101U;

    return _mm_setr_epi32((int)(pixels + each * offsets[0]), (int)(pixels + each * offsets[1]),
                          (int)(pixels + each * offsets[2]), 0);
}

/* Lane l of groups[g] holds the sorted pixels from 16 * l + 4 * g on. */
C266_INLINE void store_planes(uint8_t *const to[3], int x, const __m256i groups[4])
{
    __m256i low_01 = _mm256_unpacklo_epi32(groups[0], groups[1]), low_23 = _mm256_unpacklo_epi32(groups[2], groups[3]);
    __m256i high_01 = _mm256_unpackhi_epi32(groups[0], groups[1]);
    __m256i high_23 = _mm256_unpackhi_epi32(groups[2], groups[3]);

    store_256(to[0] + x, _mm256_unpacklo_epi64(low_01, low_23));
    store_256(to[1] + x, _mm256_unpackhi_epi64(low_01, low_23));
    store_256(to[2] + x, _mm256_unpacklo_epi64(high_01, high_23));
}

C266_INLINE __m256i sort_group(const uint8_t *pixels, ptrdiff_t size, int group, __m256i shuffle)
{
    const uint8_t *first = pixels + 4 * size * group;

    return _mm256_shuffle_epi8(_mm256_set_m128i(load_128(first + 16 * size), load_128(first)), shuffle);
}

C266_INLINE void split_wide(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int size, int count)
{
    __m256i shuffle = _mm256_broadcastsi128_si256(sorting_shuffle(offsets, size));
    uint8_t *const planes[3] = {to[0], to[1], to[2]};
    /* The last load of a step takes 16 bytes, of which pixels of three need only 12. */
    int x = 0, overhang = size == 3 ? 2 : 0;

    for (; x + 32 + overhang <= count; x += 32) {
        const uint8_t *pixels = from + (ptrdiff_t)x * size;
        __m256i groups[4] = {sort_group(pixels, size, 0, shuffle), sort_group(pixels, size, 1, shuffle),
                             sort_group(pixels, size, 2, shuffle), sort_group(pixels, size, 3, shuffle)};

        prefetch(pixels);
        prefetch(pixels + 64);
        store_planes(planes, x, groups);
    }
    split_pixels(planes, from, offsets, size, x, count);
}

static void split_triples(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int count)
{
    split_wide(to, from, offsets, 3, count);
}

static void split_quads(uint8_t *const to[3], const uint8_t *from, const uint8_t offsets[3], int count)
{
    split_wide(to, from, offsets, 4, count);
}

C266_INLINE __m256i pack_in_order(__m256i first, __m256i second)
{
    return _mm256_permute4x64_epi64(_mm256_packus_epi16(first, second), 0xd8);
}

static void split_pairs(uint8_t *even, uint8_t *odd, const uint8_t *from, int count)
{
    __m256i low_bytes = _mm256_set1_epi16(0xff);
    int x = 0;

    for (; x + 32 <= count; x += 32) {
        __m256i first = load_256(from + (ptrdiff_t)2 * x), second = load_256(from + (ptrdiff_t)2 * x + 32);

        store_256(even + x, pack_in_order(_mm256_and_si256(first, low_bytes), _mm256_and_si256(second, low_bytes)));
        store_256(odd + x, pack_in_order(_mm256_srli_epi16(first, 8), _mm256_srli_epi16(second, 8)));
    }
    split_bytes(even, odd, from, x, count);
}

static void limit_words(uint8_t *to, const uint8_t *from, int count)
{
    int x = 0;

    for (; x + 16 <= count; x += 16)
        store_256(to + (ptrdiff_t)2 * x, _mm256_min_epu16(load_256(from + (ptrdiff_t)2 * x), _mm256_set1_epi16(1023)));
    limit_words_from(to, from, x, count);
}

static void mix_guide(uint8_t *to, uint8_t *const from[3], int count)
{
    const uint8_t *green = from[0], *blue = from[1], *red = from[2];
    int x = 0;

    for (; x + 32 <= count; x += 32) {
        __m256i low = _mm256_avg_epu8(_mm256_avg_epu8(load_256(blue + x), load_256(red + x)), _mm256_setzero_si256());
        __m256i high = _mm256_adds_epu8(low, _mm256_set1_epi8((char)GUIDE_LEEWAY));

        store_256(to + x, _mm256_min_epu8(_mm256_max_epu8(load_256(green + x), low), high));
    }
    mix_guide_from(to, from, x, count, 8);
}

C266_INLINE __m256i weigh(__m256i values, int plane, int component)
{
    return _mm256_mulhrs_epi16(values, _mm256_set1_epi16((short)rgb_factor(plane, component, 8)));
}

C266_INLINE __m256i mix(__m256i green, __m256i blue, __m256i red, int plane)
{
    __m256i sum = _mm256_set1_epi16((short)((plane == 0 ? 16 << 6 : 128 << 6) + 32));

    sum = _mm256_add_epi16(_mm256_add_epi16(sum, weigh(green, plane, 0)),
                           _mm256_add_epi16(weigh(blue, plane, 1), weigh(red, plane, 2)));
    return _mm256_srai_epi16(sum, 6);
}

C266_INLINE __m256i mix_luma(uint8_t *const row[3], int x)
{
    return mix(_mm256_slli_epi16(load_16_samples(row[0] + x), 6), _mm256_slli_epi16(load_16_samples(row[1] + x), 6),
               _mm256_slli_epi16(load_16_samples(row[2] + x), 6), 0);
}

static void rgb_to_444(uint8_t *const row[3], int count)
{
    uint8_t *const planes[3] = {row[0], row[1], row[2]};
    __m256i zero = _mm256_setzero_si256();
    int x = 0;

    for (; x + 32 <= count; x += 32) {
        __m256i low[3], high[3];

        /* Unpacking and packing both stay within lanes, so the order comes out right. */
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++) {
            low[i] = _mm256_slli_epi16(_mm256_unpacklo_epi8(load_256(planes[i] + x), zero), 6);
            high[i] = _mm256_slli_epi16(_mm256_unpackhi_epi8(load_256(planes[i] + x), zero), 6);
        }
#pragma GCC unroll 3
        for (int i = 0; i < 3; i++)
            store_256(planes[i] + x,
                      _mm256_packus_epi16(mix(low[0], low[1], low[2], i), mix(high[0], high[1], high[2], i)));
    }
    convert_pixels(planes, x, count, 8);
}

C266_INLINE __m256i mean_of_four(const uint8_t *upper, const uint8_t *lower)
{
    __m256i scale = _mm256_set1_epi8(16);

    return _mm256_add_epi16(_mm256_maddubs_epi16(load_256(upper), scale), _mm256_maddubs_epi16(load_256(lower), scale));
}

static void rgb_to_420(uint8_t *const luma[2], uint8_t *const chroma[2], uint8_t *const upper[3],
                       uint8_t *const lower[3], int pairs)
{
    int pair = 0;

    for (; pair + 16 <= pairs; pair += 16) {
        int x = 2 * pair;
        __m256i green = mean_of_four(upper[0] + x, lower[0] + x), blue = mean_of_four(upper[1] + x, lower[1] + x);
        __m256i red = mean_of_four(upper[2] + x, lower[2] + x);

        store_256(luma[0] + x, pack_in_order(mix_luma(upper, x), mix_luma(upper, x + 16)));
        store_256(luma[1] + x, pack_in_order(mix_luma(lower, x), mix_luma(lower, x + 16)));
        store_16_samples(chroma[0] + pair, mix(green, blue, red, 1));
        store_16_samples(chroma[1] + pair, mix(green, blue, red, 2));
    }
    convert_pairs(luma, chroma, upper, lower, pair, pairs, 8);
}

C266_INLINE int count_up_to(__m256i steps, int limit)
{
    __m256i limited = _mm256_min_epu8(steps, _mm256_set1_epi8((char)limit));

    return __builtin_popcount((unsigned)_mm256_movemask_epi8(_mm256_cmpeq_epi8(limited, steps)));
}

static void add_texture(C266LineTexture *texture, const uint8_t *samples)
{
    for (int x = 0; x < C266_TEXTURE_LINE; x += 32) {
        __m256i left = load_256(samples + x), right = load_256(samples + x + 1);
        __m256i steps = _mm256_or_si256(_mm256_subs_epu8(left, right), _mm256_subs_epu8(right, left));
        __m256i sums =
            _mm256_sad_epu8(_mm256_min_epu8(steps, _mm256_set1_epi8(C266_TEXTURE_LIMIT)), _mm256_setzero_si256());
        __m128i halves = _mm_add_epi32(_mm256_castsi256_si128(sums), _mm256_extracti128_si256(sums, 1));
        int gentle = count_up_to(steps, C266_TEXTURE_SOFT);

        texture->activity += _mm_cvtsi128_si32(halves) + _mm_extract_epi32(halves, 2);
        texture->soft += gentle - count_up_to(steps, 0);
        texture->hard += 32 - gentle;
    }
}

void c266_input_init_avx2(C266InputDsp *dsp, int bit_depth)
{
    dsp->add_fingerprints = add_fingerprints;
    dsp->split_triples = split_triples;
    dsp->split_quads = split_quads;
    dsp->split_pairs = split_pairs;
    dsp->limit_words = limit_words;
    if (bit_depth == 8) {
        dsp->mix_guide = mix_guide;
        dsp->rgb_to_444 = rgb_to_444;
        dsp->rgb_to_420 = rgb_to_420;
        dsp->add_texture = add_texture;
    }
}
