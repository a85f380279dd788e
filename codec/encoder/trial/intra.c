/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/trial/intra.h"

#include "coding/ext/chroma_lines.h"
#include "encoder/trial/intra_modes.h"
#include "encoder/trial/tu_coder.h"

/* Sub-partitions are kept to 4 samples or more across. */
#define LEAST_SPLIT_SIDE 16
#define GRAPHIC_RESIDUAL (C266_TRY_TRANSFORM | C266_TRY_TRANSFORM_SKIP | C266_TRY_ACT | C266_TRY_JOINT_CHROMA)
/* A plain mode that leaves less error than this is worth is not challenged. */
#define LEAST_BDPCM_BITS (16 * C266_ONE_BIT)

typedef struct {
    C266Cu cu;
    C266ResidualOutcome outcome; /* of the planes coded so far */
    C266Cost cost;
} Attempt;

/* A search goes in stages, each of which settles some planes: all at once, or luma and then chroma. */
typedef struct {
    C266Trial *trial;
    const C266Node *node;
    unsigned options;
    C266Cost limit;
    C266Predicted predicted;
    C266PlaneRange planes; /* of the present stage */
    Attempt settled, best;
    bool best_in_place; /* the picture holds the best attempt, but for the residual of its last transform unit */
} Search;

static C266PlaneRange planes_of_tu(const Search *search, const C266Tu *tu)
{
    return (C266PlaneRange){search->planes.first, tu->blocks[1].width ? search->planes.end : 1};
}

static void predict_tu(const Search *search, const C266Cu *cu, const C266Tu *tu, C266PlaneRange planes)
{
    const C266IntraDsp *dsp = &search->trial->reconstructor->intra;

    if (planes.first == 0)
        c266_intra_predict_luma(dsp, cu, c266_block_area(&tu->blocks[0]));
    if (planes.end > 1)
        c266_intra_predict_chroma(dsp, cu, c266_block_area(&tu->blocks[1]));
}

static void code_tus(Search *search, Attempt *attempt)
{
    C266Cu *cu = &attempt->cu;

    for (int i = 0; i < cu->tu_count; i++) {
        C266PlaneRange planes = planes_of_tu(search, &cu->tus[i]);

        if (planes.first == planes.end)
            continue;
        predict_tu(search, cu, &cu->tus[i], planes);

        C266Cost room = MIN(search->limit, search->best.cost) - c266_outcome_cost(search->trial, attempt->outcome);
        c266_add_outcome(&attempt->outcome, c266_code_tu(search->trial, cu, &cu->tus[i], planes, &search->predicted,
                                                         search->options, room));
        if (i < cu->tu_count - 1)
            c266_add_tu(search->trial, cu, &cu->tus[i], planes);
    }
}

/* Codes the stage's planes of the settled unit with these modes. */
static void try_modes(Search *search, const C266Cu *modes)
{
    C266Trial *trial = search->trial;
    Attempt attempt = {*modes, search->settled.outcome, 0};
    C266Cu *cu = &attempt.cu;

    c266_give_tus(trial, cu);
    if (search->settled.cu.tus)
        memcpy(cu->tus, search->settled.cu.tus, cu->tu_count * sizeof *cu->tus);
    code_tus(search, &attempt);
    search->best_in_place = false;
    /* The syntax has no room for either tool without a residual. */
    if (cu->intra.isp && !attempt.outcome.bits)
        return;
    cu->act &= attempt.outcome.bits != 0;
    attempt.cost = c266_outcome_cost(trial, attempt.outcome) +
                   c266_bits_cost(trial, c266_unit_header_bits(trial->contexts, search->node, cu));
    if (attempt.cost < search->best.cost) {
        search->best = attempt;
        search->best_in_place = true;
    }
}

