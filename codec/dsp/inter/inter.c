/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/inter/parts.h"

void c266_inter_dsp_init(C266InterDsp *dsp, int bit_depth, C266Cpu cpu)
{
    bool deep = bit_depth > 8;

    (deep ? c266_edges_init_16 : c266_edges_init_8)(dsp);
    (deep ? c266_interpolation_init_16 : c266_interpolation_init_8)(dsp);
    (deep ? c266_refinement_init_16 : c266_refinement_init_8)(dsp);
#if C266_HAVE_AVX2
    if (cpu == C266_CPU_AVX2) {
        (deep ? c266_edges_init_avx2_16 : c266_edges_init_avx2_8)(dsp);
        (deep ? c266_interpolation_init_avx2_16 : c266_interpolation_init_avx2_8)(dsp);
        (deep ? c266_weighting_init_avx2_16 : c266_weighting_init_avx2_8)(dsp);
        (deep ? c266_affine_init_avx2_16 : c266_affine_init_avx2_8)(dsp);
        (deep ? c266_refinement_init_avx2_16 : c266_refinement_init_avx2_8)(dsp);
    }
#else
    (void)cpu;
#endif
}
