/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* weighted-merge: merge candidates that pair list 0 of one candidate with list 1 of another. */
#pragma once

#include "coding/motion/candidates.h"
#include "syntax/headers/slice_header.h"

static inline bool c266_pairs_merge_candidates(const C266Slice *slice)
{
    return slice->ref_count[1] > 0 && slice->sps->extensions & CRISP266_EXTENSION_WEIGHTED_MERGE;
}

/* Appends pairs of the first count candidates until there are as many as wanted, and returns the new count. */
int c266_append_merge_pairs(const C266Slice *slice, C266Motion *candidates, int count, int wanted);
