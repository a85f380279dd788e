/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a pipeline, and prints for each frame the microseconds that it took from the input of the element named
 * "start" to the input of the one named "stop", and its size there; then the peak memory in bytes.
 * Fails if a frame is lost or corrupted.
 *
 *     stopwatch FRAMES DESCRIPTION... */
#include <gst/gst.h>

#include <stdlib.h>
#include <string.h>

/* The end of a stream does not cross a network, so a lost frame shows only as silence. */
#define LONGEST_SILENCE (120 * GST_SECOND)
#define LONGEST_SILENCE_AFTER_LAST_START (5 * GST_SECOND)

typedef struct {
    GstClockTime started, stopped;
    gsize size;
    gboolean corrupted;
} Lap;

typedef struct {
    Lap *laps;
    gint frames;
    gint started, stopped; /* atomic */
} Race;

static GstPadProbeReturn on_start(G_GNUC_UNUSED GstPad *pad, G_GNUC_UNUSED GstPadProbeInfo *info, gpointer data)
{
    Race *race = data;

    if (race->started == race->frames)
        return GST_PAD_PROBE_DROP;
    race->laps[race->started].started = gst_util_get_timestamp();
    g_atomic_int_inc(&race->started);
    return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn on_stop(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    Race *race = data;
    GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER(info);

    if (race->stopped == race->frames)
        return GST_PAD_PROBE_DROP;
    Lap *lap = &race->laps[race->stopped];
    lap->stopped = gst_util_get_timestamp();
    lap->size = gst_buffer_get_size(buffer);
    lap->corrupted = GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
    g_atomic_int_inc(&race->stopped);
    return GST_PAD_PROBE_OK;
}

G_NORETURN static void fail(const char *message)
{
    g_printerr("stopwatch: %s\n", message);
    exit(EXIT_FAILURE);
}

static void watch(GstElement *pipeline, const char *name, GstPadProbeCallback callback, Race *race)
{
    g_autoptr(GstElement) element = gst_bin_get_by_name(GST_BIN(pipeline), name);

    if (!element)
        fail("the pipeline needs elements named start and stop");
    g_autoptr(GstPad) pad = gst_element_get_static_pad(element, "sink");
    gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, callback, race, NULL);
}

/* Returns when all frames have stopped, or no more will. */
static void wait_for_frames(GstElement *pipeline, Race *race)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    gboolean live = gst_element_get_state(pipeline, NULL, NULL, 0) == GST_STATE_CHANGE_NO_PREROLL;
    GstClockTime last_progress = gst_util_get_timestamp();

    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (gint seen = 0; seen < race->frames;) {
        g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(bus, 100 * GST_MSECOND, GST_MESSAGE_ERROR);
        gboolean all_started = g_atomic_int_get(&race->started) == race->frames;
        GError *error;

        if (message) {
            gst_message_parse_error(message, &error, NULL);
            fail(error->message);
        }
        if (g_atomic_int_get(&race->stopped) > seen) {
            seen = g_atomic_int_get(&race->stopped);
            last_progress = gst_util_get_timestamp();
        }
        if (gst_util_get_timestamp() - last_progress >
            (live && all_started ? LONGEST_SILENCE_AFTER_LAST_START : LONGEST_SILENCE))
            return;
    }
}

/* The figure that our parent gets from the kernel is never below the parent's own size. */
static void print_peak_memory(void)
{
    g_autofree gchar *status = NULL;
    const gchar *line = g_file_get_contents("/proc/self/status", &status, NULL, NULL) ? strstr(status, "VmHWM:") : NULL;

    if (!line)
        fail("/proc/self/status does not give the peak memory");
    g_print("peak %" G_GUINT64_FORMAT "\n", 1024 * g_ascii_strtoull(line + strlen("VmHWM:"), NULL, 10));
}

int main(int argc, char **argv)
{
    GError *error = NULL;
    guint64 frames;

    gst_init(&argc, &argv);
    if (argc < 3 || !g_ascii_string_to_unsigned(argv[1], 10, 1, G_MAXINT, &frames, NULL))
        fail("usage: stopwatch FRAMES DESCRIPTION...");
    g_autoptr(GstElement) pipeline =
        gst_parse_launchv_full((const gchar **)argv + 2, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    if (!pipeline)
        fail(error->message);

    g_autofree Lap *laps = g_new0(Lap, frames);
    Race race = {.laps = laps, .frames = (gint)frames};
    watch(pipeline, "start", on_start, &race);
    watch(pipeline, "stop", on_stop, &race);
    gst_element_set_state(pipeline, GST_STATE_PAUSED);
    wait_for_frames(pipeline, &race);
    gst_element_set_state(pipeline, GST_STATE_NULL);

    if (race.stopped < race.frames)
        fail("frames were lost");
    for (const Lap *lap = laps; lap < laps + frames; lap++) {
        if (lap->corrupted)
            fail("a frame arrived corrupted");
        g_print("lap %" G_GUINT64_FORMAT " %" G_GSIZE_FORMAT "\n", (lap->stopped - lap->started) / GST_USECOND,
                lap->size);
    }
    print_peak_memory();
    return EXIT_SUCCESS;
}
