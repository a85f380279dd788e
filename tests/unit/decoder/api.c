/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The promises of the decoder's public header. */
#include "clip.h"
#include "syntax/headers/nal.h"

#define LIVE ((Crisp266DecoderSettings){.threads = 2, .live = true})

static void send_frame(Player *player, const Clip *clip, int frame, Crisp266InputEnd end)
{
    player_send_units(player, clip, clip_first_unit(clip, frame), clip_first_unit(clip, frame + 1), end);
}

static void test_no_delay(void)
{
    for (int variant = 0; variant < 8; variant++) {
        Crisp266StreamSettings settings = clip_settings();

        settings.picture_hash = variant & 1;
        settings.slices = variant & 2 ? 1 : CLIP_SLICES;

        g_autoptr(Clip) clip = clip_new(&settings);
        g_autoptr(Player) player =
            player_new((Crisp266DecoderSettings){.threads = 2, .live = true, .verify_hash = variant & 1});
        for (int frame = 0; frame < CLIP_FRAMES; frame++) {
            send_frame(player, clip, frame, variant & 4 ? CRISP266_INPUT_BYTES : CRISP266_INPUT_NAL_UNITS);
            player_assert_exact(player, clip, frame, frame + 1);
            g_assert_true(player->pictures[frame]->hash_verified == settings.picture_hash);
            g_assert_true(player->pictures[frame]->keyframe == (frame % CLIP_KEY_INTERVAL == 0));
            g_assert_false(crisp266_decoder_holds_tag(player->decoder, (uint64_t)frame));
        }
        g_assert_cmpint(crisp266_decoder_delay(player->decoder), ==, 0);
        g_assert_false(player->asked_for_keyframe);
    }
}

static void test_cut_anywhere(void)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);

    for (int round = 0; round < 40; round++) {
        g_autoptr(Player) player =
            player_new((Crisp266DecoderSettings){.threads = 1 + round % 4, .live = round % 5 > 0});

        for (guint i = 0; i < clip->units->len; i++) {
            gsize size;
            const uint8_t *bytes = g_bytes_get_data(clip_unit(clip, i)->bytes, &size);

            for (size_t offset = 0, count; offset < size; offset += count) {
                count = (size_t)g_rand_int_range(rand, 1, (int)MIN(size - offset, 1 + 4 * (size_t)round) + 1);
                player_send(player, bytes + offset, count, CRISP266_INPUT_BYTES, clip_unit(clip, i)->frame);
            }
        }
        player_drain(player);
        g_assert_cmpint(player->error_count, ==, 0);
        g_assert_cmpint(player->picture_count, ==, CLIP_FRAMES);
        player_assert_exact(player, clip, 0, CLIP_FRAMES);
    }
}

static void test_frame_threads_keep_their_delay(void)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new((Crisp266DecoderSettings){.threads = 4});

    for (int frame = 0; frame < CLIP_FRAMES; frame++) {
        send_frame(player, clip, frame, CRISP266_INPUT_NAL_UNITS);
        g_assert_cmpint(player->picture_count, >, frame - crisp266_decoder_delay(player->decoder));
        for (int tag = 0; tag <= frame; tag++)
            g_assert_true(crisp266_decoder_holds_tag(player->decoder, (uint64_t)tag) == !player->pictures[tag]);
        if (frame == 5) /* the stream goes on after a drain */
            player_drain(player);
    }
    player_drain(player);
    g_clear_pointer(&player->decoder, crisp266_decoder_free); /* pictures outlive it */
    player_assert_exact(player, clip, 0, CLIP_FRAMES);
}

static void test_flush(void)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new((Crisp266DecoderSettings){.threads = 3});

    for (int stop = 1; stop < clip_first_unit(clip, 6); stop++) {
        player_send_units(player, clip, 0, stop, CRISP266_INPUT_BYTES);
        crisp266_decoder_flush(player->decoder);
        player->picture_count = 0;
        player_send_units(player, clip, clip_first_unit(clip, CLIP_KEY_INTERVAL), (int)clip->units->len,
                          CRISP266_INPUT_BYTES);
        player_drain(player);
        g_assert_cmpint(player->picture_count, ==, CLIP_FRAMES - CLIP_KEY_INTERVAL);
        player_assert_exact(player, clip, CLIP_KEY_INTERVAL, CLIP_FRAMES);
    }
    g_assert_cmpint(player->error_count, ==, 0);
}

