/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/intra/reach.h"

/* A unit larger than the largest transform has up to 4x4 transform units, in z order. */
static int z_order(int column, int row)
{
    return (column & 1) | (row & 1) << 1 | (column & 2) << 1 | (row & 2) << 2;
}

/* Whether the transform unit diagonally next to an area came before it, in the same coding unit. */
static bool diagonal_precedes(const C266Cu *cu, const C266Rect *area, int step_right)
{
    int column = (area->x - cu->x) / area->width, row = (area->y - cu->y) / area->height;

    return z_order(column + step_right, row - step_right) < z_order(column, row);
}

/* The unit at a position in the same CTU, if it came earlier. */
C266_INLINE const C266Cu *earlier_unit(const C266Cu *cu, const C266BlockMap *map, bool chroma, int x, int y)
{
    const C266Cu *other = c266_cu_at(map, chroma, x, y);

    return other && other->order < cu->order ? other : NULL;
}

/* These two work in luma positions, and return where the available samples end; that may be past the limit. */
C266_INLINE int end_of_top(const C266Cu *cu, const C266BlockMap *map, const C266Frontier *frontier, bool chroma,
                           const C266Rect *area, int limit)
{
    int mask = (1 << map->log2_ctu_size) - 1, ctu_end = MIN((area->x | mask) + 1, map->width);
    int end = area->x + area->width;

    if (!(area->y & mask))
        return cu->ctu->neighbours & C266_CTU_ABOVE_RIGHT ? map->width : ctu_end;
    if (area->y != cu->y)
        return end < cu->x + cu->width && diagonal_precedes(cu, area, 1) ? end + area->width : end;
    if (frontier)
        return frontier->right_by_bottom[chroma][cu->y / 4 % 32];
    for (const C266Cu *other; end < MIN(limit, ctu_end) && (other = earlier_unit(cu, map, chroma, end, area->y - 1));)
        end = other->x + other->width;
    return end;
}

C266_INLINE int end_of_left(const C266Cu *cu, const C266BlockMap *map, const C266Frontier *frontier, bool chroma,
                            const C266Rect *area, int limit)
{
    int mask = (1 << map->log2_ctu_size) - 1, ctu_end = MIN((area->y | mask) + 1, map->height);
    int end = area->y + area->height;

    if (!(area->x & mask))
        return ctu_end;
    if (area->x != cu->x)
        return end < cu->y + cu->height && diagonal_precedes(cu, area, -1) ? end + area->height : end;
    if (frontier)
        return frontier->bottom_by_right[chroma][cu->x / 4 % 32];
    for (const C266Cu *other; end < MIN(limit, ctu_end) && (other = earlier_unit(cu, map, chroma, area->x - 1, end));)
        end = other->y + other->height;
    return end;
}

C266Reach c266_intra_reach(const C266Cu *cu, const C266Frontier *frontier, int component, const C266Rect *block,
                           C266Reach wanted)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Plane *plane = &slice->frame->picture.planes[component];
    int shift_x = plane->shift_x, shift_y = plane->shift_y;
    C266Rect area = {block->x << shift_x, block->y << shift_y, block->width << shift_x, block->height << shift_y};
    C266Reach reach = {0, 0};

    if (c266_has_top(cu, area.y)) {
        int end = end_of_top(cu, slice->map, frontier, component, &area, area.x + (wanted.top << shift_x));

        reach.top = MIN(wanted.top, (end - area.x) >> shift_x);
    }
    if (c266_has_left(cu, area.x)) {
        int end = end_of_left(cu, slice->map, frontier, component, &area, area.y + (wanted.left << shift_y));

        reach.left = MIN(wanted.left, (end - area.y) >> shift_y);
    }
    return reach;
}
