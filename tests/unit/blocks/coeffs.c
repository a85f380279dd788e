/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scans, level contexts and palette rules against the standard's formulas. */
#include "coding/blocks/coeffs.h"
#include "coding/blocks/palette.h"

static void check_scan(int log2_width, int log2_height)
{
    const C266ScanStep *scan = c266_diagonal_scan(log2_width, log2_height);
    int index = 0;

    for (int diagonal = 0; index < 1 << (log2_width + log2_height); diagonal++) {
        for (int x = 0, y = diagonal; y >= 0; x++, y--) {
            if (x >> log2_width || y >> log2_height)
                continue;
            g_assert_true(scan[index].x == x && scan[index].y == y);
            g_assert_cmpint(c266_diagonal_rank(log2_width, log2_height, x, y), ==, index);
            index++;
        }
    }
}

static void test_scans_of_every_block_shape(void)
{
    for (int shape = 0; shape < 36; shape++) {
        int log2_width = shape / 6, log2_height = shape % 6;

        if (MIN(log2_width, log2_height) == 0 && log2_width + log2_height < 4)
            continue;

        C266CoeffLayout layout = c266_coeff_layout(log2_width, log2_height);
        g_assert_cmpint(layout.log2_sb_width + layout.log2_sb_height, ==, log2_width + log2_height < 4 ? 2 : 4);
        check_scan(layout.log2_sb_width, layout.log2_sb_height);
        check_scan(layout.log2_columns, layout.log2_rows);
    }
}

static void test_last_position_prefixes(void)
{
    static const int starts[] = {0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32};

    for (int prefix = 0; prefix < 10; prefix++) {
        g_assert_cmpint(c266_last_prefix_start(prefix), ==, starts[prefix]);
        g_assert_cmpint(1 << c266_last_suffix_bits(prefix), ==, starts[prefix + 1] - starts[prefix]);
        for (int position = starts[prefix]; position < starts[prefix + 1]; position++)
            g_assert_cmpint(c266_last_prefix_of(position), ==, prefix);
    }
}

static int rice_param_of(int sum)
{
    return sum < 7 ? 0 : sum < 14 ? 1 : sum < 28 ? 2 : 3;
}

static void check_template(C266CoeffCell template, int diagonal, int count, int first_pass_sum, int sum)
{
    int near = MIN((first_pass_sum + 1) >> 1, 3), excess = MIN(first_pass_sum - count, 4);

    g_assert_cmpint(c266_sig_coeff_flag_ctx(template, false, diagonal), ==,
                    near + (diagonal < 2   ? 8
                            : diagonal < 5 ? 4
                                           : 0));
    g_assert_cmpint(c266_sig_coeff_flag_ctx(template, true, diagonal), ==, 36 + near + (diagonal < 2 ? 4 : 0));
    g_assert_cmpint(c266_coeff_flags_ctx(template, false, diagonal), ==,
                    1 + excess +
                        (diagonal == 0   ? 15
                         : diagonal < 3  ? 10
                         : diagonal < 10 ? 5
                                         : 0));
    g_assert_cmpint(c266_coeff_flags_ctx(template, true, diagonal), ==, 22 + excess + (diagonal == 0 ? 5 : 0));
    g_assert_cmpint(c266_rice_param(template, 0), ==, rice_param_of(sum));
    g_assert_cmpint(c266_rice_param(template, 4), ==, rice_param_of(sum - 20));
}

static void test_level_contexts(void)
{
    static const int neighbours[5][2] = {{1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}};
    g_autoptr(GRand) random = g_rand_new_with_seed(266);

    for (int round = 0; round < 4000; round++) {
        C266CoeffGrid grid = {0};
        int x = g_rand_int_range(random, 0, 1 << round % 6), y = g_rand_int_range(random, 0, 1 << round % 6);
        int count = 0, first_pass_sum = 0, sum = 0;

        for (int i = 0; i < 5; i++) {
            int level = g_rand_int_range(random, 0, round % 101 ? 2 + round % 23 : 32769);

            *c266_coeff_cell_at(&grid, x + neighbours[i][0], y + neighbours[i][1]) = c266_coeff_cell((unsigned)level);
            count += level != 0;
            first_pass_sum += MIN(level, 4 + level % 2);
            sum += level;
        }
        check_template(c266_coeff_template(c266_coeff_cell_at(&grid, x, y)), x + y, count, first_pass_sum, sum);
    }
}

