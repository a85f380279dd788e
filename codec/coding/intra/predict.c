/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/intra/predict.h"

#include "coding/ext/chroma_lines.h"
#include "coding/intra/block.h"
#include "coding/intra/modes.h"
#include "coding/intra/tables.h"

/* In place of a mode, when gathering: for predictions that stay within the block's own sides, and for any. */
enum {
    FOR_OWN_SIDES = C266_INTRA_DC,
    FOR_ANY_MODE = -1,
};

/* Sets all but the samples. The lengths are only those that the mode can reach, as columns are slow to gather. */
C266_INLINE void plan_edges(C266IntraEdges *edges, const C266Cu *cu, int component, const C266Rect *block, int mode)
{
    bool luma = component == 0, split = luma && cu->intra.isp;

    edges->width = block->width;
    edges->height = block->height;
    edges->shape_width = split ? cu->width : block->width;
    edges->shape_height = split ? cu->height : block->height;
    edges->line = luma ? cu->intra.ref_line : 0;
    edges->bit_depth = c266_picture_of(cu)->format.bit_depth;
    edges->luma = luma;
    edges->may_smooth = luma && !split && !edges->line;
    edges->smoothed = false;

    int more_top = edges->shape_width, more_left = edges->shape_height;
    if (mode == C266_INTRA_DC || mode == C266_INTRA_HORIZONTAL || mode == C266_INTRA_VERTICAL)
        more_top = more_left = 0;
    else if (mode == C266_INTRA_PLANAR || (mode > C266_INTRA_HORIZONTAL && mode < C266_INTRA_VERTICAL))
        more_top = more_left = 2;
    edges->top_length = block->width + more_top;
    edges->left_length = block->height + more_left;
}

static void fill(uint16_t *to, int count, int value)
{
    for (int i = 0; i < count; i++)
        to[i] = (uint16_t)value;
}

/* What is not available repeats the nearest sample that is. */
static void load_edges(const C266IntraDsp *dsp, C266IntraEdges *edges, const uint8_t *origin, ptrdiff_t stride,
                       C266Reach reach)
{
    /* Interpolation reads two samples further, and from a far line at the flattest angle many more. */
    int corner = edges->line + 1, extra = edges->line ? 34 : 2;
    int top_length = edges->top_length + extra, left_length = edges->left_length + extra;
    ptrdiff_t to_column = edges->bit_depth > 8 ? 2 * corner : corner, to_row = corner * stride;
    uint16_t *top = edges->top + C266_EDGE_LEAD, *left = edges->left + C266_EDGE_LEAD;

    if (reach.top && reach.left) {
        dsp->load_column(left - corner, origin - to_row - to_column, stride, reach.left + corner, left_length + corner);
        dsp->load_row(top - corner, origin - to_row - to_column, reach.top + corner, top_length + corner);
        return;
    }

    int missing = 1 << (edges->bit_depth - 1);
    if (reach.top) {
        dsp->load_row(top, origin - to_row, reach.top, top_length);
        missing = top[0];
    } else if (reach.left) {
        dsp->load_column(left, origin - to_column, stride, reach.left, left_length);
        missing = left[0];
    }
    fill(top - corner, corner + (reach.top ? 0 : top_length), missing);
    fill(left - corner, corner + (reach.left ? 0 : left_length), missing);
}

C266_INLINE C266Reach prepare_edges(C266IntraEdges *edges, const C266Cu *cu, const C266Frontier *frontier,
                                    int component, const C266Rect *block, int mode)
{
    plan_edges(edges, cu, component, block, mode);
    return c266_intra_reach(cu, frontier, component, block, (C266Reach){edges->top_length, edges->left_length});
}

void c266_intra_gather(const C266IntraDsp *dsp, C266IntraEdges *edges, const C266Cu *cu, int component, C266Rect block)
{
    C266Block place = c266_picture_block(c266_picture_of(cu), component, &block);

    load_edges(dsp, edges, place.samples, place.stride,
               prepare_edges(edges, cu, NULL, component, &block, FOR_ANY_MODE));
}

void c266_intra_gather_line(const C266IntraDsp *dsp, C266IntraEdges *edges, const C266Cu *cu, int component,
                            C266Rect block, int line)
{
    C266Block place = c266_picture_block(c266_picture_of(cu), component, &block);
    C266Reach reach = prepare_edges(edges, cu, NULL, component, &block, FOR_ANY_MODE);

    edges->line = line;
    load_edges(dsp, edges, place.samples, place.stride, reach);
}

static void smooth_side(const C266IntraDsp *dsp, uint16_t *to, uint16_t *side, int length, int around_corner)
{
    side[-2] = (uint16_t)around_corner;
    dsp->smooth(to - 1, side - 1, length);
    to[length - 1] = side[length - 1];
}

typedef struct {
    uint16_t *top, *left;
} Sides;

