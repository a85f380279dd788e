/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the fixed-length and Exp-Golomb codes of headers. */
#pragma once

#include "base/common.h"

/* Start one as (C266BitWriter){array}. Whole bytes are appended to the array. */
typedef struct {
    GByteArray *bytes;
    uint64_t pending;
    int pending_count;
} C266BitWriter;

/* count is at most 32, and value fits in it. */
void c266_put_bits(C266BitWriter *writer, uint32_t value, int count);
void c266_put_ue(C266BitWriter *writer, uint32_t value);
void c266_put_se(C266BitWriter *writer, int32_t value);
/* Zeros up to the next byte boundary. */
void c266_put_alignment(C266BitWriter *writer);
/* A one and then zeros: rbsp_trailing_bits() and byte_alignment(). */
void c266_put_trailing_bits(C266BitWriter *writer);

/* Returns the flag, so that what depends on it reads "if (c266_put_flag(...))". */
static inline bool c266_put_flag(C266BitWriter *writer, bool flag)
{
    c266_put_bits(writer, flag, 1);
    return flag;
}
