/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes a byte stream and prints the MD5 of all its output pictures: cropped, planar, each at its own size,
 * one byte a sample at 8 bits and two (little endian) above. */
#include <errno.h>
#include <stdio.h>

#include "crisp266/decoder.h"

#define PIECE_BYTES (64 << 10)

typedef struct {
    int threads, max_pictures;
    gboolean live, verify, stop, list, no_md5;
    char *output_path;
} Options;

typedef struct {
    const Options *options;
    Crisp266Decoder *decoder;
    GChecksum *md5;
    FILE *output;
    int pictures, verified, faults;
} Run;

static void take_row(const Run *run, const uint8_t *row, int width, bool wide)
{
    uint16_t swapped[CRISP266_MAX_SIDE];

    if (wide && G_BYTE_ORDER == G_BIG_ENDIAN) {
        for (int x = 0; x < width; x++)
            swapped[x] = GUINT16_TO_LE(((const uint16_t *)row)[x]);
        row = (const uint8_t *)swapped;
    }
    if (!run->options->no_md5)
        g_checksum_update(run->md5, row, width << wide);
    if (run->output)
        fwrite(row, 1, (size_t)width << wide, run->output);
}

static void take_samples(const Run *run, const Crisp266Picture *picture)
{
    const Crisp266Image *image = &picture->image;
    bool half_height = image->format == CRISP266_FORMAT_Y420 || image->format == CRISP266_FORMAT_Y420_10;
    bool half_width = half_height || image->format == CRISP266_FORMAT_Y422 || image->format == CRISP266_FORMAT_Y422_10;

    for (int plane = 0; plane < 3 && image->planes[plane]; plane++) {
        for (int y = 0; y < image->height >> (plane > 0 && half_height); y++)
            take_row(run, image->planes[plane] + y * image->strides[plane], image->width >> (plane > 0 && half_width),
                     picture->bit_depth > 8);
    }
}

static void take_picture(Run *run, const Crisp266Picture *picture)
{
    if (picture->damage || run->options->list)
        g_printerr("picture %d (POC %d, %dx%d): %s\n", run->pictures, picture->order_count, picture->image.width,
                   picture->image.height,
                   picture->damage          ? picture->damage
                   : picture->hash_verified ? "hash verified"
                                            : "decoded");
    if (!run->options->no_md5 || run->output)
        take_samples(run, picture);
    run->pictures++;
    run->verified += picture->hash_verified;
    run->faults += picture->damage != NULL;
}

/* False when the run is to stop. */
static bool receive_all(Run *run)
{
    while (run->pictures < run->options->max_pictures && !(run->options->stop && run->faults > 0)) {
        g_autoptr(GError) error = NULL;
        Crisp266Picture *picture;

        switch (crisp266_decoder_receive(run->decoder, &picture, &error)) {
        case CRISP266_DECODER_AGAIN:
            return true;
        case CRISP266_DECODER_PICTURE:
            take_picture(run, picture);
            crisp266_picture_unref(picture);
            break;
        case CRISP266_DECODER_ERROR:
            g_printerr("after %d pictures: %s\n", run->pictures, error->message);
            run->faults++;
            if (error->code != CRISP266_ERROR_DAMAGED)
                return false;
            break;
        }
    }
    return false;
}

static void decode(Run *run, FILE *input)
{
    const Options *options = run->options;
    g_autofree uint8_t *piece = g_malloc(PIECE_BYTES);
    size_t size;

    run->decoder = crisp266_decoder_new(
        &(Crisp266DecoderSettings){.threads = options->threads, .live = options->live, .verify_hash = options->verify});
    do {
        size = fread(piece, 1, PIECE_BYTES, input);
        crisp266_decoder_send(run->decoder, piece, size, CRISP266_INPUT_BYTES, 0);
        if (size < PIECE_BYTES)
            crisp266_decoder_drain(run->decoder);
    } while (receive_all(run) && size == PIECE_BYTES);
    crisp266_decoder_free(run->decoder);
}

static FILE *open_file(const char *path, const char *mode)
{
    FILE *file = fopen(path, mode);

    if (!file)
        g_printerr("cannot open %s: %s\n", path, g_strerror(errno));
    return file;
}

static bool process(const char *path, FILE *input, FILE *output, const Options *options)
{
    g_autoptr(GChecksum) md5 = g_checksum_new(G_CHECKSUM_MD5);
    Run run = {.options = options, .md5 = md5, .output = output};
    gint64 start = g_get_monotonic_time();

    decode(&run, input);
    g_print("%s  %s  %d pictures, %d verified, %.3f s\n", options->no_md5 ? "-" : g_checksum_get_string(md5), path,
            run.pictures, run.verified, (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC);
    if (run.pictures == 0 && run.faults == 0)
        g_printerr("%s holds no picture\n", path);
    return run.faults == 0 && run.pictures > 0 && !ferror(input);
}

static bool parse_options(Options *options, int *argc, char ***argv)
{
    const GOptionEntry entries[] = {
        {"threads", 't', 0, G_OPTION_ARG_INT, &options->threads, "Use N threads (default: one for each CPU)", "N"},
        {"live", 0, 0, G_OPTION_ARG_NONE, &options->live, "Add no delay: no frame threads unless the stream reorders",
         NULL},
        {"verify", 'v', 0, G_OPTION_ARG_NONE, &options->verify, "Check picture hashes", NULL},
        {"stop", 's', 0, G_OPTION_ARG_NONE, &options->stop, "Stop at the first error or damaged picture", NULL},
        {"frames", 'n', 0, G_OPTION_ARG_INT, &options->max_pictures, "Stop after N pictures", "N"},
        {"list", 'l', 0, G_OPTION_ARG_NONE, &options->list, "List every picture, not only the damaged ones", NULL},
        {"no-md5", 0, 0, G_OPTION_ARG_NONE, &options->no_md5, "Only decode, for timing", NULL},
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &options->output_path, "Also write the samples to FILE", "FILE"},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new("STREAM");
    g_autoptr(GError) error = NULL;

    g_option_context_set_summary(context, "Prints the MD5 of the pictures of an H.266 byte stream.");
    g_option_context_add_main_entries(context, entries, NULL);
    if (g_option_context_parse(context, argc, argv, &error) && *argc == 2)
        return true;
    g_printerr("%s\n", error ? error->message : "name one stream; see --help");
    return false;
}

int main(int argc, char **argv)
{
    Options options = {.max_pictures = G_MAXINT};
    FILE *input = parse_options(&options, &argc, &argv) ? open_file(argv[1], "rb") : NULL;
    FILE *output = input && options.output_path ? open_file(options.output_path, "wb") : NULL;
    bool succeeded = input && (output || !options.output_path) && process(argv[1], input, output, &options);

    if (input)
        fclose(input);
    if (output && (ferror(output) | fclose(output))) {
        g_printerr("cannot write %s\n", options.output_path);
        succeeded = false;
    }
    g_free(options.output_path);
    return !succeeded;
}
