/* The context and Rice formulas of residual coding, evaluated in advance. */
#pragma once

#include "base/common.h"

/* One struct, so that an inner loop needs one register for all of them. */
typedef struct {
    uint8_t sig_by_template[256], flags_by_template[256];
    uint8_t sig_by_diagonal[2][64], flags_by_diagonal[2][64]; /* luma and chroma */
    uint8_t rice_by_sum[64];                                  /* locSumAbs + 20, before it is clipped at 0 */
    uint8_t ts_count_by_template[16], ts_sign_by_template[16];
} C266LevelTables;

extern const C266LevelTables c266_level_tables;
