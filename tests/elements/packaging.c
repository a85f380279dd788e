/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What crisp266enc makes of RGB, and what it gives to muxers. tests/interop has the real ones. */
#include "gstcrisp266nal.h"
#include "rig.h"

#define SIZE "width=134,height=70"

/* Stands in for elements that GStreamer 1.22 has only for other codecs. The class data says what it is. */
typedef struct {
    const char *name, *kind, *output;
} Role;

static void cast_in_role(gpointer klass, gpointer data)
{
    const Role *role = data;
    g_autoptr(GstCaps) output = gst_caps_from_string(role->output);

    gst_element_class_set_static_metadata(klass, role->name, role->kind, role->name, "The tests");
    gst_element_class_add_pad_template(klass, gst_pad_template_new("src", GST_PAD_SRC, GST_PAD_ALWAYS, output));
}

static void register_stand_ins(void)
{
    static const Role roles[] = {
        {"tsmuxer", "Codec/Muxer", "video/mpegts; video/x-h266"},
        {"filemuxer", "Codec/Muxer", "video/x-h266"},
        {"parser", "Codec/Parser/Video", "video/x-h266"},
    };
    g_autoptr(GstElement) identity = gst_element_factory_make("identity", NULL);
    GTypeQuery parent;

    g_type_query(G_OBJECT_TYPE(identity), &parent);
    for (gsize i = 0; i < G_N_ELEMENTS(roles) && !g_type_from_name(roles[i].name); i++) {
        GTypeInfo info = {.class_size = (guint16)parent.class_size,
                          .class_init = cast_in_role,
                          .class_data = &roles[i],
                          .instance_size = (guint16)parent.instance_size};

        gst_element_register(NULL, roles[i].name, GST_RANK_NONE,
                             g_type_register_static(parent.type, roles[i].name, &info, 0));
    }
}

static Rig *new_decoder_after(Rig *encoder)
{
    Rig *decoder = rig_new("crisp266dec verify-hash=true");

    gst_harness_set_src_caps(decoder->harness, gst_pad_get_current_caps(encoder->harness->sinkpad));
    return decoder;
}

static const struct {
    const char *line, *format;
    gboolean delimited;
} destinations[] = {
    {"", "GBR", FALSE},
    {"aud=true", "GBR", TRUE},
    {"rgb-coding=ycbcr", "Y444", FALSE},
    {"rgb-coding=ycbcr rate-control=lossless", "GBR", FALSE},
    {"rgb-coding=rgb profile=main-10", "I420", FALSE},
    {"! queue ! filemuxer", "Y444", FALSE},
    {"rgb-coding=rgb ! filemuxer", "GBR", FALSE},
    {"rate-control=lossless ! filemuxer", "GBR", FALSE},
    {"! parser ! filemuxer", "GBR", FALSE},
    {"! tsmuxer", "Y444", TRUE},
    {"! queue ! ( parser ! tsmuxer ) ! identity", "GBR", TRUE},
};

GST_START_TEST(colour_and_delimiters_suit_the_destination)
{
    register_stand_ins();
    g_autoptr(Rig) encoder = rig_new_encoder(destinations[__i__].line);
    g_autoptr(Rig) decoder = rig_new_decoder("");

    for (guint i = 0; i < 2; i++) {
        GstBuffer *coded = rig_code(encoder, CONTENT_TEXT, i);
        g_autoptr(GPtrArray) units = split_units(coded);

        fail_unless_equals_int(unit_type(units->pdata[0]) == GST_CRISP266_NAL_AUD, destinations[__i__].delimited);
        gst_buffer_unref(rig_process(decoder, coded));
    }
    GstVideoInfo output = rig_output_info(decoder);
    fail_unless_equals_string(GST_VIDEO_INFO_NAME(&output), destinations[__i__].format);
}
GST_END_TEST

/* GStreamer's own converter is the judge of what the samples of each format mean. From YCbCr it errs by up to 2. */
static const struct {
    const char *input, *properties, *judged_as;
    double most_error;
} conversions[] = {
    {"RGB16", "rate-control=lossless", "GBR", 0},
    {"RGB15", "rate-control=lossless", "GBR", 0},
    {"r210", "rate-control=lossless", "GBR_10LE", 0},
    {"BGR10A2_LE", "rate-control=lossless", "GBR_10LE", 0},
    {"BGRx", "rate-control=cqp qp=0 rgb-coding=ycbcr", "GBR", 8},
    {"GBR", "rate-control=cqp qp=0 rgb-coding=ycbcr", "GBR", 8},
    {"RGB16", "rate-control=cqp qp=0 rgb-coding=ycbcr", "GBR", 8},
    {"r210", "rate-control=cqp qp=0 rgb-coding=ycbcr", "GBR_10LE", 64},
};

GST_START_TEST(rgb_comes_back_in_its_colours)
{
    g_autoptr(Rig) source =
        rig_new("videoconvert dither=none ! video/x-raw,format=%s ! identity", conversions[__i__].input);
    g_autoptr(Rig) judge =
        rig_new("videoconvert dither=none ! video/x-raw,format=%s ! identity", conversions[__i__].judged_as);
    g_autoptr(Rig) codec =
        rig_new("crisp266enc %s ! crisp266dec ! videoconvert dither=none ! video/x-raw,format=%s ! identity",
                conversions[__i__].properties, conversions[__i__].judged_as);

    rig_set_input(source, "format=GBR_10LE," SIZE);
    rig_set_input(judge, "format=%s," SIZE, conversions[__i__].input);
    rig_set_input(codec, "format=%s," SIZE, conversions[__i__].input);
    for (Content content = CONTENT_TEXT; content < CONTENT_COUNT; content++) {
        GstBuffer *frame = rig_code(source, content, 1);
        g_autoptr(GstBuffer) expected = rig_process(judge, gst_buffer_ref(frame));
        g_autoptr(GstBuffer) decoded = rig_process(codec, frame);
        GstVideoInfo info = rig_output_info(judge);
        double error = mean_squared_error(&info, expected, &info, decoded);

        fail_unless(error <= conversions[__i__].most_error, "the error is %f", error);
    }
}
GST_END_TEST

