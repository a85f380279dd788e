/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the fuzz target on each stream in cases/. Its assertions, the sanitizers and the time limit are the judges. */
#include <glib.h>
#include <string.h>

#include "target.h"

/* Zeros after a stream mean nothing, but the size that they add takes the target through all its settings. */
enum {
    SETTINGS = 16
};

static void test_case(gconstpointer path)
{
    g_autofree char *contents = NULL;
    gsize size = 0;

    g_assert_true(g_file_get_contents(path, &contents, &size, NULL));
    for (gsize padded = size; padded < size + SETTINGS; padded++) {
        uint8_t *data = g_malloc0(padded);

        g_assert_cmpint(LLVMFuzzerTestOneInput(memcpy(data, contents, size), padded), ==, 0);
        g_free(data);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    g_autofree char *folder = g_test_build_filename(G_TEST_DIST, "cases", NULL);
    g_autoptr(GDir) cases = g_dir_open(folder, 0, NULL);
    g_assert_nonnull(cases);
    for (const char *name; (name = g_dir_read_name(cases));) {
        g_autofree char *title = g_strconcat("/fuzz/", name, NULL);

        g_test_add_data_func_full(title, g_build_filename(folder, name, NULL), test_case, g_free);
    }
    return g_test_run();
}
