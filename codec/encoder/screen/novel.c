/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/blocks/transform_units.h"
#include "encoder/photo/photographic.h"
#include "encoder/screen/context.h"
#include "encoder/screen/palette.h"
#include "encoder/screen/truth.h"
#include "encoder/trial/contest.h"
#include "encoder/trial/intra.h"
#include "encoder/trial/residual.h"

#define DERIVED_CHROMA_MODE 4
#define MAX_HINTS (C266_MAX_DOMINANT_SHIFTS + 2)
#define GRAPHIC_RESIDUAL (C266_TRY_TRANSFORM_SKIP | C266_TRY_ACT | C266_TRY_JOINT_CHROMA)

bool c266_is_photographic(const C266Search *search, C266Rect cells)
{
    return !search->trial->plan->force_palette &&
           c266_texture_is_photographic(c266_survey_texture(&search->survey, cells), 16 * cells.width * cells.height,
                                        search->restless);
}

C266Cost c266_code_photographic(C266Search *search, const C266Node *node)
{
    const C266Survey *survey = &search->survey;
    const C266CtuFlow *flow = &search->found->flow;
    C266Motion hints[MAX_HINTS];
    int count = 0;

    for (int i = 0; i < survey->option_count && count < MAX_HINTS; i++) {
        if (survey->options[i].shift.ref != C266_SHIFT_OWN && survey->options[i].ink > 0)
            hints[count++] = c266_shift_motion(survey->options[i].shift);
    }
    search->outcome.photographic_area += node->width * node->height;
    return c266_search_photographic(search->trial, node,
                                    (C266InterQuery){.hints = hints,
                                                     .hint_count = count,
                                                     .flow = flow->found ? &flow->vector : NULL,
                                                     .intra_only = search->tracking});
}

/* True if the unit is the best so far. */
static bool offer_unit(C266Contest *contest, const C266Cu *cu, C266Cost cost)
{
    cost += c266_split_cost(contest->trial, contest->node, C266_SPLIT_NONE);
    if (cost >= MIN(contest->best, C266_COST_NEVER))
        return false;
    c266_trial_commit(contest->trial, cu);
    return c266_contest_offer(contest, cost);
}

static C266Cost unit_cost(const C266Trial *trial, const C266Node *node, const C266Cu *cu)
{
    return c266_distortion(trial, node) + c266_bits_cost(trial, c266_cu_bits(trial, node, cu));
}

static bool may_use_palette(const C266Search *search, const C266Node *node)
{
    return search->trial->plan->tools & C266_USE_PALETTE && node->width * node->height > 16;
}

/* last says that nothing will be compared with it afterwards, so that without a rival its cost does not matter. */
static void try_palette(C266Search *search, C266Contest *contest, bool last)
{
    C266Cu cu;

    c266_contest_next(contest);
    if (c266_make_palette_unit(search->trial, &search->dsp, &search->shades, contest->node, &cu))
        offer_unit(contest, &cu,
                   last && contest->best == C266_COST_NEVER ? 0 : unit_cost(search->trial, contest->node, &cu));
}

static void try_intra(C266Search *search, C266Contest *contest)
{
    C266Cu cu;

    c266_contest_next(contest);
    offer_unit(contest, &cu, c266_search_intra(search->trial, contest->node, C266_INTRA_GRAPHIC, contest->best, &cu));
}

void c266_make_blank(C266Trial *trial, const C266Node *node, C266Cu *cu)
{
    c266_trial_prepare(trial, node, cu);
    cu->intra.chroma_choice = DERIVED_CHROMA_MODE;
    cu->tu_count = (uint8_t)c266_tu_count(trial->slice->sps, cu);
    cu->tus = c266_arena_take(&trial->scratch, cu->tu_count * sizeof *cu->tus);
    c266_lay_out_tus(trial->slice->sps, cu, cu->tus);
    c266_reconstruct_cu(trial->reconstructor, cu);
}

static void try_blank(C266Search *search, C266Contest *contest)
{
    C266Trial *trial = search->trial;
    C266Cu cu;

    c266_contest_next(contest);
    c266_make_blank(trial, contest->node, &cu);
    offer_unit(contest, &cu, unit_cost(trial, contest->node, &cu));
}

static void try_shift(C266Search *search, C266Contest *contest, C266Shift shift, unsigned residual)
{
    C266Signaller signaller;
    C266Cu cu;

    c266_contest_next(contest);
    c266_signaller_init(&signaller, search->trial, contest->node);
    c266_signal_shift(&signaller, shift, &cu);

    C266Cost cost = c266_code_residual(search->trial, contest->node, &cu, residual);
    if (cost < contest->best && !c266_unit_shows_false_glyph(search->trial, &cu))
        offer_unit(contest, &cu, cost);
}

