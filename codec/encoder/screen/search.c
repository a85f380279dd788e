/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/flow.h"
#include "encoder/screen/context.h"
#include "encoder/screen/pace.h"

C266Search *c266_search_new(const C266PictureFormat *format, C266Cpu cpu)
{
    C266Search *search = c266_alloc_aligned(sizeof *search);

    c266_matching_dsp_init(&search->dsp, format->bit_depth, cpu);
    return search;
}

void c266_search_free(C266Search *search)
{
    free(search);
}

/* Block copy reads the CTUs to the left, and intra prediction also those above. */
static void complete_neighbours(const C266Trial *trial)
{
    const C266Ctu *ctu = trial->ctu;

    c266_backlog_pay(trial->plan->backlog, ctu->row, c266_own_left(trial) / C266_ENCODER_CTU, ctu->column);
    if (ctu->neighbours & C266_CTU_ABOVE)
        c266_backlog_pay(trial->plan->backlog, ctu->row - 1, ctu->column - !!(ctu->neighbours & C266_CTU_ABOVE_LEFT),
                         ctu->column + 1 + !!(ctu->neighbours & C266_CTU_ABOVE_RIGHT));
}

static bool wants_sharpening(const C266Search *search)
{
    const C266Trial *trial = search->trial;
    const C266CtuMatches *found = search->found;

    if (trial->plan->ref_count == 0 || trial->ctu_plan->goal == C266_CTU_CHEAPEST)
        return false;

    int quality = trial->plan->refs[0]->quality[search->address];

    /* A spinner or a caret never lets its CTU come to rest, and must not keep the rest of it stale. */
    if (quality == C266_QUALITY_STALE)
        return trial->ctu_plan->goal == C266_CTU_SHARPEN &&
               c266_cells_count(found->changed_cells) < C266_MAX_RESTING_CELLS && !found->whole;
    if (found->still_frames < C266_FRAMES_BEFORE_SHARPENING || quality <= trial->ctu_plan->qp)
        return false;
    return trial->ctu_plan->goal == C266_CTU_SHARPEN || found->was_restless;
}

/* The steps that follow each return true if they have coded the CTU. */

static bool try_copy(C266Search *search, const C266Node *root)
{
    const C266Trial *trial = search->trial;
    const C266CtuMatches *found = search->found;
    C266CtuGoal goal = trial->ctu_plan->goal;
    C266Shift shift = found->whole && goal != C266_CTU_CHEAPEST ? found->shift : (C266Shift){0};
    bool moved = shift.x || shift.y;

    if ((found->changed && !found->whole && goal != C266_CTU_CHEAPEST) || search->sharpening ||
        goal == C266_CTU_COPY_SHARP || (moved && trial->plan->force_palette) ||
        !c266_shift_in_reach(search, search->area, shift))
        return false;
    if (moved)
        c266_move_ctu(search, root, shift);
    else
        c266_keep_ctu(search, root, shift.ref);
    return true;
}

static bool changes_all_over(const C266Search *search)
{
    C266Rect cells = c266_ctu_cells(search);

    return search->restless && search->found->novel &&
           100 * c266_cells_count(search->found->changed_cells) > C266_ALL_OVER_PERCENT * cells.width * cells.height;
}

static bool code_as_film(C266Search *search, const C266Node *root)
{
    search->outcome.quality = search->fresh_quality;
    c266_code_photographic(search, root);
    return true;
}

static bool try_fade(C266Search *search, const C266Node *root)
{
    const C266FramePlan *plan = search->trial->plan;

    return plan->fading && !plan->force_palette && search->tuning->fades_as_video && changes_all_over(search) &&
           code_as_film(search, root);
}

static bool try_glide(C266Search *search, const C266Node *root)
{
    const C266Trial *trial = search->trial;

    if (!search->found->flow.glides || !(trial->plan->tools & C266_USE_SUBSAMPLE_MOTION) || trial->lossless ||
        trial->plan->force_palette || search->sharpening || trial->ctu_plan->goal != C266_CTU_CODE ||
        trial->ctu_plan->reach[0] == 0)
        return false;
    return c266_code_gliding(search, root);
}

