/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/analysis/plain/measures.h"

/* A square's two-dimensional Hadamard transform is that of its samples in one line. */
C266_INLINE uint32_t hadamard_sum(C266Samples a, C266Samples b, int left, int top, int size)
{
    int values[64], count = size * size;
    uint32_t sum = 0;

    for (int i = 0; i < count; i++)
        values[i] = difference_at(a, b, left + i % size, top + i / size);
    for (int step = 1; step < count; step *= 2) {
        for (int start = 0; start < count; start += 2 * step) {
            for (int i = start; i < start + step; i++) {
                int other = values[i + step];

                values[i + step] = values[i] - other;
                values[i] += other;
            }
        }
    }
    for (int i = 0; i < count; i++)
        sum += (uint32_t)abs(values[i]);
    return sum;
}

static uint32_t satd(C266Samples a, C266Samples b, int width, int height)
{
    int size = MIN(width, height) < 8 ? 4 : 8;
    uint32_t sum = 0;

    for (int y = 0; y < height; y += size) {
        for (int x = 0; x < width; x += size)
            sum += size == 4 ? hadamard_sum(a, b, x, y, 4) : hadamard_sum(a, b, x, y, 8);
    }
    return sum / (uint32_t)(size / 2);
}

static C266Gradients gradients(C266Samples block, int width, int height)
{
    C266Gradients sums = {0};

    for (int y = 0; y < height; y++) {
        const Sample *upper = const_sample_row(block.data, block.stride, y);
        const Sample *lower = const_sample_row(block.data, block.stride, y + 1);

        for (int x = 0; x < width; x++) {
            int falling = lower[x + 1] - upper[x], rising = lower[x] - upper[x + 1];

            sums.falling_squares += (uint32_t)(falling * falling);
            sums.rising_squares += (uint32_t)(rising * rising);
            sums.products += falling * rising;
        }
    }
    return sums;
}

void C266_TEMPLATE(c266_measures_init)(C266AnalysisDsp *dsp)
{
    dsp->sad = plain_sad;
    dsp->sse = plain_sse;
    dsp->satd = satd;
    dsp->gradients = gradients;
    dsp->subtract = plain_subtract;
}
