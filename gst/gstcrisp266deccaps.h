/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which streams crisp266dec claims. */
#pragma once

#include "gstcrisp266elements.h"

/* GStreamer's parser and its demuxers spell the 4:4:4 profiles differently. Of multilayer streams, the base layer is
 * decoded. */
#define GST_CRISP266_DEC_PROFILE_CAPS                                                                          \
    GST_CRISP266_STANDARD_TYPE ", profile = (string) { main-10-444, main-444-10, main-10, "                    \
                               "main-10-444-still-picture, main-444-10-still-picture, main-10-still-picture, " \
                               "multilayer-main-10-444, multilayer-main-444-10, multilayer-main-10, "          \
                               "multilayer-main-10-444-still-picture, multilayer-main-10-still-picture }"

/* Autopluggers want a stream's caps to be a subset of the template, which caps without a profile are only of an entry
 * without one. The two functions below keep other profiles from slipping through it. */
#define GST_CRISP266_DEC_TEMPLATE_CAPS \
    GST_CRISP266_DEC_PROFILE_CAPS "; " GST_CRISP266_STANDARD_TYPE "; " GST_CRISP266_EXTENDED_TYPE

GstCaps *gst_crisp266_dec_sink_caps(GstCaps *filter);
gboolean gst_crisp266_dec_accepts(const GstCaps *caps);
