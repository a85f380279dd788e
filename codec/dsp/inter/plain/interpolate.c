/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interpolation and weighting in plain C. */
#include "dsp/inter/parts.h"
#include "dsp/template.h"

/* Blocks are filtered in strips of this width, so that the rows between the two passes stay small. */
#define STRIP 32
#define MAX_HEIGHT 128

C266_INLINE int filter_samples(const Sample *samples, ptrdiff_t step, const int16_t *taps, int tap_count, int bit_depth)
{
    int sum = 0;

#pragma GCC unroll 8
    for (int i = 0; i < tap_count; i++)
        sum += taps[i] * samples[i * step];
    return (sum >> (bit_depth - 8)) - C266_INTER_BIAS;
}

C266_INLINE int filter_values(const int16_t *values, ptrdiff_t step, const int16_t *taps, int tap_count)
{
    int sum = 0;

#pragma GCC unroll 8
    for (int i = 0; i < tap_count; i++)
        sum += taps[i] * values[i * step];
    return sum >> 6;
}

C266_INLINE int value_of(int sample, int bit_depth)
{
    return (sample << (C266_INTER_BITS - bit_depth)) - C266_INTER_BIAS;
}

C266_INLINE Sample mean_sample(int first, int second, int bit_depth)
{
    int shift = C266_INTER_BITS + 1 - bit_depth;

    return (Sample)c266_clip_sample((first + second + 2 * C266_INTER_BIAS + (1 << (shift - 1))) >> shift, bit_depth);
}

static void average_row(Sample *restrict to, const int16_t *first, const int16_t *second, int width, int bit_depth)
{
    for (int x = 0; x < width; x++)
        to[x] = mean_sample(first[x], second[x], C266_DEPTH(bit_depth));
}

C266_INLINE void filter_row(int16_t *restrict to, const Sample *from, ptrdiff_t step, const int16_t *taps,
                            int tap_count, int width, int bit_depth)
{
    from -= (tap_count / 2 - 1) * step;
    for (int x = 0; x < width; x++)
        to[x] = (int16_t)filter_samples(from + x, step, taps, tap_count, bit_depth);
}

C266_INLINE void interpolate_strip(const C266InterBlock *block, const C266InterSource *source, int16_t *values,
                                   int plane, int left, bool chroma, C266InterOutput output, int directions)
{
    int tap_count = chroma ? 4 : 8, width = MIN(block->width - left, STRIP), bit_depth = C266_DEPTH(block->bit_depth);
    int stride = c266_values_stride(chroma, block->width), height = block->height;
    ptrdiff_t step = source->stride / (ptrdiff_t)sizeof(Sample);
    const Sample *from = const_sample_row(source->samples[plane], 0, 0) + left;
    int16_t rows[(MAX_HEIGHT + 7) * STRIP], row[STRIP];

    if (directions == (C266_FILTER_X | C266_FILTER_Y)) {
        for (ptrdiff_t y = 0; y < height + tap_count - 1; y++)
            filter_row(&rows[y * STRIP], from + (y + 1 - tap_count / 2) * step, 1, source->taps_x, tap_count, width,
                       bit_depth);
    }
    values += plane * stride / 2 + left;
    for (int y = 0; y < height; y++, from += step, values += stride) {
        int16_t *to = output == C266_TO_VALUES ? values : row;

        if (directions == 0) {
            for (int x = 0; x < width; x++)
                to[x] = (int16_t)value_of(from[x], bit_depth);
        } else if (directions == (C266_FILTER_X | C266_FILTER_Y)) {
            for (int x = 0; x < width; x++)
                to[x] = (int16_t)filter_values(&rows[y * STRIP + x], STRIP, source->taps_y, tap_count);
        } else {
            filter_row(to, from, directions == C266_FILTER_X ? 1 : step,
                       directions == C266_FILTER_X ? source->taps_x : source->taps_y, tap_count, width, bit_depth);
        }
        if (output != C266_TO_VALUES)
            average_row(sample_row(block->samples[plane], block->stride, y) + left, row,
                        output == C266_TO_AVERAGE ? values : row, width, bit_depth);
    }
}

static void interpolate(const C266InterBlock *block, const C266InterSource *source, int16_t *values, bool chroma,
                        C266InterOutput output, int directions)
{
    for (int plane = 0; plane <= chroma; plane++) {
        if (output == C266_TO_SAMPLES && directions == 0) {
            c266_copy_rows(block->samples[plane], block->stride, source->samples[plane], source->stride,
                           block->width * (int)sizeof(Sample), block->height);
            continue;
        }
        for (int left = 0; left < block->width; left += STRIP) {
            if (chroma)
                interpolate_strip(block, source, values, plane, left, true, output, directions);
            else
                interpolate_strip(block, source, values, plane, left, false, output, directions);
        }
    }
}

