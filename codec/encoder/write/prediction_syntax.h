/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The syntax of splits, and of how a unit is predicted. */
#pragma once

#include "coding/blocks/modes.h"
#include "coding/ext/chroma_lines.h"
#include "coding/ext/contexts.h"
#include "coding/intra/modes.h"
#include "coding/motion/affine.h"
#include "coding/motion/candidates.h"
#include "encoder/write/binarization.h"

C266_INLINE void put_split(Sink *sink, const C266Node *node, C266Neighbours near, unsigned allowed, C266Split split)
{
    if (allowed & C266_ALLOW_NONE && allowed != C266_ALLOW_NONE)
        put_bin(sink, C266_CTX_SPLIT_CU_FLAG + c266_split_cu_flag_ctx(node, near, allowed), split != C266_SPLIT_NONE);
    if (split == C266_SPLIT_NONE)
        return;
    if (allowed & C266_ALLOW_QUAD && allowed & C266_ALLOW_MULTI_TYPE)
        put_bin(sink, C266_CTX_SPLIT_QT_FLAG + c266_split_qt_flag_ctx(node, near), split == C266_SPLIT_QUAD);
    if (split == C266_SPLIT_QUAD)
        return;

    bool vertical = c266_split_is_vertical(split);
    unsigned direction = vertical ? C266_ALLOW_VERTICAL : C266_ALLOW_HORIZONTAL;

    if (allowed & C266_ALLOW_VERTICAL && allowed & C266_ALLOW_HORIZONTAL)
        put_bin(sink, C266_CTX_MTT_SPLIT_CU_VERTICAL_FLAG + c266_mtt_vertical_flag_ctx(node, near, allowed), vertical);
    if ((allowed & direction) == direction)
        put_bin(sink, C266_CTX_MTT_SPLIT_CU_BINARY_FLAG + c266_mtt_binary_flag_ctx(node, vertical),
                c266_split_is_binary(split));
}

C266_INLINE void put_prediction_mode(Sink *sink, const C266Cu *cu, C266Neighbours near, unsigned allowed)
{
    bool from_picture = cu->pred_mode == C266_MODE_INTRA || cu->pred_mode == C266_MODE_PALETTE;
    bool may_be_inter = allowed & C266_ALLOW_INTER;

    if (allowed & (C266_ALLOW_INTER | C266_ALLOW_IBC))
        put_bin(sink, C266_CTX_CU_SKIP_FLAG + c266_cu_skip_flag_ctx(near), cu->skip);
    if (!cu->skip && may_be_inter && allowed & C266_ALLOW_INTRA)
        put_bin(sink, C266_CTX_PRED_MODE_FLAG + c266_pred_mode_flag_ctx(near), from_picture);
    if (allowed & C266_ALLOW_IBC && (may_be_inter ? !from_picture : !cu->skip))
        put_bin(sink, C266_CTX_PRED_MODE_IBC_FLAG + c266_pred_mode_ibc_flag_ctx(near), cu->pred_mode == C266_MODE_IBC);
    if (from_picture && allowed & C266_ALLOW_PALETTE)
        put_bin(sink, C266_CTX_PRED_MODE_PLT_FLAG, cu->pred_mode == C266_MODE_PALETTE);
}

/* True if the unit uses BDPCM, which is then its mode. */
static bool put_bdpcm(Sink *sink, const C266Sps *sps, const C266Cu *cu, bool chroma)
{
    if (!c266_bdpcm_allowed(sps, cu, chroma))
        return false;
    put_bin(sink, C266_CTX_INTRA_BDPCM_FLAG + chroma, cu->intra.bdpcm[chroma] != C266_DIRECTION_NONE);
    if (cu->intra.bdpcm[chroma])
        put_bin(sink, C266_CTX_INTRA_BDPCM_DIR_FLAG + chroma, cu->intra.bdpcm[chroma] == C266_DIRECTION_VERTICAL);
    return cu->intra.bdpcm[chroma];
}

