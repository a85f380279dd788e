/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/analysis/parts.h"

void c266_analysis_dsp_init(C266AnalysisDsp *dsp, int bit_depth, C266Cpu cpu)
{
    C266_FOR_DEPTH(c266_measures_init, bit_depth)(dsp);
    c266_forward_init(dsp);
    if (C266_HAS_TIER(cpu, VEC128))
        c266_analysis_init_vec128(dsp, bit_depth);
    if (C266_HAS_TIER(cpu, AVX2))
        c266_analysis_init_avx2(dsp, bit_depth);
}
