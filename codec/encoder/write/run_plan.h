/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The runs in which palette-runs sends an index map. */
#pragma once

#include "coding/ext/palette_runs.h"

/* An index map, cut into the runs that are coded. */
typedef struct {
    C266ScannedMap map;
    C266PaletteRun runs[C266_MAX_PALETTE_SAMPLES + 1];
    int run_count, index_count;
    bool one_switch;
} C266RunPlan;

/* Takes the longer kind of run at each step. The map must be set; a tail is cut off it. */
void c266_plan_runs(C266RunPlan *plan, const C266Palette *palette, int samples);

/* The same from a unit's indices. A single colour has no runs. */
void c266_plan_unit_runs(C266RunPlan *plan, const C266Palette *palette, C266PaletteShape shape, bool one_switch);
