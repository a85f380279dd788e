/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What viewers of crisp266websink get. */
#include "rig.h"

#define WIDTH 130
#define HEIGHT 70
#define WHOLE ((GstVideoRectangle){0, 0, WIDTH, HEIGHT})

static guint64 frames_encoded(const Sink *sink)
{
    g_autoptr(GstStructure) stats = sink_stats(sink);
    guint64 frames;

    ck_assert(gst_structure_get_uint64(stats, "frames", &frames));
    return frames;
}

static void wait_for_heartbeat(Viewer *viewer)
{
    int before = viewer->heartbeats;

    WAIT_UNTIL(viewer->heartbeats > before);
}

GST_START_TEST(the_link_is_posted_with_a_new_token_at_each_start)
{
    g_autoptr(Sink) sink = sink_new("");
    g_autofree gchar *earlier = NULL;

    for (int start = 0; start < 2; start++) {
        g_autofree gchar *url = NULL, *stale = NULL, *details = NULL;

        ck_assert_int_eq(gst_element_set_state(sink->element, GST_STATE_PAUSED), GST_STATE_CHANGE_SUCCESS);
        g_autoptr(GstMessage) link = gst_bus_pop_filtered(sink->bus, GST_MESSAGE_ELEMENT);
        g_autoptr(GstMessage) info = gst_bus_pop_filtered(sink->bus, GST_MESSAGE_INFO);
        g_object_get(sink->element, "url", &url, NULL);
        gst_message_parse_info(info, NULL, &details);
        ck_assert(g_regex_match_simple("^http://127\\.0\\.0\\.1:[1-9][0-9]*/#[0-9a-f]{32}$", url, 0, 0));
        ck_assert(gst_message_has_name(link, "crisp266-link"));
        ck_assert_str_eq(gst_structure_get_string(gst_message_get_structure(link), "url"), url);
        ck_assert(strstr(details, url));
        ck_assert(g_strcmp0(earlier, strchr(url, '#')) != 0);
        g_free(earlier);
        earlier = g_strdup(strchr(url, '#'));

        gst_element_set_state(sink->element, GST_STATE_NULL);
        g_object_get(sink->element, "url", &stale, NULL);
        ck_assert(!stale);
    }
}
GST_END_TEST

GST_START_TEST(a_late_viewer_of_a_silent_source_gets_it_exactly_and_then_no_more)
{
    g_autoptr(Sink) sink = sink_start(sink_new(""));

    for (guint32 seed = 1; seed <= 5; seed++)
        sink_show(sink, WIDTH, HEIGHT, seed);
    run_for(100);
    ck_assert_uint_eq(frames_encoded(sink), 0);

    g_autoptr(Viewer) viewer = viewer_join(sink);
    WAIT_UNTIL(viewer->is_exact);
    ck_assert(viewer_sees(viewer, WHOLE, 5));
    int frames = viewer->frames;
    wait_for_heartbeat(viewer);
    ck_assert_int_eq(viewer->frames, frames);
}
GST_END_TEST

GST_START_TEST(a_picture_is_not_called_exact_without_exact_refinement)
{
    g_autoptr(Sink) sink = sink_start(sink_new("refine=default"));
    g_autoptr(Viewer) viewer = viewer_join(sink);

    sink_show(sink, WIDTH, HEIGHT, 1);
    WAIT_UNTIL(viewer->frames > 0);
    wait_for_heartbeat(viewer);
    ck_assert(!viewer->is_exact);
    ck_assert(!viewer_sees(viewer, WHOLE, 1));
}
GST_END_TEST

GST_START_TEST(a_stalled_viewer_holds_up_nobody_and_then_gets_the_newest_picture)
{
    g_autoptr(Sink) sink = sink_start(sink_new("rate-control=lossless"));
    g_autoptr(Viewer) stalled = viewer_join(sink);

    stalled->withholds = TRUE;
    g_autoptr(Viewer) quick = viewer_join(sink);
    for (guint32 seed = 1; seed <= 10; seed++) {
        sink_show(sink, WIDTH, HEIGHT, seed);
        WAIT_UNTIL(viewer_sees(quick, WHOLE, seed) && stalled->frames > 0);
    }
    ck_assert_int_eq(stalled->frames, 1);
    viewer_catch_up(stalled);
    WAIT_UNTIL(viewer_sees(stalled, WHOLE, 10));
    ck_assert_int_eq(stalled->frames, 2);
}
GST_END_TEST

