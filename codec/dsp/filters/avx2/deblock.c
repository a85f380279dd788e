/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A lane is one line across an edge. Luma takes four segments at a time; chroma takes eight lines of Cb in the lower
 * half and of Cr in the upper. Each filter moves samples by at most a limit, which is zero in the lanes of the others.
 */
#include "dsp/filters/avx2/lanes.h"

/* Index 0 touches the edge. */
typedef struct {
    Lanes p[8], q[8];
} Lines;

typedef struct {
    Lanes tc, beta;
    Lanes length_p, length_q;
    Lanes tc_p, tc_q; /* zero where the side is frozen */
} Limits;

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

/* Positions count from q0, so p0 is at -1. */
C266_INLINE Lanes *at(Lines *lines, int position)
{
    return position < 0 ? &lines->p[-1 - position] : &lines->q[position];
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

/* Four segments, zeroed unless their bit is set. */
C266_INLINE __m128i load_segments(const C266EdgeSegment *segments, uint32_t cells)
{
    return _mm_maskload_epi32((const int *)segments,
                              _mm_sllv_epi32(_mm_set1_epi32((int)cells), _mm_setr_epi32(31, 30, 29, 28)));
}

/* selector is a shuffle control that gives each lane the tc of its segment. */
C266_INLINE Limits spread_limits(Lanes segments, Lanes selector, int bit_depth)
{
    Lanes rest = _mm256_shuffle_epi8(segments, add(selector, splat(0x0202)));
    Limits limits = {
        .tc = _mm256_shuffle_epi8(segments, selector),
        .beta = _mm256_slli_epi16(rest & splat(0xff), bit_depth - 8),
        .length_p = _mm256_srli_epi16(rest, 8) & splat(7),
        .length_q = _mm256_srli_epi16(rest, 12) & splat(7),
    };

    limits.tc_p = limits.tc & ~_mm256_srai_epi16(_mm256_slli_epi16(rest, 4), 15);
    limits.tc_q = limits.tc & ~_mm256_srai_epi16(rest, 15);
    return limits;
}

/* A shuffle control with a word for each lane of a half. */
#define WORDS(a, b, c, d, e, f, g, h)                                                                         \
    add(_mm256_mullo_epi16(_mm256_setr_epi16(a, b, c, d, e, f, g, h, a, b, c, d, e, f, g, h), splat(0x0202)), \
        splat(0x0100))
#define FIRST_OF_4 _mm256_setr_epi64x(0x0100010001000100, 0x0908090809080908, 0x0100010001000100, 0x0908090809080908)

/* Decisions look at the first and the last line of a segment and hold for all its lines. */
C266_INLINE Lanes sum_of_ends(Lanes value)
{
    return _mm256_shuffle_epi8(add(value, _mm256_srli_epi64(value, 48)), FIRST_OF_4);
}

C266_INLINE Lanes at_both_ends(Lanes mask)
{
    return _mm256_shuffle_epi8(mask & _mm256_srli_epi64(mask, 48), FIRST_OF_4);
}

C266_INLINE Lanes curvature(const Lanes *side)
{
    return distance(add(side[0], side[2]), add(side[1], side[1]));
}

C266_INLINE Lanes limit_to(Lanes delta, Lanes limit)
{
    return clamp(delta, sub(_mm256_setzero_si256(), limit), limit);
}

C266_INLINE Lanes move_towards(Lanes value, Lanes target, Lanes limit)
{
    return clamp(target, sub(value, limit), add(value, limit));
}

C266_INLINE Lanes has_small_step(const Lines *lines, Lanes tc)
{
    return less(distance(lines->p[0], lines->q[0]), _mm256_avg_epu16(_mm256_slli_epi16(tc, 2), tc));
}

/* For each line on its own. */
C266_INLINE Lanes suits_strong_filter(const Lines *lines, const Limits *limits, Lanes curvatures)
{
    Lanes slopes = add(distance(lines->p[3], lines->p[0]), distance(lines->q[3], lines->q[0]));

    return less(add(curvatures, curvatures), _mm256_srli_epi16(limits->beta, 2)) &
           less(slopes, _mm256_srli_epi16(limits->beta, 3)) & has_small_step(lines, limits->tc);
}

/* The sample just beyond those that the long filter changes, or the one before it. */
C266_INLINE Lanes outer_sample(const Lanes *side, Lanes length, int back)
{
    return choose(less(splat(5), length), side[7 - back],
                  choose(less(splat(3), length), side[5 - back], side[3 - back]));
}

C266_INLINE Lanes long_curvature(const Lanes *side, Lanes length)
{
    Lanes near = curvature(side);

    return choose(less(splat(3), length), _mm256_avg_epu16(near, curvature(side + 3)), near);
}

C266_INLINE Lanes long_slope(const Lanes *side, Lanes length)
{
    Lanes near = distance(side[3], side[0]);
    Lanes bend = distance(add(side[4], side[7]), add(side[5], side[6])) & less(splat(5), length);
    Lanes far = distance(side[3], outer_sample(side, length, 0));

    return choose(less(splat(3), length), _mm256_avg_epu16(add(near, bend), far), near);
}

C266_INLINE Lanes suits_long_filter(const Lines *lines, const Limits *limits)
{
    Lanes curvatures = add(long_curvature(lines->p, limits->length_p), long_curvature(lines->q, limits->length_q));
    Lanes slopes = add(long_slope(lines->p, limits->length_p), long_slope(lines->q, limits->length_q));
    Lanes beta = limits->beta;

    return at_both_ends(less(add(curvatures, curvatures), _mm256_srli_epi16(beta, 4)) &
                        less(slopes, _mm256_srli_epi16(add(beta, add(beta, beta)), 5)));
}

/* refMiddle, for each pair of lengths. */
C266_INLINE Lanes long_middle(const Lines *lines, const Limits *limits)
{
    const Lanes *p = lines->p, *q = lines->q;
    Lanes s[7];

    UNROLL
    for (int i = 0; i < 7; i++)
        s[i] = add(p[i], q[i]);

    Lanes first_3 = add(add(s[0], s[1]), s[2]), first_4 = add(first_3, s[3]), first_5 = add(first_4, s[4]);
    Lanes common = add(add(first_5, s[5]), s[0]), sum_77 = add(common, s[6]);
    Lanes total = add(limits->length_p, limits->length_q);

    if (!any(less(total, splat(14)) & less(splat(6), total)))
        return round_shift(sum_77, 4);

    /* With lengths 7 and 3, the short side puts its far weights on its first three samples. */
    Lanes p_is_short = less(limits->length_p, limits->length_q), b[7];
    UNROLL
    for (int i = 0; i < 7; i++)
        b[i] = choose(p_is_short, p[i], q[i]);
    Lanes sum_73 = add(sum_77, sub(add(add(b[0], b[1]), add(b[1], b[2])), add(add(b[3], b[4]), add(b[5], b[6]))));

    Lanes sum = choose(_mm256_cmpeq_epi16(limits->length_p, limits->length_q), add(first_5, first_3), sum_73);
    sum = choose(less(total, splat(10)), add(first_4, first_4), sum);
    sum = choose(less(splat(10), total), add(common, s[1]), sum);
    return round_shift(choose(less(splat(12), total), sum_77, sum), 4);
}

C266_INLINE void filter_long_side(Lanes *side, Lanes length, Lanes middle, Lanes tc)
{
    /* By position, for the lengths 3, 5 and 7: the weight of the middle, and the limit in halves of tc. */
    static const int16_t weights[7][8] = {
        {0, 53 << 9, 58 << 9, 59 << 9},
        {0, 32 << 9, 45 << 9, 50 << 9},
        {0, 11 << 9, 32 << 9, 41 << 9},
        {0, 0, 19 << 9, 32 << 9},
        {0, 0, 6 << 9, 23 << 9},
        {0, 0, 0, 14 << 9},
        {0, 0, 0, 5 << 9},
    };
    static const int16_t shares[7][8] = {
        {0, 6 << 12, 6 << 12, 6 << 12},
        {0, 4 << 12, 5 << 12, 5 << 12},
        {0, 2 << 12, 4 << 12, 4 << 12},
        {0, 0, 3 << 12, 3 << 12},
        {0, 0, 2 << 12, 2 << 12},
        {0, 0, 0, 1 << 12},
        {0, 0, 0, 1 << 12},
    };
    Lanes selector = add(_mm256_mullo_epi16(length & splat(6), splat(0x0101)), splat(0x0100));
    Lanes outer = _mm256_avg_epu16(outer_sample(side, length, 0), outer_sample(side, length, 1));
    Lanes rise = sub(middle, outer), tc_8 = _mm256_slli_epi16(tc, 3);

    UNROLL
    for (int i = 0; i < 7; i++) {
        Lanes target = add(outer, _mm256_mulhrs_epi16(rise, _mm256_shuffle_epi8(load_twice(weights[i]), selector)));
        Lanes limit = _mm256_mulhi_epi16(tc_8, _mm256_shuffle_epi8(load_twice(shares[i]), selector));

        side[i] = move_towards(side[i], target, limit);
    }
}

C266_INLINE void filter_strong_side(Lanes *side, Lanes other_0, Lanes other_1, Lanes tc)
{
    Lanes inner = add(add(side[1], side[0]), other_0), four = add(inner, side[2]), far = add(side[3], side[2]);
    Lanes tc_2 = add(tc, tc);

    side[0] = move_towards(side[0], round_shift(add(add(four, inner), other_1), 3), add(tc_2, tc));
    side[1] = move_towards(side[1], round_shift(four, 2), tc_2);
    side[2] = move_towards(side[2], round_shift(add(four, add(far, far)), 3), tc);
}

C266_INLINE void filter_strong(Lines *lines, const Limits *limits, Lanes mask)
{
    Lanes p0 = lines->p[0], p1 = lines->p[1];

    filter_strong_side(lines->p, lines->q[0], lines->q[1], limits->tc_p & mask);
    filter_strong_side(lines->q, p0, p1, limits->tc_q & mask);
}

/* Lanes that are left alone may lie outside the picture and hold any value; they come out no worse. */
C266_INLINE void filter_weak_side(Lanes *side, Lanes delta, Lanes tc, Lanes with_second, int bit_depth)
{
    Lanes first = limit_to(delta, tc);
    Lanes second = _mm256_srai_epi16(add(sub(_mm256_avg_epu16(side[2], side[0]), side[1]), first), 1);

    side[0] = clamp_sample(add(side[0], first), bit_depth);
    side[1] = clamp_sample(add(side[1], limit_to(second, _mm256_srli_epi16(tc, 1) & with_second)), bit_depth);
}

C266_INLINE void filter_weak(Lines *lines, const Limits *limits, Lanes mask, Lanes sum_p, Lanes sum_q, int bit_depth)
{
    Lanes inner = sub(lines->q[0], lines->p[0]),
          third = sub(add(add(inner, inner), inner), sub(lines->q[1], lines->p[1]));
    Lanes delta = round_shift(add(add(third, third), third), 4);
    Lanes side_beta = _mm256_srli_epi16(add(limits->beta, _mm256_srli_epi16(limits->beta, 1)), 3) &
                      less(splat(1), _mm256_min_epi16(limits->length_p, limits->length_q));

    mask &= less(_mm256_abs_epi16(delta), _mm256_mullo_epi16(limits->tc, splat(10)));
    filter_weak_side(lines->p, delta, limits->tc_p & mask, less(sum_p, side_beta), bit_depth);
    filter_weak_side(lines->q, sub(_mm256_setzero_si256(), delta), limits->tc_q & mask, less(sum_q, side_beta),
                     bit_depth);
}

C266_INLINE void store_long(Lines *lines, Place place, bool horizontal, bool p_is_long)
{
    if (!horizontal) {
        store_columns(lines, place, -8);
        store_columns(lines, place, 0);
        return;
    }
    /* Above a CTU, the further rows are final and other threads read them. */
    if (p_is_long)
        store_rows(lines, place, false, -7, -3);
    store_rows(lines, place, false, -3, 7);
}

C266_INLINE void filter_luma_group(Place place, bool horizontal, const Limits *limits, int bit_depth)
{
    Lines lines;

    load_lines(&lines, place, false, horizontal, -4, 4);

    Lanes curvature_p = curvature(lines.p), curvature_q = curvature(lines.q);
    Lanes sum_p = sum_of_ends(curvature_p), sum_q = sum_of_ends(curvature_q);
    Lanes weak = less(add(sum_p, sum_q), limits->beta);
    if (!any(weak))
        return;

    Lanes strong = at_both_ends(suits_strong_filter(&lines, limits, add(curvature_p, curvature_q))) &
                   less(splat(2), _mm256_min_epi16(limits->length_p, limits->length_q));
    /* The long filter's own test averages these curvatures with further ones, so it cannot pass where this fails. */
    Lanes is_long = at_both_ends(has_small_step(&lines, limits->tc) &
                                 less(add(curvature_p, curvature_q), _mm256_srli_epi16(limits->beta, 4))) &
                    less(splat(3), _mm256_max_epi16(limits->length_p, limits->length_q));
    bool any_long = any(is_long);

    if (any_long) {
        load_lines(&lines, place, false, horizontal, -8, -4);
        load_lines(&lines, place, false, horizontal, 4, 8);
        is_long &= suits_long_filter(&lines, limits);
        any_long = any(is_long);
    }
    if (any_long) {
        Lanes middle = long_middle(&lines, limits);

        filter_long_side(lines.p, limits->length_p, middle, limits->tc_p & is_long);
        filter_long_side(lines.q, limits->length_q, middle, limits->tc_q & is_long);
    }
    strong &= ~is_long;
    weak &= ~(is_long | strong);
    if (any(strong))
        filter_strong(&lines, limits, strong);
    if (any(weak))
        filter_weak(&lines, limits, weak, sum_p, sum_q, bit_depth);

    if (any_long)
        store_long(&lines, place, horizontal, any(less(splat(3), limits->length_p)));
    else if (horizontal)
        store_rows(&lines, place, false, -3, 3);
    else
        store_columns(&lines, place, -4);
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

/* side and other hold the samples that decisions use, result those of the picture. */
C266_INLINE void filter_strong_chroma_side(Lanes *result, const Lanes *side, const Lanes *other, Lanes tc, Lanes far_tc)
{
    Lanes common = add(add(add(side[3], side[2]), add(side[1], side[0])), other[0]), wider = add(common, other[1]);

    result[0] = move_towards(result[0], round_shift(add(wider, add(side[0], other[2])), 3), tc);
    result[1] = move_towards(result[1], round_shift(add(wider, add(side[3], side[1])), 3), far_tc);
    result[2] = move_towards(result[2], round_shift(add(add(common, side[2]), add(side[3], side[3])), 3), far_tc);
}

/* ends are shuffle controls for the first and the last line of each lane's segment. */
C266_INLINE void filter_chroma_group(Place place, bool horizontal, const Limits *limits, const Lanes ends[2],
                                     bool at_ctu_top, int bit_depth)
{
    Lines lines;

    load_lines(&lines, place, true, horizontal, -4, 4);

    Lines seen = lines;
    if (at_ctu_top)
        seen.p[2] = seen.p[3] = seen.p[1];

    Lanes suits = suits_strong_filter(&seen, limits, add(curvature(seen.p), curvature(seen.q)));
    Lanes strong =
        _mm256_shuffle_epi8(suits, ends[0]) & _mm256_shuffle_epi8(suits, ends[1]) & less(splat(1), limits->length_q);
    Lanes delta = round_shift(add(_mm256_slli_epi16(sub(seen.q[0], seen.p[0]), 2), sub(seen.p[1], seen.q[1])), 3);

    lines.p[0] = clamp_sample(add(lines.p[0], limit_to(delta, limits->tc_p & ~strong)), bit_depth);
    lines.q[0] = clamp_sample(sub(lines.q[0], limit_to(delta, limits->tc_q & ~strong)), bit_depth);
    filter_strong_chroma_side(lines.p, seen.p, seen.q, limits->tc_p & strong, limits->tc_p & strong);
    filter_strong_chroma_side(lines.q, seen.q, seen.p, limits->tc_q & strong, limits->tc_q & strong);

    if (!horizontal) {
        store_columns(&lines, place, -4);
        return;
    }
    if (!at_ctu_top)
        store_rows(&lines, place, true, -3, -1);
    store_rows(&lines, place, true, -1, 3);
}

C266_INLINE void filter_chroma(C266EdgeGrid *grid, C266EdgePlanes planes, bool horizontal)
{
    int bit_depth = C266_DEPTH(planes.bit_depth), group = 8 / planes.cell_length;
    ptrdiff_t across = horizontal ? planes.stride : (ptrdiff_t)sizeof(Sample);
    ptrdiff_t along = horizontal ? (ptrdiff_t)sizeof(Sample) : planes.stride;
    Lanes selector = group == 4 ? WORDS(0, 0, 2, 2, 4, 4, 6, 6) : WORDS(0, 0, 0, 0, 2, 2, 2, 2);
    const Lanes ends[2] = {group == 4 ? selector : FIRST_OF_4,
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
