/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266depay
 *
 * Takes H.266 access units out of RTP packets, by RFC 9328. After a loss it drops the NAL unit that was hit, passes
 * on the rest, and asks upstream for a keyframe.
 *
 * |[
 * gst-launch-1.0 udpsrc address=127.0.0.1 port=5004 \
 *     caps=application/x-rtp,media=video,clock-rate=90000,encoding-name=H266 \
 *     ! rtpjitterbuffer latency=20 ! crisp266depay ! crisp266dec ! videoconvert ! autovideosink
 * ]|
 */
#include "gstcrisp266elements.h"
#include "gstcrisp266rtp.h"
#include "gstcrisp266rtpmeta.h"
#include "gstcrisp266unpacker.h"

#include <gst/rtp/rtp.h>
#include <gst/video/video.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define DEFAULT_MAX_ACCESS_UNIT_SIZE (32 << 20)
#define LARGEST_MAX_ACCESS_UNIT_SIZE (1 << 30)

enum {
    PROP_REQUEST_KEYFRAME = 1,
    PROP_MAX_ACCESS_UNIT_SIZE,
};

#define GST_TYPE_CRISP266_DEPAY (gst_crisp266_depay_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266Depay, gst_crisp266_depay, GST, CRISP266_DEPAY, GstRTPBaseDepayload)

struct _GstCrisp266Depay {
    GstRTPBaseDepayload parent;

    /* Atomic. */
    gboolean request_keyframe;
    gint max_access_unit_size;

    GstCrisp266Unpacker unpacker;
    GstBuffer *next; /* gathers the timestamps and metas of the access unit at hand */
};

G_DEFINE_TYPE(GstCrisp266Depay, gst_crisp266_depay, GST_TYPE_RTP_BASE_DEPAYLOAD)
GST_ELEMENT_REGISTER_DEFINE(crisp266depay, "crisp266depay", GST_RANK_SECONDARY, GST_TYPE_CRISP266_DEPAY)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_CRISP266_RTP_CAPS));

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_CRISP266_ACCESS_UNIT_CAPS));

static void give(gpointer element, const GstCrisp266AccessUnit *unit)
{
    GstCrisp266Depay *self = element;
    GstBuffer *buffer = g_steal_pointer(&self->next);

    gst_buffer_append_memory(buffer, gst_allocator_alloc(NULL, unit->size, NULL));
    gst_buffer_fill(buffer, 0, unit->data, unit->size);
    GST_BUFFER_FLAGS(buffer) |= GST_BUFFER_FLAG_MARKER | (unit->follows_loss ? GST_BUFFER_FLAG_DISCONT : 0) |
                                (unit->keyframe ? 0 : GST_BUFFER_FLAG_DELTA_UNIT);
    GST_LOG_OBJECT(self, "%s of %" G_GSIZE_FORMAT " bytes at %" GST_TIME_FORMAT "%s",
                   unit->keyframe ? "a keyframe" : "an access unit", unit->size, GST_TIME_ARGS(GST_BUFFER_PTS(buffer)),
                   unit->follows_loss ? ", after a break" : "");
    gst_rtp_base_depayload_push(&self->parent, buffer);
}

static void refuse(gpointer self, const char *what)
{
    GST_ELEMENT_WARNING(self, STREAM, DECODE, ("Dropping %s", what), (NULL));
}

static void need_keyframe(gpointer element)
{
    GstCrisp266Depay *self = element;
    gboolean asks = g_atomic_int_get(&self->request_keyframe);

    GST_DEBUG_OBJECT(self, "%s", asks ? "asking for a keyframe" : "a keyframe is needed, but request-keyframe is off");
    if (asks)
        gst_pad_push_event(GST_RTP_BASE_DEPAYLOAD_SINKPAD(self),
                           gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, FALSE, 0));
}

static void begin_packet(GstCrisp266Depay *self, GstRTPBuffer *rtp)
{
    gboolean after_gap = GST_BUFFER_IS_DISCONT(rtp->buffer);

    if (after_gap && self->unpacker.had_packet)
        GST_INFO_OBJECT(self, "packets are lost before number %u; dropping the NAL unit that they broke, if any",
                        gst_rtp_buffer_get_seq(rtp));
    self->unpacker.max_access_unit_size = (gsize)g_atomic_int_get(&self->max_access_unit_size);
    if (gst_crisp266_unpacker_begin_packet(&self->unpacker, gst_rtp_buffer_get_timestamp(rtp), after_gap)) {
        gst_clear_buffer(&self->next);
        self->next = gst_buffer_new();
    }
    if (!GST_BUFFER_PTS_IS_VALID(self->next)) {
        GST_BUFFER_PTS(self->next) = GST_BUFFER_PTS(rtp->buffer);
        GST_BUFFER_DTS(self->next) = GST_BUFFER_DTS(rtp->buffer);
    }
    gst_crisp266_rtp_carry_metas(self->next, rtp->buffer);
}

static GstBuffer *process_rtp_packet(GstRTPBaseDepayload *depayloader, GstRTPBuffer *rtp)
{
    GstCrisp266Depay *self = GST_CRISP266_DEPAY(depayloader);
    guint size = gst_rtp_buffer_get_payload_len(rtp);

    begin_packet(self, rtp);
    /* Senders probe the bandwidth with packets that are all padding. */
    if (size == 0 && gst_rtp_buffer_get_padding(rtp))
        GST_LOG_OBJECT(self, "dropping packet %u, which is all padding", gst_rtp_buffer_get_seq(rtp));
    else
        gst_crisp266_unpacker_take_payload(&self->unpacker, size > 0 ? gst_rtp_buffer_get_payload(rtp) : NULL, size);
    if (gst_rtp_buffer_get_marker(rtp))
        gst_crisp266_unpacker_finish(&self->unpacker);
    return NULL;
}

