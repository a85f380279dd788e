/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The syntax of palette-runs and palette-one-switch, through the real arithmetic coder and back. */
#include "encoder/write/arithmetic.h"

#include "encoder/write/binarization.h"
#include "encoder/write/palette_runs_syntax.h"
#include "encoder/write/prices.h"

#define BIT_DEPTH 10
#define ROOM (2 * C266_RUN_WORD)

typedef struct {
    C266PaletteShape shape;
    C266Palette palette;
    bool one_switch;
    uint8_t indices[C266_MAX_PALETTE_SAMPLES];
    uint16_t escapes[3][C266_MAX_PALETTE_SAMPLES];
} Unit;

static Unit *unit_new(C266PaletteShape shape, int size, bool has_escapes)
{
    Unit *unit = g_new0(Unit, 1);

    unit->shape = shape;
    unit->palette = (C266Palette){.size = (uint8_t)size,
                                  .has_escapes = has_escapes,
                                  .indices = unit->indices,
                                  .escapes = {unit->escapes[0], unit->escapes[1], unit->escapes[2]}};
    return unit;
}

static void init_contexts(C266Contexts *contexts)
{
    c266_contexts_init(contexts, 2, false, 27);
    c266_extension_contexts_init(contexts);
}

static Sink begin_writing(C266SliceWriter *writer)
{
    size_t capacity = 1 << 17;

    *writer = (C266SliceWriter){.output = {.bytes = g_malloc(capacity), .capacity = capacity}};
    init_contexts(&writer->contexts);
    return (Sink){.range = 510, .contexts = &writer->contexts, .output = &writer->output};
}

static GBytes *write_unit(const Unit *unit, bool searches)
{
    g_autofree C266RunPlan *plan = g_new(C266RunPlan, 1);
    C266SliceWriter writer;
    Sink sink = begin_writing(&writer);

    c266_plan_unit_runs(plan, &unit->palette, unit->shape, unit->one_switch);
    if (searches)
        c266_search_runs(&writer.contexts, &unit->palette, unit->shape, plan);
    put_palette_stretch(&sink, &unit->palette, unit->shape, BIT_DEPTH, plan);
    put_palette_runs(&sink, &unit->palette, unit->shape, plan);
    writer.low = sink.low;
    writer.range = sink.range;
    writer.queued = sink.queued;
    c266_writer_end(&writer);
    return g_bytes_new_take(writer.output.bytes, writer.output.size);
}

static void store_indices(Unit *unit, const uint8_t *scanned)
{
    C266TraverseScan scan = c266_traverse_scan(unit->shape.width, unit->shape.height, unit->palette.transposed);

    for (int i = 0; i < unit->shape.width * unit->shape.height; i++) {
        g_assert_cmpint(scanned[i], <, unit->palette.size + unit->palette.has_escapes);
        unit->indices[c266_traverse_offset(scan, i)] = scanned[i];
    }
}

/* Returns the name of an invalid element, or NULL. The indices get exactly the room that they are promised. */
static const char *read_unit(Unit *unit, const uint8_t *bytes, size_t size, C266Cpu cpu)
{
    C266CabacReader cabac;
    C266Contexts contexts;
    C266RunReader reader = {.shape = unit->shape,
                            .bit_depth = BIT_DEPTH,
                            .has_bmi = cpu >= C266_CPU_AVX2,
                            .one_switch = unit->one_switch,
                            .palette = &unit->palette,
                            .cabac = &cabac,
                            .contexts = &contexts};

    init_contexts(&contexts);

    const char *fault = c266_cabac_start(&cabac, bytes, size, 0) ? c266_read_palette_stretch(&reader) : "the start";
    if (fault)
        return fault;

    uint8_t *scanned = g_malloc0((size_t)(ROOM + unit->shape.width * unit->shape.height + ROOM));
    fault = c266_read_palette_runs(&reader, scanned + ROOM);
    if (!fault)
        store_indices(unit, scanned + ROOM);
    g_free(scanned);
    return fault || c266_cabac_terminate(&cabac) ? fault : "the end";
}

