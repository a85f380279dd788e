/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sequence parameter set. In all headers, a syntax element that is absent holds its inferred value. */
#pragma once

#include "base/common.h"

#define C266_MAX_SUBLAYERS 7
#define C266_MAX_DPB_SIZE 16
#define C266_MAX_REF_ENTRIES (C266_MAX_DPB_SIZE + 13)
#define C266_MAX_REF_LISTS 64
#define C266_MAX_SLICES 1000 /* subpictures too */
#define C266_MAX_QP 63
#define C266_MAX_QP_BD_OFFSET 12
#define C266_MAX_QP_TABLE_POINTS (C266_MAX_QP + C266_MAX_QP_BD_OFFSET + 1)

/* Values of general_profile_idc. */
enum {
    C266_PROFILE_MAIN_10 = 1,
    C266_PROFILE_MAIN_10_444 = 33,
    C266_PROFILE_MULTILAYER_BIT = 16,
    C266_PROFILE_STILL_PICTURE_BIT = 64,
};

typedef struct {
    uint8_t general_profile_idc, general_level_idc;
    bool general_tier_flag, ptl_frame_only_constraint_flag, ptl_multilayer_enabled_flag;
} C266ProfileTierLevel;

/* Left, right, top and bottom offsets, in chroma samples. */
typedef struct {
    int left, right, top, bottom;
} C266Window;

typedef enum {
    C266_PARTITION_INTRA_LUMA,
    C266_PARTITION_INTRA_CHROMA,
    C266_PARTITION_INTER,
    C266_PARTITION_KINDS,
} C266PartitionKind;

/* The syntax codes these as differences. All are in luma samples. */
typedef struct {
    uint8_t log2_min_qt_size, log2_max_bt_size, log2_max_tt_size, max_mtt_depth;
} C266PartitionLimits;

typedef struct {
    bool inter_layer_ref_pic_flag, st_ref_pic_flag;
    int32_t delta_poc;   /* short term: its POC minus that of the short-term entry before, or of the current picture */
    uint32_t poc_lsb_lt; /* from the structure or from the header that uses it */
    bool delta_poc_msb_cycle_present_flag;
    uint32_t delta_poc_msb_cycle; /* DeltaPocMsbCycleLt, accumulated */
} C266RefEntry;

typedef struct {
    int num_ref_entries;
    bool ltrp_in_header_flag;
    C266RefEntry entries[C266_MAX_REF_ENTRIES];
} C266RefList;

/* Positions in luma samples; [0] are the vertical boundaries (x), [1] the horizontal ones (y). */
typedef struct {
    int count[2];
    int positions[2][3];
} C266VirtualBoundaries;

typedef struct {
    C266Rect ctus;
    uint16_t sps_subpic_id;
    bool sps_subpic_treated_as_pic_flag, sps_loop_filter_across_subpic_enabled_flag;
} C266Subpicture;

typedef struct {
    int sps_qp_table_start_minus26, sps_num_points_in_qp_table_minus1;
    uint8_t sps_delta_qp_in_val_minus1[C266_MAX_QP_TABLE_POINTS], sps_delta_qp_diff_val[C266_MAX_QP_TABLE_POINTS];
} C266QpTableSyntax;

typedef struct {
    bool vui_progressive_source_flag, vui_interlaced_source_flag;
    int sar_width, sar_height; /* from the table or explicit; 0 if unknown */
    bool vui_colour_description_present_flag, vui_full_range_flag;
    uint8_t vui_colour_primaries, vui_transfer_characteristics, vui_matrix_coeffs;
    bool vui_chroma_loc_info_present_flag;
    uint8_t vui_chroma_sample_loc_type_frame;
} C266Vui;

