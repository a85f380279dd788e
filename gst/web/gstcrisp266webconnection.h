/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An accepted socket, with limits on the time that it may take and on the bytes that it may send us.
 * They hold below libsoup, so they bound whatever that would gather: headers, bodies, fragments, answers to pings.
 * It belongs to the thread that made it. */
#pragma once

#include <gio/gio.h>

#define GST_TYPE_CRISP266_WEB_CONNECTION (gst_crisp266_web_connection_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266WebConnection, gst_crisp266_web_connection, GST, CRISP266_WEB_CONNECTION, GIOStream)

/* Speaks TLS if there is a certificate. */
GstCrisp266WebConnection *gst_crisp266_web_connection_new(GSocketConnection *socket, GTlsCertificate *certificate,
                                                          GError **error);

/* Cuts it once the peer has sent more than this many further bytes. */
void gst_crisp266_web_connection_allow(GstCrisp266WebConnection *self, gsize bytes);
/* Cuts it after this time, in place of any set before. */
void gst_crisp266_web_connection_set_deadline(GstCrisp266WebConnection *self, guint milliseconds);
/* Whoever reads it finds its end, and lets go of it. */
void gst_crisp266_web_connection_cut(GstCrisp266WebConnection *self, const gchar *reason);

gboolean gst_crisp266_web_connection_is_cut(const GstCrisp266WebConnection *self);
const gchar *gst_crisp266_web_connection_peer(const GstCrisp266WebConnection *self);
