/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/intra/vec128/init.h"

void c266_intra_init_vec128(C266IntraDsp *dsp, int bit_depth)
{
    C266_FOR_DEPTH(c266_intra_directions_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_intra_angular_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_intra_matrix_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_intra_models_vec128, bit_depth)(dsp);
}
