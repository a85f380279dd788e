/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The palette predictor, and the order and contexts of the index map. */
#pragma once

#include "coding/blocks/modes.h"

#define C266_MAX_PALETTE_PREDICTOR_SIZE 63
/* The index map's syntax comes in groups of this many samples: runs, then indices, then escapes by component. */
#define C266_PALETTE_GROUP 16
#define C266_PALETTE_ESCAPE_GOLOMB_ORDER 5

/* Empty at the start of a slice or tile. A dual tree has one for each tree; a local dual tree shares the single one. */
typedef struct {
    uint16_t entries[C266_MAX_PALETTE_PREDICTOR_SIZE][3];
    uint8_t size;
} C266PalettePredictor;

static inline int c266_max_palette_size(C266TreeType tree)
{
    return tree == C266_TREE_SINGLE ? C266_MAX_PALETTE_SIZE : C266_MAX_PALETTE_SIZE / 2;
}

typedef struct {
    int first_plane, last_plane;
    int width, height;  /* of the first plane, and so of the maps */
    int between_chroma; /* an offset in the maps with any of these bits has a luma sample only */
} C266PaletteShape;

static inline C266PaletteShape c266_palette_shape(const C266Sps *sps, const C266Cu *cu)
{
    if (cu->tree == C266_TREE_CHROMA)
        return (C266PaletteShape){1, 2, cu->width >> sps->chroma_shift_x, cu->height >> sps->chroma_shift_y, 0};
    if (!c266_cu_has_chroma(sps, cu))
        return (C266PaletteShape){0, 0, cu->width, cu->height, 0};
    return (C266PaletteShape){0, 2, cu->width, cu->height, sps->chroma_shift_x | sps->chroma_shift_y * cu->width};
}

/* Sets the first entries and reused_count from palette->reused. */
void c266_palette_take_reused(C266Palette *palette, const C266PalettePredictor *predictor);

/* After each palette unit: its entries come first, then those that it did not reuse. dual_tree is the slice's. */
void c266_palette_predictor_update(C266PalettePredictor *predictor, const C266Palette *palette, bool dual_tree);

/* The traverse scan runs along lines, every other one backwards. Lines are rows, or columns if transposed. */
typedef struct {
    int log2_line_length;
    int log2_line_step, log2_sample_step; /* in the raster of the maps; a line step back is the sample "above" */
} C266TraverseScan;

static inline C266TraverseScan c266_traverse_scan(int width, int height, bool transposed)
{
    int log2_width = c266_log2(width);

    return transposed ? (C266TraverseScan){c266_log2(height), 0, log2_width}
                      : (C266TraverseScan){log2_width, log2_width, 0};
}

/* The raster offset of a position in the scan. */
static inline int c266_traverse_offset(C266TraverseScan scan, int position)
{
    int line = position >> scan.log2_line_length;
    int along = (position ^ -(line & 1)) & ((1 << scan.log2_line_length) - 1);

    return (line << scan.log2_line_step) + (along << scan.log2_sample_step);
}

/* From this distance on, a run keeps its context. */
#define C266_PALETTE_LONG_RUN 4

/* distance counts the samples between the run's first one and this one. */
static inline int c266_run_copy_flag_ctx(bool copy_above, int distance)
{
    static const uint8_t contexts[2][C266_PALETTE_LONG_RUN + 1] = {{0, 1, 2, 3, 4}, {5, 6, 6, 7, 7}};

    return contexts[copy_above][MIN(distance, C266_PALETTE_LONG_RUN)];
}
