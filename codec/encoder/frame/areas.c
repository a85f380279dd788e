/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Counts the area that each tool covers. */
#include "coding/ext/palette_one_switch.h"
#include "coding/intra/modes.h"
#include "encoder/frame/steps.h"
#include "encoder/headers/weight_sharing.h"

#define MAX_GLYPH_AREA 256

static const char *const names[CRISP266_AREA_COUNT] = {
    [CRISP266_AREA_SKIP] = "skip",
    [CRISP266_AREA_MERGE] = "merge",
    [CRISP266_AREA_VECTOR] = "vector",
    [CRISP266_AREA_INTRA] = "intra",
    [CRISP266_AREA_PALETTE] = "palette",
    [CRISP266_AREA_IBC] = "ibc",
    [CRISP266_AREA_PLANAR] = "planar",
    [CRISP266_AREA_MPM] = "mpm",
    [CRISP266_AREA_MPM_REMAINDER] = "mpm-remainder",
    [CRISP266_AREA_ISP] = "isp",
    [CRISP266_AREA_CCLM] = "cclm",
    [CRISP266_AREA_BDPCM] = "bdpcm",
    [CRISP266_AREA_PALETTE_ESCAPES] = "palette-escapes",
    [CRISP266_AREA_TRANSFORM] = "transform",
    [CRISP266_AREA_TRANSFORM_SKIP] = "transform-skip",
    [CRISP266_AREA_ACT] = "act",
    [CRISP266_AREA_JOINT_CHROMA_CB] = "joint-chroma-cb",
    [CRISP266_AREA_JOINT_CHROMA_BOTH] = "joint-chroma-both",
    [CRISP266_AREA_JOINT_CHROMA_CR] = "joint-chroma-cr",
    [CRISP266_AREA_JOINT_CHROMA_POSITIVE] = "joint-chroma-positive",
    [CRISP266_AREA_JOINT_CHROMA_NEGATIVE] = "joint-chroma-negative",
    [CRISP266_AREA_WEIGHTED_P] = "weighted-p",
    [CRISP266_AREA_WEIGHTED_B] = "weighted-b",
    [CRISP266_AREA_BI_PREDICTION] = "bi-prediction",
    [CRISP266_AREA_OLDER_REFERENCE] = "older-reference",
    [CRISP266_AREA_LONG_TERM_REFERENCE] = "long-term-reference",
    [CRISP266_AREA_GLYPH_MATCH] = "glyph-match",
    [CRISP266_AREA_SUBSAMPLE_MOTION] = "subsample-motion",
    [CRISP266_AREA_BLOCK_QP] = "block-qp",
    [CRISP266_AREA_RATE_AWARE_QUANTISATION] = "rate-aware-quantisation",
    [CRISP266_AREA_DEBLOCKED] = "deblocked",
    [CRISP266_AREA_REFINED] = "refined",
    [CRISP266_AREA_PALETTE_RUNS] = "palette-runs",
    [CRISP266_AREA_CHROMA_LINES] = "chroma-lines",
    [CRISP266_AREA_FAR_MPM] = "far-mpm",
    [CRISP266_AREA_TWO_SIDED_INTRA] = "two-sided-intra",
    [CRISP266_AREA_SHARED_WEIGHTS] = "shared-weights",
    [CRISP266_AREA_WEIGHTED_MERGE] = "weighted-merge",
    [CRISP266_AREA_COMMON_WEIGHTS] = "common-weights",
    [CRISP266_AREA_AFFINE] = "affine",
    [CRISP266_AREA_PALETTE_ONE_SWITCH] = "palette-one-switch",
};

const char *crisp266_area_name(Crisp266Area area)
{
    return (unsigned)area < CRISP266_AREA_COUNT ? names[area] : NULL;
}

/* A bit for each Crisp266Area. */
typedef uint64_t Uses;

static Uses use_if(bool used, Crisp266Area area)
{
    return (Uses)used << area;
}

