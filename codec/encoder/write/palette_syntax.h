/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* palette_coding(), around the quantiser's syntax. */
#pragma once

#include "coding/blocks/runs.h"
#include "encoder/write/binarization.h"

static void put_palette_reuse(Sink *sink, const C266Cu *cu, int predictor_size)
{
    const C266Palette *palette = cu->palette;
    int next = 0;

    for (uint64_t reused = palette->reused; reused; reused &= reused - 1) {
        int entry = __builtin_ctzll(reused);

        put_exp_golomb(sink, (uint32_t)(entry - next + (entry > next)), 0);
        next = entry + 1;
    }
    if (next < predictor_size && palette->reused_count < c266_max_palette_size(cu->tree))
        put_exp_golomb(sink, 1, 0);
}

/* Up to palette_escape_val_present_flag. */
static void put_palette_table(Sink *sink, const C266Sps *sps, const C266Cu *cu, int predictor_size)
{
    const C266Palette *palette = cu->palette;

    put_palette_reuse(sink, cu, predictor_size);
    if (palette->reused_count < c266_max_palette_size(cu->tree))
        put_exp_golomb(sink, palette->size - palette->reused_count, 0);
    for (int component = 0; component < (c266_cu_has_chroma(sps, cu) ? 3 : 1); component++) {
        for (int i = palette->reused_count; i < palette->size; i++)
            put_bypass(sink, palette->entries[i][component], sps->bit_depth);
    }
    if (palette->size > 0)
        put_bypass(sink, palette->has_escapes, 1);
}

static void put_palette_escapes(Sink *sink, const C266Sps *sps, const C266Cu *cu, int group_start)
{
    const C266Palette *palette = cu->palette;
    C266TraverseScan scan = c266_traverse_scan(cu->width, cu->height, palette->transposed);
    int offsets[C266_PALETTE_GROUP], count = 0;

    for (int i = 0; i < C266_PALETTE_GROUP; i++) {
        offsets[count] = c266_traverse_offset(scan, group_start + i);
        count += palette->indices[offsets[count]] == palette->size;
    }
    for (int component = 0; component < (c266_cu_has_chroma(sps, cu) ? 3 : 1); component++) {
        int between_samples = component ? sps->chroma_shift_x | sps->chroma_shift_y * cu->width : 0;

        for (int i = 0; i < count; i++) {
            if (!(offsets[i] & between_samples))
                put_exp_golomb(sink, palette->escapes[component][offsets[i]], C266_PALETTE_ESCAPE_GOLOMB_ORDER);
        }
    }
}

/* The run_copy_flag of the positions from `from` to before `to`, which all continue a run. */
C266_INLINE void put_run_continuation(Sink *sink, C266PaletteRun run, int from, int to)
{
    int distance = from - run.start - 1, end = to - run.start - 1;

    for (; distance < MIN(end, 4); distance++)
        put_bin(sink, C266_CTX_RUN_COPY_FLAG + c266_run_copy_flag_ctx(run.copy_above, distance), 1);
    if (distance < end)
        put_ones(sink, C266_CTX_RUN_COPY_FLAG + c266_run_copy_flag_ctx(run.copy_above, 4), end - distance);
}

/* The context-coded bins of a group. run is the one that the sample before the group belongs to, or the very first;
 * that of the group's last sample is returned. */
C266_INLINE const C266PaletteRun *put_group_runs(Sink *sink, const C266PaletteRun *run, int start, int line_length)
{
    for (int at = MAX(start, 1), end = start + C266_PALETTE_GROUP;; run++) {
        int next = run[1].start;

        put_run_continuation(sink, *run, at, MIN(next, end));
        if (next >= end)
            return run;
        put_bin(sink, C266_CTX_RUN_COPY_FLAG + c266_run_copy_flag_ctx(run->copy_above, next - run->start - 1), 0);
        if (next >= line_length && !run->copy_above)
            put_bin(sink, C266_CTX_COPY_ABOVE_PALETTE_INDICES_FLAG, run[1].copy_above);
        at = next + 1;
    }
}

static void put_palette_map(Sink *outer, const C266Sps *sps, const C266Cu *cu)
{
    const C266Palette *palette = cu->palette;
    int total = cu->width * cu->height, line_length = palette->transposed ? cu->height : cu->width;
    uint32_t symbols = palette->size + palette->has_escapes;
    C266ScannedMap map;
    C266PaletteRun runs[C266_MAX_PALETTE_SAMPLES + 1];
    const C266PaletteRun *run = runs, *unsent = runs;

    if (symbols == 1) {
        for (int start = 0; palette->has_escapes && start < total; start += C266_PALETTE_GROUP)
            put_palette_escapes(outer, sps, cu, start);
        return;
    }
    c266_scan_map(&map, palette, cu->width, cu->height);
    c266_find_runs(&map, total, runs);

    Sink sink = *outer;
    for (int start = 0; start < total; start += C266_PALETTE_GROUP) {
        run = put_group_runs(&sink, run, start, line_length);
        for (; unsent <= run; unsent++) {
            if (!unsent->copy_above)
                put_truncated_binary(&sink, unsent->index, symbols - (unsent != runs));
        }
        if (palette->has_escapes) {
            *outer = sink;
            put_palette_escapes(outer, sps, cu, start);
            sink = *outer;
        }
    }
    *outer = sink;
}
