/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the elements tell under their debug categories. */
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
    gst_debug_set_threshold_from_string("crisp266*:6", TRUE);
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

GST_START_TEST(encoder_tells_settings_keyframes_drops_and_clamps)
{
    static const char *const patterns[] = {
        "downstream accepts",
        "qp=.uint.33",
        "coding 192x128 BGRx as GBR",
        "clamping slices=9 to 2",
        "clamping max-frame-size=1",
        "because of the start of the stream",
        "because of the keyframe interval",
        "because of a force-key-unit event",
        "because of a flush",
        "because of new caps",
        "it is empty",
    };

    start_log();
    Rig *rig = rig_new_encoder("qp=33 slices=9 key-int-max=2");

    for (guint i = 0; i < 3; i++)
        rig_code_size(rig, CONTENT_TEXT, i);
    gst_harness_push_upstream_event(rig->harness,
                                    gst_video_event_new_upstream_force_key_unit(rig_timestamp(3), TRUE, 1));
    rig_push(rig, gst_buffer_new());
    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_flush(rig);
    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_set(rig, "crisp266enc", "max-frame-size", "1");
    rig_set_input(rig, "format=BGRx,width=64,height=64");
    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_free(rig);
    for (gsize i = 0; i < G_N_ELEMENTS(patterns); i++)
        expect_line(patterns[i]);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, encoder_tells_settings_keyframes_drops_and_clamps);
    tcase_add_test(tests, negotiation_settings_and_losses_are_logged);
    tcase_add_test(tests, found_type_is_logged);
}
