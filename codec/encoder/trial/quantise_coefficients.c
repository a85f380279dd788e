/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One pass against the scan, as the levels are coded, so that each is chosen with its true contexts. On the way,
 * subblocks that do not pay are emptied, and so is all that came before a level that makes a cheaper last one. */
#include "encoder/trial/coeff_bits.h"

typedef struct {
    C266Quantiser quantiser;
    const int16_t *coefficients;
    int log2_width, log2_height;
    C266CoeffOutcome total;
    uint64_t coded;
    bool lowered;
    /* The levels that are not 0, as x + 32 * y. */
    int count;
    uint16_t places[32 * 32];
    C266CoeffWalk walk;
} Pass;

typedef struct {
    unsigned level;
    C266CoeffOutcome outcome; /* without sig_coeff_flag */
} Choice;

C266_INLINE int64_t net_gain(const Pass *pass, C266CoeffOutcome outcome)
{
    return outcome.gain - pass->quantiser.lambda * outcome.bits;
}

C266_INLINE C266Bits level_bits(const C266Contexts *contexts, unsigned level, unsigned context, C266CoeffCell near)
{
    C266Bits bits = C266_ONE_BIT + c266_bin_bits(contexts, C266_CTX_ABS_LEVEL_GT1_FLAG + context, level > 1);

    if (level > 1)
        bits += c266_bin_bits(contexts, C266_CTX_PAR_LEVEL_FLAG + context, level & 1) +
                c266_bin_bits(contexts, C266_CTX_ABS_LEVEL_GT3_FLAG + context, level > 3);
    return level > 3 ? bits + remainder_bits((level - 4) >> 1, c266_rice_param(near, 4)) : bits;
}

/* The nearest level, which is not 0, or the one below if that is not 0 either. */
C266_INLINE Choice choose_level(const Pass *pass, int32_t magnitude, unsigned level, unsigned context,
                                C266CoeffCell near)
{
    const C266Contexts *contexts = pass->quantiser.contexts;
    Choice upper = {level, {c266_level_gain(magnitude, level), level_bits(contexts, level, context, near)}};

    if (level == 1 || magnitude >= (int32_t)level * C266_STEP)
        return upper;

    Choice lower = {level - 1, {c266_level_gain(magnitude, level - 1), level_bits(contexts, level - 1, context, near)}};
    return net_gain(pass, lower.outcome) > net_gain(pass, upper.outcome) ? lower : upper;
}

static C266Bits last_coordinate_bits(const Pass *pass, unsigned context, int position, int log2_size)
{
    const C266Contexts *contexts = pass->quantiser.contexts;
    int prefix = c266_last_prefix_of(position), shift = c266_last_prefix_ctx_shift(pass->walk.chroma, log2_size);
    C266Bits bits = c266_last_suffix_bits(prefix) * C266_ONE_BIT;

    context += (unsigned)c266_last_prefix_ctx_offset(pass->walk.chroma, log2_size);
    for (int i = 0; i <= prefix && i < 2 * log2_size - 1; i++)
        bits += c266_bin_bits(contexts, context + (unsigned)(i >> shift), i < prefix);
    return bits;
}

static void drop_levels(Pass *pass, int kept)
{
    pass->lowered |= pass->count > kept;
    while (pass->count > kept) {
        int place = pass->places[--pass->count], x = place % 32, y = place / 32;

        pass->walk.levels[y * pass->walk.stride + x] = 0;
        *c266_coeff_cell_at(&pass->walk.grid, x, y) = 0;
    }
}

/* Once the levels so far gain this many bits, ending the block earlier cannot make up for losing them. */
#define SAFE_TAIL_BITS (6 * C266_ONE_BIT)

/* Makes a position the last one if that beats going on, which would have the given net gain. */
static bool try_as_last(Pass *pass, int x, int y, int32_t magnitude, int64_t going_on, Choice *choice)
{
    Choice last = choose_level(pass, magnitude, c266_rounded_level(&pass->quantiser, magnitude),
                               c266_last_coeff_flags_ctx(pass->walk.chroma), 0);

    if (net_gain(pass, last.outcome) <= going_on)
        return false;
    last.outcome.bits += last_coordinate_bits(pass, C266_CTX_LAST_SIG_COEFF_X_PREFIX, x, pass->log2_width) +
                         last_coordinate_bits(pass, C266_CTX_LAST_SIG_COEFF_Y_PREFIX, y, pass->log2_height);
    if (net_gain(pass, last.outcome) <= going_on)
        return false;
    drop_levels(pass, 0);
    pass->coded = 0;
    pass->total = (C266CoeffOutcome){0};
    *choice = last;
    return true;
}

