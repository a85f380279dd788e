/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Extended streams from the encoder to the decoder, and how they are kept apart from standard ones. */
#include "../encoder/rig.h"
#include "coding/ext/extended_sps.h"
#include "syntax/headers/nal.h"

#define EXTENSION_COUNT 7
/* In a keyframe: after the start code, the unit's header and the signature. */
#define VERSION_OFFSET 10

/* By the bit of its flag. */
static const Crisp266Area counters[EXTENSION_COUNT] = {CRISP266_AREA_PALETTE_RUNS,      CRISP266_AREA_CHROMA_LINES,
                                                       CRISP266_AREA_FAR_MPM,           CRISP266_AREA_TWO_SIDED_INTRA,
                                                       CRISP266_AREA_SHARED_WEIGHTS,    CRISP266_AREA_WEIGHTED_MERGE,
                                                       CRISP266_AREA_PALETTE_ONE_SWITCH};

/* Text, then angles, then a film that fades. */
static int scene_medley(Spot spot)
{
    int grey = spot.component == 0 ? 16 : 128;

    if (spot.x < 40)
        return scene_scroll(spot);
    return grey + ((spot.y < 40 ? scene_stripes(spot) : scene_photo(spot)) - grey) * (10 - spot.time) / 10;
}

/* Chroma that owes nothing to the luma: bars under a grain that further lines average out. */
static int scene_bars(Spot spot)
{
    if (spot.component == 0)
        return scene_stripes(spot);
    return 128 + scene_texture(4 * (spot.x + 40 * spot.component), 0, 2, 7) / 2 + scene_noise(spot) / 8;
}

/* The pan, with each of its stripes at a speed of its own, under grain. */
static int scene_drift(Spot spot)
{
    int grain = scene_noise(spot) / 16;

    spot.time *= (spot.x + spot.y) / 24 % 3;
    return scene_pan(spot) + grain;
}

static void vary_frame(Rig *rig, GRand *rand)
{
    rig->frame.qp = g_rand_int_range(rand, 12, 42);
    rig->frame.preset = (Crisp266Preset)g_rand_int_range(rand, 0, 3);
    rig->frame.palette_mode =
        g_rand_boolean(rand) ? CRISP266_PALETTE_AUTO : (Crisp266PaletteMode)g_rand_int_range(rand, 1, 3);
    rig->frame.palette_max_size = g_rand_boolean(rand) ? 31 : g_rand_int_range(rand, 1, 4);
}

static void round_trip(unsigned extensions, GRand *rand)
{
    static const Crisp266Format formats[] = {CRISP266_FORMAT_GBR,  CRISP266_FORMAT_Y444,    CRISP266_FORMAT_Y420,
                                             CRISP266_FORMAT_Y422, CRISP266_FORMAT_Y444_10, CRISP266_FORMAT_Y420_10,
                                             CRISP266_FORMAT_GRAY};
    static const Scene scenes[] = {scene_medley, scene_medley, scene_bars, scene_drift, scene_dissolve};
    Scene scene = scenes[g_rand_int_range(rand, 0, G_N_ELEMENTS(scenes))];
    bool lossless = g_rand_int_range(rand, 0, 5) == 0;
    g_auto(Rig) rig;

    rig_init(&rig, formats[g_rand_int_range(rand, 0, G_N_ELEMENTS(formats))], 104, 88);
    rig.stream.extensions = extensions;
    rig.stream.picture_hash = true;
    rig.stream.rate_control = lossless ? CRISP266_RATE_LOSSLESS : CRISP266_RATE_CQP;
    rig.stream.slices = g_rand_int_range(rand, 1, 3);
    rig.threads = rig.frame_threads = g_rand_int_range(rand, 1, 3);
    for (int step = 0; step < 2; step++) {
        for (int i = 0; i < 2; i++) {
            vary_frame(&rig, rand);
            rig_send(&rig, scene);
        }
        while (rig_receive(&rig))
            g_assert_true(rig.picture->hash_verified);
        g_assert_true(!lossless || images_equal(&rig.picture->image, &rig.image));
    }
    for (int i = 0; i < EXTENSION_COUNT; i++)
        g_assert_true(c266_with_implied_extensions(extensions) >> i & 1 || rig_area(&rig, counters[i]) == 0);
}

