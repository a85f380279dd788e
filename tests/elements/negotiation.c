/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Formats, sizes, profiles and colour, through encoder and decoder. */
#include "gstcrisp266nal.h"
#include "rig.h"

#include <gst/base/gsttypefindhelper.h>

#define LOSSLESS "crisp266enc rate-control=lossless picture-hash=true ! crisp266dec verify-hash=true"
#define HDR_DISPLAY "mastering-display-info=(string)35400:14600:8500:39850:6550:2300:15635:16450:10000000:50"

static const char *const formats[] = {
    "BGRx", "RGBx", "xRGB", "xBGR", "BGRA", "RGBA", "ARGB",  "ABGR",     "RGB",       "BGR",       "GBR",
    "Y444", "Y42B", "YUY2", "I420", "YV12", "NV12", "GRAY8", "GBR_10LE", "Y444_10LE", "I422_10LE", "I420_10LE",
};

static void expect_exact_round_trip(Rig *rig, Content content, guint step)
{
    g_autoptr(GstBuffer) decoded = rig_code(rig, content, step);

    fail_unless(rig_error(rig, decoded, &rig->input, content, step) == 0);
    fail_if(is_corrupted(decoded));
}

/* The text holds both 0 and 255. */
GST_START_TEST(format_comes_back_exactly)
{
    g_autoptr(Rig) rig = rig_new(LOSSLESS);

    rig_set_input(rig, "format=%s,width=70,height=38", formats[__i__]);
    expect_exact_round_trip(rig, CONTENT_TEXT, 0);
    expect_exact_round_trip(rig, CONTENT_TEXT, 1);
    expect_exact_round_trip(rig, CONTENT_NOISE, 0);

    GstVideoInfo output = rig_output_info(rig);
    for (guint i = 0; i < GST_VIDEO_INFO_N_COMPONENTS(&output) && i < 3; i++) {
        fail_unless_equals_int(GST_VIDEO_INFO_COMP_WIDTH(&output, i), GST_VIDEO_INFO_COMP_WIDTH(&rig->input, i));
        fail_unless_equals_int(GST_VIDEO_INFO_COMP_HEIGHT(&output, i), GST_VIDEO_INFO_COMP_HEIGHT(&rig->input, i));
    }
}
GST_END_TEST

GST_START_TEST(video_meta_gives_strides_and_offsets)
{
    g_autoptr(Rig) rig = rig_new(LOSSLESS);
    GstVideoAlignment padding = {.padding_top = 2, .padding_left = 6, .padding_right = 30, .padding_bottom = 4};
    GstVideoFrame frame;

    rig_set_input(rig, "format=%s,width=70,height=38", formats[__i__]);
    GstVideoInfo padded = rig->input;
    fail_unless(gst_video_info_align(&padded, &padding));
    GstBuffer *buffer = gst_buffer_new_allocate(NULL, padded.size, NULL);
    gst_buffer_memset(buffer, 0, 1, padded.size);
    gst_buffer_add_video_meta_full(buffer, 0, GST_VIDEO_INFO_FORMAT(&padded), 70, 38, GST_VIDEO_INFO_N_PLANES(&padded),
                                   padded.offset, padded.stride);
    fail_unless(gst_video_frame_map(&frame, &rig->input, buffer, GST_MAP_WRITE));
    draw_content(&frame, CONTENT_TEXT, 0);
    gst_video_frame_unmap(&frame);

    g_autoptr(GstBuffer) decoded = rig_process(rig, buffer);
    fail_unless(rig_error(rig, decoded, &rig->input, CONTENT_TEXT, 0) == 0);
}
GST_END_TEST

static const struct {
    const char *format;
    int width, height, coded_width, coded_height;
} sizes[] = {
    {"BGRx", 1, 1, 1, 1},        {"BGRx", 3, 17, 3, 17}, {"Y444", 1365, 767, 1365, 767},
    {"I420", 402, 30, 402, 30},  {"I420", 1, 1, 2, 2},   {"NV12", 33, 17, 34, 18},
    {"YUY2", 33, 17, 34, 17},    {"GRAY8", 5, 3, 5, 3},  {"RGB", 16384, 2, 16384, 2},
    {"GBR", 2, 16384, 2, 16384},
};

GST_START_TEST(any_size_works)
{
    g_autoptr(Rig) rig = rig_new(LOSSLESS);

    rig_set_input(rig, "format=%s,width=%d,height=%d", sizes[__i__].format, sizes[__i__].width, sizes[__i__].height);
    expect_exact_round_trip(rig, CONTENT_TEXT, 0);
    expect_exact_round_trip(rig, CONTENT_TEXT, 1);
    fail_unless_equals_int(rig_output_info(rig).width, sizes[__i__].coded_width);
    fail_unless_equals_int(rig_output_info(rig).height, sizes[__i__].coded_height);
}
GST_END_TEST

