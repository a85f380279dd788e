/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The typefinders, beside GStreamer's own, and decodebin on a stream that is joined part-way. */
#include "gstcrisp266nal.h"
#include "rig.h"

#include <gst/base/gsttypefindhelper.h>

#define KEY_INTERVAL 8
#define FRAMES (KEY_INTERVAL + 3)
#define PIECE_SIZE 1500

static void expect_type(GstBuffer *stream, const char *media_type, gboolean expected)
{
    g_autoptr(GstCaps) caps = gst_type_find_helper_for_buffer(NULL, stream, NULL);

    fail_unless_equals_int(caps && gst_structure_has_name(gst_caps_get_structure(caps, 0), media_type), expected);
}

GST_START_TEST(typefinder_tells_the_streams_apart)
{
    static const char h264[] = "\0\0\0\1\x67\x7a\x00\x1e\xbc\0\0\0\1\x68\x81\x3c\x80\0\0\1\x65\x88\x84";
    g_autoptr(Rig) encoder = rig_new_encoder("");
    g_autoptr(GstBuffer) stream = rig_code(encoder, CONTENT_TEXT, 0);
    g_autoptr(GstBuffer) foreign = gst_buffer_new_memdup(h264, sizeof h264);
    g_autoptr(GPtrArray) units = split_units(stream);

    for (guint i = 0; i < units->len; i++)
        if (unit_type(units->pdata[i]) == GST_CRISP266_NAL_SPS)
            gst_buffer_memset(units->pdata[i], 1, GST_CRISP266_NAL_EXTENDED_SPS << 3 | 1, 1);
    g_autoptr(GstBuffer) extended = join_units(units);

    expect_type(stream, "video/x-h266", TRUE);
    expect_type(extended, "video/x-crisp266", TRUE);
    expect_type(foreign, "video/x-h266", FALSE);
}
GST_END_TEST

/* Has a second keyframe, whose offset is given. */
static GstBuffer *encode_stream(Rig *encoder, Content content, gsize *entry)
{
    GstBuffer *stream = gst_buffer_new();

    for (guint i = 0; i < FRAMES; i++) {
        if (i == KEY_INTERVAL)
            *entry = gst_buffer_get_size(stream);
        stream = gst_buffer_append(stream, rig_code(encoder, content, i));
    }
    return stream;
}

static Rig *new_encoder(const char *more)
{
    g_autofree gchar *properties = g_strdup_printf("rate-control=lossless key-int-max=%d %s", KEY_INTERVAL, more);

    return rig_new_encoder(properties);
}

static GstBuffer *part_of(GstBuffer *stream, gsize offset, gsize end)
{
    return gst_buffer_copy_region(stream, GST_BUFFER_COPY_MEMORY, offset,
                                  MIN(end, gst_buffer_get_size(stream)) - offset);
}

static const char *const encoders[] = {"", "slices=2 picture-hash=true", "extensions=far-mpm"};

GST_START_TEST(type_is_found_from_anywhere)
{
    g_autoptr(Rig) encoder = new_encoder(encoders[__i__]);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    gsize entry;
    g_autoptr(GstBuffer) stream = encode_stream(encoder, CONTENT_PAGES, &entry);

    for (guint i = 0; i < 10; i++) {
        g_autoptr(GstBuffer) rest = part_of(stream, (gsize)g_rand_int_range(random, 40, (gint32)entry), G_MAXSIZE);

        expect_type(rest, strstr(encoders[__i__], "extensions") ? "video/x-crisp266" : "video/x-h266", TRUE);
    }
    g_autoptr(GstBuffer) without_sps = part_of(stream, 200, entry);
    expect_type(without_sps, "video/x-h266", TRUE);
}
GST_END_TEST

#define FOREIGN(bytes)           \
    {                            \
        bytes, sizeof(bytes) - 1 \
    }

static const struct {
    const char *bytes;
    gsize size;
} foreign_middles[] = {
    FOREIGN("H.265 references\0\0\1\x02\x01\xd0 some data\0\0\1\x00\x01\x40 more data"),
    FOREIGN("H.265 B pictures\0\0\1\x00\x01\xe0 some data\0\0\1\x00\x01\xe0 more data"),
    FOREIGN("H.264\0\0\1\x41\x9a\x24 some data\0\0\1\x01\x9e\x42 more data"),
    FOREIGN("MPEG-2\0\0\1\x00\x01\x97 some data\0\0\1\x01\x12\x34 more data"),
    FOREIGN("lengths\0\0\0\x08\x00\x01\x94 data\0\0\1\x00\x01\x94 data\0\0\1\x00\x01\x94 more data"),
    FOREIGN("one start code by chance\0\0\1\x00\x01\x94 and other data"),
};

GST_START_TEST(middle_of_another_format_is_left_alone)
{
    g_autoptr(GstBuffer) middle = gst_buffer_new_memdup(foreign_middles[__i__].bytes, foreign_middles[__i__].size);

    expect_type(middle, "video/x-h266", FALSE);
}
GST_END_TEST

static void push_in_pieces(GstElement *source, GstBuffer *stream, gsize from)
{
    GstFlowReturn flow;

    for (gsize offset = from; offset < gst_buffer_get_size(stream); offset += PIECE_SIZE) {
        g_autoptr(GstBuffer) piece = part_of(stream, offset, offset + PIECE_SIZE);

        g_signal_emit_by_name(source, "push-buffer", piece, &flow);
    }
    g_signal_emit_by_name(source, "end-of-stream", &flow);
}

/* With noise, the keyframe is farther off than the typefind element will wait. */
GST_START_TEST(decodebin_plays_from_the_next_keyframe)
{
    Content content = __i__ ? CONTENT_NOISE : CONTENT_PAGES;
    g_autoptr(Rig) encoder = new_encoder("");
    gsize entry;
    g_autoptr(GstBuffer) stream = encode_stream(encoder, content, &entry);
    g_autoptr(GstElement) player =
        gst_parse_launch("appsrc name=source ! decodebin ! appsink name=sink sync=false", NULL);
    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(player), "source");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(player), "sink");

    gst_element_set_state(player, GST_STATE_PLAYING);
    push_in_pieces(source, stream, entry / 5);
    for (guint i = KEY_INTERVAL; i < FRAMES; i++) {
        g_autoptr(GstBuffer) original = rig_frame(encoder, content, i);
        g_autoptr(GstSample) sample = NULL;
        GstVideoInfo info;

        g_signal_emit_by_name(sink, "try-pull-sample", 60 * GST_SECOND, &sample);
        fail_unless(sample && gst_video_info_from_caps(&info, gst_sample_get_caps(sample)));
        fail_unless(mean_squared_error(&encoder->input, original, &info, gst_sample_get_buffer(sample)) == 0);
    }
    gst_element_set_state(player, GST_STATE_NULL);
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, typefinder_tells_the_streams_apart);
    tcase_add_loop_test(tests, type_is_found_from_anywhere, 0, G_N_ELEMENTS(encoders));
    tcase_add_loop_test(tests, middle_of_another_format_is_left_alone, 0, G_N_ELEMENTS(foreign_middles));
    tcase_add_loop_test(tests, decodebin_plays_from_the_next_keyframe, 0, 2);
}
