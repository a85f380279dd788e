/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* crisp266dec: the forms of its input, and of its output. */
#include "gstcrisp266nal.h"
#include "rig.h"

#include <glib/gstdio.h>

#define FRAMES 6
#define LOSSLESS "rate-control=lossless slices=2"

static GstBuffer *encode_stream(Rig *encoder)
{
    GstBuffer *stream = gst_buffer_new();

    for (guint i = 0; i < FRAMES; i++)
        stream = gst_buffer_append(stream, rig_code(encoder, CONTENT_TEXT, i));
    return stream;
}

static void expect_frame(Rig *encoder, Rig *decoder, guint step)
{
    g_autoptr(GstBuffer) decoded = gst_harness_try_pull(decoder->harness);

    fail_unless(decoded != NULL, "frame %u is missing", step);
    fail_unless(rig_error(decoder, decoded, &encoder->input, CONTENT_TEXT, step) == 0);
    /* Made-up timestamps add up rounded durations. */
    fail_unless(ABS(GST_CLOCK_DIFF(GST_BUFFER_PTS(decoded), rig_timestamp(step))) < FRAMES);
}

static Rig *new_unparsed_decoder(const char *properties)
{
    Rig *decoder = rig_new("crisp266dec %s", properties);

    gst_harness_set_src_caps_str(decoder->harness, "video/x-h266");
    return decoder;
}

static GstBuffer *piece_of(GstBuffer *stream, gsize offset, gsize size)
{
    return gst_buffer_copy_region(stream, GST_BUFFER_COPY_MEMORY, offset,
                                  MIN(size, gst_buffer_get_size(stream) - offset));
}

static const gsize piece_sizes[] = {1, 2, 3, 5, 101, 4096, G_MAXINT};

GST_START_TEST(byte_stream_may_be_cut_anywhere)
{
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = new_unparsed_decoder("");
    g_autoptr(GstBuffer) stream = encode_stream(encoder);

    for (gsize offset = 0; offset < gst_buffer_get_size(stream); offset += piece_sizes[__i__])
        rig_push(decoder, piece_of(stream, offset, piece_sizes[__i__]));
    gst_harness_push_event(decoder->harness, gst_event_new_eos());
    rig_expect_no_complaint(decoder);
    for (guint i = 0; i < FRAMES; i++)
        expect_frame(encoder, decoder, i);
}
GST_END_TEST

GST_START_TEST(single_nal_units_add_no_delay)
{
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = rig_new("crisp266dec");

    gst_harness_set_src_caps_str(decoder->harness, "video/x-h266,stream-format=byte-stream,alignment=nal");
    for (guint i = 0; i < FRAMES; i++) {
        g_autoptr(GstBuffer) coded = rig_code(encoder, CONTENT_TEXT, i);
        g_autoptr(GPtrArray) units = split_units(coded);

        for (guint n = 0; n < units->len; n++) {
            GstBuffer *unit = gst_buffer_append(gst_buffer_new_memdup("\0\0\1", 3), gst_buffer_ref(units->pdata[n]));

            GST_BUFFER_PTS(unit) = rig_timestamp(i);
            GST_BUFFER_FLAGS(unit) = n + 1 == units->len ? GST_BUFFER_FLAG_MARKER : 0;
            rig_push(decoder, unit);
        }
        expect_frame(encoder, decoder, i);
    }
}
GST_END_TEST

static GstBuffer *append_with_length(GstBuffer *buffer, GstBuffer *unit, gsize length_size)
{
    guint32 length = GUINT32_TO_BE((guint32)gst_buffer_get_size(unit));

    buffer =
        gst_buffer_append(buffer, gst_buffer_new_memdup((guint8 *)&length + sizeof length - length_size, length_size));
    return gst_buffer_append(buffer, gst_buffer_ref(unit));
}

