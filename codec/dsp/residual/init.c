/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/residual/parts.h"

void c266_residual_dsp_init(C266ResidualDsp *dsp, int bit_depth, C266Cpu cpu)
{
    if (C266_NEEDS_TWINS) {
        c266_residual_plain(dsp);
        C266_FOR_DEPTH(c266_residual_add_plain, bit_depth)(dsp);
    }
    if (C266_HAS_TIER(cpu, VEC128))
        c266_residual_init_vec128(dsp, bit_depth);
    if (C266_HAS_TIER(cpu, AVX2))
        c266_residual_init_avx2(dsp, bit_depth);
}
