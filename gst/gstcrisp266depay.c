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
#include "gstcrisp266sprop.h"

#include <gst/rtp/rtp.h>
#include <gst/video/video.h>
#include <string.h>

#define DEFAULT_MAX_ACCESS_UNIT_SIZE (32 << 20)
#define LARGEST_MAX_ACCESS_UNIT_SIZE (1 << 30)

enum {
    PROP_REQUEST_KEYFRAME = 1,
    PROP_MAX_ACCESS_UNIT_SIZE,
};

typedef enum {
    FRAGMENTS_NONE,
    FRAGMENTS_JOINING,
    FRAGMENTS_SKIPPING, /* their unit's start is lost, or was given up */
} Fragments;

#define GST_TYPE_CRISP266_DEPAY (gst_crisp266_depay_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266Depay, gst_crisp266_depay, GST, CRISP266_DEPAY, GstRTPBaseDepayload)

struct _GstCrisp266Depay {
    GstRTPBaseDepayload parent;

    /* Atomic. */
    gboolean request_keyframe;
    gint max_access_unit_size;

    GstCrisp266Sprop sprop; /* from the caps, until they have gone out with an access unit */
    gboolean had_packet, had_output;
    gboolean discont;

    /* The access unit at hand. */
    GByteArray *bytes;
    guint32 rtp_timestamp;
    GstClockTime pts, dts;
    gboolean requested_keyframe, overflowed;
    Fragments fragments;
    guint joined_unit_start; /* the offset of its start code */
};

G_DEFINE_TYPE(GstCrisp266Depay, gst_crisp266_depay, GST_TYPE_RTP_BASE_DEPAYLOAD)
GST_ELEMENT_REGISTER_DEFINE(crisp266depay, "crisp266depay", GST_RANK_SECONDARY, GST_TYPE_CRISP266_DEPAY)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_CRISP266_RTP_CAPS));

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_CRISP266_ACCESS_UNIT_CAPS));

static const guint8 start_code[] = {0, 0, 0, 1};

static void request_keyframe(GstCrisp266Depay *self)
{
    if (self->requested_keyframe || !g_atomic_int_get(&self->request_keyframe))
        return;
    self->requested_keyframe = TRUE;
    gst_pad_push_event(GST_RTP_BASE_DEPAYLOAD_SINKPAD(self),
                       gst_video_event_new_upstream_force_key_unit(GST_CLOCK_TIME_NONE, FALSE, 0));
}

static void note_loss(GstCrisp266Depay *self)
{
    if (self->fragments == FRAGMENTS_JOINING)
        g_byte_array_set_size(self->bytes, self->joined_unit_start);
    self->fragments = FRAGMENTS_SKIPPING;
    self->discont = TRUE;
    request_keyframe(self);
}

static void refuse(GstCrisp266Depay *self, const char *what)
{
    GST_ELEMENT_WARNING(self, STREAM, DECODE, ("Dropping %s", what), (NULL));
    note_loss(self);
}

/* The unit is not wanted in parts, and the sender has moved on. */
static void end_fragments(GstCrisp266Depay *self)
{
    if (self->fragments == FRAGMENTS_JOINING)
        refuse(self, "a fragmented NAL unit that has no end");
    self->fragments = FRAGMENTS_NONE;
}

/* Past the limit the whole access unit goes, with whatever else comes under its timestamp. */
static void append(GstCrisp266Depay *self, const guint8 *data, gsize size)
{
    if (self->overflowed)
        return;
    if (self->bytes->len + size > (gsize)g_atomic_int_get(&self->max_access_unit_size)) {
        refuse(self, "an access unit that is larger than max-access-unit-size");
        g_byte_array_set_size(self->bytes, 0);
        self->overflowed = TRUE;
        return;
    }
    g_byte_array_append(self->bytes, data, (guint)size);
}

static void append_unit(GstCrisp266Depay *self, const guint8 *unit, gsize size)
{
    append(self, start_code, sizeof start_code);
    append(self, unit, size);
}

static gboolean is_unit(const guint8 *data, gsize size)
{
    return size >= GST_CRISP266_NAL_HEADER_SIZE && gst_crisp266_nal_is_valid(data) &&
           gst_crisp266_nal_type(data) < GST_CRISP266_RTP_AGGREGATION;
}

/* Steps through an aggregation packet. False at its end, where *offset equals size, or at a fault. */
static gboolean next_aggregated(const guint8 *payload, gsize size, gsize *offset, GstCrisp266Nal *unit)
{
    gsize start = *offset + GST_CRISP266_RTP_SIZE_FIELD;

    if (start > size)
        return FALSE;
    *unit = (GstCrisp266Nal){payload + start, (gsize)payload[*offset] << 8 | payload[*offset + 1]};
    if (unit->size > size - start || !is_unit(unit->data, unit->size))
        return FALSE;
    *offset = start + unit->size;
    return TRUE;
}

