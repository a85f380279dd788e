/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/parse.h"

static bool parse_size(C266Sps *sps, C266BitReader *reader, int64_t max_pixels, GError **error)
{
    uint32_t width = c266_get_any_ue(reader), height = c266_get_any_ue(reader);

    c266_require(reader, width > 0 && height > 0, "the picture size");
    if (!c266_bit_reader_check(reader, "SPS", error))
        return false;
    if (width > CRISP266_MAX_SIDE || height > CRISP266_MAX_SIDE || (int64_t)width * height > max_pixels)
        return c266_fail(error, CRISP266_ERROR_LIMIT,
                         "a picture of %ux%u is past the limit of %d samples a side and %" G_GINT64_FORMAT " in all",
                         width, height, CRISP266_MAX_SIDE, max_pixels);
    sps->sps_pic_width_max_in_luma_samples = (int)width;
    sps->sps_pic_height_max_in_luma_samples = (int)height;
    if (c266_get_flag(reader))
        c266_parse_conformance_window(&sps->conformance_window, reader);
    return true;
}

static int get_ctu_count(C266BitReader *reader, int ctus)
{
    return (int)c266_get_bits(reader, c266_ceil_log2((uint32_t)ctus));
}

static C266Rect parse_subpicture_area(C266BitReader *reader, int columns, int rows, bool first, bool last)
{
    C266Rect area;

    area.x = first ? 0 : get_ctu_count(reader, columns);
    area.y = first ? 0 : get_ctu_count(reader, rows);
    area.width = last ? columns - area.x : get_ctu_count(reader, columns) + 1;
    area.height = last ? rows - area.y : get_ctu_count(reader, rows) + 1;
    return area;
}

static void parse_subpicture_layout(C266Sps *sps, C266BitReader *reader)
{
    int columns = c266_ceil_shift(sps->sps_pic_width_max_in_luma_samples, sps->sps_log2_ctu_size_minus5 + 5);
    int rows = c266_ceil_shift(sps->sps_pic_height_max_in_luma_samples, sps->sps_log2_ctu_size_minus5 + 5);

    sps->sps_independent_subpics_flag = c266_get_flag(reader);

    bool same_size = c266_get_flag(reader);
    for (int i = 0; i <= sps->sps_num_subpics_minus1; i++) {
        C266Subpicture *subpicture = &sps->subpictures[i];
        C266Rect area = sps->subpictures[0].ctus;

        if (same_size && i > 0) {
            area.x = i % (columns / area.width) * area.width;
            area.y = i / (columns / area.width) * area.height;
        } else {
            area = parse_subpicture_area(reader, columns, rows, i == 0, i == sps->sps_num_subpics_minus1);
        }
        if (!c266_require(reader,
                          area.width > 0 && area.height > 0 && area.x + area.width <= columns &&
                              area.y + area.height <= rows,
                          "the area of a subpicture"))
            return;
        subpicture->ctus = area;
        subpicture->sps_subpic_treated_as_pic_flag = sps->sps_independent_subpics_flag || c266_get_flag(reader);
        subpicture->sps_loop_filter_across_subpic_enabled_flag =
            !sps->sps_independent_subpics_flag && c266_get_flag(reader);
    }
}

static void parse_subpictures(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_independent_subpics_flag = true;
    sps->sps_subpic_info_present_flag = c266_get_flag(reader);
    if (!sps->sps_subpic_info_present_flag)
        return;
    sps->sps_num_subpics_minus1 = c266_get_ue(reader, C266_MAX_SLICES - 1, "sps_num_subpics_minus1");
    if (sps->sps_num_subpics_minus1 > 0)
        parse_subpicture_layout(sps, reader);
    sps->sps_subpic_id_len_minus1 = c266_get_ue(reader, 15, "sps_subpic_id_len_minus1");
    sps->sps_subpic_id_mapping_explicitly_signalled_flag = c266_get_flag(reader);
    sps->sps_subpic_id_mapping_present_flag =
        sps->sps_subpic_id_mapping_explicitly_signalled_flag && c266_get_flag(reader);
    for (int i = 0; i <= sps->sps_num_subpics_minus1 && sps->sps_subpic_id_mapping_present_flag; i++)
        sps->subpictures[i].sps_subpic_id = (uint16_t)c266_get_bits(reader, sps->sps_subpic_id_len_minus1 + 1);
}

static int count_extra_bits(C266BitReader *reader)
{
    return __builtin_popcount(c266_get_bits(reader, 8 * (int)c266_get_bits(reader, 2)));
}

