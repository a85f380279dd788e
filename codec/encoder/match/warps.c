/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/warps.h"

#include <math.h>

/* Large pictures are sampled evenly. */
#define MAX_VOTERS 512
#define MIN_VOTES 6
#define PROPOSALS 8
/* In 1/16 samples. A proposal starts from the vectors near its seed's that a strong zoom could make, and ends with
 * those that the thumbnails cannot tell from its own. */
#define SEED_RANGE (2.5F * C266_ENCODER_CTU)
#define SEED_SLOPE 3.0F
#define AGREEMENT 28.0F
#define GROWING_ROUNDS 3
/* Squared samples that hold a slope to zero where the voters lie in one line. */
#define STIFFNESS 400.0
/* Slopes that move the outermost voters by less than this are noise. */
#define MIN_SPREAD 6.0

typedef struct {
    C266Point place, vector;
} Voter;

typedef struct {
    Voter voters[MAX_VOTERS];
    int count;
} Electorate;

/* Sums for a fit by least squares. */
typedef struct {
    double count, x, y, xx, xy, yy;
    double vectors[2][3]; /* each component, and that times x and times y */
} Moments;

static void add_voter(Moments *sums, const Voter *voter)
{
    double x = voter->place.x, y = voter->place.y;
    const double vector[2] = {voter->vector.x, voter->vector.y};

    sums->count++;
    sums->x += x;
    sums->y += y;
    sums->xx += x * x;
    sums->xy += x * y;
    sums->yy += y * y;
    for (int i = 0; i < 2; i++) {
        sums->vectors[i][0] += vector[i];
        sums->vectors[i][1] += vector[i] * x;
        sums->vectors[i][2] += vector[i] * y;
    }
}

static double significant(double slope, double spread)
{
    return slope * slope * spread * 3 < MIN_SPREAD * MIN_SPREAD ? 0 : slope;
}

static C266Warp fit_warp(const Moments *sums)
{
    double x = sums->x / sums->count, y = sums->y / sums->count, planes[2][3];
    double xx = sums->xx - x * sums->x + STIFFNESS, xy = sums->xy - x * sums->y,
           yy = sums->yy - y * sums->y + STIFFNESS;
    double determinant = xx * yy - xy * xy;

    for (int i = 0; i < 2; i++) {
        const double *own = sums->vectors[i];
        double with_x = own[1] - x * own[0], with_y = own[2] - y * own[0];

        planes[i][1] = significant((with_x * yy - with_y * xy) / determinant, xx / sums->count);
        planes[i][2] = significant((with_y * xx - with_x * xy) / determinant, yy / sums->count);
        planes[i][0] = own[0] / sums->count - planes[i][1] * x - planes[i][2] * y;
    }
    return (C266Warp){(float)planes[0][0], (float)planes[0][1], (float)planes[0][2],
                      (float)planes[1][0], (float)planes[1][1], (float)planes[1][2]};
}

/* A vector stands for some place in its CTU, not for the centre, which matters the more the steeper the warp is. */
static float tolerance_of(const C266Warp *warp)
{
    return AGREEMENT + (fabsf(warp->x_across) + fabsf(warp->y_down)) * C266_ENCODER_CTU / 16;
}

static bool agrees(const Voter *voter, const C266Warp *warp, float tolerance)
{
    return c266_point_distance(c266_warp_at(warp, voter->place.x, voter->place.y), voter->vector) <= tolerance;
}

static Moments gather_around(const Electorate *electorate, const Voter *seed)
{
    Moments sums = {0};

    for (const Voter *voter = electorate->voters; voter < electorate->voters + electorate->count; voter++) {
        float apart = c266_point_distance(voter->place, seed->place);

        if (apart <= SEED_RANGE && c266_point_distance(voter->vector, seed->vector) <= AGREEMENT + apart * SEED_SLOPE)
            add_voter(&sums, voter);
    }
    return sums;
}

static Moments gather_agreeing(const Electorate *electorate, const C266Warp *warp)
{
    float tolerance = tolerance_of(warp);
    Moments sums = {0};

    for (const Voter *voter = electorate->voters; voter < electorate->voters + electorate->count; voter++) {
        if (agrees(voter, warp, tolerance))
            add_voter(&sums, voter);
    }
    return sums;
}

/* Grows a warp from the neighbourhood of one voter, and returns its votes. */
static int propose(const Electorate *electorate, const Voter *seed, C266Warp *warp)
{
    Moments sums = gather_around(electorate, seed);

    *warp = fit_warp(&sums);
    for (int round = 0; round < GROWING_ROUNDS; round++) {
        sums = gather_agreeing(electorate, warp);
        if (sums.count < MIN_VOTES / 2.0)
            return 0;
        *warp = fit_warp(&sums);
    }
    return (int)sums.count;
}

static bool elect_one(const Electorate *electorate, C266Warp *winner, int *winning_votes)
{
    int most = MIN_VOTES - 1;

    for (int i = 0; i < PROPOSALS && electorate->count >= MIN_VOTES && 2 * most < electorate->count + MIN_VOTES; i++) {
        /* Steps of the golden ratio spread any number of seeds evenly. */
        int seed = (int)((uint64_t)((uint32_t)(i + 1) * 0x9e3779b9U) * (uint32_t)electorate->count >> 32);
        C266Warp warp;
        int votes = propose(electorate, &electorate->voters[seed], &warp);

        if (votes > most) {
            *winning_votes = most = votes;
            *winner = warp;
        }
    }
    return most >= MIN_VOTES;
}

static void dismiss_agreeing(Electorate *electorate, const C266Warp *warp)
{
    float tolerance = 2 * tolerance_of(warp);
    int kept = 0;

    for (int i = 0; i < electorate->count; i++) {
        if (!agrees(&electorate->voters[i], warp, tolerance))
            electorate->voters[kept++] = electorate->voters[i];
    }
    electorate->count = kept;
}

static void enrol_voters(Electorate *electorate, const C266Matches *matches)
{
    int ctus = matches->columns * matches->rows, telling = 0, credit = 0;

    for (int i = 0; i < ctus; i++)
        telling += matches->ctus[i].flow.telling;
    electorate->count = 0;
    for (int i = 0; i < ctus; i++) {
        if (!matches->ctus[i].flow.telling || (credit += MIN(telling, MAX_VOTERS)) < telling)
            continue;
        credit -= telling;
        electorate->voters[electorate->count++] =
            (Voter){c266_ctu_centre(i % matches->columns, i / matches->columns), matches->ctus[i].flow.vector};
    }
}

void c266_elect_warps(C266Matches *matches)
{
    Electorate electorate;

    enrol_voters(&electorate, matches);
    while (matches->warp_count < C266_MAX_WARPS &&
           elect_one(&electorate, &matches->warps[matches->warp_count], &matches->warp_votes[matches->warp_count]))
        dismiss_agreeing(&electorate, &matches->warps[matches->warp_count++]);
}
