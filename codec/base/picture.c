/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/picture.h"

#include "base/pages.h"

#define CACHE_LINE 64
#define SMALL_PAGE 4096

/* An odd number of cache lines spreads the rows of a block over all cache sets. */
static ptrdiff_t choose_stride(int bytes)
{
    return (ptrdiff_t)((bytes + CACHE_LINE - 1) / CACHE_LINE | 1) * CACHE_LINE;
}

static bool init(C266Picture *picture, const C266PictureFormat *format, int guide, GError **error)
{
    size_t offsets[G_N_ELEMENTS(picture->planes)] = {0}, size = C266_PICTURE_SLACK;

    *picture = (C266Picture){
        .format = *format,
        .plane_count = format->chroma == C266_CHROMA_400 ? 1 : 3,
        .guide = guide,
        .sample_shift = format->bit_depth > 8,
        .ctu_columns = c266_ceil_shift(format->width, format->log2_ctu_size),
        .ctu_rows = c266_ceil_shift(format->height, format->log2_ctu_size),
    };
    for (int i = 0; i < c266_stored_planes(picture); i++) {
        C266Plane *plane = &picture->planes[i];

        plane->shift_x = i > 0 && format->chroma != C266_CHROMA_444;
        plane->shift_y = i > 0 && format->chroma == C266_CHROMA_420;
        plane->width = format->width >> plane->shift_x;
        plane->height = format->height >> plane->shift_y;
        plane->stride = choose_stride(plane->width << picture->sample_shift);
        offsets[i] = size;
        size += (size_t)plane->stride * (size_t)plane->height + C266_PICTURE_SLACK;
    }
    picture->memory = c266_try_alloc_pages(size);
    if (!picture->memory)
        return c266_fail(error, CRISP266_ERROR_MEMORY, "no memory for a %dx%d picture", format->width, format->height);
    for (int i = 0; i < c266_stored_planes(picture); i++)
        picture->planes[i].data = (uint8_t *)picture->memory + offsets[i];
    picture->stamps = g_new0(C266Stamp, (size_t)picture->ctu_columns * (size_t)picture->ctu_rows);
    return true;
}

bool c266_picture_init(C266Picture *picture, const C266PictureFormat *format, GError **error)
{
    return init(picture, format, 0, error);
}

bool c266_picture_init_guided(C266Picture *picture, const C266PictureFormat *format, GError **error)
{
    return init(picture, format, 3, error);
}

void c266_picture_clear(C266Picture *picture)
{
    free(picture->memory);
    g_free(picture->stamps);
    *picture = (C266Picture){0};
}

bool c266_picture_format_equal(const C266PictureFormat *a, const C266PictureFormat *b)
{
    return a->width == b->width && a->height == b->height && a->chroma == b->chroma && a->bit_depth == b->bit_depth &&
           a->log2_ctu_size == b->log2_ctu_size;
}

C266Rect c266_picture_ctu_area(const C266Picture *picture, int column, int row)
{
    int size = 1 << picture->format.log2_ctu_size, x = column * size, y = row * size;

    return (C266Rect){x, y, MIN(size, picture->format.width - x), MIN(size, picture->format.height - y)};
}

C266Rect c266_picture_run_area(const C266Picture *picture, int column, int row, int count)
{
    C266Rect area = c266_picture_ctu_area(picture, column, row);

    area.width = MIN(count << picture->format.log2_ctu_size, picture->format.width - area.x);
    return area;
}

void c266_picture_copy(C266Picture *picture, const C266Picture *source, C266Rect area, int dx, int dy)
{
    C266_ASSERT(area.x + dx >= 0 && area.x + dx + area.width <= source->format.width);
    C266_ASSERT(area.y + dy >= 0 && area.y + dy + area.height <= source->format.height);
    for (int i = 0; i < c266_stored_planes(picture); i++) {
        const C266Plane *plane = &picture->planes[i];
        C266Rect own = c266_area_in_plane(plane, area);

        c266_copy_rows(c266_picture_at(picture, i, own.x, own.y), plane->stride,
                       c266_picture_at(source, i, own.x + (dx >> plane->shift_x), own.y + (dy >> plane->shift_y)),
                       plane->stride, own.width << picture->sample_shift, own.height);
    }
}

void c266_picture_touch_row(C266Picture *picture, int row)
{
    for (int i = 0; i < c266_stored_planes(picture); i++) {
        C266Rect own = c266_area_in_plane(&picture->planes[i], c266_picture_ctu_area(picture, 0, row));
        uint8_t *bytes = c266_picture_at(picture, i, 0, own.y);

        for (ptrdiff_t offset = 0; offset < own.height * picture->planes[i].stride; offset += SMALL_PAGE)
            bytes[offset] = 0;
    }
}

void c266_picture_inherit(C266Picture *picture, const C266Picture *source, int column, int row, int count)
{
    int start = row * picture->ctu_columns;

    for (int end = column + count; column < end; column++) {
        int first = column;

        for (; column < end && !c266_picture_holds_same(picture, source, start + column); column++)
            picture->stamps[start + column] = source->stamps[start + column];
        if (column > first)
            c266_picture_copy(picture, source, c266_picture_run_area(picture, first, row, column - first), 0, 0);
    }
}

C266_INLINE void copy_rows(uint8_t *to, ptrdiff_t to_stride, const uint8_t *from, ptrdiff_t from_stride, size_t bytes,
                           int rows)
{
    for (int y = 0; y < rows; y++, to += to_stride, from += from_stride)
        memcpy(to, from, bytes);
}

void c266_copy_rows(uint8_t *to, ptrdiff_t to_stride, const uint8_t *from, ptrdiff_t from_stride, int bytes, int rows)
{
    /* A constant size lets the compiler replace each call of memcpy with a few moves. */
    if (bytes == 4)
        copy_rows(to, to_stride, from, from_stride, 4, rows);
    else if (bytes == 8)
        copy_rows(to, to_stride, from, from_stride, 8, rows);
    else if (bytes == 16)
        copy_rows(to, to_stride, from, from_stride, 16, rows);
    else if (bytes == 32)
        copy_rows(to, to_stride, from, from_stride, 32, rows);
    else if (bytes == 64)
        copy_rows(to, to_stride, from, from_stride, 64, rows);
    else
        copy_rows(to, to_stride, from, from_stride, (size_t)bytes, rows);
}
