/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The values that follow from the syntax elements of the SPS, the picture header and the slice header. */
#include "syntax/headers/slice_header.h"

/* The table is a line through the coded points, with slope 1 outside them. */
static bool derive_chroma_qp_table(const C266QpTableSyntax *syntax, int qp_bd_offset, int8_t *entries)
{
    int8_t *table = entries + C266_MAX_QP_BD_OFFSET;
    int in = syntax->sps_qp_table_start_minus26 + 26, out = in;

    for (int qp = -qp_bd_offset; qp <= in; qp++)
        table[qp] = (int8_t)qp;
    for (int point = 0; point <= syntax->sps_num_points_in_qp_table_minus1; point++) {
        int run = syntax->sps_delta_qp_in_val_minus1[point] + 1;
        int rise = (run - 1) ^ syntax->sps_delta_qp_diff_val[point];

        if (in + run > C266_MAX_QP || out + rise > C266_MAX_QP)
            return false;
        for (int step = 1; step <= run; step++)
            table[in + step] = (int8_t)(out + (rise * step + run / 2) / run);
        in += run;
        out += rise;
    }
    for (int qp = in + 1; qp <= C266_MAX_QP; qp++)
        table[qp] = (int8_t)MIN(out + qp - in, C266_MAX_QP);
    return true;
}

bool c266_sps_derive(C266Sps *sps, GError **error)
{
    sps->log2_ctu_size = sps->sps_log2_ctu_size_minus5 + 5;
    sps->log2_min_cb_size = sps->sps_log2_min_luma_coding_block_size_minus2 + 2;
    sps->log2_max_tb_size = sps->sps_max_luma_transform_size_64_flag ? 6 : 5;
    sps->log2_max_ts_size = sps->sps_log2_transform_skip_max_size_minus2 + 2;
    sps->bit_depth = sps->sps_bitdepth_minus8 + 8;
    sps->qp_bd_offset = 6 * sps->sps_bitdepth_minus8;
    sps->min_qp_prime_ts = 4 + 6 * sps->sps_min_qp_prime_ts;
    sps->chroma_shift_y = sps->sps_chroma_format_idc == C266_CHROMA_420;
    sps->chroma_shift_x = sps->chroma_shift_y || sps->sps_chroma_format_idc == C266_CHROMA_422;
    sps->log2_max_poc_lsb = sps->sps_log2_max_pic_order_cnt_lsb_minus4 + 4;
    sps->log2_parallel_merge_level = sps->sps_log2_parallel_merge_level_minus2 + 2;
    sps->max_num_merge_cand = 6 - sps->sps_six_minus_max_num_merge_cand;
    sps->max_num_gpm_merge_cand =
        sps->sps_gpm_enabled_flag ? sps->max_num_merge_cand - sps->sps_max_num_merge_cand_minus_max_num_gpm_cand : 0;
    sps->max_num_ibc_merge_cand = sps->sps_ibc_enabled_flag ? 6 - sps->sps_six_minus_max_num_ibc_merge_cand : 0;
    for (int i = 0; sps->sps_ladf_enabled_flag && i <= sps->sps_num_ladf_intervals_minus2; i++)
        sps->ladf_lower_bounds[i + 1] = sps->ladf_lower_bounds[i] + sps->sps_ladf_delta_threshold_minus1[i] + 1;
    if (sps->sps_num_subpics_minus1 == 0) {
        C266Subpicture *whole = &sps->subpictures[0];

        whole->ctus = (C266Rect){0, 0, c266_ceil_shift(sps->sps_pic_width_max_in_luma_samples, sps->log2_ctu_size),
                                 c266_ceil_shift(sps->sps_pic_height_max_in_luma_samples, sps->log2_ctu_size)};
        whole->sps_subpic_treated_as_pic_flag = true;
    }
    for (int i = 0; i < 3 && sps->sps_chroma_format_idc != C266_CHROMA_400; i++) {
        bool shared = sps->sps_same_qp_table_for_chroma_flag || (i == 2 && !sps->sps_joint_cbcr_enabled_flag);

        if (!derive_chroma_qp_table(&sps->qp_table_syntax[shared ? 0 : i], sps->qp_bd_offset, sps->chroma_qp_tables[i]))
            return c266_fail(error, CRISP266_ERROR_DAMAGED, "damaged SPS: a chroma QP table goes past 63");
    }
    return true;
}