static void parse_picture_order(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_log2_max_pic_order_cnt_lsb_minus4 = c266_get_u(reader, 4, 12, "sps_log2_max_pic_order_cnt_lsb_minus4");
    sps->sps_poc_msb_cycle_flag = c266_get_flag(reader);
    if (sps->sps_poc_msb_cycle_flag)
        sps->sps_poc_msb_cycle_len_minus1 =
            c266_get_ue(reader, 27 - sps->sps_log2_max_pic_order_cnt_lsb_minus4, "sps_poc_msb_cycle_len_minus1");
}

static void parse_buffer_sizes(C266Sps *sps, C266BitReader *reader)
{
    if (!sps->sps_ptl_dpb_hrd_params_present_flag) {
        /* The sizes are in the VPS. The largest ones give the same order of output. */
        sps->dpb_max_dec_pic_buffering_minus1 = sps->dpb_max_num_reorder_pics = C266_MAX_DPB_SIZE - 1;
        return;
    }
    bool each_sublayer = sps->sps_max_sublayers_minus1 > 0 && c266_get_flag(reader);

    for (int i = each_sublayer ? sps->sps_max_sublayers_minus1 : 0; i >= 0; i--) {
        sps->dpb_max_dec_pic_buffering_minus1 =
            c266_get_ue(reader, C266_MAX_DPB_SIZE - 1, "dpb_max_dec_pic_buffering_minus1");
        sps->dpb_max_num_reorder_pics = c266_get_ue(reader, C266_MAX_DPB_SIZE - 1, "dpb_max_num_reorder_pics");
        sps->dpb_max_latency_increase_plus1 = c266_get_any_ue(reader);
    }
}

static void parse_partitioning(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_log2_min_luma_coding_block_size_minus2 =
        c266_get_ue(reader, MIN(4, sps->sps_log2_ctu_size_minus5 + 3), "sps_log2_min_luma_coding_block_size_minus2");
    sps->sps_partition_constraints_override_enabled_flag = c266_get_flag(reader);
    c266_parse_partition_limits(&sps->partition[C266_PARTITION_INTRA_LUMA], reader, sps);
    sps->sps_qtbtt_dual_tree_intra_flag = sps->sps_chroma_format_idc != C266_CHROMA_400 && c266_get_flag(reader);
    if (sps->sps_qtbtt_dual_tree_intra_flag)
        c266_parse_partition_limits(&sps->partition[C266_PARTITION_INTRA_CHROMA], reader, sps);
    c266_parse_partition_limits(&sps->partition[C266_PARTITION_INTER], reader, sps);
}

static void parse_transforms(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_max_luma_transform_size_64_flag = sps->sps_log2_ctu_size_minus5 > 0 && c266_get_flag(reader);
    sps->sps_transform_skip_enabled_flag = c266_get_flag(reader);
    if (sps->sps_transform_skip_enabled_flag) {
        sps->sps_log2_transform_skip_max_size_minus2 =
            c266_get_ue(reader, 3, "sps_log2_transform_skip_max_size_minus2");
        sps->sps_bdpcm_enabled_flag = c266_get_flag(reader);
    }
    sps->sps_mts_enabled_flag = c266_get_flag(reader);
    sps->sps_explicit_mts_intra_enabled_flag = sps->sps_mts_enabled_flag && c266_get_flag(reader);
    sps->sps_explicit_mts_inter_enabled_flag = sps->sps_mts_enabled_flag && c266_get_flag(reader);
    sps->sps_lfnst_enabled_flag = c266_get_flag(reader);
}

static void parse_chroma_qp_tables(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_joint_cbcr_enabled_flag = c266_get_flag(reader);
    sps->sps_same_qp_table_for_chroma_flag = c266_get_flag(reader);

    int count = sps->sps_same_qp_table_for_chroma_flag ? 1 : 2 + sps->sps_joint_cbcr_enabled_flag;
    for (C266QpTableSyntax *table = sps->qp_table_syntax; table < sps->qp_table_syntax + count; table++) {
        table->sps_qp_table_start_minus26 =
            c266_get_se(reader, -26 - 6 * sps->sps_bitdepth_minus8, 36, "sps_qp_table_start_minus26");
        table->sps_num_points_in_qp_table_minus1 =
            c266_get_ue(reader, 36 - table->sps_qp_table_start_minus26, "sps_num_points_in_qp_table_minus1");
        for (int i = 0; i <= table->sps_num_points_in_qp_table_minus1; i++) {
            table->sps_delta_qp_in_val_minus1[i] = (uint8_t)c266_get_ue(reader, 127, "sps_delta_qp_in_val_minus1");
            table->sps_delta_qp_diff_val[i] = (uint8_t)c266_get_ue(reader, 127, "sps_delta_qp_diff_val");
        }
    }
}

