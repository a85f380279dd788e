/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder's interface, formats, headers and threads. */
#include "base/cpu.h"
#include "rig.h"

static void assert_refused(const Crisp266StreamSettings *settings, Crisp266Error code, const char *cause)
{
    Crisp266Encoder *encoder = crisp266_encoder_new(1, 1);
    g_autoptr(GError) error = NULL;

    g_assert_null(crisp266_encoder_configure(encoder, settings, &error));
    g_assert_error(error, CRISP266_ERROR, (int)code);
    g_assert_nonnull(strstr(error->message, cause));
    crisp266_encoder_free(encoder);
}

static void test_refuses_streams(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 1920, 1080);
    Crisp266StreamSettings wide = rig.stream, large = wide, main_10 = wide, level = wide, tier = wide, empty = wide;

    wide.width = CRISP266_MAX_SIDE + 1;
    assert_refused(&wide, CRISP266_ERROR_LIMIT, "16384");
    large.width = large.height = 8000;
    assert_refused(&large, CRISP266_ERROR_LIMIT, "8000x8000");
    empty.height = 0;
    assert_refused(&empty, CRISP266_ERROR_SETTINGS, "height");
    main_10.profile = CRISP266_PROFILE_MAIN_10;
    assert_refused(&main_10, CRISP266_ERROR_SETTINGS, "main-10");
    level.level = 51;
    assert_refused(&level, CRISP266_ERROR_SETTINGS, "level 3.1 does not allow this picture size");
    tier.width = tier.height = 64;
    tier.level = 48;
    tier.tier = CRISP266_TIER_HIGH;
    assert_refused(&tier, CRISP266_ERROR_SETTINGS, "tier");
    assert_refused(&(Crisp266StreamSettings){0}, CRISP266_ERROR_SETTINGS, "initialised");
}

static void assert_not_sent(Rig *rig, const Crisp266Image *image, const Crisp266FrameSettings *frame, const char *cause)
{
    g_autoptr(GError) error = NULL;

    g_assert_false(crisp266_encoder_send(rig->encoder, image, frame, &error));
    g_assert_error(error, CRISP266_ERROR, CRISP266_ERROR_SETTINGS);
    g_assert_nonnull(strstr(error->message, cause));
    g_assert_null(crisp266_encoder_receive(rig->encoder, true));
}

static void test_refuses_frames(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y420, 64, 64);
    rig_configure(&rig);
    Crisp266Image small = rig.image, cramped = rig.image;
    Crisp266FrameSettings coarse = rig.frame;

    small.width--;
    cramped.strides[2]--;
    coarse.qp = CRISP266_MAX_QP + 1;
    assert_not_sent(&rig, NULL, &rig.frame, "repeat");
    assert_not_sent(&rig, &small, &rig.frame, "63x64");
    assert_not_sent(&rig, &cramped, &rig.frame, "plane 2");
    assert_not_sent(&rig, &rig.image, &coarse, "qp");
    g_assert_cmpint(rig_code(&rig, scene_page, 1)->type, ==, CRISP266_FRAME_IDR);
}

/* What an older caller's structure lacks keeps its default, whatever lies behind it. */
static void test_shorter_settings(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 64, 64);
    rig.frame.size = offsetof(Crisp266FrameSettings, palette_max_size);
    rig.frame.palette_max_size = rig.frame.region_count = -1;
    rig.frame.qp = 31;
    g_assert_cmpint(rig_code(&rig, scene_page, 1)->qp, ==, 31);
}

