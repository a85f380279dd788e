/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/phases.h"

#include "coding/motion/candidates.h"

/* The layer must have this many votes, and move no CTU's corner by more 1/16 samples against its centre. */
#define MIN_VOTES 12
#define MAX_SPREAD 2.0F
#define MIN_SHIFT_VOTES 200
#define PROBES 12
#define PROBE_SIDE 32
/* Against the newest reference: the error at which a probe is hidden or out of view, and what makes a picture better.
 */
#define HIDDEN_ERROR 2.0F
#define BETTER_ERROR 0.7F
/* The error of a sharp picture counts for this share. Only a picture of a near phase beats it. */
#define SHARP_ERROR 0.3F
#define NEAR_PHASE_ERROR 0.25F
/* A new sharp picture comes after so many frames, or after fewer once the layer has slid by so many samples. */
#define MAX_SHARP_AGE 10
#define MIN_SHARP_AGE 4
#define MAX_SHARP_DISTANCE 112
/* About the votes of a CTU for an exact shift, against one for a warp. */
#define SHIFT_VOTES_PER_CTU 24
/* In 1/16 samples: pictures this near in phase stand in for each other. */
#define SAME_PHASE 2.5F
/* By then the screen has changed in other ways. */
#define MAX_AGE 90
/* From a solution of least squares to 1/16 samples. */
#define STEP_SCALE 28.0F

typedef struct {
    const C266FlowDsp *dsp;
    const C266FramePlan *plan;
    C266Rect areas[PROBES];
    float newest_errors[PROBES];
    int count;
} Probes;

/* How well a reference shows the layer. */
typedef struct {
    C266Point vector;
    float error; /* without interpolation, against that of the newest reference */
} Likeness;

static int find_ref(const C266FramePlan *plan, int64_t number)
{
    for (int ref = 0; ref < plan->ref_count; ref++) {
        if (plan->refs[ref]->number == number && c266_is_plain_ref(plan, ref))
            return ref;
    }
    return -1;
}

static void forget(C266Phases *phases, int index)
{
    phases->count--;
    memmove(&phases->kept[index], &phases->kept[index + 1], (size_t)(phases->count - index) * sizeof phases->kept[0]);
}

static bool is_probe(const C266CtuMatches *ctu, const C266Warp *warp)
{
    return ctu->flow.warp == warp && ctu->flow.telling && ctu->flow.glides;
}

static void place_probes(Probes *probes, const C266Matches *matches, const C266Warp *warp)
{
    const C266Picture *source = &probes->plan->current->source;
    int ctus = matches->columns * matches->rows, fit = 0, credit = 0;

    for (int i = 0; i < ctus; i++)
        fit += is_probe(&matches->ctus[i], warp);
    for (int i = 0; i < ctus; i++) {
        if (!is_probe(&matches->ctus[i], warp) || (credit += MIN(fit, PROBES)) < fit)
            continue;
        credit -= fit;

        C266Rect area = c266_picture_ctu_area(source, i % matches->columns, i / matches->columns);
        if (MIN(area.width, area.height) >= PROBE_SIDE)
            probes->areas[probes->count++] =
                (C266Rect){area.x + (area.width - PROBE_SIDE) / 2, area.y + (area.height - PROBE_SIDE) / 2, PROBE_SIDE,
                           PROBE_SIDE};
    }
}

typedef struct {
    float xx, xy, yy, xe, ye, ee;
} Sums;

static Sums measure_probe(const Probes *probes, C266Rect area, C266Shift shift)
{
    const C266Picture *source = &probes->plan->current->source;
    ptrdiff_t stride = source->planes[0].stride;
    C266TileSums tiles[PROBE_SIDE * PROBE_SIDE / (C266_SLOPE_TILE * C266_SLOPE_TILE)];
    Sums sums = {0};

    if (!c266_shift_stays_inside(source, area, shift))
        return (Sums){.ee = INFINITY};
    probes->dsp->sum_tiles(
        tiles, (C266Samples){c266_guide_at(source, area.x, area.y), stride},
        (C266Samples){c266_guide_at(c266_shift_source(probes->plan, shift), area.x + shift.x, area.y + shift.y),
                      stride},
        PROBE_SIDE, PROBE_SIDE);
    for (const C266TileSums *tile = tiles; tile < tiles + G_N_ELEMENTS(tiles); tile++)
        sums = (Sums){sums.xx + (float)tile->xx, sums.xy + (float)tile->xy, sums.yy + (float)tile->yy,
                      sums.xe + (float)tile->xe, sums.ye + (float)tile->ye, sums.ee + (float)tile->ee};
    return sums;
}

