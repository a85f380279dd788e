/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The loop filters on small made-up pictures: the promises of their interface, and results worked out on paper. */
#include "coding/filters/loop_filters.h"
#include "coding/filters/deblock.h"
#include "syntax/headers/slice_header.h"

#define CTU 32
#define COLUMNS 3
#define ROWS 3
#define OLD_STAMP 1
#define NEW_STAMP 2

/* Each CTU is one unit, and each CTU row one slice. */
typedef struct {
    C266Sps sps;
    C266Pps pps;
    C266PictureHeader ph;
    C266SliceHeader sh;
    C266AlfData alf;
    C266Slice slices[ROWS];
    C266Cu cus[ROWS][COLUMNS];
    C266Frame frame, reference;
    C266BlockMap map;
} Scene;

static void add_ctu(Scene *scene, int column, int row)
{
    C266Ctu *ctu = c266_ctu_at(&scene->map, column, row);
    C266Cu *cu = &scene->cus[row][column];

    *cu = (C266Cu){.ctu = ctu, .x = CTU * column, .y = CTU * row, .width = CTU, .height = CTU, .qp = 37};
    *ctu = (C266Ctu){.slice = &scene->slices[row], .first_cu = cu, .column = column, .row = row};
    c266_block_map_enter(&scene->map, cu);
    *c266_picture_stamp(&scene->frame.picture, column, row) = OLD_STAMP;
}

static Scene *scene_new(C266ChromaFormat chroma)
{
    Scene *scene = g_new0(Scene, 1);
    C266PictureFormat format = {COLUMNS * CTU, ROWS * CTU, chroma, 8, c266_log2(CTU)};

    g_assert_true(c266_frame_init(&scene->frame, &format, false, NULL));
    g_assert_true(c266_block_map_init(&scene->map, &format, NULL));
    scene->frame.stamp = NEW_STAMP;
    scene->sps.log2_ctu_size = scene->sps.log2_max_tb_size = format.log2_ctu_size;
    scene->sps.bit_depth = format.bit_depth;
    scene->sps.chroma_shift_x = scene->frame.picture.planes[1].shift_x;
    scene->sps.chroma_shift_y = scene->frame.picture.planes[1].shift_y;
    memset(scene->sps.chroma_qp_tables, 37, sizeof scene->sps.chroma_qp_tables);
    scene->pps.pps_loop_filter_across_slices_enabled_flag = true;
    scene->sh.alf.chroma = scene->sh.alf.cross[0] = scene->sh.alf.cross[1] = &scene->alf;
    for (int row = 0; row < ROWS; row++) {
        scene->slices[row] = (C266Slice){.sps = &scene->sps,
                                         .pps = &scene->pps,
                                         .ph = &scene->ph,
                                         .sh = &scene->sh,
                                         .frame = &scene->frame,
                                         .map = &scene->map};
        scene->slices[row].ref_count[0] = 1;
        scene->slices[row].refs[0][0].frame = &scene->reference;
        for (int column = 0; column < COLUMNS; column++)
            add_ctu(scene, column, row);
    }
    return scene;
}

static void scene_free(Scene *scene)
{
    c266_block_map_clear(&scene->map);
    c266_frame_clear(&scene->frame);
    g_free(scene);
}

static C266Rect in_plane(const Scene *scene, int plane, C266Rect area)
{
    const C266Plane *layout = &scene->frame.picture.planes[plane];

    return (C266Rect){area.x >> layout->shift_x, area.y >> layout->shift_y, area.width >> layout->shift_x,
                      area.height >> layout->shift_y};
}

static void paint(Scene *scene, C266Rect luma_area, int level, int noise)
{
    GRand *rand = g_rand_new_with_seed(level);

    for (int plane = 0; plane < 3; plane++) {
        C266Rect area = in_plane(scene, plane, luma_area);

        for (int y = area.y; y < area.y + area.height; y++) {
            for (int x = area.x; x < area.x + area.width; x++)
                *c266_picture_at(&scene->frame.picture, plane, x, y) = level + g_rand_int_range(rand, 0, noise + 1);
        }
    }
    g_rand_free(rand);
}

static C266Rect rows_from(int first, int count)
{
    return (C266Rect){0, first, COLUMNS * CTU, count};
}

