/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The same units come out wherever the input is cut, and whichever way they are framed. */
#include "decoder/stream/splitter.h"
#include "decoder/stream/record.h"
#include "syntax/headers/nal.h"

#define UNITS 200
#define LIMIT 1000

/* Mostly zeros, so that escapes are everywhere. */
static GByteArray *make_payload(GRand *rand)
{
    GByteArray *payload = g_byte_array_new();

    for (int i = g_rand_int_range(rand, 0, 40); i >= 0; i--) {
        uint8_t byte = i == 0 ? 0x80 : g_rand_boolean(rand) ? 0 : (uint8_t)g_rand_int_range(rand, 0, 6);

        g_byte_array_append(payload, &byte, 1);
    }
    return payload;
}

static void assert_payload(const C266Splitter *splitter, GRand *rand)
{
    g_autoptr(GByteArray) payload = make_payload(rand);

    g_assert_cmpmem(splitter->unit.bytes + C266_NAL_HEADER_BYTES, splitter->unit.size - C266_NAL_HEADER_BYTES,
                    payload->data, payload->len);
}

static void test_any_cut(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    g_autoptr(GByteArray) stream = g_byte_array_new();

    for (int i = 0; i < UNITS; i++) {
        g_autoptr(GByteArray) payload = make_payload(rand);

        c266_nal_append(stream, C266_NAL_TRAIL, i % 3 == 0, payload->data, payload->len);
    }
    for (size_t piece = 1; piece < 70; piece++) {
        C266Splitter splitter = {0};
        int units = 0;

        g_rand_set_seed(rand, 1);
        for (size_t offset = 0; offset < stream->len; offset += piece) {
            splitter.input = stream->data + offset;
            splitter.input_size = MIN(piece, stream->len - offset);
            splitter.input_ends_unit = offset + piece >= stream->len;
            for (; c266_splitter_next(&splitter, LIMIT, NULL) == C266_SPLITTER_UNIT; units++)
                assert_payload(&splitter, rand);
        }
        g_assert_cmpint(units, ==, UNITS);
        c266_splitter_clear(&splitter);
    }
}

static void test_length_prefixes(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(2);
    g_autoptr(GByteArray) stream = g_byte_array_new();

    for (int i = 0; i < UNITS; i++) {
        g_autoptr(GByteArray) payload = make_payload(rand);
        guint start = stream->len;

        c266_nal_append(stream, C266_NAL_TRAIL, true, payload->data, payload->len);
        stream->data[start + 3] = (uint8_t)(stream->len - start - 4);
    }

    C266Splitter splitter = {.length_size = 4, .input = stream->data, .input_size = stream->len};
    g_rand_set_seed(rand, 2);
    for (int i = 0; i < UNITS; i++) {
        g_assert_cmpint(c266_splitter_next(&splitter, LIMIT, NULL), ==, C266_SPLITTER_UNIT);
        assert_payload(&splitter, rand);
    }
    g_assert_cmpint(c266_splitter_next(&splitter, LIMIT, NULL), ==, C266_SPLITTER_EMPTY);
    c266_splitter_clear(&splitter);
}

static void test_resumes_after_limit(void)
{
    static const uint8_t stream[] = {0, 0, 1, 9, 9, 9, 9, 9, 9, 0, 0, 1, 7, 7};
    C266Splitter splitter = {.input = stream, .input_size = sizeof stream, .input_ends_unit = true};
    g_autoptr(GError) error = NULL;

    g_assert_cmpint(c266_splitter_next(&splitter, 5, &error), ==, C266_SPLITTER_ERROR);
    g_assert_error(error, CRISP266_ERROR, CRISP266_ERROR_LIMIT);
    g_assert_cmpint(c266_splitter_next(&splitter, 5, NULL), ==, C266_SPLITTER_UNIT);
    g_assert_cmpmem(splitter.unit.bytes, splitter.unit.size, stream + 12, 2);
    c266_splitter_clear(&splitter);
}

static void test_record(void)
{
    /* clang-format off */
    static const uint8_t record[] = {
        0xfb,                            /* lengths of two bytes; a profile follows */
        0x00, 0x21, 0x5f,                /* two sublayers */
        0x01, 0x02, 0x43, 0x80,          /* one byte of constraints */
        0x80, 0x40, 0x01, 1, 2, 3, 4,    /* a sublayer's level, and a sub-profile */
        0x07, 0x80, 0x04, 0x38, 0, 0,    /* size and rate */
        2,                               /* arrays */
        0x80 | C266_NAL_OPI, 0, 1, 0xaa, /* of one unit, without a count */
        0x80 | C266_NAL_PPS, 0, 2, 0, 1, 0xbb, 0, 2, 0xcc, 0xdd,
    };
    /* clang-format on */
    static const uint8_t expected[] = {0, 0, 1, 0xaa, 0, 0, 1, 0xbb, 0, 0, 1, 0xcc, 0xdd};
    g_autoptr(GByteArray) stream = g_byte_array_new();
    int length_size;

    g_assert_true(c266_parse_record(record, sizeof record, stream, &length_size, NULL));
    g_assert_cmpint(length_size, ==, 2);
    g_assert_cmpmem(stream->data, stream->len, expected, sizeof expected);
    for (size_t size = 0; size < sizeof record; size++)
        g_assert_false(c266_parse_record(record, size, stream, &length_size, NULL));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/splitter/any-cut", test_any_cut);
    g_test_add_func("/splitter/length-prefixes", test_length_prefixes);
    g_test_add_func("/splitter/resumes-after-limit", test_resumes_after_limit);
    g_test_add_func("/record/arrays", test_record);
    return g_test_run();
}
