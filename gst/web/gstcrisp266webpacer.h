/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides from one viewer's acknowledgements when the next frame may go, and how large it may be.
 * It reads no clock. Times count microseconds. */
#pragma once

#include <glib.h>

#define GST_CRISP266_WEB_MAX_IN_FLIGHT 128
#define GST_CRISP266_WEB_NEVER G_MAXINT64

typedef struct {
    guint32 id;
    gsize size; /* 0 for a heartbeat */
    gint64 captured, sent;

    /* The pacer's own. */
    double link_rate;      /* as it was thought to be then */
    gint64 expected;       /* in the queue and on the wire, at that rate */
    gint64 suspected_trip; /* what this heartbeat is to confirm, or 0 */
    gint64 received;
} GstCrisp266WebFlight;

typedef struct {
    GstCrisp266WebFlight flights[GST_CRISP266_WEB_MAX_IN_FLIGHT];
    guint64 sent, received, shown; /* counts of messages */
    gsize unreceived_bytes;
    int last_size; /* of a frame */

    gint64 round_trip;                            /* of the empty link */
    gint64 shortest_idle_trip, longest_idle_trip; /* of the last few heartbeats that should have found it so */
    int idle_trips;
    gint64 suspected_trip; /* a longer one that awaits its test, or 0 */
    double link_rate;      /* bytes a microsecond */
    gboolean link_is_measured;
    double recent_bytes, recent_time; /* what the link has carried lately, and how long it was busy with that */
    gint64 link_free_at;              /* if the rate is right */
    gint64 last_heartbeat, last_received, last_shown;
    gint64 show_times[2]; /* what the last two frames took in the viewer's tab */
    gint64 delay;         /* from the capture to the viewer's screen */
} GstCrisp266WebPacer;

typedef struct {
    int bitrate, buffer_ms;
} GstCrisp266WebBudget;

void gst_crisp266_web_pacer_init(GstCrisp266WebPacer *pacer);

/* Heartbeats measure the round trip, and tell each side that the other is there. */
gint64 gst_crisp266_web_pacer_heartbeat_time(const GstCrisp266WebPacer *pacer, gint64 interval);
void gst_crisp266_web_pacer_sent(GstCrisp266WebPacer *pacer, GstCrisp266WebFlight flight);

/* False if the id is not that of the next message to be acknowledged so. */
gboolean gst_crisp266_web_pacer_received(GstCrisp266WebPacer *pacer, guint32 id, gint64 now);
gboolean gst_crisp266_web_pacer_shown(GstCrisp266WebPacer *pacer, guint32 id, gint64 now);

/* How long after the frame before the next may start. NEVER means that an acknowledgement must come first. */
gint64 gst_crisp266_web_pacer_gap(const GstCrisp266WebPacer *pacer, int min_frame_size, gint64 now);

/* What fits the link, within what the user allows. */
GstCrisp266WebBudget gst_crisp266_web_pacer_budget(const GstCrisp266WebPacer *pacer, GstCrisp266WebBudget most);
