/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/filters/parts.h"

void c266_filters_dsp_init(C266FiltersDsp *dsp, int bit_depth, C266Cpu cpu)
{
    if (C266_NEEDS_TWINS) {
        C266_FOR_DEPTH(c266_deblock_init_plain, bit_depth)(dsp);
        C266_FOR_DEPTH(c266_offsets_init_plain, bit_depth)(dsp);
        C266_FOR_DEPTH(c266_alf_init_plain, bit_depth)(dsp);
    }
    if (C266_HAS_TIER(cpu, VEC128))
        c266_filters_init_vec128(dsp, bit_depth);
    if (C266_HAS_TIER(cpu, AVX2))
        c266_filters_init_avx2(dsp, bit_depth);
}

void c266_alf_filter_complete(C266AlfFilter *filter)
{
    filter->centre[0] = filter->centre[1] = 0;
    filter->bias = 0;
    for (size_t tap = 0; tap < G_N_ELEMENTS(filter->coefficients); tap++) {
        filter->centre[0] -= 2 * filter->coefficients[tap];
        filter->bias += 2 * filter->coefficients[tap] * filter->clips[tap];
    }
}
