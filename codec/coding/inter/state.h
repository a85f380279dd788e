/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the parts of inter prediction share. */
#pragma once

#include "coding/inter/predictor.h"
#include "coding/motion/candidates.h"
#include "dsp/inter/inter.h"
#include "dsp/inter/tables.h"
#include "syntax/headers/slice_header.h"

#define C266_MAX_INTER_SIZE 128
/* The largest side of an area of a reference that is read at once. */
#define C266_MAX_WINDOW (C266_MAX_INTER_SIZE + 7)
/* In bytes: a window's row, what extend_edges() writes past it, and an odd number of cache lines. */
#define C266_WINDOW_STRIDE 320
/* Kernels read a little to either side of a window. */
#define C266_WINDOW_SLACK 64
#define C266_PADDED_MARGIN (C266_WINDOW_SLACK + C266_DMVR_RANGE * C266_PADDED_STRIDE)

/* Luma, or the two chroma planes. */
typedef struct {
    int shift_x, shift_y;
    int left, top, right, bottom; /* what can be read from a reference of the same size, with no edge to extend */
} C266Channel;

struct C266InterPredictor {
    C266InterDsp dsp;
    C266Cpu cpu;
    int bit_depth, sample_shift;

    /* The request in hand. */
    const C266Slice *slice;
    C266Channel channels[2];
    bool with_chroma;
    C266InterTarget target;
    int target_x, target_y; /* the luma position that target stands for */

    /* By list, then by plane. */
    alignas(64) int16_t values[2][2 * C266_MAX_INTER_SIZE * C266_MAX_INTER_SIZE + 1024];
    alignas(64) uint8_t windows[2][3][C266_WINDOW_SLACK + C266_MAX_WINDOW * C266_WINDOW_STRIDE];
    alignas(64) uint8_t padded[2][3][2 * C266_PADDED_MARGIN + (C266_REFINEMENT_SIZE + 7) * C266_PADDED_STRIDE];
};

/* A block in one channel. */
typedef struct {
    C266InterBlock output;
    int x, y; /* in the channel's samples */
    bool chroma;
} C266ChannelBlock;

/* A position in a reference: whole samples, and sixteenths for luma or thirty-seconds for chroma. */
typedef struct {
    int x, y, fraction_x, fraction_y;
} C266ReferencePlace;

typedef enum {
    C266_WEIGHTS_EQUAL,
    C266_WEIGHTS_OF_UNIT,  /* BCW */
    C266_WEIGHTS_OF_SLICE, /* the explicit table */
} C266Weighting;

typedef struct {
    C266Weighting weighting;
    C266LumaFilter filter;
} C266InterStyle;

/* Copies a window that crosses an edge of the reference to the predictor's memory for one list. */
void c266_fetch_beyond_edges(C266InterPredictor *predictor, const C266Reference *reference, bool chroma,
                             C266Rect window, int list, C266InterSource *source);

/* Fills rows of values from a reference of another size. */
void c266_resample_block(C266InterPredictor *predictor, const C266Reference *reference, const C266ChannelBlock *block,
                         C266Mv mv, C266LumaFilter filter, int16_t *values, int stride);

/* Turns the values of the lists that motion uses into samples. */
void c266_weigh_block(C266InterPredictor *predictor, const C266ChannelBlock *block, const C266Motion *motion,
                      C266Weighting weighting);

/* Predicts one channel of a luma area as a whole. */
void c266_predict_channel(C266InterPredictor *predictor, C266Rect area, bool chroma, const C266Motion *motion,
                          C266InterStyle style);

void c266_predict_affine(C266InterPredictor *predictor, const C266Cu *cu);
/* False, with nothing done, if neither DMVR nor BDOF applies to the unit. */
bool c266_predict_refined(C266InterPredictor *predictor, const C266Cu *cu);

static inline C266Rect c266_cu_area(const C266Cu *cu)
{
    return (C266Rect){cu->x, cu->y, cu->width, cu->height};
}

