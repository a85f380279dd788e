/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bi-prediction that the decoder refines: the vectors by DMVR, the samples by BDOF. Both work on blocks of at most
 * 16x16. Those in one column that end up with the same vectors are interpolated together, as a strip. */
#include "coding/inter/state.h"
#include "coding/motion/temporal.h"
#include "coding/motion/vectors.h"

/* A strip is short enough for its reference samples to stay in the first-level cache. */
#define MAX_REGION_BLOCKS 4
#define MAX_REGION_SIZE (MAX_REGION_BLOCKS * C266_REFINEMENT_SIZE)

/* A part of a unit, with what the unrefined vectors read. */
typedef struct {
    C266InterPredictor *predictor;
    const C266Motion *motion; /* before refinement */
    C266Rect area;
    int block_width, block_height;
    bool bdof, with_chroma;
    C266InterSource sources[2][2]; /* by channel and list */
    C266InterBlock outputs[2];     /* by channel */
} Region;

typedef struct {
    C266Rect area;        /* within the region */
    C266Mv offset;        /* added to the vector of list 0, and taken from that of list 1 */
    unsigned bdof_blocks; /* a bit for each, from the top */
} Strip;

static bool is_refinable(const C266Slice *slice, const C266Cu *cu)
{
    const C266Motion *motion = &cu->inter.motion;

    if (!c266_motion_is_bi(motion) || motion->bcw_idx || cu->inter.merge_type == C266_MERGE_CIIP ||
        c266_is_subblock_mode(cu) || cu->width < 8 || cu->height < 8 || cu->width * cu->height < 128)
        return false;

    const C266Reference *first = c266_reference_of(slice, motion, 0), *second = c266_reference_of(slice, motion, 1);
    return c266_poc_distance(slice->frame->poc, first->poc) == c266_poc_distance(second->poc, slice->frame->poc) &&
           !first->long_term && !second->long_term && !first->scaled && !second->scaled &&
           !c266_has_explicit_weights(slice, motion);
}

/* The lowest point of the parabola through three costs, in sixteenths of a sample from the middle one. */
static int parabola_minimum(int before, int middle, int after)
{
    int curvature = before + after - 2 * middle;

    return curvature ? 8 * (before - after) / curvature : 0;
}

static void search_block(const Region *region, Strip *strip)
{
    const C266InterPredictor *predictor = region->predictor;
    C266DmvrSource sources[2];
    alignas(32) int32_t costs[32];

#pragma GCC unroll 2
    for (int list = 0; list < 2; list++) {
        const C266InterSource *source = &region->sources[0][list];
        C266Mv mv = region->motion->mv[list];

        sources[list] = (C266DmvrSource){source->samples[0] + strip->area.y * source->stride +
                                             (strip->area.x << predictor->sample_shift),
                                         source->stride, mv.x & 15, mv.y & 15};
    }

    int best = predictor->dsp.dmvr_search(sources, strip->area.width, strip->area.height, predictor->bit_depth, costs);
    int x = best % C266_DMVR_SPAN - C266_DMVR_RANGE, y = best / C266_DMVR_SPAN - C266_DMVR_RANGE;
    int sample_count = strip->area.width * strip->area.height;
    C266Mv offset = {16 * x, 16 * y};

    if (costs[C266_DMVR_CENTRE] >= sample_count && abs(x) < C266_DMVR_RANGE && abs(y) < C266_DMVR_RANGE) {
        offset.x += parabola_minimum(costs[best - 1], costs[best], costs[best + 1]);
        offset.y += parabola_minimum(costs[best - C266_DMVR_SPAN], costs[best], costs[best + C266_DMVR_SPAN]);
    }
    strip->offset = offset;
    strip->bdof_blocks = region->bdof && costs[best] >= 2 * sample_count;
}

/* True if the offset changes only the fractions of both vectors, so that no block needs its own padding. */
static bool keeps_whole_parts(const C266Mv mv[2], C266Mv offset)
{
    return (unsigned)(((mv[0].x & 15) + offset.x) | ((mv[0].y & 15) + offset.y) | ((mv[1].x & 15) - offset.x) |
                      ((mv[1].y & 15) - offset.y)) < 16;
}

C266_INLINE bool leaves_window(int move, int fraction, bool chroma)
{
    return (move != 0) & ((fraction != 0) | (move < -c266_filter_lead(chroma)));
}

