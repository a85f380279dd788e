/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/trial/tu_coder.h"

#include "coding/blocks/transform_units.h"
#include "coding/residual/residual.h"
#include "encoder/trial/quantise.h"
#include "encoder/trial/scales.h"

/* No coded block takes fewer bits, so less error than they are worth is left alone. */
#define LEAST_BLOCK_BITS (6 * C266_ONE_BIT)
/* A level takes at least this, sign and neighbouring zeros included. */
#define LEAST_LEVEL_BITS (4 * C266_ONE_BIT)
/* For guesses: a level of 1 with its sign, and each step up to 4. */
#define GUESSED_LEVEL_BITS (7 * C266_ONE_BIT / 4)
#define GUESSED_SMALL_STEP_BITS C266_ONE_BIT
/* What the flag of a coded block costs more than that of an uncoded one, and the contexts that it upsets. */
#define CODED_FLAG_BITS (4 * C266_ONE_BIT)
/* For the choice of a coding: a group of samples, and what a guess may overstate. */
#define SKIPPED_GROUP_BITS (5 * C266_ONE_BIT)
#define GUESS_MARGIN_BITS (2 * C266_ONE_BIT)
/* Above this rate a block runs out of context-coded bins, which the quantisers do not count. */
#define DENSE_SAMPLE_BITS (3 * C266_ONE_BIT / 2)

/* One residual on its way into a block. */
typedef struct {
    const C266Cu *cu;
    const int16_t *residual;
    int component, joint_mode;
    C266Cost weight, error;
    C266Cost limit; /* a coding that costs this much is of no use */
    bool guess_bits;
    C266ForwardShape transformed; /* of the workspace's coefficients, if they are this residual's; else all zero */
} Job;

/* What a coded block does; all zero for an uncoded one. */
typedef struct {
    C266Cost gain;
    C266Bits bits;
} Saving;

unsigned c266_usable_options(const C266Trial *trial, C266TreeType tree, unsigned options)
{
    const unsigned codings = C266_TRY_TRANSFORM | C266_TRY_TRANSFORM_SKIP;
    unsigned tools = trial->plan->tools;

    if (!c266_tuning(trial)->sketches)
        options &= ~(unsigned)C266_GUESS_LOSSLESS_BITS;
    if (!(tools & C266_USE_ACT) || tree != C266_TREE_SINGLE)
        options &= ~(unsigned)C266_TRY_ACT;
    if (!(options & C266_TRY_ACT))
        options |= C266_TRY_WITHOUT_ACT;
    if (trial->lossless)
        return (options & ~(codings | C266_TRY_JOINT_CHROMA)) | C266_TRY_TRANSFORM_SKIP;
    if (!(tools & C266_USE_JOINT_CHROMA))
        options &= ~(unsigned)C266_TRY_JOINT_CHROMA;
    if (!(tools & C266_USE_TRANSFORM_SKIP))
        options &= ~(unsigned)C266_TRY_TRANSFORM_SKIP;
    return options & codings ? options : options | C266_TRY_TRANSFORM;
}

void c266_give_tus(C266Trial *trial, C266Cu *cu)
{
    cu->tu_count = (uint8_t)c266_tu_count(trial->slice->sps, cu);
    cu->tus = c266_arena_take(&trial->scratch, cu->tu_count * sizeof *cu->tus);
    c266_lay_out_tus(trial->slice->sps, cu, cu->tus);
}

C266Predicted c266_predicted_in_place(const C266Trial *trial, const C266Cu *cu)
{
    const C266Picture *picture = trial->picture;
    C266Predicted predicted = {0};

    for (int plane = 0; plane < picture->plane_count; plane++)
        predicted.planes[plane] = c266_samples_at(picture, plane, cu->x >> picture->planes[plane].shift_x,
                                                  cu->y >> picture->planes[plane].shift_y);
    return predicted;
}

static C266Cost net_saving(const C266Trial *trial, Saving saving)
{
    return saving.gain - c266_bits_cost(trial, saving.bits);
}