/* It has moved, though not with a layer, as at the edge of a film. New text only seems to. */
static bool is_drawn_anew(const C266Search *search)
{
    const C266Trial *trial = search->trial;

    return search->found->flow.moved && !search->sharpening && trial->ctu_plan->goal == C266_CTU_CODE &&
           !trial->plan->force_palette && !trial->lossless && search->restless &&
           (c266_fits_surely(&search->found->flow) ||
            c266_texture_is_filmy(c266_survey_texture(&search->survey, c266_ctu_cells(search))));
}

/* Leaves the survey that the last step needs. */
static bool try_film(C266Search *search, const C266Node *root)
{
    C266Survey *survey = &search->survey;
    C266Rect cells = c266_ctu_cells(search);

    c266_survey_begin(survey, &search->dsp, search->trial);
    /* Text is sharpened like any new text, from the glyphs that are sharp already. */
    if (search->found->to_sharpen && search->trial->ctu_plan->goal == C266_CTU_SHARPEN &&
        !c266_is_photographic(search, cells))
        search->sharpening = false;

    bool photographic = search->restless && c266_is_photographic(search, cells);
    if (!search->sharpening && !(photographic && changes_all_over(search)))
        c266_survey_find_options(survey, search->matches);
    int ink = c266_cells_count(survey->ink), copied = c266_cells_count(c266_cells_and(survey->found, survey->ink));

    return ((photographic && copied == 0) ||
            (is_drawn_anew(search) &&
             ink - copied >= MAX(C266_MIN_MISSING_INK, ink * C266_MISSING_INK_PERCENT / 100))) &&
           code_as_film(search, root);
}

/* Cheapest first: each step runs only on the CTUs that the one before could not settle. */
static void code_anew(C266Search *search, const C266Node *root)
{
    const C266FramePlan *plan = search->trial->plan;

    search->restless = search->found->changed && (search->found->restless || plan->fading);
    search->survey.option_count = 0;
    if (search->found->load > 0)
        search->trial->haste = c266_pace_choose_haste(search->trial, search->matches);
    search->tuning = c266_screen_tuning(c266_trial_effort(search->trial));
    c266_shift_quantiser(search, search->restless ? c266_restless_offset(plan) : 0);
    if (!try_fade(search, root) && !try_glide(search, root) && !try_film(search, root))
        c266_code_mosaic(search, root);
    if (search->found->load > 0)
        c266_pace_count(search->trial, search->found->load);
}

static void begin_ctu(C266Search *search, C266Trial *trial, const C266Matches *matches)
{
    search->trial = trial;
    search->matches = matches;
    search->address = trial->ctu->row * matches->columns + trial->ctu->column;
    search->found = &matches->ctus[search->address];
    search->area = c266_picture_ctu_area(trial->source, trial->ctu->column, trial->ctu->row);
    search->tuning = c266_screen_tuning(trial->plan->effort);
    search->survey.sharpness = (C266Sharpness){0};
    search->outcome = (C266CtuOutcome){.quality = INT8_MIN};
    search->sharpening = wants_sharpening(search);
}

C266CtuOutcome c266_search_ctu(C266Search *search, C266Trial *trial, const C266Matches *matches,
                               const C266CtuPlan *plan)
{
    C266Node root = c266_root_node(trial->ctu);
    bool cheapest = plan->goal == C266_CTU_CHEAPEST;

    begin_ctu(search, trial, matches);

    bool copied = try_copy(search, &root);
    if (!copied) {
        trial->picture->stamps[search->address] = trial->plan->current->frame.stamp;
        complete_neighbours(trial);
        (cheapest ? c266_code_cheapest : code_anew)(search, &root);
    }
    if (cheapest && (search->found->changed || !copied))
        search->outcome.quality = C266_QUALITY_STALE;
    if (search->outcome.quality == INT8_MIN)
        search->outcome.quality = plan->qp;
    trial->plan->current->quality[search->address] = (int8_t)search->outcome.quality;
    return search->outcome;
}
