/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266qos.h"

#include "gstcrisp266encdebug.h"

/* One slow frame, such as a keyframe, is caught up with by itself and should cost no others. */
#define TOLERATED_DELAY (100 * GST_MSECOND)
/* If dropping all frames for this long gains nothing, the delay is not ours. */
#define LONGEST_VAIN_DROPPING (500 * GST_MSECOND)
/* Downstream is taken to fall behind by as much again before a drop helps it, but by no more than this. */
#define MOST_FURTHER_LATENESS ((GstClockTimeDiff)GST_SECOND)
#define FULL_QUALITY 1000000

void gst_crisp266_qos_reset(GstCrisp266Qos *qos, GstVideoEncoder *encoder)
{
    GST_OBJECT_LOCK(encoder);
    *qos = (GstCrisp266Qos){
        .earliest = GST_CLOCK_TIME_NONE,
        .proportion = 1,
        .usual_age = G_MAXINT64,
        .dropping_since = GST_CLOCK_TIME_NONE,
    };
    GST_OBJECT_UNLOCK(encoder);
}

void gst_crisp266_qos_handle_event(GstCrisp266Qos *qos, GstVideoEncoder *encoder, GstEvent *event)
{
    GstClockTimeDiff lateness;
    GstClockTime time;

    GST_OBJECT_LOCK(encoder);
    gst_event_parse_qos(event, NULL, &qos->proportion, &lateness, &time);
    qos->earliest = GST_CLOCK_TIME_IS_VALID(time) && lateness > 0
                        ? time + (GstClockTime)lateness + (GstClockTime)MIN(lateness, MOST_FURTHER_LATENESS)
                        : GST_CLOCK_TIME_NONE;
    GST_OBJECT_UNLOCK(encoder);
}

static GstClockTime now_while_playing(GstElement *element)
{
    GstState state;

    gst_element_get_state(element, &state, NULL, 0);
    return state == GST_STATE_PLAYING ? gst_element_get_current_running_time(element) : GST_CLOCK_TIME_NONE;
}

/* Positive for a frame that has waited too long. */
static GstClockTimeDiff lateness_by_clock(GstCrisp266Qos *qos, GstClockTime now, GstClockTime time,
                                          GstClockTime latency)
{
    GstClockTimeDiff age = GST_CLOCK_DIFF(time, now);

    qos->usual_age = MIN(qos->usual_age, age);
    if (GST_CLOCK_TIME_IS_VALID(qos->dropping_since) && now >= qos->dropping_since + LONGEST_VAIN_DROPPING) {
        if (age >= qos->age_then)
            qos->usual_age = age;
        qos->dropping_since = GST_CLOCK_TIME_NONE;
    }
    GstClockTimeDiff lateness = age - MAX(qos->usual_age, (GstClockTimeDiff)latency) - TOLERATED_DELAY;

    if (lateness <= 0) {
        qos->dropping_since = GST_CLOCK_TIME_NONE;
    } else if (!GST_CLOCK_TIME_IS_VALID(qos->dropping_since)) {
        qos->dropping_since = now;
        qos->age_then = age;
    }
    return lateness;
}

gboolean gst_crisp266_qos_drops(GstCrisp266Qos *qos, GstVideoEncoder *encoder, GstBuffer *buffer, GstClockTime latency)
{
    GstClockTime pts = GST_BUFFER_PTS(buffer);
    GstClockTime time = gst_segment_to_running_time(&encoder->input_segment, GST_FORMAT_TIME, pts);
    gboolean live = GST_CLOCK_TIME_IS_VALID(latency);
    GstClockTime now = live ? now_while_playing(GST_ELEMENT(encoder)) : GST_CLOCK_TIME_NONE;
    GstClockTimeDiff lateness = 0;

    GST_OBJECT_LOCK(encoder);
    GstClockTime earliest = qos->earliest;
    gdouble proportion = qos->proportion;
    GST_OBJECT_UNLOCK(encoder);

    if (GST_CLOCK_TIME_IS_VALID(time) && GST_CLOCK_TIME_IS_VALID(now))
        lateness = lateness_by_clock(qos, now, time, latency);
    if (GST_CLOCK_TIME_IS_VALID(time) && GST_CLOCK_TIME_IS_VALID(earliest))
        lateness = MAX(lateness, GST_CLOCK_DIFF(time, earliest));
    if (lateness <= 0) {
        qos->processed++;
        return FALSE;
    }
    GstMessage *message = gst_message_new_qos(GST_OBJECT(encoder), live, time,
                                              gst_segment_to_stream_time(&encoder->input_segment, GST_FORMAT_TIME, pts),
                                              pts, GST_BUFFER_DURATION(buffer));

    GST_DEBUG_OBJECT(encoder, "dropping the frame at %" GST_TIME_FORMAT ": late by %" GST_STIME_FORMAT,
                     GST_TIME_ARGS(pts), GST_STIME_ARGS(lateness));
    gst_message_set_qos_values(message, lateness, proportion, FULL_QUALITY);
    gst_message_set_qos_stats(message, GST_FORMAT_BUFFERS, qos->processed, ++qos->dropped);
    gst_element_post_message(GST_ELEMENT(encoder), message);
    return TRUE;
}
