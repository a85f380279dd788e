/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the fuzz target on each input in cases/, in all of its ways. Its assertions, the sanitizers and the time limit
 * are the judges. Given folders instead, it runs their inputs once, as they are. */
#include <glib.h>

#include "input.h"
#include "target.h"

static GPtrArray *list_files(const char *folder)
{
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);

    g_assert_nonnull(entries);
    for (const char *name; (name = g_dir_read_name(entries));)
        g_ptr_array_add(paths, g_build_filename(folder, name, NULL));
    return paths;
}

/* The flags up to last_change are flipped in every combination. */
static void run_file(const char *path, unsigned last_change)
{
    g_autofree char *contents = NULL;
    gsize size = 0;

    g_assert_true(g_file_get_contents(path, &contents, &size, NULL));

    uint8_t *data = (uint8_t *)contents, flags = data[0];
    for (unsigned change = 0; change <= last_change; change++) {
        data[0] = (uint8_t)(flags ^ change);
        g_assert_cmpint(LLVMFuzzerTestOneInput(data, size), ==, 0);
    }
}

static void test_case(gconstpointer path)
{
    run_file(path, FUZZ_WITH_RECORD - 1);
}

static int run_folders(char **folders)
{
    for (; *folders; folders++) {
        g_autoptr(GPtrArray) paths = list_files(*folders);

        for (guint i = 0; i < paths->len; i++)
            run_file(paths->pdata[i], 0);
    }
    return 0;
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    if (argc > 1)
        return run_folders(argv + 1);

    g_autofree char *folder = g_test_build_filename(G_TEST_DIST, "cases", NULL);
    g_autoptr(GPtrArray) paths = list_files(folder);
    for (guint i = 0; i < paths->len; i++) {
        g_autofree char *name = g_path_get_basename(paths->pdata[i]);
        g_autofree char *title = g_strconcat("/fuzz/", name, NULL);

        g_test_add_data_func(title, paths->pdata[i], test_case);
    }
    return g_test_run();
}
