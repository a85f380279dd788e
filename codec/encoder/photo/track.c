/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/track.h"

#include "encoder/photo/follow.h"
#include "encoder/photo/whole_motion.h"
#include "encoder/trial/affine.h"

#define MAX_RIVALS 4
#define MAX_GUESSES 12
#define MAX_PIECES 192
/* In 1/16 samples: a step that the gradients are trusted for, and what a thumbnail's vector may be off by. */
#define SMALL_STEP 12
#define FLOW_ERROR 64
/* Guesses at bits: a unit's own vector near its layer's, and a new layer without and with slopes. */
#define STEP_BITS 9
#define SHIFT_BITS 12
#define WARP_BITS 24

/* A node of the plan. */
typedef struct Piece {
    C266Split split;
    const C266Layer *layer; /* NULL to code it afresh */
    struct Piece *children;
} Piece;

typedef struct {
    int ref_idx;
    C266Warp warp;
} Guess;

/* The layers that cover a node, the best first. */
typedef struct {
    const C266Layer *layers[MAX_RIVALS];
    float costs[MAX_RIVALS];
    C266Misfit misfit; /* of the first */
    float price;       /* and the part of its cost that names it */
    int count;
} Rivals;

typedef struct {
    C266Trial *trial;
    const C266InterQuery *query;
    C266FreshCoder fresh;
    float knee, unit_bits;
    Guess guesses[MAX_GUESSES];
    int guess_count;
    Piece pieces[MAX_PIECES];
    int piece_count;
    int fresh_area;
} Tracker;

static float block_cost(const Tracker *tracker, float error, C266Rect area)
{
    return c266_error_cost(error, area.width * area.height, tracker->knee);
}

/* The blocks of a unit are at most this large. */
#define MAX_BLOCK 32

static float large_unit_cost(const Tracker *tracker, const C266Layer *layer, C266Rect area, C266Misfit *misfit)
{
    C266Rect part = {0, 0, MIN(area.width, MAX_BLOCK), MIN(area.height, MAX_BLOCK)};
    float cost = 0;

    *misfit = (C266Misfit){0};
    for (part.y = area.y; part.y < area.y + area.height; part.y += part.height) {
        for (part.x = area.x; part.x < area.x + area.width; part.x += part.width) {
            C266Misfit own = c266_layer_misfit(layer, part);

            cost += block_cost(tracker, own.ee, part);
            c266_misfit_add(misfit, &own);
        }
    }
    return cost;
}

/* Of one unit, at the layer's motion or with a step of its own. */
C266_INLINE float unit_cost(const Tracker *tracker, const C266Layer *layer, C266Rect area, C266Misfit *misfit)
{
    float cost;

    if (MAX(area.width, area.height) > MAX_BLOCK) {
        cost = large_unit_cost(tracker, layer, area, misfit);
    } else {
        *misfit = c266_layer_misfit(layer, area);
        cost = block_cost(tracker, misfit->ee, area);
    }
    if (cost < 2 * STEP_BITS)
        return cost;

    C266Point step = c266_misfit_step(misfit);
    float gain = MIN(c266_misfit_gain(misfit, step), misfit->ee * (1 - C266_LEAST_ERROR_LEFT));

    if (gain < STEP_BITS || MAX(fabsf(step.x), fabsf(step.y)) > SMALL_STEP)
        return cost;

    /* At the slope of the cost halfway there. */
    float free = tracker->knee * (float)(area.width * area.height);
    return cost - MAX(0, gain * free / (free + misfit->ee - gain / 2) - STEP_BITS);
}

