/* Checks the caller's settings, and works out what follows from them. */
#pragma once

#include "crisp266/encoder.h"
#include "encoder/plan.h"

/* What the level allows, in bits. */
typedef struct {
    double bitrate, buffer, frame;
} C266LevelLimits;

typedef struct {
    Crisp266StreamSettings settings;
    Crisp266StreamInfo info;
    C266PictureFormat format; /* padded to the smallest size that can be coded */
    int ctu_columns, ctu_rows;
    bool rgb;        /* the coded planes are G, B and R */
    bool rgb_to_420; /* only the input's are */
    bool lossless;
    unsigned tools;     /* Crisp266Tool: those that the format, the profile and the caller allow */
    int refresh_period; /* frames from one gradual refresh to the next, or 0 */
    int refresh_frames; /* how many of them it takes */
    C266LevelLimits level;
} C266Config;

/* Leaves info.min_frame_size open. */
bool c266_config_init(C266Config *config, const Crisp266StreamSettings *settings, GError **error);
/* Sets the tier, the level and its limits, and holds a slice count that was not asked for to the level. */
bool c266_choose_level(C266Config *config, GError **error);

/* Copies the settings of a caller built against any version of the header. */
bool c266_frame_settings_read(Crisp266FrameSettings *copy, const Crisp266FrameSettings *settings, GError **error);

static inline bool c266_config_pairs_lists(const C266Config *config)
{
    return config->tools & CRISP266_TOOL_B_SLICES &&
           config->settings.extensions & (CRISP266_EXTENSION_SHARED_WEIGHTS | CRISP266_EXTENSION_WEIGHTED_MERGE);
}

/* The taller slices come first. */
static inline int c266_slice_first_row(int rows, int slice_count, int slice)
{
    return slice * (rows / slice_count) + MIN(slice, rows % slice_count);
}
