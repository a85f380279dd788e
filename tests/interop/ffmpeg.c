/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* FFmpeg, our decoder and the encoder's reconstruction agree, on the corpus and on random streams.
 *
 * CRISP266_FFMPEG names an FFmpeg of version 8 or later, and CRISP266_SHARED the folder with the corpus.
 * With "-m thorough" the clips are coded whole, and there are more random streams. */
#include <glib/gstdio.h>
#include <unistd.h>

#include "rig.h"

#define CLIP_FRAMES 120
#define CUT_FRAMES 8

static const char *ffmpeg_program(void)
{
    return g_getenv("CRISP266_FFMPEG") ? g_getenv("CRISP266_FFMPEG") : "ffmpeg";
}

static char *run_ffmpeg(const char *const *arguments)
{
    char *output = NULL;
    int status;

    if (!g_spawn_sync(NULL, (char **)arguments, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &output, NULL, &status, NULL) ||
        status != 0)
        g_clear_pointer(&output, g_free);
    return output;
}

/* Version 7 has an H.266 decoder too, but without palette mode. */
static bool has_ffmpeg(void)
{
    g_autofree char *version = run_ffmpeg((const char *[]){ffmpeg_program(), "-version", NULL});
    const char *library = version ? strstr(version, "\nlibavcodec") : NULL;

    if (library && strtol(library + strlen("\nlibavcodec"), NULL, 10) >= 62)
        return true;
    g_test_skip("needs FFmpeg 8 or later, in CRISP266_FFMPEG or on the path");
    return false;
}

static char *store_stream(const GByteArray *stream)
{
    char *path = NULL;

    close(g_file_open_tmp("crisp266-XXXXXX.266", &path, NULL));
    g_assert_true(g_file_set_contents(path, (const char *)stream->data, stream->len, NULL));
    return path;
}

/* A stream that fails is left in place, under the name in the test's log. */
static void assert_ffmpeg_decodes(const GByteArray *stream, GChecksum *pictures)
{
    g_autofree char *path = store_stream(stream);
    g_autofree char *expected = g_strdup_printf("MD5=%s\n", g_checksum_get_string(pictures));
    g_autofree char *found = run_ffmpeg((const char *[]){ffmpeg_program(), "-nostdin", "-v", "error", "-xerror",
                                                         "-err_detect", "crccheck+explode", "-f", "vvc", "-i", path,
                                                         "-fps_mode", "passthrough", "-f", "md5", "-", NULL});
    if (g_strcmp0(found, expected) != 0)
        g_test_message("the stream is %s", path);
    g_assert_cmpstr(found, ==, expected);
    (void)g_unlink(path);
}

static void hash_pictures(GChecksum *checksum, GByteArray *pictures)
{
    g_checksum_update(checksum, pictures->data, pictures->len);
    g_byte_array_set_size(pictures, 0);
}

typedef struct {
    const char *name;
    int first; /* of a cut in which much happens */
    Crisp266Format format;
} Clip;

static FILE *open_clip(const Clip *clip)
{
    const char *shared = g_getenv("CRISP266_SHARED") ? g_getenv("CRISP266_SHARED") : DEFAULT_SHARED;
    g_autofree char *tool = g_build_filename(shared, "tools", "unpack-clip", NULL);
    const char *arguments[] = {tool, clip->name, raw_format(clip->format)->name, "-", NULL};
    int output;

    if (g_spawn_async_with_pipes(NULL, (char **)arguments, NULL, G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL, NULL, NULL,
                                 &output, NULL, NULL))
        return fdopen(output, "rb");
    g_test_skip("needs the corpus, in CRISP266_SHARED");
    return NULL;
}