/* True if it takes the lead. */
static bool add_rival(const Tracker *tracker, Rivals *rivals, const C266Layer *layer, C266Rect area, float bits)
{
    C266Misfit misfit;
    float cost = layer ? unit_cost(tracker, layer, area, &misfit) + bits : INFINITY;
    int place = MIN(rivals->count, MAX_RIVALS - 1);

    if (!layer || (rivals->count == MAX_RIVALS && cost >= rivals->costs[place]))
        return false;
    rivals->count = place + 1;
    for (; place > 0 && cost < rivals->costs[place - 1]; place--) {
        rivals->layers[place] = rivals->layers[place - 1];
        rivals->costs[place] = rivals->costs[place - 1];
    }
    rivals->layers[place] = layer;
    rivals->costs[place] = cost;
    if (place == 0) {
        rivals->misfit = misfit;
        rivals->price = bits;
    }
    return place == 0;
}

static bool has_near(const Rivals *rivals, int ref_idx, const C266Warp *warp, C266Rect area, float distance)
{
    for (int i = 0; i < rivals->count; i++) {
        if (rivals->layers[i]->ref_idx == ref_idx &&
            c266_warp_distance(&rivals->layers[i]->warp, warp, area) <= distance)
            return true;
    }
    return false;
}

/* The error is no more than that of being off by a part of a sample, so no motion far away would be better. */
static bool is_locked(const Rivals *rivals, float lock)
{
    return rivals->count > 0 && rivals->misfit.ee * lock < c266_misfit_detail(&rivals->misfit);
}

static bool is_cheap(const Rivals *rivals, float bits)
{
    return rivals->count > 0 && rivals->costs[0] < bits;
}

/* Moves the leading layer along its gradients for as long as that promises enough. */
static void bend_leader(Tracker *tracker, Rivals *rivals, const C266Node *node, int rounds)
{
    C266Rect area = c266_node_area(node);

    while (rounds-- > 0 && rivals->count > 0 && !is_cheap(rivals, 50)) {
        const C266Layer *leader = rivals->layers[0];
        C266Warp warp;
        float share = c266_bend_layer(leader, area, &warp), error = rivals->misfit.ee;
        float gain = block_cost(tracker, error, area) - block_cost(tracker, error * (1 - MIN(share, 1)), area);
        C266Warp change = c266_warp_sum(&warp, &leader->warp, -1);

        C266Point step = c266_misfit_step(&rivals->misfit);
        float distance = c266_warp_distance(&warp, &leader->warp, area);
        float shifting = block_cost(tracker, error, area) -
                         block_cost(tracker, MAX(error - c266_misfit_gain(&rivals->misfit, step), 0), area);

        if (gain - shifting < 80 && c266_warp_spread(&leader->warp, area.width, area.height) < 2) {
            warp = leader->warp;
            warp.x += step.x;
            warp.y += step.y;
            gain = shifting;
            distance = MAX(fabsf(step.x), fabsf(step.y));
        }
        if (gain < 16)
            return;
        (void)change;

        float bits = leader->area.width == area.width && leader->area.height == area.height ? 0 : WARP_BITS;
        bool near = distance < 8;
        if (!add_rival(tracker, rivals,
                       near ? c266_derive_layer(tracker->trial, leader, area, &warp)
                            : c266_measure_layer(tracker->trial, node, leader->ref_idx, &warp),
                       area, bits))
            return;
        rounds = near ? 0 : rounds;
        if (bits == 0) {
            rivals->count--;
            memmove(rivals->layers + 1, rivals->layers + 2, (size_t)(rivals->count - 1) * sizeof rivals->layers[0]);
            memmove(rivals->costs + 1, rivals->costs + 2, (size_t)(rivals->count - 1) * sizeof rivals->costs[0]);
        }
    }
}

/* A vector that is near one of the guesses has its slopes too. */
static C266Warp with_likely_slopes(const Tracker *tracker, C266Rect area, C266Mv mv)
{
    C266Point vector = {(float)mv.x, (float)mv.y};
    C266Warp warp = {0};
    float least = FLOW_ERROR;

    for (const Guess *guess = tracker->guesses; guess < tracker->guesses + tracker->guess_count; guess++) {
        float distance = c266_point_distance(c266_warp_in(&guess->warp, area), vector);

        if (guess->ref_idx == 0 && distance < least && (mv.x || mv.y)) {
            least = distance - 16;
            warp = guess->warp;
        }
    }
    return c266_warp_through(warp, area, vector);
}

