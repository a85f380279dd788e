/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define _GNU_SOURCE
#include "base/processors.h"

#include <limits.h>

#include "base/common.h"

#ifdef __linux__
#include <sched.h>

/* Fields of a line of mountinfo, before and after its separator. */
enum {
    MOUNT_ROOT = 3,
    MOUNT_POINT = 4,
    MOUNT_TYPE = 0,
    MOUNT_OPTIONS = 2,
};

/* A missing file has no parts. */
static char **read_parts(const char *folder, const char *name, const char *separator)
{
    g_autofree char *path = g_build_filename(folder, name, NULL), *text = NULL;

    return g_strsplit(g_file_get_contents(path, &text, NULL, NULL) ? text : "", separator, -1);
}

/* Zero or less for "max", -1 and whatever is not there. */
static int64_t read_number(const char *folder, const char *name, unsigned index)
{
    g_auto(GStrv) words = read_parts(folder, name, " ");

    return index < g_strv_length(words) ? g_ascii_strtoll(words[index], NULL, 10) : 0;
}

static int quota_of(const char *folder, bool unified)
{
    int64_t quota = read_number(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
    int64_t period = read_number(folder, unified ? "cpu.max" : "cpu.cfs_period_us", unified ? 1 : 0);

    return quota > 0 && period > 0 ? (int)MIN((quota - 1) / period + 1, INT_MAX) : INT_MAX;
}

static bool lists_cpu(const char *controllers)
{
    g_auto(GStrv) names = g_strsplit(controllers, ",", -1);

    return g_strv_contains((const char *const *)names, "cpu");
}

static char *find_own_group(const char *root, bool unified)
{
    g_auto(GStrv) lines = read_parts(root, "proc/self/cgroup", "\n");

    for (char **line = lines; *line; line++) {
        g_auto(GStrv) fields = g_strsplit(*line, ":", 3);

        if (g_strv_length(fields) == 3 && (unified ? fields[1][0] == '\0' : lists_cpu(fields[1])))
            return g_strdup(fields[2]);
    }
    return NULL;
}

/* A container mounts only the part of the hierarchy that starts at `top`. */
static int tightest_quota(const char *root, const char *mount_point, const char *top, bool unified)
{
    g_autofree char *group = find_own_group(root, unified);
    int least = INT_MAX;

    if (!group || !g_str_has_prefix(group, top))
        return least;
    for (char *below = group + strlen(top);;) {
        g_autofree char *folder = g_build_filename(root, mount_point, below, NULL);
        char *slash = strrchr(below, '/');
        int quota = quota_of(folder, unified);

        least = MIN(least, quota);
        if (below[0] == '\0')
            return least;
        *(slash ? slash : below) = '\0';
    }
}

static int quota_of_mount(const char *root, const char *line)
{
    const char *separator = strstr(line, " - cgroup");

    if (!separator)
        return INT_MAX;

    g_auto(GStrv) place = g_strsplit(line, " ", -1);
    g_auto(GStrv) kind = g_strsplit(separator + strlen(" - "), " ", -1);
    bool unified = g_str_equal(kind[MOUNT_TYPE], "cgroup2");

    if (g_strv_length(place) <= MOUNT_POINT || g_strv_length(kind) <= MOUNT_OPTIONS ||
        !(unified || lists_cpu(kind[MOUNT_OPTIONS])))
        return INT_MAX;

    /* Spaces and backslashes in these are written in octal. */
    g_autofree char *mount_point = g_strcompress(place[MOUNT_POINT]), *top = g_strcompress(place[MOUNT_ROOT]);

    return tightest_quota(root, mount_point, top, unified);
}

int c266_cgroup_processors(const char *root)
{
    g_auto(GStrv) mounts = read_parts(root, "proc/self/mountinfo", "\n");
    int least = INT_MAX;

    for (char **mount = mounts; *mount; mount++) {
        int quota = quota_of_mount(root, *mount);

        least = MIN(least, quota);
    }
    return least;
}

int c266_usable_processors(void)
{
    cpu_set_t allowed;
    int count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : (int)g_get_num_processors();
    int quota = c266_cgroup_processors("/");

    return MIN(count, quota);
}
#else
int c266_cgroup_processors(const char *root G_GNUC_UNUSED)
{
    return INT_MAX;
}

int c266_usable_processors(void)
{
    return (int)g_get_num_processors();
}
#endif