static void try_fade(C266Search *search, C266Contest *contest)
{
    C266Trial *trial = search->trial;
    C266Signaller signaller;
    C266Cu cu;

    if (contest->node->width * contest->node->height <= 32 ||
        !c266_motion_in_reach(trial, contest->node, &trial->plan->fade))
        return;
    c266_contest_next(contest);
    c266_signaller_init(&signaller, trial, contest->node);
    c266_express_motion(&signaller, &trial->plan->fade, &cu);
    offer_unit(contest, &cu, c266_code_residual(trial, contest->node, &cu, GRAPHIC_RESIDUAL | C266_TRY_TRANSFORM));
}

typedef struct {
    C266Shift shift;
    C266Cost error; /* of the luma */
} Nearest;

static void consider(const C266Search *search, const C266Signaller *signaller, C266Shift shift, float bits,
                     Nearest *nearest)
{
    const C266Trial *trial = search->trial;
    const C266Node *node = signaller->node;

    if (!c266_shift_usable(search, signaller, shift))
        return;

    const C266Picture *from =
        shift.ref == C266_SHIFT_OWN ? trial->picture : &trial->plan->refs[shift.ref]->frame.picture;
    C266Samples source = {c266_picture_at(trial->source, 0, node->x, node->y), trial->source->planes[0].stride};
    C266Samples copy = {c266_picture_at(from, 0, node->x + shift.x, node->y + shift.y), from->planes[0].stride};
    C266Cost error = trial->dsp.sse(source, copy, node->width, node->height) * (C266Cost)256 +
                     (C266Cost)(bits * (float)trial->lambda);

    if (error < nearest->error)
        *nearest = (Nearest){shift, error};
}

/* Among the shifts that hold somewhere in the node, and staying in place. */
static Nearest find_nearest(const C266Search *search, const C266Node *node)
{
    const C266Survey *survey = &search->survey;
    C266Rect cells = c266_node_cells(node);
    C266Cells ink =
        c266_cells_and(c266_cells_of((C266Rect){4 * cells.x, 4 * cells.y, node->width, node->height}), survey->ink);
    Nearest nearest = {.error = C266_COST_NEVER};
    C266Signaller signaller;

    c266_signaller_init(&signaller, search->trial, node);
    if (search->trial->plan->ref_count > 0)
        consider(search, &signaller, (C266Shift){0}, 4, &nearest);
    for (int i = 0; i < MIN(survey->option_count, search->tuning->near_shifts); i++) {
        const C266Option *option = &survey->options[i];

        if (option->price < C266_KNOWN_SHIFT_BITS || !c266_cells_empty(c266_cells_and(option->cells, ink)))
            consider(search, &signaller, option->shift, option->price, &nearest);
    }
    return nearest;
}

static C266Cost code_node(C266Search *search, const C266Node *node);

static C266Cost code_children(C266Search *search, const C266Node *node, C266Split split, C266Cost limit)
{
    C266Node children[4];
    int count = c266_split_node(search->trial->slice, node, split, C266_MODE_TYPE_ALL, children);
    C266Cost cost = c266_split_cost(search->trial, node, split);

    c266_trial_split(search->trial, node, split);
    for (int i = 0; i < count; i++) {
        if (cost >= limit)
            return C266_COST_NEVER;
        cost += code_node(search, &children[i]);
    }
    return cost;
}

/* Across the longer side if that is allowed; text runs in rows, so a square is cut into two rows. */
static C266Split halving(const C266Search *search, const C266Node *node)
{
    unsigned allowed = c266_allowed_splits(search->trial->slice, node);

    if (node->width < 16)
        allowed &= ~(unsigned)C266_ALLOW_BINARY_VERTICAL;
    if (node->height < 16)
        allowed &= ~(unsigned)C266_ALLOW_BINARY_HORIZONTAL;
    if (allowed & C266_ALLOW_BINARY_VERTICAL &&
        (node->width > node->height || !(allowed & C266_ALLOW_BINARY_HORIZONTAL)))
        return C266_SPLIT_BINARY_VERTICAL;
    return allowed & C266_ALLOW_BINARY_HORIZONTAL ? C266_SPLIT_BINARY_HORIZONTAL : C266_SPLIT_NONE;
}

static bool is_cheap(const C266Search *search, const C266Contest *contest, float bits)
{
    return contest->best < (C266Cost)(bits * (float)search->trial->lambda);
}

