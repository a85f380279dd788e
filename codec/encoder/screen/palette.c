#include "encoder/screen/palette.h"

#include "coding/residual/residual.h"
#include "encoder/screen/tuning.h"

/* Of the escapes' quantiser, in 1/64. */
static int escape_step(int qp)
{
    static const uint8_t level_scales[6] = {40, 45, 51, 57, 64, 72};

    return level_scales[qp % 6] << qp / 6;
}

/* For a middling sample, with its distortion turned into bits. */
static float escape_cost(const C266Trial *trial, const C266Shades *shades, const C266Cu *cu)
{
    float bits = 1;

    for (int c = 0; c < trial->source->plane_count; c++) {
        int step = escape_step(c266_block_qp(cu, c, 0, true)), level = (32 << trial->source->format.bit_depth) / step;
        float error = (float)step / 64 * shades->scales[c];

        bits += (float)(C266_PALETTE_ESCAPE_GOLOMB_ORDER + 1 +
                        2 * c266_log2((uint32_t)(level >> C266_PALETTE_ESCAPE_GOLOMB_ORDER) + 1));
        if (!trial->plan->lossless)
            bits += error * error / 12;
    }
    return bits;
}

/* A run ends, roughly, where a sample stops or starts to equal the one before it or the one in the line before. */
static int count_runs(const uint8_t *indices, int first, int area, int along, int across)
{
    int runs = 0;

    for (int i = first; i < area; i++) {
        bool new_index = indices[i] != indices[i - along], new_line = indices[i] != indices[i - across];

        runs += (new_index & new_line) + (new_index & (indices[i - along] != indices[i - along - across]));
    }
    return runs;
}

static bool prefers_columns(const uint8_t *indices, int width, int height)
{
    int by_rows = count_runs(indices, width + 1, width * height, 1, width);
    int by_columns = count_runs(indices, width + 1, width * height, width, 1);

    for (int x = 1; x < width; x++)
        by_rows += 2 * (indices[x] != indices[x - 1]);
    for (int i = width; i < width * height; i += width)
        by_columns += 2 * (indices[i] != indices[i - width]);
    return by_columns < by_rows;
}

/* The three kinds of run that a sample can be in. */
enum {
    OWN_INDEX,
    OTHER_INDEX,
    COPY_ABOVE,
    RUN_KINDS
};

typedef struct {
    float bits[RUN_KINDS];
    uint8_t indices[RUN_KINDS];
    uint8_t from[RUN_KINDS];
} RunStep;

typedef struct {
    const C266Shades *shades;
    const C266Palette *palette;
    float index_run_bits, copy_run_bits;
} RunCosts;

#define NO_RUN 1e9F

static float miss_bits(const RunCosts *costs, int shade, int index)
{
    if (index == costs->shades->indices[shade])
        return 0;
    if (index == costs->palette->size)
        return NO_RUN;
    return c266_shade_distance(costs->shades, shade, costs->palette->entries[index]) - costs->shades->costs[shade];
}

static void offer_run(RunStep *step, int kind, int from, int index, float bits)
{
    if (bits < step->bits[kind]) {
        step->bits[kind] = bits;
        step->from[kind] = (uint8_t)from;
        step->indices[kind] = (uint8_t)index;
    }
}

/* above is negative in the first line. */
static void extend_runs(const RunCosts *costs, const RunStep *before, RunStep *step, int shade, int above)
{
    int own = costs->shades->indices[shade];
    int cheaper_index = before->bits[OTHER_INDEX] < before->bits[OWN_INDEX] ? OTHER_INDEX : OWN_INDEX;
    int cheapest = before->bits[COPY_ABOVE] < before->bits[cheaper_index] ? COPY_ABOVE : cheaper_index;

    *step = (RunStep){
        {before->bits[cheapest] + costs->index_run_bits, NO_RUN, NO_RUN}, {(uint8_t)own}, {(uint8_t)cheapest}};
    for (int kind = OWN_INDEX; kind <= OTHER_INDEX; kind++) {
        int index = before->indices[kind];

        if (before->bits[kind] < before->bits[cheapest] + costs->index_run_bits)
            offer_run(step, index == own ? OWN_INDEX : OTHER_INDEX, kind, index,
                      before->bits[kind] + miss_bits(costs, shade, index));
    }
    if (above >= 0) {
        float miss = miss_bits(costs, shade, above);

        offer_run(step, COPY_ABOVE, COPY_ABOVE, above, before->bits[COPY_ABOVE] + miss);
        offer_run(step, COPY_ABOVE, cheaper_index, above, before->bits[cheaper_index] + costs->copy_run_bits + miss);
    }
}

