/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the top down: a node is weighed whole first, and split only where that leaves hope of a gain.
 * The quick efforts only sketch the units on the way, and code those that remain afterwards. */
#include "encoder/photo/photographic.h"

#include "encoder/photo/inter.h"
#include "encoder/photo/sketch.h"
#include "encoder/trial/contest.h"
#include "encoder/trial/intra.h"
#include "encoder/trial/signaller.h"

/* Larger intra units are predicted block by block anyway. */
#define MAX_INTRA_SIDE 32

typedef struct {
    C266Trial *trial;
    const C266Tuning *tuning;
    C266InterQuery query;
} Search;

/* What a node learns from those above it. */
typedef struct {
    int chosen_binaries; /* binary splits on the way that were tried beside the usual split */
    const C266InterChoice *outer;
} Lineage;

/* A node as one unit. */
typedef struct {
    C266Weighing weighing;
    bool is_intra;
    C266Cu intra;
    C266InterChoice inter;
} Whole;

static C266Cost search_node(Search *search, const C266Node *node, Lineage lineage);

static void challenge_with_intra(Search *search, const C266Node *node, Whole *whole)
{
    C266Trial *trial = search->trial;
    C266Weighing weighing = {0};

    c266_trial_prepare(trial, node, &whole->intra);

    C266RoughCost limit = (C266RoughCost)((int64_t)whole->inter.rough * search->tuning->intra_chance / 100);
    C266ModeRanking ranking = c266_rank_luma_modes(trial, &whole->intra, limit);

    if (!ranking.count || ranking.costs[0] > (int64_t)whole->inter.rough * search->tuning->intra_second_chance / 100)
        return;
    if (search->query.sketch)
        weighing = c266_sketch_intra(trial, node, &whole->intra, ranking.modes[0]);
    else
        weighing.cost = c266_code_ranked_intra(trial, node, &ranking, whole->weighing.cost, &whole->intra);
    if (weighing.cost >= whole->weighing.cost)
        return;
    if (!search->query.sketch)
        weighing.error = c266_distortion(trial, node);
    whole->weighing = weighing;
    whole->is_intra = true;
}

static void search_whole(Search *search, const C266Node *node, Lineage lineage, bool can_split, Whole *whole)
{
    unsigned modes = c266_allowed_modes(search->trial->slice, node);
    bool large = MAX(node->width, node->height) > MAX_INTRA_SIDE;
    C266RoughCost give_up =
        can_split && large
            ? c266_rough_bits_cost(search->trial, search->tuning->hopeless_measure * node->width * node->height)
            : C266_ROUGH_NEVER;

    search->trial->work += C266_NODE_WORK + C266_NODE_WORK_PER_SAMPLE * node->width * node->height;
    c266_inter_choice_init(&whole->inter, lineage.outer);
    if (modes & C266_ALLOW_INTER && !search->query.intra_only)
        c266_search_inter(search->trial, node, &search->query, give_up, &whole->inter);
    whole->weighing = whole->inter.weighing;
    whole->is_intra = false;
    if (modes & C266_ALLOW_INTRA && !whole->inter.conclusive &&
        whole->weighing.cost - whole->weighing.error > search->trial->lambda * search->tuning->intra_least_bits &&
        !(can_split && large))
        challenge_with_intra(search, node, whole);
}

static bool is_worth_splitting(const Search *search, const Whole *whole)
{
    const C266Tuning *tuning = search->tuning;
    C266Weighing weighing = whole->weighing;
    /* In haste, a split must promise more. */
    C266Cost lambda = search->trial->lambda * (4 + 2 * search->trial->haste) / 4;

    if (weighing.cost == C266_COST_NEVER)
        return true;
    if (whole->is_intra)
        return weighing.cost - weighing.error > lambda * tuning->intra_split_bits;
    if (whole->inter.conclusive)
        return false;
    if (!weighing.has_residual)
        return weighing.error > lambda * tuning->skip_split_error;
    return weighing.cost - weighing.error > lambda * tuning->inter_split_bits;
}

/* Gives up once the cost reaches the limit. */
static C266Cost code_split(Search *search, const C266Node *node, C266Split split, Lineage lineage, C266Cost limit)
{
    C266Trial *trial = search->trial;
    C266Node children[4];
    int count = c266_split_node(trial->slice, node, split, node->mode_type, children);
    C266Cost cost = c266_split_cost(trial, node, split);

    c266_trial_split(trial, node, split);
    for (int i = 0; i < count && cost < limit; i++)
        cost += search_node(search, &children[i], lineage);
    return cost;
}

/* Of the allowed splits, those that leave units large enough and free of constraints on their modes. */
static unsigned plain_splits(const Search *search, const C266Node *node, unsigned allowed)
{
    int area = node->width * node->height;
    unsigned splits = 0;

    for (C266Split split = C266_SPLIT_QUAD; split <= C266_SPLIT_BINARY_VERTICAL; split++) {
        if (allowed >> split & 1 && area >= search->tuning->smallest_area * (split == C266_SPLIT_QUAD ? 4 : 2) &&
            c266_mode_type_condition(search->trial->slice, node, split) == C266_MODE_TYPE_KEPT)
            splits |= 1U << split;
    }
    return splits;
}

/* Quarters; outside the quadtree, halves of the longer side. */
static unsigned usual_split(const C266Node *node, unsigned splits, Lineage lineage)
{
    if (node->mtt_depth == 0)
        return splits & C266_ALLOW_QUAD;
    if (lineage.chosen_binaries > 0)
        return 0;
    return splits & (node->width > node->height ? C266_ALLOW_BINARY_VERTICAL : C266_ALLOW_BINARY_HORIZONTAL);
}

