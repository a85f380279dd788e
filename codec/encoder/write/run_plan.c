/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/write/run_plan.h"

void c266_plan_runs(C266RunPlan *plan, const C266Palette *palette, int samples)
{
    uint8_t *indices = plan->map.indices;

    if (c266_runs_have_tail(palette)) {
        while (indices[samples - 1] == 0)
            samples--;
        indices[samples] = C266_NO_INDEX;
    }
    plan->run_count = c266_find_runs(&plan->map, samples, plan->runs);
    plan->index_count = 0;
    for (int i = 0; i < plan->run_count; i++)
        plan->index_count += !plan->runs[i].copy_above;
}

void c266_plan_unit_runs(C266RunPlan *plan, const C266Palette *palette, C266PaletteShape shape, bool one_switch)
{
    plan->one_switch = one_switch;
    plan->run_count = 0;
    if (palette->size == 1 && !palette->has_escapes)
        return;
    c266_scan_map(&plan->map, palette, shape.width, shape.height);
    c266_plan_runs(plan, palette, shape.width * shape.height);
}
