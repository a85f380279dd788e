/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/weighted_merge.h"

static bool weights_differ(const C266SliceHeader *sh, const C266Motion *pair)
{
    const C266Weight *first = &sh->weights.entries[0][pair->ref_idx[0]];
    const C266Weight *second = &sh->weights.entries[1][pair->ref_idx[1]];

    return sh->weighted && (memcmp(first->weight, second->weight, sizeof first->weight) != 0 ||
                            memcmp(first->offset, second->offset, sizeof first->offset) != 0);
}

static bool halves_differ(const C266Slice *slice, const C266Motion *pair)
{
    return slice->refs[0][pair->ref_idx[0]].poc != slice->refs[1][pair->ref_idx[1]].poc ||
           !c266_mv_equal(pair->mv[0], pair->mv[1]) || weights_differ(slice->sh, pair);
}

static int append_pair(const C266Slice *slice, C266Motion *candidates, int count, int first, int second)
{
    C266Motion pair = {
        .mv = {candidates[first].mv[0], candidates[second].mv[1]},
        .ref_idx = {candidates[first].ref_idx[0], candidates[second].ref_idx[1]},
    };

    if (!c266_motion_is_bi(&pair) || !halves_differ(slice, &pair))
        return count;
    for (int i = 0; i < count; i++) {
        if (c266_motion_equal(&candidates[i], &pair))
            return count;
    }
    candidates[count] = pair;
    return count + 1;
}

int c266_append_merge_pairs(const C266Slice *slice, C266Motion *candidates, int count, int wanted)
{
    for (int later = 1, originals = count; later < originals; later++) {
        for (int earlier = 0; earlier < later && count < wanted; earlier++) {
            count = append_pair(slice, candidates, count, earlier, later);
            if (count < wanted)
                count = append_pair(slice, candidates, count, later, earlier);
        }
    }
    return count;
}
