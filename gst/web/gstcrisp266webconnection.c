/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266webconnection.h"

#include "gstcrisp266websink.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

#define GST_TYPE_CRISP266_WEB_METER (gst_crisp266_web_meter_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266WebMeter, gst_crisp266_web_meter, GST, CRISP266_WEB_METER, GFilterInputStream)

/* The input side, which counts. */
struct _GstCrisp266WebMeter {
    GFilterInputStream parent;
    GstCrisp266WebConnection *connection; /* NULL once that is gone */
    gsize allowance;
};

struct _GstCrisp266WebConnection {
    GIOStream parent;
    GSocket *socket;
    GIOStream *stream; /* the socket's, or TLS on top of it */
    GstCrisp266WebMeter *meter;
    GSource *deadline;
    gchar *peer;
    gboolean is_cut;
};

static GPollableInputStream *metered(gpointer meter)
{
    return G_POLLABLE_INPUT_STREAM(G_FILTER_INPUT_STREAM(meter)->base_stream);
}

static gssize read_metered(GPollableInputStream *stream, void *buffer, gsize count, GError **error)
{
    GstCrisp266WebMeter *meter = GST_CRISP266_WEB_METER(stream);

    if (!meter->connection || meter->connection->is_cut)
        return 0;

    gssize size = g_pollable_input_stream_read_nonblocking(metered(meter), buffer, count, NULL, error);
    if (size > (gssize)meter->allowance) {
        gst_crisp266_web_connection_cut(meter->connection, "it sends too much");
        return 0;
    }
    meter->allowance -= (gsize)MAX(size, 0);
    return size;
}

static gboolean is_readable(GPollableInputStream *stream)
{
    return g_pollable_input_stream_is_readable(metered(stream));
}

static GSource *create_source(GPollableInputStream *stream, GCancellable *cancellable)
{
    g_autoptr(GSource) below = g_pollable_input_stream_create_source(metered(stream), NULL);

    return g_pollable_source_new_full(stream, below, cancellable);
}

static void init_pollable(GPollableInputStreamInterface *interface)
{
    interface->is_readable = is_readable;
    interface->create_source = create_source;
    interface->read_nonblocking = read_metered;
}

G_DEFINE_TYPE_WITH_CODE(GstCrisp266WebMeter, gst_crisp266_web_meter, G_TYPE_FILTER_INPUT_STREAM,
                        G_IMPLEMENT_INTERFACE(G_TYPE_POLLABLE_INPUT_STREAM, init_pollable))

static void gst_crisp266_web_meter_init(G_GNUC_UNUSED GstCrisp266WebMeter *self)
{
}

static void gst_crisp266_web_meter_class_init(G_GNUC_UNUSED GstCrisp266WebMeterClass *klass)
{
}

G_DEFINE_TYPE(GstCrisp266WebConnection, gst_crisp266_web_connection, G_TYPE_IO_STREAM)

static gchar *describe_peer(GSocket *socket)
{
    g_autoptr(GSocketAddress) address = g_socket_get_remote_address(socket, NULL);

    return address ? g_socket_connectable_to_string(G_SOCKET_CONNECTABLE(address)) : g_strdup("unknown");
}

GstCrisp266WebConnection *gst_crisp266_web_connection_new(GSocketConnection *socket, GTlsCertificate *certificate,
                                                          GError **error)
{
    GIOStream *plain = G_IO_STREAM(socket);
    GIOStream *stream = certificate ? g_tls_server_connection_new(plain, certificate, error) : g_object_ref(plain);

    if (!stream)
        return NULL;

    GstCrisp266WebConnection *self = g_object_new(GST_TYPE_CRISP266_WEB_CONNECTION, NULL);
    self->socket = g_socket_connection_get_socket(socket);
    self->stream = stream;
    self->peer = describe_peer(self->socket);
    self->meter = g_object_new(GST_TYPE_CRISP266_WEB_METER, "base-stream", g_io_stream_get_input_stream(stream),
                               "close-base-stream", FALSE, NULL);
    self->meter->connection = self;
    g_socket_set_option(self->socket, IPPROTO_TCP, TCP_NODELAY, TRUE, NULL);
    return self;
}