#define DEFINE_KERNEL(chroma, output, directions)                                                              \
    static void interpolate_##chroma##_##output##_##directions(const C266InterBlock *block,                    \
                                                               const C266InterSource *source, int16_t *values) \
    {                                                                                                          \
        interpolate(block, source, values, chroma, output, directions);                                        \
    }
C266_FOR_INTERPOLATIONS(DEFINE_KERNEL, 0)
C266_FOR_INTERPOLATIONS(DEFINE_KERNEL, 1)

static void average_samples(const C266InterBlock *block, const C266InterSource sources[2], bool chroma)
{
    for (int plane = 0, width = block->width; plane <= chroma; plane++) {
        for (int y = 0; y < block->height; y++) {
            const Sample *first = const_sample_row(sources[0].samples[plane], sources[0].stride, y);
            const Sample *second = const_sample_row(sources[1].samples[plane], sources[1].stride, y);
            Sample *restrict to = sample_row(block->samples[plane], block->stride, y);

            for (int x = 0; x < width; x++)
                to[x] = (Sample)((first[x] + second[x] + 1) >> 1);
        }
    }
}

static void average(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride)
{
    for (int y = 0; y < block->height; y++, first += stride, second += stride)
        average_row(sample_row(block->samples[plane], block->stride, y), first, second, block->width, block->bit_depth);
}

static void weigh(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride,
                  const C266InterWeights *weights)
{
    const C266InterWeights w = *weights;
    int width = block->width, bit_depth = C266_DEPTH(block->bit_depth);

    for (int y = 0; y < block->height; y++, first += stride, second += stride) {
        Sample *restrict to = sample_row(block->samples[plane], block->stride, y);

        for (int x = 0; x < width; x++)
            to[x] = (Sample)c266_clip_sample((first[x] * w.weights[0] + second[x] * w.weights[1] + w.offset) >> w.shift,
                                             bit_depth);
    }
}

static void blend(const C266InterBlock *block, int plane, const int16_t *first, const int16_t *second, int stride,
                  const C266InterRamp *ramp)
{
    int width = block->width, bit_depth = C266_DEPTH(block->bit_depth), shift = C266_INTER_BITS + 3 - bit_depth;
    int offset = 8 * C266_INTER_BIAS + (1 << (shift - 1)), step = ramp->step_x;

    for (int y = 0; y < block->height; y++, first += stride, second += stride) {
        Sample *restrict to = sample_row(block->samples[plane], block->stride, y);
        int start = ramp->at_origin + y * ramp->step_y;

        for (int x = 0; x < width; x++) {
            int weight = c266_clip((start + x * step) >> 3, 0, 8);

            to[x] =
                (Sample)c266_clip_sample((first[x] * weight + second[x] * (8 - weight) + offset) >> shift, bit_depth);
        }
    }
}

C266_INLINE void filter_subblock(int16_t *values, ptrdiff_t values_stride, const uint8_t *samples, ptrdiff_t stride,
                                 const int16_t *taps_x, const int16_t *taps_y, int tap_count, int bit_depth)
{
    int16_t rows[9 * 4];

    for (int y = 0; y < tap_count + 3; y++)
        filter_row(&rows[(ptrdiff_t)4 * y], const_sample_row(samples, stride, y + 1 - tap_count / 2), 1, taps_x,
                   tap_count, 4, bit_depth);
    for (int y = 0; y < 4; y++, values += values_stride) {
        for (int x = 0; x < 4; x++)
            values[x] = (int16_t)filter_values(&rows[4 * y + x], 4, taps_y, tap_count);
    }
}

static void apply_prof(int16_t *values, ptrdiff_t values_stride, const uint8_t *nearest, ptrdiff_t stride,
                       const C266ProfField *field, int bit_depth)
{
    int coarse[6][6];

    for (int y = -1; y < 5; y++) {
        for (int x = -1; x < 5; x++) {
            bool inside = (unsigned)(x | y) < 4;

            coarse[y + 1][x + 1] = (inside ? values[y * values_stride + x]
                                           : value_of(const_sample_row(nearest, stride, y)[x], bit_depth)) >>
                                   6;
        }
    }
    for (int y = 0; y < 4; y++, values += values_stride) {
        for (int x = 0; x < 4; x++) {
            int change = field->x[4 * y + x] * (coarse[y + 1][x + 2] - coarse[y + 1][x]) +
                         field->y[4 * y + x] * (coarse[y + 2][x + 1] - coarse[y][x + 1]);

            values[x] = (int16_t)(values[x] + c266_clip(change, -C266_PROF_LIMIT, C266_PROF_LIMIT - 1));
        }
    }
}

