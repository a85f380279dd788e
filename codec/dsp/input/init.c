/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/input/plain.h"

void c266_input_dsp_init(C266InputDsp *dsp, int bit_depth, C266Cpu cpu)
{
    c266_input_init_plain(dsp, bit_depth);
    if (C266_HAS_TIER(cpu, VEC128))
        c266_input_init_vec128(dsp, bit_depth);
    if (C266_HAS_TIER(cpu, AVX2))
        c266_input_init_avx2(dsp, bit_depth);
}
