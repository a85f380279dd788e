/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/motion/temporal.h"

#include "coding/motion/derive.h"
#include "coding/motion/neighbours.h"
#include "coding/motion/vectors.h"

#define MAX_SUBBLOCKS (128 / 8 * 128 / 8)

#define UNUSED_LIST 0
#define LONG_TERM INT16_MIN

/* The two parts of C266StoredMotion, in forms that stay in registers. */
typedef int16_t PackedVectors __attribute__((vector_size(sizeof(int16_t[2][2]))));
typedef int16_t PackedDistances __attribute__((vector_size(sizeof(int16_t[2]))));

/* Readers keep only the top six bits of a component, so a long one can spare its low four. Bit 0 says that it has. */
C266_INLINE PackedVectors pack_vectors(const C266Mv mv[2])
{
    C266MvPair values = c266_mv_pair(mv[0], mv[1]), is_long = (values ^ values >> 31) >= 1 << 14;

    return __builtin_convertvector(((values + values) & ~is_long) | ((values >> 3 | 1) & is_long), PackedVectors);
}

C266_INLINE int16_t pack_distance(const C266Slice *slice, const C266Motion *motion, int list)
{
    if (motion->ref_idx[list] < 0)
        return UNUSED_LIST;

    const C266Reference *reference = &slice->refs[list][motion->ref_idx[list]];
    return (int16_t)(reference->long_term ? LONG_TERM : c266_poc_distance(slice->frame->poc, reference->poc));
}

C266_INLINE PackedDistances pack_distances(const C266Slice *slice, const C266Motion *motion)
{
    return (PackedDistances){pack_distance(slice, motion, 0), pack_distance(slice, motion, 1)};
}

/* Includes the standard's rounding to a mantissa and an exponent. */
static int32_t unpack_component(int16_t packed)
{
    int32_t value = packed & 1 ? (packed >> 1) * 16 : packed >> 1;
    int step = (1 << c266_log2((uint32_t)(value ^ value >> 31) | 32)) >> 5;

    return (value + (step >> 1)) & -step;
}

/* The 8x8 blocks whose top left samples lie in an area. */
typedef struct {
    C266StoredMotion *first;
    ptrdiff_t stride;
    int columns, rows;
} StoredArea;

C266_INLINE StoredArea stored_area(const C266Frame *frame, C266Rect area)
{
    int left = (area.x + 7) >> 3, top = (area.y + 7) >> 3;

    return (StoredArea){frame->motion + (ptrdiff_t)top * frame->motion_stride + left, frame->motion_stride,
                        ((area.x + area.width + 7) >> 3) - left, ((area.y + area.height + 7) >> 3) - top};
}

/* Leaves the distances as they are if there are none. */
C266_INLINE void fill_stored(StoredArea area, PackedVectors vectors, const PackedDistances *distances)
{
    for (int y = 0; y < area.rows; y++) {
        C266StoredMotion *row = area.first + y * area.stride;

        for (int x = 0; x < area.columns; x++) {
            memcpy(row[x].mv, &vectors, sizeof vectors);
            if (distances)
                memcpy(row[x].poc_distance, distances, sizeof *distances);
        }
    }
}

void c266_erase_stored_motion(C266Frame *frame, C266Rect area)
{
    if (frame->motion)
        fill_stored(stored_area(frame, area), (PackedVectors){0}, &(PackedDistances){UNUSED_LIST, UNUSED_LIST});
}

void c266_replace_stored_vectors(C266Frame *frame, C266Rect area, const C266Mv mv[2])
{
    fill_stored(stored_area(frame, area), pack_vectors(mv), NULL);
}

static void store_subblocks(const C266Cu *cu, StoredArea area)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Motion *cells = c266_motion_at(slice->map, cu, (cu->x + 7) & ~7, (cu->y + 7) & ~7);
    ptrdiff_t cell_stride = c266_cell_stride(slice->map);
    PackedDistances distances = pack_distances(slice, cells);
    bool references_vary = !cu->inter.affine_points;

    for (ptrdiff_t y = 0; y < area.rows; y++) {
        for (ptrdiff_t x = 0; x < area.columns; x++) {
            const C266Motion *motion = &cells[2 * (y * cell_stride + x)];

            if (references_vary)
                distances = pack_distances(slice, motion);
            fill_stored((StoredArea){&area.first[y * area.stride + x], 0, 1, 1}, pack_vectors(motion->mv), &distances);
        }
    }
}

