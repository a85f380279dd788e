/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/blocks/modes.h"

/* Chroma must not have to wait for more than a 32x32 block of luma, which limits how both trees split 64x64. */
bool c266_cclm_allowed(const C266Slice *slice, const C266Node *node)
{
    int depth_of_64 = slice->sps->log2_ctu_size - 6;

    if (!slice->sps->sps_cclm_enabled_flag)
        return false;
    if (!slice->sh->dual_tree || depth_of_64 < 0)
        return true;

    const C266Cu *luma = c266_cu_at(slice->map, false, node->x, node->y);
    bool luma_fits = luma->qt_depth > depth_of_64 || (luma->width == 64 && luma->height == 64 && !luma->intra.isp);
    bool halved = node->mtt_splits[0] == C266_SPLIT_BINARY_HORIZONTAL &&
                  (node->mtt_depth == 1 || node->mtt_splits[1] == C266_SPLIT_BINARY_VERTICAL);

    return luma_fits && (node->qt_depth > depth_of_64 || node->mtt_depth == 0 || halved);
}
