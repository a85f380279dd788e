/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/matching/tiling.h"
#include "twins.h"

enum {
    STRIDE = 256,
    ROWS = 18,
    MARGIN = 32,
    ROUNDS = 200
};

typedef struct {
    C266MatchingDsp plain, vector;
    GRand *rand;
    int depth;
    alignas(32) uint8_t a[ROWS * STRIDE], b[ROWS * STRIDE];
} Twins;

/* A flat background with ink of varying density, and a copy with a few samples off. */
static void draw(Twins *twins)
{
    int shift = twins->depth > 8, count = ROWS * STRIDE >> shift, top = (1 << twins->depth) - 1;
    int background = g_rand_int_range(twins->rand, 0, top + 1), density = g_rand_int_range(twins->rand, 1, 40);

    for (int i = 0; i < count; i++) {
        bool ink = g_rand_int_range(twins->rand, 0, density) == 0;

        c266_store_sample(twins->a, i, shift, ink ? g_rand_int_range(twins->rand, 0, top + 1) : background);
    }
    memcpy(twins->b, twins->a, sizeof twins->b);
    for (int n = g_rand_int_range(twins->rand, 0, 40); n > 0; n--) {
        int i = g_rand_int_range(twins->rand, 0, count);
        int value = c266_load_sample(twins->a, i, shift) + g_rand_int_range(twins->rand, -9, 10);

        c266_store_sample(twins->b, i, shift, c266_clip(value, 0, top));
    }
}

static void check_anchors(Twins *twins, const uint8_t *a)
{
    uint64_t expected[2][ROWS - 2], actual[2][ROWS - 2];

    twins->plain.find_anchors(a, STRIDE, ROWS - 2, twins->depth, expected[0], expected[1]);
    twins->vector.find_anchors(a, STRIDE, ROWS - 2, twins->depth, actual[0], actual[1]);
    g_assert_cmpmem(expected, sizeof expected, actual, sizeof actual);
}

static void check_comparisons(Twins *twins, const uint8_t *a, const uint8_t *b)
{
    C266BandTexture expected, actual;

    for (int n = 0; n < 8; n++) {
        g_assert_cmphex(twins->plain.match_band(a, b, STRIDE, n), ==, twins->vector.match_band(a, b, STRIDE, n));
        g_assert_cmpint(twins->plain.rows_equal(a, b, STRIDE, n), ==, twins->vector.rows_equal(a, b, STRIDE, n));
    }
    g_assert_cmphex(twins->plain.find_byte(a, b[3]), ==, twins->vector.find_byte(a, b[3]));
    twins->plain.measure_band(a, STRIDE, &expected);
    twins->vector.measure_band(a, STRIDE, &actual);
    g_assert_cmpmem(&expected, sizeof expected, &actual, sizeof actual);
}

static void check_colours(Twins *twins)
{
    enum {
        SIZE = 160
    };
    alignas(32) float components[3][SIZE], expected[SIZE] = {0}, actual[SIZE] = {0}, limits[SIZE];
    uint16_t lists[2][SIZE];
    C266ColourSet set = {{components[0], components[1], components[2]}, g_rand_int_range(twins->rand, 0, SIZE + 1)};
    size_t size = (size_t)set.count * sizeof(float);
    float colour[3];

    for (int c = 0; c < 3; c++) {
        colour[c] = (float)g_rand_double_range(twins->rand, 0, 255);
        for (int i = 0; i < SIZE; i++)
            components[c][i] = (float)g_rand_double_range(twins->rand, 0, 255);
    }
    for (int i = 0; i < SIZE; i++)
        limits[i] = (float)g_rand_int_range(twins->rand, -20, 20) * 2000;

    size_t listed = sizeof(uint16_t) * (size_t)twins->plain.list_nearer(&set, colour, limits, expected, lists[0]);
    size_t also_listed = sizeof(uint16_t) * (size_t)twins->vector.list_nearer(&set, colour, limits, actual, lists[1]);

    g_assert_cmpmem(lists[0], listed, lists[1], also_listed);
    g_assert_cmpint(twins->plain.find_largest(limits, MAX(set.count, 1)), ==,
                    twins->vector.find_largest(limits, MAX(set.count, 1)));
    g_assert_cmpmem(expected, size, actual, size);
    twins->plain.move_savings(&set, colour, 3, 40000, 9000, expected);
    twins->vector.move_savings(&set, colour, 3, 40000, 9000, actual);
    g_assert_cmpmem(expected, size, actual, size);
}

