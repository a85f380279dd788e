/* SPDX-License-Identifier: LGPL-2.1-or-later */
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
    int slice_columns; /* 1, or 2 tiles side by side that each hold half of the slices */
    bool rgb;          /* the coded planes are G, B and R */
    bool rgb_to_420;   /* only the input's are */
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

/* The CTUs of one of the stream's slices. They run down the left tile first, and the taller ones come first. */
C266Rect c266_slice_ctus(const C266Config *config, int slice);

static inline C266Rect c266_all_ctus(const C266Config *config)
{
    return (C266Rect){0, 0, config->ctu_columns, config->ctu_rows};
}

/* The address of an area's CTU, counting in its own raster order. */
static inline int c266_ctu_address(const C266Config *config, C266Rect ctus, int index)
{
    return (ctus.y + index / ctus.width) * config->ctu_columns + ctus.x + index % ctus.width;
}
