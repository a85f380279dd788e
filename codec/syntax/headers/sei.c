/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/sei.h"

#include "syntax/headers/bit_reader.h"

/* Values of payloadType. */
enum {
    DECODED_PICTURE_HASH = 132,
    MASTERING_DISPLAY = 137,
    CONTENT_LIGHT_LEVEL = 144,
    ALTERNATIVE_TRANSFER = 147,
};

static size_t get_byte_sum(C266BitReader *reader)
{
    size_t sum = 0, byte;

    do {
        byte = c266_get_bits(reader, 8);
        sum += byte;
    } while (byte == 0xff);
    return sum;
}

static bool next_message(C266BitReader *unit, size_t *type, C266BitReader *payload)
{
    *type = get_byte_sum(unit);

    size_t size = get_byte_sum(unit);
    if (c266_bits_exhausted(unit) || size > (unit->end - unit->position) / 8)
        return false;
    *payload = c266_bit_reader(unit->data + unit->position / 8, size);
    c266_skip_bits(unit, 8 * size);
    return true;
}

static void parse_mastering_display(Crisp266Colour *colour, C266BitReader *payload)
{
    for (int i = 0; i < 6; i++)
        colour->display_primaries[i / 2][i % 2] = (uint16_t)c266_get_bits(payload, 16);
    for (int i = 0; i < 2; i++)
        colour->white_point[i] = (uint16_t)c266_get_bits(payload, 16);
    colour->max_luminance = c266_get_bits(payload, 32);
    colour->min_luminance = c266_get_bits(payload, 32);
    colour->has_mastering_display = !c266_bits_exhausted(payload);
}

static void parse_light_level(Crisp266Colour *colour, C266BitReader *payload)
{
    colour->max_content_light = (uint16_t)c266_get_bits(payload, 16);
    colour->max_average_light = (uint16_t)c266_get_bits(payload, 16);
    colour->has_light_level = !c266_bits_exhausted(payload);
}

void c266_parse_prefix_sei(Crisp266Colour *colour, const uint8_t *rbsp, size_t size)
{
    C266BitReader unit = c266_bit_reader(rbsp, size), payload;
    size_t type;

    while (next_message(&unit, &type, &payload)) {
        if (type == MASTERING_DISPLAY)
            parse_mastering_display(colour, &payload);
        else if (type == CONTENT_LIGHT_LEVEL)
            parse_light_level(colour, &payload);
        else if (type == ALTERNATIVE_TRANSFER)
            colour->transfer = (uint8_t)c266_get_bits(&payload, 8);
    }
}

static bool parse_hash(C266PictureHash *hash, C266BitReader *payload)
{
    hash->type = (C266HashType)c266_get_u(payload, 8, C266_HASH_TYPES - 1, "dph_sei_hash_type");
    hash->plane_count = c266_get_flag(payload) ? 1 : 3;
    c266_skip_alignment(payload);
    for (int plane = 0; plane < hash->plane_count; plane++) {
        for (int i = 0; i < c266_hash_bytes(hash->type); i++)
            hash->digests[plane][i] = (uint8_t)c266_get_bits(payload, 8);
    }
    return c266_bit_reader_check(payload, "picture hash", NULL);
}

bool c266_parse_suffix_sei(C266PictureHash *hash, const uint8_t *rbsp, size_t size)
{
    C266BitReader unit = c266_bit_reader(rbsp, size), payload;
    size_t type;

    while (next_message(&unit, &type, &payload)) {
        if (type == DECODED_PICTURE_HASH)
            return parse_hash(hash, &payload);
    }
    return false;
}