/* A refined block may read only what the unrefined one would have: beyond that window, its edges repeat. */
C266_INLINE C266ReferencePlace fetch_refined(const Region *region, C266Rect area, bool chroma, int list, C266Mv mv,
                                             C266InterSource *source)
{
    C266InterPredictor *predictor = region->predictor;
    C266ReferencePlace start = c266_displacement(predictor, chroma, region->motion->mv[list]);
    C266ReferencePlace place = c266_displacement(predictor, chroma, mv);
    int lead = c266_filter_lead(chroma), move_x = place.x - start.x, move_y = place.y - start.y;

    *source = region->sources[chroma][list];
    if (!(leaves_window(move_x, place.fraction_x, chroma) || leaves_window(move_y, place.fraction_y, chroma))) {
        c266_move_source(predictor, source, chroma, area.x + move_x, area.y + move_y);
        return place;
    }

    C266InterBlock padded = {{predictor->padded[list][chroma] + C266_PADDED_MARGIN,
                              chroma ? predictor->padded[list][2] + C266_PADDED_MARGIN : NULL},
                             C266_PADDED_STRIDE,
                             area.width + 2 * lead + 1,
                             area.height + 2 * lead + 1,
                             predictor->bit_depth};

    c266_move_source(predictor, source, chroma, area.x - lead, area.y - lead);
    predictor->dsp.pad_window(&padded, source, move_x, move_y);
    source->samples[0] = padded.samples[0];
    source->samples[1] = padded.samples[1];
    source->stride = C266_PADDED_STRIDE;
    c266_move_source(predictor, source, chroma, lead, lead);
    return place;
}

static void apply_bdof(const Region *region, C266InterBlock *block, unsigned bdof_blocks, C266InterSource sources[2],
                       const C266ReferencePlace places[2])
{
    const C266InterPredictor *predictor = region->predictor;
    int rows = block->height;
    C266FlowSource flow[2];

    for (int list = 0; list < 2; list++) {
        c266_move_source(predictor, &sources[list], false, places[list].fraction_x >> 3, places[list].fraction_y >> 3);
        flow[list] = (C266FlowSource){predictor->values[list], sources[list].samples[0], sources[list].stride};
    }
    for (block->height = region->block_height;; bdof_blocks >>= 1) {
        if (bdof_blocks & 1)
            predictor->dsp.bdof(block, flow);
        else
            predictor->dsp.average(block, 0, flow[0].values, flow[1].values, block->width);
        rows -= block->height;
        if (rows == 0)
            return;
        block->samples[0] += block->height * block->stride;
        for (int list = 0; list < 2; list++) {
            flow[list].values += (ptrdiff_t)block->height * block->width;
            flow[list].nearest += block->height * flow[list].stride;
        }
    }
}

C266_INLINE void predict_strip_channel(const Region *region, const Strip *strip, const C266Mv mv[2], bool chroma)
{
    C266InterPredictor *predictor = region->predictor;
    int shift_x = chroma ? predictor->channels[1].shift_x : 0, shift_y = chroma ? predictor->channels[1].shift_y : 0;
    C266Rect area = {strip->area.x >> shift_x, strip->area.y >> shift_y, strip->area.width >> shift_x,
                     strip->area.height >> shift_y};
    const C266InterBlock *whole = &region->outputs[chroma];
    ptrdiff_t offset = area.y * whole->stride + (area.x << predictor->sample_shift);
    C266InterBlock block = {{whole->samples[0] + offset, whole->samples[chroma] + offset},
                            whole->stride,
                            area.width,
                            area.height,
                            whole->bit_depth};
    C266LumaFilter filter = c266_filter_of(region->motion);
    C266InterSource sources[2];
    C266ReferencePlace places[2] = {fetch_refined(region, area, chroma, 0, mv[0], &sources[0]),
                                    fetch_refined(region, area, chroma, 1, mv[1], &sources[1])};

    if (chroma || !strip->bdof_blocks) {
        c266_average_sources(predictor, &block, chroma, sources, places, filter);
        return;
    }
#pragma GCC unroll 2
    for (int list = 0; list < 2; list++)
        c266_filter_block(predictor, &block, false, &sources[list], places[list], filter, C266_TO_VALUES,
                          predictor->values[list]);
    apply_bdof(region, &block, strip->bdof_blocks, sources, places);
}

static void predict_strip(const Region *region, const Strip *strip)
{
    const C266Mv *start = region->motion->mv;
    const C266Mv mv[2] = {c266_mv_clip(c266_mv_add(start[0], strip->offset)),
                          c266_mv_clip(c266_mv_subtract(start[1], strip->offset))};
    const C266Slice *slice = region->predictor->slice;

    predict_strip_channel(region, strip, mv, false);
    if (region->with_chroma)
        predict_strip_channel(region, strip, mv, true);
    if ((strip->offset.x | strip->offset.y) && c266_motion_is_stored(slice))
        c266_replace_stored_vectors(slice->frame,
                                    (C266Rect){region->area.x + strip->area.x, region->area.y + strip->area.y,
                                               strip->area.width, strip->area.height},
                                    mv);
}

