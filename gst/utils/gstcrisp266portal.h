/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Asks the desktop portal for a screen or a window, with the cursor in the picture. The user picks which.
 * All of this belongs to one thread, whose default main context must run. */
#pragma once

#include <glib.h>

typedef struct GstCrisp266Portal GstCrisp266Portal;

typedef struct {
    void (*granted)(gpointer owner, int pipewire_fd, guint32 node); /* the descriptor stays the portal's */
    void (*failed)(gpointer owner, const char *why);
    void (*stopped)(gpointer owner);
} GstCrisp266PortalCalls;

/* NULL, after a call of `failed`, if there is no portal to ask. */
GstCrisp266Portal *gst_crisp266_portal_open(const GstCrisp266PortalCalls *calls, gpointer owner);
/* Ends the cast, or takes the dialog away. The context must not run again: an answer may still be on its way. */
void gst_crisp266_portal_close(GstCrisp266Portal *self);
