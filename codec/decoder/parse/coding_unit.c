/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A unit's prediction mode and quantiser, and the order of its other parts. */
#include "coding/blocks/qp.h"
#include "coding/ext/palette_one_switch.h"
#include "decoder/parse/state.h"

enum {
    QP_DELTA_PREFIX = 5,
    QP_SUFFIX_MOST_BITS = 8 /* more than any valid delta has */
};

static void inherit_qp(C266SliceParser *parser, C266Cu *cu)
{
    if (parser->qp_prediction_due) {
        parser->qp_prediction_due = false;
        parser->qp = c266_predict_qp(cu->ctu, cu->x, cu->y, parser->qp);
    }
    cu->qp = (int8_t)parser->qp;
    if (parser->slice->pps->pps_cu_qp_delta_enabled_flag && cu->tree == C266_TREE_CHROMA)
        cu->qp = c266_cu_at(parser->slice->map, false, cu->x + cu->width / 2, cu->y + cu->height / 2)->qp;
    memcpy(cu->chroma_qp_offset, parser->chroma_qp_offset, sizeof(cu->chroma_qp_offset));
}

/* Exp-Golomb of order 0. */
static int read_qp_suffix_in_contexts(C266SliceParser *parser)
{
    int length = 0, value = 1;

    while (length < QP_SUFFIX_MOST_BITS && c266_read_flag(parser, C266_CTX_PALETTE_QP_SUFFIX))
        length++;
    while (length-- > 0)
        value = 2 * value + c266_read_flag(parser, C266_CTX_PALETTE_QP_SUFFIX + 1);
    return value - 1;
}

void c266_parse_qp_delta(C266SliceParser *parser, C266Cu *cu)
{
    int delta = 0, limit = c266_qp_delta_limit(parser->sps);
    bool in_contexts = cu->pred_mode == C266_MODE_PALETTE && c266_has_one_switch(parser->sps);

    while (delta < QP_DELTA_PREFIX && c266_read_flag(parser, C266_CTX_CU_QP_DELTA_ABS + (delta > 0)))
        delta++;
    if (delta == QP_DELTA_PREFIX)
        delta += in_contexts ? read_qp_suffix_in_contexts(parser) : c266_read_exp_golomb(parser, 0);
    if (delta && (in_contexts ? c266_read_flag(parser, C266_CTX_PALETTE_QP_SIGN) : c266_read_bits(parser, 1)))
        delta = -delta;
    if (delta < -limit || delta >= limit)
        parser->bad_element = "cu_qp_delta_abs";
    else
        parser->qp = c266_add_qp_delta(parser->sps, parser->qp, delta);
    parser->qp_delta_due = false;
    cu->qp = (int8_t)parser->qp;
}

void c266_parse_chroma_qp_offset(C266SliceParser *parser, C266Cu *cu)
{
    const C266Pps *pps = parser->slice->pps;
    int index = 0;

    parser->chroma_qp_offset_due = false;
    if (!c266_read_flag(parser, C266_CTX_CU_CHROMA_QP_OFFSET_FLAG))
        return;
    while (index < pps->pps_chroma_qp_offset_list_len_minus1 &&
           c266_read_flag(parser, C266_CTX_CU_CHROMA_QP_OFFSET_IDX))
        index++;
    memcpy(parser->chroma_qp_offset, pps->chroma_qp_offset_list[index], sizeof(parser->chroma_qp_offset));
    memcpy(cu->chroma_qp_offset, parser->chroma_qp_offset, sizeof(cu->chroma_qp_offset));
}

