/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One viewer's encoder, on a thread of its own. It takes one frame at a time. */
#pragma once

#include "gstcrisp266webpicture.h"

#include <crisp266/encoder.h>

typedef struct GstCrisp266WebCoder GstCrisp266WebCoder;

typedef struct {
    GstCrisp266WebPicture *picture; /* NULL repeats the one before */
    Crisp266FrameSettings settings;
} GstCrisp266WebOrder;

/* Valid until the next order. */
typedef struct {
    const Crisp266Packet *packet; /* NULL after an error */
    GError *error;
    int min_frame_size;
} GstCrisp266WebResult;

/* The source is made ready whenever there is a result. The pictures decide the stream's format, size and colour. */
GstCrisp266WebCoder *gst_crisp266_web_coder_new(const Crisp266StreamSettings *stream, int threads, GSource *wake);
/* Waits for the frame in the works. Any thread may do it. */
void gst_crisp266_web_coder_free(GstCrisp266WebCoder *coder);

/* Takes a reference to the picture. The result before must have been taken. */
void gst_crisp266_web_coder_start(GstCrisp266WebCoder *coder, GstCrisp266WebOrder order);
/* NULL until the frame is finished. */
const GstCrisp266WebResult *gst_crisp266_web_coder_take_result(GstCrisp266WebCoder *coder);
