/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frame threads, flushes, the end of the stream, state changes, and several instances. */
#include "rig.h"

GST_START_TEST(frame_threads_keep_the_order_and_need_no_further_input)
{
    g_autoptr(Rig) rig = rig_new_encoder("rate-control=lossless frame-threads=4 slices=2 ! crisp266dec");

    for (guint i = 0; i < 10; i++)
        rig_push(rig, rig_frame(rig, CONTENT_VIDEO, i));
    for (guint i = 0; i < 10; i++) {
        g_autoptr(GstBuffer) decoded = rig_pull(rig);

        fail_unless_equals_uint64(GST_BUFFER_PTS(decoded), rig_timestamp(i));
        fail_unless(rig_error(rig, decoded, &rig->input, CONTENT_VIDEO, i) == 0);
    }
    rig_expect_no_complaint(rig);
}
GST_END_TEST

GST_START_TEST(latency_counts_the_frames_that_may_be_in_flight)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc frame-threads=%d", __i__);

    rig_set_input(rig, "format=BGRx,width=64,height=64,framerate=25/1");
    fail_unless_equals_uint64(gst_harness_query_latency(rig->harness), (guint64)(__i__ - 1) * 40 * GST_MSECOND);
}
GST_END_TEST

static GstPadProbeReturn stay_blocked(G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstPadProbeInfo *info,
                                      G_GNUC_UNUSED gpointer data)
{
    return GST_PAD_PROBE_OK;
}

/* With the output blocked, no frame can finish. */
GST_START_TEST(input_is_released_while_its_frame_is_in_flight)
{
    g_autoptr(Rig) rig = rig_new_encoder("frame-threads=4");
    gulong block = gst_pad_add_probe(rig->harness->sinkpad, GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER,
                                     stay_blocked, NULL, NULL);

    for (guint i = 0; i < 4; i++) {
        g_autoptr(GstBuffer) frame = rig_frame(rig, CONTENT_VIDEO, i);

        rig_push(rig, gst_buffer_ref(frame));
        fail_unless(gst_buffer_is_writable(frame) && gst_buffer_is_all_memory_writable(frame));
    }
    gst_pad_remove_probe(rig->harness->sinkpad, block);
    for (guint i = 0; i < 4; i++)
        gst_buffer_unref(rig_pull(rig));
}
GST_END_TEST

GST_START_TEST(metas_pass_through)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc frame-threads=%d ! crisp266dec", __i__);
    g_autoptr(GstCaps) clock = gst_caps_new_empty_simple("timestamp/x-unix");

    rig_set_input(rig, "format=BGRx,width=64,height=64");
    GstBuffer *frame = rig_frame(rig, CONTENT_TEXT, 0);
    gst_buffer_add_reference_timestamp_meta(frame, clock, 1234, GST_CLOCK_TIME_NONE);
    g_autoptr(GstBuffer) decoded = rig_process(rig, frame);
    GstReferenceTimestampMeta *meta = gst_buffer_get_reference_timestamp_meta(decoded, clock);
    fail_unless(meta && meta->timestamp == 1234);
}
GST_END_TEST

GST_START_TEST(end_of_stream_follows_every_frame)
{
    g_autoptr(Rig) rig = rig_new_encoder("frame-threads=4");

    for (guint i = 0; i < 6; i++)
        rig_push(rig, rig_frame(rig, CONTENT_VIDEO, i));
    fail_unless(gst_harness_push_event(rig->harness, gst_event_new_eos()));
    fail_unless_equals_int(gst_harness_buffers_in_queue(rig->harness), 6);
    fail_unless(GST_PAD_IS_EOS(rig->harness->sinkpad));
}
GST_END_TEST

GST_START_TEST(flush_drops_what_is_in_flight_and_restarts_with_a_keyframe)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc frame-threads=%d", __i__);

    rig_set_input(rig, "format=BGRx,width=192,height=128");
    for (guint i = 0; i < 4; i++)
        rig_push(rig, rig_frame(rig, CONTENT_VIDEO, i));
    rig_flush(rig);
    rig->frames = 1;
    g_autoptr(GstBuffer) coded = rig_code(rig, CONTENT_TEXT, 0);

    fail_unless_equals_uint64(GST_BUFFER_PTS(coded), rig_timestamp(1));
    fail_unless(is_keyframe(coded));
}
GST_END_TEST

GST_START_TEST(failure_downstream_reaches_the_source)
{
    g_autoptr(Rig) rig = rig_new_encoder("frame-threads=2 ! identity error-after=1");
    GstFlowReturn flow = GST_FLOW_OK;

    for (guint i = 0; i < 4 && flow == GST_FLOW_OK; i++)
        flow = gst_harness_push(rig->harness, rig_frame(rig, CONTENT_TEXT, i));
    fail_unless_equals_int(flow, GST_FLOW_ERROR);
}
GST_END_TEST

static void expect_clean_end(GstElement *pipeline)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GstMessage) end =
        gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);

    fail_unless(GST_MESSAGE_TYPE(end) == GST_MESSAGE_EOS, "%s complained", GST_MESSAGE_SRC_NAME(end));
    gst_element_set_state(pipeline, GST_STATE_NULL);
}

#define BRANCH(properties)                                                                      \
    "videotestsrc num-buffers=40 pattern=ball ! video/x-raw,width=128,height=96 ! crisp266enc " \
    "picture-hash=true " properties " ! crisp266pay ! crisp266depay ! crisp266dec verify-hash=true ! fakesink "

GST_START_TEST(state_may_change_at_any_moment)
{
    static const GstState states[] = {GST_STATE_NULL, GST_STATE_READY, GST_STATE_PAUSED, GST_STATE_PLAYING};
    g_autoptr(GstElement) pipeline = gst_parse_launch(BRANCH("frame-threads=3 min-framerate=500"), NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (guint i = 0; i < 150; i++) {
        fail_if(gst_element_set_state(pipeline, states[g_rand_int_range(random, 0, 4)]) == GST_STATE_CHANGE_FAILURE);
        g_usleep((gulong)g_rand_int_range(random, 0, 6000));
    }
    gst_element_set_state(pipeline, GST_STATE_NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    expect_clean_end(pipeline);
}
GST_END_TEST

GST_START_TEST(several_instances_run_at_once)
{
    g_autoptr(GstElement) pipeline = gst_parse_launch(
        BRANCH("") BRANCH("frame-threads=2") BRANCH("rate-control=lossless") BRANCH("profile=main-10"), NULL);

    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    expect_clean_end(pipeline);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, frame_threads_keep_the_order_and_need_no_further_input);
    tcase_add_loop_test(tests, latency_counts_the_frames_that_may_be_in_flight, 1, 4);
    tcase_add_test(tests, input_is_released_while_its_frame_is_in_flight);
    tcase_add_loop_test(tests, metas_pass_through, 1, 3);
    tcase_add_test(tests, end_of_stream_follows_every_frame);
    tcase_add_loop_test(tests, flush_drops_what_is_in_flight_and_restarts_with_a_keyframe, 1, 4);
    tcase_add_test(tests, failure_downstream_reaches_the_source);
    tcase_add_test(tests, state_may_change_at_any_moment);
    tcase_add_test(tests, several_instances_run_at_once);
}
