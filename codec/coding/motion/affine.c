/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/motion/affine.h"

#include "coding/motion/neighbours.h"
#include "coding/motion/temporal.h"
#include "coding/motion/vectors.h"

#define PRECISION 7

enum {
    TOP_LEFT,
    TOP_RIGHT,
    BOTTOM_LEFT,
    BOTTOM_RIGHT,
    NO_CORNER,
};

/* The constructed merge candidates, in order. */
static const uint8_t corner_combinations[6][3] = {
    {TOP_LEFT, TOP_RIGHT, BOTTOM_LEFT},     {TOP_LEFT, TOP_RIGHT, BOTTOM_RIGHT}, {TOP_LEFT, BOTTOM_LEFT, BOTTOM_RIGHT},
    {TOP_RIGHT, BOTTOM_LEFT, BOTTOM_RIGHT}, {TOP_LEFT, TOP_RIGHT, NO_CORNER},    {TOP_LEFT, BOTTOM_LEFT, NO_CORNER},
};

static C266Mv step_between(C266Mv from, C266Mv to, int length)
{
    return c266_mv_multiply(c266_mv_subtract(to, from), 1 << (PRECISION - c266_log2((uint32_t)length)));
}

static C266AffineModel fit_model(const C266Mv *points, int point_count, const C266Cu *cu)
{
    C266AffineModel model = {
        c266_mv_multiply(points[0], 1 << PRECISION), step_between(points[0], points[1], cu->width), {0, 0}};

    model.step_y =
        point_count == 3 ? step_between(points[0], points[2], cu->height) : (C266Mv){-model.step_x.y, model.step_x.x};
    return model;
}

static C266Mv precise_vector_at(const C266AffineModel *model, int x, int y)
{
    return c266_mv_add(model->base,
                       c266_mv_add(c266_mv_multiply(model->step_x, x), c266_mv_multiply(model->step_y, y)));
}

static C266Mv vector_at(const C266AffineModel *model, int x, int y)
{
    return c266_mv_clip(c266_mv_shift(precise_vector_at(model, x, y), PRECISION));
}

/* The samples that neighbouring subblocks read along one axis, if they lie this far apart. */
static int footprint(int distance)
{
    return (distance >> (PRECISION + 4)) + 9;
}

static bool spreads_too_far(const C266AffineModel *model, bool bi)
{
    const int subblock = 4 << (PRECISION + 4);
    C266Mv right = {abs(4 * model->step_x.x + subblock), abs(4 * model->step_x.y)};
    C266Mv down = {abs(4 * model->step_y.x), abs(4 * model->step_y.y + subblock)};

    if (bi)
        return footprint(right.x + down.x) * footprint(right.y + down.y) > 15 * 15;
    return footprint(right.x) * footprint(right.y) > 15 * 11 || footprint(down.x) * footprint(down.y) > 15 * 11;
}

C266AffineModel c266_affine_model(const C266Cu *cu, int list)
{
    C266AffineModel model = fit_model(cu->inter.cpmv[list], cu->inter.affine_points, cu);

    if (spreads_too_far(&model, c266_motion_is_bi(&cu->inter.motion)))
        return (C266AffineModel){.base = precise_vector_at(&model, cu->width / 2, cu->height / 2)};
    return model;
}

static C266MvPair round_and_clip(C266MvPair precise)
{
    C266MvPair rounded = (precise + ((1 << (PRECISION - 1)) - 1) - (precise >> 31)) >> PRECISION;
    C266MvPair sign = rounded >> 31, too_long = (rounded ^ sign) >= C266_MV_LIMIT;

    return (rounded & ~too_long) | (((C266_MV_LIMIT - 1) ^ sign) & too_long);
}

