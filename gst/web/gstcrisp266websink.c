/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266websink
 *
 * Shows raw video to web browsers. It posts a link, and serves the page, the decoder and a stream for each viewer.
 *
 * |[
 * gst-launch-1.0 ximagesrc ! crisp266websink
 * ]|
 */
#include "gstcrisp266websink.h"

#include "gstcrisp266elements.h"
#include "gstcrisp266video.h"
#include "gstcrisp266weblink.h"
#include "gstcrisp266webserver.h"

#include <gst/base/gstbasesink.h>

GST_DEBUG_CATEGORY(gst_crisp266_web_debug);

#define DEFAULT_HOST "127.0.0.1"
/* Timestamps that are further behind the clock do not tell when a frame was captured. */
#define LONGEST_CREDIBLE_AGE (10 * GST_SECOND)

#define GST_TYPE_CRISP266_WEB_SINK (gst_crisp266_web_sink_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266WebSink, gst_crisp266_web_sink, GST, CRISP266_WEB_SINK, GstBaseSink)

enum {
    PROP_HOST = 1,
    PROP_TOKEN,
    PROP_TLS_CERTIFICATE,
    PROP_TLS_KEY,
    PROP_URL,
    PROP_STATS,
    PROP_FIRST_SETTING,
};

struct _GstCrisp266WebSink {
    GstBaseSink parent;

    /* Under the object lock. */
    gchar *texts[PROP_STATS]; /* by property */
    GstCrisp266WebSettings settings;
    GstCrisp266WebServer *server; /* does not change while the streaming thread runs */

    /* The streaming thread's. */
    GstCrisp266WebCopier copier;
};

G_DEFINE_TYPE(GstCrisp266WebSink, gst_crisp266_web_sink, GST_TYPE_BASE_SINK)
GST_ELEMENT_REGISTER_DEFINE(crisp266websink, "crisp266websink", GST_RANK_NONE, GST_TYPE_CRISP266_WEB_SINK)

static GstCrisp266WebSettings default_settings;

static GstStaticPadTemplate sink_template = GST_STATIC_PAD_TEMPLATE(
    "sink", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(GST_CRISP266_RAW_CAPS("BGRx, RGBx, xRGB, xBGR, BGRA, RGBA, ARGB, ABGR, RGB, BGR, GBR, Y444, Y42B, "
                                          "YUY2, I420, YV12, NV12, GRAY8, " GST_CRISP266_DEEP_FORMATS)));

/* NULL if it is empty. */
static gchar *copy_text(GstCrisp266WebSink *self, guint id)
{
    GST_OBJECT_LOCK(self);
    gchar *text = self->texts[id] && *self->texts[id] ? g_strdup(self->texts[id]) : NULL;
    GST_OBJECT_UNLOCK(self);
    return text;
}

static void set_text(GstCrisp266WebSink *self, guint id, const gchar *text)
{
    GST_OBJECT_LOCK(self);
    g_free(self->texts[id]);
    self->texts[id] = g_strdup(text);
    GST_OBJECT_UNLOCK(self);
}

static GInetAddress *find_address(const gchar *host, GError **error)
{
    GInetAddress *address = g_inet_address_new_from_string(host);

    if (address)
        return address;

    g_autoptr(GResolver) resolver = g_resolver_get_default();
    g_autolist(GInetAddress) addresses = g_resolver_lookup_by_name(resolver, host, NULL, error);
    return addresses ? g_object_ref(addresses->data) : NULL;
}

static gboolean load_certificate(GstCrisp266WebSink *self, GTlsCertificate **certificate, GError **error)
{
    g_autofree gchar *file = copy_text(self, PROP_TLS_CERTIFICATE);
    g_autofree gchar *key_file = copy_text(self, PROP_TLS_KEY);

    if (!file && !key_file)
        return TRUE;
    if (!file)
        g_set_error_literal(error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT, "tls-key is set without tls-certificate");
    else if (!(*certificate = g_tls_certificate_new_from_files(file, key_file ? key_file : file, error)))
        g_prefix_error(error, "the TLS certificate in %s cannot be used: ", file);
    return *certificate != NULL;
}

