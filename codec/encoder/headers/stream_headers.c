/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/headers/stream_headers.h"

#include "coding/ext/extended_sps.h"
#include "encoder/headers/units.h"

#define INITIAL_QP 26
/* Added to the luma quantiser in 4:4:4 YCbCr, where chroma has twice the samples of luma and matters less. */
#define FULL_CHROMA_QP_OFFSET 3
/* One joint residual serves two planes, so it deserves a finer quantiser. */
#define JOINT_QP_OFFSET (-1)

static const C266PartitionLimits partition_limits = {
    .log2_min_qt_size = 3, .log2_max_bt_size = 6, .log2_max_tt_size = 6, .max_mtt_depth = 8};

static const C266QpTableSyntax same_as_luma = {.sps_delta_qp_diff_val = {1}};
/* From 29 to 43 chroma rises by only 11: coarse subsampled chroma bleeds. */
static const C266QpTableSyntax finer_when_coarse = {
    .sps_qp_table_start_minus26 = 3, .sps_delta_qp_in_val_minus1 = {13}, .sps_delta_qp_diff_val = {13 ^ 11}};

static C266Vui describe_colour(const Crisp266Colour *colour)
{
    return (C266Vui){
        .vui_progressive_source_flag = true,
        .sar_width = colour->aspect_height > 0 ? colour->aspect_width : 0,
        .sar_height = colour->aspect_width > 0 ? colour->aspect_height : 0,
        .vui_colour_description_present_flag = true,
        .vui_colour_primaries = colour->primaries,
        .vui_transfer_characteristics = colour->transfer,
        .vui_matrix_coeffs = colour->matrix,
        .vui_full_range_flag = colour->full_range,
        .vui_chroma_loc_info_present_flag = colour->chroma_location >= 0,
        .vui_chroma_sample_loc_type_frame = (uint8_t)MAX(colour->chroma_location, 0),
    };
}

static void describe_pictures(C266Sps *sps, const C266Config *config)
{
    const C266PictureFormat *format = &config->format;
    const Crisp266StreamInfo *info = &config->info;
    int shift_y = format->chroma == C266_CHROMA_420, shift_x = shift_y || format->chroma == C266_CHROMA_422;

    sps->sps_chroma_format_idc = format->chroma;
    sps->sps_bitdepth_minus8 = format->bit_depth - 8;
    sps->sps_pic_width_max_in_luma_samples = format->width;
    sps->sps_pic_height_max_in_luma_samples = format->height;
    sps->conformance_window.right = (format->width - info->width) >> shift_x;
    sps->conformance_window.bottom = (format->height - info->height) >> shift_y;

    sps->sps_ptl_dpb_hrd_params_present_flag = true;
    sps->ptl = (C266ProfileTierLevel){
        .general_profile_idc =
            info->profile == CRISP266_PROFILE_MAIN_10 ? C266_PROFILE_MAIN_10 : C266_PROFILE_MAIN_10_444,
        .general_level_idc = (uint8_t)info->level,
        .general_tier_flag = info->tier == CRISP266_TIER_HIGH,
        .ptl_frame_only_constraint_flag = true,
    };
    sps->dpb_max_dec_pic_buffering_minus1 = C266_MAX_STORED_REFS;
    sps->sps_timing_hrd_params_present_flag = config->settings.rate_num > 0;
    sps->num_units_in_tick = (uint32_t)config->settings.rate_den;
    sps->time_scale = (uint32_t)config->settings.rate_num;
    sps->ticks_per_picture = 1;

    sps->sps_vui_parameters_present_flag = true;
    sps->vui = describe_colour(&info->colour);
    /* Even locations are on a luma column; 2 and 3 are on the upper luma row. */
    int location = sps->vui.vui_chroma_sample_loc_type_frame;
    sps->sps_chroma_horizontal_collocated_flag = location % 2 == 0;
    sps->sps_chroma_vertical_collocated_flag = format->chroma != C266_CHROMA_420 || location / 2 == 1;
}

static void enable_tools(C266Sps *sps, const C266Config *config)
{
    unsigned tools = config->tools;

    sps->sps_log2_ctu_size_minus5 = C266_ENCODER_LOG2_CTU - 5;
    sps->sps_log2_max_pic_order_cnt_lsb_minus4 = C266_ENCODER_LOG2_MAX_POC_LSB - 4;
    sps->sps_gdr_enabled_flag = config->refresh_period > 0;
    sps->partition[C266_PARTITION_INTRA_LUMA] = sps->partition[C266_PARTITION_INTER] = partition_limits;
    sps->sps_transform_skip_enabled_flag = tools & CRISP266_TOOL_TRANSFORM_SKIP;
    sps->sps_log2_transform_skip_max_size_minus2 = sps->sps_transform_skip_enabled_flag ? 3 : 0;
    sps->sps_bdpcm_enabled_flag = tools & CRISP266_TOOL_BDPCM;
    sps->sps_joint_cbcr_enabled_flag = tools & CRISP266_TOOL_JOINT_CHROMA;
    sps->sps_same_qp_table_for_chroma_flag = true;
    sps->qp_table_syntax[0] = config->format.chroma == C266_CHROMA_444 ? same_as_luma : finer_when_coarse;
    sps->sps_weighted_pred_flag = sps->sps_weighted_bipred_flag = tools & CRISP266_TOOL_WEIGHTED_PREDICTION;
    sps->sps_long_term_ref_pics_flag = tools & CRISP266_TOOL_LONG_TERM_REFERENCES;
    sps->sps_rpl1_same_as_rpl0_flag = true;
    sps->sps_amvr_enabled_flag = true;
    sps->sps_affine_enabled_flag = sps->sps_6param_affine_enabled_flag = sps->sps_affine_amvr_enabled_flag =
        tools & CRISP266_TOOL_AFFINE;

    sps->sps_five_minus_max_num_subblock_merge_cand = sps->sps_affine_enabled_flag ? 5 - C266_AFFINE_MERGES : 0;
    sps->sps_isp_enabled_flag = tools & CRISP266_TOOL_ISP;
    sps->sps_cclm_enabled_flag = tools & CRISP266_TOOL_CCLM;
    sps->sps_palette_enabled_flag = tools & CRISP266_TOOL_PALETTE;
    sps->sps_act_enabled_flag = tools & CRISP266_TOOL_ACT;
    sps->sps_ibc_enabled_flag = tools & CRISP266_TOOL_IBC;
    sps->extensions = c266_with_implied_extensions(config->settings.extensions);
}

