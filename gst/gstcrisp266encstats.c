/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266encstats.h"

static const char *const frame_type_names[] = {
    [CRISP266_FRAME_IDR] = "IDR",
    [CRISP266_FRAME_REFRESH] = "GDR",
    [CRISP266_FRAME_P] = "P",
    [CRISP266_FRAME_B] = "B",
};

void gst_crisp266_stats_add(Crisp266Stats *total, const Crisp266Stats *frame)
{
    total->frames += frame->frames;
    total->keyframes += frame->keyframes;
    total->bytes += frame->bytes;
    total->encode_time += frame->encode_time;
    for (int area = 0; area < CRISP266_AREA_COUNT; area++)
        total->area[area] += frame->area[area];
}

static GstStructure *add_time_and_areas(GstStructure *structure, const Crisp266Stats *stats)
{
    gst_structure_set(structure, "encode-time", G_TYPE_UINT64, stats->encode_time, NULL);
    for (int area = 0; area < CRISP266_AREA_COUNT; area++) {
        char field[64];

        g_snprintf(field, sizeof field, "area-%s", crisp266_area_name((Crisp266Area)area));
        gst_structure_set(structure, field, G_TYPE_UINT64, stats->area[area], NULL);
    }
    return structure;
}

GstStructure *gst_crisp266_stats_describe_total(const Crisp266Stats *total, int min_frame_size)
{
    return add_time_and_areas(gst_structure_new("crisp266-stats", "frames", G_TYPE_UINT64, total->frames, "keyframes",
                                                G_TYPE_UINT64, total->keyframes, "bytes", G_TYPE_UINT64, total->bytes,
                                                "min-frame-size", G_TYPE_UINT, (guint)min_frame_size, NULL),
                              total);
}

GstStructure *gst_crisp266_stats_describe_frame(const Crisp266Packet *packet, GstClockTime pts)
{
    return add_time_and_areas(gst_structure_new("crisp266-frame", "timestamp", G_TYPE_UINT64, pts, "type",
                                                G_TYPE_STRING, frame_type_names[packet->type], "size", G_TYPE_UINT,
                                                (guint)packet->size, "qp", G_TYPE_UINT, (guint)packet->qp, "settled",
                                                G_TYPE_BOOLEAN, (gboolean)packet->settled, "hidden", G_TYPE_BOOLEAN,
                                                (gboolean)packet->hidden, NULL),
                              &packet->stats);
}
