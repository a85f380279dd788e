/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The samples of palette units. */
#pragma once

#include "coding/block_map.h"
#include "dsp/intra/intra.h"

void c266_reconstruct_palette(const C266IntraDsp *dsp, const C266Cu *cu);