static C266Cost code_graphic(C266Search *search, const C266Node *node, const C266Shift *near)
{
    const C266FramePlan *plan = search->trial->plan;
    C266Texture texture = c266_survey_texture(&search->survey, c266_node_cells(node));
    bool palette = may_use_palette(search, node);
    C266Contest contest;

    c266_contest_begin(&contest, search->trial, node);
    if ((!plan->force_palette || !palette) && !search->tracking) {
        Nearest nearest = near ? (Nearest){*near, 0} : find_nearest(search, node);
        C266Cost afresh =
            (C266Cost)(C266_NOVEL_UNIT_BITS + C266_NEAR_MATCH_BITS * (float)texture.sharp + (float)texture.fresh) *
            search->trial->lambda;

        if (plan->fading)
            try_fade(search, &contest);
        if (nearest.error < afresh)
            try_shift(search, &contest, nearest.shift,
                      GRAPHIC_RESIDUAL | (search->tuning->transforms_near && !plan->fading ? C266_TRY_TRANSFORM : 0));
    }
    if (!is_cheap(search, &contest, C266_NOVEL_UNIT_BITS + C266_CHEAP_SHARP_BITS * (float)texture.sharp)) {
        /* Prediction alone draws lines, and transforms suit soft shapes; for sharp ones a palette is hard to beat. */
        bool lines = texture.fresh == 0,
             soft = (float)texture.sharp < search->tuning->intra_softness * (float)texture.fresh;

        if (!palette || (!plan->force_palette && (lines || soft)))
            try_intra(search, &contest);
        if (palette && !is_cheap(search, &contest, C266_NOVEL_UNIT_BITS))
            try_palette(search, &contest, !search->tuning->tries_halves);
        if (contest.best == C266_COST_NEVER)
            try_intra(search, &contest);

        C266Split split =
            search->tuning->tries_halves && node->width * node->height > 64 ? halving(search, node) : C266_SPLIT_NONE;
        if (split != C266_SPLIT_NONE && !is_cheap(search, &contest, 3 * C266_NOVEL_UNIT_BITS)) {
            c266_contest_next(&contest);
            c266_contest_offer(&contest, code_children(search, node, split, contest.best));
        }
    }
    return c266_contest_end(&contest);
}

static bool has_mixed_halves(const C266Search *search, const C266Node *node, C266Split split)
{
    C266Rect first = c266_node_cells(node), second;

    *(split == C266_SPLIT_BINARY_VERTICAL ? &first.width : &first.height) /= 2;
    second = first;
    if (split == C266_SPLIT_BINARY_VERTICAL)
        second.x += first.width;
    else
        second.y += first.height;
    return c266_is_photographic(search, first) != c266_is_photographic(search, second);
}

static C266Cost code_node(C266Search *search, const C266Node *node)
{
    int area = node->width * node->height;
    int max_area = search->trial->plan->force_palette ? C266_MAX_SHADES : search->tuning->max_graphic_area;
    bool photographic = area > 32 && c266_is_photographic(search, c266_node_cells(node));
    C266Split split = area >= 1024 || area > max_area ? halving(search, node) : C266_SPLIT_NONE;

    if (split != C266_SPLIT_NONE &&
        (photographic ? !search->restless && has_mixed_halves(search, node, split) : area > max_area))
        return code_children(search, node, split, C266_COST_NEVER);
    if (photographic)
        return c266_code_photographic(search, node);
    search->outcome.graphic_area += area;
    return code_graphic(search, node, NULL);
}

/* In 4:2:0, a scroll by an odd distance matches in luma and leaves a little chroma to code. Nothing beats that. */
static bool misses_only_chroma(const C266Search *search, const C266Node *node, C266Shift near)
{
    return near.ref != C266_SHIFT_OWN && node->width * node->height >= C266_MIN_UNRIVALLED_AREA &&
           !search->trial->lossless && c266_shift_splits_chroma(search->trial->source, near);
}

void c266_code_novel(C266Search *search, const C266Node *node, const C266Shift *near)
{
    search->outcome.quality = MAX(search->outcome.quality, search->fresh_quality);
    if (near && misses_only_chroma(search, node, *near)) {
        C266Contest contest;

        c266_contest_begin(&contest, search->trial, node);
        try_shift(search, &contest, *near, C266_TRY_TRANSFORM | C266_TRY_JOINT_CHROMA);
        c266_contest_end(&contest);
    } else if (near && node->width * node->height <= C266_MAX_SHADES &&
               !c266_is_photographic(search, c266_node_cells(node))) {
        code_graphic(search, node, near);
    } else {
        code_node(search, node);
    }
}

/* The least error in a flat area shows as a patch, so bits count for less here. */
void c266_code_flat(C266Search *search, const C266Node *node, const C266Shift *copy)
{
    C266Trial *trial = search->trial;
    C266Cost lambda = trial->lambda;
    C266Contest contest;

    if (!search->restless)
        trial->lambda = MAX(lambda / C266_FLAT_LAMBDA_DIVISOR, 1);
    c266_contest_begin(&contest, trial, node);
    if (trial->plan->fading)
        try_fade(search, &contest);

    if (copy && !is_cheap(search, &contest, C266_FILL_BITS))
        try_shift(search, &contest, *copy, 0);
    if (!trial->plan->force_palette && !is_cheap(search, &contest, C266_FILL_BITS))
        try_blank(search, &contest);
    if (may_use_palette(search, node) && !is_cheap(search, &contest, C266_GOOD_FILL_BITS))
        try_palette(search, &contest, true);
    if (contest.best == C266_COST_NEVER ||
        (!may_use_palette(search, node) && !is_cheap(search, &contest, C266_GOOD_FILL_BITS)))
        try_intra(search, &contest);
    c266_contest_end(&contest);
    trial->lambda = lambda;
    search->outcome.quality = MAX(search->outcome.quality, search->fresh_quality);
}
