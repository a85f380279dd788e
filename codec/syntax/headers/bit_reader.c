/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/bit_reader.h"

uint32_t c266_get_bits(C266BitReader *reader, int count)
{
    uint32_t value = 0;

    C266_ASSERT(count <= 32);
    while (count-- > 0)
        value = value << 1 | c266_get_flag(reader);
    return value;
}

uint32_t c266_get_any_ue(C266BitReader *reader)
{
    int length = 0;

    while (!c266_get_flag(reader)) {
        if (!c266_require(reader, ++length < 32, "the length of an Exp-Golomb code"))
            return 0;
    }
    return (UINT32_C(1) << length) - 1 + c266_get_bits(reader, length);
}

bool c266_require(C266BitReader *reader, bool holds, const char *name)
{
    /* Past the end, the real cause is the truncation. */
    if (!holds && !reader->fault && !c266_bits_exhausted(reader))
        reader->fault = name;
    return holds;
}

static int within(C266BitReader *reader, int64_t value, int min, int max, const char *name)
{
    return c266_require(reader, value >= min && value <= max, name) ? (int)value : min;
}

int c266_get_u(C266BitReader *reader, int count, int max, const char *name)
{
    return within(reader, c266_get_bits(reader, count), 0, max, name);
}

int c266_get_ue(C266BitReader *reader, int max, const char *name)
{
    return within(reader, c266_get_any_ue(reader), 0, max, name);
}

int c266_get_se(C266BitReader *reader, int min, int max, const char *name)
{
    int64_t code = c266_get_any_ue(reader);

    return within(reader, code & 1 ? (code + 1) / 2 : -code / 2, min, max, name);
}

void c266_get_trailing_bits(C266BitReader *reader)
{
    bool one = c266_get_flag(reader);
    uint32_t zeros = c266_get_bits(reader, (int)(-reader->position & 7));

    c266_require(reader, one && zeros == 0, "the padding at its end");
}

bool c266_bit_reader_check(const C266BitReader *reader, const char *unit, GError **error)
{
    if (reader->fault)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "damaged %s: %s is invalid", unit, reader->fault);
    if (c266_bits_exhausted(reader))
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "truncated %s", unit);
    return true;
}
