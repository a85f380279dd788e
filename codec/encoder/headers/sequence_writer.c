/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the SPS, the PPS and the SEI messages. */
#include "coding/ext/extended_sps.h"
#include "encoder/headers/units.h"
#include "encoder/plan.h"
#include "syntax/headers/picture_hash.h"

#define EXTENDED_SAR 255

/* Values of payloadType. */
enum {
    SEI_DECODED_PICTURE_HASH = 132,
    SEI_MASTERING_DISPLAY = 137,
    SEI_CONTENT_LIGHT_LEVEL = 144,
};

static void put_profile_tier_level(C266BitWriter *bits, const C266ProfileTierLevel *ptl)
{
    c266_put_bits(bits, ptl->general_profile_idc, 7);
    c266_put_flag(bits, ptl->general_tier_flag);
    c266_put_bits(bits, ptl->general_level_idc, 8);
    c266_put_flag(bits, ptl->ptl_frame_only_constraint_flag);
    c266_put_bits(bits, 0, 2); /* ptl_multilayer_enabled_flag, gci_present_flag */
    c266_put_alignment(bits);
    c266_put_bits(bits, 0, 8); /* ptl_num_sub_profiles */
}

static void put_picture_format(C266BitWriter *bits, const C266Sps *sps)
{
    const C266Window *window = &sps->conformance_window;

    c266_put_bits(bits, 0, 4 + 4 + 3); /* the identifiers of the SPS and the VPS, sps_max_sublayers_minus1 */
    c266_put_bits(bits, sps->sps_chroma_format_idc, 2);
    c266_put_bits(bits, sps->sps_log2_ctu_size_minus5, 2);
    c266_put_flag(bits, true); /* sps_ptl_dpb_hrd_params_present_flag */
    put_profile_tier_level(bits, &sps->ptl);
    c266_put_flag(bits, sps->sps_gdr_enabled_flag);
    c266_put_flag(bits, false); /* sps_ref_pic_resampling_enabled_flag */
    c266_put_ue(bits, sps->sps_pic_width_max_in_luma_samples);
    c266_put_ue(bits, sps->sps_pic_height_max_in_luma_samples);
    if (c266_put_flag(bits, window->right > 0 || window->bottom > 0)) {
        c266_put_ue(bits, window->left);
        c266_put_ue(bits, window->right);
        c266_put_ue(bits, window->top);
        c266_put_ue(bits, window->bottom);
    }
    c266_put_flag(bits, false); /* sps_subpic_info_present_flag */
    c266_put_ue(bits, sps->sps_bitdepth_minus8);
    c266_put_bits(bits, 0, 2); /* no wavefronts and no entry points */
    c266_put_bits(bits, sps->sps_log2_max_pic_order_cnt_lsb_minus4, 4);
    c266_put_bits(bits, 0, 1 + 2 + 2); /* sps_poc_msb_cycle_flag, no extra bytes in picture and slice headers */
    c266_put_ue(bits, sps->dpb_max_dec_pic_buffering_minus1);
    c266_put_ue(bits, sps->dpb_max_num_reorder_pics);
    c266_put_ue(bits, sps->dpb_max_latency_increase_plus1);
}

static void put_partition_limits(C266BitWriter *bits, const C266Sps *sps, C266PartitionKind kind)
{
    const C266PartitionLimits *limits = &sps->partition[kind];

    c266_put_ue(bits, limits->log2_min_qt_size - sps->log2_min_cb_size);
    c266_put_ue(bits, limits->max_mtt_depth);
    if (limits->max_mtt_depth > 0) {
        c266_put_ue(bits, limits->log2_max_bt_size - limits->log2_min_qt_size);
        c266_put_ue(bits, limits->log2_max_tt_size - limits->log2_min_qt_size);
    }
}