/* Also returns the cost of one unit of the quantiser's error. */
static double prepare_quantiser(const C266Trial *trial, const Job *job, const C266TransformBlock *block,
                                C266Quantiser *quantiser)
{
    int qp = c266_block_qp(job->cu, job->component, job->joint_mode, block->transform_skip);
    int log2_scale = block->transform_skip ? 0 : c266_log2_coefficient_scale(trial, block->width * block->height);
    int64_t scaled_step = c266_scaled_step(qp, log2_scale);
    double step = (double)scaled_step / 64;
    double worth = (double)job->weight * step * step / (double)(INT64_C(1) << (log2_scale + 2 * C266_STEP_SHIFT));
    int percent = job->cu->pred_mode == C266_MODE_INTRA ? C266_INTRA_LEVEL_PERCENT : C266_INTER_LEVEL_PERCENT;
    bool rate_aware = trial->plan->tools & C266_USE_RATE_AWARE_QUANTISATION;

    *quantiser = (C266Quantiser){
        .contexts = trial->contexts,
        .dsp = &trial->dsp,
        .inverse_step = (int64_t)((C266_STEP << 16) / step),
        .lambda = rate_aware ? (int64_t)((double)(trial->lambda * percent) / (100 * C266_ONE_BIT * worth)) + 1 : 0,
        .step = (int)MIN(scaled_step / 64, INT16_MAX - 1),
        .group_limit = (int)(scaled_step * c266_tuning(trial)->group_threshold >> 14),
        .chroma = job->component > 0,
    };
    return worth;
}

/* Whether the values that exceed the step are so many that coding them would reach the job's limit. */
static bool is_beyond_limit(const C266Trial *trial, const Job *job, const int16_t *values,
                            const C266ForwardShape *shape, int step)
{
    if (job->limit >= job->error || MIN(shape->width, shape->height) < 4)
        return false;

    C266Spectrum sums = trial->dsp.spectrum(values, shape, step, step + 1);
    return c266_bits_cost(trial, (C266Bits)(sums.over_low - sums.over_high) * LEAST_LEVEL_BITS) >= job->limit;
}

/* What is quantised in the end: coefficients, samples, or the differences of samples. */
static const int16_t *coded_values(C266Trial *trial, const Job *job, C266TransformBlock *block, C266ForwardShape *shape)
{
    C266Direction bdpcm = job->cu->intra.bdpcm[job->component > 0];
    int16_t *values = trial->workspace->coefficients;

    if (!block->transform_skip && job->transformed.width) {
        *shape = job->transformed;
        return values;
    }
    if (!block->transform_skip) {
        *shape = c266_forward_shape(trial, block->width, block->height, job->error);
        trial->dsp.forward_transform(values, job->residual, shape, &trial->dsp.matrices);
        return values;
    }
    *shape = (C266ForwardShape){block->width, block->height, block->width, block->height, 0};
    if (!bdpcm)
        return job->residual;
    c266_take_differences(values, job->residual, block->width, block->height, bdpcm);
    return values;
}

static Saving quantise_block(C266Trial *trial, const Job *job, C266TransformBlock *block)
{
    C266Direction bdpcm = job->cu->intra.bdpcm[job->component > 0];
    C266Quantiser quantiser;
    C266ForwardShape shape;
    double worth = prepare_quantiser(trial, job, block, &quantiser);
    const int16_t *values = coded_values(trial, job, block, &shape);

    block->coded = false;
    if (is_beyond_limit(trial, job, values, &shape, quantiser.step))
        return (Saving){0};

    C266CoeffOutcome outcome = block->transform_skip ? c266_quantise_samples(&quantiser, block, job->residual, bdpcm)
                                                     : c266_quantise_coefficients(&quantiser, block, values,
                                                                                  shape.kept_width, shape.kept_height);

    if (outcome.bits > block->width * block->height * DENSE_SAMPLE_BITS && block->coded && quantiser.lambda)
        outcome.bits = c266_coeffs_bits(trial->contexts, trial->slice, block, job->component > 0, bdpcm);
    return (Saving){MIN((C266Cost)((double)outcome.gain * worth), job->error), outcome.bits};
}

