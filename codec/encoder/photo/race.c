/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/race.h"

#include "coding/inter/predictor.h"
#include "coding/motion/affine.h"
#include "encoder/photo/sketch.h"
#include "encoder/photo/whole_motion.h"
#include "encoder/trial/affine.h"

/* What a unit with a coded vector takes besides the difference, more than a merged one. */
#define VECTOR_OVERHEAD_BITS (4 * C266_ONE_BIT)
/* In 1/16 samples. For a sketch, warps this close predict alike. */
#define SAME_WARP 1.6F

void c266_race_begin(C266Race *race, C266Trial *trial, const C266Node *node, const C266InterQuery *query,
                     C266InterChoice *choice)
{
    race->trial = trial;
    race->node = node;
    race->query = query;
    race->tuning = c266_tuning(trial);
    race->choice = choice;
    race->source = c266_samples_at(trial->source, 0, node->x, node->y);
    race->measure = 0 ? trial->dsp.sad : c266_rough_measure(trial);
    race->leader = race->weighed = NULL;
    c266_signaller_init(&race->signaller, trial, node);
    c266_signaller_merges(&race->signaller);
}

static C266InterTarget make_room(const C266Race *race, C266PlaneRange planes, C266Samples *predicted)
{
    const C266Trial *trial = race->trial;
    C266InterTarget target = {0};

    for (int plane = planes.first; plane < planes.end; plane++) {
        C266Rect area = c266_plane_area(trial, race->node, plane);

        target.stride[plane] = area.width << trial->picture->sample_shift;
        target.data[plane] =
            c266_arena_take(&trial->workspace->predictions, (size_t)(target.stride[plane] * area.height));
        predicted[plane] = (C266Samples){target.data[plane], target.stride[plane]};
    }
    return target;
}

static void predict(const C266Race *race, const C266Motion *motion, C266PlaneRange planes, C266Samples *predicted)
{
    C266InterTarget target = make_room(race, planes, predicted);

    c266_inter_predict_block(race->trial->reconstructor->inter, race->trial->slice, c266_node_area(race->node), motion,
                             planes.end, &target);
}

static void predict_affine(const C266Race *race, C266Cu *cu, int plane_count, C266Samples *predicted)
{
    C266InterTarget target = make_room(race, (C266PlaneRange){0, plane_count}, predicted);

    c266_affine_apply(cu);
    c266_inter_predict_affine(race->trial->reconstructor->inter, cu, plane_count, &target);
}

C266_INLINE const C266TriedMotion *find_tried(const C266InterChoice *choice, const C266Motion *motion)
{
    for (int i = 0; i < choice->tried_count; i++) {
        if (c266_motion_equal(&choice->tried[i].motion, motion) && !choice->tried[i].affine)
            return &choice->tried[i];
    }
    return NULL;
}

static const C266TriedMotion *find_near(const C266InterChoice *choice, int ref_idx, const C266Warp *warp, C266Rect area,
                                        float distance)
{
    for (const C266TriedMotion *tried = choice->tried; tried < choice->tried + choice->tried_count; tried++) {
        if (tried->motion.ref_idx[0] == ref_idx && tried->motion.ref_idx[1] < 0 &&
            c266_warp_distance(&tried->warp, warp, area) <= distance)
            return tried;
    }
    return NULL;
}

bool c266_race_has_near(const C266Race *race, int ref_idx, const C266Warp *warp, float distance)
{
    return find_near(race->choice, ref_idx, warp, c266_node_area(race->node), distance);
}

/* A node around this one has often predicted the same. */
static bool borrow_prediction(const C266Race *race, C266TriedMotion *own)
{
    const C266Node *node = race->node;

    for (const C266InterChoice *outer = race->choice->outer; outer; outer = outer->outer) {
        const C266TriedMotion *tried =
            own->affine ? find_near(outer, own->motion.ref_idx[0], &own->warp, c266_node_area(node), SAME_WARP)
                        : find_tried(outer, &own->motion);

        if (tried) {
            own->luma = tried->luma;
            own->luma.data += (node->y - outer->cu.y) * own->luma.stride +
                              ((node->x - outer->cu.x) << race->trial->picture->sample_shift);
            return true;
        }
    }
    return false;
}

static C266RoughCost compete(C266Race *race, C266TriedMotion *tried, C266Bits bits)
{
    tried->measure = (C266RoughCost)race->measure(race->source, tried->luma, race->node->width, race->node->height);

    C266RoughCost cost = tried->measure + c266_rough_bits_cost(race->trial, bits);
    race->choice->tried_count++;
    if (cost < race->choice->rough) {
        race->choice->rough = cost;
        race->leader = tried;
    }
    return cost;
}

