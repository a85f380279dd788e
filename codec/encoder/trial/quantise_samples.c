/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One pass along the scan, as transform skip levels are coded, so that each is chosen with its true contexts. */
#include "encoder/trial/coeff_bits.h"

/* Under BDPCM a level also mends the samples after it, which its own gain does not show. */
#define BDPCM_LAMBDA_SHIFT 1

typedef struct {
    C266Quantiser quantiser;
    const int16_t *residual;
    C266Direction bdpcm;
    bool lowered;
    /* The sum of the levels so far along each row or column; always 0 without BDPCM. */
    int16_t sums[32];
    C266Bits zero_bits[3]; /* by the context of sig_coeff_flag */
    C266CoeffWalk walk;
} Pass;

C266_INLINE C266Bits level_bits(const Pass *pass, const C266CoeffCell *cell, unsigned level, bool negative)
{
    const C266Contexts *contexts = pass->quantiser.contexts;
    unsigned near = c266_ts_template(cell);
    C266Bits bits = c266_bin_bits(contexts, C266_CTX_TS_SIG_COEFF_FLAG + c266_ts_sig_coeff_flag_ctx(near), level != 0);

    if (!level)
        return bits;

    unsigned sent = pass->bdpcm ? level : c266_ts_sent_level(level, c266_ts_predicted_level(cell));
    bits += c266_bin_bits(contexts, C266_CTX_TS_COEFF_SIGN_FLAG + c266_ts_sign_flag_ctx(near, pass->bdpcm), negative) +
            c266_bin_bits(contexts, C266_CTX_TS_ABS_LEVEL_GT1_FLAG + c266_ts_gt1_flag_ctx(near, pass->bdpcm), sent > 1);
    if (sent == 1)
        return bits;
    bits += c266_bin_bits(contexts, C266_CTX_TS_PAR_LEVEL_FLAG, sent & 1);
    for (unsigned step = 1; step <= 4 && sent >= 2 * step; step++)
        bits += c266_bin_bits(contexts, C266_CTX_TS_ABS_LEVEL_GTX_FLAG + step - 1, sent >= 2 * step + 2);
    return sent >= 10 ? bits + remainder_bits((sent - 10) >> 1, C266_TS_RICE_PARAM) : bits;
}

C266_INLINE int64_t net_gain(const Pass *pass, C266CoeffOutcome outcome)
{
    return outcome.gain - pass->quantiser.lambda * outcome.bits;
}

/* The level for what is missing at a position; its outcome is added to the total. */
C266_INLINE int choose_level(Pass *pass, C266CoeffCell *cell, int32_t missing, C266CoeffOutcome *total)
{
    int32_t magnitude = abs(missing);
    unsigned level = c266_rounded_level(&pass->quantiser, magnitude);
    C266CoeffOutcome best = {c266_level_gain(magnitude, level), level_bits(pass, cell, level, missing < 0)};

    if (level && magnitude < (int32_t)level * C266_STEP + C266_STEP / 8) {
        C266CoeffOutcome lower = {c266_level_gain(magnitude, level - 1),
                                  level_bits(pass, cell, level - 1, missing < 0)};

        if (net_gain(pass, lower) > net_gain(pass, best)) {
            best = lower;
            level--;
            pass->lowered = true;
        }
    }
    *cell = c266_ts_coeff_cell(level, missing < 0);
    total->gain += best.gain;
    total->bits += best.bits;
    return missing < 0 ? -(int)level : (int)level;
}

C266_INLINE int16_t *sum_at(Pass *pass, int x, int y)
{
    return &pass->sums[pass->bdpcm == C266_DIRECTION_VERTICAL ? x : y];
}

/* How much less error a sample has at a sum of levels than at 0. */
C266_INLINE int64_t sum_gain(int32_t target, int sum)
{
    return (int64_t)sum * C266_STEP * (2 * (int64_t)target - (int64_t)sum * C266_STEP);
}

/* Under BDPCM a subblock without levels carries on those before it. True if that misses any sample by much. */
static bool carry_on(Pass *pass, C266WrittenSubblock sub, int64_t *gain)
{
    int32_t limit = c266_in_steps(&pass->quantiser, pass->quantiser.group_limit + 1), worst = 0;

    for (int y = sub.y; y < sub.y + (1 << pass->walk.layout.log2_sb_height); y++) {
        for (int x = sub.x; x < sub.x + (1 << pass->walk.layout.log2_sb_width); x++) {
            int32_t target = c266_in_steps(&pass->quantiser, pass->residual[y * pass->walk.stride + x]);

            *gain += sum_gain(target, *sum_at(pass, x, y));
            worst = MAX(worst, abs(target - *sum_at(pass, x, y) * C266_STEP));
        }
    }
    return worst >= limit;
}

/* Under BDPCM. True if any level is not 0. */
static bool choose_levels(Pass *pass, C266WrittenSubblock sub, C266CoeffOutcome *total)
{
    int any = 0, stride = pass->walk.stride;

    for (int i = 0; i <= pass->walk.last_index; i++) {
        C266ScanStep step = pass->walk.scan[i];
        int32_t target = c266_in_steps(&pass->quantiser, pass->residual[(sub.y + step.y) * stride + sub.x + step.x]);
        int16_t *sum = sum_at(pass, sub.x + step.x, sub.y + step.y);
        int level = choose_level(pass, sub.cells + step.cell, target - *sum * C266_STEP, total);

        total->gain += sum_gain(target, *sum);
        *sum = (int16_t)(*sum + level);
        sub.levels[step.y * stride + step.x] = (int16_t)level;
        any |= level;
    }
    return any;
}

