/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/output/parts.h"

void c266_output_dsp_init(C266OutputDsp *dsp, C266Cpu cpu)
{
    dsp->pack = c266_pack_plain;
    if (C266_HAS_TIER(cpu, VEC128))
        c266_output_init_vec128(dsp, 8);
    if (C266_HAS_TIER(cpu, AVX2))
        c266_output_init_avx2(dsp, 8);
}
