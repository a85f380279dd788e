/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each file of this folder fills in its part of the table. */
#pragma once

#include "dsp/matching/parts.h"

C266_DECLARE_PART(c266_matching_samples_vec128, C266MatchingDsp);
void c266_matching_tiling_vec128(C266MatchingDsp *dsp);
void c266_matching_colours_vec128(C266MatchingDsp *dsp);
