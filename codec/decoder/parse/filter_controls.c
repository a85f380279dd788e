/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The SAO and ALF syntax that opens a CTU. */
#include "decoder/parse/state.h"

enum {
    SAO_BANDS = 1,
    FIXED_ALF_SETS = 16
};

static int read_sao_magnitude(C266SliceParser *parser)
{
    int limit = (1 << (parser->sps->bit_depth - 5)) - 1, first_limit = MIN(limit, C266_CABAC_PEEK);
    int magnitude = c266_read_unary(parser, first_limit);

    return magnitude < first_limit ? magnitude : magnitude + c266_read_unary(parser, limit - first_limit);
}

/* Cr takes its type and edge class from Cb. */
static void parse_sao_component(C266SliceParser *parser, C266Sao *sao, const C266Sao *shared)
{
    sao->type = shared ? shared->type : (uint8_t)c266_read_index(parser, C266_CTX_SAO_TYPE_IDX, 2);
    if (!sao->type)
        return;
    for (int i = 0; i < 4; i++)
        sao->offsets[i] = (int16_t)read_sao_magnitude(parser);
    for (int i = 0; i < 4; i++) {
        if (sao->offsets[i] && (sao->type == SAO_BANDS ? c266_read_bits(parser, 1) : i >= 2))
            sao->offsets[i] = (int16_t)-sao->offsets[i];
    }
    if (sao->type == SAO_BANDS)
        sao->parameter = (uint8_t)c266_read_bits(parser, 5);
    else
        sao->parameter = shared ? shared->parameter : (uint8_t)c266_read_bits(parser, 2);
}

static bool merge_sao(C266SliceParser *parser, const C266Ctu *other)
{
    if (!other || !c266_read_flag(parser, C266_CTX_SAO_MERGE_FLAG))
        return false;
    memcpy(parser->ctu->sao, other->sao, sizeof(other->sao));
    return true;
}

static void parse_sao(C266SliceParser *parser, const C266Ctu *left, const C266Ctu *above)
{
    C266Sao *sao = parser->ctu->sao;

    if (merge_sao(parser, left) || merge_sao(parser, above))
        return;
    if (parser->sh->sh_sao_luma_used_flag)
        parse_sao_component(parser, &sao[0], NULL);
    if (parser->sh->sh_sao_chroma_used_flag) {
        parse_sao_component(parser, &sao[1], NULL);
        parse_sao_component(parser, &sao[2], &sao[1]);
    }
}

static int read_alf_luma_set(C266SliceParser *parser)
{
    int signalled = parser->sh->alf.luma_count;

    if (signalled > 0 && c266_read_flag(parser, C266_CTX_ALF_USE_APS_FLAG))
        return FIXED_ALF_SETS + c266_read_truncated_binary(parser, signalled);
    return c266_read_truncated_binary(parser, FIXED_ALF_SETS);
}

static int read_alf_alternative(C266SliceParser *parser, int plane)
{
    int alternative = 0;

    while (alternative + 1 < parser->sh->alf.chroma->chroma_alternatives &&
           c266_read_flag(parser, C266_CTX_ALF_CTB_FILTER_ALT_IDX + plane - 1))
        alternative++;
    return alternative;
}

static void parse_alf(C266SliceParser *parser, const C266Ctu *left, const C266Ctu *above)
{
    C266CtuAlf *alf = &parser->ctu->alf;

    for (int plane = 0; plane < 3; plane++) {
        int ctx = 3 * plane + (left && left->alf.enabled[plane]) + (above && above->alf.enabled[plane]);

        alf->enabled[plane] = parser->sh->alf.enabled[plane] && c266_read_flag(parser, C266_CTX_ALF_CTB_FLAG + ctx);
        if (alf->enabled[plane] && plane == 0)
            alf->luma_set = (uint8_t)read_alf_luma_set(parser);
        else if (alf->enabled[plane])
            alf->chroma_alternative[plane - 1] = (uint8_t)read_alf_alternative(parser, plane);
    }
}

static void parse_cross_component_alf(C266SliceParser *parser, const C266Ctu *left, const C266Ctu *above, int i)
{
    int ctx = 3 * i + (left && left->alf.cross_component_idc[i]) + (above && above->alf.cross_component_idc[i]);

    parser->ctu->alf.cross_component_idc[i] =
        (uint8_t)c266_read_index(parser, C266_CTX_ALF_CTB_CC_IDC + ctx, parser->sh->alf.cross[i]->cross_filters[i]);
}

void c266_parse_filter_controls(C266SliceParser *parser)
{
    const C266SliceHeader *sh = parser->sh;
    const C266Ctu *ctu = parser->ctu;
    const C266Ctu *left = ctu->neighbours & C266_CTU_LEFT ? ctu - 1 : NULL;
    const C266Ctu *above = ctu->neighbours & C266_CTU_ABOVE ? ctu - parser->slice->map->ctu_columns : NULL;

    if (sh->sh_sao_luma_used_flag || sh->sh_sao_chroma_used_flag)
        parse_sao(parser, left, above);
    if (sh->alf.enabled[0])
        parse_alf(parser, left, above);
    for (int i = 0; i < 2; i++) {
        if (sh->alf.cross_enabled[i])
            parse_cross_component_alf(parser, left, above, i);
    }
}