static void test_new_size_and_description(void)
{
    Crisp266StreamSettings first = clip_settings(), second = clip_settings();

    second.format = CRISP266_FORMAT_Y444;
    second.width = 97;
    second.height = 33;
    second.rate_num = 60000;
    second.rate_den = 1001;
    second.colour = (Crisp266Colour){.primaries = 9,
                                     .transfer = 16,
                                     .matrix = 9,
                                     .chroma_location = -1,
                                     .aspect_width = 5,
                                     .aspect_height = 7,
                                     .has_mastering_display = true,
                                     .white_point = {15635, 16450},
                                     .max_luminance = 10000000,
                                     .has_light_level = true,
                                     .max_content_light = 900};

    g_autoptr(Clip) large = clip_new(&first), small = clip_new(&second);
    g_autoptr(Player) player = player_new((Crisp266DecoderSettings){.threads = 2});
    player_send_units(player, small, 0, clip_first_unit(small, CLIP_KEY_INTERVAL), CRISP266_INPUT_BYTES);
    player_send_units(player, large, clip_first_unit(large, CLIP_KEY_INTERVAL), (int)large->units->len,
                      CRISP266_INPUT_BYTES);
    player_drain(player);
    player_assert_exact(player, small, 0, CLIP_KEY_INTERVAL);
    player_assert_exact(player, large, CLIP_KEY_INTERVAL, CLIP_FRAMES);

    const Crisp266Picture *picture = player->pictures[CLIP_KEY_INTERVAL - 1];
    g_assert_cmpint(picture->image.format, ==, CRISP266_FORMAT_Y444);
    g_assert_cmpuint(picture->rate_numerator, ==, 60000);
    g_assert_cmpuint(picture->rate_denominator, ==, 1001);
    g_assert_cmpint(picture->colour.transfer, ==, 16);
    g_assert_cmpint(picture->colour.aspect_height, ==, 7);
    g_assert_cmpint(picture->colour.white_point[1], ==, 16450);
    g_assert_cmpuint(picture->colour.max_luminance, ==, 10000000);
    g_assert_cmpint(picture->colour.max_content_light, ==, 900);

    picture = player->pictures[CLIP_KEY_INTERVAL];
    g_assert_cmpint(picture->image.format, ==, CRISP266_FORMAT_GBR);
    g_assert_false(picture->colour.has_mastering_display || picture->colour.has_light_level);
}

static void test_wrong_hash(void)
{
    Crisp266StreamSettings settings = clip_settings();

    settings.picture_hash = true;

    g_autoptr(Clip) clip = clip_new(&settings);
    int hash = clip_first_unit(clip, 4) - 1;
    g_autoptr(GByteArray) bytes = g_bytes_unref_to_array(g_bytes_ref(clip_unit(clip, hash)->bytes));
    g_assert_cmpint(unit_type(clip_unit(clip, hash)), ==, C266_NAL_SUFFIX_SEI);
    bytes->data[bytes->len - 2] ^= 0x10;

    for (int verify = 0; verify < 2; verify++) {
        g_autoptr(Player) player = player_new((Crisp266DecoderSettings){.threads = 1, .verify_hash = verify});

        player_send_units(player, clip, 0, hash, CRISP266_INPUT_NAL_UNITS);
        player_send(player, bytes->data, bytes->len, CRISP266_INPUT_NAL_UNITS, 3);
        g_assert_cmpstr(player->pictures[3]->damage, ==, verify ? "the Cr plane differs from its hash" : NULL);
        g_assert_cmpint(player->damaged_count, ==, verify);
    }
}

static void assert_packed(const Crisp266Image *packed, const Crisp266Image *planar, const char *order)
{
    for (int y = 0; y < planar->height; y++) {
        for (int i = 0; i < 4 * planar->width; i++) {
            const char *planes = "GBR", *plane = strchr(planes, order[i % 4]);

            g_assert_cmpint(packed->planes[0][y * packed->strides[0] + i], ==,
                            plane ? planar->planes[plane - planes][y * planar->strides[0] + i / 4] : 255);
        }
    }
}

/* A converted picture is recycled at once, so most of each conversion is left over from the one before. */
static void test_conversions(void)
{
    static const char *const orders[] = {"BGRx", "RGBx", "xRGB", "xBGR"};
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new(LIVE);

    player_send_units(player, clip, 0, (int)clip->units->len, CRISP266_INPUT_NAL_UNITS);
    for (int frame = 0; frame < CLIP_FRAMES; frame++) {
        Crisp266Format format = (Crisp266Format)(CRISP266_FORMAT_BGRX + frame / 5);
        Crisp266Picture *packed = crisp266_decoder_convert(player->decoder, player->pictures[frame], format, NULL);

        assert_packed(&packed->image, &player->pictures[frame]->image, orders[frame / 5]);
        crisp266_picture_unref(packed);
    }
    for (int frame = 0; frame < CLIP_FRAMES; frame++) {
        Crisp266Picture *tight =
            crisp266_decoder_convert(player->decoder, player->pictures[frame], CRISP266_FORMAT_GBR, NULL);
        g_autoptr(GBytes) samples = image_bytes(&tight->image);

        g_assert_true(g_bytes_equal(samples, clip->pictures[frame]));
        g_assert_cmpint(tight->image.planes[1] - tight->image.planes[0], ==, (CLIP_WIDTH + 2) * CLIP_HEIGHT);
        crisp266_picture_unref(tight);
    }

    g_autoptr(GError) error = NULL;
    g_assert_null(crisp266_decoder_convert(player->decoder, player->pictures[0], CRISP266_FORMAT_NV12, &error));
    g_assert_error(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS);
}

