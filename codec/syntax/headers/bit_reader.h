/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the fixed-length and Exp-Golomb codes of headers.
 *
 * A value outside its range is replaced by one inside, and bits past the end read as zero. The first such fault is
 * remembered, so a parser can run to its end safely and ask once. */
#pragma once

#include "base/common.h"

typedef struct {
    const uint8_t *data;
    size_t position, end; /* in bits */
    const char *fault;    /* the name of the first element that was out of range */
} C266BitReader;

static inline C266BitReader c266_bit_reader(const uint8_t *data, size_t size)
{
    return (C266BitReader){.data = data, .end = size * 8};
}

static inline bool c266_bits_exhausted(const C266BitReader *reader)
{
    return reader->position > reader->end;
}

static inline bool c266_get_flag(C266BitReader *reader)
{
    size_t position = reader->position++;

    return position < reader->end && (reader->data[position >> 3] << (position & 7) & 0x80);
}

static inline void c266_skip_bits(C266BitReader *reader, size_t count)
{
    reader->position += count;
}

static inline void c266_skip_alignment(C266BitReader *reader)
{
    reader->position += -reader->position & 7;
}

/* count is at most 32. */
uint32_t c266_get_bits(C266BitReader *reader, int count);
uint32_t c266_get_any_ue(C266BitReader *reader);

/* The name is that of the syntax element. An empty range gives its lower end. */
int c266_get_u(C266BitReader *reader, int count, int max, const char *name);
int c266_get_ue(C266BitReader *reader, int max, const char *name);
int c266_get_se(C266BitReader *reader, int min, int max, const char *name);

/* Notes a fault unless the rule holds, and returns whether it does. */
bool c266_require(C266BitReader *reader, bool holds, const char *name);

/* Reads rbsp_trailing_bits() or byte_alignment(). */
void c266_get_trailing_bits(C266BitReader *reader);

/* False, with an error that names the unit and the fault, if there was one. */
bool c266_bit_reader_check(const C266BitReader *reader, const char *unit, GError **error);
