/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Copies of reference samples with their edges repeated. Each tier compiles this with its own instructions. */
#pragma once

#include "dsp/inter/parts.h"
#include "dsp/template.h"

typedef Sample Chunk __attribute__((vector_size(CHUNK_BYTES), aligned(sizeof(Sample)), may_alias));

#define CHUNK_SAMPLES ((int)(sizeof(Chunk) / sizeof(Sample)))

C266_INLINE void repeat_sample(Sample *to, Sample sample, int count)
{
    for (int x = 0; x < count; x += CHUNK_SAMPLES)
        *(Chunk *)(to + x) = (Chunk){0} + sample;
}

static void extend_edges(uint8_t *to, ptrdiff_t to_stride, const uint8_t *plane, ptrdiff_t stride, C266Rect area,
                         C266Rect bounds)
{
    int right = bounds.x + bounds.width, bottom = bounds.y + bounds.height;
    int first_inside = c266_clip(bounds.x - area.x, 0, area.width);
    int end_inside = c266_clip(right - area.x, 0, area.width);

    for (int y = 0; y < area.height; y++) {
        const Sample *from = const_sample_row(plane, stride, c266_clip(area.y + y, bounds.y, bottom - 1));
        Sample *row = sample_row(to, to_stride, y);

        /* From left to right, so that each part covers what the one before wrote past its end. */
        if (first_inside > 0)
            repeat_sample(row, from[bounds.x], first_inside);
        for (int x = first_inside; x < end_inside; x += CHUNK_SAMPLES) {
            c266_prefetch_ahead(from + (area.x + x));
            *(Chunk *)(row + x) = *(const Chunk *)(from + (area.x + x));
        }
        if (end_inside < area.width)
            repeat_sample(row + end_inside, from[right - 1], area.width - end_inside);
    }
}
