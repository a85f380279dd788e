/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Settings that change from one frame to the next: by property, by control source, by meta. */
#include "rig.h"

#include <gst/controller/controller.h>

#define FRAMES 8
#define CHANGE_AT 4

typedef struct {
    const char *property;
    int before, after; /* enums by their number */
    const char *others;
    Content content;
} Change;

static const Change changes[] = {
    {"palette-mode", 1, 2, "rate-control=cqp", CONTENT_PAGES},
    {"palette-max-size", 31, 1, "rate-control=cqp palette-mode=force", CONTENT_PAGES},
    {"ibc", FALSE, TRUE, "rate-control=cqp", CONTENT_PAGES},
    {"qp", 20, 40, "rate-control=cqp", CONTENT_VIDEO},
    {"bitrate", 8000, 100, "rate-control=cbr", CONTENT_VIDEO},
    {"max-frame-size", 0, 500, "rate-control=cqp", CONTENT_VIDEO},
    {"speed-preset", 0, 2, "rate-control=cqp", CONTENT_VIDEO},
};

/* Loop tests go through each change with one frame thread and with three. */
#define CASES (2 * G_N_ELEMENTS(changes))

static const Change *change_of(int test)
{
    return &changes[test / 2];
}

static Rig *new_encoder(int test)
{
    const Change *change = change_of(test);
    g_autofree gchar *properties = g_strdup_printf("frame-threads=%d %s", 1 + test % 2 * 2, change->others);
    Rig *rig = rig_new_encoder(properties);

    g_object_set(rig_element(rig, "crisp266enc"), change->property, change->before, NULL);
    return rig;
}

/* Sets the property for frames from `first` to before `end`. Nothing is pulled, so frames stay in flight. */
static Rig *encode_with_property(int test, guint first, guint end)
{
    const Change *change = change_of(test);
    Rig *rig = new_encoder(test);

    for (guint i = 0; i < FRAMES; i++) {
        g_object_set(rig_element(rig, "crisp266enc"), change->property,
                     i >= first && i < end ? change->after : change->before, NULL);
        rig_push(rig, rig_frame(rig, change->content, i));
    }
    return rig;
}

/* Also checks that no frame is lost and none became a keyframe. FRAMES if they never differ. */
static guint first_difference(Rig *a, Rig *b)
{
    guint first = FRAMES;

    for (guint i = 0; i < FRAMES; i++) {
        g_autoptr(GstBuffer) one = rig_pull(a);
        g_autoptr(GstBuffer) other = rig_pull(b);

        fail_unless_equals_uint64(GST_BUFFER_PTS(one), rig_timestamp(i));
        fail_unless_equals_int(is_keyframe(one), i == 0);
        if (!same_bytes(one, other))
            first = MIN(first, i);
    }
    return first;
}

GST_START_TEST(property_applies_from_the_next_frame)
{
    g_autoptr(Rig) changed = encode_with_property(__i__, CHANGE_AT, FRAMES);
    g_autoptr(Rig) steady = encode_with_property(__i__, 0, 0);

    fail_unless_equals_int(first_difference(changed, steady), CHANGE_AT);
}
GST_END_TEST

GST_START_TEST(control_source_applies_by_timestamp)
{
    const Change *change = change_of(__i__);
    g_autoptr(Rig) expected = encode_with_property(__i__, CHANGE_AT, FRAMES);
    g_autoptr(Rig) rig = new_encoder(__i__);
    g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
    GstObject *encoder = GST_OBJECT(rig_element(rig, "crisp266enc"));
    /* A direct binding spreads 0 to 1 over an enum's values, of which both enums here have three. */
    gboolean is_enum =
        G_IS_PARAM_SPEC_ENUM(g_object_class_find_property(G_OBJECT_GET_CLASS(encoder), change->property));
    double scale = is_enum ? 0.5 : 1;

    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 0, change->before * scale);
    gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), rig_timestamp(CHANGE_AT),
                                       change->after * scale);
    fail_unless(gst_object_add_control_binding(
        encoder, gst_direct_control_binding_new_absolute(encoder, change->property, source)));
    for (guint i = 0; i < FRAMES; i++)
        rig_push(rig, rig_frame(rig, change->content, i));
    fail_unless_equals_int(first_difference(rig, expected), FRAMES);
}
GST_END_TEST

static GstStructure *add_frame_meta(GstBuffer *buffer)
{
    return gst_custom_meta_get_structure(gst_buffer_add_custom_meta(buffer, "GstCrisp266FrameMeta"));
}

