/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a unit's samples are in the picture that is being coded. */
#pragma once

#include "coding/block_map.h"
#include "dsp/intra/intra.h"

static inline C266Picture *c266_picture_of(const C266Cu *cu)
{
    return &cu->ctu->slice->frame->picture;
}

/* In the component's own samples. */
static inline C266Rect c266_component_area(const C266Cu *cu, int component)
{
    const C266Plane *plane = &c266_picture_of(cu)->planes[component];

    return (C266Rect){cu->x >> plane->shift_x, cu->y >> plane->shift_y, cu->width >> plane->shift_x,
                      cu->height >> plane->shift_y};
}

static inline C266Block c266_picture_block(const C266Picture *picture, int component, const C266Rect *area)
{
    return (C266Block){c266_picture_at(picture, component, area->x, area->y), picture->planes[component].stride,
                       area->width, area->height, picture->format.bit_depth};
}

/* The components that a unit has are those from the first up to, but not including, the end. */
static inline int c266_first_component(const C266Cu *cu)
{
    return cu->tree == C266_TREE_CHROMA;
}

static inline int c266_end_component(const C266Cu *cu)
{
    return cu->tree == C266_TREE_LUMA ? 1 : c266_picture_of(cu)->plane_count;
}
