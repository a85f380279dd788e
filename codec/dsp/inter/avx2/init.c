/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/inter/avx2/init.h"

void c266_inter_init_avx2(C266InterDsp *dsp, int bit_depth)
{
    C266_FOR_DEPTH(c266_edges_init_avx2, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_interpolation_init_avx2, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_weighting_init_avx2, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_affine_init_avx2, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_refinement_init_avx2, bit_depth)(dsp);
}