static inline const C266Reference *c266_reference_of(const C266Slice *slice, const C266Motion *motion, int list)
{
    return &slice->refs[list][motion->ref_idx[list]];
}

static inline bool c266_has_explicit_weights(const C266Slice *slice, const C266Motion *motion)
{
    for (int list = 0; slice->sh->weighted && list < 2; list++) {
        if (motion->ref_idx[list] < 0)
            continue;

        const C266Weight *entry = &slice->sh->weights.entries[list][motion->ref_idx[list]];
        if (entry->luma_weight_flag || entry->chroma_weight_flag)
            return true;
    }
    return false;
}

static inline C266Weighting c266_weighting_of(const C266Slice *slice, const C266Motion *motion)
{
    if (motion->bcw_idx && c266_motion_is_bi(motion))
        return C266_WEIGHTS_OF_UNIT;
    return c266_has_explicit_weights(slice, motion) ? C266_WEIGHTS_OF_SLICE : C266_WEIGHTS_EQUAL;
}

static inline C266LumaFilter c266_filter_of(const C266Motion *motion)
{
    return motion->half_sample_filter ? C266_FILTER_HALF_SAMPLE : C266_FILTER_REGULAR;
}

static inline C266InterStyle c266_style_of(const C266Slice *slice, const C266Motion *motion)
{
    return (C266InterStyle){c266_weighting_of(slice, motion), c266_filter_of(motion)};
}

C266_INLINE C266ChannelBlock c266_channel_block(const C266InterPredictor *predictor, C266Rect area, bool chroma)
{
    int shift_x = chroma ? predictor->channels[1].shift_x : 0, shift_y = chroma ? predictor->channels[1].shift_y : 0;
    const C266InterTarget *target = &predictor->target;
    ptrdiff_t offset = ((area.y - predictor->target_y) >> shift_y) * target->stride[chroma] +
                       ((area.x - predictor->target_x) >> shift_x << predictor->sample_shift);

    return (C266ChannelBlock){
        .output = {{target->data[chroma] + offset, chroma ? target->data[2] + offset : NULL},
                   target->stride[chroma],
                   area.width >> shift_x,
                   area.height >> shift_y,
                   predictor->bit_depth},
        .x = area.x >> shift_x,
        .y = area.y >> shift_y,
        .chroma = chroma,
    };
}

/* Where a vector leads from the origin. */
C266_INLINE C266ReferencePlace c266_displacement(const C266InterPredictor *predictor, bool chroma, C266Mv mv)
{
    if (!chroma)
        return (C266ReferencePlace){mv.x >> 4, mv.y >> 4, mv.x & 15, mv.y & 15};

    int x = mv.x * (2 - predictor->channels[1].shift_x), y = mv.y * (2 - predictor->channels[1].shift_y);
    return (C266ReferencePlace){x >> 5, y >> 5, x & 31, y & 31};
}

C266_INLINE C266ReferencePlace c266_reference_place(const C266InterPredictor *predictor, const C266ChannelBlock *block,
                                                    bool chroma, C266Mv mv)
{
    C266ReferencePlace place = c266_displacement(predictor, chroma, mv);

    place.x += block->x;
    place.y += block->y;
    return place;
}

C266_INLINE bool c266_channel_holds(const C266Channel *channel, C266Rect window)
{
    return ((window.x - channel->left) | (window.y - channel->top) | (channel->right - window.x - window.width) |
            (channel->bottom - window.y - window.height)) >= 0;
}

C266_INLINE void c266_move_source(const C266InterPredictor *predictor, C266InterSource *source, bool chroma, int x,
                                  int y)
{
    ptrdiff_t offset = y * source->stride + (ptrdiff_t)x * (1 << predictor->sample_shift);

    source->samples[0] += offset;
    if (chroma)
        source->samples[1] += offset;
}

