/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/rate/allotment.h"

#include <math.h>

#include "encoder/rate/hold.h"

void c266_allotment_init(C266Allotment *allotment, const C266Config *config)
{
    *allotment = (C266Allotment){
        .orders = g_new(C266CtuOrder, (size_t)c266_ctu_count(config)),
        .results = g_new0(C266CtuResult, (size_t)c266_ctu_count(config)),
        .pacers = c266_alloc_aligned((size_t)config->info.slices * sizeof *allotment->pacers),
    };
}

void c266_allotment_clear(C266Allotment *allotment)
{
    g_free(allotment->orders);
    g_free(allotment->results);
    free(allotment->pacers);
}

bool c266_allotment_is_met(const C266Allotment *allotment, const C266Config *config, const C266CodedPicture *picture)
{
    for (int i = 0; i < c266_ctu_count(config) && allotment->owes_quality; i++) {
        if (picture->quality[i] > (allotment->exact ? C266_QP_EXACT : allotment->orders[i].final_qp))
            return false;
    }
    return true;
}

/* A picture with nothing left to sharpen would not get any better. */
bool c266_allotment_shows(const C266Allotment *allotment, const C266Config *config, const C266CodedPicture *picture)
{
    return isinf(allotment->shown_error) || c266_allotment_is_met(allotment, config, picture) ||
           c266_picture_error(config, picture->quality, C266_QP_EXACT) <= allotment->shown_error;
}
