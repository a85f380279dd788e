/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266webserver.h"

#include "gstcrisp266webfiles.h"
#include "gstcrisp266weblink.h"
#include "gstcrisp266websink.h"

/* Connections that are not viewers. One more ends the oldest, so that idle ones cannot lock anybody out. */
#define MAX_STRANGERS 64
/* Browsers send the cookies of every other server on this host. */
#define MAX_REQUEST_BYTES 32768
#define TIMEOUTS_FOR_A_DOWNLOAD 4
/* How long stopping waits for viewers to hear of it, and then for libsoup to let go. */
#define FAREWELL_MS 1000
#define CLEARING_MS 2000

/* Lives as long as its connection. */
typedef struct {
    GstCrisp266WebServer *server;
    GstCrisp266WebPeer peer; /* only the WebSocket is owned, from the upgrade until it closes */
    GSocketAddress *address; /* libsoup hands this very object back with each request */
    gboolean is_viewer;
} Guest;

struct GstCrisp266WebServer {
    GMainContext *context;
    GThread *thread;
    gint is_stopping;
    GstCrisp266WebRoom *room;
    GSocketService *listener;
    SoupServer *soup;
    GTlsCertificate *certificate;
    gchar *token;
    guint timeout_ms;
    guint16 port;
    GQueue guests; /* oldest first */
};

static Guest *guest_of(const GstCrisp266WebServer *server, SoupServerMessage *message)
{
    for (GList *link = server->guests.head; link; link = link->next)
        if (((Guest *)link->data)->address == soup_server_message_get_remote_address(message))
            return link->data;
    return NULL;
}

static void take_token(Guest *guest, G_GNUC_UNUSED gint type, GBytes *token)
{
    g_signal_handlers_disconnect_by_func(guest->peer.websocket, take_token, guest);
    if (gst_crisp266_web_token_matches(guest->server->token, token)) {
        guest->is_viewer = gst_crisp266_web_room_admit(guest->server->room, guest->peer);
    } else {
        GST_INFO("%s has a wrong token", gst_crisp266_web_connection_peer(guest->peer.connection));
        gst_crisp266_web_send_away(guest->peer, GST_CRISP266_WEB_WRONG_TOKEN);
    }
}

/* This may free the guest. */
static void release_websocket(Guest *guest)
{
    g_signal_handlers_disconnect_by_data(guest->peer.websocket, guest);
    g_object_unref(g_steal_pointer(&guest->peer.websocket));
}

static void take_websocket(G_GNUC_UNUSED SoupServer *soup, SoupServerMessage *message, G_GNUC_UNUSED const char *path,
                           SoupWebsocketConnection *websocket, gpointer server)
{
    Guest *guest = guest_of(server, message);

    guest->peer.websocket = g_object_ref(websocket);
    soup_websocket_connection_set_max_incoming_payload_size(websocket, GST_CRISP266_WEB_MAX_TOKEN_BYTES + 1);
    g_signal_connect_swapped(websocket, "message", G_CALLBACK(take_token), guest);
    g_signal_connect_swapped(websocket, "closed", G_CALLBACK(release_websocket), guest);
}

static guint refusal_of(SoupServerMessage *message, gboolean is_for_stream)
{
    SoupMessageHeaders *headers = soup_server_message_get_request_headers(message);
    const char *method = soup_server_message_get_method(message);

    if (method != SOUP_METHOD_GET && method != SOUP_METHOD_HEAD)
        return SOUP_STATUS_METHOD_NOT_ALLOWED;
    if (is_for_stream && !gst_crisp266_web_origin_is_ours(soup_message_headers_get_list(headers, "Origin"),
                                                          soup_message_headers_get_one(headers, "Host")))
        return SOUP_STATUS_FORBIDDEN;
    return SOUP_STATUS_NONE;
}

