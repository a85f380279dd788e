/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What passes over the WebSocket. docs/browser.md describes it, and page/link.js is the other side. */
#pragma once

#include <glib.h>

#define GST_CRISP266_WEB_STREAM_PATH "/stream"

/* Bounds the viewer's first message, which is the token. */
#define GST_CRISP266_WEB_MAX_TOKEN_BYTES 256

/* Starts each of the sink's messages, in little endian. An access unit follows, or nothing in a heartbeat. */
typedef struct {
    guint32 id; /* random, so that only a viewer who reads can acknowledge */
    guint16 flags;
    guint16 delay_ms; /* of the latest frame that the viewer has shown; 0 if it is not known yet */
    gint64 captured;  /* microseconds since 1970 */
} GstCrisp266WebHeader;

#define GST_CRISP266_WEB_FLAG_KEYFRAME 1
#define GST_CRISP266_WEB_FLAG_EXACT 2

/* The viewer answers each message twice, in order: one of these bytes, then the id. */
typedef enum {
    GST_CRISP266_WEB_RECEIVED = 1,
    GST_CRISP266_WEB_SHOWN = 2,
} GstCrisp266WebAck;

#define GST_CRISP266_WEB_ACK_BYTES 5

/* The codes with which the sink closes a WebSocket. */
typedef enum {
    GST_CRISP266_WEB_WRONG_TOKEN = 4001,
    GST_CRISP266_WEB_FULL = 4002,
    GST_CRISP266_WEB_ENDED = 4003,
    GST_CRISP266_WEB_FAILED = 4004,
} GstCrisp266WebFarewell;