static gboolean is_parameter_set(GstBuffer *unit)
{
    return unit_type(unit) == GST_CRISP266_NAL_SPS || unit_type(unit) == GST_CRISP266_NAL_PPS;
}

/* Four-byte lengths, no profile record, and an array for each of the two parameter sets. */
static void set_record_caps(Rig *decoder, const char *stream_format, const GPtrArray *units)
{
    g_autoptr(GstBuffer) record = gst_buffer_new_memdup("\xfe\x02", 2);

    for (guint i = 0; i < units->len; i++) {
        const guint8 array_header[] = {(guint8)(0x80 | unit_type(units->pdata[i])), 0, 1};

        if (is_parameter_set(units->pdata[i]))
            record = append_with_length(gst_buffer_append(record, gst_buffer_new_memdup(array_header, 3)),
                                        units->pdata[i], 2);
    }
    gst_harness_set_src_caps(decoder->harness, gst_caps_new_simple("video/x-h266", "stream-format", G_TYPE_STRING,
                                                                   stream_format, "alignment", G_TYPE_STRING, "au",
                                                                   "codec_data", GST_TYPE_BUFFER, record, NULL));
}

GST_START_TEST(length_prefixed_input_takes_its_codec_data)
{
    gboolean in_band = __i__;
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = rig_new("crisp266dec");

    for (guint i = 0; i < FRAMES; i++) {
        g_autoptr(GstBuffer) coded = rig_code(encoder, CONTENT_TEXT, i);
        g_autoptr(GPtrArray) units = split_units(coded);
        GstBuffer *sample = gst_buffer_new();

        if (i == 0)
            set_record_caps(decoder, in_band ? "vvi1" : "vvc1", units);
        for (guint n = 0; n < units->len; n++)
            if (in_band || !is_parameter_set(units->pdata[n]))
                sample = append_with_length(sample, units->pdata[n], 4);
        GST_BUFFER_PTS(sample) = rig_timestamp(i);
        rig_push(decoder, sample);
        expect_frame(encoder, decoder, i);
    }
}
GST_END_TEST

GST_START_TEST(missing_or_broken_codec_data_is_an_error)
{
    g_autoptr(Rig) decoder = rig_new("crisp266dec");

    gst_harness_set_src_caps_str(decoder->harness, __i__ ? "video/x-h266,stream-format=vvc1,codec_data=(buffer)fe028f00"
                                                         : "video/x-h266,stream-format=vvc1");
    expect_message(decoder->bus, GST_MESSAGE_ERROR, "codec_data");
}
GST_END_TEST

static GstClockTime latency_of(GstElement *decoder)
{
    GstClockTime latency;

    gst_video_decoder_get_latency(GST_VIDEO_DECODER(decoder), &latency, NULL);
    return latency;
}

GST_START_TEST(source_that_is_neither_live_nor_a_file_gets_no_delay)
{
    g_autoptr(Rig) rig = rig_new("videotestsrc num-buffers=1 ! crisp266enc ! crisp266dec threads=2");

    gst_harness_play(rig->harness);
    gst_buffer_unref(rig_pull(rig));
    fail_unless_equals_uint64(latency_of(rig_element(rig, "crisp266dec")), 0);
}
GST_END_TEST

static const char *const file_readers[] = {"video/x-h266 ! crisp266dec ! videoconvert", "decodebin",
                                           "crisp266dec name=threaded threads=2"};

