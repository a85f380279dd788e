/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <math.h>

#include "coding/blocks/qp.h"
#include "coding/blocks/transform_units.h"
#include "coding/motion/affine.h"
#include "encoder/trial/workspace.h"

#define LUMA_WEIGHT 256
/* Leaves room to add up the errors of a CTU. */
#define LOSSLESS_WEIGHT (1 << 24)
#define LOSSLESS_LAMBDA 256

void c266_slice_coder_begin(C266SliceCoder *coder, const C266Slice *slice)
{
    c266_writer_begin(&coder->writer, slice);
    c266_arena_reset(&coder->records);
    c266_history_reset(&coder->history);
    coder->palette_predictor.size = 0;
    coder->meter = (C266Meter){0};
}

void c266_slice_coder_rewind(C266SliceCoder *coder, const C266SliceCoder *mark)
{
    c266_writer_rewind(&coder->writer, &mark->writer);
    c266_arena_rewind(&coder->records, mark->records);
    coder->history = mark->history;
    coder->palette_predictor = mark->palette_predictor;
}

void c266_slice_coder_clear(C266SliceCoder *coder)
{
    c266_writer_clear(&coder->writer);
    c266_arena_clear(&coder->records);
}

C266Trial *c266_trial_new(int bit_depth, C266Cpu cpu)
{
    C266Trial *trial = c266_alloc_aligned(sizeof *trial);

    trial->reconstructor = c266_reconstructor_new(bit_depth, cpu);
    trial->workspace = c266_alloc_aligned(sizeof *trial->workspace);
    c266_analysis_dsp_init(&trial->dsp, bit_depth, cpu);
    c266_flow_dsp_init(&trial->flow_dsp, bit_depth, cpu);
    return trial;
}

void c266_trial_free(C266Trial *trial)
{
    if (!trial)
        return;
    c266_arena_clear(&trial->scratch);
    c266_arena_clear(&trial->workspace->predictions);
    c266_reconstructor_free(trial->reconstructor);
    free(trial->workspace);
    free(trial);
}

/* The mean error of luma counts six times that of a chroma plane, however many samples that has. Full chroma gets
 * twice that share, as for 4:2:2: with less, stray colours show. */
static void weigh_planes(C266Trial *trial)
{
    const C266Sps *sps = trial->slice->sps;
    C266Cost luma = trial->lossless ? LOSSLESS_WEIGHT : LUMA_WEIGHT, chroma = luma;

    if (!trial->lossless && !trial->plan->rgb)
        chroma = (luma << sps->chroma_shift_y) / 3;
    trial->weights[0] = luma;
    trial->weights[1] = trial->weights[2] = chroma;
}

void c266_trial_begin_ctu(C266Trial *trial, C266SliceCoder *coder, const C266FramePlan *plan,
                          const C266CtuPlan *ctu_plan, int column, int row)
{
    if (c266_starts_tile(&coder->writer.slice->pps->tile_columns, column))
        c266_history_reset(&coder->history);
    trial->plan = plan;
    trial->ctu_plan = ctu_plan;
    trial->lossless = plan->lossless;
    trial->slice = coder->writer.slice;
    trial->coder = coder;
    trial->contexts = &coder->writer.contexts;
    trial->ctu = c266_ctu_begin(trial->slice, column, row);
    trial->source = &plan->current->source;
    trial->picture = &trial->slice->frame->picture;
    trial->state = (C266TrialState){&coder->history, &coder->palette_predictor, 0, 0};
    trial->map_stale = true;
    trial->open_contests = trial->work = trial->haste = 0;
    c266_arena_reset(&trial->scratch);
    weigh_planes(trial);
    c266_trial_set_qp(trial, ctu_plan->qp);
}

/* It doubles every three steps, as the square of the quantiser does. */
static C266Cost lambda_of(int qp_prime)
{
    static const int thirds[3] = {256, 323, 406};

    return ((C266Cost)C266_LAMBDA_AT_QP_12 * thirds[qp_prime % 3] << qp_prime / 3) >> 12;
}

void c266_trial_set_qp(C266Trial *trial, int qp)
{
    const C266Slice *slice = trial->slice;
    bool lossless = trial->lossless;

    qp = c266_clip(qp, -slice->sps->qp_bd_offset, C266_MAX_QP);
    trial->qp = slice->pps->pps_cu_qp_delta_enabled_flag ? qp : slice->sh->slice_qp;
    trial->lambda = lossless ? LOSSLESS_LAMBDA : lambda_of(qp + slice->sps->qp_bd_offset);
    trial->rough_lambda = (int)sqrtf((float)(trial->lambda * C266_ROUGH_LAMBDA_SQUARED));
}

/* The search goes by a guess at each palette's scan. The samples are the same either way. */
static void settle_palette_scans(const C266Trial *trial)
{
    for (const C266Cu *cu = trial->ctu->first_cu; cu; cu = cu->next) {
        if (cu->pred_mode == C266_MODE_PALETTE)
            c266_choose_palette_scan(trial->contexts, cu);
    }
}