static void parse_loop_filters(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_sao_enabled_flag = c266_get_flag(reader);
    sps->sps_alf_enabled_flag = c266_get_flag(reader);
    sps->sps_ccalf_enabled_flag =
        sps->sps_alf_enabled_flag && sps->sps_chroma_format_idc != C266_CHROMA_400 && c266_get_flag(reader);
    sps->sps_lmcs_enabled_flag = c266_get_flag(reader);
}

static void parse_references(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_weighted_pred_flag = c266_get_flag(reader);
    sps->sps_weighted_bipred_flag = c266_get_flag(reader);
    sps->sps_long_term_ref_pics_flag = c266_get_flag(reader);
    sps->sps_inter_layer_prediction_enabled_flag = sps->sps_video_parameter_set_id > 0 && c266_get_flag(reader);
    sps->sps_idr_rpl_present_flag = c266_get_flag(reader);
    sps->sps_rpl1_same_as_rpl0_flag = c266_get_flag(reader);
    for (int list = 0; list < 2 - sps->sps_rpl1_same_as_rpl0_flag; list++) {
        sps->sps_num_ref_pic_lists[list] = c266_get_ue(reader, C266_MAX_REF_LISTS, "sps_num_ref_pic_lists");
        for (int i = 0; i < sps->sps_num_ref_pic_lists[list]; i++)
            c266_parse_ref_list(&sps->ref_lists[list][i], reader, sps, true);
    }
    if (sps->sps_rpl1_same_as_rpl0_flag) {
        sps->sps_num_ref_pic_lists[1] = sps->sps_num_ref_pic_lists[0];
        memcpy(sps->ref_lists[1], sps->ref_lists[0], (size_t)sps->sps_num_ref_pic_lists[0] * sizeof(C266RefList));
    }
}

static void parse_inter_tools(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_ref_wraparound_enabled_flag = c266_get_flag(reader);
    sps->sps_temporal_mvp_enabled_flag = c266_get_flag(reader);
    sps->sps_sbtmvp_enabled_flag = sps->sps_temporal_mvp_enabled_flag && c266_get_flag(reader);
    sps->sps_amvr_enabled_flag = c266_get_flag(reader);
    sps->sps_bdof_enabled_flag = c266_get_flag(reader);
    sps->sps_bdof_control_present_in_ph_flag = sps->sps_bdof_enabled_flag && c266_get_flag(reader);
    sps->sps_smvd_enabled_flag = c266_get_flag(reader);
    sps->sps_dmvr_enabled_flag = c266_get_flag(reader);
    sps->sps_dmvr_control_present_in_ph_flag = sps->sps_dmvr_enabled_flag && c266_get_flag(reader);
    sps->sps_mmvd_enabled_flag = c266_get_flag(reader);
    sps->sps_mmvd_fullpel_only_enabled_flag = sps->sps_mmvd_enabled_flag && c266_get_flag(reader);
    sps->sps_six_minus_max_num_merge_cand = c266_get_ue(reader, 5, "sps_six_minus_max_num_merge_cand");
    sps->sps_sbt_enabled_flag = c266_get_flag(reader);
    sps->sps_affine_enabled_flag = c266_get_flag(reader);
    if (sps->sps_affine_enabled_flag) {
        sps->sps_five_minus_max_num_subblock_merge_cand =
            c266_get_ue(reader, 5, "sps_five_minus_max_num_subblock_merge_cand");
        sps->sps_6param_affine_enabled_flag = c266_get_flag(reader);
        sps->sps_affine_amvr_enabled_flag = sps->sps_amvr_enabled_flag && c266_get_flag(reader);
        sps->sps_affine_prof_enabled_flag = c266_get_flag(reader);
        sps->sps_prof_control_present_in_ph_flag = sps->sps_affine_prof_enabled_flag && c266_get_flag(reader);
    }
    sps->sps_bcw_enabled_flag = c266_get_flag(reader);
    sps->sps_ciip_enabled_flag = c266_get_flag(reader);

    int candidates = 6 - sps->sps_six_minus_max_num_merge_cand;
    sps->sps_gpm_enabled_flag = candidates >= 2 && c266_get_flag(reader);
    if (sps->sps_gpm_enabled_flag && candidates >= 3)
        sps->sps_max_num_merge_cand_minus_max_num_gpm_cand =
            c266_get_ue(reader, candidates - 2, "sps_max_num_merge_cand_minus_max_num_gpm_cand");
    sps->sps_log2_parallel_merge_level_minus2 =
        c266_get_ue(reader, sps->sps_log2_ctu_size_minus5 + 3, "sps_log2_parallel_merge_level_minus2");
}