static void put_luma_mode(Sink *sink, const C266MpmList *list, int mode, bool sub_partitions)
{
    int index = c266_mpm_index(list, mode);
    bool probable = mode == C266_INTRA_PLANAR || index >= 0;

    put_bin(sink, C266_CTX_INTRA_LUMA_MPM_FLAG, probable);
    if (!probable) {
        put_truncated_binary(sink, (uint32_t)c266_mpm_remainder(list, mode), C266_MPM_REMAINDERS);
        return;
    }
    put_bin(sink, C266_CTX_INTRA_LUMA_NOT_PLANAR_FLAG + !sub_partitions, mode != C266_INTRA_PLANAR);
    if (mode != C266_INTRA_PLANAR)
        put_unary(sink, index, C266_MPM_COUNT - 1);
}

static void put_intra_luma(Sink *sink, const C266Sps *sps, const C266Cu *cu)
{
    if (put_bdpcm(sink, sps, cu, false))
        return;
    if (c266_isp_allowed(sps, cu))
        put_bin(sink, C266_CTX_INTRA_SUBPARTITIONS_MODE_FLAG, cu->intra.isp != C266_DIRECTION_NONE);
    if (cu->intra.isp)
        put_bin(sink, C266_CTX_INTRA_SUBPARTITIONS_SPLIT_FLAG, cu->intra.isp == C266_DIRECTION_VERTICAL);

    C266MpmList list = c266_mpm_list(cu);
    put_luma_mode(sink, &list, cu->intra.mode[0], cu->intra.isp);
}

static void put_intra_chroma(Sink *sink, const C266Sps *sps, const C266Cu *cu)
{
    int mode = cu->intra.mode[1];

    if (put_bdpcm(sink, sps, cu, true))
        return;
    /* Only a slice with a dual tree restricts cross-component prediction further. */
    if (sps->sps_cclm_enabled_flag)
        put_bin(sink, C266_CTX_CCLM_MODE_FLAG, mode >= C266_INTRA_LT_CCLM);
    if (mode >= C266_INTRA_LT_CCLM) {
        put_index(sink, C266_CTX_CCLM_MODE_IDX, mode - C266_INTRA_LT_CCLM, 2);
        return;
    }
    put_bin(sink, C266_CTX_INTRA_CHROMA_PRED_MODE, cu->intra.chroma_choice != C266_CHROMA_FROM_LUMA);
    if (cu->intra.chroma_choice != C266_CHROMA_FROM_LUMA)
        put_bypass(sink, cu->intra.chroma_choice, 2);
}

static void put_extension_flags(Sink *sink, const C266Sps *sps, const C266Cu *cu)
{
    if (c266_two_sided_allowed(sps, cu))
        put_bin(sink, C266_CTX_INTRA_TWO_SIDED_FLAG + (cu->intra.mode[0] == C266_INTRA_PLANAR), cu->intra.two_sided);
    if (c266_chroma_lines_allowed(sps, cu))
        put_bin(sink, C266_CTX_INTRA_CHROMA_LINES_FLAG, cu->intra.chroma_lines);
}

static void put_intra_modes(Sink *sink, const C266Sps *sps, const C266Cu *cu)
{
    if (c266_act_allowed(sps, cu))
        put_bin(sink, C266_CTX_CU_ACT_ENABLED_FLAG, cu->act);
    if (cu->tree != C266_TREE_CHROMA)
        put_intra_luma(sink, sps, cu);
    if (c266_cu_has_chroma(sps, cu) && !cu->act)
        put_intra_chroma(sink, sps, cu);
    if (sps->extensions)
        put_extension_flags(sink, sps, cu);
}

