/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/follow.h"

#include "coding/motion/affine.h"
#include "encoder/photo/whole_motion.h"
#include "encoder/trial/affine.h"
#include "encoder/trial/tu_coder.h"

/* In 1/16 samples. Beyond this even a flat block may bring other content in. Each step there costs a little, so that
 * flat blocks stay near their layer. */
#define FURTHEST_STEP 48
#define STEP_BITS 0.05F
/* Guesses at bits: the first merge candidate, each later one, an affine one, and a coded vector besides its
 * difference. Control points are not worked out for less gain than the last. */
#define MERGE_BITS 1.0F
#define INDEX_BITS 1.2F
#define AFFINE_BITS 0.5F
#define VECTOR_BITS 5.0F
#define WARP_BITS 30.0F
/* A later candidate is looked at if it might save this much. */
#define WORTHWHILE_BITS 1.0F
/* A large unit that follows its own noise leads all that merge with it astray, so its motion counts as dearer. */
#define LARGE_AREA 1024
#define LARGE_PRICE 1.5F
#define MIN_WARPED_SIDE 16
#define RESIDUAL (C266_PHOTOGRAPHIC_RESIDUAL | C266_TRY_TRANSFORM_SKIP | C266_GUESS_TRANSFORM)

typedef struct {
    C266Trial *trial;
    const C266Layer *layer;
    C266Rect area;
    C266Misfit misfit;
    /* Its quarters, or fewer parts where a side is one tile. */
    int part_count, part_width, part_height;
    C266Misfit parts[4];
    C266Point centres[4];
    C266Signaller signaller;
    C266Cu best;
    float cost, least; /* of the best motion so far, and of the ideal one without its bits */
} Unit;

static void measure_parts(Unit *unit)
{
    C266Rect area = unit->area, part;

    part.width = unit->part_width = MAX(area.width / 2, C266_SLOPE_TILE);
    part.height = unit->part_height = MAX(area.height / 2, C266_SLOPE_TILE);
    unit->misfit = (C266Misfit){0};
    unit->part_count = 0;
    for (part.y = area.y; part.y < area.y + area.height; part.y += part.height) {
        for (part.x = area.x; part.x < area.x + area.width; part.x += part.width) {
            unit->parts[unit->part_count] = c266_layer_misfit(unit->layer, part);
            unit->centres[unit->part_count] = c266_centre_of(part);
            c266_misfit_add(&unit->misfit, &unit->parts[unit->part_count++]);
        }
    }
}

static float cost_at(const Unit *unit, const C266Warp *warp)
{
    C266Warp change = c266_warp_sum(warp, &unit->layer->warp, -1);
    float error = 0, furthest = 0;

    for (int i = 0; i < unit->part_count; i++) {
        const C266Misfit *part = &unit->parts[i];
        C266Point step = c266_warp_at(&change, unit->centres[i].x, unit->centres[i].y);
        float length = c266_point_length(step);

        if (length > FURTHEST_STEP)
            return INFINITY;
        furthest = MAX(furthest, length);
        error += MAX(c266_misfit_at(part, step), part->ee * (length > C266_TRUSTED_STEP ? 1 : C266_LEAST_ERROR_LEFT));
    }

    /* Within each part, the slopes spread the vectors evenly. */
    float spread = c266_warp_spread(&change, unit->part_width, unit->part_height) * (0.5F / C266_STEP_SCALE);
    error += c266_misfit_detail(&unit->misfit) * spread * spread;
    return c266_error_cost(error, unit->area) + furthest * STEP_BITS;
}

/* True if the motion is the best so far. */
static bool offer(Unit *unit, int ref_idx, const C266Warp *warp, float bits)
{
    float cost = ref_idx == unit->layer->ref_idx && bits < unit->cost ? cost_at(unit, warp) + bits : INFINITY;

    if (cost >= unit->cost)
        return false;
    unit->cost = cost;
    return true;
}

static bool may_gain(const Unit *unit, float bits)
{
    return unit->least + bits + WORTHWHILE_BITS < unit->cost;
}

static float merge_bits(int index)
{
    return MERGE_BITS + (float)index * INDEX_BITS;
}

static void try_merges(Unit *unit)
{
    C266Signaller *signaller = &unit->signaller;
    int chosen = -1;

    for (int i = 0; i < unit->trial->slice->sps->max_num_merge_cand && may_gain(unit, merge_bits(i)); i++) {
        const C266Motion *motion =
            i == 0 ? c266_signaller_first_merge(signaller) : &c266_signaller_merges(signaller)[i];
        C266Warp warp = c266_warp_of_vector(motion->mv[0]);

        if (motion->ref_idx[0] == unit->layer->ref_idx && motion->ref_idx[1] < 0 &&
            c266_motion_in_reach(unit->trial, signaller->node, motion) &&
            offer(unit, motion->ref_idx[0], &warp, merge_bits(i)))
            chosen = i;
    }
    if (chosen >= 0)
        c266_express_merge(signaller, chosen, &unit->best);
}

