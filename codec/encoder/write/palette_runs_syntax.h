/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The writing half of palette-runs. It follows a definition of Sink, with put_bin(), put_bypass() and the bypass
 * codes, so that it is compiled once to write and once to count. */
#pragma once

#include "coding/ext/palette_one_switch.h"
#include "encoder/write/binarization.h"
#include "encoder/write/run_plan.h"

static void put_index_count(Sink *sink, int count, int symbols)
{
    int rice = c266_index_count_rice(symbols), prefix = MIN((count - 1) >> rice, C266_INDEX_COUNT_PREFIX);
    uint32_t rest = (uint32_t)(count - 1 - (prefix << rice));

    put_unary(sink, prefix, C266_INDEX_COUNT_PREFIX);
    if (prefix < C266_INDEX_COUNT_PREFIX)
        put_bypass(sink, rest, rice);
    else
        put_exp_golomb(sink, rest, rice + 1);
}

static void put_run_indices(Sink *outer, const C266RunPlan *plan, uint32_t symbols)
{
    Sink sink = *outer;

    put_truncated_binary(&sink, plan->runs[0].index, symbols);
    for (int i = 1; i < plan->run_count; i++) {
        if (!plan->runs[i].copy_above)
            put_truncated_binary(&sink, plan->runs[i].index, symbols - 1);
    }
    *outer = sink;
}

static void put_gathered_escapes(Sink *sink, const C266Palette *palette, C266PaletteShape shape, int bit_depth,
                                 const C266RunPlan *plan)
{
    C266TraverseScan scan = c266_traverse_scan(shape.width, shape.height, palette->transposed);
    uint16_t values[3][C266_MAX_PALETTE_SAMPLES];
    int counts[2] = {0}, set_bits = 0;

    for (int position = 0; position < plan->runs[plan->run_count].start; position++) {
        if (plan->map.indices[position] != palette->size)
            continue;

        int offset = c266_traverse_offset(scan, position);
        bool has_chroma = !(offset & shape.between_chroma);
        for (int plane = shape.first_plane; plane <= (has_chroma ? shape.last_plane : 0); plane++)
            set_bits |= values[plane][counts[plane > 0]] = palette->escapes[plane][offset];
        counts[0]++;
        counts[1] += has_chroma;
    }
    if (palette->size > 0)
        put_exp_golomb(sink, (uint32_t)counts[0] - 1, C266_ESCAPE_COUNT_GOLOMB_ORDER);
    if (palette->size > 0 && shape.between_chroma)
        put_truncated_binary(sink, (uint32_t)counts[1], (uint32_t)counts[0] + 1);

    int length = c266_bit_length(set_bits);
    put_truncated_binary(sink, (uint32_t)length, (uint32_t)bit_depth + 2);
    for (int plane = shape.first_plane; plane <= shape.last_plane; plane++) {
        for (int i = 0; i < counts[plane > 0]; i++)
            put_bypass(sink, values[plane][i], length);
    }
}

/* All that lies between the palette's table and the quantiser. */
static void put_palette_stretch(Sink *sink, const C266Palette *palette, C266PaletteShape shape, int bit_depth,
                                const C266RunPlan *plan)
{
    int symbols = palette->size + palette->has_escapes;

    if (symbols > 1) {
        put_index_count(sink, plan->index_count, symbols);
        put_run_indices(sink, plan, (uint32_t)symbols);
    }
    if (palette->has_escapes)
        put_gathered_escapes(sink, palette, shape, bit_depth, plan);
    if (symbols > 1) {
        put_bin(sink, C266_CTX_LAST_RUN_TYPE, plan->runs[plan->run_count - 1].copy_above);
        put_bin(sink, C266_CTX_PALETTE_TRANSPOSE_FLAG, palette->transposed);
    }
}

/* What follows the first bins of the prefix, under palette-one-switch. */
C266_INLINE void put_rest_in_contexts(Sink *sink, C266RunContexts contexts, int length, int max_run)
{
    int prefix = c266_bit_length(length);

    for (int bin = C266_RUN_PREFIX_BINS; bin <= prefix && bin < c266_bit_length(max_run); bin++)
        put_bin(sink, (unsigned)c266_long_prefix_ctx(contexts, bin), bin < prefix);
    for (int bit = prefix - 2; bit >= 0; bit--) {
        int known = length & -(2 << bit);

        if (known + (1 << bit) <= max_run)
            put_bin(sink, (unsigned)c266_run_suffix_ctx(contexts, known, bit), length >> bit & 1);
    }
}

/* The bins of a QP delta that H.266 leaves without a context, likewise. rest is negative if there is no suffix. */
C266_INLINE void put_qp_rest_in_contexts(Sink *sink, int rest, int delta)
{
    int length = rest >= 0 ? c266_log2((uint32_t)rest + 1) : -1;

    for (int i = 0; i <= length; i++)
        put_bin(sink, C266_CTX_PALETTE_QP_SUFFIX, i < length);
    for (int bit = length - 1; bit >= 0; bit--)
        put_bin(sink, C266_CTX_PALETTE_QP_SUFFIX + 1, (rest + 1) >> bit & 1);
    if (delta != 0)
        put_bin(sink, C266_CTX_PALETTE_QP_SIGN, delta < 0);
}

C266_INLINE void put_run(Sink *sink, C266RunContexts contexts, int length, int max_run, bool one_switch)
{
    int prefix = c266_bit_length(length), max_prefix = c266_bit_length(max_run);

    for (int bin = 0; bin <= prefix && bin < MIN(max_prefix, C266_RUN_PREFIX_BINS); bin++)
        put_bin(sink, (unsigned)c266_run_prefix_ctx(contexts, bin), bin < prefix);
    if (one_switch) {
        put_rest_in_contexts(sink, contexts, length, max_run);
        return;
    }
    if (prefix >= C266_RUN_PREFIX_BINS)
        put_unary(sink, prefix - C266_RUN_PREFIX_BINS, max_prefix - C266_RUN_PREFIX_BINS);
    if (prefix >= 2)
        put_truncated_binary(sink, (uint32_t)(length - (1 << (prefix - 1))),
                             (uint32_t)c266_run_suffix_symbols(prefix, max_run));
}

/* The length of the last run is never coded. */
static void put_palette_runs(Sink *outer, const C266Palette *palette, C266PaletteShape shape, const C266RunPlan *plan)
{
    int samples = shape.width * shape.height, line_length = palette->transposed ? shape.height : shape.width;
    C266RunHistory history = {0};
    Sink sink = *outer;

    for (int i = 0, indices = 0; i < plan->run_count; i++) {
        const C266PaletteRun *run = &plan->runs[i];
        C266RunOutlook outlook = c266_run_outlook(plan->map.indices, run->start, line_length);
        int index = plan->map.indices[run->start], length = run[1].start - run->start - 1;

        if (run->start >= line_length && !run[-1].copy_above && indices < plan->index_count && run->start < samples - 1)
            put_bin(&sink, (unsigned)c266_run_type_ctx(&history, outlook), run->copy_above);
        indices += !run->copy_above;
        if (i < plan->run_count - 1)
            put_run(&sink, c266_run_contexts(&history, outlook, run->copy_above, index), length,
                    samples - run->start - 1 - (plan->index_count - indices), plan->one_switch);
        if (!run->copy_above)
            c266_note_index_run(&history, index, length);
    }
    *outer = sink;
}
