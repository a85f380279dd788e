/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The motion syntax of inter and block copy units. */
#include "decoder/parse/state.h"

enum {
    GPM_PARTITIONS = 64,
    MMVD_DISTANCES = 8
};

static uint8_t read_merge_idx(C266SliceParser *parser, int candidates)
{
    return (uint8_t)c266_read_index(parser, C266_CTX_MERGE_IDX, candidates - 1);
}

static C266MergeType read_merge_type(C266SliceParser *parser, const C266Cu *cu, C266Neighbours near)
{
    const C266Sps *sps = parser->sps;
    int shorter = MIN(cu->width, cu->height), longer = MAX(cu->width, cu->height);

    if (parser->slice->ph->max_num_subblock_merge_cand > 0 && shorter >= 8 &&
        c266_read_flag(parser, C266_CTX_MERGE_SUBBLOCK_FLAG + c266_affine_ctx(near)))
        return C266_MERGE_SUBBLOCK;

    bool ciip = sps->sps_ciip_enabled_flag & !cu->skip & (longer < 128) & (shorter * longer >= 64);
    bool gpm = sps->sps_gpm_enabled_flag & (parser->sh->sh_slice_type == C266_SLICE_B) & (shorter >= 8) &
               (longer < 128) & (longer < 8 * shorter);

    if (!(ciip | gpm) || c266_read_flag(parser, C266_CTX_REGULAR_MERGE_FLAG + !cu->skip))
        return sps->sps_mmvd_enabled_flag && c266_read_flag(parser, C266_CTX_MMVD_MERGE_FLAG) ? C266_MERGE_MMVD
                                                                                              : C266_MERGE_REGULAR;
    return !gpm || (ciip && c266_read_flag(parser, C266_CTX_CIIP_FLAG)) ? C266_MERGE_CIIP : C266_MERGE_GPM;
}

static void parse_merge_data(C266SliceParser *parser, C266Cu *cu, C266Neighbours near)
{
    const C266Sps *sps = parser->sps;
    C266InterInfo *inter = &cu->inter;

    inter->merge_type = (uint8_t)read_merge_type(parser, cu, near);
    if (inter->merge_type == C266_MERGE_SUBBLOCK) {
        inter->merge_idx[0] = (uint8_t)c266_read_index(parser, C266_CTX_MERGE_SUBBLOCK_IDX,
                                                       parser->slice->ph->max_num_subblock_merge_cand - 1);
    } else if (inter->merge_type == C266_MERGE_MMVD) {
        inter->merge_idx[0] = sps->max_num_merge_cand > 1 && c266_read_flag(parser, C266_CTX_MMVD_CAND_FLAG);
        inter->mmvd_distance_idx = (uint8_t)c266_read_index(parser, C266_CTX_MMVD_DISTANCE_IDX, MMVD_DISTANCES - 1);
        inter->mmvd_direction_idx = (uint8_t)c266_read_bits(parser, 2);
    } else if (inter->merge_type == C266_MERGE_GPM) {
        inter->gpm_partition_idx = (uint8_t)c266_read_truncated_binary(parser, GPM_PARTITIONS);
        inter->merge_idx[0] = read_merge_idx(parser, sps->max_num_gpm_merge_cand);
        inter->merge_idx[1] = read_merge_idx(parser, sps->max_num_gpm_merge_cand - 1);
    } else {
        inter->merge_idx[0] = read_merge_idx(parser, sps->max_num_merge_cand);
    }
}

static int read_mvd_component(C266SliceParser *parser, int magnitude)
{
    if (magnitude == 0)
        return 0;
    if (magnitude > 1)
        magnitude += c266_read_exp_golomb(parser, 1);
    return c266_read_bits(parser, 1) ? -magnitude : magnitude;
}

/* Returns whether the difference is not zero. */
static bool parse_mvd(C266SliceParser *parser, C266Mv *mvd)
{
    int x = c266_read_flag(parser, C266_CTX_ABS_MVD_GREATER0_FLAG);
    int y = c266_read_flag(parser, C266_CTX_ABS_MVD_GREATER0_FLAG);

    x += x && c266_read_flag(parser, C266_CTX_ABS_MVD_GREATER1_FLAG);
    y += y && c266_read_flag(parser, C266_CTX_ABS_MVD_GREATER1_FLAG);
    mvd->x = read_mvd_component(parser, x);
    mvd->y = read_mvd_component(parser, y);
    return x | y;
}

/* A bit for each list that is used. */
static unsigned read_inter_pred_idc(C266SliceParser *parser, const C266Cu *cu)
{
    if (parser->sh->sh_slice_type != C266_SLICE_B)
        return 1;
    if (c266_bi_prediction_allowed(cu) && c266_read_flag(parser, C266_CTX_INTER_PRED_IDC + c266_inter_pred_idc_ctx(cu)))
        return 3;
    return 1U + c266_read_flag(parser, C266_CTX_INTER_PRED_IDC + C266_LIST_CHOICE_CTX);
}

static int read_ref_idx(C266SliceParser *parser, int count)
{
    if (count < 2 || !c266_read_flag(parser, C266_CTX_REF_IDX))
        return 0;
    return 1 + c266_read_index(parser, C266_CTX_REF_IDX + 1, count - 2);
}

