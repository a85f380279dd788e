/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From coding units to unfiltered samples, in place in the slice's frame. */
#pragma once

#include "coding/intra/reach.h"
#include "dsp/intra/intra.h"
#include "dsp/residual/residual.h"

/* One for each thread. Others may use its kernels and its inter predictor. */
typedef struct {
    C266IntraDsp intra;
    C266ResidualDsp residual;
    struct C266InterPredictor *inter;

    int bit_depth;
    C266Cpu cpu;
    const C266Frontier *frontier; /* NULL outside c266_reconstruct_ctu() */
    /* The chroma residual scale of the 64x64 area that needed one last; 0 for none. */
    int chroma_scale, chroma_scale_area;
    alignas(32) int16_t residuals[3][64 * 64];
} C266Reconstructor;

C266Reconstructor *c266_reconstructor_new(int bit_depth, C266Cpu cpu);
void c266_reconstructor_free(C266Reconstructor *reconstructor);
/* Costs nothing while the bit depth stays the same. */
void c266_reconstructor_configure(C266Reconstructor *reconstructor, int bit_depth);

/* All units of a CTU, whose motion must be derived and whose references must be ready. Sets the CTU's stamp. */
void c266_reconstruct_ctu(C266Reconstructor *reconstructor, const C266Ctu *ctu);

/* One unit of any kind: prediction and residual. Stamps are left to the caller. */
void c266_reconstruct_cu(C266Reconstructor *reconstructor, const C266Cu *cu);
/* Its two steps for inter and block copy units. */
void c266_reconstruct_prediction(C266Reconstructor *reconstructor, const C266Cu *cu);
void c266_reconstruct_residual(C266Reconstructor *reconstructor, const C266Cu *cu);
