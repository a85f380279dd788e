/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rate control, and the sharpening of what stays still. */
#include "rig.h"

static const char *const modes[] = {"vbr", "cbr"};

static Rig *new_encoder(int mode, const char *properties)
{
    g_autofree gchar *all = g_strdup_printf("rate-control=%s %s", modes[mode], properties);

    return rig_new_encoder(all);
}

static double kbit_per_second(Rig *rig, Content content, guint frames)
{
    gsize bytes = 0;

    for (guint i = 0; i < frames; i++)
        bytes += rig_code_size(rig, content, rig->frames);
    return (double)bytes * 8 / 1000 * RIG_FRAME_RATE / frames;
}

GST_START_TEST(vbr_is_the_default_and_stays_at_qp_when_it_can)
{
    g_autoptr(Rig) rig = rig_new_encoder("post-stats=true qp=30");
    g_auto(GValue) mode = G_VALUE_INIT;

    g_object_get_property(G_OBJECT(rig_element(rig, "crisp266enc")), "rate-control", &mode);
    g_autofree gchar *name = gst_value_serialize(&mode);
    fail_unless_equals_string(name, "vbr");
    for (guint i = 0; i < 6; i++) {
        rig_code_size(rig, CONTENT_VIDEO, i);
        g_autoptr(GstStructure) stats = rig_pop_stats(rig);

        fail_unless_equals_uint64(stats_number(stats, "qp"), 30);
    }
}
GST_END_TEST

GST_START_TEST(buffer_never_overflows)
{
    const double bits_per_frame = 300e3 / RIG_FRAME_RATE, capacity = 300e3 * 0.2;
    g_autoptr(Rig) rig = new_encoder(__i__, "qp=10 bitrate=300 vbv-buf-capacity=200");
    double fullness = 0;

    for (guint i = 0; i < 48; i++) {
        fullness = MAX(fullness - bits_per_frame, 0) + 8.0 * (double)rig_code_size(rig, i / 6 % CONTENT_COUNT, i);
        fail_unless(fullness <= capacity, "frame %u fills the buffer to %.0f bits", i, fullness);
    }
}
GST_END_TEST

GST_START_TEST(cbr_lands_on_its_bitrate)
{
    g_autoptr(Rig) rig = rig_new_encoder("rate-control=cbr bitrate=600 vbv-buf-capacity=200");
    double rate = kbit_per_second(rig, CONTENT_VIDEO, 120);

    fail_unless(rate > 570 && rate < 630, "%.0f kbit/s", rate);
}
GST_END_TEST

GST_START_TEST(cbr_sends_no_filler)
{
    g_autoptr(Rig) rig = rig_new_encoder("rate-control=cbr bitrate=4000");

    for (guint i = 0; i < 40; i++)
        rig_code_size(rig, CONTENT_TEXT, 0);
    fail_unless(rig_code_size(rig, CONTENT_TEXT, 0) <= 150);
}
GST_END_TEST

GST_START_TEST(new_bitrate_holds_within_200_ms)
{
    g_autoptr(Rig) rig = new_encoder(__i__, "qp=10 bitrate=1500");

    fail_unless(kbit_per_second(rig, CONTENT_VIDEO, 15) > 1000);
    rig_set(rig, "crisp266enc", "bitrate", "300");
    kbit_per_second(rig, CONTENT_VIDEO, RIG_FRAME_RATE / 5);
    double lowered = kbit_per_second(rig, CONTENT_VIDEO, 15);
    fail_unless(lowered < 330, "%.0f kbit/s", lowered);

    rig_set(rig, "crisp266enc", "bitrate", "1200");
    kbit_per_second(rig, CONTENT_VIDEO, RIG_FRAME_RATE / 5);
    double raised = kbit_per_second(rig, CONTENT_VIDEO, 15);
    fail_unless(raised > 1000, "%.0f kbit/s", raised);
}
GST_END_TEST

