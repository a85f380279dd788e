/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Listens, serves the page, and leads those who show the token to the room. It runs on a thread of its own. */
#pragma once

#include "gstcrisp266webroom.h"

typedef struct GstCrisp266WebServer GstCrisp266WebServer;

typedef struct {
    GInetAddress *address;
    GTlsCertificate *certificate; /* NULL for plain HTTP */
    const gchar *token;
    GstCrisp266WebSettings settings;
} GstCrisp266WebServerConfig;

GstCrisp266WebServer *gst_crisp266_web_server_start(GstElement *element, const GstCrisp266WebServerConfig *config,
                                                    GError **error);
/* Tells the viewers that the sharing has ended, and frees all. */
void gst_crisp266_web_server_stop(GstCrisp266WebServer *server);

guint16 gst_crisp266_web_server_port(const GstCrisp266WebServer *server);
GstCrisp266WebRoom *gst_crisp266_web_server_room(const GstCrisp266WebServer *server);
