/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/filters/avx2/lanes.h"

#define STRIDE C266_STAGE_STRIDE

/* Classification. A quad is 4x4 samples, two up and two left of a block; a block's window is 2x2 quads. */

/* Each quad has four sums: vertical, horizontal, falling and rising. */
typedef uint16_t QuadRow[36 + 4][4];

/* Half of the samples of two rows, as a checkerboard, with their left and right neighbours. */
typedef struct {
    Lanes left, middle, right;
} Checkers;

C266_INLINE Checkers load_checkers(const uint16_t *even, const uint16_t *odd)
{
    return (Checkers){
        _mm256_blend_epi16(load_256(even - 1), load_256(odd - 1), 0xaa),
        _mm256_blend_epi16(load_256(even), load_256(odd), 0xaa),
        _mm256_blend_epi16(load_256(even + 1), load_256(odd + 1), 0xaa),
    };
}

/* Adds the gradients of two rows. The samples below them are those above the next two, so they are returned. */
C266_INLINE Checkers add_gradients(Lanes sums[4], Checkers up, const uint16_t *row, bool is_last)
{
    Checkers centre = load_checkers(row, row + STRIDE);
    Checkers down = load_checkers(row + STRIDE, row + (is_last ? STRIDE : 2 * STRIDE));
    Lanes twice = add(centre.middle, centre.middle);

    sums[0] = add(sums[0], distance(twice, add(up.middle, down.middle)));
    sums[1] = add(sums[1], distance(twice, add(centre.left, centre.right)));
    sums[2] = add(sums[2], distance(twice, add(up.left, down.right)));
    sums[3] = add(sums[3], distance(twice, add(up.right, down.left)));
    return down;
}

C266_INLINE Lanes add_neighbours(Lanes a, Lanes b)
{
    return _mm256_blend_epi16(add(a, _mm256_srli_epi32(a, 16)), add(b, _mm256_slli_epi32(b, 16)), 0xaa);
}

C266_INLINE void store_quads(uint16_t *to, const Lanes sums[4])
{
    Lanes straight = add_neighbours(sums[0], sums[1]), slanted = add_neighbours(sums[2], sums[3]);

    store_256(to, _mm256_blend_epi32(add(straight, _mm256_srli_epi64(straight, 32)),
                                     add(slanted, _mm256_slli_epi64(slanted, 32)), 0xaa));
}

static void sum_quad_columns(QuadRow *quads, const C266FilterBlock *block, int x)
{
    const uint16_t *row = block->stage + x - 2 - (block->boundary_above ? 0 : 2 * STRIDE);
    Checkers up = load_checkers(block->boundary_above ? row : row - STRIDE, row);
    int first = block->boundary_above, end = block->height / 4 + !block->boundary_below;

    if (block->boundary_above) {
        Lanes sums[4] = {0};

        up = add_gradients(sums, up, row, false);
        store_quads(quads[0][x / 4], sums);
        row += 2 * STRIDE;
    }
    for (int i = first; i < end; i++, row += 4 * STRIDE) {
        Lanes sums[4] = {0};

        up = add_gradients(sums, up, row, false);
        up = add_gradients(sums, up, row + 2 * STRIDE, false);
        store_quads(quads[i][x / 4], sums);
    }
    if (end == block->height / 4) {
        Lanes sums[4] = {0};

        add_gradients(sums, up, row, true);
        store_quads(quads[end][x / 4], sums);
    }
}

C266_INLINE __m256 sum_windows(QuadRow *quads, int i)
{
    return _mm256_castsi256_ps(add(add(load_256(quads[0][i]), load_256(quads[0][i + 1])),
                                   add(load_256(quads[1][i]), load_256(quads[1][i + 1]))));
}

