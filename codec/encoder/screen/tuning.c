/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/tuning.h"

const C266ScreenTuning *c266_screen_tuning(C266Effort effort)
{
    static const C266ScreenTuning presets[] = {
        [C266_EFFORT_ULTRAFAST] = {.dominant_shifts = 1,
                                   .max_leads = 24,
                                   .signalled_shifts = 1,
                                   .split_bits = 30,
                                   .max_graphic_area = 1024,
                                   .near_shifts = 2,
                                   .shade_width = 3,
                                   .work_for_ctu = 24000,
                                   .least_haste = 2,
                                   .fades_as_video = true},
        [C266_EFFORT_FAST] = {.dominant_shifts = 2,
                              .max_leads = 96,
                              .telling_leads = 3,
                              .signalled_shifts = 4,
                              .split_bits = 10,
                              .max_graphic_area = 1024,
                              .near_shifts = 60,
                              .transforms_near = true,
                              .shade_width = 1.5F,
                              .intra_softness = 0.5F,
                              .work_for_ctu = 58000,
                              .least_haste = 1,
                              .fades_as_video = true},
        [C266_EFFORT_SLOW] = {.dominant_shifts = 4,
                              .max_leads = 192,
                              .telling_leads = INT_MAX,
                              .signalled_shifts = 12,
                              .split_bits = 3,
                              .max_graphic_area = 4096,
                              .tries_halves = true,
                              .near_shifts = 60,
                              .transforms_near = true,
                              .shade_width = 0.8F,
                              .intra_softness = 100},
    };

    return &presets[effort];
}