static void put_partitioning(C266BitWriter *bits, const C266Sps *sps)
{
    c266_put_ue(bits, sps->sps_log2_min_luma_coding_block_size_minus2);
    c266_put_flag(bits, false); /* sps_partition_constraints_override_enabled_flag */
    put_partition_limits(bits, sps, C266_PARTITION_INTRA_LUMA);
    if (sps->sps_chroma_format_idc != C266_CHROMA_400)
        c266_put_flag(bits, false); /* sps_qtbtt_dual_tree_intra_flag */
    put_partition_limits(bits, sps, C266_PARTITION_INTER);
}

static void put_residual_tools(C266BitWriter *bits, const C266Sps *sps)
{
    const C266QpTableSyntax *table = &sps->qp_table_syntax[0];

    c266_put_flag(bits, false); /* sps_max_luma_transform_size_64_flag */
    if (c266_put_flag(bits, sps->sps_transform_skip_enabled_flag)) {
        c266_put_ue(bits, sps->sps_log2_transform_skip_max_size_minus2);
        c266_put_flag(bits, sps->sps_bdpcm_enabled_flag);
    }
    c266_put_bits(bits, 0, 2); /* MTS and LFNST */
    if (sps->sps_chroma_format_idc == C266_CHROMA_400)
        return;
    c266_put_flag(bits, sps->sps_joint_cbcr_enabled_flag);
    c266_put_flag(bits, true); /* sps_same_qp_table_for_chroma_flag */
    c266_put_se(bits, table->sps_qp_table_start_minus26);
    c266_put_ue(bits, table->sps_num_points_in_qp_table_minus1);
    for (int i = 0; i <= table->sps_num_points_in_qp_table_minus1; i++) {
        c266_put_ue(bits, table->sps_delta_qp_in_val_minus1[i]);
        c266_put_ue(bits, table->sps_delta_qp_diff_val[i]);
    }
}

static void put_inter_tools(C266BitWriter *bits, const C266Sps *sps)
{
    c266_put_flag(bits, sps->sps_weighted_pred_flag);
    c266_put_flag(bits, sps->sps_weighted_bipred_flag);
    c266_put_flag(bits, sps->sps_long_term_ref_pics_flag);
    c266_put_flag(bits, false); /* sps_idr_rpl_present_flag */
    c266_put_flag(bits, true);  /* sps_rpl1_same_as_rpl0_flag */
    c266_put_ue(bits, 0);       /* sps_num_ref_pic_lists */
    c266_put_bits(bits, 0, 2);  /* wraparound and temporal motion prediction */
    c266_put_flag(bits, sps->sps_amvr_enabled_flag);
    c266_put_bits(bits, 0, 4); /* BDOF, SMVD, DMVR and MMVD */
    c266_put_ue(bits, sps->sps_six_minus_max_num_merge_cand);
    c266_put_flag(bits, false); /* sps_sbt_enabled_flag */
    c266_put_flag(bits, sps->sps_affine_enabled_flag);
    if (sps->sps_affine_enabled_flag) {
        c266_put_ue(bits, sps->sps_five_minus_max_num_subblock_merge_cand);
        c266_put_flag(bits, sps->sps_6param_affine_enabled_flag);
        c266_put_flag(bits, sps->sps_affine_amvr_enabled_flag);
        c266_put_flag(bits, false); /* sps_affine_prof_enabled_flag */
    }
    c266_put_bits(bits, 0, sps->max_num_merge_cand >= 2 ? 3 : 2); /* BCW, CIIP and GPM */
    c266_put_ue(bits, sps->sps_log2_parallel_merge_level_minus2);
}

