/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/nal.h"

bool c266_nal_parse_header(C266NalHeader *header, const uint8_t *unit, size_t size, GError **error)
{
    if (size < C266_NAL_HEADER_BYTES)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "truncated NAL unit header");
    if (unit[0] & 0x80 || (unit[1] & 7) == 0)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "not an H.266 NAL unit header: %02x %02x", unit[0], unit[1]);
    *header = (C266NalHeader){
        .nuh_reserved_zero_bit = unit[0] & 0x40,
        .nuh_layer_id = unit[0] & 0x3f,
        .nal_unit_type = (C266NalType)(unit[1] >> 3),
        .temporal_id = (unit[1] & 7) - 1,
    };
    return true;
}

size_t c266_find_zero_pair(const uint8_t *bytes, size_t size)
{
    for (size_t offset = 0; offset + 1 < size; offset += 2) {
        const uint8_t *zero = memchr(bytes + offset, 0, size - 1 - offset);

        if (!zero)
            break;
        offset = (size_t)(zero - bytes);
        if (zero[1] == 0)
            return offset;
    }
    return size;
}

void c266_nal_append(GByteArray *stream, C266NalType type, bool long_start_code, const uint8_t *rbsp, size_t size)
{
    const uint8_t start[] = {0, 0, 0, 1, 0, (uint8_t)(type << 3 | 1)}, escape = 3;

    g_byte_array_append(stream, start + !long_start_code, sizeof start - !long_start_code);
    while (size > 0) {
        size_t pair = c266_find_zero_pair(rbsp, size), count = MIN(pair + 2, size);

        g_byte_array_append(stream, rbsp, (guint)count);
        if (pair < size && (count == size || rbsp[count] <= escape))
            g_byte_array_append(stream, &escape, 1);
        rbsp += count;
        size -= count;
    }
}
