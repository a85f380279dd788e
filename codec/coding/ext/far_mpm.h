/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* far-mpm: most probable modes that also come from blocks which do not touch this one. */
#pragma once

#include "coding/intra/modes.h"

#define C266_FAR_MPM_PLACES 5

typedef struct {
    int x, y;
} C266FarPlace;

/* The luma positions of a unit's candidates, in order. */
void c266_far_mpm_places(const C266Cu *cu, C266FarPlace places[C266_FAR_MPM_PLACES]);

C266MpmList c266_far_mpm_list(const C266Cu *cu);
