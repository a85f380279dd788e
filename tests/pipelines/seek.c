/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plays a file through decodebin, then seeks about in it and checks that each seek shows the frame played there.
 *
 *     seek FILE */
#include <gst/gst.h>

#include <stdlib.h>

#define PATIENCE (60 * GST_SECOND)
#define SEEKS 8

typedef struct {
    GstClockTime time;
    guint hash;
} Frame;

G_NORETURN static void fail(const char *message)
{
    g_printerr("seek: %s\n", message);
    exit(EXIT_FAILURE);
}

static gboolean pull(GstElement *sink, const char *signal, Frame *frame)
{
    g_autoptr(GstSample) sample = NULL;
    gpointer data;
    gsize size;

    g_signal_emit_by_name(sink, signal, PATIENCE, &sample);
    if (!sample)
        return FALSE;
    GstBuffer *buffer = gst_sample_get_buffer(sample);
    gst_buffer_extract_dup(buffer, 0, gst_buffer_get_size(buffer), &data, &size);
    g_autoptr(GBytes) bytes = g_bytes_new_take(data, size);
    frame->hash = g_bytes_hash(bytes);
    frame->time = gst_segment_to_stream_time(gst_sample_get_segment(sample), GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
    return TRUE;
}

/* Aims a little into the frame, since containers round timestamps. */
static void check_seek(GstElement *pipeline, GstElement *sink, Frame expected)
{
    Frame shown;

    if (!gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
                                 (gint64)(expected.time + 5 * GST_MSECOND)))
        fail("a seek was refused");
    if (!pull(sink, "try-pull-preroll", &shown) || shown.hash != expected.hash)
        fail("a seek gave the wrong frame");
}

int main(int argc, char **argv)
{
    gst_init(&argc, &argv);
    if (argc != 2)
        fail("usage: seek FILE");

    g_autoptr(GstElement) pipeline =
        gst_parse_launch("filesrc name=file ! decodebin ! appsink name=sink sync=false", NULL);
    g_autoptr(GstElement) file = gst_bin_get_by_name(GST_BIN(pipeline), "file");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "sink");
    g_autoptr(GArray) frames = g_array_new(FALSE, FALSE, sizeof(Frame));
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    g_object_set(file, "location", argv[1], NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (Frame frame; pull(sink, "try-pull-sample", &frame);)
        g_array_append_val(frames, frame);
    g_autoptr(GstElement) decoder = gst_bin_get_by_name(GST_BIN(pipeline), "crisp266dec0");
    if (!decoder || frames->len == 0)
        fail("crisp266dec did not play the file");

    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    for (int i = 0; i < SEEKS; i++)
        check_seek(pipeline, sink, g_array_index(frames, Frame, g_rand_int_range(random, 0, (gint32)frames->len)));
    gst_element_set_state(pipeline, GST_STATE_NULL);
    g_print("crisp266dec gave %u frames, and each seek the right one\n", frames->len);
    return EXIT_SUCCESS;
}