GST_START_TEST(file_plays_without_a_parser)
{
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(GstBuffer) stream = encode_stream(encoder);
    g_autofree gchar *path = NULL;
    g_autofree gpointer bytes = NULL;
    gsize size;

    gst_buffer_extract_dup(stream, 0, G_MAXSSIZE, &bytes, &size);
    g_close(g_file_open_tmp("crisp266-XXXXXX", &path, NULL), NULL);
    fail_unless(g_file_set_contents(path, bytes, (gssize)size, NULL));
    g_autofree gchar *description =
        g_strdup_printf("filesrc location=\"%s\" ! %s ! appsink name=sink sync=false", path, file_readers[__i__]);
    g_autoptr(GstElement) player = gst_parse_launch(description, NULL);
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(player), "sink");

    gst_element_set_state(player, GST_STATE_PLAYING);
    for (guint i = 0; i < FRAMES; i++) {
        g_autoptr(GstBuffer) original = rig_frame(encoder, CONTENT_TEXT, i);
        g_autoptr(GstSample) sample = NULL;
        GstVideoInfo info;

        g_signal_emit_by_name(sink, "try-pull-sample", 60 * GST_SECOND, &sample);
        fail_unless(sample && gst_video_info_from_caps(&info, gst_sample_get_caps(sample)));
        fail_unless(mean_squared_error(&encoder->input, original, &info, gst_sample_get_buffer(sample)) == 0);
    }
    g_autoptr(GstElement) threaded = gst_bin_get_by_name(GST_BIN(player), "threaded");
    fail_unless(!threaded || latency_of(threaded) > 0, "a file should get frame threads");
    gst_element_set_state(player, GST_STATE_NULL);
    g_unlink(path);
}
GST_END_TEST

GST_START_TEST(truncated_stream_is_an_error)
{
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = new_unparsed_decoder("");
    g_autoptr(GstBuffer) stream = encode_stream(encoder);
    const gsize cuts[] = {12, 400, gst_buffer_get_size(stream) - 10};

    rig_push(decoder, piece_of(stream, 0, cuts[__i__]));
    gst_harness_push_event(decoder->harness, gst_event_new_eos());
    expect_message(decoder->bus, GST_MESSAGE_ERROR, "truncated");
}
GST_END_TEST

GST_START_TEST(foreign_stream_is_an_error)
{
    static const char h265[] = "\0\0\0\1\x40\x01\x0c\x01\xff\xff\0\0\0\1\x42\x01\x01\x01\x60\0\0\1\x26\x01\xaf\x06";
    static const char text[] = "This is not a video at all.";
    g_autoptr(Rig) decoder = new_unparsed_decoder("");

    rig_push(decoder, __i__ ? gst_buffer_new_memdup(h265, sizeof h265) : gst_buffer_new_memdup(text, sizeof text));
    gst_harness_push_event(decoder->harness, gst_event_new_eos());
    expect_message(decoder->bus, GST_MESSAGE_ERROR, "not H.266");
}
GST_END_TEST

GST_START_TEST(profile_beyond_ours_is_named)
{
    const guint8 main_12 = 2 << 1;
    g_autoptr(Rig) encoder = rig_new_encoder("");
    g_autoptr(Rig) decoder = rig_new_decoder("");
    g_autoptr(GstBuffer) coded = rig_code(encoder, CONTENT_TEXT, 0);
    g_autoptr(GPtrArray) units = split_units(coded);

    for (guint i = 0; i < units->len; i++)
        if (unit_type(units->pdata[i]) == GST_CRISP266_NAL_SPS)
            gst_buffer_memset(units->pdata[i], 4, main_12, 1);
    fail_unless_equals_int(gst_harness_push(decoder->harness, join_units(units)), GST_FLOW_ERROR);
    expect_message(decoder->bus, GST_MESSAGE_ERROR, "Main 12");
}
GST_END_TEST

static const struct {
    const char *caps;
    gboolean taken;
} inputs[] = {
    {"video/x-h266", TRUE},
    {"video/x-h266,stream-format=vvc1,alignment=au,width=64,height=64", TRUE},
    {"video/x-h266,profile=main-10", TRUE},
    {"video/x-h266,profile=main-444-10", TRUE},
    {"video/x-h266,profile=main-10-444-still-picture", TRUE},
    {"video/x-h266,profile=multilayer-main-10", TRUE},
    {"video/x-crisp266,profile=main-10-444", TRUE},
    {"video/x-h266,profile=main-12", FALSE},
    {"video/x-h266,profile=main-16-444", FALSE},
    {"video/x-h265", FALSE},
};

