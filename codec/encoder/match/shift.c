/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/shift.h"

C266_INLINE bool pieces_equal(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int bytes, int rows, int piece)
{
    for (int y = 0; y < rows; y++, a += stride, b += stride) {
        for (int x = 0; x < bytes; x += piece) {
            if (memcmp(a + x, b + x, (size_t)piece) != 0)
                return false;
        }
    }
    return true;
}

static bool plane_matches(const C266MatchingDsp *dsp, const C266FramePlan *plan, int index, C266Rect area,
                          C266Shift shift)
{
    const C266Picture *source = &plan->current->source;
    const C266Plane *plane = &source->planes[index];
    const uint8_t *here = c266_picture_at(source, index, area.x >> plane->shift_x, area.y >> plane->shift_y);
    const uint8_t *there = c266_picture_at(c266_shift_source(plan, shift), index, (area.x + shift.x) >> plane->shift_x,
                                           (area.y + shift.y) >> plane->shift_y);
    int width = area.width >> plane->shift_x, rows = area.height >> plane->shift_y;

    if (width == C266_MATCH_WIDTH)
        return dsp->rows_equal(here, there, plane->stride, rows);

    /* Constant sizes turn memcmp into plain comparisons. */
    int bytes = width << source->sample_shift;
    if (bytes % 16 == 0)
        return pieces_equal(here, there, plane->stride, bytes, rows, 16);
    if (bytes % 8 == 0)
        return pieces_equal(here, there, plane->stride, bytes, rows, 8);
    return bytes % 4 == 0 ? pieces_equal(here, there, plane->stride, bytes, rows, 4)
                          : pieces_equal(here, there, plane->stride, bytes, rows, 2);
}

bool c266_shift_matches_guide(const C266MatchingDsp *dsp, const C266FramePlan *plan, C266Rect area, C266Shift shift)
{
    return c266_shift_stays_inside(&plan->current->source, area, shift) &&
           plane_matches(dsp, plan, plan->current->source.guide, area, shift);
}

bool c266_shift_matches(const C266MatchingDsp *dsp, const C266FramePlan *plan, C266Rect area, C266Shift shift)
{
    const C266Picture *source = &plan->current->source;

    if (!c266_shift_stays_inside(source, area, shift) || !plane_matches(dsp, plan, 0, area, shift))
        return false;
    if (source->plane_count == 1)
        return true;
    return !c266_shift_splits_chroma(source, shift) && plane_matches(dsp, plan, 1, area, shift) &&
           plane_matches(dsp, plan, 2, area, shift);
}