void gst_crisp266_web_connection_allow(GstCrisp266WebConnection *self, gsize bytes)
{
    self->meter->allowance = bytes;
}

static void clear_deadline(GstCrisp266WebConnection *self)
{
    if (self->deadline)
        g_source_destroy(self->deadline);
    g_clear_pointer(&self->deadline, g_source_unref);
}

void gst_crisp266_web_connection_cut(GstCrisp266WebConnection *self, const gchar *reason)
{
    if (self->is_cut)
        return;
    GST_DEBUG("ending the connection with %s: %s", self->peer, reason);
    self->is_cut = TRUE;
    clear_deadline(self);
    g_socket_shutdown(self->socket, TRUE, TRUE, NULL);
}

static gboolean meet_deadline(gpointer self)
{
    gst_crisp266_web_connection_cut(self, "its time is up");
    return G_SOURCE_REMOVE;
}

void gst_crisp266_web_connection_set_deadline(GstCrisp266WebConnection *self, guint milliseconds)
{
    clear_deadline(self);
    if (self->is_cut)
        return;
    self->deadline = g_timeout_source_new(milliseconds);
    g_source_set_callback(self->deadline, meet_deadline, self, NULL);
    g_source_attach(self->deadline, g_main_context_get_thread_default());
}

gboolean gst_crisp266_web_connection_is_cut(const GstCrisp266WebConnection *self)
{
    return self->is_cut;
}

const gchar *gst_crisp266_web_connection_peer(const GstCrisp266WebConnection *self)
{
    return self->peer;
}

static GInputStream *get_input_stream(GIOStream *stream)
{
    return G_INPUT_STREAM(GST_CRISP266_WEB_CONNECTION(stream)->meter);
}

static GOutputStream *get_output_stream(GIOStream *stream)
{
    return g_io_stream_get_output_stream(GST_CRISP266_WEB_CONNECTION(stream)->stream);
}

/* What has been written still arrives. TLS is not closed in its own way, which would wait for the peer to read. */
static gboolean close_now(GIOStream *stream, G_GNUC_UNUSED GCancellable *cancellable, G_GNUC_UNUSED GError **error)
{
    gst_crisp266_web_connection_cut(GST_CRISP266_WEB_CONNECTION(stream), "it is done");
    return TRUE;
}

/* The default would close on another thread. */
static void close_async(GIOStream *stream, G_GNUC_UNUSED int priority, GCancellable *cancellable,
                        GAsyncReadyCallback callback, gpointer data)
{
    g_autoptr(GTask) task = g_task_new(stream, cancellable, callback, data);

    g_task_return_boolean(task, close_now(stream, NULL, NULL));
}

static gboolean close_finish(G_GNUC_UNUSED GIOStream *stream, GAsyncResult *result, GError **error)
{
    return g_task_propagate_boolean(G_TASK(result), error);
}

static void finalize(GObject *object)
{
    GstCrisp266WebConnection *self = GST_CRISP266_WEB_CONNECTION(object);

    self->meter->connection = NULL;
    g_object_unref(self->meter);
    g_object_unref(self->stream);
    g_free(self->peer);
    G_OBJECT_CLASS(gst_crisp266_web_connection_parent_class)->finalize(object);
}

static void gst_crisp266_web_connection_init(G_GNUC_UNUSED GstCrisp266WebConnection *self)
{
}

static void gst_crisp266_web_connection_class_init(GstCrisp266WebConnectionClass *klass)
{
    GIOStreamClass *stream_class = G_IO_STREAM_CLASS(klass);

    G_OBJECT_CLASS(klass)->finalize = finalize;
    stream_class->get_input_stream = get_input_stream;
    stream_class->get_output_stream = get_output_stream;
    stream_class->close_fn = close_now;
    stream_class->close_async = close_async;
    stream_class->close_finish = close_finish;
}
