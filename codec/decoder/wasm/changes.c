/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/wasm/changes.h"

#include "decoder/stream/pictures.h"

/* Whether equal samples look the same in both. */
static bool are_alike(const C266DecodedPicture *a, const C266DecodedPicture *b)
{
    return c266_picture_format_equal(&a->frame.picture.format, &b->frame.picture.format) &&
           memcmp(&a->output_area, &b->output_area, sizeof a->output_area) == 0 &&
           a->public.colour.matrix == b->public.colour.matrix &&
           a->public.colour.full_range == b->public.colour.full_range;
}

static void add_visible_part(GArray *areas, C266Rect area, C266Rect window)
{
    int left = MAX(area.x, window.x), right = MIN(area.x + area.width, window.x + window.width);
    int top = MAX(area.y, window.y), bottom = MIN(area.y + area.height, window.y + window.height);
    C266Rect visible = {left - window.x, top - window.y, right - left, bottom - top};

    if (visible.width > 0 && visible.height > 0)
        g_array_append_val(areas, visible);
}

void c266_list_changes(GArray *areas, const Crisp266Picture *picture, const Crisp266Picture *previous)
{
    const C266DecodedPicture *now = (const C266DecodedPicture *)picture, *before = (const C266DecodedPicture *)previous;
    const C266Picture *samples = &now->frame.picture;
    bool comparable = before && are_alike(now, before);

    g_array_set_size(areas, 0);
    for (int row = 0; row < samples->ctu_rows; row++) {
        for (int column = 0; column < samples->ctu_columns; column++) {
            int first = column;

            while (column < samples->ctu_columns &&
                   !(comparable &&
                     c266_picture_holds_same(samples, &before->frame.picture, row * samples->ctu_columns + column)))
                column++;
            if (column > first)
                add_visible_part(areas, c266_picture_run_area(samples, first, row, column - first), now->output_area);
        }
    }
}