typedef struct C266Sps {
    int sps_seq_parameter_set_id, sps_video_parameter_set_id, sps_max_sublayers_minus1;
    C266ChromaFormat sps_chroma_format_idc;
    int sps_log2_ctu_size_minus5;
    bool sps_ptl_dpb_hrd_params_present_flag;
    C266ProfileTierLevel ptl;
    bool sps_gdr_enabled_flag, sps_ref_pic_resampling_enabled_flag, sps_res_change_in_clvs_allowed_flag;
    int sps_pic_width_max_in_luma_samples, sps_pic_height_max_in_luma_samples;
    C266Window conformance_window;

    bool sps_subpic_info_present_flag, sps_independent_subpics_flag;
    int sps_num_subpics_minus1, sps_subpic_id_len_minus1;
    bool sps_subpic_id_mapping_explicitly_signalled_flag, sps_subpic_id_mapping_present_flag;

    int sps_bitdepth_minus8;
    bool sps_entropy_coding_sync_enabled_flag, sps_entry_point_offsets_present_flag;
    int sps_log2_max_pic_order_cnt_lsb_minus4, sps_poc_msb_cycle_len_minus1;
    bool sps_poc_msb_cycle_flag;
    int extra_ph_bits, extra_sh_bits;
    int dpb_max_dec_pic_buffering_minus1, dpb_max_num_reorder_pics; /* of the highest sublayer */
    uint32_t dpb_max_latency_increase_plus1;

    int sps_log2_min_luma_coding_block_size_minus2;
    bool sps_partition_constraints_override_enabled_flag, sps_qtbtt_dual_tree_intra_flag;
    C266PartitionLimits partition[C266_PARTITION_KINDS];
    bool sps_max_luma_transform_size_64_flag, sps_transform_skip_enabled_flag, sps_bdpcm_enabled_flag;
    int sps_log2_transform_skip_max_size_minus2;
    bool sps_mts_enabled_flag, sps_explicit_mts_intra_enabled_flag, sps_explicit_mts_inter_enabled_flag;
    bool sps_lfnst_enabled_flag, sps_joint_cbcr_enabled_flag, sps_same_qp_table_for_chroma_flag;
    C266QpTableSyntax qp_table_syntax[3];
    bool sps_sao_enabled_flag, sps_alf_enabled_flag, sps_ccalf_enabled_flag, sps_lmcs_enabled_flag;

    bool sps_weighted_pred_flag, sps_weighted_bipred_flag, sps_long_term_ref_pics_flag;
    bool sps_inter_layer_prediction_enabled_flag, sps_idr_rpl_present_flag, sps_rpl1_same_as_rpl0_flag;
    int sps_num_ref_pic_lists[2];
    bool sps_ref_wraparound_enabled_flag, sps_temporal_mvp_enabled_flag, sps_sbtmvp_enabled_flag;
    bool sps_amvr_enabled_flag, sps_bdof_enabled_flag, sps_bdof_control_present_in_ph_flag, sps_smvd_enabled_flag;
    bool sps_dmvr_enabled_flag, sps_dmvr_control_present_in_ph_flag;
    bool sps_mmvd_enabled_flag, sps_mmvd_fullpel_only_enabled_flag, sps_sbt_enabled_flag;
    int sps_six_minus_max_num_merge_cand, sps_five_minus_max_num_subblock_merge_cand;
    bool sps_affine_enabled_flag, sps_6param_affine_enabled_flag, sps_affine_amvr_enabled_flag;
    bool sps_affine_prof_enabled_flag, sps_prof_control_present_in_ph_flag;
    bool sps_bcw_enabled_flag, sps_ciip_enabled_flag, sps_gpm_enabled_flag;
    int sps_max_num_merge_cand_minus_max_num_gpm_cand, sps_log2_parallel_merge_level_minus2;

    bool sps_isp_enabled_flag, sps_mrl_enabled_flag, sps_mip_enabled_flag, sps_cclm_enabled_flag;
    bool sps_chroma_horizontal_collocated_flag, sps_chroma_vertical_collocated_flag;
    bool sps_palette_enabled_flag, sps_act_enabled_flag, sps_ibc_enabled_flag;
    int sps_min_qp_prime_ts, sps_six_minus_max_num_ibc_merge_cand;

    bool sps_ladf_enabled_flag;
    int sps_num_ladf_intervals_minus2, sps_ladf_lowest_interval_qp_offset;
    int sps_ladf_qp_offset[4], sps_ladf_delta_threshold_minus1[4];

    bool sps_explicit_scaling_list_enabled_flag, sps_scaling_matrix_for_lfnst_disabled_flag;
    bool sps_scaling_matrix_for_alternative_colour_space_disabled_flag, sps_scaling_matrix_designated_colour_space_flag;
    bool sps_dep_quant_enabled_flag, sps_sign_data_hiding_enabled_flag;
    bool sps_virtual_boundaries_enabled_flag, sps_virtual_boundaries_present_flag;
    C266VirtualBoundaries virtual_boundaries; /* those in force are in the picture header */

    bool sps_timing_hrd_params_present_flag;
    uint32_t num_units_in_tick, time_scale;
    int ticks_per_picture; /* elemental_duration_in_tc_minus1 + 1, or 0 where the rate is not fixed */
    bool sps_field_seq_flag, sps_vui_parameters_present_flag;
    C266Vui vui;

    unsigned extensions; /* Crisp266Extension; none in a standard stream */

    /* Set by c266_sps_derive(). */
    int log2_ctu_size, log2_min_cb_size, log2_max_tb_size, log2_max_ts_size;
    int bit_depth, qp_bd_offset;
    int min_qp_prime_ts;                /* QpPrimeTsMin */
    int chroma_shift_x, chroma_shift_y; /* log2 of SubWidthC and SubHeightC */
    int log2_max_poc_lsb, log2_parallel_merge_level;
    int max_num_merge_cand, max_num_gpm_merge_cand, max_num_ibc_merge_cand;
    int ladf_lower_bounds[5];                             /* SpsLadfIntervalLowerBound */
    int8_t chroma_qp_tables[3][C266_MAX_QP_TABLE_POINTS]; /* see c266_chroma_qp() */

    C266RefList ref_lists[2][C266_MAX_REF_LISTS];
    C266Subpicture subpictures[C266_MAX_SLICES]; /* without subpicture information, derivation sets the only one */
} C266Sps;

/* Fills in the derived values. Fails if a chroma QP table leaves the range of QP. */
bool c266_sps_derive(C266Sps *sps, GError **error);

/* ChromaQpTable for Cb (0), Cr (1) or joint coding (2); qp is from -qp_bd_offset to 63. */
static inline int c266_chroma_qp(const C266Sps *sps, int table, int qp)
{
    return sps->chroma_qp_tables[table][qp + C266_MAX_QP_BD_OFFSET];
}
