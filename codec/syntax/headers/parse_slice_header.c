/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/parse.h"
#include "syntax/headers/weights.h"

static int count_addresses(const C266Sps *sps, const C266Pps *pps, int subpicture_id)
{
    int subpicture = c266_subpicture_of_id(sps, pps, subpicture_id), count = 0;

    if (!pps->pps_rect_slice_flag)
        return pps->tile_count;
    for (int i = 0; i <= pps->pps_num_slices_in_pic_minus1; i++)
        count += pps->slices[i].subpicture == subpicture;
    return count;
}

static void parse_address(C266SliceHeader *sh, C266BitReader *reader, const C266Sps *sps, const C266Pps *pps)
{
    if (sps->sps_subpic_info_present_flag)
        sh->sh_subpic_id = (int)c266_get_bits(reader, sps->sps_subpic_id_len_minus1 + 1);
    sh->sh_slice_address =
        (int)c266_get_bits(reader, c266_ceil_log2((uint32_t)count_addresses(sps, pps, sh->sh_subpic_id)));
    c266_skip_bits(reader, (size_t)sps->extra_sh_bits);
    if (!pps->pps_rect_slice_flag && pps->tile_count - sh->sh_slice_address > 1)
        sh->sh_num_tiles_in_slice_minus1 = c266_get_ue(reader, pps->tile_count - 1, "sh_num_tiles_in_slice_minus1");
}

static void parse_active_counts(C266SliceHeader *sh, C266BitReader *reader, const C266Pps *pps)
{
    int lists = sh->sh_slice_type == C266_SLICE_B ? 2 : 1;
    bool has_choice = sh->ref_lists[0].num_ref_entries > 1 || sh->ref_lists[lists - 1].num_ref_entries > 1;
    bool overridden = has_choice && c266_get_flag(reader);

    for (int list = 0; list < lists; list++) {
        int entries = sh->ref_lists[list].num_ref_entries;

        c266_require(reader, entries > 0, "the empty reference list of an inter slice");
        if (overridden && entries > 1)
            sh->num_ref_idx_active[list] =
                c266_get_ue(reader, MIN(entries - 1, 14), "sh_num_ref_idx_active_minus1") + 1;
        else
            sh->num_ref_idx_active[list] = MIN(entries, pps->pps_num_ref_idx_default_active_minus1[list] + 1);
    }
}

static void parse_collocated(C266SliceHeader *sh, C266BitReader *reader, const C266Pps *pps)
{
    if (sh->sh_slice_type == C266_SLICE_P)
        sh->sh_collocated_from_l0_flag = true;
    else if (!pps->pps_rpl_info_in_ph_flag)
        sh->sh_collocated_from_l0_flag = c266_get_flag(reader);

    int count = sh->num_ref_idx_active[!sh->sh_collocated_from_l0_flag];
    if (!pps->pps_rpl_info_in_ph_flag && count > 1)
        sh->sh_collocated_ref_idx = c266_get_ue(reader, count - 1, "sh_collocated_ref_idx");
    c266_require(reader, sh->sh_collocated_ref_idx < count, "ph_collocated_ref_idx");
}

static void parse_inter(C266SliceHeader *sh, C266BitReader *reader, const C266ActiveSets *sets,
                        const C266PictureHeader *ph)
{
    const C266Pps *pps = sets->pps;
    bool weighted = sh->sh_slice_type == C266_SLICE_P ? pps->pps_weighted_pred_flag : pps->pps_weighted_bipred_flag;

    parse_active_counts(sh, reader, pps);
    sh->sh_cabac_init_flag = pps->pps_cabac_init_present_flag && c266_get_flag(reader);
    if (ph->ph_temporal_mvp_enabled_flag)
        parse_collocated(sh, reader, pps);
    if (weighted && !pps->pps_wp_info_in_ph_flag)
        c266_parse_weights(&sh->weights, reader, sets, sh->ref_lists, sh->num_ref_idx_active);
}

static int get_chroma_qp_offset(C266BitReader *reader, int pps_offset)
{
    return c266_get_se(reader, MAX(-12, -12 - pps_offset), MIN(12, 12 - pps_offset), "a chroma QP offset");
}

static void parse_qp(C266SliceHeader *sh, C266BitReader *reader, const C266Sps *sps, const C266Pps *pps)
{
    int base_qp = 26 + pps->pps_init_qp_minus26;

    if (!pps->pps_qp_delta_info_in_ph_flag)
        sh->sh_qp_delta = c266_get_se(reader, -sps->qp_bd_offset - base_qp, C266_MAX_QP - base_qp, "sh_qp_delta");
    if (pps->pps_slice_chroma_qp_offsets_present_flag) {
        sh->sh_cb_qp_offset = get_chroma_qp_offset(reader, pps->pps_cb_qp_offset);
        sh->sh_cr_qp_offset = get_chroma_qp_offset(reader, pps->pps_cr_qp_offset);
        if (sps->sps_joint_cbcr_enabled_flag)
            sh->sh_joint_cbcr_qp_offset = get_chroma_qp_offset(reader, pps->pps_joint_cbcr_qp_offset_value);
    }
    sh->sh_cu_chroma_qp_offset_enabled_flag = pps->pps_cu_chroma_qp_offset_list_enabled_flag && c266_get_flag(reader);
}

