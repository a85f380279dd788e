/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The flags of a unit's transform units, and the choice of transform that follows their levels. */
#include "decoder/parse/state.h"

enum {
    MAX_MTS_IDX = 4,
    MAX_MTS_SIZE = 32,
    MTS_LEVEL_AREA = 16
};

static void parse_coded_flags(C266SliceParser *parser, C266Cu *cu, int index)
{
    C266TransformBlock *blocks = cu->tus[index].blocks;

    if (blocks[1].width) {
        blocks[1].coded = c266_read_flag(parser, C266_CTX_TU_CB_CODED_FLAG + c266_tu_cb_coded_flag_ctx(cu));
        blocks[2].coded =
            c266_read_flag(parser, C266_CTX_TU_CR_CODED_FLAG + c266_tu_cr_coded_flag_ctx(cu, blocks[1].coded));
    }
    if (blocks[0].width)
        blocks[0].coded = !c266_tu_y_coded_flag_present(parser->sps, cu, index) ||
                          c266_read_flag(parser, C266_CTX_TU_Y_CODED_FLAG + c266_tu_y_coded_flag_ctx(cu, index));
}

static void parse_joint_mode(C266SliceParser *parser, const C266Cu *cu, C266Tu *tu)
{
    static const uint8_t modes[3] = {3, 1, 2};
    int ctx = 2 * tu->blocks[1].coded + tu->blocks[2].coded - 1;

    if (c266_joint_cbcr_flag_present(parser->sps, cu, tu) &&
        c266_read_flag(parser, C266_CTX_TU_JOINT_CBCR_RESIDUAL_FLAG + ctx))
        tu->joint_mode = modes[ctx];
}

static unsigned parse_block(C266SliceParser *parser, const C266Cu *cu, C266TransformBlock *block, bool chroma)
{
    bool bdpcm = cu->intra.bdpcm[chroma];

    block->transform_skip = c266_transform_skip_flag_present(parser->sps, cu, block, chroma)
                                ? c266_read_flag(parser, C266_CTX_TRANSFORM_SKIP_FLAG + chroma)
                                : bdpcm;
    if (!block->transform_skip)
        return c266_parse_coeffs(parser, cu, block, chroma);
    if (parser->sh->sh_ts_residual_coding_disabled_flag)
        c266_parse_coeffs(parser, cu, block, chroma);
    else
        c266_parse_ts_coeffs(parser, block, bdpcm);
    return C266_COEFFS_BAR_LFNST;
}

static unsigned parse_transform_unit(C266SliceParser *parser, C266Cu *cu, int index)
{
    C266Tu *tu = &cu->tus[index];
    unsigned findings = 0;

    parse_coded_flags(parser, cu, index);
    if (parser->qp_delta_due && c266_tu_takes_qp_delta(cu, tu))
        c266_parse_qp_delta(parser, cu);
    if (parser->chroma_qp_offset_due && c266_tu_takes_chroma_qp_offset(cu, tu))
        c266_parse_chroma_qp_offset(parser, cu);
    parse_joint_mode(parser, cu, tu);
    if (tu->blocks[0].coded)
        findings |= parse_block(parser, cu, &tu->blocks[0], false);
    if (tu->blocks[1].coded)
        findings |= parse_block(parser, cu, &tu->blocks[1], true);
    if (tu->blocks[2].coded && tu->joint_mode != 2)
        findings |= parse_block(parser, cu, &tu->blocks[2], true);
    return findings;
}

static bool lfnst_idx_present(const C266Sps *sps, const C266Cu *cu, unsigned findings)
{
    const C266TransformBlock *first = &cu->tus[0].blocks[cu->tree == C266_TREE_CHROMA];

    return sps->sps_lfnst_enabled_flag & (cu->pred_mode == C266_MODE_INTRA) & !(findings & C266_COEFFS_BAR_LFNST) &
           ((cu->intra.isp | (findings & C266_COEFFS_SUIT_LFNST)) != 0) &
           (MIN(first->width, first->height) >= (cu->intra.mip ? 16 : 4)) &
           (MAX(cu->width, cu->height) <= 1 << sps->log2_max_tb_size);
}

static bool mts_idx_present(const C266Sps *sps, const C266Cu *cu, unsigned findings)
{
    const C266TransformBlock *luma = &cu->tus[0].blocks[0];
    bool enabled = ((cu->pred_mode == C266_MODE_INTRA) & sps->sps_explicit_mts_intra_enabled_flag) |
                   ((cu->pred_mode == C266_MODE_INTER) & sps->sps_explicit_mts_inter_enabled_flag);

    return enabled & ((findings & C266_COEFFS_SUIT_MTS) != 0) & !(cu->lfnst_idx | cu->intra.isp | cu->sbt) &
           (MAX(cu->width, cu->height) <= MAX_MTS_SIZE) & (MAX(luma->used_width, luma->used_height) <= MTS_LEVEL_AREA);
}

static void parse_transform_choice(C266SliceParser *parser, C266Cu *cu, unsigned findings)
{
    if (lfnst_idx_present(parser->sps, cu, findings) &&
        c266_read_flag(parser, C266_CTX_LFNST_IDX + (cu->tree != C266_TREE_SINGLE)))
        cu->lfnst_idx = 1 + c266_read_flag(parser, C266_CTX_LFNST_IDX + 2);
    if (mts_idx_present(parser->sps, cu, findings)) {
        while (cu->mts_idx < MAX_MTS_IDX && c266_read_flag(parser, C266_CTX_MTS_IDX + cu->mts_idx))
            cu->mts_idx++;
    }
}

void c266_parse_transform_units(C266SliceParser *parser, C266Cu *cu)
{
    int count = c266_tu_count(parser->sps, cu);
    unsigned findings = 0;

    cu->tu_count = (uint8_t)count;
    cu->tus = c266_arena_take(parser->arena, (size_t)count * sizeof(C266Tu));
    c266_lay_out_tus(parser->sps, cu, cu->tus);
    for (int i = 0; i < count; i++) {
        if (!c266_tu_is_silent(cu, i))
            findings |= parse_transform_unit(parser, cu, i);
    }
    parse_transform_choice(parser, cu, findings);
}
