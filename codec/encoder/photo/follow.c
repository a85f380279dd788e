/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/follow.h"

#include "coding/motion/affine.h"
#include "encoder/photo/whole_motion.h"
#include "encoder/trial/affine.h"
#include "encoder/trial/tu_coder.h"

/* In 1/16 samples: how far from a layer its gradients are believed. Flat blocks allow more, since they show less. */
#define NEAR 14
#define FAR 48
/* Guesses at bits: the first merge candidate, each later one, and a coded vector besides its difference. */
#define MERGE_BITS 1.0F
#define INDEX_BITS 1.2F
#define VECTOR_BITS 5.0F
/* A large unit's motion is merged by those that follow, so it pays only this share of its price. */
#define SHARED_PRICE 0.6F

typedef struct {
    C266Trial *trial;
    const C266Layer *layer;
    C266Rect area;
    float knee;
    C266Misfit misfit;
    /* Its quarters, or fewer parts where a side is one tile. */
    int part_count;
    C266Misfit parts[4];
    C266Point centres[4];
    C266Signaller signaller;
    C266Cu best;
    float cost;
} Unit;

static void measure_parts(Unit *unit)
{
    C266Rect area = unit->area,
             part = {0, 0, MAX(area.width / 2, C266_SLOPE_TILE), MAX(area.height / 2, C266_SLOPE_TILE)};

    unit->misfit = (C266Misfit){0};
    unit->part_count = 0;
    for (part.y = area.y; part.y < area.y + area.height; part.y += part.height) {
        for (part.x = area.x; part.x < area.x + area.width; part.x += part.width) {
            unit->parts[unit->part_count] = c266_layer_misfit(unit->layer, part);
            unit->centres[unit->part_count] =
                (C266Point){(float)(part.x + part.width / 2), (float)(part.y + part.height / 2)};
            c266_misfit_add(&unit->misfit, &unit->parts[unit->part_count++]);
        }
    }
}

static float cost_at(const Unit *unit, const C266Warp *warp)
{
    C266Warp change = c266_warp_sum(warp, &unit->layer->warp, -1);
    float error = 0, furthest = 0;

    for (int i = 0; i < unit->part_count; i++) {
        C266Point step = c266_warp_at(&change, unit->centres[i].x, unit->centres[i].y);
        float distance = MAX(fabsf(step.x), fabsf(step.y));

        furthest = MAX(furthest, distance);
        error += MAX(c266_misfit_at(&unit->parts[i], step),
                     unit->parts[i].ee * (distance > NEAR ? 1 : C266_LEAST_ERROR_LEFT));
    }

    /* Within each part, the slopes spread the vectors. */
    float spread = c266_warp_spread(&change, MAX(unit->area.width / 2, C266_SLOPE_TILE),
                                    MAX(unit->area.height / 2, C266_SLOPE_TILE)) /
                   C266_STEP_SCALE;
    error += c266_misfit_detail(&unit->misfit) * spread * spread * 0.25F;
    return furthest > FAR ? INFINITY
                          : c266_error_cost(error, unit->area.width * unit->area.height, unit->knee) + furthest * 0.05F;
}

static bool offer(Unit *unit, int ref_idx, const C266Warp *warp, float bits)
{
    float cost = ref_idx == unit->layer->ref_idx && bits < unit->cost ? cost_at(unit, warp) + bits : INFINITY;

    if (!(cost < unit->cost))
        return false;
    unit->cost = cost;
    return true;
}

/* No motion is expected to cost less than least. */
static void try_merges(Unit *unit, float least)
{
    C266Signaller *signaller = &unit->signaller;
    int chosen = -1;

    for (int i = 0; i < signaller->trial->slice->sps->max_num_merge_cand &&
                    least + MERGE_BITS + (float)i * INDEX_BITS + 1 < unit->cost;
         i++) {
        const C266Motion *motion =
            &(i == 0 ? c266_signaller_first_merge(signaller) : c266_signaller_merges(signaller))[i];
        C266Warp warp = c266_warp_of_vector(motion->mv[0]);

        if (motion->ref_idx[1] < 0 && c266_motion_in_reach(unit->trial, signaller->node, motion) &&
            offer(unit, motion->ref_idx[0], &warp, MERGE_BITS + (float)i * INDEX_BITS))
            chosen = i;
    }
    if (chosen >= 0)
        c266_express_merge(signaller, chosen, &unit->best);
}

