/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* crisp266-encode: codes a raw video file through the library, and reports size, quality, time and tools. */
#include <errno.h>
#include <stdio.h>
#include <time.h>

#include "crisp266/encoder.h"
#include "raw_image.h"

#define RING (CRISP266_MAX_FRAME_THREADS + 1)

typedef struct {
    char *output, *reconstruction, *format, *size, *mode, *preset, *palette, *off, *extensions;
    int first, count, threads, frame_threads;
    gboolean main_10, refresh, hash, verbose, skip_psnr;
    Crisp266StreamSettings stream;
    Crisp266FrameSettings frame;
} Options;

typedef struct {
    const Options *options;
    Crisp266Encoder *encoder;
    FILE *input, *output, *reconstruction;
    Crisp266Image images[RING];
    int ring, sent, received;
    uint64_t errors[3];
    double cpu_time, wall_time;
} Session;

static const char *const tool_names[] = {
    "palette",
    "ibc",
    "bdpcm",
    "transform-skip",
    "act",
    "joint-chroma",
    "cclm",
    "isp",
    "subsample-motion",
    "glyph-matches",
    "rate-aware-quantisation",
    "block-qp",
    "deblocking",
    "weighted-prediction",
    "b-slices",
    "several-references",
    "long-term-references",
    "affine",
    NULL,
};

static const char *const extension_names[] = {
    "palette-runs",   "chroma-lines",       "far-mpm", "two-sided-intra", "shared-weights",
    "weighted-merge", "palette-one-switch", NULL,
};

static G_GNUC_NORETURN void fail(const char *what, const char *detail)
{
    g_printerr("crisp266-encode: %s: %s\n", what, detail);
    exit(EXIT_FAILURE);
}

static int choose(const char *name, const char *const *names, int fallback)
{
    for (int i = 0; name && names[i]; i++) {
        if (g_str_equal(name, names[i]))
            return i;
    }
    if (name)
        fail(name, g_strconcat("must be one of ", g_strjoinv(", ", (char **)names), NULL));
    return fallback;
}

static unsigned choose_flags(const char *list, const char *const *names)
{
    g_auto(GStrv) chosen = g_strsplit_set(list ? list : "", ",+", 0);
    unsigned flags = 0;

    for (char **name = chosen; *name; name++)
        flags |= 1U << choose(*name, names, 0);
    return flags;
}

static void read_arguments(Options *options, int *argc, char ***argv)
{
    Crisp266StreamSettings *stream = &options->stream;
    Crisp266FrameSettings *frame = &options->frame;
    const GOptionEntry entries[] = {
        {"output", 'o', 0, G_OPTION_ARG_FILENAME, &options->output, "Write the stream", "FILE"},
        {"recon", 'r', 0, G_OPTION_ARG_FILENAME, &options->reconstruction, "Write the reconstruction", "FILE"},
        {"format", 'f', 0, G_OPTION_ARG_STRING, &options->format, "FFmpeg's name (the file's extension)", "NAME"},
        {"size", 's', 0, G_OPTION_ARG_STRING, &options->size, "Of the input (1920x1080)", "WxH"},
        {"first", 0, 0, G_OPTION_ARG_INT, &options->first, "Frames to pass over", "N"},
        {"frames", 'n', 0, G_OPTION_ARG_INT, &options->count, "Frames to code (all)", "N"},
        {"qp", 'q', 0, G_OPTION_ARG_INT, &frame->qp, "Quantiser (27)", "N"},
        {"preset", 'p', 0, G_OPTION_ARG_STRING, &options->preset, "ultrafast, fast or slow (fast)", "NAME"},
        {"mode", 'm', 0, G_OPTION_ARG_STRING, &options->mode, "cqp, vbr, cbr or lossless (cqp)", "NAME"},
        {"bitrate", 'b', 0, G_OPTION_ARG_INT, &frame->bitrate, "In kbit/s, at 30 frames/s (8000)", "N"},
        {"buffer", 0, 0, G_OPTION_ARG_INT, &frame->buffer_ms, "In milliseconds (500)", "N"},
        {"max-frame-size", 0, 0, G_OPTION_ARG_INT, &frame->max_frame_size, "In bytes", "N"},
        {"threads", 't', 0, G_OPTION_ARG_INT, &options->threads, "0 for one on each CPU (1)", "N"},
        {"frame-threads", 0, 0, G_OPTION_ARG_INT, &options->frame_threads, "Frames in the works (1)", "N"},
        {"slices", 0, 0, G_OPTION_ARG_INT, &stream->slices, "0 follows the picture size", "N"},
        {"key-interval", 0, 0, G_OPTION_ARG_INT, &stream->key_interval, "In frames", "N"},
        {"intra-refresh", 0, 0, G_OPTION_ARG_NONE, &options->refresh, "Refresh gradually", NULL},
        {"main-10", 0, 0, G_OPTION_ARG_NONE, &options->main_10, "Use the Main 10 profile", NULL},
        {"level", 0, 0, G_OPTION_ARG_INT, &stream->level, "general_level_idc", "N"},
        {"palette", 0, 0, G_OPTION_ARG_STRING, &options->palette, "auto, off or force (auto)", "NAME"},
        {"palette-max-size", 0, 0, G_OPTION_ARG_INT, &frame->palette_max_size, "1 to 31 (31)", "N"},
        {"off", 0, 0, G_OPTION_ARG_STRING, &options->off, "Tools to switch off", "NAME,..."},
        {"extensions", 'x', 0, G_OPTION_ARG_STRING, &options->extensions, "Tools beyond the standard", "NAME,..."},
        {"hash", 0, 0, G_OPTION_ARG_NONE, &options->hash, "Send picture hashes", NULL},
        {"no-psnr", 0, 0, G_OPTION_ARG_NONE, &options->skip_psnr, "Measure no quality, for exact times", NULL},
        {"verbose", 'v', 0, G_OPTION_ARG_NONE, &options->verbose, "Print a line for each frame", NULL},
        {0},
    };
    g_autoptr(GOptionContext) context = g_option_context_new("RAW-FILE");
    GError *error = NULL;

    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, argc, argv, &error) || *argc != 2)
        fail("see --help", error ? error->message : "one raw file is needed");
}

