/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels that turn decoded planes into the formats of displays. */
#pragma once

#include "base/cpu.h"

/* Interleaves three planes of bytes, and a filler of 255 before or after them, into pixels of four bytes. */
typedef void C266PackFunc(uint8_t *to, ptrdiff_t to_stride, const uint8_t *const planes[3], ptrdiff_t stride, int width,
                          int height, bool filler_first);

typedef struct {
    C266PackFunc *pack;
} C266OutputDsp;

void c266_output_dsp_init(C266OutputDsp *dsp, C266Cpu cpu);