C266_INLINE void put_merge_data(Sink *sink, const C266Slice *slice, const C266Cu *cu, C266Neighbours near)
{
    const C266Sps *sps = slice->sps;
    const C266InterInfo *inter = &cu->inter;
    bool block_copy = cu->pred_mode == C266_MODE_IBC;
    int subblock_merges = slice->ph->max_num_subblock_merge_cand;

    if (subblock_merges > 0 && !block_copy && MIN(cu->width, cu->height) >= 8)
        put_bin(sink, C266_CTX_MERGE_SUBBLOCK_FLAG + c266_affine_ctx(near), inter->merge_type == C266_MERGE_SUBBLOCK);
    if (inter->merge_type == C266_MERGE_SUBBLOCK) {
        put_index(sink, C266_CTX_MERGE_SUBBLOCK_IDX, inter->merge_idx[0], subblock_merges - 1);
        return;
    }

    if (sps->sps_mmvd_enabled_flag && !block_copy)
        put_bin(sink, C266_CTX_MMVD_MERGE_FLAG, inter->merge_type == C266_MERGE_MMVD);
    if (inter->merge_type == C266_MERGE_REGULAR) {
        put_index(sink, C266_CTX_MERGE_IDX, inter->merge_idx[0],
                  (block_copy ? sps->max_num_ibc_merge_cand : sps->max_num_merge_cand) - 1);
        return;
    }
    if (sps->max_num_merge_cand > 1)
        put_bin(sink, C266_CTX_MMVD_CAND_FLAG, inter->merge_idx[0]);
    put_index(sink, C266_CTX_MMVD_DISTANCE_IDX, inter->mmvd_distance_idx, 7);
    put_bypass(sink, inter->mmvd_direction_idx, 2);
}

C266_INLINE void put_mvd_tail(Sink *sink, int difference)
{
    if (abs(difference) > 1)
        put_exp_golomb(sink, (uint32_t)abs(difference) - 2, 1);
    put_bypass(sink, difference < 0, difference != 0);
}

static void put_mvd(Sink *sink, C266Mv mvd)
{
    put_bin(sink, C266_CTX_ABS_MVD_GREATER0_FLAG, mvd.x != 0);
    put_bin(sink, C266_CTX_ABS_MVD_GREATER0_FLAG, mvd.y != 0);
    if (mvd.x)
        put_bin(sink, C266_CTX_ABS_MVD_GREATER1_FLAG, abs(mvd.x) > 1);
    if (mvd.y)
        put_bin(sink, C266_CTX_ABS_MVD_GREATER1_FLAG, abs(mvd.y) > 1);
    put_mvd_tail(sink, mvd.x);
    put_mvd_tail(sink, mvd.y);
}

static void put_block_vector(Sink *sink, const C266Sps *sps, const C266InterInfo *inter)
{
    C266Mv mvd = inter->mvd[0][0];

    put_mvd(sink, mvd);
    if (sps->max_num_ibc_merge_cand > 1)
        put_bin(sink, C266_CTX_MVP_FLAG, inter->mvp_idx[0]);
    if (sps->sps_amvr_enabled_flag && (mvd.x | mvd.y))
        put_bin(sink, C266_CTX_AMVR_PRECISION_IDX + 1, inter->amvr_shift == C266_AMVR_FOUR);
}

static void put_ref_idx(Sink *sink, int ref_idx, int largest)
{
    if (largest > 0)
        put_bin(sink, C266_CTX_REF_IDX, ref_idx > 0);
    if (ref_idx > 0)
        put_index(sink, C266_CTX_REF_IDX + 1, ref_idx - 1, largest - 1);
}

static void put_vector_precision(Sink *sink, int amvr_shift)
{
    put_bin(sink, C266_CTX_AMVR_FLAG, amvr_shift != C266_AMVR_QUARTER);
    if (amvr_shift != C266_AMVR_QUARTER)
        put_bin(sink, C266_CTX_AMVR_PRECISION_IDX, amvr_shift != C266_AMVR_HALF);
    if (amvr_shift > C266_AMVR_HALF)
        put_bin(sink, C266_CTX_AMVR_PRECISION_IDX + 1, amvr_shift == C266_AMVR_FOUR);
}