static void test_unpadded_picture_needs_no_copy(void)
{
    Crisp266StreamSettings settings = clip_settings();

    settings.width = settings.height = 128;

    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new(LIVE);
    player_send_units(player, clip, 0, (int)clip->units->len, CRISP266_INPUT_NAL_UNITS);
    player_assert_exact(player, clip, 0, CLIP_FRAMES);

    Crisp266Picture *tight = crisp266_decoder_convert(player->decoder, player->pictures[3], CRISP266_FORMAT_GBR, NULL);
    g_assert_true(tight == player->pictures[3]);
    g_assert_cmpmem(tight->image.planes[0], 3 * 128 * 128, g_bytes_get_data(clip->pictures[3], NULL),
                    g_bytes_get_size(clip->pictures[3]));
    crisp266_picture_unref(tight);
}

static int count_tinted(const Crisp266Picture *picture)
{
    enum {
        SIZE = 4 * CLIP_WIDTH * CLIP_HEIGHT
    };
    g_autofree uint8_t *plain = g_malloc(SIZE), *tinted = g_malloc(SIZE);
    Crisp266Image image = {CRISP266_FORMAT_BGRX, CLIP_WIDTH, CLIP_HEIGHT, {tinted}, {4 * CLIP_WIDTH}};
    int count = 0;

    g_assert_true(crisp266_picture_copy(picture, &image));
    assert_packed(&image, &picture->image, "BGRx");
    memcpy(plain, tinted, SIZE);
    crisp266_picture_tint(picture, &image);
    for (int i = 0; i < SIZE; i += 4)
        count += memcmp(plain + i, tinted + i, 4) != 0;
    return count;
}

static void test_tint(void)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new(LIVE);

    for (int frame = 0; frame < 3; frame++) {
        crisp266_decoder_set_keep_modes(player->decoder, frame < 2);
        send_frame(player, clip, frame, CRISP266_INPUT_NAL_UNITS);
    }
    g_assert_cmpint(count_tinted(player->pictures[0]), ==, CLIP_WIDTH * CLIP_HEIGHT);
    g_assert_cmpint(count_tinted(player->pictures[1]), >, 0);
    g_assert_cmpint(count_tinted(player->pictures[1]), <, CLIP_WIDTH * CLIP_HEIGHT * 3 / 4);
    g_assert_cmpint(count_tinted(player->pictures[2]), ==, 0);
}

static void append_with_length(GByteArray *to, const Unit *unit)
{
    gsize size;
    const uint8_t *bytes = g_bytes_get_data(unit->bytes, &size);
    guint skip = bytes[2] == 1 ? 3 : 4, length = (guint)size - skip;

    g_byte_array_append(to, (const uint8_t[]){(uint8_t)(length >> 8), (uint8_t)length}, 2);
    g_byte_array_append(to, bytes + skip, length);
}

static void test_record(void)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new(LIVE);
    g_autoptr(GByteArray) record = g_byte_array_append(g_byte_array_new(), (const uint8_t[]){0xfa, 0}, 2);

    for (int frame = 0; frame < CLIP_KEY_INTERVAL; frame++) {
        g_autoptr(GByteArray) sample = g_byte_array_new();

        for (int i = clip_first_unit(clip, frame); i < clip_first_unit(clip, frame + 1); i++) {
            uint8_t type = (uint8_t)unit_type(clip_unit(clip, i));
            bool in_record = type == C266_NAL_SPS || type == C266_NAL_PPS;

            if (in_record)
                g_byte_array_append(record, (const uint8_t[]){type, 0, 1}, 3)->data[1]++;
            append_with_length(in_record ? record : sample, clip_unit(clip, i));
        }
        g_assert_true(crisp266_decoder_set_record(player->decoder, record->data, record->len, NULL));
        player_send(player, sample->data, sample->len, CRISP266_INPUT_ACCESS_UNIT, frame);
    }
    g_assert_true(crisp266_decoder_set_record(player->decoder, NULL, 0, NULL));
    player_send_units(player, clip, clip_first_unit(clip, CLIP_KEY_INTERVAL), (int)clip->units->len,
                      CRISP266_INPUT_NAL_UNITS);
    player_assert_exact(player, clip, 0, CLIP_FRAMES);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/decoder/no-delay", test_no_delay);
    g_test_add_func("/decoder/cut-anywhere", test_cut_anywhere);
    g_test_add_func("/decoder/frame-threads", test_frame_threads_keep_their_delay);
    g_test_add_func("/decoder/flush", test_flush);
    g_test_add_func("/decoder/new-size-and-description", test_new_size_and_description);
    g_test_add_func("/decoder/wrong-hash", test_wrong_hash);
    g_test_add_func("/decoder/conversions", test_conversions);
    g_test_add_func("/decoder/unpadded", test_unpadded_picture_needs_no_copy);
    g_test_add_func("/decoder/tint", test_tint);
    g_test_add_func("/decoder/record", test_record);
    return g_test_run();
}
