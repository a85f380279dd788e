/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Turns the pictures of crisp266dec into caps and buffers, without a copy where downstream allows it. */
#pragma once

#include <crisp266/decoder.h>
#include <gst/video/video.h>

GST_DEBUG_CATEGORY_EXTERN(gst_crisp266_dec_debug);

typedef struct {
    GstVideoCodecState *input; /* NULL if upstream gave no caps */
    gboolean input_changed;
    gboolean untimed; /* the input has no timestamps, so a frame rate is needed to make them */

    Crisp266Picture described; /* the one that the current caps were made for; its samples are gone */
    GstVideoInfo info;
    gboolean has_video_meta, has_pool; /* what downstream offers */
} GstCrisp266DecOutput;

void gst_crisp266_dec_output_clear(GstCrisp266DecOutput *output);
void gst_crisp266_dec_output_set_input(GstCrisp266DecOutput *output, GstVideoCodecState *input);
void gst_crisp266_dec_output_note_allocation(GstCrisp266DecOutput *output, GstQuery *query);

/* Negotiates if need be, and gives the frame its output buffer. Failures are posted on the element. */
GstFlowReturn gst_crisp266_dec_output_fill(GstCrisp266DecOutput *output, GstVideoDecoder *element,
                                           Crisp266Decoder *decoder, Crisp266Picture *picture, gboolean tint,
                                           GstVideoCodecFrame *frame);
