/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Interpolation of whole blocks. */
#include "dsp/inter/vec128/filter.h"

#define MAX_HEIGHT 128

/* The kernels of a family serve all its shapes. */
typedef enum {
    LUMA,
    CHROMA,
    SPLIT_CHROMA, /* up to 4 wide */
} Family;

C266_INLINE void copy_short_rows(uint8_t *to, ptrdiff_t to_stride, const uint8_t *from, ptrdiff_t stride, int height,
                                 size_t bytes)
{
    for (ptrdiff_t y = 0; y < height; y += 2) {
        memcpy(to + y * to_stride, from + y * stride, bytes);
        memcpy(to + (y + 1) * to_stride, from + (y + 1) * stride, bytes);
    }
}

C266_INLINE void copy_long_rows(uint8_t *to, ptrdiff_t to_stride, const uint8_t *from, ptrdiff_t stride, int height,
                                ptrdiff_t bytes)
{
    for (; height > 0; height--, to += to_stride, from += stride) {
        for (ptrdiff_t x = 0; x < bytes - 32; x += 32) {
            c266_prefetch_ahead(from + x);
            store_words(to + x, load_words(from + x));
            store_words(to + x + 16, load_words(from + x + 16));
        }
        c266_prefetch_ahead(from + bytes - 32);
        store_words(to + bytes - 32, load_words(from + bytes - 32));
        store_words(to + bytes - 16, load_words(from + bytes - 16));
    }
}

static void copy_plane(const C266InterBlock *block, const C266InterSource *source, int plane)
{
    uint8_t *to = block->samples[plane];
    const uint8_t *from = source->samples[plane];
    ptrdiff_t bytes = block->width * SAMPLE_SIZE;

    if (bytes >= 32)
        copy_long_rows(to, block->stride, from, source->stride, block->height, bytes);
    else if (bytes == 16)
        copy_short_rows(to, block->stride, from, source->stride, block->height, 16);
    else if (bytes == 8)
        copy_short_rows(to, block->stride, from, source->stride, block->height, 8);
    else if (bytes == 4)
        copy_short_rows(to, block->stride, from, source->stride, block->height, 4);
    else
        copy_short_rows(to, block->stride, from, source->stride, block->height, 2);
}

typedef struct {
    Filter filter;
    C266InterOutput output;
    Family family;
    ptrdiff_t from_stride, to_stride, values_stride;
    int width, height, bit_depth;
} Job;

/* Where a row of a column goes; high is for Cr, when split. */
typedef struct {
    uint8_t *low, *high;
    int16_t *values;
} Target;

C266_INLINE void write_row(const Job *job, Target *to, Words values)
{
    if (job->filter.directions == 0)
        values = values * all_words(1 << (C266_INTER_BITS - job->bit_depth)) - C266_INTER_BIAS;

    Words samples =
        mean_samples(values, job->output == C266_TO_AVERAGE ? load_aligned(to->values) : values, job->bit_depth);
    if (job->output == C266_TO_VALUES) {
        store_words(to->values, values);
    } else if (job->family != SPLIT_CHROMA) {
        store_samples(to->low, samples, job->family == LUMA && G_UNLIKELY(job->width == 4) ? 4 : 8);
    } else if (job->width == 4) {
        store_sample_halves(to->low, to->high, samples);
    } else {
        store_samples(to->low, samples, 2);
        store_samples(to->high, high_halves(samples, samples), 2);
    }
    *to = (Target){to->low + job->to_stride, to->high + job->to_stride, to->values + job->values_stride};
}

C266_INLINE Row next_row(const Job *job, Row row)
{
    c266_prefetch_ahead(row.low);
    if (job->filter.split)
        c266_prefetch_ahead(row.high);
    return moved(row, job->from_stride);
}

/* The window of the vertical filter does not fit in registers, so it slides over memory. */
C266_INLINE void filter_column(const Job *job, Row row, Target to, Pairs *pairs)
{
    const Filter *filter = &job->filter;
    ptrdiff_t above = filter->tap_count / 2 - 1;

    if (!(filter->directions & C266_FILTER_Y)) {
        for (int y = 0; y < job->height; y++, row = next_row(job, row))
            write_row(job, &to, read_row(filter, row));
        return;
    }
    row = moved(row, -above * job->from_stride);

    Words last = read_row(filter, row);
    KEEP_ROLLED
    for (ptrdiff_t y = 0; y < 2 * above; y++) {
        row = next_row(job, row);
        pairs[y] = read_pair(filter, row, &last);
    }
    for (const Pairs *end = pairs + job->height; pairs < end; pairs++) {
        row = next_row(job, row);

        Pairs newest = read_pair(filter, row, &last);
        pairs[2 * above] = newest;
        write_row(job, &to, filter_down(filter, pairs, newest));
    }
}

C266_INLINE void interpolate(const C266InterBlock *block, const C266InterSource *source, int16_t *values, Family family,
                             C266InterOutput output, int directions)
{
    bool chroma = family != LUMA, split = family == SPLIT_CHROMA;
    Taps taps;
    Job job = {
        .filter = {.taps = &taps, .tap_count = chroma ? 4 : 8, .directions = directions, .split = split},
        .output = output,
        .family = family,
        .from_stride = source->stride,
        .to_stride = block->stride,
        .values_stride = split ? 8 : c266_values_stride(chroma, block->width),
        .width = block->width,
        .height = block->height,
        .bit_depth = C266_DEPTH(block->bit_depth),
    };
    Pairs pairs[MAX_HEIGHT + 6];

    if (output == C266_TO_SAMPLES && directions == 0) {
        for (int plane = 0; plane <= chroma; plane++)
            copy_plane(block, source, plane);
        return;
    }
    set_taps(&job.filter, source->taps_x, source->taps_y, job.bit_depth);
    for (int plane = 0; plane <= (family == CHROMA); plane++) {
        for (ptrdiff_t x = 0; x < (split ? 4 : job.width); x += 8) {
            Row row = {source->samples[plane] + x * SAMPLE_SIZE, source->samples[split]};
            Target to = {block->samples[plane] + x * SAMPLE_SIZE, block->samples[split],
                         values + plane * job.width + x};

            filter_column(&job, row, to, pairs);
        }
    }
}

#define FOR_ALL_KERNELS(X) \
    C266_FOR_INTERPOLATIONS(X, LUMA) C266_FOR_INTERPOLATIONS(X, CHROMA) C266_FOR_INTERPOLATIONS(X, SPLIT_CHROMA)
#define DEFINE_KERNEL(family, output, directions)                                                              \
    static void interpolate_##family##_##output##_##directions(const C266InterBlock *block,                    \
                                                               const C266InterSource *source, int16_t *values) \
    {                                                                                                          \
        interpolate(block, source, values, family, output, directions);                                        \
    }
FOR_ALL_KERNELS(DEFINE_KERNEL)

void C266_TEMPLATE(c266_interpolation_init_vec128)(C266InterDsp *dsp)
{
#define LIST_KERNEL(family, output, directions) \
    [family][output][directions] = interpolate_##family##_##output##_##directions,
    static C266Interpolate *const kernels[][C266_OUTPUT_COUNT][4] = {FOR_ALL_KERNELS(LIST_KERNEL)};
    static const Family families[C266_SHAPE_COUNT] = {LUMA, LUMA, SPLIT_CHROMA, CHROMA, CHROMA};

    for (int shape = 0; shape < C266_SHAPE_COUNT; shape++)
        memcpy(dsp->interpolate[shape], kernels[families[shape]], sizeof kernels[0]);
}
