/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/motion/candidates.h"

#include "coding/ext/weighted_merge.h"
#include "coding/motion/neighbours.h"
#include "coding/motion/temporal.h"
#include "coding/motion/vectors.h"

#define HISTORY_ENTRIES_FOR_PREDICTORS 4

typedef struct {
    C266Motion *entries;
    int count, wanted;
    unsigned pairs;
    const C266Motion *left, *above; /* A1 and B1, against which later candidates are pruned */
} MergeList;

static void remember_motion(C266MotionHistory *history, const C266Motion *motion)
{
    int count = history->motion_count, leaving = count - 1;

    while (leaving >= 0 && !c266_motion_equal(&history->motions[leaving], motion))
        leaving--;
    if (leaving < 0)
        leaving = count < C266_HISTORY_SIZE ? count++ : 0;
    for (int i = 0; i < C266_HISTORY_SIZE - 1; i++) {
        if (i >= leaving)
            history->motions[i] = history->motions[i + 1];
    }
    history->motions[count - 1] = *motion;
    history->motion_count = (uint8_t)count;
}

static void remember_block_vector(C266MotionHistory *history, C266Mv vector)
{
    int count = history->block_vector_count, leaving = count - 1;

    while (leaving >= 0 && !c266_mv_equal(history->block_vectors[leaving], vector))
        leaving--;
    if (leaving < 0)
        leaving = count < C266_HISTORY_SIZE ? count++ : 0;
    for (int i = 0; i < C266_HISTORY_SIZE - 1; i++) {
        if (i >= leaving)
            history->block_vectors[i] = history->block_vectors[i + 1];
    }
    history->block_vectors[count - 1] = vector;
    history->block_vector_count = (uint8_t)count;
}

static bool is_larger_than_4x4(const C266Cu *cu)
{
    return cu->width * cu->height > 16;
}

static bool ends_merge_region(const C266Cu *cu)
{
    int level = cu->ctu->slice->sps->log2_parallel_merge_level;

    return (cu->x + cu->width) >> level > cu->x >> level && (cu->y + cu->height) >> level > cu->y >> level;
}

void c266_history_update(C266MotionHistory *history, const C266Cu *cu)
{
    if (cu->pred_mode == C266_MODE_INTER && !c266_is_subblock_mode(cu) && cu->inter.merge_type != C266_MERGE_GPM &&
        ends_merge_region(cu))
        remember_motion(history, &cu->inter.motion);
    else if (cu->pred_mode == C266_MODE_IBC && is_larger_than_4x4(cu))
        remember_block_vector(history, cu->inter.motion.mv[0]);
}

C266_INLINE bool repeats(const C266Motion *motion, const C266Motion *earlier)
{
    return earlier && c266_motion_equal(motion, earlier);
}

/* Adds a candidate unless it is missing or repeats one of two others. True once the list is long enough. */
C266_INLINE bool offer(MergeList *list, const C266Motion *motion, const C266Motion *first, const C266Motion *second)
{
    if (!motion || repeats(motion, first) || repeats(motion, second))
        return false;
    list->entries[list->count++] = *motion;
    return list->count == list->wanted;
}

static bool offer_spatial(MergeList *list, const C266Cu *cu)
{
    list->above = c266_merge_neighbour(cu, C266_B1);
    if (offer(list, list->above, NULL, NULL))
        return true;
    list->left = c266_merge_neighbour(cu, C266_A1);
    return offer(list, list->left, list->above, NULL) ||
           offer(list, c266_merge_neighbour(cu, C266_B0), list->above, NULL) ||
           offer(list, c266_merge_neighbour(cu, C266_A0), list->left, NULL) ||
           (list->count < 4 && offer(list, c266_merge_neighbour(cu, C266_B2), list->left, list->above));
}

static bool may_use_temporal(const C266Cu *cu)
{
    return cu->ctu->slice->ph->ph_temporal_mvp_enabled_flag && cu->width * cu->height > 32;
}

static bool offer_temporal(MergeList *list, const C266Cu *cu)
{
    C266Motion motion;

    return may_use_temporal(cu) && c266_temporal_motion(cu, true, &motion) && offer(list, &motion, NULL, NULL);
}

static bool offer_history(MergeList *list, const C266MotionHistory *history, int limit)
{
    for (int age = 0; age < history->motion_count && list->count < limit; age++) {
        const C266Motion *motion = &history->motions[history->motion_count - 1 - age];

        if (age < 2 ? offer(list, motion, list->left, list->above) : offer(list, motion, NULL, NULL))
            return true;
    }
    return false;
}

static bool offer_average(MergeList *list)
{
    if (list->count < 2)
        return false;

    const C266Motion *first = &list->entries[0], *second = &list->entries[1];
    C266Motion average = {.half_sample_filter = first->half_sample_filter && second->half_sample_filter};

    for (int i = 0; i < 2; i++) {
        C266Mv sum = c266_mv_add(first->mv[i], second->mv[i]);

        average.mv[i] = first->ref_idx[i] >= 0 && second->ref_idx[i] >= 0 ? c266_mv_shift(sum, 1) : sum;
        average.ref_idx[i] = (first->ref_idx[i] >= 0 ? first : second)->ref_idx[i];
    }
    return offer(list, &average, NULL, NULL);
}