void c266_trial_write_ctu(C266Trial *trial)
{
    C266SliceCoder *coder = trial->coder;
    C266Cu **link = &trial->ctu->first_cu;

    for (int i = 0; i < trial->state.cu_count; i++) {
        *link = trial->cus[i];
        link = &trial->cus[i]->next;
    }
    *link = NULL;
    coder->writer.searches_runs = trial->plan->effort == C266_EFFORT_SLOW;
    if (trial->slice->sps->extensions & CRISP266_EXTENSION_PALETTE_RUNS && trial->plan->effort != C266_EFFORT_ULTRAFAST)
        settle_palette_scans(trial);
    c266_write_ctu(&coder->writer, trial->ctu, trial->splits);
    if (trial->state.history != &coder->history)
        coder->history = *trial->state.history;
    if (trial->state.palette_predictor != &coder->palette_predictor)
        coder->palette_predictor = *trial->state.palette_predictor;
}

static bool codes_qp(const C266Cu *cu)
{
    bool codes = cu->pred_mode == C266_MODE_PALETTE && cu->palette->has_escapes;

    for (int i = 0; i < cu->tu_count; i++)
        codes |= c266_tu_takes_qp_delta(cu, &cu->tus[i]);
    return codes;
}

/* A chroma unit has the quantiser of the luma unit at its centre, which may come before the CTU's is coded. */
static int chroma_unit_qp(const C266Trial *trial, const C266Node *node)
{
    const C266Cu *centre = c266_cu_at(trial->slice->map, false, node->x + node->width / 2, node->y + node->height / 2);

    for (int i = 0; i <= centre->order; i++) {
        if (codes_qp(trial->cus[i]))
            return trial->qp;
    }
    return c266_predict_qp(trial->ctu, trial->ctu->column * C266_ENCODER_CTU, trial->ctu->row * C266_ENCODER_CTU,
                           trial->coder->writer.previous_qp);
}

void c266_trial_prepare(const C266Trial *trial, const C266Node *node, C266Cu *cu)
{
    c266_cu_begin(cu, trial->ctu, node, trial->state.cu_count);
    cu->qp = (int8_t)(node->tree == C266_TREE_CHROMA ? chroma_unit_qp(trial, node) : trial->qp);
}

C266_INLINE void *duplicate(C266Arena *arena, const void *from, size_t size)
{
    return memcpy(c266_arena_take(arena, size), from, size);
}

static void update_predictors(C266Trial *trial, const C266Cu *cu)
{
    C266TrialState *state = &trial->state;

    if (cu->pred_mode == C266_MODE_PALETTE) {
        C266PalettePredictor *predictor = duplicate(&trial->scratch, state->palette_predictor, sizeof *predictor);

        c266_palette_predictor_update(predictor, cu->palette, false);
        state->palette_predictor = predictor;
    } else if (cu->pred_mode != C266_MODE_INTRA) {
        C266MotionHistory *history = duplicate(&trial->scratch, state->history, sizeof *history);

        c266_history_update(history, cu);
        state->history = history;
    }
}

void c266_trial_keep_tus(C266Trial *trial, C266Cu *cu)
{
    cu->tus = cu->tu_count ? duplicate(&trial->coder->records, cu->tus, cu->tu_count * sizeof *cu->tus) : NULL;
}

const C266Cu *c266_trial_commit(C266Trial *trial, const C266Cu *cu)
{
    C266BlockMap *map = trial->slice->map;
    /* The map has one record for a whole CTU, which rival ways could not share. */
    bool whole = cu->width * cu->height == C266_ENCODER_CTU * C266_ENCODER_CTU && trial->open_contests == 0;
    C266Cu *kept =
        whole ? c266_block_map_enter_whole(map, trial->ctu) : c266_arena_take(&trial->coder->records, sizeof *cu);

    trial->work += C266_COMMIT_WORK;
    *kept = *cu;
    if (kept->inter.affine_points)
        c266_affine_apply(kept);
    c266_trial_keep_tus(trial, kept);
    trial->cus[trial->state.cu_count++] = kept;
    if (cu->tree != C266_TREE_CHROMA)
        trial->splits[trial->state.split_count++] = C266_SPLIT_NONE;
    if (!whole)
        c266_block_map_enter(map, kept);
    update_predictors(trial, kept);
    return kept;
}

/* Only the children of a split look at cells within the node, so only a split needs those erased. */
void c266_trial_split(C266Trial *trial, const C266Node *node, C266Split split)
{
    trial->splits[trial->state.split_count++] = (uint8_t)split;
    if (trial->map_stale)
        c266_block_map_erase(trial->slice->map, (C266Rect){node->x, node->y, node->width, node->height});
    trial->map_stale = false;
}

bool c266_motion_in_reach(const C266Trial *trial, const C266Node *node, const C266Motion *motion)
{
    const int rows_below_for_taps = 4, fraction = (16 << trial->slice->sps->chroma_shift_y) - 1;

    for (int list = 0; list < 2; list++) {
        if (motion->ref_idx[list] < 0)
            continue;

        int reach = trial->ctu_plan->reach[motion->ref_idx[list]], down = motion->mv[list].y;
        int rows = node->y + node->height + (down >> 4) + (down & fraction ? rows_below_for_taps : 0);

        if (c266_clip(rows, 1, trial->picture->format.height) > reach)
            return false;
    }
    return true;
}