/* In raster order, for simplicity. */
static void test_worked_example(void)
{
    static const char rows[] = "00011222"
                               "00000222"
                               "00000222"
                               "11111222"
                               "11111222"
                               "11111222"
                               "22222222"
                               "22222222";
    static const C266PaletteRun expected[] = {{0, 0, false}, {3, 0, false},  {5, 1, false}, {8, 0, false},
                                              {13, 0, true}, {24, 0, false}, {29, 0, true}, {48, 1, false}};
    g_autofree C266RunPlan *plan = g_new0(C266RunPlan, 1);
    C266Palette palette = {.size = 3};
    C266SliceWriter writer;
    Sink sink = begin_writing(&writer);

    for (int i = 0; i < 64; i++) {
        plan->map.indices[i] = (uint8_t)(rows[i] - '0');
        plan->map.above[i] = i < 8 ? C266_NO_INDEX : plan->map.indices[i - 8];
    }
    plan->map.indices[64] = C266_NO_INDEX;
    c266_plan_runs(plan, &palette, 64);
    g_assert_cmpint(plan->index_count, ==, 6);
    g_assert_cmpint(plan->run_count, ==, G_N_ELEMENTS(expected));
    for (int i = 0; i < plan->run_count; i++) {
        g_assert_cmpint(plan->runs[i].start, ==, expected[i].start);
        g_assert_cmpint(plan->runs[i].copy_above, ==, expected[i].copy_above);
        g_assert_true(expected[i].copy_above || plan->runs[i].index == expected[i].index);
    }
    /* By run: the type flag if there is one, the prefix and the low bits. The last run has none of them. */
    put_palette_runs(&sink, &palette, (C266PaletteShape){0, 2, 8, 8, 0}, plan);
    g_assert_cmpint(sink.bins, ==, (3 + 1) + 2 + (3 + 1) + (1 + 4 + 2) + (1 + 5 + 3) + (4 + 2) + (1 + 6 + 4));
    c266_writer_clear(&writer);
}

static void test_tail(void)
{
    g_autofree Unit *unit = unit_new((C266PaletteShape){0, 2, 8, 8, 0}, 1, true);
    g_autofree C266RunPlan *plan = g_new0(C266RunPlan, 1);

    unit->indices[3] = 1;
    c266_scan_map(&plan->map, &unit->palette, 8, 8);
    c266_plan_runs(plan, &unit->palette, 64);
    g_assert_cmpint(plan->index_count, ==, 2);
    g_assert_cmpint(plan->run_count, ==, 2);
    g_assert_cmpint(plan->runs[2].start, ==, 4);
}

/* Of a chroma tree, of luma alone, or of 4:4:4, 4:2:2 or 4:2:0. */
static C266PaletteShape random_shape(GRand *rand)
{
    int kind = g_rand_int_range(rand, 0, 5), width = 4 << g_rand_int_range(rand, 0, 5);
    int height = 4 << g_rand_int_range(rand, width == 4, 5);

    return (C266PaletteShape){kind == 0, kind == 1 ? 0 : 2, width, height, (kind >= 3) | (kind == 4) * width};
}

static void paint(Unit *unit, GRand *rand)
{
    C266Palette *palette = &unit->palette;
    int width = unit->shape.width, samples = width * unit->shape.height, symbols = palette->size + palette->has_escapes;
    int rarity = 1 << g_rand_int_range(rand, 1, 9), largest = 1 << g_rand_int_range(rand, 0, BIT_DEPTH + 2);
    int painted = g_rand_int_range(rand, 0, 2 * samples), step = g_rand_boolean(rand) ? 1 : width;

    for (int i = 0; i < MIN(painted, samples); i++) {
        bool fresh = i < step || g_rand_int_range(rand, 0, rarity) == 0;

        unit->indices[i] = fresh ? (uint8_t)g_rand_int_range(rand, 0, symbols) : unit->indices[i - step];
    }
    if (palette->has_escapes)
        unit->indices[g_rand_int_range(rand, 0, samples)] = palette->size;
    for (int plane = unit->shape.first_plane; plane <= unit->shape.last_plane; plane++) {
        for (int i = 0; i < samples; i++) {
            if (unit->indices[i] == palette->size && (plane == 0 || !(i & unit->shape.between_chroma)))
                unit->escapes[plane][i] = (uint16_t)g_rand_int_range(rand, 0, largest);
        }
    }
    palette->transposed = symbols > 1 && g_rand_boolean(rand);
}

