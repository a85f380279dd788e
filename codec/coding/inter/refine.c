/* Bi-prediction that the decoder refines: the vectors by DMVR, the samples by BDOF. Both work on blocks of at most
 * 16x16. Those in one column that end up with the same vectors are interpolated together, as a strip. */
#include "coding/inter/state.h"
#include "coding/motion/temporal.h"
#include "coding/motion/vectors.h"

/* A strip is short enough for its reference samples to stay in the first-level cache. */
#define MAX_STRIP_BLOCKS 4

/* Up to 16 samples across, with what the unrefined vectors read. */
typedef struct {
    C266InterPredictor *predictor;
    const C266Motion *motion; /* before refinement */
    C266Rect area;
    int block_height;
    bool bdof, with_chroma;
    C266InterSource sources[2][2]; /* by channel and list */
    C266InterBlock outputs[2];     /* by channel */
} Column;

typedef struct {
    int top, height;      /* within the column */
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

static void search_block(const Column *column, Strip *strip)
{
    const C266InterPredictor *predictor = column->predictor;
    C266DmvrSource sources[2];
    alignas(32) int32_t costs[32];

#pragma GCC unroll 2
    for (int list = 0; list < 2; list++) {
        const C266InterSource *source = &column->sources[0][list];
        C266Mv mv = column->motion->mv[list];

        sources[list] =
            (C266DmvrSource){source->samples[0] + strip->top * source->stride, source->stride, mv.x & 15, mv.y & 15};
    }

    int best = predictor->dsp.dmvr_search(sources, column->area.width, strip->height, predictor->bit_depth, costs);
    int x = best % C266_DMVR_SPAN - C266_DMVR_RANGE, y = best / C266_DMVR_SPAN - C266_DMVR_RANGE;
    int sample_count = column->area.width * strip->height;
    C266Mv offset = {16 * x, 16 * y};

    if (costs[C266_DMVR_CENTRE] >= sample_count && abs(x) < C266_DMVR_RANGE && abs(y) < C266_DMVR_RANGE) {
        offset.x += parabola_minimum(costs[best - 1], costs[best], costs[best + 1]);
        offset.y += parabola_minimum(costs[best - C266_DMVR_SPAN], costs[best], costs[best + C266_DMVR_SPAN]);
    }
    strip->offset = offset;
    strip->bdof_blocks = column->bdof && costs[best] >= 2 * sample_count;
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
C266_INLINE C266ReferencePlace fetch_refined(const Column *column, const C266InterBlock *block, int top, bool chroma,
                                             int list, C266Mv mv, C266InterSource *source)
{
    C266InterPredictor *predictor = column->predictor;
    C266ReferencePlace start = c266_displacement(predictor, chroma, column->motion->mv[list]);
    C266ReferencePlace place = c266_displacement(predictor, chroma, mv);
    int lead = c266_filter_lead(chroma), move_x = place.x - start.x, move_y = place.y - start.y;

    *source = column->sources[chroma][list];
    if (!(leaves_window(move_x, place.fraction_x, chroma) | leaves_window(move_y, place.fraction_y, chroma))) {
        c266_move_source(predictor, source, chroma, move_x, top + move_y);
        return place;
    }

    c266_move_source(predictor, source, chroma, -lead, top - lead);
#pragma GCC unroll 2
    for (int plane = 0; plane <= chroma; plane++) {
        uint8_t *padded = predictor->padded[list][chroma + plane] + C266_PADDED_MARGIN;

        predictor->dsp.pad_window(padded, source->samples[plane], source->stride, block->width + 2 * lead + 1,
                                  block->height + 2 * lead + 1, move_x, move_y);
        source->samples[plane] = padded;
    }
    source->stride = C266_PADDED_STRIDE;
    c266_move_source(predictor, source, chroma, lead + move_x, lead + move_y);
    return place;
}

static void apply_bdof(const Column *column, C266InterBlock *block, unsigned bdof_blocks, C266InterSource sources[2],
                       const C266ReferencePlace places[2])
{
    const C266InterPredictor *predictor = column->predictor;
    int rows = block->height;
    C266FlowSource flow[2];

    for (int list = 0; list < 2; list++) {
        c266_move_source(predictor, &sources[list], false, places[list].fraction_x >> 3, places[list].fraction_y >> 3);
        flow[list] = (C266FlowSource){predictor->values[list], sources[list].samples[0], sources[list].stride};
    }
    for (block->height = column->block_height;; bdof_blocks >>= 1) {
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

C266_INLINE void predict_strip_channel(const Column *column, const Strip *strip, const C266Mv mv[2], bool chroma)
{
    C266InterPredictor *predictor = column->predictor;
    int shift_y = chroma ? predictor->channels[1].shift_y : 0, top = strip->top >> shift_y;
    bool bdof = !chroma && strip->bdof_blocks;
    C266LumaFilter filter = c266_filter_of(column->motion);
    C266InterBlock block = column->outputs[chroma];
    C266InterSource sources[2];

    block.height = strip->height >> shift_y;
    for (int plane = 0; plane <= chroma; plane++)
        block.samples[plane] += top * block.stride;

    C266ReferencePlace places[2] = {fetch_refined(column, &block, top, chroma, 0, mv[0], &sources[0]),
                                    fetch_refined(column, &block, top, chroma, 1, mv[1], &sources[1])};
    c266_filter_block(predictor, &block, chroma, &sources[0], places[0], filter, C266_TO_VALUES, predictor->values[0]);
    c266_filter_block(predictor, &block, chroma, &sources[1], places[1], filter,
                      bdof ? C266_TO_VALUES : C266_TO_AVERAGE, predictor->values[bdof]);
    if (bdof)
        apply_bdof(column, &block, strip->bdof_blocks, sources, places);
}

static void predict_strip(const Column *column, const Strip *strip)
{
    const C266Mv *start = column->motion->mv;
    const C266Mv mv[2] = {c266_mv_clip(c266_mv_add(start[0], strip->offset)),
                          c266_mv_clip(c266_mv_subtract(start[1], strip->offset))};
    const C266Slice *slice = column->predictor->slice;

    predict_strip_channel(column, strip, mv, false);
    if (column->with_chroma)
        predict_strip_channel(column, strip, mv, true);
    if ((strip->offset.x | strip->offset.y) && c266_motion_is_stored(slice))
        c266_replace_stored_vectors(
            slice->frame, (C266Rect){column->area.x, column->area.y + strip->top, column->area.width, strip->height},
            mv);
}

static void refine_column(const Column *column)
{
    int count = column->area.height > column->block_height ? column->area.height / C266_REFINEMENT_SIZE : 1;
    Strip strips[MAX_STRIP_BLOCKS];

    /* All searches first: none waits for the result of another, nor for a branch that depends on it. */
    for (int i = 0; i < count; i++) {
        strips[i].top = i * C266_REFINEMENT_SIZE;
        strips[i].height = column->block_height;
        search_block(column, &strips[i]);
    }
    for (int first = 0, next = 1; first < count; first = next++) {
        Strip *strip = &strips[first];

        for (; next < count && c266_mv_equal(strips[next].offset, strip->offset) &&
               keeps_whole_parts(column->motion->mv, strip->offset);
             next++) {
            strip->height += C266_REFINEMENT_SIZE;
            strip->bdof_blocks |= strips[next].bdof_blocks << (next - first);
        }
        predict_strip(column, strip);
    }
}

C266_INLINE void fetch_column(Column *column, bool chroma)
{
    C266InterPredictor *predictor = column->predictor;
    C266ChannelBlock block = c266_channel_block(predictor, column->area, chroma);
    int lead = c266_filter_lead(chroma);

    column->outputs[chroma] = block.output;
    for (int list = 0; list < 2; list++) {
        C266ReferencePlace place = c266_reference_place(predictor, &block, chroma, column->motion->mv[list]);
        C266Rect window = {place.x - lead, place.y - lead, block.output.width + 2 * lead + 1,
                           block.output.height + 2 * lead + 1};

        c266_fetch_window(predictor, c266_reference_of(predictor->slice, column->motion, list), chroma, window, list,
                          &column->sources[chroma][list]);
        c266_move_source(predictor, &column->sources[chroma][list], chroma, lead, lead);
    }
}

bool c266_predict_refined(C266InterPredictor *predictor, const C266Cu *cu)
{
    const C266Slice *slice = predictor->slice;
    bool dmvr = slice->sps->sps_dmvr_enabled_flag && !slice->ph->ph_dmvr_disabled_flag &&
                cu->inter.merge_type == C266_MERGE_REGULAR;
    bool bdof = slice->sps->sps_bdof_enabled_flag && !slice->ph->ph_bdof_disabled_flag && !cu->inter.symmetric_mvd;
    Column column;

    if (!(dmvr || bdof) || !is_refinable(slice, cu))
        return false;

    column.predictor = predictor;
    column.motion = &cu->inter.motion;
    column.area.width = MIN(cu->width, C266_REFINEMENT_SIZE);
    column.area.height = MIN(cu->height, MAX_STRIP_BLOCKS * C266_REFINEMENT_SIZE);
    column.block_height = MIN(cu->height, C266_REFINEMENT_SIZE);
    column.bdof = bdof;
    column.with_chroma = dmvr && predictor->with_chroma;
    for (column.area.y = cu->y; column.area.y < cu->y + cu->height; column.area.y += column.area.height) {
        for (column.area.x = cu->x; column.area.x < cu->x + cu->width; column.area.x += column.area.width) {
            fetch_column(&column, false);
            if (column.with_chroma)
                fetch_column(&column, true);
            if (dmvr)
                refine_column(&column);
            else
                predict_strip(&column, &(Strip){0, column.area.height, {0, 0}, ~0U});
        }
    }
    if (!dmvr && predictor->with_chroma)
        c266_predict_channel(predictor, c266_cu_area(cu), true, column.motion, C266_WEIGHTS_EQUAL);
    return true;
}
