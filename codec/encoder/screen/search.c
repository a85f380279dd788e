/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/photographic.h"
#include "encoder/screen/context.h"
#include "encoder/screen/glide.h"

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

static bool is_inside(const C266Search *search, const C266Node *node)
{
    const C266PictureFormat *format = &search->trial->source->format;

    return node->x + node->width <= format->width && node->y + node->height <= format->height;
}

/* The fewest units that tile a node at the picture's edge come from binary splits. */
static int split_at_edge(C266Trial *trial, const C266Node *node, C266Node children[4])
{
    unsigned allowed = c266_allowed_splits(trial->slice, node);
    C266Split split = (C266Split)__builtin_ctz(allowed & C266_ALLOW_BINARY ? allowed & C266_ALLOW_BINARY : allowed);

    c266_trial_split(trial, node, split);
    return c266_split_node(trial->slice, node, split, C266_MODE_TYPE_ALL, children);
}

typedef void (*UnitCoder)(C266Search *search, const C266Node *node, C266Shift shift);

static void code_undivided(C266Search *search, const C266Node *node, UnitCoder code, C266Shift shift)
{
    C266Node children[4];

    if (is_inside(search, node)) {
        code(search, node, shift);
        return;
    }
    for (int i = 0, count = split_at_edge(search->trial, node, children); i < count; i++)
        code_undivided(search, &children[i], code, shift);
}

static void code_unmoved(C266Search *search, const C266Node *node, C266Shift shift)
{
    C266Motion motion = c266_shift_motion(shift);
    C266Signaller signaller;
    C266Cu cu;

    c266_signaller_init(&signaller, search->trial, node);
    c266_express_motion(&signaller, &motion, &cu);
    c266_trial_commit(search->trial, &cu);
}

static void code_moved(C266Search *search, const C266Node *node, C266Shift shift)
{
    C266Signaller signaller;

    c266_signaller_init(&signaller, search->trial, node);
    c266_code_copy(search, &signaller, shift, true);
}

static void code_faded(C266Search *search, const C266Node *node, G_GNUC_UNUSED C266Shift shift)
{
    C266Signaller signaller;
    C266Cu cu;

    c266_signaller_init(&signaller, search->trial, node);
    c266_express_motion(&signaller, &search->trial->plan->fade, &cu);
    c266_reconstruct_prediction(search->trial->reconstructor, &cu);
    c266_trial_commit(search->trial, &cu);
}

static void code_blank(C266Search *search, const C266Node *node, G_GNUC_UNUSED C266Shift shift)
{
    C266Cu cu;

    c266_make_blank(search->trial, node, &cu);
    c266_trial_commit(search->trial, &cu);
}

static bool is_in_reach(const C266Search *search, C266Rect area, C266Shift shift)
{
    C266Node node = {
        .x = (uint16_t)area.x, .y = (uint16_t)area.y, .width = (uint8_t)area.width, .height = (uint8_t)area.height};
    C266Motion motion = c266_shift_motion(shift);

    return c266_is_plain_ref(search->trial->plan, shift.ref) && c266_motion_in_reach(search->trial, &node, &motion);
}

static bool can_fade(const C266Trial *trial, const C266Node *root)
{
    return trial->plan->fading && c266_motion_in_reach(trial, root, &trial->plan->fade);
}

static void keep_ctu(C266Search *search, const C266Node *root, int index, int ref)
{
    const C266FramePlan *plan = search->trial->plan;

    code_undivided(search, root, code_unmoved, (C266Shift){.ref = (int16_t)ref});
    c266_backlog_inherit(plan->backlog, &plan->refs[ref]->frame.picture, index);
    search->outcome.quality = plan->refs[ref]->quality[index];
}

/* Flat areas match at many shifts, and one that the neighbours use is the cheapest. */
static C266Shift prefer_merged(const C266Search *search, const C266Node *root, C266Shift shift)
{
    C266Motion motion = c266_shift_motion(shift);
    C266Signaller signaller;
    C266Shift merged;

    if (!is_inside(search, root))
        return shift;
    c266_signaller_init(&signaller, search->trial, root);
    if (c266_motion_equal(c266_signaller_merges(&signaller), &motion) ||
        !c266_find_merged_shift(search, &signaller, &merged))
        return shift;
    return merged.ref == C266_SHIFT_OWN ? shift : merged;
}

/* Whether the CTU to the left was moved by the shift. */
static bool continues_run(const C266Search *search, int index, C266Shift shift)
{
    const C266FramePlan *plan = search->trial->plan;

    if (!(search->trial->ctu->neighbours & C266_CTU_LEFT))
        return false;

    C266OwedCopy left = plan->backlog->copies[index - 1];
    return left.from == &plan->refs[shift.ref]->frame.picture && left.x == shift.x && left.y == shift.y;
}

