/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/filters/parts.h"
#include "dsp/template.h"

/* One side of an edge, on one line across it. Index 0 touches the edge. */
typedef struct {
    Sample *samples;
    ptrdiff_t step;
    int length;
    bool frozen;
    int at[8];
} Side;

typedef struct {
    Side p, q;
} Line;

static void load_side(Side *side, Sample *samples, ptrdiff_t step, int length)
{
    side->samples = samples;
    side->step = step;
    side->length = length & ~C266_EDGE_FROZEN;
    side->frozen = length & C266_EDGE_FROZEN;
    for (int i = 0; i < (side->length > 3 ? 8 : 4); i++)
        side->at[i] = samples[i * step];
}

static void load_line(Line *line, Sample *q0, ptrdiff_t across, int lengths)
{
    load_side(&line->p, q0 - across, -across, lengths & 15);
    load_side(&line->q, q0, across, lengths >> 4);
}

static void move_towards(const Side *side, int index, int target, int limit)
{
    if (!side->frozen)
        side->samples[index * side->step] = c266_clip(target, side->at[index] - limit, side->at[index] + limit);
}

static void move_by(const Side *side, int index, int delta, int bit_depth)
{
    if (!side->frozen)
        side->samples[index * side->step] = c266_clip_sample(side->at[index] + delta, bit_depth);
}

static int curvature(const int *at)
{
    return abs(at[0] - 2 * at[1] + at[2]);
}

static bool has_small_step(const Line *line, int tc)
{
    return abs(line->p.at[0] - line->q.at[0]) < (5 * tc + 1) >> 1;
}

static bool suits_strong_filter(const Line *line, int beta, int tc)
{
    const int *p = line->p.at, *q = line->q.at;

    return 2 * (curvature(p) + curvature(q)) < beta >> 2 && abs(p[3] - p[0]) + abs(q[3] - q[0]) < beta >> 3 &&
           has_small_step(line, tc);
}

static int long_curvature(const Side *side)
{
    return side->length > 3 ? (curvature(side->at) + curvature(side->at + 3) + 1) >> 1 : curvature(side->at);
}

static int long_slope(const Side *side)
{
    const int *at = side->at;
    int slope = abs(at[3] - at[0]) + (side->length == 7 ? abs(at[4] - at[5] - at[6] + at[7]) : 0);

    return side->length > 3 ? (slope + abs(at[3] - at[side->length]) + 1) >> 1 : slope;
}

static bool suits_long_filter(const Line *line, int beta, int tc)
{
    return (line->p.length > 3 || line->q.length > 3) &&
           2 * (long_curvature(&line->p) + long_curvature(&line->q)) < beta >> 4 &&
           long_slope(&line->p) + long_slope(&line->q) < (3 * beta) >> 5 && has_small_step(line, tc);
}

/* This side's share of 16 * refMiddle. */
static int middle_share(const Side *side, const Side *other)
{
    static const uint8_t weights[3][3][7] = {
        {{0}, {2, 2, 2, 2}, {3, 3, 2}},
        {{2, 2, 2, 2}, {2, 2, 2, 1, 1}, {2, 2, 1, 1, 1, 1}},
        {{2, 1, 1, 1, 1, 1, 1}, {2, 2, 1, 1, 1, 1}, {2, 1, 1, 1, 1, 1, 1}},
    };
    const uint8_t *weight = weights[side->length / 2 - 1][other->length / 2 - 1];
    int sum = 0;

    for (int i = 0; i < 7 && weight[i]; i++)
        sum += weight[i] * side->at[i];
    return sum;
}

static void filter_long_side(const Side *side, int middle, int tc)
{
    static const uint8_t weights[3][7] = {{53, 32, 11}, {58, 45, 32, 19, 6}, {59, 50, 41, 32, 23, 14, 5}};
    static const uint8_t limits[3][7] = {{6, 4, 2}, {6, 5, 4, 3, 2}, {6, 5, 4, 3, 2, 1, 1}};
    int kind = side->length / 2 - 1, outer = (side->at[side->length - 1] + side->at[side->length] + 1) >> 1;

    for (int i = 0; i < side->length; i++) {
        int target = (middle * weights[kind][i] + outer * (64 - weights[kind][i]) + 32) >> 6;

        move_towards(side, i, target, (tc * limits[kind][i]) >> 1);
    }
}

static void filter_long(const Line *line, int tc)
{
    int middle = (middle_share(&line->p, &line->q) + middle_share(&line->q, &line->p) + 8) >> 4;

    filter_long_side(&line->p, middle, tc);
    filter_long_side(&line->q, middle, tc);
}

static void filter_strong_side(const Side *side, const Side *other, int tc)
{
    const int *a = side->at, *b = other->at;

    move_towards(side, 0, (a[2] + 2 * a[1] + 2 * a[0] + 2 * b[0] + b[1] + 4) >> 3, 3 * tc);
    move_towards(side, 1, (a[2] + a[1] + a[0] + b[0] + 2) >> 2, 2 * tc);
    move_towards(side, 2, (2 * a[3] + 3 * a[2] + a[1] + a[0] + b[0] + 4) >> 3, tc);
}

static void filter_weak_side(const Side *side, int delta, bool with_second, int tc, int bit_depth)
{
    const int *at = side->at;

    move_by(side, 0, delta, bit_depth);
    if (with_second)
        move_by(side, 1, c266_clip((((at[2] + at[0] + 1) >> 1) - at[1] + delta) >> 1, -(tc >> 1), tc >> 1), bit_depth);
}

