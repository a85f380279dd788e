/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How an area fills its table: with plain C first, and then with each tier that the CPU has, over the one before. */
#pragma once

#include "base/cpu.h"

/* The function that each tier's folder defines, such as c266_intra_init_avx2(). */
#define C266_DECLARE_TIERS(area, Table)                         \
    void c266_##area##_init_vec128(Table(*dsp), int bit_depth); \
    void c266_##area##_init_avx2(Table(*dsp), int bit_depth)

/* Tests a constant first, so that no call to a tier that was not built reaches the linker. */
#define C266_HAS_TIER(cpu, TIER) (C266_HAVE_##TIER && (cpu)&C266_CPU_##TIER)

/* WebAssembly always runs its 128-bit tier, so it is spared the download of the plain kernels that this replaces. */
#if defined(__wasm_simd128__) && !defined(C266_WITH_TWINS)
#define C266_NEEDS_TWINS false
#else
#define C266_NEEDS_TWINS true
#endif

/* A template's function that fills in a part of the table, and its form for a bit depth. */
#define C266_DECLARE_PART(name, Table) \
    void name##_8(Table(*dsp));        \
    void name##_16(Table(*dsp))
#define C266_FOR_DEPTH(name, bit_depth) ((bit_depth) > 8 ? name##_16 : name##_8)
