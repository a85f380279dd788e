/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes any bytes as a stream. An input is a plain stream file, so its size picks the decoder's settings. */
#include "crisp266/decoder.h"
#include "raw_image.h"
#include "target.h"

enum {
    DEFAULT_MAX_PIXELS = 30000,
    PIECE_BYTES = 61
};

enum {
    PLAIN_C = 1 << 0,
    LIVE = 1 << 1,
    IN_PIECES = 1 << 2,
    WITH_EXTRAS = 1 << 3, /* hash checks, tinting and conversion to BGRx */
};

/* Small pictures keep the fuzzer fast. */
static int64_t max_pixels(void)
{
    const char *setting = g_getenv("CRISP266_FUZZ_PIXELS");

    return setting ? g_ascii_strtoll(setting, NULL, 10) : DEFAULT_MAX_PIXELS;
}

static void use_picture(Crisp266Decoder *decoder, const Crisp266Picture *picture, bool with_extras)
{
    const Crisp266Image *image = &picture->image;

    g_assert_true(image->width > 0 && image->height > 0 && (int64_t)image->width * image->height <= max_pixels());

    Crisp266Image copy = raw_image_new(image->format, image->width, image->height);
    g_assert_true(crisp266_picture_copy(picture, &copy));
    crisp266_picture_tint(picture, &copy);
    g_free(copy.planes[0]);
    if (with_extras && image->format == CRISP266_FORMAT_GBR) {
        Crisp266Picture *converted = crisp266_decoder_convert(decoder, picture, CRISP266_FORMAT_BGRX, NULL);

        g_assert_nonnull(converted);
        crisp266_picture_unref(converted);
    }
}

static void receive_all(Crisp266Decoder *decoder, bool with_extras)
{
    for (;;) {
        g_autoptr(GError) error = NULL;
        Crisp266Picture *picture = NULL;
        Crisp266DecoderStatus status = crisp266_decoder_receive(decoder, &picture, &error);

        if (status == CRISP266_DECODER_AGAIN)
            return;
        if (status == CRISP266_DECODER_ERROR) {
            g_assert_true(error && error->domain == CRISP266_ERROR && error->message[0]);
        } else {
            use_picture(decoder, picture, with_extras);
            crisp266_picture_unref(picture);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    bool with_extras = size & WITH_EXTRAS;
    size_t piece = size & IN_PIECES ? PIECE_BYTES : size;
    Crisp266DecoderSettings settings = {
        .threads = 1, .live = size & LIVE, .max_pixels = max_pixels(), .verify_hash = with_extras};

    g_setenv("CRISP266_CPU", size & PLAIN_C ? "c" : "", true);

    Crisp266Decoder *decoder = crisp266_decoder_new(&settings);
    crisp266_decoder_set_keep_modes(decoder, with_extras);
    for (size_t sent = 0; sent < size; sent += piece) {
        crisp266_decoder_send(decoder, data + sent, MIN(piece, size - sent), CRISP266_INPUT_BYTES, sent);
        receive_all(decoder, with_extras);
    }
    crisp266_decoder_drain(decoder);
    receive_all(decoder, with_extras);
    crisp266_decoder_free(decoder);
    return 0;
}
