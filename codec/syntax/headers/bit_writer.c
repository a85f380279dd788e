/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/bit_writer.h"

void c266_put_bits(C266BitWriter *writer, uint32_t value, int count)
{
    C266_ASSERT(count <= 32 && (uint64_t)value >> count == 0);
    writer->pending = writer->pending << count | value;
    for (writer->pending_count += count; writer->pending_count >= 8; writer->pending_count -= 8) {
        uint8_t byte = (uint8_t)(writer->pending >> (writer->pending_count - 8));

        g_byte_array_append(writer->bytes, &byte, 1);
    }
}

void c266_put_ue(C266BitWriter *writer, uint32_t value)
{
    int length = c266_log2(value + 1);

    c266_put_bits(writer, 0, length);
    c266_put_bits(writer, value + 1, length + 1);
}

void c266_put_se(C266BitWriter *writer, int32_t value)
{
    c266_put_ue(writer, value > 0 ? 2 * (uint32_t)value - 1 : 2 * -(uint32_t)value);
}

void c266_put_alignment(C266BitWriter *writer)
{
    c266_put_bits(writer, 0, -writer->pending_count & 7);
}

void c266_put_trailing_bits(C266BitWriter *writer)
{
    c266_put_flag(writer, true);
    c266_put_alignment(writer);
}
