/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/flow.h"

#include "encoder/match/warps.h"

/* Fewer unexplained CTUs are a caret, a clock or an icon. */
#define MIN_SOUGHT_CTUS 6
/* A CTU with fewer changed cells has not moved. */
#define MIN_CHANGED_CELLS 12
/* The far search covers this many eighths around a pair of CTUs, and both axes up to the second. */
#define FAR_RANGE 12
#define AXIS_RANGE 80
/* What rounding leaves of a sum of differences over a patch. */
#define NOISE 48
/* In percent of a patch's detail: a misfit that ends the search, and one that still counts as found. */
#define CLOSE_FIT 45
#define LOOSE_FIT 85
/* A fit that is no chance likeness. */
#define SURE_FIT 30
/* The fit that a vote needs, and by how much a warp may fit worse than the CTU's own vector. */
#define TELLING_FIT 70
#define WARP_SLACK 30
/* In 1/16 samples: the least that is told from standing still. */
#define MIN_GLIDE 3
/* Of nine CTUs: those that confirm a glide, and those that make one of the CTU in their middle. */
#define MIN_MOVED_AROUND 3
#define MIN_WARPED_AROUND 4
/* What is flatter matches at any shift. */
#define MIN_EXACT_ACTIVITY 0.5F
/* The votes that a warp needs where film is likely, and beside an exact shift with the last so many. */
#define PAN_VOTES 250
#define LARGE_LAYER_VOTES 40
#define SCROLL_CTUS 16
#define MIN_EXACT_VOTES 3
/* Film fills so many of nine CTUs, and seldom moves a CTU's corner by so many 1/16 samples against its centre. */
#define FILM_AROUND 4
#define ZOOM_SPREAD 8.0F
#define MAX_STEPS 6
#define MAX_SEEDS 12

typedef struct {
    int x, y;
} Step;

/* The search for one patch. */
typedef struct {
    const C266FlowDsp *dsp;
    const uint8_t *patch, *unmoved;
    ptrdiff_t stride;
    Step low, high;
    Step best;
    int misfit;
    Step seeds[MAX_SEEDS];
    int seed_count;
} Hunt;

static bool is_sought(const C266CtuMatches *ctu)
{
    return ctu->changed && !ctu->whole && !ctu->familiar && c266_cells_count(ctu->changed_cells) >= MIN_CHANGED_CELLS;
}

void c266_flow_clear(C266Flow *flow)
{
    c266_thumbnail_clear(&flow->thumbnails[0]);
    c266_thumbnail_clear(&flow->thumbnails[1]);
    g_free(flow->earlier);
}

bool c266_flow_begin(C266Flow *flow, const C266FramePlan *plan, const C266Matches *matches)
{
    int ctus = matches->columns * matches->rows, sought = 0;

    for (int i = 0; i < ctus; i++)
        sought += is_sought(&matches->ctus[i]);
    if (plan->ref_count == 0 || plan->lossless || plan->fading || sought < MIN(MIN_SOUGHT_CTUS, ctus))
        return false;
    if (!flow->earlier) {
        c266_thumbnail_init(&flow->thumbnails[0], &plan->current->source);
        c266_thumbnail_init(&flow->thumbnails[1], &plan->current->source);
        flow->earlier = g_new0(C266CtuFlow, ctus);
    }

    C266Thumbnail newer = flow->thumbnails[0];
    flow->thumbnails[0] = flow->thumbnails[1];
    flow->thumbnails[1] = newer;
    return true;
}

void c266_flow_shrink_row(C266Flow *flow, const C266FramePlan *plan, int row)
{
    const C266Picture *before = &plan->refs[0]->source;

    c266_thumbnail_update_row(&flow->thumbnails[0], &flow->dsp, &plan->current->source, before, row);
    c266_thumbnail_update_row(&flow->thumbnails[1], &flow->dsp, before, before, row);
}

static Hunt begin_hunt(const C266FlowDsp *dsp, const C266SmallPlane *now, const C266SmallPlane *before, int x, int y)
{
    /* One more step is left, for the fraction. */
    const int margin = C266_THUMBNAIL_MARGIN - 1;

    return (Hunt){
        .dsp = dsp,
        .patch = c266_small_at(now, x, y),
        .unmoved = c266_small_at(before, x, y),
        .stride = now->stride,
        .low = {-margin - x, -margin - y},
        .high = {now->width + margin - C266_PATCH - x, now->height + margin - C266_PATCH - y},
        .misfit = INT_MAX,
    };
}