static Unit *random_unit(GRand *rand)
{
    int size = g_rand_int_range(rand, 0, g_rand_boolean(rand) ? 3 : C266_MAX_PALETTE_SIZE + 1);
    C266PaletteShape shape = random_shape(rand);
    Unit *unit = unit_new(shape, size, size == 0 || g_rand_boolean(rand));

    paint(unit, rand);
    unit->one_switch = g_rand_boolean(rand);
    return unit;
}

static void test_round_trip(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);

    for (int i = 0; i < 2000; i++) {
        g_autofree Unit *unit = random_unit(rand);
        g_autofree Unit *copy = unit_new(unit->shape, unit->palette.size, unit->palette.has_escapes);
        g_autoptr(GBytes) bytes = write_unit(unit, i % 4 < 2);

        copy->one_switch = unit->one_switch;
        g_assert_cmpstr(read_unit(copy, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes),
                                  i % 2 ? c266_cpu_detect() : C266_CPU_PLAIN),
                        ==, NULL);
        g_assert_cmpmem(copy->indices, sizeof copy->indices, unit->indices, sizeof unit->indices);
        g_assert_cmpmem(copy->escapes, sizeof copy->escapes, unit->escapes, sizeof unit->escapes);
    }
}

/* The search prices bins as the contexts stand at the start, which holds for units of the size of a glyph. */
static void test_search_beats_longest_runs(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(5);
    size_t sizes[2] = {0};

    for (int i = 0; i < 3000; i++) {
        g_autofree Unit *unit = unit_new((C266PaletteShape){0, 2, 8, 16, 0}, 2 + i % 12, false);

        paint(unit, rand);
        for (int searches = 0; searches < 2; searches++) {
            g_autoptr(GBytes) bytes = write_unit(unit, searches);

            sizes[searches] += g_bytes_get_size(bytes);
        }
    }
    g_test_message("%zu bytes against %zu", sizes[1], sizes[0]);
    g_assert_cmpuint(sizes[1], <, sizes[0]);
}

/* Whatever is accepted has valid indices, and both counts are seen to be checked. */
static void test_damage(void)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(27);
    int wrong_index_counts = 0, wrong_escape_counts = 0;

    for (int i = 0; i < 2000; i++) {
        g_autofree Unit *unit = random_unit(rand);
        gsize size;
        g_autofree uint8_t *bytes = g_bytes_unref_to_data(write_unit(unit, false), &size);

        bytes[i % 2 ? 0 : g_rand_int_range(rand, 0, (int)size)] ^= (uint8_t)g_rand_int_range(rand, 1, 256);

        const char *fault = read_unit(unit, bytes, size, c266_cpu_detect());
        wrong_index_counts += g_strcmp0(fault, "index_count_minus1") == 0;
        wrong_escape_counts += g_strcmp0(fault, "escape_count_minus1") == 0;
    }
    g_assert_cmpint(wrong_index_counts, >, 0);
    g_assert_cmpint(wrong_escape_counts, >, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/palette-runs/worked-example", test_worked_example);
    g_test_add_func("/palette-runs/tail", test_tail);
    g_test_add_func("/palette-runs/round-trip", test_round_trip);
    g_test_add_func("/palette-runs/search-beats-longest-runs", test_search_beats_longest_runs);
    g_test_add_func("/palette-runs/damage", test_damage);
    return g_test_run();
}
