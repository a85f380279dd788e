/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/palette_runs.h"

#include "coding/ext/palette_one_switch.h"

static int read_index_count(C266CabacReader *cabac, int symbols)
{
    int rice = c266_index_count_rice(symbols), prefix = c266_cabac_unary(cabac, C266_INDEX_COUNT_PREFIX);

    return 1 + (prefix << rice) +
           (prefix < C266_INDEX_COUNT_PREFIX ? (int)c266_cabac_bits(cabac, rice)
                                             : c266_cabac_exp_golomb(cabac, rice + 1));
}

/* One division yields a word of bins, from which as many codes are cut as are sure to fit. */
static void read_indices(C266CabacReader *from, uint8_t *indices, int count, int symbols)
{
    C266CabacReader cabac = *from;
    int length = c266_log2((uint32_t)symbols), short_codes = (2 << length) - symbols;

    for (const uint8_t *end = indices + count; indices < end;) {
        uint32_t peeked = c266_cabac_peek(&cabac);
        int used = 0;

        do {
            int code = (int)(peeked << (32 - C266_CABAC_PEEK + used) >> (31 - length));
            bool is_long = code >= 2 * short_codes;

            *indices++ = (uint8_t)MAX(code - short_codes, code >> 1);
            used += length + is_long;
        } while (used + length < C266_CABAC_PEEK && indices < end);
        c266_cabac_take(&cabac, peeked, used);
    }
    *from = cabac;
}

static void read_escape_values(C266CabacReader *cabac, uint16_t *values, int count, int length)
{
    for (int i = 0, at_once = C266_CABAC_PEEK / MAX(length, 1); i < count;) {
        int left = MIN(at_once, count - i);
        uint32_t bins = c266_cabac_bits(cabac, left * length);

        while (left-- > 0)
            values[i++] = (uint16_t)(bins >> left * length & ((1U << length) - 1));
    }
}

static bool read_escapes(C266RunReader *reader)
{
    C266PaletteShape shape = reader->shape;
    int samples = shape.width * shape.height, *counts = reader->escape_counts;

    if (reader->palette->size == 0) {
        counts[0] = samples;
        counts[1] = samples >> __builtin_popcount((unsigned)shape.between_chroma);
    } else {
        counts[0] = counts[1] = 1 + c266_cabac_exp_golomb(reader->cabac, C266_ESCAPE_COUNT_GOLOMB_ORDER);
        if (counts[0] > samples)
            return false;
        if (shape.between_chroma)
            counts[1] = c266_cabac_truncated_binary(reader->cabac, counts[0] + 1);
    }

    int length = c266_cabac_truncated_binary(reader->cabac, reader->bit_depth + 2);
    for (int plane = shape.first_plane; plane <= shape.last_plane; plane++)
        read_escape_values(reader->cabac, reader->escapes[plane], counts[plane > 0], length);
    return true;
}

const char *c266_read_palette_stretch(C266RunReader *reader)
{
    C266Palette *palette = reader->palette;
    int symbols = palette->size + palette->has_escapes;

    if (symbols > 1) {
        reader->index_count = read_index_count(reader->cabac, symbols);
        if (reader->index_count > reader->shape.width * reader->shape.height)
            return "index_count_minus1";
        reader->coded_indices[0] = (uint8_t)c266_cabac_truncated_binary(reader->cabac, symbols);
        read_indices(reader->cabac, reader->coded_indices + 1, reader->index_count - 1, symbols - 1);
    }
    if (palette->has_escapes && !read_escapes(reader))
        return "escape_count_minus1";
    if (symbols > 1) {
        reader->ends_with_copy = c266_cabac_flag(reader->cabac, &reader->contexts->at[C266_CTX_LAST_RUN_TYPE]);
        palette->transposed = c266_cabac_flag(reader->cabac, &reader->contexts->at[C266_CTX_PALETTE_TRANSPOSE_FLAG]);
    }
    return NULL;
}

/* The state of the loop over a map's runs, small enough for registers. */
typedef struct {
    C266CabacReader cabac;
    C266Context *contexts;
    C266RunHistory history;
    C266RunOutlook outlook;
    bool copy_above, one_switch;
} Walk;

/* What follows the first bins of a prefix of 2 or more. A bit that would take the run past max_run is not coded. */
C266_INLINE int read_rest_in_contexts(Walk *walk, C266RunContexts contexts, int prefix, int max_run)
{
    while (prefix >= C266_RUN_PREFIX_BINS && prefix < c266_bit_length(max_run) &&
           c266_cabac_flag(&walk->cabac, &walk->contexts[c266_long_prefix_ctx(contexts, prefix)]))
        prefix++;

    int run = 1 << (prefix - 1);
    for (int bit = prefix - 2; bit >= 0; bit--) {
        if (run + (1 << bit) > max_run)
            continue;
        run += (int)c266_cabac_value(&walk->cabac, &walk->contexts[c266_run_suffix_ctx(contexts, run, bit)]) << bit;
        c266_cabac_refill(&walk->cabac);
    }
    return run;
}

