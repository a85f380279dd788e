/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* crisp266-share: shares the screen by a link that any browser opens. The link is all that goes to standard output. */
#include "share_options.h"

#include <glib-unix.h>
#include <gst/gst.h>

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

#define SINK "crisp266websink"

typedef struct {
    GMainLoop *loop;
    gboolean asks_portal;
    GError *error;
} Sharing;

/* GStreamer looks neither in a build folder nor in another prefix than its own. */
static void find_plugins_nearby(void)
{
    static const char *const places[] = {"../gst", INSTALLED_PLUGINS};
    g_autoptr(GstElementFactory) known = gst_element_factory_find(SINK);
    g_autofree gchar *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree gchar *folder = program ? g_path_get_dirname(program) : NULL;

    for (gsize i = 0; !known && folder && i < G_N_ELEMENTS(places); i++) {
        g_autofree gchar *place = g_canonicalize_filename(places[i], folder);

        gst_registry_scan_path(gst_registry_get(), place);
        known = gst_element_factory_find(SINK);
    }
}

static gboolean has_variable(const char *name)
{
    return g_getenv(name) && *g_getenv(name);
}

static gboolean uses_pipewire(const ShareOptions *options)
{
    return options->node || (!options->x11 && has_variable("WAYLAND_DISPLAY"));
}

/* A compositor sends frames only on change, and fewer if asked; one that cannot go that high keeps its own limit. */
static gchar *describe_capture(const ShareOptions *options, GError **error)
{
    if (uses_pipewire(options))
        return g_strdup_printf("crisp266castsrc name=capture ! video/x-raw,max-framerate=%d/1; video/x-raw",
                               options->frame_rate);
    if (has_variable("DISPLAY"))
        return g_strdup_printf("ximagesrc use-damage=false ! video/x-raw,framerate=%d/1 ! videoconvert",
                               options->frame_rate);
    g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "there is no screen to share: %s is set",
                options->x11 ? "no DISPLAY" : "neither WAYLAND_DISPLAY nor DISPLAY");
    return NULL;
}

static void choose_node(GstElement *pipeline, const char *node)
{
    g_autoptr(GstElement) capture = gst_bin_get_by_name(GST_BIN(pipeline), "capture");
    g_autoptr(GstElement) pipewire = gst_bin_get_by_name(GST_BIN(capture), "pipewire");

    g_object_set(capture, "portal", FALSE, NULL);
    if (pipewire)
        g_object_set(pipewire, "path", node, NULL);
}

static void on_viewer(G_GNUC_UNUSED GstElement *sink, guint id, const gchar *address, gpointer what)
{
    g_printerr("Viewer %u at %s has %s.\n", id, address, (const char *)what);
}

static GstElement *build_pipeline(const ShareOptions *options, GError **error)
{
    g_autofree gchar *capture = describe_capture(options, error);
    g_autofree gchar *description = capture ? g_strconcat(capture, " ! " SINK " name=sink sync=false", NULL) : NULL;
    g_autoptr(GstElement) pipeline =
        description ? gst_parse_launch_full(description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, error) : NULL;

    if (!pipeline)
        return NULL;
    gst_object_ref_sink(pipeline);
    if (options->node)
        choose_node(pipeline, options->node);

    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "sink");
    g_signal_connect(sink, "viewer-joined", G_CALLBACK(on_viewer), "joined");
    g_signal_connect(sink, "viewer-left", G_CALLBACK(on_viewer), "left");
    return share_options_apply(options, G_OBJECT(sink), error) ? g_steal_pointer(&pipeline) : NULL;
}

static void print_link(const Sharing *sharing, const char *url)
{
    g_printerr("Whoever has this link can watch, until you press Ctrl-C:\n");
    puts(url);
    fflush(stdout);
    if (sharing->asks_portal)
        g_printerr("Choose a screen or a window in the desktop's dialog.\n");
}

static void print_warning(GstMessage *message)
{
    g_autoptr(GError) warning = NULL;

    gst_message_parse_warning(message, &warning, NULL);
    g_printerr("warning: %s\n", warning->message);
}

static gboolean on_message(G_GNUC_UNUSED GstBus *bus, GstMessage *message, gpointer data)
{
    Sharing *sharing = data;
    GstMessageType type = GST_MESSAGE_TYPE(message);

    if (type == GST_MESSAGE_ELEMENT && gst_message_has_name(message, "crisp266-link"))
        print_link(sharing, gst_structure_get_string(gst_message_get_structure(message), "url"));
    else if (type == GST_MESSAGE_WARNING)
        print_warning(message);
    else if (type == GST_MESSAGE_ERROR && !sharing->error)
        gst_message_parse_error(message, &sharing->error, NULL);
    else if (type == GST_MESSAGE_EOS)
        g_printerr("The screen cast was stopped.\n");
    if (type == GST_MESSAGE_ERROR || type == GST_MESSAGE_EOS)
        g_main_loop_quit(sharing->loop);
    return G_SOURCE_CONTINUE;
}

/* The sink tells its viewers as it stops. The handler stays: timeout(1) and others send their signal twice. */
static gboolean on_signal(gpointer loop)
{
    g_main_loop_quit(loop);
    return G_SOURCE_CONTINUE;
}

/* The link of a pipeline that did not start would lead nowhere, so only the error is taken from its bus. */
static void explain_failure(GstBus *bus, GError **error)
{
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(bus, GST_MESSAGE_ERROR);

    if (message)
        gst_message_parse_error(message, error, NULL);
    else
        g_set_error_literal(error, GST_CORE_ERROR, GST_CORE_ERROR_STATE_CHANGE, "the capture did not start");
}

static gboolean share(const ShareOptions *options, GError **error)
{
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
    g_autoptr(GstElement) pipeline = build_pipeline(options, error);

    if (!pipeline)
        return FALSE;

    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
    Sharing sharing = {.loop = loop, .asks_portal = uses_pipewire(options) && !options->node};

    for (gsize i = 0; i < G_N_ELEMENTS(endings); i++)
        g_unix_signal_add(endings[i], on_signal, loop);
    if (gst_element_set_state(pipeline, GST_STATE_PLAYING) == GST_STATE_CHANGE_FAILURE) {
        explain_failure(bus, &sharing.error);
    } else {
        gst_bus_add_watch(bus, on_message, &sharing);
        g_main_loop_run(loop);
        gst_bus_remove_watch(bus);
    }
    gst_element_set_state(pipeline, GST_STATE_NULL);
    if (sharing.error)
        g_propagate_error(error, sharing.error);
    return sharing.error == NULL;
}

int main(int argc, char **argv)
{
    g_auto(ShareOptions) options = {0};
    g_autoptr(GError) error = NULL;

    setlocale(LC_CTYPE, "");
    if (share_options_parse(&options, &argc, &argv, &error)) {
        find_plugins_nearby();
        if (share(&options, &error))
            return EXIT_SUCCESS;
    }
    g_printerr("crisp266-share: %s\n", error->message);
    return EXIT_FAILURE;
}
