#include "encoder/trial/inter.h"

#include "coding/inter/predictor.h"
#include "encoder/trial/signaller.h"
#include "encoder/trial/tu_coder.h"
#include "encoder/trial/whole_motion.h"

#define MAX_TRIED 48
/* What a unit with a coded vector takes besides the difference, more than a merged one. */
#define VECTOR_OVERHEAD_BITS (4 * C266_ONE_BIT)

enum {
    KEPT,
    LEADER,
    ATTEMPT
};

/* Motions compete by their rough cost; now and then the leader is coded in full. */
typedef struct {
    C266Trial *trial;
    const C266Node *node;
    const C266InterQuery *query;
    const C266Tuning *tuning;
    C266InterChoice *choice;
    C266Signaller signaller;
    C266Motion leader;
    bool leader_is_new;
    int tried_count;
    C266Motion tried[MAX_TRIED];
    C266RoughCost measures[MAX_TRIED];
} Search;

static void swap_buffers(const Search *search, int a, int b)
{
    C266Prediction **buffers = search->query->buffers, *first = buffers[a];

    buffers[a] = buffers[b];
    buffers[b] = first;
}

static ptrdiff_t buffer_stride(const C266Trial *trial, const C266Node *node, int plane)
{
    return node->width >> trial->picture->planes[plane].shift_x << trial->picture->sample_shift;
}

static void predict(const Search *search, const C266Motion *motion, C266PlaneRange planes, C266Prediction *buffer)
{
    const C266Trial *trial = search->trial;
    const C266Node *node = search->node;
    C266InterTarget target = {0};

    for (int plane = planes.first; plane < planes.end; plane++) {
        target.data[plane] = buffer->planes[plane];
        target.stride[plane] = buffer_stride(trial, node, plane);
    }
    c266_inter_predict_block(trial->reconstructor->inter, trial->slice,
                             (C266Rect){node->x, node->y, node->width, node->height}, motion, planes.end, &target);
}

static int find_tried(const Search *search, const C266Motion *motion)
{
    for (int i = 0; i < search->tried_count; i++) {
        if (c266_motion_equal(&search->tried[i], motion))
            return i;
    }
    return -1;
}

/* Returns the motion's rough cost. It takes the lead if that is the lowest so far. */
static C266RoughCost try_motion(Search *search, const C266Motion *motion, C266Bits bits)
{
    const C266Trial *trial = search->trial;
    const C266Node *node = search->node;
    C266Prediction *buffer = search->query->buffers[ATTEMPT];
    int known = find_tried(search, motion);

    if (known >= 0)
        return search->measures[known] + c266_rough_rate(trial, bits);
    if (search->tried_count == MAX_TRIED || !c266_motion_in_reach(trial, node, motion))
        return C266_ROUGH_NEVER;
    predict(search, motion, (C266PlaneRange){0, 1}, buffer);

    C266RoughCost measure = (C266RoughCost)c266_rough_measure(trial)(
        c266_samples_at(trial->source, 0, node->x, node->y),
        (C266Samples){buffer->planes[0], buffer_stride(trial, node, 0)}, node->width, node->height);
    C266RoughCost cost = measure + c266_rough_rate(trial, bits);

    search->measures[search->tried_count] = measure;
    search->tried[search->tried_count++] = *motion;
    if (cost < search->choice->rough) {
        search->choice->rough = cost;
        search->leader = *motion;
        search->leader_is_new = true;
        swap_buffers(search, LEADER, ATTEMPT);
    }
    return cost;
}

static void code_leader(Search *search)
{
    C266Trial *trial = search->trial;
    C266Prediction *buffer = search->query->buffers[LEADER];
    C266Predicted predicted;
    C266Cost error;
    C266Cu cu;

    if (!search->leader_is_new)
        return;
    search->leader_is_new = false;
    if (trial->picture->plane_count > 1)
        predict(search, &search->leader, (C266PlaneRange){1, 3}, buffer);
    for (int plane = 0; plane < 3; plane++)
        predicted.planes[plane] = (C266Samples){buffer->planes[plane], buffer_stride(trial, search->node, plane)};
    c266_express_motion(&search->signaller, &search->leader, &cu);

    C266Cost cost = c266_code_predicted(trial, search->node, &cu, &predicted,
                                        C266_TRY_TRANSFORM | C266_TRY_ACT | C266_TRY_JOINT_CHROMA, &error);
    if (cost < search->choice->cost) {
        search->choice->cu = cu;
        search->choice->cost = cost;
        search->choice->error = error;
        swap_buffers(search, KEPT, LEADER);
    }
}

static void try_merges(Search *search)
{
    const C266Motion *merges = c266_signaller_merges(&search->signaller);

    for (int i = 0; i < search->signaller.merge_count && search->tried_count < search->tuning->merge_trials; i++)
        try_motion(search, &merges[i], (i + 1) * C266_ONE_BIT);
}

static C266Bits rough_motion_bits(Search *search, const C266Motion *motion)
{
    C266Bits bits = VECTOR_OVERHEAD_BITS;

    for (int i = 0; i < search->signaller.merge_count; i++) {
        if (c266_motion_equal(&search->signaller.merges[i], motion))
            return (i + 1) * C266_ONE_BIT;
    }
    for (int list = 0; list < 2; list++) {
        int ref_idx = motion->ref_idx[list];

        if (ref_idx >= 0)
            bits +=
                ref_idx * C266_ONE_BIT +
                c266_rough_vector_bits(motion->mv[list], c266_signaller_predictors(&search->signaller, list, ref_idx));
    }
    return bits;
}