/* The newest reference comes first, and sets the probes' errors. Each probe has the same say, whatever its contrast. */
static Likeness compare_with(Probes *probes, int ref, C266Point guess)
{
    C266Mv whole = c266_round_point(guess, 4);
    C266Shift shift = {(int16_t)(whole.x / 16), (int16_t)(whole.y / 16), (int16_t)ref};
    Sums all = {.xx = 0.01F, .yy = 0.01F};

    for (int i = 0; i < probes->count; i++) {
        Sums own = measure_probe(probes, probes->areas[i], shift);
        float detail = own.xx + own.yy + 1;

        if (ref == 0)
            probes->newest_errors[i] = isinf(own.ee) ? 1 : own.ee + 1;
        all.ee += MIN(own.ee / probes->newest_errors[i], HIDDEN_ERROR);
        if (4 * own.ee < detail)
            all = (Sums){all.xx + own.xx / detail, all.xy + own.xy / detail, all.yy + own.yy / detail,
                         all.xe + own.xe / detail, all.ye + own.ye / detail, all.ee};
    }

    float scale = STEP_SCALE / (all.xx * all.yy - all.xy * all.xy);
    C266Point step = {(all.xe * all.yy - all.ye * all.xy) * scale, (all.ye * all.xx - all.xe * all.xy) * scale};

    return (Likeness){{(float)whole.x + CLAMP(step.x, -16, 16), (float)whole.y + CLAMP(step.y, -16, 16)},
                      all.ee / (float)probes->count};
}

static C266Point plus(C266Point a, C266Point b, float sign)
{
    return (C266Point){a.x + sign * b.x, a.y + sign * b.y};
}

static bool is_within(const C266Picture *picture, C266Point vector)
{
    return fabsf(vector.x) < 8 * (float)picture->format.width && fabsf(vector.y) < 8 * (float)picture->format.height;
}

/* Returns how far the layer has slid by now. */
static C266Point choose_phase(const C266Phases *phases, Probes *probes, C266Point guess, C266Matches *matches)
{
    C266Point place = plus(phases->kept[0].place, guess, 1), chosen = place;
    bool seen_sharp = phases->kept[0].sharp;
    float least = seen_sharp ? NEAR_PHASE_ERROR : BETTER_ERROR;

    compare_with(probes, 0, guess);
    for (const C266Phase *phase = phases->kept + 1; phase < phases->kept + phases->count; phase++) {
        int ref = find_ref(probes->plan, phase->number);
        C266Point vector = plus(place, phase->place, -1);

        if (!is_within(&probes->plan->current->source, vector))
            continue;

        Likeness likeness = compare_with(probes, ref, vector);
        if (phase->sharp && !seen_sharp && likeness.error < HIDDEN_ERROR)
            likeness.error = MIN(likeness.error * SHARP_ERROR, NEAR_PHASE_ERROR);
        seen_sharp |= phase->sharp;
        if (likeness.error < least) {
            least = likeness.error;
            chosen = plus(phase->place, likeness.vector, 1);
            matches->phase_hint = c266_uni_motion(0, ref, c266_round_point(likeness.vector, 0));
        }
    }
    return chosen;
}

static const C266Warp *sliding_warp(const C266Matches *matches)
{
    for (int i = 0; i < matches->warp_count && matches->warp_votes[i] >= MIN_VOTES; i++) {
        if (c266_warp_spread(&matches->warps[i], C266_ENCODER_CTU, C266_ENCODER_CTU) <= MAX_SPREAD)
            return &matches->warps[i];
    }
    return NULL;
}

static bool follow_exact_shift(const C266Phases *phases, const C266FramePlan *plan, const C266Matches *matches,
                               C266Point *place, bool *sharp)
{
    C266Shift shift = matches->dominant[0];

    for (int i = 0; i < phases->count && matches->dominant_count > 0 && matches->dominant_votes[0] >= MIN_SHIFT_VOTES;
         i++) {
        if (phases->kept[i].number == plan->refs[shift.ref]->number) {
            *place = plus(phases->kept[i].place, (C266Point){16 * (float)shift.x, 16 * (float)shift.y}, 1);
            *sharp = phases->kept[i].sharp;
            return true;
        }
    }
    return false;
}

