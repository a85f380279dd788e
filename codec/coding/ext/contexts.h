/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The contexts of the extensions' syntax elements, which follow those of the standard. */
#pragma once

#include "syntax/entropy/contexts.h"

#define C266_RUN_PREFIX_BINS 5
#define C266_RUN_PREFIX_CLASSES 6
#define C266_LONG_PREFIX_CLASSES 4
#define C266_RUN_SUFFIX_CLASSES 9
/* An index run or a copy, each of the background or not. */
#define C266_RUN_KINDS 4

enum {
    C266_CTX_INTRA_TWO_SIDED_FLAG = C266_CTX_COUNT, /* angular, planar */
    C266_CTX_INTRA_CHROMA_LINES_FLAG = C266_CTX_INTRA_TWO_SIDED_FLAG + 2,
    C266_CTX_LAST_RUN_TYPE,
    C266_CTX_RUN_TYPE,
    C266_CTX_RUN_PREFIX = C266_CTX_RUN_TYPE + 9,
    C266_CTX_RUN_LONG_PREFIX = C266_CTX_RUN_PREFIX + C266_RUN_KINDS * C266_RUN_PREFIX_BINS * C266_RUN_PREFIX_CLASSES,
    C266_CTX_RUN_SUFFIX = C266_CTX_RUN_LONG_PREFIX + C266_RUN_KINDS * C266_LONG_PREFIX_CLASSES,
    C266_CTX_PALETTE_QP_SUFFIX =
        C266_CTX_RUN_SUFFIX + C266_RUN_KINDS * C266_RUN_SUFFIX_CLASSES, /* its length, its bits */
    C266_CTX_PALETTE_QP_SIGN = C266_CTX_PALETTE_QP_SUFFIX + 2,
    C266_CTX_EXTENDED_COUNT,
};

/* Wherever the standard's contexts are initialised. */
void c266_extension_contexts_init(C266Contexts *contexts);
