/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Damage at the decoder, and the encoder's ways out of it. Lossless coding makes "exact" easy to check. */
#include "gstcrisp266nal.h"
#include "rig.h"

#define EXACT "rate-control=lossless slices=2 "

static GstEvent *keyframe_request(void)
{
    return gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, FALSE, 0);
}

static void expect_exact(Rig *encoder, Rig *decoder, GstBuffer *coded, guint step)
{
    g_autoptr(GstBuffer) decoded = rig_process(decoder, coded);

    fail_if(is_corrupted(decoded), "step %u", step);
    fail_unless(rig_error(decoder, decoded, &encoder->input, CONTENT_TEXT, step) == 0, "step %u", step);
}

static void pass_frames(Rig *encoder, Rig *decoder, guint count)
{
    for (guint i = 0; i < count; i++) {
        guint step = encoder->frames;

        expect_exact(encoder, decoder, rig_code(encoder, CONTENT_TEXT, step), step);
    }
}

static void lose_frames(Rig *encoder, guint count)
{
    for (guint i = 0; i < count; i++)
        rig_code_size(encoder, CONTENT_TEXT, encoder->frames);
}

/* Drops the decoder's output, and says how much of it was flagged. */
static guint count_corrupted(Rig *decoder)
{
    guint count = 0;

    for (GstBuffer *decoded; (decoded = gst_harness_try_pull(decoder->harness)); gst_buffer_unref(decoded))
        count += is_corrupted(decoded);
    return count;
}

GST_START_TEST(force_key_unit_gives_an_idr_on_the_next_frame)
{
    g_autoptr(Rig) encoder = rig_new_encoder(__i__ / 2 ? EXACT "frame-threads=2" : EXACT);
    g_autoptr(Rig) newcomer = rig_new_decoder("");

    lose_frames(encoder, 3);
    if (__i__ % 2)
        fail_unless(gst_harness_push_upstream_event(encoder->harness, keyframe_request()));
    else
        fail_unless(gst_harness_push_event(
            encoder->harness, gst_video_event_new_downstream_force_key_unit(GST_CLOCK_TIME_NONE, GST_CLOCK_TIME_NONE,
                                                                            GST_CLOCK_TIME_NONE, FALSE, 0)));
    GstBuffer *coded = rig_code(encoder, CONTENT_TEXT, 3);
    fail_unless(is_keyframe(coded));
    expect_exact(encoder, newcomer, coded, 3);
    pass_frames(encoder, newcomer, 2);
}
GST_END_TEST

GST_START_TEST(min_framerate_answers_a_request_while_the_source_is_silent)
{
    g_autoptr(Rig) encoder = rig_new_encoder(EXACT "min-framerate=100");
    g_autoptr(Rig) newcomer = rig_new_decoder("");

    lose_frames(encoder, 1);
    fail_unless(gst_harness_push_upstream_event(encoder->harness, keyframe_request()));
    GstBuffer *coded = rig_pull(encoder);
    for (guint repeats = 0; !is_keyframe(coded); repeats++) {
        fail_unless(repeats < 500);
        gst_buffer_unref(coded);
        coded = rig_pull(encoder);
    }
    expect_exact(encoder, newcomer, coded, 0);
}
GST_END_TEST

#define THIN_LINK "qp=20 bitrate=200 vbv-buf-capacity=200 "

/* Sends a still picture on, and returns the error of the picture that comes out, or 0 if none does. */
static double show_still(Rig *encoder, Rig *decoder, guint *keyframes)
{
    GstBuffer *coded = rig_code(encoder, CONTENT_VIDEO, 0);

    *keyframes += is_keyframe(coded);
    rig_push(decoder, coded);

    g_autoptr(GstBuffer) decoded = gst_harness_try_pull(decoder->harness);
    return decoded ? rig_error(decoder, decoded, &encoder->input, CONTENT_VIDEO, 0) : 0;
}

GST_START_TEST(keyframes_leave_a_viewer_its_sharp_picture)
{
    gboolean storm = __i__;
    g_autoptr(Rig) encoder = rig_new_encoder(storm ? THIN_LINK : THIN_LINK "key-int-max=90");
    g_autoptr(Rig) decoder = rig_new_decoder("");
    guint keyframes = 0, shown = 0;
    double sharp = 0;

    while (encoder->frames < 89)
        sharp = show_still(encoder, decoder, &keyframes);
    fail_unless(sharp > 0);
    while (encoder->frames < 200) {
        if (storm)
            gst_harness_push_upstream_event(encoder->harness, keyframe_request());

        double error = show_still(encoder, decoder, &keyframes);
        fail_unless(error <= 4 * sharp, "frame %u has an error of %.1f, not %.1f", encoder->frames, error, sharp);
        shown += error > 0;
    }
    fail_unless(keyframes >= 3 && keyframes <= (storm ? 20 : 3), "%u keyframes", keyframes);
    fail_unless(shown >= 10 && shown < 111, "%u pictures", shown);
    rig_expect_no_complaint(decoder);
}
GST_END_TEST