C266_INLINE Sides pick_sides(const C266IntraDsp *dsp, C266IntraEdges *edges, bool smooth)
{
    Sides plain = {edges->top + C266_EDGE_LEAD, edges->left + C266_EDGE_LEAD};
    Sides smoothed = {edges->smooth_top + C266_EDGE_LEAD, edges->smooth_left + C266_EDGE_LEAD};

    if (!smooth)
        return plain;
    if (!edges->smoothed) {
        smooth_side(dsp, smoothed.top, plain.top, edges->top_length, plain.left[0]);
        smooth_side(dsp, smoothed.left, plain.left, edges->left_length, plain.top[0]);
        edges->smoothed = true;
    }
    return smoothed;
}

static bool allows_pdpc(const C266IntraEdges *edges)
{
    return edges->height >= 4 && !edges->line;
}

static int angular_pdpc_scale(const C266IntraEdges *edges, int lines, int angle, int inverse_angle)
{
    if (angle < 0 || !allows_pdpc(edges))
        return C266_NO_PDPC;
    return c266_clip(c266_log2(lines) - c266_log2(3 * inverse_angle - 2) + 8, C266_NO_PDPC, 2);
}

/* A direction that points into the corner also meets the other side: continue the main side with those samples. */
static void project_side(uint16_t *main_corner, const uint16_t *side_corner, int count, int inverse_angle, int lines)
{
    for (int i = 1; i <= count; i++)
        main_corner[-i] = side_corner[MIN((i * inverse_angle + 256) >> 9, lines)];
}

static void predict_angular(const C266IntraDsp *dsp, C266IntraEdges *edges, int mode, const C266Block *block)
{
    /* intraHorVerDistThres, by the mean log2 of the sides. */
    static const uint8_t sharp_tilts[7] = {24, 24, 24, 14, 2, 0, 0};
    int wide_mode = c266_wide_angle(mode, edges->shape_width, edges->shape_height);
    bool transposed = wide_mode < C266_INTRA_DIAGONAL;
    int tilt = transposed ? C266_INTRA_HORIZONTAL - wide_mode : wide_mode - C266_INTRA_VERTICAL, distance = abs(tilt);
    int angle = tilt < 0 ? -c266_intra_angles[distance] : c266_intra_angles[distance];
    int inverse_angle = c266_intra_inverse_angles[distance], lines = transposed ? edges->width : edges->height;
    bool soft = edges->may_smooth && distance > sharp_tilts[c266_log2(edges->width * edges->height) / 2];
    bool whole_samples = angle % 32 == 0;
    Sides sides = pick_sides(dsp, edges, soft && whole_samples);
    uint16_t *main = (transposed ? sides.left : sides.top) - 1, *side = (transposed ? sides.top : sides.left) - 1;
    C266Angular angular = {
        .main = main,
        .side = side,
        .angle = angle,
        .inverse_angle = inverse_angle,
        .first_position = (edges->line + 1) * angle,
        .pdpc_scale = angular_pdpc_scale(edges, lines, angle, inverse_angle),
        .transposed = transposed,
    };

    if (edges->luma && !whole_samples)
        angular.filter = soft ? c266_intra_gaussian_filter : c266_intra_cubic_filter;
    if (angle < 0)
        project_side(main - edges->line, side - edges->line, -(((lines + edges->line) * angle) >> 5) - edges->line,
                     inverse_angle, lines);
    dsp->angular(block, &angular);
}

void c266_intra_predict(const C266IntraDsp *dsp, C266IntraEdges *edges, int mode, uint8_t *to, ptrdiff_t stride)
{
    C266Block block = {to, stride, edges->width, edges->height, edges->bit_depth};
    int area = edges->width * edges->height;
    int pdpc_scale = allows_pdpc(edges) ? (c266_log2(area) - 2) >> 2 : C266_NO_PDPC;
    Sides sides = pick_sides(dsp, edges, mode == C266_INTRA_PLANAR && edges->may_smooth && area > 32);

    if (mode == C266_INTRA_PLANAR)
        dsp->planar(&block, sides.top, sides.left, pdpc_scale);
    else if (mode == C266_INTRA_DC)
        dsp->dc(&block, sides.top, sides.left, pdpc_scale);
    else if (mode == C266_INTRA_HORIZONTAL)
        dsp->horizontal(&block, sides.top, sides.left, pdpc_scale);
    else if (mode == C266_INTRA_VERTICAL)
        dsp->vertical(&block, sides.top, sides.left, pdpc_scale);
    else
        predict_angular(dsp, edges, mode, &block);
}

void c266_intra_predict_bdpcm(const C266IntraDsp *dsp, const C266IntraEdges *edges, C266Direction direction,
                              uint8_t *to, ptrdiff_t stride)
{
    C266Block block = {to, stride, edges->width, edges->height, edges->bit_depth};

    (direction == C266_DIRECTION_HORIZONTAL ? dsp->horizontal : dsp->vertical)(
        &block, edges->top + C266_EDGE_LEAD, edges->left + C266_EDGE_LEAD, C266_NO_PDPC);
}

