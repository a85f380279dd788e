/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266rtptcpsrc
 *
 * Listens for RTP over TCP (RFC 4571), from one sender after another. tcpserversrc ends with its first connection.
 *
 * |[
 * gst-launch-1.0 crisp266rtptcpsrc port=5004 ! application/x-rtp,media=video,clock-rate=90000,encoding-name=H266 \
 *     ! crisp266depay ! crisp266dec ! videoconvert ! autovideosink
 * ]|
 */
#include "gstcrisp266utils.h"

#include <gio/gio.h>
#include <gst/base/gstpushsrc.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define DEFAULT_HOST "127.0.0.1"
#define DEFAULT_PORT 5004
#define LENGTH_SIZE 2
/* A sender that has lost power never says goodbye. After this long a silence, one that waits takes its place. */
#define SILENCE_BEFORE_HANDOVER (2 * G_TIME_SPAN_SECOND)

enum {
    PROP_HOST = 1,
    PROP_PORT,
};

#define GST_TYPE_CRISP266_RTP_TCP_SRC (gst_crisp266_rtp_tcp_src_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266RtpTcpSrc, gst_crisp266_rtp_tcp_src, GST, CRISP266_RTP_TCP_SRC, GstPushSrc)

struct _GstCrisp266RtpTcpSrc {
    GstPushSrc parent;

    /* Under the object lock. */
    gchar *host;
    gint port;

    GCancellable *unlocked;
    GSocket *listener, *sender;
    guint8 *packet; /* the one at hand, with its length */
    gsize received;
};

G_DEFINE_TYPE(GstCrisp266RtpTcpSrc, gst_crisp266_rtp_tcp_src, GST_TYPE_PUSH_SRC)
GST_ELEMENT_REGISTER_DEFINE(crisp266rtptcpsrc, "crisp266rtptcpsrc", GST_RANK_NONE, GST_TYPE_CRISP266_RTP_TCP_SRC)

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("application/x-rtp"));

static gsize missing_bytes(const GstCrisp266RtpTcpSrc *self)
{
    return LENGTH_SIZE + (self->received < LENGTH_SIZE ? 0 : GST_READ_UINT16_BE(self->packet)) - self->received;
}

static void drop_sender(GstCrisp266RtpTcpSrc *self, const char *cause)
{
    GST_INFO_OBJECT(self, "the sender is gone (%s); dropping %" G_GSIZE_FORMAT " bytes of a packet", cause,
                    self->received);
    g_clear_object(&self->sender);
    self->received = 0;
}

static void receive(GstCrisp266RtpTcpSrc *self)
{
    g_autoptr(GError) error = NULL;

    if (!g_socket_condition_timed_wait(self->sender, G_IO_IN, SILENCE_BEFORE_HANDOVER, self->unlocked, NULL)) {
        if (!g_cancellable_is_cancelled(self->unlocked) && g_socket_condition_check(self->listener, G_IO_IN))
            drop_sender(self, "it is silent, and another waits");
        return;
    }

    gssize size =
        g_socket_receive(self->sender, (gchar *)self->packet + self->received, missing_bytes(self), NULL, &error);
    if (size > 0)
        self->received += (gsize)size;
    else
        drop_sender(self, error ? error->message : "it has closed the connection");
}

static gboolean accept_sender(GstCrisp266RtpTcpSrc *self)
{
    g_autoptr(GError) error = NULL;

    self->sender = g_socket_accept(self->listener, self->unlocked, &error);
    if (self->sender)
        GST_INFO_OBJECT(self, "a sender has connected");
    if (self->sender || g_cancellable_is_cancelled(self->unlocked))
        return TRUE;
    GST_ELEMENT_ERROR(self, RESOURCE, OPEN_READ, ("Cannot accept a sender: %s", error->message), (NULL));
    return FALSE;
}

static GstFlowReturn create(GstPushSrc *source, GstBuffer **buffer)
{
    GstCrisp266RtpTcpSrc *self = GST_CRISP266_RTP_TCP_SRC(source);

    while (missing_bytes(self) > 0) {
        if (g_cancellable_is_cancelled(self->unlocked))
            return GST_FLOW_FLUSHING;
        if (self->sender)
            receive(self);
        else if (!accept_sender(self))
            return GST_FLOW_ERROR;
        /* The RFC allows packets of no length. */
        if (self->received == LENGTH_SIZE && missing_bytes(self) == 0)
            self->received = 0;
    }
    *buffer = gst_buffer_new_memdup(self->packet + LENGTH_SIZE, self->received - LENGTH_SIZE);
    self->received = 0;
    return GST_FLOW_OK;
}

