/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interpolation of whole blocks with AVX2. */
#include "dsp/inter/avx2/lanes.h"

#define MAX_HEIGHT 128

C266_INLINE void copy_rows(uint8_t *to, ptrdiff_t to_stride, const uint8_t *from, ptrdiff_t stride, int height,
                           size_t bytes)
{
    for (; height > 0; height -= 2, to += 2 * to_stride, from += 2 * stride) {
        memcpy(to, from, bytes);
        memcpy(to + to_stride, from + stride, bytes);
    }
}

C266_INLINE void copy_long_rows(uint8_t *to, ptrdiff_t to_stride, const uint8_t *from, ptrdiff_t stride, int height,
                                ptrdiff_t bytes)
{
    for (; height > 0; height--, to += to_stride, from += stride) {
        for (ptrdiff_t x = 0; x < bytes - 32; x += 32) {
            c266_prefetch_ahead(from + x);
            store_256(to + x, load_256(from + x));
        }
        c266_prefetch_ahead(from + bytes - 32);
        store_256(to + bytes - 32, load_256(from + bytes - 32));
    }
}

C266_INLINE void copy_block(const C266InterBlock *block, const C266InterSource *source, C266InterShape shape)
{
    int width = block->width, height = block->height;
    ptrdiff_t to_stride = block->stride, stride = source->stride;

#pragma GCC unroll 2
    for (int plane = 0; plane <= (shape >= C266_CHROMA_NARROW); plane++) {
        uint8_t *to = block->samples[plane];
        const uint8_t *from = source->samples[plane];

        if (shape == C266_CHROMA_NARROW && width == 2)
            copy_rows(to, to_stride, from, stride, height, 2 * sizeof(Sample));
        else if (shape == C266_CHROMA_NARROW || (shape == C266_LUMA_NARROW && width == 4))
            copy_rows(to, to_stride, from, stride, height, 4 * sizeof(Sample));
        else if (shape == C266_CHROMA_MEDIUM || shape == C266_LUMA_NARROW)
            copy_rows(to, to_stride, from, stride, height, 8 * sizeof(Sample));
        else if (width * SAMPLE_SIZE == 16)
            copy_rows(to, to_stride, from, stride, height, 16);
        else
            copy_long_rows(to, to_stride, from, stride, height, width * SAMPLE_SIZE);
    }
}

/* What the last step of every kernel needs. */
typedef struct {
    Rounding rounding;
    __m256i sample_to_value;
    C266InterOutput kind;
    bool from_samples;
} Output;

C266_INLINE Output output_for(C266InterOutput kind, int directions, int bit_depth)
{
    return (Output){rounding_for(bit_depth), _mm256_set1_epi16((int16_t)(1 << (C266_INTER_BITS - bit_depth))), kind,
                    directions == 0};
}

/* Stores values, or returns the samples that they make. */
C266_INLINE __m256i finish(const Output *output, __m256i result, int16_t *values)
{
    if (output->from_samples)
        result = remove_bias(_mm256_mullo_epi16(result, output->sample_to_value));
    if (output->kind != C266_TO_VALUES)
        return mean_samples(result, output->kind == C266_TO_AVERAGE ? load_256(values) : result, output->rounding);
    store_256(values, result);
    return result;
}

C266_INLINE Taps vertical_taps(const C266InterSource *source, int tap_count, int directions, int bit_depth)
{
    __m256i taps = load_taps(source->taps_y, tap_count);

    return spread_taps(directions & C266_FILTER_X ? taps : scale_first_taps(taps, bit_depth));
}

C266_INLINE void interpolate_narrow(const C266InterBlock *block, const C266InterSource *source, int16_t *values,
                                    bool chroma, C266InterOutput kind, int directions)
{
    int tap_count = chroma ? 4 : 8, bit_depth = C266_DEPTH(block->bit_depth), width = block->width;
    Output output = output_for(kind, directions, bit_depth);
    uint8_t *to = block->samples[0], *to_cr = block->samples[chroma];
    ptrdiff_t stride = block->stride;
    QuadFilter filter;

    filter.low = source->samples[0];
    filter.high = chroma ? source->samples[1] : source->samples[0] + 4 * SAMPLE_SIZE;
    filter.stride = source->stride;
    filter.taps_x = spread_taps(scale_first_taps(load_taps(source->taps_x, tap_count), bit_depth));
    filter.taps_y = vertical_taps(source, tap_count, directions, bit_depth);
    quad_start(&filter, tap_count, directions);
    for (int rows = block->height; rows > 0; rows -= 2, values += 16, to += 2 * stride, to_cr += 2 * stride) {
        __m256i samples = finish(&output, quad_rows_to_lanes(quad_next(&filter, tap_count, directions)), values);

        if (kind == C266_TO_VALUES)
            continue;
        if (!chroma) {
            store_sample_lanes(to, to + stride, samples, width == 8 ? 8 : 4);
        } else {
            store_sample_lanes(to, to + stride, samples, width == 4 ? 4 : 2);
            store_sample_lanes(to_cr, to_cr + stride, _mm256_unpackhi_epi64(samples, samples), width == 4 ? 4 : 2);
        }
    }
}

