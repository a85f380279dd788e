/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chooses or checks a stream's tier and level. */
#include "encoder/stream/level_tables.h"
#include "encoder/stream/settings.h"

/* Every decoder handles level 4.1, and it leaves small pictures room for a bitrate that is raised later. */
#define LOWEST_AUTOMATIC_LEVEL 67
/* Nothing bounds a constant quantiser's bitrate. This covers camera pictures at fine quantisers. */
#define CQP_BITS_PER_PIXEL 1.5
#define ASSUMED_FRAME_RATE 30

/* The highest that the caller has named, or 0. */
static double known_frame_rate(const C266Config *config)
{
    const Crisp266StreamSettings *settings = &config->settings;

    return settings->rate_num > 0 ? (double)settings->rate_num / settings->rate_den
                                  : (double)settings->max_rate_num / settings->max_rate_den;
}

static double pixels(const C266Config *config)
{
    return (double)config->format.width * config->format.height;
}

static double needed_bitrate(const C266Config *config)
{
    static const double samples_per_pixel[] = {1, 1.5, 2, 3};
    double frame_rate = known_frame_rate(config);
    double pixel_rate = pixels(config) * (frame_rate > 0 ? frame_rate : ASSUMED_FRAME_RATE);

    if (config->lossless)
        return pixel_rate * samples_per_pixel[config->format.chroma] * config->format.bit_depth;
    if (config->settings.rate_control == CRISP266_RATE_CQP)
        return pixel_rate * CQP_BITS_PER_PIXEL;
    return config->settings.max_bitrate * 1000.0;
}

static C266LevelLimits limits_of(const C266Level *level, bool high, const C266Config *config)
{
    bool main_10 = config->settings.profile == CRISP266_PROFILE_MAIN_10;
    double cpb_vcl_factor = main_10 ? 1000 : 2500, format_capability_factor = main_10 ? 1.875 : 3.75;
    double min_compression = MAX(1, level->min_compression[high] * (main_10 ? 1 : 0.75));
    double frame_samples = MAX(pixels(config), (double)level->max_luma_sample_rate / 300);

    return (C266LevelLimits){level->max_bitrate[high] * cpb_vcl_factor, level->max_cpb_size[high] * cpb_vcl_factor,
                             8 * format_capability_factor * frame_samples / min_compression};
}

/* What of the stream is too much for a level, or NULL. Rate control can hold a lossy stream to a level asked for. */
static const char *excess(const C266Level *level, bool high, const C266Config *config)
{
    double side = MAX(config->format.width, config->format.height), size = (double)level->max_luma_picture_size;
    bool held = config->settings.level != 0 && !config->lossless;

    if (level->max_bitrate[high] == 0)
        return "tier";
    if (pixels(config) > size || side * side > 8 * size)
        return "picture size";
    if (pixels(config) * known_frame_rate(config) > (double)level->max_luma_sample_rate)
        return "frame rate";
    if (config->settings.slices > 0 && config->info.slices > level->max_slices)
        return "slice count";
    if (!held && level->general_level_idc != C266_LEVEL_UNLIMITED &&
        needed_bitrate(config) > limits_of(level, high, config).bitrate)
        return config->lossless ? "lossless bitrate" : "bitrate";
    return NULL;
}

/* A level that was asked for takes the high tier only if the bitrate needs it. */
static bool needs_high_tier(const C266Level *level, const C266Config *config)
{
    if (config->settings.tier != CRISP266_TIER_AUTO)
        return config->settings.tier == CRISP266_TIER_HIGH;
    return level->max_bitrate[1] > 0 &&
           (level->max_bitrate[0] == 0 || needed_bitrate(config) > limits_of(level, false, config).bitrate);
}

bool c266_choose_level(C266Config *config, GError **error)
{
    int asked = config->settings.level;
    const char *fault = NULL;

    for (const C266Level *level = c266_levels; level < c266_levels + C266_LEVEL_COUNT; level++) {
        if (asked != 0 ? level->general_level_idc != asked : level->general_level_idc < LOWEST_AUTOMATIC_LEVEL)
            continue;
        bool high = needs_high_tier(level, config);

        fault = excess(level, high, config);
        if (!fault) {
            config->info.level = level->general_level_idc;
            config->info.tier = high ? CRISP266_TIER_HIGH : CRISP266_TIER_MAIN;
            config->info.slices = MIN(config->info.slices, level->max_slices);
            config->level = limits_of(level, high, config);
            config->info.max_bitrate = (int)MIN(config->level.bitrate / 1000, INT_MAX);
            return true;
        }
    }
    if (asked == 0)
        return c266_fail(error, CRISP266_ERROR_SETTINGS, "no level of the main tier allows this stream");
    if (!fault)
        return c266_fail(error, CRISP266_ERROR_SETTINGS, "general_level_idc %d names no level", asked);
    return c266_fail(error, CRISP266_ERROR_SETTINGS, "level %d.%d does not allow this %s (%dx%d at %g frames/s)",
                     asked / 16, asked % 16 / 3, fault, config->settings.width, config->settings.height,
                     known_frame_rate(config));
}
