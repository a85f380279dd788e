/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/residual/vec128/init.h"

void c266_residual_init_vec128(C266ResidualDsp *dsp, int bit_depth)
{
    c266_residual_scaling_vec128(dsp);
    c266_residual_transforms_vec128(dsp);
    C266_FOR_DEPTH(c266_residual_add_vec128, bit_depth)(dsp);
}