static void parse_intra_tools(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_isp_enabled_flag = c266_get_flag(reader);
    sps->sps_mrl_enabled_flag = c266_get_flag(reader);
    sps->sps_mip_enabled_flag = c266_get_flag(reader);
    sps->sps_cclm_enabled_flag = sps->sps_chroma_format_idc != C266_CHROMA_400 && c266_get_flag(reader);
    sps->sps_chroma_horizontal_collocated_flag = sps->sps_chroma_format_idc != C266_CHROMA_420 || c266_get_flag(reader);
    sps->sps_chroma_vertical_collocated_flag = sps->sps_chroma_format_idc != C266_CHROMA_420 || c266_get_flag(reader);
    sps->sps_palette_enabled_flag = c266_get_flag(reader);
    sps->sps_act_enabled_flag = sps->sps_chroma_format_idc == C266_CHROMA_444 &&
                                !sps->sps_max_luma_transform_size_64_flag && c266_get_flag(reader);
    if (sps->sps_transform_skip_enabled_flag || sps->sps_palette_enabled_flag)
        sps->sps_min_qp_prime_ts = c266_get_ue(reader, 8, "sps_min_qp_prime_ts");
    sps->sps_ibc_enabled_flag = c266_get_flag(reader);
    if (sps->sps_ibc_enabled_flag)
        sps->sps_six_minus_max_num_ibc_merge_cand = c266_get_ue(reader, 5, "sps_six_minus_max_num_ibc_merge_cand");
}

static void parse_luma_adaptive_deblocking(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_ladf_enabled_flag = c266_get_flag(reader);
    if (!sps->sps_ladf_enabled_flag)
        return;
    sps->sps_num_ladf_intervals_minus2 = (int)c266_get_bits(reader, 2);
    sps->sps_ladf_lowest_interval_qp_offset = c266_get_se(reader, -63, 63, "sps_ladf_lowest_interval_qp_offset");
    for (int i = 0; i <= sps->sps_num_ladf_intervals_minus2; i++) {
        sps->sps_ladf_qp_offset[i] = c266_get_se(reader, -63, 63, "sps_ladf_qp_offset");
        sps->sps_ladf_delta_threshold_minus1[i] = c266_get_ue(reader, UINT16_MAX, "sps_ladf_delta_threshold_minus1");
    }
}

static void parse_quantisation(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_explicit_scaling_list_enabled_flag = c266_get_flag(reader);
    if (sps->sps_explicit_scaling_list_enabled_flag) {
        sps->sps_scaling_matrix_for_lfnst_disabled_flag = sps->sps_lfnst_enabled_flag && c266_get_flag(reader);
        sps->sps_scaling_matrix_for_alternative_colour_space_disabled_flag =
            sps->sps_act_enabled_flag && c266_get_flag(reader);
        sps->sps_scaling_matrix_designated_colour_space_flag =
            sps->sps_scaling_matrix_for_alternative_colour_space_disabled_flag && c266_get_flag(reader);
    }
    sps->sps_dep_quant_enabled_flag = c266_get_flag(reader);
    sps->sps_sign_data_hiding_enabled_flag = c266_get_flag(reader);
}

static void parse_tools(C266Sps *sps, C266BitReader *reader)
{
    parse_partitioning(sps, reader);
    parse_transforms(sps, reader);
    if (sps->sps_chroma_format_idc != C266_CHROMA_400)
        parse_chroma_qp_tables(sps, reader);
    parse_loop_filters(sps, reader);
    parse_references(sps, reader);
    parse_inter_tools(sps, reader);
    parse_intra_tools(sps, reader);
    parse_luma_adaptive_deblocking(sps, reader);
    parse_quantisation(sps, reader);
    sps->sps_virtual_boundaries_enabled_flag = c266_get_flag(reader);
    sps->sps_virtual_boundaries_present_flag = sps->sps_virtual_boundaries_enabled_flag && c266_get_flag(reader);
    if (sps->sps_virtual_boundaries_present_flag)
        c266_parse_virtual_boundaries(&sps->virtual_boundaries, reader, sps->sps_pic_width_max_in_luma_samples,
                                      sps->sps_pic_height_max_in_luma_samples);
}

