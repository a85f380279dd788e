/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* With frame threads, a thread of its own pushes each frame as it finishes. */
#pragma once

#include <gst/gst.h>

typedef struct GstCrisp266Pusher GstCrisp266Pusher;

/* Waits for the oldest frame in flight, and pushes it. */
typedef GstFlowReturn (*GstCrisp266PushFunc)(gpointer data);

GstCrisp266Pusher *gst_crisp266_pusher_new(GstCrisp266PushFunc push, gpointer data);
/* Waits for the frames in flight. */
void gst_crisp266_pusher_free(GstCrisp266Pusher *pusher);

void gst_crisp266_pusher_add_frame(GstCrisp266Pusher *pusher);
/* The caller must hold no lock that pushing needs. */
void gst_crisp266_pusher_wait(GstCrisp266Pusher *pusher, guint most_in_flight);
/* A failure stays until it has been taken, so that upstream hears of it. */
GstFlowReturn gst_crisp266_pusher_take_flow(GstCrisp266Pusher *pusher);