static void test_levels(void)
{
    static const struct {
        int width, height, rate, bitrate, level;
        Crisp266Tier tier;
    } cases[] = {
        {1920, 1080, 60, 8000, 67, CRISP266_TIER_MAIN},  {1920, 1080, 120, 8000, 80, CRISP266_TIER_MAIN},
        {1920, 1080, 30, 60000, 67, CRISP266_TIER_HIGH}, {3840, 2160, 60, 8000, 83, CRISP266_TIER_MAIN},
        {7680, 4320, 30, 8000, 96, CRISP266_TIER_MAIN},  {16384, 8, 30, 8000, 96, CRISP266_TIER_MAIN},
    };
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 0, 0);
    rig.stream.rate_control = CRISP266_RATE_VBR;
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        rig.stream.width = cases[i].width;
        rig.stream.height = cases[i].height;
        rig.stream.rate_num = cases[i].rate;
        rig.stream.max_bitrate = cases[i].bitrate;
        rig_configure(&rig);
        g_assert_cmpint(rig.info->level, ==, cases[i].level);
        g_assert_cmpint(rig.info->tier, ==, cases[i].tier);
    }
    rig_code(&rig, scene_page, 1);
    g_assert_cmpint(rig.picture->level_idc, ==, 96);
}

static void test_lossless_formats(void)
{
    static const int sizes[][2] = {{1, 1}, {3, 17}, {21, 131}, {131, 67}, {2113, 5}};

    for (int i = 0; i < RAW_FORMAT_COUNT * (int)G_N_ELEMENTS(sizes); i++) {
        Crisp266Format format = i % RAW_FORMAT_COUNT;
        const RawFormat *layout = raw_format(format);
        int width = sizes[i / RAW_FORMAT_COUNT][0], height = sizes[i / RAW_FORMAT_COUNT][1];
        g_auto(Rig) rig;

        rig_init(&rig, format, width, height);
        rig.stream.rate_control = CRISP266_RATE_LOSSLESS;
        rig.frame.preset = i % 2;
        for (int frame = 0; frame < 3; frame++) {
            const Crisp266Image *output = rig_code(&rig, scene_desktop, 1)->reconstruction;

            g_assert_cmpint(output->width, ==, width + (width & layout->shift_x));
            g_assert_cmpint(output->height, ==, height + (height & layout->shift_y));
            for (int component = 0; component < raw_components(format); component++)
                g_assert_cmpuint(raw_squared_error(&rig.image, output, component), ==, 0);
        }
    }
}

/* A change of one sample is found wherever it is, also with rows that run backwards in memory. */
static void test_finds_single_samples(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(7);

    for (Crisp266Format format = 0; format < RAW_FORMAT_COUNT; format++) {
        g_auto(Rig) rig;

        rig_init(&rig, format, 2 * 64 + 23, 64 + 7);
        rig.stream.rate_control = CRISP266_RATE_LOSSLESS;
        rig_code(&rig, scene_page, 1);
        Crisp266Image flipped = rig.image;

        for (int plane = 0; plane < raw_format(format)->planes; plane++) {
            flipped.planes[plane] += flipped.strides[plane] * (raw_height(&flipped, plane) - 1);
            flipped.strides[plane] *= -1;
        }
        for (int round = 0; round < 12; round++) {
            int component = round % raw_components(format), wide = raw_is_wide(format);
            int right = raw_width(&flipped, component) - 1, bottom = raw_height(&flipped, component) - 1;
            uint8_t *sample = round / 3 == 1 ? raw_at(&flipped, component, right, bottom)
                                             : raw_at(&flipped, component, g_rand_int_range(rand, 0, right),
                                                      g_rand_int_range(rand, 0, bottom));

            c266_store_sample(sample, 0, wide, c266_load_sample(sample, 0, wide) ^ 1);
            g_assert_true(crisp266_encoder_send(rig.encoder, &flipped, &rig.frame, NULL));
            g_assert_cmpuint(raw_squared_error(&flipped, rig_receive(&rig)->reconstruction, component), ==, 0);
        }
    }
}

static int scene_red(Spot spot)
{
    return spot.component == 2 ? 255 : 0;
}

static void test_rgb_into_main_10(void)
{
    static const int expected[3] = {63, 102, 240};
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_BGRX, 99, 67);
    rig.stream.profile = CRISP266_PROFILE_MAIN_10;
    rig.frame.palette_mode = CRISP266_PALETTE_FORCE;
    rig.frame.qp = 4;
    rig_code(&rig, scene_desktop, 2);
    rig_code(&rig, scene_red, 1);
    g_assert_cmpint(rig.picture->image.format, ==, CRISP266_FORMAT_Y420);
    g_assert_cmpint(rig.picture->profile_idc, ==, 1);
    g_assert_cmpint(rig.picture->colour.matrix, ==, 1);
    g_assert_cmpuint(rig_area(&rig, CRISP266_AREA_PALETTE) + rig_area(&rig, CRISP266_AREA_ACT), ==, 0);
    for (int i = 0; i < 3; i++) {
        const Crisp266Image *image = &rig.picture->image;

        g_assert_cmpint(abs(*raw_at(image, i, raw_width(image, i) - 1, raw_height(image, i) - 1) - expected[i]), <=, 1);
    }
}