void c266_store_motion(const C266Cu *cu)
{
    const C266Slice *slice = cu->ctu->slice;
    StoredArea area = stored_area(slice->frame, (C266Rect){cu->x, cu->y, cu->width, cu->height});
    PackedDistances distances = {UNUSED_LIST, UNUSED_LIST};

    if (cu->pred_mode == C266_MODE_INTER) {
        if (cu->inter.has_subblock_motion) {
            store_subblocks(cu, area);
            return;
        }
        distances = pack_distances(slice, &cu->inter.motion);
    }
    fill_stored(area, pack_vectors(cu->inter.motion.mv), &distances);
}

static int collocated_list(const C266Slice *slice)
{
    return slice->ref_count[1] > 0 && !slice->sh->sh_collocated_from_l0_flag;
}

C266Frame *c266_collocated_frame(const C266Slice *slice)
{
    int list = collocated_list(slice), ref_idx = slice->sh->sh_collocated_ref_idx;

    if (!slice->ph->ph_temporal_mvp_enabled_flag || ref_idx >= slice->ref_count[list])
        return NULL;

    C266Frame *frame = slice->refs[list][ref_idx].frame;
    const C266PictureFormat *format = &frame->picture.format;
    return frame->motion && format->width == slice->map->width && format->height == slice->map->height ? frame : NULL;
}

static const C266StoredMotion *stored_at(const C266Frame *frame, int x, int y)
{
    return &frame->motion[(y >> 3) * frame->motion_stride + (x >> 3)];
}

/* Turns one list of collocated motion into a vector for a reference of this slice. */
C266_INLINE bool convert_vector(const C266Slice *slice, const C266StoredMotion *stored, int stored_list,
                                const C266Reference *reference, C266Mv *mv)
{
    int distance = stored->poc_distance[stored_list];

    if (distance == UNUSED_LIST || (distance == LONG_TERM) != reference->long_term)
        return false;

    C266Mv collocated = {unpack_component(stored->mv[stored_list][0]), unpack_component(stored->mv[stored_list][1])};
    *mv = reference->long_term
              ? c266_mv_clip(collocated)
              : c266_mv_scale(collocated, distance, c266_poc_distance(slice->frame->poc, reference->poc));
    return true;
}

static bool collocated_vector(const C266Slice *slice, const C266StoredMotion *stored, int list, int ref_idx, C266Mv *mv)
{
    if (!stored)
        return false;

    int preferred = slice->no_backward_prediction ? list : !collocated_list(slice);
    return convert_vector(slice, stored, stored->poc_distance[preferred] != UNUSED_LIST ? preferred : !preferred,
                          &slice->refs[list][ref_idx], mv);
}

static const C266StoredMotion *stored_at_corner(const C266Cu *cu, const C266Frame *collocated)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Rect *bounds = &slice->sh->motion_area;
    int x = cu->x + cu->width, y = cu->y + cu->height;

    if (y >> slice->map->log2_ctu_size != cu->ctu->row || x >= bounds->x + bounds->width ||
        y >= bounds->y + bounds->height)
        return NULL;
    return stored_at(collocated, x, y);
}

static const C266StoredMotion *stored_at_centre(const C266Cu *cu, const C266Frame *collocated)
{
    return stored_at(collocated, cu->x + cu->width / 2, cu->y + cu->height / 2);
}

bool c266_temporal_vector(const C266Cu *cu, int list, int ref_idx, C266Mv *mv)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Frame *collocated = c266_collocated_frame(slice);

    return collocated && (collocated_vector(slice, stored_at_corner(cu, collocated), list, ref_idx, mv) ||
                          collocated_vector(slice, stored_at_centre(cu, collocated), list, ref_idx, mv));
}

bool c266_temporal_motion(const C266Cu *cu, bool with_centre, C266Motion *motion)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Frame *collocated = c266_collocated_frame(slice);

    if (!collocated)
        return false;

    const C266StoredMotion *corner = stored_at_corner(cu, collocated);
    const C266StoredMotion *centre = with_centre ? stored_at_centre(cu, collocated) : NULL;

    *motion = (C266Motion){.ref_idx = {-1, -1}};
    for (int list = 0; list < 2 && slice->ref_count[list] > 0; list++) {
        if (collocated_vector(slice, corner, list, 0, &motion->mv[list]) ||
            collocated_vector(slice, centre, list, 0, &motion->mv[list]))
            motion->ref_idx[list] = 0;
    }
    return motion->ref_idx[0] == 0 || motion->ref_idx[1] == 0;
}