/* Each 32-bit lane holds one block's two straight, or two slanted, sums. */
C266_INLINE __m256i choose_filters(__m256i straight, __m256i slanted, bool short_window, int bit_depth)
{
    __m256i low_word = _mm256_set1_epi32(0xffff), top_bit = _mm256_set1_epi32(INT32_MIN);
    __m256i vertical = straight & low_word, horizontal = _mm256_srli_epi32(straight, 16);
    __m256i falling = slanted & low_word, rising = _mm256_srli_epi32(slanted, 16);
    __m256i straight_high = _mm256_max_epi32(vertical, horizontal), slanted_high = _mm256_max_epi32(falling, rising);
    __m256i straight_low = _mm256_min_epi32(vertical, horizontal), slanted_low = _mm256_min_epi32(falling, rising);
    __m256i is_slanted = _mm256_cmpgt_epi32(_mm256_mullo_epi32(slanted_high, straight_low) ^ top_bit,
                                            _mm256_mullo_epi32(straight_high, slanted_low) ^ top_bit);
    __m256i high = choose(is_slanted, slanted_high, straight_high), low = choose(is_slanted, slanted_low, straight_low);
    __m256i weak = _mm256_cmpgt_epi32(high, _mm256_add_epi32(low, low));
    __m256i strong = _mm256_cmpgt_epi32(_mm256_add_epi32(high, high), _mm256_add_epi32(_mm256_slli_epi32(low, 3), low));

    __m256i sum = _mm256_add_epi32(vertical, horizontal), activity = _mm256_add_epi32(sum, sum);
    activity = _mm256_srli_epi32(short_window ? _mm256_add_epi32(activity, sum) : activity, bit_depth - 1);

    /* All is scaled by C266_ALF_TRANSPOSES, and only the lowest byte of each lane counts. */
    static const uint8_t by_activity[16] = {3, 7, 11, 11, 11, 11, 11, 15, 15, 15, 15, 15, 15, 15, 15, 19};
    __m256i index = _mm256_shuffle_epi8(load_table(by_activity), _mm256_min_epi32(activity, _mm256_set1_epi32(15)));
    __m256i is_falling = _mm256_cmpgt_epi32(falling, rising);
    index = add(index, (weak & add(splat(60), is_slanted & splat(-40))));
    index = add(index, strong & splat(20));
    return add(add(index, _mm256_cmpgt_epi32(vertical, horizontal)), add(is_falling, is_falling));
}

static void alf_classify(const C266FilterBlock *block, uint8_t (*classes)[32])
{
    alignas(32) QuadRow quads[33];
    int bit_depth = C266_DEPTH(block->bit_depth), columns = block->width / 4;
    /* The shuffles below leave the blocks in the order 0 1 4 5, 2 3 6 7. */
    __m128i order = _mm_setr_epi8(0, 4, 1, 5, 8, 12, 9, 13, 0, 0, 0, 0, 0, 0, 0, 0);

    for (int x = 0; x <= block->width; x += 16)
        sum_quad_columns(quads, block, x);
    for (int y = 0; y < block->height; y += 4) {
        bool short_window = alf_reach(block, y) == 0 || alf_reach(block, y + 3) == 0;

        for (int i = 0; i < columns; i += 8) {
            __m256 a = sum_windows(quads + y / 4, i), b = sum_windows(quads + y / 4, i + 4);
            __m256i chosen =
                choose_filters(_mm256_castps_si256(_mm256_shuffle_ps(a, b, 0x88)),
                               _mm256_castps_si256(_mm256_shuffle_ps(a, b, 0xdd)), short_window, bit_depth);

            chosen &= _mm256_set1_epi32(0xff);
            __m128i both = _mm256_castsi256_si128(chosen) | _mm_slli_epi32(_mm256_extracti128_si256(chosen, 1), 8);
            _mm_storeu_si64(&classes[y / 4][i], _mm_shuffle_epi8(both, order));
        }
    }
}

/* Filtering. Products are summed in two halves, as the unpack instructions split 16 samples: [0] holds the first
 * and third block of four samples, [1] the second and fourth. */

typedef struct {
    Lanes pairs[6][2]; /* the coefficients of two taps */
    Lanes extra[2];    /* linear: the centre's coefficient; else the bias */
    Lanes clips[12], spans[12];
} Weights;

/* Keeps the compiler from holding more values than there are registers: a spill costs more than a fresh load. */
#define FORGET(pointer) __asm__ volatile("" : "+r"(pointer))

/* With clips, clip(a - centre) is limit - min(max(centre + limit - a, 0), 2 * limit). Saturation gives the inner
 * maximum for free, and the bias sums up the limits. */
C266_INLINE Lanes tap_sum(const uint16_t *from, int offset, Lanes centre, const Weights *weights, int tap, bool linear)
{
    Lanes a = load_256(from + offset), b = load_256(from - offset);

    if (linear)
        return add(a, b);

    Lanes top = add(centre, weights->clips[tap]), span = weights->spans[tap];
    return add(_mm256_min_epu16(_mm256_subs_epu16(top, a), span), _mm256_min_epu16(_mm256_subs_epu16(top, b), span));
}

