/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/motion/derive.h"

#include "coding/motion/affine.h"
#include "coding/motion/gpm.h"
#include "coding/motion/neighbours.h"
#include "coding/motion/temporal.h"
#include "coding/motion/vectors.h"

#define HALF_SAMPLE_AMVR_SHIFT 3
/* The luma rows below a block that the filters of any plane read. */
#define FILTER_REACH 4

static void derive_block_vector(C266Cu *cu, const C266MotionHistory *history)
{
    C266InterInfo *inter = &cu->inter;
    C266Mv candidates[C266_MAX_MERGE_CANDIDATES], vector;

    if (inter->merge_type != C266_MERGE_NONE) {
        c266_block_vector_candidates(cu, history, inter->merge_idx[0] + 1, candidates);
        vector = candidates[inter->merge_idx[0]];
    } else {
        c266_block_vector_predictors(cu, history, inter->amvr_shift, candidates);
        vector = c266_mv_add_difference(candidates[inter->mvp_idx[0]], inter->mvd[0][0], inter->amvr_shift);
    }
    inter->motion = c266_uni_motion(0, 0, vector);
}

static void add_differences(C266Cu *cu, const C266MotionHistory *history)
{
    C266InterInfo *inter = &cu->inter;
    C266Motion *motion = &inter->motion;

    if (inter->symmetric_mvd) {
        memcpy(motion->ref_idx, cu->ctu->slice->symmetric_ref_idx, sizeof motion->ref_idx);
        inter->mvd[1][0] = c266_mv_multiply(inter->mvd[0][0], -1);
    }
    for (int list = 0; list < 2; list++) {
        C266Mv predictors[2];

        if (motion->ref_idx[list] < 0)
            continue;
        c266_mv_predictors(cu, history, list, motion->ref_idx[list], inter->amvr_shift, predictors);
        motion->mv[list] =
            c266_mv_add_difference(predictors[inter->mvp_idx[list]], inter->mvd[list][0], inter->amvr_shift);
    }
    motion->half_sample_filter = inter->amvr_shift == HALF_SAMPLE_AMVR_SHIFT;
}

/* The farther reference takes the offset as coded, and the nearer one a share of it. */
static void share_mmvd_offset(const C266Slice *slice, const C266Motion *motion, C266Mv offsets[2])
{
    const C266Reference *refs[2] = {&slice->refs[0][motion->ref_idx[0]], &slice->refs[1][motion->ref_idx[1]]};
    int distances[2] = {c266_poc_distance(slice->frame->poc, refs[0]->poc),
                        c266_poc_distance(slice->frame->poc, refs[1]->poc)};
    int nearer = abs(distances[0]) >= abs(distances[1]);

    if (!refs[0]->long_term && !refs[1]->long_term)
        offsets[nearer] = c266_mv_scale(offsets[nearer], distances[!nearer], distances[nearer]);
    else if (distances[0] != distances[1] && distances[0] * distances[1] <= 0)
        offsets[nearer] = c266_mv_multiply(offsets[nearer], -1);
}

static void add_mmvd_offset(C266Cu *cu)
{
    static const C266Mv directions[4] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    const C266Slice *slice = cu->ctu->slice;
    C266Motion *motion = &cu->inter.motion;
    int length = (slice->ph->ph_mmvd_fullpel_only_flag ? 16 : 4) << cu->inter.mmvd_distance_idx;
    C266Mv offset = c266_mv_multiply(directions[cu->inter.mmvd_direction_idx], length), offsets[2] = {offset, offset};

    if (c266_motion_is_bi(motion))
        share_mmvd_offset(slice, motion, offsets);
    for (int list = 0; list < 2; list++) {
        if (motion->ref_idx[list] >= 0)
            motion->mv[list] = c266_mv_clip(c266_mv_add(motion->mv[list], offsets[list]));
    }
}

static void merge_whole(C266Cu *cu, const C266MotionHistory *history)
{
    C266Motion candidates[C266_MAX_MERGE_CANDIDATES];

    c266_merge_candidates(cu, history, cu->inter.merge_idx[0] + 1, candidates);
    cu->inter.motion = candidates[cu->inter.merge_idx[0]];
    if (cu->inter.merge_type == C266_MERGE_MMVD)
        add_mmvd_offset(cu);
    c266_restrict_bi_prediction(cu, &cu->inter.motion);
}

static void merge_subblocks(C266Cu *cu)
{
    C266SubblockTemporal temporal;
    int index = cu->inter.merge_idx[0];

    if (c266_subblock_temporal_find(cu, &temporal) && index-- == 0)
        c266_subblock_temporal_apply(cu, &temporal);
    else
        c266_affine_merge(cu, index);
}

