/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* chroma-lines: DC and angular chroma prediction from three reference lines. */
#pragma once

#include "coding/ext/two_sided_intra.h"

#define C266_CHROMA_LINES 3

/* Whether a unit with these modes has intra_chroma_lines_flag. No line but the nearest is read from the CTU above. */
static inline bool c266_chroma_lines_allowed(const C266Sps *sps, const C266Cu *cu)
{
    const C266IntraInfo *intra = &cu->intra;

    return sps->extensions & CRISP266_EXTENSION_CHROMA_LINES && cu->tree != C266_TREE_LUMA &&
           intra->mode[1] != C266_INTRA_PLANAR && intra->mode[1] < C266_INTRA_LT_CCLM && !intra->bdpcm[1] &&
           (cu->y & ((1 << sps->log2_ctu_size) - 1)) >> sps->chroma_shift_y >= C266_CHROMA_LINES &&
           !c266_chroma_is_two_sided(sps, cu);
}

static inline int c266_mix_chroma_lines(int nearest, int second, int third)
{
    return (2 * nearest + second + third + 2) >> 2;
}

/* The picture holds the standard's prediction of a chroma transform block, and gets that from three lines. */
void c266_chroma_lines_apply(const C266IntraDsp *dsp, const C266Cu *cu, const C266Rect *area);