static void filter_weak(const Line *line, bool second_p, bool second_q, int tc, int bit_depth)
{
    int delta = (9 * (line->q.at[0] - line->p.at[0]) - 3 * (line->q.at[1] - line->p.at[1]) + 8) >> 4;

    if (abs(delta) >= 10 * tc)
        return;
    delta = c266_clip(delta, -tc, tc);
    filter_weak_side(&line->p, delta, second_p, tc, bit_depth);
    filter_weak_side(&line->q, -delta, second_q, tc, bit_depth);
}

static void filter_luma_segment(Sample *q0, ptrdiff_t across, ptrdiff_t along, C266EdgeSegment segment, int bit_depth)
{
    int beta = segment.beta << (bit_depth - 8), tc = segment.tc;
    Line lines[4];

    load_line(&lines[0], q0, across, segment.lengths);
    load_line(&lines[3], q0 + 3 * along, across, segment.lengths);

    int dp = curvature(lines[0].p.at) + curvature(lines[3].p.at);
    int dq = curvature(lines[0].q.at) + curvature(lines[3].q.at);
    if (dp + dq >= beta)
        return;
    load_line(&lines[1], q0 + along, across, segment.lengths);
    load_line(&lines[2], q0 + 2 * along, across, segment.lengths);

    int length = MIN(lines[0].p.length, lines[0].q.length), side_beta = length > 1 ? (beta + (beta >> 1)) >> 3 : 0;
    bool is_long = suits_long_filter(&lines[0], beta, tc) && suits_long_filter(&lines[3], beta, tc);
    bool is_strong = length > 2 && suits_strong_filter(&lines[0], beta, tc) && suits_strong_filter(&lines[3], beta, tc);

    for (const Line *line = lines; line < lines + 4; line++) {
        if (is_long) {
            filter_long(line, tc);
        } else if (is_strong) {
            filter_strong_side(&line->p, &line->q, tc);
            filter_strong_side(&line->q, &line->p, tc);
        } else {
            filter_weak(line, dp < side_beta, dq < side_beta, tc, bit_depth);
        }
    }
}

static void filter_strong_chroma_side(const Side *side, const Side *other, int tc)
{
    const int *a = side->at, *b = other->at;

    move_towards(side, 0, (a[3] + a[2] + a[1] + 2 * a[0] + b[0] + b[1] + b[2] + 4) >> 3, tc);
    if (side->length == 1)
        return;
    move_towards(side, 1, (2 * a[3] + a[2] + 2 * a[1] + a[0] + b[0] + b[1] + 4) >> 3, tc);
    move_towards(side, 2, (3 * a[3] + 2 * a[2] + a[1] + a[0] + b[0] + 4) >> 3, tc);
}

static void filter_chroma_segment(Sample *q0, ptrdiff_t across, ptrdiff_t along, int count, C266EdgeSegment segment,
                                  int bit_depth)
{
    int beta = segment.beta << (bit_depth - 8), tc = segment.tc;
    Line lines[4];

    for (int i = 0; i < count; i++) {
        load_line(&lines[i], q0 + i * along, across, segment.lengths);
        /* Above a CTU only two rows count. */
        if (lines[i].p.length == 1)
            lines[i].p.at[2] = lines[i].p.at[3] = lines[i].p.at[1];
    }

    bool is_strong = lines[0].q.length == 3 && suits_strong_filter(&lines[0], beta, tc) &&
                     suits_strong_filter(&lines[count - 1], beta, tc);
    for (const Line *line = lines; line < lines + count; line++) {
        if (is_strong) {
            filter_strong_chroma_side(&line->p, &line->q, tc);
            filter_strong_chroma_side(&line->q, &line->p, tc);
            continue;
        }
        int delta = c266_clip((4 * (line->q.at[0] - line->p.at[0]) + line->p.at[1] - line->q.at[1] + 4) >> 3, -tc, tc);
        move_by(&line->p, 0, delta, bit_depth);
        move_by(&line->q, 0, -delta, bit_depth);
    }
}

static void filter_grid(C266EdgeGrid *grid, const C266EdgePlanes *planes, bool chroma, bool horizontal)
{
    ptrdiff_t stride = planes->stride / (ptrdiff_t)sizeof(Sample);
    ptrdiff_t across = horizontal ? stride : 1, along = horizontal ? 1 : stride;
    int bit_depth = C266_DEPTH(planes->bit_depth);

    for (; grid->lines; grid->lines &= grid->lines - 1) {
        int line = __builtin_ctz(grid->lines);

        for (int plane = 0; plane <= chroma; plane++) {
            Sample *first = (Sample *)planes->samples[plane] + (line * 4 << chroma) * across;

            for (uint32_t *cells = &grid->cells[line][plane]; *cells; *cells &= *cells - 1) {
                int cell = __builtin_ctz(*cells);
                C266EdgeSegment segment = grid->segments[plane][line][cell];
                Sample *q0 = first + cell * planes->cell_length * along;

                if (chroma)
                    filter_chroma_segment(q0, across, along, planes->cell_length, segment, bit_depth);
                else
                    filter_luma_segment(q0, across, along, segment, bit_depth);
            }
        }
    }
}

static void luma_vertical(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_grid(grid, planes, false, false);
}

static void luma_horizontal(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_grid(grid, planes, false, true);
}

static void chroma_vertical(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_grid(grid, planes, true, false);
}

static void chroma_horizontal(C266EdgeGrid *grid, const C266EdgePlanes *planes)
{
    filter_grid(grid, planes, true, true);
}

void C266_TEMPLATE(c266_deblock_init_plain)(C266FiltersDsp *dsp)
{
    dsp->deblock_luma[0] = luma_vertical;
    dsp->deblock_luma[1] = luma_horizontal;
    dsp->deblock_chroma[0] = chroma_vertical;
    dsp->deblock_chroma[1] = chroma_horizontal;
}
