/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What real screen sources send to crisp266enc: crops, buffers without a picture, and frames that come too late. */
#include "rig.h"

#define SCREEN "width=192,height=128"
#define LOSSLESS "crisp266enc rate-control=lossless frame-threads=%d ! crisp266dec"

static GstBuffer *crop(GstBuffer *buffer, GstVideoRectangle area)
{
    GstVideoCropMeta *meta = gst_buffer_add_video_crop_meta(buffer);

    meta->x = (guint)area.x;
    meta->y = (guint)area.y;
    meta->width = (guint)area.w;
    meta->height = (guint)area.h;
    return buffer;
}

/* With no crop meta on offer after it, videocrop copies the window out. */
static void expect_window(Rig *rig, GstBuffer *decoded, GstVideoFormat format, guint step, GstVideoRectangle area)
{
    g_autoptr(Rig) reference = rig_new("videocrop left=%d top=%d right=%d bottom=%d", area.x, area.y,
                                       192 - area.x - area.w, 128 - area.y - area.h);

    rig_set_input(reference, "format=%s," SCREEN, gst_video_format_to_string(format));
    g_autoptr(GstBuffer) window = rig_code(reference, CONTENT_NOISE, step);
    GstVideoInfo expected = rig_output_info(reference), output = rig_output_info(rig);

    fail_unless_equals_int(output.width, area.w);
    fail_unless_equals_int(output.height, area.h);
    fail_unless(mean_squared_error(&expected, window, &output, decoded) == 0);
}

static const char *const formats[] = {"BGRx", "RGB", "GBR", "Y444_10LE", "I420", "YV12", "NV12", "YUY2", "GRAY8"};

GST_START_TEST(crop_is_followed_as_it_moves_and_changes_size)
{
    static const GstVideoRectangle areas[] = {{50, 20, 70, 40}, {122, 88, 70, 40}, {0, 2, 100, 126}};
    g_autoptr(Rig) rig = rig_new(LOSSLESS, 1 + __i__ % 2);

    rig_set_input(rig, "format=%s," SCREEN, formats[__i__]);
    for (guint i = 0; i < G_N_ELEMENTS(areas); i++) {
        g_autoptr(GstBuffer) decoded = rig_process(rig, crop(rig_frame(rig, CONTENT_NOISE, i), areas[i]));

        expect_window(rig, decoded, GST_VIDEO_INFO_FORMAT(&rig->input), i, areas[i]);
    }
    g_autoptr(GstBuffer) whole = rig_code(rig, CONTENT_NOISE, 0);
    expect_window(rig, whole, GST_VIDEO_INFO_FORMAT(&rig->input), 0, (GstVideoRectangle){0, 0, 192, 128});
}
GST_END_TEST

GST_START_TEST(caps_may_give_the_size_of_the_crop)
{
    const GstVideoRectangle area = {101, 57, 63, 49};
    g_autoptr(Rig) rig = rig_new(LOSSLESS, 1);

    rig_set_input(rig, "format=BGRx," SCREEN);
    GstBuffer *screen = crop(rig_frame(rig, CONTENT_NOISE, 0), area);
    gst_buffer_add_video_meta(screen, 0, GST_VIDEO_FORMAT_BGRx, 192, 128);
    rig_set_input(rig, "format=BGRx,width=63,height=49");
    g_autoptr(GstBuffer) decoded = rig_process(rig, screen);

    expect_window(rig, decoded, GST_VIDEO_FORMAT_BGRx, 0, area);
}
GST_END_TEST

GST_START_TEST(crop_is_offered_and_spent_and_moves_without_a_keyframe)
{
    g_autoptr(Rig) rig = rig_new_encoder("");
    g_autoptr(GstCaps) caps = gst_video_info_to_caps(&rig->input);
    g_autoptr(GstQuery) query = gst_query_new_allocation(caps, FALSE);

    fail_unless(gst_pad_peer_query(rig->harness->srcpad, query));
    fail_unless(gst_query_find_allocation_meta(query, GST_VIDEO_CROP_META_API_TYPE, NULL));
    fail_unless(gst_query_find_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL));
    for (int i = 0; i < 3; i++) {
        g_autoptr(GstBuffer) coded =
            rig_process(rig, crop(rig_frame(rig, CONTENT_TEXT, 0), (GstVideoRectangle){7 * i, 5 * i, 64, 48}));

        fail_unless(gst_buffer_get_video_crop_meta(coded) == NULL);
        fail_unless_equals_int(is_keyframe(coded), i == 0);
    }
}
GST_END_TEST

