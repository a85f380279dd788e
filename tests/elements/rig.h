/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the element tests share: a harness with a bus, generated pictures, and comparisons. */
#pragma once

#include <gst/check/gstcheck.h>
#include <gst/check/gstharness.h>
#include <gst/video/video.h>

#define RIG_FRAME_RATE 30
#define RIG_ACCESS_UNITS "video/x-h266,stream-format=byte-stream,alignment=au"

/* Each test program defines this; main() is in rig.c. */
void add_tests(TCase *tests);

typedef enum {
    CONTENT_TEXT,  /* glyphs in a few colours, black and white among them; each step scrolls by a line */
    CONTENT_PAGES, /* the same, but each step has new glyphs */
    CONTENT_VIDEO, /* smooth, grainy, and drifting */
    CONTENT_NOISE,
    CONTENT_COUNT,
} Content;

typedef struct {
    GstHarness *harness;
    GstBus *bus;
    GstVideoInfo input; /* of raw input */
    guint frames;       /* made so far, which gives the next timestamp */
} Rig;

/* A launch line with one free sink pad and one free source pad. */
G_GNUC_PRINTF(1, 2) Rig *rig_new(const char *format, ...);
void rig_free(Rig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

/* Borrowed from the rig. */
GstElement *rig_element(Rig *rig, const char *factory);
void rig_set(Rig *rig, const char *factory, const char *property, const char *value);

/* Raw input. The fields follow "video/x-raw,framerate=30/1,", and may override the rate. */
G_GNUC_PRINTF(2, 3) void rig_set_input(Rig *rig, const char *format, ...);
/* An encoder with these properties, ready for 192x128 BGRx. */
Rig *rig_new_encoder(const char *properties);
/* A decoder with these properties, ready for whole access units. */
Rig *rig_new_decoder(const char *properties);

GstClockTime rig_timestamp(guint frame);
/* A picture in the input format, with the next timestamp. */
GstBuffer *rig_frame(Rig *rig, Content content, guint step);
void draw_content(GstVideoFrame *frame, Content content, guint step);

void rig_push(Rig *rig, GstBuffer *buffer);
/* Waits for output. */
GstBuffer *rig_pull(Rig *rig);
GstBuffer *rig_process(Rig *rig, GstBuffer *buffer);
/* Makes a frame and processes it. */
GstBuffer *rig_code(Rig *rig, Content content, guint step);
/* The same, keeping only the size. */
gsize rig_code_size(Rig *rig, Content content, guint step);
void rig_flush(Rig *rig);

GstVideoInfo rig_output_info(Rig *rig);
void rig_expect_output_caps(Rig *rig, const char *fields);

/* The next message of post-stats. */
GstStructure *rig_pop_stats(Rig *rig);
guint64 stats_number(const GstStructure *stats, const char *field);

/* Fails unless an error or warning with these words has been posted. */
void expect_message(GstBus *bus, GstMessageType type, const char *words);
void rig_expect_no_complaint(Rig *rig);
/* Counts the keyframe requests that have left the sink pad, and forgets them. */
guint rig_take_keyframe_requests(Rig *rig);

/* Over the colour components of the area that both have, so the formats may differ in layout. */
double mean_squared_error(const GstVideoInfo *info_a, GstBuffer *a, const GstVideoInfo *info_b, GstBuffer *b);
/* Of the rig's latest output format against this content in `source`. */
double rig_error(Rig *rig, GstBuffer *decoded, const GstVideoInfo *source, Content content, guint step);
gboolean same_bytes(GstBuffer *a, GstBuffer *b);

static inline gboolean is_keyframe(GstBuffer *buffer)
{
    return !GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_DELTA_UNIT);
}

static inline gboolean is_corrupted(GstBuffer *buffer)
{
    return GST_BUFFER_FLAG_IS_SET(buffer, GST_BUFFER_FLAG_CORRUPTED);
}

/* The NAL units of a byte stream, as buffers without start codes. */
GPtrArray *split_units(GstBuffer *stream);
guint unit_type(GstBuffer *unit);
GstBuffer *join_units(const GPtrArray *units);
gboolean has_unit(GstBuffer *stream, guint type);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstHarness, gst_harness_teardown)
