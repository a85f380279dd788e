/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the receiving side and the payloader tell under their debug categories. */
#include "rig.h"

#include <gst/base/gsttypefindhelper.h>

static void keep_line(GstDebugCategory *category, G_GNUC_UNUSED GstDebugLevel level, G_GNUC_UNUSED const gchar *file,
                      G_GNUC_UNUSED const gchar *function, G_GNUC_UNUSED gint line, G_GNUC_UNUSED GObject *object,
                      GstDebugMessage *message, gpointer log)
{
    g_string_append_printf(log, "%s: %s\n", gst_debug_category_get_name(category), gst_debug_message_get(message));
}

static GString *start_log(void)
{
    GString *log = g_string_new(NULL);

    gst_debug_remove_log_function(gst_debug_log_default);
    gst_debug_add_log_function(keep_line, log, NULL);
    gst_debug_set_threshold_from_string("crisp266dec:6,crisp266pay:6,crisp266depay:6,crisp266typefind:6", TRUE);
    return log;
}

static void expect_line(const GString *log, const char *pattern)
{
    fail_unless(g_regex_match_simple(pattern, log->str, 0, 0), "nothing matches %s", pattern);
}

GST_START_TEST(negotiation_settings_and_losses_are_logged)
{
    g_autoptr(GString) log = start_log();
    Rig *rig = rig_new_encoder("! crisp266pay mtu=70000 ! valve ! crisp266depay request-keyframe=false "
                               "! crisp266dec threads=1");

    for (guint i = 0; i < 3; i++) {
        rig_set(rig, "valve", "drop", i == 1 ? "true" : "false");
        rig_push(rig, rig_frame(rig, CONTENT_PAGES, i));
    }
    rig_free(rig);
    gst_debug_remove_log_function(keep_line);
    expect_line(log, "crisp266pay: the input is video/x-h266.* mtu=70000");
    expect_line(log, "crisp266pay: announcing .*profile-id");
    expect_line(log, "crisp266pay: clamping mtu=70000 to 65535");
    expect_line(log, "crisp266depay: from application/x-rtp.* to video/x-h266");
    expect_line(log, "crisp266depay: request-keyframe=0");
    expect_line(log, "crisp266depay: packets are lost");
    expect_line(log, "crisp266dec: live=1 threads=1");
    expect_line(log, "crisp266dec: .* the output is video/x-raw.*width=.int.192");
    expect_line(log, "crisp266dec: concealing in picture 2: .*missing");
}
GST_END_TEST

GST_START_TEST(found_type_is_logged)
{
    g_autoptr(Rig) encoder = rig_new_encoder("");
    g_autoptr(GstBuffer) stream = rig_code(encoder, CONTENT_TEXT, 0);
    g_autoptr(GString) log = start_log();

    gst_caps_unref(gst_type_find_helper_for_buffer(NULL, stream, NULL));
    gst_debug_remove_log_function(keep_line);
    expect_line(log, "crisp266typefind: suggesting video/x-h266");
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, negotiation_settings_and_losses_are_logged);
    tcase_add_test(tests, found_type_is_logged);
}
