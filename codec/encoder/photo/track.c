/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/track.h"

#include "encoder/photo/follow.h"
#include "encoder/photo/scout.h"

/* A binary tree down to single tiles has fewer nodes. */
#define MAX_PIECES (2 * C266_TILES_ACROSS * C266_TILES_ACROSS)
/* A descent over a whole CTU is dear, and its parts get their own. */
#define ROOT_LOCK 12
#define MIN_LEAD_SIDE 16
#define MAX_LEAD_SIDE 32
#define MIN_BENT_SIDE 16
/* Intra prediction or a palette: their bits for a unit and for a tile, and the share of the source's detail that
 * they leave as error. They are not weighed against a layer that is locked so well. */
#define FRESH_UNIT_BITS 12.0F
#define FRESH_TILE_BITS 0.5F
#define FRESH_ERROR 0.27F
#define FRESH_LOCK 8

/* What the tracker tries. Thresholds count bits. */
typedef struct {
    int guesses;     /* that are predicted for a whole node */
    int bends;       /* rounds of least squares for it */
    int seek_side;   /* the least at which another motion is sought, */
    float seek_bits; /* above this cost, */
    float seek_lock; /* unless the leader is locked so well */

    float unit_bits;  /* more than its flags take, where fewer units are worth the time */
    float split_bits; /* below this cost a unit is not split */
} Care;

/* By haste. Each step costs about 6% in size. Any less care, and the bits that it adds take the time that it saves. */
static const Care cares[] = {
    {4, 3, 8, 24, 100, 5, 24},
    {3, 2, 16, 50, 50, 9, 80},
    {2, 2, 16, 100, 36, 18, 150},
};

/* At the lowest effort, size may go for a little more speed. */
static const Care least_care = {1, 1, 32, 160, 24, 60, 400};

/* A node of the plan. */
typedef struct Piece {
    C266Split split;
    const C266Layer *layer; /* NULL to code it afresh */
    const struct Piece *children;
} Piece;

typedef struct {
    C266Trial *trial;
    const Care *care;
    C266Scout scout;
    Piece pieces[MAX_PIECES];
    int piece_count;
} Tracker;

static float fresh_cost(const C266Layer *layer, C266Rect area)
{
    const C266Rect tile = {0, 0, C266_SLOPE_TILE, C266_SLOPE_TILE};
    const C266Misfit *row = c266_layer_tile(layer, area.x, area.y);
    float cost = FRESH_UNIT_BITS;

    for (int y = 0; y < area.height; y += C266_SLOPE_TILE, row += layer->area.width / C266_SLOPE_TILE) {
        for (int x = 0; x < area.width / C266_SLOPE_TILE; x++)
            cost += c266_error_cost(c266_misfit_detail(&row[x]) * FRESH_ERROR, tile) + FRESH_TILE_BITS;
    }
    return cost;
}

/* Quarters; outside the quadtree, halves of the longer side. */
static C266Split usual_split(const Tracker *tracker, const C266Node *node)
{
    if (MAX(node->width, node->height) <= C266_SLOPE_TILE)
        return C266_SPLIT_NONE;

    unsigned allowed = c266_allowed_splits(tracker->trial->slice, node);
    C266Split halves = node->width > node->height ? C266_SPLIT_BINARY_VERTICAL : C266_SPLIT_BINARY_HORIZONTAL;

    return allowed & C266_ALLOW_QUAD ? C266_SPLIT_QUAD : allowed >> halves & 1 ? halves : C266_SPLIT_NONE;
}

static float plan_part(Tracker *tracker, const C266Node *node, const C266Rivals *outer, Piece *piece);

/* Replaces the piece if its parts cost less than it does, and returns the lower cost. */
static float plan_split(Tracker *tracker, const C266Node *node, const C266Rivals *rivals, float whole, Piece *piece)
{
    C266Split split = usual_split(tracker, node);
    C266Node children[4];

    if (split == C266_SPLIT_NONE)
        return whole;

    Piece *parts = tracker->pieces + tracker->piece_count;
    int count = c266_split_node(tracker->trial->slice, node, split, C266_MODE_TYPE_ALL, children);
    float cost = 0;

    tracker->piece_count += count;
    C266_ASSERT(tracker->piece_count <= MAX_PIECES);
    for (int i = 0; i < count && cost < whole; i++)
        cost += plan_part(tracker, &children[i], rivals, &parts[i]);
    if (cost >= whole)
        return whole;
    *piece = (Piece){.split = split, .children = parts};
    return cost;
}

