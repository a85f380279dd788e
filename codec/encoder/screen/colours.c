/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/colours.h"

#include <math.h>

#include "encoder/screen/tuning.h"

#define MAX_CANDIDATES 128
#define ESCAPED UINT8_MAX

/* Colours that could become entries: those of the predictor, in its order, then the commonest shades. */
typedef struct {
    alignas(32) float points[3][MAX_CANDIDATES];
    alignas(32) float savings[MAX_CANDIDATES];
    uint16_t colours[MAX_CANDIDATES][3];
    C266ColourSet set;
    int reusable;
} Candidates;

static void load_plane(C266Shades *shades, const C266Picture *source, int c, const C266Node *node)
{
    const C266Plane *plane = &source->planes[c];
    uint16_t *to = shades->samples[c];
    int width = node->width;

    for (int y = 0; y < node->height; y++, to += width) {
        const uint8_t *from = c266_picture_at(source, c, node->x >> plane->shift_x, (node->y + y) >> plane->shift_y);

        if (source->sample_shift || plane->shift_x) {
            for (int x = 0; x < width; x++)
                to[x] = (uint16_t)c266_load_sample(from, x >> plane->shift_x, source->sample_shift);
        } else {
            for (int x = 0; x < width; x++)
                to[x] = from[x];
        }
    }
}

/* Returns the mask of the bits that tell shades apart. */
static uint32_t set_scales(C266Shades *shades, const C266Trial *trial)
{
    uint32_t mask = 0;

    for (int c = 0; c < 3; c++) {
        const C266Plane *plane = &trial->source->planes[c];
        float weight =
            (float)trial->weights[c] / (float)trial->lambda / (float)(1 << (plane->shift_x + plane->shift_y));
        int dropped = 0;

        shades->scales[c] = c < trial->source->plane_count ? sqrtf(MIN(weight, 1e4F)) : 0;
        while (dropped < 6 &&
               shades->scales[c] * (float)(2 << dropped) < c266_screen_tuning(c266_trial_effort(trial))->shade_width)
            dropped++;
        mask |= (0x3ffU >> dropped << dropped) << 10 * c;
    }
    return mask;
}

static bool group_samples(C266Shades *shades, uint32_t mask)
{
    int area = shades->width * shades->height, bits = c266_log2((uint32_t)MIN(area, C266_MAX_SHADES)) + 1;
    uint32_t keys[C266_MAX_SHADES], colours[C266_MAX_UNIT_SAMPLES + 1];
    uint16_t places[2 * C266_MAX_SHADES];

    for (int i = 0; i < area; i++)
        colours[i] =
            shades->samples[0][i] | (uint32_t)shades->samples[1][i] << 10 | (uint32_t)shades->samples[2][i] << 20;
    colours[area] = UINT32_MAX;
    memset(places, 0xff, sizeof places[0] << bits);
    shades->count = shades->breaks = 0;
    for (int i = 0; i < area;) {
        uint32_t colour = colours[i], key = colour & mask, place = key * 0x9e3779b1U >> (32 - bits);
        int first = i;

        while (places[place] != UINT16_MAX && keys[places[place]] != key)
            place = (place + 1) & ((1U << bits) - 1);
        if (places[place] == UINT16_MAX) {
            if (shades->count == C266_MAX_SHADES)
                return false;
            keys[shades->count] = key;
            shades->populations[shades->count] = 0;
            memset(shades->sums[shades->count], 0, sizeof shades->sums[0]);
            places[place] = (uint16_t)shades->count++;
        }

        uint16_t shade = places[place];
        shades->breaks += i < shades->width || shades->shade_of[i - shades->width] != shade;
        do
            shades->shade_of[i++] = shade;
        while (colours[i] == colour);
        shades->populations[shade] += (uint16_t)(i - first);
        for (int c = 0; c < 3; c++)
            shades->sums[shade][c] += (colour >> 10 * c & 0x3ff) * (uint32_t)(i - first);
    }
    return true;
}

bool c266_shades_gather(C266Shades *shades, const C266Trial *trial, const C266Node *node)
{
    shades->width = node->width;
    shades->height = node->height;
    for (int c = 0; c < 3; c++) {
        if (c < trial->source->plane_count)
            load_plane(shades, trial->source, c, node);
        else
            memset(shades->samples[c], 0, sizeof(uint16_t) * node->width * node->height);
    }
    if (!group_samples(shades, set_scales(shades, trial)))
        return false;
    for (int c = 0; c < 3; c++) {
        for (int i = 0; i < shades->count; i++)
            shades->points[c][i] = (float)shades->sums[i][c] / (float)shades->populations[i] * shades->scales[c];
    }
    return true;
}

static void add_candidate(Candidates *candidates, const C266Shades *shades, const uint16_t colour[3], float bits)
{
    int i = candidates->set.count++;

    for (int c = 0; c < 3; c++) {
        candidates->colours[i][c] = colour[c];
        candidates->points[c][i] = (float)colour[c] * shades->scales[c];
    }
    candidates->savings[i] = -bits;
}

static void set_mean(uint16_t colour[3], const uint32_t sums[3], uint32_t population)
{
    for (int c = 0; c < 3; c++)
        colour[c] = (uint16_t)((sums[c] + population / 2) / population);
}

