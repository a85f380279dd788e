/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector kernels of the loop filters against their C twins. */
#include "dsp/filters/filters.h"
#include "twins.h"

#define ROUNDS 150
#define BORDER 16
#define SIDE (128 + 2 * BORDER)
#define STAGE_ORIGIN (BORDER * C266_STAGE_STRIDE + C266_STAGE_MARGIN)

/* What one twin works on. */
typedef struct {
    alignas(64) uint16_t planes[2][SIDE * SIDE];
    alignas(64) uint16_t stage[SIDE * C266_STAGE_STRIDE];
    C266EdgeGrid grid;
} Memory;

typedef struct {
    Memory memory[2];
    C266FiltersDsp dsp[2];
    GRand *rand;
    int bit_depth, round;
} Bench;

typedef void (*Check)(Bench *bench);

static int pick(Bench *bench, int low, int high)
{
    return g_rand_int_range(bench->rand, low, high + 1);
}

/* The first round works on a whole CTU, and is the one that gets timed. */
static int pick_size(Bench *bench, int step)
{
    return bench->round == 0 ? 128 : step * pick(bench, 1, (bench->round % 8 ? 48 : 128) / step);
}

/* Flat patches under noise, so that all decisions go both ways, with rounds of nothing but extremes. */
static void fill(Bench *bench, void *samples, bool words)
{
    int top = (1 << bench->bit_depth) - 1, style = bench->round % 10, patches[SIDE / 8];
    int noise = style < 4 ? style + 1 : 1 << (style - 2), level = pick(bench, -8, top + 8),
        step = 1 << pick(bench, 0, 5);
    uint32_t state = g_rand_int(bench->rand);

    for (int y = 0; y < SIDE; y++) {
        for (int i = 0; y % 8 == 0 && i < SIDE / 8; i++)
            patches[i] = level + pick(bench, -step, step);
        for (int x = 0; x < SIDE; x++) {
            state = state * 1664525 + 1013904223;
            int value = style == 9 ? (int)(state >> 31) * top : patches[x / 8] + (int)((state >> 16) * noise >> 16);

            c266_store_sample(samples, y * SIDE + x, words, c266_clip(value, 0, top));
        }
    }
}

static uint8_t *origin(Bench *bench, int twin, int plane)
{
    return (uint8_t *)bench->memory[twin].planes[plane] + ((BORDER * SIDE + BORDER) << (bench->bit_depth > 8));
}

static ptrdiff_t stride(const Bench *bench)
{
    return SIDE << (bench->bit_depth > 8);
}

static void pick_blocks(Bench *bench, C266FilterBlock blocks[2], int width, int height)
{
    int boundary = pick(bench, 0, 2);

    for (int twin = 0; twin < 2; twin++) {
        blocks[twin] = (C266FilterBlock){
            .samples = origin(bench, twin, 0),
            .stride = stride(bench),
            .stage = bench->memory[twin].stage + STAGE_ORIGIN,
            .width = width,
            .height = height,
            .bit_depth = bench->bit_depth,
            .boundary_above = boundary == 1,
            .boundary_below = boundary == 2,
        };
    }
}

/* Runs a statement for both twins, compares the pictures, and times it in the first round. */
#define RUN_TWINS(bench, statement)                                                                            \
    do {                                                                                                       \
        for (int twin = 0; twin < 2; twin++)                                                                   \
            (statement);                                                                                       \
        g_assert_cmpmem((bench)->memory[0].planes, sizeof(bench)->memory[0].planes, (bench)->memory[1].planes, \
                        sizeof(bench)->memory[1].planes);                                                      \
        for (int twin = 0; twin < 2 && (bench)->round == 0; twin++)                                            \
            TWINS_TIME("a CTU", twin, statement);                                                              \
    } while (0)

