/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/inter/parts.h"

void c266_inter_dsp_init(C266InterDsp *dsp, int bit_depth, C266Cpu cpu)
{
    C266_FOR_DEPTH(c266_resampling_init, bit_depth)(dsp);
    if (C266_NEEDS_TWINS) {
        C266_FOR_DEPTH(c266_edges_init, bit_depth)(dsp);
        C266_FOR_DEPTH(c266_interpolation_init, bit_depth)(dsp);
        C266_FOR_DEPTH(c266_refinement_init, bit_depth)(dsp);
    }
    if (C266_HAS_TIER(cpu, VEC128))
        c266_inter_init_vec128(dsp, bit_depth);
    if (C266_HAS_TIER(cpu, AVX2))
        c266_inter_init_avx2(dsp, bit_depth);
}
