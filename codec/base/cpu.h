/* Which kernels this CPU can run. */
#pragma once

#include "base/common.h"

typedef enum {
    C266_CPU_PLAIN,
    C266_CPU_AVX2, /* with BMI1, BMI2 and POPCNT */
} C266Cpu;

/* The best level available, or C266_CPU_PLAIN when the environment has CRISP266_CPU=c. */
C266Cpu c266_cpu_detect(void);
