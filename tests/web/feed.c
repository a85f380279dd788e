/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Feeds crisp266websink as a live source would, for the tests and the benchmark in a browser. It prints the link,
 * and then answers each line on standard input with one line. The end of the input ends the stream.
 *
 * usage: crisp266-feed [PROPERTY=VALUE...]
 *
 *     play<tab>FILE<tab>CAPS   raw frames, over and over; or just one, and then silence
 *     get<tab>PROPERTY         */
#include <gst/video/video.h>
#include <stdio.h>

typedef struct {
    GstElement *source;
    GBytes *frames;
    GstVideoInfo info;
    GThread *thread;
    gint is_stopping;
} Player;

static void copy_row(guint8 *restrict to, const guint8 *restrict from, int bytes, guint8 mask)
{
    guint64 word;
    int x = 0;

    for (; x + (int)sizeof word <= bytes; x += sizeof word) {
        memcpy(&word, from + x, sizeof word);
        word ^= mask * G_GUINT64_CONSTANT(0x0101010101010101);
        memcpy(to + x, &word, sizeof word);
    }
    for (; x < bytes; x++)
        to[x] = from[x] ^ mask;
}

/* The encoder remembers screens, so a clip that merely came again would cost next to nothing. Later passes are
 * therefore inverted, upside down, or both. */
static void disguise(const GstVideoInfo *info, guint8 *to, const guint8 *from, gsize pass)
{
    for (guint plane = 0; plane < GST_VIDEO_INFO_N_PLANES(info); plane++) {
        int rows = GST_VIDEO_INFO_COMP_HEIGHT(info, plane), stride = info->stride[plane];

        for (int y = 0; y < rows; y++)
            copy_row(to + info->offset[plane] + y * stride,
                     from + info->offset[plane] + (pass & 2 ? rows - 1 - y : y) * stride, stride, pass & 1 ? 255 : 0);
    }
}

static void push_frame(const Player *player, gsize index, gsize pass)
{
    const guint8 *frames = g_bytes_get_data(player->frames, NULL);
    guint8 *samples = g_malloc(player->info.size);
    g_autoptr(GstBuffer) buffer = gst_buffer_new_wrapped(samples, player->info.size);
    GstFlowReturn flow;

    disguise(&player->info, samples, frames + index * player->info.size, pass);
    g_signal_emit_by_name(player->source, "push-buffer", buffer, &flow);
}

static gpointer play(gpointer data)
{
    Player *player = data;
    gsize length = g_bytes_get_size(player->frames) / player->info.size;
    gint64 start = g_get_monotonic_time();

    push_frame(player, 0, 0);
    for (gsize count = 1; length > 1 && !g_atomic_int_get(&player->is_stopping); count++) {
        gint64 interval = G_USEC_PER_SEC * player->info.fps_d / player->info.fps_n;
        gint64 wait = start + (gint64)count * interval - g_get_monotonic_time();

        if (wait < -interval)
            continue;
        g_usleep((gulong)MAX(wait, 0));
        push_frame(player, count % length, count / length);
    }
    return NULL;
}

static void stop_playing(Player *player)
{
    g_atomic_int_set(&player->is_stopping, TRUE);
    if (player->thread)
        g_thread_join(g_steal_pointer(&player->thread));
    g_clear_pointer(&player->frames, g_bytes_unref);
    player->is_stopping = FALSE;
}

static void start_playing(Player *player, const char *path, const char *description)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(path, FALSE, NULL);
    g_autoptr(GstCaps) caps = gst_caps_from_string(description);

    stop_playing(player);
    if (!file || !caps || !gst_video_info_from_caps(&player->info, caps) || player->info.fps_n == 0 ||
        g_mapped_file_get_length(file) < player->info.size)
        g_error("%s does not hold frames of %s", path, description);
    player->frames = g_mapped_file_get_bytes(file);
    g_object_set(player->source, "caps", caps, NULL);
    player->thread = g_thread_new("player", play, player);
    g_print("playing\n");
}

static void print_property(GstElement *sink, const char *name)
{
    g_auto(GValue) value = G_VALUE_INIT;

    g_object_get_property(G_OBJECT(sink), name, &value);
    g_autofree gchar *text = G_VALUE_HOLDS_STRING(&value) ? g_value_dup_string(&value) : gst_value_serialize(&value);
    g_print("%s\n", text);
}

static void obey(Player *player, GstElement *sink)
{
    char line[4096];

    while (fgets(line, sizeof line, stdin)) {
        g_auto(GStrv) words = g_strsplit(g_strchomp(line), "\t", 3);

        if (g_strv_length(words) == 3 && g_str_equal(words[0], "play"))
            start_playing(player, words[1], words[2]);
        else if (g_strv_length(words) == 2 && g_str_equal(words[0], "get"))
            print_property(sink, words[1]);
        else
            g_error("no such command: %s", line);
    }
    stop_playing(player);
}

int main(int argc, char **argv)
{
    g_autofree gchar *properties = g_strjoinv(" ", argv + 1);
    g_autofree gchar *description = g_strconcat("appsrc name=source is-live=true format=time do-timestamp=true ! "
                                                "crisp266websink name=sink async=false ",
                                                properties, NULL);
    g_autoptr(GError) error = NULL;

    gst_init(&argc, &argv);
    g_autoptr(GstElement) pipeline = gst_parse_launch(description, &error);
    if (error || gst_element_set_state(pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE)
        g_error("the sink does not start: %s", error ? error->message : description);

    g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "source");
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "sink");
    print_property(sink, "url");
    obey(&(Player){.source = source}, sink);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    return 0;
}