GST_START_TEST(caps_name_the_profiles_but_do_not_demand_one)
{
    g_autoptr(GstElement) decoder = gst_object_ref_sink(gst_element_factory_make("crisp266dec", NULL));
    g_autoptr(GstPad) pad = gst_element_get_static_pad(decoder, "sink");
    g_autoptr(GstCaps) input = gst_caps_from_string(inputs[__i__].caps);
    g_autoptr(GstCaps) all = gst_pad_query_caps(pad, NULL);
    g_autoptr(GstCaps) filtered = gst_pad_query_caps(pad, input);

    fail_unless_equals_int(gst_pad_query_accept_caps(pad, input), inputs[__i__].taken);
    fail_unless_equals_int(gst_caps_can_intersect(all, input), inputs[__i__].taken);
    fail_unless(inputs[__i__].taken ? gst_caps_is_equal(filtered, input) : gst_caps_is_empty(filtered));
    fail_unless(!inputs[__i__].taken || gst_element_factory_can_sink_all_caps(gst_element_get_factory(decoder), input));
}
GST_END_TEST

GST_START_TEST(profile_refused_by_its_caps_is_named)
{
    g_autoptr(Rig) decoder = rig_new("crisp266dec");

    gst_harness_set_src_caps_str(decoder->harness, RIG_ACCESS_UNITS ",profile=main-12");
    expect_message(decoder->bus, GST_MESSAGE_WARNING, "main-12");
}
GST_END_TEST

GST_START_TEST(picture_past_max_pixels_is_refused)
{
    g_autoptr(Rig) rig = rig_new_encoder("! crisp266dec max-pixels=20000");

    fail_unless_equals_int(gst_harness_push(rig->harness, rig_frame(rig, CONTENT_TEXT, 0)), GST_FLOW_ERROR);
    expect_message(rig->bus, GST_MESSAGE_ERROR, "192x128");
}
GST_END_TEST

GST_START_TEST(endless_nal_unit_is_refused_at_the_limit)
{
    g_autoptr(Rig) decoder = new_unparsed_decoder("max-access-unit-size=100000");
    g_autoptr(GstBuffer) filling = gst_buffer_new_allocate(NULL, 30000, NULL);

    gst_buffer_memset(filling, 0, 0xaa, 30000);
    rig_push(decoder, gst_buffer_new_memdup("\0\0\1\0\x41", 5));
    for (guint i = 0; i < 3; i++)
        rig_push(decoder, gst_buffer_ref(filling));
    fail_unless_equals_int(gst_harness_push(decoder->harness, gst_buffer_ref(filling)), GST_FLOW_ERROR);
    expect_message(decoder->bus, GST_MESSAGE_ERROR, "size limit");
}
GST_END_TEST

static void set_preference(Rig *rig, const char *formats)
{
    g_autofree gchar *caps = g_strdup_printf("video/x-raw,format={%s}", formats);

    gst_harness_set_sink_caps_str(rig->harness, caps);
}

GST_START_TEST(rgb_comes_as_downstream_prefers)
{
    static const char *const preferences[] = {"BGRx,GBR", "GBR,BGRx", "I420,RGBx", "xRGB", "xBGR", "BGRx"};
    static const GstVideoFormat results[] = {GST_VIDEO_FORMAT_BGRx, GST_VIDEO_FORMAT_GBR,  GST_VIDEO_FORMAT_RGBx,
                                             GST_VIDEO_FORMAT_xRGB, GST_VIDEO_FORMAT_xBGR, GST_VIDEO_FORMAT_BGRx};
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = rig_new_decoder("");

    for (guint i = 0; i < G_N_ELEMENTS(preferences); i++) {
        set_preference(decoder, preferences[i]);
        rig_push(decoder, rig_code(encoder, CONTENT_TEXT, i));
        expect_frame(encoder, decoder, i);
        fail_unless_equals_int(rig_output_info(decoder).finfo->format, results[i]);
    }
}
GST_END_TEST

