/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266package.h"

#include "gstcrisp266nal.h"
#include "gstcrisp266video.h"

#include <gst/base/gstbitwriter.h>
#include <string.h>

#define LENGTH_SIZE 4
/* The picture header and the two SEI units; delimiters and parameter sets have long start codes. */
#define SHORT_CODES_BESIDE_SLICES 3

/* Values of general_profile_idc. */
#define PROFILE_MAIN_10 1
#define PROFILE_MAIN_10_444 33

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

static void put(GstBitWriter *record, guint32 value, guint bits)
{
    gst_bit_writer_put_bits_uint32(record, value, bits);
}

static guint chroma_format_idc(const GstVideoFormatInfo *format)
{
    return GST_VIDEO_FORMAT_INFO_IS_GRAY(format) ? 0 : 3 - format->w_sub[1] - format->h_sub[1];
}

static void put_profile_and_format(GstBitWriter *record, const Crisp266StreamInfo *stream)
{
    const GstVideoFormatInfo *format = gst_video_format_get_info(gst_crisp266_format_to_video(stream->format));

    put(record, 0, 9); /* ols_idx */
    put(record, 1, 3); /* num_sublayers */
    put(record, 0, 2); /* constant_frame_rate: not promised */
    put(record, chroma_format_idc(format), 2);
    put(record, format->depth[0] - 8, 3);
    put(record, 0x1f, 5);
    put(record, 1, 8); /* num_bytes_constraint_info */
    put(record, stream->profile == CRISP266_PROFILE_MAIN_10 ? PROFILE_MAIN_10 : PROFILE_MAIN_10_444, 7);
    put(record, stream->tier == CRISP266_TIER_HIGH, 1);
    put(record, (guint32)stream->level, 8);
    put(record, 1, 1); /* ptl_frame_only_constraint_flag */
    put(record, 0, 7); /* one layer, and no further constraints */
    put(record, 0, 8); /* ptl_num_sub_profiles */
    put(record, (guint32)stream->coded_width, 16);
    put(record, (guint32)stream->coded_height, 16);
    put(record, 0, 16); /* avg_frame_rate: unspecified */
}

static void put_units(GstBitWriter *record, const Crisp266StreamInfo *stream, GstCrisp266NalType type,
                      gboolean complete)
{
    g_autoptr(GArray) units = g_array_new(FALSE, FALSE, sizeof(GstCrisp266Nal));
    GstCrisp266Nal nal;

    for (gsize at = 0; gst_crisp266_next_nal(stream->parameter_sets, stream->parameter_sets_size, &at, &nal);)
        if (gst_crisp266_nal_type(nal.data) == type)
            g_array_append_val(units, nal);
    put(record, (guint32)complete, 1);
    put(record, type, 7);
    put(record, units->len, 16);
    for (guint i = 0; i < units->len; i++) {
        nal = g_array_index(units, GstCrisp266Nal, i);
        put(record, (guint32)nal.size, 16);
        gst_bit_writer_put_bytes(record, nal.data, (guint)nal.size);
    }
}

GstBuffer *gst_crisp266_make_record(GstCrisp266StreamFormat format, const Crisp266StreamInfo *stream)
{
    GstBitWriter record;

    gst_bit_writer_init(&record);
    put(&record, 0x1f, 5);
    put(&record, LENGTH_SIZE - 1, 2);
    put(&record, 1, 1); /* ptl_present_flag */
    put_profile_and_format(&record, stream);
    put(&record, 2, 8); /* num_of_arrays */
    put_units(&record, stream, GST_CRISP266_NAL_SPS, format == GST_CRISP266_VVC1);
    put_units(&record, stream, GST_CRISP266_NAL_PPS, format == GST_CRISP266_VVC1);
    return gst_bit_writer_reset_and_get_buffer(&record);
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
            guint32 length = GUINT32_TO_BE((guint32)nal.size);

            memcpy(to + size, &length, LENGTH_SIZE);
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
