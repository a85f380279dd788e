/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* palette-runs: an index map whose indices and escapes are one stretch of bypass bins, ahead of its runs. */
#pragma once

#include "base/cpu.h"
#include "coding/blocks/runs.h"
#include "coding/ext/contexts.h"
#include "syntax/entropy/cabac_reader.h"

#define C266_INDEX_COUNT_PREFIX 4
#define C266_ESCAPE_COUNT_GOLOMB_ORDER 1
/* An index run that goes on for this many samples makes its index the background. */
#define C266_BACKGROUND_RUN 3

static inline int c266_index_count_rice(int symbols)
{
    return 3 + (symbols >> 3);
}

/* With one entry and escapes, the runs end with the last escape. */
static inline bool c266_runs_have_tail(const C266Palette *palette)
{
    return palette->size == 1 && palette->has_escapes;
}

C266_INLINE int c266_bit_length(int value)
{
    return c266_log2(2 * (uint32_t)value + 1);
}

/* What the line before says about a run that starts at some position. */
typedef struct {
    int above;  /* the index there; not defined in the first line */
    int steady; /* for how many further samples of the line it stays */
    bool flat;  /* that is all of them, as it always is in the first line */
    int rest;   /* the further samples of the line */
    int line_length;
} C266RunOutlook;

/* The indices are in scan order, with a word of room before them. */
C266_INLINE C266RunOutlook c266_run_outlook(const uint8_t *indices, int position, int line_length)
{
    int along = position & (line_length - 1), rest = line_length - 1 - along;

    if (position < line_length)
        return (C266RunOutlook){0, rest, true, rest, line_length};

    const uint8_t *above = indices + position - 2 * along - 1;
    for (int steady = 0; steady < rest; steady += C266_RUN_WORD) {
        uint64_t difference = c266_load_word(above - steady - C266_RUN_WORD) ^ c266_repeated_index(*above);

        if (difference) {
            steady = MIN(steady + __builtin_clzll(difference) / 8, rest);
            return (C266RunOutlook){*above, steady, steady == rest, rest, line_length};
        }
    }
    return (C266RunOutlook){*above, rest, true, rest, line_length};
}

/* What the runs so far leave for the contexts of the next. All zero at the start of a unit. */
typedef struct {
    int index, run; /* of the last index run */
    int background;
} C266RunHistory;

C266_INLINE void c266_note_index_run(C266RunHistory *history, int index, int run)
{
    *history = (C266RunHistory){index, run, run >= C266_BACKGROUND_RUN ? index : history->background};
}

C266_INLINE bool c266_is_background(const C266RunHistory *history, int index)
{
    return (index == 0) | (index == history->background);
}

/* Where the index above is that of the run just ended, a copy would have continued it: that is next to impossible. */
C266_INLINE int c266_run_type_ctx(const C266RunHistory *history, C266RunOutlook outlook)
{
    int kind = 1 + c266_is_background(history, outlook.above) + 2 * outlook.flat + 4 * (history->run > 0);

    return C266_CTX_RUN_TYPE + (outlook.above != history->index) * kind;
}

/* What the contexts of all bins of a run's length have in common. */
typedef struct {
    C266RunOutlook outlook;
    int kind;
    int first;    /* of the prefix */
    int expected; /* the prefix of a run that ends where the line before changes */
} C266RunContexts;

/* index is that of the run's first sample. */
C266_INLINE C266RunContexts c266_run_contexts(const C266RunHistory *history, C266RunOutlook outlook, bool copy_above,
                                              int index)
{
    int kind = 2 * copy_above + c266_is_background(history, index);

    return (C266RunContexts){
        outlook, kind, C266_CTX_RUN_PREFIX + kind * C266_RUN_PREFIX_BINS * C266_RUN_PREFIX_CLASSES + 3 * outlook.flat,
        c266_bit_length(outlook.steady)};
}

C266_INLINE int c266_run_prefix_ctx(C266RunContexts contexts, int bin)
{
    return contexts.first + bin * C266_RUN_PREFIX_CLASSES + (contexts.expected >= bin) + (contexts.expected > bin);
}

/* The values that the low bits of a run can have, for a prefix of 2 or more. */
C266_INLINE int c266_run_suffix_symbols(int prefix, int max_run)
{
    return MIN(1 << (prefix - 1), max_run + 1 - (1 << (prefix - 1)));
}

typedef struct {
    /* Set by the caller. */
    C266PaletteShape shape;
    int bit_depth;
    bool has_bmi, one_switch;
    C266Palette *palette; /* with its entries, has_escapes and the memory for its escapes */
    C266CabacReader *cabac;
    C266Contexts *contexts;

    int index_count, escape_counts[2]; /* of the first plane, and of the others */
    bool ends_with_copy;
    uint8_t coded_indices[C266_MAX_PALETTE_SAMPLES];
    uint16_t escapes[3][C266_MAX_PALETTE_SAMPLES];
} C266RunReader;

/* The quantiser's syntax lies between these two. Each returns NULL, or the name of an element that is invalid. */
const char *c266_read_palette_stretch(C266RunReader *reader);
/* Places the escapes, and leaves the indices in scan order. These need two words of room at either end. */
const char *c266_read_palette_runs(const C266RunReader *reader, uint8_t *indices);