GST_START_TEST(no_crop_shows_more_than_it_names)
{
    static const GstVideoRectangle nothing[] = {{192, 0, 8, 8}, {0, -1, 8, 8}, {0, 0, 0, 0}};
    g_autoptr(Rig) rig = rig_new(LOSSLESS, 1);

    rig_set_input(rig, "format=BGRx," SCREEN);
    g_autoptr(GstBuffer) never_set = rig_process(rig, crop(rig_frame(rig, CONTENT_NOISE, 0), nothing[2]));
    expect_window(rig, never_set, GST_VIDEO_FORMAT_BGRx, 0, (GstVideoRectangle){0, 0, 192, 128});
    g_autoptr(GstBuffer) overhanging =
        rig_process(rig, crop(rig_frame(rig, CONTENT_NOISE, 0), (GstVideoRectangle){150, 100, -1, 500}));
    expect_window(rig, overhanging, GST_VIDEO_FORMAT_BGRx, 0, (GstVideoRectangle){150, 100, 42, 28});
    for (gsize i = 0; i < G_N_ELEMENTS(nothing); i++)
        rig_push(rig, crop(rig_frame(rig, CONTENT_NOISE, 0), nothing[i]));
    fail_unless_equals_int(gst_harness_buffers_in_queue(rig->harness), 0);
}
GST_END_TEST

static gsize size_with_region_at(guint x)
{
    g_autoptr(Rig) rig = rig_new_encoder("rate-control=cqp roi-qp-offset=-20");
    GstBuffer *frame = crop(rig_frame(rig, CONTENT_VIDEO, 0), (GstVideoRectangle){128, 0, 64, 64});

    gst_buffer_add_video_region_of_interest_meta(frame, "text", x, 0, 32, 32);
    g_autoptr(GstBuffer) coded = rig_process(rig, frame);
    return gst_buffer_get_size(coded);
}

GST_START_TEST(regions_count_from_the_corner_of_the_buffer)
{
    fail_unless(size_with_region_at(140) > 2 * size_with_region_at(0));
}
GST_END_TEST

static GstBuffer *flag_corrupted(GstBuffer *buffer)
{
    GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
    return buffer;
}

GST_START_TEST(buffers_without_a_picture_are_skipped_and_keep_a_request_waiting)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc frame-threads=%d", __i__);

    gst_harness_set_live(rig->harness, FALSE);
    rig_set_input(rig, "format=BGRx," SCREEN ",framerate=0/1");
    rig_push(rig, flag_corrupted(gst_buffer_new()));
    rig_code_size(rig, CONTENT_TEXT, 0);
    gst_harness_push_upstream_event(rig->harness,
                                    gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, TRUE, 1));
    rig_push(rig, gst_buffer_new());
    rig_push(rig, flag_corrupted(gst_buffer_new()));
    rig_push(rig, flag_corrupted(rig_frame(rig, CONTENT_NOISE, 0)));
    g_autoptr(GstBuffer) next = rig_code(rig, CONTENT_TEXT, 0);

    fail_unless_equals_uint64(GST_BUFFER_PTS(next), rig_timestamp(2));
    fail_unless(is_keyframe(next));
    rig_expect_no_complaint(rig);
}
GST_END_TEST

static guint count_drops(Rig *rig)
{
    guint64 dropped = 0;
    guint count = 0;

    for (GstMessage *message; (message = gst_bus_pop_filtered(rig->bus, GST_MESSAGE_QOS)); gst_message_unref(message)) {
        gst_message_parse_qos_stats(message, NULL, NULL, &dropped);
        fail_unless_equals_uint64(dropped, ++count);
    }
    return count;
}

static void report_lateness(Rig *rig, GstClockTimeDiff lateness)
{
    gst_harness_push_upstream_event(rig->harness, gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 2, lateness, 0));
}

