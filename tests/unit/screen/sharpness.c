/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which block copies from a coarse CTU to the left are sharp enough. */
#include "encoder/screen/sharpness.h"

#include "base/cpu.h"
#include "syntax/headers/pps.h"

#define REAL 200
#define WRONG 20
#define BAND 3

static void fill_ctu(const C266Picture *picture, int column, int value)
{
    for (int y = 0; y < C266_ENCODER_CTU; y++)
        memset(c266_picture_at(picture, 0, column * C266_ENCODER_CTU, y), value, C266_ENCODER_CTU);
}

/* Of the second of two CTUs, which is not coded yet. The first shows one value, and the second is left with another. */
static unsigned sharp_cells(int distance, int shown, int left_over)
{
    static const C266Pps pps;
    const C266PictureFormat format = {.width = 2 * C266_ENCODER_CTU,
                                      .height = C266_ENCODER_CTU,
                                      .chroma = C266_CHROMA_400,
                                      .bit_depth = 8,
                                      .log2_ctu_size = C266_ENCODER_LOG2_CTU};
    C266CodedPicture current = {.quality = (int8_t[]){C266_QUALITY_STALE, C266_QUALITY_STALE}};
    const C266Trial trial = {.plan = &(C266FramePlan){.current = &current},
                             .ctu_plan = &(C266CtuPlan){.goal = C266_CTU_CODE},
                             .slice = &(C266Slice){.pps = &pps},
                             .ctu = &(C266Ctu){.column = 1},
                             .source = &current.source,
                             .picture = &current.frame.picture};
    C266MatchingDsp dsp;

    c266_matching_dsp_init(&dsp, format.bit_depth, c266_cpu_detect());
    g_assert_true(c266_picture_init(&current.source, &format, NULL));
    g_assert_true(c266_picture_init(trial.picture, &format, NULL));
    fill_ctu(trial.source, 0, REAL);
    fill_ctu(trial.source, 1, REAL);
    fill_ctu(trial.picture, 0, shown);
    fill_ctu(trial.picture, 1, left_over);

    unsigned cells = c266_sharp_cells(&(C266Sharpness){.trial = &trial, .dsp = &dsp, .worst_quality = 30},
                                      (C266Shift){(int16_t)-distance, 0, C266_SHIFT_OWN}, BAND, UINT16_MAX);

    c266_picture_clear(trial.picture);
    c266_picture_clear(&current.source);
    return cells;
}

static void test_only_coded_samples_count(void)
{
    for (int distance = 1; distance <= C266_ENCODER_CTU; distance++) {
        unsigned from_within = (unsigned)UINT16_MAX << (distance + 3) / 4 & UINT16_MAX;

        g_assert_cmphex(sharp_cells(distance, REAL, REAL), ==, UINT16_MAX);
        g_assert_cmphex(sharp_cells(distance, REAL, WRONG), ==, UINT16_MAX);
        g_assert_cmphex(sharp_cells(distance, WRONG, REAL), ==, from_within);
        g_assert_cmphex(sharp_cells(distance, WRONG, WRONG), ==, from_within);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sharpness/only-coded-samples-count", test_only_coded_samples_count);
    return g_test_run();
}
