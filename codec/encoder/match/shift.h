/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole-sample displacements into an earlier picture or the current one, and how well they match. */
#pragma once

#include "dsp/matching/matching.h"
#include "encoder/plan.h"

/* In place of an index into C266FramePlan.refs: block copy. */
#define C266_SHIFT_OWN (-1)
/* Block copy reaches this many samples left of its CTU. */
#define C266_OWN_REACH (3 * C266_ENCODER_CTU)

typedef struct {
    int16_t x, y;
    int16_t ref;
} C266Shift;

/* The largest that a vector of 18 bits holds. Differences wrap around, so they always fit. */
#define C266_MAX_SHIFT 8191

static inline bool c266_shift_equal(C266Shift a, C266Shift b)
{
    return a.x == b.x && a.y == b.y && a.ref == b.ref;
}

/* An entry that carries weights does not copy its picture. */
static inline bool c266_is_plain_ref(const C266FramePlan *plan, int ref)
{
    return ref < plan->ref_count && !(plan->weighted_refs >> ref & 1);
}

static inline const C266Picture *c266_shift_source(const C266FramePlan *plan, C266Shift shift)
{
    return shift.ref == C266_SHIFT_OWN ? &plan->current->source : &plan->refs[shift.ref]->source;
}

static inline bool c266_shift_stays_inside(const C266Picture *picture, C266Rect area, C266Shift shift)
{
    return area.x + shift.x >= 0 && area.y + shift.y >= 0 && area.x + shift.x + area.width <= picture->format.width &&
           area.y + shift.y + area.height <= picture->format.height;
}

/* Between chroma samples the prediction is interpolated, and no longer a copy. */
static inline bool c266_shift_splits_chroma(const C266Picture *picture, C266Shift shift)
{
    return (shift.x & picture->planes[1].shift_x) || (shift.y & picture->planes[1].shift_y);
}

/* Whether the source of an area is exactly that at the shift, in every plane. */
bool c266_shift_matches(const C266MatchingDsp *dsp, const C266FramePlan *plan, C266Rect area, C266Shift shift);

/* The same for the guide plane alone. */
bool c266_shift_matches_guide(const C266MatchingDsp *dsp, const C266FramePlan *plan, C266Rect area, C266Shift shift);
