/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading references beyond their edges, and references of another size. */
#include "coding/inter/state.h"

#define UNSCALED (1 << 14)

static C266Rect readable_area(const C266Slice *slice, const C266Reference *reference, const C266Plane *plane)
{
    C266Rect area = slice->sh->motion_area;

    if (reference->frame->subpicture_count <= 1)
        return (C266Rect){0, 0, plane->width, plane->height};

    /* Only a damaged stream gives subpictures a reference of another size. */
    int x = MIN(area.x >> plane->shift_x, plane->width - 1), y = MIN(area.y >> plane->shift_y, plane->height - 1);
    return (C266Rect){x, y, MIN(area.width >> plane->shift_x, plane->width - x),
                      MIN(area.height >> plane->shift_y, plane->height - y)};
}

void c266_fetch_beyond_edges(C266InterPredictor *predictor, const C266Reference *reference, bool chroma,
                             C266Rect window, int list, C266InterSource *source)
{
    const C266Plane *planes = &reference->frame->picture.planes[chroma];
    const C266Pps *pps = predictor->slice->pps;
    C266Rect bounds = readable_area(predictor->slice, reference, planes);
    int wrap =
        pps->pps_ref_wraparound_enabled_flag && !reference->scaled ? pps->wraparound_offset >> planes->shift_x : 0;
    /* With wraparound, the parts to the left of the picture, in it and to its right each have their own origin. */
    int cuts[4] = {0, wrap ? c266_clip(-window.x, 0, window.width) : 0,
                   wrap ? c266_clip(planes->width - window.x, 0, window.width) : window.width, window.width};

    source->stride = C266_WINDOW_STRIDE;
    for (int plane = 0; plane <= chroma; plane++) {
        uint8_t *copy = predictor->windows[list][chroma + plane] + C266_WINDOW_SLACK;

        source->samples[plane] = copy;
        for (int i = 0; i < 3; i++) {
            C266Rect part = {window.x + cuts[i] + (1 - i) * wrap, window.y, cuts[i + 1] - cuts[i], window.height};

            if (part.width > 0)
                predictor->dsp.extend_edges(copy + (cuts[i] << predictor->sample_shift), C266_WINDOW_STRIDE,
                                            planes[plane].data, planes[plane].stride, part, bounds);
        }
    }
}

/* What places a block along one axis of a scaled reference. Lengths are in luma samples. */
typedef struct {
    int position, mv;
    int window_start, reference_window_start;
    int scale, subsampling;
    bool between_luma_samples;
} Placement;

static C266ScaledAxis scaled_axis(Placement placement, bool chroma, C266LumaFilter filter)
{
    int scale = placement.scale, shift = 8 + placement.subsampling;
    int widening = (scale > UNSCALED * 5 / 4) + (scale > UNSCALED * 7 / 4);
    int64_t precise = ((int64_t)(placement.position - placement.window_start) * 16 + placement.mv) * scale +
                      (placement.between_luma_samples ? 8 * ((int64_t)scale - UNSCALED) : 0);
    int64_t magnitude = (llabs(precise) + (1 << (shift - 1))) >> shift;
    int64_t start =
        (precise < 0 ? -magnitude : magnitude) + (chroma ? 16 : 32) +
        (int64_t)placement.reference_window_start * (1 << (C266_SCALED_POSITION_BITS - placement.subsampling));

    if (filter == C266_FILTER_HALF_SAMPLE && scale != UNSCALED)
        filter = C266_FILTER_REGULAR;
    return (C266ScaledAxis){
        .start = (int)CLAMP(start, -(1 << 30), 1 << 30),
        .step = (c266_clip(scale, 0, 2 * UNSCALED) + 8) >> 4,
        .filters = chroma ? (const int16_t *)c266_chroma_filters[widening]
                          : (const int16_t *)c266_luma_filters[filter + widening],
    };
}

/* Makes the axis count from the first sample that a tile reads, and returns that sample's position. */
static int enter_tile(C266ScaledAxis *axis, int offset, bool chroma)
{
    int start = axis->start + offset * axis->step;

    axis->start = start & ((1 << C266_SCALED_POSITION_BITS) - 1);
    return (start >> C266_SCALED_POSITION_BITS) - c266_filter_lead(chroma);
}

static int tile_reach(const C266ScaledAxis *axis, int length, bool chroma)
{
    return ((axis->start + (length - 1) * axis->step) >> C266_SCALED_POSITION_BITS) + 2 * c266_filter_lead(chroma) + 2;
}

void c266_resample_block(C266InterPredictor *predictor, const C266Reference *reference, const C266ChannelBlock *block,
                         C266Mv mv, C266LumaFilter filter, int16_t *values, int stride)
{
    bool chroma = block->chroma;
    const C266Sps *sps = predictor->slice->sps;
    const C266Channel *channel = &predictor->channels[chroma];
    const C266Rect *own = &predictor->slice->frame->scaling_window, *other = &reference->frame->scaling_window;
    Placement across = {block->x << channel->shift_x,
                        mv.x,
                        own->x,
                        other->x,
                        reference->scale[0],
                        channel->shift_x,
                        chroma && !sps->sps_chroma_horizontal_collocated_flag};
    Placement down = {block->y << channel->shift_y,
                      mv.y,
                      own->y,
                      other->y,
                      reference->scale[1],
                      channel->shift_y,
                      chroma && !sps->sps_chroma_vertical_collocated_flag};
    const C266ScaledAxis whole[2] = {scaled_axis(across, chroma, filter), scaled_axis(down, chroma, filter)};

    for (int y = 0; y < block->output.height; y += C266_SCALED_TILE) {
        for (int x = 0; x < block->output.width; x += C266_SCALED_TILE) {
            C266InterBlock tile = {.width = MIN(block->output.width - x, C266_SCALED_TILE),
                                   .height = MIN(block->output.height - y, C266_SCALED_TILE),
                                   .bit_depth = predictor->bit_depth};
            C266ScaledAxis axes[2] = {whole[0], whole[1]};
            C266Rect window = {enter_tile(&axes[0], x, chroma), enter_tile(&axes[1], y, chroma), 0, 0};
            C266InterSource source;

            window.width = tile_reach(&axes[0], tile.width, chroma);
            window.height = tile_reach(&axes[1], tile.height, chroma);
            c266_fetch_beyond_edges(predictor, reference, chroma, window, 0, &source);
            for (int plane = 0; plane <= chroma; plane++)
                predictor->dsp.resample[chroma](&values[y * stride + x + plane * stride / 2], stride,
                                                source.samples[plane], source.stride, &tile, axes);
        }
    }
}