static void list_candidates(Candidates *candidates, const C266Shades *shades, const C266Trial *trial)
{
    const C266PalettePredictor *predictor = trial->state.palette_predictor;
    float new_bits = (float)(trial->source->format.bit_depth * trial->source->plane_count);
    int by_population[17] = {0}, least = 16;

    memset(candidates->points, 0, sizeof candidates->points);
    memset(candidates->savings, 0, sizeof candidates->savings);
    candidates->set = (C266ColourSet){{candidates->points[0], candidates->points[1], candidates->points[2]}, 0};
    candidates->reusable = predictor->size;
    for (int i = 0; i < predictor->size; i++)
        add_candidate(candidates, shades, predictor->entries[i], C266_REUSED_ENTRY_BITS + (float)i / 32);

    /* Shades of the least population that still gets in share the places that remain. */
    int room = MAX(MAX_CANDIDATES / 2, MAX_CANDIDATES * 3 / 4 - predictor->size);
    for (int i = 0; i < shades->count; i++)
        by_population[MIN(shades->populations[i], 16)]++;
    while (least > 1 && by_population[least] < room)
        room -= by_population[least--];
    for (int i = 0, credit = 0; i < shades->count; i++) {
        int population = MIN(shades->populations[i], 16);
        uint16_t colour[3];

        if (population == least) {
            credit += room;
            if (credit < by_population[least])
                continue;
            credit -= by_population[least];
        }
        if (population >= least) {
            set_mean(colour, shades->sums[i], shades->populations[i]);
            add_candidate(candidates, shades, colour, new_bits);
        }
    }
}

/* An error in a background shows as a patch, and spreads through the predictor. */
static float shade_weight(const C266Shades *shades, int shade)
{
    int population = shades->populations[shade];

    return (float)population * (4 * population > shades->width * shades->height ? C266_BACKGROUND_WEIGHT : 1);
}

static void adopt(C266Shades *shades, const C266MatchingDsp *dsp, Candidates *candidates, int chosen)
{
    const C266ColourSet all = {{shades->points[0], shades->points[1], shades->points[2]}, shades->count};
    const float point[3] = {candidates->points[0][chosen], candidates->points[1][chosen],
                            candidates->points[2][chosen]};
    alignas(32) float distances[C266_MAX_SHADES];
    uint16_t nearer[C266_MAX_SHADES];

    for (int k = 0, count = dsp->list_nearer(&all, point, shades->costs, distances, nearer); k < count; k++) {
        int i = nearer[k];
        const float shade[3] = {shades->points[0][i], shades->points[1][i], shades->points[2][i]};
        dsp->move_savings(&candidates->set, shade, shade_weight(shades, i), shades->costs[i], distances[i],
                          candidates->savings);
        shades->costs[i] = distances[i];
        shades->indices[i] = (uint8_t)chosen;
    }
    candidates->savings[chosen] = -1;
}

/* Takes the candidate that saves most, for as long as that pays for the longer indices. */
static void adopt_candidates(C266Shades *shades, const C266MatchingDsp *dsp, Candidates *candidates, int limit,
                             float escape_bits)
{
    for (int i = 0; i < shades->count; i++) {
        const float shade[3] = {shades->points[0][i], shades->points[1][i], shades->points[2][i]};

        shades->costs[i] = escape_bits;
        shades->indices[i] = ESCAPED;
        dsp->move_savings(&candidates->set, shade, shade_weight(shades, i), 0, escape_bits, candidates->savings);
    }
    for (int size = 0; size < limit; size++) {
        float index_bits = size ? (float)shades->breaks * C266_INDEX_GROWTH_BITS / (float)(size + 1) : 0;
        int best = dsp->find_largest(candidates->savings, candidates->set.count);

        if (candidates->savings[best] <= index_bits)
            break;
        adopt(shades, dsp, candidates, best);
    }
}

/* Entries that lost all their shades are dropped, and new ones move to the middle of theirs. */
static void settle_entries(C266Shades *shades, const Candidates *candidates, C266Palette *palette)
{
    uint32_t sums[MAX_CANDIDATES][4];
    uint8_t index_of[ESCAPED + 1];

    memset(sums, 0, sizeof sums[0] * (size_t)candidates->set.count);
    for (int i = 0; i < shades->count; i++) {
        if (shades->indices[i] == ESCAPED)
            continue;
        for (int c = 0; c < 3; c++)
            sums[shades->indices[i]][c] += shades->sums[i][c];
        sums[shades->indices[i]][3] += shades->populations[i];
    }
    for (int i = 0; i < candidates->set.count; i++) {
        if (sums[i][3] == 0)
            continue;
        if (i < candidates->reusable) {
            memcpy(palette->entries[palette->size], candidates->colours[i], sizeof palette->entries[0]);
            palette->reused |= (uint64_t)1 << i;
            palette->reused_count++;
        } else {
            set_mean(palette->entries[palette->size], sums[i], sums[i][3]);
        }
        index_of[i] = palette->size++;
    }
    index_of[ESCAPED] = palette->size;
    for (int i = 0; i < shades->count; i++)
        shades->indices[i] = index_of[shades->indices[i]];
}

/* The standard allows a palette without entries, but FFmpeg 9 fails on it. */
static void enter_first_shade(C266Shades *shades, C266Palette *palette)
{
    set_mean(palette->entries[0], shades->sums[0], shades->populations[0]);
    palette->size = 1;
    for (int i = 0; i < shades->count; i++)
        shades->indices[i] = i > 0;
}

void c266_shades_choose_palette(C266Shades *shades, const C266MatchingDsp *dsp, const C266Trial *trial,
                                float escape_bits, C266Palette *palette)
{
    Candidates candidates;

    *palette = (C266Palette){0};
    list_candidates(&candidates, shades, trial);
    adopt_candidates(shades, dsp, &candidates, MIN(trial->plan->max_palette_size, C266_MAX_PALETTE_SIZE), escape_bits);
    settle_entries(shades, &candidates, palette);
    if (palette->size == 0)
        enter_first_shade(shades, palette);
}