GST_START_TEST(size_and_crop_are_followed)
{
    g_autoptr(Sink) sink = sink_start(sink_new("rate-control=lossless"));
    g_autoptr(Viewer) viewer = viewer_join(sink);
    const GstVideoRectangle areas[] = {{7, 3, 101, 33}, {0, 0, 1, 1}, {64, 0, 66, 70}};

    sink_show(sink, 33, 200, 1);
    WAIT_UNTIL(viewer_sees(viewer, (GstVideoRectangle){0, 0, 33, 200}, 1));
    sink_set_size(sink, WIDTH, HEIGHT);
    for (gsize i = 0; i < G_N_ELEMENTS(areas); i++) {
        GstBuffer *buffer = make_picture(WIDTH, HEIGHT, 2);
        GstVideoCropMeta *crop = gst_buffer_add_video_crop_meta(buffer);

        crop->x = areas[i].x, crop->y = areas[i].y, crop->width = areas[i].w, crop->height = areas[i].h;
        ck_assert_int_eq(gst_harness_push(sink->harness, buffer), GST_FLOW_OK);
        WAIT_UNTIL(viewer_sees(viewer, areas[i], 2));
    }
}
GST_END_TEST

GST_START_TEST(every_format_is_shown_at_an_odd_size)
{
    g_autoptr(Sink) sink = sink_start(sink_new(""));
    g_autoptr(Viewer) viewer = viewer_join(sink);
    g_autoptr(GstCaps) all = gst_pad_get_pad_template_caps(GST_BASE_SINK_PAD(sink->element));
    const GValue *formats = gst_structure_get_value(gst_caps_get_structure(all, 0), "format");

    ck_assert(gst_value_list_get_size(formats) > 20);
    for (guint i = 0; i < gst_value_list_get_size(formats); i++) {
        GstVideoFormat format = gst_video_format_from_string(g_value_get_string(gst_value_list_get_value(formats, i)));
        int width = 17 + 2 * (int)i;
        GstVideoInfo info;

        gst_video_info_set_format(&info, format, (guint)width, 19);
        gst_harness_set_src_caps(sink->harness, gst_video_info_to_caps(&info));
        ck_assert_int_eq(gst_harness_push(sink->harness, gst_buffer_new_wrapped(g_malloc0(info.size), info.size)),
                         GST_FLOW_OK);
        WAIT_UNTIL(viewer->picture && viewer->picture->image.width >= width);
    }
}
GST_END_TEST

GST_START_TEST(buffers_without_a_picture_are_passed_over_and_none_is_kept)
{
    g_autoptr(Sink) sink = sink_start(sink_new("rate-control=lossless"));
    g_autoptr(GstBuffer) good = make_picture(WIDTH, HEIGHT, 1);
    GstBuffer *corrupted = make_picture(WIDTH, HEIGHT, 2);

    GST_BUFFER_FLAG_SET(corrupted, GST_BUFFER_FLAG_CORRUPTED);
    sink_set_size(sink, WIDTH, HEIGHT);
    ck_assert_int_eq(gst_harness_push(sink->harness, gst_buffer_ref(good)), GST_FLOW_OK);
    ck_assert(gst_buffer_is_writable(good));
    ck_assert_int_eq(gst_harness_push(sink->harness, corrupted), GST_FLOW_OK);
    ck_assert_int_eq(gst_harness_push(sink->harness, gst_buffer_new()), GST_FLOW_OK);

    g_autoptr(Viewer) viewer = viewer_join(sink);
    WAIT_UNTIL(viewer->frames > 0);
    ck_assert(viewer_sees(viewer, WHOLE, 1));
}
GST_END_TEST

GST_START_TEST(bad_video_is_an_error_that_names_its_cause)
{
    g_autoptr(Sink) sink = sink_start(sink_new(""));

    sink_set_size(sink, WIDTH, HEIGHT);
    ck_assert_int_eq(gst_harness_push(sink->harness, make_picture(WIDTH, 1, 1)), GST_FLOW_ERROR);
    g_autofree gchar *too_short = sink_pop_complaint(sink, GST_MESSAGE_ERROR);
    ck_assert(strstr(too_short, "520 bytes cannot be read as 130x70"));

    sink_set_size(sink, 16000, 16000);
    g_autofree gchar *too_large = sink_pop_complaint(sink, GST_MESSAGE_ERROR);
    ck_assert(strstr(too_large, "16000x16000 is past the limit"));
}
GST_END_TEST

static void log_signal(G_GNUC_UNUSED GstElement *element, guint id, const gchar *address, GAsyncQueue *log)
{
    ck_assert(g_str_has_prefix(address, "127.0.0.1:"));
    g_async_queue_push(log, GUINT_TO_POINTER(id));
}

