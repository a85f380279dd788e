/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/inter/vec128/init.h"

void c266_inter_init_vec128(C266InterDsp *dsp, int bit_depth)
{
    C266_FOR_DEPTH(c266_edges_init_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_interpolation_init_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_weighting_init_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_affine_init_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_dmvr_init_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_bdof_init_vec128, bit_depth)(dsp);
}
