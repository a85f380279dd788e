/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Helpers for the tests that compare vector kernels with their C twins. */
#pragma once

#include "base/cpu.h"

/* False, with the test marked as skipped, where there is no vector path to compare. */
static inline bool twins_available(void)
{
    if (c266_cpu_detect() == C266_CPU_PLAIN)
        g_test_skip("no vector kernels on this CPU");
    return c266_cpu_detect() != C266_CPU_PLAIN;
}

static inline void twins_fill_samples(GRand *rand, void *samples, size_t count, int bit_depth)
{
    for (size_t i = 0; i < count; i++)
        c266_store_sample(samples, (ptrdiff_t)i, bit_depth > 8, g_rand_int_range(rand, 0, 1 << bit_depth));
}

/* Times a statement when the program runs with "-m perf". */
#define TWINS_TIME(name, statement)                                               \
    do {                                                                          \
        if (!g_test_perf())                                                       \
            break;                                                                \
        g_test_timer_start();                                                     \
        for (int twins_round = 0; twins_round < 2000; twins_round++) {            \
            statement;                                                            \
        }                                                                         \
        g_test_message("%s: %.0f ns", name, g_test_timer_elapsed() * 1e9 / 2000); \
    } while (0)
