/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector kernels of intra prediction against their C twins, at every size and bit depth. */
#include "coding/intra/predict.h"
#include "twins.h"

#define STRIDE 320
#define ROWS 132
#define ORIGIN (2 * STRIDE + 16)

typedef struct {
    GRand *rand;
    C266IntraDsp dsp[2];
    int bit_depth, width, height;
    /* Whole canvases are compared, which also catches a kernel that writes outside its block. */
    alignas(32) uint8_t canvas[2][STRIDE * ROWS];
    alignas(32) uint8_t source[STRIDE * ROWS];
    C266IntraEdges edges;
} Rig;

typedef struct {
    const char *name;
    void (*check)(Rig *rig);
} Case;

static C266Block block_of(Rig *rig, int twin)
{
    return (C266Block){rig->canvas[twin] + ORIGIN, STRIDE, rig->width, rig->height, rig->bit_depth};
}

/* Runs a statement that mentions "twin" for both, and compares the canvases. */
#define COMPARE(rig, name, statement)                                                                                  \
    do {                                                                                                               \
        for (int twin = 0; twin < 2; twin++) {                                                                         \
            C266Block block = block_of(rig, twin);                                                                     \
            const C266IntraDsp *dsp = &(rig)->dsp[twin];                                                               \
            statement;                                                                                                 \
            if (block.width == 16 && block.height == 16)                                                               \
                TWINS_TIME(name " 16x16", twin, statement);                                                            \
        }                                                                                                              \
        g_assert_cmpmem((rig)->canvas[0], STRIDE *((rig)->height + 6), (rig)->canvas[1], STRIDE *((rig)->height + 6)); \
    } while (0)

/* Samples at the two ends of the range provoke overflows that even noise rarely does. */
static void fill_words(Rig *rig, uint16_t *words, int count)
{
    int largest = (1 << rig->bit_depth) - 1, kind = g_rand_int_range(rig->rand, 0, 4);

    for (int i = 0; i < count; i++) {
        int noise = g_rand_int_range(rig->rand, 0, largest + 1);

        words[i] = (uint16_t)(kind == 0 ? (noise & 1) * largest : kind == 1 ? largest - (noise & 1) : noise);
    }
}

static void invent_edges(Rig *rig, bool luma, int line)
{
    rig->edges = (C266IntraEdges){
        .width = rig->width,
        .height = rig->height,
        .shape_width = rig->width,
        .shape_height = MAX(rig->height, 4),
        .top_length = 2 * rig->width,
        .left_length = 2 * rig->height,
        .line = line,
        .bit_depth = rig->bit_depth,
        .luma = luma,
        .may_smooth = luma && !line && rig->height >= 4,
    };
    fill_words(rig, rig->edges.top, C266_EDGE_ROOM);
    fill_words(rig, rig->edges.left, C266_EDGE_ROOM);
}

static void check_directions(Rig *rig)
{
    for (int variant = 0; variant < 4; variant++) {
        invent_edges(rig, variant > 0, MAX(variant - 1, 0));
        for (int mode = 0; mode <= C266_INTRA_LAST_ANGULAR; mode++)
            COMPARE(rig, "mode",
                    (rig->edges.smoothed = false, c266_intra_predict(dsp, &rig->edges, mode, block.samples, STRIDE)));
    }
}

static void check_matrix(Rig *rig)
{
    int area = rig->width * rig->height;
    int modes = area == 16 ? 16 : area == 64 || rig->width == 4 || rig->height == 4 ? 8 : 6;

    for (int mode = 0; mode < 2 * modes && rig->height >= 4; mode++) {
        invent_edges(rig, true, 0);
        COMPARE(rig, "matrix", c266_intra_predict_matrix(dsp, &rig->edges, mode / 2, mode % 2, block.samples, STRIDE));
    }
}

