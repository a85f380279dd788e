/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/stream/record.h"

#include "syntax/headers/bit_reader.h"
#include "syntax/headers/nal.h"

/* The parameter sets say all of this again. */
static void skip_profile_and_format(C266BitReader *reader)
{
    size_t sublayer_levels = 0;

    c266_skip_bits(reader, 9); /* ols_idx */

    int sublayers = (int)c266_get_bits(reader, 3);
    c266_skip_bits(reader, 14); /* frame rate, chroma format, bit depth */

    size_t constraint_bytes = c266_get_bits(reader, 6);
    c266_skip_bits(reader, 16 + 8 * constraint_bytes); /* after profile, tier and level */
    for (int i = 1; i < sublayers; i++)
        sublayer_levels += c266_get_flag(reader);
    c266_skip_alignment(reader);
    c266_skip_bits(reader, 8 * sublayer_levels);
    c266_skip_bits(reader, 32 * (size_t)c266_get_bits(reader, 8)); /* the sub-profiles */
    c266_skip_bits(reader, 48);                                    /* width, height, frame rate */
}

static void parse_array(C266BitReader *reader, GByteArray *stream)
{
    static const uint8_t start_code[] = {0, 0, 1};
    uint32_t type = c266_get_bits(reader, 8) & 0x1f;
    uint32_t count = type == C266_NAL_DCI || type == C266_NAL_OPI ? 1 : c266_get_bits(reader, 16);

    for (uint32_t i = 0; i < count; i++) {
        uint32_t length = c266_get_bits(reader, 16);
        size_t offset = reader->position / 8;

        c266_skip_bits(reader, 8 * (size_t)length);
        if (c266_bits_exhausted(reader))
            return;
        g_byte_array_append(stream, start_code, sizeof start_code);
        g_byte_array_append(stream, reader->data + offset, length);
    }
}

bool c266_parse_record(const uint8_t *record, size_t size, GByteArray *stream, int *length_size, GError **error)
{
    /* Some demuxers leave the version and flags of the box in front. A record starts with five set bits. */
    size_t skip = size > 4 && record[0] == 0 && record[4] >= 0xf8 ? 4 : 0;
    C266BitReader reader = c266_bit_reader(record + skip, size - skip);

    c266_skip_bits(&reader, 5);
    *length_size = (int)c266_get_bits(&reader, 2) + 1;
    if (c266_get_flag(&reader))
        skip_profile_and_format(&reader);
    for (uint32_t arrays = c266_get_bits(&reader, 8); arrays > 0; arrays--)
        parse_array(&reader, stream);
    return c266_bit_reader_check(&reader, "decoder configuration record", error);
}
