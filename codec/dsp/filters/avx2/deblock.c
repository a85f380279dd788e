/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Luma takes four segments at a time; chroma takes eight lines of Cb in the lower half and of Cr in the upper. */
#include "dsp/filters/avx2/lanes.h"

#include "dsp/filters/edge_filters.h"

/* Sixteen lines in memory, as two halves of eight. For vertical edges, the picture may end within them: the missing
 * lines then repeat earlier ones, which are stored later. */
typedef struct {
    uint8_t *low, *high;
    ptrdiff_t stride;
    ptrdiff_t fifth_row; /* of each half */
} Place;

C266_INLINE Lanes load_halves(const uint8_t *low, const uint8_t *high)
{
    if (sizeof(Sample) == 1)
        return _mm256_cvtepu8_epi16(_mm_unpacklo_epi64(_mm_loadu_si64(low), _mm_loadu_si64(high)));
    return join(load_128(low), load_128(high));
}

C266_INLINE void store_halves(uint8_t *low, uint8_t *high, Lanes value)
{
    if (sizeof(Sample) == 1) {
        value = _mm256_packus_epi16(value, value);
        _mm_storeu_si64(high, _mm256_extracti128_si256(value, 1));
        _mm_storeu_si64(low, _mm256_castsi256_si128(value));
    } else {
        store_128(high, _mm256_extracti128_si256(value, 1));
        store_128(low, _mm256_castsi256_si128(value));
    }
}

C266_INLINE void transpose(Lanes v[8])
{
    Lanes pairs[8], quads[8];

    UNROLL
    for (int i = 0; i < 4; i++) {
        pairs[i] = _mm256_unpacklo_epi16(v[2 * i], v[2 * i + 1]);
        pairs[i + 4] = _mm256_unpackhi_epi16(v[2 * i], v[2 * i + 1]);
    }
    UNROLL
    for (int i = 0; i < 4; i++) {
        quads[(i & 2) * 2 + (i & 1)] = _mm256_unpacklo_epi32(pairs[2 * i], pairs[2 * i + 1]);
        quads[(i & 2) * 2 + (i & 1) + 2] = _mm256_unpackhi_epi32(pairs[2 * i], pairs[2 * i + 1]);
    }
    UNROLL
    for (int i = 0; i < 4; i++) {
        v[2 * i] = _mm256_unpacklo_epi64(quads[2 * i], quads[2 * i + 1]);
        v[2 * i + 1] = _mm256_unpackhi_epi64(quads[2 * i], quads[2 * i + 1]);
    }
}

C266_INLINE ptrdiff_t row_offset(Place place, int row, int position)
{
    return (row & 3) * place.stride + (row & 4 ? place.fifth_row : 0) + position * (ptrdiff_t)sizeof(Sample);
}

/* Loads the positions from first to before end, at most eight. */
C266_INLINE void load_lines(Lines *lines, Place place, bool chroma, bool horizontal, int first, int end)
{
    int base = MIN(first, 0);
    Lanes v[8];

    if (!horizontal) {
        UNROLL
        for (int i = 0; i < 8; i++)
            v[i] = load_halves(place.low + row_offset(place, i, base), place.high + row_offset(place, i, base));
        transpose(v);
    }
    UNROLL
    for (int i = first; i < end; i++) {
        if (!horizontal)
            *at(lines, i) = v[i - base];
        else if (chroma)
            *at(lines, i) = load_halves(place.low + i * place.stride, place.high + i * place.stride);
        else
            *at(lines, i) = load_16_samples((const Sample *)(place.low + i * place.stride));
    }
}

C266_INLINE void store_rows(Lines *lines, Place place, bool chroma, int first, int end)
{
    UNROLL
    for (int i = first; i < end; i++) {
        if (chroma)
            store_halves(place.low + i * place.stride, place.high + i * place.stride, *at(lines, i));
        else
            store_16_samples((Sample *)(place.low + i * place.stride), *at(lines, i));
    }
}

/* Stores eight positions from first on. */
C266_INLINE void store_columns(Lines *lines, Place place, int first)
{
    Lanes v[8];

    UNROLL
    for (int i = 0; i < 8; i++)
        v[i] = *at(lines, first + i);
    transpose(v);
    UNROLL
    for (int i = 7; i >= 0; i--)
        store_halves(place.low + row_offset(place, i, first), place.high + row_offset(place, i, first), v[i]);
}

#include "dsp/filters/edge_groups.h"