static void test_colour(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y420_10, 64, 64);
    rig_code(&rig, scene_photo, 2);
    rig.stream.colour = (Crisp266Colour){.primaries = 9,
                                         .transfer = 16,
                                         .matrix = 9,
                                         .full_range = true,
                                         .chroma_location = 2,
                                         .aspect_width = 4,
                                         .aspect_height = 3,
                                         .has_mastering_display = true,
                                         .display_primaries = {{8500, 39850}, {6550, 2300}, {35400, 14600}},
                                         .white_point = {15635, 16450},
                                         .max_luminance = 10000000,
                                         .min_luminance = 1,
                                         .has_light_level = true,
                                         .max_content_light = 1000,
                                         .max_average_light = 400};
    rig_configure(&rig);
    g_assert_cmpint(rig_code(&rig, scene_photo, 1)->type, ==, CRISP266_FRAME_IDR);

    const Crisp266Colour *colour = &rig.picture->colour;
    g_assert_true(colour->primaries == 9 && colour->transfer == 16 && colour->matrix == 9 && colour->full_range);
    g_assert_true(colour->chroma_location == 2 && colour->aspect_width == 4 && colour->aspect_height == 3);
    g_assert_true(colour->display_primaries[2][1] == 14600 && colour->white_point[0] == 15635);
    g_assert_true(colour->max_luminance == 10000000 && colour->min_luminance == 1);
    g_assert_true(colour->max_content_light == 1000 && colour->max_average_light == 400);
    g_assert_cmpuint(rig.picture->rate_numerator, ==, 30 * (uint64_t)rig.picture->rate_denominator);
}

static void test_only_visible_changes_cost_a_keyframe(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_BGRX, 96, 64);
    rig_code(&rig, scene_page, 1);
    rig.stream.format = CRISP266_FORMAT_RGB;
    rig.stream.picture_hash = true;
    rig_configure(&rig);
    g_assert_cmpuint(rig_code(&rig, scene_page, 1)->stats.area[CRISP266_AREA_SKIP], ==, (uint64_t)96 * 64);
    g_assert_true(rig.picture->hash_verified);
}

static void test_size_changes_with_frames_in_the_works(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 0, 0);
    rig.threads = rig.frame_threads = 3;
    for (int i = 0; i < 12; i++) {
        rig.stream.width = 60 + 7 * (i / 2);
        rig.stream.height = 140 - 5 * (i / 2);
        rig.frame.user_data = GINT_TO_POINTER(i);
        rig_configure(&rig);
        rig_send(&rig, scene_desktop);
    }
    for (int i = 0; i < 12; i++) {
        g_assert_cmpint(GPOINTER_TO_INT(rig_receive(&rig)->user_data), ==, i);
        g_assert_cmpint(rig.picture->image.width, ==, 60 + 7 * (i / 2));
        g_assert_cmpint(rig.picture->keyframe, ==, i % 2 == 0);
    }
    g_assert_null(rig_receive(&rig));
}

static GByteArray *code_with(int threads, int frame_threads, Crisp266RateControl mode, Crisp266Format format)
{
    static const Scene scenes[] = {scene_desktop, scene_film, scene_fade, scene_page};
    g_auto(Rig) rig;

    rig_init(&rig, format, 200, 400);
    rig.threads = threads;
    rig.frame_threads = frame_threads;
    rig.stream.rate_control = mode;
    rig.stream.slices = format == CRISP266_FORMAT_Y420 ? 1 : 3;
    rig.frame.bitrate = 500;
    for (size_t i = 0; i < G_N_ELEMENTS(scenes); i++)
        rig_code(&rig, scenes[i], 3);
    return g_byte_array_ref(rig.bytes);
}

