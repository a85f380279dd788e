/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Feeds a sink pad with empty buffers, each meaning "the last frame again", while its source is silent.
 * They go through the pad's chain function, so they are ordered with real frames, events and keyframe requests. */
#pragma once

#include <gst/gst.h>

typedef struct GstCrisp266Repeater GstCrisp266Repeater;

/* Says whether to repeat now, with this timestamp. It is called with the pad's stream lock. */
typedef gboolean (*GstCrisp266RepeatGate)(gpointer data, GstClockTime pts);

/* With no gate, every repeat is wanted. */
GstCrisp266Repeater *gst_crisp266_repeater_new(GstPad *pad, guint frames_per_second, GstCrisp266RepeatGate gate,
                                               gpointer data);
/* The pad must be inactive. */
void gst_crisp266_repeater_free(GstCrisp266Repeater *repeater);

/* These are for the thread that holds the pad's stream lock. */

/* True while the buffer in the chain function is a repeat. */
gboolean gst_crisp266_repeater_is_repeating(const GstCrisp266Repeater *repeater);
/* Restarts the wait. Returns the timestamp to use, which is later than `pts` if a repeat has overtaken that. */
GstClockTime gst_crisp266_repeater_saw_frame(GstCrisp266Repeater *repeater, GstClockTime pts);
/* No more repeats until the next frame. */
void gst_crisp266_repeater_forget(GstCrisp266Repeater *repeater);
