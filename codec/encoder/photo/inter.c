/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/inter.h"

#include "coding/inter/predictor.h"
#include "encoder/photo/sketch.h"
#include "encoder/photo/whole_motion.h"
#include "encoder/trial/signaller.h"

/* What a unit with a coded vector takes besides the difference, more than a merged one. */
#define VECTOR_OVERHEAD_BITS (4 * C266_ONE_BIT)

/* Motions compete by their rough cost; now and then the leader is weighed in full. */
typedef struct {
    C266Trial *trial;
    const C266Node *node;
    const C266InterQuery *query;
    const C266Tuning *tuning;
    C266InterChoice *choice;
    C266Samples source;
    C266Measure measure;
    const C266TriedMotion *leader, *weighed;
    C266Signaller signaller;
} Search;

static void predict(const Search *search, const C266Motion *motion, C266PlaneRange planes, C266Samples *predicted)
{
    const C266Trial *trial = search->trial;
    const C266Node *node = search->node;
    C266InterTarget target = {0};

    for (int plane = planes.first; plane < planes.end; plane++) {
        C266Rect area = c266_plane_area(trial, node, plane);

        target.stride[plane] = area.width << trial->picture->sample_shift;
        target.data[plane] =
            c266_arena_take(&trial->workspace->predictions, (size_t)(target.stride[plane] * area.height));
        predicted[plane] = (C266Samples){target.data[plane], target.stride[plane]};
    }
    c266_inter_predict_block(trial->reconstructor->inter, trial->slice,
                             (C266Rect){node->x, node->y, node->width, node->height}, motion, planes.end, &target);
}

C266_INLINE const C266TriedMotion *find_tried(const C266InterChoice *choice, const C266Motion *motion)
{
    for (int i = 0; i < choice->tried_count; i++) {
        if (c266_motion_equal(&choice->tried[i].motion, motion))
            return &choice->tried[i];
    }
    return NULL;
}

/* A node around this one has often predicted the same. */
static C266Samples luma_prediction(const Search *search, const C266Motion *motion)
{
    const C266Node *node = search->node;
    C266Samples luma;

    for (const C266InterChoice *outer = search->choice->outer; outer; outer = outer->outer) {
        const C266TriedMotion *tried = find_tried(outer, motion);

        if (tried) {
            luma = tried->luma;
            luma.data += (node->y - outer->cu.y) * luma.stride +
                         ((node->x - outer->cu.x) << search->trial->picture->sample_shift);
            return luma;
        }
    }
    predict(search, motion, (C266PlaneRange){0, 1}, &luma);
    return luma;
}

/* The mean of two merge candidates can be a fraction where no searched vector is. */
static bool is_usable(const Search *search, const C266Motion *motion)
{
    bool fractional = (motion->mv[0].x | motion->mv[0].y | motion->mv[1].x | motion->mv[1].y) & 15;

    return (!fractional || search->trial->plan->tools & C266_USE_SUBSAMPLE_MOTION) &&
           c266_motion_in_reach(search->trial, search->node, motion);
}

/* Returns the motion's rough cost. It takes the lead if that is the lowest so far. */
static C266RoughCost try_motion(Search *search, const C266Motion *motion, C266Bits bits)
{
    const C266Node *node = search->node;
    C266InterChoice *choice = search->choice;
    const C266TriedMotion *known = find_tried(choice, motion);
    C266RoughCost price = c266_rough_bits_cost(search->trial, bits);

    if (known)
        return known->measure + price;
    if (choice->tried_count == C266_MAX_TRIED_MOTIONS || !is_usable(search, motion))
        return C266_ROUGH_NEVER;

    C266TriedMotion *tried = &choice->tried[choice->tried_count++];

    tried->motion = *motion;
    tried->luma = luma_prediction(search, motion);
    tried->measure = (C266RoughCost)search->measure(search->source, tried->luma, node->width, node->height);
    if (tried->measure + price < choice->rough) {
        choice->rough = tried->measure + price;
        search->leader = tried;
    }
    return tried->measure + price;
}