GST_START_TEST(caps_change_on_every_frame)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc rate-control=lossless frame-threads=%d ! crisp266dec", __i__);

    for (guint i = 0; i < 30; i++) {
        rig_set_input(rig, "format=%s,width=%u,height=%u,framerate=%u/1", formats[i / 2 % G_N_ELEMENTS(formats)],
                      40 + 6 * i, 90 - 2 * i, i % 3 * 30);
        expect_exact_round_trip(rig, CONTENT_TEXT, i);
    }
}
GST_END_TEST

GST_START_TEST(frames_in_flight_keep_their_caps)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc frame-threads=3 ! crisp266dec");

    for (guint i = 0; i < 12; i++) {
        if (i % 3 == 0)
            rig_set_input(rig, "format=GRAY8,width=%u,height=64", 64 + 16 * (i / 3));
        rig_push(rig, rig_frame(rig, CONTENT_VIDEO, i));
    }
    for (guint i = 0; i < 12; i++) {
        g_autoptr(GstBuffer) decoded = rig_pull(rig);

        fail_unless_equals_uint64(GST_BUFFER_PTS(decoded), rig_timestamp(i));
        fail_unless_equals_uint64(gst_buffer_get_size(decoded), (64 + 16 * (i / 3)) * 64);
    }
}
GST_END_TEST

static const struct {
    const char *wish, *result;
    guint8 profile_and_tier, level; /* the SPS's bytes; 0 if the encoder chooses */
} wishes[] = {
    {"profile=main-10-444,tier=main", "profile=main-10-444", 33 << 1, 0},
    {"profile=main-444-10,tier=main", "profile=main-444-10", 33 << 1, 0},
    {"profile={main-10,main-444-10,main-10-444},tier=main", "profile=main-10-444", 33 << 1, 0},
    {"profile=main-10,tier=main", "profile=main-10", 1 << 1, 0},
    {"tier=main,level=(string)5.1", "tier=main,level=(string)5.1", 33 << 1, 83},
    {"tier=high,level=(string)4", "tier=high,level=(string)4", 33 << 1 | 1, 64},
    {"level=(string){1,6.2}", "tier=main,level=(string)6.2", 33 << 1, 102},
};

static void set_wish(Rig *rig, const char *fields)
{
    g_autofree gchar *caps = g_strconcat("video/x-h266,", fields, NULL);

    gst_harness_set_sink_caps_str(rig->harness, caps);
}

GST_START_TEST(downstream_wish_is_honoured)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc");
    g_autofree gchar *expected = g_strconcat("video/x-h266,", wishes[__i__].result, NULL);
    guint8 sps[6] = {0};

    set_wish(rig, wishes[__i__].wish);
    rig_set_input(rig, "format=BGRx,width=320,height=240");
    g_autoptr(GstBuffer) coded = rig_code(rig, CONTENT_TEXT, 0);
    g_autoptr(GPtrArray) units = split_units(coded);

    rig_expect_output_caps(rig, expected);
    for (guint i = 0; i < units->len; i++)
        if (unit_type(units->pdata[i]) == GST_CRISP266_NAL_SPS)
            gst_buffer_extract(units->pdata[i], 0, sps, sizeof sps);
    fail_unless_equals_int(sps[4], wishes[__i__].profile_and_tier);
    fail_unless(wishes[__i__].level == 0 || sps[5] == wishes[__i__].level);
}
GST_END_TEST

static const struct {
    const char *input, *wish, *words;
} refusals[] = {
    {"format=BGRx,width=64,height=64", "profile=main-12", "main-12"},
    {"format=BGRx,width=64,height=64", "alignment=nal", "nal"},
    {"format=BGRx,width=1920,height=1080,framerate=0/1,max-framerate=60/1", "level=(string)4", "frame rate"},
    {"format=BGRx,width=1920,height=1080", "level=(string)2", "level 2"},
    {"format=BGRx,width=64,height=64", "tier=high,level=(string)3", "tier"},
    {"format=Y444,width=64,height=64", "profile=main-10", "4:4:4"},
    {"format=YUY2,width=64,height=64", "profile=main-10", "4:2:2"},
    {"format=GRAY8,width=16384,height=16384", "alignment=au", "16384x16384"},
};

