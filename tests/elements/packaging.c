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

static const struct {
    const char *packed, *planar;
} rgb_formats[] = {{"RGB16", "GBR"},           {"RGB15", "GBR"}, {"r210", "GBR_10LE"},
                   {"BGR10A2_LE", "GBR_10LE"}, {"BGRx", "GBR"},  {"GBR", "GBR"}};

static GstBuffer *process_one(const char *line, const char *format, GstBuffer *buffer, GstVideoInfo *output)
{
    g_autoptr(Rig) rig = rig_new("%s ! identity", line);

    rig_set_input(rig, "format=%s," SIZE, format);
    GstBuffer *result = rig_process(rig, buffer ? gst_buffer_ref(buffer) : rig_frame(rig, CONTENT_NOISE, 0));

    *output = rig_output_info(rig);
    return result;
}

/* GStreamer's own converter is the judge of what the bits of each format mean. Without a buffer it converts noise. */
static GstBuffer *convert(const char *from, const char *to, GstBuffer *buffer, GstVideoInfo *output)
{
    g_autofree gchar *line = g_strconcat("videoconvert dither=none ! video/x-raw,format=", to, NULL);

    return process_one(line, from, buffer, output);
}

GST_START_TEST(rgb_of_any_packing_comes_back_exactly)
{
    const char *packed = rgb_formats[__i__].packed;
    GstVideoInfo planar, output;
    g_autoptr(GstBuffer) frame = convert("GBR_10LE", packed, NULL, &output);
    g_autoptr(GstBuffer) expected = convert(packed, rgb_formats[__i__].planar, frame, &planar);
    g_autoptr(GstBuffer) decoded =
        process_one("crisp266enc rate-control=lossless ! crisp266dec", packed, frame, &output);

    fail_unless(mean_squared_error(&planar, expected, &output, decoded) == 0);
}
GST_END_TEST

static double sample_of(const GstVideoFrame *frame, guint component, int x, int y)
{
    const guint8 *row =
        GST_VIDEO_FRAME_COMP_DATA(frame, component) + (gsize)y * (gsize)GST_VIDEO_FRAME_COMP_STRIDE(frame, component);

    return GST_VIDEO_FRAME_COMP_DEPTH(frame, 0) > 8 ? ((const guint16 *)row)[x] : row[x];
}

/* Summed over Y, Cb and Cr. */
static double squared_error_against_bt709(const GstVideoFrame *rgb, const GstVideoFrame *ycbcr, int x, int y)
{
    double peak = (1 << GST_VIDEO_FRAME_COMP_DEPTH(rgb, 0)) - 1, scale = (peak + 1) / 256, sum = 0;
    double red = sample_of(rgb, GST_VIDEO_COMP_R, x, y) / peak, blue = sample_of(rgb, GST_VIDEO_COMP_B, x, y) / peak;
    double luma = 0.2126 * red + 0.7152 * sample_of(rgb, GST_VIDEO_COMP_G, x, y) / peak + 0.0722 * blue;
    double expected[] = {16 + 219 * luma, 128 + 224 * (blue - luma) / 1.8556, 128 + 224 * (red - luma) / 1.5748};

    for (guint i = 0; i < 3; i++) {
        double error = sample_of(ycbcr, i, x, y) - scale * expected[i];

        sum += error * error;
    }
    return sum;
}

GST_START_TEST(rgb_of_any_packing_becomes_bt709)
{
    const char *packed = rgb_formats[__i__].packed;
    GstVideoInfo planar, output;
    g_autoptr(GstBuffer) frame = convert("GBR_10LE", packed, NULL, &output);
    g_autoptr(GstBuffer) source = convert(packed, rgb_formats[__i__].planar, frame, &planar);
    g_autoptr(GstBuffer) decoded =
        process_one("crisp266enc rgb-coding=ycbcr rate-control=cqp qp=0 ! crisp266dec", packed, frame, &output);
    GstVideoFrame rgb, ycbcr;
    double sum = 0;

    fail_unless_equals_int(output.colorimetry.matrix, GST_VIDEO_COLOR_MATRIX_BT709);
    fail_unless_equals_int(output.colorimetry.range, GST_VIDEO_COLOR_RANGE_16_235);
    fail_unless(gst_video_frame_map(&rgb, &planar, source, GST_MAP_READ));
    fail_unless(gst_video_frame_map(&ycbcr, &output, decoded, GST_MAP_READ));
    for (int i = 0; i < planar.width * planar.height; i++)
        sum += squared_error_against_bt709(&rgb, &ycbcr, i % planar.width, i / planar.width);
    gst_video_frame_unmap(&ycbcr);
    gst_video_frame_unmap(&rgb);

    /* The finest quantiser leaves about this much. */
    double error = sum / (3 * planar.width * planar.height), most = GST_VIDEO_INFO_COMP_DEPTH(&planar, 0) > 8 ? 4 : 0.5;
    fail_unless(error <= most, "the error is %f", error);
}
GST_END_TEST

static guint count_parameter_sets(GstBuffer *sample)
{
    _Alignas(guint32) guint8 head[4 + GST_CRISP266_NAL_HEADER_SIZE];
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
    tcase_add_loop_test(tests, rgb_of_any_packing_comes_back_exactly, 0, G_N_ELEMENTS(rgb_formats));
    tcase_add_loop_test(tests, rgb_of_any_packing_becomes_bt709, 0, G_N_ELEMENTS(rgb_formats));
    tcase_add_loop_test(tests, samples_have_lengths_and_caps_a_record, 0, 2);
    tcase_add_test(tests, record_names_profile_level_and_format);
    tcase_add_test(tests, max_frame_size_holds_with_lengths_and_delimiters);
    tcase_add_test(tests, recording_with_gradual_refresh_has_only_clean_sync_points);
}
