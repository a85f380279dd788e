/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sample adaptive offset. */
#pragma once

#include "coding/filters/band.h"

/* Takes one plane of a part from the picture to its stage. A tail's upper neighbours have been overwritten in the
 * picture, so above_tail gives them as they were deblocked. */
void c266_sao_stage(const C266FiltersDsp *dsp, const C266BandPart *part, int plane, const uint8_t *above_tail);
