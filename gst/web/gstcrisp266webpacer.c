/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266webpacer.h"

#include <math.h>

#define MS ((gint64)1000)
#define KBIT_PER_SECOND (1 / 8000.0)

/* The first frame measures the link. At this rate it is a legible 1080p screen, and takes 1.3 s at 300 kbit/s. */
#define FIRST_RATE (6000 * KBIT_PER_SECOND)
#define LEAST_RATE (40 * KBIT_PER_SECOND)
#define MOST_RATE (4000000 * KBIT_PER_SECOND)
/* The rest lets a queue drain. */
#define LINK_SHARE 0.9

/* The longest that a frame should spend queued and on the wire. More gives sharper cuts, and adds to the delay. */
#define BURST_TIME (65 * MS)
/* On a slow link that is too few bytes to draw anything, so there a burst may take longer. */
#define LEAST_BURST_BYTES 8000
#define LONGEST_BURST_TIME (400 * MS)
/* A frame that is later than expected by the first may have met jitter, so the rate gives way only a little.
 * One that is later than a burst by the second has met a slower link. */
#define SMALL_JITTER (20 * MS)
#define LARGE_JITTER (40 * MS)
#define GIVING_WAY 0.9
/* Fewer bytes than this have not filled a queue, however late they are. */
#define LEAST_QUEUE_BYTES 2000

/* The error of a measured time. Without it a small frame would prove any rate. */
#define CLOCK_ERROR (2 * MS)
#define MOST_GROWTH 2
#define RATE_MEMORY (200.0 * MS)
/* If this many heartbeats are late that should have met no queue, either the path has become longer or the rate is
 * wrong. Frames then pause until the link is surely empty, and one more heartbeat tells which. */
#define IDLE_TRIPS 4
/* A tab that is this far behind gets nothing until it has caught up. */
#define LONGEST_WAIT_IN_TAB (100 * MS)
/* With no frame for this long, the last one's delay is old news, and that of heartbeats stands in. */
#define STILL_AFTER (1000 * MS)
/* On a slow link, few frames that bring something beat many that hold little but their headers.
 * Frames that are smaller than the encoder's minimum lacked nothing, and need no such pause. */
#define LEAST_FRAME_IN_MINIMA 3

void gst_crisp266_web_pacer_init(GstCrisp266WebPacer *pacer)
{
    *pacer = (GstCrisp266WebPacer){.link_rate = FIRST_RATE};
}

static guint place_of(guint64 count)
{
    return (guint)(count % GST_CRISP266_WEB_MAX_IN_FLIGHT);
}

static guint64 free_places(const GstCrisp266WebPacer *pacer)
{
    return GST_CRISP266_WEB_MAX_IN_FLIGHT - (pacer->sent - pacer->shown);
}

gint64 gst_crisp266_web_pacer_heartbeat_time(const GstCrisp266WebPacer *pacer, gint64 interval)
{
    gint64 due = pacer->last_heartbeat + interval;

    /* The last place is kept for a frame in the works. */
    if (free_places(pacer) < 2)
        return GST_CRISP266_WEB_NEVER;
    if (pacer->suspected_trip > 0 && pacer->unreceived_bytes == 0)
        return 0;
    /* It waits a while for a moment at which the link is empty. */
    return pacer->sent == 0 ? 0 : CLAMP(pacer->link_free_at, due, due + interval);
}

void gst_crisp266_web_pacer_sent(GstCrisp266WebPacer *pacer, GstCrisp266WebFlight flight)
{
    pacer->link_free_at = MAX(pacer->link_free_at, flight.sent) + (gint64)((double)flight.size / pacer->link_rate);
    flight.link_rate = pacer->link_rate;
    flight.expected = pacer->link_free_at - flight.sent;
    if (flight.size == 0 && pacer->unreceived_bytes == 0) {
        flight.suspected_trip = pacer->suspected_trip;
        pacer->suspected_trip = 0;
    }
    pacer->flights[place_of(pacer->sent++)] = flight;
    pacer->unreceived_bytes += flight.size;
    if (flight.size == 0)
        pacer->last_heartbeat = flight.sent;
    else
        pacer->last_size = (int)flight.size;
}

static gint64 burst_time(const GstCrisp266WebPacer *pacer)
{
    return CLAMP((gint64)(LEAST_BURST_BYTES / pacer->link_rate), BURST_TIME, LONGEST_BURST_TIME);
}

static void note_round_trip(GstCrisp266WebPacer *pacer, const GstCrisp266WebFlight *flight)
{
    gint64 trip = flight->received - flight->sent;

    pacer->round_trip = pacer->received == 1 ? trip : MIN(pacer->round_trip, trip);
    if (flight->suspected_trip > 0 && trip >= flight->suspected_trip)
        pacer->round_trip = flight->suspected_trip;
    if (flight->size > 0 || flight->expected > 0)
        return;
    pacer->shortest_idle_trip = pacer->idle_trips == 0 ? trip : MIN(pacer->shortest_idle_trip, trip);
    pacer->longest_idle_trip = pacer->idle_trips == 0 ? trip : MAX(pacer->longest_idle_trip, trip);
    if (++pacer->idle_trips < IDLE_TRIPS)
        return;
    /* Too long a round trip hides a queue, so the jitter of these few is taken off. */
    gint64 least = 2 * pacer->shortest_idle_trip - pacer->longest_idle_trip;
    pacer->suspected_trip = least > pacer->round_trip + SMALL_JITTER / 2 ? least : 0;
    pacer->idle_trips = 0;
}

