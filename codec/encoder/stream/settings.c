/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/settings.h"

#include "coding/ext/extended_sps.h"

#define MIN_CODED_SIDE 8
#define DEFAULT_REFRESH_PERIOD 60
/* A decoder that joins waits for a whole cycle, so a longer period rests after this many frames. */
#define MAX_REFRESH_FRAMES 255
/* Each pair of slices gets about this many CTUs. */
#define CTUS_PER_SLICE_PAIR 128
#define MAX_AUTOMATIC_SLICES 32
#define MIN_TILE_COLUMNS 8
/* Level 3.1 is the first to allow two tiles at any frame rate. */
#define LOWEST_LEVEL_FOR_TILES 51

typedef struct {
    C266ChromaFormat chroma;
    int bit_depth;
    bool rgb;
} Layout;

static const Layout layouts[] = {
    [CRISP266_FORMAT_BGRX] = {C266_CHROMA_444, 8, true},      [CRISP266_FORMAT_RGBX] = {C266_CHROMA_444, 8, true},
    [CRISP266_FORMAT_XRGB] = {C266_CHROMA_444, 8, true},      [CRISP266_FORMAT_XBGR] = {C266_CHROMA_444, 8, true},
    [CRISP266_FORMAT_RGB] = {C266_CHROMA_444, 8, true},       [CRISP266_FORMAT_BGR] = {C266_CHROMA_444, 8, true},
    [CRISP266_FORMAT_YUY2] = {C266_CHROMA_422, 8, false},     [CRISP266_FORMAT_NV12] = {C266_CHROMA_420, 8, false},
    [CRISP266_FORMAT_GBR] = {C266_CHROMA_444, 8, true},       [CRISP266_FORMAT_Y444] = {C266_CHROMA_444, 8, false},
    [CRISP266_FORMAT_Y422] = {C266_CHROMA_422, 8, false},     [CRISP266_FORMAT_Y420] = {C266_CHROMA_420, 8, false},
    [CRISP266_FORMAT_GRAY] = {C266_CHROMA_400, 8, false},     [CRISP266_FORMAT_GBR_10] = {C266_CHROMA_444, 10, true},
    [CRISP266_FORMAT_Y444_10] = {C266_CHROMA_444, 10, false}, [CRISP266_FORMAT_Y422_10] = {C266_CHROMA_422, 10, false},
    [CRISP266_FORMAT_Y420_10] = {C266_CHROMA_420, 10, false}, [CRISP266_FORMAT_GRAY_10] = {C266_CHROMA_400, 10, false},
    [CRISP266_FORMAT_RGB30_LE] = {C266_CHROMA_444, 10, true}, [CRISP266_FORMAT_RGB30_BE] = {C266_CHROMA_444, 10, true},
    [CRISP266_FORMAT_RGB16] = {C266_CHROMA_444, 8, true},     [CRISP266_FORMAT_RGB15] = {C266_CHROMA_444, 8, true},
};

/* Code points of H.273. */
enum {
    MATRIX_IDENTITY = 0,
    MATRIX_BT709 = 1,
    COLOUR_UNSPECIFIED = 2,
    CHROMA_CENTRED = 1,
};

static void copy_defaults(void *settings, size_t size, const void *defaults, size_t known_size)
{
    memset(settings, 0, size);
    memcpy(settings, defaults, MIN(size, known_size));
}

void crisp266_stream_settings_init(Crisp266StreamSettings *settings, size_t size)
{
    Crisp266StreamSettings defaults = {
        .size = size,
        .colour = {COLOUR_UNSPECIFIED, COLOUR_UNSPECIFIED, COLOUR_UNSPECIFIED, .chroma_location = -1},
        .rate_num = 30,
        .rate_den = 1,
        .max_rate_den = 1,
        .rate_control = CRISP266_RATE_VBR,
    };

    copy_defaults(settings, size, &defaults, sizeof defaults);
}

void crisp266_frame_settings_init(Crisp266FrameSettings *settings, size_t size)
{
    Crisp266FrameSettings defaults = {
        .size = size,
        .timestamp = CRISP266_NO_TIMESTAMP,
        .qp = 27,
        .bitrate = 8000,
        .buffer_ms = 500,
        .preset = CRISP266_PRESET_FAST,
        .palette_max_size = C266_MAX_PALETTE_SIZE,
        .ibc = true,
        .qp_max = CRISP266_MAX_QP,
    };

    copy_defaults(settings, size, &defaults, sizeof defaults);
}

static bool check_range(int value, int low, int high, const char *name, GError **error)
{
    return (value >= low && value <= high) ||
           c266_fail(error, CRISP266_ERROR_SETTINGS, "%s is %d, but must be from %d to %d", name, value, low, high);
}

static bool check_size(size_t size, GError **error)
{
    return size > sizeof size || c266_fail(error, CRISP266_ERROR_SETTINGS, "the settings were not initialised");
}

