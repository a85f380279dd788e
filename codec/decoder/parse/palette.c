/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* palette_coding(): the entries, then the index map with its escapes. */
#include "coding/ext/palette_one_switch.h"
#include "decoder/parse/state.h"

/* The indices are gathered in scan order, where the line above reads backwards from the start of the current one. */
typedef struct {
    C266CabacReader cabac;
    C266Context *contexts;
    uint8_t *indices;
    int line_length, index_count;
    int run_start;
    bool copy_above; /* the type of the current run */
    uint8_t run_index;
} MapReader;

/* Bits for the samples of one group. */
typedef struct {
    uint32_t run_starts;
    uint32_t copies; /* bit 0 is for the sample before the group */
} GroupRuns;

static uint64_t read_reuse_flags(C266SliceParser *parser, int predictor_size, int max_size)
{
    uint64_t reused = 0;

    for (int i = 0, count = 0; i < predictor_size && count < max_size; i++, count++) {
        int run = c266_read_exp_golomb(parser, 0);

        if (run == 1)
            break;
        i += MAX(run - 1, 0);
        if (i < predictor_size)
            reused |= UINT64_C(1) << i;
        else
            parser->bad_element = "palette_predictor_run";
    }
    return reused;
}

/* The luma of a local dual tree hands its entries on to units with chroma, which is then grey. */
static void parse_new_entries(C266SliceParser *parser, C266Palette *palette, C266PaletteShape shape, int max_size)
{
    int room = max_size - palette->reused_count, count = room ? c266_read_exp_golomb(parser, 0) : 0;
    int bit_depth = parser->sps->bit_depth;

    if (count > room) {
        parser->bad_element = "num_signalled_palette_entries";
        count = room;
    }
    palette->size = (uint8_t)(palette->reused_count + count);
    for (int plane = 0; plane < 3; plane++) {
        bool coded = plane >= shape.first_plane && plane <= shape.last_plane;

        for (int i = palette->reused_count; i < palette->size; i++)
            palette->entries[i][plane] = (uint16_t)(coded ? c266_read_bits(parser, bit_depth) : 1 << (bit_depth - 1));
    }
}

/* Returns the first position at which the current run does not go on, or end. */
C266_INLINE int follow_run(MapReader *reader, int position, int end)
{
    C266Context *contexts = &reader->contexts[C266_CTX_RUN_COPY_FLAG];

    for (int distance = position - reader->run_start - 1; distance < C266_PALETTE_LONG_RUN; distance++, position++) {
        if (position == end ||
            !c266_cabac_flag(&reader->cabac, &contexts[c266_run_copy_flag_ctx(reader->copy_above, distance)]))
            return position;
    }
    return position + c266_cabac_run(&reader->cabac,
                                     &contexts[c266_run_copy_flag_ctx(reader->copy_above, C266_PALETTE_LONG_RUN)],
                                     end - position);
}

C266_INLINE GroupRuns read_runs(MapReader *reader, int first)
{
    GroupRuns runs = {.run_starts = first == 0, .copies = -(uint32_t)reader->copy_above};
    int end = first + C266_PALETTE_GROUP;

    for (int position = MAX(first, 1); (position = follow_run(reader, position, end)) < end; position++) {
        int i = position - first;
        bool copy_above = !reader->copy_above && position >= reader->line_length &&
                          c266_cabac_flag(&reader->cabac, &reader->contexts[C266_CTX_COPY_ABOVE_PALETTE_INDICES_FLAG]);
        runs.run_starts |= 1U << i;
        runs.copies ^= -(uint32_t)(copy_above != reader->copy_above) << (i + 1);
        reader->copy_above = copy_above;
        reader->run_start = position;
    }
    return runs;
}

/* The index that would have continued the run before is left out of the alphabet. */
C266_INLINE uint8_t read_index(MapReader *reader, int position, const uint8_t *continued)
{
    int index = c266_cabac_truncated_binary(&reader->cabac, reader->index_count - (position > 0));

    return (uint8_t)(index + (position > 0 && index >= *continued));
}