static void test_clip(const void *data)
{
    static const int quantisers[] = {12, 27, 42};
    const Clip *clip = data;
    FILE *input = has_ffmpeg() ? open_clip(clip) : NULL;
    int first = g_test_thorough() ? 0 : clip->first, end = g_test_thorough() ? CLIP_FRAMES : first + CUT_FRAMES;
    Rig rigs[G_N_ELEMENTS(quantisers)];
    GChecksum *checksums[G_N_ELEMENTS(quantisers)];

    if (!input)
        return;
    for (size_t i = 0; i < G_N_ELEMENTS(quantisers); i++) {
        rig_init(&rigs[i], clip->format, 1920, 1080);
        rigs[i].threads = 2;
        rigs[i].frame.qp = quantisers[i];
        rigs[i].pictures = g_byte_array_new();
        rig_configure(&rigs[i]);
        checksums[i] = g_checksum_new(G_CHECKSUM_MD5);
    }
    for (int frame = 0; frame < end; frame++) {
        g_assert_cmpuint(fread(rigs[0].image.planes[0], raw_size(&rigs[0].image), 1, input), ==, 1);
        for (size_t i = 0; i < G_N_ELEMENTS(quantisers) && frame >= first; i++) {
            g_assert_true(crisp266_encoder_send(rigs[i].encoder, &rigs[0].image, &rigs[i].frame, NULL));
            rig_receive(&rigs[i]);
            hash_pictures(checksums[i], rigs[i].pictures);
        }
    }
    (void)fclose(input);
    for (size_t i = 0; i < G_N_ELEMENTS(quantisers); i++) {
        assert_ffmpeg_decodes(rigs[i].bytes, checksums[i]);
        g_checksum_free(checksums[i]);
        rig_clear(&rigs[i]);
    }
}

static bool one_in(GRand *rand, int count)
{
    return g_rand_int_range(rand, 0, count) == 0;
}

static void draw_stream(GRand *rand, Rig *rig)
{
    Crisp266StreamSettings *stream = &rig->stream;
    const RawFormat *layout = raw_format(stream->format);
    bool fits_main_10 = layout->shift_y || raw_components(stream->format) == 1;

    stream->rate_control = g_rand_int_range(rand, 0, CRISP266_RATE_LOSSLESS + 1);
    fits_main_10 |= raw_is_rgb(stream->format) && stream->rate_control != CRISP266_RATE_LOSSLESS;
    stream->profile = fits_main_10 && one_in(rand, 3) ? CRISP266_PROFILE_MAIN_10 : CRISP266_PROFILE_MAIN_10_444;
    stream->colour.chroma_location = (int8_t)g_rand_int_range(rand, -1, 6);
    stream->slices = g_rand_int_range(rand, 0, 5);
    stream->key_interval = one_in(rand, 3) ? g_rand_int_range(rand, 1, 8) : 0;
    stream->intra_refresh = one_in(rand, 4);
    stream->picture_hash = one_in(rand, 2);
    stream->access_unit_delimiters = one_in(rand, 3);
    stream->rgb_as_ycbcr = one_in(rand, 2);
    stream->disabled_tools = one_in(rand, 3) ? g_rand_int(rand) : 0;
    rig->threads = g_rand_int_range(rand, 1, 4);
    rig->frame_threads = g_rand_int_range(rand, 1, 4);
}

static void draw_frame(GRand *rand, Crisp266FrameSettings *frame, Crisp266Region *region)
{
    frame->qp = g_rand_int_range(rand, 0, CRISP266_MAX_QP + 1);
    frame->bitrate = 1 << g_rand_int_range(rand, 5, 14);
    frame->max_frame_size = one_in(rand, 4) ? g_rand_int_range(rand, 1, 4000) : 0;
    frame->preset = g_rand_int_range(rand, 0, CRISP266_PRESET_SLOW + 1);
    frame->palette_mode = one_in(rand, 3) ? g_rand_int_range(rand, 0, CRISP266_PALETTE_FORCE + 1) : 0;
    frame->palette_max_size = one_in(rand, 3) ? g_rand_int_range(rand, 1, 32) : 31;
    frame->ibc = !one_in(rand, 4);
    frame->keyframe = one_in(rand, 8);
    *region = (Crisp266Region){.width = 100, .height = 100};
    region->x = g_rand_int_range(rand, -50, 200);
    region->qp_offset = g_rand_int_range(rand, -40, 40);
    frame->regions = region;
    frame->region_count = one_in(rand, 3);
}

