/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/chroma_lines.h"
#include "coding/ext/contexts.h"
#include "coding/intra/modes.h"
#include "decoder/parse/state.h"

static C266Direction read_direction(C266SliceParser *parser, int used_context, int vertical_context)
{
    if (!c266_read_flag(parser, used_context))
        return C266_DIRECTION_NONE;
    return c266_read_flag(parser, vertical_context) ? C266_DIRECTION_VERTICAL : C266_DIRECTION_HORIZONTAL;
}

static bool parse_bdpcm(C266SliceParser *parser, C266Cu *cu, bool chroma)
{
    if (!c266_bdpcm_allowed(parser->sps, cu, chroma))
        return false;

    C266Direction direction =
        read_direction(parser, C266_CTX_INTRA_BDPCM_FLAG + chroma, C266_CTX_INTRA_BDPCM_DIR_FLAG + chroma);
    if (!direction)
        return false;
    cu->intra.bdpcm[chroma] = (uint8_t)direction;
    cu->intra.mode[chroma] = direction == C266_DIRECTION_VERTICAL ? C266_INTRA_VERTICAL : C266_INTRA_HORIZONTAL;
    return true;
}

static bool parse_matrix_mode(C266SliceParser *parser, C266Cu *cu, C266Neighbours near)
{
    if (!parser->sps->sps_mip_enabled_flag ||
        !c266_read_flag(parser, C266_CTX_INTRA_MIP_FLAG + c266_intra_mip_flag_ctx(cu, near)))
        return false;
    cu->intra.mip = true;
    cu->intra.mip_transposed = c266_read_bits(parser, 1);
    cu->intra.mode[0] = (uint8_t)c266_read_truncated_binary(parser, c266_mip_mode_count(cu));
    return true;
}

static int read_directional_mode(C266SliceParser *parser, const C266Cu *cu)
{
    bool listed = cu->intra.ref_line || c266_read_flag(parser, C266_CTX_INTRA_LUMA_MPM_FLAG);

    if (listed && !cu->intra.ref_line && !c266_read_flag(parser, C266_CTX_INTRA_LUMA_NOT_PLANAR_FLAG + !cu->intra.isp))
        return C266_INTRA_PLANAR;
    if (listed)
        return c266_mpm_list(cu).modes[c266_read_unary(parser, C266_MPM_COUNT - 1)];

    C266MpmList list = c266_mpm_list(cu);
    return c266_mpm_mode_of_remainder(&list, c266_read_truncated_binary(parser, C266_MPM_REMAINDERS));
}

static void parse_luma_mode(C266SliceParser *parser, C266Cu *cu, C266Neighbours near)
{
    if (parse_bdpcm(parser, cu, false) || parse_matrix_mode(parser, cu, near))
        return;
    if (c266_ref_line_allowed(parser->sps, cu) && c266_read_flag(parser, C266_CTX_INTRA_LUMA_REF_IDX))
        cu->intra.ref_line = 1 + c266_read_flag(parser, C266_CTX_INTRA_LUMA_REF_IDX + 1);
    if (c266_isp_allowed(parser->sps, cu))
        cu->intra.isp = (uint8_t)read_direction(parser, C266_CTX_INTRA_SUBPARTITIONS_MODE_FLAG,
                                                C266_CTX_INTRA_SUBPARTITIONS_SPLIT_FLAG);
    cu->intra.mode[0] = (uint8_t)read_directional_mode(parser, cu);
}

static void parse_chroma_mode(C266SliceParser *parser, C266Cu *cu, const C266Node *node)
{
    int choice = C266_CHROMA_FROM_LUMA;

    if (parse_bdpcm(parser, cu, true))
        return;
    if (!cu->act && c266_cclm_allowed(parser->slice, node) && c266_read_flag(parser, C266_CTX_CCLM_MODE_FLAG)) {
        cu->intra.mode[1] = (uint8_t)(C266_INTRA_LT_CCLM + c266_read_index(parser, C266_CTX_CCLM_MODE_IDX, 2));
        return;
    }
    if (!cu->act && c266_read_flag(parser, C266_CTX_INTRA_CHROMA_PRED_MODE))
        choice = c266_read_bits(parser, 2);
    cu->intra.chroma_choice = (uint8_t)choice;
    cu->intra.mode[1] = (uint8_t)c266_chroma_mode(cu, choice, parser->sps->sps_chroma_format_idc);
}

static void parse_extension_flags(C266SliceParser *parser, C266Cu *cu)
{
    if (c266_two_sided_allowed(parser->sps, cu))
        cu->intra.two_sided =
            c266_read_flag(parser, C266_CTX_INTRA_TWO_SIDED_FLAG + (cu->intra.mode[0] == C266_INTRA_PLANAR));
    if (c266_chroma_lines_allowed(parser->sps, cu))
        cu->intra.chroma_lines = c266_read_flag(parser, C266_CTX_INTRA_CHROMA_LINES_FLAG);
}

void c266_parse_intra_modes(C266SliceParser *parser, C266Cu *cu, const C266Node *node, C266Neighbours near)
{
    if (cu->tree != C266_TREE_CHROMA)
        parse_luma_mode(parser, cu, near);
    if (c266_cu_has_chroma(parser->sps, cu))
        parse_chroma_mode(parser, cu, node);
    if (parser->sps->extensions)
        parse_extension_flags(parser, cu);
}
