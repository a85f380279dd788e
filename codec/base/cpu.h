/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which kernels this CPU can run. */
#pragma once

#include "base/common.h"

/* The innermost loops of parsing are mostly shifts and bit scans, so they are compiled again for CPUs with BMI. */
#if C266_HAVE_AVX2
#define C266_WITH_BMI __attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt")))
#else
#define C266_WITH_BMI
#endif

/* A set of flags. */
typedef enum {
    C266_CPU_PLAIN = 0,
    C266_CPU_VEC128 = 1 << 0, /* SSE4.1, NEON or wasm128 */
    C266_CPU_AVX2 = 1 << 1,   /* with BMI1, BMI2 and POPCNT */
} C266Cpu;

typedef struct {
    const char *name; /* as CRISP266_CPU takes it */
    C266Cpu mask;     /* its own flag and those of the tiers below */
} C266CpuTier;

/* The tiers that may be used, from plain C upwards: those that this CPU has, up to the one that CRISP266_CPU names. */
const C266CpuTier *c266_cpu_tiers(int *count);

/* The mask of the highest of them. */
C266Cpu c266_cpu_detect(void);
