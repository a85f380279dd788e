/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/motion/gpm.h"

#include "coding/motion/neighbours.h"
#include "coding/motion/tables.h"

#define BLEND_REACH 32

C266GpmLine c266_gpm_line(const C266Cu *cu)
{
    int angle = c266_gpm_angles[cu->inter.gpm_partition_idx];
    int eighths = c266_gpm_distances[cu->inter.gpm_partition_idx] * (angle < 16 ? 1 : -1);
    int x = -cu->width / 2, y = -cu->height / 2, sign = angle >= 13 && angle <= 27 ? -1 : 1;
    int cosine = sign * c266_gpm_cosines[angle], sine = sign * c266_gpm_cosines[(angle + 8) % 32];

    if (angle % 16 == 8 || (angle % 16 != 0 && cu->height >= cu->width))
        y += eighths * cu->height / 8;
    else
        x += eighths * cu->width / 8;
    return (C266GpmLine){(2 * x + 1) * cosine + (2 * y + 1) * sine, 2 * cosine, 2 * sine};
}

/* The parity of a candidate's index picks its list. */
static C266Motion one_list_of(const C266Motion *candidates, int index)
{
    const C266Motion *motion = &candidates[index];
    int list = motion->ref_idx[index & 1] >= 0 ? index & 1 : !(index & 1);

    return c266_uni_motion(list, motion->ref_idx[list], motion->mv[list]);
}

static C266Motion combine(const C266Motion parts[2])
{
    C266Motion both = parts[1];
    int list = parts[0].ref_idx[0] < 0;

    if (both.ref_idx[list] < 0) {
        both.ref_idx[list] = parts[0].ref_idx[list];
        both.mv[list] = parts[0].mv[list];
    }
    return both;
}

static void fill_cells(const C266Cu *cu)
{
    const C266Motion *parts = cu->inter.gpm_motion, by_zone[3] = {parts[1], combine(parts), parts[0]};
    C266GpmLine line = c266_gpm_line(cu);
    C266Motion *cells = c266_subblock_motion(cu);
    int stride = c266_cell_stride(cu->ctu->slice->map), width = cu->width, height = cu->height;

    for (int y = 2; y < height; y += 4, cells += stride) {
        for (int x = 2; x < width; x += 4) {
            int distance = line.at_origin + x * line.step_x + y * line.step_y;

            cells[x >> 2] = by_zone[(distance > -BLEND_REACH) + (distance >= BLEND_REACH)];
        }
    }
}

void c266_gpm_merge(C266Cu *cu, const C266MotionHistory *history)
{
    C266InterInfo *inter = &cu->inter;
    C266Motion candidates[C266_MAX_MERGE_CANDIDATES];
    int first = inter->merge_idx[0], second = inter->merge_idx[1] + (inter->merge_idx[1] >= first);

    c266_merge_candidates(cu, history, MAX(first, second) + 1, candidates);
    inter->motion = inter->gpm_motion[0] = one_list_of(candidates, first);
    inter->gpm_motion[1] = one_list_of(candidates, second);
    inter->has_subblock_motion = true;
    fill_cells(cu);
}
