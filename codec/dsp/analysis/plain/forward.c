/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/analysis/parts.h"
#include "dsp/residual/tables.h"

static void forward_act(int16_t *const to[3], const int16_t *const from[3], int count)
{
    for (int i = 0; i < count; i++) {
        int orange = from[2][i] - from[1][i], magenta = from[1][i] + (orange >> 1), green = from[0][i] - magenta;

        to[0][i] = (int16_t)(magenta + (green >> 1));
        to[1][i] = (int16_t)green;
        to[2][i] = (int16_t)orange;
    }
}

static void mix(int16_t *to, const int16_t *a, const int16_t *b, const int16_t weights[2], int count)
{
    for (int i = 0; i < count; i++)
        to[i] = (int16_t)((weights[0] * a[i] + weights[1] * b[i] + 128) >> 8);
}

static int64_t dot(const int16_t *a, const int16_t *b, int count)
{
    int64_t sum = 0;

    for (int i = 0; i < count; i++)
        sum += (int64_t)a[i] * b[i];
    return sum;
}

static int16_t narrow(int32_t sum, int shift)
{
    return (int16_t)c266_clip((sum + (1 << shift >> 1)) >> shift, INT16_MIN, INT16_MAX);
}

void c266_forward_transform(int16_t *coefficients, const int16_t *residual, const C266ForwardShape *shape,
                            G_GNUC_UNUSED const C266ForwardMatrices *matrices)
{
    int width = shape->width, height = shape->height;

    for (int row = 0; row < shape->kept_height; row++) {
        const int16_t *down = c266_dct2_matrix[row * 32 / height];
        int32_t sums[32] = {0};
        int16_t line[32];

        for (int y = 0; y < height; y++) {
            for (int x = 0; x < width; x++)
                sums[x] += down[y] * residual[y * width + x];
        }
        for (int x = 0; x < width; x++)
            line[x] = narrow(sums[x], c266_forward_column_shift(shape));
        for (int column = 0; column < shape->kept_width; column++) {
            const int16_t *across = c266_dct2_matrix[column * 32 >> c266_log2(width)];
            int32_t sum = 0;

            for (int x = 0; x < width; x++)
                sum += across[x] * line[x];
            coefficients[row * width + column] = narrow(sum, c266_forward_row_shift(shape));
        }
    }
}

static uint64_t groups_above(const int16_t *values, int stride, int width, int height, int limit)
{
    uint64_t groups = 0;

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++)
            groups |= (uint64_t)(abs(values[y * stride + x]) > limit) << (y / 4 * 8 + x / 4);
    }
    return groups;
}

static C266Spectrum spectrum(const int16_t *coefficients, const C266ForwardShape *shape, int low, int high)
{
    C266Spectrum sums = {0};

    for (int y = 0; y < shape->kept_height; y++) {
        for (int x = 0; x < shape->kept_width; x++) {
            int magnitude = MIN(abs(coefficients[y * shape->width + x]), INT16_MAX), cut = MIN(magnitude, low);

            sums.squares += (uint32_t)(magnitude * magnitude);
            sums.low_squares += (uint32_t)(cut * cut);
            sums.over_low += (uint32_t)(magnitude - cut);
            sums.over_high += (uint32_t)MAX(magnitude - high, 0);
        }
    }
    return sums;
}

static void fill_matrices(C266ForwardMatrices *matrices)
{
    memset(matrices, 0, sizeof *matrices);
    for (int log2_size = 1; log2_size <= 5; log2_size++) {
        int16_t *matrix = matrices->by_log2_size[log2_size - 1];
        int size = 1 << log2_size;

        for (int frequency = 0; frequency < size; frequency++) {
            for (int at = 0; at < size; at++)
                matrix[(at / 2 * size + frequency) * 2 + at % 2] = c266_dct2_matrix[frequency * 32 / size][at];
        }
    }
}

void c266_forward_init(C266AnalysisDsp *dsp)
{
    dsp->forward_act = forward_act;
    dsp->mix = mix;
    dsp->dot = dot;
    dsp->forward_transform = c266_forward_transform;
    dsp->groups_above = groups_above;
    dsp->spectrum = spectrum;
    fill_matrices(&dsp->matrices);
}
