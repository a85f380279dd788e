/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266webviewer.h"

#include "gstcrisp266webpacer.h"
#include "gstcrisp266websink.h"

#define NEVER GST_CRISP266_WEB_NEVER
#define FAREWELL_MS 1000
#define HEARTBEAT_INTERVAL G_USEC_PER_SEC
#define HEARTBEATS_IN_TIMEOUT 4
/* A source counts as silent after the first, and its last picture is then sharpened at the second. */
#define SILENCE (50 * G_TIME_SPAN_MILLISECOND)
#define REPEAT_INTERVAL (33 * G_TIME_SPAN_MILLISECOND)
/* What a viewer may send from one valid acknowledgement to the next. All that can be due at once must fit. */
#define ALLOWANCE ((gsize)GST_CRISP266_WEB_MAX_IN_FLIGHT * 2 * 16)

struct GstCrisp266WebViewer {
    GstCrisp266WebPeer peer;
    GstCrisp266WebCoder *coder;
    GstCrisp266WebPacer pacer;
    GSource *wake;
    guint timeout_ms;
    gint64 joined;

    /* Of the latest frame. */
    guint64 picture_number;
    gint64 started, captured;
    gboolean is_coding, is_repeat, is_settled, wants_exact;
    int min_frame_size;

    GstCrisp266WebViewerStats stats;
};

static gboolean is_open(GstCrisp266WebPeer peer)
{
    return !gst_crisp266_web_connection_is_cut(peer.connection) &&
           soup_websocket_connection_get_state(peer.websocket) == SOUP_WEBSOCKET_STATE_OPEN;
}

void gst_crisp266_web_send_away(GstCrisp266WebPeer peer, GstCrisp266WebFarewell reason)
{
    if (is_open(peer))
        soup_websocket_connection_close(peer.websocket, (gushort)reason, NULL);
    gst_crisp266_web_connection_set_deadline(peer.connection, FAREWELL_MS);
}

static void wake_up(GstCrisp266WebViewer *viewer)
{
    g_source_set_ready_time(viewer->wake, 0);
}

static void renew_limits(const GstCrisp266WebViewer *viewer)
{
    gst_crisp266_web_connection_allow(viewer->peer.connection, ALLOWANCE);
    gst_crisp266_web_connection_set_deadline(viewer->peer.connection, viewer->timeout_ms);
}

static gboolean take_ack(GstCrisp266WebPacer *pacer, GBytes *message)
{
    gsize size;
    const guint8 *data = g_bytes_get_data(message, &size);
    guint32 id;

    if (size != GST_CRISP266_WEB_ACK_BYTES)
        return FALSE;
    memcpy(&id, data + 1, sizeof id);
    if (data[0] == GST_CRISP266_WEB_RECEIVED)
        return gst_crisp266_web_pacer_received(pacer, GUINT32_FROM_LE(id), g_get_monotonic_time());
    return data[0] == GST_CRISP266_WEB_SHOWN &&
           gst_crisp266_web_pacer_shown(pacer, GUINT32_FROM_LE(id), g_get_monotonic_time());
}

static void take_message(GstCrisp266WebViewer *viewer, gint type, GBytes *message)
{
    if (type == SOUP_WEBSOCKET_DATA_BINARY && take_ack(&viewer->pacer, message))
        renew_limits(viewer);
    else
        gst_crisp266_web_connection_cut(viewer->peer.connection, "it sends nonsense");
    viewer->stats.delay = (GstClockTime)viewer->pacer.delay * GST_USECOND;
    viewer->stats.round_trip = (GstClockTime)viewer->pacer.round_trip * GST_USECOND;
    wake_up(viewer);
}

GstCrisp266WebViewer *gst_crisp266_web_viewer_new(GstCrisp266WebPeer peer, guint id,
                                                  const GstCrisp266WebSettings *settings, GSource *wake)
{
    GstCrisp266WebViewer *viewer = g_new(GstCrisp266WebViewer, 1);
    Crisp266StreamSettings stream = gst_crisp266_web_stream_settings(settings);

    *viewer = (GstCrisp266WebViewer){
        .peer = {g_object_ref(peer.connection), g_object_ref(peer.websocket)},
        .coder = gst_crisp266_web_coder_new(&stream, (int)settings->encoder.threads, wake),
        .wake = wake,
        .timeout_ms = settings->timeout,
        .joined = g_get_monotonic_time(),
        .stats.id = id,
    };
    g_strlcpy(viewer->stats.address, gst_crisp266_web_connection_peer(peer.connection), sizeof viewer->stats.address);
    gst_crisp266_web_pacer_init(&viewer->pacer);
    g_signal_connect_swapped(peer.websocket, "message", G_CALLBACK(take_message), viewer);
    g_signal_connect_swapped(peer.websocket, "closed", G_CALLBACK(wake_up), viewer);
    renew_limits(viewer);
    wake_up(viewer);
    return viewer;
}

GstCrisp266WebCoder *gst_crisp266_web_viewer_free(GstCrisp266WebViewer *viewer)
{
    GstCrisp266WebCoder *coder = viewer->coder;

    g_signal_handlers_disconnect_by_data(viewer->peer.websocket, viewer);
    gst_crisp266_web_send_away(viewer->peer, GST_CRISP266_WEB_ENDED);
    g_object_unref(viewer->peer.websocket);
    g_object_unref(viewer->peer.connection);
    g_free(viewer);
    return coder;
}

