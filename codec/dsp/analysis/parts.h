/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts that c266_analysis_dsp_init() puts together. */
#pragma once

#include "dsp/analysis/analysis.h"
#include "dsp/tiers.h"

C266_DECLARE_TIERS(analysis, C266AnalysisDsp);
C266_DECLARE_PART(c266_measures_init, C266AnalysisDsp);
void c266_forward_init(C266AnalysisDsp *dsp);

/* The plain kernel, on which the vector one falls back for a side of 2. */
void c266_forward_transform(int16_t *coefficients, const int16_t *residual, const C266ForwardShape *shape,
                            const C266ForwardMatrices *matrices);

/* Columns are transformed first. */
static inline int c266_forward_column_shift(const C266ForwardShape *shape)
{
    return c266_log2(shape->height) + shape->bit_depth - 9;
}

static inline int c266_forward_row_shift(const C266ForwardShape *shape)
{
    return c266_log2(shape->width) + 6;
}
