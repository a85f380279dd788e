/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The slice header. It holds the values in force, whether they were coded here, in the picture header or in the PPS. */
#pragma once

#include "syntax/headers/picture_header.h"

/* Values of sh_slice_type. */
typedef enum {
    C266_SLICE_B,
    C266_SLICE_P,
    C266_SLICE_I,
} C266SliceType;

typedef struct C266SliceHeader {
    bool sh_picture_header_in_slice_header_flag;
    int sh_subpic_id, sh_slice_address, sh_num_tiles_in_slice_minus1;
    C266SliceType sh_slice_type;
    bool sh_no_output_of_prior_pics_flag;
    C266AlfParams alf;
    bool sh_lmcs_used_flag, sh_explicit_scaling_list_used_flag;
    C266RefList ref_lists[2];
    int num_ref_idx_active[2]; /* NumRefIdxActive: at least 1 for each list that the slice type uses, else 0 */
    bool sh_cabac_init_flag, sh_collocated_from_l0_flag;
    int sh_collocated_ref_idx;
    C266WeightTable weights;
    int sh_qp_delta, sh_cb_qp_offset, sh_cr_qp_offset, sh_joint_cbcr_qp_offset;
    bool sh_cu_chroma_qp_offset_enabled_flag, sh_sao_luma_used_flag, sh_sao_chroma_used_flag;
    bool sh_deblocking_params_present_flag;
    C266DeblockingParams deblocking;
    bool sh_dep_quant_used_flag, sh_sign_data_hiding_used_flag, sh_ts_residual_coding_disabled_flag;

    /* Set by c266_slice_header_locate(). */
    const uint16_t *ctus; /* raster addresses in coding order, held by the PPS */
    int ctu_count;
    int subpicture;           /* CurrSubpicIdx */
    C266Rect subpicture_area; /* in luma samples, within the picture */
    /* The subpicture if it is treated as a picture, else the picture: what motion may refer to. */
    C266Rect motion_area;

    /* Set by c266_slice_header_derive(). */
    int slice_qp;                     /* SliceQpY */
    int chroma_qp_offset[3];          /* of the PPS plus the slice: Cb, Cr and CbCr */
    C266PartitionLimits partition[2]; /* for the luma or single tree, and for the chroma tree */
    bool dual_tree;                   /* an I slice under sps_qtbtt_dual_tree_intra_flag */
    int cu_qp_delta_subdiv, cu_chroma_qp_offset_subdiv;
    bool weighted; /* the PPS enables explicit weights for this slice type */
} C266SliceHeader;

/* A header in which every element that has an inferred value holds it, and the others are zero. */
void c266_slice_header_init(C266SliceHeader *sh, const C266PictureHeader *ph);
/* Finds the slice's CTUs from its subpicture, address and tile count. Fails if there is no such slice. */
bool c266_slice_header_locate(C266SliceHeader *sh, const C266Sps *sps, const C266Pps *pps, GError **error);
/* Fills in the other derived values. */
void c266_slice_header_derive(C266SliceHeader *sh, const C266Sps *sps, const C266Pps *pps, const C266PictureHeader *ph);