static void parse_loop_filters(C266SliceHeader *sh, C266BitReader *reader, const C266Sps *sps, const C266Pps *pps)
{
    if (sps->sps_sao_enabled_flag && !pps->pps_sao_info_in_ph_flag) {
        sh->sh_sao_luma_used_flag = c266_get_flag(reader);
        sh->sh_sao_chroma_used_flag = sps->sps_chroma_format_idc != C266_CHROMA_400 && c266_get_flag(reader);
    }
    sh->sh_deblocking_params_present_flag =
        pps->pps_deblocking_filter_override_enabled_flag && !pps->pps_dbf_info_in_ph_flag && c266_get_flag(reader);
    if (sh->sh_deblocking_params_present_flag)
        c266_parse_deblocking_override(&sh->deblocking, reader, pps);
}

static void parse_residual_coding(C266SliceHeader *sh, C266BitReader *reader, const C266Sps *sps)
{
    sh->sh_dep_quant_used_flag = sps->sps_dep_quant_enabled_flag && c266_get_flag(reader);
    sh->sh_sign_data_hiding_used_flag =
        sps->sps_sign_data_hiding_enabled_flag && !sh->sh_dep_quant_used_flag && c266_get_flag(reader);
    if (sps->sps_transform_skip_enabled_flag && !sh->sh_dep_quant_used_flag && !sh->sh_sign_data_hiding_used_flag)
        sh->sh_ts_residual_coding_disabled_flag = c266_get_flag(reader);
}

/* Each substream starts where the one before ends, so the offsets are not needed. */
static void skip_entry_points(const C266SliceHeader *sh, C266BitReader *reader, const C266Sps *sps, const C266Pps *pps)
{
    size_t count = 0;

    if (pps->tile_count == 1 && !sps->sps_entropy_coding_sync_enabled_flag)
        return;
    for (int i = 1; i < sh->ctu_count; i++) {
        int column = sh->ctus[i] % pps->ctu_columns, row = sh->ctus[i] / pps->ctu_columns;

        count += c266_starts_tile(&pps->tile_columns, column) &&
                 (sps->sps_entropy_coding_sync_enabled_flag || c266_starts_tile(&pps->tile_rows, row));
    }
    if (count > 0)
        c266_skip_bits(reader, count * ((size_t)c266_get_ue(reader, 31, "sh_entry_offset_len_minus1") + 1));
}

bool c266_parse_slice_header(C266SliceHeader *sh, C266BitReader *reader, const C266ActiveSets *sets,
                             const C266PictureHeader *ph, C266NalType type, bool carries_picture_header, GError **error)
{
    const C266Sps *sps = sets->sps;
    const C266Pps *pps = sets->pps;

    c266_slice_header_init(sh, ph);
    sh->sh_picture_header_in_slice_header_flag = carries_picture_header;
    parse_address(sh, reader, sps, pps);
    if (!c266_bit_reader_check(reader, "slice header", error) || !c266_slice_header_locate(sh, sps, pps, error))
        return false;
    if (ph->ph_inter_slice_allowed_flag)
        sh->sh_slice_type = (C266SliceType)c266_get_ue(
            reader, ph->ph_intra_slice_allowed_flag ? C266_SLICE_I : C266_SLICE_P, "sh_slice_type");
    sh->sh_no_output_of_prior_pics_flag = c266_nal_is_random_access(type) && c266_get_flag(reader);
    if (sps->sps_alf_enabled_flag && !pps->pps_alf_info_in_ph_flag)
        c266_parse_alf_params(&sh->alf, reader, sets);
    sh->sh_lmcs_used_flag = ph->ph_lmcs_enabled_flag && (carries_picture_header || c266_get_flag(reader));
    sh->sh_explicit_scaling_list_used_flag =
        ph->ph_explicit_scaling_list_enabled_flag && (carries_picture_header || c266_get_flag(reader));
    if (!pps->pps_rpl_info_in_ph_flag && (!c266_nal_is_idr(type) || sps->sps_idr_rpl_present_flag))
        c266_parse_ref_lists(sh->ref_lists, reader, sets);
    if (sh->sh_slice_type != C266_SLICE_I)
        parse_inter(sh, reader, sets, ph);
    parse_qp(sh, reader, sps, pps);
    parse_loop_filters(sh, reader, sps, pps);
    parse_residual_coding(sh, reader, sps);
    if (pps->pps_slice_header_extension_present_flag)
        c266_skip_header_extension(reader);
    if (sps->sps_entry_point_offsets_present_flag)
        skip_entry_points(sh, reader, sps, pps);
    c266_get_trailing_bits(reader);
    c266_slice_header_derive(sh, sps, pps, ph);
    return c266_bit_reader_check(reader, "slice header", error);
}
