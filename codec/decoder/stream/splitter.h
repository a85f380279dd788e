/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Cuts input into NAL units and removes their emulation prevention. */
#pragma once

#include "base/common.h"

/* Bytes that keep their memory between uses. All zero is empty. */
typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} C266Buffer;

bool c266_buffer_append(C266Buffer *buffer, const uint8_t *bytes, size_t count, GError **error);

typedef enum {
    C266_SPLITTER_UNIT,
    C266_SPLITTER_EMPTY, /* the input is used up; unit holds what has come of the next one */
    C266_SPLITTER_ERROR,
} C266SplitterStatus;

/* All zero is ready for a byte stream. */
typedef struct {
    int length_size; /* of the prefix before each unit; 0 for start codes */

    const uint8_t *input;
    size_t input_size;
    uint64_t input_tag;
    bool input_ends_unit;

    C266Buffer unit; /* with its header */
    uint64_t unit_tag;
    size_t zeros; /* held back: they may belong to the next start code */
    bool in_unit, delivered;
    bool has_found_start, has_skipped_bytes;
} C266Splitter;

void c266_splitter_clear(C266Splitter *splitter);
/* Forgets the input and any unit that has begun. */
void c266_splitter_reset(C266Splitter *splitter);

/* A unit is valid until the next call. One that grows past the limit is dropped at once. */
C266SplitterStatus c266_splitter_next(C266Splitter *splitter, size_t limit, GError **error);