static int read_affine_points(C266SliceParser *parser, const C266Cu *cu, C266Neighbours near)
{
    if (!parser->sps->sps_affine_enabled_flag || MIN(cu->width, cu->height) < 16 ||
        !c266_read_flag(parser, C266_CTX_INTER_AFFINE_FLAG + c266_affine_ctx(near)))
        return 0;
    return 2 + (parser->sps->sps_6param_affine_enabled_flag && c266_read_flag(parser, C266_CTX_CU_AFFINE_TYPE_FLAG));
}

/* Returns whether any difference is not zero. */
static bool parse_list(C266SliceParser *parser, C266InterInfo *inter, int list, bool with_mvd)
{
    const C266Slice *slice = parser->slice;
    bool moved = false;

    inter->motion.ref_idx[list] =
        (int8_t)(inter->symmetric_mvd ? slice->symmetric_ref_idx[list] : read_ref_idx(parser, slice->ref_count[list]));
    for (int point = 0; with_mvd && point < MAX(inter->affine_points, 1); point++)
        moved |= parse_mvd(parser, &inter->mvd[list][point]);
    inter->mvp_idx[list] = c266_read_flag(parser, C266_CTX_MVP_FLAG);
    return moved;
}

static int read_whole_sample_shift(C266SliceParser *parser)
{
    return c266_read_flag(parser, C266_CTX_AMVR_PRECISION_IDX + 1) ? C266_AMVR_FOUR : C266_AMVR_WHOLE;
}

static int read_amvr_shift(C266SliceParser *parser, bool affine)
{
    bool enabled = affine ? parser->sps->sps_affine_amvr_enabled_flag : parser->sps->sps_amvr_enabled_flag;

    if (!enabled || !c266_read_flag(parser, C266_CTX_AMVR_FLAG + affine))
        return C266_AMVR_QUARTER;
    if (affine)
        return c266_read_flag(parser, C266_CTX_AMVR_PRECISION_IDX + 2) ? C266_AMVR_WHOLE : C266_AMVR_SIXTEENTH;
    return c266_read_flag(parser, C266_CTX_AMVR_PRECISION_IDX) ? read_whole_sample_shift(parser) : C266_AMVR_HALF;
}

static int read_bcw_idx(C266SliceParser *parser, const C266Cu *cu)
{
    if (!parser->sps->sps_bcw_enabled_flag || cu->width * cu->height < 256)
        return 0;
    for (int list = 0; parser->sh->weighted && list < 2; list++) {
        const C266Weight *weight = &parser->sh->weights.entries[list][cu->inter.motion.ref_idx[list]];

        if (weight->luma_weight_flag || weight->chroma_weight_flag)
            return 0;
    }
    return c266_read_index(parser, C266_CTX_BCW_IDX, parser->slice->no_backward_prediction ? 4 : 2);
}

static void parse_vectors(C266SliceParser *parser, C266Cu *cu, C266Neighbours near)
{
    const C266Slice *slice = parser->slice;
    C266InterInfo *inter = &cu->inter;
    unsigned lists = read_inter_pred_idc(parser, cu);
    bool both = lists == 3, second_is_zero = both && slice->ph->ph_mvd_l1_zero_flag, moved = false;

    inter->affine_points = (uint8_t)read_affine_points(parser, cu, near);
    inter->symmetric_mvd = parser->sps->sps_smvd_enabled_flag && both && !second_is_zero && !inter->affine_points &&
                           slice->symmetric_ref_idx[0] >= 0 && slice->symmetric_ref_idx[1] >= 0 &&
                           c266_read_flag(parser, C266_CTX_SYM_MVD_FLAG);
    inter->motion.ref_idx[0] = inter->motion.ref_idx[1] = -1;
    if (lists & 1)
        moved = parse_list(parser, inter, 0, true);
    if (lists & 2)
        moved |= parse_list(parser, inter, 1, !second_is_zero && !inter->symmetric_mvd);
    inter->amvr_shift = (uint8_t)(moved ? read_amvr_shift(parser, inter->affine_points) : C266_AMVR_QUARTER);
    inter->motion.half_sample_filter = inter->amvr_shift == C266_AMVR_HALF;
    if (both)
        inter->motion.bcw_idx = (uint8_t)read_bcw_idx(parser, cu);
}

static void parse_block_vector(C266SliceParser *parser, C266InterInfo *inter, bool merged)
{
    const C266Sps *sps = parser->sps;

    inter->motion.ref_idx[1] = -1;
    if (merged) {
        inter->merge_type = C266_MERGE_REGULAR;
        inter->merge_idx[0] = read_merge_idx(parser, sps->max_num_ibc_merge_cand);
        return;
    }

    bool moved = parse_mvd(parser, &inter->mvd[0][0]);
    inter->mvp_idx[0] = sps->max_num_ibc_merge_cand > 1 && c266_read_flag(parser, C266_CTX_MVP_FLAG);
    inter->amvr_shift =
        (uint8_t)(moved && sps->sps_amvr_enabled_flag ? read_whole_sample_shift(parser) : C266_AMVR_WHOLE);
}

void c266_parse_motion(C266SliceParser *parser, C266Cu *cu, C266Neighbours near)
{
    bool merged = cu->skip || c266_read_flag(parser, C266_CTX_GENERAL_MERGE_FLAG);

    if (cu->pred_mode == C266_MODE_IBC)
        parse_block_vector(parser, &cu->inter, merged);
    else if (merged)
        parse_merge_data(parser, cu, near);
    else
        parse_vectors(parser, cu, near);
}
