/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/inter.h"

#include "encoder/photo/layer.h"
#include "encoder/photo/race.h"
#include "encoder/photo/whole_motion.h"
#include "encoder/trial/affine.h"

/* A step along the gradients gets a prediction if it promises this share of the error, and these bits. */
#define MIN_GAIN_SHARE 0.03F
#define STEP_GAIN_BITS 4.0F
#define WARP_GAIN_BITS 20.0F
/* With this much detail, in bits, control points are worth sixteenths of a sample. */
#define FINE_DETAIL 9000.0F
/* An error that is this many times less than the detail is that of being off by half a sample. */
#define LOCKED_DETAIL 16

static bool may_warp(const C266Race *race, int least_side)
{
    return race->trial->slice->sps->sps_affine_enabled_flag && !race->trial->lossless && race->tuning->warps &&
           MIN(race->node->width, race->node->height) >= least_side;
}

static bool is_quiet(const C266Race *race)
{
    return c266_race_is_below(race, race->tuning->quiet_measure);
}

static void try_affine_merges(C266Race *race)
{
    C266Cu cu;

    if (!may_warp(race, 8) || !c266_has_affine_neighbour(&race->signaller))
        return;
    for (int i = 0; i < 2 && !is_quiet(race); i++) {
        if (c266_merge_affine(&race->signaller, i, &cu))
            c266_race_enter_affine(race, &cu, (i + 1) * C266_ONE_BIT);
    }
}

static void try_merges(C266Race *race)
{
    int most = race->choice->tried_count + race->tuning->merge_trials;

    for (int i = 0; i < race->signaller.merge_count && race->choice->tried_count < most && !is_quiet(race); i++)
        c266_race_enter_merge(race, i);
}

static void try_warp(C266Race *race, int ref_idx, const C266Warp *warp, int amvr_shift)
{
    C266Bits bits;
    C266Cu cu;

    if (c266_signal_warp(&race->signaller, ref_idx, warp, amvr_shift, &cu, &bits) &&
        c266_rough_bits_cost(race->trial, bits) < race->choice->rough)
        c266_race_enter_affine(race, &cu, bits);
}

static void try_vector(C266Race *race, int ref_idx, C266Point vector)
{
    C266Motion motion = c266_uni_motion(
        0, ref_idx, c266_round_point(vector, race->trial->plan->tools & C266_USE_SUBSAMPLE_MOTION ? 2 : 4));

    c266_race_enter(race, &motion);
}

/* As a warp if its slopes matter in a node of this size. */
static void try_guess(C266Race *race, int ref_idx, const C266Warp *warp, float tolerance)
{
    const C266Node *node = race->node;

    if (is_quiet(race) || c266_race_has_near(race, ref_idx, warp, tolerance))
        return;
    if (may_warp(race, 16) && c266_warp_spread(warp, node->width, node->height) > 3)
        try_warp(race, ref_idx, warp, C266_AMVR_QUARTER);
    else
        try_vector(race, ref_idx, c266_warp_in(warp, c266_node_area(node)));
}

static void try_guesses(C266Race *race)
{
    const C266InterChoice *outer = race->choice->outer;

    if (outer && outer->winner && outer->winner->affine)
        try_guess(race, outer->winner->motion.ref_idx[0], &outer->winner->warp, 4);
    if (race->query->warp && !outer)
        try_guess(race, 0, race->query->warp, 8);
    for (int i = 0; i < race->query->hint_count && !is_quiet(race); i++)
        c266_race_enter(race, &race->query->hints[i]);
}

