/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/residual/reconstruct.h"

#include "coding/inter/predictor.h"
#include "coding/intra/block.h"
#include "coding/intra/block_copy.h"
#include "coding/intra/predict.h"
#include "coding/residual/lmcs.h"
#include "coding/residual/palette.h"
#include "coding/residual/residual.h"
#include "syntax/headers/slice_header.h"

C266Reconstructor *c266_reconstructor_new(int bit_depth, C266Cpu cpu)
{
    C266Reconstructor *reconstructor = c266_alloc_aligned(sizeof *reconstructor);

    reconstructor->cpu = cpu;
    reconstructor->inter = c266_inter_predictor_new(cpu);
    c266_reconstructor_configure(reconstructor, bit_depth);
    return reconstructor;
}

void c266_reconstructor_free(C266Reconstructor *reconstructor)
{
    if (reconstructor)
        c266_inter_predictor_free(reconstructor->inter);
    free(reconstructor);
}

void c266_reconstructor_configure(C266Reconstructor *reconstructor, int bit_depth)
{
    if (bit_depth == reconstructor->bit_depth)
        return;
    reconstructor->bit_depth = bit_depth;
    c266_intra_dsp_init(&reconstructor->intra, bit_depth, reconstructor->cpu);
    c266_residual_dsp_init(&reconstructor->residual, bit_depth, reconstructor->cpu);
}

static int chroma_scale(C266Reconstructor *reconstructor, const C266Cu *cu)
{
    int area = (cu->x >> 6) | (cu->y >> 6) << 16;

    if (!reconstructor->chroma_scale || area != reconstructor->chroma_scale_area) {
        reconstructor->chroma_scale = c266_lmcs_chroma_scale(cu->ctu->slice->lmcs, cu);
        reconstructor->chroma_scale_area = area;
    }
    return reconstructor->chroma_scale;
}

C266_INLINE void add_block(C266Reconstructor *reconstructor, const C266Cu *cu, const C266Tu *tu, int component)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266TransformBlock *block = &tu->blocks[component];
    int16_t *residual = reconstructor->residuals[component];
    uint8_t *samples = c266_picture_at(&slice->frame->picture, component, block->x, block->y);
    ptrdiff_t stride = slice->frame->picture.planes[component].stride;
    int count = block->width * block->height;

    if (component && slice->lmcs && slice->ph->ph_chroma_residual_scale_flag && count > 4)
        reconstructor->residual.scale_chroma(residual, count, chroma_scale(reconstructor, cu),
                                             reconstructor->bit_depth);
    reconstructor->residual.add(samples, stride, samples, stride, residual, block->width, block->height,
                                reconstructor->bit_depth);
}

C266_INLINE bool find_residual(C266Reconstructor *reconstructor, const C266Cu *cu, const C266Tu *tu, int component)
{
    if (tu->blocks[component].coded)
        c266_block_residual(&reconstructor->residual, cu, tu, component, reconstructor->residuals[component]);
    return tu->blocks[component].coded;
}

static void find_joint_residuals(C266Reconstructor *reconstructor, const C266Cu *cu, const C266Tu *tu)
{
    int coded = c266_joint_component(tu->joint_mode);

    c266_block_residual(&reconstructor->residual, cu, tu, coded, reconstructor->residuals[coded]);
    c266_joint_residual(&reconstructor->residual, reconstructor->residuals[3 - coded], reconstructor->residuals[coded],
                        tu->blocks[1].width * tu->blocks[1].height, tu->joint_mode,
                        cu->ctu->slice->ph->ph_joint_cbcr_sign_flag);
}

static void add_luma_residual(C266Reconstructor *reconstructor, const C266Cu *cu, const C266Tu *tu)
{
    if (find_residual(reconstructor, cu, tu, 0))
        add_block(reconstructor, cu, tu, 0);
}

static void add_chroma_residuals(C266Reconstructor *reconstructor, const C266Cu *cu, const C266Tu *tu)
{
    if (tu->joint_mode)
        find_joint_residuals(reconstructor, cu, tu);
    for (int component = 1; component < 3; component++)
        if (tu->joint_mode || find_residual(reconstructor, cu, tu, component))
            add_block(reconstructor, cu, tu, component);
}

static void add_act_residuals(C266Reconstructor *reconstructor, const C266Cu *cu, const C266Tu *tu)
{
    int count = tu->blocks[0].width * tu->blocks[0].height;

    if (!tu->blocks[0].coded && !tu->blocks[1].coded && !tu->blocks[2].coded)
        return;
    if (tu->joint_mode)
        find_joint_residuals(reconstructor, cu, tu);
    for (int component = 0; component < (tu->joint_mode ? 1 : 3); component++)
        if (!find_residual(reconstructor, cu, tu, component))
            memset(reconstructor->residuals[component], 0, count * sizeof(int16_t));
    reconstructor->residual.inverse_act(reconstructor->residuals[0], reconstructor->residuals[1],
                                        reconstructor->residuals[2], count, reconstructor->bit_depth);
    for (int component = 0; component < 3; component++)
        add_block(reconstructor, cu, tu, component);
}

