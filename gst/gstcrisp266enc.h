/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The state of crisp266enc, for the files that make up the element. */
#pragma once

#include "gstcrisp266encdebug.h"
#include "gstcrisp266encnegotiate.h"
#include "gstcrisp266pusher.h"
#include "gstcrisp266qos.h"
#include "gstcrisp266repeater.h"

#define GST_TYPE_CRISP266_ENC (gst_crisp266_enc_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266Enc, gst_crisp266_enc, GST, CRISP266_ENC, GstVideoEncoder)

struct _GstCrisp266Enc {
    GstVideoEncoder parent;
    GstPadChainFunction parent_chain;
    GstCrisp266Qos qos;

    /* Under the object lock. */
    GstCrisp266EncSettings settings;
    Crisp266Stats stats;
    int min_frame_size;
    GstClockTime invalid_from;
    gboolean downstream_changed, latency_changed;
    GstClockTime last_entry;     /* the timestamp of the last picture at which a viewer can join */
    gboolean unfinished;         /* repeating the last frame that left would sharpen it */
    gboolean viewers_wait;       /* that frame was hidden, or a keyframe is still owed after it */
    gboolean keyframe_requested; /* since the last frame came */
    GstClockTime firm_until;     /* the running time of the last request that must not be put off, while that is open */

    /* The streaming thread's. The pusher reads the first two, which change only while no frame is in flight. */
    Crisp266Encoder *encoder;
    GstCrisp266Agreement agreed;
    GstCrisp266Pusher *pusher; /* NULL with one frame thread */
    guint frame_threads;
    GstCaps *input_caps;
    GstVideoInfo input_info;
    int width, height; /* of the pictures that the encoder takes, which a crop makes smaller than the caps */
    gboolean cropped;
    GArray *regions;
    const char *restart_cause; /* what would explain new parameter sets in the next frame, for the log */
    gboolean needs_keyframe;
    gboolean warned_of_palette, warned_of_bitrate;

    /* Under the sink pad's stream lock. */
    GstClockTime upstream_latency; /* none unless upstream is live */
    GstCrisp266Repeater *repeater; /* NULL where nothing is repeated */
    GstBuffer *withheld;           /* the newest frame if it was dropped as late, for the next repeat to show */
    gboolean serving_entry;        /* a silent source is being repeated for the sake of late viewers */
};

/* gstcrisp266enc.c */

GstCrisp266EncSettings gst_crisp266_enc_current_settings(GstCrisp266Enc *self);

/* gstcrisp266encinput.c: which buffers become frames. */

GstFlowReturn gst_crisp266_enc_chain(GstPad *pad, GstObject *parent, GstBuffer *buffer);
/* No repeats until the next frame. */
void gst_crisp266_enc_forget_input(GstCrisp266Enc *self);
/* True from shortly before late viewers are owed a point of entry. */
gboolean gst_crisp266_enc_entry_is_due(GstCrisp266Enc *self, GstClockTime pts);

/* gstcrisp266encconfigure.c: sets the encoder up. These need the base class's stream lock. */

gboolean gst_crisp266_enc_set_caps(GstCrisp266Enc *self, GstCaps *input);
/* Configures again if the size of the next picture, or a change downstream, calls for it. */
gboolean gst_crisp266_enc_prepare(GstCrisp266Enc *self, int width, int height);

/* gstcrisp266encframe.c: a frame's way through the encoder. */

GstFlowReturn gst_crisp266_enc_handle_frame(GstVideoEncoder *encoder, GstVideoCodecFrame *frame);
GstFlowReturn gst_crisp266_enc_push_frame(gpointer element);
/* Waits until no frame is in flight. It gives up the base class's stream lock meanwhile. */
void gst_crisp266_enc_drain(GstCrisp266Enc *self);