static void send_message(GstCrisp266WebViewer *viewer, const guint8 *data, gsize size, guint16 flags)
{
    GstCrisp266WebFlight flight = {
        .id = g_random_int(), .size = size, .captured = viewer->captured, .sent = g_get_monotonic_time()};
    GstCrisp266WebHeader header = {
        .id = GUINT32_TO_LE(flight.id),
        .flags = GUINT16_TO_LE(flags | (viewer->stats.exact ? GST_CRISP266_WEB_FLAG_EXACT : 0)),
        .delay_ms = GUINT16_TO_LE(MIN((viewer->pacer.delay + 999) / 1000, G_MAXUINT16)),
        .captured = GINT64_TO_LE(size > 0 ? g_get_real_time() - (flight.sent - flight.captured) : 0),
    };
    g_autoptr(GByteArray) message = g_byte_array_sized_new((guint)(sizeof header + size));

    g_byte_array_append(message, (const guint8 *)&header, sizeof header);
    g_byte_array_append(message, data, (guint)size);
    gst_crisp266_web_pacer_sent(&viewer->pacer, flight);
    if (is_open(viewer->peer))
        soup_websocket_connection_send_binary(viewer->peer.websocket, message->data, message->len);
}

static gint64 next_heartbeat_time(const GstCrisp266WebViewer *viewer)
{
    gint64 longest = viewer->timeout_ms * G_TIME_SPAN_MILLISECOND / HEARTBEATS_IN_TIMEOUT;

    return gst_crisp266_web_pacer_heartbeat_time(&viewer->pacer, MIN(HEARTBEAT_INTERVAL, longest));
}

static void finish_frame(GstCrisp266WebViewer *viewer, const GstCrisp266WebResult *result, GError **error)
{
    const Crisp266Packet *packet = result->packet;

    viewer->is_coding = FALSE;
    if (!packet) {
        g_propagate_error(error, g_error_copy(result->error));
        gst_crisp266_web_send_away(viewer->peer, GST_CRISP266_WEB_FAILED);
        return;
    }
    GST_LOG("viewer %u: %" G_GSIZE_FORMAT " bytes at qp %d for %u kbit/s; delay %" G_GINT64_FORMAT " us",
            viewer->stats.id, packet->size, packet->qp, viewer->stats.bitrate, viewer->pacer.delay);
    viewer->is_settled = packet->settled;
    viewer->min_frame_size = result->min_frame_size;
    viewer->stats.exact = packet->settled && viewer->wants_exact;
    viewer->stats.frames++;
    viewer->stats.bytes += packet->size;
    send_message(viewer, packet->data, packet->size,
                 packet->type == CRISP266_FRAME_IDR ? GST_CRISP266_WEB_FLAG_KEYFRAME : 0);
}

static gint64 next_frame_time(const GstCrisp266WebViewer *viewer, const GstCrisp266WebPicture *newest, gint64 now)
{
    gint64 gap = gst_crisp266_web_pacer_gap(&viewer->pacer, viewer->min_frame_size, now);

    if (viewer->is_coding || !newest || gap == NEVER)
        return NEVER;
    if (newest->number != viewer->picture_number)
        return viewer->started + gap;
    return viewer->is_settled ? NEVER : viewer->started + MAX(gap, viewer->is_repeat ? REPEAT_INTERVAL : SILENCE);
}

static void start_frame(GstCrisp266WebViewer *viewer, GstCrisp266WebPicture *newest,
                        const GstCrisp266WebSettings *settings, gint64 now)
{
    Crisp266FrameSettings frame = gst_crisp266_enc_frame_settings(&settings->encoder);
    GstCrisp266WebBudget budget =
        gst_crisp266_web_pacer_budget(&viewer->pacer, (GstCrisp266WebBudget){frame.bitrate, frame.buffer_ms});

    frame.bitrate = budget.bitrate;
    frame.buffer_ms = budget.buffer_ms;
    frame.timestamp = now * (gint64)GST_USECOND;
    viewer->is_coding = TRUE;
    viewer->is_repeat = newest->number == viewer->picture_number;
    viewer->wants_exact = gst_crisp266_web_settings_end_exact(settings);
    viewer->picture_number = newest->number;
    viewer->started = now;
    /* What a silent source sent last is still what its screen shows. */
    viewer->captured = viewer->is_repeat ? now : MAX(newest->captured, viewer->joined);
    viewer->stats.bitrate = (guint)budget.bitrate;
    gst_crisp266_web_coder_start(viewer->coder, (GstCrisp266WebOrder){viewer->is_repeat ? NULL : newest, frame});
}

gint64 gst_crisp266_web_viewer_step(GstCrisp266WebViewer *viewer, GstCrisp266WebPicture *newest,
                                    const GstCrisp266WebSettings *settings, GError **error)
{
    const GstCrisp266WebResult *result = gst_crisp266_web_coder_take_result(viewer->coder);
    gint64 now = g_get_monotonic_time();

    if (next_heartbeat_time(viewer) <= now)
        send_message(viewer, NULL, 0, 0);
    if (result)
        finish_frame(viewer, result, error);
    if (is_open(viewer->peer) && next_frame_time(viewer, newest, now) <= now)
        start_frame(viewer, newest, settings, now);
    return MIN(next_frame_time(viewer, newest, now), next_heartbeat_time(viewer));
}

gboolean gst_crisp266_web_viewer_has_left(const GstCrisp266WebViewer *viewer)
{
    return !is_open(viewer->peer);
}

const GstCrisp266WebViewerStats *gst_crisp266_web_viewer_stats(const GstCrisp266WebViewer *viewer)
{
    return &viewer->stats;
}