static void pose_tiling(GRand *rand, C266Tiling *tiling, uint16_t cells[][C266_BAND_CELLS])
{
    tiling->option_count = g_rand_int_range(rand, 0, C266_TILING_OPTIONS + 1);
    tiling->min_size = g_rand_boolean(rand);
    tiling->copy_cost = 28;
    tiling->novel_cost = 96;
    tiling->split_cost = 12;
    for (int i = 0; i < tiling->option_count; i++) {
        int first = g_rand_int_range(rand, -4, C266_BAND_CELLS), end = first + g_rand_int_range(rand, 1, 12);
        uint16_t columns = (uint16_t)(g_rand_int(rand) | 0xffU << g_rand_int_range(rand, 0, 12));

        for (int band = 0; band < C266_BAND_CELLS; band++)
            cells[i][band] = band >= first && band < end ? columns : 0;
        tiling->option_cells[i] = cells[i];
        tiling->prices[i] = (uint8_t)g_rand_int(rand);
        tiling->slopes[i] = (uint8_t)g_rand_int(rand);
    }
    for (int i = 0; i < C266_TILING_SIZES * C266_TILING_SIZES; i++)
        tiling->fitting[i / C266_TILING_SIZES][i % C266_TILING_SIZES] =
            ~((uint64_t)g_rand_int(rand) * g_rand_int(rand));
    for (int i = 0; i < C266_BAND_CELLS * C266_BAND_CELLS; i++) {
        tiling->ink[0][i / C266_BAND_CELLS][i % C266_BAND_CELLS] = (uint16_t)g_rand_boolean(rand);
        tiling->novelty[0][i / C266_BAND_CELLS][i % C266_BAND_CELLS] = (uint16_t)g_rand_int_range(rand, 0, 700);
    }
}

static void check_tiling(Twins *twins)
{
    C266Tiling *expected = c266_alloc_aligned(sizeof *expected), *actual = c266_alloc_aligned(sizeof *actual);
    uint16_t cells[C266_TILING_OPTIONS][C266_BAND_CELLS];

    pose_tiling(twins->rand, expected, cells);
    *actual = *expected;
    twins->plain.solve_tiling(expected);
    twins->vector.solve_tiling(actual);
    for (int i = 0; i < C266_TILING_SIZES * C266_TILING_SIZES * 256; i++) {
        C266Tile tile = {i % 16, i / 16 % 16, i / 256 % C266_TILING_SIZES, i / 256 / C266_TILING_SIZES};

        if (tile.x % c266_tiling_step(tile.log2_width) || tile.x + (1 << tile.log2_width) > C266_BAND_CELLS ||
            tile.y % c266_tiling_step(tile.log2_height) || tile.y + (1 << tile.log2_height) > C266_BAND_CELLS)
            continue;
        g_assert_cmphex(c266_tiling_options(expected, tile), ==, c266_tiling_options(actual, tile));
        g_assert_cmpint(C266_TILE_ENTRY(expected->whole, tile), ==, C266_TILE_ENTRY(actual->whole, tile));
        g_assert_cmpint(C266_TILE_ENTRY(expected->best, tile), ==, C266_TILE_ENTRY(actual->best, tile));
    }
    free(expected);
    free(actual);
}

static void test_twins(gconstpointer depth)
{
    Twins twins = {.depth = *(const int *)depth};
    const uint8_t *a = twins.a + STRIDE + MARGIN, *b = twins.b + STRIDE + MARGIN;
    uint64_t masks[2][ROWS];

    twins.rand = g_rand_new_with_seed(1);
    c266_matching_dsp_init(&twins.plain, twins.depth, C266_CPU_PLAIN);
    c266_matching_dsp_init(&twins.vector, twins.depth, twins_cpu(1));
    for (int round = 0; round < ROUNDS; round++) {
        draw(&twins);
        check_anchors(&twins, a);
        check_comparisons(&twins, a, b);
        check_colours(&twins);
        check_tiling(&twins);
    }
    TWINS_TIME("anchors", 0, twins.plain.find_anchors(a, STRIDE, ROWS - 2, twins.depth, masks[0], masks[1]));
    TWINS_TIME("anchors", 1, twins.vector.find_anchors(a, STRIDE, ROWS - 2, twins.depth, masks[0], masks[1]));
    TWINS_TIME("band", 0, twins.plain.match_band(a, b, STRIDE, 1));
    TWINS_TIME("band", 1, twins.vector.match_band(a, b, STRIDE, 1));
    g_rand_free(twins.rand);
}

TWINS_DEFINE_TABLE_TEST(test_table, C266MatchingDsp, c266_matching_dsp_init)

int main(int argc, char **argv)
{
    static const int depths[] = {8, 10};

    g_test_init(&argc, &argv, NULL);
    twins_add("/matching/8-bit", &depths[0], test_twins);
    twins_add("/matching/10-bit", &depths[1], test_twins);
    twins_add("/matching/table", NULL, test_table);
    return g_test_run();
}
