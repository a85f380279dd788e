/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/trial/signaller.h"

/* The place of block copy among the references, in the cache of predictors. */
#define BLOCK_COPY_SLOT (2 * C266_ENCODER_MAX_REFS)
#define PRECISIONS 3
#define MMVD_DISTANCES 8

void c266_signaller_init(C266Signaller *signaller, const C266Trial *trial, const C266Node *node)
{
    signaller->trial = trial;
    signaller->node = node;
    signaller->merge_count = signaller->block_vector_count = 0;
    signaller->known_predictors = 0;
    c266_trial_prepare(trial, node, &signaller->blank);
}

static void build_merges(C266Signaller *signaller, int count)
{
    if (signaller->merge_count >= count)
        return;
    signaller->merge_pairs =
        c266_merge_candidates(&signaller->blank, signaller->trial->state.history, count, signaller->merges);
    for (int i = 0; i < count; i++)
        c266_restrict_bi_prediction(&signaller->blank, &signaller->merges[i]);
    signaller->merge_count = count;
}

const C266Motion *c266_signaller_merges(C266Signaller *signaller)
{
    build_merges(signaller, signaller->trial->slice->sps->max_num_merge_cand);
    return signaller->merges;
}

const C266Motion *c266_signaller_first_merge(C266Signaller *signaller)
{
    build_merges(signaller, 1);
    return signaller->merges;
}

const C266Mv *c266_signaller_block_vectors(C266Signaller *signaller)
{
    if (!signaller->block_vector_count) {
        signaller->block_vector_count = signaller->trial->slice->sps->max_num_ibc_merge_cand;
        c266_block_vector_candidates(&signaller->blank, signaller->trial->state.history, signaller->block_vector_count,
                                     signaller->block_vectors);
    }
    return signaller->block_vectors;
}

static const C266Mv *predictors_in(C266Signaller *signaller, int slot, int amvr_shift)
{
    const C266MotionHistory *history = signaller->trial->state.history;
    int precision = amvr_shift / 2 - 1;
    uint64_t bit = UINT64_C(1) << (slot * PRECISIONS + precision);
    C266Mv *predictors = signaller->predictors[slot][precision];

    if (signaller->known_predictors & bit)
        return predictors;
    signaller->known_predictors |= bit;
    if (slot == BLOCK_COPY_SLOT)
        c266_block_vector_predictors(&signaller->blank, history, amvr_shift, predictors);
    else
        c266_mv_predictors(&signaller->blank, history, slot % 2, slot / 2, amvr_shift, predictors);
    return predictors;
}

const C266Mv *c266_signaller_predictors(C266Signaller *signaller, int list, int ref_idx)
{
    return predictors_in(signaller, 2 * ref_idx + list, C266_AMVR_QUARTER);
}

static void begin_unit(const C266Signaller *signaller, C266PredMode mode, const C266Motion *motion, C266Cu *cu)
{
    C266Motion kept = *motion;

    *cu = signaller->blank;
    cu->pred_mode = (uint8_t)mode;
    cu->inter.motion = kept;
}

static void make_merged(C266Cu *cu, C266MergeType type, int index)
{
    cu->skip = true;
    cu->inter.merge_type = (uint8_t)type;
    cu->inter.merge_idx[0] = (uint8_t)index;
}

void c266_express_merge(const C266Signaller *signaller, int index, C266Cu *cu)
{
    begin_unit(signaller, C266_MODE_INTER, &signaller->merges[index], cu);
    make_merged(cu, C266_MERGE_REGULAR, index);
    cu->inter.merges_pair = signaller->merge_pairs >> index & 1;
}

/* Both lists of a B slice hold the same pictures, so a vector may come in either of them, or in both. */
static bool predicts_alike(const C266Slice *slice, const C266Motion *candidate, const C266Motion *motion)
{
    if (c266_motion_equal(candidate, motion))
        return true;
    if (candidate->ref_idx[1] != motion->ref_idx[0] || motion->ref_idx[1] >= 0 || slice->sh->weighted ||
        !c266_mv_equal(candidate->mv[1], motion->mv[0]))
        return false;
    return candidate->ref_idx[0] < 0 ||
           (candidate->ref_idx[0] == motion->ref_idx[0] && c266_mv_equal(candidate->mv[0], motion->mv[0]));
}

static bool try_merge(C266Signaller *signaller, const C266Motion *motion, int count, C266Cu *cu)
{
    build_merges(signaller, count);
    for (int i = 0; i < count; i++) {
        if (predicts_alike(signaller->trial->slice, &signaller->merges[i], motion)) {
            c266_express_merge(signaller, i, cu);
            return true;
        }
    }
    return false;
}

/* A candidate of one vector, moved by a power of two along one axis. */
static bool try_mmvd(const C266Signaller *signaller, C266Cu *cu)
{
    const C266Slice *slice = signaller->trial->slice;
    const C266Motion *motion = &cu->inter.motion;
    int list = motion->ref_idx[0] < 0, log2_unit = slice->ph->ph_mmvd_fullpel_only_flag ? 4 : 2;

    if (!slice->sps->sps_mmvd_enabled_flag || c266_motion_is_bi(motion) || !c266_bi_prediction_allowed(cu))
        return false;
    for (int i = 0; i < MIN(signaller->merge_count, 2); i++) {
        const C266Motion *base = &signaller->merges[i];
        int dx = motion->mv[list].x - base->mv[list].x, dy = motion->mv[list].y - base->mv[list].y;
        unsigned length = (unsigned)abs(dx + dy);

        if (memcmp(base->ref_idx, motion->ref_idx, sizeof base->ref_idx) != 0 || (dx && dy) || length & (length - 1) ||
            !(length >> log2_unit) || length >> log2_unit >> MMVD_DISTANCES)
            continue;
        make_merged(cu, C266_MERGE_MMVD, i);
        cu->inter.mmvd_distance_idx = (uint8_t)(c266_log2(length) - log2_unit);
        cu->inter.mmvd_direction_idx = (uint8_t)(2 * (dy != 0) + (dx + dy < 0));
        return true;
    }
    return false;
}

