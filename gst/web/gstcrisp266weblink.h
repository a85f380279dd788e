/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The link: who is let in, and what they are told to open. */
#pragma once

#include <gio/gio.h>

/* 128 bits from the system's generator of secrets. */
gchar *gst_crisp266_web_new_token(GError **error);
/* Takes the same time wherever they differ. */
gboolean gst_crisp266_web_token_matches(const gchar *token, GBytes *claimed);

/* The token is the fragment, which browsers send neither in requests nor as a referrer. */
gchar *gst_crisp266_web_url(GInetAddress *address, const gchar *host, guint16 port, gboolean tls, const gchar *token);

/* Whether a request with these headers comes from our own page, or from a program that is no browser. */
gboolean gst_crisp266_web_origin_is_ours(const gchar *origin, const gchar *host);
