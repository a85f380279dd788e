/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Input past a limit, or of another profile, is refused by name before memory is taken for it. */
#include <sys/resource.h>

#include "crisp266/decoder.h"
#include "syntax/headers/bit_writer.h"
#include "syntax/headers/nal.h"

/* Room for the largest access unit, but not for one picture of the sizes below. */
#define MEMORY_CAP (600 << 20)
#define MAIN_10_444 33

#ifndef __has_feature
#define __has_feature(feature) 0
#endif
/* Sanitizers reserve terabytes of addresses. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || __has_feature(address_sanitizer) || \
    __has_feature(thread_sanitizer)
#define CAN_CAP_MEMORY false
#else
#define CAN_CAP_MEMORY true
#endif

static GError *first_error(Crisp266Decoder *decoder, const uint8_t *bytes, size_t size, Crisp266InputEnd end)
{
    Crisp266Picture *picture;
    GError *error = NULL;

    crisp266_decoder_send(decoder, bytes, size, end, 0);
    g_assert_cmpint(crisp266_decoder_receive(decoder, &picture, &error), !=, CRISP266_DECODER_PICTURE);
    return error;
}

/* An SPS up to its bit depth. The rest is missing, which shows as damage unless something before is refused. */
static void assert_sps_gives(int profile, uint32_t width, uint32_t height, int bit_depth, int64_t max_pixels,
                             Crisp266Error code, const char *words)
{
    g_autoptr(GByteArray) rbsp = g_byte_array_new(), stream = g_byte_array_new();
    C266BitWriter writer = {.bytes = rbsp};

    c266_put_bits(&writer, 0x001b, 16); /* 4:4:4, CTUs of 64, a profile follows */
    c266_put_bits(&writer, (uint32_t)profile, 7);
    c266_put_bits(&writer, 105, 9);     /* tier and level */
    c266_put_bits(&writer, 0x8000, 16); /* no constraints, no sub-profiles */
    c266_put_bits(&writer, 0, 2);       /* no gradual refresh, no resampling */
    c266_put_ue(&writer, width);
    c266_put_ue(&writer, height);
    c266_put_bits(&writer, 0, 2); /* no window, no subpictures */
    c266_put_ue(&writer, (uint32_t)bit_depth - 8);
    c266_put_trailing_bits(&writer);
    c266_nal_append(stream, C266_NAL_SPS, true, rbsp->data, rbsp->len);

    Crisp266Decoder *decoder = crisp266_decoder_new(&(Crisp266DecoderSettings){.threads = 1, .max_pixels = max_pixels});
    g_autoptr(GError) error = first_error(decoder, stream->data, stream->len, CRISP266_INPUT_NAL_UNITS);
    g_assert_error(error, CRISP266_ERROR, (int)code);
    g_assert_nonnull(strstr(error->message, words));
    crisp266_decoder_free(decoder);
}

static void test_picture_size(void)
{
    assert_sps_gives(MAIN_10_444, 16392, 8, 8, 0, CRISP266_ERROR_LIMIT, "16392x8");
    assert_sps_gives(MAIN_10_444, 8, 16392, 8, 0, CRISP266_ERROR_LIMIT, "8x16392");
    assert_sps_gives(MAIN_10_444, 16384, 16384, 10, 0, CRISP266_ERROR_LIMIT, "35651584");
    assert_sps_gives(MAIN_10_444, 8192, 4360, 8, 0, CRISP266_ERROR_LIMIT, "8192x4360");
    assert_sps_gives(MAIN_10_444, UINT32_MAX - 1, UINT32_MAX - 1, 8, 0, CRISP266_ERROR_LIMIT, "4294967294");
    assert_sps_gives(MAIN_10_444, 8192, 4352, 8, 0, CRISP266_ERROR_DAMAGED, "SPS");
}

static void test_lowered_picture_size(void)
{
    assert_sps_gives(MAIN_10_444, 640, 480, 8, 640 * 480 - 1, CRISP266_ERROR_LIMIT, "307199");
    assert_sps_gives(MAIN_10_444, 640, 480, 8, 640 * 480, CRISP266_ERROR_DAMAGED, "SPS");
}

static void test_profiles(void)
{
    assert_sps_gives(2, 64, 64, 12, 0, CRISP266_ERROR_UNSUPPORTED, "Main 12 profile");
    assert_sps_gives(43, 64, 64, 16, 0, CRISP266_ERROR_UNSUPPORTED, "Main 16 4:4:4 Intra profile");
    assert_sps_gives(7, 64, 64, 8, 0, CRISP266_ERROR_UNSUPPORTED, "general_profile_idc 7");
    assert_sps_gives(MAIN_10_444, 64, 64, 12, 0, CRISP266_ERROR_UNSUPPORTED, "12 bits");
}

static void test_endless_unit(gconstpointer data)
{
    enum {
        PIECE = 1 << 16
    };
    static const uint8_t start[] = {0, 0, 1, 0, C266_NAL_IDR_N_LP << 3 | 1};
    size_t setting = GPOINTER_TO_SIZE(data), limit = setting ? setting : CRISP266_MAX_ACCESS_UNIT_BYTES;
    Crisp266Decoder *decoder =
        crisp266_decoder_new(&(Crisp266DecoderSettings){.threads = 1, .max_access_unit_bytes = setting});
    g_autofree uint8_t *piece = memset(g_malloc(PIECE), 0x55, PIECE);

    g_assert_null(first_error(decoder, start, sizeof start, CRISP266_INPUT_BYTES));
    for (size_t sent = PIECE; sent < limit; sent += PIECE)
        g_assert_null(first_error(decoder, piece, PIECE, CRISP266_INPUT_BYTES));

    g_autoptr(GError) error = first_error(decoder, piece, PIECE, CRISP266_INPUT_BYTES);
    Crisp266Picture *picture;
    g_assert_error(error, CRISP266_ERROR, CRISP266_ERROR_LIMIT);
    g_assert_cmpint(crisp266_decoder_receive(decoder, &picture, NULL), ==, CRISP266_DECODER_AGAIN);
    for (size_t sent = 0; sent < MEMORY_CAP; sent += PIECE)
        g_assert_null(first_error(decoder, piece, PIECE, CRISP266_INPUT_BYTES));
    crisp266_decoder_free(decoder);
}

static void test_foreign_bytes(void)
{
    static const uint8_t text[] = "This is no video at all.";
    Crisp266Decoder *decoder = crisp266_decoder_new(&(Crisp266DecoderSettings){.threads = 1});
    g_autoptr(GError) error = first_error(decoder, text, sizeof text, CRISP266_INPUT_ACCESS_UNIT);

    g_assert_error(error, CRISP266_ERROR, CRISP266_ERROR_DAMAGED);
    g_assert_nonnull(strstr(error->message, "no start code"));
    crisp266_decoder_free(decoder);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    if (CAN_CAP_MEMORY)
        g_assert_cmpint(setrlimit(RLIMIT_AS, &(struct rlimit){MEMORY_CAP, MEMORY_CAP}), ==, 0);
    g_test_add_func("/limits/picture-size", test_picture_size);
    g_test_add_func("/limits/lowered-picture-size", test_lowered_picture_size);
    g_test_add_func("/limits/profiles", test_profiles);
    g_test_add_data_func("/limits/endless-unit", NULL, test_endless_unit);
    g_test_add_data_func("/limits/endless-unit-lowered", GSIZE_TO_POINTER(1 << 20), test_endless_unit);
    g_test_add_func("/limits/foreign-bytes", test_foreign_bytes);
    return g_test_run();
}
