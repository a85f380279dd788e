/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the data of one slice. It covers the tools that the encoder uses: slices within one tile, no dual tree but the
 * local one, one quantisation group for each CTU, and none of the tools that the encoder's parameter sets switch off.
 */
#pragma once

#include "coding/blocks/partition.h"
#include "coding/blocks/trace.h"

/* Bytes that no carry can reach any more, and the words after them that one still can. */
typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
    uint32_t held;       /* the first word that a carry can reach */
    uint32_t held_count; /* with the words of all ones that follow it */
} C266CodedBytes;

/* Bit 32 of the word is a carry into those before it. */
void c266_coded_bytes_put(C266CodedBytes *output, uint64_t word);

/* All zero is a valid writer that has no memory yet. A copy made between CTUs is a mark to rewind to. */
typedef struct {
    const C266Slice *slice;
    C266CodedBytes output;
    uint64_t low;
    uint32_t range;
    int queued;    /* the bits of low above those of the range */
    uint64_t bins; /* for the standard's limit on bins per byte */
    int previous_qp;
    int palette_predictor_size;
    bool searches_runs; /* of palette-runs; the caller may set it at any time */
    C266SliceTrace trace;
    C266Contexts contexts;
} C266SliceWriter;

void c266_writer_begin(C266SliceWriter *writer, const C266Slice *slice);
void c266_writer_rewind(C266SliceWriter *writer, const C266SliceWriter *mark);
void c266_writer_clear(C266SliceWriter *writer);

/* splits holds a C266Split for each node in preorder, leaves included, but none for the chroma unit of a local dual
 * tree. The units come with the CTU's one quantiser; those that precede its syntax are set to the predicted one. */
void c266_write_ctu(C266SliceWriter *writer, const C266Ctu *ctu, const uint8_t *splits);

/* Ends the slice with its trailing bits. output.bytes then holds output.size bytes, without emulation prevention. */
void c266_writer_end(C266SliceWriter *writer);

/* For a slice that goes into the stream. It does nothing in a build without the trace. */
void c266_writer_save_trace(const C266SliceWriter *writer);

/* Ending the slice adds at most 16 to this. */
static inline int64_t c266_writer_bits(const C266SliceWriter *writer)
{
    return 8 * (int64_t)writer->output.size + 32 * (int64_t)writer->output.held_count + writer->queued;
}
