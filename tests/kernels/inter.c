/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector kernels of inter prediction against their C twins. */
#include "dsp/inter/inter.h"

#include "dsp/inter/tables.h"
#include "twins.h"

#define PLANE_STRIDE 448
#define PLANE_ROWS 160
/* Room for the filters and the vectors of the tests, around the largest block. */
#define MARGIN_X 40
#define MARGIN_Y 16
#define VALUE_COUNT (2 * 128 * 128 + 16)

typedef struct {
    alignas(64) uint8_t samples[2][PLANE_ROWS * PLANE_STRIDE];
    alignas(64) int16_t values[VALUE_COUNT];
    C266InterDsp dsp;
} Twin;

typedef struct {
    Twin twins[2]; /* C, then vector */
    alignas(64) uint8_t references[2][PLANE_ROWS * PLANE_STRIDE];
    alignas(64) int16_t inputs[2][VALUE_COUNT];
    GRand *rand;
    int bit_depth, sample_size;
} Bench;

typedef enum {
    CONTENT_NOISE,
    CONTENT_EXTREMES, /* drives the filters to their largest overshoot */
    CONTENT_SMOOTH,   /* gives small costs and flows that are not clipped */
    CONTENT_COUNT,
} Content;

typedef struct {
    const char *path;
    void (*check)(Bench *bench);
} Case;

static int pick(Bench *bench, int low, int high)
{
    return g_rand_int_range(bench->rand, low, high + 1);
}

static void fill_references(Bench *bench, Content content)
{
    int max = (1 << bench->bit_depth) - 1, columns = PLANE_STRIDE / bench->sample_size;

    for (int plane = 0; plane < 2; plane++) {
        twins_fill_samples(bench->rand, bench->references[plane], (size_t)PLANE_ROWS * columns, bench->bit_depth);
        for (int i = 0; i < PLANE_ROWS * columns && content != CONTENT_NOISE; i++) {
            int noise = c266_load_sample(bench->references[plane], i, bench->bit_depth > 8);
            int slope = (abs(i % columns % 32 - 16) + abs(i / columns % 64 - 32)) * (i / columns / 16) * max / 512;

            c266_store_sample(bench->references[plane], i, bench->bit_depth > 8,
                              content == CONTENT_EXTREMES ? (noise & 1) * max : slope + noise % 3);
        }
    }
}

static const uint8_t *reference_at(const Bench *bench, int plane, int x, int y)
{
    return &bench->references[plane][(MARGIN_Y + y) * PLANE_STRIDE + (MARGIN_X + x) * bench->sample_size];
}

static C266InterBlock block_of(Bench *bench, int twin, int width, int height)
{
    Twin *own = &bench->twins[twin];

    return (C266InterBlock){{own->samples[0], own->samples[1]}, PLANE_STRIDE, width, height, bench->bit_depth};
}

static C266InterSource pick_source(Bench *bench, bool chroma)
{
    int x = pick(bench, -4, 4), y = pick(bench, -4, 4), filter = pick(bench, 0, 2) * C266_FILTER_AFFINE;

    return (C266InterSource){
        {reference_at(bench, 0, x, y), reference_at(bench, 1, x, y)},
        PLANE_STRIDE,
        chroma ? c266_chroma_filters[0][pick(bench, 1, 31)] : c266_luma_filters[filter][pick(bench, 1, 15)],
        chroma ? c266_chroma_filters[0][pick(bench, 1, 31)] : c266_luma_filters[filter][pick(bench, 1, 15)],
    };
}

/* Real interpolation results, since the kernels rely on their range. */
static C266InterSource fill_input(Bench *bench, int input, bool chroma, int width, int height)
{
    C266InterSource source = pick_source(bench, chroma);
    C266InterBlock block = block_of(bench, 0, width, height);

    bench->twins[0].dsp.interpolate[c266_inter_shape(chroma, width)][C266_TO_VALUES][C266_FILTER_X | C266_FILTER_Y](
        &block, &source, bench->inputs[input]);
    return source;
}

