/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Helpers for the tests that compare the kernels of each tier with their C twins. No test names a tier. */
#pragma once

#include <time.h>

#include "base/cpu.h"

#define TWINS_TIMED_ROUNDS 1000

typedef struct {
    GTestDataFunc run;
    const void *data;
    const C266CpuTier *tier;
} TwinsCase;

static const C266CpuTier *twins_tier;

/* Twin 0 is plain C, and twin 1 the tier under test. */
static inline C266Cpu twins_cpu(int twin)
{
    return twin ? twins_tier->mask : C266_CPU_PLAIN;
}

static inline void twins_run_case(const void *data)
{
    const TwinsCase *test = data;

    twins_tier = test->tier;
    if (twins_tier->mask == C266_CPU_PLAIN)
        g_test_skip("no vector kernels on this CPU");
    else
        test->run(test->data);
}

/* Adds a test as PATH/TIER for each vector tier that this CPU has. */
static inline void twins_add(const char *path, const void *data, GTestDataFunc run)
{
    int count;
    const C266CpuTier *tiers = c266_cpu_tiers(&count);

    for (int i = count > 1; i < count; i++) {
        g_autofree char *name = g_strconcat(path, "/", tiers[i].name, NULL);
        TwinsCase *test = g_new(TwinsCase, 1);

        *test = (TwinsCase){run, data, &tiers[i]};
        g_test_add_data_func_full(name, test, twins_run_case, g_free);
    }
}

static inline void twins_fill_samples(GRand *rand, void *samples, size_t count, int bit_depth)
{
    for (size_t i = 0; i < count; i++)
        c266_store_sample(samples, (ptrdiff_t)i, bit_depth > 8, g_rand_int_range(rand, 0, 1 << bit_depth));
}

/* Takes the CPU time of one twin's statement when the program runs with "-m perf". */
#define TWINS_TIME(label, twin, statement)                                                           \
    do {                                                                                             \
        if (!g_test_perf())                                                                          \
            break;                                                                                   \
        clock_t twins_start = clock();                                                               \
        for (int twins_round = 0; twins_round < TWINS_TIMED_ROUNDS; twins_round++) {                 \
            statement;                                                                               \
        }                                                                                            \
        g_test_message("%s, %s: %.0f ns", label, (twin) ? twins_tier->name : "c",                    \
                       (double)(clock() - twins_start) / CLOCKS_PER_SEC * 1e9 / TWINS_TIMED_ROUNDS); \
    } while (0)
