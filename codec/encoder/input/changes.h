/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads from the stamps that an import leaves which CTUs have changed. */
#pragma once

#include "encoder/plan.h"

static inline bool c266_same_ctu(const C266Picture *a, const C266Picture *b, int address)
{
    return a->stamps[address] == b->stamps[address];
}

/* Since the newest reference, if there is one. */
static inline bool c266_ctu_has_changed(const C266FramePlan *plan, int address)
{
    return plan->ref_count == 0 || !c266_same_ctu(&plan->current->source, &plan->refs[0]->source, address);
}
