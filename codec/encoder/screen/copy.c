/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/context.h"

static bool own_shift_usable(const C266Signaller *signaller, C266Shift shift)
{
    const C266Node *node = signaller->node;
    const C266Trial *trial = signaller->trial;
    int left = node->x + shift.x, top = node->y + shift.y;
    int right = left + node->width - 1, bottom = top + node->height - 1;
    int ctu_x = trial->ctu->column * C266_ENCODER_CTU, ctu_y = trial->ctu->row * C266_ENCODER_CTU;

    if (!(trial->plan->tools & C266_USE_IBC) || left < c266_own_left(trial) || top < ctu_y ||
        bottom >= ctu_y + C266_ENCODER_CTU || right >= ctu_x + C266_ENCODER_CTU)
        return false;
    if (right >= node->x && bottom >= node->y)
        return false;
    /* All that lies up and left of a coded sample is coded too. */
    return right < ctu_x || c266_cu_neighbour(&signaller->blank, false, right, bottom);
}

bool c266_shift_usable(const C266Search *search, const C266Signaller *signaller, C266Shift shift)
{
    const C266Node *node = signaller->node;
    C266Motion motion = c266_shift_motion(shift);

    if (!c266_shift_stays_inside(search->trial->source, c266_node_area(node), shift))
        return false;
    if (shift.ref == C266_SHIFT_OWN)
        return own_shift_usable(signaller, shift);
    return node->width * node->height > 16 && c266_motion_in_reach(search->trial, node, &motion);
}

C266Bits c266_signal_shift(C266Signaller *signaller, C266Shift shift, C266Cu *cu)
{
    C266Motion motion = c266_shift_motion(shift);

    return shift.ref == C266_SHIFT_OWN ? c266_signal_block_vector(signaller, motion.mv[0], cu)
                                       : c266_signal_motion(signaller, &motion, cu);
}

static bool fits_exactly(const C266Search *search, const C266Signaller *signaller, C266Shift shift)
{
    return c266_shift_usable(search, signaller, shift) &&
           c266_shift_matches(&search->dsp, search->trial->plan, c266_node_area(signaller->node), shift) &&
           c266_copy_is_sharp(&search->survey.sharpness, shift, c266_node_cells(signaller->node));
}

bool c266_find_merged_shift(const C266Search *search, C266Signaller *signaller, C266Shift *shift)
{
    const C266Trial *trial = search->trial;

    if (trial->plan->ref_count > 0 && signaller->node->width * signaller->node->height > 16) {
        const C266Motion *merges = c266_signaller_merges(signaller);

        for (int i = 0; i < trial->slice->sps->max_num_merge_cand; i++) {
            if (c266_motion_shift(trial->plan, &merges[i], shift) && fits_exactly(search, signaller, *shift))
                return true;
        }
    }
    if (trial->plan->tools & C266_USE_IBC) {
        const C266Mv *vectors = c266_signaller_block_vectors(signaller);

        for (int i = 0; i < trial->slice->sps->max_num_ibc_merge_cand; i++) {
            *shift = (C266Shift){(int16_t)(vectors[i].x / 16), (int16_t)(vectors[i].y / 16), C266_SHIFT_OWN};
            if ((shift->x || shift->y) && fits_exactly(search, signaller, *shift))
                return true;
        }
    }
    return false;
}

bool c266_choose_option(const C266Search *search, C266Signaller *signaller, uint64_t options, C266Shift *shift)
{
    C266Bits best = INT32_MAX;

    for (int tries = search->tuning->signalled_shifts; options && tries > 0; options &= options - 1) {
        const C266Option *option = &search->survey.options[__builtin_ctzll(options)];
        C266Cu cu;

        if (!c266_shift_usable(search, signaller, option->shift))
            continue;
        if (best == INT32_MAX && (tries == 1 || !(options & (options - 1)))) {
            *shift = option->shift;
            return true;
        }
        tries--;

        /* Units to come can merge with a shift that holds for them too. */
        int to_come = c266_cells_count(c266_cells_and(option->cells, search->pending));
        C266Bits bits = c266_signal_shift(signaller, option->shift, &cu) -
                        (int)(MIN(to_come, C266_MAX_INK_TO_COME) * C266_INK_TO_COME_BITS * C266_ONE_BIT);
        if (bits < best) {
            best = bits;
            *shift = option->shift;
        }
    }
    return best != INT32_MAX;
}

static void inherit_quality(C266Search *search, const C266Node *node, C266Shift shift)
{
    const C266FramePlan *plan = search->trial->plan;
    const int8_t *quality = (shift.ref == C266_SHIFT_OWN ? plan->current : plan->refs[shift.ref])->quality;
    const C266Ctu *ctu = search->trial->ctu;
    int left = node->x + shift.x, top = node->y + shift.y;

    for (int row = top / C266_ENCODER_CTU; row <= (top + node->height - 1) / C266_ENCODER_CTU; row++) {
        for (int column = left / C266_ENCODER_CTU; column <= (left + node->width - 1) / C266_ENCODER_CTU; column++) {
            if (shift.ref != C266_SHIFT_OWN || column != ctu->column)
                search->outcome.quality =
                    MAX(search->outcome.quality, quality[row * search->matches->columns + column]);
        }
    }
}

void c266_code_copy(C266Search *search, C266Signaller *signaller, C266Shift shift, bool in_place)
{
    C266Motion motion = c266_shift_motion(shift);
    C266Cu cu;

    if (shift.ref == C266_SHIFT_OWN)
        c266_signal_block_vector(signaller, motion.mv[0], &cu);
    else
        c266_express_motion(signaller, &motion, &cu);
    if (!in_place)
        c266_reconstruct_prediction(search->trial->reconstructor, &cu);
    c266_trial_commit(search->trial, &cu);
    inherit_quality(search, signaller->node, shift);
}
