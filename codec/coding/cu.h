/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Coding and transform units: what the parser yields, the encoder chooses and reconstruction consumes.
 * A record starts as all zero, and a field that does not apply stays zero. */
#pragma once

#include "base/common.h"

typedef struct C266Ctu C266Ctu;
typedef struct C266Cu C266Cu;

typedef enum {
    C266_MODE_INTRA,
    C266_MODE_INTER,
    C266_MODE_IBC,
    C266_MODE_PALETTE,
} C266PredMode;

typedef enum {
    C266_TREE_SINGLE,
    C266_TREE_LUMA,
    C266_TREE_CHROMA,
} C266TreeType;

typedef enum {
    C266_SPLIT_NONE,
    C266_SPLIT_QUAD,
    C266_SPLIT_BINARY_HORIZONTAL,
    C266_SPLIT_BINARY_VERTICAL,
    C266_SPLIT_TERNARY_HORIZONTAL,
    C266_SPLIT_TERNARY_VERTICAL,
    C266_SPLIT_COUNT,
} C266Split;

/* For intra sub-partitions (the direction of the cuts) and BDPCM (the direction of prediction). */
typedef enum {
    C266_DIRECTION_NONE,
    C266_DIRECTION_HORIZONTAL,
    C266_DIRECTION_VERTICAL,
} C266Direction;

enum {
    C266_INTRA_PLANAR = 0,
    C266_INTRA_DC = 1,
    C266_INTRA_HORIZONTAL = 18,
    C266_INTRA_DIAGONAL = 34,
    C266_INTRA_VERTICAL = 50,
    C266_INTRA_LAST_ANGULAR = 66,
    C266_INTRA_LT_CCLM = 81,
    C266_INTRA_L_CCLM = 82,
    C266_INTRA_T_CCLM = 83,
};

typedef enum {
    C266_MERGE_NONE, /* a predictor and a coded difference */
    C266_MERGE_REGULAR,
    C266_MERGE_MMVD,
    C266_MERGE_SUBBLOCK,
    C266_MERGE_CIIP,
    C266_MERGE_GPM,
} C266MergeType;

/* In 1/16 luma samples, block vectors too. */
typedef struct {
    int32_t x, y;
} C266Mv;

/* A list that is not used has a zero vector and ref_idx -1. */
typedef struct {
    C266Mv mv[2];
    int8_t ref_idx[2];
    uint8_t bcw_idx;
    bool half_sample_filter; /* hpelIfIdx */
} C266Motion;

#define C266_MAX_PALETTE_SIZE 31

/* The maps are in raster order at the resolution of the unit's first component. */
typedef struct {
    uint16_t entries[C266_MAX_PALETTE_SIZE][3]; /* by component; reused entries first, in the predictor's order */
    uint8_t size;                               /* the index of this value is the escape */
    uint8_t reused_count;
    bool has_escapes, transposed;
    uint64_t reused; /* bit i: entry i of the predictor is reused */
    uint8_t *indices;
    uint16_t *escapes[3]; /* quantised; defined where the index is the escape and the component has a sample */
} C266Palette;

/* One component of a transform unit. */
typedef struct {
    /* TransCoeffLevel before any BDPCM accumulation, in rows of c266_coeff_stride(width).
     * Only the first used_height rows are defined; in them, all is zero from used_width on. */
    int16_t *levels;
    uint16_t x, y;         /* in the component's own samples */
    uint8_t width, height; /* 0 where the unit lacks this component */
    uint8_t used_width, used_height;
    bool coded, transform_skip;
    bool lowered_for_bits; /* the encoder has put a level below the nearest one, since that was cheaper */
} C266TransformBlock;

typedef struct {
    C266TransformBlock blocks[3];
    /* TuCResMode. The joint block's levels are in blocks[1] for modes 1 and 2, and in blocks[2] for mode 3. */
    uint8_t joint_mode;
} C266Tu;

typedef struct {
    uint8_t mode[2]; /* luma (the matrix number under MIP) and chroma: after the 4:2:2 mapping, before wide angles */
    uint8_t chroma_choice; /* intra_chroma_pred_mode, 0 to 4, unless CCLM or BDPCM is used */
    uint8_t ref_line;      /* 0, 1 or 2 lines further out */
    uint8_t isp;           /* C266Direction */
    uint8_t bdpcm[2];      /* C266Direction for luma and chroma; mode is then horizontal or vertical to match */
    bool mip, mip_transposed;
    bool two_sided, chroma_lines; /* the flags of two extensions */
} C266IntraInfo;

/* Block copy uses list 0 of these fields, with ref_idx 0. */
typedef struct {
    /* The parser sets ref_idx and bcw_idx of units that are not merged; derivation completes it. */
    C266Motion motion;
    union {
        C266Mv mvd[2][3];         /* as coded, in steps of 1 << amvr_shift; list 1 is not filled in for symmetric_mvd */
        C266Mv cpmv[2][3];        /* derivation puts an affine unit's control points in their place */
        C266Motion gpm_motion[2]; /* or the motion of both parts under GPM */
    };
    uint8_t merge_type;   /* C266MergeType; skipped units have one too */
    uint8_t merge_idx[2]; /* also mmvd_cand_flag and merge_subblock_idx; both are for GPM, as coded */
    uint8_t mmvd_distance_idx, mmvd_direction_idx, gpm_partition_idx;
    uint8_t mvp_idx[2];
    uint8_t amvr_shift;    /* AmvrShift, for units that are not merged */
    uint8_t affine_points; /* 0, 2 or 3; derivation sets it for merged units */
    bool symmetric_mvd;
    bool has_subblock_motion; /* set by derivation: the motion is in the block map, for each 4x4 */
    bool merges_pair;         /* set by the encoder, for its counters: weighted-merge made the candidate */
} C266InterInfo;

struct C266Cu {
    const C266Ctu *ctu;
    C266Cu *next; /* in coding order, within the CTU */
    C266Tu *tus;  /* in coding order. Inter, block copy and palette units without a residual have none. */
    C266Palette *palette;

    uint16_t x, y; /* in luma samples, in a chroma tree too */
    uint8_t width, height;
    uint16_t order; /* grows in coding order within the CTU */
    uint8_t tu_count;
    uint8_t tree;      /* C266TreeType */
    uint8_t pred_mode; /* C266PredMode */
    uint8_t qt_depth;  /* cqtDepth */
    bool skip;

    int8_t qp;                  /* QpY; in a chroma tree, that of the luma unit at the centre */
    int8_t chroma_qp_offset[3]; /* CuQpOffset for Cb, Cr and CbCr */
    bool act;
    uint8_t lfnst_idx, mts_idx;
    bool sbt, sbt_quad, sbt_horizontal, sbt_pos;

    C266IntraInfo intra;
    C266InterInfo inter;
};

static inline int c266_coeff_stride(int width)
{
    return MIN(width, 32);
}

static inline bool c266_mv_equal(C266Mv a, C266Mv b)
{
    return a.x == b.x && a.y == b.y;
}
