/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* coding_unit() and transform_unit(). */
#pragma once

#include "coding/blocks/transform_units.h"
#include "encoder/write/coeff_syntax.h"
#include "encoder/write/palette_runs_syntax.h"
#include "encoder/write/palette_syntax.h"
#include "encoder/write/prediction_syntax.h"
#include "encoder/write/prices.h"

typedef struct {
    const C266Slice *slice;
    int palette_predictor_size;
    int qp_delta;
    bool qp_delta_due; /* the CTU has not coded it yet */
    bool without_coeffs;
    const C266Contexts *run_prices; /* for the run search of palette-runs, or NULL to do without */
} UnitContext;

#define QP_DELTA_PREFIX 5

static void put_qp_delta(Sink *sink, UnitContext *context, bool in_contexts)
{
    int magnitude = abs(context->qp_delta);

    for (int i = 0; i <= magnitude && i < QP_DELTA_PREFIX; i++)
        put_bin(sink, C266_CTX_CU_QP_DELTA_ABS + (i > 0), i < magnitude);
    context->qp_delta_due = false;
    if (in_contexts) {
        put_qp_rest_in_contexts(sink, magnitude - QP_DELTA_PREFIX, context->qp_delta);
        return;
    }
    if (magnitude >= QP_DELTA_PREFIX)
        put_exp_golomb(sink, (uint32_t)(magnitude - QP_DELTA_PREFIX), 0);
    put_bypass(sink, context->qp_delta < 0, magnitude != 0);
}

static void put_transform_blocks(Sink *sink, const C266Slice *slice, const C266Cu *cu, const C266Tu *tu)
{
    for (int component = 0; component < (tu->joint_mode == 2 ? 2 : 3); component++) {
        const C266TransformBlock *block = &tu->blocks[component];
        bool chroma = component > 0;

        if (!block->coded)
            continue;
        if (c266_transform_skip_flag_present(slice->sps, cu, block, chroma))
            put_bin(sink, C266_CTX_TRANSFORM_SKIP_FLAG + chroma, block->transform_skip);
        put_coeffs(sink, slice, block, chroma, cu->intra.bdpcm[chroma]);
    }
}

static void put_transform_unit(Sink *sink, UnitContext *context, const C266Cu *cu, int index)
{
    const C266Sps *sps = context->slice->sps;
    const C266Tu *tu = &cu->tus[index];
    bool cb = tu->blocks[1].coded, cr = tu->blocks[2].coded;

    if (tu->blocks[1].width) {
        put_bin(sink, C266_CTX_TU_CB_CODED_FLAG + c266_tu_cb_coded_flag_ctx(cu), cb);
        put_bin(sink, C266_CTX_TU_CR_CODED_FLAG + c266_tu_cr_coded_flag_ctx(cu, cb), cr);
    }
    if (tu->blocks[0].width && c266_tu_y_coded_flag_present(sps, cu, index))
        put_bin(sink, C266_CTX_TU_Y_CODED_FLAG + c266_tu_y_coded_flag_ctx(cu, index), tu->blocks[0].coded);
    if (context->qp_delta_due && c266_tu_takes_qp_delta(cu, tu))
        put_qp_delta(sink, context, false);
    if (c266_joint_cbcr_flag_present(sps, cu, tu))
        put_bin(sink, C266_CTX_TU_JOINT_CBCR_RESIDUAL_FLAG + 2 * cb + cr - 1, tu->joint_mode != 0);
    if (!context->without_coeffs)
        put_transform_blocks(sink, context->slice, cu, tu);
}

static void put_escape_qp(Sink *sink, UnitContext *context, const C266Cu *cu)
{
    if (context->qp_delta_due && cu->palette->has_escapes)
        put_qp_delta(sink, context, c266_has_one_switch(context->slice->sps));
}

static void put_extended_map(Sink *sink, UnitContext *context, const C266Cu *cu)
{
    const C266Sps *sps = context->slice->sps;
    C266PaletteShape shape = c266_palette_shape(sps, cu);
    C266RunPlan plan;

    c266_plan_unit_runs(&plan, cu->palette, shape, c266_has_one_switch(sps));
    if (context->run_prices)
        c266_search_runs(context->run_prices, cu->palette, shape, &plan);
    put_palette_stretch(sink, cu->palette, shape, sps->bit_depth, &plan);
    put_escape_qp(sink, context, cu);
    put_palette_runs(sink, cu->palette, shape, &plan);
}

static void put_palette_unit(Sink *sink, UnitContext *context, const C266Cu *cu)
{
    const C266Sps *sps = context->slice->sps;

    put_palette_table(sink, sps, cu, context->palette_predictor_size);
    if (sps->extensions & CRISP266_EXTENSION_PALETTE_RUNS) {
        put_extended_map(sink, context, cu);
        return;
    }
    if (cu->palette->size + cu->palette->has_escapes > 1)
        put_bin(sink, C266_CTX_PALETTE_TRANSPOSE_FLAG, cu->palette->transposed);
    put_escape_qp(sink, context, cu);
    put_palette_map(sink, sps, cu);
}

C266_INLINE void put_unit(Sink *sink, UnitContext *context, const C266Node *node, C266Neighbours near, const C266Cu *cu)
{
    put_prediction_mode(sink, cu, near, c266_allowed_modes(context->slice, node));
    if (cu->pred_mode == C266_MODE_PALETTE) {
        put_palette_unit(sink, context, cu);
        return;
    }
    if (cu->pred_mode == C266_MODE_INTRA)
        put_intra_modes(sink, context->slice->sps, cu);
    else
        put_motion(sink, context->slice, cu, near);
    for (int i = 0; i < cu->tu_count; i++)
        put_transform_unit(sink, context, cu, i);
}