static void screen_request(G_GNUC_UNUSED SoupServer *soup, SoupServerMessage *message, const char *path,
                           G_GNUC_UNUSED GHashTable *query, gpointer data)
{
    const GstCrisp266WebServer *server = data;
    gboolean is_for_stream = g_str_has_prefix(path, GST_CRISP266_WEB_STREAM_PATH);
    guint refusal = refusal_of(message, is_for_stream);

    /* Ranges could multiply a file in memory. */
    soup_message_headers_remove(soup_server_message_get_request_headers(message), "Range");
    if (refusal != SOUP_STATUS_NONE)
        soup_server_message_set_status(message, refusal, NULL);
    else if (!is_for_stream)
        gst_crisp266_web_connection_set_deadline(guest_of(server, message)->peer.connection,
                                                 TIMEOUTS_FOR_A_DOWNLOAD * server->timeout_ms);
    /* One request for each connection, so that the limits of the one are those of the other. */
    soup_message_headers_replace(soup_server_message_get_response_headers(message), "Connection", "close");
}

static void make_room_for_stranger(const GstCrisp266WebServer *server)
{
    guint count = 0;

    for (GList *link = server->guests.tail; link; link = link->prev) {
        const Guest *guest = link->data;

        if (!guest->is_viewer && !gst_crisp266_web_connection_is_cut(guest->peer.connection) &&
            ++count >= MAX_STRANGERS)
            gst_crisp266_web_connection_cut(guest->peer.connection, "there are too many");
    }
}

static void forget_guest(gpointer data, G_GNUC_UNUSED GObject *connection)
{
    Guest *guest = data;

    g_queue_remove(&guest->server->guests, guest);
    g_object_unref(guest->address);
    g_free(guest);
}

static gboolean accept_connection(GstCrisp266WebServer *server, GSocketConnection *socket)
{
    g_autoptr(GSocketAddress) local = g_socket_connection_get_local_address(socket, NULL);
    g_autoptr(GSocketAddress) remote = g_socket_connection_get_remote_address(socket, NULL);
    g_autoptr(GstCrisp266WebConnection) connection =
        local && remote ? gst_crisp266_web_connection_new(socket, server->certificate, NULL) : NULL;

    if (!connection)
        return TRUE;
    make_room_for_stranger(server);

    Guest *guest = g_new(Guest, 1);
    *guest = (Guest){.server = server, .peer.connection = connection, .address = g_object_ref(remote)};
    g_queue_push_tail(&server->guests, guest);
    g_object_weak_ref(G_OBJECT(connection), forget_guest, guest);
    gst_crisp266_web_connection_allow(connection, MAX_REQUEST_BYTES);
    gst_crisp266_web_connection_set_deadline(connection, server->timeout_ms);
    soup_server_accept_iostream(server->soup, G_IO_STREAM(connection), local, remote, NULL);
    return TRUE;
}

static gboolean raise_flag(gpointer flag)
{
    *(gboolean *)flag = TRUE;
    return G_SOURCE_REMOVE;
}

static void wait_for_guests(GstCrisp266WebServer *server, guint milliseconds)
{
    g_autoptr(GSource) timer = g_timeout_source_new(milliseconds);
    gboolean is_late = FALSE;

    g_source_set_callback(timer, raise_flag, &is_late, NULL);
    g_source_attach(timer, server->context);
    while (!is_late && (server->guests.length > 0 || g_main_context_pending(server->context)))
        g_main_context_iteration(server->context, TRUE);
    g_source_destroy(timer);
}

static void cut_guests(const GstCrisp266WebServer *server, gboolean spares_websockets)
{
    for (GList *link = server->guests.head; link; link = link->next) {
        const Guest *guest = link->data;

        if (!spares_websockets || !guest->peer.websocket)
            gst_crisp266_web_connection_cut(guest->peer.connection, "the sink stops");
    }
}

static void close_down(GstCrisp266WebServer *server)
{
    g_signal_handlers_disconnect_by_data(server->listener, server);
    g_socket_service_stop(server->listener);
    gst_crisp266_web_room_close(server->room);
    cut_guests(server, TRUE);
    wait_for_guests(server, FAREWELL_MS);
    g_socket_listener_close(G_SOCKET_LISTENER(server->listener));
    cut_guests(server, FALSE);
    wait_for_guests(server, CLEARING_MS);
    for (Guest *guest; (guest = g_queue_peek_head(&server->guests));) {
        GST_WARNING("libsoup holds on to %s", gst_crisp266_web_connection_peer(guest->peer.connection));
        g_object_weak_unref(G_OBJECT(guest->peer.connection), forget_guest, guest);
        if (guest->peer.websocket)
            release_websocket(guest);
        forget_guest(guest, NULL);
    }
    g_clear_object(&server->soup);
    g_clear_object(&server->listener);
}

