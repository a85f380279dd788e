/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/input/probe.h"

#include <math.h>

#include "encoder/input/changes.h"

#define RUN 32
#define RUNS_PER_CTU 8
#define MIN_FADING_RUNS 6
/* Weights must leave at most this share of the squared error. */
#define MAX_ERROR_LEFT 0.15
/* Variances of 8-bit samples: a run with detail, and the noise of rounding. */
#define DETAIL_VARIANCE 16
#define ROUNDING_VARIANCE 1.5
/* A weight differs from 1 by at most 127 steps, so the larger ones need coarser steps. */
#define FINE_LOG2_DENOMINATOR 6
#define MAX_DELTA_WEIGHT 127

/* Sums over pairs of a value x and a value p that may predict it. */
typedef struct {
    double count, x, p, xx, xp, pp;
} Moments;

typedef struct {
    int16_t samples[RUN];
} Run;

void c266_probe_init(C266Probe *probe, const C266FramePlan *plan)
{
    const C266Picture *source = &plan->current->source;
    int ctus = source->ctu_columns * source->ctu_rows, changed = 0;

    probe->count = 0;
    if (source->planes[source->plane_count - 1].width < RUN)
        return;
    for (int i = 0; i < ctus; i++)
        changed += c266_ctu_has_changed(plan, i);

    int runs = MIN(C266_PROBE_RUNS, changed * RUNS_PER_CTU);
    for (int i = 0, seen = 0; probe->count < runs; i++) {
        seen += c266_ctu_has_changed(plan, i);
        for (; probe->count < runs * seen / changed; probe->count++) {
            C266Rect area = c266_picture_ctu_area(source, i % source->ctu_columns, i / source->ctu_columns);

            probe->x[probe->count] = (uint16_t)(area.x + probe->count % 2 * RUN);
            probe->y[probe->count] = (uint16_t)(area.y + (5 + 23 * probe->count) % area.height);
        }
    }
}

static const uint8_t *run_at(const C266Probe *probe, int index, const C266CodedPicture *picture, int plane)
{
    const C266Plane *layout = &picture->source.planes[plane];

    return c266_picture_at(&picture->source, plane, MIN(probe->x[index] >> layout->shift_x, layout->width - RUN),
                           probe->y[index] >> layout->shift_y);
}

/* Each run is a miss in the cache, while all other threads wait. GCC drops a call that does nothing but prefetch. */
C266_INLINE void fetch_runs(const C266Probe *probe, const C266CodedPicture *picture, int plane)
{
    for (int i = 0; i < probe->count; i++)
        __builtin_prefetch(run_at(probe, i, picture, plane));
}

static Run read_run(const C266Probe *probe, int index, const C266CodedPicture *picture, int plane)
{
    const uint8_t *samples = run_at(probe, index, picture, plane);
    Run run;

    if (picture->source.sample_shift) {
        memcpy(run.samples, samples, sizeof run.samples);
        return run;
    }
    for (int i = 0; i < RUN; i++)
        run.samples[i] = samples[i];
    return run;
}

static Run subtract(Run a, Run b)
{
    for (int i = 0; i < RUN; i++)
        a.samples[i] = (int16_t)(a.samples[i] - b.samples[i]);
    return a;
}

static Moments measure(Run values, Run predictors)
{
    int x = 0, p = 0, xx = 0, xp = 0, pp = 0;

    for (int i = 0; i < RUN; i++) {
        x += values.samples[i];
        p += predictors.samples[i];
        xx += values.samples[i] * values.samples[i];
        xp += values.samples[i] * predictors.samples[i];
        pp += predictors.samples[i] * predictors.samples[i];
    }
    return (Moments){RUN, x, p, xx, xp, pp};
}

static Moments add(Moments a, Moments b)
{
    return (Moments){a.count + b.count, a.x + b.x, a.p + b.p, a.xx + b.xx, a.xp + b.xp, a.pp + b.pp};
}

/* With the means taken out. */
static Moments centre(Moments m)
{
    return (Moments){m.count, 0, 0, m.xx - m.x * m.x / m.count, m.xp - m.x * m.p / m.count, m.pp - m.p * m.p / m.count};
}

static double squared_error(Moments m, double weight, double offset)
{
    return m.xx - 2 * weight * m.xp + weight * weight * m.pp + offset * (offset * m.count - 2 * m.x + 2 * weight * m.p);
}

bool c266_probe_chroma_opposed(const C266Probe *probe, const C266FramePlan *plan)
{
    double agreement = 0;

    fetch_runs(probe, plan->current, 1);
    fetch_runs(probe, plan->current, 2);
    for (int i = 0; i < probe->count; i++)
        agreement += centre(measure(read_run(probe, i, plan->current, 1), read_run(probe, i, plan->current, 2))).xp;
    return agreement != 0 ? agreement < 0 : !plan->rgb;
}

static Moments compare_with_newest(const C266Probe *probe, int index, const C266FramePlan *plan, int plane)
{
    return measure(read_run(probe, index, plan->current, plane), read_run(probe, index, plan->refs[0], plane));
}

/* Sums the runs whose details are still in their place. The others, such as a dialog before a dimmed screen, must
 * not bend the fit. False if too few are left. */
