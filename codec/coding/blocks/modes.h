/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which syntax elements a coding unit has, and their contexts. */
#pragma once

#include "coding/blocks/partition.h"

/* Sets of modes, as bits 1 << C266PredMode. */
enum {
    C266_ALLOW_INTRA = 1 << C266_MODE_INTRA,
    C266_ALLOW_INTER = 1 << C266_MODE_INTER,
    C266_ALLOW_IBC = 1 << C266_MODE_IBC,
    C266_ALLOW_PALETTE = 1 << C266_MODE_PALETTE,
};

/* Values of AmvrShift. */
enum {
    C266_AMVR_SIXTEENTH = 0,
    C266_AMVR_QUARTER = 2,
    C266_AMVR_HALF = 3,
    C266_AMVR_WHOLE = 4,
    C266_AMVR_FOUR = 6,
};

/* Resets a record to the unit that fills a node. */
static inline void c266_cu_begin(C266Cu *cu, const C266Ctu *ctu, const C266Node *node, int order)
{
    /* Copying compiles to a few vector moves, where clearing becomes a slow string instruction. */
    static const C266Cu empty;

    memcpy(cu, &empty, sizeof(*cu));
    cu->ctu = ctu;
    cu->x = node->x;
    cu->y = node->y;
    cu->width = node->width;
    cu->height = node->height;
    cu->order = (uint16_t)order;
    cu->tree = node->tree;
    cu->qt_depth = node->qt_depth;
}

/* The modes that a unit at this node may have. The flags that choose one are present where both values are possible:
 *   cu_skip_flag        with inter or block copy, which alone can be skipped
 *   pred_mode_flag      1 for intra and palette; only where inter is allowed, and not skipped
 *   pred_mode_ibc_flag  unless pred_mode_flag is 1, or the unit is skipped and cannot be inter
 *   pred_mode_plt_flag  if what remains is intra or palette */
static inline unsigned c266_allowed_modes(const C266Slice *slice, const C266Node *node)
{
    const C266Sps *sps = slice->sps;
    int area = node->width * node->height;
    bool inter = (slice->sh->sh_slice_type != C266_SLICE_I) & (node->mode_type != C266_MODE_TYPE_INTRA) & (area > 16);
    unsigned modes = inter * C266_ALLOW_INTER | (node->mode_type != C266_MODE_TYPE_INTER) * C266_ALLOW_INTRA;

    if (!(sps->sps_ibc_enabled_flag | sps->sps_palette_enabled_flag) || !(modes & C266_ALLOW_INTRA) ||
        MAX(node->width, node->height) > 64)
        return modes;
    if (node->tree != C266_TREE_CHROMA)
        return modes | sps->sps_ibc_enabled_flag * C266_ALLOW_IBC |
               (sps->sps_palette_enabled_flag & (area > 16)) * C266_ALLOW_PALETTE;
    if (sps->sps_palette_enabled_flag && slice->sh->dual_tree &&
        area > 16 << (sps->chroma_shift_x + sps->chroma_shift_y))
        modes |= C266_ALLOW_PALETTE;
    return modes;
}

static inline int c266_cu_skip_flag_ctx(C266Neighbours near)
{
    return (near.left && near.left->skip) + (near.above && near.above->skip);
}

static inline int c266_neighbours_in_mode(C266Neighbours near, C266PredMode mode)
{
    return (near.left && near.left->pred_mode == mode) + (near.above && near.above->pred_mode == mode);
}

/* For non_inter_flag too. */
static inline int c266_pred_mode_flag_ctx(C266Neighbours near)
{
    return c266_neighbours_in_mode(near, C266_MODE_INTRA) > 0;
}

static inline int c266_pred_mode_ibc_flag_ctx(C266Neighbours near)
{
    return c266_neighbours_in_mode(near, C266_MODE_IBC);
}

/* An intra unit has the flag before its modes; an inter or block copy unit has it before its residual, if any. */
static inline bool c266_act_allowed(const C266Sps *sps, const C266Cu *cu)
{
    return sps->sps_act_enabled_flag && cu->tree == C266_TREE_SINGLE;
}

static inline bool c266_cu_has_chroma(const C266Sps *sps, const C266Cu *cu)
{
    return cu->tree != C266_TREE_LUMA && sps->sps_chroma_format_idc != C266_CHROMA_400;
}

static inline bool c266_bdpcm_allowed(const C266Sps *sps, const C266Cu *cu, bool chroma)
{
    if (!sps->sps_bdpcm_enabled_flag || (chroma && cu->act))
        return false;

    int width = cu->width >> (chroma ? sps->chroma_shift_x : 0),
        height = cu->height >> (chroma ? sps->chroma_shift_y : 0);
    return MAX(width, height) <= 1 << sps->log2_max_ts_size;
}

static inline int c266_intra_mip_flag_ctx(const C266Cu *cu, C266Neighbours near)
{
    int count = (near.left && near.left->intra.mip) + (near.above && near.above->intra.mip);

    return ((cu->width > 2 * cu->height) | (cu->height > 2 * cu->width)) ? 3 : count;
}

static inline int c266_mip_mode_count(const C266Cu *cu)
{
    if (cu->width == 4 && cu->height == 4)
        return 16;
    return cu->width == 4 || cu->height == 4 || (cu->width == 8 && cu->height == 8) ? 8 : 6;
}

static inline bool c266_ref_line_allowed(const C266Sps *sps, const C266Cu *cu)
{
    return sps->sps_mrl_enabled_flag && cu->y & ((1 << sps->log2_ctu_size) - 1);
}

static inline bool c266_isp_allowed(const C266Sps *sps, const C266Cu *cu)
{
    return sps->sps_isp_enabled_flag && !cu->intra.ref_line && !cu->act &&
           MAX(cu->width, cu->height) <= 1 << sps->log2_max_tb_size && cu->width * cu->height > 16;
}

/* CclmEnabled. Under a dual tree the luma units at the node must be in the block map. */
bool c266_cclm_allowed(const C266Slice *slice, const C266Node *node);

static inline bool c266_bi_prediction_allowed(const C266Cu *cu)
{
    return cu->width + cu->height > 12;
}

/* Of the first bin, where bi-prediction is allowed. The bin that picks a list has C266_LIST_CHOICE_CTX. */
static inline int c266_inter_pred_idc_ctx(const C266Cu *cu)
{
    return 7 - ((1 + c266_log2(cu->width * cu->height)) >> 1);
}

#define C266_LIST_CHOICE_CTX 5

/* Motion derivation rewrites affine_points of merged units, so that is not read for them. */
static inline bool c266_signals_subblock_motion(const C266Cu *cu)
{
    return cu && (cu->inter.merge_type == C266_MERGE_NONE ? cu->inter.affine_points != 0
                                                          : cu->inter.merge_type == C266_MERGE_SUBBLOCK);
}

/* For merge_subblock_flag and inter_affine_flag. */
static inline int c266_affine_ctx(C266Neighbours near)
{
    return c266_signals_subblock_motion(near.left) + c266_signals_subblock_motion(near.above);
}