static void predict_column(const Region *region, Strip *strips, int count)
{
    for (int first = 0, next = 1; first < count; first = next++) {
        Strip *strip = &strips[first];

        for (; next < count && c266_mv_equal(strips[next].offset, strip->offset) &&
               keeps_whole_parts(region->motion->mv, strip->offset);
             next++) {
            strip->area.height += C266_REFINEMENT_SIZE;
            strip->bdof_blocks |= strips[next].bdof_blocks << (next - first);
        }
        predict_strip(region, strip);
    }
}

static void predict_unrefined(const Region *region, unsigned bdof_blocks)
{
    predict_strip(region, &(Strip){{0, 0, region->area.width, region->area.height}, {0, 0}, bdof_blocks});
}

static void refine_region(const Region *region)
{
    int columns = c266_ceil_shift(region->area.width, 4), rows = c266_ceil_shift(region->area.height, 4);
    Strip strips[MAX_REGION_BLOCKS][MAX_REGION_BLOCKS];
    bool refined = false;

    for (int x = 0; x < columns; x++) {
        for (int y = 0; y < rows; y++) {
            Strip *strip = &strips[x][y];

            strip->area = (C266Rect){x * C266_REFINEMENT_SIZE, y * C266_REFINEMENT_SIZE, region->block_width,
                                     region->block_height};
            search_block(region, strip);
            refined |= (strip->offset.x | strip->offset.y | (int)strip->bdof_blocks) != 0;
        }
    }
    if (!refined) {
        predict_unrefined(region, 0);
        return;
    }
    for (int x = 0; x < columns; x++)
        predict_column(region, strips[x], rows);
}

/* A unit that moves by whole samples is likely to need no refinement at all, and is then best copied in long rows. */
static int region_width(const C266Cu *cu, bool dmvr)
{
    const C266Mv *mv = cu->inter.motion.mv;
    bool whole = ((mv[0].x | mv[0].y | mv[1].x | mv[1].y) & 15) == 0;

    return MIN(cu->width, dmvr && whole ? MAX_REGION_SIZE : C266_REFINEMENT_SIZE);
}

C266_INLINE void fetch_region(Region *region, bool chroma)
{
    C266InterPredictor *predictor = region->predictor;
    C266ChannelBlock block = c266_channel_block(predictor, region->area, chroma);
    int lead = c266_filter_lead(chroma);

    region->outputs[chroma] = block.output;
    for (int list = 0; list < 2; list++) {
        C266ReferencePlace place = c266_reference_place(predictor, &block, chroma, region->motion->mv[list]);
        C266Rect window = {place.x - lead, place.y - lead, block.output.width + 2 * lead + 1,
                           block.output.height + 2 * lead + 1};

        c266_fetch_window(predictor, c266_reference_of(predictor->slice, region->motion, list), chroma, window, list,
                          &region->sources[chroma][list]);
        c266_move_source(predictor, &region->sources[chroma][list], chroma, lead, lead);
    }
}

bool c266_predict_refined(C266InterPredictor *predictor, const C266Cu *cu)
{
    const C266Slice *slice = predictor->slice;
    bool dmvr = slice->sps->sps_dmvr_enabled_flag && !slice->ph->ph_dmvr_disabled_flag &&
                cu->inter.merge_type == C266_MERGE_REGULAR;
    bool bdof = slice->sps->sps_bdof_enabled_flag && !slice->ph->ph_bdof_disabled_flag && !cu->inter.symmetric_mvd;
    Region region;

    if (!(dmvr || bdof) || !is_refinable(slice, cu))
        return false;

    region.predictor = predictor;
    region.motion = &cu->inter.motion;
    region.area.width = region_width(cu, dmvr);
    region.area.height = MIN(cu->height, MAX_REGION_SIZE);
    region.block_width = MIN(cu->width, C266_REFINEMENT_SIZE);
    region.block_height = MIN(cu->height, C266_REFINEMENT_SIZE);
    region.bdof = bdof;
    region.with_chroma = dmvr && predictor->with_chroma;
    for (region.area.y = cu->y; region.area.y < cu->y + cu->height; region.area.y += region.area.height) {
        for (region.area.x = cu->x; region.area.x < cu->x + cu->width; region.area.x += region.area.width) {
            fetch_region(&region, false);
            if (region.with_chroma)
                fetch_region(&region, true);
            if (dmvr)
                refine_region(&region);
            else
                predict_unrefined(&region, ~0U);
        }
    }
    if (!dmvr && predictor->with_chroma)
        c266_predict_channel(predictor, c266_cu_area(cu), true, region.motion, c266_style_of(slice, region.motion));
    return true;
}
