/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The statistics of crisp266enc, as structures. */
#pragma once

#include <crisp266/encoder.h>
#include <gst/gst.h>

void gst_crisp266_stats_add(Crisp266Stats *total, const Crisp266Stats *frame);

/* "crisp266-stats", the value of the stats property. */
GstStructure *gst_crisp266_stats_describe_total(const Crisp266Stats *total, int min_frame_size);

/* "crisp266-frame", the message that post-stats asks for. */
GstStructure *gst_crisp266_stats_describe_frame(const Crisp266Packet *packet, GstClockTime pts);