static void interpret(Options *options, const char *path)
{
    Crisp266StreamSettings *stream = &options->stream;
    const char *formats[RAW_FORMAT_COUNT + 1] = {0}, *extension = strrchr(path, '.');
    char *rest;

    for (int i = 0; i < RAW_FORMAT_COUNT; i++)
        formats[i] = raw_format(i)->name;
    stream->format = choose(options->format ? options->format : extension ? extension + 1 : "", formats, 0);
    stream->width = (int)strtol(options->size ? options->size : "1920x1080", &rest, 10);
    stream->height = *rest ? (int)strtol(rest + 1, NULL, 10) : 0;
    stream->colour.full_range = raw_is_rgb(stream->format);
    stream->rate_control = choose(options->mode, (const char *[]){"cqp", "vbr", "cbr", "lossless", NULL}, 0);
    stream->max_bitrate = options->frame.bitrate;
    stream->profile = options->main_10 ? CRISP266_PROFILE_MAIN_10 : CRISP266_PROFILE_MAIN_10_444;
    stream->intra_refresh = options->refresh;
    stream->picture_hash = options->hash;
    stream->keep_reconstruction = options->reconstruction || !options->skip_psnr;
    stream->disabled_tools = choose_flags(options->off, tool_names);
    stream->extensions = choose_flags(options->extensions, extension_names);
    options->frame.preset = choose(options->preset, (const char *[]){"ultrafast", "fast", "slow", NULL}, 1);
    options->frame.palette_mode = choose(options->palette, (const char *[]){"auto", "off", "force", NULL}, 0);
    /* Converted pictures cannot be compared with their input. */
    options->skip_psnr |= options->main_10 && raw_is_rgb(stream->format);
}

static FILE *open_file(const char *path, const char *mode)
{
    FILE *file = path ? fopen(path, mode) : NULL;

    if (path && !file)
        fail(path, g_strerror(errno));
    return file;
}

static void write_bytes(FILE *file, const uint8_t *bytes, size_t size)
{
    if (file && (fwrite(bytes, 1, size, file) != size || fflush(file) != 0))
        fail("cannot write", g_strerror(errno));
}

static void print_areas(const Crisp266Stats *stats, int count)
{
    uint64_t total = 0;

    for (int i = CRISP266_AREA_SKIP; i <= CRISP266_AREA_IBC; i++)
        total += stats->area[i];
    for (int i = 0; i < count; i++) {
        if (stats->area[i] > 0)
            g_print(" %s %.2f%%", crisp266_area_name(i), 100.0 * (double)stats->area[i] / (double)total);
    }
    g_print("\n");
}

static void take_packet(Session *session, const Crisp266Packet *packet)
{
    const Crisp266Image *source = &session->images[session->received % session->ring];
    uint64_t errors[3] = {0};

    write_bytes(session->output, packet->data, packet->size);
    if (session->reconstruction) {
        g_autoptr(GByteArray) bytes = g_byte_array_new();

        raw_append(bytes, packet->reconstruction);
        write_bytes(session->reconstruction, bytes->data, bytes->len);
    }
    for (int i = 0; i < raw_components(source->format) && !session->options->skip_psnr; i++)
        session->errors[i] += errors[i] = raw_squared_error(source, packet->reconstruction, i);
    if (session->options->verbose) {
        g_print("%4d %c qp %2d %7zu B %6.2f dB %7.2f ms ", session->received, "IRPB"[packet->type], packet -> qp,
                packet -> size, raw_psnr(source, 0, (double)errors[0]), (double)packet -> stats.encode_time / 1e6);
        print_areas(&packet->stats, CRISP266_AREA_IBC + 1);
    }
    session->received++;
}

