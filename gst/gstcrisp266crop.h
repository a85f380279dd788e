/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the part of a buffer that its GstVideoCropMeta shows. */
#pragma once

#include <crisp266/common.h>
#include <gst/video/video.h>

/* A meta without a size is none: PipeWire leaves it so where the compositor sets no crop. */
gboolean gst_crisp266_is_cropped(GstBuffer *buffer);

/* The crop, cut to what the buffer holds, which may leave nothing. Without one, the size of the caps. */
GstVideoRectangle gst_crisp266_shown_area(GstBuffer *buffer, const GstVideoInfo *info);

Crisp266Image gst_crisp266_image_of_area(const GstVideoFrame *frame, GstVideoRectangle area);
