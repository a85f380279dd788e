/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/write/counter.h"

#include "encoder/write/palette_runs_search.h"
#include "encoder/write/unit_syntax.h"

C266Bits c266_allowed_split_bits(const C266Contexts *contexts, const C266Ctu *ctu, const C266Node *node,
                                 unsigned allowed, C266Split split)
{
    Sink sink = {contexts, 0};

    put_split(&sink, node, c266_node_neighbours(ctu, node), allowed, split);
    return sink.bits;
}

C266Bits c266_split_bits(const C266Contexts *contexts, const C266Ctu *ctu, const C266Node *node, C266Split split)
{
    return c266_allowed_split_bits(contexts, ctu, node, c266_allowed_splits(ctu->slice, node), split);
}

static C266Bits count_unit(const C266Contexts *contexts, UnitContext *context, const C266Node *node, const C266Cu *cu)
{
    Sink sink = {contexts, 0};

    put_unit(&sink, context, node, c266_node_neighbours(cu->ctu, node), cu);
    return sink.bits;
}

C266Bits c266_unit_bits(const C266Contexts *contexts, const C266Node *node, const C266Cu *cu, int predictor_size)
{
    UnitContext context = {.slice = cu->ctu->slice, .palette_predictor_size = predictor_size};

    return count_unit(contexts, &context, node, cu);
}

C266Bits c266_unit_header_bits(const C266Contexts *contexts, const C266Node *node, const C266Cu *cu)
{
    UnitContext context = {.slice = cu->ctu->slice, .without_coeffs = true};

    return count_unit(contexts, &context, node, cu);
}

void c266_choose_palette_scan(const C266Contexts *contexts, const C266Cu *cu)
{
    UnitContext context = {.slice = cu->ctu->slice};
    Sink by_rows = {contexts, 0}, by_columns = by_rows;

    cu->palette->transposed = false;
    if (cu->palette->size + cu->palette->has_escapes == 1)
        return;
    put_palette_unit(&by_rows, &context, cu);
    cu->palette->transposed = true;
    put_palette_unit(&by_columns, &context, cu);
    cu->palette->transposed = by_columns.bits < by_rows.bits;
}

void c266_search_runs(const C266Contexts *contexts, const C266Palette *palette, C266PaletteShape shape,
                      C266RunPlan *plan)
{
    if (plan->run_count > 1)
        search_runs((Sink){contexts, 0}, palette, shape, plan);
}

C266Bits c266_luma_mode_bits(const C266Contexts *contexts, const C266MpmList *list, int mode)
{
    Sink sink = {contexts, 0};

    put_luma_mode(&sink, list, mode, false);
    return sink.bits;
}

C266Bits c266_mvd_bits(const C266Contexts *contexts, C266Mv mvd)
{
    Sink sink = {contexts, 0};

    put_mvd(&sink, mvd);
    return sink.bits;
}

C266Bits c266_coeffs_bits(const C266Contexts *contexts, const C266Slice *slice, const C266TransformBlock *block,
                          bool chroma, bool bdpcm)
{
    Sink sink = {contexts, 0};

    put_coeffs(&sink, slice, block, chroma, bdpcm);
    return sink.bits;
}