static gboolean set_caps(GstRTPBaseDepayload *depayloader, GstCaps *caps)
{
    GstCrisp266Depay *self = GST_CRISP266_DEPAY(depayloader);
    const GstStructure *fields = gst_caps_get_structure(caps, 0);
    const gchar *interleaving = gst_structure_get_string(fields, "sprop-max-don-diff");
    gboolean extended =
        g_strcmp0(gst_structure_get_string(fields, "encoding-name"), GST_CRISP266_RTP_EXTENDED_NAME) == 0;
    g_autoptr(GstCaps) output =
        gst_caps_from_string(extended ? GST_CRISP266_EXTENDED_TYPE GST_CRISP266_ACCESS_UNIT_FIELDS
                                      : GST_CRISP266_STANDARD_TYPE GST_CRISP266_ACCESS_UNIT_FIELDS);

    if (interleaving && g_ascii_strtoull(interleaving, NULL, 10) > 0) {
        GST_ELEMENT_ERROR(self, STREAM, FORMAT,
                          ("Cannot take NAL units out of decoding order (sprop-max-don-diff=%s)", interleaving),
                          (NULL));
        return FALSE;
    }
    depayloader->clock_rate = GST_CRISP266_RTP_CLOCK_RATE;
    gst_crisp266_sprop_read(&self->unpacker.sprop, fields);
    GST_INFO_OBJECT(self, "from %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, caps, output);
    GST_INFO_OBJECT(self, "request-keyframe=%d max-access-unit-size=%d", g_atomic_int_get(&self->request_keyframe),
                    g_atomic_int_get(&self->max_access_unit_size));
    return gst_pad_set_caps(GST_RTP_BASE_DEPAYLOAD_SRCPAD(self), output);
}

static void reset(GstCrisp266Depay *self)
{
    gst_crisp266_unpacker_reset(&self->unpacker);
    gst_clear_buffer(&self->next);
}

static gboolean handle_event(GstRTPBaseDepayload *depayloader, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        reset(GST_CRISP266_DEPAY(depayloader));
    else if (GST_EVENT_TYPE(event) == GST_EVENT_EOS)
        gst_crisp266_unpacker_finish(&GST_CRISP266_DEPAY(depayloader)->unpacker);
    return GST_RTP_BASE_DEPAYLOAD_CLASS(gst_crisp266_depay_parent_class)->handle_event(depayloader, event);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
        reset(GST_CRISP266_DEPAY(element));
    return GST_ELEMENT_CLASS(gst_crisp266_depay_parent_class)->change_state(element, transition);
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstCrisp266Depay *self = GST_CRISP266_DEPAY(object);

    if (id == PROP_REQUEST_KEYFRAME)
        g_atomic_int_set(&self->request_keyframe, g_value_get_boolean(value));
    else if (id == PROP_MAX_ACCESS_UNIT_SIZE)
        g_atomic_int_set(&self->max_access_unit_size, (gint)g_value_get_uint(value));
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstCrisp266Depay *self = GST_CRISP266_DEPAY(object);

    if (id == PROP_REQUEST_KEYFRAME)
        g_value_set_boolean(value, g_atomic_int_get(&self->request_keyframe));
    else if (id == PROP_MAX_ACCESS_UNIT_SIZE)
        g_value_set_uint(value, (guint)g_atomic_int_get(&self->max_access_unit_size));
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
}

static void finalize(GObject *object)
{
    GstCrisp266Depay *self = GST_CRISP266_DEPAY(object);

    gst_crisp266_unpacker_clear(&self->unpacker);
    gst_clear_buffer(&self->next);
    G_OBJECT_CLASS(gst_crisp266_depay_parent_class)->finalize(object);
}

static void gst_crisp266_depay_init(GstCrisp266Depay *self)
{
    static const GstCrisp266UnpackerCalls calls = {give, refuse, need_keyframe};

    self->request_keyframe = TRUE;
    self->max_access_unit_size = DEFAULT_MAX_ACCESS_UNIT_SIZE;
    gst_crisp266_unpacker_init(&self->unpacker, &calls, self);
}

static void gst_crisp266_depay_class_init(GstCrisp266DepayClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstRTPBaseDepayloadClass *depayloader_class = GST_RTP_BASE_DEPAYLOAD_CLASS(klass);

    GST_DEBUG_CATEGORY_INIT(debug_category, "crisp266depay", 0, "crisp266 RTP H.266 depayloader");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    g_object_class_install_property(object_class, PROP_REQUEST_KEYFRAME,
                                    g_param_spec_boolean("request-keyframe", "Request keyframes",
                                                         "Ask upstream for a keyframe after a loss, and on joining "
                                                         "a running stream",
                                                         TRUE, GST_CRISP266_PARAM_PLAYING));
    g_object_class_install_property(object_class, PROP_MAX_ACCESS_UNIT_SIZE,
                                    g_param_spec_uint("max-access-unit-size", "Maximum access unit size",
                                                      "Larger access units are dropped with a warning, in bytes", 1,
                                                      LARGEST_MAX_ACCESS_UNIT_SIZE, DEFAULT_MAX_ACCESS_UNIT_SIZE,
                                                      GST_CRISP266_PARAM_PLAYING));

    element_class->change_state = change_state;
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 RTP H.266 depayloader",
                                          "Codec/Depayloader/Network/RTP",
                                          "Takes H.266 video out of RTP packets (RFC 9328)", GST_CRISP266_AUTHOR);

    depayloader_class->set_caps = set_caps;
    depayloader_class->process_rtp_packet = process_rtp_packet;
    depayloader_class->handle_event = handle_event;
}
