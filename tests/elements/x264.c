/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Launch lines that were written for x264enc. */
#include "rig.h"

#define FRAMES 3

static gboolean code_alike(const char *properties, const char *others)
{
    g_autoptr(Rig) one = rig_new_encoder(properties);
    g_autoptr(Rig) other = rig_new_encoder(others);
    gboolean alike = TRUE;

    for (guint i = 0; i < FRAMES; i++) {
        g_autoptr(GstBuffer) a = rig_code(one, CONTENT_VIDEO, i);
        g_autoptr(GstBuffer) b = rig_code(other, CONTENT_VIDEO, i);

        alike &= same_bytes(a, b);
    }
    rig_expect_no_complaint(one);
    return alike;
}

/* An empty meaning is the default, from which each other must differ. */
static const struct {
    const char *line, *meaning;
} lines[] = {
    {"pass=cbr bitrate=300", "rate-control=cbr bitrate=300"},
    {"pass=quant quantizer=12 bitrate=50", "rate-control=cqp qp=12 bitrate=50"},
    {"pass=5 quantizer=35", "qp=35"},
    {"rate-control=lossless pass=quant", "rate-control=lossless"},
    {"tune=fastdecode", "disable-tools=deblocking+weighted-prediction"},
    {"ref=1", "disable-tools=several-references+long-term-references"},
    {"tune=zerolatency+stillimage bframes=0 byte-stream=true sliced-threads=true vbv-buf-capacity=0", ""},
    {"tune=4 byte-stream=false b-adapt=false rc-lookahead=0 sync-lookahead=0", ""},
    {"speed-preset=superfast", "speed-preset=ultrafast"},
    {"speed-preset=veryfast", ""},
    {"speed-preset=faster", ""},
    {"speed-preset=medium", ""},
    {"speed-preset=None", ""},
    {"speed-preset=slower", "speed-preset=slow"},
    {"speed-preset=veryslow", "speed-preset=slow"},
    {"speed-preset=placebo", "speed-preset=slow"},
};

GST_START_TEST(line_codes_as_its_meaning_does)
{
    fail_unless(code_alike(lines[__i__].line, lines[__i__].meaning));
    fail_if(lines[__i__].meaning[0] && code_alike(lines[__i__].line, ""));
}
GST_END_TEST

GST_START_TEST(zero_latency_and_sliced_threads_take_one_frame_at_a_time)
{
    g_autoptr(Rig) rig =
        rig_new_encoder(__i__ ? "tune=zerolatency frame-threads=4" : "frame-threads=4 sliced-threads=1");

    fail_unless_equals_uint64(gst_harness_query_latency(rig->harness), 0);
}
GST_END_TEST

static const char *const impossible[] = {"pass=pass1", "pass=pass2", "pass=pass3", "bframes=2", "qp-min=30 qp-max=20"};

GST_START_TEST(what_cannot_be_met_is_refused_by_name)
{
    g_autoptr(Rig) rig = rig_new_encoder(impossible[__i__]);

    fail_unless_equals_int(gst_harness_push(rig->harness, rig_frame(rig, CONTENT_TEXT, 0)), GST_FLOW_NOT_NEGOTIATED);
    g_auto(GStrv) words = g_strsplit(impossible[__i__], " ", 2);
    expect_message(rig->bus, GST_MESSAGE_ERROR, words[0]);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, line_codes_as_its_meaning_does, 0, G_N_ELEMENTS(lines));
    tcase_add_loop_test(tests, zero_latency_and_sliced_threads_take_one_frame_at_a_time, 0, 2);
    tcase_add_loop_test(tests, what_cannot_be_met_is_refused_by_name, 0, G_N_ELEMENTS(impossible));
}