C266_INLINE Lanes filter_16(const uint16_t *from, const Weights *weights, bool chroma, bool linear, int reach)
{
    int taps = chroma ? 6 : 12;
    Lanes centre = load_256(from);
    __m256i low = weights->extra[0], high = weights->extra[1];

    if (linear) {
        low = _mm256_madd_epi16(_mm256_unpacklo_epi16(centre, centre), low);
        high = _mm256_madd_epi16(_mm256_unpackhi_epi16(centre, centre), high);
    }
    UNROLL
    for (int tap = 0; tap < taps; tap += 2) {
        Lanes a = tap_sum(from, alf_tap_offset(chroma, tap, reach), centre, weights, tap, linear);
        Lanes b = tap_sum(from, alf_tap_offset(chroma, tap + 1, reach), centre, weights, tap + 1, linear);
        __m256i low_products = _mm256_madd_epi16(_mm256_unpacklo_epi16(a, b), weights->pairs[tap / 2][0]);
        __m256i high_products = _mm256_madd_epi16(_mm256_unpackhi_epi16(a, b), weights->pairs[tap / 2][1]);

        low = linear ? _mm256_add_epi32(low, low_products) : _mm256_sub_epi32(low, low_products);
        high = linear ? _mm256_add_epi32(high, high_products) : _mm256_sub_epi32(high, high_products);
        __asm__("" : "+x"(low), "+x"(high));
    }

    /* One bit is left for rounding. What saturates then is clipped in any case. */
    int shift = reach ? 6 : 9;
    return add(centre,
               round_shift(_mm256_packs_epi32(_mm256_srai_epi32(low, shift), _mm256_srai_epi32(high, shift)), 1));
}

C266_INLINE void spread_coefficients(Weights *weights, int half, const C266AlfFilter *low, const C266AlfFilter *high,
                                     bool linear)
{
    const uint8_t *a = (const uint8_t *)low + offsetof(C266AlfFilter, coefficients);
    const uint8_t *b = (const uint8_t *)high + offsetof(C266AlfFilter, coefficients);
    Lanes first = join(load_128(a), load_128(b)), second = join(load_128(a + 16), load_128(b + 16));

    weights->pairs[0][half] = _mm256_shuffle_epi32(first, 0x00);
    weights->pairs[1][half] = _mm256_shuffle_epi32(first, 0x55);
    weights->pairs[2][half] = _mm256_shuffle_epi32(first, 0xaa);
    weights->pairs[3][half] = _mm256_shuffle_epi32(first, 0xff);
    weights->pairs[4][half] = _mm256_shuffle_epi32(second, 0x00);
    weights->pairs[5][half] = _mm256_shuffle_epi32(second, 0x55);
    weights->extra[half] = linear ? _mm256_shuffle_epi32(second, 0xaa) : _mm256_shuffle_epi32(second, 0xff);
}

C266_INLINE void spread_weights(Weights *weights, const C266AlfFilter *const blocks[4], bool linear)
{
    spread_coefficients(weights, 0, blocks[0], blocks[2], linear);
    spread_coefficients(weights, 1, blocks[1], blocks[3], linear);
    if (linear)
        return;
    UNROLL
    for (int tap = 0; tap < 12; tap++) {
        int first = tap & 8, word = 0x0100 + 0x0404 * (tap & 3);
        Lanes even = join(load_128(blocks[0]->clips + first), load_128(blocks[2]->clips + first));
        Lanes odd = join(load_128(blocks[1]->clips + first), load_128(blocks[3]->clips + first));
        Lanes mixed = tap & 4 ? _mm256_unpackhi_epi16(even, odd) : _mm256_unpacklo_epi16(even, odd);
        int64_t four = word * INT64_C(0x0001000100010001), next = four + INT64_C(0x0202020202020202);
        Lanes clips = _mm256_shuffle_epi8(mixed, _mm256_setr_epi64x(four, next, four, next));

        weights->clips[tap] = clips;
        weights->spans[tap] = add(clips, clips);
    }
}

/* Up to 16 columns of some rows. */
C266_INLINE void filter_strip(const C266FilterBlock *block, int x, int y, int rows, const Weights *weights, bool chroma,
                              bool linear, bool near_boundary)
{
    const uint16_t *from = block->stage + y * STRIDE + x;
    uint8_t *to = (uint8_t *)(sample_row(block->samples, block->stride, y) + x);

    KEEP_ROLLED
    for (int i = 0; i < rows; i++, from += STRIDE, to += block->stride) {
        FORGET(weights);
        Lanes result = filter_16(from, weights, chroma, linear, near_boundary ? alf_reach(block, y + i) : 3);

        if (sizeof(Sample) > 1)
            result = clamp_sample(result, block->bit_depth);
        store_samples((Sample *)to, result, block->width - x);
    }
}

C266_INLINE void filter_luma_rows(C266FilterBlock block, const uint8_t (*classes)[32], const C266AlfFilter *filters,
                                  bool linear)
{
    for (int y = 0; y < block.height; y += 4) {
        bool near_boundary = alf_reach(&block, y) == 0 || alf_reach(&block, y + 3) == 0;

        for (int x = 0; x < block.width; x += 16) {
            const uint8_t *four = &classes[y / 4][x / 4];
            const C266AlfFilter *blocks[4] = {&filters[four[0]], &filters[four[1]], &filters[four[2]],
                                              &filters[four[3]]};
            Weights weights;

            spread_weights(&weights, blocks, linear);
            __asm__ volatile("" : : "r"(&weights) : "memory");
            if (near_boundary)
                filter_strip(&block, x, y, 4, &weights, false, linear, true);
            else
                filter_strip(&block, x, y, 4, &weights, false, linear, false);
        }
    }
}