static void test_every_combination(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);

    for (unsigned i = 0; i < (g_test_thorough() ? 32 : 1) * (C266_ALL_EXTENSIONS + 1); i++) {
        /* The flag that another implies makes no further combination. */
        if (!(i & CRISP266_EXTENSION_PALETTE_ONE_SWITCH && i & CRISP266_EXTENSION_PALETTE_RUNS))
            round_trip(i & C266_ALL_EXTENSIONS, rand);
    }
}

static void test_each_is_chosen(void)
{
    static const Scene scenes[EXTENSION_COUNT] = {scene_page, scene_bars,  scene_stripes, scene_photo,
                                                  scene_fade, scene_drift, scene_page};

    for (int i = 0; i < EXTENSION_COUNT; i++) {
        g_auto(Rig) rig;

        rig_init(&rig, CRISP266_FORMAT_Y444, 192, 128);
        rig.stream.extensions = 1U << i;
        rig.frame.preset = CRISP266_PRESET_SLOW;
        rig_code(&rig, scenes[i], scenes[i] == scene_drift ? 8 : 2);
        g_test_message("%s", crisp266_area_name(counters[i]));
        g_assert_cmpuint(rig_area(&rig, counters[i]), >, 0);
    }
}

static int scene_framed_fade(Spot spot)
{
    return spot.y < 64 ? scene_page(spot) : scene_fade(spot);
}

/* What stands still beside a fade needs its picture a second time, without weights. */
static void test_form_of_weights_follows_content(void)
{
    static const Scene scenes[] = {scene_fade, scene_dissolve, scene_framed_fade};

    for (size_t i = 0; i < G_N_ELEMENTS(scenes); i++) {
        g_auto(Rig) rig;

        rig_init(&rig, CRISP266_FORMAT_Y444, 200, 192);
        rig.stream.extensions = CRISP266_EXTENSION_SHARED_WEIGHTS;
        const uint64_t *area = rig_code(&rig, scenes[i], 5)->stats.area;

        g_assert_cmpuint(area[CRISP266_AREA_SHARED_WEIGHTS], >, 0);
        g_assert_cmpint(area[CRISP266_AREA_COMMON_WEIGHTS] > 0, ==, scenes[i] != scene_framed_fade);

        /* With no bits to spare, the fade still goes on. */
        rig.frame.max_frame_size = 1;
        g_assert_cmpuint(rig_code(&rig, scenes[i], 1)->size, <=, rig.info->min_frame_size);
        g_assert_cmpfloat(rig_psnr(&rig), >, 25);
    }
}

static GByteArray *code_page(unsigned extensions)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 128, 64);
    rig.stream.extensions = extensions;
    rig_code(&rig, scene_page, 1);
    return g_byte_array_ref(rig.bytes);
}

static bool has_unit(const GByteArray *stream, C266NalType type)
{
    for (guint i = 0; i + 5 <= stream->len; i++) {
        if (memcmp(stream->data + i, "\0\0\1", 3) == 0 && stream->data[i + 4] >> 3 == type)
            return true;
    }
    return false;
}

static void test_unit_types(void)
{
    g_autoptr(GByteArray) standard = code_page(0);
    g_autoptr(GByteArray) extended = code_page(CRISP266_EXTENSION_PALETTE_RUNS);

    g_assert_true(has_unit(standard, C266_NAL_SPS) && !has_unit(standard, C266_NAL_EXTENDED_SPS));
    g_assert_true(!has_unit(extended, C266_NAL_SPS) && has_unit(extended, C266_NAL_EXTENDED_SPS));
    g_assert_cmpuint(extended->len, <, standard->len);
}

