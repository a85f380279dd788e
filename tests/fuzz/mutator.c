/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Headers are strings of bits, in which a flag brings further elements and a number's length follows its value. Changes
 * of whole bytes seldom leave the rest of one readable, so some mutations insert or remove bits instead. */
#include "syntax/headers/nal.h"

enum {
    ONE_IN = 3,
    MOST_BITS = 6,
    START_CODE_BYTES = 3,
    SLICE_HEADER_BYTES = 12
};

/* NOLINTBEGIN(readability-identifier-naming) */
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);
/* NOLINTEND(readability-identifier-naming) */

/* GRand takes longer to seed than an input takes to run. */
static size_t draw_below(uint64_t *state, size_t limit)
{
    *state = *state * UINT64_C(6364136223846793005) + 1;
    return (size_t)(*state >> 33) % limit;
}

/* Or size, if there is none. */
static size_t next_start_code(const uint8_t *data, size_t size, size_t from)
{
    for (; from + START_CODE_BYTES <= size; from++) {
        if (data[from] == 0 && data[from + 1] == 0 && data[from + 2] == 1)
            return from;
    }
    return size;
}

/* Each with the same chance, whatever its size. */
static size_t draw_unit(uint64_t *state, const uint8_t *data, size_t size)
{
    size_t drawn = size, count = 0;

    for (size_t at = 0; (at = next_start_code(data, size, at)) < size;) {
        at += START_CODE_BYTES;
        if (draw_below(state, ++count) == 0)
            drawn = at;
    }
    return drawn;
}

/* Keeps the first bits of bytes[0], and moves all that follow by one place. */
static void insert_bit(uint8_t *bytes, size_t size, int kept, unsigned bit)
{
    unsigned moved = 0xffU >> kept;

    for (size_t i = size - 1; i > 0; i--)
        bytes[i] = (uint8_t)(bytes[i - 1] << 7 | bytes[i] >> 1);
    bytes[0] = (uint8_t)((bytes[0] & ~moved) | bit << (7 - kept) | (bytes[0] & moved) >> 1);
}

static void remove_bit(uint8_t *bytes, size_t size, int kept)
{
    unsigned moved = 0xffU >> kept, first = bytes[0];

    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)(bytes[i] << 1 | (i + 1 < size ? bytes[i + 1] >> 7 : 1));
    bytes[0] = (uint8_t)((first & ~moved) | (bytes[0] & moved));
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
    uint64_t state = seed;
    size_t payload = draw_unit(&state, data, size) + C266_NAL_HEADER_BYTES, end = next_start_code(data, size, payload);

    if (payload >= end || draw_below(&state, ONE_IN) > 0)
        return LLVMFuzzerMutate(data, size, max_size);

    bool is_slice = c266_nal_is_slice((C266NalType)(data[payload - 1] >> 3));
    size_t at = payload + draw_below(&state, is_slice ? MIN(end - payload, SLICE_HEADER_BYTES) : end - payload);
    int kept = (int)draw_below(&state, 8);

    for (size_t count = draw_below(&state, 3); count > 0; count--)
        remove_bit(data + at, end - at, kept);
    for (size_t count = draw_below(&state, MOST_BITS + 1); count > 0; count--)
        insert_bit(data + at, end - at, kept, (unsigned)draw_below(&state, 2));
    return size;
}