/* Takes in the rows below the block too, to catch a stray write. */
static void assert_same_samples(const Bench *bench, int height)
{
    size_t size = (size_t)(height + 2) * PLANE_STRIDE;

    for (int plane = 0; plane < 2; plane++)
        g_assert_cmpmem(bench->twins[0].samples[plane], size, bench->twins[1].samples[plane], size);
}

static void assert_same_values(const Bench *bench, bool chroma, int width, int height)
{
    int stride = c266_values_stride(chroma, width);

    for (int y = 0; y < height; y++) {
        for (int start = y * stride; start < (y + 1) * stride; start += stride >> chroma)
            g_assert_cmpmem(&bench->twins[0].values[start], width * sizeof(int16_t), &bench->twins[1].values[start],
                            width * sizeof(int16_t));
    }
}

static const char *label(const Bench *bench, char text[80], const char *kernel, int width, int height)
{
    g_snprintf(text, 80, "%s %dx%d, %d bits", kernel, width, height, bench->bit_depth);
    return text;
}

/* Runs a statement for each twin; square blocks are timed too. */
#define RUN_TWINS(kernel, width, height, statement)                                 \
    for (int twin = 0; twin < 2; twin++) {                                          \
        G_GNUC_UNUSED C266InterBlock block = block_of(bench, twin, width, height);  \
        Twin *own = &bench->twins[twin];                                            \
        char text[80];                                                              \
                                                                                    \
        statement;                                                                  \
        if ((width) == (height) && (width) <= 32)                                   \
            TWINS_TIME(label(bench, text, kernel, width, height), twin, statement); \
    }

static const int widths[] = {2, 4, 8, 16, 32, 48, 128};

static void check_interpolation_of(Bench *bench, bool chroma, int width, int height)
{
    C266InterShape shape = c266_inter_shape(chroma, width);

    fill_input(bench, 0, chroma, width, height);
    for (int output = 0; output < C266_OUTPUT_COUNT; output++) {
        for (int directions = 0; directions < 4; directions++) {
            C266InterSource source = pick_source(bench, chroma);
            char name[40];

            g_snprintf(name, sizeof name, "%s output %d directions %d", chroma ? "chroma" : "luma", output, directions);
            RUN_TWINS(name, width, height,
                      own->dsp.interpolate[shape][output][directions](
                          &block, &source, output == C266_TO_VALUES ? own->values : bench->inputs[0]))
            if (output == C266_TO_VALUES)
                assert_same_values(bench, chroma, width, height);
            assert_same_samples(bench, height);
        }
    }
}

static void check_interpolation(Bench *bench)
{
    for (size_t i = 0; i < G_N_ELEMENTS(widths); i++) {
        for (int chroma = widths[i] == 2; chroma < 2; chroma++) {
            check_interpolation_of(bench, chroma, widths[i], widths[i]);
            check_interpolation_of(bench, chroma, widths[i], 2 * pick(bench, 1, 12));
        }
    }
}

static void check_weighting_of(Bench *bench, int width, int height)
{
    int plane = pick(bench, 0, 1), stride = c266_values_stride(true, width), shift = pick(bench, 4, 14);
    const int16_t *first = bench->inputs[0] + plane * stride / 2, *second = bench->inputs[1] + plane * stride / 2;
    C266InterWeights weights = {
        {pick(bench, -128, 255), pick(bench, -128, 255)}, pick(bench, -512, 512) * (1 << shift), shift};
    C266InterRamp ramp = {pick(bench, -100, 100), pick(bench, -32, 32), pick(bench, -32, 32)};

    C266InterSource sources[2];

    for (int side = 0; side < 2; side++)
        sources[side] = fill_input(bench, side, true, width, height);
    RUN_TWINS("average of samples", width, height, own->dsp.average_samples(&block, sources, plane))
    assert_same_samples(bench, height);
    RUN_TWINS("average", width, height, own->dsp.average(&block, plane, first, second, stride))
    assert_same_samples(bench, height);
    RUN_TWINS("weigh", width, height, own->dsp.weigh(&block, plane, first, second, stride, &weights))
    assert_same_samples(bench, height);
    RUN_TWINS("blend", width, height, own->dsp.blend(&block, plane, first, second, stride, &ramp))
    assert_same_samples(bench, height);
}

