/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A program that knows only the released headers, run against today's shared library. */
#include "released.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "layout.h"

enum {
    SIDE = 64,
    FRAMES = 3,
    GARBAGE = 0xa5
};

/* Ends where an unmapped page begins, so the library cannot read or write past the size that this program knows. */
static void *guarded(size_t size)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    uint8_t *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    g_assert_true(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    return memset(pages + page - size, GARBAGE, size);
}

static void test_layout(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(facts); i++) {
        if (facts[i].value != present_facts[i].value || facts[i].size != present_facts[i].size)
            g_error("%s is not as it was released", facts[i].name);
    }
}

static Crisp266Encoder *new_encoder(void)
{
    Crisp266Encoder *encoder = crisp266_encoder_new(2, 1);
    Crisp266StreamSettings *stream = guarded(sizeof *stream);

    crisp266_stream_settings_init(stream, sizeof *stream);
    stream->format = CRISP266_FORMAT_BGRX;
    stream->width = stream->height = SIDE;
    stream->rate_control = CRISP266_RATE_LOSSLESS;
    stream->picture_hash = stream->keep_reconstruction = true;

    const Crisp266StreamInfo *info = crisp266_encoder_configure(encoder, stream, NULL);
    g_assert_true(info && info->format == CRISP266_FORMAT_GBR && info->width == SIDE && info->min_frame_size > 0);
    return encoder;
}

/* Member by member, which leaves garbage in the padding. */
static Crisp266Decoder *new_decoder(void)
{
    Crisp266DecoderSettings *settings = guarded(sizeof *settings);

    settings->threads = 1;
    settings->live = settings->verify_hash = true;
    settings->max_pixels = 0;
    settings->max_access_unit_bytes = 0;
    return crisp266_decoder_new(settings);
}

static void assert_decodes_to(Crisp266Decoder *decoder, const Crisp266Packet *packet, const Crisp266Image *image)
{
    Crisp266Picture *picture, *none;

    crisp266_decoder_send(decoder, packet->data, packet->size, CRISP266_INPUT_ACCESS_UNIT, packet->size);
    g_assert_cmpint(crisp266_decoder_receive(decoder, &picture, NULL), ==, CRISP266_DECODER_PICTURE);
    g_assert_cmpint(crisp266_decoder_receive(decoder, &none, NULL), ==, CRISP266_DECODER_AGAIN);
    g_assert_true(picture->hash_verified && !picture->damage && picture->tag == packet->size);
    g_assert_cmpint(picture->keyframe, ==, packet->type == CRISP266_FRAME_IDR);

    Crisp266Picture *packed = crisp266_decoder_convert(decoder, picture, CRISP266_FORMAT_BGRX, NULL);
    g_assert_cmpmem(packed->image.planes[0], 4 * SIDE * SIDE, image->planes[0], 4 * SIDE * SIDE);
    crisp266_picture_unref(packed);
    crisp266_picture_unref(picture);
}

static void test_round_trip(void)
{
    Crisp266Encoder *encoder = new_encoder();
    Crisp266Decoder *decoder = new_decoder();
    Crisp266FrameSettings *frame = guarded(sizeof *frame);
    Crisp266Stats *stats = guarded(sizeof *stats);
    uint8_t samples[4 * SIDE * SIDE];
    Crisp266Image image = {CRISP266_FORMAT_BGRX, SIDE, SIDE, {samples}, {4 * SIDE}};
    uint64_t bytes = 0;

    crisp266_frame_settings_init(frame, sizeof *frame);
    for (int time = 0; time < FRAMES; time++) {
        for (int i = 0; i < 4 * SIDE * SIDE; i++)
            samples[i] = i % 4 == 3 ? 255 : (uint8_t)((i / 28 + time) % 5 * 50);
        frame->timestamp = time;
        g_assert_true(crisp266_encoder_send(encoder, &image, frame, NULL));

        const Crisp266Packet *packet = crisp266_encoder_receive(encoder, true);
        g_assert_true(packet->timestamp == time && packet->stats.bytes == packet->size);
        g_assert_cmpint(packet->reconstruction->width, ==, SIDE);
        assert_decodes_to(decoder, packet, &image);
        bytes += packet->size;
    }
    crisp266_encoder_get_stats(encoder, stats);
    g_assert_true(stats->frames == FRAMES && stats->keyframes == 1 && stats->bytes == bytes);
    crisp266_decoder_free(decoder);
    crisp266_encoder_free(encoder);
}

typedef void (*Function)(void);

/* The program would not link without one of them. */
static void test_functions(void)
{
    static const volatile Function functions[] = {
        (Function)crisp266_area_name,
        (Function)crisp266_decoder_convert,
        (Function)crisp266_decoder_delay,
        (Function)crisp266_decoder_drain,
        (Function)crisp266_decoder_flush,
        (Function)crisp266_decoder_free,
        (Function)crisp266_decoder_holds_tag,
        (Function)crisp266_decoder_needs_keyframe,
        (Function)crisp266_decoder_new,
        (Function)crisp266_decoder_receive,
        (Function)crisp266_decoder_send,
        (Function)crisp266_decoder_set_hurry,
        (Function)crisp266_decoder_set_keep_modes,
        (Function)crisp266_decoder_set_record,
        (Function)crisp266_encoder_configure,
        (Function)crisp266_encoder_free,
        (Function)crisp266_encoder_get_stats,
        (Function)crisp266_encoder_invalidate,
        (Function)crisp266_encoder_new,
        (Function)crisp266_encoder_receive,
        (Function)crisp266_encoder_send,
        (Function)crisp266_error_quark,
        (Function)crisp266_frame_settings_init,
        (Function)crisp266_picture_copy,
        (Function)crisp266_picture_ref,
        (Function)crisp266_picture_tint,
        (Function)crisp266_picture_unref,
        (Function)crisp266_stream_settings_init,
    };

    for (size_t i = 0; i < G_N_ELEMENTS(functions); i++)
        g_assert_true(functions[i] != NULL);
    g_assert_cmpstr(crisp266_area_name(CRISP266_AREA_COMMON_WEIGHTS), ==, "common-weights");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/released/layout", test_layout);
    g_test_add_func("/released/round-trip", test_round_trip);
    g_test_add_func("/released/functions", test_functions);
    return g_test_run();
}
