/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/photo/scout.h"

#include "encoder/photo/whole_motion.h"
#include "encoder/trial/affine.h"

/* In 1/16 samples: what a thumbnail's vector may be off by; how near to a layer a guess, and the end of a descent, add
 * nothing to it; and up to which change a layer is worked out and not predicted again. */
#define FLOW_ERROR 64
#define SAME_GUESS 10
#define SAME_FIND 6
#define DERIVED_CHANGE 8
/* No more guesses are tried below this cost, or once the leader is locked so well. An older picture may lack what has
 * come into view since, so it must be locked better. */
#define GOOD_BITS 40
#define GOOD_LOCK 24
#define GOOD_OLDER_LOCK 100
/* A bend must promise this many bits, and slopes where there were none this many more than a plain step. */
#define BEND_BITS 16
#define SLOPES_BITS 80
#define MIN_BENT_COST 50
/* Guesses at the bits that name a new layer near the others, and one far away. */
#define SHIFT_BITS 12
#define LEAD_BITS 20
#define AFFINE_GUESSES 2
#define MERGE_GUESSES 3
#define FIRST_STEP 2

static void add_guess(C266Scout *scout, int ref_idx, C266Warp warp)
{
    if (scout->guess_count < C266_MAX_GUESSES)
        scout->guesses[scout->guess_count++] = (C266Guess){ref_idx, warp};
}

static void add_merge_guesses(C266Scout *scout, const C266Node *root)
{
    C266Signaller signaller;
    C266Cu cu;

    c266_signaller_init(&signaller, scout->trial, root);
    for (int i = 0; i < AFFINE_GUESSES && c266_has_affine_neighbour(&signaller); i++) {
        if (c266_merge_affine(&signaller, i, &cu) && cu.inter.motion.ref_idx[0] == 0)
            add_guess(scout, 0, c266_warp_of(&cu));
    }

    const C266Motion *merges = c266_signaller_merges(&signaller);
    for (int i = 0; i < MERGE_GUESSES; i++) {
        if (merges[i].ref_idx[0] == 0)
            add_guess(scout, 0, c266_warp_of_vector(merges[i].mv[0]));
    }
}

/* The frame's warp comes before the neighbours' motion, which has followed the noise of each of them. */
static void gather_guesses(C266Scout *scout, const C266Node *root)
{
    const C266TrackQuery *query = scout->query;

    for (int i = 0; i < query->hint_count; i++)
        add_guess(scout, query->hints[i].ref_idx[0], c266_warp_of_vector(query->hints[i].mv[0]));
    if (query->flow->warp)
        add_guess(scout, 0, *query->flow->warp);
    add_merge_guesses(scout, root);
    if (query->flow->found)
        add_guess(scout, 0, (C266Warp){.x = query->flow->vector.x, .y = query->flow->vector.y});
}

/* Those that the thumbnails contradict are left to the descent. */
static bool is_likely(const C266CtuFlow *flow, const C266Guess *guess, const C266Rivals *rivals)
{
    C266Point vector = c266_warp_in(&guess->warp, rivals->area);

    return guess->ref_idx > 0 || !flow->found || (flow->detail < C266_MIN_FLOW_DETAIL && rivals->count == 0) ||
           c266_point_distance(vector, flow->vector) < FLOW_ERROR ||
           (flow->warp && c266_point_distance(vector, c266_warp_in(flow->warp, rivals->area)) < FLOW_ERROR);
}

static bool is_good(const C266Rivals *rivals)
{
    return rivals->count > 0 &&
           (c266_rivals_cost_less(rivals, GOOD_BITS) ||
            c266_rivals_are_locked(rivals, rivals->layers[0]->ref_idx ? GOOD_OLDER_LOCK : GOOD_LOCK));
}

void c266_scout_begin(C266Scout *scout, C266Trial *trial, const C266TrackQuery *query, const C266Node *root, int tries,
                      C266Rivals *rivals)
{
    scout->trial = trial;
    scout->query = query;
    scout->guess_count = rivals->count = 0;
    rivals->area = c266_node_area(root);
    gather_guesses(scout, root);
    for (int i = 0; i < scout->guess_count && tries > 0 && !is_good(rivals); i++) {
        const C266Guess *guess = &scout->guesses[i];

        if (!is_likely(query->flow, guess, rivals) ||
            c266_rivals_hold(rivals, guess->ref_idx, &guess->warp, SAME_GUESS))
            continue;
        c266_rivals_add(rivals, c266_measure_layer(trial, root, guess->ref_idx, &guess->warp), 0);
        tries -= guess->ref_idx == 0;
    }
}

static float saving(const C266Rivals *rivals, float gain)
{
    float error = rivals->misfit.ee;

    return c266_error_cost(error, rivals->area) - c266_error_cost(MAX(error - gain, 0), rivals->area);
}

