/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bit I/O, NAL units and picture hashes, against values worked out from the standard. */
#include "syntax/headers/bit_reader.h"
#include "syntax/headers/bit_writer.h"
#include "syntax/headers/nal.h"
#include "syntax/headers/sei.h"

static void test_codes(void)
{
    static const uint8_t expected[] = {0xa6, 0x42, 0x9d, 0x80}; /* 1 010 011 00100 00101 00111 011 000... */
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    C266BitWriter writer = {.bytes = bytes};

    for (uint32_t value = 0; value < 4; value++)
        c266_put_ue(&writer, value);
    c266_put_se(&writer, -2);
    c266_put_se(&writer, -3);
    c266_put_bits(&writer, 1, 2);
    c266_put_trailing_bits(&writer);
    g_assert_cmpmem(bytes->data, bytes->len, expected, sizeof expected);
}

static void test_round_trip(void)
{
    g_autoptr(GRand) writing = g_rand_new_with_seed(2), reading = g_rand_copy(writing);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    C266BitWriter writer = {.bytes = bytes};

    for (int i = 0; i < 1000; i++) {
        uint32_t value = g_rand_int(writing) >> i % 32;

        c266_put_bits(&writer, value, 32 - i % 32);
        c266_put_ue(&writer, value / 2);
        c266_put_se(&writer, (int32_t)(value / 4) * (i % 2 ? 1 : -1));
    }
    c266_put_trailing_bits(&writer);

    C266BitReader reader = c266_bit_reader(bytes->data, bytes->len);
    for (int i = 0; i < 1000; i++) {
        uint32_t value = g_rand_int(reading) >> i % 32;

        g_assert_cmpuint(c266_get_bits(&reader, 32 - i % 32), ==, value);
        g_assert_cmpuint(c266_get_any_ue(&reader), ==, value / 2);
        g_assert_cmpint(c266_get_se(&reader, INT_MIN, INT_MAX, "value"), ==, (int32_t)(value / 4) * (i % 2 ? 1 : -1));
    }
    c266_get_trailing_bits(&reader);
    g_assert_true(c266_bit_reader_check(&reader, "unit", NULL));
    g_assert_cmpuint(reader.position, ==, reader.end);
}

static void test_faults(void)
{
    static const uint8_t six[] = {0x38};
    g_autoptr(GError) range = NULL, truncation = NULL;
    C266BitReader reader = c266_bit_reader(six, sizeof six);

    g_assert_cmpint(c266_get_ue(&reader, 5, "element"), ==, 0);
    g_assert_false(c266_bit_reader_check(&reader, "unit", &range));
    g_assert_cmpstr(range->message, ==, "damaged unit: element is invalid");

    reader = c266_bit_reader(six, sizeof six);
    g_assert_cmpint(c266_get_ue(&reader, 6, "element"), ==, 6);
    g_assert_cmpint(c266_get_se(&reader, 1, 9, "next"), ==, 1);
    g_assert_false(c266_bit_reader_check(&reader, "unit", &truncation));
    g_assert_cmpstr(truncation->message, ==, "truncated unit");
}

static void test_emulation_prevention(void)
{
    static const uint8_t rbsp[] = {0, 0, 0, 0, 1, 0, 0, 4, 0, 7, 0, 0, 3, 0, 0};
    static const uint8_t expected[] = {0, 0, 1, 0, 0x79, 0, 0, 3, 0, 0, 3, 1, 0, 0, 4, 0, 7, 0, 0, 3, 3, 0, 0, 3};
    g_autoptr(GByteArray) stream = g_byte_array_new();
    C266NalHeader header;

    c266_nal_append(stream, C266_NAL_SPS, false, rbsp, sizeof rbsp);
    g_assert_cmpmem(stream->data, stream->len, expected, sizeof expected);
    g_assert_true(c266_nal_parse_header(&header, stream->data + 3, stream->len - 3, NULL));
    g_assert_cmpint(header.nal_unit_type, ==, C266_NAL_SPS);
    g_assert_false(c266_nal_parse_header(&header, (const uint8_t[]){0x80, 0x79}, 2, NULL));
    g_assert_false(c266_nal_parse_header(&header, (const uint8_t[]){0x00, 0x78}, 2, NULL));
}

