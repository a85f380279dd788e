/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

#include "../support/quark_leak.h"

#define TIMEOUT_SECONDS 120

GST_PLUGIN_STATIC_DECLARE(crisp266web);

TCase *add_case(Suite *suite)
{
    TCase *all = tcase_create("all");

    GST_PLUGIN_STATIC_REGISTER(crisp266web);
    tcase_set_timeout(all, TIMEOUT_SECONDS);
    suite_add_tcase(suite, all);
    return all;
}

void run_for(guint milliseconds)
{
    gint64 end = g_get_monotonic_time() + milliseconds * G_TIME_SPAN_MILLISECOND;

    while (g_get_monotonic_time() < end)
        if (!g_main_context_iteration(NULL, FALSE))
            g_usleep(1000);
}

Sink *sink_new(const char *properties)
{
    g_autofree gchar *description =
        g_strconcat("crisp266websink sync=false async=false threads=1 timeout=600000 ", properties, NULL);
    Sink *sink = g_new0(Sink, 1);

    sink->element = gst_object_ref_sink(gst_parse_launch(description, NULL));
    sink->bus = gst_bus_new();
    gst_element_set_bus(sink->element, sink->bus);
    return sink;
}

Sink *sink_start(Sink *sink)
{
    g_autofree gchar *url = NULL;

    sink->harness = gst_harness_new_with_element(sink->element, "sink", NULL);
    gst_harness_play(sink->harness);
    g_object_get(sink->element, "url", &url, NULL);
    sink->url = g_uri_parse(url, G_URI_FLAGS_NONE, NULL);
    ck_assert_str_eq(g_uri_get_host(sink->url), "127.0.0.1");
    return sink;
}

void sink_free(Sink *sink)
{
    g_clear_pointer(&sink->harness, gst_harness_teardown);
    gst_element_set_state(sink->element, GST_STATE_NULL);
    gst_bus_set_flushing(sink->bus, TRUE);
    gst_object_unref(sink->element);
    gst_object_unref(sink->bus);
    g_clear_pointer(&sink->url, g_uri_unref);
    g_free(sink);
}

static guint32 colour_at(int x, int y, guint32 seed)
{
    guint32 hash = ((guint32)x * 73856093u ^ (guint32)y * 19349663u ^ seed * 83492791u) * 2654435761u;

    return (hash >> 29 ? 0x8000 + (guint32)(x & 255) * 0x010001 : hash >> 5) & 0xffffff;
}

GstBuffer *make_picture(int width, int height, guint32 seed)
{
    guint32 *pixels = g_new(guint32, width * height);

    for (int i = 0; i < width * height; i++)
        pixels[i] = GUINT32_TO_LE(colour_at(i % width, i / width, seed));
    return gst_buffer_new_wrapped(pixels, sizeof *pixels * (gsize)(width * height));
}

void sink_set_size(Sink *sink, int width, int height)
{
    gst_harness_set_src_caps(sink->harness, gst_caps_new_simple("video/x-raw", "format", G_TYPE_STRING, "BGRx", "width",
                                                                G_TYPE_INT, width, "height", G_TYPE_INT, height,
                                                                "framerate", GST_TYPE_FRACTION, 0, 1, NULL));
}

void sink_show(Sink *sink, int width, int height, guint32 seed)
{
    sink_set_size(sink, width, height);
    ck_assert_int_eq(gst_harness_push(sink->harness, make_picture(width, height, seed)), GST_FLOW_OK);
}

GstStructure *sink_stats(const Sink *sink)
{
    GstStructure *stats;

    g_object_get(sink->element, "stats", &stats, NULL);
    return stats;
}

guint sink_viewer_count(const Sink *sink)
{
    g_autoptr(GstStructure) stats = sink_stats(sink);

    return gst_value_array_get_size(gst_structure_get_value(stats, "viewers"));
}

gchar *sink_pop_complaint(const Sink *sink, GstMessageType type)
{
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(sink->bus, type);
    g_autoptr(GError) error = NULL;

    if (!message)
        return NULL;
    (type == GST_MESSAGE_ERROR ? gst_message_parse_error : gst_message_parse_warning)(message, &error, NULL);
    return g_strdup(error->message);
}

void viewer_catch_up(Viewer *viewer)
{
    for (guint i = 0; i < 2 * viewer->owed->len; i++) {
        guint8 ack[GST_CRISP266_WEB_ACK_BYTES] = {i % 2 ? GST_CRISP266_WEB_SHOWN : GST_CRISP266_WEB_RECEIVED};

        memcpy(ack + 1, &g_array_index(viewer->owed, guint32, i / 2), sizeof(guint32));
        if (soup_websocket_connection_get_state(viewer->websocket) == SOUP_WEBSOCKET_STATE_OPEN)
            soup_websocket_connection_send_binary(viewer->websocket, ack, sizeof ack);
    }
    g_array_set_size(viewer->owed, 0);
    viewer->withholds = FALSE;
}