GST_START_TEST(frames_that_downstream_finds_late_are_dropped_under_qos)
{
    g_autoptr(Rig) rig = rig_new_encoder(__i__ ? "qos=true" : "");
    guint dropped = __i__ ? 4 : 0;

    rig_code_size(rig, CONTENT_TEXT, 0);
    report_lateness(rig, 75 * GST_MSECOND);
    for (guint i = 1; i <= 6; i++)
        rig_push(rig, rig_frame(rig, CONTENT_TEXT, i));
    fail_unless_equals_int(count_drops(rig), dropped);
    fail_unless_equals_int(gst_harness_buffers_in_queue(rig->harness), 6 - dropped);

    rig_flush(rig);
    rig->frames = 0;
    rig_code_size(rig, CONTENT_TEXT, 0);
}
GST_END_TEST

/* The test's clock makes each frame that is coded take three frame times. */
GST_START_TEST(delay_behind_a_live_source_stays_bounded)
{
    const guint frames = 90;
    g_autoptr(Rig) rig = rig_new_encoder("qos=true");
    GstClockTime now = 0;

    gst_harness_set_live(rig->harness, __i__);
    for (guint i = 0; i < frames; i++) {
        now = MAX(now, rig_timestamp(i));
        gst_harness_set_time(rig->harness, now);
        rig_push(rig, rig_frame(rig, CONTENT_TEXT, 0));
        g_autoptr(GstBuffer) coded = gst_harness_try_pull(rig->harness);

        now += coded ? rig_timestamp(3) : 0;
        fail_unless(!__i__ || now - rig_timestamp(i) <= 200 * GST_MSECOND);
    }
    guint dropped = count_drops(rig);
    fail_unless(__i__ ? dropped >= frames / 2 && dropped <= 2 * frames / 3 : dropped == 0, "%u were dropped", dropped);
}
GST_END_TEST

GST_START_TEST(delay_that_dropping_cannot_undo_is_accepted)
{
    g_autoptr(Rig) rig = rig_new_encoder("qos=true");

    for (guint i = 0; i < 60; i++) {
        gst_harness_set_time(rig->harness, rig_timestamp(i) + (i >= 10 ? GST_SECOND : 0));
        rig_push(rig, rig_frame(rig, CONTENT_TEXT, 0));
    }
    fail_unless_equals_int(count_drops(rig), RIG_FRAME_RATE / 2);
}
GST_END_TEST

GST_START_TEST(dropped_frame_is_shown_after_all_if_the_source_falls_silent)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc rate-control=lossless qos=true ! crisp266dec qos=false");

    rig_set_input(rig, "format=BGRx," SCREEN ",framerate=0/1");
    rig_code_size(rig, CONTENT_TEXT, 0);
    report_lateness(rig, 75 * GST_MSECOND);
    g_autoptr(GstBuffer) decoded = rig_code(rig, CONTENT_TEXT, 1);

    fail_unless_equals_int(count_drops(rig), 1);
    fail_unless(rig_error(rig, decoded, &rig->input, CONTENT_TEXT, 1) == 0);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, crop_is_followed_as_it_moves_and_changes_size, 0, G_N_ELEMENTS(formats));
    tcase_add_test(tests, caps_may_give_the_size_of_the_crop);
    tcase_add_test(tests, crop_is_offered_and_spent_and_moves_without_a_keyframe);
    tcase_add_test(tests, no_crop_shows_more_than_it_names);
    tcase_add_test(tests, regions_count_from_the_corner_of_the_buffer);
    tcase_add_loop_test(tests, buffers_without_a_picture_are_skipped_and_keep_a_request_waiting, 1, 3);
    tcase_add_loop_test(tests, frames_that_downstream_finds_late_are_dropped_under_qos, 0, 2);
    tcase_add_loop_test(tests, delay_behind_a_live_source_stays_bounded, 0, 2);
    tcase_add_test(tests, delay_that_dropping_cannot_undo_is_accepted);
    tcase_add_test(tests, dropped_frame_is_shown_after_all_if_the_source_falls_silent);
}