static void divide_into_slices(C266Pps *pps, const C266Config *config, int count)
{
    pps->pps_no_pic_partition_flag = count == 1;
    pps->pps_rect_slice_flag = true;
    pps->pps_num_slices_in_pic_minus1 = count - 1;
    for (int i = 0; i < count; i++)
        pps->slices[i].ctus = count == 1 ? c266_all_ctus(config) : c266_slice_ctus(config, i);
    if (count > 1 && config->slice_columns > 1)
        pps->tile_columns = (C266TileAxis){
            .count = 2, .bounds = {0, (uint16_t)pps->slices[0].ctus.width, (uint16_t)config->ctu_columns}};
    pps->pps_rpl_info_in_ph_flag = count > 1;
    pps->pps_wp_info_in_ph_flag = count > 1 && pps->pps_weighted_pred_flag;
}

static void offset_chroma(C266Pps *pps, const C266Config *config)
{
    if (config->lossless || config->format.chroma == C266_CHROMA_400)
        return;
    int offset = config->format.chroma == C266_CHROMA_444 && !config->rgb ? FULL_CHROMA_QP_OFFSET : 0;

    pps->pps_chroma_tool_offsets_present_flag = true;
    pps->pps_cb_qp_offset = pps->pps_cr_qp_offset = offset;
    pps->pps_joint_cbcr_qp_offset_present_flag = config->tools & CRISP266_TOOL_JOINT_CHROMA;
    pps->pps_joint_cbcr_qp_offset_value = pps->pps_joint_cbcr_qp_offset_present_flag ? offset + JOINT_QP_OFFSET : 0;
}

static void make_pps(C266Pps *pps, C266PpsId id, const C266Config *config)
{
    pps->pps_pic_parameter_set_id = (int)id;
    pps->pps_pic_width_in_luma_samples = config->format.width;
    pps->pps_pic_height_in_luma_samples = config->format.height;
    pps->pps_output_flag_present_flag = config->settings.hide_coarse_keyframes && !config->lossless;
    /* Shorter lists are cut to their length, so no slice has to override this. */
    pps->pps_num_ref_idx_default_active_minus1[0] = C266_ENCODER_MAX_REFS - 1;
    pps->pps_num_ref_idx_default_active_minus1[1] = C266_ENCODER_MAX_REFS - 1;
    pps->pps_weighted_pred_flag = pps->pps_weighted_bipred_flag = id == C266_PPS_WEIGHTED;
    pps->pps_init_qp_minus26 = INITIAL_QP - 26;
    pps->pps_cu_qp_delta_enabled_flag = !config->lossless;
    pps->pps_deblocking_filter_control_present_flag = true;
    pps->pps_deblocking_filter_override_enabled_flag = config->tools & CRISP266_TOOL_DEBLOCKING;
    pps->deblocking.disabled = true;
    offset_chroma(pps, config);
    divide_into_slices(pps, config, id == C266_PPS_WHOLE ? 1 : config->info.slices);
}

static bool is_used(C266PpsId id, const C266Config *config)
{
    if (id == C266_PPS_WHOLE)
        return config->info.slices == 1 || config->settings.slices == 0;
    return id == C266_PPS_SLICED ? config->info.slices > 1 : (config->tools & CRISP266_TOOL_WEIGHTED_PREDICTION) != 0;
}

C266StreamHeaders *c266_stream_headers_new(const C266Config *config)
{
    C266StreamHeaders *sets = g_new0(C266StreamHeaders, 1);
    C266UnitWriter writer = {.stream = sets->units = g_byte_array_new(), .payload = g_byte_array_new()};

    describe_pictures(&sets->sps, config);
    enable_tools(&sets->sps, config);
    /* Derivation refuses only values that no configuration leads to. */
    (void)c266_sps_derive(&sets->sps, NULL);
    c266_write_sps(&writer, &sets->sps);
    for (C266PpsId id = 0; id < C266_PPS_COUNT; id++) {
        if (!is_used(id, config))
            continue;
        make_pps(&sets->pps[id], id, config);
        (void)c266_pps_derive(&sets->pps[id], &sets->sps, NULL);
        c266_write_pps(&writer, &sets->pps[id]);
    }
    writer.stream = sets->messages = g_byte_array_new();
    c266_write_hdr_messages(&writer, &config->info.colour);
    g_byte_array_unref(writer.payload);
    return sets;
}

void c266_stream_headers_free(C266StreamHeaders *sets)
{
    if (!sets)
        return;
    g_byte_array_unref(sets->units);
    g_byte_array_unref(sets->messages);
    g_free(sets);
}