C266_INLINE void add_outcome(C266CoeffOutcome *total, C266CoeffOutcome part)
{
    total->gain += part.gain;
    total->bits += part.bits;
}

/* A position whose nearest level is not 0. True if it becomes the last one. */
C266_INLINE bool choose_position(Pass *pass, C266WrittenSubblock sub, C266ScanStep step, int value, int32_t magnitude)
{
    const C266Quantiser *quantiser = &pass->quantiser;
    int x = sub.x + step.x, y = sub.y + step.y;
    int64_t going_on = 0;
    Choice choice = {0};

    if (pass->count) {
        C266CoeffCell near = c266_coeff_template(sub.cells + step.cell);
        unsigned sig = C266_CTX_SIG_COEFF_FLAG + c266_sig_coeff_flag_ctx(near, quantiser->chroma, x + y);
        Choice zero = {0, {0, c266_bin_bits(quantiser->contexts, sig, 0)}};

        choice = choose_level(pass, magnitude, c266_rounded_level(quantiser, magnitude),
                              c266_coeff_flags_ctx(near, quantiser->chroma, x + y), near);
        choice.outcome.bits += c266_bin_bits(quantiser->contexts, sig, 1);
        if (net_gain(pass, zero.outcome) >= net_gain(pass, choice.outcome))
            choice = zero;
        going_on = net_gain(pass, pass->total) + net_gain(pass, choice.outcome);
    }
    bool is_last = (!pass->count || net_gain(pass, pass->total) < quantiser->lambda * SAFE_TAIL_BITS) &&
                   try_as_last(pass, x, y, magnitude, pass->count ? going_on : INT64_MIN, &choice);

    add_outcome(&pass->total, choice.outcome);
    pass->lowered |= choice.level < c266_rounded_level(quantiser, magnitude);
    if (choice.level) {
        sub.levels[step.y * pass->walk.stride + step.x] = (int16_t)(value < 0 ? -choice.level : choice.level);
        sub.cells[step.cell] = c266_coeff_cell(choice.level);
        pass->places[pass->count++] = (uint16_t)(x + 32 * y);
    }
    return is_last;
}

/* True if the subblock comes to hold the last level. */
static bool choose_levels(Pass *pass, C266ScanStep place)
{
    const C266Quantiser quantiser = pass->quantiser;
    C266WrittenSubblock sub = c266_walk_subblock(&pass->walk, place);
    const C266ScanStep *scan = pass->walk.scan;
    int stride = pass->walk.stride, i = pass->walk.last_index;
    const int16_t *values = pass->coefficients + sub.y * stride + sub.x;
    bool holds_last = false;

    while (!pass->count && i > 0 && abs(values[scan[i].y * stride + scan[i].x]) <= quantiser.group_limit)
        i--;
    for (; i >= 0; i--) {
        C266ScanStep step = scan[i];
        int value = values[step.y * stride + step.x];
        int32_t magnitude = c266_in_steps(&quantiser, abs(value));

        if (c266_rounded_level(&quantiser, magnitude)) {
            holds_last |= choose_position(pass, sub, step, value, magnitude);
        } else if (pass->count) {
            unsigned sig = c266_sig_coeff_flag_ctx(c266_coeff_template(sub.cells + step.cell), quantiser.chroma,
                                                   sub.diagonal + step.x + step.y);

            pass->total.bits += c266_bin_bits(quantiser.contexts, C266_CTX_SIG_COEFF_FLAG + sig, 0);
        }
    }
    return holds_last;
}

