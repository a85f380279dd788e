/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes headers as NAL units. Only the elements that this encoder varies are read from the structures. */
#pragma once

#include "coding/block_map.h"
#include "syntax/headers/bit_writer.h"
#include "syntax/headers/nal.h"
#include "syntax/headers/slice_header.h"

typedef struct {
    GByteArray *stream;  /* units are appended here */
    GByteArray *payload; /* scratch */
} C266UnitWriter;

void c266_write_sps(C266UnitWriter *writer, const C266Sps *sps);
void c266_write_pps(C266UnitWriter *writer, const C266Pps *pps);
/* Writes nothing if the colour has no such metadata. */
void c266_write_hdr_messages(C266UnitWriter *writer, const Crisp266Colour *colour);
void c266_write_picture_hash(C266UnitWriter *writer, const C266Picture *picture);

/* These two are for the picture that the slice belongs to. */
void c266_write_delimiter(C266UnitWriter *writer, const C266Slice *slice);
void c266_write_picture_header(C266UnitWriter *writer, const C266Slice *slice);
void c266_write_slice_unit(C266UnitWriter *writer, const C266Slice *slice, const uint8_t *data, size_t size);

static inline C266BitWriter c266_begin_unit(C266UnitWriter *writer)
{
    return (C266BitWriter){.bytes = g_byte_array_set_size(writer->payload, 0)};
}

static inline void c266_append_unit(C266UnitWriter *writer, C266NalType type)
{
    bool long_start_code =
        type == C266_NAL_SPS || type == C266_NAL_EXTENDED_SPS || type == C266_NAL_PPS || writer->stream->len == 0;

    c266_nal_append(writer->stream, type, long_start_code, writer->payload->data, writer->payload->len);
}

static inline void c266_end_unit(C266UnitWriter *writer, C266BitWriter *bits, C266NalType type)
{
    c266_put_trailing_bits(bits);
    c266_append_unit(writer, type);
}