/* One step of least squares from the leader. True if that takes the lead. */
static bool correct_leader(C266Race *race, bool *locked)
{
    const C266TriedMotion *leader = race->leader;
    C266Rect area = c266_node_area(race->node);

    if (!leader || leader->motion.ref_idx[1] >= 0 || MIN(area.width, area.height) < C266_SLOPE_TILE ||
        race->trial->lossless || !(race->trial->plan->tools & C266_USE_SUBSAMPLE_MOTION))
        return false;

    int ref_idx = leader->motion.ref_idx[0];
    const C266Layer *layer = c266_layer_of(race->trial, area, ref_idx, &leader->warp, leader->luma);
    C266Misfit misfit = c266_layer_misfit(layer, area);
    C266Point step = c266_misfit_step(&misfit);
    float gain = c266_misfit_gain(&misfit, step), least = misfit.ee * MIN_GAIN_SHARE;
    C266Warp warp;

    *locked = (misfit.ee - gain) * LOCKED_DETAIL < c266_misfit_detail(&misfit);
    if (may_warp(race, 16) && misfit.ee > WARP_GAIN_BITS &&
        c266_bend_layer(layer, area, &warp) * misfit.ee - (leader->affine ? 0 : gain / 2) >
            MAX(least, WARP_GAIN_BITS)) {
        try_warp(race, ref_idx, &warp,
                 c266_misfit_detail(&misfit) > FINE_DETAIL ? C266_AMVR_SIXTEENTH : C266_AMVR_QUARTER);
        if (race->leader != leader)
            return true;
    }
    if (gain > MAX(least, STEP_GAIN_BITS)) {
        C266Point centre = c266_warp_in(&leader->warp, area);

        try_vector(race, ref_idx, (C266Point){centre.x + step.x, centre.y + step.y});
    }
    return race->leader != leader;
}

/* True if the leader is close enough for gradients to have told the truth. */
static bool correct_repeatedly(C266Race *race)
{
    bool locked = false;
    int rounds = race->node->width >= 32 ? 3 : 1;

    while (rounds-- > 0 && correct_leader(race, &locked))
        ;
    return locked;
}

static bool is_worth_nudging(const C266Race *race, C266RoughCost cost)
{
    return cost < C266_ROUGH_NEVER &&
           (int64_t)cost * 100 <= (int64_t)race->choice->rough * race->tuning->quarter_margin;
}

/* Steps one vector of a motion along each axis by a quarter sample, and returns the rough cost that it comes to. */
static C266RoughCost nudge(C266Race *race, C266Motion *motion, int list, C266RoughCost cost)
{
    int rounds = race->trial->plan->tools & C266_USE_SUBSAMPLE_MOTION ? race->tuning->quarter_rounds : 0;

    for (bool moved = true; moved && rounds > 0; rounds--) {
        moved = false;
        for (int direction = 0; direction < 4; direction++) {
            C266Motion next = *motion;

            *(direction < 2 ? &next.mv[list].x : &next.mv[list].y) += direction & 1 ? -4 : 4;

            C266RoughCost next_cost = c266_race_enter(race, &next);
            if (next_cost >= cost)
                continue;
            *motion = next;
            cost = next_cost;
            moved = true;
            direction |= 1;
        }
    }
    return cost;
}

/* A vector into another picture is stretched to this one's distance, if both are recent. */
static void add_seed(const C266Race *race, C266MotionQuery *query, const C266Motion *motion)
{
    const C266Slice *slice = race->trial->slice;
    int list = motion->ref_idx[0] < 0 || motion->ref_idx[1] == query->ref_idx;
    int from = slice->frame->poc - slice->refs[list][motion->ref_idx[list]].poc;
    int to = slice->frame->poc - slice->refs[0][query->ref_idx].poc;
    C266Mv mv = motion->mv[list];

    if (from != to && MIN(from, to) > 0 && MAX(from, to) <= 8)
        mv = (C266Mv){mv.x * to / from, mv.y * to / from};
    if (query->seed_count < C266_MAX_MOTION_SEEDS)
        query->seeds[query->seed_count++] = mv;
}

static bool search_reference(C266Race *race, int ref_idx, const C266Motion *nearer, C266Motion *found)
{
    const C266InterChoice *outer = race->choice->outer;
    bool guided = nearer || (outer && outer->weighing.cost < C266_COST_NEVER);
    C266MotionQuery query;
    C266Mv mv;

    query.ref_idx = ref_idx;
    query.predictors = c266_signaller_predictors(&race->signaller, 0, ref_idx);
    query.seeds[0] = query.predictors[0];
    query.seeds[1] = (C266Mv){0, 0};
    query.seed_count = guided ? 1 : 2;
    query.first_step = guided ? race->tuning->near_step : race->tuning->far_step;
    for (int i = 0; i < race->signaller.merge_count; i++)
        add_seed(race, &query, &race->signaller.merges[i]);
    if (outer && outer->winner) {
        C266Motion motion = outer->winner->motion;

        if (outer->winner->affine)
            motion.mv[0] = c266_round_point(c266_warp_in(&outer->winner->warp, c266_node_area(race->node)), 0);
        add_seed(race, &query, &motion);
    }
    if (race->query->flow && ref_idx == 0)
        query.seeds[query.seed_count++] = c266_round_point(*race->query->flow, 0);
    if (nearer)
        add_seed(race, &query, nearer);
    if (!c266_search_whole_motion(race->trial, race->node, &query, &mv))
        return false;
    *found = c266_uni_motion(0, ref_idx, mv);

    C266RoughCost cost = c266_race_enter(race, found);
    if (is_worth_nudging(race, cost))
        nudge(race, found, 0, cost);
    return true;
}