GST_START_TEST(impossible_wish_is_refused_by_name)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc");

    set_wish(rig, refusals[__i__].wish);
    rig_set_input(rig, "%s", refusals[__i__].input);
    fail_unless_equals_int(gst_harness_push(rig->harness, gst_buffer_new()), GST_FLOW_NOT_NEGOTIATED);
    expect_message(rig->bus, GST_MESSAGE_ERROR, refusals[__i__].words);
}
GST_END_TEST

GST_START_TEST(level_counts_max_framerate)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc speed-preset=ultrafast");

    rig_set_input(rig, "format=GRAY8,width=1024,height=512,framerate=0/1%s", __i__ ? ",max-framerate=360/1" : "");
    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_expect_output_caps(rig, __i__ ? "video/x-h266,level=(string)5" : "video/x-h266,level=(string)4.1");
}
GST_END_TEST

GST_START_TEST(extensions_have_their_own_media_type)
{
    g_autoptr(Rig) encoder = rig_new_encoder("extensions=palette-runs+far-mpm rate-control=lossless");
    g_autoptr(Rig) decoder = rig_new("crisp266dec");
    GstBuffer *coded = rig_code(encoder, CONTENT_TEXT, 0);
    g_autoptr(GstCaps) found = gst_type_find_helper_for_buffer(NULL, coded, NULL);

    rig_expect_output_caps(encoder, "video/x-crisp266,stream-format=byte-stream,alignment=au");
    fail_unless(found && gst_structure_has_name(gst_caps_get_structure(found, 0), "video/x-crisp266"));
    gst_harness_set_src_caps(decoder->harness, gst_pad_get_current_caps(encoder->harness->sinkpad));
    g_autoptr(GstBuffer) decoded = rig_process(decoder, coded);

    fail_unless(rig_error(decoder, decoded, &encoder->input, CONTENT_TEXT, 0) == 0);
}
GST_END_TEST

GST_START_TEST(extensions_are_refused_where_only_h266_is_taken)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc extensions=far-mpm");

    set_wish(rig, "alignment=au");
    rig_set_input(rig, "format=BGRx,width=64,height=64");
    fail_unless_equals_int(gst_harness_push(rig->harness, gst_buffer_new()), GST_FLOW_NOT_NEGOTIATED);
    expect_message(rig->bus, GST_MESSAGE_ERROR, "extensions property");
}
GST_END_TEST

GST_START_TEST(rgb_into_main_10_becomes_420)
{
    g_autoptr(Rig) rig = rig_new_encoder("qp=10 ! video/x-h266,profile=main-10 ! crisp266dec ! video/x-raw,format=I420 "
                                         "! videoconvert ! video/x-raw,format=BGRx ! identity");
    g_autoptr(GstBuffer) decoded = rig_code(rig, CONTENT_VIDEO, 0);

    fail_unless(rig_error(rig, decoded, &rig->input, CONTENT_VIDEO, 0) < 20);
}
GST_END_TEST

static const char *const ways_to_main_10[] = {"profile=main-10", "! video/x-h266,profile=main-10",
                                              "profile=main-10 rate-control=lossless"};
static const char *const beyond_main_10[] = {"Y444", "Y42B", "YUY2", "Y444_10LE", "I422_10LE", "BGRx"};

GST_START_TEST(videoconvert_finds_a_format_for_main_10)
{
    for (gsize i = 0; i < G_N_ELEMENTS(beyond_main_10); i++) {
        g_autoptr(Rig) rig = rig_new("videoconvert ! crisp266enc %s ! identity", ways_to_main_10[__i__]);

        rig_set_input(rig, "format=%s,width=64,height=48", beyond_main_10[i]);
        rig_code_size(rig, CONTENT_TEXT, 0);
        rig_expect_output_caps(rig, "video/x-h266,profile=main-10");

        g_autoptr(GstCaps) given =
            gst_pad_get_current_caps(GST_VIDEO_ENCODER_SINK_PAD(rig_element(rig, "crisp266enc")));
        GstVideoInfo info;
        fail_unless(gst_video_info_from_caps(&info, given));
        fail_unless(GST_VIDEO_INFO_IS_YUV(&info) || GST_VIDEO_INFO_IS_RGB(&rig->input), "YCbCr came by way of RGB");
    }
}
GST_END_TEST

GST_START_TEST(videoconvert_leaves_full_chroma_alone_where_the_profile_holds_it)
{
    g_autoptr(Rig) rig =
        rig_new("videoconvert ! crisp266enc ! video/x-h266,profile={main-10,main-10-444} ! crisp266dec");

    rig_set_input(rig, "format=Y444,width=64,height=48");
    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_expect_output_caps(rig, "video/x-raw,format=Y444");
}
GST_END_TEST

