/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266unpacker.h"

#include "gstcrisp266rtp.h"

#include <string.h>

static const guint8 start_code[] = {0, 0, 0, 1};

static void request_keyframe(GstCrisp266Unpacker *self)
{
    if (self->requested_keyframe)
        return;
    self->requested_keyframe = TRUE;
    self->calls->need_keyframe(self->owner);
}

static void note_loss(GstCrisp266Unpacker *self)
{
    if (self->fragments == GST_CRISP266_FRAGMENTS_JOINING)
        g_byte_array_set_size(self->bytes, self->joined_unit_start);
    self->fragments = GST_CRISP266_FRAGMENTS_SKIPPING;
    self->discont = TRUE;
    request_keyframe(self);
}

static void refuse(GstCrisp266Unpacker *self, const char *what)
{
    self->calls->refuse(self->owner, what);
    note_loss(self);
}

/* The unit is not wanted in parts, and the sender has moved on. */
static void end_fragments(GstCrisp266Unpacker *self)
{
    if (self->fragments == GST_CRISP266_FRAGMENTS_JOINING)
        refuse(self, "a fragmented NAL unit that has no end");
    self->fragments = GST_CRISP266_FRAGMENTS_NONE;
}

/* Past the limit the whole access unit goes, with whatever else comes under its timestamp. */
static void append(GstCrisp266Unpacker *self, const guint8 *data, gsize size)
{
    if (self->overflowed)
        return;
    if (self->bytes->len + size > self->max_access_unit_size) {
        refuse(self, "an access unit that is larger than max-access-unit-size");
        g_byte_array_set_size(self->bytes, 0);
        self->overflowed = TRUE;
        return;
    }
    g_byte_array_append(self->bytes, data, (guint)size);
}

static void append_unit(GstCrisp266Unpacker *self, const guint8 *unit, gsize size)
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

static void take_aggregate(GstCrisp266Unpacker *self, const guint8 *payload, gsize size)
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

static gboolean continues_joined_unit(const GstCrisp266Unpacker *self, const guint8 *header)
{
    return self->fragments == GST_CRISP266_FRAGMENTS_JOINING &&
           memcmp(self->bytes->data + self->joined_unit_start + sizeof start_code, header,
                  GST_CRISP266_NAL_HEADER_SIZE) == 0;
}

static void take_fragment(GstCrisp266Unpacker *self, const guint8 *payload, gsize size)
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
        self->fragments = GST_CRISP266_FRAGMENTS_JOINING;
        self->joined_unit_start = self->bytes->len;
        append_unit(self, header, sizeof header);
    } else if (self->fragments != GST_CRISP266_FRAGMENTS_SKIPPING && !continues_joined_unit(self, header)) {
        refuse(self, "a fragment that continues no NAL unit");
    }
    if (self->fragments == GST_CRISP266_FRAGMENTS_JOINING)
        append(self, payload + GST_CRISP266_RTP_FRAGMENT_HEADERS, size - GST_CRISP266_RTP_FRAGMENT_HEADERS);
    if (last)
        self->fragments = GST_CRISP266_FRAGMENTS_NONE;
}

void gst_crisp266_unpacker_take_payload(GstCrisp266Unpacker *self, const guint8 *payload, gsize size)
{
    if (self->overflowed)
        return;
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

static void insert_unit(GByteArray *bytes, gsize offset, GstCrisp266Nal unit)
{
    gsize size = sizeof start_code + unit.size, behind = bytes->len - offset;

    g_byte_array_set_size(bytes, bytes->len + (guint)size);
    memmove(bytes->data + offset + size, bytes->data + offset, behind);
    memcpy(bytes->data + offset, start_code, sizeof start_code);
    memcpy(bytes->data + offset + sizeof start_code, unit.data, unit.size);
}

/* Parameter sets from the caps go out once, unless the access unit has its own of that type. */
static void add_parameter_sets(GstCrisp266Unpacker *self, const Contents *contents)
{
    GstCrisp266Nal set;

    for (guint slot = self->sprop.end; slot-- > 0;)
        if (gst_crisp266_sprop_get(&self->sprop, slot, &set) &&
            !(contents->types & 1U << gst_crisp266_nal_type(set.data)))
            insert_unit(self->bytes, contents->lead_size, set);
    gst_crisp266_sprop_clear(&self->sprop);
}

static void give_access_unit(GstCrisp266Unpacker *self)
{
    Contents contents = survey(self->bytes);

    add_parameter_sets(self, &contents);
    GstCrisp266AccessUnit unit = {self->bytes->data, self->bytes->len, contents.keyframe, self->discont};
    if (!self->had_output && !contents.keyframe)
        request_keyframe(self);
    self->had_output = TRUE;
    self->discont = FALSE;
    self->calls->give(self->owner, &unit);
}

static void clear_access_unit(GstCrisp266Unpacker *self)
{
    g_byte_array_set_size(self->bytes, 0);
    self->begun = self->requested_keyframe = self->overflowed = FALSE;
    self->fragments = GST_CRISP266_FRAGMENTS_NONE;
}

void gst_crisp266_unpacker_finish(GstCrisp266Unpacker *self)
{
    end_fragments(self);
    if (self->bytes->len > 0)
        give_access_unit(self);
    clear_access_unit(self);
}

/* A gap may have taken the end of the access unit before it, the start of the one after it, or both. */
gboolean gst_crisp266_unpacker_begin_packet(GstCrisp266Unpacker *self, guint32 rtp_timestamp, gboolean after_gap)
{
    gboolean gap = self->had_packet && after_gap;

    if (gap)
        note_loss(self);
    if (rtp_timestamp != self->rtp_timestamp) {
        gst_crisp266_unpacker_finish(self);
        self->requested_keyframe = gap;
        self->discont |= gap;
    }
    if (gap || !self->had_packet)
        self->fragments = GST_CRISP266_FRAGMENTS_SKIPPING;

    gboolean begins = !self->begun;
    self->rtp_timestamp = rtp_timestamp;
    self->begun = self->had_packet = TRUE;
    return begins;
}

void gst_crisp266_unpacker_reset(GstCrisp266Unpacker *self)
{
    clear_access_unit(self);
    self->rtp_timestamp = 0;
    self->had_packet = self->had_output = FALSE;
    self->discont = TRUE;
}

void gst_crisp266_unpacker_init(GstCrisp266Unpacker *self, const GstCrisp266UnpackerCalls *calls, gpointer owner)
{
    *self = (GstCrisp266Unpacker){.calls = calls, .owner = owner, .bytes = g_byte_array_new()};
    gst_crisp266_unpacker_reset(self);
}

void gst_crisp266_unpacker_clear(GstCrisp266Unpacker *self)
{
    gst_crisp266_sprop_clear(&self->sprop);
    g_clear_pointer(&self->bytes, g_byte_array_unref);
}