GST_START_TEST(max_frame_size_is_a_hard_cap)
{
    g_autoptr(Rig) rig = rig_new_encoder("rate-control=cqp qp=5 key-int-max=5 slices=2 picture-hash=true");
    g_autoptr(Rig) decoder = rig_new_decoder("verify-hash=true");
    g_autoptr(GstStructure) stats = NULL;

    g_object_get(rig_element(rig, "crisp266enc"), "stats", &stats, NULL);
    guint cap = (guint)stats_number(stats, "min-frame-size") + 1500 * (guint)__i__;
    g_object_set(rig_element(rig, "crisp266enc"), "max-frame-size", cap, NULL);
    for (guint i = 0; i < 12; i++) {
        GstBuffer *coded = rig_code(rig, i % CONTENT_COUNT, i);

        fail_unless(gst_buffer_get_size(coded) <= cap, "frame %u has %zu bytes", i, gst_buffer_get_size(coded));
        gst_buffer_unref(rig_process(decoder, coded));
    }
    rig_expect_no_complaint(decoder);
}
GST_END_TEST

GST_START_TEST(slices_share_the_budget_by_content)
{
    g_autoptr(Rig) rig = rig_new_encoder("rate-control=cbr bitrate=600 vbv-buf-capacity=200 slices=2");
    gsize bytes = 0;

    for (guint i = 0; i < 45; i++) {
        GstBuffer *frame = rig_frame(rig, CONTENT_VIDEO, i);

        gst_buffer_memset(frame, 0, 128, rig->input.size / 2);
        g_autoptr(GstBuffer) coded = rig_process(rig, frame);
        bytes += gst_buffer_get_size(coded);
    }
    /* Equal shares would leave half of the 112,500 bytes unused. */
    fail_unless(bytes > 95000, "%zu bytes", bytes);
}
GST_END_TEST

GST_START_TEST(without_a_frame_rate_timestamps_give_the_budget)
{
    const guint frames_per_second = __i__ ? 10 : 60, seconds = 2;
    g_autoptr(Rig) rig = rig_new("crisp266enc rate-control=cbr bitrate=400 vbv-buf-capacity=200");
    gsize bytes = 0;

    rig_set_input(rig, "format=BGRx,width=192,height=128,framerate=0/1");
    for (guint i = 0; i < seconds * frames_per_second; i++) {
        GstBuffer *frame = rig_frame(rig, CONTENT_VIDEO, i);

        GST_BUFFER_PTS(frame) = i * GST_SECOND / frames_per_second;
        GST_BUFFER_DURATION(frame) = GST_CLOCK_TIME_NONE;
        g_autoptr(GstBuffer) coded = rig_process(rig, frame);
        bytes += gst_buffer_get_size(coded);
    }
    fail_unless(bytes > 80000 && bytes <= 110000, "%zu bytes where 100,000 are due", bytes);
}
GST_END_TEST

GST_START_TEST(true_timestamps_rule_over_the_caps)
{
    const guint frames_per_second = __i__ ? 10 : 60;
    g_autoptr(Rig) rig = rig_new_encoder("qp=5 bitrate=400 vbv-buf-capacity=200");
    gsize bytes = 0;

    for (guint i = 0; i < 2 * frames_per_second; i++) {
        GstBuffer *frame = rig_frame(rig, CONTENT_VIDEO, i);

        GST_BUFFER_PTS(frame) = i * GST_SECOND / frames_per_second;
        GST_BUFFER_DURATION(frame) = GST_CLOCK_TIME_NONE;
        g_autoptr(GstBuffer) coded = rig_process(rig, frame);
        bytes += gst_buffer_get_size(coded);
    }
    fail_unless(bytes > 80000 && bytes <= 110000, "%zu bytes where 100,000 are due", bytes);
}
GST_END_TEST

/* The output is cropped to the 128 columns left of the caret's block. */
static GstBuffer *code_beside_caret(Rig *rig)
{
    GstBuffer *frame = rig_frame(rig, CONTENT_VIDEO, 0);

    for (gsize y = 20; y < 32; y++)
        gst_buffer_memset(frame, 4 * (y * 192 + 136), rig->frames / 4 % 2 ? 0 : 255, 8);
    return rig_process(rig, frame);
}

