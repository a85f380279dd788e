/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of the API that let a program and the library be of different versions. */
#include "../unit/encoder/rig.h"

static void test_version(void)
{
    unsigned version = crisp266_version();
    g_autofree char *text = g_strdup_printf("%u.%u.%u", version >> 16, version >> 8 & 255, version & 255);

    g_assert_cmpstr(text, ==, PROJECT_VERSION);
    g_assert_cmpuint(version, ==, CRISP266_VERSION);
    g_assert_cmpuint(CRISP266_MAKE_VERSION(1, 0, 0), >, CRISP266_MAKE_VERSION(0, 255, 255));
}

static bool verifies_hash(const Crisp266DecoderSettings *settings, size_t size, const GByteArray *stream)
{
    Crisp266Decoder *decoder = crisp266_decoder_new_sized(settings, size);
    Crisp266Picture *picture = decode_packet(decoder, stream->data, stream->len);
    bool verified = picture->hash_verified;

    crisp266_picture_unref(picture);
    crisp266_decoder_free(decoder);
    return verified;
}

static void test_settings_of_other_sizes(void)
{
    struct {
        Crisp266DecoderSettings known;
        int64_t later[4];
    } settings = {{.threads = 1, .verify_hash = true}, {-1, -1, -1, -1}};
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y420, 64, 64);
    rig.stream.picture_hash = true;
    rig_code(&rig, scene_page, 1);
    g_assert_true(verifies_hash(&settings.known, sizeof settings, rig.bytes));
    g_assert_false(verifies_hash(&settings.known, offsetof(Crisp266DecoderSettings, verify_hash), rig.bytes));
}

static void assert_encoder_stat(const Rig *rig, const char *name, uint64_t sum, uint64_t last)
{
    uint64_t value;

    g_assert_true(crisp266_encoder_get_stat(rig->encoder, name, &value));
    g_assert_cmpuint(value, ==, sum);
    g_assert_true(crisp266_packet_get_stat(rig->packet, name, &value));
    g_assert_cmpuint(value, ==, last);
}

static void test_encoder_stats(void)
{
    uint64_t value = 1;
    Crisp266Stats sum;
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 64, 64);
    rig_code(&rig, scene_scroll, 3);
    crisp266_encoder_get_stats(rig.encoder, &sum);
    assert_encoder_stat(&rig, "frames", 3, 1);
    assert_encoder_stat(&rig, "keyframes", 1, 0);
    assert_encoder_stat(&rig, "bytes", rig.bytes->len, rig.packet->size);
    assert_encoder_stat(&rig, "encode-time", sum.encode_time, rig.packet->stats.encode_time);
    for (int area = 0; area < CRISP266_AREA_COUNT; area++) {
        g_autofree char *name = g_strconcat("area-", crisp266_area_name((Crisp266Area)area), NULL);

        assert_encoder_stat(&rig, name, sum.area[area], rig.packet->stats.area[area]);
    }
    g_assert_false(crisp266_encoder_get_stat(rig.encoder, "area-of-tomorrow", &value));
    g_assert_false(crisp266_packet_get_stat(rig.packet, "skip", &value));
    g_assert_cmpuint(value, ==, 0);
}

static uint64_t decoder_stat(const Crisp266Decoder *decoder, const char *name)
{
    uint64_t value;

    g_assert_true(crisp266_decoder_get_stat(decoder, name, &value));
    return value;
}

static void test_decoder_stats(void)
{
    static const uint8_t no_unit[] = {0, 0, 1, 0xff, 0xff};
    Crisp266Picture *picture;
    uint64_t value = 1;
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 64, 64);
    rig_code(&rig, scene_scroll, 2);
    rig.losing = true;
    rig_code(&rig, scene_scroll, 2);
    crisp266_picture_unref(decode_packet(rig.decoder, rig.packet->data, rig.packet->size));
    crisp266_decoder_send(rig.decoder, no_unit, sizeof no_unit, CRISP266_INPUT_NAL_UNITS, 0);
    g_assert_cmpint(crisp266_decoder_receive(rig.decoder, &picture, NULL), ==, CRISP266_DECODER_ERROR);

    g_assert_cmpuint(decoder_stat(rig.decoder, "bytes"), ==, rig.bytes->len + rig.packet->size + sizeof no_unit);
    g_assert_cmpuint(decoder_stat(rig.decoder, "pictures"), ==, 3);
    g_assert_cmpuint(decoder_stat(rig.decoder, "damaged-pictures"), ==, 1);
    g_assert_cmpuint(decoder_stat(rig.decoder, "errors"), ==, 1);
    g_assert_false(crisp266_decoder_get_stat(rig.decoder, "of-tomorrow", &value));
    g_assert_cmpuint(value, ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/growth/version", test_version);
    g_test_add_func("/growth/settings-of-other-sizes", test_settings_of_other_sizes);
    g_test_add_func("/growth/encoder-stats", test_encoder_stats);
    g_test_add_func("/growth/decoder-stats", test_decoder_stats);
    return g_test_run();
}