static void fill_subblocks(const C266Cu *cu, const C266AffineModel models[2])
{
    C266Motion *cells = c266_subblock_motion(cu);
    int stride = c266_cell_stride(cu->ctu->slice->map), columns = cu->width / 4, rows = cu->height / 4;
    C266MvPair row_start = c266_mv_pair(precise_vector_at(&models[0], 2, 2), precise_vector_at(&models[1], 2, 2));
    C266MvPair step_x = 4 * c266_mv_pair(models[0].step_x, models[1].step_x);
    C266MvPair step_y = 4 * c266_mv_pair(models[0].step_y, models[1].step_y);
    uint8_t shared[sizeof(C266Motion) - sizeof cells->mv];

    memcpy(shared, (const uint8_t *)&cu->inter.motion + sizeof cells->mv, sizeof shared);
    for (int y = 0; y < rows; y++, cells += stride, row_start += step_y) {
        C266MvPair precise = row_start;

        for (int x = 0; x < columns; x++, precise += step_x) {
            C266MvPair vectors = round_and_clip(precise);

            memcpy(cells[x].mv, &vectors, sizeof vectors);
            memcpy((uint8_t *)&cells[x] + sizeof vectors, shared, sizeof shared);
        }
    }
}

void c266_affine_apply(C266Cu *cu)
{
    C266Motion *motion = &cu->inter.motion;
    C266AffineModel models[2] = {0};

    for (int list = 0; list < 2; list++) {
        if (motion->ref_idx[list] >= 0)
            models[list] = c266_affine_model(cu, list);
        motion->mv[list] = vector_at(&models[list], 0, 0);
    }
    cu->inter.has_subblock_motion = !c266_affine_is_translation(&models[0]) ||
                                    !c266_affine_is_translation(&models[1]) ||
                                    c266_refers_to_scaled(cu->ctu->slice, motion);
    if (cu->inter.has_subblock_motion)
        fill_subblocks(cu, models);
}

/* Carries a neighbour's model on to the corners of a unit. */
static void inherit_points(const C266Cu *cu, const C266Cu *neighbour, int list, C266Mv points[3])
{
    const C266BlockMap *map = cu->ctu->slice->map;
    int x = cu->x - neighbour->x, y = cu->y - neighbour->y;
    C266AffineModel model;

    if (neighbour->ctu->row == cu->ctu->row) {
        model = fit_model(neighbour->inter.cpmv[list], neighbour->inter.affine_points, neighbour);
    } else {
        /* Of the CTU row above, a decoder need only keep the last row of subblocks. */
        C266Mv ends[3] = {c266_motion_at(map, neighbour, neighbour->x, cu->y - 1)->mv[list],
                          c266_motion_at(map, neighbour, neighbour->x + neighbour->width - 1, cu->y - 1)->mv[list]};

        model = fit_model(ends, 2, neighbour);
        y = 0;
    }
    points[TOP_LEFT] = vector_at(&model, x, y);
    points[TOP_RIGHT] = vector_at(&model, x + cu->width, y);
    points[BOTTOM_LEFT] = vector_at(&model, x, y + cu->height);
}

static const C266Cu *affine_neighbour(const C266Cu *cu, C266NeighbourPlace place, bool merging)
{
    const C266Cu *other = c266_motion_neighbour(cu, place, C266_MODE_INTER, merging).cu;

    return other && other->inter.affine_points ? other : NULL;
}

/* Each side gives at most one inherited candidate. */
static const struct {
    int count;
    C266NeighbourPlace places[3];
} sides[2] = {{2, {C266_A0, C266_A1}}, {3, {C266_B0, C266_B1, C266_B2}}};

/* The functions that choose a candidate count index down for each that they pass over. */
static bool merge_inherited(C266Cu *cu, int *index)
{
    for (int side = 0; side < 2; side++) {
        const C266Cu *neighbour = NULL;

        for (int i = 0; i < sides[side].count && !neighbour; i++)
            neighbour = affine_neighbour(cu, sides[side].places[i], true);
        if (!neighbour || (*index)-- > 0)
            continue;

        cu->inter.motion = neighbour->inter.motion;
        cu->inter.affine_points = neighbour->inter.affine_points;
        for (int list = 0; list < 2; list++) {
            if (cu->inter.motion.ref_idx[list] >= 0)
                inherit_points(cu, neighbour, list, cu->inter.cpmv[list]);
        }
        return true;
    }
    return false;
}