static C266RoughCost try_any_motion(Search *search, const C266Motion *motion)
{
    if (c266_motion_is_bi(motion) && !c266_bi_prediction_allowed(&search->signaller.blank))
        return C266_ROUGH_NEVER;
    return try_motion(search, motion, rough_motion_bits(search, motion));
}

/* Steps one vector of a motion along each axis by a quarter sample. */
static void refine(Search *search, C266Motion *motion, int list, C266RoughCost cost)
{
    int rounds = search->trial->plan->tools & C266_USE_SUBSAMPLE_MOTION ? search->tuning->refine_rounds : 0;

    for (bool moved = true; moved && rounds > 0; rounds--) {
        moved = false;
        for (int direction = 0; direction < 4; direction++) {
            C266Motion next = *motion;

            *(direction < 2 ? &next.mv[list].x : &next.mv[list].y) += direction & 1 ? -4 : 4;

            C266RoughCost next_cost = try_any_motion(search, &next);
            if (next_cost >= cost)
                continue;
            *motion = next;
            cost = next_cost;
            moved = true;
            direction |= 1;
        }
    }
}

/* A vector into another picture is stretched to this one's distance, if both are recent. */
static void add_seed(const Search *search, C266MotionQuery *query, const C266Motion *motion)
{
    const C266Slice *slice = search->trial->slice;
    int list = motion->ref_idx[0] < 0 || motion->ref_idx[1] == query->ref_idx;
    int from = slice->frame->poc - slice->refs[list][motion->ref_idx[list]].poc;
    int to = slice->frame->poc - slice->refs[0][query->ref_idx].poc;
    C266Mv mv = motion->mv[list];

    if (from != to && MIN(from, to) > 0 && MAX(from, to) <= 8)
        mv = (C266Mv){mv.x * to / from, mv.y * to / from};
    if (query->seed_count < C266_MAX_MOTION_SEEDS)
        query->seeds[query->seed_count++] = mv;
}

static bool search_reference(Search *search, int ref_idx, const C266Motion *nearer, C266Motion *found)
{
    const C266InterQuery *outer = search->query;
    C266MotionQuery query;
    C266Mv mv;

    query.ref_idx = ref_idx;
    query.predictors = c266_signaller_predictors(&search->signaller, 0, ref_idx);
    query.seeds[0] = query.predictors[0];
    query.seeds[1] = (C266Mv){0, 0};
    query.seed_count = outer->around ? 1 : 2;
    query.first_step = outer->around || nearer ? search->tuning->near_step : search->tuning->far_step;
    for (int i = 0; i < search->signaller.merge_count; i++)
        add_seed(search, &query, &search->signaller.merges[i]);
    if (outer->around)
        add_seed(search, &query, outer->around);
    if (nearer)
        add_seed(search, &query, nearer);
    if (!c266_search_whole_motion(search->trial, search->node, &query, &mv))
        return false;
    *found = c266_uni_motion(0, ref_idx, mv);
    refine(search, found, 0, try_any_motion(search, found));
    return true;
}

static void try_pair(Search *search, const C266Motion *first, const C266Motion *second)
{
    C266Motion pair = *first;

    pair.mv[1] = second->mv[0];
    pair.ref_idx[1] = second->ref_idx[0];
    refine(search, &pair, 1, try_any_motion(search, &pair));
}

static void search_references(Search *search)
{
    const C266Slice *slice = search->trial->slice;
    bool pairs = search->tuning->bi_prediction && slice->sh->sh_slice_type == C266_SLICE_B;
    C266Motion found[C266_ENCODER_MAX_REFS];
    int count = 0;

    for (int ref_idx = 0; ref_idx < slice->ref_count[0] && count < search->tuning->references; ref_idx++) {
        if (!search_reference(search, ref_idx, count ? &found[0] : NULL, &found[count]))
            continue;
        if (pairs && count > 0 && ref_idx < slice->ref_count[1])
            try_pair(search, &found[0], &found[count]);
        count++;
    }
}

static bool is_good_skip(const Search *search)
{
    const C266InterChoice *choice = search->choice;

    return choice->cost < C266_COST_NEVER && choice->cu.skip &&
           choice->error * 256 <=
               search->trial->lambda * search->node->width * search->node->height * search->tuning->good_skip_error;
}

void c266_search_inter(C266Trial *trial, const C266Node *node, const C266InterQuery *query, C266InterChoice *choice)
{
    Search search;

    search.trial = trial;
    search.node = node;
    search.query = query;
    search.tuning = c266_tuning(trial);
    search.choice = choice;
    search.leader_is_new = false;
    search.tried_count = 0;
    c266_signaller_init(&search.signaller, trial, node);
    choice->cost = C266_COST_NEVER;
    choice->rough = C266_ROUGH_NEVER;

    try_merges(&search);
    for (int i = 0; i < query->hint_count; i++)
        try_any_motion(&search, &query->hints[i]);
    if (trial->plan->fading)
        try_any_motion(&search, &trial->plan->fade);
    code_leader(&search);
    choice->conclusive = is_good_skip(&search);
    if (choice->conclusive)
        return;
    search_references(&search);
    code_leader(&search);
}

void c266_realise_inter(C266Trial *trial, const C266Node *node, const C266Cu *cu, const C266Prediction *prediction)
{
    const C266Picture *picture = trial->picture;

    for (int plane = 0; plane < picture->plane_count; plane++) {
        C266Rect area = c266_plane_area(trial, node, plane);
        ptrdiff_t bytes = buffer_stride(trial, node, plane);

        c266_copy_rows(c266_picture_at(picture, plane, area.x, area.y), picture->planes[plane].stride,
                       prediction->planes[plane], bytes, (int)bytes, area.height);
    }
    c266_reconstruct_residual(trial->reconstructor, cu);
}