static const char *const alpha_formats[] = {"BGRA", "RGBA", "ARGB", "ABGR"};

/* Once shared, and once copied and tinted. */
GST_START_TEST(alpha_is_opaque)
{
    g_autoptr(Rig) encoder = rig_new("crisp266enc " LOSSLESS);
    g_autoptr(Rig) decoder = rig_new_decoder("");

    rig_set_input(encoder, "format=BGRA,width=77,height=70");
    set_preference(decoder, alpha_formats[__i__]);
    for (guint i = 0; i < 4; i++) {
        rig_set(decoder, "crisp266dec", "overlay", i < 3 ? "none" : "modes");
        g_autoptr(GstBuffer) decoded = rig_process(decoder, rig_code(encoder, CONTENT_PAGES, i));
        GstVideoInfo info = rig_output_info(decoder);

        fail_unless_equals_string(GST_VIDEO_INFO_NAME(&info), alpha_formats[__i__]);
        fail_unless_equals_int(rig_error(decoder, decoded, &encoder->input, CONTENT_PAGES, i) == 0, i < 3);
        for (gsize at = GST_VIDEO_INFO_COMP_POFFSET(&info, GST_VIDEO_COMP_A); at < info.size; at += 4)
            if (gst_buffer_memcmp(decoded, at, "\xff", 1) != 0)
                ck_abort_msg("byte %" G_GSIZE_FORMAT " is not opaque", at);
    }
}
GST_END_TEST

GST_START_TEST(alpha_is_chosen_only_where_it_is_wanted)
{
    g_autoptr(Rig) rig = rig_new_encoder("! crisp266dec ! videoconvert");
    g_autoptr(GstPad) output = gst_element_get_static_pad(rig_element(rig, "crisp266dec"), "src");
    GstVideoInfo info;

    set_preference(rig, __i__ ? "BGRA" : "I420");
    gst_buffer_unref(rig_code(rig, CONTENT_TEXT, 0));
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(output);
    fail_unless(gst_video_info_from_caps(&info, caps));
    fail_unless_equals_int(GST_VIDEO_INFO_HAS_ALPHA(&info), __i__);
}
GST_END_TEST

GST_START_TEST(unacceptable_format_is_named)
{
    g_autoptr(Rig) encoder = rig_new_encoder("");
    g_autoptr(Rig) decoder = rig_new_decoder("");

    set_preference(decoder, "I420");
    fail_unless_equals_int(gst_harness_push(decoder->harness, rig_code(encoder, CONTENT_TEXT, 0)),
                           GST_FLOW_NOT_NEGOTIATED);
    expect_message(decoder->bus, GST_MESSAGE_ERROR, "192x128 GBR");
}
GST_END_TEST

GST_START_TEST(pictures_are_shared_and_stay_intact_while_held)
{
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = rig_new_decoder("");

    gst_harness_add_propose_allocation_meta(decoder->harness, GST_VIDEO_META_API_TYPE, NULL);
    set_preference(decoder, __i__ ? "BGRx" : "GBR");
    g_autoptr(GstBuffer) held = rig_process(decoder, rig_code(encoder, CONTENT_TEXT, 0));
    for (guint i = 1; i < 20; i++)
        gst_buffer_unref(rig_process(decoder, rig_code(encoder, CONTENT_TEXT, i)));

    fail_unless(gst_buffer_get_video_meta(held) && GST_MEMORY_IS_READONLY(gst_buffer_peek_memory(held, 0)));
    fail_unless(rig_error(decoder, held, &encoder->input, CONTENT_TEXT, 0) == 0);
}
GST_END_TEST