static void try_affine_merges(Unit *unit, float least)
{
    C266Cu cu;

    for (int i = 0; i < C266_AFFINE_MERGES && least + MERGE_BITS + (float)i * INDEX_BITS + 1 < unit->cost; i++) {
        if (!c266_merge_affine(&unit->signaller, i, &cu))
            continue;

        C266Warp warp = c266_warp_of(&cu);
        if (offer(unit, cu.inter.motion.ref_idx[0], &warp, MERGE_BITS + 0.5F + (float)i * INDEX_BITS))
            unit->best = cu;
    }
}

static float share_of_price(const Unit *unit)
{
    return unit->area.width * unit->area.height >= 1024 ? SHARED_PRICE : 1;
}

static void try_vector(Unit *unit, const C266Warp *ideal)
{
    int ref_idx = unit->layer->ref_idx;
    C266Motion motion =
        c266_uni_motion(0, ref_idx, c266_round_point(c266_warp_in(ideal, unit->area), C266_AMVR_QUARTER));
    C266Warp warp = c266_warp_of_vector(motion.mv[0]);
    C266Bits bits = c266_rough_vector_bits(motion.mv[0], c266_signaller_predictors(&unit->signaller, 0, ref_idx));

    if (c266_motion_in_reach(unit->trial, unit->signaller.node, &motion) &&
        offer(unit, ref_idx, &warp, (VECTOR_BITS + (float)bits / C266_ONE_BIT) * share_of_price(unit)))
        c266_express_motion(&unit->signaller, &motion, &unit->best);
}

static void try_warp(Unit *unit, const C266Warp *ideal, int amvr_shift)
{
    C266Bits bits;
    C266Cu cu;

    if (!c266_signal_warp(&unit->signaller, unit->layer->ref_idx, ideal, amvr_shift, &cu, &bits))
        return;

    C266Warp warp = c266_warp_of(&cu);
    if (offer(unit, unit->layer->ref_idx, &warp, (float)bits / C266_ONE_BIT * share_of_price(unit)))
        unit->best = cu;
}

static void choose_motion(Unit *unit)
{
    bool affine = unit->trial->slice->sps->sps_affine_enabled_flag;
    C266Point step = c266_misfit_step(&unit->misfit);
    C266Warp ideal = unit->layer->warp;

    if (MAX(fabsf(step.x), fabsf(step.y)) <= NEAR) {
        ideal.x += step.x;
        ideal.y += step.y;
    }

    float least = cost_at(unit, &ideal);
    bool inherits = affine && c266_has_affine_neighbour(&unit->signaller);
    bool steep = c266_warp_spread(&ideal, unit->area.width, unit->area.height) > 2;

    if (inherits && steep)
        try_affine_merges(unit, least);
    try_merges(unit, least);
    if (unit->cost > least + (VECTOR_BITS + 2) * share_of_price(unit))
        try_vector(unit, &ideal);
    for (int shift = C266_AMVR_QUARTER; shift >= C266_AMVR_SIXTEENTH; shift -= 2) {
        if (affine && MIN(unit->area.width, unit->area.height) >= 16 && unit->cost > least + 16 * share_of_price(unit))
            try_warp(unit, &ideal, shift);
    }
}

bool c266_follow_layer(C266Trial *trial, const C266Node *node, const C266Layer *layer, float knee)
{
    Unit unit;

    unit.trial = trial;
    unit.layer = layer;
    unit.area = c266_node_area(node);
    unit.knee = knee;
    unit.cost = INFINITY;
    measure_parts(&unit);
    c266_signaller_init(&unit.signaller, trial, node);
    choose_motion(&unit);
    if (unit.cost == INFINITY)
        return false;

    C266Cu *cu = &unit.best;
    C266Predicted predicted = c266_predicted_in_place(trial, cu);

    if (cu->inter.affine_points)
        c266_affine_apply(cu);
    c266_reconstruct_prediction(trial->reconstructor, cu);
    if (c266_code_predicted(trial, node, cu, &predicted,
                            C266_PHOTOGRAPHIC_RESIDUAL | (1 ? C266_TRY_TRANSFORM_SKIP : 0) |
                                (1 ? C266_GUESS_TRANSFORM : 0))
            .has_residual)
        c266_reconstruct_residual(trial->reconstructor, cu);
    c266_trial_commit(trial, cu);
    return true;
}