/* The mean of two merge candidates can be a fraction where no searched vector is. */
static bool is_usable(const C266Race *race, const C266Motion *motion)
{
    bool fractional = (motion->mv[0].x | motion->mv[0].y | motion->mv[1].x | motion->mv[1].y) & 15;

    return (!fractional || race->trial->plan->tools & C266_USE_SUBSAMPLE_MOTION) &&
           c266_motion_in_reach(race->trial, race->node, motion);
}

static C266RoughCost enter_at(C266Race *race, const C266Motion *motion, C266Bits bits)
{
    C266InterChoice *choice = race->choice;
    const C266TriedMotion *known = find_tried(choice, motion);

    if (known)
        return known->measure + c266_rough_bits_cost(race->trial, bits);
    if (choice->tried_count == C266_MAX_TRIED_MOTIONS || !is_usable(race, motion))
        return C266_ROUGH_NEVER;

    C266TriedMotion *tried = &choice->tried[choice->tried_count];

    tried->motion = *motion;
    tried->warp = (C266Warp){.x = (float)motion->mv[0].x, .y = (float)motion->mv[0].y};
    tried->affine = NULL;
    if (!borrow_prediction(race, tried))
        predict(race, motion, (C266PlaneRange){0, 1}, &tried->luma);
    return compete(race, tried, bits);
}

C266RoughCost c266_race_enter_merge(C266Race *race, int index)
{
    return enter_at(race, &race->signaller.merges[index], (index + 1) * C266_ONE_BIT);
}

C266RoughCost c266_race_enter(C266Race *race, const C266Motion *motion)
{
    C266Bits bits = VECTOR_OVERHEAD_BITS;

    for (int i = 0; i < race->signaller.merge_count; i++) {
        if (c266_motion_equal(&race->signaller.merges[i], motion))
            return c266_race_enter_merge(race, i);
    }
    /* Only a merged vector can be finer than a quarter sample. */
    if ((motion->mv[0].x | motion->mv[0].y | motion->mv[1].x | motion->mv[1].y) & 3 ||
        (c266_motion_is_bi(motion) && !c266_bi_prediction_allowed(&race->signaller.blank)))
        return C266_ROUGH_NEVER;
    for (int list = 0; list < 2; list++) {
        int ref_idx = motion->ref_idx[list];

        if (ref_idx >= 0)
            bits +=
                ref_idx * C266_ONE_BIT +
                c266_rough_vector_bits(motion->mv[list], c266_signaller_predictors(&race->signaller, list, ref_idx));
    }
    return enter_at(race, motion, bits);
}

C266RoughCost c266_race_enter_affine(C266Race *race, C266Cu *cu, C266Bits bits)
{
    C266InterChoice *choice = race->choice;
    C266Warp warp = c266_warp_of(cu);

    if (choice->tried_count == C266_MAX_TRIED_MOTIONS ||
        c266_race_has_near(race, cu->inter.motion.ref_idx[0], &warp, 1.1F))
        return C266_ROUGH_NEVER;

    C266TriedMotion *tried = &choice->tried[choice->tried_count];
    C266Point centre = c266_warp_at(&warp, (float)cu->x + (float)cu->width / 2, (float)cu->y + (float)cu->height / 2);

    tried->motion = c266_uni_motion(0, cu->inter.motion.ref_idx[0], c266_round_point(centre, 0));
    tried->warp = warp;
    tried->affine = memcpy(c266_arena_take(&race->trial->workspace->predictions, sizeof *cu), cu, sizeof *cu);
    if (!borrow_prediction(race, tried))
        predict_affine(race, cu, 1, &tried->luma);
    return compete(race, tried, bits);
}

void c266_race_weigh_leader(C266Race *race)
{
    C266Trial *trial = race->trial;
    const C266TriedMotion *leader = race->leader;
    C266InterChoice *choice = race->choice;
    C266Weighing weighing;
    C266Cu cu;

    if (!leader || leader == race->weighed)
        return;
    race->weighed = leader;

    C266Predicted predicted = {{leader->luma}};

    if (leader->affine)
        cu = *leader->affine;
    else
        c266_express_motion(&race->signaller, &leader->motion, &cu);
    if (race->query->sketch) {
        weighing = c266_sketch_inter(trial, race->node, &cu, leader);
    } else {
        if (leader->affine)
            predict_affine(race, &cu, trial->picture->plane_count, predicted.planes);
        else if (trial->picture->plane_count > 1)
            predict(race, &leader->motion, (C266PlaneRange){1, 3}, predicted.planes);
        weighing = c266_code_predicted(trial, race->node, &cu, &predicted,
                                       C266_PHOTOGRAPHIC_RESIDUAL |
                                           (race->query->sharp ? C266_TRY_TRANSFORM_SKIP | C266_GUESS_TRANSFORM : 0));
    }
    if (weighing.cost < choice->weighing.cost) {
        choice->cu = cu;
        choice->winner = leader;
        choice->weighing = weighing;
        choice->predicted = predicted;
    }
}