static void test_transform_skip_contexts(void)
{
    for (int pair = 0; pair < 25; pair++) {
        int left = pair / 5 - 2, above = pair % 5 - 2;
        int sign_ctx = (!left && !above) || left * above < 0 ? 0 : left >= 0 && above >= 0 ? 1 : 2;
        C266CoeffGrid grid = {0};
        const C266CoeffCell *cell = c266_coeff_cell_at(&grid, 1, 1);

        *c266_coeff_cell_at(&grid, 0, 1) = c266_ts_coeff_cell((unsigned)abs(left), left < 0);
        *c266_coeff_cell_at(&grid, 1, 0) = c266_ts_coeff_cell((unsigned)abs(above), above < 0);
        g_assert_cmpint(c266_ts_sig_coeff_flag_ctx(c266_ts_template(cell)), ==, (left != 0) + (above != 0));
        g_assert_cmpint(c266_ts_sign_flag_ctx(c266_ts_template(cell), true), ==, 3 + sign_ctx);
        g_assert_cmpint(c266_ts_predicted_level(cell), ==, MAX(abs(left), abs(above)));
    }
}

static void test_subblock_contexts_do_not_wrap(void)
{
    g_assert_cmpint(c266_sb_coded_flag_ctx(c266_subblock_bit(0, 3), false, 7, 2), ==, 0);
    g_assert_cmpint(c266_sb_coded_flag_ctx(c266_subblock_bit(7, 3), true, 7, 2), ==, 3);
    g_assert_cmpint(c266_ts_sb_coded_flag_ctx(c266_subblock_bit(7, 2), 0, 3), ==, 0);
    g_assert_cmpint(c266_ts_sb_coded_flag_ctx(c266_subblock_bit(0, 3) | c266_subblock_bit(1, 2), 1, 3), ==, 2);
}

static void test_traverse_scan(void)
{
    static const int by_rows[] = {0, 1, 2, 3, 7, 6, 5, 4}, by_columns[] = {0, 4, 5, 1, 2, 6, 7, 3};

    for (int i = 0; i < 8; i++) {
        g_assert_cmpint(c266_traverse_offset(c266_traverse_scan(4, 2, false), i), ==, by_rows[i]);
        g_assert_cmpint(c266_traverse_offset(c266_traverse_scan(4, 2, true), i), ==, by_columns[i]);
    }
}

static void test_palette_predictor(void)
{
    for (int dual_tree = 0; dual_tree < 2; dual_tree++) {
        int size = dual_tree ? 31 : 63;
        C266PalettePredictor predictor = {.size = (uint8_t)size};
        C266Palette palette = {.reused = 1 << 1 | 1 << 3, .size = 3, .entries[2] = {7, 8, 500}};

        for (int i = 0; i < size; i++)
            predictor.entries[i][2] = (uint16_t)i;
        c266_palette_take_reused(&palette, &predictor);
        g_assert_cmpint(palette.reused_count, ==, 2);
        c266_palette_predictor_update(&predictor, &palette, dual_tree);
        g_assert_cmpint(predictor.size, ==, size);
        for (int i = 0; i < size; i++)
            g_assert_cmpint(predictor.entries[i][2], ==, i < 5 ? ((int[]){1, 3, 500, 0, 2})[i] : i - 1);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/coeffs/scans-of-every-block-shape", test_scans_of_every_block_shape);
    g_test_add_func("/coeffs/last-position-prefixes", test_last_position_prefixes);
    g_test_add_func("/coeffs/contexts", test_level_contexts);
    g_test_add_func("/coeffs/transform-skip-contexts", test_transform_skip_contexts);
    g_test_add_func("/coeffs/subblock-contexts-do-not-wrap", test_subblock_contexts_do_not_wrap);
    g_test_add_func("/palette/traverse-scan", test_traverse_scan);
    g_test_add_func("/palette/predictor", test_palette_predictor);
    return g_test_run();
}
