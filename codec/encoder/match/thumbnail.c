/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/thumbnail.h"

#define MARGIN C266_THUMBNAIL_MARGIN

static size_t plane_size(const C266SmallPlane *plane)
{
    return (size_t)plane->stride * (size_t)(plane->height + 2 * MARGIN);
}

static C266SmallPlane shape_plane(const C266Picture *source, int ctu_side)
{
    int width = source->ctu_columns * ctu_side;

    return (C266SmallPlane){NULL, width + 2 * MARGIN, width, source->ctu_rows * ctu_side};
}

void c266_thumbnail_init(C266Thumbnail *thumbnail, const C266Picture *source)
{
    C266SmallPlane *quarter = &thumbnail->quarter, *eighth = &thumbnail->eighth;

    *quarter = shape_plane(source, C266_PATCH);
    *eighth = shape_plane(source, C266_PATCH / 2);
    thumbnail->memory = g_malloc(plane_size(quarter) + plane_size(eighth));
    quarter->origin = thumbnail->memory + MARGIN * (quarter->stride + 1);
    eighth->origin = thumbnail->memory + plane_size(quarter) + MARGIN * (eighth->stride + 1);
    thumbnail->stamps = g_new0(C266Stamp, (size_t)source->ctu_columns * (size_t)source->ctu_rows);
}

void c266_thumbnail_clear(C266Thumbnail *thumbnail)
{
    g_free(thumbnail->memory);
    g_free(thumbnail->stamps);
}

/* What lies beyond the picture repeats its edge. */
static void fill_patch(uint8_t *patch, ptrdiff_t stride, int width, int height)
{
    for (int y = 0; y < height && width < C266_PATCH; y++)
        memset(patch + y * stride + width, patch[y * stride + width - 1], (size_t)(C266_PATCH - width));
    for (int y = height; y < C266_PATCH; y++)
        memcpy(patch + y * stride, patch + (height - 1) * stride, C266_PATCH);
}

static void halve_patch(uint8_t *restrict to, ptrdiff_t to_stride, const uint8_t *restrict from, ptrdiff_t stride)
{
    for (int y = 0; y < C266_PATCH / 2; y++, to += to_stride, from += 2 * stride) {
        for (ptrdiff_t x = 0; x < C266_PATCH / 2; x++)
            to[x] =
                (uint8_t)((from[2 * x] + from[2 * x + 1] + from[stride + 2 * x] + from[stride + 2 * x + 1] + 2) >> 2);
    }
}

static void shrink_ctu(C266Thumbnail *thumbnail, const C266FlowDsp *dsp, const C266Picture *source, int column, int row)
{
    C266Rect area = c266_picture_ctu_area(source, column, row);
    const C266SmallPlane *quarter = &thumbnail->quarter, *eighth = &thumbnail->eighth;
    uint8_t *patch = c266_small_at(quarter, column * C266_PATCH, row * C266_PATCH);

    dsp->shrink(patch, quarter->stride, (C266Samples){c266_guide_at(source, area.x, area.y), source->planes[0].stride},
                area.height / 4, source->format.bit_depth);
    fill_patch(patch, quarter->stride, area.width / 4, area.height / 4);
    halve_patch(c266_small_at(eighth, column * C266_PATCH / 2, row * C266_PATCH / 2), eighth->stride, patch,
                quarter->stride);
}

static void extend_lines(const C266SmallPlane *plane, int top, int count)
{
    for (int y = top; y < top + count; y++) {
        uint8_t *line = c266_small_at(plane, 0, y);

        memset(line - MARGIN, line[0], MARGIN);
        memset(line + plane->width, line[plane->width - 1], MARGIN);
    }
    for (int i = 1; i <= MARGIN; i++) {
        if (top == 0)
            memcpy(c266_small_at(plane, -MARGIN, -i), c266_small_at(plane, -MARGIN, 0), (size_t)plane->stride);
        if (top + count == plane->height)
            memcpy(c266_small_at(plane, -MARGIN, plane->height - 1 + i),
                   c266_small_at(plane, -MARGIN, plane->height - 1), (size_t)plane->stride);
    }
}

void c266_thumbnail_update_row(C266Thumbnail *thumbnail, const C266FlowDsp *dsp, const C266Picture *source,
                               const C266Picture *older, int row)
{
    bool changed = false;

    for (int column = 0, address = row * source->ctu_columns; column < source->ctu_columns; column++, address++) {
        if (thumbnail->stamps[address] == source->stamps[address])
            continue;
        shrink_ctu(thumbnail, dsp, c266_picture_holds_same(source, older, address) ? older : source, column, row);
        thumbnail->stamps[address] = source->stamps[address];
        changed = true;
    }
    if (!changed)
        return;
    extend_lines(&thumbnail->quarter, row * C266_PATCH, C266_PATCH);
    extend_lines(&thumbnail->eighth, row * C266_PATCH / 2, C266_PATCH / 2);
}