static void test_random_stream(const void *data)
{
    static const Scene scenes[] = {scene_page,    scene_other_page, scene_scroll, scene_caret,    scene_pan,
                                   scene_film,    scene_noise,      scene_fade,   scene_dissolve, scene_stripes,
                                   scene_desktop, scene_desktop,    scene_zoom,   scene_turn,     scene_scaled_scroll};
    g_autoptr(GRand) rand = g_rand_new_with_seed(GPOINTER_TO_UINT(data));
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    int width = g_rand_int_range(rand, 1, one_in(rand, 4) ? 20 : 400);
    int height = g_rand_int_range(rand, 1, one_in(rand, 4) ? 20 : 300);
    Crisp266Region region;
    g_auto(Rig) rig;

    /* Wide enough for slices side by side. */
    width += GPOINTER_TO_UINT(data) % 5 == 0 ? 1000 : 0;

    rig_init(&rig, GPOINTER_TO_UINT(data) % RAW_FORMAT_COUNT, width, height);
    if (!has_ffmpeg())
        return;
    rig.pictures = g_byte_array_new();
    draw_stream(rand, &rig);
    rig.stream.slices += width > 1000 ? rig.stream.slices % 2 : 0;
    for (int part = 0; part < 4; part++) {
        Scene scene = scenes[g_rand_int_range(rand, 0, G_N_ELEMENTS(scenes))];

        draw_frame(rand, &rig.frame, &region);
        rig_code(&rig, scene, g_rand_int_range(rand, 1, 6));
        if (one_in(rand, 6))
            crisp266_encoder_invalidate(rig.encoder, (rig.time - 1) * RIG_FRAME_TIME);
    }
    hash_pictures(checksum, rig.pictures);
    assert_ffmpeg_decodes(rig.bytes, checksum);
}

/* At these quantisers an escape costs no more than an entry, so no colour earns a place in the palette. */
static void test_palette_of_escapes(void)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444_10, 192, 64);
    if (!has_ffmpeg())
        return;
    rig.pictures = g_byte_array_new();
    rig.frame.palette_mode = CRISP266_PALETTE_FORCE;
    for (rig.frame.qp = 4; rig.frame.qp <= 7; rig.frame.qp++)
        g_assert_cmpuint(rig_code(&rig, scene_noise, 1)->stats.area[CRISP266_AREA_PALETTE_ESCAPES], >, 0);
    hash_pictures(checksum, rig.pictures);
    assert_ffmpeg_decodes(rig.bytes, checksum);
}

/* Two pages take turns across the wrap, so that long-term pictures from before it are used after it. */
static void test_order_count_wrap(void)
{
    const int wrap = 1 << 16;
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y420, 64, 32);
    if (!has_ffmpeg())
        return;
    rig.stream.profile = CRISP266_PROFILE_MAIN_10;
    rig.pictures = g_byte_array_new();
    rig_code(&rig, scene_page, 1);
    while (rig.time < wrap - 40) {
        rig_code(&rig, NULL, 1);
        hash_pictures(checksum, rig.pictures);
    }
    rig_code(&rig, scene_other_page, 60);
    g_assert_cmpuint(rig_code(&rig, scene_page, 1)->stats.area[CRISP266_AREA_LONG_TERM_REFERENCE], >, 0);
    g_assert_cmpint(rig.picture->order_count, >, wrap);
    rig_code(&rig, scene_scroll, 10);
    hash_pictures(checksum, rig.pictures);
    assert_ffmpeg_decodes(rig.bytes, checksum);
}

static void test_headers_around_slices(void)
{
    for (int delimiters = 0; delimiters < 2 && has_ffmpeg(); delimiters++) {
        g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
        g_auto(Rig) rig;

        rig_init(&rig, CRISP266_FORMAT_Y420_10, 128, 192);
        rig.stream.slices = 3;
        rig.stream.key_interval = 3;
        rig.stream.intra_refresh = rig.stream.access_unit_delimiters = delimiters;
        rig.stream.colour.has_mastering_display = rig.stream.colour.has_light_level = true;
        rig.pictures = g_byte_array_new();
        rig_code(&rig, scene_scroll, 7);
        hash_pictures(checksum, rig.pictures);
        assert_ffmpeg_decodes(rig.bytes, checksum);
    }
}