static void put_intra_tools(C266BitWriter *bits, const C266Sps *sps)
{
    c266_put_flag(bits, sps->sps_isp_enabled_flag);
    c266_put_bits(bits, 0, 2); /* MRL and MIP */
    if (sps->sps_chroma_format_idc != C266_CHROMA_400)
        c266_put_flag(bits, sps->sps_cclm_enabled_flag);
    if (sps->sps_chroma_format_idc == C266_CHROMA_420) {
        c266_put_flag(bits, sps->sps_chroma_horizontal_collocated_flag);
        c266_put_flag(bits, sps->sps_chroma_vertical_collocated_flag);
    }
    c266_put_flag(bits, sps->sps_palette_enabled_flag);
    if (sps->sps_chroma_format_idc == C266_CHROMA_444)
        c266_put_flag(bits, sps->sps_act_enabled_flag);
    if (sps->sps_transform_skip_enabled_flag || sps->sps_palette_enabled_flag)
        c266_put_ue(bits, sps->sps_min_qp_prime_ts);
    if (c266_put_flag(bits, sps->sps_ibc_enabled_flag))
        c266_put_ue(bits, sps->sps_six_minus_max_num_ibc_merge_cand);
}

static void put_timing(C266BitWriter *bits, const C266Sps *sps)
{
    if (!c266_put_flag(bits, sps->sps_timing_hrd_params_present_flag))
        return;
    c266_put_bits(bits, sps->num_units_in_tick, 32);
    c266_put_bits(bits, sps->time_scale, 32);
    c266_put_bits(bits, 0, 2); /* no NAL and no VCL HRD parameters */
    c266_put_flag(bits, true); /* fixed_pic_rate_general_flag */
    c266_put_ue(bits, sps->ticks_per_picture - 1);
}

static void put_vui_payload(C266BitWriter *bits, const C266Vui *vui)
{
    c266_put_flag(bits, vui->vui_progressive_source_flag);
    c266_put_bits(bits, 0, 3); /* not interlaced, and no claim about packing or projection */
    if (c266_put_flag(bits, vui->sar_width > 0)) {
        c266_put_flag(bits, true); /* vui_aspect_ratio_constant_flag */
        c266_put_bits(bits, EXTENDED_SAR, 8);
        c266_put_bits(bits, vui->sar_width, 16);
        c266_put_bits(bits, vui->sar_height, 16);
    }
    c266_put_flag(bits, false); /* vui_overscan_info_present_flag */
    if (c266_put_flag(bits, vui->vui_colour_description_present_flag)) {
        c266_put_bits(bits, vui->vui_colour_primaries, 8);
        c266_put_bits(bits, vui->vui_transfer_characteristics, 8);
        c266_put_bits(bits, vui->vui_matrix_coeffs, 8);
        c266_put_flag(bits, vui->vui_full_range_flag);
    }
    if (c266_put_flag(bits, vui->vui_chroma_loc_info_present_flag))
        c266_put_ue(bits, vui->vui_chroma_sample_loc_type_frame);
    if (bits->pending_count % 8 != 0)
        c266_put_trailing_bits(bits);
}

static void put_bytes(C266BitWriter *bits, const uint8_t *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        c266_put_bits(bits, bytes[i], 8);
}

static void put_vui(C266BitWriter *bits, const C266Vui *vui)
{
    g_autoptr(GByteArray) payload = g_byte_array_new();

    put_vui_payload(&(C266BitWriter){.bytes = payload}, vui);
    c266_put_ue(bits, payload->len - 1);
    c266_put_alignment(bits);
    put_bytes(bits, payload->data, payload->len);
}

void c266_write_sps(C266UnitWriter *writer, const C266Sps *sps)
{
    C266BitWriter bits = c266_begin_unit(writer);

    if (sps->extensions)
        c266_put_preamble(&bits, sps->extensions);
    put_picture_format(&bits, sps);
    put_partitioning(&bits, sps);
    put_residual_tools(&bits, sps);
    c266_put_bits(&bits, 0, 3); /* SAO, ALF and LMCS */
    put_inter_tools(&bits, sps);
    put_intra_tools(&bits, sps);
    c266_put_bits(&bits, 0, 5); /* LADF, scaling lists, dependent quantisation, sign hiding and virtual boundaries */
    put_timing(&bits, sps);
    c266_put_flag(&bits, false); /* sps_field_seq_flag */
    if (c266_put_flag(&bits, sps->sps_vui_parameters_present_flag))
        put_vui(&bits, &sps->vui);
    c266_put_flag(&bits, false); /* sps_extension_flag */
    c266_end_unit(writer, &bits, sps->extensions ? C266_NAL_EXTENDED_SPS : C266_NAL_SPS);
}