GST_START_TEST(still_areas_sharpen_and_then_stay_beside_a_caret)
{
    g_autoptr(Rig) rig = new_encoder(__i__, "qp=22 bitrate=600 vbv-buf-capacity=50 ! crisp266dec "
                                            "! video/x-raw,format=BGRx ! videocrop right=64");
    g_autoptr(GstBuffer) first = code_beside_caret(rig);

    for (guint i = 0; i < 120; i++)
        gst_buffer_unref(code_beside_caret(rig));
    g_autoptr(GstBuffer) settled = code_beside_caret(rig);
    fail_unless(rig_error(rig, settled, &rig->input, CONTENT_VIDEO, 0) <
                rig_error(rig, first, &rig->input, CONTENT_VIDEO, 0) / 2);

    GstVideoInfo output = rig_output_info(rig);
    for (guint i = 0; i < 12; i++) {
        g_autoptr(GstBuffer) later = code_beside_caret(rig);

        fail_unless(mean_squared_error(&output, settled, &output, later) == 0);
    }
}
GST_END_TEST

GST_START_TEST(min_framerate_sharpens_a_silent_source)
{
    g_autoptr(Rig) rig =
        rig_new("crisp266enc qp=22 max-frame-size=3000 min-framerate=100 frame-threads=%d ! crisp266dec", __i__);
    GstClockTime last = 0;

    rig_set_input(rig, "format=BGRx,width=192,height=128,framerate=0/1");
    g_autoptr(GstBuffer) first = rig_code(rig, CONTENT_VIDEO, 0);
    double goal = rig_error(rig, first, &rig->input, CONTENT_VIDEO, 0) / 2;

    for (guint repeats = 0;; repeats++) {
        g_autoptr(GstBuffer) repeat = rig_pull(rig);

        fail_unless(GST_BUFFER_PTS(repeat) > last && repeats < 200);
        last = GST_BUFFER_PTS(repeat);
        if (rig_error(rig, repeat, &rig->input, CONTENT_VIDEO, 0) < goal)
            break;
    }
}
GST_END_TEST

GST_START_TEST(timestamps_still_rise_when_repeats_overtake_the_source)
{
    g_autoptr(Rig) rig = rig_new_encoder("min-framerate=50");
    GstClockTime last = 0;

    rig_code_size(rig, CONTENT_TEXT, 0);
    while (last <= rig_timestamp(2)) {
        g_autoptr(GstBuffer) repeat = rig_pull(rig);

        last = GST_BUFFER_PTS(repeat);
    }
    rig_push(rig, rig_frame(rig, CONTENT_TEXT, 1));
    fail_unless(gst_harness_push_event(rig->harness, gst_event_new_eos()));
    fail_unless(gst_harness_buffers_in_queue(rig->harness) > 0);
    while (gst_harness_buffers_in_queue(rig->harness) > 0) {
        g_autoptr(GstBuffer) coded = rig_pull(rig);

        fail_unless(GST_BUFFER_PTS(coded) > last);
        last = GST_BUFFER_PTS(coded);
    }
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, vbr_is_the_default_and_stays_at_qp_when_it_can);
    tcase_add_loop_test(tests, buffer_never_overflows, 0, G_N_ELEMENTS(modes));
    tcase_add_test(tests, cbr_lands_on_its_bitrate);
    tcase_add_test(tests, cbr_sends_no_filler);
    tcase_add_loop_test(tests, new_bitrate_holds_within_200_ms, 0, G_N_ELEMENTS(modes));
    tcase_add_loop_test(tests, max_frame_size_is_a_hard_cap, 0, 2);
    tcase_add_test(tests, slices_share_the_budget_by_content);
    tcase_add_loop_test(tests, without_a_frame_rate_timestamps_give_the_budget, 0, 2);
    tcase_add_loop_test(tests, true_timestamps_rule_over_the_caps, 0, 2);
    tcase_add_loop_test(tests, still_areas_sharpen_and_then_stay_beside_a_caret, 0, G_N_ELEMENTS(modes));
    tcase_add_loop_test(tests, min_framerate_sharpens_a_silent_source, 1, 3);
    tcase_add_test(tests, timestamps_still_rise_when_repeats_overtake_the_source);
}