static void try_pair(C266Race *race, const C266Motion *first, const C266Motion *second)
{
    int list = second->ref_idx[0] < 0;
    C266Motion pair = *first;

    pair.mv[1] = second->mv[list];
    pair.ref_idx[1] = second->ref_idx[list];
    if ((pair.mv[1].x | pair.mv[1].y) & 3 ||
        (pair.ref_idx[0] == pair.ref_idx[1] && c266_mv_equal(pair.mv[0], pair.mv[1])))
        return;

    C266RoughCost cost = c266_race_enter(race, &pair);
    if (is_worth_nudging(race, cost))
        nudge(race, &pair, 0, nudge(race, &pair, 1, cost));
}

static void search_references(C266Race *race)
{
    const C266Slice *slice = race->trial->slice;
    C266Motion found[C266_ENCODER_MAX_REFS];
    int count = 0;

    for (int ref_idx = 0; ref_idx < slice->ref_count[0] && count < race->tuning->references; ref_idx++)
        count += search_reference(race, ref_idx, count ? &found[0] : NULL, &found[count]);
    if (count == 0 || !race->tuning->bi_prediction || slice->sh->sh_slice_type != C266_SLICE_B)
        return;
    /* Noise that one prediction has, the mean of two has less of; so has an edge between two motions. */
    c266_race_weigh_leader(race);
    for (int i = 1; i < count; i++)
        try_pair(race, &found[0], &found[i]);
    try_pair(race, &found[0], &race->signaller.merges[0]);
}

static bool is_good_skip(const C266Race *race)
{
    const C266Weighing *weighing = &race->choice->weighing;

    return weighing->cost < C266_COST_NEVER && race->choice->cu.skip &&
           weighing->error * 256 <=
               race->trial->lambda * race->node->width * race->node->height * race->tuning->good_skip_error;
}

void c266_search_inter(C266Trial *trial, const C266Node *node, const C266InterQuery *query, C266RoughCost give_up,
                       C266InterChoice *choice)
{
    C266Race race;

    c266_race_begin(&race, trial, node, query, choice);
    if (trial->plan->fading)
        c266_race_enter(&race, &trial->plan->fade);
    try_affine_merges(&race);
    try_merges(&race);
    try_guesses(&race);
    if (race.leader && choice->rough > give_up && !(query->flow && race.tuning->warps)) {
        choice->cu = race.signaller.blank;
        choice->winner = race.leader;
        return;
    }
    if (c266_race_is_below(&race, race.tuning->likely_skip_measure)) {
        c266_race_weigh_leader(&race);
        choice->conclusive = is_good_skip(&race);
    }
    if (choice->conclusive)
        return;
    if (!race.tuning->warps) {
        search_references(&race);
    } else if (!correct_repeatedly(&race)) {
        const C266TriedMotion *leader = race.leader;

        search_references(&race);
        if (race.leader != leader)
            correct_repeatedly(&race);
    }
    c266_race_weigh_leader(&race);
}

void c266_realise_inter(C266Trial *trial, const C266Node *node, const C266InterChoice *choice)
{
    const C266Picture *picture = trial->picture;

    for (int plane = 0; plane < picture->plane_count; plane++) {
        C266Rect area = c266_plane_area(trial, node, plane);
        C266Samples predicted = choice->predicted.planes[plane];

        c266_copy_rows(c266_picture_at(picture, plane, area.x, area.y), picture->planes[plane].stride, predicted.data,
                       predicted.stride, area.width << picture->sample_shift, area.height);
    }
    c266_reconstruct_residual(trial->reconstructor, &choice->cu);
}