static Crisp266Area luma_mode_syntax(const C266Cu *cu)
{
    if (cu->intra.mode[0] == C266_INTRA_PLANAR)
        return CRISP266_AREA_PLANAR;

    C266MpmList list = c266_mpm_list(cu);
    return c266_mpm_index(&list, cu->intra.mode[0]) >= 0 ? CRISP266_AREA_MPM : CRISP266_AREA_MPM_REMAINDER;
}

static Uses intra_uses(const C266Cu *cu)
{
    const C266IntraInfo *intra = &cu->intra;
    Uses uses = use_if(intra->mode[1] >= C266_INTRA_LT_CCLM, CRISP266_AREA_CCLM);

    if (cu->tree == C266_TREE_CHROMA)
        return uses;
    return uses | use_if(true, CRISP266_AREA_INTRA) | use_if(intra->isp, CRISP266_AREA_ISP) |
           use_if(true, intra->bdpcm[0] ? CRISP266_AREA_BDPCM : luma_mode_syntax(cu));
}

static Uses list_uses(const C266SliceJob *job, const C266Motion *motion, int list)
{
    const C266FrameJob *frame = job->frame;
    int ref = motion->ref_idx[list];

    if (ref < 0)
        return 0;
    return use_if(job->header.weighted && job->header.weights.entries[list][ref].luma_weight_flag,
                  job->header.sh_slice_type == C266_SLICE_B ? CRISP266_AREA_WEIGHTED_B : CRISP266_AREA_WEIGHTED_P) |
           use_if(frame->plan.refs[ref] != frame->plan.refs[0], CRISP266_AREA_OLDER_REFERENCE) |
           use_if(frame->outline.past_references >> ref & 1, CRISP266_AREA_LONG_TERM_REFERENCE) |
           use_if((motion->mv[list].x | motion->mv[list].y) & 15, CRISP266_AREA_SUBSAMPLE_MOTION);
}

static bool is_glyph_copy(const C266Cu *cu)
{
    C266Mv mv = cu->inter.motion.mv[0];

    return cu->tu_count == 0 && cu->inter.merge_type == C266_MERGE_NONE && cu->width * cu->height <= MAX_GLYPH_AREA &&
           (mv.x | mv.y) != 0 && ((mv.x | mv.y) & 15) == 0;
}

static Uses inter_uses(const C266SliceJob *job, const C266Cu *cu)
{
    const C266Motion *motion = &cu->inter.motion;
    Crisp266Area coding = cu->inter.merge_type == C266_MERGE_NONE ? CRISP266_AREA_VECTOR : CRISP266_AREA_MERGE;

    return use_if(true, cu->skip ? CRISP266_AREA_SKIP : coding) | list_uses(job, motion, 0) |
           list_uses(job, motion, 1) | use_if(is_glyph_copy(cu), CRISP266_AREA_GLYPH_MATCH) |
           use_if(motion->ref_idx[0] >= 0 && motion->ref_idx[1] >= 0, CRISP266_AREA_BI_PREDICTION) |
           use_if(cu->inter.affine_points, CRISP266_AREA_AFFINE);
}

static Uses prediction_uses(const C266SliceJob *job, const C266Cu *cu)
{
    if (cu->pred_mode == C266_MODE_INTER)
        return inter_uses(job, cu);
    if (cu->pred_mode == C266_MODE_INTRA)
        return intra_uses(cu);
    if (cu->pred_mode == C266_MODE_IBC)
        return use_if(true, CRISP266_AREA_IBC) | use_if(is_glyph_copy(cu), CRISP266_AREA_GLYPH_MATCH);
    return use_if(cu->tree != C266_TREE_CHROMA, CRISP266_AREA_PALETTE) |
           use_if(cu->palette->has_escapes, CRISP266_AREA_PALETTE_ESCAPES);
}

