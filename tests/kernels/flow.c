/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/flow/flow.h"
#include "twins.h"

#define STRIDE 256
#define ROWS 66
#define POSITIONS 40

typedef struct {
    C266FlowDsp dsps[2];
    uint8_t samples[2][ROWS * STRIDE];
    int bit_depth;
} Bench;

/* Every other round has only the extremes, where sums would overflow first. */
static void set_up(Bench *bench, const void *data, int round)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed((guint32)round);
    int bit_depth = bench->bit_depth = GPOINTER_TO_INT(data), deep = bit_depth > 8;

    for (int twin = 0; twin < 2; twin++)
        c266_flow_dsp_init(&bench->dsps[twin], bit_depth, twins_cpu(twin));
    twins_fill_samples(rand, bench->samples, sizeof bench->samples >> deep, bit_depth);
    for (ptrdiff_t i = 0; round % 2 && i < (ptrdiff_t)(sizeof bench->samples >> deep); i++)
        c266_store_sample(bench->samples, i, deep, g_rand_int_range(rand, 0, 1 + round) ? (1 << bit_depth) - 1 : 0);
}

static C266Samples block_of(const Bench *bench, int index)
{
    return (C266Samples){bench->samples[index] + STRIDE + 34, STRIDE};
}

static void test_shrink(const void *data)
{
    Bench bench;

    for (int round = 0; round < C266_PATCH; round++) {
        uint8_t patches[2][C266_PATCH * C266_PATCH] = {0};

        set_up(&bench, data, round);
        for (int twin = 0; twin < 2; twin++)
            bench.dsps[twin].shrink(patches[twin], C266_PATCH, block_of(&bench, 0), round + 1, bench.bit_depth);
        g_assert_cmpmem(patches[1], sizeof patches[1], patches[0], sizeof patches[0]);
        for (int twin = 0; twin < 2 && round == C266_PATCH - 1; twin++)
            TWINS_TIME(
                "shrink", twin,
                bench.dsps[twin].shrink(patches[0], C266_PATCH, block_of(&bench, 0), C266_PATCH, bench.bit_depth));
    }
}

static void test_slide_patch(const void *data)
{
    Bench bench;

    for (int count = 1; count <= POSITIONS; count += 13) {
        uint16_t sums[2][POSITIONS] = {0};

        set_up(&bench, data, count);
        if (count == 1)
            memset(bench.samples[1], 0, sizeof bench.samples[1]);
        for (int twin = 0; twin < 2; twin++)
            bench.dsps[twin].slide_patch(sums[twin], bench.samples[0], bench.samples[1], STRIDE, count);
        g_assert_cmpmem(sums[1], sizeof sums[1], sums[0], sizeof sums[0]);
        for (int twin = 0; twin < 2 && count == POSITIONS; twin++)
            TWINS_TIME("slide", twin,
                       bench.dsps[twin].slide_patch(sums[0], bench.samples[0], bench.samples[1], STRIDE, count));
    }
}

static void test_sum_tiles(const void *data)
{
    Bench bench;

    for (int shape = 0; shape < 16; shape++) {
        int width = C266_SLOPE_TILE << shape % 4, height = C266_SLOPE_TILE << shape / 4;
        C266TileSums tiles[2][64] = {0};

        set_up(&bench, data, shape + shape / 4);
        for (int twin = 0; twin < 2; twin++)
            bench.dsps[twin].sum_tiles(tiles[twin], block_of(&bench, 0), block_of(&bench, 1), width, height);
        g_assert_cmpmem(tiles[1], sizeof tiles[1], tiles[0], sizeof tiles[0]);
        for (int twin = 0; twin < 2 && shape == 15; twin++)
            TWINS_TIME("tiles", twin,
                       bench.dsps[twin].sum_tiles(tiles[0], block_of(&bench, 0), block_of(&bench, 1), width, height));
    }
}

TWINS_DEFINE_TABLE_TEST(test_table, C266FlowDsp, c266_flow_dsp_init)

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    twins_add("/flow/shrink/8", GINT_TO_POINTER(8), test_shrink);
    twins_add("/flow/shrink/10", GINT_TO_POINTER(10), test_shrink);
    twins_add("/flow/slide-patch", GINT_TO_POINTER(8), test_slide_patch);
    twins_add("/flow/sum-tiles/8", GINT_TO_POINTER(8), test_sum_tiles);
    twins_add("/flow/sum-tiles/10", GINT_TO_POINTER(10), test_sum_tiles);
    twins_add("/flow/table", NULL, test_table);
    return g_test_run();
}