/* The last slice of a tile takes the rows that are left. */
static void put_slices_in_tile(C266BitWriter *bits, const C266Pps *pps, int tile)
{
    int count = (pps->pps_num_slices_in_pic_minus1 + 1) / pps->tile_count;

    if (tile < pps->tile_count - 1)
        c266_put_ue(bits, 0); /* pps_slice_width_in_tiles_minus1 */
    else if (count == 1)
        return;
    c266_put_ue(bits, count - 1); /* pps_num_exp_slices_in_tile */
    for (int i = 0; i < count - 1; i++)
        c266_put_ue(bits, pps->slices[tile * count + i].ctus.height - 1);
}

/* One row of tiles, each cut into slices of whole rows. */
static void put_slice_layout(C266BitWriter *bits, const C266Pps *pps)
{
    c266_put_bits(bits, C266_ENCODER_LOG2_CTU - 5, 2);
    c266_put_ue(bits, 0); /* pps_num_exp_tile_columns_minus1 */
    c266_put_ue(bits, 0); /* pps_num_exp_tile_rows_minus1 */
    c266_put_ue(bits, pps->tile_columns.bounds[1] - 1);
    c266_put_ue(bits, pps->ctu_rows - 1);
    if (pps->tile_count > 1) {
        c266_put_flag(bits, pps->pps_loop_filter_across_tiles_enabled_flag);
        c266_put_flag(bits, pps->pps_rect_slice_flag);
    }
    c266_put_flag(bits, false); /* pps_single_slice_per_subpic_flag */
    c266_put_ue(bits, pps->pps_num_slices_in_pic_minus1);
    if (pps->pps_num_slices_in_pic_minus1 > 1)
        c266_put_flag(bits, false); /* pps_tile_idx_delta_present_flag */
    for (int tile = 0; tile < pps->tile_count; tile++)
        put_slices_in_tile(bits, pps, tile);
    c266_put_flag(bits, false); /* pps_loop_filter_across_slices_enabled_flag */
}

static void put_quantisers(C266BitWriter *bits, const C266Pps *pps)
{
    c266_put_se(bits, pps->pps_init_qp_minus26);
    c266_put_flag(bits, pps->pps_cu_qp_delta_enabled_flag);
    if (!c266_put_flag(bits, pps->pps_chroma_tool_offsets_present_flag))
        return;
    c266_put_se(bits, pps->pps_cb_qp_offset);
    c266_put_se(bits, pps->pps_cr_qp_offset);
    if (c266_put_flag(bits, pps->pps_joint_cbcr_qp_offset_present_flag))
        c266_put_se(bits, pps->pps_joint_cbcr_qp_offset_value);
    c266_put_bits(bits, 0, 2); /* no chroma offsets for slices or units */
}

/* Deblocking is off unless a slice turns it on. */
static void put_header_contents(C266BitWriter *bits, const C266Pps *pps)
{
    c266_put_flag(bits, true); /* pps_deblocking_filter_control_present_flag */
    c266_put_flag(bits, pps->pps_deblocking_filter_override_enabled_flag);
    c266_put_flag(bits, true); /* pps_deblocking_filter_disabled_flag */
    if (!pps->pps_no_pic_partition_flag) {
        if (pps->pps_deblocking_filter_override_enabled_flag)
            c266_put_flag(bits, false); /* pps_dbf_info_in_ph_flag */
        c266_put_flag(bits, pps->pps_rpl_info_in_ph_flag);
        c266_put_bits(bits, 0, 2); /* pps_sao_info_in_ph_flag, pps_alf_info_in_ph_flag */
        if (pps->pps_weighted_pred_flag && pps->pps_rpl_info_in_ph_flag)
            c266_put_flag(bits, pps->pps_wp_info_in_ph_flag);
        c266_put_flag(bits, false); /* pps_qp_delta_info_in_ph_flag */
    }
    c266_put_bits(bits, 0, 3); /* no extension of picture headers, slice headers or this set */
}

