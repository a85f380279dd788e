/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins the payloads of RTP packets into access units. It knows nothing of pads or buffers, so it can be fuzzed fast.
 */
#pragma once

#include "gstcrisp266sprop.h"

typedef struct {
    const guint8 *data; /* a byte stream, lent for the call */
    gsize size;
    gboolean keyframe;
    gboolean follows_loss; /* or lacks a part itself */
} GstCrisp266AccessUnit;

typedef struct {
    void (*give)(gpointer owner, const GstCrisp266AccessUnit *unit);
    void (*refuse)(gpointer owner, const char *what);
    void (*need_keyframe)(gpointer owner); /* at most once for each access unit */
} GstCrisp266UnpackerCalls;

typedef enum {
    GST_CRISP266_FRAGMENTS_NONE,
    GST_CRISP266_FRAGMENTS_JOINING,
    GST_CRISP266_FRAGMENTS_SKIPPING, /* their unit's start is lost, or was given up */
} GstCrisp266Fragments;

typedef struct {
    /* The owner may change these two between packets. */
    gsize max_access_unit_size;
    GstCrisp266Sprop sprop; /* from the caps, until they have gone out with an access unit */

    const GstCrisp266UnpackerCalls *calls;
    gpointer owner;
    gboolean had_packet, had_output;
    gboolean discont;

    /* The access unit at hand. */
    GByteArray *bytes;
    guint32 rtp_timestamp;
    gboolean begun, requested_keyframe, overflowed;
    GstCrisp266Fragments fragments;
    guint joined_unit_start; /* the offset of its start code */
} GstCrisp266Unpacker;

void gst_crisp266_unpacker_init(GstCrisp266Unpacker *self, const GstCrisp266UnpackerCalls *calls, gpointer owner);
void gst_crisp266_unpacker_clear(GstCrisp266Unpacker *self);
/* Forgets the packets so far. */
void gst_crisp266_unpacker_reset(GstCrisp266Unpacker *self);

/* Comes first for each packet, and may give the access unit before it. True if the packet begins a new one. */
gboolean gst_crisp266_unpacker_begin_packet(GstCrisp266Unpacker *self, guint32 rtp_timestamp, gboolean after_gap);
void gst_crisp266_unpacker_take_payload(GstCrisp266Unpacker *self, const guint8 *payload, gsize size);
/* At a marker bit, and at the end of the stream. */
void gst_crisp266_unpacker_finish(GstCrisp266Unpacker *self);
