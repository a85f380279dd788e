/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ALF's filters. A vector holds a row of two blocks. */
#include "dsp/filters/vec128/init.h"
#include "dsp/vec128.h"

#define STRIDE ((ptrdiff_t)C266_STAGE_STRIDE)

typedef struct {
    Pairs coefficients[6];       /* of two taps each */
    Sums start;                  /* with clips: the bias */
    Pairs centre;                /* without clips */
    Words rises[12], floors[12]; /* INT16_MAX less the limit, and less twice the limit */
} Weights;

/* Keeps the compiler from holding more values than there are registers: a spill costs more than a fresh load. */
#define FORGET(pointer) __asm__ volatile("" : "+r"(pointer) : : "memory")

/* With clips, each sample is raised so far that saturation does the clipping at the top. That leaves
 * clip(a - centre) + INT16_MAX - limit; the sum of two wraps to a small number, and the bias makes up the rest. */
C266_INLINE Words tap_sum(const uint16_t *from, int offset, Words centre, const Weights *weights, int tap, bool linear)
{
    Words a = load_words(from + offset), b = load_words(from - offset);

    if (linear)
        return a + b;

    Words rise = weights->rises[tap] - centre, floor = weights->floors[tap];
    return max_words(add_sat_words(a, rise), floor) + max_words(add_sat_words(b, rise), floor);
}

C266_INLINE Words filter_8(const uint16_t *from, const Weights *weights, bool chroma, bool linear, int reach)
{
    int taps = chroma ? 6 : 12;
    Words centre = load_words(from);
    Sums sums = linear ? add_products(all_sums(0), pair_up(centre, centre), weights->centre) : weights->start;

    UNROLL
    for (int tap = 0; tap < taps; tap += 2) {
        Words a = tap_sum(from, alf_tap_offset(chroma, tap, reach), centre, weights, tap, linear);
        Words b = tap_sum(from, alf_tap_offset(chroma, tap + 1, reach), centre, weights, tap + 1, linear);

        sums = add_products(sums, pair_up(a, b), weights->coefficients[tap / 2]);
        PIN(sums.low);
        PIN(sums.high);
    }
    /* One bit is left for rounding. What saturates then is clipped in any case. */
    return centre + round_shift(narrow_sums(sums, reach ? 6 : 9), 1);
}

/* Each pair of words of one half, twice. */
C266_INLINE Words by_block(Words pairs, int half)
{
    return half ? zip_high_pairs(pairs, pairs) : zip_low_pairs(pairs, pairs);
}

C266_INLINE void spread_weights(Weights *weights, const C266AlfFilter *left, const C266AlfFilter *right, bool linear)
{
    const uint8_t *low = (const uint8_t *)left + offsetof(C266AlfFilter, coefficients);
    const uint8_t *high = (const uint8_t *)right + offsetof(C266AlfFilter, coefficients);
    Words first[2] = {load_aligned(low), load_aligned(high)},
          second[2] = {load_aligned(low + 16), load_aligned(high + 16)};

    UNROLL
    for (int i = 0; i < 6; i++) {
        Words a = i < 4 ? first[0] : second[0], b = i < 4 ? first[1] : second[1];

        weights->coefficients[i] = factors_by_half(repeat_pair(a, i & 3), repeat_pair(b, i & 3));
    }
    if (linear) {
        weights->centre = factors_by_half(repeat_pair(second[0], 2), repeat_pair(second[1], 2));
        return;
    }
    weights->start = (Sums){all_ints(left->bias - left->centre[0]), all_ints(right->bias - right->centre[0])};
    UNROLL
    for (int tap = 0; tap < 12; tap++) {
        Words a = load_aligned(left->clips + (tap & 8)), b = load_aligned(right->clips + (tap & 8));
        Words both = tap & 4 ? zip_high(a, b) : zip_low(a, b);
        Words twice = tap & 2 ? zip_high(both, both) : zip_low(both, both);

        weights->rises[tap] = by_block(INT16_MAX - twice, tap & 1);
        weights->floors[tap] = by_block(INT16_MAX - twice - twice, tap & 1);
    }
}

C266_INLINE void filter_into(const C266FilterBlock *block, ptrdiff_t x, ptrdiff_t y, const Weights *weights,
                             bool chroma, bool linear, int reach)
{
    FORGET(weights);

    Words result =
        clip_for_store(filter_8(block->stage + y * STRIDE + x, weights, chroma, linear, reach), block->bit_depth);
    store_samples((Sample *)(block->samples + y * block->stride) + x, result, chroma && block->width - x == 4 ? 4 : 8);
}

