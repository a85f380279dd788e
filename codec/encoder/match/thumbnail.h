/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small copies of a source's guide plane. Resampling hardly changes them, and a far search in them is cheap. */
#pragma once

#include "base/picture.h"
#include "dsp/flow/flow.h"

/* Bytes, with a margin all round that repeats the edge. */
typedef struct {
    uint8_t *origin;
    ptrdiff_t stride;
    int width, height;
} C266SmallPlane;

#define C266_THUMBNAIL_MARGIN 8

typedef struct {
    C266SmallPlane quarter, eighth; /* of the width and height, in whole CTUs */
    C266Stamp *stamps;              /* of the source CTUs that they show */
    uint8_t *memory;
} C266Thumbnail;

void c266_thumbnail_init(C266Thumbnail *thumbnail, const C266Picture *source);
void c266_thumbnail_clear(C266Thumbnail *thumbnail);

/* Brings a row of CTUs up to date. Those that are the same in older, which may be the source itself, are read there. */
void c266_thumbnail_update_row(C266Thumbnail *thumbnail, const C266FlowDsp *dsp, const C266Picture *source,
                               const C266Picture *older, int row);

static inline uint8_t *c266_small_at(const C266SmallPlane *plane, int x, int y)
{
    return plane->origin + y * plane->stride + x;
}
