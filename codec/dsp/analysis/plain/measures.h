/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The plain measures. The vector kernels fall back on them for the narrowest blocks. */
#pragma once

#include "dsp/analysis/parts.h"
#include "dsp/template.h"

C266_INLINE int difference_at(C266Samples a, C266Samples b, int x, int y)
{
    return const_sample_row(a.data, a.stride, y)[x] - const_sample_row(b.data, b.stride, y)[x];
}

static uint32_t plain_sad(C266Samples a, C266Samples b, int width, int height)
{
    uint32_t sum = 0;

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++)
            sum += (uint32_t)abs(difference_at(a, b, x, y));
    }
    return sum;
}

static uint32_t plain_sse(C266Samples a, C266Samples b, int width, int height)
{
    uint32_t sum = 0;

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++)
            sum += (uint32_t)(difference_at(a, b, x, y) * difference_at(a, b, x, y));
    }
    return sum;
}

static uint32_t plain_subtract(int16_t *residual, C266Samples source, C266Samples prediction, int width, int height)
{
    uint32_t sum = 0;

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            int difference = difference_at(source, prediction, x, y);

            residual[y * width + x] = (int16_t)difference;
            sum += (uint32_t)(difference * difference);
        }
    }
    return sum;
}
