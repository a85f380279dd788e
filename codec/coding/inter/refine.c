/* Bi-prediction that the decoder refines: the vectors by DMVR, the samples by BDOF. Both work on blocks of at most
 * 16x16. Those in one column that end up with the same vectors are interpolated together, as a strip. */
#include "coding/inter/state.h"
#include "coding/motion/temporal.h"
#include "coding/motion/vectors.h"

/* A strip is short enough for its reference samples to stay in the first-level cache. */
#define MAX_STRIP_BLOCKS 4

typedef struct {
    C266InterPredictor *predictor;
    const C266Motion *motion; /* before refinement */
    const C266Reference *references[2];
    int block_height;
    bool bdof;
} Unit;

typedef struct {
    C266Rect area;
    C266Mv offset;        /* added to the vector of list 0, and taken from that of list 1 */
    unsigned bdof_blocks; /* a bit for each, from the top */
} Strip;

static bool is_refinable(const C266Slice *slice, const C266Cu *cu)
{
    const C266Motion *motion = &cu->inter.motion;

    if (!c266_motion_is_bi(motion) || motion->bcw_idx || cu->inter.merge_type == C266_MERGE_CIIP || cu->width < 8 ||
        cu->height < 8 || cu->width * cu->height < 128)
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

static Strip search_block(const Unit *unit, C266Rect area)
{
    C266InterPredictor *predictor = unit->predictor;
    C266DmvrSource sources[2];
    alignas(32) int32_t costs[32];

    for (int list = 0; list < 2; list++) {
        C266Mv mv = unit->motion->mv[list];
        C266InterSource source;

        c266_fetch_block(predictor, unit->references[list], false,
                         (C266Rect){area.x + (mv.x >> 4), area.y + (mv.y >> 4), area.width, area.height}, list,
                         &source);
        sources[list] = (C266DmvrSource){source.samples[0], source.stride, mv.x & 15, mv.y & 15};
    }

    int best = predictor->dsp.dmvr_search(sources, area.width, area.height, predictor->bit_depth, costs);
    int x = best % C266_DMVR_SPAN - C266_DMVR_RANGE, y = best / C266_DMVR_SPAN - C266_DMVR_RANGE;
    int sample_count = area.width * area.height;
    Strip strip = {area, {16 * x, 16 * y}, unit->bdof && costs[best] >= 2 * sample_count};

    if (costs[C266_DMVR_CENTRE] >= sample_count && abs(x) < C266_DMVR_RANGE && abs(y) < C266_DMVR_RANGE) {
        strip.offset.x += parabola_minimum(costs[best - 1], costs[best], costs[best + 1]);
        strip.offset.y += parabola_minimum(costs[best - C266_DMVR_SPAN], costs[best], costs[best + C266_DMVR_SPAN]);
    }
    return strip;
}

static C266Motion refined_motion(const Unit *unit, C266Mv offset)
{
    C266Motion motion = *unit->motion;

    motion.mv[0] = c266_mv_clip(c266_mv_add(motion.mv[0], offset));
    motion.mv[1] = c266_mv_clip(c266_mv_subtract(motion.mv[1], offset));
    return motion;
}

/* True if the offset changes only the fractions of both vectors, so that no block needs its own padding. */
static bool keeps_whole_parts(const Unit *unit, C266Mv offset)
{
    const C266Mv *mv = unit->motion->mv;

    return (unsigned)(((mv[0].x & 15) + offset.x) | ((mv[0].y & 15) + offset.y) | ((mv[1].x & 15) - offset.x) |
                      ((mv[1].y & 15) - offset.y)) < 16;
}

C266_INLINE bool leaves_window(int move, int fraction, bool chroma)
{
    return fraction ? move != 0 : move < -c266_filter_lead(chroma);
}

/* A refined block may read only what the unrefined one would have: beyond that window, its edges repeat. */
C266_INLINE C266ReferencePlace fetch_refined(const Unit *unit, const C266ChannelBlock *block, bool chroma, int list,
                                             C266Mv mv, C266InterSource *source)
{
    C266InterPredictor *predictor = unit->predictor;
    C266ReferencePlace start = c266_reference_place(predictor, block, chroma, unit->motion->mv[list]);
    C266ReferencePlace place = c266_reference_place(predictor, block, chroma, mv);
    int lead = c266_filter_lead(chroma), move_x = place.x - start.x, move_y = place.y - start.y;
    C266Rect window = {start.x - lead, start.y - lead, block->output.width + 2 * lead + 1,
                       block->output.height + 2 * lead + 1};

    c266_fetch_window(predictor, unit->references[list], chroma, window, list, source);
    if (leaves_window(move_x, place.fraction_x, chroma) || leaves_window(move_y, place.fraction_y, chroma)) {
        for (int plane = 0; plane <= chroma; plane++) {
            uint8_t *padded = predictor->padded[list][chroma + plane] + C266_WINDOW_SLACK;

            predictor->dsp.pad_window(padded, source->samples[plane], source->stride, window.width, window.height,
                                      move_x, move_y);
            source->samples[plane] = padded;
        }
        source->stride = C266_PADDED_STRIDE;
        move_x = move_y = 0;
    }
    c266_move_source(predictor, source, chroma, lead + move_x, lead + move_y);
    return place;
}

static void apply_bdof(const Unit *unit, const C266InterBlock *strip, unsigned bdof_blocks,
                       const C266InterSource sources[2], const C266ReferencePlace places[2])
{
    const C266InterPredictor *predictor = unit->predictor;
    C266InterBlock block = *strip;

    block.height = unit->block_height;
    for (int y = 0; y < strip->height; y += block.height, bdof_blocks >>= 1) {
        C266FlowSource flow[2];

        for (int list = 0; list < 2; list++) {
            C266InterSource nearest = sources[list];

            c266_move_source(predictor, &nearest, false, places[list].fraction_x >> 3,
                             y + (places[list].fraction_y >> 3));
            flow[list] = (C266FlowSource){predictor->values[list] + (ptrdiff_t)y * block.width, nearest.samples[0],
                                          nearest.stride};
        }
        block.samples[0] = strip->samples[0] + y * strip->stride;
        if (bdof_blocks & 1)
            predictor->dsp.bdof(&block, flow);
        else
            predictor->dsp.average(&block, 0, flow[0].values, flow[1].values, block.width);
    }
}

C266_INLINE void predict_strip_channel(const Unit *unit, C266Rect area, const C266Motion *motion, bool chroma,
                                       unsigned bdof_blocks)
{
    C266InterPredictor *predictor = unit->predictor;
    C266ChannelBlock block = c266_channel_block(predictor, area, chroma);
    C266InterSource sources[2];
    C266ReferencePlace places[2];
    C266LumaFilter filter = c266_filter_of(motion);

    for (int list = 0; list < 2; list++)
        places[list] = fetch_refined(unit, &block, chroma, list, motion->mv[list], &sources[list]);
    c266_filter_block(predictor, &block.output, chroma, &sources[0], places[0], filter, C266_TO_VALUES,
                      predictor->values[0]);
    c266_filter_block(predictor, &block.output, chroma, &sources[1], places[1], filter,
                      bdof_blocks ? C266_TO_VALUES : C266_TO_AVERAGE, predictor->values[bdof_blocks != 0]);
    if (bdof_blocks)
        apply_bdof(unit, &block.output, bdof_blocks, sources, places);
}

static void predict_strip(const Unit *unit, const Strip *strip, bool with_chroma)
{
    const C266Slice *slice = unit->predictor->slice;
    C266Motion motion = refined_motion(unit, strip->offset);

    predict_strip_channel(unit, strip->area, &motion, false, strip->bdof_blocks);
    if (with_chroma)
        predict_strip_channel(unit, strip->area, &motion, true, 0);
    if ((strip->offset.x | strip->offset.y) && c266_motion_is_stored(slice))
        c266_store_motion(slice, strip->area, &motion);
}

static void refine_column(const Unit *unit, C266Rect column)
{
    C266Rect area = {column.x, column.y, column.width, unit->block_height};
    Strip strip = search_block(unit, area);
    int length = 1;

    for (area.y += area.height; area.y < column.y + column.height; area.y += area.height) {
        Strip next = search_block(unit, area);

        if (c266_mv_equal(next.offset, strip.offset) && keeps_whole_parts(unit, next.offset)) {
            strip.area.height += area.height;
            strip.bdof_blocks |= next.bdof_blocks << length++;
        } else {
            predict_strip(unit, &strip, unit->predictor->with_chroma);
            strip = next;
            length = 1;
        }
    }
    predict_strip(unit, &strip, unit->predictor->with_chroma);
}

bool c266_predict_refined(C266InterPredictor *predictor, const C266Cu *cu)
{
    const C266Slice *slice = predictor->slice;
    const C266Motion *motion = &cu->inter.motion;
    bool dmvr = slice->sps->sps_dmvr_enabled_flag && !slice->ph->ph_dmvr_disabled_flag &&
                cu->inter.merge_type == C266_MERGE_REGULAR;
    bool bdof = slice->sps->sps_bdof_enabled_flag && !slice->ph->ph_bdof_disabled_flag && !cu->inter.symmetric_mvd;

    if (!(dmvr || bdof) || !is_refinable(slice, cu))
        return false;

    Unit unit = {predictor,
                 motion,
                 {c266_reference_of(slice, motion, 0), c266_reference_of(slice, motion, 1)},
                 MIN(cu->height, C266_REFINEMENT_SIZE),
                 bdof};
    C266Rect column = {0, 0, MIN(cu->width, C266_REFINEMENT_SIZE),
                       MIN(cu->height, MAX_STRIP_BLOCKS * C266_REFINEMENT_SIZE)};

    for (column.y = cu->y; column.y < cu->y + cu->height; column.y += column.height) {
        for (column.x = cu->x; column.x < cu->x + cu->width; column.x += column.width) {
            if (dmvr)
                refine_column(&unit, column);
            else
                predict_strip(&unit, &(Strip){column, {0, 0}, ~0U}, false);
        }
    }
    if (!dmvr && predictor->with_chroma)
        c266_predict_channel(predictor, c266_cu_area(cu), true, motion, C266_WEIGHTS_EQUAL);
    return true;
}