static Crisp266Decoder *new_decoder(void)
{
    return crisp266_decoder_new(&(Crisp266DecoderSettings){.threads = 1, .live = true});
}

static void assert_decodes(Crisp266Decoder *decoder, const GByteArray *stream)
{
    Crisp266Picture *picture = decode_packet(decoder, stream->data, stream->len);

    g_assert_true(picture && !picture->damage);
    crisp266_picture_unref(picture);
}

/* The two differ only in the preamble of their SPS. */
static void test_kinds_may_alternate(void)
{
    Crisp266Decoder *decoder = new_decoder();

    for (unsigned i = 0; i < 3; i++) {
        g_autoptr(GByteArray) stream = code_page(i % 2 * CRISP266_EXTENSION_PALETTE_RUNS);

        assert_decodes(decoder, stream);
    }
    crisp266_decoder_free(decoder);
}

static void test_foreign_unit_is_ignored(void)
{
    g_autoptr(GByteArray) stream = code_page(0);
    Crisp266Decoder *decoder = new_decoder();

    c266_nal_append(stream, C266_NAL_EXTENDED_SPS, false, (const uint8_t *)"something else", 14);
    assert_decodes(decoder, stream);
    crisp266_decoder_free(decoder);
}

/* No picture may come out, although the decoder holds a usable SPS from before. */
static void assert_refused(int offset, uint8_t value, const char *words)
{
    g_autoptr(GByteArray) stream = code_page(CRISP266_EXTENSION_FAR_MPM);
    g_autoptr(GError) error = NULL;
    Crisp266Decoder *decoder = new_decoder();
    Crisp266Picture *picture;
    Crisp266DecoderStatus status;

    assert_decodes(decoder, stream);
    stream->data[offset] = value;
    crisp266_decoder_send(decoder, stream->data, stream->len, CRISP266_INPUT_ACCESS_UNIT, 0);
    g_assert_cmpint(crisp266_decoder_receive(decoder, &picture, &error), ==, CRISP266_DECODER_ERROR);
    g_assert_error(error, CRISP266_ERROR, CRISP266_ERROR_UNSUPPORTED);
    g_assert_nonnull(strstr(error->message, words));
    do {
        g_clear_error(&error);
        status = crisp266_decoder_receive(decoder, &picture, &error);
    } while (status == CRISP266_DECODER_ERROR);
    g_assert_cmpint(status, ==, CRISP266_DECODER_AGAIN);
    crisp266_decoder_free(decoder);
}

static void test_unknown_is_refused(void)
{
    g_autoptr(GError) error = NULL;
    g_auto(Rig) rig;

    assert_refused(VERSION_OFFSET, 2, "version 2");
    assert_refused(VERSION_OFFSET + 1, 0x80, "flags 0x8000");
    assert_refused(VERSION_OFFSET + 2, 0x84, "flags 0x0080");

    rig_init(&rig, CRISP266_FORMAT_Y444, 64, 64);
    rig_configure(&rig);
    rig.stream.extensions = C266_ALL_EXTENSIONS + 1;
    g_assert_null(crisp266_encoder_configure(rig.encoder, &rig.stream, &error));
    g_assert_nonnull(strstr(error->message, "extensions"));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/extensions/every-combination", test_every_combination);
    g_test_add_func("/extensions/each-is-chosen", test_each_is_chosen);
    g_test_add_func("/extensions/form-of-weights-follows-content", test_form_of_weights_follows_content);
    g_test_add_func("/extensions/unit-types", test_unit_types);
    g_test_add_func("/extensions/kinds-may-alternate", test_kinds_may_alternate);
    g_test_add_func("/extensions/foreign-unit-is-ignored", test_foreign_unit_is_ignored);
    g_test_add_func("/extensions/unknown-is-refused", test_unknown_is_refused);
    return g_test_run();
}