/* Returns the cost of the best split, which is then committed, or that of the whole unit if none is better. */
static C266Cost try_splits(Search *search, const C266Node *node, unsigned splits, Lineage lineage, C266Cost whole_cost)
{
    unsigned usual = usual_split(node, splits, lineage);
    C266Contest contest;

    c266_contest_begin(&contest, search->trial, node);
    contest.best = whole_cost;
    for (; splits; splits &= splits - 1) {
        C266Split split = (C266Split)__builtin_ctz(splits);
        Lineage below = lineage;

        below.chosen_binaries += !(usual >> split & 1);
        c266_contest_next(&contest);
        c266_contest_offer(&contest, code_split(search, node, split, below, contest.best));
    }
    return c266_contest_end(&contest);
}

static C266Split split_at_edge(const C266Node *node, unsigned allowed)
{
    bool quarters = allowed & C266_ALLOW_QUAD && (node->width == C266_ENCODER_CTU || !(allowed & C266_ALLOW_BINARY));

    return quarters ? C266_SPLIT_QUAD : (C266Split)__builtin_ctz(allowed & C266_ALLOW_BINARY);
}

static void commit_whole(Search *search, const C266Node *node, const Whole *whole, bool samples_lost)
{
    C266Trial *trial = search->trial;

    if (!search->query.sketch && !whole->is_intra)
        c266_realise_inter(trial, node, &whole->inter);
    else if (!search->query.sketch && samples_lost)
        c266_reconstruct_cu(trial->reconstructor, &whole->intra);
    c266_trial_commit(trial, whole->is_intra ? &whole->intra : &whole->inter.cu);
}

static C266Cost search_node(Search *search, const C266Node *node, Lineage lineage)
{
    C266Trial *trial = search->trial;
    unsigned allowed = c266_allowed_splits(trial->slice, node);

    if (!(allowed & C266_ALLOW_NONE))
        return code_split(search, node, split_at_edge(node, allowed), lineage, C266_COST_NEVER);

    C266Arena predictions = trial->workspace->predictions;
    unsigned splits = plain_splits(search, node, allowed);
    Whole whole;

    if (lineage.chosen_binaries >= search->tuning->binary_depth)
        splits = usual_split(node, splits, lineage);
    search_whole(search, node, lineage, splits != 0, &whole);
    splits = splits && is_worth_splitting(search, &whole) ? splits : 0;
    if (whole.inter.tried_count > 0)
        lineage.outer = &whole.inter;

    C266Bits flag = c266_allowed_split_bits(trial->contexts, trial->ctu, node, allowed, C266_SPLIT_NONE);
    C266Cost whole_cost = MIN(whole.weighing.cost + c266_bits_cost(trial, flag), C266_COST_NEVER);
    C266Cost cost = splits ? try_splits(search, node, splits, lineage, whole_cost) : whole_cost;

    if (cost == whole_cost)
        commit_whole(search, node, &whole, splits != 0);
    c266_arena_rewind(&trial->workspace->predictions, predictions);
    return cost;
}

static C266Cost code_chroma_unit(C266Trial *trial, const C266Node *node)
{
    C266Cu cu;
    C266Cost cost = c266_search_intra(trial, node, C266_INTRA_PHOTOGRAPHIC, C266_COST_NEVER, &cu);

    c266_trial_commit(trial, &cu);
    return cost;
}

/* Codes a node as one unit of the plan's fade, if that predicts it well. */
static C266Cost try_plain_fade(C266Trial *trial, const C266Node *node)
{
    const C266Tuning *tuning = c266_tuning(trial);
    C266Cost unit = c266_bits_cost(trial, node->width * node->height);
    C266Signaller signaller;
    C266Cu cu;

    if (!(c266_allowed_splits(trial->slice, node) & C266_ALLOW_NONE) || node->width * node->height < 64 ||
        !(c266_allowed_modes(trial->slice, node) & C266_ALLOW_INTER) ||
        !c266_motion_in_reach(trial, node, &trial->plan->fade))
        return C266_COST_NEVER;
    c266_signaller_init(&signaller, trial, node);
    c266_express_motion(&signaller, &trial->plan->fade, &cu);

    C266Cost cost = c266_code_residual(trial, node, &cu, 0);

    if (cost > unit * tuning->plain_fade_error)
        return C266_COST_NEVER;
    if (cost > unit * tuning->skipped_fade_error) {
        C266Predicted predicted = c266_predicted_in_place(trial, &cu);

        cost = c266_code_predicted(trial, node, &cu, &predicted, C266_PHOTOGRAPHIC_RESIDUAL).cost;
        c266_reconstruct_residual(trial->reconstructor, &cu);
    }
    c266_trial_commit(trial, &cu);
    return cost;
}

C266Cost c266_search_photographic(C266Trial *trial, const C266Node *node, C266InterQuery query)
{
    const C266Tuning *tuning = c266_tuning(trial);
    Search search = {trial, tuning, query};
    int first_unit = trial->state.cu_count;

    search.query.sketch = tuning->sketches && !trial->lossless;

    if (node->tree == C266_TREE_CHROMA)
        return code_chroma_unit(trial, node);
    if (!search.query.sketch)
        return search_node(&search, node, (Lineage){0});

    C266Cost faded = trial->plan->fading ? try_plain_fade(trial, node) : C266_COST_NEVER;

    if (faded < C266_COST_NEVER)
        return faded;
    c266_sketch_begin(trial, node);
    search_node(&search, node, (Lineage){0});
    return c266_sketch_finish(trial, node, first_unit);
}