/* Points source at the top left sample of a window of a reference of the same size. */
C266_INLINE void c266_fetch_window(C266InterPredictor *predictor, const C266Reference *reference, bool chroma,
                                   C266Rect window, int list, C266InterSource *source)
{
    const C266Plane *planes = &reference->frame->picture.planes[chroma];

    if (G_UNLIKELY(!c266_channel_holds(&predictor->channels[chroma], window))) {
        c266_fetch_beyond_edges(predictor, reference, chroma, window, list, source);
        return;
    }
    source->stride = planes[0].stride;
    source->samples[0] = planes[0].data;
    if (chroma)
        source->samples[1] = planes[1].data;
    c266_move_source(predictor, source, chroma, window.x, window.y);
}

/* The samples that a filter reads before a position; it reads one more after. */
static inline int c266_filter_lead(bool chroma)
{
    return chroma ? 1 : 3;
}

/* Runs the kernel for samples that have been fetched. */
C266_INLINE void c266_filter_block(const C266InterPredictor *predictor, const C266InterBlock *block, bool chroma,
                                   C266InterSource *source, C266ReferencePlace place, C266LumaFilter filter,
                                   C266InterOutput output, int16_t *values)
{
    int directions = (place.fraction_x ? C266_FILTER_X : 0) | (place.fraction_y ? C266_FILTER_Y : 0);

    source->taps_x = chroma ? c266_chroma_filters[0][place.fraction_x] : c266_luma_filters[filter][place.fraction_x];
    source->taps_y = chroma ? c266_chroma_filters[0][place.fraction_y] : c266_luma_filters[filter][place.fraction_y];
    predictor->dsp.interpolate[c266_inter_shape(chroma, block->width)][output][directions](block, source, values);
}

/* Averages two sources that have been fetched. */
C266_INLINE void c266_average_sources(C266InterPredictor *predictor, const C266InterBlock *block, bool chroma,
                                      C266InterSource sources[2], const C266ReferencePlace places[2],
                                      C266LumaFilter filter)
{
    if (!(places[0].fraction_x | places[0].fraction_y | places[1].fraction_x | places[1].fraction_y)) {
        predictor->dsp.average_samples(block, sources, chroma);
        return;
    }
    c266_filter_block(predictor, block, chroma, &sources[0], places[0], filter, C266_TO_VALUES, predictor->values[0]);
    c266_filter_block(predictor, block, chroma, &sources[1], places[1], filter, C266_TO_AVERAGE, predictor->values[0]);
}

/* Points source at a block in a reference of the same size. It reads no row that the vector's fraction does not need.
 */
C266_INLINE C266ReferencePlace c266_fetch_block(C266InterPredictor *predictor, const C266Reference *reference,
                                                const C266ChannelBlock *block, bool chroma, C266Mv mv, int list,
                                                C266InterSource *source)
{
    C266ReferencePlace place = c266_reference_place(predictor, block, chroma, mv);
    int lead = c266_filter_lead(chroma), along_x = place.fraction_x != 0, along_y = place.fraction_y != 0;
    C266Rect window = {place.x - along_x * lead, place.y - along_y * lead,
                       block->output.width + along_x * (2 * lead + 1), block->output.height + along_y * (2 * lead + 1)};

    c266_fetch_window(predictor, reference, chroma, window, list, source);
    c266_move_source(predictor, source, chroma, along_x * lead, along_y * lead);
    return place;
}

C266_INLINE void c266_interpolate_values(C266InterPredictor *predictor, const C266Reference *reference,
                                         const C266ChannelBlock *block, bool chroma, C266Mv mv, C266LumaFilter filter,
                                         int16_t *values)
{
    C266InterSource source;
    C266ReferencePlace place = c266_fetch_block(predictor, reference, block, chroma, mv, 0, &source);

    c266_filter_block(predictor, &block->output, chroma, &source, place, filter, C266_TO_VALUES, values);
}
