#include "encoder/screen/layout.h"

#include "encoder/screen/tuning.h"

#define IMPOSSIBLE UINT16_MAX
#define QUARTERS(bits) ((int)(4 * (bits)))

/* A stretch of cells whose length is a power of two, and whose start is a multiple of half of that. */
typedef struct {
    int start, log2_length;
} Span;

static inline int span_index(Span span)
{
    static const uint8_t firsts[5] = {0, 16, 31, 38, 41};

    return firsts[span.log2_length] + (span.start >> MAX(span.log2_length - 1, 0));
}

/* A half or a quarter, starting at a number of quarters. */
static inline Span part(Span span, int quarters, int halvings)
{
    return (Span){span.start + (quarters << span.log2_length >> 2), span.log2_length - halvings};
}

static C266Rect cells_of(Span x, Span y)
{
    return (C266Rect){x.start, y.start, 1 << x.log2_length, 1 << y.log2_length};
}

static C266LayoutBlock *describe(C266Layout *layout, Span x, Span y)
{
    int row = span_index(y), column = span_index(x);
    C266LayoutBlock *block = &layout->blocks[row][column];

    if (layout->described[row] >> column & 1)
        return block;
    layout->described[row] |= (uint64_t)1 << column;

    bool wide = x.log2_length > y.log2_length;
    const C266LayoutBlock *first = wide ? describe(layout, part(x, 0, 1), y) : describe(layout, x, part(y, 0, 1));
    const C266LayoutBlock *second = wide ? describe(layout, part(x, 2, 1), y) : describe(layout, x, part(y, 2, 1));
    block->options = first->options & second->options;
    block->flat_level = (int16_t)(first->flat_level == second->flat_level ? first->flat_level : -1);
    return block;
}

static void describe_cells(C266Layout *layout)
{
    const C266Survey *survey = layout->survey;

    for (int y = 0; y < C266_BAND_CELLS; y++) {
        layout->described[y] = UINT16_MAX;
        for (int x = 0; x < C266_BAND_CELLS; x++) {
            layout->blocks[y][x].options = 0;
            layout->blocks[y][x].flat_level =
                (int16_t)(c266_cells_hold(&survey->ink, x, y) ? -1 : survey->flat_levels[y][x]);
        }
    }
    for (int i = 0; i < survey->option_count; i++) {
        for (int y = 0; y < C266_BAND_CELLS; y++) {
            for (unsigned cells = survey->options[i].cells.bands[y]; cells; cells &= cells - 1)
                layout->blocks[y][__builtin_ctz(cells)].options |= (uint64_t)1 << i;
        }
    }
}

/* A block copy may not overlap itself, and motion needs more than one cell. */
static void sort_options_by_fit(C266Layout *layout)
{
    uint64_t by_width[5] = {0}, by_height[5] = {0}, own = 0;

    for (int i = 0; i < layout->survey->option_count; i++) {
        C266Shift shift = layout->survey->options[i].shift;
        bool is_own = shift.ref == C266_SHIFT_OWN;

        own |= (uint64_t)is_own << i;
        for (int size = 0; size < 5; size++) {
            by_width[size] |= (uint64_t)(!is_own || -shift.x >= 4 << size) << i;
            by_height[size] |= (uint64_t)(-shift.y >= 4 << size) << i;
        }
    }
    for (int height = 0; height < 5; height++) {
        for (int width = 0; width < 5; width++)
            layout->fitting[height][width] = by_width[width] | by_height[height];
    }
    layout->fitting[0][0] &= own;
}

void c266_layout_begin(C266Layout *layout, const C266Survey *survey)
{
    const C266Trial *trial = survey->trial;
    const C266ScreenTuning *tuning = c266_screen_tuning(trial->plan->effort);
    C266ChromaFormat chroma = trial->source->format.chroma;

    layout->survey = survey;
    /* Smaller blocks would need a tree of their own for subsampled chroma. */
    layout->min_cells = chroma == C266_CHROMA_420 || chroma == C266_CHROMA_422 ? 2 : 1;
    layout->ternary = tuning->ternary_splits;
    layout->fresh_cost = (int)(16 * C266_FRESH_BITS_PER_QP * (float)c266_clip(60 - trial->qp, 12, 60));
    memset(layout->described, 0, sizeof layout->described);
    memset(layout->planned, 0, sizeof layout->planned);
    describe_cells(layout);
    sort_options_by_fit(layout);
}

/* An option's price is shared among the units that will use it, guessed from the ink that it covers. */
static int copy_cost(const C266Layout *layout, uint64_t options, int ink)
{
    const C266Option *best = &layout->survey->options[__builtin_ctzll(options)];
    float share = (C266_SHARE_PER_INK * (float)ink + C266_SHARE_PER_UNIT) / (float)(best->ink + 1);

    return QUARTERS(C266_COPY_BITS + best->price * MIN(share, 1));
}

static int novel_cost(const C266Layout *layout, C266Texture texture, int cells)
{
    return QUARTERS(C266_NOVEL_UNIT_BITS + C266_NOVEL_CELL_BITS * (float)cells +
                    C266_NOVEL_INK_BITS * (float)texture.ink) +
           texture.fresh * layout->fresh_cost / 4;
}

static void offer(C266LayoutBlock *block, C266Split split, int cost)
{
    if (cost < block->cost) {
        block->second_cost = block->cost;
        block->second_split = block->split;
        block->cost = (uint16_t)cost;
        block->split = (uint8_t)split;
    } else if (cost < block->second_cost) {
        block->second_cost = (uint16_t)cost;
        block->second_split = (uint8_t)split;
    }
}

static void plan_block(C266Layout *layout, Span x, Span y);

