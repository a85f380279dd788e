/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averaging and weighting with AVX2. */
#include "dsp/inter/avx2/lanes.h"

typedef enum {
    MIX_AVERAGE,
    MIX_WEIGHTS,
    MIX_RAMP,
} MixKind;

typedef struct {
    MixKind kind;
    Rounding rounding;
    __m256i weights, offset, shift, max;
    C266InterRamp ramp;
} Mixer;

C266_INLINE __m256i weighted_sum(const Mixer *mixer, __m256i pairs, __m256i weights)
{
    return _mm256_srav_epi32(_mm256_add_epi32(_mm256_madd_epi16(pairs, weights), mixer->offset), mixer->shift);
}

/* levels is the ramp at these samples, if there is one. */
C266_INLINE __m256i mix(const Mixer *mixer, __m256i first, __m256i second, __m256i levels)
{
    __m256i low_weights = mixer->weights, high_weights = mixer->weights;

    if (mixer->kind == MIX_AVERAGE)
        return mean_samples(first, second, mixer->rounding);
    if (mixer->kind == MIX_RAMP) {
        const __m256i whole = _mm256_set1_epi16(8);
        __m256i weight =
            _mm256_min_epi16(_mm256_max_epi16(_mm256_srai_epi16(levels, 3), _mm256_setzero_si256()), whole);

        low_weights = _mm256_unpacklo_epi16(weight, _mm256_sub_epi16(whole, weight));
        high_weights = _mm256_unpackhi_epi16(weight, _mm256_sub_epi16(whole, weight));
    }
    return _mm256_min_epu16(
        _mm256_packus_epi32(weighted_sum(mixer, _mm256_unpacklo_epi16(first, second), low_weights),
                            weighted_sum(mixer, _mm256_unpackhi_epi16(first, second), high_weights)),
        mixer->max);
}

/* The ramp at the block's first eight samples, and at eight that lie further on by high_lane. */
C266_INLINE __m256i first_levels(const C266InterRamp *ramp, int high_lane)
{
    __m128i low =
        _mm_add_epi16(_mm_set1_epi16((int16_t)ramp->at_origin),
                      _mm_mullo_epi16(_mm_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7), _mm_set1_epi16((int16_t)ramp->step_x)));

    return join_lanes(low, _mm_add_epi16(low, _mm_set1_epi16((int16_t)high_lane)));
}

C266_INLINE __m256i raised(__m256i levels, int step)
{
    return _mm256_add_epi16(levels, _mm256_set1_epi16((int16_t)step));
}

C266_INLINE void mix_block(const Mixer *mixer, const C266InterBlock *block, int plane, const int16_t *first,
                           const int16_t *second, ptrdiff_t stride)
{
    int width = block->width, rows = block->height;
    uint8_t *to = block->samples[plane];
    ptrdiff_t to_stride = block->stride;
    __m256i levels = first_levels(&mixer->ramp, width < 16 ? mixer->ramp.step_y : 8 * mixer->ramp.step_x);

    if (width < 16) {
        for (; rows > 0; rows -= 2, first += 2 * stride, second += 2 * stride, to += 2 * to_stride) {
            __m256i samples =
                mix(mixer, load_lanes(first, first + stride), load_lanes(second, second + stride), levels);

            store_sample_lanes(to, to + to_stride, samples, width);
            levels = raised(levels, 2 * mixer->ramp.step_y);
        }
        return;
    }
    for (; rows > 0; rows--, first += stride, second += stride, to += to_stride) {
        __m256i here = levels;

        for (int x = 0; x < width; x += 16, here = raised(here, 16 * mixer->ramp.step_x))
            store_16_samples((Sample *)to + x, mix(mixer, load_256(first + x), load_256(second + x), here));
        levels = raised(levels, mixer->ramp.step_y);
    }
}

static void average(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride)
{
    const Mixer mixer = {.kind = MIX_AVERAGE, .rounding = rounding_for(C266_DEPTH(block->bit_depth))};

    mix_block(&mixer, block, plane, first, second, stride);
}

C266_INLINE Mixer weighted_mixer(MixKind kind, int offset, int shift, int bit_depth)
{
    return (Mixer){.kind = kind,
                   .offset = _mm256_set1_epi32(offset),
                   .shift = _mm256_set1_epi32(shift),
                   .max = _mm256_set1_epi16((int16_t)((1 << bit_depth) - 1))};
}

static void weigh(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride,
                  const C266InterWeights *weights)
{
    Mixer mixer = weighted_mixer(MIX_WEIGHTS, weights->offset, weights->shift, C266_DEPTH(block->bit_depth));

    mixer.weights = _mm256_unpacklo_epi16(_mm256_set1_epi16((int16_t)weights->weights[0]),
                                          _mm256_set1_epi16((int16_t)weights->weights[1]));
    mix_block(&mixer, block, plane, first, second, stride);
}

static void blend(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride,
                  const C266InterRamp *ramp)
{
    int bit_depth = C266_DEPTH(block->bit_depth), shift = C266_INTER_BITS + 3 - bit_depth;
    Mixer mixer = weighted_mixer(MIX_RAMP, 8 * C266_INTER_BIAS + (1 << (shift - 1)), shift, bit_depth);

    mixer.ramp = *ramp;
    mix_block(&mixer, block, plane, first, second, stride);
}

C266_INLINE __m256i mean_of(const uint8_t *first, const uint8_t *second)
{
    return sizeof(Sample) == 1 ? _mm256_avg_epu8(load_256(first), load_256(second))
                               : _mm256_avg_epu16(load_256(first), load_256(second));
}

/* Rows of fewer than 32 bytes must have a constant length. */
C266_INLINE void average_rows(const C266InterBlock *block, const C266InterSource sources[2], int plane, ptrdiff_t bytes)
{
    const uint8_t *first = sources[0].samples[plane], *second = sources[1].samples[plane];
    ptrdiff_t first_stride = sources[0].stride, second_stride = sources[1].stride, stride = block->stride;
    ptrdiff_t last = MAX(bytes - 32, 0);
    uint8_t *to = block->samples[plane];

    for (int rows = block->height; rows > 0; rows--, first += first_stride, second += second_stride, to += stride) {
        for (ptrdiff_t x = 0; x < last; x += 32) {
            c266_prefetch_ahead((x & 32 ? first : second) + x);
            store_256(to + x, mean_of(first + x, second + x));
        }
        c266_prefetch_ahead(first + last);
        c266_prefetch_ahead(second + last);

        __m256i mean = mean_of(first + last, second + last);
        memcpy(to + last, &mean, (size_t)MIN(bytes, 32));
    }
}

static void average_samples(const C266InterBlock *block, const C266InterSource sources[2], bool chroma)
{
    ptrdiff_t bytes = block->width * SAMPLE_SIZE;

    for (int plane = 0; plane <= chroma; plane++) {
        if (bytes >= 32)
            average_rows(block, sources, plane, bytes);
        else if (bytes == 16)
            average_rows(block, sources, plane, 16);
        else if (bytes == 8)
            average_rows(block, sources, plane, 8);
        else if (bytes == 4)
            average_rows(block, sources, plane, 4);
        else
            average_rows(block, sources, plane, 2);
    }
}

void C266_TEMPLATE(c266_weighting_init_avx2)(C266InterDsp *dsp)
{
    dsp->average_samples = average_samples;
    dsp->average = average;
    dsp->weigh = weigh;
    dsp->blend = blend;
}
