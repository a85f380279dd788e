/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/flow/parts.h"

void c266_flow_dsp_init(C266FlowDsp *dsp, int bit_depth, C266Cpu cpu)
{
    C266_FOR_DEPTH(c266_flow_plain, bit_depth)(dsp);
    if (C266_HAS_TIER(cpu, VEC128))
        C266_FOR_DEPTH(c266_flow_vec128, bit_depth)(dsp);
    if (C266_HAS_TIER(cpu, AVX2))
        C266_FOR_DEPTH(c266_flow_avx2, bit_depth)(dsp);
}