static void reconstruct_intra_tu(C266Reconstructor *reconstructor, const C266Cu *cu, const C266Tu *tu)
{
    const C266TransformBlock *luma = &tu->blocks[0], *chroma = &tu->blocks[1];

    /* Sub-partitions narrower than 4 are predicted together. */
    if (luma->width && luma->x % 4 == 0)
        c266_intra_predict_block(&reconstructor->intra, cu, reconstructor->frontier, false,
                                 &(C266Rect){luma->x, luma->y, MAX(luma->width, 4), luma->height});
    if (!cu->act)
        add_luma_residual(reconstructor, cu, tu);
    if (!chroma->width)
        return;
    c266_intra_predict_block(&reconstructor->intra, cu, reconstructor->frontier, true,
                             &(C266Rect){chroma->x, chroma->y, chroma->width, chroma->height});
    if (cu->act)
        add_act_residuals(reconstructor, cu, tu);
    else
        add_chroma_residuals(reconstructor, cu, tu);
}

static bool is_blended(const C266Cu *cu)
{
    return cu->inter.merge_type == C266_MERGE_CIIP;
}

void c266_reconstruct_prediction(C266Reconstructor *reconstructor, const C266Cu *cu)
{
    const C266Lmcs *lmcs = cu->ctu->slice->lmcs;

    if (cu->pred_mode == C266_MODE_IBC) {
        c266_predict_block_copy(cu);
        return;
    }
    c266_inter_predict_cu(reconstructor->inter, cu);
    if (lmcs) {
        C266Block luma = c266_picture_block(c266_picture_of(cu), 0, &(C266Rect){cu->x, cu->y, cu->width, cu->height});

        reconstructor->intra.map_luma(&luma, &lmcs->forward);
    }
    if (is_blended(cu))
        c266_intra_blend(&reconstructor->intra, cu, reconstructor->frontier);
}

static void add_residuals(C266Reconstructor *reconstructor, const C266Cu *cu)
{
    for (int i = 0; i < cu->tu_count; i++) {
        if (cu->act) {
            add_act_residuals(reconstructor, cu, &cu->tus[i]);
        } else {
            add_luma_residual(reconstructor, cu, &cu->tus[i]);
            add_chroma_residuals(reconstructor, cu, &cu->tus[i]);
        }
    }
}

static void reconstruct_unit(C266Reconstructor *reconstructor, const C266Cu *cu)
{
    if (cu->pred_mode == C266_MODE_PALETTE) {
        c266_reconstruct_palette(&reconstructor->intra, cu);
    } else if (cu->pred_mode == C266_MODE_INTRA) {
        for (int i = 0; i < cu->tu_count; i++)
            reconstruct_intra_tu(reconstructor, cu, &cu->tus[i]);
    } else {
        c266_reconstruct_prediction(reconstructor, cu);
        add_residuals(reconstructor, cu);
    }
}

void c266_reconstruct_residual(C266Reconstructor *reconstructor, const C266Cu *cu)
{
    reconstructor->chroma_scale = 0;
    add_residuals(reconstructor, cu);
}

void c266_reconstruct_cu(C266Reconstructor *reconstructor, const C266Cu *cu)
{
    reconstructor->chroma_scale = 0;
    reconstruct_unit(reconstructor, cu);
}

/* The picture whose samples at the same place are all of a unit's prediction, or NULL. */
static const C266Picture *unmoved_source(const C266Cu *cu)
{
    if (cu->pred_mode != C266_MODE_INTER || is_blended(cu) || cu->ctu->slice->lmcs)
        return NULL;
    return c266_inter_unmoved_source(cu);
}

static const C266Picture *source_of_whole_ctu(const C266Ctu *ctu)
{
    const C266Picture *source = NULL;

    for (const C266Cu *cu = ctu->first_cu; cu; cu = cu->next) {
        const C266Picture *next = cu->tu_count ? NULL : unmoved_source(cu);

        if (!next || (source && next != source))
            return NULL;
        source = next;
    }
    return source;
}

/* Records were parsed long ago. Each step fetches what the step before has made known. */
C266_INLINE void prefetch_records(const C266Cu *cu)
{
    const C266Cu *next = cu->next;

    if (cu->tu_count)
        for (int component = 0; component < 3; component++)
            __builtin_prefetch(cu->tus->blocks[component].levels);
    if (next && next->next) {
        __builtin_prefetch(next->next);
        __builtin_prefetch(&next->next->inter);
    }
    if (next && next->tus) {
        __builtin_prefetch(next->tus);
        __builtin_prefetch(&next->tus->joint_mode);
    }
}

/* held is the stamp of the samples that are in the picture: a recycled one may have the prediction already. */
static void reconstruct_units(C266Reconstructor *reconstructor, const C266Ctu *ctu, C266Stamp held)
{
    C266Frontier frontier;

    reconstructor->chroma_scale = 0;
    reconstructor->frontier = &frontier;
    for (const C266Cu *cu = ctu->first_cu; cu; cu = cu->next) {
        const C266Picture *source = held != C266_STAMP_UNKNOWN ? unmoved_source(cu) : NULL;

        prefetch_records(cu);
        if (source && *c266_picture_stamp(source, ctu->column, ctu->row) == held)
            add_residuals(reconstructor, cu);
        else
            reconstruct_unit(reconstructor, cu);
        c266_frontier_advance(&frontier, cu);
    }
    reconstructor->frontier = NULL;
}

void c266_reconstruct_ctu(C266Reconstructor *reconstructor, const C266Ctu *ctu)
{
    C266Frame *frame = ctu->slice->frame;
    C266Stamp *stamp = c266_picture_stamp(&frame->picture, ctu->column, ctu->row);
    const C266Picture *source = source_of_whole_ctu(ctu);

    if (source) {
        c266_picture_inherit(&frame->picture, source, ctu->column, ctu->row, 1);
    } else {
        reconstruct_units(reconstructor, ctu, *stamp);
        *stamp = frame->stamp;
    }
}