static void affine_luma(int16_t *values, int stride, const C266AffineSource *source, const C266ProfField *field)
{
    const int16_t(*filters)[8] = c266_luma_filters[C266_FILTER_AFFINE];
    int bit_depth = C266_DEPTH(source->bit_depth);

    for (int row = 0; row < source->rows; row++) {
        for (int column = 0; column < source->columns; column++) {
            C266SubblockPlace place = c266_luma_subblock_place(source, column, row, sizeof(Sample));
            const uint8_t *from = source->samples[0] + place.offset;
            int16_t *to = values + (ptrdiff_t)4 * (row * stride + column);

            filter_subblock(to, stride, from, source->stride, filters[place.fraction_x] + 1,
                            filters[place.fraction_y] + 1, 6, bit_depth);
            if (field)
                apply_prof(to, stride,
                           from + (place.fraction_y >> 3) * source->stride + (place.fraction_x >> 3) * sizeof(Sample),
                           source->stride, field, bit_depth);
        }
    }
}

static void affine_chroma(int16_t *values, int stride, const C266AffineSource *source)
{
    for (int row = 0; row < source->rows; row++) {
        for (int column = 0; column < source->columns; column++) {
            C266SubblockPlace place = c266_chroma_subblock_place(source, column, row, sizeof(Sample));

            for (int plane = 0; plane < 2; plane++)
                filter_subblock(&values[4 * (row * stride + column) + plane * stride / 2], stride,
                                source->samples[plane] + place.offset, source->stride,
                                c266_chroma_filters[0][place.fraction_x], c266_chroma_filters[0][place.fraction_y], 4,
                                C266_DEPTH(source->bit_depth));
        }
    }
}

C266_INLINE const int16_t *scaled_taps(const C266ScaledAxis *axis, int position, int tap_count)
{
    int fraction_bits = tap_count == 8 ? 4 : 5;
    ptrdiff_t fraction = position >> (C266_SCALED_POSITION_BITS - fraction_bits) & ((1 << fraction_bits) - 1);

    return axis->filters + fraction * tap_count;
}

C266_INLINE void resample(int16_t *restrict values, int values_stride, const uint8_t *samples, ptrdiff_t stride,
                          const C266InterBlock *block, const C266ScaledAxis axes[2], int tap_count)
{
    int16_t rows[2 * C266_SCALED_TILE + 8][C266_SCALED_TILE];
    int width = block->width, height = block->height;
    int row_count = ((axes[1].start + (height - 1) * axes[1].step) >> C266_SCALED_POSITION_BITS) + tap_count;

    for (int x = 0, position = axes[0].start; x < width; x++, position += axes[0].step) {
        const int16_t *taps = scaled_taps(&axes[0], position, tap_count);

        for (int y = 0; y < row_count; y++)
            rows[y][x] =
                (int16_t)filter_samples(const_sample_row(samples, stride, y) + (position >> C266_SCALED_POSITION_BITS),
                                        1, taps, tap_count, C266_DEPTH(block->bit_depth));
    }
    for (int y = 0, position = axes[1].start; y < height; y++, position += axes[1].step, values += values_stride) {
        const int16_t *taps = scaled_taps(&axes[1], position, tap_count);
        const int16_t *first_row =
            (const int16_t *)rows + (ptrdiff_t)(position >> C266_SCALED_POSITION_BITS) * C266_SCALED_TILE;

        for (int x = 0; x < width; x++)
            values[x] = (int16_t)filter_values(first_row + x, C266_SCALED_TILE, taps, tap_count);
    }
}

static void resample_luma(int16_t *values, int values_stride, const uint8_t *samples, ptrdiff_t stride,
                          const C266InterBlock *block, const C266ScaledAxis axes[2])
{
    resample(values, values_stride, samples, stride, block, axes, 8);
}

static void resample_chroma(int16_t *values, int values_stride, const uint8_t *samples, ptrdiff_t stride,
                            const C266InterBlock *block, const C266ScaledAxis axes[2])
{
    resample(values, values_stride, samples, stride, block, axes, 4);
}

void C266_TEMPLATE(c266_interpolation_init)(C266InterDsp *dsp)
{
#define LIST_KERNEL(chroma, output, directions) [output][directions] = interpolate_##chroma##_##output##_##directions,
    static C266Interpolate *const kernels[2][C266_OUTPUT_COUNT][4] = {{C266_FOR_INTERPOLATIONS(LIST_KERNEL, 0)},
                                                                      {C266_FOR_INTERPOLATIONS(LIST_KERNEL, 1)}};

    for (int shape = 0; shape < C266_SHAPE_COUNT; shape++)
        memcpy(dsp->interpolate[shape], kernels[shape >= C266_CHROMA_NARROW], sizeof kernels[0]);
    dsp->average_samples = average_samples;
    dsp->average = average;
    dsp->weigh = weigh;
    dsp->blend = blend;
    dsp->affine_luma = affine_luma;
    dsp->affine_chroma = affine_chroma;
}

/* No vector tier has these. */
void C266_TEMPLATE(c266_resampling_init)(C266InterDsp *dsp)
{
    dsp->resample[0] = resample_luma;
    dsp->resample[1] = resample_chroma;
}
