/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Agrees on stream format, profile, tier and level with whatever is downstream of crisp266enc. */
#pragma once

#include "gstcrisp266encsettings.h"
#include "gstcrisp266package.h"

/* Without key-int-max, a viewer can join at least this often, and a recording can be cut or sought in as finely. */
#define GST_CRISP266_ENTRY_INTERVAL (10 * GST_SECOND)

typedef struct {
    GstVideoEncoder *element;
    const GstCrisp266EncSettings *settings;
    const GstCaps *input, *downstream;
    int width, height; /* after cropping */
} GstCrisp266Request;

typedef struct {
    const Crisp266StreamInfo *stream; /* the encoder's */
    Crisp266Format input_format;
    GstCrisp266StreamFormat stream_format;
    int overhead;       /* the most bytes that the stream format adds to a frame */
    gboolean seekable;  /* the stream goes into a file with an index of its sync points */
    gboolean refreshes; /* gradual refresh is its only periodic point of entry */
} GstCrisp266Agreement;

/* Configures the encoder in the first way that downstream accepts. Returns caps with the fields that the base class
 * does not fill in; or NULL, with an error that names the obstacle and the old agreement still in force. */
GstCaps *gst_crisp266_enc_negotiate(Crisp266Encoder *encoder, const GstCrisp266Request *request,
                                    GstCrisp266Agreement *agreement, GError **error);

/* The raw formats that fit a profile which both the settings and downstream allow. The filter is only looked at. */
GstCaps *gst_crisp266_enc_codable_caps(GstVideoEncoder *element, const GstCrisp266EncSettings *settings,
                                       const GstCaps *filter);

static inline gboolean gst_crisp266_rate_varies(const GstVideoInfo *info)
{
    return info->fps_n == 0 || info->flags & GST_VIDEO_FLAG_VARIABLE_FPS;
}
