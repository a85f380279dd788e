/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/blocks/coeff_tables.h"

#define FOR_4(f, i) f(i), f((i) + 1), f((i) + 2), f((i) + 3)
#define FOR_16(f, i) FOR_4(f, i), FOR_4(f, (i) + 4), FOR_4(f, (i) + 8), FOR_4(f, (i) + 12)
#define FOR_64(f, i) FOR_16(f, i), FOR_16(f, (i) + 16), FOR_16(f, (i) + 32), FOR_16(f, (i) + 48)
#define FOR_256(f) FOR_64(f, 0), FOR_64(f, 64), FOR_64(f, 128), FOR_64(f, 192)

/* A template's byte is 32 * locNumSig + locSumAbsPass1. */
#define BY_TEMPLATE(t) (MIN(((t) % 32 + 1) / 2, 3) | CLAMP((t) % 32 - (t) / 32, 0, 4) << 8)
#define LUMA(d) ((4 * ((d) < 2) + 4 * ((d) < 5)) | (1 + 5 * ((d) < 1) + 5 * ((d) < 3) + 5 * ((d) < 10)) << 8)
#define CHROMA(d) ((36 + 4 * ((d) < 2)) | (22 + 5 * ((d) < 1)) << 8)
#define RICE(sum) (((sum) >= 20 + 7) + ((sum) >= 20 + 14) + ((sum) >= 20 + 28))

/* A transform skip template is 4 * negative neighbours + positive ones. */
#define TS_COUNT(t) ((t) / 4 + (t) % 4)
#define TS_SIGN(t) (((t) % 4 > (t) / 4) + 2 * ((t) % 4 < (t) / 4))

const C266CoeffTables c266_coeff_tables = {
    .by_template = {FOR_256(BY_TEMPLATE)},
    .by_diagonal = {{FOR_64(LUMA, 0)}, {FOR_64(CHROMA, 0)}},
    .rice_by_sum = {FOR_64(RICE, 0)},
    .ts_count_by_template = {FOR_16(TS_COUNT, 0)},
    .ts_sign_by_template = {FOR_16(TS_SIGN, 0)},
};
