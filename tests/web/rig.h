/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sink on loopback, and viewers of it that decode with the library. */
#pragma once

#include "gstcrisp266webprotocol.h"

#include <crisp266/decoder.h>
#include <gst/base/gstbasesink.h>
#include <gst/check/check.h>
#include <gst/video/video.h>
#include <libsoup/soup.h>

/* A condition that never comes true ends in the test's timeout. */
#define WAIT_UNTIL(condition) \
    while (!(condition))      \
    run_for(2)

typedef struct {
    GstElement *element;
    GstBus *bus;
    GstHarness *harness; /* NULL until it is started */
    GUri *url;
} Sink;

typedef struct {
    SoupSession *session;
    SoupWebsocketConnection *websocket; /* NULL if the upgrade was refused */
    gboolean has_answer, is_closed;
    gboolean withholds; /* acknowledgements of frames, and so of all that follows */
    GArray *owed;
    Crisp266Decoder *decoder;
    Crisp266Picture *picture;
    int heartbeats, frames;
    gsize bytes;
    gboolean is_exact;
} Viewer;

/* Registers the plugin too. */
TCase *add_case(Suite *suite);
void run_for(guint milliseconds);

/* Takes properties as gst-launch-1.0 does. */
Sink *sink_new(const char *properties);
Sink *sink_start(Sink *sink);
void sink_free(Sink *sink);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sink, sink_free)

/* BGRx, in which each pixel follows from its position and the seed. */
GstBuffer *make_picture(int width, int height, guint32 seed);
void sink_set_size(Sink *sink, int width, int height);
void sink_show(Sink *sink, int width, int height, guint32 seed);
GstStructure *sink_stats(const Sink *sink);
guint sink_viewer_count(const Sink *sink);
/* The text of the next error or warning on the bus, or NULL. */
gchar *sink_pop_complaint(const Sink *sink, GstMessageType type);

/* Shows no token yet. The origin may be NULL. */
Viewer *viewer_knock(const Sink *sink, const char *origin);
Viewer *viewer_join(const Sink *sink);
void viewer_free(Viewer *viewer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Viewer, viewer_free)

void viewer_catch_up(Viewer *viewer);
/* Whether the latest picture is exactly this area of make_picture()'s. */
gboolean viewer_sees(const Viewer *viewer, GstVideoRectangle area, guint32 seed);
/* Waits for the end, and returns its code. */
int viewer_farewell(Viewer *viewer);