static void derive_inter(C266Cu *cu, const C266MotionHistory *history)
{
    switch (cu->inter.merge_type) {
    case C266_MERGE_NONE:
        if (cu->inter.affine_points)
            c266_affine_add_differences(cu);
        else
            add_differences(cu, history);
        break;
    case C266_MERGE_SUBBLOCK:
        merge_subblocks(cu);
        break;
    case C266_MERGE_GPM:
        c266_gpm_merge(cu, history);
        break;
    default:
        merge_whole(cu, history);
    }
}

/* bottom is the luma row below the block that has this motion. */
static void note_rows(const C266Slice *slice, const C266Motion *motion, int bottom, bool filtered,
                      C266ReferenceRows *needs)
{
    for (int list = 0; list < 2; list++) {
        if (motion->ref_idx[list] < 0)
            continue;

        const C266Reference *reference = &slice->refs[list][motion->ref_idx[list]];
        int *rows = &needs->rows[list][motion->ref_idx[list]], height = reference->frame->picture.format.height;
        int32_t mv_y = motion->mv[list].y;
        int reach = bottom + (mv_y >> 4) + (filtered || mv_y & 31 ? FILTER_REACH : 0);

        /* What lies above the top edge is a copy of the first row of each plane. */
        reach = MAX(reach, slice->sh->motion_area.y + 2);
        *rows = MAX(*rows, reference->scaled ? height : MIN(reach, height));
    }
}

/* Raises the vectors of lowest to the longest downward ones in a grid of cells. */
C266_INLINE void find_lowest(C266Motion *lowest, const C266Motion *cells, int step_x, int columns, int step_y, int rows)
{
    for (int y = 0; y < rows; y++) {
        for (int x = 0; x < columns; x++) {
            const C266Motion *cell = &cells[y * step_y + x * step_x];

            /* An unused list's zero vector can only ask for more rows than are needed. */
            lowest->mv[0].y = MAX(lowest->mv[0].y, cell->mv[0].y);
            lowest->mv[1].y = MAX(lowest->mv[1].y, cell->mv[1].y);
        }
    }
}

static void note_subblock_rows(const C266Cu *cu, C266ReferenceRows *needs)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Motion *cells = c266_subblock_motion(cu);
    int stride = c266_cell_stride(slice->map), columns = cu->width / 4, rows = cu->height / 4;
    C266Motion lowest = *cells;

    if (cu->inter.merge_type == C266_MERGE_GPM) {
        note_rows(slice, &cu->inter.gpm_motion[0], cu->y + cu->height, true, needs);
        lowest = cu->inter.gpm_motion[1];
    } else if (cu->inter.affine_points) {
        /* An affine field is most extreme at its corners. */
        find_lowest(&lowest, cells, columns - 1, 2, (rows - 1) * stride, 2);
    } else {
        lowest.ref_idx[0] = 0;
        lowest.ref_idx[1] = slice->ref_count[1] > 0 ? 0 : -1;
        find_lowest(&lowest, cells, 2, columns / 2, 2 * stride, rows / 2);
    }
    note_rows(slice, &lowest, cu->y + cu->height, true, needs);
}

void c266_derive_ctu_motion(const C266Ctu *ctu, C266MotionHistory *history, C266ReferenceRows *needs)
{
    const C266Slice *slice = ctu->slice;
    bool stored = c266_motion_is_stored(slice);

    if (!(ctu->neighbours & C266_CTU_LEFT))
        c266_history_reset(history);
    if (slice->ref_count[0] == 0) {
        c266_erase_stored_motion(slice->frame, c266_picture_ctu_area(&slice->frame->picture, ctu->column, ctu->row));
        stored = false;
        if (!slice->sps->sps_ibc_enabled_flag)
            return;
    }

    for (C266Cu *cu = ctu->first_cu; cu; cu = cu->next) {
        if (cu->tree == C266_TREE_CHROMA)
            continue;
        if (cu->pred_mode == C266_MODE_INTER) {
            derive_inter(cu, history);
            if (cu->inter.has_subblock_motion)
                note_subblock_rows(cu, needs);
            else
                note_rows(slice, &cu->inter.motion, cu->y + cu->height, c266_motion_is_bi(&cu->inter.motion), needs);
        } else if (cu->pred_mode == C266_MODE_IBC) {
            derive_block_vector(cu, history);
        }
        c266_history_update(history, cu);
        if (stored)
            c266_store_motion(cu);
    }
}
