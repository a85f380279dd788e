/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stands in for the part of GLib's testing and random numbers that the kernel tests use, in WebAssembly.
 * A test runs as it is added, and the first failure ends the program. */
#pragma once

#include "base/common.h"

typedef const void *gconstpointer;
typedef void (*GTestDataFunc)(const void *data);

static struct {
    int count;
    bool perf;
} wasm_tests;

#define g_test_init(argc, argv, ...) (wasm_tests.perf = *(argc) > 2 && strcmp((*(argv))[2], "perf") == 0)
#define g_test_perf() wasm_tests.perf
#define g_test_run() (printf("1..%d\n", wasm_tests.count) < 0)
#define g_test_skip(reason) g_error("%s", reason)
#define g_test_message(format, ...) printf("# " format "\n", __VA_ARGS__)
#define g_snprintf snprintf

static inline void g_test_add_data_func_full(const char *path, void *data, GTestDataFunc run, GDestroyNotify release)
{
    run(data);
    release(data);
    printf("ok %d %s\n", ++wasm_tests.count, path);
}

#define g_assert_true(condition) \
    ((condition) ? (void)0 : g_error("%s:%d: %s does not hold\n", __FILE__, __LINE__, #condition))
#define g_assert_cmpint(a, relation, b) g_assert_true((int64_t)(a)relation(int64_t)(b))
#define g_assert_cmpuint(a, relation, b) g_assert_true((uint64_t)(a)relation(uint64_t)(b))
#define g_assert_cmpmem(a, a_size, b, b_size) \
    g_assert_true((size_t)(a_size) == (size_t)(b_size) && !memcmp(a, b, (size_t)(a_size)))

typedef struct {
    uint64_t state;
} GRand;

#define g_rand_free free

static inline GRand *g_rand_new_with_seed(uint32_t seed)
{
    GRand *rand = g_new(GRand, 1);

    rand->state = seed;
    return rand;
}

/* A linear congruential generator, whose high bits are the good ones. */
static inline uint32_t g_rand_int(GRand *rand)
{
    rand->state = rand->state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(rand->state >> 32);
}

static inline int g_rand_int_range(GRand *rand, int begin, int end)
{
    return begin + (int)(g_rand_int(rand) * (uint64_t)(end - begin) >> 32);
}

static inline void g_autoptr_clear_GRand(GRand **rand)
{
    free(*rand);
}
