/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266pay
 *
 * Puts H.266 access units into RTP packets, by RFC 9328.
 *
 * |[
 * gst-launch-1.0 videotestsrc is-live=true ! crisp266enc ! crisp266pay ! udpsink host=127.0.0.1 port=5004
 * ]|
 */
#include "gstcrisp266elements.h"
#include "gstcrisp266rtp.h"
#include "gstcrisp266rtpmeta.h"
#include "gstcrisp266rtpprofile.h"
#include "gstcrisp266sprop.h"

#include <gst/rtp/rtp.h>
#include <string.h>

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define WITH_EVERY_KEYFRAME (-1)
#define FORBIDDEN_BIT 0x80

enum {
    PROP_CONFIG_INTERVAL = 1,
    PROP_AGGREGATE,
};

#define GST_TYPE_CRISP266_PAY (gst_crisp266_pay_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266Pay, gst_crisp266_pay, GST, CRISP266_PAY, GstRTPBasePayload)

struct _GstCrisp266Pay {
    GstRTPBasePayload parent;

    /* Atomic. */
    gint config_interval;
    gboolean aggregate;

    GstCrisp266Sprop sprop;
    gboolean caps_outdated;
    gint width, height; /* 0 if the caps do not say */
    gboolean resized;   /* since the last SPS */
    GstClockTime config_sent_at;
    GArray *units; /* GstCrisp266Nal, of the access unit at hand */
};

/* The packets of one access unit, in the making. */
typedef struct {
    GstRTPBasePayload *payloader;
    GstBuffer *input;
    gsize room; /* for each payload */
    GstBufferList *list;
} Packets;