/* A token that was made here lasts only until the sink stops, so that an old link shows no later screen. */
static gchar *choose_token(GstCrisp266WebSink *self, GError **error)
{
    g_autofree gchar *token = copy_text(self, PROP_TOKEN);

    if (!token)
        return gst_crisp266_web_new_token(error);
    if (strlen(token) <= GST_CRISP266_WEB_MAX_TOKEN_BYTES && g_utf8_validate(token, -1, NULL))
        return g_steal_pointer(&token);
    g_set_error(error, G_IO_ERROR, G_IO_ERROR_INVALID_ARGUMENT, "the token must be UTF-8 of at most %d bytes",
                GST_CRISP266_WEB_MAX_TOKEN_BYTES);
    return NULL;
}

/* gst-launch-1.0 prints the details of an info message. GST_ELEMENT_INFO() would log them too. */
static void post_link(GstCrisp266WebSink *self, const gchar *url)
{
    g_autoptr(GError) info = g_error_new_literal(GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_FAILED, "The link is ready");
    g_autofree gchar *details = g_strconcat("Watch at ", url, NULL);

    gst_element_post_message(
        GST_ELEMENT(self),
        gst_message_new_element(GST_OBJECT(self), gst_structure_new("crisp266-link", "url", G_TYPE_STRING, url, NULL)));
    gst_element_post_message(GST_ELEMENT(self), gst_message_new_info(GST_OBJECT(self), info, details));
}

static gboolean start_server(GstCrisp266WebSink *self, const gchar *host, GError **error)
{
    g_autoptr(GInetAddress) address = find_address(host, error);
    g_autofree gchar *token = address ? choose_token(self, error) : NULL;
    g_autoptr(GTlsCertificate) certificate = NULL;

    if (!token || !load_certificate(self, &certificate, error))
        return FALSE;
    if (!certificate && !g_inet_address_get_is_loopback(address))
        GST_ELEMENT_WARNING(self, RESOURCE, SETTINGS,
                            ("Listening on %s without TLS: others on the network can read the token and the screen. "
                             "Set tls-certificate and tls-key to prevent that.",
                             host),
                            (NULL));

    GST_OBJECT_LOCK(self);
    GstCrisp266WebServerConfig config = {address, certificate, token, self->settings};
    GST_OBJECT_UNLOCK(self);
    GstCrisp266WebServer *server = gst_crisp266_web_server_start(GST_ELEMENT(self), &config, error);
    if (!server)
        return FALSE;
    GST_OBJECT_LOCK(self);
    self->server = server;
    gst_crisp266_web_room_configure(gst_crisp266_web_server_room(server), &self->settings);
    GST_OBJECT_UNLOCK(self);

    guint16 port = gst_crisp266_web_server_port(server);
    g_autofree gchar *url = gst_crisp266_web_url(address, host, port, certificate != NULL, token);
    GST_INFO_OBJECT(self, "listening on %s, port %u", host, port);
    set_text(self, PROP_URL, url);
    post_link(self, url);
    return TRUE;
}

static gboolean start(GstBaseSink *sink)
{
    GstCrisp266WebSink *self = GST_CRISP266_WEB_SINK(sink);
    g_autofree gchar *host = copy_text(self, PROP_HOST);
    g_autoptr(GError) error = NULL;

    if (start_server(self, host ? host : DEFAULT_HOST, &error))
        return TRUE;
    GST_ELEMENT_ERROR(self, RESOURCE, OPEN_WRITE, ("Cannot serve the page: %s", error->message), (NULL));
    return FALSE;
}