/* The keyframe does not fit the bucket, so some pictures are not output. Then blocks without loss lie beside others. */
static void test_hidden_keyframe_and_exact_blocks(void)
{
    for (int i = 0; i < 2 && has_ffmpeg(); i++) {
        g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
        int hidden = 0;
        g_auto(Rig) rig;

        rig_init(&rig, i ? CRISP266_FORMAT_Y420_10 : CRISP266_FORMAT_BGRX, 256, 192);
        rig.stream.rate_control = CRISP266_RATE_VBR;
        rig.stream.hide_coarse_keyframes = true;
        rig.stream.key_interval = 30;
        rig.stream.slices = 1 + 2 * i;
        rig.frame.bitrate = 1500;
        rig.frame.buffer_ms = 60;
        rig.frame.refine = CRISP266_REFINE_EXACT;
        rig.pictures = g_byte_array_new();
        rig_code(&rig, scene_desktop, 3);
        while (rig.time < 55)
            hidden += rig_code(&rig, NULL, 1)->hidden;
        g_assert_cmpint(hidden, >, 0);
        rig_code(&rig, scene_desktop, 3);
        hash_pictures(checksum, rig.pictures);
        assert_ffmpeg_decodes(rig.bytes, checksum);
    }
}

static bool ffmpeg_shows_a_picture(unsigned extensions)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 128, 64);
    rig.stream.extensions = extensions;
    rig_code(&rig, scene_scroll, 3);

    g_autofree char *path = store_stream(rig.bytes);
    g_autofree char *listing = NULL;
    const char *arguments[] = {ffmpeg_program(), "-nostdin", "-v", "quiet", "-f", "vvc", "-i", path, "-f",
                               "framecrc",       "-",        NULL};

    g_assert_true(
        g_spawn_sync(NULL, (char **)arguments, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &listing, NULL, NULL, NULL));
    (void)g_unlink(path);
    return strstr(listing, "\n0,") != NULL;
}

static void test_extended_stream(void)
{
    if (!has_ffmpeg())
        return;
    g_assert_true(ffmpeg_shows_a_picture(0));
    g_assert_false(ffmpeg_shows_a_picture(CRISP266_EXTENSION_PALETTE_RUNS));
    g_assert_false(ffmpeg_shows_a_picture(CRISP266_EXTENSION_WEIGHTED_MERGE));
}

int main(int argc, char **argv)
{
    static const Clip clips[] = {
        {"editor", 10, CRISP266_FORMAT_BGRX},  {"terminal", 10, CRISP266_FORMAT_Y444},
        {"browser", 10, CRISP266_FORMAT_Y444}, {"windows", 10, CRISP266_FORMAT_BGRX},
        {"sheet", 10, CRISP266_FORMAT_Y444},   {"slides", 31, CRISP266_FORMAT_Y444},
        {"video", 10, CRISP266_FORMAT_Y444},   {"camera", 0, CRISP266_FORMAT_Y420},
    };

    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(clips); i++) {
        g_autofree char *path = g_strconcat("/corpus/", clips[i].name, NULL);

        g_test_add_data_func(path, &clips[i], test_clip);
    }
    for (unsigned seed = 0; seed < (g_test_thorough() ? 40U : 4U) * RAW_FORMAT_COUNT; seed++) {
        g_autofree char *path = g_strdup_printf("/random/%u", seed);

        g_test_add_data_func(path, GUINT_TO_POINTER(seed), test_random_stream);
    }
    g_test_add_func("/random/palette-of-escapes", test_palette_of_escapes);
    g_test_add_func("/headers/order-count-wrap", test_order_count_wrap);
    g_test_add_func("/headers/hdr-slices-delimiters", test_headers_around_slices);
    g_test_add_func("/hidden-keyframe-and-exact-blocks", test_hidden_keyframe_and_exact_blocks);
    g_test_add_func("/extended", test_extended_stream);
    return g_test_run();
}