static void check_weighting(Bench *bench)
{
    for (size_t i = 0; i < G_N_ELEMENTS(widths); i++) {
        check_weighting_of(bench, widths[i], widths[i]);
        check_weighting_of(bench, widths[i], 2 * pick(bench, 1, 12));
    }
}

static void check_affine(Bench *bench)
{
    int32_t vectors[16 * 16 * 2];
    C266ProfField field;

    for (int round = 0; round < 12; round++) {
        int width = 8 << round % 3, height = 8 << round / 3 % 3, subsampling = pick(bench, 0, 2);
        C266AffineSource source = {
            .samples = {reference_at(bench, 0, 0, 0), reference_at(bench, 1, 0, 0)},
            .stride = PLANE_STRIDE,
            .x = pick(bench, 0, 20),
            .y = pick(bench, 0, 20),
            .columns = width / 4,
            .rows = height / 4,
            .vectors = vectors,
            .vector_step = 2,
            .vector_stride = 32,
            .shift_x = subsampling > 0,
            .shift_y = subsampling > 1,
            .bit_depth = bench->bit_depth,
        };

        for (size_t i = 0; i < G_N_ELEMENTS(vectors); i++)
            vectors[i] = pick(bench, -100, 100);
        for (int i = 0; i < 16; i++) {
            field.x[i] = (int16_t)pick(bench, -31, 31);
            field.y[i] = (int16_t)pick(bench, -31, 31);
        }
        RUN_TWINS("affine luma", width, height, own->dsp.affine_luma(own->values, width, &source, NULL))
        assert_same_values(bench, false, width, height);
        RUN_TWINS("affine luma with PROF", width, height, own->dsp.affine_luma(own->values, width, &source, &field))
        assert_same_values(bench, false, width, height);
        RUN_TWINS("affine chroma", width, height, own->dsp.affine_chroma(own->values, 2 * width, &source))
        assert_same_values(bench, true, width, height);
    }
}

static void check_dmvr(Bench *bench)
{
    for (int round = 0; round < (g_test_perf() ? 3 : 300); round++) {
        int width = round % 3 == 1 ? 8 : 16, height = round % 3 == 2 ? 8 : 16, y = pick(bench, 0, 100), best[2];
        int fractions = round % 4 == 3 ? 0 : 15;
        int32_t costs[2][32];
        C266DmvrSource sources[2];

        for (int side = 0; side < 2; side++)
            sources[side] =
                (C266DmvrSource){reference_at(bench, round & side, pick(bench, -2, 2), y + pick(bench, -2, 2)),
                                 PLANE_STRIDE, pick(bench, 0, fractions), pick(bench, 0, fractions)};
        RUN_TWINS("DMVR", width, height,
                  best[twin] = own->dsp.dmvr_search(sources, width, height, bench->bit_depth, costs[twin]))
        g_assert_cmpint(best[0], ==, best[1]);
        for (int i = 0; i < C266_DMVR_SPAN * C266_DMVR_SPAN; i++) {
            if (i == C266_DMVR_CENTRE || costs[0][C266_DMVR_CENTRE] >= width * height)
                g_assert_cmpint(costs[0][i], ==, costs[1][i]);
        }
    }
}