GST_START_TEST(new_wish_while_playing_is_followed)
{
    g_autoptr(Rig) rig = rig_new_encoder("");

    rig_code_size(rig, CONTENT_TEXT, 0);
    gst_harness_push_upstream_event(rig->harness, gst_event_new_reconfigure());
    g_autoptr(GstBuffer) same = rig_code(rig, CONTENT_TEXT, 1);
    set_wish(rig, "profile=main-10");
    g_autoptr(GstBuffer) changed = rig_code(rig, CONTENT_TEXT, 2);

    fail_if(is_keyframe(same));
    fail_unless(is_keyframe(changed));
    rig_expect_output_caps(rig, "video/x-h266,profile=main-10");
}
GST_END_TEST

static const char *const colours[] = {
    "format=Y444,colorimetry=bt709",
    "format=Y444,colorimetry=bt601,pixel-aspect-ratio=16/11",
    "format=Y444,colorimetry=(string)1:3:7:1",
    "format=I420,colorimetry=bt709,chroma-site=jpeg",
    "format=I420,colorimetry=bt709,chroma-site=mpeg2,pixel-aspect-ratio=301/200",
    "format=GBR,colorimetry=sRGB",
    "format=GBR,colorimetry=(string)2:1:5:7",
    ("format=I420_10LE,colorimetry=bt2100-pq," HDR_DISPLAY ",content-light-level=(string)1000:400"),
};

/* The decoder's caps say nothing of the colour, so all that it gives comes from the stream. */
static gboolean code_and_expect_colour(Rig *encoder, Rig *decoder, const char *fields)
{
    g_autofree gchar *expected = g_strconcat("video/x-raw,", fields, NULL);

    rig_set_input(encoder, "%s,width=64,height=48", fields);
    GstBuffer *coded = rig_code(encoder, CONTENT_TEXT, 0);
    gboolean has_sps = has_unit(coded, GST_CRISP266_NAL_SPS);

    gst_buffer_unref(rig_process(decoder, coded));
    rig_expect_output_caps(decoder, expected);
    return has_sps;
}

GST_START_TEST(colour_comes_back_from_the_stream)
{
    g_autoptr(Rig) encoder = rig_new("crisp266enc");
    g_autoptr(Rig) decoder = rig_new_decoder("");

    code_and_expect_colour(encoder, decoder, colours[__i__]);
}
GST_END_TEST

GST_START_TEST(colour_change_alone_renews_the_sps)
{
    g_autoptr(Rig) encoder = rig_new("crisp266enc");
    g_autoptr(Rig) decoder = rig_new_decoder("");

    fail_unless(code_and_expect_colour(encoder, decoder, "format=Y444,colorimetry=bt709"));
    fail_if(code_and_expect_colour(encoder, decoder, "format=Y444,colorimetry=bt709"));
    fail_unless(code_and_expect_colour(encoder, decoder, "format=Y444,colorimetry=bt601"));
    code_and_expect_colour(encoder, decoder, "format=Y444,colorimetry=bt601," HDR_DISPLAY);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, format_comes_back_exactly, 0, G_N_ELEMENTS(formats));
    tcase_add_loop_test(tests, video_meta_gives_strides_and_offsets, 0, G_N_ELEMENTS(formats));
    tcase_add_loop_test(tests, any_size_works, 0, G_N_ELEMENTS(sizes));
    tcase_add_loop_test(tests, caps_change_on_every_frame, 1, 3);
    tcase_add_test(tests, frames_in_flight_keep_their_caps);
    tcase_add_loop_test(tests, downstream_wish_is_honoured, 0, G_N_ELEMENTS(wishes));
    tcase_add_loop_test(tests, impossible_wish_is_refused_by_name, 0, G_N_ELEMENTS(refusals));
    tcase_add_loop_test(tests, level_counts_max_framerate, 0, 2);
    tcase_add_test(tests, extensions_have_their_own_media_type);
    tcase_add_test(tests, extensions_are_refused_where_only_h266_is_taken);
    tcase_add_test(tests, rgb_into_main_10_becomes_420);
    tcase_add_loop_test(tests, videoconvert_finds_a_format_for_main_10, 0, G_N_ELEMENTS(ways_to_main_10));
    tcase_add_test(tests, videoconvert_leaves_full_chroma_alone_where_the_profile_holds_it);
    tcase_add_test(tests, new_wish_while_playing_is_followed);
    tcase_add_loop_test(tests, colour_comes_back_from_the_stream, 0, G_N_ELEMENTS(colours));
    tcase_add_test(tests, colour_change_alone_renews_the_sps);
}
