/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/intra/init.h"

void c266_intra_dsp_init(C266IntraDsp *dsp, int bit_depth, C266Cpu cpu)
{
    (bit_depth > 8 ? c266_intra_plain_16 : c266_intra_plain_8)(dsp);
    if (cpu != C266_CPU_AVX2)
        return;
#if C266_HAVE_AVX2
    (bit_depth > 8 ? c266_intra_directions_avx2_16 : c266_intra_directions_avx2_8)(dsp);
    (bit_depth > 8 ? c266_intra_models_avx2_16 : c266_intra_models_avx2_8)(dsp);
#endif
}
