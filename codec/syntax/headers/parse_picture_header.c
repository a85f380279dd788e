/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/parse.h"
#include "syntax/headers/weights.h"

static void parse_kind(C266PictureHeader *ph, C266BitReader *reader)
{
    ph->ph_gdr_or_irap_pic_flag = c266_get_flag(reader);
    ph->ph_non_ref_pic_flag = c266_get_flag(reader);
    ph->ph_gdr_pic_flag = ph->ph_gdr_or_irap_pic_flag && c266_get_flag(reader);
    ph->ph_inter_slice_allowed_flag = c266_get_flag(reader);
    ph->ph_intra_slice_allowed_flag = !ph->ph_inter_slice_allowed_flag || c266_get_flag(reader);
    ph->ph_pic_parameter_set_id = c266_get_ue(reader, 63, "ph_pic_parameter_set_id");
}

int c266_peek_picture_header_pps(C266BitReader reader)
{
    C266PictureHeader ph;

    parse_kind(&ph, &reader);
    return c266_bit_reader_check(&reader, "picture header", NULL) ? ph.ph_pic_parameter_set_id : -1;
}

static void parse_picture_order(C266PictureHeader *ph, C266BitReader *reader, const C266Sps *sps)
{
    ph->ph_pic_order_cnt_lsb = (int)c266_get_bits(reader, sps->log2_max_poc_lsb);
    if (ph->ph_gdr_pic_flag)
        ph->ph_recovery_poc_cnt = c266_get_ue(reader, 1 << sps->log2_max_poc_lsb, "ph_recovery_poc_cnt");
    c266_skip_bits(reader, (size_t)sps->extra_ph_bits);
    ph->ph_poc_msb_cycle_present_flag = sps->sps_poc_msb_cycle_flag && c266_get_flag(reader);
    if (ph->ph_poc_msb_cycle_present_flag)
        ph->ph_poc_msb_cycle_val = c266_get_bits(reader, sps->sps_poc_msb_cycle_len_minus1 + 1);
}

static void parse_luma_mapping(C266PictureHeader *ph, C266BitReader *reader, const C266ActiveSets *sets)
{
    ph->ph_lmcs_aps_id = (int)c266_get_bits(reader, 2);
    ph->ph_chroma_residual_scale_flag = sets->sps->sps_chroma_format_idc != C266_CHROMA_400 && c266_get_flag(reader);
    ph->lmcs = &sets->aps->sets[C266_APS_LMCS][ph->ph_lmcs_aps_id].lmcs;
    c266_require(reader, sets->aps->present[C266_APS_LMCS][ph->ph_lmcs_aps_id], "the reference to an LMCS APS");
}

static void parse_adaptation(C266PictureHeader *ph, C266BitReader *reader, const C266ActiveSets *sets)
{
    if (sets->sps->sps_alf_enabled_flag && sets->pps->pps_alf_info_in_ph_flag)
        c266_parse_alf_params(&ph->alf, reader, sets);
    ph->ph_lmcs_enabled_flag = sets->sps->sps_lmcs_enabled_flag && c266_get_flag(reader);
    if (ph->ph_lmcs_enabled_flag)
        parse_luma_mapping(ph, reader, sets);
    ph->ph_explicit_scaling_list_enabled_flag =
        sets->sps->sps_explicit_scaling_list_enabled_flag && c266_get_flag(reader);
    if (ph->ph_explicit_scaling_list_enabled_flag) {
        ph->ph_scaling_list_aps_id = (int)c266_get_bits(reader, 3);
        ph->scaling = &sets->aps->sets[C266_APS_SCALING][ph->ph_scaling_list_aps_id].scaling;
        c266_require(reader, sets->aps->present[C266_APS_SCALING][ph->ph_scaling_list_aps_id],
                     "the reference to a scaling list APS");
    }
}

static int get_subdivision(C266BitReader *reader, const C266Sps *sps, C266PartitionLimits limits)
{
    return c266_get_ue(reader, 2 * (sps->log2_ctu_size - limits.log2_min_qt_size + limits.max_mtt_depth),
                       "the size of quantisation groups");
}

static void parse_intra_slice_tools(C266PictureHeader *ph, C266BitReader *reader, const C266Sps *sps,
                                    const C266Pps *pps)
{
    C266PartitionLimits *luma = &ph->partition[C266_PARTITION_INTRA_LUMA];

    if (ph->ph_partition_constraints_override_flag) {
        c266_parse_partition_limits(luma, reader, sps);
        if (sps->sps_qtbtt_dual_tree_intra_flag)
            c266_parse_partition_limits(&ph->partition[C266_PARTITION_INTRA_CHROMA], reader, sps);
    }
    if (pps->pps_cu_qp_delta_enabled_flag)
        ph->ph_cu_qp_delta_subdiv_intra_slice = get_subdivision(reader, sps, *luma);
    if (pps->pps_cu_chroma_qp_offset_list_enabled_flag)
        ph->ph_cu_chroma_qp_offset_subdiv_intra_slice = get_subdivision(reader, sps, *luma);
}

static void parse_collocated(C266PictureHeader *ph, C266BitReader *reader)
{
    if (ph->ref_lists[1].num_ref_entries > 0)
        ph->ph_collocated_from_l0_flag = c266_get_flag(reader);

    int entries = ph->ref_lists[!ph->ph_collocated_from_l0_flag].num_ref_entries;
    if (entries > 1)
        ph->ph_collocated_ref_idx = c266_get_ue(reader, entries - 1, "ph_collocated_ref_idx");
}

