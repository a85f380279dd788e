/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/residual/avx2/init.h"

void c266_residual_init_avx2(C266ResidualDsp *dsp, int bit_depth)
{
    c266_residual_scaling_avx2(dsp);
    c266_residual_transforms_avx2(dsp);
    C266_FOR_DEPTH(c266_residual_add_avx2, bit_depth)(dsp);
}
