/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/cpu.h"

static const C266CpuTier tiers[] = {
    {"c", C266_CPU_PLAIN},
#if defined(__x86_64__) || defined(__i386__)
    {"sse4", C266_CPU_VEC128},
    {"avx2", C266_CPU_VEC128 | C266_CPU_AVX2},
#elif defined(__aarch64__)
    {"neon", C266_CPU_VEC128},
#elif defined(__wasm__)
    {"wasm128", C266_CPU_VEC128},
#endif
};

/* Those that were built and that the CPU has. */
static C266Cpu supported_flags(void)
{
#if defined(__x86_64__) || defined(__i386__)
    bool has_vec128 = __builtin_cpu_supports("ssse3") && __builtin_cpu_supports("sse4.1");
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
                    __builtin_cpu_supports("popcnt");
#else
    /* NEON is part of aarch64, and an engine without wasm128 refuses the whole module. */
    bool has_vec128 = true, has_avx2 = false;
#endif

    return (C266_HAVE_VEC128 && has_vec128 ? C266_CPU_VEC128 : 0) | (C266_HAVE_AVX2 && has_avx2 ? C266_CPU_AVX2 : 0);
}

const C266CpuTier *c266_cpu_tiers(int *count)
{
    const char *limit = g_getenv("CRISP266_CPU");
    C266Cpu supported = supported_flags();

    *count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(tiers) && !(tiers[i].mask & ~supported); i++) {
        ++*count;
        if (g_strcmp0(limit, tiers[i].name) == 0)
            break;
    }
    return tiers;
}

static const C266CpuTier *highest_tier(void)
{
    int count;
    const C266CpuTier *usable = c266_cpu_tiers(&count);

    return &usable[count - 1];
}

C266Cpu c266_cpu_detect(void)
{
    return highest_tier()->mask;
}

const char *crisp266_cpu_tier(void)
{
    return highest_tier()->name;
}
