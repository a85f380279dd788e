/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vector kernels of residual reconstruction against their C twins, at every size and bit depth. */
#include "dsp/residual/residual.h"
#include "twins.h"

#define AREA (64 * 64)

typedef struct {
    GRand *rand;
    C266ResidualDsp dsp[2];
    int bit_depth, width, height;
    int16_t input[3][AREA];
    int16_t output[2][3][AREA]; /* start as copies of the input, for kernels that work in place */
} Rig;

typedef struct {
    const char *name;
    void (*check)(Rig *rig);
} Case;

/* Runs a statement with each twin's "dsp" and "output", and compares the first words of the outputs. */
#define COMPARE(rig, name, count, statement)                                                     \
    do {                                                                                         \
        for (int twin = 0; twin < 2; twin++) {                                                   \
            const C266ResidualDsp *dsp = &(rig)->dsp[twin];                                      \
            int16_t(*output)[AREA] = (rig)->output[twin];                                        \
            if ((rig)->width == 16 && (rig)->height == 16)                                       \
                TWINS_TIME(name " 16x16", twin, statement);                                      \
            memcpy(output, (rig)->input, sizeof(rig)->input);                                    \
            statement;                                                                           \
        }                                                                                        \
        for (int c = 0; c < 3; c++)                                                              \
            g_assert_cmpmem((rig)->output[0][c], 2 * (count), (rig)->output[1][c], 2 * (count)); \
    } while (0)

static int random_below(Rig *rig, int end)
{
    return g_rand_int_range(rig->rand, 0, end);
}

/* From tiny values to those that saturate. */
static void invent_input(Rig *rig)
{
    int limit = 8 << 3 * random_below(rig, 6);

    for (int c = 0; c < 3; c++)
        for (int i = 0; i < MAX(rig->width * rig->height, 16); i++)
            rig->input[c][i] = (int16_t)c266_clip(random_below(rig, 2 * limit) - limit, INT16_MIN, INT16_MAX);
}

static void check_scale(Rig *rig)
{
    int count = rig->width * rig->height, factor = 1 + random_below(rig, INT16_MAX), shift = random_below(rig, 11);

    COMPARE(rig, "scale", count, dsp->scale(output[0], rig->input[0], count, factor, shift));
}

static void check_bdpcm(Rig *rig)
{
    if (rig->width > 32 || rig->height > 32)
        return;
    COMPARE(rig, "rows", rig->width * rig->height, dsp->accumulate_rows(output[0], rig->width, rig->height));
    COMPARE(rig, "columns", rig->width * rig->height, dsp->accumulate_columns(output[0], rig->width, rig->height));
}

static void check_lfnst(Rig *rig)
{
    int set = random_below(rig, 4), index = random_below(rig, 2), inputs = 8 << random_below(rig, 2);

    COMPARE(rig, "small", 16, dsp->inverse_lfnst(output[0], rig->input[0], c266_lfnst_small[set][index], inputs, 16));
    COMPARE(rig, "large", 48, dsp->inverse_lfnst(output[0], rig->input[0], c266_lfnst_large[set][index], inputs, 48));
}

static C266TransformType random_type(Rig *rig, int size)
{
    return size >= 4 && size <= 32 ? (C266TransformType)random_below(rig, 3) : C266_DCT2;
}

static int random_extent(Rig *rig, int size, C266TransformType type)
{
    int most = MIN(size, type == C266_DCT2 ? 32 : 16), kind = random_below(rig, 3);

    return kind == 0 ? 1 : kind == 1 ? most : 1 + random_below(rig, most);
}

static void check_transform(Rig *rig)
{
    C266Transform transform = {
        rig->width, rig->height, 0, 0, random_type(rig, rig->width), random_type(rig, rig->height), rig->bit_depth};
    int stride = MIN(rig->width, 32);

    transform.used_width = random_extent(rig, rig->width, transform.horizontal);
    transform.used_height = random_extent(rig, rig->height, transform.vertical);
    /* The rows that are not used keep their noise. */
    for (int i = 0; i < transform.used_height * stride; i++)
        if (i % stride >= transform.used_width)
            rig->input[0][i] = 0;
    COMPARE(rig, "transform", rig->width * rig->height, dsp->inverse_transform(output[0], rig->input[0], &transform));
}

static void check_chroma(Rig *rig)
{
    int count = rig->width * rig->height, factor = 256 + random_below(rig, (1 << 14) - 255);

    for (int variant = 0; variant < 4; variant++)
        COMPARE(rig, "joint", count,
                dsp->derive_joint(output[0], rig->input[0], count, variant & 1 ? -1 : 1, variant / 2));
    COMPARE(rig, "colour transform", count, dsp->inverse_act(output[0], output[1], output[2], count, rig->bit_depth));
    COMPARE(rig, "chroma scaling", count, dsp->scale_chroma(output[0], count, factor, rig->bit_depth));
}

static void check_add(Rig *rig)
{
    const uint8_t *prediction = (const uint8_t *)rig->input[1];

    twins_fill_samples(rig->rand, rig->input[1], (size_t)rig->width * rig->height, rig->bit_depth);
    COMPARE(rig, "add", AREA,
            dsp->add((uint8_t *)output[2], 128, prediction, rig->width << (rig->bit_depth > 8), rig->input[0],
                     rig->width, rig->height, rig->bit_depth));
}

static void check_each_size(Rig *rig, const Case *test)
{
    for (rig->width = 1; rig->width <= 64; rig->width *= 2) {
        for (rig->height = 1; rig->height <= 64; rig->height *= 2) {
            if (MIN(rig->width, rig->height) == 1 && rig->width * rig->height < 16)
                continue;
            invent_input(rig);
            test->check(rig);
        }
    }
}

static void run_case(const void *data)
{
    Rig *rig = c266_alloc_aligned(sizeof *rig);
    rig->rand = g_rand_new_with_seed(266);
    for (int round = 0; round < 24; round++) {
        rig->bit_depth = 8 + round % 3;
        c266_residual_dsp_init(&rig->dsp[0], rig->bit_depth, C266_CPU_PLAIN);
        c266_residual_dsp_init(&rig->dsp[1], rig->bit_depth, twins_cpu(1));
        check_each_size(rig, data);
    }
    g_rand_free(rig->rand);
    free(rig);
}

TWINS_DEFINE_TABLE_TEST(test_table, C266ResidualDsp, c266_residual_dsp_init)

int main(int argc, char **argv)
{
    static const Case cases[] = {
        {"/residual/scale", check_scale},         {"/residual/bdpcm", check_bdpcm},   {"/residual/lfnst", check_lfnst},
        {"/residual/transform", check_transform}, {"/residual/chroma", check_chroma}, {"/residual/add", check_add},
    };

    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        twins_add(cases[i].name, &cases[i], run_case);
    twins_add("/residual/table", NULL, test_table);
    return g_test_run();
}