/* The same without BDPCM. Most samples round to zero, and need no more than the price of their flag. */
static bool choose_plain_levels(Pass *pass, C266WrittenSubblock sub, C266CoeffOutcome *outer)
{
    const C266Quantiser quantiser = pass->quantiser;
    const C266ScanStep *scan = pass->walk.scan;
    int any = 0, stride = pass->walk.stride;
    const int16_t *residual = pass->residual + sub.y * stride + sub.x;
    C266CoeffOutcome total = *outer;

    for (int i = 0; i <= pass->walk.last_index; i++) {
        C266ScanStep step = scan[i];
        int32_t target = c266_in_steps(&quantiser, residual[step.y * stride + step.x]);

        if (c266_rounded_level(&quantiser, abs(target)) == 0) {
            total.bits += pass->zero_bits[c266_ts_sig_coeff_flag_ctx(c266_ts_template(sub.cells + step.cell))];
            continue;
        }

        int level = choose_level(pass, sub.cells + step.cell, target, &total);
        sub.levels[step.y * stride + step.x] = (int16_t)level;
        any |= level;
    }
    *outer = total;
    return any;
}

static void drop_levels(Pass *pass, C266WrittenSubblock sub)
{
    for (int i = 0; i <= pass->walk.last_index; i++) {
        C266ScanStep step = pass->walk.scan[i];
        int16_t *level = &sub.levels[step.y * pass->walk.stride + step.x];
        int16_t *sum = sum_at(pass, sub.x + step.x, sub.y + step.y);

        *sum = (int16_t)(pass->bdpcm ? *sum - *level : 0);
        *level = 0;
        sub.cells[step.cell] = 0;
    }
}

/* True if it is coded. */
static bool choose_subblock(Pass *pass, C266ScanStep place, unsigned flag, bool promising, C266CoeffOutcome *total)
{
    C266WrittenSubblock sub = c266_walk_subblock(&pass->walk, place);
    C266CoeffOutcome empty = *total;

    empty.bits += c266_bin_bits(pass->quantiser.contexts, flag, 0);
    if (pass->bdpcm ? carry_on(pass, sub, &empty.gain) : promising) {
        total->bits += c266_bin_bits(pass->quantiser.contexts, flag, 1);
        if ((pass->bdpcm ? choose_levels : choose_plain_levels)(pass, sub, total) &&
            net_gain(pass, *total) > net_gain(pass, empty))
            return true;
        pass->lowered |= total->gain > empty.gain;
        drop_levels(pass, sub);
    }
    *total = empty;
    return false;
}

C266CoeffOutcome c266_quantise_samples(const C266Quantiser *quantiser, C266TransformBlock *block,
                                       const int16_t *residual, C266Direction bdpcm)
{
    C266CoeffOutcome total = {0};
    uint64_t coded = 0;
    Pass pass;

    pass.lowered = false;
    c266_walk_begin(&pass.walk, block, false);

    C266CoeffLayout layout = pass.walk.layout;
    uint64_t promising =
        subblocks_above(quantiser->dsp, layout, residual, block->width, block->height, quantiser->group_limit);

    if (promising) {
        pass.quantiser = *quantiser;
        pass.quantiser.lambda >>= bdpcm ? BDPCM_LAMBDA_SHIFT : 0;
        pass.residual = residual;
        pass.bdpcm = bdpcm;
        memset(pass.sums, 0, sizeof pass.sums);
        for (unsigned i = 0; i < G_N_ELEMENTS(pass.zero_bits); i++)
            pass.zero_bits[i] = c266_bin_bits(quantiser->contexts, C266_CTX_TS_SIG_COEFF_FLAG + i, 0);
        c266_walk_clear_cells(&pass.walk, block->width, block->height);
        memset(block->levels, 0, sizeof *block->levels * block->width * block->height);
    }
    for (int i = 0; promising && i < 1 << (layout.log2_columns + layout.log2_rows); i++) {
        C266ScanStep place = pass.walk.subblocks[i];
        unsigned flag = C266_CTX_TS_SB_CODED_FLAG + c266_ts_sb_coded_flag_ctx(coded, place.x, place.y);
        uint64_t bit = c266_subblock_bit(place.x, place.y);

        coded |= choose_subblock(&pass, place, flag, promising & bit, &total) ? bit : 0;
    }
    set_extent(block, layout, coded);
    block->lowered_for_bits = pass.lowered;
    return total;
}

void c266_take_differences(int16_t *restrict to, const int16_t *restrict samples, int width, int height,
                           C266Direction direction)
{
    int count = width * height, back = direction == C266_DIRECTION_VERTICAL ? width : 1;

    memcpy(to, samples, sizeof *to * (size_t)back);
    for (int i = back; i < count; i++)
        to[i] = (int16_t)(samples[i] - samples[i - back]);
    for (int i = 0; direction == C266_DIRECTION_HORIZONTAL && i < count; i += width)
        to[i] = samples[i];
}

void c266_keep_samples(const C266AnalysisDsp *dsp, C266TransformBlock *block, const int16_t *residual,
                       C266Direction bdpcm)
{
    C266CoeffLayout layout = c266_coeff_layout(c266_log2(block->width), c266_log2(block->height));

    if (bdpcm)
        c266_take_differences(block->levels, residual, block->width, block->height, bdpcm);
    else
        memcpy(block->levels, residual, sizeof *residual * block->width * block->height);
    set_extent(block, layout, subblocks_above(dsp, layout, block->levels, block->width, block->height, 0));
}