static gpointer run(gpointer data)
{
    GstCrisp266WebServer *server = data;

    g_main_context_push_thread_default(server->context);
    while (!g_atomic_int_get(&server->is_stopping))
        g_main_context_iteration(server->context, TRUE);
    close_down(server);
    g_main_context_pop_thread_default(server->context);
    return NULL;
}

static SoupServer *new_soup_server(GstCrisp266WebServer *server)
{
    SoupServer *soup = soup_server_new(NULL, NULL);

    /* The stream is compressed already, and inflating a stranger's message would escape the limits. */
    soup_server_remove_websocket_extension(soup, SOUP_TYPE_WEBSOCKET_EXTENSION_DEFLATE);
    gst_crisp266_web_serve_files(soup);
    soup_server_add_websocket_handler(soup, GST_CRISP266_WEB_STREAM_PATH, NULL, NULL, take_websocket, server, NULL);
    soup_server_add_early_handler(soup, NULL, screen_request, server, NULL);
    soup_server_add_early_handler(soup, GST_CRISP266_WEB_STREAM_PATH, screen_request, server, NULL);
    return soup;
}

static gboolean listen_on(GstCrisp266WebServer *server, GInetAddress *address, guint16 port, GError **error)
{
    g_autoptr(GSocketAddress) wanted = g_inet_socket_address_new(address, port);
    g_autoptr(GSocketAddress) bound = NULL;

    server->listener = g_socket_service_new();
    g_signal_connect_swapped(server->listener, "incoming", G_CALLBACK(accept_connection), server);
    g_socket_listener_set_backlog(G_SOCKET_LISTENER(server->listener), 2 * MAX_STRANGERS);
    if (!g_socket_listener_add_address(G_SOCKET_LISTENER(server->listener), wanted, G_SOCKET_TYPE_STREAM,
                                       G_SOCKET_PROTOCOL_TCP, NULL, &bound, error))
        return FALSE;
    server->port = g_inet_socket_address_get_port(G_INET_SOCKET_ADDRESS(bound));
    return TRUE;
}

GstCrisp266WebServer *gst_crisp266_web_server_start(GstElement *element, const GstCrisp266WebServerConfig *config,
                                                    GError **error)
{
    GstCrisp266WebServer *server = g_new0(GstCrisp266WebServer, 1);

    server->context = g_main_context_new();
    server->room = gst_crisp266_web_room_new(element, server->context, &config->settings);
    server->token = g_strdup(config->token);
    server->timeout_ms = config->settings.timeout;
    g_set_object(&server->certificate, config->certificate);

    g_main_context_push_thread_default(server->context);
    server->soup = new_soup_server(server);
    gboolean listens = listen_on(server, config->address, (guint16)config->settings.port, error);
    g_main_context_pop_thread_default(server->context);

    server->thread = g_thread_new("crisp266-web", run, server);
    if (!listens)
        g_clear_pointer(&server, gst_crisp266_web_server_stop);
    return server;
}

void gst_crisp266_web_server_stop(GstCrisp266WebServer *server)
{
    g_atomic_int_set(&server->is_stopping, TRUE);
    g_main_context_wakeup(server->context);
    g_thread_join(server->thread);
    gst_crisp266_web_room_free(server->room);
    g_main_context_unref(server->context);
    g_clear_object(&server->certificate);
    g_free(server->token);
    g_free(server);
}

guint16 gst_crisp266_web_server_port(const GstCrisp266WebServer *server)
{
    return server->port;
}

GstCrisp266WebRoom *gst_crisp266_web_server_room(const GstCrisp266WebServer *server)
{
    return server->room;
}