static float phase_distance(C266Point a, C266Point b)
{
    C266Point apart = plus(a, b, -1);
    C266Mv whole = c266_round_point(apart, 4);

    return c266_point_distance(apart, (C266Point){(float)whole.x, (float)whole.y});
}

/* Leaves the newest reference first, and only pictures that are still there. */
static void drop_lost(C266Phases *phases, const C266FramePlan *plan)
{
    for (int i = phases->count - 1; i >= 0; i--) {
        if (find_ref(plan, phases->kept[i].number) < 0 || plan->current->number - phases->kept[i].number > MAX_AGE)
            forget(phases, i);
    }
    if (phases->count == 0 || phases->kept[0].number != plan->refs[0]->number)
        *phases = (C266Phases){.kept = {{.number = plan->refs[0]->number, .sharp = true}}, .count = 1};
}

static int newest_sharp(const C266Phases *phases)
{
    int i = 0;

    while (i < phases->count && !phases->kept[i].sharp)
        i++;
    return i;
}

/* Interpolated again and again, content goes soft. So now and then a frame is coded finer, and others come from it. */
static bool needs_sharp_picture(const C266Phases *phases, const C266FramePlan *plan, C266Point place)
{
    int sharp = newest_sharp(phases);

    if (sharp == phases->count)
        return true;

    int64_t age = plan->current->number - phases->kept[sharp].number;
    return age >= MAX_SHARP_AGE ||
           (age >= MIN_SHARP_AGE && c266_point_distance(place, phases->kept[sharp].place) > 16 * MAX_SHARP_DISTANCE);
}

/* The frame takes the place of those in its phase, or else of the oldest. Places count from its own. */
static void enter_frame(C266Phases *phases, const C266FramePlan *plan, C266Point place, bool sharp,
                        C266Matches *matches)
{
    for (int i = phases->count - 1; i >= 0; i--) {
        C266Phase *phase = &phases->kept[i];

        phase->place = plus(phase->place, place, -1);
        if ((phase_distance(phase->place, (C266Point){0}) <= SAME_PHASE && (sharp || i != newest_sharp(phases))) ||
            !is_within(&plan->current->source, phase->place))
            forget(phases, i);
    }
    if (phases->count > C266_MAX_PHASES)
        forget(phases, phases->count - 1 - (!sharp && newest_sharp(phases) == phases->count - 1));
    for (int i = 0; i < phases->count; i++)
        matches->phase_refs |= 1U << find_ref(plan, phases->kept[i].number);
    memmove(&phases->kept[1], &phases->kept[0], (size_t)phases->count++ * sizeof phases->kept[0]);
    phases->kept[0] = (C266Phase){.number = plan->current->number, .sharp = sharp};
}

void c266_follow_phases(C266Phases *phases, const C266FlowDsp *dsp, const C266FramePlan *plan, C266Matches *matches)
{
    const C266Warp *warp = sliding_warp(matches);
    Probes probes = {.dsp = dsp, .plan = plan};
    C266Point place = {0};

    matches->phase_hint = c266_uni_motion(0, 0, (C266Mv){0, 0});
    matches->phase_refs = 0;
    matches->phase_warp = NULL;
    matches->phase_is_sharp = false;
    if (!c266_is_plain_ref(plan, 0) || (!warp && matches->warp_count > 0 && matches->warp_votes[0] >= 4 * MIN_VOTES)) {
        phases->count = 0;
        return;
    }
    drop_lost(phases, plan);
    if (warp)
        place_probes(&probes, matches, warp);

    bool sharp = phases->kept[0].sharp, exact = follow_exact_shift(phases, plan, matches, &place, &sharp);
    if (2 * probes.count >= PROBES &&
        (!exact || matches->dominant_votes[0] < SHIFT_VOTES_PER_CTU * matches->warp_votes[warp - matches->warps])) {
        place = choose_phase(phases, &probes, c266_warp_in(warp, probes.areas[probes.count / 2]), matches);
        matches->phase_warp = warp;
        sharp = matches->phase_is_sharp = needs_sharp_picture(phases, plan, place);
    }
    phases->resting = exact || matches->phase_warp ? 0 : phases->resting + 1;
    enter_frame(phases, plan, place, sharp || phases->resting >= C266_FRAMES_BEFORE_SHARPENING, matches);
}