/* From how many levels there are, how they cluster and how large they get. */
static C266Bits guess_bits(const C266Trial *trial, const C266TransformBlock *block, const C266ForwardShape *shape)
{
    C266Spectrum small = trial->dsp.spectrum(block->levels, shape, 0, 1),
                 large = trial->dsp.spectrum(block->levels, shape, 4, 16);
    int groups =
        __builtin_popcountll(trial->dsp.groups_above(block->levels, block->width, block->width, block->height, 0));
    int count = (int)(small.over_low - small.over_high), places = 16 * groups, density = 255 * count / MAX(places, 1);
    C266Bits significance =
        count * c266_bits_by_probability[density] + (places - count) * c266_bits_by_probability[255 - density];

    return groups * 2 * C266_ONE_BIT + significance + count * GUESSED_LEVEL_BITS +
           (C266Bits)(small.over_high - large.over_low) * GUESSED_SMALL_STEP_BITS +
           (C266Bits)large.over_low * C266_ONE_BIT / 2 - (C266Bits)large.over_high * (7 * C266_ONE_BIT / 16);
}

static Saving keep_block(C266Trial *trial, const Job *job, C266TransformBlock *block)
{
    bool chroma = job->component > 0;
    C266Direction bdpcm = job->cu->intra.bdpcm[chroma];
    C266ForwardShape shape = {block->width, block->height, block->width, block->height, 0};

    c266_keep_samples(&trial->dsp, block, job->residual, bdpcm);
    if (job->guess_bits && MIN(block->width, block->height) >= 4)
        return (Saving){job->error, guess_bits(trial, block, &shape)};
    block->coded = !is_beyond_limit(trial, job, block->levels, &shape, 0);
    if (!block->coded)
        return (Saving){0};
    return (Saving){job->error, c266_coeffs_bits(trial->contexts, trial->slice, block, chroma, bdpcm)};
}

/* Replaces the block and its saving if this way of coding it is better. */
static void try_coding(C266Trial *trial, const Job *job, bool transform_skip, C266TransformBlock *block, Saving *best)
{
    C266Arena mark = trial->scratch;
    C266TransformBlock tried = *block;
    bool chroma = job->component > 0;

    tried.transform_skip = transform_skip;
    tried.levels = c266_arena_take(&trial->scratch, sizeof *tried.levels * block->width * block->height);

    Saving saving = trial->lossless ? keep_block(trial, job, &tried) : quantise_block(trial, job, &tried);

    if (tried.coded && c266_transform_skip_flag_present(trial->slice->sps, job->cu, block, chroma))
        saving.bits += c266_bin_bits(trial->contexts, C266_CTX_TRANSFORM_SKIP_FLAG + chroma, transform_skip);
    if (tried.coded && net_saving(trial, saving) >
                           (block->coded ? net_saving(trial, *best) : c266_bits_cost(trial, CODED_FLAG_BITS))) {
        *block = tried;
        *best = saving;
    } else {
        c266_arena_rewind(&trial->scratch, mark);
    }
}

/* What values would cost in error and bits, from how far they exceed a low and a high bound. */
static C266Cost guess_cost(const C266Trial *trial, const Job *job, const int16_t *values, const C266ForwardShape *shape,
                           bool transform_skip)
{
    int log2_scale = transform_skip ? 0 : c266_log2_coefficient_scale(trial, shape->width * shape->height);
    int64_t step =
        c266_scaled_step(c266_block_qp(job->cu, job->component, job->joint_mode, transform_skip), log2_scale);
    int low = (int)MIN(step * C266_LOW_BOUND >> 12, INT16_MAX - 1),
        high = (int)MIN(step * C266_HIGH_BOUND >> 12, INT16_MAX);
    C266Spectrum sums = trial->dsp.spectrum(values, shape, low, high);

    if (!sums.over_low)
        return C266_COST_NEVER;

    int groups =
        __builtin_popcountll(trial->dsp.groups_above(values, shape->width, shape->kept_width, shape->kept_height, low));
    C266Bits bits = groups * (transform_skip ? SKIPPED_GROUP_BITS : C266_GROUP_BITS) + c266_growth_bits(&sums, step);

    return job->error - (job->weight * (sums.squares - sums.low_squares) >> log2_scale) + c266_bits_cost(trial, bits);
}