static void assert_stages_equal(const C266FilterBlock blocks[2])
{
    size_t size = blocks[0].width * sizeof(uint16_t);

    for (int y = 0; y < blocks[0].height; y++)
        g_assert_cmpmem(blocks[0].stage + y * C266_STAGE_STRIDE, size, blocks[1].stage + y * C266_STAGE_STRIDE, size);
}

static void check_unmap_luma(Bench *bench)
{
    int size = 1 << bench->bit_depth, bin = size / 16, first = pick(bench, 0, 3), count = pick(bench, 1, 16 - first);
    int width = pick_size(bench, 8), height = pick_size(bench, 8), start = 0;
    uint16_t table[1024];
    C266LumaMap map = {.table = table, .first_piece = first};

    for (int i = 0; i < 16; i++) {
        int words = i < count && pick(bench, 0, 9) ? MIN(pick(bench, bin / 8, 2 * bin), size - 1 - start) : 0;

        words = words < bin / 8 ? 0 : words;
        map.starts[i] = i <= count && first + i < 16 ? start : G_MAXINT16;
        map.scales[i] = words ? (bin << 11) / words : 0;
        for (int value = map.starts[i]; value < size; value++)
            table[value] = MIN((first + i) * bin + (((value - start) * map.scales[i] + 1024) >> 11), size - 1);
        start += words;
    }
    twins_fill_samples(bench->rand, origin(bench, 0, 0), 8 * SIDE, bench->bit_depth);
    bench->memory[1] = bench->memory[0];
    RUN_TWINS(bench, bench->dsp[twin].unmap_luma(origin(bench, twin, 0), stride(bench), width, height, &map,
                                                 bench->bit_depth));
}

static C266EdgeSegment pick_segment(Bench *bench, int length_p, int length_q)
{
    int frozen = pick(bench, 0, 15), tc = pick(bench, 1, pick(bench, 0, 3) ? 20 : 395);

    return (C266EdgeSegment){
        .tc = c266_ceil_shift(tc, 10 - bench->bit_depth),
        .beta = pick(bench, 0, 88),
        .lengths = (length_p + (frozen == 0) * C266_EDGE_FROZEN) | (length_q + (frozen == 1) * C266_EDGE_FROZEN) << 4,
    };
}

/* Some segments are there without counting. */
static void enter_segment(Bench *bench, C266EdgeGrid *grid, int plane, int line, int cell, C266EdgeSegment segment)
{
    grid->segments[plane][line][cell] = segment;
    grid->cells[line][plane] |= (uint32_t)(pick(bench, 0, 5) > 0) << cell;
    grid->lines |= 1u << line;
}

static void deblock(Bench *bench, int twin, const C266EdgeGrid *grid, C266EdgePlanes planes, bool chroma,
                    bool horizontal)
{
    const C266FiltersDsp *dsp = &bench->dsp[twin];

    bench->memory[twin].grid = *grid;
    planes.samples[0] = origin(bench, twin, 0);
    planes.samples[1] = origin(bench, twin, 1);
    (chroma ? dsp->deblock_chroma : dsp->deblock_luma)[horizontal](&bench->memory[twin].grid, &planes);
}

static void compare_deblocking(Bench *bench, const C266EdgeGrid *grid, int size, int cell_length, bool chroma,
                               bool horizontal)
{
    static const C266EdgeGrid empty;
    C266EdgePlanes planes = {
        .stride = stride(bench), .height = size, .cell_length = cell_length, .bit_depth = bench->bit_depth};

    RUN_TWINS(bench, deblock(bench, twin, grid, planes, chroma, horizontal));
    for (int twin = 0; twin < 2; twin++) {
        const C266EdgeGrid *left = &bench->memory[twin].grid;

        g_assert_cmpmem(left->cells, sizeof left->cells, empty.cells, sizeof empty.cells);
        g_assert_cmpuint(left->lines, ==, 0);
    }
}