static uint32_t crc_bit_by_bit(const uint8_t *bytes, size_t count)
{
    uint32_t crc = 0xffff;

    for (size_t bit = 0; bit < 8 * (count + 2); bit++) {
        uint32_t value = bit < 8 * count ? bytes[bit / 8] >> (7 - bit % 8) & 1 : 0;

        crc = (((crc << 1) + value) & 0xffff) ^ (crc >> 15) * 0x1021;
    }
    return crc;
}

static void test_hashes(gconstpointer data)
{
    enum {
        WIDTH = 264,
        HEIGHT = 272
    };
    int bit_depth = GPOINTER_TO_INT(data);
    g_autoptr(GRand) rand = g_rand_new_with_seed(3);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    uint32_t checksum = 0;
    C266Picture picture;

    g_assert_true(
        c266_picture_init(&picture, &(C266PictureFormat){WIDTH, HEIGHT, C266_CHROMA_400, bit_depth, 6}, NULL));
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
        int x = i % WIDTH, y = i / WIDTH, sample = g_rand_int_range(rand, 0, 1 << bit_depth);

        c266_store_sample(c266_picture_at(&picture, 0, x, y), 0, picture.sample_shift, sample);
        for (int shift = 0; shift < bit_depth; shift += 8) {
            uint8_t byte = (uint8_t)(sample >> shift);

            g_byte_array_append(bytes, &byte, 1);
            checksum += byte ^ (x & 0xff) ^ (y & 0xff) ^ (x >> 8) ^ (y >> 8);
        }
    }

    uint8_t digest[C266_MAX_HASH_BYTES];
    g_autofree char *md5 = g_compute_checksum_for_data(G_CHECKSUM_MD5, bytes->data, bytes->len);
    c266_hash_plane(&picture, 0, C266_HASH_MD5, digest);
    for (int i = 0; i < C266_MAX_HASH_BYTES; i++)
        g_assert_cmpint(digest[i], ==, g_ascii_xdigit_value(md5[2 * i]) << 4 | g_ascii_xdigit_value(md5[2 * i + 1]));

    C266BitReader reader = c266_bit_reader(digest, sizeof digest);
    c266_hash_plane(&picture, 0, C266_HASH_CRC, digest);
    g_assert_cmphex(c266_get_bits(&reader, 16), ==, crc_bit_by_bit(bytes->data, bytes->len));
    c266_hash_plane(&picture, 0, C266_HASH_CHECKSUM, digest + 2);
    g_assert_cmphex(c266_get_bits(&reader, 32), ==, checksum);
    c266_picture_clear(&picture);
}

static void test_sei(void)
{
    /* A message of another kind, the light level, and a mastering display that is cut short. */
    static const uint8_t prefix[] = {5, 1, 0xff, 144, 4, 0x03, 0xe8, 0x01, 0x90, 137, 24, 1, 2, 3, 0x80};
    static const uint8_t suffix[] = {132, 4, C266_HASH_CRC, 0x80, 0xab, 0xcd, 0x80};
    Crisp266Colour colour = {0};
    C266PictureHash hash;

    c266_parse_prefix_sei(&colour, prefix, sizeof prefix);
    g_assert_true(colour.has_light_level);
    g_assert_cmpint(colour.max_content_light, ==, 1000);
    g_assert_cmpint(colour.max_average_light, ==, 400);
    g_assert_false(colour.has_mastering_display);

    g_assert_true(c266_parse_suffix_sei(&hash, suffix, sizeof suffix));
    g_assert_cmpint(hash.plane_count, ==, 1);
    g_assert_cmpmem(hash.digests[0], 2, suffix + 4, 2);
    g_assert_false(c266_parse_suffix_sei(&hash, suffix, 5));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/bits/codes", test_codes);
    g_test_add_func("/bits/round-trip", test_round_trip);
    g_test_add_func("/bits/faults", test_faults);
    g_test_add_func("/nal/emulation-prevention", test_emulation_prevention);
    g_test_add_data_func("/hash/8-bits", GINT_TO_POINTER(8), test_hashes);
    g_test_add_data_func("/hash/10-bits", GINT_TO_POINTER(10), test_hashes);
    g_test_add_func("/sei/messages", test_sei);
    return g_test_run();
}