bool c266_frame_settings_read(Crisp266FrameSettings *copy, const Crisp266FrameSettings *settings, GError **error)
{
    crisp266_frame_settings_init(copy, sizeof *copy);
    memcpy(copy, settings, MIN(settings->size, sizeof *copy));
    return check_size(settings->size, error) && check_range(copy->qp, 0, CRISP266_MAX_QP, "qp", error) &&
           check_range(copy->bitrate, 1, INT_MAX, "bitrate", error) &&
           check_range(copy->buffer_ms, 1, INT_MAX, "buffer_ms", error) &&
           check_range(copy->max_frame_size, 0, INT_MAX, "max_frame_size", error) &&
           check_range((int)copy->preset, 0, CRISP266_PRESET_SLOW, "preset", error) &&
           check_range((int)copy->palette_mode, 0, CRISP266_PALETTE_FORCE, "palette_mode", error) &&
           check_range(copy->palette_max_size, 1, C266_MAX_PALETTE_SIZE, "palette_max_size", error) &&
           check_range((int)copy->refine, 0, CRISP266_REFINE_EXACT, "refine", error) &&
           check_range(copy->qp_min, 0, CRISP266_MAX_QP, "qp_min", error) &&
           check_range(copy->qp_max, 0, CRISP266_MAX_QP, "qp_max", error) &&
           check_range(copy->region_count, 0, copy->regions ? INT_MAX : 0, "region_count", error);
}

static bool check_stream_settings(const Crisp266StreamSettings *settings, GError **error)
{
    return check_range((int)settings->format, 0, G_N_ELEMENTS(layouts) - 1, "format", error) &&
           check_range(settings->width, 1, INT_MAX, "width", error) &&
           check_range(settings->height, 1, INT_MAX, "height", error) &&
           check_range(settings->colour.chroma_location, -1, 5, "chroma_location", error) &&
           check_range(settings->rate_num, 0, INT_MAX, "rate_num", error) &&
           check_range(settings->rate_den, 1, INT_MAX, "rate_den", error) &&
           check_range(settings->max_rate_num, 0, INT_MAX, "max_rate_num", error) &&
           check_range(settings->max_rate_den, 1, INT_MAX, "max_rate_den", error) &&
           check_range((int)settings->profile, 0, CRISP266_PROFILE_MAIN_10, "profile", error) &&
           check_range((int)settings->tier, 0, CRISP266_TIER_HIGH, "tier", error) &&
           check_range(settings->max_bitrate, 0, INT_MAX, "max_bitrate", error) &&
           check_range((int)settings->rate_control, 0, CRISP266_RATE_LOSSLESS, "rate_control", error) &&
           check_range(settings->slices, 0, INT_MAX, "slices", error) &&
           check_range(settings->key_interval, 0, INT_MAX, "key_interval", error) &&
           check_range(settings->key_interval_ms, 0, INT_MAX, "key_interval_ms", error) &&
           check_range((int)settings->extensions, 0, C266_ALL_EXTENSIONS, "extensions", error);
}

static int round_up(int value, int step)
{
    return (value + step - 1) / step * step;
}

static bool check_limits(int width, int height, GError **error)
{
    if (width <= CRISP266_MAX_SIDE && height <= CRISP266_MAX_SIDE &&
        round_up(width, MIN_CODED_SIDE) * round_up(height, MIN_CODED_SIDE) <= CRISP266_MAX_PIXELS)
        return true;
    return c266_fail(error, CRISP266_ERROR_LIMIT, "%dx%d is past the limit of %d a side and %d pixels", width, height,
                     CRISP266_MAX_SIDE, CRISP266_MAX_PIXELS);
}

static Crisp266Format planar_format(Layout layout)
{
    Crisp266Format format = CRISP266_FORMAT_GBR;

    while (layouts[format].chroma != layout.chroma || layouts[format].bit_depth != layout.bit_depth ||
           layouts[format].rgb != layout.rgb)
        format++;
    return format;
}

static bool choose_format(C266Config *config, GError **error)
{
    const Crisp266StreamSettings *settings = &config->settings;
    Layout layout = layouts[settings->format];

    if (settings->profile == CRISP266_PROFILE_MAIN_10 && layout.chroma > C266_CHROMA_420) {
        if (!layout.rgb)
            return c266_fail(error, CRISP266_ERROR_SETTINGS, "profile main-10 cannot hold %s YCbCr",
                             layout.chroma == C266_CHROMA_444 ? "4:4:4" : "4:2:2");
        if (config->lossless)
            return c266_fail(error, CRISP266_ERROR_SETTINGS, "profile main-10 cannot hold RGB without loss");
        layout = (Layout){C266_CHROMA_420, layout.bit_depth, false};
    } else if (settings->rgb_as_ycbcr && !config->lossless) {
        layout.rgb = false;
    }
    bool halved_x = layout.chroma == C266_CHROMA_420 || layout.chroma == C266_CHROMA_422;

    config->rgb = layout.rgb;
    config->converts_rgb = layouts[settings->format].rgb && !layout.rgb;
    config->info.format = planar_format(layout);
    config->info.width = round_up(settings->width, halved_x ? 2 : 1);
    config->info.height = round_up(settings->height, layout.chroma == C266_CHROMA_420 ? 2 : 1);
    config->format =
        (C266PictureFormat){round_up(settings->width, MIN_CODED_SIDE), round_up(settings->height, MIN_CODED_SIDE),
                            layout.chroma, layout.bit_depth, C266_ENCODER_LOG2_CTU};
    /* FFmpeg decodes a single column of CTUs wrongly: it does not wait for the CTU above. */
    if (config->format.height > C266_ENCODER_CTU)
        config->format.width = MAX(config->format.width, C266_ENCODER_CTU + MIN_CODED_SIDE);
    config->info.coded_width = config->format.width;
    config->info.coded_height = config->format.height;
    config->ctu_columns = c266_ceil_shift(config->format.width, C266_ENCODER_LOG2_CTU);
    config->ctu_rows = c266_ceil_shift(config->format.height, C266_ENCODER_LOG2_CTU);
    return true;
}