static void check_deblock_luma(Bench *bench)
{
    static const int lengths[][2] = {{1, 1}, {2, 2}, {3, 3}, {3, 5}, {5, 3}, {5, 5},
                                     {3, 7}, {7, 3}, {5, 7}, {7, 5}, {7, 7}};
    int size = pick_size(bench, 8), spacing = bench->round == 0 ? 4 : 1 << pick(bench, 0, 2);
    int kinds = spacing == 1 ? 1 : spacing == 2 ? 3 : G_N_ELEMENTS(lengths);
    C266EdgeGrid grid = {0};

    for (int line = 0; line < size / 4; line += spacing) {
        for (int cell = 0; cell < size / 4; cell++) {
            const int *length = lengths[pick(bench, bench->round % 7 == 6 ? kinds - 1 : 0, kinds - 1)];

            enter_segment(bench, &grid, 0, line, cell, pick_segment(bench, length[0], length[1]));
        }
    }
    compare_deblocking(bench, &grid, size, 4, false, pick(bench, 0, 1));
}

static void check_deblock_chroma(Bench *bench)
{
    int cell_length = 2 << pick(bench, 0, 1), size = pick_size(bench, 8) / 4 * cell_length;
    bool horizontal = pick(bench, 0, 1);
    C266EdgeGrid grid = {0};

    for (int line = 0; 8 * line < size; line++) {
        for (int i = 0; i < 2 * size / cell_length; i++) {
            int length = pick(bench, 0, 2) ? 3 : 1;

            enter_segment(bench, &grid, i & 1, line, i / 2,
                          pick_segment(bench, horizontal && !line ? 1 : length, length));
        }
    }
    compare_deblocking(bench, &grid, size, cell_length, true, horizontal);
}

static void check_stage(Bench *bench)
{
    C266FilterBlock blocks[2];

    pick_blocks(bench, blocks, pick_size(bench, 4), pick_size(bench, 2));
    RUN_TWINS(bench, bench->dsp[twin].stage(&blocks[twin]));
    assert_stages_equal(blocks);
}

static void check_unstage(Bench *bench)
{
    C266FilterBlock blocks[2];

    pick_blocks(bench, blocks, pick_size(bench, 4), pick_size(bench, 2));
    RUN_TWINS(bench, bench->dsp[twin].unstage(&blocks[twin]));
}

static void check_sao(Bench *bench)
{
    C266FilterBlock blocks[2];
    int16_t offsets[4];
    int edge_class = pick(bench, 0, 3);
    int level = c266_load_sample(origin(bench, 0, 0), 0, bench->bit_depth > 8);
    int band = ((level >> (bench->bit_depth - 5)) - pick(bench, 0, 4)) & 31;

    for (int i = 0; i < 4; i++)
        offsets[i] = pick(bench, -31, 31);
    pick_blocks(bench, blocks, pick_size(bench, 4), pick_size(bench, 2));
    RUN_TWINS(bench, bench->dsp[twin].sao_bands(&blocks[twin], offsets, band));
    assert_stages_equal(blocks);
    RUN_TWINS(bench, bench->dsp[twin].sao_edges(&blocks[twin], offsets, edge_class, origin(bench, 0, 1),
                                                origin(bench, 0, 1) + stride(bench)));
    assert_stages_equal(blocks);
}

static void pick_filter(Bench *bench, C266AlfFilter *filter, int taps, bool linear)
{
    int range = bench->round % 3 ? 16 : 128;

    *filter = (C266AlfFilter){0};
    for (int tap = 0; tap < taps; tap++) {
        int clip_idx = linear ? 0 : pick(bench, 0, 3);

        filter->coefficients[tap] = pick(bench, -range, range - 1);
        filter->clips[tap] = 1 << (bench->bit_depth - (clip_idx ? 2 * clip_idx + 1 : 0));
    }
    c266_alf_filter_complete(filter);
}