void c266_write_pps(C266UnitWriter *writer, const C266Pps *pps)
{
    C266BitWriter bits = c266_begin_unit(writer);

    c266_put_bits(&bits, pps->pps_pic_parameter_set_id, 6);
    c266_put_bits(&bits, 0, 4 + 1); /* pps_seq_parameter_set_id, pps_mixed_nalu_types_in_pic_flag */
    c266_put_ue(&bits, pps->pps_pic_width_in_luma_samples);
    c266_put_ue(&bits, pps->pps_pic_height_in_luma_samples);
    c266_put_bits(&bits, 0, 2); /* no windows of its own */
    c266_put_flag(&bits, pps->pps_output_flag_present_flag);
    c266_put_flag(&bits, pps->pps_no_pic_partition_flag);
    c266_put_flag(&bits, false); /* pps_subpic_id_mapping_present_flag */
    if (!pps->pps_no_pic_partition_flag)
        put_slice_layout(&bits, pps);
    c266_put_flag(&bits, false); /* pps_cabac_init_present_flag */
    c266_put_ue(&bits, pps->pps_num_ref_idx_default_active_minus1[0]);
    c266_put_ue(&bits, pps->pps_num_ref_idx_default_active_minus1[1]);
    c266_put_flag(&bits, false); /* pps_rpl1_idx_present_flag */
    c266_put_flag(&bits, pps->pps_weighted_pred_flag);
    c266_put_flag(&bits, pps->pps_weighted_bipred_flag);
    c266_put_flag(&bits, false); /* pps_ref_wraparound_enabled_flag */
    put_quantisers(&bits, pps);
    put_header_contents(&bits, pps);
    c266_end_unit(writer, &bits, C266_NAL_PPS);
}

static void begin_message(C266BitWriter *bits, int type, int size)
{
    c266_put_bits(bits, type, 8);
    c266_put_bits(bits, size, 8);
}

void c266_write_hdr_messages(C266UnitWriter *writer, const Crisp266Colour *colour)
{
    C266BitWriter bits = c266_begin_unit(writer);

    if (colour->has_mastering_display) {
        begin_message(&bits, SEI_MASTERING_DISPLAY, 24);
        for (int i = 0; i < 6; i++)
            c266_put_bits(&bits, colour->display_primaries[i / 2][i % 2], 16);
        c266_put_bits(&bits, colour->white_point[0], 16);
        c266_put_bits(&bits, colour->white_point[1], 16);
        c266_put_bits(&bits, colour->max_luminance, 32);
        c266_put_bits(&bits, colour->min_luminance, 32);
    }
    if (colour->has_light_level) {
        begin_message(&bits, SEI_CONTENT_LIGHT_LEVEL, 4);
        c266_put_bits(&bits, colour->max_content_light, 16);
        c266_put_bits(&bits, colour->max_average_light, 16);
    }
    if (colour->has_mastering_display || colour->has_light_level)
        c266_end_unit(writer, &bits, C266_NAL_PREFIX_SEI);
}

void c266_write_picture_hash(C266UnitWriter *writer, const C266Picture *picture)
{
    C266BitWriter bits = c266_begin_unit(writer);
    uint8_t digest[C266_MAX_HASH_BYTES];

    begin_message(&bits, SEI_DECODED_PICTURE_HASH, 2 + picture->plane_count * c266_hash_bytes(C266_HASH_MD5));
    c266_put_bits(&bits, C266_HASH_MD5, 8);
    c266_put_flag(&bits, picture->plane_count == 1);
    c266_put_alignment(&bits);
    for (int plane = 0; plane < picture->plane_count; plane++) {
        c266_hash_plane(picture, plane, C266_HASH_MD5, digest);
        put_bytes(&bits, digest, (size_t)c266_hash_bytes(C266_HASH_MD5));
    }
    c266_end_unit(writer, &bits, C266_NAL_SUFFIX_SEI);
}