static GstPadProbeReturn offer_pool(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer pool)
{
    GstQuery *query = GST_PAD_PROBE_INFO_QUERY(info);

    if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION)
        return GST_PAD_PROBE_OK;
    gst_query_add_allocation_pool(query, pool, 0, 0, 2);
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return GST_PAD_PROBE_HANDLED;
}

GST_START_TEST(downstream_pool_is_used_with_its_strides)
{
    g_autoptr(GstBufferPool) pool = gst_video_buffer_pool_new();
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = rig_new_decoder("");
    GstStructure *config = gst_buffer_pool_get_config(pool);
    g_autoptr(GstCaps) caps = gst_caps_from_string("video/x-raw,format=GBR,width=192,height=128");

    gst_buffer_pool_config_set_params(config, caps, 3 * 192 * 128, 0, 2);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT);
    gst_buffer_pool_config_set_video_alignment(config, &(GstVideoAlignment){.padding_right = 48});
    fail_unless(gst_buffer_pool_set_config(pool, config));
    gst_pad_add_probe(decoder->harness->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, offer_pool, pool, NULL);
    for (guint i = 0; i < FRAMES; i++) {
        g_autoptr(GstBuffer) decoded = rig_process(decoder, rig_code(encoder, CONTENT_TEXT, i));

        fail_unless(decoded->pool == pool);
        fail_unless_equals_int(gst_buffer_get_video_meta(decoded)->stride[0], 240);
        fail_unless(rig_error(decoder, decoded, &encoder->input, CONTENT_TEXT, i) == 0);
    }
}
GST_END_TEST

GST_START_TEST(overlay_shows_palette_mode_switch)
{
    g_autoptr(Rig) rig = rig_new_encoder("rate-control=lossless ibc=false key-int-max=1 ! crisp266dec overlay=modes");
    guint8 blue_green_red[3];

    set_preference(rig, "BGRx");
    for (guint i = 0; i < 3; i++) {
        rig_set(rig, "crisp266enc", "palette-mode", i == 1 ? "off" : "force");
        rig_set(rig, "crisp266dec", "overlay", i == 2 ? "none" : "modes");
        g_autoptr(GstBuffer) decoded = rig_code(rig, CONTENT_TEXT, 0);

        gst_buffer_extract(decoded, 4 * 7, blue_green_red, 3); /* white, between two glyphs */
        fail_unless_equals_int(blue_green_red[2] > blue_green_red[0], i == 0);
        fail_unless_equals_int(blue_green_red[0] > blue_green_red[2], i == 1);
    }
}
GST_END_TEST

GST_START_TEST(late_frames_are_dropped_and_the_rest_stay_exact)
{
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = rig_new_decoder("");

    for (guint i = 0; i < FRAMES; i++) {
        rig_push(decoder, rig_code(encoder, CONTENT_TEXT, i));
        if (i == 0)
            gst_harness_push_upstream_event(decoder->harness,
                                            gst_event_new_qos(GST_QOS_TYPE_UNDERFLOW, 2, 0, rig_timestamp(4)));
    }
    expect_frame(encoder, decoder, 0);
    expect_frame(encoder, decoder, 4);
    expect_frame(encoder, decoder, 5);
    g_autoptr(GstMessage) report = gst_bus_pop_filtered(decoder->bus, GST_MESSAGE_QOS);
    fail_unless(report != NULL);
}
GST_END_TEST

GST_START_TEST(flush_forgets_a_half_picture)
{
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS);
    g_autoptr(Rig) decoder = new_unparsed_decoder("");
    g_autoptr(GstBuffer) stream = encode_stream(encoder);

    rig_push(decoder, piece_of(stream, 0, gst_buffer_get_size(stream) - 10));
    rig_flush(decoder);
    rig_push(decoder, piece_of(stream, 0, G_MAXINT));
    gst_harness_push_event(decoder->harness, gst_event_new_eos());
    rig_expect_no_complaint(decoder);
    for (guint i = 0; i < FRAMES; i++)
        expect_frame(encoder, decoder, i);
}
GST_END_TEST

