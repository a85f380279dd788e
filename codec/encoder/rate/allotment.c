/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/allotment.h"

void c266_allotment_init(C266Allotment *allotment, const C266Config *config)
{
    *allotment = (C266Allotment){
        .orders = g_new(C266CtuOrder, (size_t)c266_ctu_count(config)),
        .pacers = c266_alloc_aligned((size_t)config->info.slices * sizeof *allotment->pacers),
    };
}

void c266_allotment_clear(C266Allotment *allotment)
{
    g_free(allotment->orders);
    free(allotment->pacers);
}

bool c266_allotment_is_met(const C266Allotment *allotment, const C266Config *config, const C266CodedPicture *picture)
{
    for (int i = 0; i < c266_ctu_count(config) && allotment->owes_quality; i++) {
        if (picture->quality[i] > allotment->orders[i].final_qp)
            return false;
    }
    return true;
}