void c266_intra_predict_matrix(const C266IntraDsp *dsp, const C266IntraEdges *edges, int mode, bool transposed,
                               uint8_t *to, ptrdiff_t stride)
{
    C266Block block = {to, stride, edges->width, edges->height, edges->bit_depth};
    C266Matrix matrix = {edges->top + C266_EDGE_LEAD, edges->left + C266_EDGE_LEAD, NULL, 4, 4, transposed};

    if (block.width == 4 && block.height == 4) {
        matrix.weights = c266_mip_weights_small[mode];
        matrix.boundary_size = 2;
    } else if (block.width == 4 || block.height == 4 || (block.width == 8 && block.height == 8)) {
        matrix.weights = c266_mip_weights_medium[mode];
    } else {
        matrix.weights = c266_mip_weights_large[mode];
        matrix.matrix_size = 8;
    }
    dsp->matrix(&block, &matrix);
}

/* Luma alone, or both chroma components, which share their plan and their reach. */
C266_INLINE void predict_in_place(const C266IntraDsp *dsp, const C266Cu *cu, const C266Frontier *frontier, bool chroma,
                                  const C266Rect *block, bool mip)
{
    C266Direction bdpcm = cu->intra.bdpcm[chroma];
    int mode = mip || bdpcm ? FOR_OWN_SIDES : cu->intra.mode[chroma];
    C266IntraEdges edges;
    C266Reach reach = prepare_edges(&edges, cu, frontier, chroma, block, mode);

    for (int component = chroma; component <= 2 * chroma; component++) {
        C266Block place = c266_picture_block(c266_picture_of(cu), component, block);

        load_edges(dsp, &edges, place.samples, place.stride, reach);
        if (bdpcm)
            c266_intra_predict_bdpcm(dsp, &edges, bdpcm, place.samples, place.stride);
        else if (mip)
            c266_intra_predict_matrix(dsp, &edges, cu->intra.mode[0], cu->intra.mip_transposed, place.samples,
                                      place.stride);
        else
            c266_intra_predict(dsp, &edges, mode, place.samples, place.stride);
    }
}

void c266_intra_predict_block(const C266IntraDsp *dsp, const C266Cu *cu, const C266Frontier *frontier, bool chroma,
                              const C266Rect *block)
{
    const C266Picture *picture = c266_picture_of(cu);

    if (!chroma) {
        predict_in_place(dsp, cu, frontier, false, block, cu->intra.mip);
    } else if (cu->intra.mode[1] < C266_INTRA_LT_CCLM) {
        predict_in_place(dsp, cu, frontier, true, block,
                         cu->intra.mip && picture->format.chroma == C266_CHROMA_444 &&
                             cu->intra.chroma_choice == C266_CHROMA_FROM_LUMA);
    } else {
        uint8_t *to[2] = {c266_picture_at(picture, 1, block->x, block->y),
                          c266_picture_at(picture, 2, block->x, block->y)};

        c266_intra_predict_cclm(dsp, cu, frontier, cu->intra.mode[1], block, to, picture->planes[1].stride);
    }
    if (G_UNLIKELY(cu->intra.two_sided))
        c266_two_sided_apply(dsp, cu, chroma, block);
    if (G_UNLIKELY(cu->intra.chroma_lines) && chroma)
        c266_chroma_lines_apply(dsp, cu, block);
}

static bool is_intra(const C266Cu *cu)
{
    return cu && cu->pred_mode == C266_MODE_INTRA;
}

void c266_intra_blend(const C266IntraDsp *dsp, const C266Cu *cu, const C266Frontier *frontier)
{
    const C266Picture *picture = c266_picture_of(cu);
    int weight = 1 + is_intra(c266_cu_neighbour(cu, false, cu->x - 1, cu->y + cu->height - 1)) +
                 is_intra(c266_cu_neighbour(cu, false, cu->x + cu->width - 1, cu->y - 1));
    alignas(32) uint16_t planar[64 * 64];
    C266IntraEdges edges;

    for (int component = 0; component < picture->plane_count; component++) {
        C266Rect block = c266_component_area(cu, component);
        C266Block place = c266_picture_block(c266_picture_of(cu), component, &block);

        if (block.width < 4)
            break;
        load_edges(dsp, &edges, place.samples, place.stride,
                   prepare_edges(&edges, cu, frontier, component, &block, C266_INTRA_PLANAR));
        c266_intra_predict(dsp, &edges, C266_INTRA_PLANAR, (uint8_t *)planar, block.width << picture->sample_shift);
        dsp->blend(&place, (const uint8_t *)planar, weight);
    }
}