static GSocket *listen_on(const char *host, guint16 port, GError **error)
{
    g_autoptr(GSocketConnectable) name = g_network_address_new(host, port);
    g_autoptr(GSocketAddressEnumerator) addresses = g_socket_connectable_enumerate(name);
    g_autoptr(GSocketAddress) address = g_socket_address_enumerator_next(addresses, NULL, error);
    g_autoptr(GSocket) listener =
        address ? g_socket_new(g_socket_address_get_family(address), G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, error)
                : NULL;

    return listener && g_socket_bind(listener, address, TRUE, error) && g_socket_listen(listener, error)
               ? g_steal_pointer(&listener)
               : NULL;
}

static gboolean start(GstBaseSrc *source)
{
    GstCrisp266RtpTcpSrc *self = GST_CRISP266_RTP_TCP_SRC(source);
    g_autoptr(GError) error = NULL;
    g_autofree gchar *host = NULL;
    gint port;

    g_object_get(self, "host", &host, "port", &port, NULL);
    self->listener = listen_on(host, (guint16)port, &error);
    if (!self->listener)
        GST_ELEMENT_ERROR(self, RESOURCE, OPEN_READ,
                          ("Cannot listen on %s, port %d: %s", host, port, error ? error->message : "no such address"),
                          (NULL));
    return self->listener != NULL;
}

static gboolean stop(GstBaseSrc *source)
{
    GstCrisp266RtpTcpSrc *self = GST_CRISP266_RTP_TCP_SRC(source);

    g_clear_object(&self->sender);
    g_clear_object(&self->listener);
    self->received = 0;
    return TRUE;
}

static gboolean unlock(GstBaseSrc *source)
{
    g_cancellable_cancel(GST_CRISP266_RTP_TCP_SRC(source)->unlocked);
    return TRUE;
}

static gboolean unlock_stop(GstBaseSrc *source)
{
    g_cancellable_reset(GST_CRISP266_RTP_TCP_SRC(source)->unlocked);
    return TRUE;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstCrisp266RtpTcpSrc *self = GST_CRISP266_RTP_TCP_SRC(object);

    GST_OBJECT_LOCK(self);
    if (id == PROP_HOST) {
        g_free(self->host);
        self->host = g_strdup(g_value_get_string(value) ? g_value_get_string(value) : DEFAULT_HOST);
    } else if (id == PROP_PORT) {
        self->port = g_value_get_int(value);
    } else {
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    }
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstCrisp266RtpTcpSrc *self = GST_CRISP266_RTP_TCP_SRC(object);

    GST_OBJECT_LOCK(self);
    if (id == PROP_HOST)
        g_value_set_string(value, self->host);
    else if (id == PROP_PORT)
        g_value_set_int(value, self->port);
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    GstCrisp266RtpTcpSrc *self = GST_CRISP266_RTP_TCP_SRC(object);

    g_free(self->host);
    g_free(self->packet);
    g_object_unref(self->unlocked);
    G_OBJECT_CLASS(gst_crisp266_rtp_tcp_src_parent_class)->finalize(object);
}

static void gst_crisp266_rtp_tcp_src_init(GstCrisp266RtpTcpSrc *self)
{
    self->host = g_strdup(DEFAULT_HOST);
    self->port = DEFAULT_PORT;
    self->packet = g_malloc(LENGTH_SIZE + G_MAXUINT16);
    self->unlocked = g_cancellable_new();
    gst_base_src_set_live(GST_BASE_SRC(self), TRUE);
    gst_base_src_set_format(GST_BASE_SRC(self), GST_FORMAT_TIME);
    gst_base_src_set_do_timestamp(GST_BASE_SRC(self), TRUE);
}

static void gst_crisp266_rtp_tcp_src_class_init(GstCrisp266RtpTcpSrcClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstBaseSrcClass *source_class = GST_BASE_SRC_CLASS(klass);

    GST_DEBUG_CATEGORY_INIT(debug_category, "crisp266rtptcpsrc", 0, "crisp266 RTP over TCP source");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    g_object_class_install_property(
        object_class, PROP_HOST,
        g_param_spec_string("host", "Host", "The address to listen on", DEFAULT_HOST, GST_CRISP266_PARAM_READY));
    g_object_class_install_property(object_class, PROP_PORT,
                                    g_param_spec_int("port", "Port", "The port to listen on", 1, G_MAXUINT16,
                                                     DEFAULT_PORT, GST_CRISP266_PARAM_READY));

    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 RTP over TCP source", "Source/Network",
                                          "Receives RTP packets over TCP (RFC 4571), from one sender after another",
                                          GST_CRISP266_AUTHOR);

    source_class->start = start;
    source_class->stop = stop;
    source_class->unlock = unlock;
    source_class->unlock_stop = unlock_stop;
    GST_PUSH_SRC_CLASS(klass)->create = create;
}