/* Each piece of a run within a line writes a whole group's worth, of which the next piece overwrites the excess. */
C266_INLINE void read_indices(MapReader *reader, int first, GroupRuns runs, uint32_t line_starts)
{
    for (uint32_t pieces = runs.run_starts | line_starts; pieces; pieces &= pieces - 1) {
        int i = __builtin_ctz(pieces), position = first + i;
        uint8_t *here = reader->indices + position;
        const uint8_t *above = here - 2 * (position & (reader->line_length - 1)) - 1;

        if (runs.copies >> (i + 1) & 1) {
            c266_copy_word_reversed(here, above - 7);
            c266_copy_word_reversed(here + 8, above - 15);
            continue;
        }
        if (runs.run_starts >> i & 1)
            reader->run_index = read_index(reader, position, runs.copies >> i & 1 ? above : here - 1);
        memset(here, reader->run_index, C266_PALETTE_GROUP);
    }
}

static void parse_escapes(C266SliceParser *parser, C266Palette *palette, C266PaletteShape shape, const uint8_t *indices,
                          int first)
{
    const C266Sps *sps = parser->sps;
    C266TraverseScan scan = c266_traverse_scan(shape.width, shape.height, palette->transposed);
    int offsets[C266_PALETTE_GROUP], count = 0;

    for (int position = first; position < first + C266_PALETTE_GROUP; position++) {
        offsets[count] = c266_traverse_offset(scan, position);
        count += indices[position] == palette->size;
    }
    for (int plane = shape.first_plane; plane <= shape.last_plane; plane++) {
        for (int i = 0; i < count; i++) {
            if (plane > 0 && offsets[i] & shape.between_chroma)
                continue;

            int value = c266_read_exp_golomb(parser, C266_PALETTE_ESCAPE_GOLOMB_ORDER);
            if (value >> (sps->bit_depth + 1))
                parser->bad_element = "palette_escape_val";
            palette->escapes[plane][offsets[i]] = (uint16_t)value;
        }
    }
}

C266_INLINE void read_map(C266SliceParser *parser, C266Palette *palette, C266PaletteShape shape, uint8_t *indices)
{
    MapReader reader = {
        .cabac = parser->cabac,
        .contexts = parser->live.contexts.at,
        .indices = indices,
        .line_length = palette->transposed ? shape.height : shape.width,
        .index_count = palette->size + palette->has_escapes,
    };
    uint32_t line_starts = 0;

    for (int i = 0; i < C266_PALETTE_GROUP; i += reader.line_length)
        line_starts |= 1U << i;
    for (int first = 0; first < shape.width * shape.height; first += C266_PALETTE_GROUP) {
        if (reader.index_count > 1)
            read_indices(&reader, first, read_runs(&reader, first), line_starts);
        else
            memset(indices + first, 0, C266_PALETTE_GROUP);
        if (palette->has_escapes && memchr(indices + first, palette->size, C266_PALETTE_GROUP)) {
            parser->cabac = reader.cabac;
            parse_escapes(parser, palette, shape, indices, first);
            reader.cabac = parser->cabac;
        }
    }
    parser->cabac = reader.cabac;
}

static C266_WITH_BMI void read_map_with_bmi(C266SliceParser *parser, C266Palette *palette, C266PaletteShape shape,
                                            uint8_t *indices)
{
    read_map(parser, palette, shape, indices);
}

static void store_in_raster_order(C266Palette *palette, C266PaletteShape shape, const uint8_t *indices)
{
    uint8_t *raster = palette->indices;
    int width = shape.width, height = shape.height;

    if (!palette->transposed && width >= 8) {
        for (int y = 0; y < height; y += 2, raster += 2 * width, indices += 2 * width) {
            for (int x = 0; x < width; x += 8) {
                memcpy(raster + x, indices + x, 8);
                c266_copy_word_reversed(raster + width + x, indices + 2 * width - 8 - x);
            }
        }
        return;
    }

    C266TraverseScan scan = c266_traverse_scan(width, height, palette->transposed);
    int length = 1 << scan.log2_line_length, line_step = 1 << scan.log2_line_step;

    for (const uint8_t *end = indices + width * height; indices < end; indices += 2 * length, raster += 2 * line_step) {
        for (int i = 0; i < length; i++) {
            raster[i << scan.log2_sample_step] = indices[i];
            raster[(i << scan.log2_sample_step) + line_step] = indices[2 * length - 1 - i];
        }
    }
}

