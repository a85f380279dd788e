/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266peers.h"

#include <gst/video/video.h>
#include <string.h>

/* Ends the walk in a pipeline that has a loop. */
#define MAX_STEPS 32

typedef struct {
    GstCrisp266Destination *found;
    gboolean past_parser;
    guint steps;
} Walk;

/* NULL for the pads of a bin, which only lead further. */
static GstElement *working_element(GstPad *pad)
{
    return GST_IS_PROXY_PAD(pad) ? NULL : gst_pad_get_parent_element(pad);
}

static gboolean is_a(GstElement *element, const char *kind)
{
    const gchar *kinds = gst_element_get_metadata(element, GST_ELEMENT_METADATA_KLASS);

    return kinds && strstr(kinds, kind);
}

/* encodebin puts a parser after every encoder, which says nothing of what its user wants. */
static gboolean is_chosen_parser(GstElement *element)
{
    g_autoptr(GstObject) parent = gst_object_get_parent(GST_OBJECT(element));

    return is_a(element, "Parser") && !(parent && is_a(GST_ELEMENT(parent), "Encoder"));
}

static gboolean makes_mpeg_ts(GstElement *muxer)
{
    GstPadTemplate *output = gst_element_get_pad_template(muxer, "src");
    g_autoptr(GstCaps) made = output ? gst_pad_template_get_caps(output) : gst_caps_new_empty();
    g_autoptr(GstCaps) mpeg_ts = gst_caps_new_empty_simple("video/mpegts");

    return !gst_caps_is_any(made) && gst_caps_can_intersect(made, mpeg_ts);
}

/* Always false, so that every branch is walked. */
static gboolean walk_downstream(GstPad *pad, gpointer data)
{
    Walk walk = *(const Walk *)data;
    g_autoptr(GstPad) peer = gst_pad_get_peer(pad);
    g_autoptr(GstElement) element = peer ? working_element(peer) : NULL;

    if (!peer || walk.steps++ == MAX_STEPS)
        return FALSE;
    if (element && is_a(element, "Muxer")) {
        walk.found->muxer_is_next |= !walk.past_parser;
        *(makes_mpeg_ts(element) ? &walk.found->mpeg_ts : &walk.found->indexed_file) = TRUE;
    } else if (!element || is_a(element, "Generic") || is_a(element, "Parser")) {
        walk.past_parser |= element && is_chosen_parser(element);
        gst_pad_forward(peer, walk_downstream, &walk);
    }
    return FALSE;
}

GstCrisp266Destination gst_crisp266_find_destination(GstPad *source_pad)
{
    GstCrisp266Destination found = {0};

    walk_downstream(source_pad, &(Walk){.found = &found});
    return found;
}

/* Unknown before the pad has caps. */
static GstVideoFormat current_format(GstPad *pad)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
    const gchar *name = caps ? gst_structure_get_string(gst_caps_get_structure(caps, 0), "format") : NULL;

    return name ? gst_video_format_from_string(name) : GST_VIDEO_FORMAT_UNKNOWN;
}

static gboolean walk_up_to_x11(GstPad *pad, gpointer data)
{
    guint steps = GPOINTER_TO_UINT(data);
    g_autoptr(GstPad) peer = gst_pad_get_peer(pad);
    g_autoptr(GstElement) element = peer ? working_element(peer) : NULL;

    if (!peer || steps == MAX_STEPS || current_format(peer) != GST_VIDEO_FORMAT_r210)
        return FALSE;
    return (element && g_str_equal(G_OBJECT_TYPE_NAME(element), "GstXImageSrc")) ||
           gst_pad_forward(peer, walk_up_to_x11, GUINT_TO_POINTER(steps + 1));
}

gboolean gst_crisp266_r210_comes_from_x11(GstPad *sink_pad)
{
    return walk_up_to_x11(sink_pad, GUINT_TO_POINTER(0));
}

static gboolean walk_up_to_rich_chroma(GstPad *pad, gpointer data)
{
    guint steps = GPOINTER_TO_UINT(data);
    g_autoptr(GstPad) peer = gst_pad_get_peer(pad);

    if (!peer || steps == MAX_STEPS)
        return FALSE;

    const GstVideoFormatInfo *format = gst_video_format_get_info(current_format(peer));

    if (GST_VIDEO_FORMAT_INFO_IS_YUV(format) && format->h_sub[1] == 0)
        return TRUE;
    return gst_pad_forward(peer, walk_up_to_rich_chroma, GUINT_TO_POINTER(steps + 1));
}

gboolean gst_crisp266_rich_chroma_is_upstream(GstPad *sink_pad)
{
    return walk_up_to_rich_chroma(sink_pad, GUINT_TO_POINTER(0));
}
