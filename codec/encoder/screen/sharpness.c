/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/sharpness.h"

#include "encoder/screen/survey.h"
#include "encoder/screen/tuning.h"
#include "encoder/trial/scales.h"

C266Sharpness c266_sharpness_of(const C266Trial *trial, const C266MatchingDsp *dsp, const C266Matches *matches)
{
    if (!trial->plan->has_coarse_graphics)
        return (C266Sharpness){0};

    int bit_depth = trial->source->format.bit_depth;
    int64_t step = c266_scaled_step(trial->qp + trial->slice->sps->qp_bd_offset, 0);

    return (C266Sharpness){
        .trial = trial,
        .dsp = dsp,
        .scroll = matches->dominant_count > 0 ? matches->dominant[0] : (C266Shift){0},
        .worst_quality = MIN(trial->qp, trial->plan->lossless ? trial->ctu_plan->qp : INT8_MAX) +
                         (trial->ctu_plan->goal == C266_CTU_SHARPEN ? 0 : C266_COPY_QP_MARGIN),
        .tolerance = (int)MIN(step * C266_COPY_TOLERANCE_PERCENT / (64 * 100), (1 << bit_depth) - 1),
    };
}

/* The cells whose copies come from CTUs that are known to be fine enough. */
static unsigned cells_from_fine_ctus(const C266Sharpness *sharpness, C266Shift shift, C266Rect from)
{
    const C266Trial *trial = sharpness->trial;
    bool own = shift.ref == C266_SHIFT_OWN;
    const int8_t *quality = (own ? trial->plan->current : trial->plan->refs[shift.ref])->quality;
    int columns = trial->source->ctu_columns, first = INT_MAX, end = 0;
    int upper = from.y / C266_ENCODER_CTU * columns, lower = (from.y + from.height - 1) / C266_ENCODER_CTU * columns;
    int last = MIN((from.x + from.width - 1) / C266_ENCODER_CTU, own ? trial->ctu->column : columns - 1);

    for (int column = MAX(from.x, own ? c266_own_left(trial) : 0) / C266_ENCODER_CTU; column <= last; column++) {
        if ((own && column == trial->ctu->column) ||
            MAX(quality[upper + column], quality[lower + column]) <= sharpness->worst_quality) {
            first = MIN(first, column);
            end = column + 1;
        }
    }
    return end ? c266_band_between(first * C266_ENCODER_CTU - from.x, end * C266_ENCODER_CTU - from.x) : 0;
}

/* The kernel reads a whole band, and beyond these bounds other threads may be writing. */
static bool may_read(const C266Trial *trial, C266Shift shift, C266Rect from)
{
    if (shift.ref == C266_SHIFT_OWN && (shift.x > 0 || from.x < c266_own_left(trial)))
        return false;
    return from.x >= 0 && from.x + from.width <= trial->picture->format.width;
}

/* The cells of a band of the source that lie within the tolerance of a band of a reconstruction. */
static unsigned close_cells(const C266Sharpness *sharpness, int x, int y, const C266Picture *picture, C266Shift shift,
                            unsigned cells)
{
    const C266Trial *trial = sharpness->trial;

    for (int plane = 0; cells && plane < (trial->plan->rgb ? 3 : 1); plane++)
        cells &= sharpness->dsp->match_band(c266_picture_at(trial->source, plane, x, y),
                                            c266_picture_at(picture, plane, x + shift.x, y + shift.y),
                                            picture->planes[0].stride, sharpness->tolerance);
    return cells;
}

/* The CTU itself still holds whatever its memory held before. So a cell whose copy reaches into it from the left is
 * judged by the last cell before the edge. */
static unsigned close_own_cells(const C266Sharpness *sharpness, int x, int y, C266Shift shift, unsigned cells)
{
    const C266Picture *picture = sharpness->trial->picture;
    unsigned before_edge = cells & c266_band_between(0, -shift.x);
    unsigned close = close_cells(sharpness, x, y, picture, shift, before_edge);

    if (cells != before_edge && close_cells(sharpness, x - 4, y + shift.y, picture, (C266Shift){0}, 1))
        close |= cells & ~before_edge;
    return close;
}

unsigned c266_drop_coarse_cells(const C266Sharpness *sharpness, C266Shift shift, int band, unsigned cells)
{
    const C266Trial *trial = sharpness->trial;
    C266CtuGoal goal = trial->ctu_plan->goal;

    if (goal == C266_CTU_CODE && (!(shift.x | shift.y) || c266_shift_equal(shift, sharpness->scroll)))
        return cells;

    int x = trial->ctu->column * C266_ENCODER_CTU, y = trial->ctu->row * C266_ENCODER_CTU + 4 * band;
    C266Rect from = {x + shift.x, y + shift.y, C266_MATCH_WIDTH, 4};
    unsigned fine = cells_from_fine_ctus(sharpness, shift, from);

    if (!(cells & ~fine) || goal == C266_CTU_SHARPEN || !may_read(trial, shift, from))
        return cells & fine;

    /* A CTU's quality is the worst of all that is in it, so the samples have the last word. */
    if (shift.ref == C266_SHIFT_OWN)
        return (cells & fine) | close_own_cells(sharpness, x, y, shift, cells & ~fine);
    return (cells & fine) |
           close_cells(sharpness, x, y, &trial->plan->refs[shift.ref]->frame.picture, shift, cells & ~fine);
}

bool c266_copy_is_sharp(const C266Sharpness *sharpness, C266Shift shift, C266Rect cells)
{
    unsigned span = c266_band_span(cells.x, cells.width);

    for (int band = cells.y; sharpness->trial && band < cells.y + cells.height; band++) {
        if (c266_drop_coarse_cells(sharpness, shift, band, span) != span)
            return false;
    }
    return true;
}