static void add_guess(Tracker *tracker, int ref_idx, C266Warp warp)
{
    if (tracker->guess_count < MAX_GUESSES)
        tracker->guesses[tracker->guess_count++] = (Guess){ref_idx, warp};
}

/* Descends in whole samples from all that is known, and adds the layer that this leads to. */
static void seek_layer(Tracker *tracker, Rivals *rivals, const C266Node *node)
{
    C266Rect area = c266_node_area(node);
    C266Mv predictors[2] = {{0, 0}, {0, 0}}, mv;
    C266MotionQuery query;

    query.ref_idx = 0;
    query.predictors = predictors;
    query.first_step = 2;
    query.seeds[0] = predictors[0];
    query.seed_count = 1;
    if (rivals->count > 0 && rivals->layers[0]->ref_idx == 0)
        predictors[1] = query.seeds[query.seed_count++] =
            c266_round_point(c266_warp_in(&rivals->layers[0]->warp, area), 0);
    for (const Guess *guess = tracker->guesses; guess < tracker->guesses + tracker->guess_count; guess++) {
        if (guess->ref_idx == 0)
            query.seeds[query.seed_count++] = c266_round_point(c266_warp_in(&guess->warp, area), 0);
    }
    tracker->trial->work += area.width * area.height / 64 + 16;
    if (!c266_search_whole_motion(tracker->trial, node, &query, &mv))
        return;

    C266Warp warp = with_likely_slopes(tracker, area, mv);
    if (!has_near(rivals, 0, &warp, area, 6) &&
        add_rival(tracker, rivals, c266_measure_layer(tracker->trial, node, 0, &warp), area, SHIFT_BITS) &&
        area.width > 8)
        add_guess(tracker, 0, warp);
}

/* Intra prediction and palettes leave an error that goes with the source's own detail. */
static float fresh_cost(const Tracker *tracker, const C266Layer *layer, C266Rect area)
{
    const C266Misfit *row = c266_layer_tile(layer, area.x, area.y);
    float cost = 12;

    (void)tracker;
    for (int y = 0; y < area.height; y += C266_SLOPE_TILE, row += layer->area.width / C266_SLOPE_TILE) {
        for (int x = 0; x < area.width / C266_SLOPE_TILE; x++)
            cost += c266_error_cost(c266_misfit_detail(&row[x]) * 0.3F, C266_SLOPE_TILE * C266_SLOPE_TILE, 0.5F) + 0.5F;
    }
    return cost;
}

static float plan_node(Tracker *tracker, const C266Node *node, const Rivals *outer, Piece *piece);

/* Halves that are not split any further. */
static float plan_halves(Tracker *tracker, const C266Node *node, const Rivals *rivals, C266Split split, Piece halves[2])
{
    bool vertical = c266_split_is_vertical(split);
    C266Rect half = {node->x, node->y, node->width >> vertical, node->height >> !vertical};
    float cost = 0;

    for (int i = 0; i < 2; i++, half.x += vertical ? half.width : 0, half.y += vertical ? 0 : half.height) {
        float least = INFINITY;

        for (int k = 0; k < rivals->count; k++) {
            C266Misfit misfit;
            float own = unit_cost(tracker, rivals->layers[k], half, &misfit) + (k > 0 ? 3 : 0);

            if (own < least) {
                least = own;
                halves[i] = (Piece){.layer = rivals->layers[k]};
            }
        }
        cost += least + tracker->unit_bits + 1;
    }
    return cost;
}