GST_START_TEST(signals_and_stats_tell_of_each_viewer)
{
    g_autoptr(GAsyncQueue) joined = g_async_queue_new();
    g_autoptr(GAsyncQueue) left = g_async_queue_new();
    g_autoptr(Sink) sink = sink_start(sink_new("bitrate=700"));
    guint id, bitrate;
    guint64 frames, bytes;

    g_signal_connect(sink->element, "viewer-joined", G_CALLBACK(log_signal), joined);
    g_signal_connect(sink->element, "viewer-left", G_CALLBACK(log_signal), left);
    sink_show(sink, WIDTH, HEIGHT, 1);
    Viewer *first = viewer_join(sink);
    ck_assert_uint_eq(GPOINTER_TO_UINT(g_async_queue_pop(joined)), 1);
    g_autoptr(Viewer) second = viewer_join(sink);
    ck_assert_uint_eq(GPOINTER_TO_UINT(g_async_queue_pop(joined)), 2);
    viewer_free(first);
    ck_assert_uint_eq(GPOINTER_TO_UINT(g_async_queue_pop(left)), 1);
    WAIT_UNTIL(second->is_exact);
    wait_for_heartbeat(second);

    g_autoptr(GstStructure) stats = sink_stats(sink);
    const GValue *viewers = gst_structure_get_value(stats, "viewers");
    ck_assert_uint_eq(gst_value_array_get_size(viewers), 1);
    ck_assert(gst_structure_get(gst_value_get_structure(gst_value_array_get_value(viewers, 0)), "id", G_TYPE_UINT, &id,
                                "frames", G_TYPE_UINT64, &frames, "bytes", G_TYPE_UINT64, &bytes, "bitrate",
                                G_TYPE_UINT, &bitrate, NULL));
    ck_assert_uint_eq(id, 2);
    ck_assert_uint_eq(frames, second->frames);
    ck_assert_uint_eq(bytes, second->bytes);
    ck_assert(bitrate > 0 && bitrate <= 700);
}
GST_END_TEST

GST_START_TEST(viewers_hear_of_the_end_of_the_stream_and_of_a_stop)
{
    g_autoptr(Sink) sink = sink_start(sink_new(""));
    g_autoptr(Viewer) early = viewer_join(sink);

    sink_show(sink, WIDTH, HEIGHT, 1);
    WAIT_UNTIL(early->frames > 0);
    gst_harness_push_event(sink->harness, gst_event_new_eos());
    ck_assert_int_eq(viewer_farewell(early), GST_CRISP266_WEB_ENDED);
    g_autoptr(Viewer) late = viewer_join(sink);
    ck_assert_int_eq(viewer_farewell(late), GST_CRISP266_WEB_ENDED);
    ck_assert_int_eq(late->frames, 0);

    g_autoptr(Sink) other = sink_start(sink_new(""));
    g_autoptr(Viewer) waiting = viewer_join(other);
    wait_for_heartbeat(waiting);
    gst_element_set_state(other->element, GST_STATE_NULL);
    ck_assert_int_eq(viewer_farewell(waiting), GST_CRISP266_WEB_ENDED);
    gst_element_set_state(other->element, GST_STATE_PLAYING);
}
GST_END_TEST

/* Under the sanitizers, this finds what a viewer leaves behind. */
GST_START_TEST(viewers_leave_at_any_moment)
{
    g_autoptr(Sink) sink = sink_start(sink_new(""));

    for (guint32 i = 0; i < 20; i++) {
        g_autoptr(Viewer) viewer = viewer_join(sink);

        sink_show(sink, WIDTH, HEIGHT, i);
        WAIT_UNTIL(viewer->frames >= (int)i % 2);
    }
    WAIT_UNTIL(sink_viewer_count(sink) == 0);
    ck_assert(frames_encoded(sink) >= 10);
}
GST_END_TEST

static Suite *sink_suite(void)
{
    Suite *suite = suite_create("web-sink");
    TCase *all = add_case(suite);

    tcase_add_test(all, the_link_is_posted_with_a_new_token_at_each_start);
    tcase_add_test(all, a_late_viewer_of_a_silent_source_gets_it_exactly_and_then_no_more);
    tcase_add_test(all, a_picture_is_not_called_exact_without_exact_refinement);
    tcase_add_test(all, a_stalled_viewer_holds_up_nobody_and_then_gets_the_newest_picture);
    tcase_add_test(all, size_and_crop_are_followed);
    tcase_add_test(all, every_format_is_shown_at_an_odd_size);
    tcase_add_test(all, buffers_without_a_picture_are_passed_over_and_none_is_kept);
    tcase_add_test(all, bad_video_is_an_error_that_names_its_cause);
    tcase_add_test(all, signals_and_stats_tell_of_each_viewer);
    tcase_add_test(all, viewers_hear_of_the_end_of_the_stream_and_of_a_stop);
    tcase_add_test(all, viewers_leave_at_any_moment);
    return suite;
}

GST_CHECK_MAIN(sink)