static int misfit_at(const Hunt *hunt, const uint8_t *others, int x, int y)
{
    uint16_t sum;

    hunt->dsp->slide_patch(&sum, hunt->patch, others + y * hunt->stride + x, hunt->stride, 1);
    return sum;
}

/* The nearer of two places that fit alike wins, as along a line or among rows of text. */
static void sweep(Hunt *hunt, int left, int right, int y)
{
    uint16_t sums[2 * AXIS_RANGE + 1];

    left = MAX(left, hunt->low.x);
    right = MIN(right, hunt->high.x);
    if (y < hunt->low.y || y > hunt->high.y || left > right)
        return;
    hunt->dsp->slide_patch(sums, hunt->patch, hunt->unmoved + y * hunt->stride + left, hunt->stride, right - left + 1);
    for (int x = left; x <= right; x++) {
        int misfit = sums[x - left] + 2 * (abs(x) + abs(y));

        if (misfit < hunt->misfit) {
            hunt->misfit = misfit;
            hunt->best = (Step){x, y};
        }
    }
}

/* In quarters. The patch is twice the CTU each way: this one and the next, and half a CTU above and below. */
static Step seek_far(const C266Flow *flow, int column, int row)
{
    const C266SmallPlane *now = &flow->thumbnails[0].eighth;
    Hunt hunt = begin_hunt(&flow->dsp, now, &flow->thumbnails[1].eighth, column * C266_PATCH / 2,
                           row * C266_PATCH / 2 - C266_PATCH / 4);

    for (int y = -AXIS_RANGE; y <= AXIS_RANGE; y++) {
        int range = y == 0 ? AXIS_RANGE : abs(y) <= FAR_RANGE ? FAR_RANGE : 0;

        sweep(&hunt, -range, range, y);
    }
    return (Step){2 * hunt.best.x, 2 * hunt.best.y};
}

static bool try_step(Hunt *hunt, Step step)
{
    if (step.x < hunt->low.x || step.x > hunt->high.x || step.y < hunt->low.y || step.y > hunt->high.y)
        return false;

    int misfit = misfit_at(hunt, hunt->unmoved, step.x, step.y);
    if (misfit >= hunt->misfit)
        return false;
    hunt->misfit = misfit;
    hunt->best = step;
    return true;
}

static void try_seed(Hunt *hunt, Step step)
{
    for (int i = 0; i < hunt->seed_count; i++) {
        if (hunt->seeds[i].x == step.x && hunt->seeds[i].y == step.y)
            return;
    }
    C266_ASSERT(hunt->seed_count < MAX_SEEDS);
    hunt->seeds[hunt->seed_count++] = step;
    try_step(hunt, step);
}

static Step step_of(C266Point vector)
{
    return (Step){c266_round(vector.x / (4 * 16)), c266_round(vector.y / (4 * 16))};
}

static void descend(Hunt *hunt)
{
    for (int i = 0; i < MAX_STEPS; i++) {
        Step from = hunt->best;

        if (!try_step(hunt, (Step){from.x + 1, from.y}))
            try_step(hunt, (Step){from.x - 1, from.y});
        if (!try_step(hunt, (Step){hunt->best.x, from.y + 1}))
            try_step(hunt, (Step){hunt->best.x, from.y - 1});
        if (from.x == hunt->best.x && from.y == hunt->best.y)
            return;
    }
}

/* Where two lines of opposite slopes through three misfits meet, in steps. */
static float fraction_along(const Hunt *hunt, int dx, int dy)
{
    int before = misfit_at(hunt, hunt->unmoved, hunt->best.x - dx, hunt->best.y - dy);
    int after = misfit_at(hunt, hunt->unmoved, hunt->best.x + dx, hunt->best.y + dy);
    int slope = MAX(before, after) - hunt->misfit;

    return slope > 0 ? CLAMP((float)(before - after) / (float)(2 * slope), -0.5F, 0.5F) : 0;
}

static bool fits(int misfit, int detail, int percent)
{
    return (misfit - NOISE) * 100 <= detail * percent;
}

/* The state of a row's search. */
typedef struct {
    const C266Flow *flow;
    C266Matches *matches;
    int row;
    int far_column; /* the first of the pair that far is for */
    Step far;
} Row;

