/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/residual/init.h"

void c266_residual_dsp_init(C266ResidualDsp *dsp, int bit_depth, C266Cpu cpu)
{
    c266_residual_plain(dsp);
    (bit_depth > 8 ? c266_residual_add_plain_16 : c266_residual_add_plain_8)(dsp);
    if (cpu != C266_CPU_AVX2)
        return;
#if C266_HAVE_AVX2
    c266_residual_scaling_avx2(dsp);
    c266_residual_transforms_avx2(dsp);
    (bit_depth > 8 ? c266_residual_add_avx2_16 : c266_residual_add_avx2_8)(dsp);
#endif
}