static guint count_parameter_sets(GstBuffer *sample)
{
    guint8 head[4 + GST_CRISP266_NAL_HEADER_SIZE];
    guint count = 0;
    gsize at = 0;

    for (; gst_buffer_extract(sample, at, head, sizeof head) == sizeof head; at += 4 + GST_READ_UINT32_BE(head))
        count += gst_crisp266_nal_type(head + 4) == GST_CRISP266_NAL_SPS ||
                 gst_crisp266_nal_type(head + 4) == GST_CRISP266_NAL_PPS;
    fail_unless_equals_uint64(at, gst_buffer_get_size(sample));
    return count;
}

static Rig *new_encoder_for(const char *stream_format, const char *properties)
{
    return rig_new("crisp266enc %s ! video/x-h266,stream-format=%s ! identity", properties, stream_format);
}

GST_START_TEST(samples_have_lengths_and_caps_a_record)
{
    gboolean in_band = __i__;
    g_autoptr(Rig) encoder =
        new_encoder_for(in_band ? "{vvc1,vvi1}" : "vvc1", "rate-control=lossless slices=2 picture-hash=true aud=true");

    for (guint i = 0; i < 2; i++) {
        rig_set_input(encoder, "format=BGRx,width=%u,height=128", 100 + 60 * i);
        GstBuffer *key = rig_code(encoder, CONTENT_TEXT, 0);
        g_autoptr(Rig) decoder = new_decoder_after(encoder);

        rig_expect_output_caps(encoder,
                               in_band ? "video/x-h266,stream-format=vvi1" : "video/x-h266,stream-format=vvc1");
        fail_unless_equals_int(count_parameter_sets(key) > 0, in_band);
        gst_buffer_unref(rig_process(decoder, key));
        g_autoptr(GstBuffer) decoded = rig_process(decoder, rig_code(encoder, CONTENT_TEXT, 1));
        fail_unless(rig_error(decoder, decoded, &encoder->input, CONTENT_TEXT, 1) == 0);
    }
}
GST_END_TEST

GST_START_TEST(record_names_profile_level_and_format)
{
    /* Lengths of 4, one sublayer, 4:2:0, 10 bits, Main 10 in the main tier at level 4.1, frames only, 136x72. */
    static const guint8 head[] = {0xff, 0, 0x11, 0x5f, 1, 2, 67, 0x80, 0, 0, 136, 0, 72, 0, 0, 2, 0x80 | 15, 0, 1};
    g_autoptr(Rig) rig = new_encoder_for("vvc1", "profile=main-10");

    rig_set_input(rig, "format=I420_10LE," SIZE);
    rig_code_size(rig, CONTENT_TEXT, 0);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(rig->harness->sinkpad);
    const GValue *record = gst_structure_get_value(gst_caps_get_structure(caps, 0), "codec_data");

    fail_unless(record && gst_buffer_memcmp(gst_value_get_buffer(record), 0, head, sizeof head) == 0);
}
GST_END_TEST

GST_START_TEST(max_frame_size_holds_with_lengths_and_delimiters)
{
    g_autoptr(Rig) rig =
        new_encoder_for("vvi1", "rate-control=cqp qp=4 slices=4 aud=true key-int-max=3 max-frame-size=1");
    g_autoptr(GstStructure) stats = NULL;

    rig_set_input(rig, "format=BGRx,width=128,height=256");
    g_object_get(rig_element(rig, "crisp266enc"), "stats", &stats, NULL);
    for (guint i = 0; i < 12; i++) {
        guint cap = (guint)stats_number(stats, "min-frame-size") + 100 * i;

        g_object_set(rig_element(rig, "crisp266enc"), "max-frame-size", cap, NULL);
        fail_unless(rig_code_size(rig, CONTENT_NOISE, i) <= cap);
    }
}
GST_END_TEST

GST_START_TEST(recording_with_gradual_refresh_has_only_clean_sync_points)
{
    g_autoptr(Rig) rig = new_encoder_for("vvc1", "intra-refresh=true key-int-max=4");

    rig_set_input(rig, "format=BGRx,width=64,height=128,framerate=2/1");
    for (guint i = 0; i < 44; i++) {
        GstBuffer *frame = rig_frame(rig, CONTENT_TEXT, i);

        GST_BUFFER_PTS(frame) = i * GST_SECOND / 2;
        g_autoptr(GstBuffer) coded = rig_process(rig, frame);
        fail_unless_equals_int(is_keyframe(coded), i % 20 == 0);
    }
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, colour_and_delimiters_suit_the_destination, 0, G_N_ELEMENTS(destinations));
    tcase_add_loop_test(tests, rgb_comes_back_in_its_colours, 0, G_N_ELEMENTS(conversions));
    tcase_add_loop_test(tests, samples_have_lengths_and_caps_a_record, 0, 2);
    tcase_add_test(tests, record_names_profile_level_and_format);
    tcase_add_test(tests, max_frame_size_holds_with_lengths_and_delimiters);
    tcase_add_test(tests, recording_with_gradual_refresh_has_only_clean_sync_points);
}