static void parse_inter_slice_tools(C266PictureHeader *ph, C266BitReader *reader, const C266ActiveSets *sets)
{
    const C266Sps *sps = sets->sps;
    const C266Pps *pps = sets->pps;
    C266PartitionLimits *limits = &ph->partition[C266_PARTITION_INTER];

    if (ph->ph_partition_constraints_override_flag)
        c266_parse_partition_limits(limits, reader, sps);
    if (pps->pps_cu_qp_delta_enabled_flag)
        ph->ph_cu_qp_delta_subdiv_inter_slice = get_subdivision(reader, sps, *limits);
    if (pps->pps_cu_chroma_qp_offset_list_enabled_flag)
        ph->ph_cu_chroma_qp_offset_subdiv_inter_slice = get_subdivision(reader, sps, *limits);
    ph->ph_temporal_mvp_enabled_flag = sps->sps_temporal_mvp_enabled_flag && c266_get_flag(reader);
    if (ph->ph_temporal_mvp_enabled_flag && pps->pps_rpl_info_in_ph_flag)
        parse_collocated(ph, reader);
    ph->ph_mmvd_fullpel_only_flag = sps->sps_mmvd_fullpel_only_enabled_flag && c266_get_flag(reader);
    if (!pps->pps_rpl_info_in_ph_flag || ph->ref_lists[1].num_ref_entries > 0) {
        ph->ph_mvd_l1_zero_flag = c266_get_flag(reader);
        if (sps->sps_bdof_control_present_in_ph_flag)
            ph->ph_bdof_disabled_flag = c266_get_flag(reader);
        if (sps->sps_dmvr_control_present_in_ph_flag)
            ph->ph_dmvr_disabled_flag = c266_get_flag(reader);
    }
    if (sps->sps_prof_control_present_in_ph_flag)
        ph->ph_prof_disabled_flag = c266_get_flag(reader);
    if (pps->pps_wp_info_in_ph_flag)
        c266_parse_weights(&ph->weights, reader, sets, ph->ref_lists,
                           (int[]){ph->ref_lists[0].num_ref_entries, ph->ref_lists[1].num_ref_entries});
}

static void parse_loop_filters(C266PictureHeader *ph, C266BitReader *reader, const C266Sps *sps, const C266Pps *pps)
{
    if (sps->sps_sao_enabled_flag && pps->pps_sao_info_in_ph_flag) {
        ph->ph_sao_luma_enabled_flag = c266_get_flag(reader);
        ph->ph_sao_chroma_enabled_flag = sps->sps_chroma_format_idc != C266_CHROMA_400 && c266_get_flag(reader);
    }
    ph->ph_deblocking_params_present_flag = pps->pps_dbf_info_in_ph_flag && c266_get_flag(reader);
    if (ph->ph_deblocking_params_present_flag)
        c266_parse_deblocking_override(&ph->deblocking, reader, pps);
}

bool c266_parse_picture_header(C266PictureHeader *ph, C266BitReader *reader, const C266ActiveSets *sets, GError **error)
{
    const C266Sps *sps = sets->sps;
    const C266Pps *pps = sets->pps;
    int base_qp = 26 + pps->pps_init_qp_minus26;

    c266_picture_header_init(ph, sps, pps);
    parse_kind(ph, reader);
    parse_picture_order(ph, reader, sps);
    parse_adaptation(ph, reader, sets);
    ph->ph_virtual_boundaries_present_flag =
        sps->sps_virtual_boundaries_enabled_flag && !sps->sps_virtual_boundaries_present_flag && c266_get_flag(reader);
    if (ph->ph_virtual_boundaries_present_flag)
        c266_parse_virtual_boundaries(&ph->virtual_boundaries, reader, pps->pps_pic_width_in_luma_samples,
                                      pps->pps_pic_height_in_luma_samples);
    if (pps->pps_output_flag_present_flag && !ph->ph_non_ref_pic_flag)
        ph->ph_pic_output_flag = c266_get_flag(reader);
    if (pps->pps_rpl_info_in_ph_flag)
        c266_parse_ref_lists(ph->ref_lists, reader, sets);
    ph->ph_partition_constraints_override_flag =
        sps->sps_partition_constraints_override_enabled_flag && c266_get_flag(reader);
    if (ph->ph_intra_slice_allowed_flag)
        parse_intra_slice_tools(ph, reader, sps, pps);
    if (ph->ph_inter_slice_allowed_flag)
        parse_inter_slice_tools(ph, reader, sets);
    if (pps->pps_qp_delta_info_in_ph_flag)
        ph->ph_qp_delta = c266_get_se(reader, -sps->qp_bd_offset - base_qp, C266_MAX_QP - base_qp, "ph_qp_delta");
    ph->ph_joint_cbcr_sign_flag = sps->sps_joint_cbcr_enabled_flag && c266_get_flag(reader);
    parse_loop_filters(ph, reader, sps, pps);
    if (pps->pps_picture_header_extension_present_flag)
        c266_skip_header_extension(reader);
    c266_picture_header_derive(ph, sps);
    return c266_bit_reader_check(reader, "picture header", error);
}