static Uses residual_uses(const C266SliceJob *job, const C266Cu *cu)
{
    Crisp266Area sign = job->frame->header.ph_joint_cbcr_sign_flag ? CRISP266_AREA_JOINT_CHROMA_NEGATIVE
                                                                   : CRISP266_AREA_JOINT_CHROMA_POSITIVE;
    Uses uses = 0;

    for (const C266Tu *tu = cu->tus; tu < cu->tus + cu->tu_count; tu++) {
        for (int plane = 0; plane < (tu->joint_mode == 2 ? 2 : 3); plane++) {
            const C266TransformBlock *block = &tu->blocks[plane];

            uses |=
                use_if(block->coded, block->transform_skip ? CRISP266_AREA_TRANSFORM_SKIP : CRISP266_AREA_TRANSFORM) |
                use_if(block->coded && block->lowered_for_bits, CRISP266_AREA_RATE_AWARE_QUANTISATION);
        }
        if (tu->joint_mode)
            uses |= use_if(true, CRISP266_AREA_JOINT_CHROMA_CB + tu->joint_mode - 1) | use_if(true, sign);
    }
    if (!uses)
        return 0;
    return uses | use_if(cu->act, CRISP266_AREA_ACT) | use_if(cu->qp != job->header.slice_qp, CRISP266_AREA_BLOCK_QP);
}

static bool has_far_mode(const C266Cu *cu)
{
    C266MpmList list = c266_mpm_list(cu), standard = c266_standard_mpm_list(cu);

    return cu->tree != C266_TREE_CHROMA && !cu->intra.bdpcm[0] && c266_mpm_index(&list, cu->intra.mode[0]) >= 0 &&
           c266_mpm_index(&standard, cu->intra.mode[0]) < 0;
}

static bool has_shared_weights(const C266SliceJob *job, const C266Motion *motion)
{
    for (int list = 0; list < 2 && job->header.weighted; list++) {
        if (motion->ref_idx[list] >= 0 && c266_weights_are_shared(&job->header.weights, list, motion->ref_idx[list]))
            return true;
    }
    return false;
}

static Uses index_map_uses(const C266Sps *sps, const C266Palette *palette)
{
    if (palette->size + palette->has_escapes == 1)
        return 0;
    return use_if(sps->extensions & CRISP266_EXTENSION_PALETTE_RUNS, CRISP266_AREA_PALETTE_RUNS) |
           use_if(c266_has_one_switch(sps), CRISP266_AREA_PALETTE_ONE_SWITCH);
}

static Uses extension_uses(const C266SliceJob *job, const C266Cu *cu, unsigned extensions)
{
    if (cu->pred_mode == C266_MODE_PALETTE)
        return index_map_uses(job->slice.sps, cu->palette);
    if (cu->pred_mode == C266_MODE_INTRA)
        return use_if(cu->intra.chroma_lines, CRISP266_AREA_CHROMA_LINES) |
               use_if(extensions & CRISP266_EXTENSION_FAR_MPM && has_far_mode(cu), CRISP266_AREA_FAR_MPM) |
               use_if(cu->intra.two_sided, CRISP266_AREA_TWO_SIDED_INTRA);

    const C266PictureHeader *ph = job->slice.ph;
    bool shared = extensions & CRISP266_EXTENSION_SHARED_WEIGHTS && cu->pred_mode == C266_MODE_INTER &&
                  has_shared_weights(job, &cu->inter.motion);
    return use_if(cu->inter.merges_pair, CRISP266_AREA_WEIGHTED_MERGE) | use_if(shared, CRISP266_AREA_SHARED_WEIGHTS) |
           use_if(shared && c266_takes_common_form(&ph->weights, ph->ref_lists), CRISP266_AREA_COMMON_WEIGHTS);
}

void c266_count_areas(C266SliceJob *job, const C266Ctu *ctu, bool sharpened)
{
    unsigned extensions = job->slice.sps->extensions;

    for (const C266Cu *cu = ctu->first_cu; cu; cu = cu->next) {
        Uses uses = prediction_uses(job, cu) | (cu->tu_count > 0 ? residual_uses(job, cu) : 0);

        uses |= use_if(sharpened && !cu->skip && cu->tree != C266_TREE_CHROMA, CRISP266_AREA_REFINED);
        if (extensions)
            uses |= extension_uses(job, cu, extensions);
        for (; uses; uses &= uses - 1)
            job->tally.area[__builtin_ctzll(uses)] += (uint64_t)cu->width * cu->height;
    }
}
