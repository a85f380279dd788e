/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Serves the page and the decoder, which are compiled in. They hold no secret, so anybody may have them. */
#pragma once

#include <libsoup/soup.h>

void gst_crisp266_web_serve_files(SoupServer *server);
