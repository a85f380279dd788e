/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Luma mapping with chroma scaling: the tables of one APS. */
#pragma once

#include "coding/block_map.h"
#include "dsp/intra/intra.h"
#include "syntax/headers/aps.h"

typedef struct C266Lmcs {
    C266LumaCurve forward;
    uint16_t pivots[C266_LMCS_BINS + 1];     /* LmcsPivot */
    uint16_t inverse_scales[C266_LMCS_BINS]; /* InvScaleCoeff, at most 1 << 14 */
    uint16_t chroma_scales[C266_LMCS_BINS];  /* ChromaScaleCoeff, likewise */
    int min_bin, max_bin;
    uint16_t inverse[1024 + 2]; /* the whole inverse mapping, clipped; a 32-bit load may start at any entry */
} C266Lmcs;

/* Fails if the codewords are out of the range that the bit depth allows. */
bool c266_lmcs_init(C266Lmcs *lmcs, const C266Aps *aps, int bit_depth, GError **error);

/* varScale for the chroma residuals of a unit, from the luma that is in the picture. */
int c266_lmcs_chroma_scale(const C266Lmcs *lmcs, const C266Cu *cu);
