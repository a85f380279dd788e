/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Affine motion: its candidates, and the vectors of its 4x4 subblocks. */
#pragma once

#include "coding/block_map.h"

/* The vector at a block's top left corner and its change for each sample, all with 7 more bits of precision. */
typedef struct {
    C266Mv base, step_x, step_y;
} C266AffineModel;

/* The model by which a derived unit is predicted from one list.
 * It has no steps where they would spread the subblocks over too large an area. */
C266AffineModel c266_affine_model(const C266Cu *cu, int list);

static inline bool c266_affine_is_translation(const C266AffineModel *model)
{
    return !(model->step_x.x | model->step_x.y | model->step_y.x | model->step_y.y);
}

/* Each sets the unit's control points, and its motion or that of its subblocks.
 * index counts from the first affine candidate of the subblock merge list. */
void c266_affine_merge(C266Cu *cu, int index);
void c266_affine_add_differences(C266Cu *cu);

/* The steps of those two, for an encoder. This one sets the references and control points alone, and is false for
 * the candidates that only fill up the list. */
bool c266_affine_candidate(C266Cu *cu, int index);
/* The unrounded predictors that the unit's mvp_idx picks. */
void c266_affine_predictors(const C266Cu *cu, int list, C266Mv points[3]);
/* Derives the motion from the control points. That of subblocks goes to the block map. */
void c266_affine_apply(C266Cu *cu);
/* The differences to code for control points that are multiples of the unit's precision. False if all are zero. */
bool c266_affine_differences(const C266Cu *cu, int list, C266Mv differences[3]);