static void assert_same_bytes(const GByteArray *expected, GByteArray *bytes)
{
    g_assert_cmpmem(expected->data, expected->len, bytes->data, bytes->len);
    g_byte_array_unref(bytes);
}

static void test_same_bytes(const void *data)
{
    Crisp266Format format = GPOINTER_TO_INT(data);
    g_autoptr(GByteArray) constant = code_with(1, 1, CRISP266_RATE_CQP, format);
    g_autoptr(GByteArray) limited = code_with(1, 2, CRISP266_RATE_CBR, format);
    g_autofree char *cpu = g_strdup(g_getenv("CRISP266_CPU"));
    int tier_count;
    const C266CpuTier *tiers = c266_cpu_tiers(&tier_count);

    assert_same_bytes(constant, code_with(3, 1, CRISP266_RATE_CQP, format));
    assert_same_bytes(constant, code_with(4, 3, CRISP266_RATE_CQP, format));
    assert_same_bytes(limited, code_with(4, 2, CRISP266_RATE_CBR, format));
    for (int i = 0; i < tier_count - 1; i++) {
        g_setenv("CRISP266_CPU", tiers[i].name, true);
        g_assert_cmpstr(crisp266_cpu_tier(), ==, tiers[i].name);
        assert_same_bytes(constant, code_with(2, 1, CRISP266_RATE_CQP, format));
    }
    g_setenv("CRISP266_CPU", cpu ? cpu : "", true);
}

/* In a wide picture: text that scrolls, rests and scrolls on, with a film in a corner that later stops. */
static int scene_rests(Spot spot)
{
    if (spot.x > 450 && spot.x < 640 && spot.y > 150)
        return scene_film((Spot){MIN(spot.time, 4), spot.x, spot.y, spot.component});
    spot.time = spot.time / 2 % 3;
    return spot.y < 256 ? scene_scroll(spot) : scene_page(spot);
}

/* Hashes and reconstructions need whole pictures at once. Without them, copies wait until the packet has left. */
static void test_packets_do_not_wait_for_copies(void)
{
    for (int threads = 1; threads <= 3; threads += 2) {
        Crisp266Encoder *encoder = crisp266_encoder_new(threads, 1);
        g_auto(Rig) rig;

        rig_init(&rig, CRISP266_FORMAT_Y420, 1030, 400);
        rig.stream.slices = 2 * threads;
        rig.stream.keep_reconstruction = false;
        g_assert_nonnull(crisp266_encoder_configure(encoder, &rig.stream, NULL));
        rig.stream.keep_reconstruction = true;
        rig.threads = threads;
        for (int frame = 0; frame < 10; frame++) {
            const Crisp266Packet *expected = rig_code(&rig, scene_rests, 1);

            g_assert_true(crisp266_encoder_send(encoder, &rig.image, &rig.frame, NULL));

            const Crisp266Packet *packet = crisp266_encoder_receive(encoder, true);
            g_assert_cmpmem(packet->data, packet->size, expected->data, expected->size);
        }
        crisp266_encoder_free(encoder);
    }
}

static void test_only_colours_count_as_change(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_BGRX, 128, 64);
    rig.stream.rate_control = CRISP266_RATE_LOSSLESS;
    rig_code(&rig, scene_page, 1);

    size_t unchanged = rig_code(&rig, NULL, 2)->size;
    for (size_t i = 3; i < raw_size(&rig.image); i += 4)
        rig.image.planes[0][i] = (uint8_t)i;
    g_assert_cmpuint(rig_code(&rig, NULL, 1)->size, ==, unchanged);

    /* The same bytes now mean other colours. */
    rig.stream.format = rig.image.format = CRISP266_FORMAT_RGBX;
    g_assert_nonnull(crisp266_encoder_configure(rig.encoder, &rig.stream, NULL));
    g_assert_cmpint(rig_code(&rig, NULL, 1)->type, ==, CRISP266_FRAME_P);
    g_assert_cmpuint(raw_squared_error(&rig.image, rig.packet->reconstruction, 1), ==, 0);
}