static void parse_usability(C266Sps *sps, C266BitReader *reader)
{
    sps->sps_timing_hrd_params_present_flag = sps->sps_ptl_dpb_hrd_params_present_flag && c266_get_flag(reader);
    if (sps->sps_timing_hrd_params_present_flag)
        c266_parse_timing(sps, reader);
    sps->sps_field_seq_flag = c266_get_flag(reader);
    sps->vui.vui_colour_primaries = sps->vui.vui_transfer_characteristics = sps->vui.vui_matrix_coeffs = 2;
    sps->sps_vui_parameters_present_flag = c266_get_flag(reader);
    if (!sps->sps_vui_parameters_present_flag)
        return;

    size_t bits = 8 * ((size_t)c266_get_ue(reader, 1023, "sps_vui_payload_size_minus1") + 1);
    c266_skip_alignment(reader);

    /* The payload may hold more than we know, and pictures can be decoded whatever it says. */
    C266BitReader payload = *reader;
    c266_parse_vui(&sps->vui, &payload);
    c266_skip_bits(reader, bits);
}

/* The profiles that we take ignore extension data. */
static bool parse_extension(const C266Sps *sps, C266BitReader *reader, GError **error)
{
    bool extended = c266_get_flag(reader);

    if (!extended)
        c266_get_trailing_bits(reader);
    if (!c266_bit_reader_check(reader, "SPS", error))
        return false;
    if (extended && sps->ptl.general_profile_idc == 0 && c266_get_flag(reader))
        return c266_fail(error, CRISP266_ERROR_UNSUPPORTED, "the range extension is not supported");
    return true;
}

static bool parse_format(C266Sps *sps, C266BitReader *reader, int64_t max_pixels, GError **error)
{
    sps->sps_seq_parameter_set_id = (int)c266_get_bits(reader, 4);
    sps->sps_video_parameter_set_id = (int)c266_get_bits(reader, 4);
    sps->sps_max_sublayers_minus1 = c266_get_u(reader, 3, C266_MAX_SUBLAYERS - 1, "sps_max_sublayers_minus1");
    sps->sps_chroma_format_idc = (C266ChromaFormat)c266_get_bits(reader, 2);
    sps->sps_log2_ctu_size_minus5 = c266_get_u(reader, 2, 2, "sps_log2_ctu_size_minus5");
    sps->sps_ptl_dpb_hrd_params_present_flag = c266_get_flag(reader);
    if (sps->sps_ptl_dpb_hrd_params_present_flag)
        c266_parse_profile_tier_level(&sps->ptl, reader, sps->sps_max_sublayers_minus1);
    if (!c266_bit_reader_check(reader, "SPS", error) || !c266_check_profile(&sps->ptl, error))
        return false;
    sps->sps_gdr_enabled_flag = c266_get_flag(reader);
    sps->sps_ref_pic_resampling_enabled_flag = c266_get_flag(reader);
    sps->sps_res_change_in_clvs_allowed_flag = sps->sps_ref_pic_resampling_enabled_flag && c266_get_flag(reader);
    if (!parse_size(sps, reader, max_pixels, error))
        return false;
    parse_subpictures(sps, reader);
    sps->sps_bitdepth_minus8 = c266_get_ue(reader, 8, "sps_bitdepth_minus8");
    if (sps->sps_bitdepth_minus8 > 2 && !reader->fault)
        return c266_fail(error, CRISP266_ERROR_UNSUPPORTED, "samples of %d bits are beyond the Main 10 profiles",
                         sps->sps_bitdepth_minus8 + 8);
    return c266_bit_reader_check(reader, "SPS", error);
}

bool c266_parse_sps(C266Sps *sps, C266BitReader *reader, int64_t max_pixels, GError **error)
{
    if (!parse_format(sps, reader, max_pixels, error))
        return false;
    sps->sps_entropy_coding_sync_enabled_flag = c266_get_flag(reader);
    sps->sps_entry_point_offsets_present_flag = c266_get_flag(reader);
    parse_picture_order(sps, reader);
    sps->extra_ph_bits = count_extra_bits(reader);
    sps->extra_sh_bits = count_extra_bits(reader);
    parse_buffer_sizes(sps, reader);
    parse_tools(sps, reader);
    parse_usability(sps, reader);
    return parse_extension(sps, reader, error) && c266_sps_derive(sps, error);
}
