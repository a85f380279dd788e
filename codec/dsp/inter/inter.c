#include "dsp/inter/parts.h"

void c266_inter_dsp_init(C266InterDsp *dsp, int bit_depth, C266Cpu cpu)
{
    bool deep = bit_depth > 8;

    (deep ? c266_interpolation_init_16 : c266_interpolation_init_8)(dsp);
    (deep ? c266_refinement_init_16 : c266_refinement_init_8)(dsp);
    (void)cpu;
}