static void put_affine_precision(Sink *sink, int amvr_shift)
{
    put_bin(sink, C266_CTX_AMVR_FLAG + 1, amvr_shift != C266_AMVR_QUARTER);
    if (amvr_shift != C266_AMVR_QUARTER)
        put_bin(sink, C266_CTX_AMVR_PRECISION_IDX + 2, amvr_shift == C266_AMVR_WHOLE);
}

static void put_affine_type(Sink *sink, const C266Sps *sps, const C266Cu *cu, C266Neighbours near)
{
    if (!sps->sps_affine_enabled_flag || MIN(cu->width, cu->height) < 16)
        return;
    put_bin(sink, C266_CTX_INTER_AFFINE_FLAG + c266_affine_ctx(near), cu->inter.affine_points > 0);
    if (cu->inter.affine_points && sps->sps_6param_affine_enabled_flag)
        put_bin(sink, C266_CTX_CU_AFFINE_TYPE_FLAG, cu->inter.affine_points == 3);
}

/* True if any is not zero. An affine unit keeps its control points in their place, for its neighbours. */
static bool put_differences(Sink *sink, const C266Cu *cu, int list)
{
    C266Mv mvd[3] = {cu->inter.mvd[list][0]};
    bool any = cu->inter.affine_points ? c266_affine_differences(cu, list, mvd) : mvd[0].x || mvd[0].y;

    for (int i = 0; i < MAX(cu->inter.affine_points, 1); i++)
        put_mvd(sink, mvd[i]);
    return any;
}

static void put_motion_vectors(Sink *sink, const C266Slice *slice, const C266Cu *cu, C266Neighbours near)
{
    const C266InterInfo *inter = &cu->inter;
    bool bi = c266_motion_is_bi(&inter->motion), any_difference = false;

    if (slice->sh->sh_slice_type == C266_SLICE_B) {
        if (c266_bi_prediction_allowed(cu))
            put_bin(sink, C266_CTX_INTER_PRED_IDC + c266_inter_pred_idc_ctx(cu), bi);
        if (!bi)
            put_bin(sink, C266_CTX_INTER_PRED_IDC + C266_LIST_CHOICE_CTX, inter->motion.ref_idx[0] < 0);
    }
    put_affine_type(sink, slice->sps, cu, near);
    for (int list = 0; list < 2; list++) {
        if (inter->motion.ref_idx[list] < 0)
            continue;
        put_ref_idx(sink, inter->motion.ref_idx[list], slice->ref_count[list] - 1);
        any_difference |= put_differences(sink, cu, list);
        put_bin(sink, C266_CTX_MVP_FLAG, inter->mvp_idx[list]);
    }
    if (any_difference && inter->affine_points && slice->sps->sps_affine_amvr_enabled_flag)
        put_affine_precision(sink, inter->amvr_shift);
    else if (any_difference && !inter->affine_points && slice->sps->sps_amvr_enabled_flag)
        put_vector_precision(sink, inter->amvr_shift);
}

/* Of an inter or block copy unit, up to its transform tree. */
C266_INLINE void put_motion(Sink *sink, const C266Slice *slice, const C266Cu *cu, C266Neighbours near)
{
    if (!cu->skip)
        put_bin(sink, C266_CTX_GENERAL_MERGE_FLAG, cu->inter.merge_type != C266_MERGE_NONE);
    if (cu->inter.merge_type != C266_MERGE_NONE) {
        put_merge_data(sink, slice, cu, near);
    } else {
        if (cu->pred_mode == C266_MODE_IBC)
            put_block_vector(sink, slice->sps, &cu->inter);
        else
            put_motion_vectors(sink, slice, cu, near);
        put_bin(sink, C266_CTX_CU_CODED_FLAG, cu->tu_count > 0);
    }
    if (cu->tu_count > 0 && c266_act_allowed(slice->sps, cu))
        put_bin(sink, C266_CTX_CU_ACT_ENABLED_FLAG, cu->act);
}