static void weigh_leader(Search *search)
{
    C266Trial *trial = search->trial;
    const C266TriedMotion *leader = search->leader;
    C266InterChoice *choice = search->choice;
    C266Weighing weighing;
    C266Cu cu;

    if (!leader || leader == search->weighed)
        return;
    search->weighed = leader;

    C266Predicted predicted = {{leader->luma}};

    c266_express_motion(&search->signaller, &leader->motion, &cu);
    if (search->query->sketch) {
        weighing = c266_sketch_inter(trial, search->node, &cu, leader->luma);
    } else {
        if (trial->picture->plane_count > 1)
            predict(search, &leader->motion, (C266PlaneRange){1, 3}, predicted.planes);
        weighing = c266_code_predicted(trial, search->node, &cu, &predicted, C266_PHOTOGRAPHIC_RESIDUAL);
    }
    if (weighing.cost < choice->weighing.cost) {
        choice->cu = cu;
        choice->weighing = weighing;
        choice->predicted = predicted;
    }
}

/* Whether the leader's rough cost is below so many bits for 256 samples. */
static bool is_below(const Search *search, int measure)
{
    return search->choice->rough <
           c266_rough_bits_cost(search->trial, measure * search->node->width * search->node->height);
}

static void try_merges(Search *search)
{
    const C266Tuning *tuning = search->tuning;
    int most = search->choice->tried_count + tuning->merge_trials;

    for (int i = 0; i < search->signaller.merge_count && search->choice->tried_count < most &&
                    !is_below(search, tuning->quiet_measure);
         i++)
        try_motion(search, &search->signaller.merges[i], (i + 1) * C266_ONE_BIT);
}

static C266Bits rough_motion_bits(Search *search, const C266Motion *motion)
{
    C266Bits bits = VECTOR_OVERHEAD_BITS;

    for (int i = 0; i < search->signaller.merge_count; i++) {
        if (c266_motion_equal(&search->signaller.merges[i], motion))
            return (i + 1) * C266_ONE_BIT;
    }
    for (int list = 0; list < 2; list++) {
        int ref_idx = motion->ref_idx[list];

        if (ref_idx >= 0)
            bits +=
                ref_idx * C266_ONE_BIT +
                c266_rough_vector_bits(motion->mv[list], c266_signaller_predictors(&search->signaller, list, ref_idx));
    }
    return bits;
}

static C266RoughCost try_any_motion(Search *search, const C266Motion *motion)
{
    if (c266_motion_is_bi(motion) && !c266_bi_prediction_allowed(&search->signaller.blank))
        return C266_ROUGH_NEVER;
    /* A vector that is finer than a quarter sample stems from an affine unit, and can only be merged. */
    if ((motion->mv[0].x | motion->mv[0].y | motion->mv[1].x | motion->mv[1].y) & 3)
        return C266_ROUGH_NEVER;
    return try_motion(search, motion, rough_motion_bits(search, motion));
}

static bool is_worth_nudging(const Search *search, C266RoughCost cost)
{
    return cost < C266_ROUGH_NEVER &&
           (int64_t)cost * 100 <= (int64_t)search->choice->rough * search->tuning->quarter_margin;
}