/* From the layers that the node has. Its parts can merge with a new one, so that is paid for only once. */
static float plan_among(Tracker *tracker, const C266Node *node, const C266Rivals *rivals, Piece *piece)
{
    *piece = (Piece){.layer = rivals->count > 0 ? rivals->layers[0] : NULL};
    if (!piece->layer)
        return INFINITY;

    float cost = rivals->costs[0], price = rivals->price;
    float afresh = cost > FRESH_UNIT_BITS && !c266_rivals_are_locked(rivals, FRESH_LOCK)
                       ? fresh_cost(piece->layer, rivals->area)
                       : INFINITY;

    if (afresh < cost) {
        cost = afresh;
        price = 0;
        piece->layer = NULL;
    }
    cost += tracker->care->unit_bits - price;
    return price + (cost < tracker->care->split_bits ? cost : plan_split(tracker, node, rivals, cost, piece));
}

static bool wants_layers(const Tracker *tracker, const C266Rivals *rivals)
{
    return MIN(rivals->area.width, rivals->area.height) >= tracker->care->seek_side &&
           !c266_rivals_cost_less(rivals, tracker->care->seek_bits);
}

static float plan_part(Tracker *tracker, const C266Node *node, const C266Rivals *outer, Piece *piece)
{
    int side = MIN(node->width, node->height);
    C266Rivals rivals;

    tracker->trial->work += C266_PLAN_WORK;
    c266_rivals_inherit(&rivals, outer, c266_node_area(node));
    if (side >= MIN_LEAD_SIDE && side <= MAX_LEAD_SIDE && wants_layers(tracker, &rivals))
        c266_scout_try_lead(&tracker->scout, node, &rivals);
    if (wants_layers(tracker, &rivals) && !c266_rivals_are_locked(&rivals, tracker->care->seek_lock))
        c266_scout_seek(&tracker->scout, node, &rivals);
    return plan_among(tracker, node, &rivals, piece);
}

/* False if the plan saves less than the query asks for. */
static bool plan_root(Tracker *tracker, const C266Node *root, const C266TrackQuery *query, Piece *piece)
{
    const Care *care = tracker->care;
    C266Rivals rivals;

    c266_scout_begin(&tracker->scout, tracker->trial, query, root, care->guesses, &rivals);
    if (!c266_rivals_cost_less(&rivals, care->seek_bits) &&
        !c266_rivals_are_locked(&rivals, MIN(care->seek_lock, ROOT_LOCK)))
        c266_scout_seek(&tracker->scout, root, &rivals);
    if (MIN(root->width, root->height) >= MIN_BENT_SIDE && tracker->trial->slice->sps->sps_affine_enabled_flag)
        c266_scout_bend(&tracker->scout, root, care->bends, &rivals);

    float cost = plan_among(tracker, root, &rivals, piece);
    return isinf(query->worthy_share) ||
           (rivals.count > 0 && cost / fresh_cost(rivals.layers[0], rivals.area) <= query->worthy_share);
}

/* Returns the luma samples that follow a layer. */
static int code_piece(C266Trial *trial, const C266Node *node, const C266TrackQuery *query, const Piece *piece)
{
    C266Node children[4];
    int area = 0;

    if (piece->split == C266_SPLIT_NONE) {
        if (piece->layer && c266_follow_layer(trial, node, piece->layer))
            return node->width * node->height;
        query->code_afresh(query->owner, node);
        return 0;
    }
    c266_trial_split(trial, node, piece->split);
    for (int i = 0, count = c266_split_node(trial->slice, node, piece->split, C266_MODE_TYPE_ALL, children); i < count;
         i++)
        area += code_piece(trial, &children[i], query, &piece->children[i]);
    return area;
}

int c266_track(C266Trial *trial, const C266Node *node, const C266TrackQuery *query)
{
    C266Arena predictions = trial->workspace->predictions;
    Tracker tracker;
    Piece plan;

    tracker.trial = trial;
    tracker.care = trial->plan->effort == C266_EFFORT_ULTRAFAST
                       ? &least_care
                       : &cares[MIN(trial->haste, (int)G_N_ELEMENTS(cares) - 1)];
    tracker.piece_count = 0;

    int area = plan_root(&tracker, node, query, &plan) ? code_piece(trial, node, query, &plan) : C266_TRACK_DECLINED;

    c266_arena_rewind(&trial->workspace->predictions, predictions);
    return area;
}