/* The bytes of a kept picture come again, but mean other colours by then. */
static void test_old_bytes_in_a_new_format(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_BGRX, 128, 64);
    rig.stream.rate_control = CRISP266_RATE_LOSSLESS;
    rig_code(&rig, scene_page, 1);

    g_autofree uint8_t *bytes = g_memdup2(rig.image.planes[0], raw_size(&rig.image));
    memset(rig.image.planes[0], 0, raw_size(&rig.image));
    rig_code(&rig, NULL, 2);
    memcpy(rig.image.planes[0], bytes, raw_size(&rig.image));
    rig.stream.format = rig.image.format = CRISP266_FORMAT_RGBX;
    g_assert_nonnull(crisp266_encoder_configure(rig.encoder, &rig.stream, NULL));
    g_assert_cmpint(rig_code(&rig, NULL, 1)->type, ==, CRISP266_FRAME_P);
    g_assert_cmpuint(raw_squared_error(&rig.image, rig.packet->reconstruction, 1), ==, 0);
}

static void test_unchanged_frames(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_BGRX, 1920, 1080);
    for (int slices = 0; slices <= 4; slices += 4) {
        rig.stream.slices = slices;
        rig_configure(&rig);
        const Crisp266Stats *stats = &rig_code(&rig, NULL, 3)->stats;

        g_assert_cmpuint(stats->bytes, <=, slices ? 150 : 50);
        g_assert_cmpuint(stats->area[CRISP266_AREA_SKIP], ==, (uint64_t)1920 * 1080);
    }
}

static void test_areas_add_up(void)
{
    g_auto(Rig) rig;
    Crisp266Stats stats;
    uint64_t sum = 0;

    rig_init(&rig, CRISP266_FORMAT_Y420, 264, 136);
    rig_code(&rig, scene_desktop, 4);
    crisp266_encoder_get_stats(rig.encoder, &stats);
    for (int i = 0; i < CRISP266_AREA_COUNT; i++) {
        g_assert_nonnull(crisp266_area_name(i));
        sum += i <= CRISP266_AREA_IBC ? stats.area[i] : 0;
    }
    g_assert_cmpuint(sum, ==, (uint64_t)4 * 264 * 136);
    g_assert_true(stats.frames == 4 && stats.keyframes == 1 && stats.bytes == rig.bytes->len);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/stream/refuses-streams", test_refuses_streams);
    g_test_add_func("/stream/refuses-frames", test_refuses_frames);
    g_test_add_func("/stream/shorter-settings", test_shorter_settings);
    g_test_add_func("/stream/levels", test_levels);
    g_test_add_func("/stream/lossless-formats", test_lossless_formats);
    g_test_add_func("/stream/finds-single-samples", test_finds_single_samples);
    g_test_add_func("/stream/rgb-into-main-10", test_rgb_into_main_10);
    g_test_add_func("/stream/colour", test_colour);
    g_test_add_func("/stream/only-visible-changes-cost-a-keyframe", test_only_visible_changes_cost_a_keyframe);
    g_test_add_func("/stream/size-changes", test_size_changes_with_frames_in_the_works);
    g_test_add_data_func("/stream/same-bytes/bgrx", GINT_TO_POINTER(CRISP266_FORMAT_BGRX), test_same_bytes);
    g_test_add_data_func("/stream/same-bytes/420", GINT_TO_POINTER(CRISP266_FORMAT_Y420), test_same_bytes);
    g_test_add_data_func("/stream/same-bytes/422-10", GINT_TO_POINTER(CRISP266_FORMAT_Y422_10), test_same_bytes);
    g_test_add_func("/stream/packets-do-not-wait-for-copies", test_packets_do_not_wait_for_copies);
    g_test_add_func("/stream/only-colours-count-as-change", test_only_colours_count_as_change);
    g_test_add_func("/stream/old-bytes-in-a-new-format", test_old_bytes_in_a_new_format);
    g_test_add_func("/stream/unchanged-frames", test_unchanged_frames);
    g_test_add_func("/stream/areas-add-up", test_areas_add_up);
    return g_test_run();
}