/* Works on 16 samples at a time: of one row, or if split, eight each of Cb and Cr. */
typedef struct {
    Taps taps_x, taps_y;
    Output output;
    ptrdiff_t from_stride, to_stride, values_stride;
    int tap_count, directions;
    bool split;
} WideFilter;

/* The second of each is for Cr, when split. */
typedef struct {
    const uint8_t *from[2];
    uint8_t *to[2];
    int16_t *values;
} Cursor;

C266_INLINE __m256i load_wide(const WideFilter *filter, const Cursor *at, ptrdiff_t x)
{
    return filter->split ? load_sample_lanes(at->from[0] + x * SAMPLE_SIZE, at->from[1] + x * SAMPLE_SIZE)
                         : load_16_samples((const Sample *)at->from[0] + x);
}

/* Loads at successive offsets bring each pair of samples to a pair of taps, with no shuffle. */
C266_INLINE __m256i filter_words(const WideFilter *filter, const Cursor *at)
{
    __m256i even = _mm256_setzero_si256(), odd = even;

#pragma GCC unroll 4
    for (int i = 0; i < filter->tap_count / 2; i++) {
        int x = 2 * i + 1 - filter->tap_count / 2;

        even = _mm256_add_epi32(even, _mm256_madd_epi16(load_wide(filter, at, x), filter->taps_x.pairs[i]));
        odd = _mm256_add_epi32(odd, _mm256_madd_epi16(load_wide(filter, at, x + 1), filter->taps_x.pairs[i]));
    }
    return _mm256_blend_epi16(_mm256_srli_epi32(even, FIRST_SHIFT), _mm256_slli_epi32(odd, 16 - FIRST_SHIFT), 0xaa);
}

C266_INLINE __m256i filter_bytes(const WideFilter *filter, const Cursor *at)
{
    const __m256i pairs = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8));
    int start = 1 - filter->tap_count / 2;
    __m256i samples = load_lanes(at->from[0] + start, (filter->split ? at->from[1] : at->from[0] + 8) + start);
    __m256i sum = _mm256_setzero_si256();

#pragma GCC unroll 4
    for (int i = 0; i < filter->tap_count / 2; i++) {
        __m256i shuffled = _mm256_shuffle_epi8(samples, _mm256_add_epi8(pairs, _mm256_set1_epi8((char)(2 * i))));

        sum = _mm256_add_epi16(sum, _mm256_maddubs_epi16(shuffled, filter->taps_x.pairs[i]));
    }
    return sum;
}

/* Values from the horizontal filter, or without one, samples. */
C266_INLINE __m256i read_row(const WideFilter *filter, const Cursor *at)
{
    c266_prefetch_ahead(at->from[0]);
    if (filter->split)
        c266_prefetch_ahead(at->from[1]);
    if (!(filter->directions & C266_FILTER_X))
        return load_wide(filter, at, 0);
    return remove_bias(sizeof(Sample) == 1 ? filter_bytes(filter, at) : filter_words(filter, at));
}

C266_INLINE void write_row(const WideFilter *filter, const Cursor *at, __m256i result)
{
    __m256i samples = finish(&filter->output, result, at->values);

    if (filter->output.kind == C266_TO_VALUES)
        return;
    if (filter->split)
        store_sample_lanes(at->to[0], at->to[1], samples, 8);
    else
        store_16_samples((Sample *)at->to[0], samples);
}

C266_INLINE void move_input(const WideFilter *filter, Cursor *at, ptrdiff_t rows)
{
    at->from[0] += rows * filter->from_stride;
    at->from[1] += rows * filter->from_stride;
}

C266_INLINE void advance(const WideFilter *filter, Cursor *at)
{
    move_input(filter, at, 1);
    at->to[0] += filter->to_stride;
    at->to[1] += filter->to_stride;
    at->values += filter->values_stride;
}

C266_INLINE Cursor moved_right(Cursor at, ptrdiff_t x)
{
    at.from[0] += x * SAMPLE_SIZE;
    at.to[0] += x * SAMPLE_SIZE;
    at.values += x;
    return at;
}

/* Two neighbouring rows, interleaved. */
typedef struct {
    __m256i low, high;
} RowPair;

C266_INLINE RowPair pair_with_next_row(const WideFilter *filter, const Cursor *at, __m256i *last)
{
    __m256i row = read_row(filter, at);
    RowPair pair = {_mm256_unpacklo_epi16(*last, row), _mm256_unpackhi_epi16(*last, row)};

    *last = row;
    return pair;
}

