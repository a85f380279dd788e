/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Translates between GStreamer's description of raw video and the codec's. */
#pragma once

#include <crisp266/common.h>
#include <gst/video/video.h>

#if G_BYTE_ORDER == G_LITTLE_ENDIAN
#define GST_CRISP266_DEEP_FORMATS "GBR_10LE, Y444_10LE, I422_10LE, I420_10LE"
#else
#define GST_CRISP266_DEEP_FORMATS "GBR_10BE, Y444_10BE, I422_10BE, I420_10BE"
#endif

#define GST_CRISP266_RAW_CAPS(formats)                                                           \
    "video/x-raw, format = (string) { " formats " }, "                                           \
    "width = (int) [ 1, " G_STRINGIFY(CRISP266_MAX_SIDE) " ], height = (int) [ 1, " G_STRINGIFY( \
        CRISP266_MAX_SIDE) " ], framerate = (fraction) [ 0, max ]"

/* The format must be one that a pad template names. */
Crisp266Format gst_crisp266_format_from_video(GstVideoFormat format);
GstVideoFormat gst_crisp266_format_to_video(Crisp266Format format);

Crisp266Image gst_crisp266_image_from_frame(const GstVideoFrame *frame);

Crisp266Colour gst_crisp266_colour_from_caps(const GstVideoInfo *info, const GstCaps *caps);
/* Overrides only what the colour specifies. The range is always specified. */
void gst_crisp266_colour_apply(const Crisp266Colour *colour, GstVideoInfo *info);
void gst_crisp266_colour_add_hdr(const Crisp266Colour *colour, GstCaps *caps);