static inline const C266LayoutBlock *planned(C266Layout *layout, Span x, Span y)
{
    int row = span_index(y), column = span_index(x);

    if (!(layout->planned[row] >> column & 1))
        plan_block(layout, x, y);
    return &layout->blocks[row][column];
}

static int cost_without(const C266LayoutBlock *block, C266Split forbidden)
{
    return block->split == forbidden ? block->second_cost : block->cost;
}

static void offer_splits(C266Layout *layout, C266LayoutBlock *block, Span x, Span y)
{
    int split = QUARTERS(C266_SPLIT_BITS);

    if (1 << y.log2_length >= 2 * layout->min_cells)
        offer(block, C266_SPLIT_BINARY_HORIZONTAL,
              split + planned(layout, x, part(y, 0, 1))->cost + planned(layout, x, part(y, 2, 1))->cost);
    if (1 << x.log2_length >= 2 * layout->min_cells)
        offer(block, C266_SPLIT_BINARY_VERTICAL,
              split + planned(layout, part(x, 0, 1), y)->cost + planned(layout, part(x, 2, 1), y)->cost);
    if (layout->ternary && 1 << y.log2_length >= 4 * layout->min_cells) {
        offer(block, C266_SPLIT_TERNARY_HORIZONTAL,
              split + 4 + planned(layout, x, part(y, 0, 2))->cost + planned(layout, x, part(y, 3, 2))->cost +
                  cost_without(planned(layout, x, part(y, 1, 1)), C266_SPLIT_BINARY_HORIZONTAL));
    }
    if (layout->ternary && 1 << x.log2_length >= 4 * layout->min_cells) {
        offer(block, C266_SPLIT_TERNARY_VERTICAL,
              split + 4 + planned(layout, part(x, 0, 2), y)->cost + planned(layout, part(x, 3, 2), y)->cost +
                  cost_without(planned(layout, part(x, 1, 1), y), C266_SPLIT_BINARY_VERTICAL));
    }
}

static bool is_all_novel(const C266Survey *survey, C266Rect cells)
{
    unsigned known = 0;

    for (int band = cells.y; band < cells.y + cells.height; band++)
        known |= survey->found.bands[band] | ~survey->ink.bands[band];
    return !(known & c266_band_span(cells.x, cells.width));
}

static void plan_block(C266Layout *layout, Span x, Span y)
{
    C266LayoutBlock *block = describe(layout, x, y);
    C266Rect cells = cells_of(x, y);
    C266Texture texture = c266_survey_texture(layout->survey, cells);
    uint64_t options = block->options & layout->fitting[y.log2_length][x.log2_length];

    layout->planned[span_index(y)] |= (uint64_t)1 << span_index(x);
    block->cost = block->second_cost = IMPOSSIBLE;
    block->split = block->second_split = C266_SPLIT_NONE;
    if (options || block->flat_level >= 0) {
        int fill = block->flat_level >= 0 ? QUARTERS(C266_FILL_BITS) : IMPOSSIBLE;

        block->cost = (uint16_t)(options ? MIN(copy_cost(layout, options, texture.ink), fill) : fill);
        return;
    }

    int novel = novel_cost(layout, texture, cells.width * cells.height);
    block->cost = (uint16_t)MIN(novel, IMPOSSIBLE - 1);
    if (!is_all_novel(layout->survey, cells))
        offer_splits(layout, block, x, y);
}

static const C266LayoutBlock *planned_node(C266Layout *layout, const C266Node *node)
{
    C266Rect cells = c266_node_cells(node);

    return planned(layout, (Span){cells.x, c266_log2((uint32_t)cells.width)},
                   (Span){cells.y, c266_log2((uint32_t)cells.height)});
}

static int plan_node(C266Layout *layout, const C266Node *node, C266Split *split);

static int children_cost(C266Layout *layout, const C266Node *node, C266Split split)
{
    C266Node children[4];
    int count = c266_split_node(layout->survey->trial->slice, node, split, C266_MODE_TYPE_ALL, children);
    int cost = QUARTERS(C266_SPLIT_BITS);

    for (int i = 0; i < count; i++)
        cost += plan_node(layout, &children[i], &split);
    return cost;
}

/* Adds what depends on more than the rectangle: quad splits, and the picture's edge. */
static int plan_node(C266Layout *layout, const C266Node *node, C266Split *split)
{
    unsigned allowed = c266_allowed_splits(layout->survey->trial->slice, node), open = allowed;
    int best = INT32_MAX;

    if (allowed & C266_ALLOW_NONE) {
        const C266LayoutBlock *block = planned_node(layout, node);
        bool first = allowed >> block->split & 1;

        *split = first ? block->split : allowed >> block->second_split & 1 ? block->second_split : C266_SPLIT_NONE;
        best = first ? block->cost : block->second_cost;
        open = *split == C266_SPLIT_NONE || node->width < 8 * layout->min_cells ? 0 : allowed & C266_ALLOW_QUAD;
    }
    for (; open; open &= open - 1) {
        int cost = children_cost(layout, node, (C266Split)__builtin_ctz(open));

        if (cost < best) {
            best = cost;
            *split = (C266Split)__builtin_ctz(open);
        }
    }
    return best;
}

C266Split c266_layout_split(C266Layout *layout, const C266Node *node)
{
    C266Split split = C266_SPLIT_NONE;

    plan_node(layout, node, &split);
    return split;
}

uint64_t c266_layout_options(C266Layout *layout, const C266Node *node)
{
    return planned_node(layout, node)->options &
           layout->fitting[c266_log2(node->height) - 2][c266_log2(node->width) - 2];
}

bool c266_layout_is_flat(C266Layout *layout, const C266Node *node)
{
    return planned_node(layout, node)->flat_level >= 0;
}
