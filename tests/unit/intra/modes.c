/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/intra/modes.h"

static void test_known_lists(void)
{
    static const struct {
        int left, above;
        uint8_t modes[C266_MPM_COUNT];
    } cases[] = {
        {0, 1, {1, 50, 18, 46, 54}},    {1, 1, {1, 50, 18, 46, 54}},    {50, 50, {50, 49, 51, 48, 52}},
        {2, 2, {2, 65, 3, 64, 4}},      {18, 50, {18, 50, 17, 19, 49}}, {2, 66, {2, 66, 3, 65, 4}},
        {31, 30, {31, 30, 29, 32, 28}}, {30, 32, {30, 32, 31, 29, 33}}, {1, 66, {66, 65, 3, 64, 4}},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        C266MpmList list = c266_mpm_list_from(cases[i].left, cases[i].above);

        g_assert_cmpmem(list.modes, C266_MPM_COUNT, cases[i].modes, C266_MPM_COUNT);
    }
}

static void check_cover(const C266MpmList *list)
{
    int uses[C266_INTRA_LAST_ANGULAR + 1] = {[C266_INTRA_PLANAR] = 1};

    for (int i = 0; i < C266_MPM_COUNT; i++) {
        g_assert_cmpint(c266_mpm_index(list, list->modes[i]), ==, i);
        uses[list->modes[i]]++;
    }
    for (int remainder = 0, previous = 0; remainder < C266_MPM_REMAINDERS; remainder++) {
        int mode = c266_mpm_mode_of_remainder(list, remainder);

        g_assert_cmpint(mode, >, previous);
        g_assert_cmpint(mode, <=, C266_INTRA_LAST_ANGULAR);
        g_assert_cmpint(c266_mpm_index(list, mode), ==, -1);
        g_assert_cmpint(c266_mpm_remainder(list, mode), ==, remainder);
        uses[mode]++;
        previous = mode;
    }
    for (int mode = 0; mode <= C266_INTRA_LAST_ANGULAR; mode++)
        g_assert_cmpint(uses[mode], ==, 1);
}

static void test_each_mode_has_one_code(void)
{
    for (int left = 0; left <= C266_INTRA_LAST_ANGULAR; left++) {
        for (int above = 0; above <= C266_INTRA_LAST_ANGULAR; above++) {
            C266MpmList list = c266_mpm_list_from(left, above);

            check_cover(&list);
        }
    }
}

static void test_chroma_modes(void)
{
    C266Cu vertical = {.intra.mode = {C266_INTRA_VERTICAL}}, matrix = {.intra = {.mode = {5}, .mip = true}};

    g_assert_cmpint(c266_chroma_mode(&vertical, C266_CHROMA_FROM_LUMA, C266_CHROMA_420), ==, C266_INTRA_VERTICAL);
    g_assert_cmpint(c266_chroma_mode(&vertical, 2, C266_CHROMA_420), ==, C266_INTRA_HORIZONTAL);
    /* The choice that would repeat the luma mode is a diagonal instead, which 4:2:2 makes steeper. */
    g_assert_cmpint(c266_chroma_mode(&vertical, 1, C266_CHROMA_420), ==, 66);
    g_assert_cmpint(c266_chroma_mode(&vertical, 1, C266_CHROMA_422), ==, 60);
    g_assert_cmpint(c266_chroma_mode(&matrix, 0, C266_CHROMA_420), ==, 66);
    g_assert_cmpint(c266_chroma_mode(&matrix, 0, C266_CHROMA_444), ==, C266_INTRA_PLANAR);
}

static void test_wide_angles(void)
{
    g_assert_cmpint(c266_wide_angle(2, 8, 8), ==, 2);
    g_assert_cmpint(c266_wide_angle(7, 16, 8), ==, 72);
    g_assert_cmpint(c266_wide_angle(8, 16, 8), ==, 8);
    g_assert_cmpint(c266_wide_angle(15, 64, 4), ==, 80);
    g_assert_cmpint(c266_wide_angle(57, 4, 16), ==, -8);
    g_assert_cmpint(c266_wide_angle(56, 4, 16), ==, 56);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/intra-modes/known-lists", test_known_lists);
    g_test_add_func("/intra-modes/each-mode-has-one-code", test_each_mode_has_one_code);
    g_test_add_func("/intra-modes/chroma", test_chroma_modes);
    g_test_add_func("/intra-modes/wide-angles", test_wide_angles);
    return g_test_run();
}
