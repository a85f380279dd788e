/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The context and Rice formulas of residual coding, evaluated in advance. */
#pragma once

#include "base/common.h"

/* One struct, so that an inner loop needs one register for all of them. */
typedef struct {
    /* Parts of a sum: for sig_coeff_flag in the low byte, and for the flags that follow it in the high byte. */
    uint16_t by_template[256];
    uint16_t by_diagonal[2][64]; /* luma and chroma */
    uint8_t rice_by_sum[64];     /* locSumAbs + 20, before it is clipped at 0 */
    uint8_t ts_count_by_template[16], ts_sign_by_template[16];
} C266CoeffTables;

extern const C266CoeffTables c266_coeff_tables;
