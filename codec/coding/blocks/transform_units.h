/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a coding unit divides into transform units, and which flags those have. */
#pragma once

#include "coding/blocks/modes.h"

#define C266_MAX_TUS 16

static inline int c266_isp_part_count(const C266Cu *cu)
{
    return cu->width * cu->height == 32 ? 2 : 4;
}

/* For a unit with a residual, whose sub-partitions or subblock transform are set. */
static inline int c266_tu_count(const C266Sps *sps, const C266Cu *cu)
{
    if (cu->intra.isp)
        return c266_isp_part_count(cu);
    if (cu->sbt)
        return 2;
    return c266_ceil_shift(cu->width, sps->log2_max_tb_size) * c266_ceil_shift(cu->height, sps->log2_max_tb_size);
}

/* Fills c266_tu_count() units with the place and size of their blocks, and zero otherwise. */
void c266_lay_out_tus(const C266Sps *sps, const C266Cu *cu, C266Tu *tus);

/* The part that a subblock transform leaves without a residual has no syntax at all. */
static inline bool c266_tu_is_silent(const C266Cu *cu, int index)
{
    return cu->sbt && index != cu->sbt_pos;
}

static inline int c266_tu_cb_coded_flag_ctx(const C266Cu *cu)
{
    return cu->intra.bdpcm[1] != C266_DIRECTION_NONE;
}

static inline int c266_tu_cr_coded_flag_ctx(const C266Cu *cu, bool cb_coded)
{
    return cu->intra.bdpcm[1] ? 2 : cb_coded;
}

/* Of cu->tus[index], given its chroma flags and the units before it. An absent flag is 1. */
static inline bool c266_tu_y_coded_flag_present(const C266Sps *sps, const C266Cu *cu, int index)
{
    const C266Tu *tu = &cu->tus[index];

    if (cu->intra.isp) {
        bool present = index < cu->tu_count - 1;

        for (int i = 0; i < index; i++)
            present |= cu->tus[i].blocks[0].coded;
        return present;
    }
    return ((cu->pred_mode == C266_MODE_INTRA) & !cu->act) | tu->blocks[1].coded | tu->blocks[2].coded |
           (MAX(cu->width, cu->height) > 1 << sps->log2_max_tb_size);
}

static inline int c266_tu_y_coded_flag_ctx(const C266Cu *cu, int index)
{
    if (cu->intra.isp)
        return 2 + (index > 0 && cu->tus[index - 1].blocks[0].coded);
    return cu->intra.bdpcm[0] != C266_DIRECTION_NONE;
}

/* Whether this unit carries cu_qp_delta_abs, if its quantisation group has had none yet. */
static inline bool c266_tu_takes_qp_delta(const C266Cu *cu, const C266Tu *tu)
{
    return cu->tree != C266_TREE_CHROMA &&
           (MAX(cu->width, cu->height) > 64 || tu->blocks[0].coded || tu->blocks[1].coded || tu->blocks[2].coded);
}

/* Likewise for cu_chroma_qp_offset_flag. */
static inline bool c266_tu_takes_chroma_qp_offset(const C266Cu *cu, const C266Tu *tu)
{
    return cu->tree != C266_TREE_LUMA &&
           (MAX(cu->width, cu->height) > 64 || tu->blocks[1].coded || tu->blocks[2].coded);
}

static inline bool c266_joint_cbcr_flag_present(const C266Sps *sps, const C266Cu *cu, const C266Tu *tu)
{
    int coded = tu->blocks[1].coded + tu->blocks[2].coded;

    return sps->sps_joint_cbcr_enabled_flag & (coded >= (cu->pred_mode == C266_MODE_INTRA ? 1 : 2));
}

/* Where the flag is absent, a block skips the transform exactly if it uses BDPCM. */
static inline bool c266_transform_skip_flag_present(const C266Sps *sps, const C266Cu *cu,
                                                    const C266TransformBlock *block, bool chroma)
{
    return sps->sps_transform_skip_enabled_flag & !cu->intra.bdpcm[chroma] & !cu->sbt & (chroma | !cu->intra.isp) &
           (MAX(block->width, block->height) <= 1 << sps->log2_max_ts_size);
}
