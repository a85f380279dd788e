/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the receiving side and the payloader tell under their debug categories. */
#include "rig.h"

#include <gst/base/gsttypefindhelper.h>

static GString *lines;

static void keep_line(GstDebugCategory *category, G_GNUC_UNUSED GstDebugLevel level, G_GNUC_UNUSED const gchar *file,
                      G_GNUC_UNUSED const gchar *function, G_GNUC_UNUSED gint line, G_GNUC_UNUSED GObject *object,
                      GstDebugMessage *message, G_GNUC_UNUSED gpointer data)
{
    if (lines)
        g_string_append_printf(lines, "%s: %s\n", gst_debug_category_get_name(category),
                               gst_debug_message_get(message));
}

/* Once GStreamer runs, it leaks a little on purpose whenever its log functions change. */
__attribute__((constructor)) static void take_over_log(void)
{
    gst_debug_remove_log_function(gst_debug_log_default);
    gst_debug_add_log_function(keep_line, NULL, NULL);
}

static void start_log(void)
{
    lines = g_string_new(NULL);
    gst_debug_set_threshold_from_string("crisp266dec:6,crisp266pay:6,crisp266depay:6,crisp266typefind:6", TRUE);
}

static void expect_line(const char *pattern)
{
    fail_unless(g_regex_match_simple(pattern, lines->str, 0, 0), "nothing matches %s", pattern);
}

GST_START_TEST(negotiation_settings_and_losses_are_logged)
{
    start_log();
    Rig *rig = rig_new_encoder("! crisp266pay mtu=70000 ! valve ! crisp266depay request-keyframe=false "
                               "! crisp266dec threads=1");

    for (guint i = 0; i < 3; i++) {
        rig_set(rig, "valve", "drop", i == 1 ? "true" : "false");
        rig_push(rig, rig_frame(rig, CONTENT_PAGES, i));
    }
    rig_free(rig);
    expect_line("crisp266pay: the input is video/x-h266.* mtu=70000");
    expect_line("crisp266pay: announcing .*profile-id");
    expect_line("crisp266pay: clamping mtu=70000 to 65535");
    expect_line("crisp266depay: from application/x-rtp.* to video/x-h266");
    expect_line("crisp266depay: request-keyframe=0");
    expect_line("crisp266depay: packets are lost");
    expect_line("crisp266dec: live=1 threads=1");
    expect_line("crisp266dec: .* the output is video/x-raw.*width=.int.192");
    expect_line("crisp266dec: concealing in picture 2: .*missing");
}
GST_END_TEST

GST_START_TEST(found_type_is_logged)
{
    g_autoptr(Rig) encoder = rig_new_encoder("");
    g_autoptr(GstBuffer) stream = rig_code(encoder, CONTENT_TEXT, 0);

    start_log();
    gst_caps_unref(gst_type_find_helper_for_buffer(NULL, stream, NULL));
    expect_line("crisp266typefind: suggesting video/x-h266");
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, negotiation_settings_and_losses_are_logged);
    tcase_add_test(tests, found_type_is_logged);
}
