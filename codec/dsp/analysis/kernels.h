/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts that c266_analysis_dsp_init() puts together. */
#pragma once

#include "dsp/analysis/analysis.h"

void c266_measures_init_8(C266AnalysisDsp *dsp);
void c266_measures_init_16(C266AnalysisDsp *dsp);
void c266_measures_init_avx2_8(C266AnalysisDsp *dsp);
void c266_measures_init_avx2_16(C266AnalysisDsp *dsp);
void c266_forward_init_avx2(C266AnalysisDsp *dsp);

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
