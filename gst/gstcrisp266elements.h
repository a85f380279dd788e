/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the plugin registers. */
#pragma once

#include <gst/gst.h>

#define GST_CRISP266_STANDARD_TYPE "video/x-h266"
#define GST_CRISP266_EXTENDED_TYPE "video/x-crisp266"
#define GST_CRISP266_AUTHOR "The crisp266 project"

/* Whole access units of either kind of stream, with start codes. */
#define GST_CRISP266_ACCESS_UNIT_FIELDS ", stream-format = (string) byte-stream, alignment = (string) au"
#define GST_CRISP266_ACCESS_UNIT_CAPS                          \
    GST_CRISP266_STANDARD_TYPE GST_CRISP266_ACCESS_UNIT_FIELDS \
        "; " GST_CRISP266_EXTENDED_TYPE GST_CRISP266_ACCESS_UNIT_FIELDS

#define GST_CRISP266_PARAM_READY (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define GST_CRISP266_PARAM_PLAYING (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)

GST_ELEMENT_REGISTER_DECLARE(crisp266enc);
GST_ELEMENT_REGISTER_DECLARE(crisp266dec);
GST_ELEMENT_REGISTER_DECLARE(crisp266pay);
GST_ELEMENT_REGISTER_DECLARE(crisp266depay);

gboolean gst_crisp266_register_typefinders(GstPlugin *plugin);
