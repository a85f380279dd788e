/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An application that embeds the elements. While playing, it switches palette mode and bitrate from one frame to the
 * next, and prints the statistics of each frame and of the whole stream.
 *
 *     cc embed.c $(pkg-config --cflags --libs gstreamer-1.0)
 *     ./a.out                                           a test pattern, shown nowhere
 *     ./a.out ximagesrc 'videoconvert ! autovideosink'  the screen in a window, tinted by coding tool */
#include <gst/gst.h>

#include <stdlib.h>

#define FRAMES 90
#define FRAMES_PER_PHASE 15
#define FRAMES_PER_FINE_FRAME 40

#define DEFAULT_SOURCE "videotestsrc horizontal-speed=3 ! video/x-raw,format=BGRx,width=640,height=360"
#define DEFAULT_SINK "fakesink"

typedef struct {
    const char *palette_mode;
    guint bitrate;
} Phase;

static const Phase phases[] = {{"auto", 4000}, {"off", 4000}, {"force", 4000}, {"auto", 500}};

typedef struct {
    GstElement *encoder;
    guint frames_sent;
} Steering;

/* A meta overrides the properties for its own frame alone. */
static void request_fine_frame(GstPadProbeInfo *info)
{
    GstBuffer *buffer = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
    GstCustomMeta *meta = gst_buffer_add_custom_meta(buffer, "GstCrisp266FrameMeta");

    gst_structure_set(gst_custom_meta_get_structure(meta), "qp", G_TYPE_UINT, 12, NULL);
    GST_PAD_PROBE_INFO_DATA(info) = buffer;
}

/* Runs as each frame is about to enter the encoder, so what is set here applies from exactly that frame on. */
static GstPadProbeReturn steer(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Steering *steering = data;
    guint frame = steering->frames_sent++;
    const Phase *phase = &phases[frame / FRAMES_PER_PHASE % G_N_ELEMENTS(phases)];

    if (frame >= FRAMES) {
        gst_pad_send_event(pad, gst_event_new_eos());
        return GST_PAD_PROBE_DROP;
    }
    gst_util_set_object_arg(G_OBJECT(steering->encoder), "palette-mode", phase->palette_mode);
    g_object_set(steering->encoder, "bitrate", phase->bitrate, NULL);
    if ((frame + 1) % FRAMES_PER_FINE_FRAME == 0)
        request_fine_frame(info);
    return GST_PAD_PROBE_OK;
}

static guint64 counter(const GstStructure *stats, const char *field)
{
    guint64 value = 0;

    gst_structure_get_uint64(stats, field, &value);
    return value;
}

static void print_frame(const GstStructure *stats, guint number)
{
    guint size = 0, qp = 0;

    gst_structure_get(stats, "size", G_TYPE_UINT, &size, "qp", G_TYPE_UINT, &qp, NULL);
    g_print("frame %2u  %-3s  %7u bytes  qp %2u  %6.2f ms  palette %7" G_GUINT64_FORMAT " samples\n", number,
            gst_structure_get_string(stats, "type"), size, qp, (double)counter(stats, "encode-time") / GST_MSECOND,
            counter(stats, "area-palette"));
}

static void print_totals(GstElement *encoder)
{
    g_autoptr(GstStructure) stats = NULL;

    g_object_get(encoder, "stats", &stats, NULL);
    g_print("total: %" G_GUINT64_FORMAT " frames, %" G_GUINT64_FORMAT " keyframes, %" G_GUINT64_FORMAT " bytes\n",
            counter(stats, "frames"), counter(stats, "keyframes"), counter(stats, "bytes"));
}

/* Until the stream ends, or fails. */
static void print_messages(GstElement *pipeline, GError **error)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);

    for (guint frames = 0;;) {
        g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
            bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ELEMENT | GST_MESSAGE_ERROR | GST_MESSAGE_EOS);

        if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
            gst_message_parse_error(message, error, NULL);
        if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_ELEMENT)
            return;
        if (gst_message_has_name(message, "crisp266-frame"))
            print_frame(gst_message_get_structure(message), frames++);
    }
}

static void run(GstElement *pipeline, GError **error)
{
    g_autoptr(GstElement) encoder = gst_bin_get_by_name(GST_BIN(pipeline), "encoder");
    g_autoptr(GstPad) input = gst_element_get_static_pad(encoder, "sink");
    Steering steering = {.encoder = encoder};

    gst_pad_add_probe(input, GST_PAD_PROBE_TYPE_BUFFER, steer, &steering, NULL);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    print_messages(pipeline, error);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    print_totals(encoder);
}

int main(int argc, char **argv)
{
    gst_init(&argc, &argv);

    g_autoptr(GError) error = NULL;
    g_autofree gchar *description =
        g_strdup_printf("%s ! crisp266enc name=encoder post-stats=true ! crisp266dec overlay=modes ! %s",
                        argc > 1 ? argv[1] : DEFAULT_SOURCE, argc > 2 ? argv[2] : DEFAULT_SINK);
    g_autoptr(GstElement) pipeline = gst_parse_launch_full(description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);

    if (pipeline)
        run(pipeline, &error);
    if (error)
        g_printerr("error: %s\n", error->message);
    return error ? EXIT_FAILURE : EXIT_SUCCESS;
}
