#include "encoder/screen/shift.h"

static bool plane_matches(const C266MatchingDsp *dsp, const C266FramePlan *plan, int index, C266Rect area,
                          C266Shift shift)
{
    const C266Picture *source = &plan->current->source;
    const C266Plane *plane = &source->planes[index];
    const uint8_t *here = c266_picture_at(source, index, area.x >> plane->shift_x, area.y >> plane->shift_y);
    const uint8_t *there = c266_picture_at(c266_shift_source(plan, shift), index, (area.x + shift.x) >> plane->shift_x,
                                           (area.y + shift.y) >> plane->shift_y);
    int width = area.width >> plane->shift_x, rows = area.height >> plane->shift_y;
    int bytes = width << source->sample_shift;

    if (width == C266_MATCH_WIDTH)
        return dsp->rows_equal(here, there, plane->stride, rows);
    for (int y = 0; y < rows; y++, here += plane->stride, there += plane->stride) {
        if (bytes == 4   ? memcmp(here, there, 4)
            : bytes == 8 ? memcmp(here, there, 8)
                         : memcmp(here, there, (size_t)bytes))
            return false;
    }
    return true;
}

bool c266_shift_matches_luma(const C266MatchingDsp *dsp, const C266FramePlan *plan, C266Rect area, C266Shift shift)
{
    return c266_shift_stays_inside(&plan->current->source, area, shift) && plane_matches(dsp, plan, 0, area, shift);
}

bool c266_shift_matches(const C266MatchingDsp *dsp, const C266FramePlan *plan, C266Rect area, C266Shift shift)
{
    const C266Picture *source = &plan->current->source;

    if (!c266_shift_matches_luma(dsp, plan, area, shift))
        return false;
    if (source->plane_count == 1)
        return true;
    /* Between chroma samples the prediction is interpolated, and no longer a copy. */
    if ((shift.x & source->planes[1].shift_x) || (shift.y & source->planes[1].shift_y))
        return false;
    return plane_matches(dsp, plan, 1, area, shift) && plane_matches(dsp, plan, 2, area, shift);
}
