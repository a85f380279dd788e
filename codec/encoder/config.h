/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A stream's checked settings, and what follows from them. Every stage reads it. */
#pragma once

#include "crisp266/encoder.h"
#include "encoder/plan.h"

/* Two entries of a list stay free for weighted repeats. */
#define C266_MAX_STORED_REFS (C266_ENCODER_MAX_REFS - 2)
#define C266_MAX_CTU_ROWS (CRISP266_MAX_SIDE / C266_ENCODER_CTU)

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
    bool converts_rgb; /* only the input's are */
    bool lossless;
    unsigned tools;     /* Crisp266Tool: those that the format, the profile and the caller allow */
    int refresh_period; /* frames from one gradual refresh to the next, or 0 */
    int refresh_frames; /* how many of them it takes */
    C266LevelLimits level;
} C266Config;

/* In a gradual refresh, the CTU rows above the first are clean already, and those before the second become clean. */
typedef struct {
    int first, end;
} C266RefreshRows;

static inline bool c266_row_is_intra(const C266FramePlan *plan, C266RefreshRows refresh, int row)
{
    return plan->ref_count == 0 || (row >= refresh.first && row < refresh.end);
}

static inline int c266_ctu_count(const C266Config *config)
{
    return config->ctu_columns * config->ctu_rows;
}

static inline bool c266_config_pairs_lists(const C266Config *config)
{
    return config->tools & CRISP266_TOOL_B_SLICES &&
           config->settings.extensions & (CRISP266_EXTENSION_SHARED_WEIGHTS | CRISP266_EXTENSION_WEIGHTED_MERGE);
}

/* Where one of some nearly equal parts starts. */
static inline int c266_part_start(int whole, int parts, int part)
{
    return part * (whole / parts) + MIN(part, whole % parts);
}

/* The CTUs of one of the stream's slices. They run down the left tile first, and the taller ones come first. */
static inline C266Rect c266_slice_ctus(const C266Config *config, int slice)
{
    int bands = config->info.slices / config->slice_columns, tile = slice / bands, band = slice % bands;
    int x = c266_part_start(config->ctu_columns, config->slice_columns, tile),
        y = c266_part_start(config->ctu_rows, bands, band);

    return (C266Rect){x, y, c266_part_start(config->ctu_columns, config->slice_columns, tile + 1) - x,
                      c266_part_start(config->ctu_rows, bands, band + 1) - y};
}

static inline C266Rect c266_all_ctus(const C266Config *config)
{
    return (C266Rect){0, 0, config->ctu_columns, config->ctu_rows};
}

/* The address of an area's CTU, counting in its own raster order. */
static inline int c266_ctu_address(const C266Config *config, C266Rect ctus, int index)
{
    return (ctus.y + index / ctus.width) * config->ctu_columns + ctus.x + index % ctus.width;
}
