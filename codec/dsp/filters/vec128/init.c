/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/filters/vec128/init.h"

void c266_filters_init_vec128(C266FiltersDsp *dsp, int bit_depth)
{
    C266_FOR_DEPTH(c266_deblock_init_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_offsets_init_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_alf_init_vec128, bit_depth)(dsp);
    C266_FOR_DEPTH(c266_classes_init_vec128, bit_depth)(dsp);
}