/* Gives samples a farther entry where that saves a run: the cheapest path through each line, in turn. */
static void lengthen_runs(const C266Shades *shades, C266Palette *palette)
{
    C266TraverseScan scan = c266_traverse_scan(shades->width, shades->height, palette->transposed);
    int length = 1 << scan.log2_line_length, area = shades->width * shades->height;
    RunCosts costs = {shades, palette, C266_INDEX_RUN_BITS + (float)c266_log2(palette->size * palette->size) / 2,
                      C266_COPY_RUN_BITS};
    RunStep steps[C266_ENCODER_CTU + 1] = {{{0, NO_RUN, NO_RUN}, {palette->indices[0]}, {0}}};

    for (int start = 0; start < area; start += length) {
        int kind = OWN_INDEX;

        for (int i = 0; i < length; i++) {
            int at = c266_traverse_offset(scan, start + i);

            extend_runs(&costs, &steps[i], &steps[i + 1], shades->shade_of[at],
                        start ? palette->indices[at - (1 << scan.log2_line_step)] : -1);
        }
        for (int other = OTHER_INDEX; other < RUN_KINDS; other++)
            kind = steps[length].bits[other] < steps[length].bits[kind] ? other : kind;
        steps[0] = (RunStep){{NO_RUN, NO_RUN, NO_RUN}, {0}, {0}};
        steps[0].bits[kind] = 0;
        steps[0].indices[kind] = steps[length].indices[kind];
        for (int i = length; i > 0; kind = steps[i--].from[kind])
            palette->indices[c266_traverse_offset(scan, start + i - 1)] = steps[i].indices[kind];
    }
}

static void quantise_escapes(C266Trial *trial, const C266Shades *shades, const C266Cu *cu)
{
    C266Palette *palette = cu->palette;
    size_t area = (size_t)cu->width * cu->height;

    palette->has_escapes = memchr(palette->indices, palette->size, area) != NULL;
    for (int c = 0; palette->has_escapes && c < trial->source->plane_count; c++) {
        int step = escape_step(c266_block_qp(cu, c, 0, true));

        palette->escapes[c] = c266_arena_take(&trial->scratch, area * sizeof(uint16_t));
        for (size_t i = 0; i < area; i++) {
            if (palette->indices[i] == palette->size)
                palette->escapes[c][i] = (uint16_t)((shades->samples[c][i] * 64 + step / 2) / step);
        }
    }
}

C266Cost c266_search_palette(C266Trial *trial, const C266MatchingDsp *dsp, C266Shades *shades, const C266Node *node,
                             C266Cu *cu)
{
    int area = node->width * node->height;

    if (!c266_shades_gather(shades, trial, node))
        return C266_COST_NEVER;

    C266Palette *palette = c266_arena_take(&trial->scratch, sizeof *palette);
    c266_trial_prepare(trial, node, cu);
    cu->pred_mode = C266_MODE_PALETTE;
    cu->palette = palette;
    c266_shades_choose_palette(shades, dsp, trial, escape_cost(trial, shades, cu), palette);
    palette->indices = c266_arena_take(&trial->scratch, (size_t)area);
    for (int i = 0; i < area; i++)
        palette->indices[i] = shades->indices[shades->shade_of[i]];

    bool transposed = prefers_columns(palette->indices, node->width, node->height);
    palette->transposed = transposed;
    if (palette->size > 1 && !trial->plan->lossless && trial->plan->effort > C266_EFFORT_ULTRAFAST)
        lengthen_runs(shades, palette);
    quantise_escapes(trial, shades, cu);
    palette->transposed = transposed && palette->size + palette->has_escapes > 1;
    c266_reconstruct_cu(trial->reconstructor, cu);
    return c266_distortion(trial, node) + c266_rate_cost(trial, c266_cu_bits(trial, node, cu));
}
