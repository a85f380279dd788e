/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements that the scripts and crisp266-share need around the codec. */
#pragma once

#include "gstcrisp266elements.h"

GST_ELEMENT_REGISTER_DECLARE(crisp266castsrc);
GST_ELEMENT_REGISTER_DECLARE(crisp266pace);
GST_ELEMENT_REGISTER_DECLARE(crisp266rtpfollow);
GST_ELEMENT_REGISTER_DECLARE(crisp266rtptcpsrc);

/* Mutter sends buffers without one when only the cursor moves. */
static inline gboolean gst_crisp266_has_picture(GstBuffer *buffer)
{
    return gst_buffer_get_size(buffer) > 0 && !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
}
