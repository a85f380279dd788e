/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows are allocated at their exact size, so that AddressSanitizer sees any access past the caller's memory. */
#include "dsp/input/input.h"
#include "twins.h"

#define ROUNDS 300
#define MAX_COUNT 200

typedef struct {
    C266InputDsp dsp[2];
    GRand *rand;
    GPtrArray *rows;
} Twins;

typedef struct {
    const char *path;
    void (*check)(Twins *twins);
} Case;

static void run_case(const void *data)
{
    Twins twins = {.rand = g_rand_new_with_seed(266), .rows = g_ptr_array_new_with_free_func(g_free)};

    for (int twin = 0; twin < 2; twin++)
        c266_input_dsp_init(&twins.dsp[twin], 8, twins_cpu(twin));
    ((const Case *)data)->check(&twins);
    g_rand_free(twins.rand);
    g_ptr_array_unref(twins.rows);
}

static uint8_t *random_row(Twins *twins, int bytes)
{
    uint8_t *row = g_malloc((size_t)bytes);

    twins_fill_samples(twins->rand, row, (size_t)bytes, 8);
    g_ptr_array_add(twins->rows, row);
    return row;
}

static void test_splits(Twins *twins)
{
    static const uint8_t offsets[2][3] = {{1, 0, 2}, {2, 3, 1}};

    for (int count = 1; count < MAX_COUNT; count++) {
        for (int size = 2; size <= 4; size++) {
            const uint8_t *from = random_row(twins, count * size), *order = offsets[size == 4];

            for (int i = 0; i < 2; i++) {
                uint8_t *to[3] = {random_row(twins, count), random_row(twins, count), random_row(twins, count)};

                if (size == 2)
                    twins->dsp[i].split_pairs(to[1], to[0], from, count);
                else
                    (size == 3 ? twins->dsp[i].split_triples : twins->dsp[i].split_quads)(to, from, order, count);
                for (int sample = 0; sample < count * MIN(size, 3); sample++)
                    g_assert_cmpint(to[sample / count][sample % count], ==,
                                    from[sample % count * size + order[sample / count]]);
            }
        }
    }
}

static void test_words_of_colour(Twins *twins)
{
    for (int count = 1; count < MAX_COUNT; count++) {
        for (int kind = 0; kind < 4; kind++) {
            int bytes = kind < 2 ? 2 * count : count;
            const uint8_t *from = random_row(twins, 2 * bytes);
            uint8_t *to[2][3];

            for (int i = 0; i < 2; i++) {
                for (int plane = 0; plane < 3; plane++)
                    to[i][plane] = random_row(twins, bytes);
                if (kind < 2)
                    twins->dsp[i].split_rgb30(to[i], from, kind == 1, count);
                else
                    twins->dsp[i].split_rgb16(to[i], from, kind == 2 ? 5 : 6, count);
            }
            for (int plane = 0; plane < 3; plane++)
                g_assert_cmpmem(to[0][plane], bytes, to[1][plane], bytes);
        }
    }
}

static void test_limit_words(Twins *twins)
{
    for (int count = 1; count < MAX_COUNT; count++) {
        uint8_t *from = random_row(twins, 2 * count);

        twins_fill_samples(twins->rand, from, (size_t)count, count % 2 ? 11 : 16);
        for (int i = 0; i < 2; i++) {
            uint8_t *to = random_row(twins, 2 * count);

            twins->dsp[i].limit_words(to, from, count);
            for (int x = 0; x < count; x++)
                g_assert_cmpint(c266_load_sample(to, x, 1), ==, MIN(c266_load_sample(from, x, 1), 1023));
        }
    }
}

static void test_guide(Twins *twins)
{
    for (int count = 1; count < MAX_COUNT; count++) {
        uint8_t *rgb[3] = {random_row(twins, count), random_row(twins, count), random_row(twins, count)};
        uint8_t *guides[2] = {random_row(twins, count), random_row(twins, count)};

        for (int i = 0; i < 2; i++)
            twins->dsp[i].mix_guide(guides[i], rgb, count);
        for (int i = 0; i < 2 && count == MAX_COUNT - 1; i++)
            TWINS_TIME("guide", i, twins->dsp[i].mix_guide(guides[i], rgb, count));
        g_assert_cmpmem(guides[0], count, guides[1], count);
    }
}

static void test_fingerprints(Twins *twins)
{
    for (int round = 0; round < ROUNDS; round++) {
        int span = C266_FINGERPRINT_BLOCK * (1 + round % 8), rows = 1 + round % 3;
        int bytes = g_rand_int_range(twins->rand, 1, C266_INPUT_MAX_SPANS * span + 1);
        int place = round % 4 ? g_rand_int_range(twins->rand, 0, bytes * rows) : bytes * rows - 1;
        uint8_t *input = random_row(twins, bytes * rows);
        g_autofree uint32_t *key = g_new(uint32_t, span * rows / 4 + C266_FINGERPRINT_KEY_SHIFT);
        C266Fingerprint prints[3][C266_INPUT_MAX_SPANS] = {0};

        for (int i = 0; i < span * rows / 4 + C266_FINGERPRINT_KEY_SHIFT; i++)
            key[i] = g_rand_int(twins->rand);
        for (int i = 0; i < 3; i++) {
            input[place] ^= i == 2;
            twins->dsp[i > 0].add_fingerprints(prints[i], input, bytes, bytes, rows, span, key);
        }
        g_assert_cmpmem(prints[0], sizeof prints[0], prints[1], sizeof prints[1]);
        for (int i = 0; i < 2 * C266_INPUT_MAX_SPANS; i++)
            g_assert_cmpint(prints[1][i / 2].sums[i % 2] != prints[2][i / 2].sums[i % 2], ==,
                            i / 2 == place % bytes / span);
    }
}