static void alf_luma(const C266FilterBlock *block, const uint8_t (*classes)[32], const C266AlfFilter *filters,
                     bool linear)
{
    if (linear)
        filter_luma_rows(*block, classes, filters, true);
    else
        filter_luma_rows(*block, classes, filters, false);
}

C266_INLINE void filter_chroma_rows(C266FilterBlock block, const C266AlfFilter *filter, bool linear)
{
    const C266AlfFilter *blocks[4] = {filter, filter, filter, filter};
    Weights weights;

    spread_weights(&weights, blocks, linear);
    __asm__ volatile("" : : "r"(&weights) : "memory");
    for (int y = 0; y < block.height; y++) {
        bool near_boundary = alf_reach(&block, y) < 2;

        for (int x = 0; near_boundary && x < block.width; x += 16)
            filter_strip(&block, x, y, 1, &weights, true, linear, true);
        for (int x = 0; !near_boundary && x < block.width; x += 16)
            filter_strip(&block, x, y, 1, &weights, true, linear, false);
    }
}

static void alf_chroma(const C266FilterBlock *block, const C266AlfFilter *filter, bool linear)
{
    if (linear)
        filter_chroma_rows(*block, filter, true);
    else
        filter_chroma_rows(*block, filter, false);
}

/* The cross-component filter. */

C266_INLINE __m256i splat_pair(int first, int second)
{
    return _mm256_unpacklo_epi16(splat(first), splat(second));
}

/* Twice the corrections for the even ones of 16 luma positions, in 32-bit lanes. */
C266_INLINE __m256i cross_8(const uint16_t *luma, const __m256i pairs[4], int near, int far)
{
    Lanes above_and_right = _mm256_blend_epi16(load_256(luma - near), load_256(luma), 0xaa);
    Lanes far_and_right = _mm256_blend_epi16(load_256(luma + far), load_256(luma + near), 0xaa);
    __m256i upper =
        _mm256_add_epi32(_mm256_madd_epi16(above_and_right, pairs[0]), _mm256_madd_epi16(load_256(luma - 1), pairs[1]));
    __m256i lower = _mm256_add_epi32(_mm256_madd_epi16(load_256(luma + near - 1), pairs[2]),
                                     _mm256_madd_epi16(far_and_right, pairs[3]));

    return _mm256_srai_epi32(_mm256_add_epi32(upper, lower), 6);
}

static void alf_cross(const C266FilterBlock *source, const int16_t c[7], int shift_x, int shift_y, int boundary_row)
{
    const C266FilterBlock block = *source;
    int bit_depth = C266_DEPTH(block.bit_depth), centre = -(c[0] + c[1] + c[2] + c[3] + c[4] + c[5] + c[6]);
    const __m256i pairs[4] = {splat_pair(c[0], c[2]), splat_pair(c[1], centre), splat_pair(c[3], c[4]),
                              splat_pair(c[6], c[5])};
    Lanes lowest = splat(-(1 << (bit_depth - 1)));

    for (int y = 0; y < block.height; y++) {
        int reach = alf_cross_reach((y << shift_y) - boundary_row, shift_y), near = MIN(reach, 1) * STRIDE;
        const uint16_t *luma = block.stage + (y << shift_y) * STRIDE;
        Sample *row = sample_row(block.samples, block.stride, y);

        for (int x = 0; reach >= 0 && x < block.width; x += 16, luma += 16 << shift_x) {
            __m256i a = cross_8(luma, pairs, near, reach * STRIDE);
            __m256i b = cross_8(luma + (shift_x ? 16 : 1), pairs, near, reach * STRIDE);
            Lanes twice = shift_x ? _mm256_permute4x64_epi64(_mm256_packs_epi32(a, b), 0xd8)
                                  : _mm256_blend_epi16(a, _mm256_slli_epi32(b, 16), 0xaa);
            Lanes correction = clamp(round_shift(twice, 1), lowest, ~lowest);

            store_samples(row + x, clamp_sample(add(load_16_samples(row + x), correction), bit_depth), block.width - x);
        }
    }
}

void C266_TEMPLATE(c266_alf_init_avx2)(C266FiltersDsp *dsp)
{
    dsp->alf_classify = alf_classify;
    dsp->alf_luma = alf_luma;
    dsp->alf_chroma = alf_chroma;
    dsp->alf_cross = alf_cross;
}