/* Noise under every filter. */
static Scene *busy_scene_new(C266ChromaFormat chroma)
{
    Scene *scene = scene_new(chroma);

    for (int tap = 0; tap < C266_ALF_CHROMA_TAPS; tap++)
        scene->alf.chroma_coeff[0][tap] = scene->alf.cross_coeff[0][0][tap + 1] = scene->alf.cross_coeff[1][0][tap] = 8;
    for (int i = 0; i < ROWS * COLUMNS; i++) {
        C266Ctu *ctu = &scene->map.ctus[i];

        ctu->alf = (C266CtuAlf){{true, true, i & 1}, .luma_set = i, .cross_component_idc = {1, 1}};
        for (int plane = 0; plane < 3; plane++)
            ctu->sao[plane] = (C266Sao){2, (i + plane) % 4, {7, 5, -5, -7}};
        paint(scene, c266_picture_ctu_area(&scene->frame.picture, ctu->column, ctu->row), 100 + 3 * i, 6);
    }
    return scene;
}

static bool same_samples(const Scene *a, const Scene *b, C266Rect luma_area)
{
    for (int plane = 0; plane < 3; plane++) {
        C266Rect area = in_plane(a, plane, luma_area);

        for (int y = area.y; y < area.y + area.height; y++) {
            if (memcmp(c266_picture_at(&a->frame.picture, plane, area.x, y),
                       c266_picture_at(&b->frame.picture, plane, area.x, y), area.width) != 0)
                return false;
        }
    }
    return true;
}

static void filter_picture(Scene *scene)
{
    C266LoopFilters *filters = c266_loop_filters_new(c266_cpu_detect());

    c266_loop_filters_start(filters, &scene->frame, &scene->map);
    for (int row = 0; row < ROWS; row++)
        c266_loop_filters_run_row(filters, row, true);
    c266_loop_filters_free(filters);
}

/* At QP 37, tc is 5. refMiddle is 104, and the weights 59, 50, ... 5 of 64 blend it into each side. */
static void test_long_filter_smooths_a_step(void)
{
    static const uint8_t expected[16] = {100, 100, 101, 101, 102, 103, 103, 104,
                                         104, 105, 105, 106, 107, 107, 108, 108};
    Scene *scene = scene_new(C266_CHROMA_420);

    paint(scene, rows_from(0, ROWS * CTU), 108, 0);
    paint(scene, (C266Rect){0, 0, CTU, ROWS * CTU}, 100, 0);
    filter_picture(scene);
    g_assert_cmpmem(c266_picture_at(&scene->frame.picture, 0, CTU - 8, 40), 16, expected, 16);
    scene_free(scene);
}

static void test_still_ctus_keep_their_stamps(void)
{
    Scene *scene = scene_new(C266_CHROMA_444);

    paint(scene, rows_from(0, ROWS * CTU), 100, 3);
    for (int i = 0; i < ROWS * COLUMNS; i++) {
        scene->map.ctus[i].first_cu->pred_mode = C266_MODE_INTER;
        scene->map.ctus[i].first_cu->inter.motion.ref_idx[1] = -1;
    }
    /* Only a difference of half a sample makes an edge. */
    scene->cus[0][0].inter.motion.mv[0].x = 7;
    scene->cus[2][2].inter.motion.mv[0].y = -8;
    filter_picture(scene);
    for (int i = 0; i < ROWS * COLUMNS; i++)
        g_assert_cmpuint(scene->frame.picture.stamps[i], ==, i == 5 || i == 7 || i == 8 ? NEW_STAMP : OLD_STAMP);
    scene_free(scene);
}

static void test_rows_are_final_when_said(gconstpointer data)
{
    C266ChromaFormat chroma = GPOINTER_TO_INT(data);
    Scene *scene = busy_scene_new(chroma), *before = busy_scene_new(chroma), *after = busy_scene_new(chroma);
    C266LoopFilters *filters = c266_loop_filters_new(c266_cpu_detect());
    int last_line = 1 << scene->sps.chroma_shift_y;

    filter_picture(after);
    g_assert_false(same_samples(before, after, rows_from(CTU - last_line, last_line)));
    c266_loop_filters_start(filters, &scene->frame, &scene->map);
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            c266_loop_filters_follow(filters, c266_ctu_at(&scene->map, column, row));
            g_assert_true(same_samples(scene, before, (C266Rect){column * CTU, row * CTU, CTU, CTU}));
            g_assert_true(row == 0 ||
                          same_samples(scene, before, (C266Rect){column * CTU, row * CTU - 1, CTU, last_line}));
        }

        int final_rows = c266_loop_filters_run_row(filters, row, false), end = (row + 1) * CTU;

        g_assert_cmpint(final_rows, ==, row + 1 < ROWS ? end - 4 : end);
        g_assert_true(same_samples(scene, after, rows_from(0, final_rows)));
        if (row + 1 < ROWS)
            g_assert_true(same_samples(scene, before, rows_from(end - 1, CTU)));
    }
    c266_loop_filters_free(filters);
    scene_free(scene);
    scene_free(before);
    scene_free(after);
}

