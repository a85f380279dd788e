/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The cheapest way to cut an index map into the runs of palette-runs. It follows a Sink that counts bits. */
#pragma once

#include "encoder/write/palette_runs_syntax.h"

/* The best way found to a position, for one kind of last run. It stands for all others, whatever their contexts. */
typedef struct {
    int32_t bits;
    uint16_t start;  /* of the last run */
    bool after_copy; /* the run before that */
    uint8_t index, background;
    bool long_run; /* the last index run had more than one sample */
} RunPath;

typedef struct {
    const C266ScannedMap *map;
    Sink sink;
    int samples, end, line_length, symbols;
    bool one_switch;
    uint8_t reached[C266_MAX_PALETTE_SAMPLES + 1]; /* a bit for each kind */
    RunPath paths[C266_MAX_PALETTE_SAMPLES + 1][2];
} RunSearch;

/* A run that is about to be priced for several lengths. */
typedef struct {
    RunPath path; /* without the bits of its length */
    C266RunContexts contexts;
    bool copy_above;
} OpenRun;

/* The indices to come would lower the longest possible run a little, but they are not known yet. */
C266_INLINE void close_run(RunSearch *search, const OpenRun *run, int end)
{
    RunPath path = run->path, *best = &search->paths[end][run->copy_above];
    int length = end - path.start - 1;
    Sink sink = search->sink;

    if (end < search->end)
        put_run(&sink, run->contexts, length, search->samples - path.start - 1, search->one_switch);
    path.bits += sink.bits;
    if (search->reached[end] >> run->copy_above & 1 && best->bits <= path.bits)
        return;
    if (!run->copy_above) {
        path.long_run = length > 0;
        path.background = length >= C266_BACKGROUND_RUN ? path.index : path.background;
    }
    *best = path;
    search->reached[end] |= 1 << run->copy_above;
}

C266_INLINE OpenRun open_run(const RunSearch *search, int start, bool after_copy, bool copy_above,
                             C266RunOutlook outlook)
{
    OpenRun run = {.path = search->paths[start][after_copy], .copy_above = copy_above};
    C266RunHistory history = {run.path.index, run.path.long_run, run.path.background};
    int index = search->map->indices[start], continued = after_copy ? outlook.above : history.index;
    Sink sink = search->sink;

    if (start >= search->line_length && !after_copy)
        put_bin(&sink, (unsigned)c266_run_type_ctx(&history, outlook), copy_above);
    if (!copy_above && start > 0)
        put_truncated_binary(&sink, (uint32_t)(index - (index > continued)), (uint32_t)search->symbols - 1);
    run.contexts = c266_run_contexts(&history, outlook, copy_above, index);
    run.path.bits += sink.bits;
    run.path.start = (uint16_t)start;
    run.path.after_copy = after_copy;
    run.path.index = copy_above ? run.path.index : (uint8_t)index;
    return run;
}

/* A copy must go on for as long as it can. An index run may also end early, where a copy can take over. */
static void extend_paths(RunSearch *search, int start)
{
    const uint8_t *indices = search->map->indices, *above = search->map->above;
    C266RunOutlook outlook = c266_run_outlook(indices, start, search->line_length);
    int end = start + c266_index_run_length(search->map, start), handover = end;

    while (above[end] == indices[end] && handover > start + 1 && above[handover - 1] == indices[start])
        handover--;
    for (int after_copy = 0; after_copy < 2; after_copy++) {
        if (!(search->reached[start] >> after_copy & 1))
            continue;
        if (after_copy || start == 0 || indices[start] != indices[start - 1]) {
            OpenRun run = open_run(search, start, after_copy, false, outlook);

            close_run(search, &run, end);
            if (handover < end)
                close_run(search, &run, handover);
        }
        if (!after_copy && above[start] == indices[start]) {
            OpenRun run = open_run(search, start, false, true, outlook);

            close_run(search, &run, start + c266_copy_run_length(search->map, start));
        }
    }
}

static void adopt_path(const RunSearch *search, C266RunPlan *plan)
{
    const RunPath *last = search->paths[search->end];
    bool copy_above =
        search->reached[search->end] == 2 || (search->reached[search->end] == 3 && last[1].bits < last[0].bits);
    C266PaletteRun *end = plan->runs + C266_MAX_PALETTE_SAMPLES, *run = end;

    *end = (C266PaletteRun){.start = (uint16_t)search->end};
    for (plan->index_count = 0; run->start > 0; run--) {
        const RunPath *path = &search->paths[run->start][copy_above];
        int index = plan->map.indices[path->start];
        int continued = path->start == 0   ? C266_NO_INDEX
                        : path->after_copy ? plan->map.above[path->start]
                                           : plan->map.indices[path->start - 1];

        run[-1] = (C266PaletteRun){path->start, (uint8_t)(index - (index > continued)), copy_above};
        plan->index_count += !copy_above;
        copy_above = path->after_copy;
    }
    plan->run_count = (int)(end - run);
    memmove(plan->runs, run, (size_t)(plan->run_count + 1) * sizeof *run);
}

/* Replaces the runs of a plan. */
static void search_runs(Sink sink, const C266Palette *palette, C266PaletteShape shape, C266RunPlan *plan)
{
    RunSearch search;

    search.map = &plan->map;
    search.sink = sink;
    search.one_switch = plan->one_switch;
    search.samples = shape.width * shape.height;
    search.end = plan->runs[plan->run_count].start;
    search.line_length = palette->transposed ? shape.height : shape.width;
    search.symbols = palette->size + palette->has_escapes;
    memset(search.reached, 0, (size_t)search.end + 1);
    search.reached[0] = 1;
    search.paths[0][0] = (RunPath){0};
    for (int start = 0; start < search.end; start++) {
        if (search.reached[start])
            extend_paths(&search, start);
    }
    adopt_path(&search, plan);
}