GST_START_TEST(meta_overrides_its_frame_alone)
{
    const Change *change = change_of(__i__);
    g_autoptr(Rig) expected = encode_with_property(__i__, CHANGE_AT, CHANGE_AT + 1);
    g_autoptr(Rig) rig = new_encoder(__i__);

    for (guint i = 0; i < FRAMES; i++) {
        GstBuffer *frame = rig_frame(rig, change->content, i);

        if (i == CHANGE_AT)
            gst_structure_set(add_frame_meta(frame), change->property, G_TYPE_INT, change->after, NULL);
        rig_push(rig, frame);
    }
    fail_unless_equals_int(first_difference(rig, expected), FRAMES);
}
GST_END_TEST

GST_START_TEST(meta_takes_names_and_is_not_passed_on)
{
    g_autoptr(Rig) rig = rig_new_encoder("post-stats=true palette-mode=off ibc=false");
    GstBuffer *frame = rig_frame(rig, CONTENT_VIDEO, 0);

    gst_structure_set(add_frame_meta(frame), "palette-mode", G_TYPE_STRING, "force", NULL);
    g_autoptr(GstBuffer) coded = rig_process(rig, frame);
    g_autoptr(GstStructure) stats = rig_pop_stats(rig);

    fail_unless_equals_uint64(stats_number(stats, "area-palette"), 192 * 128);
    fail_unless(gst_buffer_get_custom_meta(coded, "GstCrisp266FrameMeta") == NULL);
}
GST_END_TEST

static const char *const bad_fields[] = {"qp", "threads", "no-such-property"};

GST_START_TEST(bad_meta_field_is_named_and_ignored)
{
    g_autoptr(Rig) rig = rig_new_encoder("");
    GstBuffer *frame = rig_frame(rig, CONTENT_TEXT, 0);

    gst_structure_set(add_frame_meta(frame), bad_fields[__i__], G_TYPE_INT, 64, NULL);
    gst_buffer_unref(rig_process(rig, frame));
    expect_message(rig->bus, GST_MESSAGE_WARNING, bad_fields[__i__]);
}
GST_END_TEST

GST_START_TEST(palette_is_forced_or_off_for_all_that_is_not_skipped)
{
    g_autoptr(Rig) rig = rig_new_encoder("post-stats=true");

    for (guint i = 0; i < 8; i++) {
        rig_set(rig, "crisp266enc", "palette-mode", i % 2 ? "off" : "force");
        rig_code_size(rig, i < 4 ? CONTENT_PAGES : CONTENT_VIDEO, i);
        g_autoptr(GstStructure) stats = rig_pop_stats(rig);

        fail_unless_equals_uint64(stats_number(stats, "area-palette"),
                                  i % 2 ? 0 : 192 * 128 - stats_number(stats, "area-skip"));
    }
}
GST_END_TEST

/* The error in the leftmost 64 columns, with a region there whose parameters are given. */
static double error_in_region(const char *properties, const char *parameters)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc rate-control=cqp qp=30 %s ! crisp266dec ! video/x-raw,format=BGRx "
                                 "! videocrop right=128",
                                 properties);

    rig_set_input(rig, "format=BGRx,width=192,height=128");
    GstBuffer *frame = rig_frame(rig, CONTENT_VIDEO, 0);
    GstVideoRegionOfInterestMeta *region = gst_buffer_add_video_region_of_interest_meta(frame, "text", 0, 0, 64, 128);
    if (parameters)
        gst_video_region_of_interest_meta_add_param(region, gst_structure_from_string(parameters, NULL));
    g_autoptr(GstBuffer) decoded = rig_process(rig, frame);
    return rig_error(rig, decoded, &rig->input, CONTENT_VIDEO, 0);
}

GST_START_TEST(region_of_interest_shifts_the_quantiser)
{
    double plain = error_in_region("roi-qp-offset=0", NULL);

    fail_unless(error_in_region("", NULL) < plain);
    fail_unless(error_in_region("", "roi/crisp266,delta-qp=-18") < plain / 4);
    fail_unless(error_in_region("", "roi/vaapi,delta-qp=18") > plain);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, property_applies_from_the_next_frame, 0, CASES);
    tcase_add_loop_test(tests, control_source_applies_by_timestamp, 0, CASES);
    tcase_add_loop_test(tests, meta_overrides_its_frame_alone, 0, CASES);
    tcase_add_test(tests, meta_takes_names_and_is_not_passed_on);
    tcase_add_loop_test(tests, bad_meta_field_is_named_and_ignored, 0, G_N_ELEMENTS(bad_fields));
    tcase_add_test(tests, palette_is_forced_or_off_for_all_that_is_not_skipped);
    tcase_add_test(tests, region_of_interest_shifts_the_quantiser);
}
