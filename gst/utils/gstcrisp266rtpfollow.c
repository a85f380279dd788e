/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266rtpfollow
 *
 * Makes one stream of the senders that come out of rtpbin one after another, each on a new pad. The stream ends when
 * the application ends it, whether or not a sender is there; a funnel would wait for senders that are long gone.
 *
 * |[
 * gst-launch-1.0 -e rtpbin name=rtp autoremove=true udpsrc caps=... ! rtp.recv_rtp_sink_0 \
 *     rtp. : crisp266rtpfollow ! crisp266depay ! crisp266dec ! videoconvert ! autovideosink
 * ]|
 */
#include "gstcrisp266utils.h"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define GST_TYPE_CRISP266_RTP_FOLLOW (gst_crisp266_rtp_follow_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266RtpFollow, gst_crisp266_rtp_follow, GST, CRISP266_RTP_FOLLOW, GstElement)

struct _GstCrisp266RtpFollow {
    GstElement parent;

    GstPad *output;
    gint pads_made;  /* atomic */
    GWeakRef sender; /* the pad of the latest packet; it changes under the output's stream lock */
};

G_DEFINE_TYPE(GstCrisp266RtpFollow, gst_crisp266_rtp_follow, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(crisp266rtpfollow, "crisp266rtpfollow", GST_RANK_NONE, GST_TYPE_CRISP266_RTP_FOLLOW)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink_%u", GST_PAD_SINK, GST_PAD_REQUEST, GST_STATIC_CAPS("application/x-rtp"));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("application/x-rtp"));

static gboolean is_followed(GstCrisp266RtpFollow *self, GstPad *pad)
{
    g_autoptr(GstPad) sender = g_weak_ref_get(&self->sender);

    return pad == sender;
}

static gboolean pass_sticky_event(G_GNUC_UNUSED GstPad *pad, GstEvent **event, gpointer output)
{
    gst_pad_push_event(output, gst_event_ref(*event));
    return TRUE;
}

static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *packet)
{
    GstCrisp266RtpFollow *self = GST_CRISP266_RTP_FOLLOW(parent);

    GST_PAD_STREAM_LOCK(self->output);
    if (!is_followed(self, pad) && !GST_PAD_IS_EOS(self->output)) {
        GST_INFO_OBJECT(pad, "following this sender");
        g_weak_ref_set(&self->sender, pad);
        gst_pad_sticky_events_foreach(pad, pass_sticky_event, self->output);
    }
    GstFlowReturn flow = gst_pad_push(self->output, packet);
    GST_PAD_STREAM_UNLOCK(self->output);
    return flow;
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstCrisp266RtpFollow *self = GST_CRISP266_RTP_FOLLOW(parent);
    g_autoptr(GstEvent) taken = event;
    gboolean passed = TRUE;

    if (!GST_EVENT_IS_SERIALIZED(event))
        return !is_followed(self, pad) || gst_pad_push_event(self->output, gst_event_ref(taken));
    GST_PAD_STREAM_LOCK(self->output);
    if (is_followed(self, pad) && GST_EVENT_TYPE(event) != GST_EVENT_EOS)
        passed = gst_pad_push_event(self->output, gst_event_ref(taken));
    GST_PAD_STREAM_UNLOCK(self->output);
    return passed;
}

static gboolean src_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    g_autoptr(GstPad) sender = g_weak_ref_get(&GST_CRISP266_RTP_FOLLOW(parent)->sender);
    g_autoptr(GstEvent) taken = event;

    return sender && gst_pad_push_event(sender, gst_event_ref(taken));
}

static void push_end(GstElement *element, gpointer event)
{
    GstPad *output = GST_CRISP266_RTP_FOLLOW(element)->output;

    GST_PAD_STREAM_LOCK(output);
    gst_pad_push_event(output, gst_event_ref(event));
    GST_PAD_STREAM_UNLOCK(output);
}

/* A sink may hold the end back until it plays, so the application's thread must not be the one to push it. */
static gboolean send_event(GstElement *element, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_EOS)
        return GST_ELEMENT_CLASS(gst_crisp266_rtp_follow_parent_class)->send_event(element, event);
    gst_element_call_async(element, push_end, event, (GDestroyNotify)gst_mini_object_unref);
    return TRUE;
}

static void release_pad(GstElement *element, GstPad *pad)
{
    gst_pad_set_active(pad, FALSE);
    gst_element_remove_pad(element, pad);
}

static void release_if_unlinked(GstElement *element, gpointer pad)
{
    if (!gst_pad_is_linked(pad) && gst_object_has_as_parent(pad, GST_OBJECT(element)))
        release_pad(element, pad);
}

/* A launch line asks for pads, but never gives one back. */
static void on_unlinked(GstPad *pad, G_GNUC_UNUSED GstPad *peer, GstElement *element)
{
    if (gst_pad_is_active(pad))
        gst_element_call_async(element, release_if_unlinked, gst_object_ref(pad), gst_object_unref);
}

static GstPad *request_pad(GstElement *element, GstPadTemplate *template, G_GNUC_UNUSED const gchar *name,
                           G_GNUC_UNUSED const GstCaps *caps)
{
    g_autofree gchar *own_name =
        g_strdup_printf("sink_%d", g_atomic_int_add(&GST_CRISP266_RTP_FOLLOW(element)->pads_made, 1));
    GstPad *pad = gst_pad_new_from_template(template, own_name);

    gst_pad_set_chain_function(pad, chain);
    gst_pad_set_event_function(pad, sink_event);
    g_signal_connect(pad, "unlinked", G_CALLBACK(on_unlinked), element);
    gst_element_add_pad(element, pad);
    return pad;
}

static void finalize(GObject *object)
{
    g_weak_ref_clear(&GST_CRISP266_RTP_FOLLOW(object)->sender);
    G_OBJECT_CLASS(gst_crisp266_rtp_follow_parent_class)->finalize(object);
}

static void gst_crisp266_rtp_follow_init(GstCrisp266RtpFollow *self)
{
    /* A pipeline hands the application's EOS to its sources. */
    GST_OBJECT_FLAG_SET(self, GST_ELEMENT_FLAG_SOURCE);
    g_weak_ref_init(&self->sender, NULL);
    self->output = gst_pad_new_from_static_template(&src_template, "src");
    gst_pad_set_event_function(self->output, src_event);
    gst_element_add_pad(GST_ELEMENT(self), self->output);
}

static void gst_crisp266_rtp_follow_class_init(GstCrisp266RtpFollowClass *klass)
{
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);

    GST_DEBUG_CATEGORY_INIT(debug_category, "crisp266rtpfollow", 0, "crisp266 follower of RTP senders");
    G_OBJECT_CLASS(klass)->finalize = finalize;
    element_class->request_new_pad = request_pad;
    element_class->release_pad = release_pad;
    element_class->send_event = send_event;
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 follower of RTP senders", "Generic/Network/RTP",
                                          "Makes one stream of senders that come one after another",
                                          GST_CRISP266_AUTHOR);
}