static void try_known_vectors(Hunt *hunt, const Row *row, int column)
{
    const C266Flow *flow = row->flow;
    int address = row->row * row->matches->columns + column;
    C266Point centre = c266_ctu_centre(column, row->row);

    try_seed(hunt, (Step){0, 0});
    if (column > 0 && row->matches->ctus[address - 1].flow.found)
        try_seed(hunt, step_of(row->matches->ctus[address - 1].flow.vector));
    if (flow->earlier[address].found)
        try_seed(hunt, step_of(flow->earlier[address].vector));
    for (int i = 0; i < flow->warp_count; i++)
        try_seed(hunt, step_of(c266_warp_at(&flow->warps[i], centre.x, centre.y)));
}

static Hunt begin_ctu_hunt(const C266Flow *flow, int column, int row)
{
    return begin_hunt(&flow->dsp, &flow->thumbnails[0].quarter, &flow->thumbnails[1].quarter, column * C266_PATCH,
                      row * C266_PATCH);
}

static C266CtuFlow seek_ctu(Row *row, int column)
{
    Hunt hunt = begin_ctu_hunt(row->flow, column, row->row);
    int across = misfit_at(&hunt, hunt.patch, 1, 0), down = misfit_at(&hunt, hunt.patch, 0, 1);
    int detail = MAX(across, down);

    try_known_vectors(&hunt, row, column);
    descend(&hunt);
    if (detail >= C266_MIN_FLOW_DETAIL && !fits(hunt.misfit, detail, CLOSE_FIT)) {
        if (row->far_column != (column & ~1))
            row->far = seek_far(row->flow, row->far_column = column & ~1, row->row);

        Hunt far = hunt;
        far.misfit = INT_MAX;
        if (try_step(&far, row->far))
            descend(&far);
        hunt = far.misfit < hunt.misfit ? far : hunt;
    }
    return (C266CtuFlow){
        .vector = {4 * 16 * ((float)hunt.best.x + fraction_along(&hunt, 1, 0)),
                   4 * 16 * ((float)hunt.best.y + fraction_along(&hunt, 0, 1))},
        .misfit = (uint16_t)hunt.misfit,
        .detail = (uint16_t)detail,
        .sought = true,
        .found = fits(hunt.misfit, detail, LOOSE_FIT),
        .telling = MIN(across, down) >= C266_MIN_FLOW_DETAIL && 4 * MIN(across, down) >= detail &&
                   fits(hunt.misfit, detail, TELLING_FIT),
    };
}

void c266_flow_seek_row(const C266Flow *flow, int row, C266Matches *matches)
{
    Row state = {.flow = flow, .matches = matches, .row = row, .far_column = -1};

    for (int column = 0; column < matches->columns; column++) {
        C266CtuMatches *ctu = &matches->ctus[row * matches->columns + column];

        if (is_sought(ctu))
            ctu->flow = seek_ctu(&state, column);
    }
}

bool c266_fits_surely(const C266CtuFlow *flow)
{
    return 100 * flow->misfit <= SURE_FIT * flow->detail;
}

bool c266_glides_surely(const C266CtuFlow *flow)
{
    return flow->glides &&
           ((flow->votes >= C266_SURE_VOTES && fits(flow->misfit, flow->detail, CLOSE_FIT)) || c266_fits_surely(flow));
}

static bool has_moved(const C266CtuFlow *flow)
{
    return flow->found && ((flow->warp && c266_warp_spread(flow->warp, C266_ENCODER_CTU, C266_ENCODER_CTU) > 0) ||
                           c266_point_distance(flow->vector, (C266Point){0}) > MIN_GLIDE);
}

/* A warp that fits about as well as the CTU's own vector is the more exact, since many CTUs have voted for it. */
static void choose_warp(const C266Flow *flow, C266Matches *matches, int column, int row)
{
    C266CtuFlow *own = &matches->ctus[row * matches->columns + column].flow;
    Hunt hunt = begin_ctu_hunt(flow, column, row);
    C266Point centre = c266_ctu_centre(column, row);

    hunt.misfit = own->misfit + own->detail * WARP_SLACK / 100 + NOISE;
    for (int i = 0; i < matches->warp_count; i++) {
        C266Point vector = c266_warp_at(&matches->warps[i], centre.x, centre.y);

        if (!try_step(&hunt, step_of(vector)))
            continue;
        own->warp = &matches->warps[i];
        own->votes = (uint16_t)matches->warp_votes[i];
        own->found |= fits(hunt.misfit, own->detail, LOOSE_FIT);
        hunt.misfit = hunt.misfit * 7 / 8;
    }
    own->moved = has_moved(own);
}

