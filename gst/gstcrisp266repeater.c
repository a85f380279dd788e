/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266repeater.h"

#define NEVER G_MAXINT64

/* Above one tick of the 90 kHz clocks of RTP and MPEG-TS, and of Matroska's milliseconds. */
#define SMALLEST_STEP GST_MSECOND

struct GstCrisp266Repeater {
    GstPad *pad;
    gint64 interval; /* microseconds, like all times of the monotonic clock here */
    GstCrisp266RepeatGate gate;
    gpointer gate_data;
    GThread *thread;

    /* Under the pad's stream lock. */
    gboolean repeating;
    GstClockTime last_pts, silence; /* the second is the time since the first */
    gboolean last_pts_is_ours;      /* made up here, so the source may be behind it */

    GMutex lock;
    GCond changed;
    gint64 due;
    gboolean quit;
};

static void set_due(GstCrisp266Repeater *repeater, gint64 due)
{
    g_mutex_lock(&repeater->lock);
    /* A thread that sleeps towards an earlier time will look again by itself. */
    if (due < repeater->due)
        g_cond_signal(&repeater->changed);
    repeater->due = due;
    g_mutex_unlock(&repeater->lock);
}

/* False when it is time to quit. */
static gboolean wait_until_due(GstCrisp266Repeater *repeater)
{
    g_mutex_lock(&repeater->lock);
    while (!repeater->quit && g_get_monotonic_time() < repeater->due) {
        if (repeater->due == NEVER)
            g_cond_wait(&repeater->changed, &repeater->lock);
        else
            g_cond_wait_until(&repeater->changed, &repeater->lock, repeater->due);
    }
    gboolean quit = repeater->quit;
    g_mutex_unlock(&repeater->lock);
    return !quit;
}

static gboolean is_playing(GstPad *pad)
{
    GstState state;

    gst_element_get_state(GST_PAD_PARENT(pad), &state, NULL, 0);
    return state == GST_STATE_PLAYING;
}

static void push_repeat(GstCrisp266Repeater *repeater, gint64 waited)
{
    repeater->silence += (GstClockTime)waited * GST_USECOND;
    GstClockTime pts = repeater->last_pts + (GST_CLOCK_TIME_IS_VALID(repeater->last_pts) ? repeater->silence : 0);

    if (repeater->gate && !repeater->gate(repeater->gate_data, pts))
        return;

    GstBuffer *buffer = gst_buffer_new();

    GST_BUFFER_PTS(buffer) = repeater->last_pts = pts;
    repeater->silence = 0;
    repeater->last_pts_is_ours = repeater->repeating = TRUE;
    if (gst_pad_chain(repeater->pad, buffer) != GST_FLOW_OK)
        gst_crisp266_repeater_forget(repeater);
    repeater->repeating = FALSE;
}

static gpointer run(gpointer data)
{
    GstCrisp266Repeater *repeater = data;

    while (wait_until_due(repeater)) {
        GST_PAD_STREAM_LOCK(repeater->pad);
        /* A real frame may have come while we waited for the lock. All who move the time hold it. */
        gint64 now = g_get_monotonic_time(), overdue = now - repeater->due;

        if (overdue >= 0) {
            set_due(repeater, now + repeater->interval);
            if (is_playing(repeater->pad))
                push_repeat(repeater, repeater->interval + MIN(overdue, repeater->interval));
        }
        GST_PAD_STREAM_UNLOCK(repeater->pad);
    }
    return NULL;
}

GstCrisp266Repeater *gst_crisp266_repeater_new(GstPad *pad, guint frames_per_second, GstCrisp266RepeatGate gate,
                                               gpointer data)
{
    GstCrisp266Repeater *repeater = g_new0(GstCrisp266Repeater, 1);

    repeater->pad = pad;
    repeater->interval = G_USEC_PER_SEC / frames_per_second;
    repeater->gate = gate;
    repeater->gate_data = data;
    repeater->due = NEVER;
    g_mutex_init(&repeater->lock);
    g_cond_init(&repeater->changed);
    repeater->thread = g_thread_new("crisp266-repeat", run, repeater);
    return repeater;
}

void gst_crisp266_repeater_free(GstCrisp266Repeater *repeater)
{
    g_mutex_lock(&repeater->lock);
    repeater->quit = TRUE;
    g_cond_signal(&repeater->changed);
    g_mutex_unlock(&repeater->lock);
    g_thread_join(repeater->thread);
    g_cond_clear(&repeater->changed);
    g_mutex_clear(&repeater->lock);
    g_free(repeater);
}

gboolean gst_crisp266_repeater_is_repeating(const GstCrisp266Repeater *repeater)
{
    return repeater->repeating;
}

GstClockTime gst_crisp266_repeater_saw_frame(GstCrisp266Repeater *repeater, GstClockTime pts)
{
    gboolean overtaken = repeater->last_pts_is_ours && GST_CLOCK_TIME_IS_VALID(pts) &&
                         GST_CLOCK_TIME_IS_VALID(repeater->last_pts) && pts < repeater->last_pts + SMALLEST_STEP;

    repeater->last_pts = overtaken ? repeater->last_pts + SMALLEST_STEP : pts;
    repeater->last_pts_is_ours = overtaken;
    repeater->silence = 0;
    set_due(repeater, g_get_monotonic_time() + repeater->interval);
    return repeater->last_pts;
}

void gst_crisp266_repeater_forget(GstCrisp266Repeater *repeater)
{
    repeater->last_pts_is_ours = FALSE;
    set_due(repeater, NEVER);
}
