/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* palette-one-switch: contexts for those bins after an index map's stretch that palette-runs leaves as bypass bins. */
#pragma once

#include "coding/ext/palette_runs.h"
#include "syntax/headers/sps.h"

static inline bool c266_has_one_switch(const C266Sps *sps)
{
    return sps->extensions & CRISP266_EXTENSION_PALETTE_ONE_SWITCH;
}

/* For bins from C266_RUN_PREFIX_BINS on: by how many lines the run would cover. */
C266_INLINE int c266_long_prefix_ctx(C266RunContexts contexts, int bin)
{
    int lines = c266_clip(bin + 1 - c266_log2((uint32_t)contexts.outlook.line_length), 0, C266_LONG_PREFIX_CLASSES - 1);

    return C266_CTX_RUN_LONG_PREFIX + contexts.kind * C266_LONG_PREFIX_CLASSES + lines;
}

/* 1 or 2 if a run of the likely length would make this bit 0 or 1; 0 if the bits before have ruled that length out. */
C266_INLINE int c266_side_of_length(int likely, int known, int bit)
{
    unsigned side = (unsigned)(likely - known) >> bit;

    return side < 2 ? (int)side + 1 : 0;
}

/* Runs tend to end where the line before changes, or where the scan has turned and is back at the column before their
 * start. Both places come round every two lines. known is the run with this bit and all lower ones clear. */
C266_INLINE int c266_run_suffix_ctx(C266RunContexts contexts, int known, int bit)
{
    C266RunOutlook outlook = contexts.outlook;
    int phase = known & (2 * outlook.line_length - 1);

    return C266_CTX_RUN_SUFFIX + contexts.kind * C266_RUN_SUFFIX_CLASSES +
           3 * c266_side_of_length(outlook.steady, phase, bit) + c266_side_of_length(2 * outlook.rest + 1, phase, bit);
}