/* The neighbours that may stand for each corner, in order. */
static const struct {
    int count;
    C266NeighbourPlace places[3];
} corner_neighbours[3] = {{3, {C266_B2, C266_B3, C266_A2}}, {2, {C266_B1, C266_B0}}, {2, {C266_A1, C266_A0}}};

static const C266Motion *corner_motion(const C266Cu *cu, int corner)
{
    const C266Motion *motion = NULL;

    for (int i = 0; i < corner_neighbours[corner].count && !motion; i++)
        motion = c266_merge_neighbour(cu, corner_neighbours[corner].places[i]);
    return motion;
}

/* The reference that all corners of a combination share in a list, or -1. */
static int8_t shared_ref_idx(const C266Motion *const corners[4], const uint8_t combination[3], int list)
{
    for (int i = 0; i < 3 && combination[i] != NO_CORNER; i++) {
        if (!corners[combination[i]] ||
            corners[combination[i]]->ref_idx[list] != corners[combination[0]]->ref_idx[list])
            return -1;
    }
    return corners[combination[0]]->ref_idx[list];
}

static void construct_points(const C266Cu *cu, const C266Motion *const corners[4], const uint8_t combination[3],
                             int list, C266Mv points[3])
{
    C266Mv vectors[4] = {0};
    int missing = TOP_LEFT + TOP_RIGHT + BOTTOM_LEFT + BOTTOM_RIGHT;

    for (int i = 0; i < 3 && combination[i] != NO_CORNER; i++) {
        vectors[combination[i]] = corners[combination[i]]->mv[list];
        missing -= combination[i];
    }
    if (combination[2] != NO_CORNER) {
        /* The two diagonals have equal sums. */
        C266Mv adjacent = c266_mv_add(vectors[missing ^ 1], vectors[missing ^ 2]);

        vectors[missing] = c266_mv_clip(c266_mv_subtract(adjacent, vectors[missing ^ 3]));
    } else if (combination[1] == BOTTOM_LEFT) {
        C266Mv step_y = step_between(vectors[TOP_LEFT], vectors[BOTTOM_LEFT], cu->height);
        C266AffineModel model = {c266_mv_multiply(vectors[TOP_LEFT], 1 << PRECISION), {step_y.y, -step_y.x}, step_y};

        vectors[TOP_RIGHT] = vector_at(&model, cu->width, 0);
    }
    memcpy(points, vectors, sizeof(C266Mv[3]));
}

static bool merge_constructed(C266Cu *cu, int index)
{
    bool with_three_points = cu->ctu->slice->sps->sps_6param_affine_enabled_flag;
    C266Motion temporal;
    const C266Motion *const corners[4] = {
        corner_motion(cu, TOP_LEFT),
        corner_motion(cu, TOP_RIGHT),
        corner_motion(cu, BOTTOM_LEFT),
        with_three_points && c266_temporal_motion(cu, false, &temporal) ? &temporal : NULL,
    };

    for (size_t i = with_three_points ? 0 : 4; i < G_N_ELEMENTS(corner_combinations); i++) {
        const uint8_t *combination = corner_combinations[i];
        C266Motion motion = {
            .ref_idx = {shared_ref_idx(corners, combination, 0), shared_ref_idx(corners, combination, 1)}};

        if ((motion.ref_idx[0] < 0 && motion.ref_idx[1] < 0) || index-- > 0)
            continue;

        motion.bcw_idx = c266_motion_is_bi(&motion) ? corners[combination[0]]->bcw_idx : 0;
        cu->inter.motion = motion;
        cu->inter.affine_points = combination[2] == NO_CORNER ? 2 : 3;
        for (int list = 0; list < 2; list++) {
            if (motion.ref_idx[list] >= 0)
                construct_points(cu, corners, combination, list, cu->inter.cpmv[list]);
        }
        return true;
    }
    return false;
}

bool c266_affine_candidate(C266Cu *cu, int index)
{
    memset(cu->inter.cpmv, 0, sizeof cu->inter.cpmv);
    return cu->ctu->slice->sps->sps_affine_enabled_flag &&
           (merge_inherited(cu, &index) || merge_constructed(cu, index));
}