static void try_affine_merges(Unit *unit)
{
    C266Cu cu;

    for (int i = 0; i < C266_AFFINE_MERGES && may_gain(unit, merge_bits(i)); i++) {
        if (!c266_merge_affine(&unit->signaller, i, &cu))
            continue;

        C266Warp warp = c266_warp_of(&cu);
        if (offer(unit, cu.inter.motion.ref_idx[0], &warp, merge_bits(i) + AFFINE_BITS))
            unit->best = cu;
    }
}

static float price_of(const Unit *unit, float bits)
{
    return unit->area.width * unit->area.height >= LARGE_AREA ? LARGE_PRICE * bits : bits;
}

static void try_vector(Unit *unit, const C266Warp *ideal)
{
    int ref_idx = unit->layer->ref_idx;
    C266Motion motion =
        c266_uni_motion(0, ref_idx, c266_round_point(c266_warp_in(ideal, unit->area), C266_AMVR_QUARTER));
    C266Warp warp = c266_warp_of_vector(motion.mv[0]);
    C266Bits bits = c266_rough_vector_bits(motion.mv[0], c266_signaller_predictors(&unit->signaller, 0, ref_idx));

    if (c266_motion_in_reach(unit->trial, unit->signaller.node, &motion) &&
        offer(unit, ref_idx, &warp, price_of(unit, VECTOR_BITS + (float)bits / C266_ONE_BIT)))
        c266_express_motion(&unit->signaller, &motion, &unit->best);
}

static void try_warp(Unit *unit, const C266Warp *ideal, int amvr_shift)
{
    C266Bits bits;
    C266Cu cu;

    if (!may_gain(unit, price_of(unit, WARP_BITS)) ||
        !c266_signal_warp(&unit->signaller, unit->layer->ref_idx, ideal, amvr_shift, &cu, &bits))
        return;

    C266Warp warp = c266_warp_of(&cu);
    if (offer(unit, unit->layer->ref_idx, &warp, price_of(unit, (float)bits / C266_ONE_BIT)))
        unit->best = cu;
}

/* Cheapest syntax first: each runs only while the ones before leave enough to gain. */
static void choose_motion(Unit *unit)
{
    bool affine = unit->trial->slice->sps->sps_affine_enabled_flag;
    C266Point step = c266_misfit_step(&unit->misfit);
    C266Warp ideal =
        c266_warp_moved(unit->layer->warp, c266_point_length(step) <= C266_TRUSTED_STEP ? step : (C266Point){0});

    unit->cost = INFINITY;
    unit->least = cost_at(unit, &ideal);
    if (affine && c266_is_steep(&ideal, unit->area) && c266_has_affine_neighbour(&unit->signaller))
        try_affine_merges(unit);
    try_merges(unit);
    if (may_gain(unit, price_of(unit, VECTOR_BITS + 1)))
        try_vector(unit, &ideal);
    if (affine && MIN(unit->area.width, unit->area.height) >= MIN_WARPED_SIDE) {
        try_warp(unit, &ideal, C266_AMVR_QUARTER);
        try_warp(unit, &ideal, C266_AMVR_SIXTEENTH);
    }
}

static void code_unit(C266Trial *trial, const C266Node *node, C266Cu *cu)
{
    C266Predicted predicted = c266_predicted_in_place(trial, cu);

    if (cu->inter.affine_points)
        c266_affine_apply(cu);
    trial->work +=
        C266_FOLLOW_WORK + node->width * node->height * (cu->inter.has_subblock_motion ? C266_AFFINE_WORK : 1);
    c266_reconstruct_prediction(trial->reconstructor, cu);
    if (c266_code_predicted(trial, node, cu, &predicted, RESIDUAL).has_residual)
        c266_reconstruct_residual(trial->reconstructor, cu);
    c266_trial_commit(trial, cu);
}

bool c266_follow_layer(C266Trial *trial, const C266Node *node, const C266Layer *layer)
{
    Unit unit;

    unit.trial = trial;
    unit.layer = layer;
    unit.area = c266_node_area(node);
    measure_parts(&unit);
    c266_signaller_init(&unit.signaller, trial, node);
    choose_motion(&unit);
    if (isinf(unit.cost))
        return false;
    code_unit(trial, node, &unit.best);
    return true;
}
