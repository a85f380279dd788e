/* Cuts a palette unit's index map into runs. */
#pragma once

#include "coding/blocks/palette.h"

#define C266_MAX_PALETTE_SAMPLES (64 * 64)

typedef struct {
    uint16_t start; /* in the traverse scan */
    uint8_t index;  /* palette_idx_idc, which leaves out the index that would have continued the run before */
    bool copy_above;
} C266PaletteRun;

/* Takes the longer kind of run at each step. The run after the last starts at the number of samples. */
void c266_palette_find_runs(const C266Palette *palette, int width, int height,
                            C266PaletteRun runs[C266_MAX_PALETTE_SAMPLES + 1]);
