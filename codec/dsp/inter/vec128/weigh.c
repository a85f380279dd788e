/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averaging and weighting. */
#include "dsp/inter/vec128/filter.h"

typedef enum {
    MIX_AVERAGE,
    MIX_WEIGHTS,
    MIX_RAMP,
} MixKind;

typedef struct {
    MixKind kind;
    C266InterWeights weights;
    C266InterRamp ramp;
} Mixer;

/* levels is the ramp at these samples, if there is one. */
C266_INLINE Words mix(const Mixer *mixer, Words first, Words second, Words levels, int bit_depth)
{
    Words eighths = clamp_words(levels >> 3, (Words){0}, all_words(8));
    Pairs factors = mixer->kind == MIX_RAMP
                        ? pair_up(eighths, 8 - eighths)
                        : spread_factors(all_pairs(mixer->weights.weights[0], mixer->weights.weights[1]));

    if (mixer->kind == MIX_AVERAGE)
        return mean_samples(first, second, bit_depth);
    return clip_for_store(narrow_sums(add_products(all_sums(mixer->weights.offset), pair_up(first, second), factors),
                                      mixer->weights.shift),
                          bit_depth);
}

C266_INLINE void mix_block(Mixer mixer, C266InterBlock block, uint8_t *to, const int16_t *first, const int16_t *second,
                           ptrdiff_t stride)
{
    Words levels = all_words(mixer.ramp.at_origin) + (Words){0, 1, 2, 3, 4, 5, 6, 7} * all_words(mixer.ramp.step_x);
    Words step = all_words(8 * mixer.ramp.step_x);
    int bit_depth = C266_DEPTH(block.bit_depth);

    for (int y = 0; y < block.height; y++, first += stride, second += stride, to += block.stride) {
        Words here = levels;

        if (block.width < 16)
            store_samples(to, mix(&mixer, load_words(first), load_words(second), here, bit_depth), block.width);
        for (ptrdiff_t x = 0; x + 16 <= block.width; x += 16, here += step + step)
            store_16_samples(
                (Sample *)to + x, mix(&mixer, load_words(first + x), load_words(second + x), here, bit_depth),
                mix(&mixer, load_words(first + x + 8), load_words(second + x + 8), here + step, bit_depth));
        levels += all_words(mixer.ramp.step_y);
    }
}

static void average(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride)
{
    mix_block((Mixer){.kind = MIX_AVERAGE}, *block, block->samples[plane], first, second, stride);
}

static void weigh(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride,
                  const C266InterWeights *weights)
{
    mix_block((Mixer){.kind = MIX_WEIGHTS, .weights = *weights}, *block, block->samples[plane], first, second, stride);
}

static void blend(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride,
                  const C266InterRamp *ramp)
{
    int shift = C266_INTER_BITS + 3 - C266_DEPTH(block->bit_depth);
    C266InterWeights rounding = {.offset = 8 * C266_INTER_BIAS + (1 << (shift - 1)), .shift = shift};

    mix_block((Mixer){MIX_RAMP, rounding, *ramp}, *block, block->samples[plane], first, second, stride);
}

C266_INLINE Words mean_of(const uint8_t *first, const uint8_t *second)
{
    return sizeof(Sample) == 1 ? (Words)mean_bytes(load_bytes(first), load_bytes(second))
                               : mean_unsigned(load_words(first), load_words(second));
}

/* Rows of fewer than 16 bytes must have a constant length. */
C266_INLINE void average_rows(const C266InterBlock *block, const C266InterSource sources[2], int plane, ptrdiff_t bytes)
{
    const uint8_t *first = sources[0].samples[plane], *second = sources[1].samples[plane];
    ptrdiff_t strides[3] = {sources[0].stride, sources[1].stride, block->stride};
    uint8_t *to = block->samples[plane];

    for (int rows = block->height; rows > 0; rows--, first += strides[0], second += strides[1], to += strides[2]) {
        ptrdiff_t x = 0;

        for (; x + 32 <= bytes; x += 32) {
            c266_prefetch_ahead(first + x);
            c266_prefetch_ahead(second + x);
            store_words(to + x, mean_of(first + x, second + x));
            store_words(to + x + 16, mean_of(first + x + 16, second + x + 16));
        }
        if (x < bytes) {
            Words mean = mean_of(first + x, second + x);

            c266_prefetch_ahead(first + x);
            c266_prefetch_ahead(second + x);
            memcpy(to + x, &mean, (size_t)MIN(bytes, 16));
        }
    }
}

static void average_samples(const C266InterBlock *block, const C266InterSource sources[2], bool chroma)
{
    for (ptrdiff_t plane = 0, bytes = block->width * SAMPLE_SIZE; plane <= chroma; plane++) {
        if (bytes >= 16)
            average_rows(block, sources, (int)plane, bytes);
        else if (bytes == 8)
            average_rows(block, sources, (int)plane, 8);
        else if (bytes == 4)
            average_rows(block, sources, (int)plane, 4);
        else
            average_rows(block, sources, (int)plane, 2);
    }
}

void C266_TEMPLATE(c266_weighting_init_vec128)(C266InterDsp *dsp)
{
    dsp->average_samples = average_samples;
    dsp->average = average;
    dsp->weigh = weigh;
    dsp->blend = blend;
}