static void check_loads(Rig *rig)
{
    int length = rig->width + rig->height + 3, count = g_rand_int_range(rig->rand, 1, MIN(length, 128) + 1);
    uint16_t rows[2][160], columns[2][160];

    for (int twin = 0; twin < 2; twin++) {
        rig->dsp[twin].load_row(rows[twin], rig->source + ORIGIN, count, length);
        rig->dsp[twin].load_column(columns[twin], rig->source + ORIGIN, STRIDE, count, length);
    }
    g_assert_cmpmem(rows[0], 2 * length, rows[1], 2 * length);
    g_assert_cmpmem(columns[0], 2 * length, columns[1], 2 * length);
}

static void check_cross_component(Rig *rig)
{
    int count = rig->width * rig->height;
    uint16_t luma[2][64 * 64];

    for (int variant = 0; variant < 16; variant++) {
        C266LumaSource source = {rig->source + ORIGIN, STRIDE, variant / 4, variant & 1, variant & 2};
        C266LinearModel model = {g_rand_int_range(rig->rand, -15, 16), g_rand_int_range(rig->rand, 1, 8),
                                 g_rand_int_range(rig->rand, -1000, 2000)};

        for (int twin = 0; twin < 2; twin++)
            rig->dsp[twin].downsample_luma(luma[twin], &source, rig->width, rig->height);
        g_assert_cmpmem(luma[0], 2 * count, luma[1], 2 * count);
        COMPARE(rig, "linear model", dsp->linear_model(&block, luma[0], model));
    }
}

static void check_blend(Rig *rig)
{
    for (int weight = 1; weight < 4; weight++)
        COMPARE(rig, "blend", dsp->blend(&block, rig->source, weight));
}

static void check_palette(Rig *rig)
{
    uint8_t indices[128 * 64];
    uint16_t colours[32];

    twins_fill_samples(rig->rand, indices, (size_t)2 * rig->width * rig->height, 5);
    fill_words(rig, colours, 32);
    for (int shift = 0; shift < 2; shift++)
        COMPARE(rig, "palette", dsp->palette(&block, colours, indices, rig->width << shift, shift));
}

static void check_luma_mapping(Rig *rig)
{
    C266LumaCurve curve;

    for (int piece = 0, start = 0; piece < 16; start += curve.rises[piece++]) {
        curve.starts[piece] = (uint16_t)start;
        curve.rises[piece] = (uint16_t)g_rand_int_range(rig->rand, 0, ((1 << rig->bit_depth) - 1 - start) / 3 + 1);
    }
    for (int twin = 0; twin < 2; twin++)
        memcpy(rig->canvas[twin], rig->source, sizeof rig->source);
    COMPARE(rig, "luma mapping", dsp->map_luma(&block, &curve));
}

static void run_case(const void *data)
{
    const Case *test = data;

    Rig *rig = c266_alloc_aligned(sizeof *rig);
    rig->rand = g_rand_new_with_seed(266);
    for (rig->bit_depth = 8; rig->bit_depth <= 10; rig->bit_depth++) {
        c266_intra_dsp_init(&rig->dsp[0], rig->bit_depth, C266_CPU_PLAIN);
        c266_intra_dsp_init(&rig->dsp[1], rig->bit_depth, twins_cpu(1));
        twins_fill_samples(rig->rand, rig->source, sizeof rig->source >> (rig->bit_depth > 8), rig->bit_depth);
        for (int twin = 0; twin < 2; twin++)
            memcpy(rig->canvas[twin], rig->source, sizeof rig->source);
        for (rig->width = 4; rig->width <= 64; rig->width *= 2)
            for (rig->height = MAX(16 / rig->width, 1); rig->height <= 64; rig->height *= 2)
                test->check(rig);
    }
    g_rand_free(rig->rand);
    free(rig);
}

TWINS_DEFINE_TABLE_TEST(test_table, C266IntraDsp, c266_intra_dsp_init)

int main(int argc, char **argv)
{
    static const Case cases[] = {
        {"/intra/loads", check_loads},
        {"/intra/directions", check_directions},
        {"/intra/matrix", check_matrix},
        {"/intra/cross-component", check_cross_component},
        {"/intra/blend", check_blend},
        {"/intra/palette", check_palette},
        {"/intra/luma-mapping", check_luma_mapping},
    };

    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        twins_add(cases[i].name, &cases[i], run_case);
    twins_add("/intra/table", NULL, test_table);
    return g_test_run();
}
