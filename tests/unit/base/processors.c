/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The default number of threads follows affinity and quota. */
#define _GNU_SOURCE
#include <ftw.h>
#include <sched.h>
#include <stdio.h>

#include "base/jobs.h"
#include "base/processors.h"

#define UNIFIED_MOUNT "30 20 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n"
#define OLD_MOUNTS(top)                                \
    "31 20 0:27 / /set rw - cgroup cgroup rw,cpuset\n" \
    "32 20 0:28 " top " /c\\040g rw - cgroup cgroup rw,cpu,cpuacct\n"

static const struct {
    int processors;
    const char *mounts, *groups;
    const char *files[3][2];
} systems[] = {
    {INT_MAX, "", "", {{0}}},
    {INT_MAX, UNIFIED_MOUNT, "0::/a\n", {{"cg/a/cpu.max", "max 100000\n"}}},
    {2, UNIFIED_MOUNT, "0::/\n", {{"cg/cpu.max", "150000 100000\n"}}},
    {1, UNIFIED_MOUNT, "0::/a\n", {{"cg/a/cpu.max", "1000 100000\n"}}},
    {3, UNIFIED_MOUNT, "0::/a/b\n", {{"cg/a/b/cpu.max", "800000 100000\n"}, {"cg/a/cpu.max", "150000 50000\n"}}},
    {INT_MAX, UNIFIED_MOUNT, "0::/a\n", {{"cg/b/cpu.max", "100000 100000\n"}, {"cg/a/cpu.max", "5 0\n"}}},
    {4,
     OLD_MOUNTS("/") UNIFIED_MOUNT,
     "3:cpuset:/x\n2:cpu,cpuacct:/a\n0::/\n",
     {{"c g/a/cpu.cfs_quota_us", "400000\n"}, {"c g/a/cpu.cfs_period_us", "100000\n"}}},
    {INT_MAX,
     OLD_MOUNTS("/"),
     "2:cpu,cpuacct:/\n",
     {{"c g/cpu.cfs_quota_us", "-1\n"}, {"c g/cpu.cfs_period_us", "100000\n"}}},
    {2,
     OLD_MOUNTS("/docker/1f"),
     "2:cpu,cpuacct:/docker/1f\n",
     {{"c g/cpu.cfs_quota_us", "200000\n"}, {"c g/cpu.cfs_period_us", "100000\n"}}},
    {INT_MAX, " - cgroup\n1 2 - cgroup2 a b\n", "nonsense\n", {{0}}},
};

static void put_file(const char *root, const char *name, const char *text)
{
    g_autofree char *path = g_build_filename(root, name, NULL), *folder = g_path_get_dirname(path);

    g_assert_cmpint(g_mkdir_with_parents(folder, 0700), ==, 0);
    g_assert_true(g_file_set_contents(path, text, -1, NULL));
}

static int remove_entry(const char *path, const struct stat *status G_GNUC_UNUSED, int kind G_GNUC_UNUSED,
                        struct FTW *place G_GNUC_UNUSED)
{
    return remove(path);
}

static void test_quota(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(systems); i++) {
        g_autofree char *root = g_dir_make_tmp("crisp266-XXXXXX", NULL);

        put_file(root, "proc/self/mountinfo", systems[i].mounts);
        put_file(root, "proc/self/cgroup", systems[i].groups);
        for (int file = 0; systems[i].files[file][0]; file++)
            put_file(root, systems[i].files[file][0], systems[i].files[file][1]);
        g_assert_cmpint(c266_cgroup_processors(root), ==, systems[i].processors);
        g_assert_cmpint(nftw(root, remove_entry, 4, FTW_DEPTH | FTW_PHYS), ==, 0);
    }
}

static int pool_size(int threads)
{
    C266Pool *pool = c266_pool_new(threads, true);
    int size = c266_pool_threads(pool);

    c266_pool_free(pool);
    return size;
}

static void test_affinity(void)
{
    int most = MIN(c266_cgroup_processors("/"), C266_MAX_THREADS), here = sched_getcpu();
    cpu_set_t before, one;

    g_assert_cmpint(sched_getaffinity(0, sizeof before, &before), ==, 0);
    g_assert_cmpint(pool_size(0), ==, MIN(CPU_COUNT(&before), most));
    CPU_ZERO(&one);
    CPU_SET(here, &one);
    g_assert_cmpint(sched_setaffinity(0, sizeof one, &one), ==, 0);
    g_assert_cmpint(pool_size(0), ==, 1);
    g_assert_cmpint(pool_size(3), ==, 3);
    g_assert_cmpint(sched_setaffinity(0, sizeof before, &before), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/processors/quota", test_quota);
    g_test_add_func("/processors/affinity", test_affinity);
    return g_test_run();
}