static void decode(Viewer *viewer, const guint8 *data, gsize size)
{
    Crisp266Picture *none;

    g_clear_pointer(&viewer->picture, crisp266_picture_unref);
    crisp266_decoder_send(viewer->decoder, data, size, CRISP266_INPUT_ACCESS_UNIT, 0);
    ck_assert_int_eq(crisp266_decoder_receive(viewer->decoder, &viewer->picture, NULL), CRISP266_DECODER_PICTURE);
    ck_assert_int_eq(crisp266_decoder_receive(viewer->decoder, &none, NULL), CRISP266_DECODER_AGAIN);
    ck_assert(!viewer->picture->damage);
    viewer->frames++;
    viewer->bytes += size;
}

static void take_message(Viewer *viewer, G_GNUC_UNUSED gint type, GBytes *message)
{
    gsize size;
    const guint8 *data = g_bytes_get_data(message, &size);
    GstCrisp266WebHeader header;

    ck_assert(size >= sizeof header);
    memcpy(&header, data, sizeof header);
    if (size > sizeof header)
        decode(viewer, data + sizeof header, size - sizeof header);
    else
        viewer->heartbeats++;
    viewer->is_exact = (GUINT16_FROM_LE(header.flags) & GST_CRISP266_WEB_FLAG_EXACT) != 0;
    g_array_append_val(viewer->owed, header.id);
    if (!viewer->withholds)
        viewer_catch_up(viewer);
}

static void note_closing(Viewer *viewer)
{
    viewer->is_closed = TRUE;
}

static void take_answer(GObject *session, GAsyncResult *result, gpointer data)
{
    Viewer *viewer = data;

    viewer->has_answer = TRUE;
    viewer->websocket = soup_session_websocket_connect_finish(SOUP_SESSION(session), result, NULL);
    if (!viewer->websocket)
        return;
    soup_websocket_connection_set_max_incoming_payload_size(viewer->websocket, 0);
    g_signal_connect_swapped(viewer->websocket, "message", G_CALLBACK(take_message), viewer);
    g_signal_connect_swapped(viewer->websocket, "closed", G_CALLBACK(note_closing), viewer);
}

/* No authority has signed the test's certificate. */
static gboolean is_test_certificate(G_GNUC_UNUSED SoupMessage *message, GTlsCertificate *certificate)
{
    g_autoptr(GTlsCertificate) ours = g_tls_certificate_new_from_file(TEST_CERTIFICATE, NULL);

    return g_tls_certificate_is_same(certificate, ours);
}

Viewer *viewer_knock(const Sink *sink, const char *origin)
{
    g_autoptr(GUri) url = g_uri_parse_relative(sink->url, GST_CRISP266_WEB_STREAM_PATH, G_URI_FLAGS_NONE, NULL);
    g_autoptr(SoupMessage) request = soup_message_new_from_uri(SOUP_METHOD_GET, url);
    g_autoptr(GProxyResolver) direct = g_simple_proxy_resolver_new(NULL, NULL);
    Viewer *viewer = g_new0(Viewer, 1);

    viewer->session = soup_session_new_with_options("proxy-resolver", direct, NULL);
    viewer->owed = g_array_new(FALSE, FALSE, sizeof(guint32));
    viewer->decoder = crisp266_decoder_new(&(Crisp266DecoderSettings){.threads = 1, .live = true});
    g_signal_connect(request, "accept-certificate", G_CALLBACK(is_test_certificate), NULL);
    soup_session_websocket_connect_async(viewer->session, request, origin, NULL, G_PRIORITY_DEFAULT, NULL, take_answer,
                                         viewer);
    while (!viewer->has_answer)
        g_main_context_iteration(NULL, TRUE);
    return viewer;
}

Viewer *viewer_join(const Sink *sink)
{
    Viewer *viewer = viewer_knock(sink, NULL);

    ck_assert(viewer->websocket);
    soup_websocket_connection_send_text(viewer->websocket, g_uri_get_fragment(sink->url));
    return viewer;
}

void viewer_free(Viewer *viewer)
{
    if (viewer->websocket) {
        if (soup_websocket_connection_get_state(viewer->websocket) == SOUP_WEBSOCKET_STATE_OPEN)
            soup_websocket_connection_close(viewer->websocket, SOUP_WEBSOCKET_CLOSE_NORMAL, NULL);
        WAIT_UNTIL(viewer->is_closed);
        g_object_unref(viewer->websocket);
    }
    g_object_unref(viewer->session);
    run_for(1);
    crisp266_picture_unref(viewer->picture);
    crisp266_decoder_free(viewer->decoder);
    g_array_unref(viewer->owed);
    g_free(viewer);
}

gboolean viewer_sees(const Viewer *viewer, GstVideoRectangle area, guint32 seed)
{
    const Crisp266Image *image = viewer->picture ? &viewer->picture->image : NULL;
    static const int shifts[3] = {8, 0, 16}; /* of G, B and R */

    if (!image || image->width != area.w || image->height != area.h)
        return FALSE;
    for (int plane = 0; plane < 3; plane++)
        for (int y = 0; y < area.h; y++)
            for (int x = 0; x < area.w; x++)
                if (image->planes[plane][y * image->strides[plane] + x] !=
                    (guint8)(colour_at(area.x + x, area.y + y, seed) >> shifts[plane]))
                    return FALSE;
    return TRUE;
}

int viewer_farewell(Viewer *viewer)
{
    WAIT_UNTIL(viewer->is_closed);
    return soup_websocket_connection_get_close_code(viewer->websocket);
}