static gboolean stop(GstBaseSink *sink)
{
    GstCrisp266WebSink *self = GST_CRISP266_WEB_SINK(sink);

    GST_OBJECT_LOCK(self);
    GstCrisp266WebServer *server = g_steal_pointer(&self->server);
    GST_OBJECT_UNLOCK(self);
    g_clear_pointer(&server, gst_crisp266_web_server_stop);
    gst_crisp266_web_copier_clear(&self->copier);
    set_text(self, PROP_URL, NULL);
    return TRUE;
}

static gboolean set_caps(GstBaseSink *sink, GstCaps *caps)
{
    g_autoptr(GError) error = NULL;

    if (gst_crisp266_web_copier_set_caps(&GST_CRISP266_WEB_SINK(sink)->copier, caps, &error))
        return TRUE;
    GST_ELEMENT_ERROR(sink, CORE, NEGOTIATION, ("Cannot show this video: %s", error->message), (NULL));
    return FALSE;
}

static gboolean propose_allocation(G_GNUC_UNUSED GstBaseSink *sink, GstQuery *query)
{
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return TRUE;
}

/* On the monotonic clock. */
static gint64 capture_time(GstBaseSink *sink, GstBuffer *buffer)
{
    GstClockTime captured = gst_segment_to_running_time(&sink->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
    GstClockTime now = gst_element_get_current_running_time(GST_ELEMENT(sink));
    gboolean is_known = GST_CLOCK_TIME_IS_VALID(now) && captured <= now && now - captured < LONGEST_CREDIBLE_AGE;

    return g_get_monotonic_time() - (is_known ? (gint64)GST_TIME_AS_USECONDS(now - captured) : 0);
}

static GstFlowReturn show(GstCrisp266WebSink *self, GstBuffer *buffer, gint64 captured)
{
    g_autoptr(GError) error = NULL;
    GstCrisp266WebPicture *picture;

    if (!self->copier.info.finfo)
        return GST_FLOW_NOT_NEGOTIATED;
    picture = gst_crisp266_web_copier_copy(&self->copier, buffer, captured, &error);
    if (picture)
        gst_crisp266_web_room_show(gst_crisp266_web_server_room(self->server), picture);
    if (error)
        GST_ELEMENT_ERROR(self, STREAM, FORMAT, ("Cannot show a frame: %s", error->message), (NULL));
    return error ? GST_FLOW_ERROR : GST_FLOW_OK;
}

static GstFlowReturn preroll(GstBaseSink *sink, GstBuffer *buffer)
{
    return show(GST_CRISP266_WEB_SINK(sink), buffer, g_get_monotonic_time());
}

static GstFlowReturn render(GstBaseSink *sink, GstBuffer *buffer)
{
    gboolean has_time = sink->segment.format == GST_FORMAT_TIME;

    return show(GST_CRISP266_WEB_SINK(sink), buffer, has_time ? capture_time(sink, buffer) : g_get_monotonic_time());
}

/* The base class waits until the last frame has had its time. */
static gboolean handle_event(GstBaseSink *sink, GstEvent *event)
{
    gboolean is_end = GST_EVENT_TYPE(event) == GST_EVENT_EOS;
    gboolean handled = GST_BASE_SINK_CLASS(gst_crisp266_web_sink_parent_class)->event(sink, event);

    if (is_end && handled)
        gst_crisp266_web_room_end(gst_crisp266_web_server_room(GST_CRISP266_WEB_SINK(sink)->server));
    return handled;
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstCrisp266WebSink *self = GST_CRISP266_WEB_SINK(object);

    if (id < PROP_FIRST_SETTING) {
        set_text(self, id, g_value_get_string(value));
        return;
    }
    GST_OBJECT_LOCK(self);
    gst_crisp266_web_settings_set(&self->settings, spec, value);
    if (self->server)
        gst_crisp266_web_room_configure(gst_crisp266_web_server_room(self->server), &self->settings);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstCrisp266WebSink *self = GST_CRISP266_WEB_SINK(object);

    GST_OBJECT_LOCK(self);
    if (id < PROP_STATS)
        g_value_set_string(value, self->texts[id]);
    else if (id == PROP_STATS)
        g_value_take_boxed(
            value, gst_crisp266_web_room_stats(self->server ? gst_crisp266_web_server_room(self->server) : NULL));
    else
        gst_crisp266_web_settings_get(&self->settings, spec, value);
    GST_OBJECT_UNLOCK(self);
}

static void finalize(GObject *object)
{
    GstCrisp266WebSink *self = GST_CRISP266_WEB_SINK(object);

    for (gsize i = 0; i < G_N_ELEMENTS(self->texts); i++)
        g_free(self->texts[i]);
    G_OBJECT_CLASS(gst_crisp266_web_sink_parent_class)->finalize(object);
}

static void gst_crisp266_web_sink_init(GstCrisp266WebSink *self)
{
    self->texts[PROP_HOST] = g_strdup(DEFAULT_HOST);
    self->settings = default_settings;
    /* A frame is wanted at once, and the source gets its buffer straight back. */
    gst_base_sink_set_processing_deadline(&self->parent, 0);
    gst_base_sink_set_last_sample_enabled(&self->parent, FALSE);
}

static void install_properties(GObjectClass *klass)
{
    const GParamFlags read_only = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;
    GParamSpec *specs[PROP_FIRST_SETTING] = {
        [PROP_HOST] = g_param_spec_string("host", "Host", "Address or name to listen on (0.0.0.0 or :: = all)",
                                          DEFAULT_HOST, GST_CRISP266_PARAM_READY),
        [PROP_TOKEN] =
            g_param_spec_string("token", "Token", "The secret in the link (empty = 128 random bits, new at each start)",
                                NULL, GST_CRISP266_PARAM_READY),
        [PROP_TLS_CERTIFICATE] = g_param_spec_string("tls-certificate", "TLS certificate",
                                                     "PEM file with a certificate and its chain, to serve HTTPS", NULL,
                                                     GST_CRISP266_PARAM_READY),
        [PROP_TLS_KEY] = g_param_spec_string("tls-key", "TLS key",
                                             "PEM file with the private key (empty = it is in tls-certificate)", NULL,
                                             GST_CRISP266_PARAM_READY),
        [PROP_URL] =
            g_param_spec_string("url", "URL", "The link, with the token, while the sink listens", NULL, read_only),
        [PROP_STATS] =
            g_param_spec_boxed("stats", "Statistics", "The frames encoded in all, and a structure for each viewer",
                               GST_TYPE_STRUCTURE, read_only),
    };

    g_object_class_install_properties(klass, PROP_FIRST_SETTING, specs);
    gst_crisp266_web_settings_install(klass, PROP_FIRST_SETTING, &default_settings);
}

static void gst_crisp266_web_sink_class_init(GstCrisp266WebSinkClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstBaseSinkClass *sink_class = GST_BASE_SINK_CLASS(klass);
    const gchar *signals[] = {"viewer-joined", "viewer-left"};

    GST_DEBUG_CATEGORY_INIT(gst_crisp266_web_debug, "crisp266websink", 0, "crisp266 sink for browsers");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    install_properties(object_class);

    /* With the viewer's id and address, on the server's thread. A handler must not change the element's state. */
    for (gsize i = 0; i < G_N_ELEMENTS(signals); i++)
        g_signal_new(signals[i], G_TYPE_FROM_CLASS(klass), G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 2,
                     G_TYPE_UINT, G_TYPE_STRING);

    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 sink for browsers", "Sink/Video/Network",
                                          "Shares video with web browsers, by a link", GST_CRISP266_AUTHOR);

    sink_class->start = start;
    sink_class->stop = stop;
    sink_class->set_caps = set_caps;
    sink_class->propose_allocation = propose_allocation;
    sink_class->preroll = preroll;
    sink_class->render = render;
    sink_class->event = handle_event;
}
