/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/analysis/vec128/init.h"

void c266_analysis_init_vec128(C266AnalysisDsp *dsp, int bit_depth)
{
    C266_FOR_DEPTH(c266_measures_init_vec128, bit_depth)(dsp);
    c266_forward_init_vec128(dsp);
}