static bool is_exact(const C266CtuMatches *ctu, const C266CtuLook *look)
{
    return ctu->shift.ref == 0 &&
           (ctu->whole ? look->activity > MIN_EXACT_ACTIVITY : ctu->familiar && ctu->votes >= MIN_EXACT_VOTES);
}

/* Of a CTU and those around it. */
typedef struct {
    int moved, warped, exact, photographic;
    const C266CtuFlow *guide; /* one that follows a warp */
} Vicinity;

static Vicinity look_around(const C266Matches *matches, const C266CtuLook *looks, int column, int row)
{
    Vicinity around = {0};

    for (int y = MAX(row - 1, 0); y <= MIN(row + 1, matches->rows - 1); y++) {
        for (int x = MAX(column - 1, 0); x <= MIN(column + 1, matches->columns - 1); x++) {
            const C266CtuMatches *ctu = &matches->ctus[y * matches->columns + x];

            around.moved += ctu->flow.moved;
            around.photographic += ctu->flow.sought && looks[y * matches->columns + x].photographic &&
                                   !looks[y * matches->columns + x].calm;
            around.exact += is_exact(ctu, &looks[y * matches->columns + x]);
            if (ctu->flow.moved && ctu->flow.warp) {
                around.warped++;
                around.guide = &ctu->flow;
            }
        }
    }
    return around;
}

/* Film, which is not rigid, has a search of its own; and beside a plain scroll or drag, shadows and edges abound. */
static int least_votes(bool scrolls, const C266CtuFlow *flow, const Vicinity *around)
{
    bool zooms = flow->warp && c266_warp_spread(flow->warp, C266_ENCODER_CTU, C266_ENCODER_CTU) > ZOOM_SPREAD;

    if (around->photographic >= FILM_AROUND && !zooms)
        return PAN_VOTES;
    return scrolls ? LARGE_LAYER_VOTES : 0;
}

/* Layers are larger than a CTU. A lone likeness is chance, as at the edge of a plain scroll, and a lone CTU that is not
 * found is part of the layer around it. */
static void judge_gliding(C266Matches *matches, const C266CtuLook *looks, bool scrolls, int column, int row)
{
    C266CtuMatches *ctu = &matches->ctus[row * matches->columns + column];
    Vicinity around = look_around(matches, looks, column, row);

    if (ctu->flow.moved || (ctu->flow.found && ctu->flow.detail < C266_MIN_FLOW_DETAIL))
        ctu->flow.glides = around.moved >= MIN_MOVED_AROUND && around.moved > 2 * around.exact;
    else
        ctu->flow.glides = around.warped >= MIN_WARPED_AROUND && around.exact <= 1 &&
                           (ctu->flow.sought || around.guide->votes >= LARGE_LAYER_VOTES);
    if (ctu->flow.glides && !ctu->flow.warp && around.guide) {
        ctu->flow.votes = around.guide->votes;
        ctu->flow.warp = ctu->flow.moved ? NULL : around.guide->warp;
    }
    ctu->flow.glides &= ctu->flow.votes >= least_votes(scrolls, &ctu->flow, &around);
}

void c266_flow_finish(C266Flow *flow, const C266CtuLook *looks, C266Matches *matches)
{
    int exact = 0;

    c266_elect_warps(matches);
    for (int row = 0, address = 0; row < matches->rows; row++) {
        for (int column = 0; column < matches->columns; column++, address++) {
            if (matches->ctus[address].flow.sought)
                choose_warp(flow, matches, column, row);
            flow->earlier[address] = matches->ctus[address].flow;
            exact += is_exact(&matches->ctus[address], &looks[address]);
        }
    }
    for (int i = 0; i < matches->rows * matches->columns; i++) {
        if (matches->ctus[i].changed && !matches->ctus[i].whole)
            judge_gliding(matches, looks, exact >= SCROLL_CTUS, i % matches->columns, i / matches->columns);
    }
    memcpy(flow->warps, matches->warps, sizeof flow->warps);
    flow->warp_count = matches->warp_count;
}
