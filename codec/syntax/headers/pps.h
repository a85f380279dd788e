/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture parameter set, and the layout of tiles and slices that follows from it. */
#pragma once

#include "syntax/headers/sps.h"

#define C266_MAX_CTUS_A_SIDE 512
#define C266_MAX_CTUS 36000

/* The offsets are for luma, Cb and Cr. */
typedef struct {
    bool disabled;
    int8_t beta_offset_div2[3], tc_offset_div2[3];
} C266DeblockingParams;

/* The tiles in one direction. */
typedef struct {
    int count;
    uint16_t bounds[C266_MAX_CTUS_A_SIDE + 1]; /* in CTUs; count + 1 of them */
    uint16_t of_ctu[C266_MAX_CTUS_A_SIDE];     /* the tile column of a CTU column, or the tile row of a CTU row */
} C266TileAxis;

typedef struct {
    C266Rect ctus;
    uint16_t first;      /* derived: where its CTUs start in ctu_order */
    uint16_t subpicture; /* derived */
} C266RectSlice;

typedef struct C266Pps {
    int pps_pic_parameter_set_id, pps_seq_parameter_set_id;
    bool pps_mixed_nalu_types_in_pic_flag;
    int pps_pic_width_in_luma_samples, pps_pic_height_in_luma_samples;
    bool pps_conformance_window_flag, pps_scaling_window_explicit_signalling_flag;
    C266Window conformance_window, scaling_window; /* derivation infers those that are not signalled */
    bool pps_output_flag_present_flag, pps_no_pic_partition_flag, pps_subpic_id_mapping_present_flag;
    bool pps_loop_filter_across_tiles_enabled_flag, pps_rect_slice_flag, pps_single_slice_per_subpic_flag;
    int pps_num_slices_in_pic_minus1;
    bool pps_loop_filter_across_slices_enabled_flag, pps_cabac_init_present_flag;
    int pps_num_ref_idx_default_active_minus1[2];
    bool pps_rpl1_idx_present_flag, pps_weighted_pred_flag, pps_weighted_bipred_flag, pps_ref_wraparound_enabled_flag;
    int pps_pic_width_minus_wraparound_offset, pps_init_qp_minus26;
    bool pps_cu_qp_delta_enabled_flag, pps_chroma_tool_offsets_present_flag;
    int pps_cb_qp_offset, pps_cr_qp_offset, pps_joint_cbcr_qp_offset_value;
    bool pps_joint_cbcr_qp_offset_present_flag, pps_slice_chroma_qp_offsets_present_flag;
    bool pps_cu_chroma_qp_offset_list_enabled_flag;
    int pps_chroma_qp_offset_list_len_minus1;
    int8_t chroma_qp_offset_list[6][3]; /* by cu_chroma_qp_offset_idx: Cb, Cr and CbCr */
    bool pps_deblocking_filter_control_present_flag, pps_deblocking_filter_override_enabled_flag;
    C266DeblockingParams deblocking;
    bool pps_dbf_info_in_ph_flag, pps_rpl_info_in_ph_flag, pps_sao_info_in_ph_flag, pps_alf_info_in_ph_flag;
    bool pps_wp_info_in_ph_flag, pps_qp_delta_info_in_ph_flag;
    bool pps_picture_header_extension_present_flag, pps_slice_header_extension_present_flag;

    /* Where count is 0, derivation makes one tile. It also sets of_ctu. */
    C266TileAxis tile_columns, tile_rows;
    /* Derivation makes them where there is no partition or one slice for each subpicture. */
    C266RectSlice slices[C266_MAX_SLICES];
    uint16_t subpic_ids[C266_MAX_SLICES]; /* SubpicIdVal; derived unless this set has the mapping */

    /* Set by c266_pps_derive(). */
    int ctu_columns, ctu_rows, tile_count;
    int wraparound_offset;              /* in luma samples */
    C266Rect output_area, scaling_area; /* the two windows in luma samples */
    uint16_t ctu_order[C266_MAX_CTUS];  /* raster addresses, slice after slice, each in coding order */
} C266Pps;

/* Fills in the derived values. Fails if the windows are empty or the slices do not cover the picture once. */
bool c266_pps_derive(C266Pps *pps, const C266Sps *sps, GError **error);

/* The index of the subpicture with this identifier, or -1. */
int c266_subpicture_of_id(const C266Sps *sps, const C266Pps *pps, int id);

static inline int c266_tile_at(const C266Pps *pps, int ctu_column, int ctu_row)
{
    return pps->tile_rows.of_ctu[ctu_row] * pps->tile_columns.count + pps->tile_columns.of_ctu[ctu_column];
}

static inline bool c266_starts_tile(const C266TileAxis *axis, int ctu)
{
    return axis->bounds[axis->of_ctu[ctu]] == ctu;
}

static inline bool c266_ends_tile(const C266TileAxis *axis, int ctu)
{
    return axis->bounds[axis->of_ctu[ctu] + 1] == ctu + 1;
}
