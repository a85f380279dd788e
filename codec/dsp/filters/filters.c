/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/filters/parts.h"

#define INIT_PART(name) (bit_depth > 8 ? name##_16 : name##_8)(dsp)

void c266_filters_dsp_init(C266FiltersDsp *dsp, int bit_depth, C266Cpu cpu)
{
    INIT_PART(c266_deblock_init_plain);
    INIT_PART(c266_offsets_init_plain);
    INIT_PART(c266_alf_init_plain);
#if C266_HAVE_AVX2
    if (cpu == C266_CPU_AVX2) {
        INIT_PART(c266_deblock_init_avx2);
        INIT_PART(c266_offsets_init_avx2);
        INIT_PART(c266_alf_init_avx2);
    }
#else
    (void)cpu;
#endif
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