/* Leaves the one coding that promises more, or none. */
static unsigned guess_coding(C266Trial *trial, Job *job, const C266TransformBlock *block)
{
    C266ForwardShape whole = {block->width, block->height, block->width, block->height, 0};
    int16_t *coefficients = trial->workspace->coefficients;
    C266Cost skipping = guess_cost(trial, job, job->residual, &whole, true);

    job->transformed = c266_forward_shape(trial, block->width, block->height, job->error);
    trial->dsp.forward_transform(coefficients, job->residual, &job->transformed, &trial->dsp.matrices);

    C266Cost transforming = guess_cost(trial, job, coefficients, &job->transformed, false);
    if (MIN(skipping, transforming) >= job->error + c266_bits_cost(trial, GUESS_MARGIN_BITS))
        return 0;
    return skipping < transforming ? C266_TRY_TRANSFORM_SKIP : C266_TRY_TRANSFORM;
}

static Saving code_block(C266Trial *trial, Job *job, C266TransformBlock *block, unsigned options)
{
    bool chroma = job->component > 0, bdpcm = job->cu->intra.bdpcm[chroma];
    Saving best = {0};

    *block = (C266TransformBlock){.x = block->x, .y = block->y, .width = block->width, .height = block->height};
    if (MIN(job->error, job->limit) <= c266_bits_cost(trial, LEAST_BLOCK_BITS))
        return best;

    bool skip = bdpcm || (options & C266_TRY_TRANSFORM_SKIP &&
                          c266_transform_skip_flag_present(trial->slice->sps, job->cu, block, chroma));
    if (skip && !bdpcm && options & C266_GUESS_TRANSFORM && options & C266_TRY_TRANSFORM &&
        MIN(block->width, block->height) >= 4) {
        options = guess_coding(trial, job, block);
        if (!options)
            return best;
        skip = options == C266_TRY_TRANSFORM_SKIP;
    }
    if (skip)
        try_coding(trial, job, true, block, &best);
    if (!skip || (options & C266_TRY_TRANSFORM && !bdpcm))
        try_coding(trial, job, false, block, &best);
    return best;
}

/* The mode whose one residual holds most of the two, or 0 if that is too little. The job's error is set to it. */
static int choose_joint_mode(const C266Trial *trial, const Job chroma[2], int count, Job *joint)
{
    int sign = trial->slice->ph->ph_joint_cbcr_sign_flag ? -1 : 1, best = 2;
    C266Cost cb = chroma[0].error, cr = chroma[1].error;
    C266Cost both = sign * chroma[0].weight * trial->dsp.dot(chroma[0].residual, chroma[1].residual, count);
    C266Cost held[4] = {0, (4 * (cb + both) + cr) / 5, (cb + cr) / 2 + both, (4 * (cr + both) + cb) / 5};

    for (int mode = 1; mode <= 3 && joint->cu->pred_mode == C266_MODE_INTRA; mode += 2)
        best = held[mode] > held[best] ? mode : best;
    joint->error = held[best];
    return both > 0 && held[best] * 100 >= (cb + cr) * c266_tuning(trial)->joint_share ? best : 0;
}

/* Replaces the chroma blocks and their saving if one joint block is better. */
static void try_joint_coding(C266Trial *trial, const Job chroma[2], C266Tu *tu, unsigned options, Saving *separate)
{
    /* The least-squares fit to both residuals, in 256ths. */
    static const int16_t fits[4][2] = {{0, 0}, {205, 102}, {128, 128}, {102, 205}};
    int count = tu->blocks[1].width * tu->blocks[1].height;
    Job job = {.cu = chroma[0].cu, .residual = trial->workspace->joint, .limit = chroma[0].limit};
    int mode = choose_joint_mode(trial, chroma, count, &job);

    if (!mode || job.error <= net_saving(trial, *separate) + c266_bits_cost(trial, LEAST_BLOCK_BITS))
        return;

    int16_t weights[2] = {fits[mode][0], fits[mode][1]};
    C266TransformBlock block = tu->blocks[1], empty = {.x = block.x, .y = block.y};

    job.joint_mode = mode;
    job.component = c266_joint_component(mode);
    job.weight = chroma[0].weight * (mode == 2 ? 8 : 5) / 4;
    if (trial->slice->ph->ph_joint_cbcr_sign_flag)
        weights[mode != 3] = (int16_t)-weights[mode != 3];
    trial->dsp.mix(trial->workspace->joint, chroma[0].residual, chroma[1].residual, weights, count);

    Saving saving = code_block(trial, &job, &block, options);
    if (!block.coded || net_saving(trial, saving) <= net_saving(trial, *separate))
        return;
    empty.width = block.width;
    empty.height = block.height;
    empty.coded = mode == 2;
    tu->blocks[job.component] = block;
    tu->blocks[3 - job.component] = empty;
    tu->joint_mode = (uint8_t)mode;
    *separate = saving;
}

