/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Helpers for the tests that compare the kernels of each tier with their C twins. No test names a tier. */
#pragma once

#include <time.h>

#include "base/cpu.h"
#ifdef __wasm__
#include "wasm_testing.h"
#endif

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
        char name[128];
        TwinsCase *test = g_new(TwinsCase, 1);

        g_snprintf(name, sizeof name, "%s/%s", path, tiers[i].name);
        *test = (TwinsCase){run, data, &tiers[i]};
        g_test_add_data_func_full(name, test, twins_run_case, g_free);
    }
}

typedef void TwinsKernel(void);

/* Has the first vector tier fill in whatever a higher one does, so that no CPU falls back on plain C for it.
 * The tables are those of plain C, of that tier, and of the tier under test. */
static inline void twins_check_tables(const char *tables, size_t size)
{
    bool any_vector = false;

    for (size_t at = 0; at + sizeof(TwinsKernel *) <= size; at += sizeof(TwinsKernel *)) {
        bool in_first = memcmp(tables + at, tables + size + at, sizeof(TwinsKernel *)) != 0;

        if (!in_first && memcmp(tables + at, tables + 2 * size + at, sizeof(TwinsKernel *)) != 0)
            g_error("entry %zu of the table has a version in %s, but no 128-bit one", at / sizeof(TwinsKernel *),
                    twins_tier->name);
        any_vector |= in_first;
    }
    g_assert_true(any_vector);
}

/* Defines a test of that for a table, which init(table, bit_depth, cpu) fills. */
#define TWINS_DEFINE_TABLE_TEST(test, Table, init)                                               \
    static void test(G_GNUC_UNUSED const void *data)                                             \
    {                                                                                            \
        static Table tables[3];                                                                  \
        int count;                                                                               \
        const C266Cpu masks[3] = {C266_CPU_PLAIN, c266_cpu_tiers(&count)[1].mask, twins_cpu(1)}; \
                                                                                                 \
        for (int bit_depth = 8; bit_depth <= 10; bit_depth += 2) {                               \
            for (int i = 0; i < 3; i++)                                                          \
                init(&tables[i], bit_depth, masks[i]);                                           \
            twins_check_tables((const char *)tables, sizeof tables[0]);                          \
        }                                                                                        \
    }

static inline void twins_fill_samples(GRand *rand, void *samples, size_t count, int bit_depth)
{
    for (size_t i = 0; i < count; i++)
        c266_store_sample(samples, (ptrdiff_t)i, bit_depth > 8, g_rand_int_range(rand, 0, 1 << bit_depth));
}

/* WASI has no clock of CPU time. */
static inline double twins_nanoseconds(void)
{
    struct timespec now;

#ifdef __wasm__
    clock_gettime(CLOCK_MONOTONIC, &now);
#else
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
#endif
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

/* Takes the CPU time of one twin's statement when the program runs with "-m perf". */
#define TWINS_TIME(label, twin, statement)                                           \
    do {                                                                             \
        if (!g_test_perf())                                                          \
            break;                                                                   \
        double twins_start = twins_nanoseconds();                                    \
        for (int twins_round = 0; twins_round < TWINS_TIMED_ROUNDS; twins_round++) { \
            statement;                                                               \
        }                                                                            \
        g_test_message("%s, %s: %.0f ns", label, (twin) ? twins_tier->name : "c",    \
                       (twins_nanoseconds() - twins_start) / TWINS_TIMED_ROUNDS);    \
    } while (0)
