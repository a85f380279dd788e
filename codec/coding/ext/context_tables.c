/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/contexts.h"

#define FAST_SHIFT 5
#define SLOW_SHIFT 8

G_STATIC_ASSERT(C266_CTX_EXTENDED_COUNT == C266_CTX_COUNT + C266_EXTENSION_CONTEXTS);

/* The chance of a 1, in 128ths, mostly as counted on screen recordings. */
/* clang-format off */
static const uint8_t initial_states[C266_EXTENSION_CONTEXTS] = {
     32,  23, /* intra_two_sided_flag */
     64, /* intra_chroma_lines_flag */
     41, /* last_run_type */
      1,  17,  52,  20,  41,  42,  44,  43,  28, /* run_type */
    /* run_prefix of an index run, a row for each bin */
     64,   7,  19,  64,  21,  19,
     49,  50,  80,   7,  25,  84,
     59,  50,  87,  38,  20,  91,
     28,  33, 105,  56,  27,  89,
     45,  35, 110,  63,  36, 100,
    /* run_prefix of an index run of the background, a row for each bin */
     64,  90, 102,  64, 109, 112,
     93,  97, 116,  81, 117, 115,
     81,  90, 116,  68, 111, 105,
     77,  57, 124,  87, 105, 101,
     73,  47, 120,  86, 100,  98,
    /* run_prefix of a copy, a row for each bin */
     64,  94,  97,  64,  71,  84,
    109,  78, 111,  87,  95, 120,
     97,  73, 113,  85,  95, 116,
     84,  84, 115,  70,  98, 120,
     73,  42, 104,  69,  96, 117,
    /* run_prefix of a copy that starts on the background, a row for each bin */
     64,  65, 112,  64,  81, 116,
     99,  60, 113,  53, 105, 114,
     82,  66, 111,  37, 106, 108,
     87,  74, 113,  35, 104, 111,
     54,  48, 111,  35, 108, 104,
    /* run_prefix from bin 5 on, a row for each kind of run */
    109,  31,  85,  58,
     84,  80,  85,  61,
     69,  70,  49,  69,
     63,  57,  19,  43,
    /* run_suffix, likewise */
     48,  27, 107,  27,  49,  66, 115,  64,  64,
     48,  39, 105,  62,  40,  69, 100,  64,  64,
     54,  33,  86,  61,  50,  61,  83,  64,  64,
     51,  16,  98,  23,  37,  76,  85,  64,  64,
     64,  64, /* palette_qp_suffix */
     64, /* palette_qp_sign */
};
/* clang-format on */

void c266_extension_contexts_init(C266Contexts *contexts)
{
    for (int i = 0; i < C266_EXTENSION_CONTEXTS; i++)
        contexts->at[C266_CTX_COUNT + i] = c266_context_at(initial_states[i], FAST_SHIFT, SLOW_SHIFT);
}
