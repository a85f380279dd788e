/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures the X11 screen, encodes and decodes it, and reports what that took. Writes NAME.266, and the last decoded
 * frame as NAME.png.
 *
 *     crisp266-demo NAME SECONDS [CRISP266ENC PROPERTY=VALUE...] */
#include <gst/video/video.h>

#include <math.h>
#include <stdlib.h>

#define FRAME_RATE 30
#define MAX_SECONDS 86400

/* Encoder and decoder share one thread, so each frame has left the decoder before the next is captured. */
#define PIPELINE                                                                             \
    "ximagesrc use-damage=false num-buffers=%u ! video/x-raw,framerate=%d/1 ! videoconvert " \
    "! video/x-raw,format=BGRx ! crisp266enc name=encoder %s ! tee name=coded "              \
    "coded. ! filesink name=file async=false "                                               \
    "coded. ! crisp266dec name=decoder ! video/x-raw,format=BGRx ! fakesink name=display sync=false async=false"

typedef struct {
    GstBuffer *captured;
    GstSample *decoded;
    gint64 decode_started, decode_time; /* microseconds */
    guint64 squared_error, samples;
} Tally;

static GstPadProbeReturn on_captured(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    gst_buffer_replace(&((Tally *)data)->captured, GST_PAD_PROBE_INFO_BUFFER(info));
    return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn on_coded(G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstPadProbeInfo *info, gpointer data)
{
    ((Tally *)data)->decode_started = g_get_monotonic_time();
    return GST_PAD_PROBE_OK;
}

static void add_error(Tally *tally, const GstVideoFrame *captured, const GstVideoFrame *decoded)
{
    for (int y = 0; y < decoded->info.height; y++) {
        const guint8 *a = (const guint8 *)captured->data[0] + y * captured->info.stride[0];
        const guint8 *b = (const guint8 *)decoded->data[0] + y * decoded->info.stride[0];
        guint32 sum = 0;

        for (int x = 0; x < 4 * decoded->info.width; x += 4)
            for (int i = x; i < x + 3; i++)
                sum += (guint32)((a[i] - b[i]) * (a[i] - b[i]));
        tally->squared_error += sum;
    }
    tally->samples += 3 * (guint64)decoded->info.width * (guint64)decoded->info.height;
}

static GstPadProbeReturn on_decoded(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    Tally *tally = data;
    GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER(probe);
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    GstVideoFrame captured, decoded;
    GstVideoInfo info;

    tally->decode_time += g_get_monotonic_time() - tally->decode_started;
    g_clear_pointer(&tally->decoded, gst_sample_unref);
    tally->decoded = gst_sample_new(buffer, caps, NULL, NULL);
    if (!gst_video_info_from_caps(&info, caps) || !gst_video_frame_map(&captured, &info, tally->captured, GST_MAP_READ))
        return GST_PAD_PROBE_OK;
    if (gst_video_frame_map(&decoded, &info, buffer, GST_MAP_READ)) {
        add_error(tally, &captured, &decoded);
        gst_video_frame_unmap(&decoded);
    }
    gst_video_frame_unmap(&captured);
    return GST_PAD_PROBE_OK;
}

static void watch_input(GstElement *pipeline, const char *name, GstPadProbeCallback callback, Tally *tally)
{
    g_autoptr(GstElement) element = gst_bin_get_by_name(GST_BIN(pipeline), name);
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element, "sink");

    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, callback, tally, NULL);
}

static gboolean play(GstElement *pipeline, const char *stream_path, Tally *tally, GError **error)
{
    g_autoptr(GstElement) file = gst_bin_get_by_name(GST_BIN(pipeline), "file");
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);

    g_object_set(file, "location", stream_path, NULL);
    watch_input(pipeline, "encoder", on_captured, tally);
    watch_input(pipeline, "decoder", on_coded, tally);
    watch_input(pipeline, "display", on_decoded, tally);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    g_autoptr(GstMessage) end =
        gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_ERROR | GST_MESSAGE_EOS);
    gst_clear_buffer(&tally->captured);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    if (GST_MESSAGE_TYPE(end) == GST_MESSAGE_ERROR)
        gst_message_parse_error(end, error, NULL);
    return GST_MESSAGE_TYPE(end) == GST_MESSAGE_EOS;
}