/* Each flag narrows the set of modes, until one is left. */
static void parse_pred_mode(C266SliceParser *parser, C266Cu *cu, unsigned modes, C266Neighbours near)
{
    const unsigned copying = C266_ALLOW_INTER | C266_ALLOW_IBC;

    cu->skip = modes & copying && c266_read_flag(parser, C266_CTX_CU_SKIP_FLAG + c266_cu_skip_flag_ctx(near));
    if (cu->skip)
        modes &= copying;
    else if (modes & C266_ALLOW_INTER && modes & C266_ALLOW_INTRA)
        modes &= c266_read_flag(parser, C266_CTX_PRED_MODE_FLAG + c266_pred_mode_flag_ctx(near)) ? ~copying : copying;
    if (modes & C266_ALLOW_IBC && modes != C266_ALLOW_IBC)
        modes &= c266_read_flag(parser, C266_CTX_PRED_MODE_IBC_FLAG + c266_pred_mode_ibc_flag_ctx(near))
                     ? C266_ALLOW_IBC
                     : ~(unsigned)C266_ALLOW_IBC;
    if (modes & C266_ALLOW_PALETTE)
        modes = c266_read_flag(parser, C266_CTX_PRED_MODE_PLT_FLAG) ? C266_ALLOW_PALETTE : C266_ALLOW_INTRA;
    cu->pred_mode = (uint8_t)__builtin_ctz(modes);
}

static void parse_act(C266SliceParser *parser, C266Cu *cu)
{
    cu->act = c266_act_allowed(parser->sps, cu) && c266_read_flag(parser, C266_CTX_CU_ACT_ENABLED_FLAG);
}

static void parse_subblock_transform(C266SliceParser *parser, C266Cu *cu)
{
    int width = cu->width, height = cu->height, longer = MAX(width, height);

    cu->sbt = parser->sps->sps_sbt_enabled_flag && cu->pred_mode == C266_MODE_INTER &&
              cu->inter.merge_type != C266_MERGE_CIIP && longer <= 1 << parser->sps->log2_max_tb_size &&
              c266_read_flag(parser, C266_CTX_CU_SBT_FLAG + (width * height <= 256));
    if (!cu->sbt)
        return;
    cu->sbt_quad = longer >= 16 && c266_read_flag(parser, C266_CTX_CU_SBT_QUAD_FLAG);
    if (MIN(width, height) >= 8 << cu->sbt_quad)
        cu->sbt_horizontal =
            c266_read_flag(parser, C266_CTX_CU_SBT_HORIZONTAL_FLAG + (width < height) + 2 * (width > height));
    else
        cu->sbt_horizontal = height > width;
    cu->sbt_pos = c266_read_flag(parser, C266_CTX_CU_SBT_POS_FLAG);
}

static void parse_copying_unit(C266SliceParser *parser, C266Cu *cu, C266Neighbours near)
{
    c266_parse_motion(parser, cu, near);
    if (cu->skip || (cu->inter.merge_type == C266_MERGE_NONE && !c266_read_flag(parser, C266_CTX_CU_CODED_FLAG)))
        return;
    parse_subblock_transform(parser, cu);
    parse_act(parser, cu);
    c266_parse_transform_units(parser, cu);
}

static C266Cu *add_unit(C266SliceParser *parser, const C266Node *node)
{
    C266BlockMap *map = parser->slice->map;
    bool whole = !(node->qt_depth | node->mtt_depth) && node->tree != C266_TREE_CHROMA;
    C266Cu *cu = whole ? c266_block_map_enter_whole(map, parser->ctu) : c266_arena_take(parser->arena, sizeof(*cu));

    c266_cu_begin(cu, parser->ctu, node, parser->cu_count++);
    if (!whole)
        c266_block_map_enter(map, cu);
    *parser->next_cu = cu;
    parser->next_cu = &cu->next;
    return cu;
}

void c266_parse_coding_unit(C266SliceParser *parser, const C266Node *node, C266Neighbours near)
{
    C266Cu *cu = add_unit(parser, node);

    inherit_qp(parser, cu);
    parse_pred_mode(parser, cu, c266_allowed_modes(parser->slice, node), near);
    if (cu->pred_mode == C266_MODE_INTRA) {
        parse_act(parser, cu);
        c266_parse_intra_modes(parser, cu, node, near);
        c266_parse_transform_units(parser, cu);
    } else if (cu->pred_mode == C266_MODE_PALETTE) {
        c266_parse_palette(parser, cu);
    } else {
        parse_copying_unit(parser, cu, near);
    }
    if (C266_TRACING)
        c266_trace_unit(cu);
}
