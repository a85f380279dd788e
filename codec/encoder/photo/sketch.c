/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/sketch.h"

#include "encoder/trial/intra.h"
#include "encoder/trial/scales.h"

#define MAX_BLOCK 32

/* For the flags and the last position of a coded block. */
#define BLOCK_BITS (3 * C266_ONE_BIT)
/* About what a level of 1 takes; the low bound's square stands for these and for its error. */
#define LEVEL_BITS (4 * C266_ONE_BIT)
/* What a residual adds to the flags of an inter unit. */
#define INTER_RESIDUAL_BITS (2 * C266_ONE_BIT)
/* The modes of an intra unit besides that of its luma, and what real neighbours lose against those of the source. */
#define INTRA_EXTRA_BITS (2 * C266_ONE_BIT)
#define INTRA_PERCENT 103
/* In bits for 256 samples. */
#define USUAL_CHROMA_ERROR 6

#define ACT_LUMA_QP_DROP 5

void c266_sketch_begin(C266Trial *trial, const C266Node *node)
{
    const C266Picture *picture = trial->picture;
    C266Samples source = c266_samples_at(trial->source, 0, node->x, node->y);

    c266_copy_rows(c266_picture_at(picture, 0, node->x, node->y), picture->planes[0].stride, source.data, source.stride,
                   MIN(node->width, picture->format.width - node->x) << picture->sample_shift,
                   MIN(node->height, picture->format.height - node->y));
}

static C266ResidualOutcome estimate_block(C266Trial *trial, C266Rect block, C266Samples predicted)
{
    C266Workspace *workspace = trial->workspace;
    C266Cost weight = c266_luma_weight(trial);
    uint32_t squares = trial->dsp.subtract(workspace->residuals[0], c266_samples_at(trial->source, 0, block.x, block.y),
                                           predicted, block.width, block.height);
    C266ResidualOutcome uncoded = {weight * squares, weight * squares, 0};

    if (uncoded.error <= c266_bits_cost(trial, BLOCK_BITS + C266_GROUP_BITS + LEVEL_BITS))
        return uncoded;

    C266ForwardShape shape = c266_forward_shape(trial, block.width, block.height, uncoded.error);
    int log2_scale = c266_log2_coefficient_scale(trial, block.width * block.height);
    int qp = trial->qp + trial->slice->sps->qp_bd_offset - (trial->plan->rgb ? ACT_LUMA_QP_DROP : 0);
    int64_t step = c266_scaled_step(MAX(qp, 0), log2_scale);
    int low = (int)(step * C266_LOW_BOUND >> 12), high = (int)MIN(step * C266_HIGH_BOUND >> 12, INT16_MAX);

    trial->dsp.forward_transform(workspace->coefficients, workspace->residuals[0], &shape, &trial->dsp.matrices);

    C266Spectrum sums = trial->dsp.spectrum(workspace->coefficients, &shape, low, high);
    if (!sums.over_low)
        return uncoded;

    int groups = __builtin_popcountll(
        trial->dsp.groups_above(workspace->coefficients, block.width, shape.kept_width, shape.kept_height, low));
    bool whole = shape.kept_width == block.width && shape.kept_height == block.height;
    C266Cost beyond = whole ? 0 : MAX(uncoded.error - (weight * sums.squares >> log2_scale), 0);
    C266ResidualOutcome coded = {uncoded.error, beyond + (weight * sums.low_squares >> log2_scale),
                                 BLOCK_BITS + groups * C266_GROUP_BITS + c266_growth_bits(&sums, step)};

    return c266_outcome_cost(trial, coded) < uncoded.error ? coded : uncoded;
}

static C266ResidualOutcome estimate_luma(C266Trial *trial, const C266Node *node, C266Samples predicted)
{
    int width = MIN(node->width, MAX_BLOCK), height = MIN(node->height, MAX_BLOCK);
    C266ResidualOutcome total = {0};

    for (int y = 0; y < node->height; y += height) {
        for (int x = 0; x < node->width; x += width) {
            C266Samples part = {predicted.data + y * predicted.stride + (x << trial->picture->sample_shift),
                                predicted.stride};

            c266_add_outcome(&total, estimate_block(trial, (C266Rect){node->x + x, node->y + y, width, height}, part));
        }
    }
    return total;
}

static bool lies_inside(const C266Picture *picture, const C266Node *node, int dx, int dy)
{
    return node->x + dx >= 0 && node->x + node->width + dx <= picture->format.width && node->y + dy >= 0 &&
           node->y + node->height + dy <= picture->format.height;
}

/* Luma can match where the colours do not. This is the chroma error at the nearest whole vector, as far as neither the
 * source's own texture nor the luma's error accounts for it. */