G_DEFINE_TYPE(GstCrisp266Pay, gst_crisp266_pay, GST_TYPE_RTP_BASE_PAYLOAD)
GST_ELEMENT_REGISTER_DEFINE(crisp266pay, "crisp266pay", GST_RANK_SECONDARY, GST_TYPE_CRISP266_PAY)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_CRISP266_ACCESS_UNIT_CAPS));

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE(
    "src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS(GST_CRISP266_RTP_CAPS ", payload = (int) [ 96, 127 ]"));

/* Adds a packet and maps it. The caller fills the payload and unmaps. */
static guint8 *begin_packet(Packets *packets, gsize size, gboolean marker, GstRTPBuffer *rtp)
{
    GstBuffer *packet = gst_rtp_base_payload_allocate_output_buffer(packets->payloader, (guint)size, 0, 0);

    GST_BUFFER_PTS(packet) = GST_BUFFER_PTS(packets->input);
    GST_BUFFER_DTS(packet) = GST_BUFFER_DTS(packets->input);
    gst_crisp266_rtp_carry_metas(packet, packets->input);
    if (gst_buffer_list_length(packets->list) == 0)
        GST_BUFFER_FLAGS(packet) |=
            GST_BUFFER_FLAGS(packets->input) & (GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_DELTA_UNIT);
    else
        GST_BUFFER_FLAG_SET(packet, GST_BUFFER_FLAG_DELTA_UNIT);
    if (marker)
        GST_BUFFER_FLAG_SET(packet, GST_BUFFER_FLAG_MARKER);
    gst_rtp_buffer_map(packet, GST_MAP_WRITE, rtp);
    gst_rtp_buffer_set_marker(rtp, marker);
    gst_buffer_list_add(packets->list, packet);
    return gst_rtp_buffer_get_payload(rtp);
}

static void add_single(Packets *packets, GstCrisp266Nal unit, gboolean marker)
{
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

    memcpy(begin_packet(packets, unit.size, marker, &rtp), unit.data, unit.size);
    gst_rtp_buffer_unmap(&rtp);
}

static gsize aggregate_size(const GstCrisp266Nal *units, guint count)
{
    gsize size = GST_CRISP266_NAL_HEADER_SIZE;

    for (guint i = 0; i < count; i++)
        size += GST_CRISP266_RTP_SIZE_FIELD + units[i].size;
    return size;
}

static void add_aggregate(Packets *packets, const GstCrisp266Nal *units, guint count, gboolean marker)
{
    GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;
    guint8 *payload = begin_packet(packets, aggregate_size(units, count), marker, &rtp);
    guint8 *next = payload + GST_CRISP266_NAL_HEADER_SIZE;
    guint forbidden = 0, layer = G_MAXUINT, temporal_id_plus1 = G_MAXUINT;

    for (guint i = 0; i < count; i++) {
        forbidden |= units[i].data[0] & FORBIDDEN_BIT;
        layer = MIN(layer, gst_crisp266_nal_layer(units[i].data));
        temporal_id_plus1 = MIN(temporal_id_plus1, gst_crisp266_nal_temporal_id_plus1(units[i].data));
        next[0] = (guint8)(units[i].size >> 8);
        next[1] = (guint8)units[i].size;
        memcpy(next + GST_CRISP266_RTP_SIZE_FIELD, units[i].data, units[i].size);
        next += GST_CRISP266_RTP_SIZE_FIELD + units[i].size;
    }
    payload[0] = (guint8)(forbidden | layer);
    payload[1] = (guint8)(GST_CRISP266_RTP_AGGREGATION << 3 | temporal_id_plus1);
    gst_rtp_buffer_unmap(&rtp);
}

static void add_fragments(Packets *packets, GstCrisp266Nal unit, gboolean ends_picture, gboolean marker)
{
    guint end_flags = GST_CRISP266_RTP_FRAGMENT_END | (ends_picture ? GST_CRISP266_RTP_FRAGMENT_ENDS_PICTURE : 0);

    for (gsize offset = GST_CRISP266_NAL_HEADER_SIZE, size; offset < unit.size; offset += size) {
        GstRTPBuffer rtp = GST_RTP_BUFFER_INIT;

        size = MIN(unit.size - offset, packets->room - GST_CRISP266_RTP_FRAGMENT_HEADERS);
        gboolean first = offset == GST_CRISP266_NAL_HEADER_SIZE, last = offset + size == unit.size;
        guint8 *payload = begin_packet(packets, GST_CRISP266_RTP_FRAGMENT_HEADERS + size, marker && last, &rtp);

        payload[0] = unit.data[0];
        payload[1] = (guint8)(GST_CRISP266_RTP_FRAGMENT << 3 | gst_crisp266_nal_temporal_id_plus1(unit.data));
        payload[2] = (guint8)((first ? GST_CRISP266_RTP_FRAGMENT_START : 0) | (last ? end_flags : 0) |
                              gst_crisp266_nal_type(unit.data));
        memcpy(payload + GST_CRISP266_RTP_FRAGMENT_HEADERS, unit.data + offset, size);
        gst_rtp_buffer_unmap(&rtp);
    }
}

/* An access unit holds one picture of each layer. */
static gboolean ends_picture(const GstCrisp266Nal *units, guint count)
{
    if (!gst_crisp266_nal_is_slice(units[0].data))
        return FALSE;
    for (guint i = 1; i < count; i++)
        if (gst_crisp266_nal_is_slice(units[i].data))
            return gst_crisp266_nal_layer(units[i].data) != gst_crisp266_nal_layer(units[0].data);
    return TRUE;
}

static guint count_fitting(const GstCrisp266Nal *units, guint count, gsize room)
{
    gsize size = GST_CRISP266_NAL_HEADER_SIZE;
    guint fitting = 0;

    while (fitting < count && (size += GST_CRISP266_RTP_SIZE_FIELD + units[fitting].size) <= room)
        fitting++;
    return fitting;
}

static void add_units(Packets *packets, const GstCrisp266Nal *units, guint count, gboolean aggregate)
{
    for (guint taken; count > 0; units += taken, count -= taken) {
        guint fitting = aggregate ? count_fitting(units, count, packets->room) : 0;

        taken = MAX(fitting, 1);
        if (taken > 1)
            add_aggregate(packets, units, taken, taken == count);
        else if (units->size <= packets->room)
            add_single(packets, *units, taken == count);
        else
            add_fragments(packets, *units, ends_picture(units, count), taken == count);
    }
}

/* Units whose types RTP has taken for itself cannot be carried. */
static void split_access_unit(GstCrisp266Pay *self, const GstMapInfo *map)
{
    GstCrisp266Nal unit;

    g_array_set_size(self->units, 0);
    for (gsize offset = 0; gst_crisp266_next_nal(map->data, map->size, &offset, &unit);) {
        if (gst_crisp266_nal_type(unit.data) < GST_CRISP266_RTP_AGGREGATION)
            g_array_append_val(self->units, unit);
        else
            GST_INFO_OBJECT(self, "dropping a NAL unit of type %u", gst_crisp266_nal_type(unit.data));
    }
}

static void store_sps(GstCrisp266Pay *self, GstCrisp266Nal sps)
{
    if (self->resized)
        gst_crisp266_sprop_clear(&self->sprop);
    self->resized = FALSE;
    if (gst_crisp266_sprop_store(&self->sprop, sps)) {
        GST_DEBUG_OBJECT(self, "a new SPS; dropping the PPSs of the one that it replaces");
        self->caps_outdated = TRUE;
    }
}

/* A new SPS takes older sets away, so it goes first. */
static void store_parameter_sets(GstCrisp266Pay *self)
{
    const GstCrisp266Nal *units = (const GstCrisp266Nal *)self->units->data;

    for (guint i = 0; i < self->units->len; i++)
        if (gst_crisp266_nal_is_sps(units[i].data))
            store_sps(self, units[i]);
    for (guint i = 0; i < self->units->len; i++)
        if (!gst_crisp266_nal_is_sps(units[i].data))
            self->caps_outdated |= gst_crisp266_sprop_store(&self->sprop, units[i]);
}

static gboolean config_is_due(GstCrisp266Pay *self, GstClockTime now, gboolean keyframe)
{
    gint interval = g_atomic_int_get(&self->config_interval);

    if (interval == WITH_EVERY_KEYFRAME)
        return keyframe;
    return interval > 0 && GST_CLOCK_TIME_IS_VALID(now) &&
           (now < self->config_sent_at || now - self->config_sent_at >= (GstClockTime)interval * GST_SECOND);
}

static void repeat_parameter_sets(GstCrisp266Pay *self, GstClockTime now)
{
    gboolean has_sps = FALSE, keyframe = FALSE, lowest_sublayer = FALSE;
    guint position = 0;
    GstCrisp266Nal unit;

    for (guint i = 0; i < self->units->len; i++) {
        const guint8 *header = g_array_index(self->units, GstCrisp266Nal, i).data;

        has_sps |= gst_crisp266_nal_is_sps(header);
        keyframe |= gst_crisp266_nal_is_key(header);
        lowest_sublayer |= gst_crisp266_nal_is_slice(header) && gst_crisp266_nal_temporal_id_plus1(header) == 1;
        position += position == i && gst_crisp266_nal_leads(header);
    }
    /* The standard allows an SPS only in access units of the lowest sublayer. */
    if (!has_sps && !(lowest_sublayer && config_is_due(self, now, keyframe)))
        return;
    self->config_sent_at = now;
    if (!has_sps)
        GST_DEBUG_OBJECT(self, "repeating the parameter sets at %" GST_TIME_FORMAT, GST_TIME_ARGS(now));
    for (guint slot = 0; !has_sps && slot < self->sprop.end; slot++)
        if (gst_crisp266_sprop_get(&self->sprop, slot, &unit))
            g_array_insert_val(self->units, position++, unit);
}

static GstCaps *query_receivers(GstRTPBasePayload *payloader)
{
    g_autoptr(GstCaps) all = gst_caps_new_empty_simple("application/x-rtp");

    return gst_pad_peer_query_caps(GST_RTP_BASE_PAYLOAD_SRCPAD(payloader), all);
}

static gboolean update_caps(GstCrisp266Pay *self)
{
    if (!self->caps_outdated && !gst_pad_needs_reconfigure(GST_RTP_BASE_PAYLOAD_SRCPAD(self)))
        return TRUE;

    g_autoptr(GstStructure) fields = gst_structure_new_empty("application/x-rtp");
    g_autoptr(GstCaps) receivers = query_receivers(&self->parent);
    gst_crisp266_sprop_write(&self->sprop, fields);
    if (!gst_caps_is_empty(receivers) && !gst_crisp266_rtp_fit_receiver(fields, receivers)) {
        GST_ELEMENT_ERROR(
            self, CORE, NEGOTIATION,
            ("The stream has profile-id %s, tier-flag %s and level-id %s, which is more than the receiver "
             "takes",
             gst_structure_get_string(fields, "profile-id"), gst_structure_get_string(fields, "tier-flag"),
             gst_structure_get_string(fields, "level-id")),
            ("downstream accepts %" GST_PTR_FORMAT, receivers));
        return FALSE;
    }
    GST_INFO_OBJECT(self, "announcing %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, fields, receivers);
    self->caps_outdated = !gst_rtp_base_payload_set_outcaps_structure(&self->parent, fields);
    return !self->caps_outdated;
}

static GstBufferList *make_packets(GstCrisp266Pay *self, GstBuffer *input)
{
    GstRTPBasePayload *payloader = &self->parent;
    guint header_size = gst_rtp_buffer_calc_header_len((guint8)gst_rtp_base_payload_get_source_count(payloader, input));
    guint mtu =
        CLAMP(GST_RTP_BASE_PAYLOAD_MTU(payloader), header_size + GST_CRISP266_RTP_FRAGMENT_HEADERS + 1, G_MAXUINT16);
    Packets packets = {payloader, input, mtu - header_size, gst_buffer_list_new()};

    if (mtu != GST_RTP_BASE_PAYLOAD_MTU(payloader))
        GST_DEBUG_OBJECT(self, "clamping mtu=%u to %u", GST_RTP_BASE_PAYLOAD_MTU(payloader), mtu);
    repeat_parameter_sets(self,
                          gst_segment_to_running_time(&payloader->segment, GST_FORMAT_TIME, GST_BUFFER_PTS(input)));
    add_units(&packets, (const GstCrisp266Nal *)self->units->data, self->units->len,
              g_atomic_int_get(&self->aggregate));
    GST_LOG_OBJECT(self, "%u NAL units in %u packets at %" GST_TIME_FORMAT, self->units->len,
                   gst_buffer_list_length(packets.list), GST_TIME_ARGS(GST_BUFFER_PTS(input)));
    return packets.list;
}

static GstFlowReturn handle_buffer(GstRTPBasePayload *payloader, GstBuffer *buffer)
{
    GstCrisp266Pay *self = GST_CRISP266_PAY(payloader);
    g_autoptr(GstBuffer) input = buffer;
    GstFlowReturn flow = GST_FLOW_OK;
    GstMapInfo map;

    if (!gst_buffer_map(input, &map, GST_MAP_READ)) {
        GST_ELEMENT_ERROR(self, RESOURCE, READ, ("Cannot read an input buffer"), (NULL));
        return GST_FLOW_ERROR;
    }
    split_access_unit(self, &map);
    store_parameter_sets(self);
    if (self->units->len == 0)
        GST_ELEMENT_WARNING(self, STREAM, FORMAT, ("Dropping a buffer that holds no NAL unit"), (NULL));
    else if (update_caps(self))
        flow = gst_rtp_base_payload_push_list(payloader, make_packets(self, input));
    else
        flow = GST_PAD_IS_FLUSHING(GST_RTP_BASE_PAYLOAD_SRCPAD(self)) ? GST_FLOW_FLUSHING : GST_FLOW_NOT_NEGOTIATED;
    gst_buffer_unmap(input, &map);
    return flow;
}

static GstCaps *get_caps(GstRTPBasePayload *payloader, G_GNUC_UNUSED GstPad *pad, GstCaps *filter)
{
    g_autoptr(GstCaps) receivers = query_receivers(payloader);
    g_autoptr(GstCaps) streams = gst_crisp266_rtp_streams_for(receivers);

    GST_DEBUG_OBJECT(payloader, "for %" GST_PTR_FORMAT " the input may be %" GST_PTR_FORMAT, receivers, streams);
    return filter ? gst_caps_intersect_full(filter, streams, GST_CAPS_INTERSECT_FIRST) : gst_caps_ref(streams);
}

static void note_size(GstCrisp266Pay *self, const GstStructure *fields)
{
    gint width = 0, height = 0;

    gst_structure_get_int(fields, "width", &width);
    gst_structure_get_int(fields, "height", &height);
    self->resized |= width != self->width || height != self->height;
    self->width = width;
    self->height = height;
}

/* The output caps wait for the first access unit, which brings the parameter sets. */
static gboolean set_caps(GstRTPBasePayload *payloader, GstCaps *caps)
{
    GstCrisp266Pay *self = GST_CRISP266_PAY(payloader);
    gboolean extended = gst_structure_has_name(gst_caps_get_structure(caps, 0), GST_CRISP266_EXTENDED_TYPE);

    GST_INFO_OBJECT(self, "the input is %" GST_PTR_FORMAT "; mtu=%u config-interval=%d aggregate=%d", caps,
                    GST_RTP_BASE_PAYLOAD_MTU(self), g_atomic_int_get(&self->config_interval),
                    g_atomic_int_get(&self->aggregate));
    note_size(self, gst_caps_get_structure(caps, 0));
    gst_rtp_base_payload_set_options(payloader, "video", TRUE,
                                     extended ? GST_CRISP266_RTP_EXTENDED_NAME : GST_CRISP266_RTP_STANDARD_NAME,
                                     GST_CRISP266_RTP_CLOCK_RATE);
    self->caps_outdated = TRUE;
    /* With the flag set, the base class would first send caps without them, and leak a buffer if that fails. */
    gst_pad_check_reconfigure(GST_RTP_BASE_PAYLOAD_SRCPAD(self));
    return TRUE;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstCrisp266Pay *self = GST_CRISP266_PAY(element);

    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        gst_crisp266_sprop_clear(&self->sprop);
        self->config_sent_at = GST_CLOCK_TIME_NONE;
    }
    return GST_ELEMENT_CLASS(gst_crisp266_pay_parent_class)->change_state(element, transition);
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    GstCrisp266Pay *self = GST_CRISP266_PAY(object);

    if (id == PROP_CONFIG_INTERVAL)
        g_atomic_int_set(&self->config_interval, g_value_get_int(value));
    else if (id == PROP_AGGREGATE)
        g_atomic_int_set(&self->aggregate, g_value_get_boolean(value));
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    GstCrisp266Pay *self = GST_CRISP266_PAY(object);

    if (id == PROP_CONFIG_INTERVAL)
        g_value_set_int(value, g_atomic_int_get(&self->config_interval));
    else if (id == PROP_AGGREGATE)
        g_value_set_boolean(value, g_atomic_int_get(&self->aggregate));
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
}

static void finalize(GObject *object)
{
    GstCrisp266Pay *self = GST_CRISP266_PAY(object);

    gst_crisp266_sprop_clear(&self->sprop);
    g_array_unref(self->units);
    G_OBJECT_CLASS(gst_crisp266_pay_parent_class)->finalize(object);
}

static void gst_crisp266_pay_init(GstCrisp266Pay *self)
{
    /* Caps need not name a profile; the SPS is checked against the receiver instead. */
    GST_PAD_SET_ACCEPT_TEMPLATE(GST_RTP_BASE_PAYLOAD_SINKPAD(self));
    self->aggregate = TRUE;
    self->units = g_array_new(FALSE, FALSE, sizeof(GstCrisp266Nal));
}

static void gst_crisp266_pay_class_init(GstCrisp266PayClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);
    GstRTPBasePayloadClass *payloader_class = GST_RTP_BASE_PAYLOAD_CLASS(klass);

    GST_DEBUG_CATEGORY_INIT(debug_category, "crisp266pay", 0, "crisp266 RTP H.266 payloader");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    object_class->finalize = finalize;
    g_object_class_install_property(
        object_class, PROP_CONFIG_INTERVAL,
        g_param_spec_int("config-interval", "Parameter set interval",
                         "Repeat the parameter sets this often, in seconds (0 = never, -1 = with every keyframe)",
                         WITH_EVERY_KEYFRAME, 3600, 0, GST_CRISP266_PARAM_PLAYING));
    g_object_class_install_property(object_class, PROP_AGGREGATE,
                                    g_param_spec_boolean("aggregate", "Aggregate",
                                                         "Let small NAL units of one access unit share a packet; "
                                                         "this adds no delay",
                                                         TRUE, GST_CRISP266_PARAM_PLAYING));

    element_class->change_state = change_state;
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 RTP H.266 payloader", "Codec/Payloader/Network/RTP",
                                          "Puts H.266 video into RTP packets (RFC 9328)", GST_CRISP266_AUTHOR);

    payloader_class->get_caps = get_caps;
    payloader_class->set_caps = set_caps;
    payloader_class->handle_buffer = handle_buffer;
}