static void choose_subblock(Pass *pass, C266ScanStep place, bool promising)
{
    const C266Contexts *contexts = pass->quantiser.contexts;
    unsigned flag = C266_CTX_SB_CODED_FLAG + c266_sb_coded_flag_ctx(pass->coded, pass->walk.chroma, place.x, place.y);
    bool first = !place.x && !place.y;
    C266CoeffOutcome empty = pass->total;
    int count = pass->count;

    empty.bits += count ? c266_bin_bits(contexts, flag, 0) : 0;
    if (promising || (first && count)) {
        pass->total.bits += count && !first ? c266_bin_bits(contexts, flag, 1) : 0;
        if (choose_levels(pass, place) || first ||
            (pass->count > count && net_gain(pass, pass->total) > net_gain(pass, empty))) {
            pass->coded |= pass->count ? c266_subblock_bit(place.x, place.y) : 0;
            return;
        }
        drop_levels(pass, count);
    }
    pass->total = empty;
}

/* Guesses for levels that are only rounded: a subblock with its zeros, a level of 1, and each doubling of it. */
#define ROUNDED_SUBBLOCK_BITS (6 * C266_ONE_BIT)
#define ROUNDED_LEVEL_BITS (4 * C266_ONE_BIT)
#define ROUNDED_DOUBLING_BITS (2 * C266_ONE_BIT)

/* Without lambda no choice depends on a context, so the subblocks can come in any order. */
static void round_subblock(Pass *pass, int column, int row)
{
    const C266Quantiser quantiser = pass->quantiser;
    C266WrittenSubblock sub = c266_walk_subblock(&pass->walk, (C266ScanStep){.x = (uint8_t)column, .y = (uint8_t)row});
    int stride = pass->walk.stride;
    const int16_t *values = pass->coefficients + sub.y * stride + sub.x;
    C266CoeffOutcome outcome = {0};

    for (int i = 0; i <= pass->walk.last_index; i++) {
        int at = pass->walk.scan[i].y * stride + pass->walk.scan[i].x;
        int32_t magnitude = c266_in_steps(&quantiser, abs(values[at]));
        unsigned level = c266_rounded_level(&quantiser, magnitude);

        sub.levels[at] = (int16_t)(values[at] < 0 ? -level : level);
        outcome.gain += c266_level_gain(magnitude, level);
        outcome.bits += (level != 0) * ROUNDED_LEVEL_BITS + c266_log2(level | 1) * ROUNDED_DOUBLING_BITS;
    }
    if (!outcome.bits)
        return;
    outcome.bits += ROUNDED_SUBBLOCK_BITS;
    add_outcome(&pass->total, outcome);
    pass->coded |= c266_subblock_bit(column, row);
}

static void choose_subblocks(Pass *pass, const C266TransformBlock *block, uint64_t promising)
{
    c266_walk_clear_cells(&pass->walk, block->used_width, block->used_height);
    for (int i = c266_walk_last_subblock(&pass->walk, promising); i >= 0; i--) {
        C266ScanStep place = pass->walk.subblocks[i];

        choose_subblock(pass, place, promising & c266_subblock_bit(place.x, place.y));
    }
}

C266CoeffOutcome c266_quantise_coefficients(const C266Quantiser *quantiser, C266TransformBlock *block,
                                            const int16_t *coefficients, int kept_width, int kept_height)
{
    Pass pass;

    c266_walk_begin(&pass.walk, block, quantiser->chroma);

    uint64_t promising = subblocks_above(quantiser->dsp, pass.walk.layout, coefficients, kept_width, kept_height,
                                         quantiser->group_limit);

    set_extent(block, pass.walk.layout, promising);
    if (!promising)
        return (C266CoeffOutcome){0};
    pass.quantiser = *quantiser;
    pass.coefficients = coefficients;
    pass.log2_width = c266_log2(block->width);
    pass.log2_height = c266_log2(block->height);
    pass.total = (C266CoeffOutcome){0};
    pass.coded = 0;
    pass.count = 0;
    pass.lowered = false;
    memset(block->levels, 0, sizeof *block->levels * block->width * block->used_height);
    if (quantiser->lambda)
        choose_subblocks(&pass, block, promising);
    for (; !quantiser->lambda && promising; promising &= promising - 1)
        round_subblock(&pass, __builtin_ctzll(promising) % 8, __builtin_ctzll(promising) / 8);
    set_extent(block, pass.walk.layout, pass.coded);
    block->lowered_for_bits = pass.lowered;
    return pass.total;
}