/* Every frame proves a rate that the link has at least. Only a standing queue shows the rate that it has at most. */
static void measure_link(GstCrisp266WebPacer *pacer, const GstCrisp266WebFlight *flight)
{
    gint64 earliest = flight->sent + pacer->round_trip, lateness = flight->received - earliest;
    double busy = (double)(flight->received - MAX(earliest, pacer->last_received)), kept = exp(-busy / RATE_MEMORY);
    double proven = (double)flight->size / (double)(lateness + CLOCK_ERROR), rate = pacer->link_rate;
    gint64 tolerance = pacer->link_is_measured ? burst_time(pacer) + LARGE_JITTER : SMALL_JITTER;

    /* What went through an idle link says nothing of this queue. */
    if (earliest > pacer->last_received)
        kept = 0;
    pacer->recent_bytes = pacer->recent_bytes * kept + (double)flight->size;
    pacer->recent_time = pacer->recent_time * kept + busy;

    double carried = pacer->recent_bytes / (pacer->recent_time + CLOCK_ERROR);
    if (pacer->unreceived_bytes >= LEAST_QUEUE_BYTES && lateness > tolerance)
        rate = MIN(rate, carried);
    else if (pacer->unreceived_bytes >= LEAST_QUEUE_BYTES && lateness > flight->expected + SMALL_JITTER)
        rate = CLAMP(carried, GIVING_WAY * rate, rate);
    else if (lateness > 0) /* otherwise it has just shown that the round trip was wrong */
        rate = MAX(rate, MIN(proven, MOST_GROWTH * flight->link_rate));
    pacer->link_rate = CLAMP(rate, LEAST_RATE, MOST_RATE);
    pacer->link_is_measured = TRUE;
}

gboolean gst_crisp266_web_pacer_received(GstCrisp266WebPacer *pacer, guint32 id, gint64 now)
{
    GstCrisp266WebFlight *flight = &pacer->flights[place_of(pacer->received)];

    if (pacer->received == pacer->sent || flight->id != id)
        return FALSE;
    pacer->received++;
    flight->received = now;
    note_round_trip(pacer, flight);
    if (flight->size > 0) {
        measure_link(pacer, flight);
        pacer->last_received = now;
    }
    pacer->unreceived_bytes -= flight->size;
    if (pacer->unreceived_bytes == 0)
        pacer->link_free_at = 0;
    return TRUE;
}

gboolean gst_crisp266_web_pacer_shown(GstCrisp266WebPacer *pacer, guint32 id, gint64 now)
{
    const GstCrisp266WebFlight *flight = &pacer->flights[place_of(pacer->shown)];

    if (pacer->shown == pacer->received || flight->id != id)
        return FALSE;
    pacer->shown++;
    if (flight->size > 0) {
        pacer->show_times[1] = pacer->show_times[0];
        pacer->show_times[0] = now - MAX(flight->received, pacer->last_shown);
        pacer->delay = MAX(0, now - pacer->round_trip / 2 - flight->captured);
        pacer->last_shown = now;
    } else if (flight->sent - pacer->last_shown > STILL_AFTER) {
        pacer->delay = MAX(0, now - pacer->round_trip / 2 - flight->sent);
    }
    return TRUE;
}

static gboolean link_is_behind(const GstCrisp266WebPacer *pacer, gint64 now)
{
    if (pacer->received == pacer->sent)
        return FALSE;
    if (!pacer->link_is_measured)
        return pacer->unreceived_bytes > 0;
    return now - pacer->flights[place_of(pacer->received)].sent > pacer->round_trip + burst_time(pacer) + LARGE_JITTER;
}

static gboolean tab_is_behind(const GstCrisp266WebPacer *pacer, gint64 now)
{
    return pacer->shown < pacer->received &&
           now - pacer->flights[place_of(pacer->shown)].received > LONGEST_WAIT_IN_TAB;
}

gint64 gst_crisp266_web_pacer_gap(const GstCrisp266WebPacer *pacer, int min_frame_size, gint64 now)
{
    gint64 for_link = (gint64)(LEAST_FRAME_IN_MINIMA * MIN(min_frame_size, pacer->last_size) / pacer->link_rate);
    gint64 for_tab = MIN(pacer->show_times[0], pacer->show_times[1]); /* one hard frame does not make a slow tab */

    if (free_places(pacer) == 0 || pacer->suspected_trip > 0 || link_is_behind(pacer, now) || tab_is_behind(pacer, now))
        return GST_CRISP266_WEB_NEVER;
    return MAX(for_link, for_tab);
}

GstCrisp266WebBudget gst_crisp266_web_pacer_budget(const GstCrisp266WebPacer *pacer, GstCrisp266WebBudget most)
{
    double link_bitrate = pacer->link_rate / KBIT_PER_SECOND, bitrate = MIN(LINK_SHARE * link_bitrate, most.bitrate);
    double buffer_ms = (double)burst_time(pacer) / MS * link_bitrate / bitrate;

    return (GstCrisp266WebBudget){(int)bitrate, (int)MIN(buffer_ms, most.buffer_ms)};
}
