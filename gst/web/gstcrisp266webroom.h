/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The viewers, and what they watch. This is where the element's threads meet the server's. */
#pragma once

#include "gstcrisp266webviewer.h"

typedef struct GstCrisp266WebRoom GstCrisp266WebRoom;

/* The room emits the element's signals, and posts its warnings. Its viewers are served in the context. */
GstCrisp266WebRoom *gst_crisp266_web_room_new(GstElement *element, GMainContext *context,
                                              const GstCrisp266WebSettings *settings);
/* Once it is closed, and the context no longer runs. */
void gst_crisp266_web_room_free(GstCrisp266WebRoom *room);

/* These are for any thread. */

void gst_crisp266_web_room_configure(GstCrisp266WebRoom *room, const GstCrisp266WebSettings *settings);
/* Takes over the reference. */
void gst_crisp266_web_room_show(GstCrisp266WebRoom *room, GstCrisp266WebPicture *picture);
/* Sends everybody away, and lets nobody in, until there is another picture. */
void gst_crisp266_web_room_end(GstCrisp266WebRoom *room);
/* The room may be NULL. */
GstStructure *gst_crisp266_web_room_stats(GstCrisp266WebRoom *room);

/* These are for the context's thread. */

/* Lets in a peer who has shown the token, or sends them away. */
gboolean gst_crisp266_web_room_admit(GstCrisp266WebRoom *room, GstCrisp266WebPeer peer);
/* Ends, and does so at once. */
void gst_crisp266_web_room_close(GstCrisp266WebRoom *room);
