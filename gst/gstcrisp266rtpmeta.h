/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* Copies the metas that stay true whichever way the video is packed: those without tags, or tagged as video alone.
 * Kinds that `to` has already are passed over, so an access unit gets once what each of its packets repeats. */
void gst_crisp266_rtp_carry_metas(GstBuffer *to, GstBuffer *from);
