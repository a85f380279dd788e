/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266package.h"

#include "gstcrisp266nal.h"

#include <string.h>

#define LENGTH_SIZE 4
/* The picture header and the two SEI units; parameter sets and whatever comes first have long start codes. */
#define SHORT_CODES_BESIDE_SLICES 3

const char *gst_crisp266_stream_format_name(GstCrisp266StreamFormat format)
{
    static const char *const names[GST_CRISP266_STREAM_FORMATS] = {"byte-stream", "vvi1", "vvc1"};

    return names[format];
}

int gst_crisp266_package_overhead(GstCrisp266StreamFormat format, const Crisp266StreamInfo *stream)
{
    int short_codes = stream->slices + SHORT_CODES_BESIDE_SLICES;

    return format == GST_CRISP266_BYTE_STREAM ? 0 : short_codes * (LENGTH_SIZE - GST_CRISP266_START_CODE_SIZE);
}

/* Returns the size. With no place to write to, it only counts. */
static gsize write_with_lengths(guint8 *to, GstCrisp266StreamFormat format, const Crisp266Packet *packet)
{
    GstCrisp266Nal nal;
    gsize size = 0;

    for (gsize offset = 0; gst_crisp266_next_nal(packet->data, packet->size, &offset, &nal);) {
        guint type = gst_crisp266_nal_type(nal.data);

        if (format == GST_CRISP266_VVC1 && (type == GST_CRISP266_NAL_SPS || type == GST_CRISP266_NAL_PPS))
            continue;
        if (to) {
            GST_WRITE_UINT32_BE(to + size, nal.size);
            memcpy(to + size + LENGTH_SIZE, nal.data, nal.size);
        }
        size += LENGTH_SIZE + nal.size;
    }
    return size;
}

GstBuffer *gst_crisp266_package(GstVideoEncoder *encoder, GstCrisp266StreamFormat format, const Crisp266Packet *packet)
{
    gboolean as_it_is = format == GST_CRISP266_BYTE_STREAM;
    GstBuffer *buffer = gst_video_encoder_allocate_output_buffer(
        encoder, as_it_is ? packet->size : write_with_lengths(NULL, format, packet));
    GstMapInfo map;

    if (as_it_is) {
        gst_buffer_fill(buffer, 0, packet->data, packet->size);
    } else if (gst_buffer_map(buffer, &map, GST_MAP_WRITE)) {
        write_with_lengths(map.data, format, packet);
        gst_buffer_unmap(buffer, &map);
    }
    return buffer;
}
