/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The metas that steer crisp266enc for one frame. */
#pragma once

#include "gstcrisp266encsettings.h"

#include <gst/video/video.h>

#define GST_CRISP266_FRAME_META_NAME "GstCrisp266FrameMeta"

void gst_crisp266_register_frame_meta(void);

/* Fields that cannot be applied get a warning from the element. */
void gst_crisp266_apply_frame_meta(GstCrisp266EncSettings *settings, GstBuffer *buffer, GstElement *element);

/* Refills an array of Crisp266Region, whose positions count from the corner of the area that is coded. */
void gst_crisp266_collect_regions(GArray *regions, GstBuffer *buffer, GstVideoRectangle area, int default_offset);
