/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture header, and the parts that either it or a slice header may carry. */
#pragma once

#include "syntax/headers/aps.h"
#include "syntax/headers/pps.h"

#define C266_MAX_WEIGHTS 15
#define C266_MAX_ALF_LUMA_SETS 7

/* In a slice header, each pointer whose filter is enabled leads to data that has such a filter. */
typedef struct {
    bool enabled[3];       /* luma, Cb and Cr */
    bool cross_enabled[2]; /* Cb and Cr */
    int luma_count;        /* sh_num_alf_aps_ids_luma */
    uint8_t luma_ids[C266_MAX_ALF_LUMA_SETS], chroma_id, cross_ids[2];
    const C266AlfData *luma[C266_MAX_ALF_LUMA_SETS], *chroma, *cross[2];
} C266AlfParams;

/* The offsets are as coded, for 8 bits. An entry that is not signalled has weight 1 << denominator and offset 0. */
typedef struct {
    bool luma_weight_flag, chroma_weight_flag;
    int16_t weight[3], offset[3];
} C266Weight;

typedef struct {
    int log2_denominator[2]; /* luma and chroma */
    int count[2];
    C266Weight entries[2][C266_MAX_WEIGHTS];
} C266WeightTable;

typedef struct C266PictureHeader {
    bool ph_gdr_or_irap_pic_flag, ph_non_ref_pic_flag, ph_gdr_pic_flag;
    bool ph_inter_slice_allowed_flag, ph_intra_slice_allowed_flag;
    int ph_pic_parameter_set_id, ph_pic_order_cnt_lsb, ph_recovery_poc_cnt;
    bool ph_poc_msb_cycle_present_flag;
    uint32_t ph_poc_msb_cycle_val;

    bool ph_lmcs_enabled_flag, ph_chroma_residual_scale_flag, ph_explicit_scaling_list_enabled_flag;
    int ph_lmcs_aps_id, ph_scaling_list_aps_id;
    const C266LmcsData *lmcs;       /* NULL unless enabled */
    const C266ScalingData *scaling; /* NULL unless enabled */
    bool ph_virtual_boundaries_present_flag, ph_pic_output_flag;
    C266VirtualBoundaries virtual_boundaries; /* those in force, from here or from the SPS */

    bool ph_partition_constraints_override_flag;
    C266PartitionLimits partition[C266_PARTITION_KINDS];
    int ph_cu_qp_delta_subdiv_intra_slice, ph_cu_chroma_qp_offset_subdiv_intra_slice;
    int ph_cu_qp_delta_subdiv_inter_slice, ph_cu_chroma_qp_offset_subdiv_inter_slice;
    bool ph_temporal_mvp_enabled_flag, ph_mmvd_fullpel_only_flag, ph_mvd_l1_zero_flag;
    bool ph_bdof_disabled_flag, ph_dmvr_disabled_flag, ph_prof_disabled_flag, ph_joint_cbcr_sign_flag;

    /* These reach the slice headers, where they should be read. */
    C266AlfParams alf;
    C266RefList ref_lists[2];
    bool ph_collocated_from_l0_flag;
    int ph_collocated_ref_idx;
    C266WeightTable weights;
    int ph_qp_delta;
    bool ph_sao_luma_enabled_flag, ph_sao_chroma_enabled_flag, ph_deblocking_params_present_flag;
    C266DeblockingParams deblocking;

    int max_num_subblock_merge_cand; /* derived */
} C266PictureHeader;

/* A header in which every element that has an inferred value holds it, and the others are zero. */
void c266_picture_header_init(C266PictureHeader *ph, const C266Sps *sps, const C266Pps *pps);
/* Fills in the derived values. */
void c266_picture_header_derive(C266PictureHeader *ph, const C266Sps *sps);