static gboolean save_png(GstSample *frame, const char *path, GError **error)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple("image/png");
    g_autoptr(GstSample) png = gst_video_convert_sample(frame, caps, GST_CLOCK_TIME_NONE, error);
    g_autofree gpointer bytes = NULL;
    gsize size;

    if (!png)
        return FALSE;
    gst_buffer_extract_dup(gst_sample_get_buffer(png), 0, G_MAXSSIZE, &bytes, &size);
    return g_file_set_contents(path, bytes, (gssize)size, error);
}

static void report(GstElement *pipeline, const Tally *tally)
{
    g_autoptr(GstElement) encoder = gst_bin_get_by_name(GST_BIN(pipeline), "encoder");
    g_autoptr(GstStructure) stats = NULL;
    guint64 frames, bytes, encode_time;
    GstVideoInfo info;

    g_object_get(encoder, "stats", &stats, NULL);
    gst_structure_get(stats, "frames", G_TYPE_UINT64, &frames, "bytes", G_TYPE_UINT64, &bytes, "encode-time",
                      G_TYPE_UINT64, &encode_time, NULL);
    gst_video_info_from_caps(&info, gst_sample_get_caps(tally->decoded));
    g_print("frames   %" G_GUINT64_FORMAT " of %dx%d\n", frames, info.width, info.height);
    g_print("bitrate  %.1f kbit/s at %d frames/s\n", (double)bytes * 8 / 1000 * FRAME_RATE / (double)frames,
            FRAME_RATE);
    g_print("speed    %.0f frames/s encoding, %.0f frames/s decoding\n",
            (double)frames * GST_SECOND / (double)encode_time,
            (double)frames * G_USEC_PER_SEC / (double)tally->decode_time);
    if (tally->squared_error == 0)
        g_print("PSNR     infinite: the frames came back exactly\n");
    else
        g_print("PSNR     %.2f dB over R, G and B\n",
                10 * log10(255.0 * 255.0 * (double)tally->samples / (double)tally->squared_error));
}

static gboolean run(const char *name, guint seconds, const char *properties, GError **error)
{
    g_autofree gchar *stream_path = g_strconcat(name, ".266", NULL);
    g_autofree gchar *picture_path = g_strconcat(name, ".png", NULL);
    g_autofree gchar *description = g_strdup_printf(PIPELINE, seconds * FRAME_RATE, FRAME_RATE, properties);
    g_autoptr(GstElement) pipeline = gst_parse_launch_full(description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error);
    Tally tally = {0};

    gboolean done =
        pipeline && play(pipeline, stream_path, &tally, error) && save_png(tally.decoded, picture_path, error);
    if (done) {
        report(pipeline, &tally);
        g_print("files    %s, %s\n", stream_path, picture_path);
    }
    g_clear_pointer(&tally.decoded, gst_sample_unref);
    return done;
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    guint64 seconds;

    gst_init(&argc, &argv);
    if (argc < 3) {
        g_printerr("usage: %s NAME SECONDS [CRISP266ENC PROPERTY=VALUE...]\n", argv[0]);
        return EXIT_FAILURE;
    }
    /* The comparison relies on the single thread, which these two would end. */
    g_autofree gchar *given = g_strjoinv(" ", argv + 3);
    g_autofree gchar *properties = g_strconcat(given, " frame-threads=1 min-framerate=0", NULL);
    if (g_ascii_string_to_unsigned(argv[2], 10, 1, MAX_SECONDS, &seconds, &error) &&
        run(argv[1], (guint)seconds, properties, &error))
        return EXIT_SUCCESS;
    g_printerr("error: %s\n", error->message);
    return EXIT_FAILURE;
}