static C266Split usual_split(const C266Node *node, unsigned allowed)
{
    if (MAX(node->width, node->height) <= 8)
        return C266_SPLIT_NONE;

    C266Split split = allowed & C266_ALLOW_QUAD    ? C266_SPLIT_QUAD
                      : node->width > node->height ? C266_SPLIT_BINARY_VERTICAL
                                                   : C266_SPLIT_BINARY_HORIZONTAL;
    return allowed >> split & 1 ? split : C266_SPLIT_NONE;
}

static float plan_splits(Tracker *tracker, const C266Node *node, const Rivals *rivals, float best, Piece *piece)
{
    const C266Slice *slice = tracker->trial->slice;
    unsigned allowed = c266_allowed_splits(slice, node);
    C266Split split = usual_split(node, allowed);
    C266Node children[4];

    if (split == C266_SPLIT_NONE)
        return best;

    Piece *parts = tracker->pieces + tracker->piece_count, halves[2];
    int count = c266_split_node(slice, node, split, C266_MODE_TYPE_ALL, children);
    float cost = 0, whole = best;

    tracker->piece_count += count;
    C266_ASSERT(tracker->piece_count <= MAX_PIECES);
    for (int i = 0; i < count && cost < best; i++)
        cost += plan_node(tracker, &children[i], rivals, &parts[i]);
    if (cost < best) {
        best = cost;
        *piece = (Piece){.split = split, .children = parts};
    }
    for (C266Split binary = C266_SPLIT_BINARY_HORIZONTAL;
         binary <= C266_SPLIT_BINARY_VERTICAL && split == C266_SPLIT_QUAD && 0 && cost < whole + 2 * tracker->unit_bits;
         binary++) {
        float own = allowed >> binary & 1 ? plan_halves(tracker, node, rivals, binary, halves) : INFINITY;

        if (own < best) {
            best = own;
            *piece = (Piece){.split = binary, .children = memcpy(parts, halves, sizeof halves)};
        }
    }
    return best;
}

/* From the layers that the node has so far. */
static float plan_among(Tracker *tracker, const C266Node *node, Rivals *rivals, Piece *piece)
{
    C266Rect area = c266_node_area(node);
    int side = MIN(area.width, area.height);

    if (side >= 16 && !is_cheap(rivals, 60) && !is_locked(rivals, 16))
        seek_layer(tracker, rivals, node);
    if (side >= 32 && tracker->trial->slice->sps->sps_affine_enabled_flag)
        bend_leader(tracker, rivals, node, side == C266_ENCODER_CTU ? 3 : 0);
    *piece = (Piece){.layer = rivals->count > 0 ? rivals->layers[0] : NULL};
    if (!piece->layer)
        return INFINITY;

    float cost = rivals->costs[0], price = rivals->price;

    if (cost > 12 && !is_locked(rivals, 8)) {
        float afresh = fresh_cost(tracker, piece->layer, area);

        if (afresh < cost) {
            cost = afresh;
            price = 0;
            piece->layer = NULL;
        }
    }
    cost += tracker->unit_bits;
    return cost - price < 12 * tracker->unit_bits ? cost
                                                  : plan_splits(tracker, node, rivals, cost - price, piece) + price;
}

static float plan_node(Tracker *tracker, const C266Node *node, const Rivals *outer, Piece *piece)
{
    Rivals rivals;

    rivals.count = 0;
    for (int i = 0; i < outer->count && !is_cheap(&rivals, 3); i++) {
        C266Rect area = c266_node_area(node);

        if (i == 0 || c266_layer_misfit(outer->layers[i], area).ee < rivals.misfit.ee * 1.3F)
            add_rival(tracker, &rivals, outer->layers[i], area, i > 0 ? 3 : 0);
    }
    return plan_among(tracker, node, &rivals, piece);
}