static bool offer_pairs(MergeList *list, const C266Slice *slice)
{
    int first = list->count;

    if (!c266_pairs_merge_candidates(slice))
        return false;
    list->count = c266_append_merge_pairs(slice, list->entries, first, list->wanted);
    list->pairs = (1U << list->count) - (1U << first);
    return list->count == list->wanted;
}

unsigned c266_merge_candidates(const C266Cu *cu, const C266MotionHistory *history, int count,
                               C266Motion candidates[C266_MAX_MERGE_CANDIDATES])
{
    const C266Slice *slice = cu->ctu->slice;
    MergeList list = {.entries = candidates, .wanted = count};

    if (offer_spatial(&list, cu) || offer_temporal(&list, cu) ||
        offer_history(&list, history, slice->sps->max_num_merge_cand - 1) || offer_pairs(&list, slice) ||
        offer_average(&list))
        return list.pairs;

    int refs = slice->ref_count[1] > 0 ? MIN(slice->ref_count[0], slice->ref_count[1]) : slice->ref_count[0];
    for (int i = 0; list.count < count; i++)
        candidates[list.count++] = c266_zero_motion(slice, i < refs ? i : 0);
    return list.pairs;
}

static int add_spatial_predictors(const C266Cu *cu, int list, int32_t poc, int amvr_shift, C266Mv predictors[2])
{
    const C266Mv *left = c266_neighbour_vector(cu, C266_A0, list, poc);
    const C266Mv *above = c266_neighbour_vector(cu, C266_B0, list, poc);
    int count = 0;

    if (!left)
        left = c266_neighbour_vector(cu, C266_A1, list, poc);
    if (!above)
        above = c266_neighbour_vector(cu, C266_B1, list, poc);
    if (!above)
        above = c266_neighbour_vector(cu, C266_B2, list, poc);

    if (left)
        predictors[count++] = c266_mv_round(*left, amvr_shift);
    if (above)
        predictors[count++] = c266_mv_round(*above, amvr_shift);
    return count == 2 && c266_mv_equal(predictors[0], predictors[1]) ? 1 : count;
}

void c266_mv_predictors(const C266Cu *cu, const C266MotionHistory *history, int list, int ref_idx, int amvr_shift,
                        C266Mv predictors[2])
{
    const C266Slice *slice = cu->ctu->slice;
    int32_t poc = slice->refs[list][ref_idx].poc;
    int count = add_spatial_predictors(cu, list, poc, amvr_shift, predictors);
    C266Mv temporal;

    if (count < 2 && may_use_temporal(cu) && c266_temporal_vector(cu, list, ref_idx, &temporal))
        predictors[count++] = c266_mv_round(temporal, amvr_shift);

    for (int i = 0; count < 2 && i < MIN(history->motion_count, HISTORY_ENTRIES_FOR_PREDICTORS); i++) {
        const C266Motion *motion = &history->motions[i];

        if (c266_motion_refers_to(slice, motion, list, poc))
            predictors[count++] = c266_mv_round(motion->mv[list], amvr_shift);
        if (count < 2 && c266_motion_refers_to(slice, motion, !list, poc))
            predictors[count++] = c266_mv_round(motion->mv[!list], amvr_shift);
    }
    while (count < 2)
        predictors[count++] = (C266Mv){0, 0};
}

void c266_block_vector_candidates(const C266Cu *cu, const C266MotionHistory *history, int count,
                                  C266Mv candidates[C266_MAX_MERGE_CANDIDATES])
{
    int found = 0, unused = history->block_vector_count;

    if (is_larger_than_4x4(cu)) {
        const C266Motion *left = c266_motion_neighbour(cu, C266_A1, C266_MODE_IBC, false).motion;
        const C266Motion *above = c266_motion_neighbour(cu, C266_B1, C266_MODE_IBC, false).motion;

        if (left)
            candidates[found++] = left->mv[0];
        if (above && found < count && !(left && c266_mv_equal(left->mv[0], above->mv[0])))
            candidates[found++] = above->mv[0];
    }
    /* Only the newest entry of the history is pruned. */
    for (int i = 0; i < found && unused > 0; i++) {
        if (c266_mv_equal(candidates[i], history->block_vectors[unused - 1])) {
            unused--;
            break;
        }
    }
    while (found < count)
        candidates[found++] = unused > 0 ? history->block_vectors[--unused] : (C266Mv){0, 0};
}

void c266_block_vector_predictors(const C266Cu *cu, const C266MotionHistory *history, int amvr_shift,
                                  C266Mv predictors[2])
{
    C266Mv candidates[C266_MAX_MERGE_CANDIDATES];

    C266_ASSERT(amvr_shift == 4 || amvr_shift == 6);
    c266_block_vector_candidates(cu, history, 2, candidates);
    for (int i = 0; i < 2; i++)
        predictors[i] = c266_mv_round(candidates[i], amvr_shift);
}
