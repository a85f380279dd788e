/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* CTUs that need no search: one unit, or as few as the picture's edge allows. */
#include "encoder/screen/context.h"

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

void c266_code_undivided(C266Search *search, const C266Node *node, C266UnitCoder code, C266Shift shift)
{
    C266Node children[4];

    if (is_inside(search, node)) {
        code(search, node, shift);
        return;
    }
    for (int i = 0, count = split_at_edge(search->trial, node, children); i < count; i++)
        c266_code_undivided(search, &children[i], code, shift);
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

bool c266_shift_in_reach(const C266Search *search, C266Rect area, C266Shift shift)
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

void c266_keep_ctu(C266Search *search, const C266Node *root, int ref)
{
    int index = search->address;
    const C266FramePlan *plan = search->trial->plan;

    c266_code_undivided(search, root, code_unmoved, (C266Shift){.ref = (int16_t)ref});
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

void c266_move_ctu(C266Search *search, const C266Node *root, C266Shift shift)
{
    int index = search->address;
    const C266FramePlan *plan = search->trial->plan;

    search->trial->picture->stamps[index] = plan->current->frame.stamp;
    if (!continues_run(search, index, shift))
        shift = prefer_merged(search, root, shift);
    c266_code_undivided(search, root, code_moved, shift);
    c266_backlog_set(plan->backlog, index, (C266OwedCopy){&plan->refs[shift.ref]->frame.picture, shift.x, shift.y});
}

void c266_code_cheapest(C266Search *search, const C266Node *root)
{
    c266_code_undivided(search, root, can_fade(search->trial, root) ? code_faded : code_blank, (C266Shift){0});
}
