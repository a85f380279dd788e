/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/layout.h"

#include "encoder/screen/tuning.h"

/* Costs count quarter bits. */
#define QUARTERS(bits) ((uint16_t)(4 * (bits)))

static void add_option(C266Tiling *tiling, const C266Cells *cells, float price, int ink)
{
    int i = tiling->option_count++;

    tiling->option_cells[i] = cells->bands;
    tiling->prices[i] = (uint8_t)MIN(QUARTERS(price), UINT8_MAX);
    /* The price is shared among the units that will use the option, guessed from the ink that it covers. */
    tiling->slopes[i] = (uint8_t)MIN(QUARTERS(price * C266_SHARE_PER_INK / (float)(ink + 1)), UINT8_MAX);
}

/* Each takes the flat cells that are like the first one left. */
static void add_fills(C266Layout *layout)
{
    const C266Survey *survey = layout->survey;
    C266Cells left = c266_cells_without(survey->inside, survey->ink);

    for (int count = 0, first = 0; count < C266_MAX_FILLS && !c266_cells_empty(left);) {
        C266Cells *fill = &layout->fills[count];

        while (!left.bands[first])
            first++;
        *fill = (C266Cells){{0}};

        uint8_t value = survey->flat_values[first][__builtin_ctz(left.bands[first])];
        for (int band = first; band < C266_BAND_CELLS; band++)
            fill->bands[band] = (uint16_t)(left.bands[band] & survey->dsp->find_byte(survey->flat_values[band], value));
        left = c266_cells_without(left, *fill);
        if (c266_cells_count(*fill) >= C266_MIN_FILL_CELLS) {
            add_option(&layout->tiling, fill, C266_FILL_BITS - C266_COPY_BITS, 0);
            count++;
        }
    }
}

/* A block copy may not overlap itself, and motion needs more than one cell. */
static void sort_options_by_fit(C266Layout *layout)
{
    uint64_t fills = UINT64_MAX << layout->survey->option_count, single = fills;
    uint64_t by_width[C266_TILING_SIZES] = {0}, by_height[C266_TILING_SIZES] = {0};

    for (int i = 0; i < layout->survey->option_count; i++) {
        C266Shift shift = layout->survey->options[i].shift;
        bool own = shift.ref == C266_SHIFT_OWN;

        single |= (uint64_t)own << i;
        for (int size = 0; size < C266_TILING_SIZES; size++) {
            by_width[size] |= (uint64_t)(!own || -shift.x >= 4 << size) << i;
            by_height[size] |= (uint64_t)(-shift.y >= 4 << size) << i;
        }
    }
    for (int height = 0; height < C266_TILING_SIZES; height++) {
        for (int width = 0; width < C266_TILING_SIZES; width++)
            layout->tiling.fitting[height][width] = by_width[width] | by_height[height] | fills;
    }
    layout->tiling.fitting[0][0] &= single;
}

static void price_cells(C266Tiling *tiling, const C266Survey *survey)
{
    uint16_t cell = QUARTERS(C266_NOVEL_CELL_BITS), inked = QUARTERS(C266_NOVEL_INK_BITS);
    uint16_t fresh = QUARTERS(4 * C266_FRESH_BITS_PER_QP * (float)c266_clip(60 - survey->trial->qp, 12, 60));

    for (int band = 0; band < survey->area.height / 4; band++) {
        static const uint16_t columns[C266_BAND_CELLS] = {1,   2,   4,    8,    16,   32,   64,    128,
                                                          256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
        const C266BandTexture texture = survey->bands[band];

        for (int x = 0; x < C266_BAND_CELLS; x++) {
            uint16_t ink = !(texture.flat & columns[x]);

            tiling->ink[0][band][x] = ink;
            tiling->novelty[0][band][x] = (uint16_t)(cell + ink * inked + (uint16_t)(texture.fresh[x] * fresh) / 4);
        }
    }
}

void c266_layout_plan(C266Layout *layout, const C266Survey *survey, bool coarse)
{
    C266ChromaFormat chroma = survey->trial->source->format.chroma;
    C266Tiling *tiling = &layout->tiling;

    layout->survey = survey;
    tiling->option_count = 0;
    tiling->copy_cost = QUARTERS(C266_COPY_BITS);
    tiling->novel_cost = QUARTERS(C266_NOVEL_UNIT_BITS);
    tiling->split_cost =
        QUARTERS(coarse ? C266_COARSE_SPLIT_BITS : c266_screen_tuning(c266_trial_effort(survey->trial))->split_bits);
    /* Smaller blocks would need a tree of their own for subsampled chroma, and a single cell has no palette. */
    tiling->min_size = chroma == C266_CHROMA_420 || chroma == C266_CHROMA_422 || survey->trial->plan->force_palette;
    for (int i = 0; i < survey->option_count; i++)
        add_option(tiling, &survey->options[i].cells, survey->options[i].price, survey->options[i].ink);
    add_fills(layout);
    sort_options_by_fit(layout);
    price_cells(tiling, survey);
    survey->dsp->solve_tiling(tiling);
}

static C266Tile tile_of(const C266Node *node)
{
    C266Rect cells = c266_node_cells(node);

    return (C266Tile){cells.x, cells.y, c266_log2((uint32_t)cells.width), c266_log2((uint32_t)cells.height)};
}

static int quad_cost(const C266Tiling *tiling, C266Tile tile)
{
    int cost = tiling->split_cost;

    for (int i = 0; i < 4; i++) {
        C266Tile quarter = c266_tile_part(c266_tile_part(tile, true, 2 * (i & 1), 1), false, i & 2, 1);

        cost += C266_TILE_ENTRY(tiling->best, quarter);
    }
    return cost;
}

C266Split c266_layout_split(const C266Layout *layout, const C266Node *node)
{
    const C266Tiling *tiling = &layout->tiling;
    C266Tile tile = tile_of(node);
    C266Split best = C266_SPLIT_NONE;
    int least = C266_TILE_ENTRY(tiling->whole, tile);

    if (least == C266_TILE_ENTRY(tiling->best, tile))
        return C266_SPLIT_NONE;
    for (unsigned open = c266_allowed_splits(layout->survey->trial->slice, node) & ~(unsigned)C266_ALLOW_NONE; open;
         open &= open - 1) {
        C266Split split = (C266Split)__builtin_ctz(open);
        int cost = split == C266_SPLIT_QUAD ? quad_cost(tiling, tile)
                                            : c266_tiling_split_cost(tiling, tile, c266_split_is_vertical(split),
                                                                     !c266_split_is_binary(split));

        if (cost < least) {
            least = cost;
            best = split;
        }
    }
    return best;
}

uint64_t c266_layout_options(const C266Layout *layout, const C266Node *node)
{
    return c266_tiling_options(&layout->tiling, tile_of(node)) & ~(UINT64_MAX << layout->survey->option_count);
}

bool c266_layout_is_flat(const C266Layout *layout, const C266Node *node)
{
    return c266_tiling_options(&layout->tiling, tile_of(node)) >> layout->survey->option_count;
}
