/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/contexts.h"
#include "decoder/parse/state.h"

C266SliceParser *c266_slice_parser_new(C266Cpu cpu)
{
    C266SliceParser *parser = c266_alloc_aligned(sizeof(*parser));

    parser->has_bmi = cpu & C266_CPU_AVX2;
    return parser;
}

void c266_slice_parser_free(C266SliceParser *parser)
{
    if (C266_TRACING && parser)
        c266_trace_clear(&parser->trace);
    free(parser);
}

static inline bool is_clear(const C266CoeffGrid *grid)
{
    return grid->cells[0] == 0 && memcmp(grid->cells, grid->cells + 1, sizeof grid->cells - sizeof *grid->cells) == 0;
}

void c266_slice_parser_begin(C266SliceParser *parser, const C266Slice *slice, const uint8_t *data, size_t size)
{
    C266_ASSERT(is_clear(&parser->grid));
    parser->cabac = (C266CabacReader){.data = data, .size = size};
    parser->slice = slice;
    parser->sps = slice->sps;
    parser->sh = slice->sh;
    parser->ctus_parsed = 0;
    parser->bad_element = NULL;
    parser->qp_prediction_due = parser->qp_delta_due = parser->chroma_qp_offset_due = false;
    memset(parser->chroma_qp_offset, 0, sizeof(parser->chroma_qp_offset));
    if (C266_TRACING)
        c266_trace_begin_slice(&parser->trace, slice);
}

static bool starts_substream(const C266SliceParser *parser, const C266Ctu *ctu)
{
    return !(ctu->neighbours & C266_CTU_LEFT) &&
           (parser->sps->sps_entropy_coding_sync_enabled_flag || !(ctu->neighbours & C266_CTU_ABOVE));
}

static bool ends_substream(const C266SliceParser *parser, const C266Ctu *ctu)
{
    const C266Pps *pps = parser->slice->pps;

    return parser->ctus_parsed == parser->sh->ctu_count ||
           (c266_ends_tile(&pps->tile_columns, ctu->column) &&
            (parser->sps->sps_entropy_coding_sync_enabled_flag || c266_ends_tile(&pps->tile_rows, ctu->row)));
}

static bool start_substream(C266SliceParser *parser)
{
    const C266SliceHeader *sh = parser->sh;
    C266CabacReader *cabac = &parser->cabac;

    if (parser->ctu->neighbours & C266_CTU_ABOVE) {
        parser->live = parser->row_start;
    } else {
        c266_contexts_init(&parser->live.contexts, sh->sh_slice_type, sh->sh_cabac_init_flag, sh->slice_qp);
        if (parser->sps->extensions)
            c266_extension_contexts_init(&parser->live.contexts);
        parser->live.palette_predictors[0].size = parser->live.palette_predictors[1].size = 0;
    }
    parser->qp = sh->slice_qp;
    return c266_cabac_start(cabac, cabac->data, cabac->size, parser->ctus_parsed ? c266_cabac_bytes_used(cabac) : 0);
}

static bool parse_ctu(C266SliceParser *parser, GError **error)
{
    const C266Ctu *ctu = parser->ctu;

    if (starts_substream(parser, ctu) && !start_substream(parser))
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "slice data starts with an impossible arithmetic code");
    if (C266_TRACING)
        c266_trace_begin_ctu(&parser->trace, ctu, &parser->live.contexts);
    c266_parse_filter_controls(parser);
    c266_parse_coding_trees(parser);
    if (C266_TRACING)
        c266_trace_end_ctu(&parser->trace);
    parser->ctus_parsed++;
    if (parser->sps->sps_entropy_coding_sync_enabled_flag && !(ctu->neighbours & C266_CTU_LEFT))
        parser->row_start = parser->live;

    if (c266_cabac_bytes_used(&parser->cabac) > parser->cabac.size)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "slice data is truncated");
    if (parser->bad_element)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "%s is out of range", parser->bad_element);
    if (ends_substream(parser, ctu) && !c266_cabac_terminate(&parser->cabac))
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "slice data does not end with its last CTU");
    return true;
}

C266Ctu *c266_parse_ctu(C266SliceParser *parser, C266Arena *arena, GError **error)
{
    int address = parser->sh->ctus[parser->ctus_parsed], columns = parser->slice->map->ctu_columns;
    C266Ctu *ctu = c266_ctu_begin(parser->slice, address % columns, address / columns);

    C266_ASSERT(parser->ctus_parsed < parser->sh->ctu_count);
    parser->arena = arena;
    parser->ctu = ctu;
    parser->next_cu = &ctu->first_cu;
    parser->cu_count = 0;
    if (parse_ctu(parser, error))
        return ctu;
    g_prefix_error(error, "CTU %d,%d: ", ctu->column, ctu->row);
    *ctu = (C266Ctu){.column = ctu->column, .row = ctu->row, .tile = ctu->tile};
    return NULL;
}

void c266_slice_parser_save_trace(const C266SliceParser *parser)
{
    if (C266_TRACING)
        c266_trace_save(&parser->trace, "decoder");
}