static void take_aggregate(GstCrisp266Depay *self, const guint8 *payload, gsize size)
{
    gsize offset = GST_CRISP266_NAL_HEADER_SIZE;
    guint count = 0;
    GstCrisp266Nal unit;

    while (next_aggregated(payload, size, &offset, &unit))
        count++;
    if (count == 0 || offset != size) {
        refuse(self, "a malformed aggregation packet");
        return;
    }
    end_fragments(self);
    for (offset = GST_CRISP266_NAL_HEADER_SIZE; next_aggregated(payload, size, &offset, &unit);)
        append_unit(self, unit.data, unit.size);
}

static gboolean continues_joined_unit(const GstCrisp266Depay *self, const guint8 *header)
{
    return self->fragments == FRAGMENTS_JOINING &&
           memcmp(self->bytes->data + self->joined_unit_start + sizeof start_code, header,
                  GST_CRISP266_NAL_HEADER_SIZE) == 0;
}

static void take_fragment(GstCrisp266Depay *self, const guint8 *payload, gsize size)
{
    guint flags = size > GST_CRISP266_RTP_FRAGMENT_HEADERS ? payload[2] : 0;
    gboolean first = (flags & GST_CRISP266_RTP_FRAGMENT_START) != 0,
             last = (flags & GST_CRISP266_RTP_FRAGMENT_END) != 0;
    guint8 header[] = {payload[0], (guint8)((flags & GST_CRISP266_RTP_FRAGMENT_TYPE) << 3 |
                                            gst_crisp266_nal_temporal_id_plus1(payload))};

    if (size <= GST_CRISP266_RTP_FRAGMENT_HEADERS || (first && last) || !is_unit(header, sizeof header)) {
        refuse(self, "a malformed fragment");
        return;
    }
    if (first) {
        end_fragments(self);
        self->fragments = FRAGMENTS_JOINING;
        self->joined_unit_start = self->bytes->len;
        append_unit(self, header, sizeof header);
    } else if (self->fragments != FRAGMENTS_SKIPPING && !continues_joined_unit(self, header)) {
        refuse(self, "a fragment that continues no NAL unit");
    }
    if (self->fragments == FRAGMENTS_JOINING)
        append(self, payload + GST_CRISP266_RTP_FRAGMENT_HEADERS, size - GST_CRISP266_RTP_FRAGMENT_HEADERS);
    if (last)
        self->fragments = FRAGMENTS_NONE;
}

static void take_payload(GstCrisp266Depay *self, const guint8 *payload, gsize size)
{
    if (size < GST_CRISP266_NAL_HEADER_SIZE || !gst_crisp266_nal_is_valid(payload)) {
        refuse(self, "a packet with a malformed payload header");
    } else if (gst_crisp266_nal_type(payload) == GST_CRISP266_RTP_AGGREGATION) {
        take_aggregate(self, payload, size);
    } else if (gst_crisp266_nal_type(payload) == GST_CRISP266_RTP_FRAGMENT) {
        take_fragment(self, payload, size);
    } else if (!is_unit(payload, size)) {
        refuse(self, "a packet of an unspecified type");
    } else {
        end_fragments(self);
        append_unit(self, payload, size);
    }
}

typedef struct {
    guint32 types; /* a bit for each */
    gboolean keyframe;
    gsize lead_size; /* of the units that must stay in front */
} Contents;

static Contents survey(const GByteArray *bytes)
{
    Contents contents = {0};
    GstCrisp266Nal unit;

    for (gsize offset = 0; gst_crisp266_next_nal(bytes->data, bytes->len, &offset, &unit);) {
        contents.types |= 1U << gst_crisp266_nal_type(unit.data);
        contents.keyframe |= gst_crisp266_nal_is_key(unit.data);
        if (gst_crisp266_nal_leads(unit.data) && unit.data == bytes->data + contents.lead_size + sizeof start_code)
            contents.lead_size += sizeof start_code + unit.size;
    }
    return contents;
}

/* Parameter sets from the caps go out once, unless the access unit has its own of that type. */
static GstBuffer *assemble(GstCrisp266Depay *self, const Contents *contents)
{
    GByteArray *whole = g_byte_array_sized_new(self->bytes->len);
    GstCrisp266Nal set;

    g_byte_array_append(whole, self->bytes->data, (guint)contents->lead_size);
    for (guint slot = 0; slot < GST_CRISP266_SPROP_SLOTS; slot++) {
        if (gst_crisp266_sprop_get(&self->sprop, slot, &set) &&
            !(contents->types & 1U << gst_crisp266_nal_type(set.data))) {
            g_byte_array_append(whole, start_code, sizeof start_code);
            g_byte_array_append(whole, set.data, (guint)set.size);
        }
    }
    gst_crisp266_sprop_clear(&self->sprop);
    g_byte_array_append(whole, self->bytes->data + contents->lead_size, self->bytes->len - (guint)contents->lead_size);

    gsize size = whole->len;
    return gst_buffer_new_wrapped(g_byte_array_free(whole, FALSE), size);
}

