/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/matching/avx2/init.h"

void c266_matching_init_avx2(C266MatchingDsp *dsp, int bit_depth)
{
    C266_FOR_DEPTH(c266_matching_samples_avx2, bit_depth)(dsp);
    c266_matching_tiling_avx2(dsp);
}
