/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/intra/avx2/init.h"

void c266_intra_init_avx2(C266IntraDsp *dsp, int bit_depth)
{
    C266_FOR_DEPTH(c266_intra_directions_avx2, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_intra_models_avx2, bit_depth)(dsp);
}
