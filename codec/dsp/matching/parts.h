/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the tiers share. */
#pragma once

#include "dsp/matching/tiling.h"
#include "dsp/tiers.h"

C266_DECLARE_TIERS(matching, C266MatchingDsp);
C266_DECLARE_PART(c266_matching_plain, C266MatchingDsp);

void c266_solve_tiling_plain(C266Tiling *tiling);