/* False if no change is worth it. */
static bool propose_bend(const C266Rivals *rivals, C266Warp *warp)
{
    const C266Layer *leader = rivals->layers[0];
    C266Point step = c266_misfit_step(&rivals->misfit);
    float bending = saving(rivals, c266_bend_layer(leader, rivals->area, warp) * rivals->misfit.ee);
    float stepping = saving(rivals, c266_misfit_gain(&rivals->misfit, step));

    if (bending - stepping >= SLOPES_BITS || c266_is_steep(&leader->warp, rivals->area))
        return bending >= BEND_BITS;
    *warp = c266_warp_moved(leader->warp, step);
    return stepping >= BEND_BITS;
}

void c266_scout_bend(const C266Scout *scout, const C266Node *root, int rounds, C266Rivals *rivals)
{
    C266Warp warp;

    while (rounds-- > 0 && rivals->count > 0 && !c266_rivals_cost_less(rivals, MIN_BENT_COST) &&
           propose_bend(rivals, &warp)) {
        const C266Layer *leader = rivals->layers[0];
        bool near = c266_warp_distance(&warp, &leader->warp, rivals->area) < DERIVED_CHANGE;
        const C266Layer *bent = near ? c266_derive_layer(scout->trial, leader, rivals->area, &warp)
                                     : c266_measure_layer(scout->trial, root, leader->ref_idx, &warp);

        if (!c266_rivals_add(rivals, bent, 0))
            return;
        c266_rivals_drop_second(rivals);
        if (near)
            return;
    }
}

/* An anchor is at the upper left of its glyph. */
static bool lies_in(const C266Lead *lead, C266Rect area)
{
    return (unsigned)(lead->x + 2 - area.x % C266_ENCODER_CTU) < (unsigned)area.width &&
           (unsigned)(lead->y + 4 - area.y % C266_ENCODER_CTU) < (unsigned)area.height;
}

/* Glyphs snap to whole samples while the layer under them glides, and so are found exactly, if in an older picture. */
void c266_scout_try_lead(const C266Scout *scout, const C266Node *node, C266Rivals *rivals)
{
    const C266TrackQuery *query = scout->query;

    for (const C266Lead *lead = query->leads; lead < query->leads + query->lead_count; lead++) {
        C266Warp warp = c266_warp_of_vector((C266Mv){16 * lead->shift.x, 16 * lead->shift.y});

        if (lead->shift.ref != C266_SHIFT_OWN && lies_in(lead, rivals->area) &&
            !c266_rivals_hold(rivals, lead->shift.ref, &warp, 1)) {
            c266_rivals_add(rivals, c266_measure_layer(scout->trial, node, lead->shift.ref, &warp), LEAD_BITS);
            return;
        }
    }
}

/* A vector that is near one of the guesses has its slopes too. The earlier guess keeps a sample's advantage. */
static C266Warp with_likely_slopes(const C266Scout *scout, C266Rect area, C266Mv mv)
{
    C266Point vector = {(float)mv.x, (float)mv.y};
    C266Warp warp = {0};
    float least = FLOW_ERROR;

    for (int i = 0; i < scout->guess_count && (mv.x || mv.y); i++) {
        const C266Guess *guess = &scout->guesses[i];
        float distance = c266_point_distance(c266_warp_in(&guess->warp, area), vector);

        if (guess->ref_idx == 0 && distance < least) {
            least = distance - 16;
            warp = guess->warp;
        }
    }
    return c266_warp_through(warp, area, vector);
}

void c266_scout_seek(C266Scout *scout, const C266Node *node, C266Rivals *rivals)
{
    C266Rect area = rivals->area;
    C266Mv predictors[2] = {{0, 0}, {0, 0}}, mv;
    C266MotionQuery query;

    query.ref_idx = 0;
    query.predictors = predictors;
    query.first_step = FIRST_STEP;
    query.seeds[0] = predictors[0];
    query.seed_count = 1;
    if (rivals->count > 0 && rivals->layers[0]->ref_idx == 0)
        predictors[1] = query.seeds[query.seed_count++] =
            c266_round_point(c266_warp_in(&rivals->layers[0]->warp, area), 0);
    for (int i = 0; i < scout->guess_count; i++) {
        if (scout->guesses[i].ref_idx == 0)
            query.seeds[query.seed_count++] = c266_round_point(c266_warp_in(&scout->guesses[i].warp, area), 0);
    }
    scout->trial->work += C266_SEEK_WORK + area.width * area.height;
    if (!c266_search_whole_motion(scout->trial, node, &query, &mv))
        return;

    C266Warp warp = with_likely_slopes(scout, area, mv);
    if (!c266_rivals_hold(rivals, 0, &warp, SAME_FIND) &&
        c266_rivals_add(rivals, c266_measure_layer(scout->trial, node, 0, &warp), SHIFT_BITS) &&
        area.width > C266_SLOPE_TILE)
        add_guess(scout, 0, warp);
}