C266_INLINE void filter_luma_row(C266FilterBlock block, int y, const uint8_t *classes, const C266AlfFilter *filters,
                                 bool linear, bool near_boundary)
{
    for (ptrdiff_t x = 0; x < block.width; x += 8, classes += 2) {
        Weights weights;

        spread_weights(&weights, &filters[classes[0]], &filters[classes[1]], linear);
        KEEP_ROLLED
        for (ptrdiff_t row = y; row < y + 4; row++)
            filter_into(&block, x, row, &weights, false, linear, near_boundary ? alf_reach(&block, (int)row) : 3);
    }
}

static void alf_luma(const C266FilterBlock *block, const uint8_t (*classes)[32], const C266AlfFilter *filters,
                     bool linear)
{
    for (int y = 0; y < block->height; y += 4) {
        /* Clips that cannot bite do no harm, so the few rows at a boundary need one form only. */
        if (alf_reach(block, y) == 0 || alf_reach(block, y + 3) == 0)
            filter_luma_row(*block, y, classes[y / 4], filters, false, true);
        else if (linear)
            filter_luma_row(*block, y, classes[y / 4], filters, true, false);
        else
            filter_luma_row(*block, y, classes[y / 4], filters, false, false);
    }
}

C266_INLINE void filter_chroma_row(C266FilterBlock block, int y, const Weights *weights, bool linear, int reach)
{
    for (ptrdiff_t x = 0; x < block.width; x += 8)
        filter_into(&block, x, y, weights, true, linear, reach);
}

static void alf_chroma(const C266FilterBlock *block, const C266AlfFilter *filter, bool linear)
{
    Weights clipped, unclipped;

    spread_weights(&clipped, filter, filter, false);
    spread_weights(&unclipped, filter, filter, true);
    for (int y = 0; y < block->height; y++) {
        if (alf_reach(block, y) < 2)
            filter_chroma_row(*block, y, &clipped, false, alf_reach(block, y));
        else if (linear)
            filter_chroma_row(*block, y, &unclipped, true, 3);
        else
            filter_chroma_row(*block, y, &clipped, false, 3);
    }
}

/* The cross-component filter: twice the corrections for the even ones of 8 luma positions. */
C266_INLINE Ints cross_4(const uint16_t *luma, const Words pairs[4], ptrdiff_t near, ptrdiff_t far)
{
    Words above_and_right = BLEND(load_words(luma - near), load_words(luma), 0xaa);
    Words far_and_right = BLEND(load_words(luma + far), load_words(luma + near), 0xaa);

    return (dot_pairs(above_and_right, pairs[0]) + dot_pairs(load_words(luma - 1), pairs[1]) +
            dot_pairs(load_words(luma + near - 1), pairs[2]) + dot_pairs(far_and_right, pairs[3])) >>
           6;
}

C266_INLINE void cross_row(Sample *row, const uint16_t *luma, const C266FilterBlock *block, const Words pairs[4],
                           int shift_x, int reach)
{
    Words lowest = all_words(-(1 << (C266_DEPTH(block->bit_depth) - 1)));
    ptrdiff_t near = MIN(reach, 1) * STRIDE;

    for (ptrdiff_t x = 0; x < block->width; x += 8, luma += 8 << shift_x) {
        Ints a = cross_4(luma, pairs, near, reach * STRIDE),
             b = cross_4(luma + (shift_x ? 8 : 1), pairs, near, reach * STRIDE);
        Words twice = shift_x ? pack_words(a, b) : BLEND((Words)a, (Words)((UInts)b << 16), 0xaa);
        Words result = load_8_samples(row + x) + clamp_words(round_shift(twice, 1), lowest, ~lowest);

        store_samples(row + x, clip_for_store(result, block->bit_depth), block->width - x == 4 ? 4 : 8);
    }
}

static void alf_cross(const C266FilterBlock *source, const int16_t c[7], int shift_x, int shift_y, int boundary_row)
{
    const C266FilterBlock block = *source;
    const Words pairs[4] = {all_pairs(c[0], c[2]), all_pairs(c[1], -(c[0] + c[1] + c[2] + c[3] + c[4] + c[5] + c[6])),
                            all_pairs(c[3], c[4]), all_pairs(c[6], c[5])};

    for (int y = 0; y < block.height; y++) {
        int reach = alf_cross_reach((y << shift_y) - boundary_row, shift_y);
        const uint16_t *luma = block.stage + (y << shift_y) * STRIDE;

        if (reach == 2 && shift_x)
            cross_row(sample_row(block.samples, block.stride, y), luma, &block, pairs, 1, 2);
        else if (reach >= 0)
            cross_row(sample_row(block.samples, block.stride, y), luma, &block, pairs, shift_x, reach);
    }
}

void C266_TEMPLATE(c266_alf_init_vec128)(C266FiltersDsp *dsp)
{
    dsp->alf_luma = alf_luma;
    dsp->alf_chroma = alf_chroma;
    dsp->alf_cross = alf_cross;
}