static void parse_escape_qp(C266SliceParser *parser, C266Cu *cu)
{
    if (cu->palette->has_escapes && parser->qp_delta_due && cu->tree != C266_TREE_CHROMA)
        c266_parse_qp_delta(parser, cu);
    if (cu->palette->has_escapes && parser->chroma_qp_offset_due && cu->tree != C266_TREE_LUMA)
        c266_parse_chroma_qp_offset(parser, cu);
}

static void parse_grouped_map(C266SliceParser *parser, C266Cu *cu, C266PaletteShape shape, uint8_t *indices)
{
    C266Palette *palette = cu->palette;

    palette->transposed = palette->size > 0 && c266_read_flag(parser, C266_CTX_PALETTE_TRANSPOSE_FLAG);
    parse_escape_qp(parser, cu);
    if (parser->has_bmi)
        read_map_with_bmi(parser, palette, shape, indices);
    else
        read_map(parser, palette, shape, indices);
}

static void parse_extended_map(C266SliceParser *parser, C266Cu *cu, C266PaletteShape shape, uint8_t *indices)
{
    C266RunReader reader;

    reader.shape = shape;
    reader.bit_depth = parser->sps->bit_depth;
    reader.has_bmi = parser->has_bmi;
    reader.one_switch = c266_has_one_switch(parser->sps);
    reader.palette = cu->palette;
    reader.cabac = &parser->cabac;
    reader.contexts = &parser->live.contexts;

    const char *bad_element = c266_read_palette_stretch(&reader);
    if (!bad_element) {
        parse_escape_qp(parser, cu);
        bad_element = c266_read_palette_runs(&reader, indices);
    }
    if (bad_element)
        parser->bad_element = bad_element;
}

static void parse_index_map(C266SliceParser *parser, C266Cu *cu, C266PaletteShape shape)
{
    C266Palette *palette = cu->palette;
    size_t samples = (size_t)shape.width * (size_t)shape.height;
    uint8_t buffer[64 + C266_MAX_PALETTE_SAMPLES + C266_PALETTE_GROUP], *indices = buffer + 64;

    palette->indices = c266_arena_take(parser->arena, samples);
    for (int plane = shape.first_plane; palette->has_escapes && plane <= shape.last_plane; plane++)
        palette->escapes[plane] = c266_arena_take(parser->arena, samples * sizeof(uint16_t));
    if (palette->size == 1 && !palette->has_escapes) {
        memset(palette->indices, 0, samples);
        return;
    }
    if (parser->sps->extensions & CRISP266_EXTENSION_PALETTE_RUNS)
        parse_extended_map(parser, cu, shape, indices);
    else
        parse_grouped_map(parser, cu, shape, indices);
    store_in_raster_order(palette, shape, indices);
}

void c266_parse_palette(C266SliceParser *parser, C266Cu *cu)
{
    C266PalettePredictor *predictor = &parser->live.palette_predictors[cu->tree == C266_TREE_CHROMA];
    C266Palette *palette = c266_arena_take(parser->arena, sizeof(*palette));
    C266PaletteShape shape = c266_palette_shape(parser->sps, cu);
    int max_size = c266_max_palette_size(cu->tree);

    cu->palette = palette;
    *palette = (C266Palette){.reused = read_reuse_flags(parser, predictor->size, max_size)};
    c266_palette_take_reused(palette, predictor);
    parse_new_entries(parser, palette, shape, max_size);
    c266_palette_predictor_update(predictor, palette, parser->sh->dual_tree);

    palette->has_escapes = palette->size == 0 || c266_read_bits(parser, 1);
    parse_index_map(parser, cu, shape);
}
