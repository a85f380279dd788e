/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One viewer who has been let in: sends them the newest picture as often as they can take it. On the server's thread.
 */
#pragma once

#include "gstcrisp266webcoder.h"
#include "gstcrisp266webconnection.h"
#include "gstcrisp266webprotocol.h"
#include "gstcrisp266websettings.h"

#include <libsoup/soup.h>

typedef struct GstCrisp266WebViewer GstCrisp266WebViewer;

/* The sink's side of a WebSocket. */
typedef struct {
    GstCrisp266WebConnection *connection;
    SoupWebsocketConnection *websocket;
} GstCrisp266WebPeer;

typedef struct {
    guint id;
    gchar address[64];
    guint64 frames, bytes;
    guint bitrate;
    GstClockTime delay, round_trip;
    gboolean exact;
} GstCrisp266WebViewerStats;

/* Says why, and gives the peer a moment to hear it. */
void gst_crisp266_web_send_away(GstCrisp266WebPeer peer, GstCrisp266WebFarewell reason);

/* The source is made ready whenever the viewer needs a step. */
GstCrisp266WebViewer *gst_crisp266_web_viewer_new(GstCrisp266WebPeer peer, guint id,
                                                  const GstCrisp266WebSettings *settings, GSource *wake);
/* Sends the viewer away if they are still there. The caller frees the coder, which may take a while. */
GstCrisp266WebCoder *gst_crisp266_web_viewer_free(GstCrisp266WebViewer *viewer);

/* Does what is due, and returns when more will be, on the monotonic clock. The picture may be NULL. */
gint64 gst_crisp266_web_viewer_step(GstCrisp266WebViewer *viewer, GstCrisp266WebPicture *newest,
                                    const GstCrisp266WebSettings *settings, GError **error);

gboolean gst_crisp266_web_viewer_has_left(const GstCrisp266WebViewer *viewer);
const GstCrisp266WebViewerStats *gst_crisp266_web_viewer_stats(const GstCrisp266WebViewer *viewer);