/* The window of the vertical filter does not fit in registers, so it slides over memory. */
C266_INLINE void filter_column(const WideFilter *filter, Cursor at, int height, RowPair *pairs)
{
    int last_tap = filter->tap_count / 2 - 1;

    move_input(filter, &at, -last_tap);

    __m256i last = read_row(filter, &at);
    for (int y = 0; y < 2 * last_tap; y++) {
        move_input(filter, &at, 1);
        pairs[y] = pair_with_next_row(filter, &at, &last);
    }
    move_input(filter, &at, 1);
    for (const RowPair *end = pairs + height; pairs < end; pairs++, advance(filter, &at)) {
        RowPair newest = pair_with_next_row(filter, &at, &last);
        __m256i low = _mm256_madd_epi16(newest.low, filter->taps_y.pairs[last_tap]);
        __m256i high = _mm256_madd_epi16(newest.high, filter->taps_y.pairs[last_tap]);

        pairs[(ptrdiff_t)2 * last_tap] = newest;
#pragma GCC unroll 3
        for (ptrdiff_t i = 0; i < last_tap; i++) {
            low = _mm256_add_epi32(low, _mm256_madd_epi16(pairs[2 * i].low, filter->taps_y.pairs[i]));
            high = _mm256_add_epi32(high, _mm256_madd_epi16(pairs[2 * i].high, filter->taps_y.pairs[i]));
        }
        write_row(filter, &at, pack_vertical(low, high, filter->directions));
    }
}

C266_INLINE Taps horizontal_taps(const C266InterSource *source, int tap_count, int bit_depth)
{
    __m256i taps = load_taps(source->taps_x, tap_count);

    if (sizeof(Sample) == 2)
        return spread_taps(scale_first_taps(taps, bit_depth));
    taps = _mm256_packs_epi16(taps, taps);
    return spread_taps(_mm256_unpacklo_epi16(taps, taps));
}

C266_INLINE void interpolate_wide(const C266InterBlock *block, const C266InterSource *source, int16_t *values,
                                  C266InterShape shape, C266InterOutput kind, int directions)
{
    bool chroma = shape != C266_LUMA_WIDE, split = shape == C266_CHROMA_MEDIUM;
    int tap_count = chroma ? 4 : 8, bit_depth = C266_DEPTH(block->bit_depth);
    int width = split ? 8 : block->width, height = block->height;
    const WideFilter filter = {
        .taps_x = horizontal_taps(source, tap_count, bit_depth),
        .taps_y = vertical_taps(source, tap_count, directions, bit_depth),
        .output = output_for(kind, directions, bit_depth),
        .from_stride = source->stride,
        .to_stride = block->stride,
        .values_stride = width << chroma,
        .tap_count = tap_count,
        .directions = directions,
        .split = split,
    };
    RowPair pairs[MAX_HEIGHT + 6];

    for (int plane = 0; plane <= (shape == C266_CHROMA_WIDE); plane++, values += width) {
        Cursor at = {
            {source->samples[plane], source->samples[chroma]}, {block->samples[plane], block->samples[chroma]}, values};

        if (directions & C266_FILTER_Y) {
            for (int x = 0; x < width; x += 16)
                filter_column(&filter, moved_right(at, x), height, pairs);
            continue;
        }
        for (int y = 0; y < height; y++, advance(&filter, &at)) {
            for (int x = 0; x < width; x += 16) {
                Cursor here = moved_right(at, x);

                write_row(&filter, &here, read_row(&filter, &here));
            }
        }
    }
}

C266_INLINE void interpolate(const C266InterBlock *block, const C266InterSource *source, int16_t *values,
                             C266InterShape shape, C266InterOutput kind, int directions)
{
    if (kind == C266_TO_SAMPLES && directions == 0)
        copy_block(block, source, shape);
    else if (shape == C266_LUMA_NARROW || shape == C266_CHROMA_NARROW)
        interpolate_narrow(block, source, values, shape == C266_CHROMA_NARROW, kind, directions);
    else
        interpolate_wide(block, source, values, shape, kind, directions);
}

#define FOR_ALL_KERNELS(X)                         \
    C266_FOR_INTERPOLATIONS(X, C266_LUMA_NARROW)   \
    C266_FOR_INTERPOLATIONS(X, C266_LUMA_WIDE)     \
    C266_FOR_INTERPOLATIONS(X, C266_CHROMA_NARROW) \
    C266_FOR_INTERPOLATIONS(X, C266_CHROMA_MEDIUM) \
    C266_FOR_INTERPOLATIONS(X, C266_CHROMA_WIDE)

#define DEFINE_KERNEL(shape, kind, directions)                                                              \
    static void interpolate_##shape##_##kind##_##directions(const C266InterBlock *block,                    \
                                                            const C266InterSource *source, int16_t *values) \
    {                                                                                                       \
        interpolate(block, source, values, shape, kind, directions);                                        \
    }
FOR_ALL_KERNELS(DEFINE_KERNEL)

void C266_TEMPLATE(c266_interpolation_init_avx2)(C266InterDsp *dsp)
{
#define INSTALL_KERNEL(shape, kind, directions) \
    dsp->interpolate[shape][kind][directions] = interpolate_##shape##_##kind##_##directions;
    FOR_ALL_KERNELS(INSTALL_KERNEL)
}