/* A displaced position stays within the unit's CTU and one more column of blocks. */
static C266Rect subblock_reach(const C266Cu *cu)
{
    const C266Slice *slice = cu->ctu->slice;
    const C266Rect *bounds = &slice->sh->motion_area;
    int size = 1 << slice->map->log2_ctu_size, x = cu->ctu->column * size, y = cu->ctu->row * size;

    return (C266Rect){x, y, MIN(size + 4, bounds->x + bounds->width - x), MIN(size, slice->map->height - y)};
}

static bool convert_subblock(const C266Slice *slice, const C266StoredMotion *stored, C266Motion *motion)
{
    *motion = (C266Motion){.ref_idx = {-1, -1}};
    for (int list = 0; list < 2 && slice->ref_count[list] > 0; list++) {
        bool borrows = slice->no_backward_prediction && stored->poc_distance[list] == UNUSED_LIST;

        if (convert_vector(slice, stored, borrows ? !list : list, &slice->refs[list][0], &motion->mv[list]))
            motion->ref_idx[list] = 0;
    }
    return motion->ref_idx[0] == 0 || motion->ref_idx[1] == 0;
}

bool c266_subblock_temporal_find(const C266Cu *cu, C266SubblockTemporal *candidate)
{
    const C266Slice *slice = cu->ctu->slice;

    candidate->collocated = slice->sps->sps_sbtmvp_enabled_flag ? c266_collocated_frame(slice) : NULL;
    if (!candidate->collocated)
        return false;

    const C266Motion *left = c266_merge_neighbour(cu, C266_A1);
    int32_t poc = slice->refs[collocated_list(slice)][slice->sh->sh_collocated_ref_idx].poc;
    int list = left ? c266_list_referring_to(slice, left, 0, poc) : -1;
    C266Mv displacement = list >= 0 ? c266_mv_shift(left->mv[list], 4) : (C266Mv){0, 0};
    C266Rect reach = subblock_reach(cu);

    candidate->displacement = displacement;
    candidate->stored_centre = stored_at(
        candidate->collocated, c266_clip(cu->x + cu->width / 2 + displacement.x, reach.x, reach.x + reach.width - 1),
        c266_clip(cu->y + cu->height / 2 + displacement.y, reach.y, reach.y + reach.height - 1));
    return convert_subblock(slice, candidate->stored_centre, &candidate->centre);
}

/* Lists the motion of the 8x8 subblocks in raster order. True if it is the same for all. */
static bool convert_subblocks(const C266Cu *cu, const C266SubblockTemporal *candidate, C266Motion *motions)
{
    const C266Slice *slice = cu->ctu->slice;
    C266Rect reach = subblock_reach(cu);
    int left = cu->x + 4 + candidate->displacement.x, top = cu->y + 4 + candidate->displacement.y;
    int right = left + cu->width, bottom = top + cu->height;
    const C266StoredMotion *previous = candidate->stored_centre;
    C266Motion motion = candidate->centre;
    bool uniform = true;

    for (int y = top; y < bottom; y += 8) {
        const C266StoredMotion *row =
            stored_at(candidate->collocated, 0, c266_clip(y, reach.y, reach.y + reach.height - 1));

        for (int x = left; x < right; x += 8) {
            const C266StoredMotion *stored = &row[c266_clip(x, reach.x, reach.x + reach.width - 1) >> 3];

            /* Most blocks repeat the one before, which saves their scaling. */
            if (memcmp(previous, stored, sizeof *stored) != 0) {
                if (!convert_subblock(slice, stored, &motion))
                    motion = candidate->centre;
                uniform = uniform && c266_motion_equal(&motion, &candidate->centre);
                previous = stored;
            }
            *motions++ = motion;
        }
    }
    return uniform;
}

void c266_subblock_temporal_apply(C266Cu *cu, const C266SubblockTemporal *candidate)
{
    const C266Slice *slice = cu->ctu->slice;
    C266Motion motions[MAX_SUBBLOCKS];

    cu->inter.motion = candidate->centre;
    if (convert_subblocks(cu, candidate, motions) && !c266_refers_to_scaled(slice, &candidate->centre))
        return;

    C266Motion *cells = c266_subblock_motion(cu);
    const C266Motion *motion = motions;
    ptrdiff_t stride = c266_cell_stride(slice->map), columns = cu->width / 4;

    for (int rows = cu->height / 8; rows > 0; rows--, cells += 2 * stride) {
        for (ptrdiff_t x = 0; x < columns; x += 2)
            cells[x] = cells[x + 1] = cells[stride + x] = cells[stride + x + 1] = *motion++;
    }
    cu->inter.has_subblock_motion = true;
}
