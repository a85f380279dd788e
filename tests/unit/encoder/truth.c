/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* However few the bits, no figure is shown sharply with a wrong value. */
#include "rig.h"

#define CELL_WIDTH 8
#define CELL_HEIGHT 13
#define COLUMNS 40
#define ROWS 14
#define BLANK 10
#define FIRST_CHANGE 40

typedef enum {
    NEW_PAGE,
    TICKER,    /* all figures change in every frame */
    SCATTERED, /* a few do */
    SCROLL,    /* by three rows, bringing new ones */
    CHANGE_COUNT,
} Change;

typedef struct {
    Change change;
    int ink, paper, scale;
} Sheet;

/* Figures of seven segments, of which many differ by a single short stroke. */
static bool is_ink(int figure, int x, int y)
{
    static const uint8_t lit[] = {0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f, 0};
    static const C266Rect segments[] = {{2, 1, 4, 1}, {6, 2, 1, 4}, {6, 7, 1, 4}, {2, 11, 4, 1},
                                        {1, 7, 1, 4}, {1, 2, 1, 4}, {2, 6, 4, 1}};

    for (size_t i = 0; i < G_N_ELEMENTS(segments); i++) {
        C266Rect at = segments[i];

        if (lit[figure] >> i & 1 && x >= at.x && x < at.x + at.width && y >= at.y && y < at.y + at.height)
            return true;
    }
    return false;
}

static int figure_at(const Sheet *sheet, int time, int column, int row)
{
    int age = MAX(0, time - FIRST_CHANGE + 1), version = MIN(age, 1);

    if (sheet->change == TICKER)
        version = age;
    else if (sheet->change == SCATTERED)
        version = (age + (int)(scene_hash(column, row, 99) % 6)) / 6;
    else if (sheet->change == SCROLL)
        version = 0, row += 3 * age;
    return column % 8 == 7 ? BLANK : (int)(scene_hash(column, row, version) % 10);
}

static void paint(const Sheet *sheet, const Crisp266Image *image, int time)
{
    for (int y = 0; y < image->height; y++) {
        for (int x = 0; x < image->width; x++) {
            int u = x / sheet->scale, v = y / sheet->scale;
            bool ink = is_ink(figure_at(sheet, time, u / CELL_WIDTH, v / CELL_HEIGHT), u % CELL_WIDTH, v % CELL_HEIGHT);

            *raw_at(image, 0, x, y) = (uint8_t)(ink ? sheet->ink : sheet->paper);
            *raw_at(image, 1, x, y) = *raw_at(image, 2, x, y) = 128;
        }
    }
}

/* The figure that a cell shows with no sample off by more than a third of the contrast, or BLANK. */
static int read_cell(const Sheet *sheet, const Crisp266Image *image, int column, int row)
{
    int width = CELL_WIDTH * sheet->scale, height = CELL_HEIGHT * sheet->scale;

    for (int figure = 0; figure < BLANK; figure++) {
        bool fits = true;

        for (int i = 0; i < width * height && fits; i++) {
            int x = i % width, y = i / width;
            int wanted = is_ink(figure, x / sheet->scale, y / sheet->scale) ? sheet->ink : sheet->paper;

            fits = 3 * abs(*raw_at(image, 0, column * width + x, row * height + y) - wanted) <=
                   abs(sheet->ink - sheet->paper);
        }
        if (fits)
            return figure;
    }
    return BLANK;
}

typedef struct {
    int wrong, unread;
} Reading;

static Reading read_sheet(const Sheet *sheet, const Crisp266Image *image, int time)
{
    Reading reading = {0};

    for (int row = 0; row < ROWS / sheet->scale; row++) {
        for (int column = 0; column < COLUMNS / sheet->scale; column++) {
            int shown = read_cell(sheet, image, column, row), right = figure_at(sheet, time, column, row);

            reading.wrong += shown != right && shown != BLANK;
            reading.unread += shown != right && shown == BLANK;
        }
    }
    return reading;
}

static void show_under_cap(const Sheet *sheet, Rig *rig, int spare_bytes)
{
    const int last_change = FIRST_CHANGE + 5;

    rig->stream.rate_control = CRISP266_RATE_VBR;
    rig->frame.qp = 22;
    rig_configure(rig);
    paint(sheet, &rig->image, 0);
    rig_code(rig, NULL, 4);
    g_assert_cmpint(read_sheet(sheet, &rig->picture->image, 0).unread, ==, 0);
    if (spare_bytes % 2)
        rig->frame.max_frame_size = rig->info->min_frame_size + spare_bytes;
    else
        rig->frame.bitrate = spare_bytes * 8 * 30 / 1000, rig->frame.buffer_ms = 100;
    for (int time = FIRST_CHANGE; time <= last_change + 3; time++) {
        paint(sheet, &rig->image, MIN(time, last_change));
        rig_code(rig, NULL, 1);
        g_assert_cmpint(read_sheet(sheet, &rig->picture->image, MIN(time, last_change)).wrong, ==, 0);
    }
    rig->frame.max_frame_size = 0;
    rig->frame.bitrate = 2000;
    rig_code(rig, NULL, 12);

    Reading reading = read_sheet(sheet, &rig->picture->image, last_change);
    g_assert_cmpint(reading.wrong + reading.unread, ==, 0);
}

static void test_no_false_figure(void)
{
    static const int spares[] = {1, 200, 401, 900, 1501, 2600, 4001};
    static const int shades[][2] = {{16, 235}, {200, 30}, {130, 200}};

    for (int i = 0; i < (g_test_thorough() ? 504 : 28); i++) {
        Sheet sheet = {(Change)(i % CHANGE_COUNT), shades[i % 3][0], shades[i % 3][1], i % 5 == 4 ? 2 : 1};
        g_auto(Rig) rig;

        g_test_message("case %d", i);
        rig_init(&rig, CRISP266_FORMAT_Y444, COLUMNS * CELL_WIDTH, ROWS * CELL_HEIGHT);
        rig.frame.preset = (Crisp266Preset)(i / 4 % 3);
        rig.frame.palette_mode = i % 11 == 10 ? CRISP266_PALETTE_OFF : CRISP266_PALETTE_AUTO;
        show_under_cap(&sheet, &rig, spares[i % G_N_ELEMENTS(spares)]);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/truth/no-false-figure", test_no_false_figure);
    return g_test_run();
}
