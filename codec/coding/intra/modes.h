/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Intra prediction modes: how they are signalled, and how they bend to a block's shape. */
#pragma once

#include "coding/block_map.h"

#define C266_MPM_COUNT 5
#define C266_MPM_REMAINDERS 61
/* The value of intra_chroma_pred_mode that takes over the luma mode. */
#define C266_CHROMA_FROM_LUMA 4

/* The most probable modes after planar, which has a flag of its own. */
typedef struct {
    uint8_t modes[C266_MPM_COUNT];
} C266MpmList;

/* The mode that a neighbour, which may be NULL, offers for the list. */
static inline int c266_candidate_mode(const C266Cu *neighbour)
{
    bool has_mode = neighbour && neighbour->pred_mode == C266_MODE_INTRA && !neighbour->intra.mip;

    return has_mode ? neighbour->intra.mode[0] : C266_INTRA_PLANAR;
}

C266MpmList c266_mpm_list_from(int left_mode, int above_mode);
/* Of cu, only ctu, order, position and size are read. */
C266MpmList c266_mpm_list(const C266Cu *cu);
/* The same whatever the extensions are. */
C266MpmList c266_standard_mpm_list(const C266Cu *cu);
/* intra_luma_mpm_idx, or -1 for a mode that is not listed. */
int c266_mpm_index(const C266MpmList *list, int mode);
/* intra_luma_mpm_remainder of a mode that is neither planar nor listed, and back. */
int c266_mpm_remainder(const C266MpmList *list, int mode);
int c266_mpm_mode_of_remainder(const C266MpmList *list, int remainder);

/* The luma mode that a unit's chroma refers to. In a chroma tree the luma units must be in the block map. */
int c266_collocated_luma_mode(const C266Cu *cu);
/* intra.mode[1] for an intra_chroma_pred_mode. With the colour transform the choice is C266_CHROMA_FROM_LUMA. */
int c266_chroma_mode(const C266Cu *cu, int chroma_choice, C266ChromaFormat chroma);

/* Continues the numbering of an angular mode above 66 for wide blocks, and from 1 downwards for tall ones. */
static inline int c266_wide_angle(int mode, int width, int height)
{
    int ratio = c266_log2(width) - c266_log2(height);

    if (ratio > 0 && mode < (ratio > 1 ? 8 + 2 * ratio : 8))
        return mode + 65;
    if (ratio < 0 && mode > (ratio < -1 ? 60 + 2 * ratio : 60))
        return mode - 65;
    return mode;
}