/* Each extension gets one chance: to improve on the best attempt of a stage that has its planes. */
static void try_extensions(Search *search)
{
    const C266Sps *sps = search->trial->slice->sps;
    C266Cu cu = search->best.cu;

    if (search->planes.first == 0 && c266_two_sided_allowed(sps, &cu)) {
        cu.intra.two_sided = true;
        try_modes(search, &cu);
        cu = search->best.cu;
    }
    if (search->planes.end > 1 && c266_chroma_lines_allowed(sps, &cu)) {
        cu.intra.chroma_lines = true;
        try_modes(search, &cu);
    }
}

/* Leaves the stage's reconstruction, unless its cost has reached the limit. */
static bool settle_stage(Search *search)
{
    const C266Cu *cu = &search->best.cu;

    if (search->best.cost >= search->limit)
        return false;
    if (search->trial->slice->sps->extensions & (CRISP266_EXTENSION_TWO_SIDED_INTRA | CRISP266_EXTENSION_CHROMA_LINES))
        try_extensions(search);
    for (int i = search->best_in_place ? cu->tu_count - 1 : 0; i < cu->tu_count; i++) {
        C266PlaneRange planes = planes_of_tu(search, &cu->tus[i]);

        if (planes.first == planes.end)
            continue;
        if (!search->best_in_place)
            predict_tu(search, cu, &cu->tus[i], planes);
        c266_add_tu(search->trial, cu, &cu->tus[i], planes);
    }
    search->settled = search->best;
    search->best.cost = C266_COST_NEVER;
    return true;
}

static void begin_search(Search *search, C266Trial *trial, const C266Node *node, const C266Cu *blank, unsigned options,
                         C266Cost limit)
{
    search->trial = trial;
    search->node = node;
    search->limit = limit;
    search->options = c266_usable_options(trial, node->tree, options);
    search->planes = c266_tree_planes(trial, node->tree);
    search->settled.outcome = (C266ResidualOutcome){0};
    search->best.cost = C266_COST_NEVER;
    search->settled.cu = *blank;
    search->predicted = c266_predicted_in_place(trial, &search->settled.cu);
}

/* Chroma follows luma. */
static C266Cu with_luma_mode(const Search *search, int mode, bool act)
{
    C266Cu cu = search->settled.cu;

    cu.act = act;
    cu.intra.mode[0] = (uint8_t)mode;
    if (c266_cu_has_chroma(search->trial->slice->sps, &cu))
        c266_set_chroma_choice(search->trial, &cu, C266_CHROMA_FROM_LUMA);
    return cu;
}

static void try_bdpcm(Search *search, C266Direction direction, bool act)
{
    const C266Sps *sps = search->trial->slice->sps;
    int mode = direction == C266_DIRECTION_VERTICAL ? C266_INTRA_VERTICAL : C266_INTRA_HORIZONTAL;
    bool has_luma = search->node->tree != C266_TREE_CHROMA;
    C266Cu cu = with_luma_mode(search, has_luma ? mode : 0, act);

    if (!(search->trial->plan->tools & C266_USE_BDPCM) || !c266_bdpcm_allowed(sps, &cu, !has_luma))
        return;
    cu.intra.bdpcm[0] = has_luma ? (uint8_t)direction : C266_DIRECTION_NONE;
    if (c266_cu_has_chroma(sps, &cu) && c266_bdpcm_allowed(sps, &cu, true)) {
        cu.intra.bdpcm[1] = (uint8_t)direction;
        cu.intra.mode[1] = (uint8_t)mode;
        cu.intra.chroma_choice = 0;
    }
    try_modes(search, &cu);
}

static void try_luma_modes(Search *search, const C266ModeRanking *ranking)
{
    for (int i = 0; i < ranking->count; i++) {
        C266Cu cu = with_luma_mode(search, ranking->modes[i], search->options & C266_TRY_ACT);

        try_modes(search, &cu);
    }
}

static void try_chroma_choices(Search *search)
{
    C266ModeRanking ranking = c266_rank_chroma_choices(search->trial, &search->settled.cu);

    for (int i = 0; i < ranking.count; i++) {
        C266Cu cu = search->settled.cu;

        c266_set_chroma_choice(search->trial, &cu, ranking.modes[i]);
        try_modes(search, &cu);
    }
}

