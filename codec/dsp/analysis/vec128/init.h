/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each file of this folder fills in its part of the table. */
#pragma once

#include "dsp/analysis/parts.h"

C266_DECLARE_PART(c266_measures_init_vec128, C266AnalysisDsp);
void c266_forward_init_vec128(C266AnalysisDsp *dsp);