C266_INLINE int read_run(Walk *walk, int index, int max_run)
{
    C266RunContexts contexts = c266_run_contexts(&walk->history, walk->outlook, walk->copy_above, index);
    int max_prefix = c266_bit_length(max_run), prefix = 0;

    while (prefix < MIN(max_prefix, C266_RUN_PREFIX_BINS) &&
           c266_cabac_flag(&walk->cabac, &walk->contexts[c266_run_prefix_ctx(contexts, prefix)]))
        prefix++;
    if (prefix < 2)
        return prefix;
    if (walk->one_switch)
        return read_rest_in_contexts(walk, contexts, prefix, max_run);
    if (prefix == C266_RUN_PREFIX_BINS)
        prefix += c266_cabac_unary(&walk->cabac, max_prefix - prefix);
    return (1 << (prefix - 1)) + c266_cabac_truncated_binary(&walk->cabac, c266_run_suffix_symbols(prefix, max_run));
}

/* Both write whole words, of which the next run overwrites the excess. */
C266_INLINE void repeat_index(uint8_t *to, int index, int count)
{
    for (int i = 0; i < count; i += 2 * C266_RUN_WORD)
        memset(to + i, index, 2 * sizeof(uint64_t));
}

C266_INLINE void copy_line_before(uint8_t *indices, int position, int end, int line_length)
{
    while (position < end) {
        int along = position & (line_length - 1);

        c266_copy_word_reversed(indices + position, indices + position - 2 * along - C266_RUN_WORD);
        position += MIN(C266_RUN_WORD, line_length - along);
    }
}

/* Counts off the escapes of a run. Where the last one is among them, the rest of the map becomes the tail. */
static bool reaches_tail(uint8_t *indices, int position, int end, int samples, int *escapes_left)
{
    for (; position<end && * escapes_left> 0; position++)
        *escapes_left -= indices[position];
    if (*escapes_left == 0)
        memset(indices + position, 0, (size_t)(samples - position));
    return *escapes_left == 0;
}

/* True if the runs fit the map and use up the indices. */
C266_INLINE bool walk_runs(Walk *walk, const C266RunReader *reader, uint8_t *indices)
{
    const uint8_t *coded = reader->coded_indices;
    int samples = reader->shape.width * reader->shape.height, left = reader->index_count;
    int line_length = reader->palette->transposed ? reader->shape.height : reader->shape.width;
    bool has_tail = c266_runs_have_tail(reader->palette);
    int escapes_left = has_tail ? reader->escape_counts[0] : 0;

    for (int position = 0, end; position < samples; position = end) {
        walk->outlook = c266_run_outlook(indices, position, line_length);

        int index = walk->outlook.above, continued = walk->copy_above ? index : walk->history.index;
        walk->copy_above =
            position >= line_length && !walk->copy_above &&
            (left == 0 ||
             (position < samples - 1 &&
              c266_cabac_flag(&walk->cabac, &walk->contexts[c266_run_type_ctx(&walk->history, walk->outlook)])));
        left -= !walk->copy_above;

        int run = samples - position - 1 - left;
        if ((left | run) < 0)
            return false;
        if (!walk->copy_above) {
            index = *coded + ((position > 0) & (*coded >= continued));
            coded++;
        }
        if (left > 0 || walk->copy_above != reader->ends_with_copy)
            run = read_run(walk, index, run);
        end = position + run + 1;
        if (walk->copy_above) {
            copy_line_before(indices, position, end, line_length);
        } else {
            repeat_index(indices + position, index, run + 1);
            c266_note_index_run(&walk->history, index, run);
        }
        if (has_tail && reaches_tail(indices, position, end, samples, &escapes_left))
            break;
    }
    return left == 0;
}

C266_INLINE bool read_runs(const C266RunReader *reader, uint8_t *indices)
{
    Walk walk = {.cabac = *reader->cabac, .contexts = reader->contexts->at, .one_switch = reader->one_switch};
    bool fits = walk_runs(&walk, reader, indices);

    *reader->cabac = walk.cabac;
    return fits;
}

static C266_WITH_BMI bool read_runs_with_bmi(const C266RunReader *reader, uint8_t *indices)
{
    return read_runs(reader, indices);
}

/* True if the map has as many escapes as were coded. */
static bool place_escapes(const C266RunReader *reader, const uint8_t *indices)
{
    C266PaletteShape shape = reader->shape;
    const C266Palette *palette = reader->palette;
    C266TraverseScan scan = c266_traverse_scan(shape.width, shape.height, palette->transposed);
    const uint8_t *end = indices + shape.width * shape.height;
    int placed[2] = {0};

    for (const uint8_t *at = indices; at < end && (at = memchr(at, palette->size, (size_t)(end - at))); at++) {
        int offset = c266_traverse_offset(scan, (int)(at - indices));
        bool has_chroma = !(offset & shape.between_chroma);

        if (placed[0] == reader->escape_counts[0] || placed[1] + has_chroma > reader->escape_counts[1])
            return false;
        for (int plane = shape.first_plane; plane <= (has_chroma ? shape.last_plane : 0); plane++)
            palette->escapes[plane][offset] = reader->escapes[plane][placed[plane > 0]];
        placed[0]++;
        placed[1] += has_chroma;
    }
    return placed[0] == reader->escape_counts[0] && placed[1] == reader->escape_counts[1];
}

const char *c266_read_palette_runs(const C266RunReader *reader, uint8_t *indices)
{
    const C266Palette *palette = reader->palette;

    if (palette->size + palette->has_escapes > 1) {
        if (!(reader->has_bmi ? read_runs_with_bmi(reader, indices) : read_runs(reader, indices)))
            return "index_count_minus1";
    } else {
        memset(indices, 0, (size_t)reader->shape.width * (size_t)reader->shape.height);
    }
    return !palette->has_escapes || place_escapes(reader, indices) ? NULL : "escape_count_minus1";
}