static Job subtract_block(C266Trial *trial, const C266Cu *cu, const C266TransformBlock *block, int plane,
                          C266Samples predicted)
{
    const C266Picture *source = trial->source;
    int16_t *residual = trial->workspace->residuals[plane];
    int x = block->x - (cu->x >> source->planes[plane].shift_x),
        y = block->y - (cu->y >> source->planes[plane].shift_y);

    predicted.data += y * predicted.stride + (x << source->sample_shift);

    uint32_t squares = trial->dsp.subtract(residual, c266_samples_at(source, plane, block->x, block->y), predicted,
                                           block->width, block->height);
    return (Job){cu,    residual, plane, 0, trial->weights[plane], trial->weights[plane] * squares, C266_COST_NEVER,
                 false, {0}};
}

static void transform_colours(C266Trial *trial, Job jobs[3], int count)
{
    /* The error in G, B and R together that a squared step of Y, Cg or Co makes, in quarters. */
    static const int spreads[3] = {12, 3, 2};
    C266Workspace *workspace = trial->workspace;
    int16_t *const residuals[3] = {workspace->residuals[0], workspace->residuals[1], workspace->residuals[2]};

    trial->dsp.forward_act(residuals, (const int16_t *const *)residuals, count);
    for (int i = 0; i < 3; i++) {
        jobs[i].weight = trial->weights[0] * spreads[i] / 4;
        jobs[i].error = jobs[i].weight * trial->dsp.dot(residuals[i], residuals[i], count);
    }
}

C266ResidualOutcome c266_code_tu(C266Trial *trial, const C266Cu *cu, C266Tu *tu, C266PlaneRange planes,
                                 const C266Predicted *predicted, unsigned options, C266Cost limit)
{
    C266ResidualOutcome outcome = {0};
    Saving savings[2] = {{0}};
    bool coded = false;
    Job jobs[3];

    for (int plane = planes.first; plane < planes.end; plane++) {
        jobs[plane] = subtract_block(trial, cu, &tu->blocks[plane], plane, predicted->planes[plane]);
        outcome.uncoded_error += jobs[plane].error;
    }
    if (cu->act && outcome.uncoded_error > 0)
        transform_colours(trial, jobs, tu->blocks[0].width * tu->blocks[0].height);
    for (int plane = planes.first; plane < planes.end; plane++) {
        jobs[plane].limit = limit;
        jobs[plane].guess_bits = options & C266_GUESS_LOSSLESS_BITS;

        Saving saving = code_block(trial, &jobs[plane], &tu->blocks[plane], options);

        limit -= jobs[plane].error - net_saving(trial, saving);
        savings[plane > 0].gain += saving.gain;
        savings[plane > 0].bits += saving.bits;
        outcome.error += jobs[plane].error;
        coded |= tu->blocks[plane].coded;
    }
    if (planes.end > 1)
        tu->joint_mode = 0;
    if (savings[1].bits && options & C266_TRY_JOINT_CHROMA && !cu->act)
        try_joint_coding(trial, jobs + 1, tu, options, &savings[1]);
    outcome.error = coded ? outcome.error - savings[0].gain - savings[1].gain : outcome.uncoded_error;
    outcome.bits = savings[0].bits + savings[1].bits;
    trial->work += C266_TU_WORK +
                   C266_TU_WORK_PER_SAMPLE * tu->blocks[planes.first].width * tu->blocks[planes.first].height +
                   C266_LEVEL_WORK_PER_BIT * (outcome.bits >> C266_BIT_SHIFT);
    return outcome;
}

void c266_add_tu(C266Trial *trial, const C266Cu *cu, const C266Tu *tu, C266PlaneRange planes)
{
    C266Tu part = *tu;
    C266Cu unit = *cu;

    for (int plane = 0; plane < 3; plane++)
        part.blocks[plane].coded &= plane >= planes.first && plane < planes.end;
    part.joint_mode = planes.end > 1 ? part.joint_mode : 0;
    unit.tus = &part;
    unit.tu_count = 1;
    if (c266_tu_is_coded(&part))
        c266_reconstruct_residual(trial->reconstructor, &unit);
}
