/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The little that the elements must know of NAL units: where they start, and their two header bytes. */
#pragma once

#include <glib.h>

#define GST_CRISP266_NAL_HEADER_SIZE 2
#define GST_CRISP266_START_CODE_SIZE 3

typedef enum {
    GST_CRISP266_NAL_TRAIL = 0,
    GST_CRISP266_NAL_IDR_W_RADL = 7,
    GST_CRISP266_NAL_GDR = 10,
    GST_CRISP266_NAL_LAST_SLICE_TYPE = 11,
    GST_CRISP266_NAL_OPI = 12,
    GST_CRISP266_NAL_DCI = 13,
    GST_CRISP266_NAL_VPS = 14,
    GST_CRISP266_NAL_SPS = 15,
    GST_CRISP266_NAL_PPS = 16,
    GST_CRISP266_NAL_AUD = 20,
    GST_CRISP266_NAL_EXTENDED_SPS = 27,
} GstCrisp266NalType;

/* From the header on, without a start code. */
typedef struct {
    const guint8 *data;
    gsize size;
} GstCrisp266Nal;

/* The offset of the first 00 00 01 at or after `from`, or size. */
gsize gst_crisp266_find_start_code(const guint8 *data, gsize size, gsize from);

/* Steps through a byte stream; *offset starts at 0. Units too short for a header are passed over. */
gboolean gst_crisp266_next_nal(const guint8 *data, gsize size, gsize *offset, GstCrisp266Nal *nal);

/* The longest start of a byte stream in which at most one slice begins. A start code whose header has not come yet is
 * left for later. */
gsize gst_crisp266_measure_piece(const guint8 *data, gsize size, gboolean at_eos);

static inline guint gst_crisp266_nal_type(const guint8 *header)
{
    return header[1] >> 3;
}

static inline guint gst_crisp266_nal_layer(const guint8 *header)
{
    return header[0] & 0x3f;
}

static inline guint gst_crisp266_nal_temporal_id_plus1(const guint8 *header)
{
    return header[1] & 7;
}

static inline gboolean gst_crisp266_nal_is_valid(const guint8 *header)
{
    return header[0] >> 7 == 0 && gst_crisp266_nal_temporal_id_plus1(header) != 0;
}

static inline gboolean gst_crisp266_nal_is_slice(const guint8 *header)
{
    return gst_crisp266_nal_type(header) <= GST_CRISP266_NAL_LAST_SLICE_TYPE;
}

static inline gboolean gst_crisp266_nal_is_sps(const guint8 *header)
{
    guint type = gst_crisp266_nal_type(header);

    return type == GST_CRISP266_NAL_SPS || type == GST_CRISP266_NAL_EXTENDED_SPS;
}

/* A slice of a picture at which a decoder can join. */
static inline gboolean gst_crisp266_nal_is_key(const guint8 *header)
{
    guint type = gst_crisp266_nal_type(header);

    return type >= GST_CRISP266_NAL_IDR_W_RADL && type <= GST_CRISP266_NAL_GDR;
}

/* These stay at the front of an access unit, ahead of any parameter sets that are put in. */
static inline gboolean gst_crisp266_nal_leads(const guint8 *header)
{
    guint type = gst_crisp266_nal_type(header);

    return type == GST_CRISP266_NAL_AUD || type == GST_CRISP266_NAL_OPI;
}