/* What the neighbours have settled on is the most exact, and costs nothing to name. */
static void gather_guesses(Tracker *tracker, const C266Node *node)
{
    const C266InterQuery *query = tracker->query;
    C266Signaller signaller;
    C266Cu cu;

    c266_signaller_init(&signaller, tracker->trial, node);
    if (query->warp && 1)
        add_guess(tracker, 0, *query->warp);
    for (int i = 0; i < 2 && c266_has_affine_neighbour(&signaller); i++) {
        if (c266_merge_affine(&signaller, i, &cu) && (i == 0 || 1))
            add_guess(tracker, cu.inter.motion.ref_idx[0], c266_warp_of(&cu));
    }

    bool steep = query->warp && c266_warp_spread(query->warp, node->width, node->height) > 4;
    if (steep && !1)
        add_guess(tracker, 0, *query->warp);
    for (int i = 0; i < query->hint_count; i++)
        add_guess(tracker, query->hints[i].ref_idx[0], c266_warp_of_vector(query->hints[i].mv[0]));

    const C266Motion *merges = c266_signaller_merges(&signaller);
    for (int i = 0; i < 3; i++) {
        if (merges[i].ref_idx[0] >= 0)
            add_guess(tracker, merges[i].ref_idx[0], c266_warp_of_vector(merges[i].mv[0]));
    }
    if (query->warp && !steep && !1)
        add_guess(tracker, 0, *query->warp);
    if (query->flow)
        add_guess(tracker, 0, (C266Warp){.x = query->flow->x, .y = query->flow->y});
}

/* Those that the thumbnails contradict are left to the descent. */
static void try_guesses(Tracker *tracker, const C266Node *node, Rivals *rivals)
{
    const C266InterQuery *query = tracker->query;
    C266Rect area = c266_node_area(node);
    int tries = 3;

    for (const Guess *guess = tracker->guesses; guess < tracker->guesses + tracker->guess_count && tries > 0; guess++) {
        C266Point vector = c266_warp_in(&guess->warp, area);
        bool likely = guess->ref_idx > 0 || !query->flow || c266_point_distance(vector, *query->flow) < FLOW_ERROR ||
                      (query->warp && c266_point_distance(vector, c266_warp_in(query->warp, area)) < FLOW_ERROR);

        if (is_cheap(rivals, 40) || (guess->ref_idx == 0 && is_locked(rivals, 24)))
            continue;
        if ((!likely && !(query->flat && rivals->count == 0)) ||
            has_near(rivals, guess->ref_idx, &guess->warp, area, 10))
            continue;
        add_rival(tracker, rivals, c266_measure_layer(tracker->trial, node, guess->ref_idx, &guess->warp), area, 0);
        tries--;
    }
}

static void code_piece(Tracker *tracker, const C266Node *node, const Piece *piece)
{
    C266Node children[4];

    if (piece->split != C266_SPLIT_NONE) {
        int count = c266_split_node(tracker->trial->slice, node, piece->split, C266_MODE_TYPE_ALL, children);

        c266_trial_split(tracker->trial, node, piece->split);
        for (int i = 0; i < count; i++)
            code_piece(tracker, &children[i], &piece->children[i]);
    } else if (!piece->layer || !c266_follow_layer(tracker->trial, node, piece->layer, tracker->knee)) {
        tracker->fresh.code(tracker->fresh.owner, node);
        tracker->fresh_area += node->width * node->height;
    }
}

int c266_track(C266Trial *trial, const C266Node *node, const C266InterQuery *query, C266FreshCoder fresh)
{
    C266Arena predictions = trial->workspace->predictions;
    Tracker tracker;
    Rivals rivals;
    Piece root;

    tracker.trial = trial;
    tracker.query = query;
    tracker.fresh = fresh;
    tracker.knee = 0.8F;
    tracker.unit_bits = 6;
    tracker.guess_count = tracker.piece_count = tracker.fresh_area = rivals.count = 0;
    gather_guesses(&tracker, node);
    try_guesses(&tracker, node, &rivals);
    plan_among(&tracker, node, &rivals, &root);
    code_piece(&tracker, node, &root);
    c266_arena_rewind(&trial->workspace->predictions, predictions);
    return tracker.fresh_area;
}