static void move_ctu(C266Search *search, const C266Node *root, int index, C266Shift shift)
{
    const C266FramePlan *plan = search->trial->plan;

    if (!continues_run(search, index, shift))
        shift = prefer_merged(search, root, shift);
    code_undivided(search, root, code_moved, shift);
    c266_backlog_set(plan->backlog, index, (C266OwedCopy){&plan->refs[shift.ref]->frame.picture, shift.x, shift.y});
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

/* Cheapest first: each step runs only on the blocks that the one before could not settle. */
static void code_leaf(C266Search *search, const C266Node *node)
{
    uint64_t options = c266_layout_options(&search->layout, node);
    C266Rect cells = c266_node_cells(node);
    C266Signaller signaller;
    C266Shift shift;

    search->pending = c266_cells_without(
        search->pending, c266_cells_of((C266Rect){4 * cells.x, 4 * cells.y, node->width, node->height}));
    c266_signaller_init(&signaller, search->trial, node);
    if (c266_find_merged_shift(search, &signaller, &shift)) {
        c266_code_copy(search, &signaller, shift, false);
        return;
    }

    /* Forced palettes leave only skipped units beside them. */
    bool near = !search->trial->plan->force_palette && c266_choose_option(search, &signaller, options, &shift);
    bool exact = near && c266_shift_matches(&search->dsp, search->trial->plan, c266_node_area(node), shift);
    if (c266_layout_is_flat(&search->layout, node))
        c266_code_flat(search, node, exact ? &shift : NULL);
    else if (exact)
        c266_code_copy(search, &signaller, shift, false);
    else
        c266_code_novel(search, node, near ? &shift : NULL);
}

/* Every shift would only bring back the coarse samples, but they are still a start. */
static void sharpen_leaf(C266Search *search, const C266Node *node)
{
    C266Shift unmoved = {0};
    C266Signaller signaller;

    c266_signaller_init(&signaller, search->trial, node);
    if (c266_layout_is_flat(&search->layout, node))
        c266_code_flat(search, node,
                       c266_shift_usable(search, &signaller, unmoved) && !search->trial->plan->force_palette ? &unmoved
                                                                                                             : NULL);
    else
        c266_code_novel(search, node, NULL);
}

static void code_planned(C266Search *search, const C266Node *node, C266Shift unused)
{
    C266Split split = c266_layout_split(&search->layout, node);
    C266Node children[4];

    if (split == C266_SPLIT_NONE) {
        (search->sharpening ? sharpen_leaf : code_leaf)(search, node);
        return;
    }
    c266_trial_split(search->trial, node, split);
    for (int i = 0, count = c266_split_node(search->trial->slice, node, split, C266_MODE_TYPE_ALL, children); i < count;
         i++)
        code_planned(search, &children[i], unused);
}

static int restless_offset(const C266FramePlan *plan)
{
    /* Every fourth frame of a film is finer, and the others live off it. */
    static const int8_t cascade[4] = {-2, 1, 0, 1};

    return plan->fading ? C266_FADE_QP_OFFSET : C266_RESTLESS_QP_OFFSET + cascade[plan->current->number % 4];
}

/* The offset applies only where the content keeps changing. */
static void set_quantiser(C266Search *search, int offset)
{
    C266Trial *trial = search->trial;
    const C266FramePlan *plan = trial->plan;
    bool shifted = search->restless && plan->tools & C266_USE_BLOCK_QP && !search->trial->lossless;

    search->fresh_quality = MIN(trial->ctu_plan->qp + (shifted ? offset : 0), 63);
    if (search->fresh_quality != trial->qp)
        c266_trial_set_qp(trial, search->fresh_quality);
}

static void code_as_video(C266Search *search, const C266Node *root)
{
    search->outcome.quality = search->fresh_quality;
    c266_code_photographic(search, root);
}

/* Much ink has changed that was not found exactly. */
static bool may_glide(const C266Search *search, const C266Node *root, const C266CtuMatches *found)
{
    const C266FramePlan *plan = search->trial->plan;
    const C266Survey *survey = &search->survey;
    int missing = c266_cells_count(c266_cells_without(survey->ink, survey->found));

    return plan->ref_count > 0 && plan->tools & C266_USE_SUBSAMPLE_MOTION && !plan->fading && !plan->force_palette &&
           !search->trial->lossless && search->trial->ctu_plan->goal == C266_CTU_CODE && !search->sharpening &&
           found->changed && is_inside(search, root) &&
           missing >= MAX(C266_MIN_GLIDING_INK, c266_cells_count(survey->ink) / C266_GLIDING_INK_SHARE);
}

static void code_changed(C266Search *search, const C266Node *root, const C266CtuMatches *found, C266Rect area)
{
    const C266FramePlan *plan = search->trial->plan;
    C266Survey *survey = &search->survey;
    C266Rect cells = {0, 0, area.width / 4, area.height / 4};

    search->restless = found->changed && (found->restless || plan->fading);
    set_quantiser(search, restless_offset(plan));
    survey->option_count = 0;

    bool all_restless =
        search->restless && found->novel && 4 * c266_cells_count(found->changed_cells) > 3 * cells.width * cells.height;
    if (all_restless && plan->fading && !plan->force_palette && search->tuning->fades_as_video) {
        code_as_video(search, root);
        return;
    }
    c266_survey_begin(survey, &search->dsp, search->trial);
    /* Text is sharpened like any new text, from the glyphs that are sharp already. */
    if (found->to_sharpen && search->trial->ctu_plan->goal == C266_CTU_SHARPEN && !c266_is_photographic(search, cells))
        search->sharpening = false;

    bool photographic = search->restless && c266_is_photographic(search, cells);
    if (!search->sharpening && !(all_restless && photographic))
        c266_survey_find_options(survey, search->matches);
    if (photographic && c266_cells_empty(c266_cells_and(survey->found, survey->ink))) {
        code_as_video(search, root);
        return;
    }

    C266Motion glide;
    if (may_glide(search, root, found) && c266_find_glide(survey, root, &glide)) {
        set_quantiser(search, C266_GLIDE_QP_OFFSET);
        search->outcome.quality = search->fresh_quality;
        c266_search_photographic(search->trial, root, &glide, 1);
        return;
    }

    C266Texture texture = c266_survey_texture(survey, cells);
    search->pending = survey->ink;
    c266_layout_plan(&search->layout, survey,
                     search->sharpening || (search->restless && 2 * texture.sharp < texture.fresh));
    code_undivided(search, root, code_planned, found->shift);
}

static bool wants_sharpening(const C266Search *search, const C266CtuMatches *found, int index)
{
    const C266Trial *trial = search->trial;
    int quality = trial->plan->refs[0]->quality[index];

    /* A spinner or a caret never lets its CTU come to rest, and must not keep the rest of it stale. */
    if (quality == C266_QUALITY_STALE)
        return trial->ctu_plan->goal == C266_CTU_SHARPEN &&
               c266_cells_count(found->changed_cells) < C266_BAND_CELLS * C266_BAND_CELLS / 4 && !found->whole;
    if (found->still_frames < C266_FRAMES_BEFORE_SHARPENING || quality <= trial->ctu_plan->qp)
        return false;
    return trial->ctu_plan->goal == C266_CTU_SHARPEN || found->was_restless;
}

C266CtuOutcome c266_search_ctu(C266Search *search, C266Trial *trial, const C266Matches *matches,
                               const C266CtuPlan *plan)
{
    int index = trial->ctu->row * matches->columns + trial->ctu->column;
    const C266CtuMatches *found = &matches->ctus[index];
    C266Rect area = c266_picture_ctu_area(trial->source, trial->ctu->column, trial->ctu->row);
    C266Node root = c266_root_node(trial->ctu);
    C266Shift shift = found->whole ? found->shift : (C266Shift){0};
    bool cheapest = plan->goal == C266_CTU_CHEAPEST, matched = found->whole || !found->changed;

    search->trial = trial;
    search->survey.sharpness = (C266Sharpness){0};
    search->matches = matches;
    search->tuning = c266_screen_tuning(trial->plan->effort);
    search->outcome = (C266CtuOutcome){.quality = INT8_MIN};
    search->sharpening = !cheapest && trial->plan->ref_count > 0 && wants_sharpening(search, found, index);
    if (cheapest)
        shift = (C266Shift){0};

    bool moved = shift.x || shift.y;
    bool copied = (matched || cheapest) && !search->sharpening && plan->goal != C266_CTU_COPY_SHARP &&
                  !(moved && trial->plan->force_palette) && is_in_reach(search, area, shift);
    if (copied && !moved) {
        keep_ctu(search, &root, index, shift.ref);
    } else {
        trial->picture->stamps[index] = trial->plan->current->frame.stamp;
        if (!copied)
            complete_neighbours(trial);
        if (copied)
            move_ctu(search, &root, index, shift);
        else if (cheapest)
            code_undivided(search, &root, can_fade(trial, &root) ? code_faded : code_blank, shift);
        else
            code_changed(search, &root, found, area);
    }
    if (cheapest && (found->changed || !copied))
        search->outcome.quality = C266_QUALITY_STALE;
    if (search->outcome.quality == INT8_MIN)
        search->outcome.quality = plan->qp;
    trial->plan->current->quality[index] = (int8_t)search->outcome.quality;
    return search->outcome;
}
