/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/cpu.h"

C266Cpu c266_cpu_detect(void)
{
    if (g_strcmp0(g_getenv("CRISP266_CPU"), "c") == 0)
        return C266_CPU_PLAIN;
#if C266_HAVE_AVX2
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
        __builtin_cpu_supports("popcnt"))
        return C266_CPU_AVX2;
#endif
    return C266_CPU_PLAIN;
}