static C266Cost stray_colour(const C266Trial *trial, const C266Node *node, const C266Motion *motion,
                             C266Cost luma_error)
{
    int list = motion->ref_idx[0] < 0, dx = (motion->mv[list].x + 8) >> 4, dy = (motion->mv[list].y + 8) >> 4;
    const C266Picture *reference = &trial->slice->refs[list][motion->ref_idx[list]].frame->picture;
    C266Node chroma = c266_node_in_tree(node, C266_TREE_CHROMA);
    int step = 1 << trial->slice->sps->chroma_shift_x, across = node->x > 0 ? -step : step,
        down = node->y > 0 ? -step : step;

    if (trial->slice->sh->weighted || !lies_inside(reference, node, dx, dy) ||
        !lies_inside(reference, node, across, down))
        return 0;

    C266Cost excess = c266_copy_distortion(trial, &chroma, reference, dx, dy) -
                      (trial->plan->rgb ? luma_error : luma_error / 4) -
                      c266_bits_cost(trial, USUAL_CHROMA_ERROR * node->width * node->height);

    return excess > 0 ? MAX(excess - c266_copy_distortion(trial, &chroma, trial->source, across, down), 0) : 0;
}

C266Weighing c266_sketch_inter(C266Trial *trial, const C266Node *node, C266Cu *cu, C266Samples luma)
{
    C266ResidualOutcome outcome = estimate_luma(trial, node, luma);
    C266Cost stray = stray_colour(trial, node, &cu->inter.motion, outcome.uncoded_error);
    C266Cost header = c266_bits_cost(trial, c266_cu_bits(trial, node, cu)) + stray;
    C266Cost coded = c266_outcome_cost(trial, outcome) + c266_bits_cost(trial, INTER_RESIDUAL_BITS);

    if (coded >= outcome.uncoded_error && stray < c266_bits_cost(trial, BLOCK_BITS + C266_GROUP_BITS + LEVEL_BITS))
        return (C266Weighing){header + outcome.uncoded_error, outcome.uncoded_error, false};
    cu->skip = false;
    return (C266Weighing){header + coded, outcome.error, true};
}

C266Weighing c266_sketch_intra(C266Trial *trial, const C266Node *node, C266Cu *cu, int mode)
{
    C266Workspace *workspace = trial->workspace;
    const C266IntraDsp *dsp = &trial->reconstructor->intra;
    C266Rect block = {0, 0, MIN(node->width, MAX_BLOCK), MIN(node->height, MAX_BLOCK)};
    C266Samples predicted = {workspace->attempt, block.width << trial->picture->sample_shift};
    C266ResidualOutcome outcome = {0};

    cu->intra.mode[0] = (uint8_t)mode;
    cu->intra.chroma_choice = C266_CHROMA_FROM_LUMA;
    for (block.y = node->y; block.y < node->y + node->height; block.y += block.height) {
        for (block.x = node->x; block.x < node->x + node->width; block.x += block.width) {
            if (block.x != node->x || block.y != node->y)
                c266_intra_gather(dsp, &workspace->edges, cu, 0, block);
            c266_intra_predict(dsp, &workspace->edges, mode, workspace->attempt, predicted.stride);
            c266_add_outcome(&outcome, estimate_block(trial, block, predicted));
        }
    }

    C266Cost header = c266_bits_cost(trial, c266_cu_bits(trial, node, cu) + INTRA_EXTRA_BITS);
    return (C266Weighing){header + c266_outcome_cost(trial, outcome) * INTRA_PERCENT / 100, outcome.error, true};
}

static C266Cost finish_inter(C266Trial *trial, const C266Node *node, C266Cu *cu)
{
    C266Predicted predicted = c266_predicted_in_place(trial, cu);

    cu->skip = cu->inter.merge_type != C266_MERGE_NONE;
    c266_reconstruct_prediction(trial->reconstructor, cu);

    C266Cost cost = c266_code_predicted(trial, node, cu, &predicted, C266_PHOTOGRAPHIC_RESIDUAL).cost;
    c266_reconstruct_residual(trial->reconstructor, cu);
    return cost;
}

static C266Cost finish_intra(C266Trial *trial, const C266Node *node, C266Cu *cu)
{
    C266ModeRanking ranking = c266_rank_nearby_modes(trial, cu);

    return c266_code_ranked_intra(trial, node, &ranking, C266_COST_NEVER, cu);
}

/* No motion changes, so the history and all merge lists stay as they were. */
C266Cost c266_sketch_finish(C266Trial *trial, const C266Node *node, int first_unit)
{
    C266Node place = *node;
    C266Cost cost = 0;

    for (int i = first_unit; i < trial->state.cu_count; i++) {
        C266Cu *cu = trial->cus[i];

        place.x = cu->x;
        place.y = cu->y;
        place.width = cu->width;
        place.height = cu->height;
        cost += cu->pred_mode == C266_MODE_INTRA ? finish_intra(trial, &place, cu) : finish_inter(trial, &place, cu);
        c266_trial_keep_tus(trial, cu);
    }
    return cost;
}