/* Steps one vector of a motion along each axis by a quarter sample, and returns the rough cost that it comes to. */
static C266RoughCost nudge(Search *search, C266Motion *motion, int list, C266RoughCost cost)
{
    bool wanted =
        search->trial->plan->tools & C266_USE_SUBSAMPLE_MOTION && search->trial->haste < C266_HASTE_WITHOUT_NUDGES;
    int rounds = wanted ? search->tuning->quarter_rounds : 0;

    for (bool moved = true; moved && rounds > 0; rounds--) {
        moved = false;
        for (int direction = 0; direction < 4; direction++) {
            C266Motion next = *motion;

            *(direction < 2 ? &next.mv[list].x : &next.mv[list].y) += direction & 1 ? -4 : 4;

            C266RoughCost next_cost = try_any_motion(search, &next);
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
static void add_seed(const Search *search, C266MotionQuery *query, const C266Motion *motion)
{
    const C266Slice *slice = search->trial->slice;
    int list = motion->ref_idx[0] < 0 || motion->ref_idx[1] == query->ref_idx;
    int from = slice->frame->poc - slice->refs[list][motion->ref_idx[list]].poc;
    int to = slice->frame->poc - slice->refs[0][query->ref_idx].poc;
    C266Mv mv = motion->mv[list];

    if (from != to && MIN(from, to) > 0 && MAX(from, to) <= 8)
        mv = (C266Mv){mv.x * to / from, mv.y * to / from};
    if (query->seed_count < C266_MAX_MOTION_SEEDS)
        query->seeds[query->seed_count++] = mv;
}

static bool search_reference(Search *search, int ref_idx, const C266Motion *nearer, C266Motion *found)
{
    const C266InterChoice *outer = search->choice->outer;
    bool guided = nearer || (outer && outer->weighing.cost < C266_COST_NEVER);
    C266MotionQuery query;
    C266Mv mv;

    query.ref_idx = ref_idx;
    query.predictors = c266_signaller_predictors(&search->signaller, 0, ref_idx);
    query.seeds[0] = query.predictors[0];
    query.seeds[1] = (C266Mv){0, 0};
    query.seed_count = guided ? 1 : 2;
    query.first_step = guided ? search->tuning->near_step : search->tuning->far_step;
    for (int i = 0; i < search->signaller.merge_count; i++)
        add_seed(search, &query, &search->signaller.merges[i]);
    if (outer)
        add_seed(search, &query, &outer->cu.inter.motion);
    if (nearer)
        add_seed(search, &query, nearer);
    if (search->query->flow && ref_idx == 0)
        query.seeds[query.seed_count++] = c266_round_point(*search->query->flow, 0);
    if (!c266_search_whole_motion(search->trial, search->node, &query, &mv))
        return false;
    *found = c266_uni_motion(0, ref_idx, mv);

    C266RoughCost cost = try_any_motion(search, found);
    if (is_worth_nudging(search, cost))
        nudge(search, found, 0, cost);
    return true;
}

static void try_pair(Search *search, const C266Motion *first, const C266Motion *second)
{
    int list = second->ref_idx[0] < 0;
    C266Motion pair = *first;

    pair.mv[1] = second->mv[list];
    pair.ref_idx[1] = second->ref_idx[list];
    if ((pair.mv[1].x | pair.mv[1].y) & 3 ||
        (pair.ref_idx[0] == pair.ref_idx[1] && c266_mv_equal(pair.mv[0], pair.mv[1])))
        return;

    C266RoughCost cost = try_any_motion(search, &pair);
    if (is_worth_nudging(search, cost))
        nudge(search, &pair, 0, nudge(search, &pair, 1, cost));
}

static void search_references(Search *search)
{
    const C266Slice *slice = search->trial->slice;
    C266Motion found[C266_ENCODER_MAX_REFS];
    int count = 0;

    for (int ref_idx = 0; ref_idx < slice->ref_count[0] && count < search->tuning->references; ref_idx++)
        count += search_reference(search, ref_idx, count ? &found[0] : NULL, &found[count]);
    if (count == 0 || !search->tuning->bi_prediction || slice->sh->sh_slice_type != C266_SLICE_B)
        return;
    /* Noise that one prediction has, the mean of two has less of; so has an edge between two motions. */
    weigh_leader(search);
    for (int i = 1; i < count; i++)
        try_pair(search, &found[0], &found[i]);
    try_pair(search, &found[0], &search->signaller.merges[0]);
}

static bool is_good_skip(const Search *search)
{
    const C266Weighing *weighing = &search->choice->weighing;

    return weighing->cost < C266_COST_NEVER && search->choice->cu.skip &&
           weighing->error * 256 <=
               search->trial->lambda * search->node->width * search->node->height * search->tuning->good_skip_error;
}

void c266_search_inter(C266Trial *trial, const C266Node *node, const C266InterQuery *query, C266RoughCost give_up,
                       C266InterChoice *choice)
{
    Search search;

    search.trial = trial;
    search.node = node;
    search.query = query;
    search.tuning = c266_tuning(trial);
    search.choice = choice;
    search.source = c266_samples_at(trial->source, 0, node->x, node->y);
    search.measure = c266_rough_measure(trial);
    search.leader = search.weighed = NULL;
    c266_signaller_init(&search.signaller, trial, node);

    c266_signaller_merges(&search.signaller);
    if (trial->plan->fading)
        try_any_motion(&search, &trial->plan->fade);
    try_merges(&search);
    for (int i = 0; i < query->hint_count && !is_below(&search, search.tuning->quiet_measure); i++)
        try_any_motion(&search, &query->hints[i]);
    if (search.leader && choice->rough > give_up) {
        choice->cu = search.signaller.blank;
        choice->cu.inter.motion = search.leader->motion;
        return;
    }
    if (is_below(&search, search.tuning->likely_skip_measure)) {
        weigh_leader(&search);
        choice->conclusive = is_good_skip(&search);
    }
    if (choice->conclusive)
        return;
    search_references(&search);
    weigh_leader(&search);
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