GST_START_TEST(joining_a_gradual_refresh_is_exact_after_one_cycle)
{
    const guint cycle = 6;
    g_autoptr(Rig) encoder = rig_new_encoder("rate-control=lossless intra-refresh=true key-int-max=6");
    g_autoptr(Rig) newcomer = rig_new_decoder("");

    lose_frames(encoder, cycle);
    for (guint i = 0; i < cycle; i++) {
        GstBuffer *coded = rig_code(encoder, CONTENT_TEXT, encoder->frames);

        fail_unless_equals_int(has_unit(coded, GST_CRISP266_NAL_GDR), i == 0);
        fail_unless_equals_int(is_keyframe(coded), i == 0);
        rig_push(newcomer, coded);
    }
    count_corrupted(newcomer);
    pass_frames(encoder, newcomer, cycle + 1);
}
GST_END_TEST

GST_START_TEST(invalidated_frames_are_not_predicted_from)
{
    g_autoptr(Rig) encoder = rig_new_encoder(EXACT);
    g_autoptr(Rig) decoder = rig_new_decoder("");

    pass_frames(encoder, decoder, 4);
    lose_frames(encoder, 1);
    g_signal_emit_by_name(rig_element(encoder, "crisp266enc"), "invalidate-frames", rig_timestamp(4));
    GstBuffer *coded = rig_code(encoder, CONTENT_TEXT, 5);
    fail_if(is_keyframe(coded));
    expect_exact(encoder, decoder, coded, 5);
    pass_frames(encoder, decoder, 4);
}
GST_END_TEST

GST_START_TEST(invalidating_every_frame_gives_an_idr)
{
    g_autoptr(Rig) encoder = rig_new_encoder(EXACT);
    g_autoptr(Rig) decoder = rig_new_decoder("");

    lose_frames(encoder, 3);
    g_signal_emit_by_name(rig_element(encoder, "crisp266enc"), "invalidate-frames", rig_timestamp(0));
    pass_frames(encoder, decoder, 2);
}
GST_END_TEST

typedef enum {
    LOST_PICTURE,
    LOST_SLICE,
    TRUNCATED_SLICE,
    REPEATED_SLICE,
    REORDERED_SLICES,
    REORDERED_PICTURES,
    DAMAGE_COUNT,
} Damage;

static GstBuffer *damage_slices(GstBuffer *coded, Damage damage, GRand *random)
{
    g_autoptr(GPtrArray) units = split_units(coded);
    guint last = units->len - 1, victim = last - (guint)g_rand_int_range(random, 0, 2);
    GstBuffer *slice = units->pdata[victim];

    if (damage == LOST_SLICE)
        g_ptr_array_remove_index(units, victim);
    else if (damage == TRUNCATED_SLICE)
        gst_buffer_set_size(slice, g_rand_int_range(random, 3, (gint32)gst_buffer_get_size(slice) - 2));
    else if (damage == REPEATED_SLICE)
        g_ptr_array_insert(units, (gint)victim, gst_buffer_ref(slice));
    else
        g_ptr_array_insert(units, (gint)last - 1, g_ptr_array_steal_index(units, last));

    GstBuffer *damaged = join_units(units);
    gst_buffer_copy_into(damaged, coded, GST_BUFFER_COPY_METADATA, 0, (gsize)-1);
    return damaged;
}

/* Sends two frames' worth of stream. */
static void push_damage(Rig *encoder, Rig *decoder, Damage damage, GRand *random)
{
    g_autoptr(GstBuffer) first = rig_code(encoder, CONTENT_TEXT, encoder->frames);
    GstBuffer *second = rig_code(encoder, CONTENT_TEXT, encoder->frames);

    if (damage != LOST_PICTURE && damage != REORDERED_PICTURES)
        rig_push(decoder, damage_slices(first, damage, random));
    rig_push(decoder, second);
    if (damage == REORDERED_PICTURES)
        rig_push(decoder, gst_buffer_ref(first));
}

