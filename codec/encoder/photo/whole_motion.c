/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/whole_motion.h"

/* Rows below a block that its interpolation may read, with one for the fraction that is added afterwards. */
#define ROWS_FOR_TAPS 5

/* Vectors here count whole samples. */
typedef struct {
    const C266Trial *trial;
    const C266Mv *predictors;
    C266Samples source, unmoved;
    int width, height;
    C266Mv low, high; /* the vectors that keep the block within the picture and within reach */
    C266Mv best;
    C266RoughCost cost;
} Descent;

C266_INLINE int difference_bits(int difference)
{
    return 2 * c266_log2((uint32_t)abs(difference) >> 1 | 1) + 1;
}

C266Bits c266_rough_vector_bits(C266Mv mv, const C266Mv predictors[2])
{
    int first = difference_bits(mv.x - predictors[0].x) + difference_bits(mv.y - predictors[0].y);
    int second = difference_bits(mv.x - predictors[1].x) + difference_bits(mv.y - predictors[1].y);

    return MIN(first, second) * C266_ONE_BIT;
}

C266_INLINE bool is_inside(const Descent *descent, C266Mv mv)
{
    return mv.x >= descent->low.x && mv.x <= descent->high.x && mv.y >= descent->low.y && mv.y <= descent->high.y;
}

C266_INLINE uint32_t measure_at(const Descent *descent, C266Measure measure, C266Mv mv)
{
    C266Samples moved = descent->unmoved;

    moved.data += mv.y * moved.stride + mv.x * (1 << descent->trial->source->sample_shift);
    return measure(descent->source, moved, descent->width, descent->height);
}

static bool try_vector(Descent *descent, C266Mv mv)
{
    if (!is_inside(descent, mv))
        return false;

    C266Bits bits = c266_rough_vector_bits((C266Mv){mv.x * 16, mv.y * 16}, descent->predictors);
    C266RoughCost cost =
        (C266RoughCost)measure_at(descent, descent->trial->dsp.sad, mv) + c266_rough_bits_cost(descent->trial, bits);

    if (cost >= descent->cost)
        return false;
    descent->best = mv;
    descent->cost = cost;
    return true;
}

static void try_seeds(Descent *descent, const C266MotionQuery *query)
{
    C266Mv tried[C266_MAX_MOTION_SEEDS];
    int count = 0;

    for (int i = 0; i < query->seed_count; i++) {
        int same = 0;

        tried[count] = (C266Mv){c266_clip((query->seeds[i].x + 8) >> 4, descent->low.x, descent->high.x),
                                c266_clip((query->seeds[i].y + 8) >> 4, descent->low.y, descent->high.y)};
        while (!c266_mv_equal(tried[same], tried[count]))
            same++;
        if (same == count)
            try_vector(descent, tried[count++]);
    }
}

/* Moves along the axes while that helps. A side that gains makes the opposite one not worth a look. */
static void descend(Descent *descent, int step, int rounds)
{
    C266Mv came = {0, 0};

    while (rounds-- > 0) {
        C266Mv start = descent->best;

        if (came.x < 0 || !try_vector(descent, (C266Mv){start.x + step, start.y}))
            if (came.x <= 0 || came.y)
                try_vector(descent, (C266Mv){start.x - step, start.y});
        if (!try_vector(descent, (C266Mv){descent->best.x, start.y + step}))
            try_vector(descent, (C266Mv){descent->best.x, start.y - step});
        if (c266_mv_equal(start, descent->best))
            return;
        came = (C266Mv){descent->best.x - start.x, descent->best.y - start.y};
    }
}

/* Where a parabola through three squared errors along one axis is lowest, in quarter samples. */
static int fraction_along(const Descent *descent, int64_t centre, int dx, int dy)
{
    C266Mv before = {descent->best.x - dx, descent->best.y - dy}, after = {descent->best.x + dx, descent->best.y + dy};

    if (!is_inside(descent, before) || !is_inside(descent, after))
        return 0;

    int64_t first = measure_at(descent, descent->trial->dsp.sse, before);
    int64_t last = measure_at(descent, descent->trial->dsp.sse, after);
    int64_t curvature = first + last - 2 * centre, slope = 4 * (first - last);

    if (curvature <= 0)
        return 0;
    return (int)CLAMP((slope + (slope < 0 ? -curvature : curvature)) / (2 * curvature), -3, 3);
}

bool c266_search_whole_motion(const C266Trial *trial, const C266Node *node, const C266MotionQuery *query, C266Mv *found)
{
    const C266Picture *reference = &trial->slice->refs[0][query->ref_idx].frame->picture;
    int reach = trial->ctu_plan->reach[query->ref_idx], height = reference->format.height;
    Descent descent = {
        .trial = trial,
        .predictors = query->predictors,
        .source = c266_samples_at(trial->source, 0, node->x, node->y),
        .unmoved = c266_samples_at(reference, 0, node->x, node->y),
        .width = node->width,
        .height = node->height,
        .low = {-node->x, -node->y},
        .high = {reference->format.width - node->x - node->width,
                 (reach >= height ? height : reach - ROWS_FOR_TAPS) - node->y - node->height},
        .cost = C266_ROUGH_NEVER,
    };

    if (descent.high.y < descent.low.y)
        return false;
    try_seeds(&descent, query);
    for (int step = query->first_step; step > 0; step /= 2)
        descend(&descent, step, c266_tuning(trial)->search_rounds);
    *found = (C266Mv){descent.best.x * 16, descent.best.y * 16};
    if (trial->plan->tools & C266_USE_SUBSAMPLE_MOTION) {
        int64_t centre = measure_at(&descent, trial->dsp.sse, descent.best);

        found->x += centre ? 4 * fraction_along(&descent, centre, 1, 0) : 0;
        found->y += centre ? 4 * fraction_along(&descent, centre, 0, 1) : 0;
    }
    return true;
}
