/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Motion as a plane: one vector, and how it changes across the picture. It holds zooms, turns and shears. */
#pragma once

#include <math.h>

#include "coding/cu.h"

/* In 1/16 samples, with slopes for each sample. */
typedef struct {
    float x, x_across, x_down;
    float y, y_across, y_down;
} C266Warp;

typedef struct {
    float x, y;
} C266Point;

static inline C266Point c266_warp_at(const C266Warp *warp, float x, float y)
{
    return (C266Point){warp->x + warp->x_across * x + warp->x_down * y,
                       warp->y + warp->y_across * x + warp->y_down * y};
}

static inline C266Point c266_centre_of(C266Rect area)
{
    return (C266Point){(float)area.x + (float)area.width / 2, (float)area.y + (float)area.height / 2};
}

static inline C266Warp c266_warp_moved(C266Warp warp, C266Point step)
{
    warp.x += step.x;
    warp.y += step.y;
    return warp;
}

/* At the centre of an area. */
static inline C266Point c266_warp_in(const C266Warp *warp, C266Rect area)
{
    C266Point centre = c266_centre_of(area);

    return c266_warp_at(warp, centre.x, centre.y);
}

static inline C266Warp c266_warp_of_vector(C266Mv mv)
{
    return (C266Warp){.x = (float)mv.x, .y = (float)mv.y};
}

/* The warp with the same slopes that has this vector at the centre of an area. */
static inline C266Warp c266_warp_through(C266Warp warp, C266Rect area, C266Point vector)
{
    C266Point centre = c266_warp_in(&warp, area);

    return c266_warp_moved(warp, (C266Point){vector.x - centre.x, vector.y - centre.y});
}

/* Along the longer axis. */
static inline float c266_point_length(C266Point point)
{
    return MAX(fabsf(point.x), fabsf(point.y));
}

static inline float c266_point_distance(C266Point a, C266Point b)
{
    return c266_point_length((C266Point){a.x - b.x, a.y - b.y});
}

static inline C266Warp c266_warp_sum(const C266Warp *a, const C266Warp *b, float sign)
{
    return (C266Warp){a->x + sign * b->x, a->x_across + sign * b->x_across, a->x_down + sign * b->x_down,
                      a->y + sign * b->y, a->y_across + sign * b->y_across, a->y_down + sign * b->y_down};
}

/* How far the slopes move a corner of a block against its centre, at most. */
static inline float c266_warp_spread(const C266Warp *warp, int width, int height)
{
    return MAX(fabsf(warp->x_across) * (float)width + fabsf(warp->x_down) * (float)height,
               fabsf(warp->y_across) * (float)width + fabsf(warp->y_down) * (float)height) /
           2;
}

/* The most that two warps differ by within an area. */
static inline float c266_warp_distance(const C266Warp *a, const C266Warp *b, C266Rect area)
{
    C266Warp difference = c266_warp_sum(a, b, -1);
    C266Point centre = c266_warp_in(&difference, area);

    return c266_point_length(centre) + c266_warp_spread(&difference, area.width, area.height);
}

static inline int c266_round(float value)
{
    return (int)(value + (value < 0 ? -0.5F : 0.5F));
}

/* To the nearest multiple of 1 << shift. */
static inline C266Mv c266_round_point(C266Point point, int shift)
{
    float step = (float)(1 << shift);

    return (C266Mv){c266_round(point.x / step) * (1 << shift), c266_round(point.y / step) * (1 << shift)};
}