GST_START_TEST(damage_is_flagged_and_ends_at_the_next_keyframe)
{
    Damage damage = __i__ % DAMAGE_COUNT;
    g_autoptr(Rig) encoder = rig_new_encoder(EXACT);
    g_autoptr(Rig) decoder = rig_new_decoder("");
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)__i__);

    pass_frames(encoder, decoder, 3);
    fail_unless_equals_int(rig_take_keyframe_requests(decoder), 0);
    push_damage(encoder, decoder, damage, random);
    /* Two kinds take nothing away, so the pictures may stay exact. */
    gboolean flagged = count_corrupted(decoder) > 0;
    fail_unless(flagged || damage == REPEATED_SLICE || damage == REORDERED_SLICES);
    if (rig_take_keyframe_requests(decoder) > 0) {
        expect_message(decoder->bus, GST_MESSAGE_WARNING, "damaged");
        gst_harness_push_upstream_event(encoder->harness, keyframe_request());
    } else {
        fail_if(flagged, "no keyframe was asked for");
    }
    pass_frames(encoder, decoder, 3);
    fail_unless_equals_int(rig_take_keyframe_requests(decoder), 0);
}
GST_END_TEST

GST_START_TEST(lost_slice_is_concealed_from_the_last_picture)
{
    g_autoptr(Rig) encoder = rig_new_encoder(EXACT);
    g_autoptr(Rig) decoder = rig_new_decoder("");
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    pass_frames(encoder, decoder, 1);
    g_autoptr(GstBuffer) unchanged = rig_code(encoder, CONTENT_TEXT, 0);
    g_autoptr(GstBuffer) decoded = rig_process(decoder, damage_slices(unchanged, LOST_SLICE, random));

    fail_unless(is_corrupted(decoded));
    fail_unless(rig_error(decoder, decoded, &encoder->input, CONTENT_TEXT, 0) == 0);
}
GST_END_TEST

GST_START_TEST(joining_mid_stream_asks_until_a_keyframe_comes)
{
    g_autoptr(Rig) encoder = rig_new_encoder(EXACT);
    g_autoptr(Rig) decoder = rig_new_decoder("");

    lose_frames(encoder, 2);
    for (guint i = 0; i < 9; i++)
        rig_push(decoder, rig_code(encoder, CONTENT_TEXT, encoder->frames));
    expect_message(decoder->bus, GST_MESSAGE_WARNING, "damaged");
    guint requests = rig_take_keyframe_requests(decoder);
    fail_unless(requests >= 2 && requests <= 3, "%u requests in 300 ms", requests);

    gst_harness_push_upstream_event(encoder->harness, keyframe_request());
    pass_frames(encoder, decoder, 2);
}
GST_END_TEST

GST_START_TEST(max_errors_is_honoured)
{
    const guint most = 3 * (guint)__i__;
    g_autoptr(Rig) encoder = rig_new_encoder(EXACT);
    g_autoptr(Rig) decoder = rig_new_decoder(most ? "max-errors=3" : "max-errors=0");

    pass_frames(encoder, decoder, 2);
    lose_frames(encoder, 1);
    for (guint i = 0; i < most; i++)
        rig_push(decoder, rig_code(encoder, CONTENT_TEXT, encoder->frames));
    fail_unless_equals_int(gst_harness_push(decoder->harness, rig_code(encoder, CONTENT_TEXT, encoder->frames)),
                           GST_FLOW_ERROR);
    expect_message(decoder->bus, GST_MESSAGE_ERROR, "max-errors");
}
GST_END_TEST

GST_START_TEST(verify_hash_finds_a_wrong_picture)
{
    g_autoptr(Rig) encoder = rig_new_encoder("picture-hash=true");
    g_autoptr(Rig) decoder = rig_new_decoder(__i__ ? "verify-hash=true" : "");
    GstBuffer *coded = gst_buffer_make_writable(rig_code(encoder, CONTENT_TEXT, 0));

    gst_buffer_memset(coded, gst_buffer_get_size(coded) - 3, 0x55, 2); /* the hash ends just before the last byte */
    g_autoptr(GstBuffer) decoded = rig_process(decoder, coded);
    fail_unless_equals_int(is_corrupted(decoded), __i__);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, force_key_unit_gives_an_idr_on_the_next_frame, 0, 4);
    tcase_add_test(tests, min_framerate_answers_a_request_while_the_source_is_silent);
    tcase_add_loop_test(tests, keyframes_leave_a_viewer_its_sharp_picture, 0, 2);
    tcase_add_test(tests, joining_a_gradual_refresh_is_exact_after_one_cycle);
    tcase_add_test(tests, invalidated_frames_are_not_predicted_from);
    tcase_add_test(tests, invalidating_every_frame_gives_an_idr);
    tcase_add_loop_test(tests, damage_is_flagged_and_ends_at_the_next_keyframe, 0, 3 * DAMAGE_COUNT);
    tcase_add_test(tests, lost_slice_is_concealed_from_the_last_picture);
    tcase_add_test(tests, joining_mid_stream_asks_until_a_keyframe_comes);
    tcase_add_loop_test(tests, max_errors_is_honoured, 0, 2);
    tcase_add_loop_test(tests, verify_hash_finds_a_wrong_picture, 0, 2);
}
