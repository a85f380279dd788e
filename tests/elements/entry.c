/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Points of entry for viewers who come late. */
#include "gstcrisp266nal.h"
#include "rig.h"

#define INTERVAL (10 * GST_SECOND)

static GstBuffer *code_at(Rig *rig, GstClockTime time)
{
    GstBuffer *frame = rig_frame(rig, CONTENT_TEXT, 0);

    GST_BUFFER_PTS(frame) = time;
    GST_BUFFER_DURATION(frame) = GST_CLOCK_TIME_NONE;
    return rig_process(rig, frame);
}

static const struct {
    const char *properties, *caps_rate;
    guint real_rate, entries; /* in 25 seconds */
} streams[] = {
    {"", "30/1", 30, 3},
    {"", "1/1", 1, 3},
    {"", "0/1", 7, 3},
    {"", "0/1,max-framerate=60/1", 2, 3},
    {"", "30/1", 4, 3},
    {"frame-threads=3", "0/1", 20, 3},
    {"intra-refresh=true", "0/1", 2, 3},
    {"key-int-max=0", "30/1", 30, 1},
    {"key-int-max=0", "0/1", 5, 1},
    {"key-int-max=1000", "30/1", 30, 1},
};

GST_START_TEST(entry_comes_every_ten_seconds_unless_key_int_max_is_set)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc %s", streams[__i__].properties);
    GstClockTime last = 0;
    guint entries = 0;

    gst_harness_set_live(rig->harness, FALSE);
    rig_set_input(rig, "format=BGRx,width=32,height=32,framerate=%s", streams[__i__].caps_rate);
    for (guint i = 0; i < 25 * streams[__i__].real_rate; i++) {
        g_autoptr(GstBuffer) coded = code_at(rig, i * GST_SECOND / streams[__i__].real_rate);

        if (!is_keyframe(coded))
            continue;
        fail_unless(has_unit(coded, GST_CRISP266_NAL_SPS) && GST_BUFFER_PTS(coded) - last <= INTERVAL);
        last = GST_BUFFER_PTS(coded);
        entries++;
    }
    fail_unless_equals_int(entries, streams[__i__].entries);
}
GST_END_TEST

GST_START_TEST(idle_screen_gets_its_entry_too)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc rate-control=lossless");
    g_autoptr(Rig) newcomer = rig_new_decoder("");

    rig_set_input(rig, "format=BGRx,width=32,height=32,framerate=0/1");
    gst_buffer_unref(code_at(rig, 0));
    gst_buffer_unref(code_at(rig, 8 * GST_SECOND));
    GstBuffer *coded = code_at(rig, 8900 * GST_MSECOND);
    while (!is_keyframe(coded)) {
        gst_buffer_unref(coded);
        coded = rig_pull(rig);
        /* The repeats follow the real clock, which may step by two of them under load. */
        fail_unless(GST_BUFFER_PTS(coded) <= INTERVAL + 200 * GST_MSECOND);
    }
    g_autoptr(GstBuffer) decoded = rig_process(newcomer, coded);
    fail_unless(rig_error(newcomer, decoded, &rig->input, CONTENT_TEXT, 0) == 0);
}
GST_END_TEST

GST_START_TEST(idle_screen_answers_a_request)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc key-int-max=0");

    rig_set_input(rig, "format=BGRx,width=32,height=32,framerate=0/1");
    gst_buffer_unref(code_at(rig, 0));
    gst_harness_push_upstream_event(rig->harness,
                                    gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 1));
    g_autoptr(GstBuffer) answer = rig_pull(rig);
    fail_unless(is_keyframe(answer) && GST_BUFFER_PTS(answer) > 0);
}
GST_END_TEST

/* On so thin a link, the requests of receivers would be joined. */
GST_START_TEST(requests_that_say_where_to_cut_are_never_put_off)
{
    g_autoptr(Rig) rig = rig_new_encoder("bitrate=200");

    for (guint i = 2; i < 8 && __i__; i += 2)
        gst_harness_push_upstream_event(rig->harness,
                                        gst_video_event_new_upstream_force_key_unit(rig_timestamp(i), TRUE, i));
    for (guint i = 0; i < 8; i++) {
        if (!__i__ && i % 2 == 0)
            gst_harness_push_event(
                rig->harness, gst_video_event_new_downstream_force_key_unit(GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE,
                                                                            GST_CLOCK_TIME_NONE, TRUE, i));
        g_autoptr(GstBuffer) coded = rig_code(rig, CONTENT_VIDEO, i);

        fail_unless_equals_int(is_keyframe(coded), i % 2 == 0);
    }
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, entry_comes_every_ten_seconds_unless_key_int_max_is_set, 0, G_N_ELEMENTS(streams));
    tcase_add_test(tests, idle_screen_gets_its_entry_too);
    tcase_add_test(tests, idle_screen_answers_a_request);
    tcase_add_loop_test(tests, requests_that_say_where_to_cut_are_never_put_off, 0, 2);
}