/* A shuffle control with a word for each lane of a half. */
#define WORDS(a, b, c, d, e, f, g, h) \
    add(times(_mm256_setr_epi16(a, b, c, d, e, f, g, h, a, b, c, d, e, f, g, h), splat(0x0202)), splat(0x0100))

/* Four segments, zeroed unless their bit is set. */
C266_INLINE __m128i load_segments(const C266EdgeSegment *segments, uint32_t cells)
{
    return _mm_maskload_epi32((const int *)segments,
                              _mm_sllv_epi32(_mm_set1_epi32((int)cells), _mm_setr_epi32(31, 30, 29, 28)));
}

C266_INLINE void filter_luma(C266EdgeGrid *grid, C266EdgePlanes planes, bool horizontal)
{
    int bit_depth = C266_DEPTH(planes.bit_depth);
    ptrdiff_t across = horizontal ? planes.stride : (ptrdiff_t)sizeof(Sample);
    ptrdiff_t along = horizontal ? (ptrdiff_t)sizeof(Sample) : planes.stride;
    Lanes selector = _mm256_setr_epi64x(0x0100010001000100, 0x0504050405040504, 0x0908090809080908, 0x0d0c0d0c0d0c0d0c);

    for (uint32_t lines = grid->lines; lines; lines &= lines - 1) {
        int line = __builtin_ctz(lines);

        for (uint32_t cells = grid->cells[line][0]; cells;) {
            int cell = __builtin_ctz(cells) & ~3;
            __m128i segments = load_segments(&grid->segments[0][line][cell], cells >> cell);
            Limits limits = spread_limits(join(segments, segments), selector, bit_depth);
            uint8_t *q0 = planes.samples[0] + 4 * (line * across + cell * along);
            Place place = {q0, q0 + (4 * cell + 8 < planes.height ? 8 * along : 0), planes.stride, 4 * planes.stride};

            cells &= ~(15u << cell);
            filter_luma_group(place, horizontal, &limits, bit_depth);
        }
        grid->cells[line][0] = 0;
    }
    grid->lines = 0;
}

C266_INLINE void filter_chroma(C266EdgeGrid *grid, C266EdgePlanes planes, bool horizontal)
{
    int bit_depth = C266_DEPTH(planes.bit_depth), group = 8 / planes.cell_length;
    ptrdiff_t across = horizontal ? planes.stride : (ptrdiff_t)sizeof(Sample);
    ptrdiff_t along = horizontal ? (ptrdiff_t)sizeof(Sample) : planes.stride;
    Lanes selector = group == 4 ? WORDS(0, 0, 2, 2, 4, 4, 6, 6) : WORDS(0, 0, 0, 0, 2, 2, 2, 2);
    const Lanes ends[2] = {group == 4 ? selector : WORDS(0, 0, 0, 0, 4, 4, 4, 4),
                           group == 4 ? WORDS(1, 1, 3, 3, 5, 5, 7, 7) : WORDS(3, 3, 3, 3, 7, 7, 7, 7)};

    for (uint32_t lines = grid->lines; lines; lines &= lines - 1) {
        int line = __builtin_ctz(lines);

        for (uint32_t cb = grid->cells[line][0], cr = grid->cells[line][1], cells = cb | cr; cells;) {
            int cell = __builtin_ctz(cells) & -group, start = cell * planes.cell_length;
            Lanes segments = join(load_segments(&grid->segments[0][line][cell], cb >> cell),
                                  load_segments(&grid->segments[1][line][cell], cr >> cell));
            Limits limits = spread_limits(segments, selector, bit_depth);
            ptrdiff_t offset = 8 * line * across + start * along;
            Place place = {planes.samples[0] + offset, planes.samples[1] + offset, planes.stride,
                           start + 4 < planes.height ? 4 * planes.stride : 0};

            cells &= ~(((1u << group) - 1) << cell);
            filter_chroma_group(place, horizontal, &limits, ends, horizontal && line == 0, bit_depth);
        }
        grid->cells[line][0] = grid->cells[line][1] = 0;
    }
    grid->lines = 0;
}

static void luma_vertical(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_luma(grid, *planes, false);
}

static void luma_horizontal(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_luma(grid, *planes, true);
}

static void chroma_vertical(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_chroma(grid, *planes, false);
}

static void chroma_horizontal(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_chroma(grid, *planes, true);
}

void C266_TEMPLATE(c266_deblock_init_avx2)(C266FiltersDsp *dsp)
{
    dsp->deblock_luma[0] = luma_vertical;
    dsp->deblock_luma[1] = luma_horizontal;
    dsp->deblock_chroma[0] = chroma_vertical;
    dsp->deblock_chroma[1] = chroma_horizontal;
}
