/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes short streams from our own encoder into a folder, with content and settings that call for every tool. */
#include "coding/ext/extended_sps.h"
#include "crisp266/encoder.h"
#include "input.h"
#include "raw_image.h"

enum {
    FRAMES = 3,
    STANDARD_SEEDS = 21,
    SEEDS = STANDARD_SEEDS + 28,
    GLYPH = 8,
    GLYPHS = 5
};

/* Columns of scrolling text, and between them a drifting texture with a little noise, which fades. */
static int sample_at(GRand *noise, int component, int x, int y, int frame)
{
    if (x / (2 * GLYPH) % 2 == 0) {
        int row = y + 3 * frame;
        unsigned glyph = (unsigned)(x / GLYPH * 7 + row / GLYPH * 3) % GLYPHS + 1;
        bool ink = (glyph * 2654435761U) >> (x % GLYPH + 3 * (row % GLYPH)) & 1;

        return ink ? 30 + 25 * (int)glyph * component / 2 : 235;
    }

    double wave = sin((x + 0.75 * frame) / 3) * cos((y + x / 2.0) / 5);
    return (int)((128 + (90 - 25 * component) * wave) * (1 - 0.1 * frame)) + g_rand_int_range(noise, 0, 3);
}

static void paint(const Crisp266Image *image, int frame)
{
    g_autoptr(GRand) noise = g_rand_new_with_seed((guint32)frame);
    int wide = raw_is_wide(image->format);

    for (int component = 0; component < raw_components(image->format); component++) {
        int width = raw_width(image, component), height = raw_height(image, component);

        for (int i = 0; i < width * height; i++) {
            int x = i % width, y = i / width;
            int value = sample_at(noise, component, x * image->width / width, y * image->height / height, frame);

            c266_store_sample(raw_at(image, component, x, y), 0, wide, value << 2 * wide);
        }
    }
}

/* Each alone, and then all at once. */
static unsigned extensions_of(int seed)
{
    int extended = seed - STANDARD_SEEDS;

    if (extended < 0)
        return 0;
    return 1U << extended & C266_ALL_EXTENSIONS ? 1U << extended : C266_ALL_EXTENSIONS;
}

static Crisp266StreamSettings stream_settings(int seed)
{
    static const Crisp266Format formats[] = {CRISP266_FORMAT_GBR,  CRISP266_FORMAT_Y444,    CRISP266_FORMAT_Y420,
                                             CRISP266_FORMAT_Y422, CRISP266_FORMAT_Y444_10, CRISP266_FORMAT_Y420_10,
                                             CRISP266_FORMAT_GRAY};
    static const int sizes[][2] = {{32, 32}, {24, 72}, {32, 16}, {72, 16}, {32, 24}, {8, 136}};
    Crisp266StreamSettings settings;

    crisp266_stream_settings_init(&settings, sizeof(settings));
    settings.format = formats[seed % G_N_ELEMENTS(formats)];
    settings.width = sizes[seed % G_N_ELEMENTS(sizes)][0];
    settings.height = sizes[seed % G_N_ELEMENTS(sizes)][1];
    settings.rate_control = seed % 18 == 0 ? CRISP266_RATE_LOSSLESS : CRISP266_RATE_CQP;
    settings.slices = 1 + seed % 2;
    settings.intra_refresh = seed % 5 == 4;
    settings.key_interval = settings.intra_refresh ? 2 : 0;
    settings.extensions = extensions_of(seed);
    settings.picture_hash = seed % 4 == 0;
    return settings;
}

static Crisp266FrameSettings frame_settings(int seed, int frame)
{
    static const Crisp266Region region = {0, 0, 16, 16, -5};
    Crisp266FrameSettings settings;

    crisp266_frame_settings_init(&settings, sizeof(settings));
    settings.qp = 26 + seed % 11 * 2;
    settings.preset = seed % 3 ? CRISP266_PRESET_SLOW : CRISP266_PRESET_FAST;
    settings.palette_mode = (seed + frame) % 9 ? CRISP266_PALETTE_AUTO : CRISP266_PALETTE_FORCE;
    settings.palette_max_size = seed >= STANDARD_SEEDS && seed % 4 == 1 ? 1 + frame : settings.palette_max_size;
    settings.regions = &region;
    settings.region_count = seed / 2 % 2;
    return settings;
}

static uint8_t flags_of(int seed)
{
    return FUZZ_LENIENT | (seed % 4 == 0 ? FUZZ_WITH_EXTRAS : 0) | (seed % 5 == 1 ? FUZZ_PLAIN_C : 0) |
           (seed % 8 < 3 ? FUZZ_LIVE | FUZZ_IN_PIECES : 0) | (seed % 12 == 5 ? FUZZ_THREADED : 0);
}

static bool write_seed(const char *folder, int seed, GError **error)
{
    g_autofree char *path = g_strdup_printf("%s/encoded-%02d", folder, seed);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    Crisp266StreamSettings stream = stream_settings(seed);
    Crisp266Image image = raw_image_new(stream.format, stream.width, stream.height);
    Crisp266Encoder *encoder = crisp266_encoder_new(1, 1);
    bool ok = crisp266_encoder_configure(encoder, &stream, error);

    g_byte_array_append(bytes, (uint8_t[]){flags_of(seed)}, 1);
    for (int frame = 0; ok && frame < FRAMES; frame++) {
        Crisp266FrameSettings settings = frame_settings(seed, frame);

        paint(&image, frame);
        ok = crisp266_encoder_send(encoder, &image, &settings, error);
        for (const Crisp266Packet *packet; (packet = crisp266_encoder_receive(encoder, true));)
            g_byte_array_append(bytes, packet->data, (guint)packet->size);
    }
    crisp266_encoder_free(encoder);
    g_free(image.planes[0]);
    return ok && g_file_set_contents(path, (const char *)bytes->data, bytes->len, error);
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    if (argc != 2) {
        g_printerr("usage: %s FOLDER\n", argv[0]);
        return 2;
    }
    for (int seed = 0; seed < SEEDS; seed++) {
        if (!write_seed(argv[1], seed, &error)) {
            g_printerr("%s\n", error->message);
            return 1;
        }
    }
    return 0;
}
