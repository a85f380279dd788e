/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What syntax would cost under the present probabilities. Nothing adapts while it is counted. */
#pragma once

#include "coding/blocks/modes.h"
#include "coding/intra/modes.h"
#include "encoder/write/run_plan.h"
#include "syntax/entropy/contexts.h"

/* In 1/256 bits. */
typedef int32_t C266Bits;
#define C266_BIT_SHIFT 8
#define C266_ONE_BIT (1 << C266_BIT_SHIFT)

/* By the top 8 bits of a bin's probability. */
extern const uint16_t c266_bits_by_probability[256];

C266_INLINE C266Bits c266_bin_bits(const C266Contexts *contexts, unsigned context, unsigned bin)
{
    return c266_bits_by_probability[(c266_context_probability(&contexts->at[context]) >> 7) ^ ((bin - 1) & 255)];
}

/* Without non_inter_flag. */
C266Bits c266_split_bits(const C266Contexts *contexts, const C266Ctu *ctu, const C266Node *node, C266Split split);

/* The same for a caller that has c266_allowed_splits() at hand. */
C266Bits c266_allowed_split_bits(const C266Contexts *contexts, const C266Ctu *ctu, const C266Node *node,
                                 unsigned allowed, C266Split split);

/* All of a unit but its quantiser. The size of the palette predictor matters to palette units only. */
C266Bits c266_unit_bits(const C266Contexts *contexts, const C266Node *node, const C266Cu *cu, int predictor_size);
/* The same without the blocks' levels and transform_skip_flag. */
C266Bits c266_unit_header_bits(const C266Contexts *contexts, const C266Node *node, const C266Cu *cu);

/* Sets the scan of a palette unit to the one that takes fewer bits. */
void c266_choose_palette_scan(const C266Contexts *contexts, const C266Cu *cu);

/* Replaces the runs of a plan with the cheapest that can be found. */
void c266_search_runs(const C266Contexts *contexts, const C266Palette *palette, C266PaletteShape shape,
                      C266RunPlan *plan);

C266Bits c266_luma_mode_bits(const C266Contexts *contexts, const C266MpmList *list, int mode);
/* In steps of the unit's precision. */
C266Bits c266_mvd_bits(const C266Contexts *contexts, C266Mv mvd);
/* The levels of a coded block, by the residual coding that its transform_skip selects. */
C266Bits c266_coeffs_bits(const C266Contexts *contexts, const C266Slice *slice, const C266TransformBlock *block,
                          bool chroma, bool bdpcm);
