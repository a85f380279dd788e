/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Codes a surveyed CTU as the tree of copied, flat and new blocks that its layout plans. */
#include "encoder/screen/context.h"
#include "encoder/trial/tuning.h"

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

void c266_code_mosaic(C266Search *search, const C266Node *root)
{
    C266Texture texture = c266_survey_texture(&search->survey, c266_ctu_cells(search));
    bool is_film = search->restless && c266_texture_is_filmy(texture);

    search->trial->work += C266_SURVEY_WORK;
    search->pending = search->survey.ink;
    c266_layout_plan(&search->layout, &search->survey, search->sharpening || is_film);
    c266_code_undivided(search, root, code_planned, (C266Shift){0});
}