void c266_affine_merge(C266Cu *cu, int index)
{
    if (!c266_affine_candidate(cu, index)) {
        cu->inter.motion = c266_zero_motion(cu->ctu->slice, 0);
        cu->inter.affine_points = 2;
    }
    c266_affine_apply(cu);
}

static bool predict_inherited(const C266Cu *cu, int list, int32_t poc, int *index, C266Mv points[3])
{
    for (int side = 0; side < 2; side++) {
        const C266Cu *neighbour = NULL;
        int its_list = -1;

        for (int i = 0; i < sides[side].count && its_list < 0; i++) {
            neighbour = affine_neighbour(cu, sides[side].places[i], false);
            if (neighbour)
                its_list = c266_list_referring_to(cu->ctu->slice, &neighbour->inter.motion, list, poc);
        }
        if (its_list >= 0 && (*index)-- == 0) {
            inherit_points(cu, neighbour, its_list, points);
            return true;
        }
    }
    return false;
}

static bool predict_constructed(const C266Cu *cu, int list, int32_t poc, int *index, C266Mv points[3])
{
    const C266Mv *corners[3] = {0};

    for (int corner = TOP_LEFT; corner <= BOTTOM_LEFT; corner++) {
        for (int i = 0; i < corner_neighbours[corner].count && !corners[corner]; i++)
            corners[corner] = c266_neighbour_vector(cu, corner_neighbours[corner].places[i], list, poc);
        points[corner] = corners[corner] ? *corners[corner] : (C266Mv){0, 0};
    }
    if (corners[TOP_LEFT] && corners[TOP_RIGHT] && (corners[BOTTOM_LEFT] || cu->inter.affine_points == 2) &&
        (*index)-- == 0)
        return true;

    for (int corner = BOTTOM_LEFT; corner >= TOP_LEFT; corner--) {
        if (corners[corner] && (*index)-- == 0) {
            points[0] = points[1] = points[2] = *corners[corner];
            return true;
        }
    }
    return false;
}

void c266_affine_predictors(const C266Cu *cu, int list, C266Mv points[3])
{
    int ref_idx = cu->inter.motion.ref_idx[list], index = cu->inter.mvp_idx[list];
    int32_t poc = cu->ctu->slice->refs[list][ref_idx].poc;

    if (predict_inherited(cu, list, poc, &index, points) || predict_constructed(cu, list, poc, &index, points))
        return;
    if (index > 0 || !c266_temporal_vector(cu, list, ref_idx, &points[0]))
        points[0] = (C266Mv){0, 0};
    points[1] = points[2] = points[0];
}

void c266_affine_add_differences(C266Cu *cu)
{
    C266InterInfo *inter = &cu->inter;

    for (int list = 0; list < 2; list++) {
        if (inter->motion.ref_idx[list] < 0)
            continue;

        C266Mv points[3], first_mvd = inter->mvd[list][0];
        c266_affine_predictors(cu, list, points);
        for (int i = 0; i < inter->affine_points; i++) {
            C266Mv predictor = c266_mv_round(points[i], inter->amvr_shift);

            if (i > 0)
                predictor = c266_mv_add_difference(predictor, first_mvd, inter->amvr_shift);
            inter->cpmv[list][i] = c266_mv_add_difference(predictor, inter->mvd[list][i], inter->amvr_shift);
        }
    }
    c266_affine_apply(cu);
}

bool c266_affine_differences(const C266Cu *cu, int list, C266Mv differences[3])
{
    const C266InterInfo *inter = &cu->inter;
    bool any = false;

    c266_affine_predictors(cu, list, differences);
    for (int i = 0; i < inter->affine_points; i++) {
        C266Mv whole = c266_mv_subtract(inter->cpmv[list][i], c266_mv_round(differences[i], inter->amvr_shift));
        C266Mv steps = {whole.x >> inter->amvr_shift, whole.y >> inter->amvr_shift};

        differences[i] = i > 0 ? c266_mv_subtract(steps, differences[0]) : steps;
        any |= steps.x || steps.y;
    }
    return any;
}
