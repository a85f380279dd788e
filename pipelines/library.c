/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The library without GStreamer: encodes a moving square losslessly, decodes each frame at once, and compares.
 *
 *     cc library.c $(pkg-config --cflags --libs crisp266) */
#include <crisp266/decoder.h>
#include <crisp266/encoder.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WIDTH = 320,
    HEIGHT = 180,
    SQUARE = 40,
    FRAMES = 10,
};

G_NORETURN static void fail(const char *message)
{
    fprintf(stderr, "error: %s\n", message);
    exit(EXIT_FAILURE);
}

static void draw(const Crisp266Image *image, int frame)
{
    memset(image->planes[0], 230, (size_t)WIDTH * HEIGHT);
    for (int y = 60; y < 60 + SQUARE; y++)
        memset(image->planes[0] + y * image->strides[0] + 13 * frame, 20, SQUARE);
}

static bool same_samples(const Crisp266Image *a, const Crisp266Image *b)
{
    for (int y = 0; y < HEIGHT; y++)
        if (memcmp(a->planes[0] + y * a->strides[0], b->planes[0] + y * b->strides[0], WIDTH) != 0)
            return false;
    return true;
}

static void decode_and_compare(Crisp266Decoder *decoder, const Crisp266Packet *packet, const Crisp266Image *source)
{
    Crisp266DecoderStatus status;
    Crisp266Picture *picture;
    GError *error = NULL;

    crisp266_decoder_send(decoder, packet->data, packet->size, CRISP266_INPUT_ACCESS_UNIT, 0);
    while ((status = crisp266_decoder_receive(decoder, &picture, &error)) == CRISP266_DECODER_PICTURE) {
        printf("%zu bytes, %s\n", packet->size, same_samples(&picture->image, source) ? "identical" : "different");
        crisp266_picture_unref(picture);
    }
    if (status == CRISP266_DECODER_ERROR)
        fail(error->message);
}

int main(void)
{
    static uint8_t samples[WIDTH * HEIGHT];
    Crisp266Image image = {CRISP266_FORMAT_GRAY, WIDTH, HEIGHT, {samples}, {WIDTH}};
    Crisp266Encoder *encoder = crisp266_encoder_new(0, 1);
    Crisp266Decoder *decoder = crisp266_decoder_new(&(Crisp266DecoderSettings){.live = true});
    Crisp266StreamSettings stream;
    Crisp266FrameSettings frame;
    GError *error = NULL;

    crisp266_stream_settings_init(&stream, sizeof stream);
    crisp266_frame_settings_init(&frame, sizeof frame);
    stream.format = image.format;
    stream.width = image.width;
    stream.height = image.height;
    stream.rate_control = CRISP266_RATE_LOSSLESS;
    if (!crisp266_encoder_configure(encoder, &stream, &error))
        fail(error->message);

    for (int i = 0; i < FRAMES; i++) {
        draw(&image, i);
        if (!crisp266_encoder_send(encoder, &image, &frame, &error))
            fail(error->message);
        decode_and_compare(decoder, crisp266_encoder_receive(encoder, true), &image);
    }
    crisp266_decoder_free(decoder);
    crisp266_encoder_free(encoder);
    return EXIT_SUCCESS;
}
