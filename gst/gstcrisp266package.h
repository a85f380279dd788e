/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts access units into the form that downstream takes. */
#pragma once

#include <crisp266/encoder.h>
#include <gst/video/video.h>

/* In order of preference. vvi1 lets the size change without a new track header. */
typedef enum {
    GST_CRISP266_BYTE_STREAM,
    GST_CRISP266_VVI1, /* units with lengths, and a record in codec_data */
    GST_CRISP266_VVC1, /* the same, with the parameter sets in the record alone */
    GST_CRISP266_STREAM_FORMATS,
} GstCrisp266StreamFormat;

const char *gst_crisp266_stream_format_name(GstCrisp266StreamFormat format);

/* The most bytes by which this form makes an access unit longer than the library's. */
int gst_crisp266_package_overhead(GstCrisp266StreamFormat format, const Crisp266StreamInfo *stream);

/* The VvcDecoderConfigurationRecord of ISO/IEC 14496-15, for codec_data. */
GstBuffer *gst_crisp266_make_record(GstCrisp266StreamFormat format, const Crisp266StreamInfo *stream);

GstBuffer *gst_crisp266_package(GstVideoEncoder *encoder, GstCrisp266StreamFormat format, const Crisp266Packet *packet);
