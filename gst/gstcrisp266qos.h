/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells which frames are too late to be worth coding: by downstream's QoS events, and for a live source by the clock,
 * since network sinks send no such events. */
#pragma once

#include <gst/video/video.h>

typedef struct {
    /* Under the element's object lock. */
    GstClockTime earliest; /* running time */
    gdouble proportion;

    /* The streaming thread's. A frame's age is how far the clock is past its running time. */
    GstClockTimeDiff usual_age;
    GstClockTime dropping_since; /* running time of the clock */
    GstClockTimeDiff age_then;
    guint64 processed, dropped;
} GstCrisp266Qos;

void gst_crisp266_qos_reset(GstCrisp266Qos *qos, GstVideoEncoder *encoder);
void gst_crisp266_qos_handle_event(GstCrisp266Qos *qos, GstVideoEncoder *encoder, GstEvent *event);

/* Posts a QoS message if the frame is to be dropped. The latency is upstream's, and none unless that is live. */
gboolean gst_crisp266_qos_drops(GstCrisp266Qos *qos, GstVideoEncoder *encoder, GstBuffer *buffer, GstClockTime latency);