static void test_rgb_to_444(Twins *twins)
{
    for (int bit_depth = 8; bit_depth <= 10; bit_depth += 2) {
        for (int twin = 0; twin < 2; twin++)
            c266_input_dsp_init(&twins->dsp[twin], bit_depth, twins_cpu(twin));
        for (int count = 1; count <= MAX_COUNT; count++) {
            int bytes = bit_depth > 8 ? 2 * count : count;
            uint8_t *rows[2][3];

            for (int plane = 0; plane < 3; plane++) {
                twins_fill_samples(twins->rand, rows[0][plane] = random_row(twins, bytes), (size_t)count, bit_depth);
                rows[1][plane] = memcpy(random_row(twins, bytes), rows[0][plane], (size_t)bytes);
            }
            for (int i = 0; i < 2; i++)
                twins->dsp[i].rgb_to_444(rows[i], count);
            for (int plane = 0; plane < 3; plane++)
                g_assert_cmpmem(rows[0][plane], bytes, rows[1][plane], bytes);
            for (int i = 0; i < 2 && count == 192; i++)
                TWINS_TIME(bit_depth > 8 ? "rgb to 444, 10 bits" : "rgb to 444", i,
                           twins->dsp[i].rgb_to_444(rows[i], count));
        }
    }
}

static void test_rgb_to_420(Twins *twins)
{
    for (int pairs = 1; pairs < MAX_COUNT; pairs++) {
        uint8_t *rgb[6], *results[2];

        for (int i = 0; i < 6; i++)
            rgb[i] = random_row(twins, 2 * pairs);
        for (int i = 0; i < 2; i++) {
            uint8_t *to = results[i] = random_row(twins, 6 * pairs);
            ptrdiff_t unit = pairs;

            twins->dsp[i].rgb_to_420((uint8_t *[]){to, to + 2 * unit}, (uint8_t *[]){to + 4 * unit, to + 5 * unit}, rgb,
                                     rgb + 3, pairs);
        }
        g_assert_cmpmem(results[0], 6 * pairs, results[1], 6 * pairs);
    }
}

/* Black, white and pure red, with the values that BT.709 gives them. */
static void test_bt709_values(void)
{
    static const int cases[][7] = {
        {8, 0, 0, 0, 16, 128, 128},  {8, 255, 255, 255, 235, 128, 128},     {8, 0, 0, 255, 63, 102, 240},
        {10, 0, 0, 0, 64, 512, 512}, {10, 1023, 1023, 1023, 940, 512, 512}, {10, 0, 0, 1023, 250, 409, 960},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        uint16_t in[3][2], out[3][2];
        uint8_t *rgb[3] = {(uint8_t *)in[0], (uint8_t *)in[1], (uint8_t *)in[2]};
        int wide = cases[i][0] > 8;
        C266InputDsp dsp;

        c266_input_dsp_init(&dsp, cases[i][0], C266_CPU_PLAIN);
        for (int sample = 0; sample < 6; sample++)
            c266_store_sample(in[sample / 2], sample % 2, wide, cases[i][1 + sample / 2]);
        dsp.rgb_to_420((uint8_t *[]){(uint8_t *)out[0], (uint8_t *)out[0]},
                       (uint8_t *[]){(uint8_t *)out[1], (uint8_t *)out[2]}, rgb, rgb, 1);
        dsp.rgb_to_444(rgb, 1);
        for (int plane = 0; plane < 3; plane++) {
            g_assert_cmpint(c266_load_sample(out[plane], 0, wide), ==, cases[i][4 + plane]);
            g_assert_cmpint(c266_load_sample(in[plane], 0, wide), ==, cases[i][4 + plane]);
        }
    }
}

static void test_texture(Twins *twins)
{
    for (int round = 0; round < ROUNDS; round++) {
        uint8_t *line = random_row(twins, C266_TEXTURE_LINE + 1);
        C266LineTexture textures[2] = {{1, 2, 3}, {1, 2, 3}};

        twins_fill_samples(twins->rand, line, C266_TEXTURE_LINE + 1, 1 + round % 8);
        for (int i = 0; i < 2; i++)
            twins->dsp[i].add_texture(&textures[i], line);
        g_assert_cmpmem(&textures[0], sizeof textures[0], &textures[1], sizeof textures[1]);
    }
}

TWINS_DEFINE_TABLE_TEST(test_table, C266InputDsp, c266_input_dsp_init)

int main(int argc, char **argv)
{
    static const Case cases[] = {
        {"/input/fingerprints", test_fingerprints},
        {"/input/guide", test_guide},
        {"/input/splits", test_splits},
        {"/input/words-of-colour", test_words_of_colour},
        {"/input/rgb-to-444", test_rgb_to_444},
        {"/input/limit-words", test_limit_words},
        {"/input/rgb-to-420", test_rgb_to_420},
        {"/input/texture", test_texture},
    };

    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        twins_add(cases[i].path, &cases[i], run_case);
    g_test_add_func("/input/bt709-values", test_bt709_values);
    twins_add("/input/table", NULL, test_table);
    return g_test_run();
}
