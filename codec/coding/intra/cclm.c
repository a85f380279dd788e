/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cross-component prediction: chroma as a straight line over luma, fitted to four neighbouring samples. */
#include "coding/intra/block.h"
#include "coding/intra/predict.h"
#include "coding/intra/reach.h"
#include "syntax/headers/sps.h"

typedef struct {
    int values[3]; /* by component */
} Point;

typedef struct {
    C266LumaSource luma;
    C266LumaSource luma_above; /* across a CTU's top edge, only one row may be read */
    C266Block chroma[2];
    int sample_shift;
} Surroundings;

static C266LumaGrid luma_grid(const C266Cu *cu)
{
    C266ChromaFormat chroma = c266_picture_of(cu)->format.chroma;

    if (chroma != C266_CHROMA_420)
        return chroma == C266_CHROMA_422 ? C266_LUMA_422 : C266_LUMA_444;
    return cu->ctu->slice->sps->sps_chroma_vertical_collocated_flag ? C266_LUMA_420_COLLOCATED : C266_LUMA_420;
}

static Surroundings find_surroundings(const C266Cu *cu, const C266Rect *block, C266Reach reach)
{
    const C266Picture *picture = c266_picture_of(cu);
    int x = block->x << picture->planes[1].shift_x, y = block->y << picture->planes[1].shift_y;
    C266LumaSource luma = {c266_picture_at(picture, 0, x, y), picture->planes[0].stride, luma_grid(cu), reach.left > 0,
                           reach.top > 0};
    Surroundings around = {luma,
                           luma,
                           {c266_picture_block(picture, 1, block), c266_picture_block(picture, 2, block)},
                           picture->sample_shift};

    if (picture->planes[1].shift_y && y == cu->ctu->row << picture->format.log2_ctu_size)
        around.luma_above.grid = C266_LUMA_422;
    return around;
}

/* Takes up to "wanted" points, evenly spread over a side, and returns how many. */
C266_INLINE int pick_points(Point *points, const Surroundings *around, bool top, int length, int wanted)
{
    int count = MIN(length, wanted), log2_wanted = wanted / 2, step = MAX(1, length >> log2_wanted);

    for (int i = 0, position = length >> (log2_wanted + 1); i < count; i++, position += step) {
        int x = top ? position : -1, y = top ? -1 : position;

        points[i].values[0] = c266_luma_on_grid(top ? &around->luma_above : &around->luma, around->sample_shift, x, y);
        for (int c = 0; c < 2; c++)
            points[i].values[c + 1] =
                c266_load_sample(around->chroma[c].samples + y * around->chroma[c].stride, x, around->sample_shift);
    }
    return count;
}

static void swap_if(bool condition, const Point **a, const Point **b)
{
    const Point *first = *a, *second = *b;

    *a = condition ? second : first;
    *b = condition ? first : second;
}

/* The means of the two darkest and of the two brightest points. The order of the comparisons settles ties. */
static void average_extremes(const Point points[4], Point *dark, Point *bright)
{
    const Point *low[2] = {&points[0], &points[2]}, *high[2] = {&points[1], &points[3]};

    swap_if(low[0]->values[0] > low[1]->values[0], &low[0], &low[1]);
    swap_if(high[0]->values[0] > high[1]->values[0], &high[0], &high[1]);

    bool reversed = low[0]->values[0] > high[1]->values[0];
    swap_if(reversed, &low[0], &high[0]);
    swap_if(reversed, &low[1], &high[1]);
    swap_if(low[1]->values[0] > high[0]->values[0], &low[1], &high[0]);
    for (int c = 0; c < 3; c++) {
        dark->values[c] = (low[0]->values[c] + low[1]->values[c] + 1) >> 1;
        bright->values[c] = (high[0]->values[c] + high[1]->values[c] + 1) >> 1;
    }
}

static C266LinearModel fit_line(const Point *dark, const Point *bright, int component)
{
    /* divSigTable, with its leading bit. */
    static const uint8_t reciprocals[16] = {8, 15, 14, 13, 13, 12, 12, 11, 11, 10, 10, 9, 9, 9, 9, 8};
    int run = bright->values[0] - dark->values[0], rise = bright->values[component] - dark->values[component];

    if (run == 0 || rise == 0)
        return (C266LinearModel){0, 0, dark->values[component]};

    int mantissa = (run << 4 >> c266_log2(run)) & 15, rise_bits = c266_log2(abs(rise)) + 1;
    int slope = (rise * reciprocals[mantissa] + (1 << (rise_bits - 1))) >> rise_bits;
    int shift = 3 + c266_log2(run) + (mantissa != 0) - rise_bits;

    if (shift < 1) {
        shift = 1;
        slope = slope < 0 ? -15 : 15;
    }
    return (C266LinearModel){slope, shift, dark->values[component] - ((slope * dark->values[0]) >> shift)};
}

static void find_extremes(const Surroundings *around, C266Reach reach, Point *dark, Point *bright)
{
    int grey = 1 << (around->chroma[0].bit_depth - 1), wanted = reach.top && reach.left ? 2 : 4;
    Point points[4];
    int count = pick_points(points, around, true, reach.top, wanted);

    count += pick_points(points + count, around, false, reach.left, wanted);
    if (count == 4)
        average_extremes(points, dark, bright);
    else if (count == 2)
        average_extremes((Point[]){points[1], points[0], points[1], points[0]}, dark, bright);
    else
        *dark = *bright = (Point){{grey, grey, grey}};
}

void c266_intra_predict_cclm(const C266IntraDsp *dsp, const C266Cu *cu, const C266Frontier *frontier, int mode,
                             const C266Rect *block, uint8_t *const to[2], ptrdiff_t stride)
{
    int beyond = MIN(block->width, block->height);
    C266Reach wanted = {block->width + (mode == C266_INTRA_T_CCLM ? beyond : 0),
                        block->height + (mode == C266_INTRA_L_CCLM ? beyond : 0)};
    C266Reach reach = c266_intra_reach(cu, frontier, 1, block, wanted);
    Surroundings around = find_surroundings(cu, block, reach);
    C266Reach used = {mode == C266_INTRA_L_CCLM ? 0 : reach.top, mode == C266_INTRA_T_CCLM ? 0 : reach.left};
    alignas(32) uint16_t luma[64 * 64];
    Point dark, bright;

    dsp->downsample_luma(luma, &around.luma, block->width, block->height);
    find_extremes(&around, used, &dark, &bright);
    for (int c = 0; c < 2; c++) {
        C266Block target = {to[c], stride, block->width, block->height, around.chroma[c].bit_depth};

        dsp->linear_model(&target, luma, fit_line(&dark, &bright, c + 1));
    }
}
