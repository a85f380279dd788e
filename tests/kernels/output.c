/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/output/output.h"
#include "twins.h"

#define STRIDE 200
#define HEIGHT 5

static void test_pack(G_GNUC_UNUSED const void *data)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(1);
    uint8_t samples[3][HEIGHT * STRIDE];
    const uint8_t *planes[3] = {samples[0], samples[1], samples[2]};
    C266OutputDsp plain, vector;

    c266_output_dsp_init(&plain, C266_CPU_PLAIN);
    c266_output_dsp_init(&vector, twins_cpu(1));
    twins_fill_samples(rand, samples, sizeof samples, 8);
    for (int width = 1; width <= STRIDE; width++) {
        for (int filler_first = 0; filler_first < 2; filler_first++) {
            uint8_t expected[HEIGHT * 4 * STRIDE] = {0}, actual[HEIGHT * 4 * STRIDE] = {0};

            plain.pack(expected, 4 * STRIDE, planes, STRIDE, width, HEIGHT, filler_first);
            vector.pack(actual, 4 * STRIDE, planes, STRIDE, width, HEIGHT, filler_first);
            g_assert_cmpmem(actual, sizeof actual, expected, sizeof expected);
        }
    }

    uint8_t pixels[HEIGHT * 4 * STRIDE];
    TWINS_TIME("pack", 0, plain.pack(pixels, 4 * STRIDE, planes, STRIDE, STRIDE, HEIGHT, false));
    TWINS_TIME("pack", 1, vector.pack(pixels, 4 * STRIDE, planes, STRIDE, STRIDE, HEIGHT, false));
}

static void fill_table(C266OutputDsp *dsp, G_GNUC_UNUSED int bit_depth, C266Cpu cpu)
{
    c266_output_dsp_init(dsp, cpu);
}

TWINS_DEFINE_TABLE_TEST(test_table, C266OutputDsp, fill_table)

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    twins_add("/output/pack", NULL, test_pack);
    twins_add("/output/table", NULL, test_table);
    return g_test_run();
}