/* The differences of a unit at one precision. */
typedef struct {
    C266Mv mvd[2];
    uint8_t mvp_idx[2];
    C266Bits bits;
} Differences;

static void add_difference(C266Signaller *signaller, const C266Cu *cu, int list, int shift, Differences *differences)
{
    const C266Trial *trial = signaller->trial;
    bool block_copy = cu->pred_mode == C266_MODE_IBC;
    int slot = block_copy ? BLOCK_COPY_SLOT : 2 * cu->inter.motion.ref_idx[list] + list;
    int count = block_copy ? MIN(trial->slice->sps->max_num_ibc_merge_cand, 2) : 2;
    const C266Mv *predictors = predictors_in(signaller, slot, shift);
    C266Mv mv = cu->inter.motion.mv[list];
    C266Bits least = INT32_MAX;

    for (int i = 0; i < count; i++) {
        C266Mv mvd = {(mv.x - predictors[i].x) >> shift, (mv.y - predictors[i].y) >> shift};
        C266Bits bits = c266_mvd_bits(trial->contexts, mvd) + c266_bin_bits(trial->contexts, C266_CTX_MVP_FLAG, i);

        if (bits < least) {
            least = bits;
            differences->mvd[list] = mvd;
            differences->mvp_idx[list] = (uint8_t)i;
        }
    }
    differences->bits += least;
}

static C266Bits precision_bits(const C266Trial *trial, const C266Cu *cu, int shift)
{
    const C266Contexts *contexts = trial->contexts;
    C266Bits coarse = c266_bin_bits(contexts, C266_CTX_AMVR_PRECISION_IDX + 1, shift == C266_AMVR_FOUR);

    if (cu->pred_mode == C266_MODE_IBC)
        return coarse;
    if (shift == C266_AMVR_QUARTER)
        return c266_bin_bits(contexts, C266_CTX_AMVR_FLAG, 0);
    return c266_bin_bits(contexts, C266_CTX_AMVR_FLAG, 1) + c266_bin_bits(contexts, C266_CTX_AMVR_PRECISION_IDX, 1) +
           coarse;
}

/* Without any difference the precision is not coded, and must be the finest. */
static void choose_differences(C266Signaller *signaller, C266Cu *cu, int finest_shift)
{
    const C266Motion *motion = &cu->inter.motion;
    int coarsest_shift = signaller->trial->slice->sps->sps_amvr_enabled_flag ? C266_AMVR_FOUR : finest_shift;
    int set_bits = motion->mv[0].x | motion->mv[0].y | motion->mv[1].x | motion->mv[1].y;
    C266Bits least = INT32_MAX;

    for (int shift = finest_shift; shift <= coarsest_shift && !(set_bits & ((1 << shift) - 1)); shift += 2) {
        Differences tried = {.bits = precision_bits(signaller->trial, cu, shift)};

        for (int list = 0; list < 2; list++) {
            if (motion->ref_idx[list] >= 0)
                add_difference(signaller, cu, list, shift, &tried);
        }
        bool any = tried.mvd[0].x | tried.mvd[0].y | tried.mvd[1].x | tried.mvd[1].y;
        if (tried.bits >= least || (!any && shift != finest_shift))
            continue;
        least = tried.bits;
        cu->inter.amvr_shift = (uint8_t)shift;
        for (int list = 0; list < 2; list++) {
            cu->inter.mvd[list][0] = tried.mvd[list];
            cu->inter.mvp_idx[list] = tried.mvp_idx[list];
        }
        if (!any)
            return;
    }
}

static void choose_motion_syntax(C266Signaller *signaller, const C266Motion *motion, C266Cu *cu)
{
    if (try_merge(signaller, motion, signaller->trial->slice->sps->max_num_merge_cand, cu))
        return;
    begin_unit(signaller, C266_MODE_INTER, motion, cu);
    if (!try_mmvd(signaller, cu))
        choose_differences(signaller, cu, C266_AMVR_QUARTER);
}

void c266_express_motion(C266Signaller *signaller, const C266Motion *motion, C266Cu *cu)
{
    if (!try_merge(signaller, motion, 1, cu))
        choose_motion_syntax(signaller, motion, cu);
}

C266Bits c266_signal_motion(C266Signaller *signaller, const C266Motion *motion, C266Cu *cu)
{
    choose_motion_syntax(signaller, motion, cu);
    return c266_cu_bits(signaller->trial, signaller->node, cu);
}

C266Bits c266_signal_block_vector(C266Signaller *signaller, C266Mv vector, C266Cu *cu)
{
    const C266Mv *candidates = c266_signaller_block_vectors(signaller);
    C266Motion motion = c266_uni_motion(0, 0, vector);
    int index = 0;

    begin_unit(signaller, C266_MODE_IBC, &motion, cu);
    while (index < signaller->block_vector_count && !c266_mv_equal(candidates[index], vector))
        index++;
    if (index < signaller->block_vector_count)
        make_merged(cu, C266_MERGE_REGULAR, index);
    else
        choose_differences(signaller, cu, C266_AMVR_WHOLE);
    return c266_cu_bits(signaller->trial, signaller->node, cu);
}
