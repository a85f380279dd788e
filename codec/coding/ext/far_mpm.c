/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/far_mpm.h"

#define STEP 4

typedef enum {
    TALL = -1,
    SQUARE,
    WIDE,
} Shape;

typedef struct {
    C266MpmList list;
    int count;
} Gathering;

static Shape shape_of(const C266Cu *cu)
{
    return (Shape)((cu->width > cu->height) - (cu->width < cu->height));
}

void c266_far_mpm_places(const C266Cu *cu, C266FarPlace places[C266_FAR_MPM_PLACES])
{
    Shape shape = shape_of(cu);
    int far_x = cu->x - 1 - (shape == WIDE ? 2 * STEP : STEP), far_y = cu->y - 1 - (shape == TALL ? 2 * STEP : STEP);
    C266FarPlace left = {cu->x - 1, cu->y}, far_left = {far_x, cu->y};
    C266FarPlace above = {cu->x, cu->y - 1}, far_above = {cu->x, far_y};

    places[0] = shape == WIDE ? above : left;
    places[1] = shape == SQUARE ? above : shape == TALL ? far_left : far_above;
    places[2] = shape == SQUARE ? far_left : shape == TALL ? above : left;
    places[3] = shape == WIDE ? far_left : far_above;
    places[4] = (C266FarPlace){far_x, far_y};
}

static void gather(Gathering *gathering, int mode)
{
    /* The places that are still free hold planar, which is thereby skipped like a repeat. */
    if (gathering->count < C266_MPM_COUNT && c266_mpm_index(&gathering->list, mode) < 0)
        gathering->list.modes[gathering->count++] = (uint8_t)mode;
}

C266MpmList c266_far_mpm_list(const C266Cu *cu)
{
    C266MpmList standard = c266_standard_mpm_list(cu);
    C266FarPlace places[C266_FAR_MPM_PLACES];
    Gathering gathering = {0};
    int other_modes[C266_FAR_MPM_PLACES], other_count = 0;

    c266_far_mpm_places(cu, places);
    for (int i = 0; i < C266_FAR_MPM_PLACES; i++) {
        const C266Cu *block = c266_cu_neighbour(cu, false, places[i].x, places[i].y);
        int mode = c266_candidate_mode(block);

        if (block && shape_of(block) == shape_of(cu))
            gather(&gathering, mode);
        else
            other_modes[other_count++] = mode;
    }
    for (int i = 0; i < other_count; i++)
        gather(&gathering, other_modes[i]);
    for (int i = 0; i < C266_MPM_COUNT; i++)
        gather(&gathering, standard.modes[i]);
    return gathering.list;
}
