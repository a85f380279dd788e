/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266pusher.h"

struct GstCrisp266Pusher {
    GstCrisp266PushFunc push;
    gpointer data;
    GThreadPool *thread;

    GMutex lock; /* for all that follows */
    GCond frame_pushed;
    guint frames_in_flight;
    GstFlowReturn flow;
};

/* Runs once for each frame, whatever became of the one before, so that waiting for it always ends. */
static void push_frame(gpointer task, G_GNUC_UNUSED gpointer data)
{
    GstCrisp266Pusher *pusher = task;
    GstFlowReturn flow = pusher->push(pusher->data);

    g_mutex_lock(&pusher->lock);
    if (flow != GST_FLOW_OK)
        pusher->flow = flow;
    pusher->frames_in_flight--;
    g_cond_signal(&pusher->frame_pushed);
    g_mutex_unlock(&pusher->lock);
}

GstCrisp266Pusher *gst_crisp266_pusher_new(GstCrisp266PushFunc push, gpointer data)
{
    GstCrisp266Pusher *pusher = g_new0(GstCrisp266Pusher, 1);

    pusher->push = push;
    pusher->data = data;
    g_mutex_init(&pusher->lock);
    g_cond_init(&pusher->frame_pushed);
    pusher->thread = g_thread_pool_new(push_frame, NULL, 1, TRUE, NULL);
    return pusher;
}

void gst_crisp266_pusher_free(GstCrisp266Pusher *pusher)
{
    g_thread_pool_free(pusher->thread, FALSE, TRUE);
    g_cond_clear(&pusher->frame_pushed);
    g_mutex_clear(&pusher->lock);
    g_free(pusher);
}

void gst_crisp266_pusher_add_frame(GstCrisp266Pusher *pusher)
{
    g_mutex_lock(&pusher->lock);
    pusher->frames_in_flight++;
    g_mutex_unlock(&pusher->lock);
    g_thread_pool_push(pusher->thread, pusher, NULL);
}

void gst_crisp266_pusher_wait(GstCrisp266Pusher *pusher, guint most_in_flight)
{
    g_mutex_lock(&pusher->lock);
    while (pusher->frames_in_flight > most_in_flight)
        g_cond_wait(&pusher->frame_pushed, &pusher->lock);
    g_mutex_unlock(&pusher->lock);
}

GstFlowReturn gst_crisp266_pusher_take_flow(GstCrisp266Pusher *pusher)
{
    g_mutex_lock(&pusher->lock);
    GstFlowReturn flow = pusher->flow;
    pusher->flow = GST_FLOW_OK;
    g_mutex_unlock(&pusher->lock);
    return flow;
}