typedef void (*Closer)(Scene *scene);

/* Whether the filtered samples of one area depend on those of another. */
static bool depends(C266ChromaFormat chroma, Closer close, C266Rect area, C266Rect other)
{
    Scene *a = busy_scene_new(chroma), *b = busy_scene_new(chroma);

    paint(b, other, 90, 9);
    if (close) {
        close(a);
        close(b);
    }
    filter_picture(a);
    filter_picture(b);

    bool same = same_samples(a, b, area);
    scene_free(a);
    scene_free(b);
    return !same;
}

static void assert_separates(C266ChromaFormat chroma, Closer close, C266Rect a, C266Rect b)
{
    g_assert_true(depends(chroma, NULL, a, b));
    g_assert_false(depends(chroma, close, a, b));
    g_assert_false(depends(chroma, close, b, a));
}

static void close_slices(Scene *scene)
{
    scene->pps.pps_loop_filter_across_slices_enabled_flag = false;
}

static void close_first_tile(Scene *scene)
{
    scene->pps.tile_columns.of_ctu[0] = 1;
    for (int row = 0; row < ROWS; row++)
        c266_ctu_at(&scene->map, 0, row)->tile = 1;
}

static void add_virtual_boundaries(Scene *scene)
{
    scene->ph.virtual_boundaries = (C266VirtualBoundaries){{1, 1}, {{40}, {56}}};
}

static void test_closed_borders_separate(gconstpointer data)
{
    C266ChromaFormat chroma = GPOINTER_TO_INT(data);
    int size = ROWS * CTU;

    assert_separates(chroma, close_slices, rows_from(0, CTU), rows_from(CTU, size - CTU));
    assert_separates(chroma, close_first_tile, (C266Rect){0, 0, CTU, size}, (C266Rect){CTU, 0, size - CTU, size});
    assert_separates(chroma, add_virtual_boundaries, rows_from(0, 56), rows_from(56, size - 56));
    assert_separates(chroma, add_virtual_boundaries, (C266Rect){0, 0, 40, size}, (C266Rect){40, 0, size - 40, size});
}

static void test_lost_ctu_is_left_alone(void)
{
    Scene *scene = busy_scene_new(C266_CHROMA_420), *before = busy_scene_new(C266_CHROMA_420);
    C266Rect lost = {CTU, CTU, CTU, CTU};

    c266_ctu_at(&scene->map, 1, 1)->slice = NULL;
    c266_block_map_erase(&scene->map, lost);
    filter_picture(scene);
    g_assert_true(same_samples(scene, before, lost));
    g_assert_false(same_samples(scene, before, (C266Rect){0, CTU, CTU, CTU}));
    g_assert_cmpuint(*c266_picture_stamp(&scene->frame.picture, 1, 1), ==, OLD_STAMP);
    scene_free(scene);
    scene_free(before);
}

static void test_slices_deblock_in_any_order(void)
{
    Scene *scene = busy_scene_new(C266_CHROMA_444), *whole = busy_scene_new(C266_CHROMA_444);
    C266Deblocker *deblocker = c266_deblocker_new(c266_cpu_detect());

    close_slices(whole);
    c266_deblock_rows(deblocker, &whole->map, 0, ROWS);
    g_assert_false(same_samples(scene, whole, rows_from(0, ROWS * CTU)));
    for (int row = ROWS - 1; row >= 0; row--)
        c266_deblock_rows(deblocker, &scene->map, row, 1);
    g_assert_true(same_samples(scene, whole, rows_from(0, ROWS * CTU)));
    c266_deblocker_free(deblocker);
    scene_free(scene);
    scene_free(whole);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/filters/long-filter-smooths-a-step", test_long_filter_smooths_a_step);
    g_test_add_func("/filters/still-ctus-keep-their-stamps", test_still_ctus_keep_their_stamps);
    g_test_add_func("/filters/lost-ctu-is-left-alone", test_lost_ctu_is_left_alone);
    g_test_add_func("/filters/slices-deblock-in-any-order", test_slices_deblock_in_any_order);
    for (int chroma = C266_CHROMA_420; chroma <= C266_CHROMA_444; chroma++) {
        static const char *const names[] = {"400", "420", "422", "444"};
        g_autofree char *final = g_strconcat("/filters/rows-are-final-when-said/", names[chroma], NULL);
        g_autofree char *closed = g_strconcat("/filters/closed-borders-separate/", names[chroma], NULL);

        g_test_add_data_func(final, GINT_TO_POINTER(chroma), test_rows_are_final_when_said);
        g_test_add_data_func(closed, GINT_TO_POINTER(chroma), test_closed_borders_separate);
    }
    return g_test_run();
}
