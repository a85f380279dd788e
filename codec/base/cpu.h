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

typedef enum {
    C266_CPU_PLAIN,
    C266_CPU_AVX2, /* with BMI1, BMI2 and POPCNT */
} C266Cpu;

/* The best level available, or C266_CPU_PLAIN when the environment has CRISP266_CPU=c. */
C266Cpu c266_cpu_detect(void);