static void push_access_unit(GstCrisp266Depay *self)
{
    Contents contents = survey(self->bytes);
    GstBuffer *buffer = assemble(self, &contents);

    GST_BUFFER_PTS(buffer) = self->pts;
    GST_BUFFER_DTS(buffer) = self->dts;
    GST_BUFFER_FLAGS(buffer) |= GST_BUFFER_FLAG_MARKER | (self->discont ? GST_BUFFER_FLAG_DISCONT : 0) |
                                (contents.keyframe ? 0 : GST_BUFFER_FLAG_DELTA_UNIT);
    if (!self->had_output && !contents.keyframe)
        request_keyframe(self);
    self->had_output = TRUE;
    self->discont = FALSE;
    gst_rtp_base_depayload_push(&self->parent, buffer);
}

static void clear_access_unit(GstCrisp266Depay *self)
{
    g_byte_array_set_size(self->bytes, 0);
    self->pts = self->dts = GST_CLOCK_TIME_NONE;
    self->requested_keyframe = self->overflowed = FALSE;
    self->fragments = FRAGMENTS_NONE;
}

static void finish_access_unit(GstCrisp266Depay *self)
{
    end_fragments(self);
    if (self->bytes->len > 0)
        push_access_unit(self);
    clear_access_unit(self);
}

/* A gap may have taken the end of the access unit before it, the start of the one after it, or both. */
static void begin_packet(GstCrisp266Depay *self, GstRTPBuffer *rtp)
{
    gboolean gap = self->had_packet && GST_BUFFER_IS_DISCONT(rtp->buffer);

    if (gap)
        note_loss(self);
    if (gst_rtp_buffer_get_timestamp(rtp) != self->rtp_timestamp) {
        finish_access_unit(self);
        self->requested_keyframe = gap;
        self->discont |= gap;
    }
    if (gap || !self->had_packet)
        self->fragments = FRAGMENTS_SKIPPING;
    if (!GST_CLOCK_TIME_IS_VALID(self->pts)) {
        self->pts = GST_BUFFER_PTS(rtp->buffer);
        self->dts = GST_BUFFER_DTS(rtp->buffer);
    }
    self->rtp_timestamp = gst_rtp_buffer_get_timestamp(rtp);
    self->had_packet = TRUE;
}

static GstBuffer *process_rtp_packet(GstRTPBaseDepayload *depayloader, GstRTPBuffer *rtp)
{
    GstCrisp266Depay *self = GST_CRISP266_DEPAY(depayloader);
    guint size = gst_rtp_buffer_get_payload_len(rtp);

    begin_packet(self, rtp);
    /* Senders probe the bandwidth with packets that are all padding. */
    if (!self->overflowed && (size > 0 || !gst_rtp_buffer_get_padding(rtp)))
        take_payload(self, size > 0 ? gst_rtp_buffer_get_payload(rtp) : NULL, size);
    if (gst_rtp_buffer_get_marker(rtp))
        finish_access_unit(self);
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
    gst_crisp266_sprop_read(&self->sprop, fields);
    return gst_pad_set_caps(GST_RTP_BASE_DEPAYLOAD_SRCPAD(self), output);
}

static void reset(GstCrisp266Depay *self)
{
    clear_access_unit(self);
    self->had_packet = self->had_output = FALSE;
    self->discont = TRUE;
}

static gboolean handle_event(GstRTPBaseDepayload *depayloader, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_FLUSH_STOP)
        reset(GST_CRISP266_DEPAY(depayloader));
    else if (GST_EVENT_TYPE(event) == GST_EVENT_EOS)
        finish_access_unit(GST_CRISP266_DEPAY(depayloader));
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

    gst_crisp266_sprop_clear(&self->sprop);
    g_byte_array_unref(self->bytes);
    G_OBJECT_CLASS(gst_crisp266_depay_parent_class)->finalize(object);
}

static void gst_crisp266_depay_init(GstCrisp266Depay *self)
{
    self->request_keyframe = TRUE;
    self->max_access_unit_size = DEFAULT_MAX_ACCESS_UNIT_SIZE;
    self->bytes = g_byte_array_new();
}

static void gst_crisp266_depay_class_init(GstCrisp266DepayClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstRTPBaseDepayloadClass *depayloader_class = GST_RTP_BASE_DEPAYLOAD_CLASS(klass);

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