/* What a demuxer does for a seek, as far as the decoder can tell. */
static void seek(Rig *decoder)
{
    GstEvent *request =
        gst_event_new_seek(1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, 0, GST_SEEK_TYPE_NONE, -1);
    GstEvent *stop = gst_event_new_flush_stop(TRUE);
    GstSegment segment;

    gst_segment_init(&segment, GST_FORMAT_TIME);
    gst_event_set_seqnum(stop, gst_event_get_seqnum(request));
    gst_harness_push_upstream_event(decoder->harness, request);
    fail_unless(gst_harness_push_event(decoder->harness, gst_event_new_flush_start()));
    fail_unless(gst_harness_push_event(decoder->harness, stop));
    fail_unless(gst_harness_push_event(decoder->harness, gst_event_new_segment(&segment)));
}

GST_START_TEST(seek_into_a_gradual_refresh_shows_only_exact_pictures)
{
    const guint period = 4, landing = period + (guint)__i__, exact_from = (__i__ == 0 ? 2 : 3) * period - 1;
    g_autoptr(Rig) encoder = rig_new_encoder(LOSSLESS " intra-refresh=true key-int-max=4");
    g_autoptr(Rig) decoder = rig_new_decoder("");

    rig_push(decoder, rig_code(encoder, CONTENT_TEXT, 0));
    expect_frame(encoder, decoder, 0);
    seek(decoder);
    for (guint i = 1; i < 4 * period; i++) {
        g_autoptr(GstBuffer) coded = rig_code(encoder, CONTENT_TEXT, i);

        if (i >= landing)
            rig_push(decoder, gst_buffer_ref(coded));
        if (i >= exact_from)
            expect_frame(encoder, decoder, i);
    }
    rig_expect_no_complaint(decoder);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, byte_stream_may_be_cut_anywhere, 0, G_N_ELEMENTS(piece_sizes));
    tcase_add_test(tests, single_nal_units_add_no_delay);
    tcase_add_loop_test(tests, length_prefixed_input_takes_its_codec_data, 0, 2);
    tcase_add_loop_test(tests, missing_or_broken_codec_data_is_an_error, 0, 2);
    tcase_add_test(tests, source_that_is_neither_live_nor_a_file_gets_no_delay);
    tcase_add_loop_test(tests, file_plays_without_a_parser, 0, G_N_ELEMENTS(file_readers));
    tcase_add_loop_test(tests, truncated_stream_is_an_error, 0, 3);
    tcase_add_loop_test(tests, foreign_stream_is_an_error, 0, 2);
    tcase_add_test(tests, profile_beyond_ours_is_named);
    tcase_add_loop_test(tests, caps_name_the_profiles_but_do_not_demand_one, 0, G_N_ELEMENTS(inputs));
    tcase_add_test(tests, profile_refused_by_its_caps_is_named);
    tcase_add_test(tests, picture_past_max_pixels_is_refused);
    tcase_add_test(tests, endless_nal_unit_is_refused_at_the_limit);
    tcase_add_test(tests, rgb_comes_as_downstream_prefers);
    tcase_add_loop_test(tests, alpha_is_opaque, 0, G_N_ELEMENTS(alpha_formats));
    tcase_add_loop_test(tests, alpha_is_chosen_only_where_it_is_wanted, 0, 2);
    tcase_add_test(tests, unacceptable_format_is_named);
    tcase_add_loop_test(tests, pictures_are_shared_and_stay_intact_while_held, 0, 2);
    tcase_add_test(tests, downstream_pool_is_used_with_its_strides);
    tcase_add_test(tests, overlay_shows_palette_mode_switch);
    tcase_add_test(tests, late_frames_are_dropped_and_the_rest_stay_exact);
    tcase_add_test(tests, flush_forgets_a_half_picture);
    tcase_add_loop_test(tests, seek_into_a_gradual_refresh_shows_only_exact_pictures, 0, 4);
}
