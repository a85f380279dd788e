/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The standard's tables for the loop filters. */
#pragma once

#include "syntax/headers/aps.h"

#define C266_ALF_FIXED_SETS 16

extern const uint16_t c266_deblock_tc[66];                                       /* at 10 bits */
extern const uint8_t c266_deblock_beta[64];                                      /* at 8 bits */
extern const int8_t c266_alf_fixed_filters[64][C266_ALF_LUMA_TAPS];              /* AlfFixFiltCoeff */
extern const uint8_t c266_alf_fixed_sets[C266_ALF_FIXED_SETS][C266_ALF_CLASSES]; /* AlfClassToFiltMap */
extern const uint8_t c266_alf_transposed_taps[4][C266_ALF_LUMA_TAPS];            /* by transposeIdx */