static void check_bdof(Bench *bench)
{
    for (int round = 0; round < (g_test_perf() ? 3 : 150); round++) {
        int width = round % 3 == 1 ? 8 : 16, height = round % 3 == 2 ? 8 : 16;
        C266FlowSource sources[2];

        for (int side = 0; side < 2; side++)
            sources[side] = (C266FlowSource){bench->inputs[side],
                                             fill_input(bench, side, false, width, height).samples[0], PLANE_STRIDE};
        RUN_TWINS("BDOF", width, height, own->dsp.bdof(&block, sources))
        assert_same_samples(bench, height);
    }
}

static void check_edges(Bench *bench)
{
    const C266Rect bounds = {8, 4, 100, 60};

    for (int round = 0; round < 100; round++) {
        C266Rect area = {pick(bench, -140, 140), pick(bench, -80, 80), pick(bench, 1, 135), pick(bench, 1, 135)};

        RUN_TWINS("extend edges", area.width, area.height,
                  own->dsp.extend_edges(own->samples[0], PLANE_STRIDE, reference_at(bench, 0, 0, 0), PLANE_STRIDE, area,
                                        bounds))
        for (int start = 0, size = area.width * bench->sample_size; start < area.height * PLANE_STRIDE;
             start += PLANE_STRIDE)
            g_assert_cmpmem(&bench->twins[0].samples[0][start], size, &bench->twins[1].samples[0][start], size);
    }
}

static void check_padding(Bench *bench)
{
    const int margin = C266_DMVR_RANGE * C266_PADDED_STRIDE;

    for (int round = 0; round < 5 * 25; round++) {
        int width = 7 + 4 * (round / 25), height = 7 + 4 * pick(bench, 0, 4);
        C266InterSource window = pick_source(bench, true);

        for (int twin = 0; twin < 2; twin++) {
            Twin *own = &bench->twins[twin];
            C266InterBlock padded = {{own->samples[0] + margin, own->samples[1] + margin},
                                     C266_PADDED_STRIDE,
                                     width,
                                     height,
                                     bench->bit_depth};

            own->dsp.pad_window(&padded, &window, round % 5 - 2, round / 5 % 5 - 2);
        }
        for (int row = 0; row < 2 * height; row++) {
            int start = margin + row / 2 * C266_PADDED_STRIDE, size = width * bench->sample_size;

            g_assert_cmpmem(&bench->twins[0].samples[row % 2][start], size, &bench->twins[1].samples[row % 2][start],
                            size);
        }
    }
}

static void run_case(const void *data)
{
    const Case *test = data;

    Bench *bench = c266_alloc_aligned(sizeof *bench);
    bench->rand = g_rand_new_with_seed(266);
    for (bench->bit_depth = 8; bench->bit_depth <= 10; bench->bit_depth += g_test_perf() ? 2 : 1) {
        bench->sample_size = bench->bit_depth > 8 ? 2 : 1;
        c266_inter_dsp_init(&bench->twins[0].dsp, bench->bit_depth, C266_CPU_PLAIN);
        c266_inter_dsp_init(&bench->twins[1].dsp, bench->bit_depth, twins_cpu(1));
        for (Content content = 0; content < (g_test_perf() ? 1 : CONTENT_COUNT); content++) {
            fill_references(bench, content);
            test->check(bench);
        }
    }
    g_rand_free(bench->rand);
    free(bench);
}

TWINS_DEFINE_TABLE_TEST(test_table, C266InterDsp, c266_inter_dsp_init)

int main(int argc, char **argv)
{
    static const Case cases[] = {
        {"/inter/interpolation", check_interpolation},
        {"/inter/weighting", check_weighting},
        {"/inter/affine", check_affine},
        {"/inter/dmvr", check_dmvr},
        {"/inter/bdof", check_bdof},
        {"/inter/edges", check_edges},
        {"/inter/padding", check_padding},
    };

    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        twins_add(cases[i].path, &cases[i], run_case);
    twins_add("/inter/table", NULL, test_table);
    return g_test_run();
}
