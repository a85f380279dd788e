/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/trial/affine.h"

#include <math.h>

#include "coding/motion/affine.h"
#include "coding/motion/vectors.h"

/* In 1/16 samples. The standard gives up on the subblocks of much steeper warps, and longer vectors would wrap. */
#define MAX_SLOPE 6.0F
#define MAX_VECTOR (C266_MV_LIMIT / 4.0F)
/* The flags of a unit with coded control points. */
#define OVERHEAD_BITS (6 * C266_ONE_BIT)

bool c266_has_affine_neighbour(const C266Signaller *signaller)
{
    const C266Cu *cu = &signaller->blank;
    const C266Cu *left = c266_cu_neighbour(cu, false, cu->x - 1, cu->y + cu->height - 1);
    const C266Cu *above = c266_cu_neighbour(cu, false, cu->x + cu->width - 1, cu->y - 1);

    return (left && left->inter.affine_points) || (above && above->inter.affine_points);
}

C266Warp c266_warp_of(const C266Cu *cu)
{
    const C266Mv *points = cu->inter.cpmv[0];

    if (!cu->inter.affine_points)
        return (C266Warp){.x = (float)cu->inter.motion.mv[0].x, .y = (float)cu->inter.motion.mv[0].y};

    C266Warp warp = {.x_across = (float)(points[1].x - points[0].x) / (float)cu->width,
                     .y_across = (float)(points[1].y - points[0].y) / (float)cu->width};

    warp.x_down =
        cu->inter.affine_points == 3 ? (float)(points[2].x - points[0].x) / (float)cu->height : -warp.y_across;
    warp.y_down = cu->inter.affine_points == 3 ? (float)(points[2].y - points[0].y) / (float)cu->height : warp.x_across;
    warp.x = (float)points[0].x - warp.x_across * (float)cu->x - warp.x_down * (float)cu->y;
    warp.y = (float)points[0].y - warp.y_across * (float)cu->x - warp.y_down * (float)cu->y;
    return warp;
}

static bool is_moderate(const C266Warp *warp, const C266Node *node)
{
    C266Point corner = c266_warp_at(warp, (float)node->x, (float)node->y);

    return MAX(fabsf(warp->x_across) + fabsf(warp->x_down), fabsf(warp->y_across) + fabsf(warp->y_down)) <= MAX_SLOPE &&
           MAX(fabsf(corner.x), fabsf(corner.y)) <= MAX_VECTOR;
}

/* Prediction reads as far down as the whole unit would at its lowest vector, with the filter's rows in any case. */
static bool is_in_reach(const C266Trial *trial, const C266Node *node, const C266Cu *cu)
{
    C266Warp warp = c266_warp_of(cu);
    float lowest = (float)cu->inter.cpmv[0][0].y + MAX(0, warp.y_across * (float)node->width) +
                   MAX(0, warp.y_down * (float)node->height);
    C266Motion motion = c266_uni_motion(0, cu->inter.motion.ref_idx[0], (C266Mv){0, ((int)lowest + 2) | 1});

    return is_moderate(&warp, node) && c266_motion_in_reach(trial, node, &motion);
}

bool c266_merge_affine(const C266Signaller *signaller, int index, C266Cu *cu)
{
    *cu = signaller->blank;
    cu->pred_mode = C266_MODE_INTER;
    cu->skip = true;
    cu->inter.merge_type = C266_MERGE_SUBBLOCK;
    cu->inter.merge_idx[0] = (uint8_t)index;
    return c266_affine_candidate(cu, index) && cu->inter.motion.ref_idx[1] < 0 &&
           is_in_reach(signaller->trial, signaller->node, cu);
}

/* Two points hold a zoom and a turn. The third is needed if the corner that it stands for would be a step off. */
static void set_points(C266Cu *cu, const C266Warp *warp)
{
    int shift = cu->inter.amvr_shift;
    float x = (float)cu->x, y = (float)cu->y, width = (float)cu->width, height = (float)cu->height;
    float stretch = (warp->y_down - warp->x_across) / 2, shear = (warp->x_down + warp->y_across) / 2;
    bool similar = MAX(fabsf(stretch), fabsf(shear)) * MAX(width, height) < (float)(1 << shift) / 2 + 1;
    C266Warp own = *warp;

    if (similar) {
        C266Rect area = {cu->x, cu->y, cu->width, cu->height};

        own.x_across = own.y_down = warp->x_across + stretch;
        own.y_across = warp->y_across - shear;
        own.x_down = -own.y_across;
        own = c266_warp_through(own, area, c266_warp_in(warp, area));
    }
    cu->inter.affine_points = similar ? 2 : 3;
    for (int i = 0; i < cu->inter.affine_points; i++)
        cu->inter.cpmv[0][i] =
            c266_round_point(c266_warp_at(&own, i == 1 ? x + width : x, i == 2 ? y + height : y), shift);
}

bool c266_make_warped_unit(const C266Trial *trial, const C266Node *node, int ref_idx, const C266Warp *warp, C266Cu *cu)
{
    if (!is_moderate(warp, node))
        return false;
    c266_trial_prepare(trial, node, cu);
    cu->pred_mode = C266_MODE_INTER;
    cu->inter.motion = c266_uni_motion(0, ref_idx, (C266Mv){0, 0});
    set_points(cu, warp);
    return is_in_reach(trial, node, cu);
}

/* Without any difference the precision is not coded, and must be a quarter. */
static C266Bits difference_bits(const C266Trial *trial, const C266Cu *cu)
{
    C266Mv differences[3];
    C266Bits bits = 0;

    if (!c266_affine_differences(cu, 0, differences) && cu->inter.amvr_shift != C266_AMVR_QUARTER)
        return INT32_MAX;
    for (int i = 0; i < cu->inter.affine_points; i++)
        bits += c266_mvd_bits(trial->contexts, differences[i]);
    return bits;
}

bool c266_signal_warp(const C266Signaller *signaller, int ref_idx, const C266Warp *warp, int amvr_shift, C266Cu *cu,
                      C266Bits *bits)
{
    if (!is_moderate(warp, signaller->node))
        return false;
    *cu = signaller->blank;
    cu->pred_mode = C266_MODE_INTER;
    cu->inter.motion = c266_uni_motion(0, ref_idx, (C266Mv){0, 0});
    cu->inter.amvr_shift = (uint8_t)amvr_shift;
    set_points(cu, warp);

    C266Bits first = difference_bits(signaller->trial, cu);
    cu->inter.mvp_idx[0] = 1;

    C266Bits second = difference_bits(signaller->trial, cu);
    cu->inter.mvp_idx[0] = second < first;
    if (MIN(first, second) == INT32_MAX)
        return false;
    *bits = MIN(first, second) + OVERHEAD_BITS + ref_idx * C266_ONE_BIT;
    return is_in_reach(signaller->trial, signaller->node, cu);
}
