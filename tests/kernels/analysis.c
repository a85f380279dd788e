/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/analysis/analysis.h"
#include "twins.h"

#define STRIDE 80
#define ROOM (64 * 64 + 32)

typedef struct {
    C266AnalysisDsp dsp[2]; /* plain and vector */
    GRand *rand;
    int bit_depth;
    uint16_t samples[2][STRIDE * 65];
    int16_t inputs[3][ROOM], outputs[2][3][ROOM];
} Twins;

typedef void (*Check)(Twins *twins, int width, int height);

/* Noise, or the extremes in a pattern that a transform gathers into one coefficient. */
static void fill(Twins *twins, int kind)
{
    int largest = (1 << twins->bit_depth) - 1, shift = twins->bit_depth > 8;

    twins_fill_samples(twins->rand, twins->samples, sizeof twins->samples / sizeof(uint16_t), twins->bit_depth);
    for (int i = 0; kind > 0 && i < STRIDE * 65; i++) {
        c266_store_sample(twins->samples[0], i, shift, kind == 1 || i % 2 ? largest : 0);
        c266_store_sample(twins->samples[1], i, shift, kind == 1 || i % 2 ? 0 : largest);
    }
    for (int i = 0; i < 3 * ROOM; i++)
        twins->inputs[i / ROOM][i % ROOM] = (int16_t)(kind == 0 ? g_rand_int_range(twins->rand, -largest, largest + 1)
                                                      : kind == 1 || i % 2 ? largest
                                                                           : -largest);
}

static void for_all_shapes(const void *data)
{
    Check check = *(const Check *)data;

    Twins *twins = c266_alloc_aligned(sizeof *twins);

    twins->rand = g_rand_new_with_seed(266);
    for (twins->bit_depth = 8; twins->bit_depth <= 10; twins->bit_depth += 2) {
        c266_analysis_dsp_init(&twins->dsp[0], twins->bit_depth, C266_CPU_PLAIN);
        c266_analysis_dsp_init(&twins->dsp[1], twins->bit_depth, twins_cpu(1));
        for (int kind = 0; kind < 3; kind++) {
            fill(twins, kind);
            for (int shape = 0; shape < 36; shape++)
                check(twins, 2 << shape % 6, 2 << shape / 6);
        }
    }
    g_rand_free(twins->rand);
    free(twins);
}

static void assert_same_output(const Twins *twins, int index, int start, int count)
{
    int bytes = count * (int)sizeof(int16_t);

    g_assert_cmpmem(twins->outputs[0][index] + start, bytes, twins->outputs[1][index] + start, bytes);
}

static void check_measures(Twins *twins, int width, int height)
{
    const C266AnalysisDsp *plain = &twins->dsp[0], *vector = &twins->dsp[1];
    int size = twins->bit_depth > 8 ? 2 : 1;
    C266Samples a = {(uint8_t *)twins->samples[0] + size, (ptrdiff_t)STRIDE * size};
    C266Samples b = {(uint8_t *)twins->samples[1] + size, a.stride};

    g_assert_cmpuint(plain->sad(a, b, width, height), ==, vector->sad(a, b, width, height));
    g_assert_cmpuint(plain->sse(a, b, width, height), ==, vector->sse(a, b, width, height));
    if (MIN(width, height) > 2)
        g_assert_cmpuint(plain->satd(a, b, width, height), ==, vector->satd(a, b, width, height));
    for (int i = 0; i < 2; i++)
        g_assert_cmpuint(twins->dsp[i].subtract(twins->outputs[i][0], a, b, width, height), ==,
                         plain->sse(a, b, width, height));
    assert_same_output(twins, 0, 0, width * height);
    if (MIN(width, height) > 2 && MAX(width, height) <= 32) {
        C266Gradients expected = plain->gradients(a, width, height), found = vector->gradients(a, width, height);

        g_assert_cmpmem(&expected, sizeof expected, &found, sizeof found);
    }
    for (int i = 0; i < 2 && width == 32 && height == 32; i++) {
        TWINS_TIME("sad 32x32", i, twins->dsp[i].sad(a, b, 32, 32));
        TWINS_TIME("satd 32x32", i, twins->dsp[i].satd(a, b, 32, 32));
    }
}

static void check_colours(Twins *twins, int width, int height)
{
    const int16_t *const from[3] = {twins->inputs[0], twins->inputs[1], twins->inputs[2]};
    int count = MIN(width, 32) * MIN(height, 32);

    g_assert_cmpint(twins->dsp[0].dot(from[0], from[1], count), ==, twins->dsp[1].dot(from[0], from[1], count));
    for (int i = 0; i < 2; i++)
        twins->dsp[i].mix(twins->outputs[i][0], from[0], from[1], (int16_t[]){205, -102}, count);
    assert_same_output(twins, 0, 0, count);
    for (int i = 0; i < 2; i++)
        twins->dsp[i].forward_act((int16_t *[]){twins->outputs[i][0], twins->outputs[i][1], twins->outputs[i][2]}, from,
                                  count);
    for (int index = 0; index < 3; index++)
        assert_same_output(twins, index, 0, count);
}

static void check_coefficients(Twins *twins, const C266ForwardShape *shape)
{
    const int16_t *coefficients = twins->outputs[1][0];
    int low = 1 << g_rand_int_range(twins->rand, 0, 14);
    C266Spectrum spectra[2];
    uint64_t groups[2];

    for (int i = 0; i < 2; i++) {
        spectra[i] = twins->dsp[i].spectrum(coefficients, shape, low, 3 * low);
        groups[i] = twins->dsp[i].groups_above(coefficients, shape->width, shape->kept_width, shape->kept_height, low);
    }
    g_assert_cmpmem(&spectra[0], sizeof spectra[0], &spectra[1], sizeof spectra[1]);
    g_assert_cmphex(groups[0], ==, groups[1]);
}

static void check_transforms(Twins *twins, int width, int height)
{
    for (int kept = 8; kept <= 32 && MAX(width, height) <= 32; kept *= 2) {
        C266ForwardShape shape = {width, height, MIN(width, kept), MIN(height, kept), twins->bit_depth};

        for (int i = 0; i < 2; i++) {
            const C266AnalysisDsp *dsp = &twins->dsp[i];

            dsp->forward_transform(twins->outputs[i][0], twins->inputs[0], &shape, &dsp->matrices);
            if (shape.kept_width == 32 && shape.kept_height == 32)
                TWINS_TIME("transform 32x32", i,
                           dsp->forward_transform(twins->outputs[i][0], twins->inputs[0], &shape, &dsp->matrices));
        }
        for (int y = 0; y < shape.kept_height; y++)
            assert_same_output(twins, 0, y * width, shape.kept_width);
        if (MIN(width, height) > 2)
            check_coefficients(twins, &shape);
    }
}

TWINS_DEFINE_TABLE_TEST(test_table, C266AnalysisDsp, c266_analysis_dsp_init)

int main(int argc, char **argv)
{
    static const Check checks[] = {check_measures, check_colours, check_transforms};

    g_test_init(&argc, &argv, NULL);
    twins_add("/analysis/measures", &checks[0], for_all_shapes);
    twins_add("/analysis/colours", &checks[1], for_all_shapes);
    twins_add("/analysis/transforms", &checks[2], for_all_shapes);
    twins_add("/analysis/table", NULL, test_table);
    return g_test_run();
}
