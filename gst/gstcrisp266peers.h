/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What caps do not tell about the elements before and after the encoder. */
#pragma once

#include <gst/gst.h>

typedef struct {
    gboolean muxer_is_next; /* with nothing but queues, filters and the like between, or in encodebin */
    gboolean mpeg_ts;       /* a muxer for it is downstream, perhaps behind a parser */
    gboolean indexed_file;  /* any other muxer is */
} GstCrisp266Destination;

GstCrisp266Destination gst_crisp266_find_destination(GstPad *source_pad);

/* On a screen of depth 30, ximagesrc says r210, whose words are big-endian, but gives the X server's own words. */
gboolean gst_crisp266_r210_comes_from_x11(GstPad *sink_pad);

/* Whether raw video on its way here is, at some point, YCbCr with more chroma than 4:2:0. */
gboolean gst_crisp266_rich_chroma_is_upstream(GstPad *sink_pad);