static double seconds(clockid_t clock)
{
    struct timespec time;

    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Only the time inside the library counts. */
static void exchange(Session *session, const Crisp266Image *image)
{
    Crisp266FrameSettings frame = session->options->frame;
    const Crisp266Packet *packet = NULL;
    GError *error = NULL;

    session->cpu_time -= seconds(CLOCK_PROCESS_CPUTIME_ID);
    session->wall_time -= seconds(CLOCK_MONOTONIC);
    frame.timestamp = (int64_t)session->sent * 1000000000 / 30;
    if (image && !crisp266_encoder_send(session->encoder, image, &frame, &error))
        fail("cannot encode", error->message);
    session->sent += image != NULL;
    if (!image || session->sent - session->received == session->ring)
        packet = crisp266_encoder_receive(session->encoder, true);
    session->cpu_time += seconds(CLOCK_PROCESS_CPUTIME_ID);
    session->wall_time += seconds(CLOCK_MONOTONIC);
    if (packet)
        take_packet(session, packet);
}

static void code_file(Session *session)
{
    size_t size = raw_size(&session->images[0]);

    if (session->options->first > 0 && fseeko(session->input, (off_t)size * session->options->first, SEEK_SET) != 0)
        fail("cannot seek", g_strerror(errno));
    while (session->sent < session->options->count) {
        const Crisp266Image *image = &session->images[session->sent % session->ring];

        if (fread(image->planes[0], size, 1, session->input) != 1)
            break;
        exchange(session, image);
    }
    while (session->received < session->sent)
        exchange(session, NULL);
    if (session->sent == 0)
        fail("nothing to encode", "the input has no whole frame");
}

static void report(const Session *session)
{
    const Crisp266Image *image = &session->images[0];
    double psnr[3], frames = session->sent;
    Crisp266Stats stats;

    crisp266_encoder_get_stats(session->encoder, &stats);
    for (int i = 0; i < 3; i++)
        psnr[i] = raw_psnr(image, i, (double)session->errors[MIN(i, raw_components(image->format) - 1)] / frames);
    g_print("frames %d bytes %" G_GUINT64_FORMAT, session->sent, stats.bytes);
    if (!session->options->skip_psnr)
        g_print(" psnr %.3f (%.2f %.2f %.2f)",
                raw_is_rgb(image->format) ? (psnr[0] + psnr[1] + psnr[2]) / 3 : (6 * psnr[0] + psnr[1] + psnr[2]) / 8,
                psnr[0], psnr[1], psnr[2]);
    g_print(" cpu %.2f wall %.2f ms/frame\narea:", 1000 * session->cpu_time / frames,
            1000 * session->wall_time / frames);
    print_areas(&stats, CRISP266_AREA_COUNT);
}

static void run(const Options *options, const char *path)
{
    const Crisp266StreamSettings *stream = &options->stream;
    Session session = {
        .options = options,
        .encoder = crisp266_encoder_new(options->threads, options->frame_threads),
        .input = open_file(path, "rb"),
        .output = open_file(options->output, "wb"),
        .reconstruction = open_file(options->reconstruction, "wb"),
        .ring = options->frame_threads > 1 ? MIN(options->frame_threads + 1, RING) : 1,
    };
    FILE *files[] = {session.input, session.output, session.reconstruction};
    GError *error = NULL;

    if (!crisp266_encoder_configure(session.encoder, stream, &error))
        fail("cannot configure", error->message);
    for (int i = 0; i < session.ring; i++)
        session.images[i] = raw_image_new(stream->format, stream->width, stream->height);
    code_file(&session);
    report(&session);
    crisp266_encoder_free(session.encoder);
    for (int i = 0; i < session.ring; i++)
        g_free(session.images[i].planes[0]);
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        if (files[i])
            (void)fclose(files[i]);
    }
}

int main(int argc, char **argv)
{
    static Options options = {.count = INT_MAX, .threads = 1, .frame_threads = 1};

    crisp266_stream_settings_init(&options.stream, sizeof options.stream);
    crisp266_frame_settings_init(&options.frame, sizeof options.frame);
    read_arguments(&options, &argc, &argv);
    interpret(&options, argv[1]);
    run(&options, argv[1]);
    return EXIT_SUCCESS;
}
