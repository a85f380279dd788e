/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Planes of samples, and the stamps that let a recycled picture skip work. */
#pragma once

#include "base/common.h"

/* Kernels may read this many bytes before and after any row. Such bytes mean nothing: pictures have no border. */
#define C266_PICTURE_SLACK 128

typedef struct {
    int width, height;
    C266ChromaFormat chroma;
    int bit_depth;
    int log2_ctu_size;
} C266PictureFormat;

typedef struct {
    uint8_t *data;
    ptrdiff_t stride; /* in bytes */
    int width, height;
    int shift_x, shift_y; /* from luma positions to this plane's */
} C266Plane;

/* Names the samples of one CTU. Two pictures of one format with equal stamps at a CTU hold equal samples there,
 * so a copy from one to the other can be left out. Whoever writes samples sets a stamp never used before. */
typedef uint64_t C266Stamp;
#define C266_STAMP_UNKNOWN 0

typedef struct {
    C266PictureFormat format;
    C266Plane planes[4];
    int plane_count;
    int guide; /* the plane that shows shapes best: luma, or a further one that is copied along with the others */
    int sample_shift; /* 0: samples are bytes, 1: 16-bit words */
    int ctu_columns, ctu_rows;
    C266Stamp *stamps; /* in raster order */
    void *memory;
} C266Picture;

/* The samples start undefined, with unknown stamps. */
bool c266_picture_init(C266Picture *picture, const C266PictureFormat *format, GError **error);
/* The same with a guide plane of its own, in 4:4:4. */
bool c266_picture_init_guided(C266Picture *picture, const C266PictureFormat *format, GError **error);
void c266_picture_clear(C266Picture *picture);
bool c266_picture_format_equal(const C266PictureFormat *a, const C266PictureFormat *b);

/* The part of a CTU that lies in the picture, in luma samples. */
C266Rect c266_picture_ctu_area(const C266Picture *picture, int column, int row);

/* The same for a run of CTUs in one row. */
C266Rect c266_picture_run_area(const C266Picture *picture, int column, int row, int count);

/* The samples of a plane that an area of luma samples touches. It must start at a whole one. */
static inline C266Rect c266_area_in_plane(const C266Plane *plane, C266Rect area)
{
    C266_ASSERT(!(area.x & plane->shift_x) && !(area.y & plane->shift_y));
    return (C266Rect){area.x >> plane->shift_x, area.y >> plane->shift_y, c266_ceil_shift(area.width, plane->shift_x),
                      c266_ceil_shift(area.height, plane->shift_y)};
}

static inline bool c266_picture_holds_same(const C266Picture *picture, const C266Picture *source, int address)
{
    return source->stamps[address] != C266_STAMP_UNKNOWN && source->stamps[address] == picture->stamps[address];
}

/* Fills an area from dx, dy luma samples away in source, which must be inside it. Stamps stay as they are. */
void c266_picture_copy(C266Picture *picture, const C266Picture *source, C266Rect area, int dx, int dy);
/* Has the system map the memory of a CTU row whose samples are still undefined. */
void c266_picture_touch_row(C266Picture *picture, int row);

/* Makes a run of CTUs in one row equal to those of source, copying only where the stamps differ. */
void c266_picture_inherit(C266Picture *picture, const C266Picture *source, int column, int row, int count);

/* x and y count the plane's own samples. */
static inline uint8_t *c266_picture_at(const C266Picture *picture, int plane, int x, int y)
{
    return picture->planes[plane].data + y * picture->planes[plane].stride +
           (ptrdiff_t)x * (1 << picture->sample_shift);
}

static inline uint8_t *c266_guide_at(const C266Picture *picture, int x, int y)
{
    return c266_picture_at(picture, picture->guide, x, y);
}

static inline int c266_stored_planes(const C266Picture *picture)
{
    return picture->plane_count + (picture->guide > 0);
}

static inline C266Stamp *c266_picture_stamp(const C266Picture *picture, int column, int row)
{
    return &picture->stamps[row * picture->ctu_columns + column];
}

void c266_copy_rows(uint8_t *to, ptrdiff_t to_stride, const uint8_t *from, ptrdiff_t from_stride, int bytes, int rows);
