/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scaling and inverse transforms in plain C. */
#include "dsp/residual/parts.h"

static int16_t saturate(int value)
{
    return (int16_t)c266_clip(value, INT16_MIN, INT16_MAX);
}

static int16_t round_down_by(int value, int shift)
{
    return saturate((value + (1 << shift >> 1)) >> shift);
}

static void scale(int16_t *to, const int16_t *levels, int count, int factor, int shift)
{
    for (int i = 0; i < count; i++)
        to[i] = round_down_by(levels[i] * factor, shift);
}

void c266_accumulate_rows_plain(int16_t *levels, int width, int height)
{
    for (int y = 0; y < height; y++, levels += width)
        for (int x = 1; x < width; x++)
            levels[x] = saturate(levels[x] + levels[x - 1]);
}

void c266_accumulate_columns_plain(int16_t *levels, int width, int height)
{
    for (int i = width; i < width * height; i++)
        levels[i] = saturate(levels[i] + levels[i - width]);
}

static void inverse_lfnst(int16_t *to, const int16_t *from, const int8_t *matrix, int inputs, int outputs)
{
    for (int output = 0; output < outputs; output++) {
        int sum = 0;

        for (int i = 0; i < inputs; i++)
            sum += from[i] * matrix[(i / 2 * outputs + output) * 2 + i % 2];
        to[output] = round_down_by(sum, 7);
    }
}

/* One row or column. Its first "used" frequencies lie "step" words apart, and its positions come out side by side. */
static void transform_line(int16_t *to, const int16_t *from, ptrdiff_t step, int used, C266TransformType type, int size,
                           int shift)
{
    const int16_t *matrix = c266_inverse_matrices[type][c266_log2(size)];
    int sums[64];

    memset(sums, 0, size * sizeof *sums);
    for (int k = 0; k < used; k += k % 2 ? 3 : 1, matrix += 2 * (ptrdiff_t)size) {
        int first = from[k * step], second = k + 2 < used ? from[(k + 2) * step] : 0;

        for (ptrdiff_t i = 0; i < size; i++)
            sums[i] += first * matrix[2 * i] + second * matrix[2 * i + 1];
    }
    for (int i = 0; i < size; i++)
        to[i] = round_down_by(sums[i], shift);
}

static void inverse_transform(int16_t *residual, const int16_t *coefficients, const C266Transform *transform)
{
    int width = transform->width, height = transform->height, shift = 20 - transform->bit_depth;
    int16_t columns[32][64];

    if (width == 1) {
        transform_line(residual, coefficients, 1, transform->used_height, transform->vertical, height, shift + 1);
        return;
    }
    if (height == 1) {
        transform_line(residual, coefficients, 1, transform->used_width, transform->horizontal, width, shift + 1);
        return;
    }
    for (int x = 0; x < transform->used_width; x++)
        transform_line(columns[x], coefficients + x, MIN(width, 32), transform->used_height, transform->vertical,
                       height, 7);
    for (int y = 0; y < height; y++, residual += width)
        transform_line(residual, (int16_t *)columns + y, 64, transform->used_width, transform->horizontal, width,
                       shift);
}

static void derive_joint(int16_t *to, const int16_t *joint, int count, int sign, int shift)
{
    for (int i = 0; i < count; i++)
        to[i] = (int16_t)(saturate(sign * joint[i]) >> shift);
}

static void inverse_act(int16_t *y, int16_t *cg, int16_t *co, int count, int bit_depth)
{
    int limit = 2 << bit_depth;

    for (int i = 0; i < count; i++) {
        int green = c266_clip(cg[i], -limit, limit - 1), orange = c266_clip(co[i], -limit, limit - 1);
        int base = c266_clip(y[i], -limit, limit - 1) - (green >> 1);

        y[i] = (int16_t)(base + green);
        cg[i] = (int16_t)(base - (orange >> 1));
        co[i] = (int16_t)(cg[i] + orange);
    }
}

static void scale_chroma(int16_t *residual, int count, int factor, int bit_depth)
{
    for (int i = 0; i < count; i++) {
        int value = c266_clip(residual[i], -(1 << bit_depth), (1 << bit_depth) - 1);
        int magnitude = (abs(value) * factor + 1024) >> 11;

        residual[i] = (int16_t)(value < 0 ? -magnitude : magnitude);
    }
}

void c266_residual_plain(C266ResidualDsp *dsp)
{
    *dsp = (C266ResidualDsp){
        .scale = scale,
        .accumulate_rows = c266_accumulate_rows_plain,
        .accumulate_columns = c266_accumulate_columns_plain,
        .inverse_lfnst = inverse_lfnst,
        .inverse_transform = inverse_transform,
        .derive_joint = derive_joint,
        .inverse_act = inverse_act,
        .scale_chroma = scale_chroma,
    };
}
