/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of the slice data parser share. */
#pragma once

#include "coding/blocks/coeffs.h"
#include "coding/blocks/palette.h"
#include "coding/blocks/trace.h"
#include "coding/blocks/transform_units.h"
#include "decoder/parse/slice_parser.h"
#include "syntax/entropy/cabac_reader.h"

/* What adapts as a substream is parsed, and what a wavefront row hands down to the next. */
typedef struct {
    C266Contexts contexts;
    C266PalettePredictor palette_predictors[2]; /* [1] is for a chroma tree */
} C266Adaptation;

/* What a unit's levels mean for lfnst_idx and mts_idx. */
enum {
    C266_COEFFS_SUIT_LFNST = 1 << 0, /* not LfnstDcOnly */
    C266_COEFFS_BAR_LFNST = 1 << 1,
    C266_COEFFS_SUIT_MTS = 1 << 2, /* not MtsDcOnly */
};

struct C266SliceParser {
    C266CabacReader cabac;
    const C266Slice *slice;
    const C266Sps *sps;
    const C266SliceHeader *sh;
    bool has_bmi;
    int ctus_parsed;

    C266Arena *arena;
    C266Ctu *ctu;
    C266Cu **next_cu; /* where the next unit is linked in */
    int cu_count;
    const char *bad_element; /* the name of one that was out of range; parsing goes on to the CTU's end */

    int qp; /* of the last luma unit */
    int8_t chroma_qp_offset[3];
    bool qp_prediction_due, qp_delta_due, chroma_qp_offset_due;

    C266SliceTrace trace;
    C266Adaptation live, row_start;
    C266CoeffGrid grid; /* all zero between blocks */
};

/* Syntax elements outside the innermost loops. context is an index with its ctxInc added. */
bool c266_read_flag(C266SliceParser *parser, int context);
int c266_read_bits(C266SliceParser *parser, int count);
int c266_read_unary(C266SliceParser *parser, int limit);
int c266_read_truncated_binary(C266SliceParser *parser, int count);
int c266_read_exp_golomb(C266SliceParser *parser, int order);
/* Truncated unary with a context for the first bin only. */
int c266_read_index(C266SliceParser *parser, int context, int limit);

void c266_parse_filter_controls(C266SliceParser *parser);
void c266_parse_coding_trees(C266SliceParser *parser);
void c266_parse_coding_unit(C266SliceParser *parser, const C266Node *node, C266Neighbours near);
void c266_parse_intra_modes(C266SliceParser *parser, C266Cu *cu, const C266Node *node, C266Neighbours near);
void c266_parse_motion(C266SliceParser *parser, C266Cu *cu, C266Neighbours near);
void c266_parse_palette(C266SliceParser *parser, C266Cu *cu);
void c266_parse_transform_units(C266SliceParser *parser, C266Cu *cu);
void c266_parse_qp_delta(C266SliceParser *parser, C266Cu *cu);
void c266_parse_chroma_qp_offset(C266SliceParser *parser, C266Cu *cu);
/* Returns C266_COEFFS_ bits. */
unsigned c266_parse_coeffs(C266SliceParser *parser, const C266Cu *cu, C266TransformBlock *block, bool chroma);
void c266_parse_ts_coeffs(C266SliceParser *parser, C266TransformBlock *block, bool bdpcm);
