/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From levels to coefficients. */
#pragma once

#include "coding/residual/residual.h"

static inline bool c266_uses_lfnst(const C266Cu *cu, int component)
{
    return cu->lfnst_idx && (component == 0 || cu->tree == C266_TREE_CHROMA);
}

/* Scales the first rows of tu->blocks[component], taking the levels from where BDPCM may have left them. */
void c266_scale_coeffs(const C266ResidualDsp *dsp, const C266Cu *cu, const C266Tu *tu, int component, int16_t *to,
                       const int16_t *levels, int rows);
