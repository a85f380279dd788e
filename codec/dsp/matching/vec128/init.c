/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/matching/vec128/init.h"

void c266_matching_init_vec128(C266MatchingDsp *dsp, int bit_depth)
{
    C266_FOR_DEPTH(c266_matching_samples_vec128, bit_depth)(dsp);
    c266_matching_tiling_vec128(dsp);
    c266_matching_colours_vec128(dsp);
}
