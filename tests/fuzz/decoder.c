/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes any bytes as a stream, in the way that their first byte says. */
#include "crisp266/decoder.h"
#include "input.h"
#include "lenient.h"
#include "raw_image.h"
#include "target.h"

enum {
    DEFAULT_MAX_PIXELS = 30000,
    PIECE_BYTES = 61,
    THREADS = 3
};

typedef struct {
    Crisp266Decoder *decoder;
    unsigned flags;
} Run;

/* Small pictures keep the fuzzer fast. */
static int64_t max_pixels(void)
{
    const char *setting = g_getenv("CRISP266_FUZZ_PIXELS");

    return setting ? g_ascii_strtoll(setting, NULL, 10) : DEFAULT_MAX_PIXELS;
}

static void copy_and_tint(const Crisp266Picture *picture, Crisp266Format format)
{
    Crisp266Image copy = raw_image_new(format, picture->image.width, picture->image.height);

    g_assert_true(crisp266_picture_copy(picture, &copy));
    crisp266_picture_tint(picture, &copy);
    g_free(copy.planes[0]);
}

static void use_picture(const Run *run, const Crisp266Picture *picture)
{
    const Crisp266Image *image = &picture->image;

    g_assert_true(image->width > 0 && image->height > 0 && (int64_t)image->width * image->height <= max_pixels());
    if (!(run->flags & FUZZ_WITH_EXTRAS))
        return;

    bool packs = image->format == CRISP266_FORMAT_GBR && run->flags & FUZZ_LIVE;
    Crisp266Format format = packs ? CRISP266_FORMAT_BGRX : image->format;
    Crisp266Picture *converted = crisp266_decoder_convert(run->decoder, picture, format, NULL);

    g_assert_nonnull(converted);
    crisp266_picture_unref(converted);
    copy_and_tint(picture, format);
}

static void receive_all(const Run *run)
{
    for (;;) {
        g_autoptr(GError) error = NULL;
        Crisp266Picture *picture = NULL;
        Crisp266DecoderStatus status = crisp266_decoder_receive(run->decoder, &picture, &error);

        if (status == CRISP266_DECODER_AGAIN)
            return;
        if (status == CRISP266_DECODER_ERROR) {
            g_assert_true(error && error->domain == CRISP266_ERROR && error->message[0]);
        } else {
            use_picture(run, picture);
            crisp266_picture_unref(picture);
        }
    }
}

/* A piece's tag is the number of bytes from its start to the end of the part. */
static void send_part(const Run *run, const uint8_t *data, size_t size)
{
    Crisp266InputEnd end = run->flags & FUZZ_WITH_RECORD ? CRISP266_INPUT_NAL_UNITS : CRISP266_INPUT_BYTES;

    while (size > 0) {
        size_t piece = run->flags & FUZZ_IN_PIECES ? MIN(PIECE_BYTES, size) : size;

        crisp266_decoder_send(run->decoder, data, piece, end, size);
        g_assert_true(crisp266_decoder_holds_tag(run->decoder, size));
        receive_all(run);
        data += piece;
        size -= piece;
    }
}

/* Returns how many bytes the record takes. */
static size_t send_record(const Run *run, const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    size_t record_size = MIN(data[0], size - 1);
    bool taken = crisp266_decoder_set_record(run->decoder, data + 1, record_size, &error);

    g_assert_true(taken == (error == NULL));
    return 1 + record_size;
}

static void decode(const Run *run, const uint8_t *data, size_t size)
{
    size_t start = run->flags & FUZZ_WITH_RECORD ? send_record(run, data, size) : 0;

    if (run->flags & FUZZ_WITH_SEEK) {
        size_t half = (size - start) / 2;

        send_part(run, data + start, half);
        crisp266_decoder_flush(run->decoder);
        crisp266_decoder_set_hurry(run->decoder, true);
        start += half;
    }
    send_part(run, data + start, size - start);
    crisp266_decoder_drain(run->decoder);
    receive_all(run);
    g_assert_false(crisp266_decoder_holds_tag(run->decoder, size - start));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;

    Run run = {.flags = data[0]};
    Crisp266DecoderSettings settings = {.threads = run.flags & FUZZ_THREADED ? THREADS : 1,
                                        .live = run.flags & FUZZ_LIVE,
                                        .max_pixels = max_pixels(),
                                        .verify_hash = run.flags & FUZZ_WITH_EXTRAS};

    fuzz_set_lenient(run.flags & FUZZ_LENIENT);
    /* The flags are all taken, so the size chooses between the vector tiers. */
    g_setenv("CRISP266_CPU", run.flags & FUZZ_PLAIN_C ? "c" : size % 2 ? "sse4" : "", true);
    run.decoder = crisp266_decoder_new(&settings);
    crisp266_decoder_set_keep_modes(run.decoder, run.flags & FUZZ_WITH_EXTRAS);
    decode(&run, data + 1, size - 1);
    crisp266_decoder_free(run.decoder);
    return 0;
}
