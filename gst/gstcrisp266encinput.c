/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sifts buffers before the base class sees them, so that the events and keyframe requests which came with one that is
 * left out simply go with the next. */
#include "gstcrisp266crop.h"
#include "gstcrisp266enc.h"

/* A silent source is repeated at this rate from this long before a point of entry is owed, until that is sharp. */
#define ENTRY_REPEAT_RATE 10
#define ENTRY_LEAD GST_SECOND

gboolean gst_crisp266_enc_entry_is_due(GstCrisp266Enc *self, GstClockTime pts)
{
    GST_OBJECT_LOCK(self);
    gboolean due = !self->settings.key_int_max_is_set && GST_CLOCK_TIME_IS_VALID(pts);

    /* Timestamps may start anew. */
    self->last_entry = MIN(self->last_entry, pts);
    due = due && pts - self->last_entry >= GST_CRISP266_ENTRY_INTERVAL - ENTRY_LEAD;
    GST_OBJECT_UNLOCK(self);
    return due;
}

static gboolean take_keyframe_request(GstCrisp266Enc *self)
{
    GST_OBJECT_LOCK(self);
    gboolean requested = self->keyframe_requested;
    self->keyframe_requested = FALSE;
    GST_OBJECT_UNLOCK(self);
    return requested;
}

static gboolean needs_repeat(gpointer element, GstClockTime pts)
{
    GstCrisp266Enc *self = element;

    GST_OBJECT_LOCK(self);
    gboolean unfinished = self->unfinished, waiting = self->viewers_wait;
    GST_OBJECT_UNLOCK(self);
    self->serving_entry =
        take_keyframe_request(self) || gst_crisp266_enc_entry_is_due(self, pts) || (self->serving_entry && unfinished);
    return self->serving_entry || waiting || self->withheld;
}

static GstClockTime upstream_latency(GstCrisp266Enc *self)
{
    GST_OBJECT_LOCK(self);
    gboolean changed = self->latency_changed;
    self->latency_changed = FALSE;
    GST_OBJECT_UNLOCK(self);

    if (changed) {
        g_autoptr(GstQuery) query = gst_query_new_latency();
        gboolean live = FALSE;

        if (gst_pad_peer_query(GST_VIDEO_ENCODER_SINK_PAD(self), query))
            gst_query_parse_latency(query, &live, &self->upstream_latency, NULL);
        if (!live)
            self->upstream_latency = GST_CLOCK_TIME_NONE;
    }
    return self->upstream_latency;
}

/* A live source without a frame rate sends nothing while the screen is idle. */
static GstCrisp266Repeater *new_repeater(GstCrisp266Enc *self)
{
    GstPad *pad = GST_VIDEO_ENCODER_SINK_PAD(self);
    guint min_framerate = gst_crisp266_enc_current_settings(self).min_framerate;

    if (min_framerate > 0)
        return gst_crisp266_repeater_new(pad, min_framerate, NULL, NULL);
    if (gst_crisp266_rate_varies(&self->input_info) && GST_CLOCK_TIME_IS_VALID(upstream_latency(self)))
        return gst_crisp266_repeater_new(pad, ENTRY_REPEAT_RATE, needs_repeat, self);
    return NULL;
}

void gst_crisp266_enc_forget_input(GstCrisp266Enc *self)
{
    if (self->repeater)
        gst_crisp266_repeater_forget(self->repeater);
    gst_clear_buffer(&self->withheld);
}

/* NULL for a buffer that holds a picture. */
static const char *reason_to_skip(const GstCrisp266Enc *self, GstBuffer *buffer)
{
    GstVideoRectangle area = gst_crisp266_shown_area(buffer, &self->input_info);

    if (gst_buffer_get_size(buffer) == 0)
        return "it is empty";
    if (GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED))
        return "it is flagged as corrupted";
    if (area.w == 0 || area.h == 0)
        return "its crop lies outside the picture";
    /* To show the whole buffer instead would give away what was not shared. */
    if (self->cropped && gst_buffer_get_video_crop_meta(buffer) && !gst_crisp266_is_cropped(buffer))
        return "its crop has shrunk to nothing";
    return NULL;
}

/* The source may never send what a dropped frame showed again. */
static GstBuffer *fill_repeat(GstCrisp266Enc *self, GstBuffer *repeat)
{
    if (!self->withheld)
        return repeat;

    GstBuffer *frame = gst_buffer_make_writable(g_steal_pointer(&self->withheld));

    GST_BUFFER_PTS(frame) = GST_BUFFER_PTS(repeat);
    GST_BUFFER_DURATION(frame) = GST_CLOCK_TIME_NONE;
    gst_buffer_unref(repeat);
    return frame;
}

static gboolean admit(GstCrisp266Enc *self, GstBuffer *buffer)
{
    const char *reason = reason_to_skip(self, buffer);

    if (reason) {
        GST_DEBUG_OBJECT(self, "skipping the buffer at %" GST_TIME_FORMAT ": %s", GST_TIME_ARGS(GST_BUFFER_PTS(buffer)),
                         reason);
        return FALSE;
    }
    if (!self->repeater)
        self->repeater = new_repeater(self);

    gboolean late = gst_video_encoder_is_qos_enabled(&self->parent) &&
                    gst_crisp266_qos_drops(&self->qos, &self->parent, buffer, upstream_latency(self));

    gst_buffer_replace(&self->withheld, late && self->repeater ? buffer : NULL);
    if (self->withheld)
        gst_crisp266_repeater_saw_frame(self->repeater, GST_BUFFER_PTS(buffer));
    if (!late)
        take_keyframe_request(self);
    return !late;
}

GstFlowReturn gst_crisp266_enc_chain(GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstCrisp266Enc *self = GST_CRISP266_ENC(parent);

    if (self->repeater && gst_crisp266_repeater_is_repeating(self->repeater))
        return self->parent_chain(pad, parent, fill_repeat(self, buffer));
    if (!self->input_caps || admit(self, buffer))
        return self->parent_chain(pad, parent, buffer);
    gst_buffer_unref(buffer);
    return GST_FLOW_OK;
}