void c266_picture_header_init(C266PictureHeader *ph, const C266Sps *sps, const C266Pps *pps)
{
    *ph = (C266PictureHeader){
        .ph_intra_slice_allowed_flag = true,
        .ph_pic_parameter_set_id = pps->pps_pic_parameter_set_id,
        .ph_pic_output_flag = true,
        .virtual_boundaries = sps->virtual_boundaries,
        .ph_mvd_l1_zero_flag = true,
        .ph_bdof_disabled_flag = sps->sps_bdof_control_present_in_ph_flag || !sps->sps_bdof_enabled_flag,
        .ph_dmvr_disabled_flag = sps->sps_dmvr_control_present_in_ph_flag || !sps->sps_dmvr_enabled_flag,
        .ph_prof_disabled_flag = !sps->sps_affine_prof_enabled_flag,
        .ph_collocated_from_l0_flag = true,
        .deblocking = pps->deblocking,
    };
    memcpy(ph->partition, sps->partition, sizeof ph->partition);
}

void c266_picture_header_derive(C266PictureHeader *ph, const C266Sps *sps)
{
    ph->max_num_subblock_merge_cand = sps->sps_affine_enabled_flag
                                          ? 5 - sps->sps_five_minus_max_num_subblock_merge_cand
                                          : sps->sps_sbtmvp_enabled_flag && ph->ph_temporal_mvp_enabled_flag;
}

void c266_slice_header_init(C266SliceHeader *sh, const C266PictureHeader *ph)
{
    *sh = (C266SliceHeader){
        .sh_slice_type = C266_SLICE_I,
        .alf = ph->alf,
        .ref_lists = {ph->ref_lists[0], ph->ref_lists[1]},
        .sh_collocated_from_l0_flag = ph->ph_collocated_from_l0_flag,
        .sh_collocated_ref_idx = ph->ph_collocated_ref_idx,
        .weights = ph->weights,
        .sh_qp_delta = ph->ph_qp_delta,
        .sh_sao_luma_used_flag = ph->ph_sao_luma_enabled_flag,
        .sh_sao_chroma_used_flag = ph->ph_sao_chroma_enabled_flag,
        .deblocking = ph->deblocking,
    };
}

void c266_slice_header_derive(C266SliceHeader *sh, const C266Sps *sps, const C266Pps *pps, const C266PictureHeader *ph)
{
    bool intra = sh->sh_slice_type == C266_SLICE_I;

    sh->slice_qp = 26 + pps->pps_init_qp_minus26 + sh->sh_qp_delta;
    sh->chroma_qp_offset[0] = pps->pps_cb_qp_offset + sh->sh_cb_qp_offset;
    sh->chroma_qp_offset[1] = pps->pps_cr_qp_offset + sh->sh_cr_qp_offset;
    sh->chroma_qp_offset[2] = pps->pps_joint_cbcr_qp_offset_value + sh->sh_joint_cbcr_qp_offset;
    sh->dual_tree = intra && sps->sps_qtbtt_dual_tree_intra_flag;
    sh->partition[0] = ph->partition[intra ? C266_PARTITION_INTRA_LUMA : C266_PARTITION_INTER];
    sh->partition[1] = sh->dual_tree ? ph->partition[C266_PARTITION_INTRA_CHROMA] : sh->partition[0];
    sh->cu_qp_delta_subdiv = intra ? ph->ph_cu_qp_delta_subdiv_intra_slice : ph->ph_cu_qp_delta_subdiv_inter_slice;
    sh->cu_chroma_qp_offset_subdiv =
        intra ? ph->ph_cu_chroma_qp_offset_subdiv_intra_slice : ph->ph_cu_chroma_qp_offset_subdiv_inter_slice;
    sh->weighted =
        !intra && (sh->sh_slice_type == C266_SLICE_P ? pps->pps_weighted_pred_flag : pps->pps_weighted_bipred_flag);
}