static void check_alf_luma(Bench *bench)
{
    C266FilterBlock blocks[2];
    C266AlfFilter filters[25 * C266_ALF_TRANSPOSES];
    uint8_t classes[2][32][32] = {0};

    pick_blocks(bench, blocks, pick_size(bench, 8), pick_size(bench, 4));
    RUN_TWINS(bench, bench->dsp[twin].alf_classify(&blocks[twin], classes[twin]));
    for (int y = 0; y < blocks[0].height / 4; y++)
        g_assert_cmpmem(classes[0][y], blocks[0].width / 4, classes[1][y], blocks[0].width / 4);
    for (int linear = 0; linear < 2; linear++) {
        for (size_t i = 0; i < G_N_ELEMENTS(filters); i++)
            pick_filter(bench, &filters[i], 12, linear);
        RUN_TWINS(bench,
                  bench->dsp[twin].alf_luma(&blocks[twin], (const uint8_t(*)[32])classes[twin], filters, linear));
    }
}

static void check_alf_chroma(Bench *bench)
{
    C266FilterBlock blocks[2];
    C266AlfFilter filter;

    pick_blocks(bench, blocks, pick_size(bench, 4), pick_size(bench, 2));
    for (int linear = 0; linear < 2; linear++) {
        pick_filter(bench, &filter, 6, linear);
        RUN_TWINS(bench, bench->dsp[twin].alf_chroma(&blocks[twin], &filter, linear));
    }
}

static void check_alf_cross(Bench *bench)
{
    C266FilterBlock blocks[2];
    int16_t coefficients[7];
    int shift_x = bench->round % 3 < 2, shift_y = bench->round % 3 < 1;

    for (int tap = 0; tap < 7; tap++)
        coefficients[tap] = pick(bench, -1, 1) * (1 << pick(bench, 0, 6));
    pick_blocks(bench, blocks, pick_size(bench, 8) >> shift_x, pick_size(bench, 4) >> shift_y);

    int boundary_row = 2 * pick(bench, -1, blocks[0].height);
    RUN_TWINS(bench, bench->dsp[twin].alf_cross(&blocks[twin], coefficients, shift_x, shift_y, boundary_row));
}

static const struct Case {
    const char *name;
    Check check;
} cases[] = {
    {"/filters/unmap-luma", check_unmap_luma},
    {"/filters/deblock-luma", check_deblock_luma},
    {"/filters/deblock-chroma", check_deblock_chroma},
    {"/filters/stage", check_stage},
    {"/filters/unstage", check_unstage},
    {"/filters/sao", check_sao},
    {"/filters/alf-luma", check_alf_luma},
    {"/filters/alf-chroma", check_alf_chroma},
    {"/filters/alf-cross", check_alf_cross},
};

static void run_case(gconstpointer data)
{
    Bench *bench = c266_alloc_aligned(sizeof *bench);
    bench->rand = g_rand_new_with_seed(266);
    for (bench->bit_depth = 8; bench->bit_depth <= 10; bench->bit_depth++) {
        c266_filters_dsp_init(&bench->dsp[0], bench->bit_depth, C266_CPU_PLAIN);
        c266_filters_dsp_init(&bench->dsp[1], bench->bit_depth, twins_cpu(1));
        for (bench->round = bench->bit_depth == 9; bench->round < ROUNDS; bench->round++) {
            fill(bench, bench->memory[0].planes[0], bench->bit_depth > 8);
            fill(bench, bench->memory[0].planes[1], bench->bit_depth > 8);
            fill(bench, bench->memory[0].stage, true);
            bench->memory[1] = bench->memory[0];
            ((const struct Case *)data)->check(bench);
        }
    }
    g_rand_free(bench->rand);
    free(bench);
}

TWINS_DEFINE_TABLE_TEST(test_table, C266FiltersDsp, c266_filters_dsp_init)

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        twins_add(cases[i].name, &cases[i], run_case);
    twins_add("/filters/table", NULL, test_table);
    return g_test_run();
}
