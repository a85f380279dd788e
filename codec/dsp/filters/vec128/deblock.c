/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Deblocking takes eight lines of one plane at a time. */
#include "dsp/filters/vec128/init.h"
#include "dsp/filters/vec128/lanes.h"

#include "dsp/filters/edge_filters.h"

/* Eight lines in memory. For vertical edges, the picture may end after four: those are then taken twice. */
typedef struct {
    uint8_t *q0;
    ptrdiff_t stride, fifth_row;
} Place;

C266_INLINE uint8_t *in_row(Place place, int row, int position)
{
    return place.q0 + (row & 3) * place.stride + (row & 4 ? place.fifth_row : 0) + position * (ptrdiff_t)sizeof(Sample);
}

/* Four positions from first on, and none beyond: those may be another thread's. */
C266_INLINE void load_four_columns(Lines *lines, Place place, int first)
{
    Words pairs[4];

    UNROLL
    for (int i = 0; i < 4; i++) {
        const uint8_t *upper = in_row(place, 2 * i, first), *lower = in_row(place, 2 * i + 1, first);
        Words rows = load_sample_halves(upper, lower);

        pairs[i] = zip_low(rows, high_halves(rows, rows));
    }
    *at(lines, first) = low_halves(zip_low_pairs(pairs[0], pairs[1]), zip_low_pairs(pairs[2], pairs[3]));
    *at(lines, first + 1) = high_halves(zip_low_pairs(pairs[0], pairs[1]), zip_low_pairs(pairs[2], pairs[3]));
    *at(lines, first + 2) = low_halves(zip_high_pairs(pairs[0], pairs[1]), zip_high_pairs(pairs[2], pairs[3]));
    *at(lines, first + 3) = high_halves(zip_high_pairs(pairs[0], pairs[1]), zip_high_pairs(pairs[2], pairs[3]));
}

/* Loads the four or eight positions from first to before end. */
C266_INLINE void load_lines(Lines *lines, Place place, G_GNUC_UNUSED bool chroma, bool horizontal, int first, int end)
{
    int count = end - first;
    Words rows[8];

    if (!horizontal && count == 4) {
        load_four_columns(lines, place, first);
        return;
    }
    UNROLL
    for (int i = 0; i < count; i++)
        rows[i] = load_8_samples(horizontal ? place.q0 + (first + i) * place.stride : in_row(place, i, first));
    if (!horizontal)
        transpose_8x8(rows);
    UNROLL
    for (int i = 0; i < count; i++)
        *at(lines, first + i) = rows[i];
}

C266_INLINE void store_rows(Lines *lines, Place place, G_GNUC_UNUSED bool chroma, int first, int end)
{
    UNROLL
    for (int i = first; i < end; i++)
        store_samples(place.q0 + i * place.stride, *at(lines, i), 8);
}

/* Stores eight positions from first on, bottom up, so that repeated lines are overwritten. */
C266_INLINE void store_columns(Lines *lines, Place place, int first)
{
    Words rows[8];

    UNROLL
    for (int i = 0; i < 8; i++)
        rows[i] = *at(lines, first + i);
    transpose_8x8(rows);
    UNROLL
    for (int i = 7; i >= 0; i--)
        store_samples(in_row(place, i, first), rows[i], 8);
}

#include "dsp/filters/edge_groups.h"

/* Four segments, zeroed unless their bit is set. */
C266_INLINE Words load_segments(const C266EdgeSegment *segments, uint32_t cells)
{
    const Ints bits = {1, 2, 4, 8};

    return load_words(segments) & (Words)((all_ints((int)cells) & bits) == bits);
}

C266_INLINE Words selector_of(Words numbers)
{
    return (Words)word_selector(numbers);
}

C266_INLINE void filter_line(const C266EdgeSegment *segments, uint32_t cells, uint8_t *start,
                             const C266EdgePlanes *planes, bool chroma, bool horizontal, bool at_ctu_top)
{
    int bit_depth = C266_DEPTH(planes->bit_depth), cell_length = chroma ? planes->cell_length : 4;
    int group = cell_length == 4 ? 2 : 4;
    ptrdiff_t along = horizontal ? (ptrdiff_t)sizeof(Sample) : planes->stride;
    Words selector = selector_of(group == 4 ? (Words){0, 0, 2, 2, 4, 4, 6, 6} : (Words){0, 0, 0, 0, 2, 2, 2, 2});
    const Words ends[2] = {group == 4 ? selector : selector_of((Words){0, 0, 0, 0, 4, 4, 4, 4}),
                           selector_of(group == 4 ? (Words){1, 1, 3, 3, 5, 5, 7, 7} : (Words){3, 3, 3, 3, 7, 7, 7, 7})};

    while (cells) {
        int cell = __builtin_ctz(cells) & -group, first = cell * cell_length;
        Limits limits = spread_limits(load_segments(segments + cell, cells >> cell), selector, bit_depth);
        Place place = {start + first * along, planes->stride,
                       !chroma || first + 4 < planes->height ? 4 * planes->stride : 0};

        cells &= ~(((1U << group) - 1) << cell);
        if (chroma)
            filter_chroma_group(place, horizontal, &limits, ends, at_ctu_top, bit_depth);
        else
            filter_luma_group(place, horizontal, &limits, bit_depth);
    }
}

C266_INLINE void filter_grid(C266EdgeGrid *grid, C266EdgePlanes planes, bool chroma, bool horizontal)
{
    ptrdiff_t spacing = (chroma ? 8 : 4) * (horizontal ? planes.stride : (ptrdiff_t)sizeof(Sample));

    for (uint32_t lines = grid->lines; lines; lines &= lines - 1) {
        int line = __builtin_ctz(lines);

        KEEP_ROLLED
        for (int plane = 0; plane <= chroma; plane++) {
            filter_line(grid->segments[plane][line], grid->cells[line][plane],
                        (plane ? planes.samples[1] : planes.samples[0]) + line * spacing, &planes, chroma, horizontal,
                        horizontal && line == 0);
            grid->cells[line][plane] = 0;
        }
    }
    grid->lines = 0;
}

static void luma_vertical(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_grid(grid, *planes, false, false);
}

static void luma_horizontal(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_grid(grid, *planes, false, true);
}

static void chroma_vertical(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_grid(grid, *planes, true, false);
}

static void chroma_horizontal(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_grid(grid, *planes, true, true);
}

void C266_TEMPLATE(c266_deblock_init_vec128)(C266FiltersDsp *dsp)
{
    dsp->deblock_luma[0] = luma_vertical;
    dsp->deblock_luma[1] = luma_horizontal;
    dsp->deblock_chroma[0] = chroma_vertical;
    dsp->deblock_chroma[1] = chroma_horizontal;
}
