/* From the top down: a node is coded whole first, and split only where that result leaves hope of a gain. */
#include "encoder/trial/photographic.h"

#include "encoder/trial/contest.h"
#include "encoder/trial/inter.h"
#include "encoder/trial/intra.h"

/* Larger intra units are predicted block by block anyway. */
#define MAX_INTRA_SIDE 32

typedef struct {
    C266Trial *trial;
    const C266Tuning *tuning;
    const C266Motion *hints;
    int hint_count;
    C266Prediction *buffers[C266_MAX_SEARCH_DEPTH + 2];
} Search;

/* What a node learns from those above it. */
typedef struct {
    int depth;
    int chosen_binaries;      /* binary splits on the way that were tried beside the usual split */
    const C266Motion *around; /* the motion of the nearest one that had any */
} Lineage;

/* A node as one unit. */
typedef struct {
    C266InterChoice inter;
    C266Cu intra;
    bool has_motion, is_intra;
    C266Cost cost;
} Whole;

static C266Cost search_node(Search *search, const C266Node *node, Lineage lineage);

static void search_whole(Search *search, const C266Node *node, Lineage lineage, bool can_split, Whole *whole)
{
    C266Trial *trial = search->trial;
    unsigned modes = c266_allowed_modes(trial->slice, node);

    whole->inter.cost = C266_COST_NEVER;
    whole->inter.rough = C266_ROUGH_NEVER;
    whole->inter.conclusive = whole->is_intra = false;
    if (modes & C266_ALLOW_INTER) {
        C266InterQuery query = {search->hints, search->hint_count, lineage.around, search->buffers + lineage.depth};

        c266_search_inter(trial, node, &query, &whole->inter);
    }
    whole->cost = whole->inter.cost;
    whole->has_motion = whole->cost < C266_COST_NEVER;
    if (!(modes & C266_ALLOW_INTRA) || whole->inter.conclusive ||
        (can_split && MAX(node->width, node->height) > MAX_INTRA_SIDE))
        return;

    int rough_limit = (int)((int64_t)whole->inter.rough * search->tuning->intra_chance / 100);
    C266Cost cost = c266_challenge_with_intra(trial, node, rough_limit, whole->cost, &whole->intra);

    whole->is_intra = cost < whole->cost;
    whole->cost = MIN(cost, whole->cost);
}

static bool is_worth_splitting(const Search *search, const C266Node *node, const Whole *whole)
{
    const C266Tuning *tuning = search->tuning;
    C266Cost lambda = search->trial->lambda;

    if (whole->cost == C266_COST_NEVER)
        return true;
    if (whole->is_intra)
        return whole->cost - c266_distortion(search->trial, node) > lambda * tuning->intra_split_bits;
    if (whole->inter.conclusive)
        return false;
    if (!whole->inter.cu.tu_count)
        return whole->inter.error > lambda * tuning->skip_split_error;
    return whole->cost - whole->inter.error > lambda * tuning->inter_split_bits;
}

/* Gives up once the cost reaches the limit. */
static C266Cost code_split(Search *search, const C266Node *node, C266Split split, Lineage lineage, C266Cost limit)
{
    C266Trial *trial = search->trial;
    C266Node children[4];
    int count = c266_split_node(trial->slice, node, split, node->mode_type, children);
    C266Cost cost = c266_split_cost(trial, node, split);

    c266_trial_split(trial, node, split);
    lineage.depth++;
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

static C266Cost search_node(Search *search, const C266Node *node, Lineage lineage)
{
    C266Trial *trial = search->trial;
    unsigned allowed = c266_allowed_splits(trial->slice, node);

    if (!(allowed & C266_ALLOW_NONE))
        return code_split(search, node, split_at_edge(node, allowed), lineage, C266_COST_NEVER);

    unsigned splits = plain_splits(search, node, allowed);
    Whole whole;

    if (lineage.chosen_binaries >= search->tuning->binary_depth)
        splits = usual_split(node, splits, lineage);
    search_whole(search, node, lineage, splits != 0, &whole);

    bool tries_splits = splits && is_worth_splitting(search, node, &whole);
    C266Cost cost = MIN(whole.cost + c266_split_cost(trial, node, C266_SPLIT_NONE), C266_COST_NEVER);

    if (tries_splits) {
        lineage.around = whole.has_motion ? &whole.inter.cu.inter.motion : lineage.around;

        C266Cost split_cost = try_splits(search, node, splits, lineage, cost);
        if (split_cost < cost)
            return split_cost;
    }
    if (!whole.is_intra)
        c266_realise_inter(trial, node, &whole.inter.cu, search->buffers[lineage.depth]);
    else if (tries_splits)
        c266_reconstruct_cu(trial->reconstructor, &whole.intra);
    c266_trial_commit(trial, whole.is_intra ? &whole.intra : &whole.inter.cu);
    return cost;
}

static C266Cost code_chroma_unit(C266Trial *trial, const C266Node *node)
{
    C266Cu cu;
    C266Cost cost = c266_search_intra(trial, node, C266_INTRA_PHOTOGRAPHIC, C266_COST_NEVER, &cu);

    c266_trial_commit(trial, &cu);
    return cost;
}

C266Cost c266_search_photographic(C266Trial *trial, const C266Node *node, const C266Motion *hints, int hint_count)
{
    Search search = {.trial = trial, .tuning = c266_tuning(trial), .hints = hints, .hint_count = hint_count};

    if (node->tree == C266_TREE_CHROMA)
        return code_chroma_unit(trial, node);
    for (size_t i = 0; i < G_N_ELEMENTS(search.buffers); i++)
        search.buffers[i] = &trial->workspace->predictions[i];
    return search_node(&search, node, (Lineage){0});
}