static bool sum_fading_runs(const C266Probe *probe, const C266FramePlan *plan, Moments sums[3])
{
    const C266Picture *source = &plan->current->source;
    double unit = RUN << 2 * (source->format.bit_depth - 8);
    int detailed = 0, fading = 0;

    fetch_runs(probe, plan->current, 0);
    fetch_runs(probe, plan->refs[0], 0);
    for (int i = 0; i < probe->count; i++) {
        Moments luma = compare_with_newest(probe, i, plan, 0), detail = centre(luma);

        if (detail.pp < DETAIL_VARIANCE * unit || squared_error(luma, 1, 0) == 0)
            continue;
        detailed++;
        if (detail.xp < detail.pp / 8 ||
            squared_error(detail, detail.xp / detail.pp, 0) > ROUNDING_VARIANCE * unit + detail.xx / 100)
            continue;
        fading++;
        for (int plane = 0; plane < source->plane_count; plane++)
            sums[plane] = add(sums[plane], plane == 0 ? luma : compare_with_newest(probe, i, plan, plane));
    }
    return fading >= MIN_FADING_RUNS && 3 * fading >= detailed;
}

static int choose_denominator(double weight)
{
    return (weight - 1) * (1 << FINE_LOG2_DENOMINATOR) < MAX_DELTA_WEIGHT ? FINE_LOG2_DENOMINATOR
                                                                          : FINE_LOG2_DENOMINATOR - 1;
}

/* A plane with little detail of its own leans towards the luma's weight. Returns the squared error that is left. */
static double fit_plane(Moments sums, double luma_weight, int bit_depth, int plane, C266Fade *fade)
{
    Moments detail = centre(sums);
    int one = 1 << fade->log2_denominator, unit = 1 << (bit_depth - 8);
    double lean = sums.count * unit * unit, ideal = (detail.xp + lean * luma_weight) / (detail.pp + lean);
    int weight = (int)lround(CLAMP(ideal * one, 0, one + MAX_DELTA_WEIGHT));
    int offset = c266_clip((int)lround((sums.x - sums.p * weight / one) / sums.count / unit), INT8_MIN, INT8_MAX);

    fade->newest.weight[plane] = (int16_t)weight;
    fade->newest.offset[plane] = (int16_t)offset;
    return squared_error(sums, (double)weight / one, offset * unit);
}

bool c266_probe_fade(const C266Probe *probe, const C266FramePlan *plan, C266Fade *fade)
{
    const C266Picture *source = &plan->current->source;
    Moments sums[3] = {0};
    double before = 0, after = 0;

    if (!sum_fading_runs(probe, plan, sums))
        return false;

    double luma_weight = centre(sums[0]).xp / centre(sums[0]).pp;
    *fade = (C266Fade){.log2_denominator = choose_denominator(luma_weight),
                       .newest = {.luma_weight_flag = true, .chroma_weight_flag = source->plane_count > 1}};
    for (int plane = 0; plane < source->plane_count; plane++) {
        before += squared_error(sums[plane], 1, 0);
        after += fit_plane(sums[plane], luma_weight, source->format.bit_depth, plane, fade);
    }
    return after < MAX_ERROR_LEFT * before;
}

static C266Weight same_for_all_planes(int weight, const C266Picture *source)
{
    return (C266Weight){true, source->plane_count > 1, {(int16_t)weight, (int16_t)weight, (int16_t)weight}, {0}};
}

/* Bi-prediction halves the sum of its two weighted parts. */
static bool fit_dissolve(Moments sums, const C266Picture *source, C266Fade *fade)
{
    if (sums.xp <= sums.pp / 8 || sums.pp == 0)
        return false;

    double ideal = 2 * sums.xp / sums.pp;
    int log2_denominator = choose_denominator(ideal), one = 1 << log2_denominator;
    int weight = (int)lround(MIN(ideal * one, one + MAX_DELTA_WEIGHT));

    *fade = (C266Fade){.log2_denominator = log2_denominator,
                       .newest = same_for_all_planes(weight, source),
                       .other = same_for_all_planes(2 * one - weight, source)};
    return squared_error(sums, weight / (2.0 * one), 0) < MAX_ERROR_LEFT * squared_error(sums, 1, 0);
}

bool c266_probe_dissolve(const C266Probe *probe, const C266FramePlan *plan, int ref_count, C266Fade *fade)
{
    /* The oldest start gives the gentlest weights, which amplify the references' errors least. */
    for (int ref = ref_count - 1; ref > 0 && probe->count >= MIN_FADING_RUNS; ref--) {
        Moments sums = {0};

        fetch_runs(probe, plan->refs[ref], 0);
        for (int i = 0; i < probe->count; i++) {
            Run start = read_run(probe, i, plan->refs[ref], 0);

            sums = add(sums, measure(subtract(read_run(probe, i, plan->current, 0), start),
                                     subtract(read_run(probe, i, plan->refs[0], 0), start)));
        }
        if (fit_dissolve(sums, &plan->current->source, fade)) {
            fade->other_ref = ref;
            return true;
        }
    }
    return false;
}