static void try_bdpcm_variants(Search *search)
{
    C266Direction direction = c266_smoothest_direction(search->trial, search->node);

    try_bdpcm(search, direction, false);
    if (search->options & C266_TRY_ACT)
        try_bdpcm(search, direction, true);
    if (c266_tuning(search->trial)->intra_trials > 1)
        try_bdpcm(search, C266_DIRECTION_HORIZONTAL + C266_DIRECTION_VERTICAL - direction, false);
}

static bool search_graphic(Search *search)
{
    if (search->node->tree == C266_TREE_CHROMA) {
        try_chroma_choices(search);
    } else {
        C266ModeRanking ranking = c266_rank_plain_modes(search->trial, &search->settled.cu);

        try_luma_modes(search, &ranking);
    }
    if (search->best.outcome.uncoded_error > c266_bits_cost(search->trial, LEAST_BDPCM_BITS))
        try_bdpcm_variants(search);
    return settle_stage(search);
}

static void try_sub_partitions(Search *search)
{
    const C266Trial *trial = search->trial;
    C266Cu cu = search->best.cu;

    if (!(trial->plan->tools & C266_USE_ISP) || !c266_tuning(trial)->sub_partitions || !search->best.outcome.bits ||
        !c266_isp_allowed(trial->slice->sps, &cu))
        return;
    cu.intra.isp = C266_DIRECTION_HORIZONTAL;
    if (cu.height >= LEAST_SPLIT_SIDE)
        try_modes(search, &cu);
    cu.intra.isp = C266_DIRECTION_VERTICAL;
    if (cu.width >= LEAST_SPLIT_SIDE)
        try_modes(search, &cu);
}

/* The ranking of luma modes is not looked at in a chroma tree. */
static bool search_photographic(Search *search, const C266ModeRanking *ranking)
{
    C266PlaneRange all = search->planes;
    bool lossless = search->trial->lossless, together = search->options & C266_TRY_ACT || lossless;

    if (all.first == 0) {
        search->planes.end = together ? all.end : 1;
        try_luma_modes(search, ranking);
        if (lossless)
            try_bdpcm_variants(search);
        else
            try_sub_partitions(search);
        if (!settle_stage(search))
            return false;
        if (search->planes.end == all.end)
            return true;
    }
    search->planes = (C266PlaneRange){1, all.end};
    try_chroma_choices(search);
    return settle_stage(search);
}

C266Cost c266_code_ranked_intra(C266Trial *trial, const C266Node *node, const C266ModeRanking *ranking, C266Cost limit,
                                C266Cu *cu)
{
    Search search;

    begin_search(&search, trial, node, cu, C266_PHOTOGRAPHIC_RESIDUAL, limit);
    if (!search_photographic(&search, ranking))
        return C266_COST_NEVER;
    *cu = search.settled.cu;
    return search.settled.cost;
}

C266Cost c266_search_intra(C266Trial *trial, const C266Node *node, C266IntraFlavour flavour, C266Cost limit, C266Cu *cu)
{
    bool graphic = flavour == C266_INTRA_GRAPHIC;
    C266ModeRanking ranking = {0};
    Search search;

    c266_trial_prepare(trial, node, cu);
    begin_search(&search, trial, node, cu, graphic ? GRAPHIC_RESIDUAL : C266_PHOTOGRAPHIC_RESIDUAL, limit);
    if (!graphic && node->tree != C266_TREE_CHROMA)
        ranking = c266_rank_luma_modes(trial, cu, C266_ROUGH_NEVER);
    if (!(graphic ? search_graphic(&search) : search_photographic(&search, &ranking)))
        return C266_COST_NEVER;
    *cu = search.settled.cu;
    if (!search.settled.outcome.bits || trial->lossless)
        return search.settled.cost;
    return search.settled.cost - search.settled.outcome.error + c266_distortion(trial, node);
}