static Crisp266Colour coded_colour(const C266Config *config)
{
    Crisp266Colour colour = config->settings.colour;

    if (config->converts_rgb) {
        colour.matrix = MATRIX_BT709;
        colour.full_range = false;
        colour.chroma_location = CHROMA_CENTRED;
    } else if (config->rgb) {
        colour.matrix = MATRIX_IDENTITY;
    } else if (colour.matrix == MATRIX_IDENTITY) {
        colour.matrix = COLOUR_UNSPECIFIED;
    }
    if (config->format.chroma != C266_CHROMA_420)
        colour.chroma_location = -1;
    return colour;
}

static unsigned usable_tools(const C266Config *config)
{
    unsigned tools = ~config->settings.disabled_tools;

    if (config->settings.profile == CRISP266_PROFILE_MAIN_10)
        tools &= ~CRISP266_TOOL_PALETTE;
    if (!config->rgb)
        tools &= ~CRISP266_TOOL_ACT;
    if (config->format.chroma == C266_CHROMA_400)
        tools &= ~(CRISP266_TOOL_JOINT_CHROMA | CRISP266_TOOL_CCLM);
    if (config->lossless) {
        tools |= CRISP266_TOOL_TRANSFORM_SKIP;
        tools &= ~(CRISP266_TOOL_JOINT_CHROMA | CRISP266_TOOL_ISP | CRISP266_TOOL_RATE_AWARE_QUANTISATION |
                   CRISP266_TOOL_BLOCK_QP | CRISP266_TOOL_DEBLOCKING);
    }
    if (config->lossless || !(tools & CRISP266_TOOL_SUBSAMPLE_MOTION))
        tools &= ~CRISP266_TOOL_AFFINE;
    if (!(tools & CRISP266_TOOL_TRANSFORM_SKIP))
        tools &= ~CRISP266_TOOL_BDPCM;
    /* A decoder that joins at a refresh has nothing older than the picture before. */
    if (config->refresh_period > 0)
        tools &= ~(CRISP266_TOOL_SEVERAL_REFERENCES | CRISP266_TOOL_LONG_TERM_REFERENCES);
    return tools;
}

static int slice_count(const C266Config *config)
{
    int pairs = (config->ctu_columns * config->ctu_rows + CTUS_PER_SLICE_PAIR / 2) / CTUS_PER_SLICE_PAIR;
    int count = config->settings.slices > 0 ? config->settings.slices : MIN(2 * pairs, MAX_AUTOMATIC_SLICES);

    return c266_clip(count, 1, config->ctu_rows);
}

/* A scroll brings new content along one edge of a window. Bands alone would leave all of it to one thread. */
static int slice_columns(const C266Config *config)
{
    return config->info.slices % 2 == 0 && config->ctu_columns >= 2 * MIN_TILE_COLUMNS &&
                   config->info.level >= LOWEST_LEVEL_FOR_TILES
               ? 2
               : 1;
}

bool c266_config_init(C266Config *config, const Crisp266StreamSettings *settings, GError **error)
{
    *config = (C266Config){0};
    crisp266_stream_settings_init(&config->settings, sizeof config->settings);
    memcpy(&config->settings, settings, MIN(settings->size, sizeof config->settings));
    if (!check_size(settings->size, error))
        return false;
    settings = &config->settings;
    config->lossless = settings->rate_control == CRISP266_RATE_LOSSLESS;
    if (!check_stream_settings(settings, error) || !check_limits(settings->width, settings->height, error) ||
        !choose_format(config, error))
        return false;
    if (settings->intra_refresh && settings->key_interval != 1) {
        config->refresh_period = settings->key_interval > 0 ? settings->key_interval : DEFAULT_REFRESH_PERIOD;
        config->refresh_frames = MIN(config->refresh_period, MAX_REFRESH_FRAMES);
    }
    config->tools = usable_tools(config);
    config->info.profile = settings->profile;
    config->info.colour = coded_colour(config);
    config->info.slices = slice_count(config);
    if (!c266_choose_level(config, error))
        return false;
    config->slice_columns = slice_columns(config);
    return true;
}
