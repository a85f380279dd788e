/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/trial/intra_modes.h"

#include <math.h>

#include "coding/intra/tables.h"

#define MAX_BLOCK 32
#define FIRST_ANGULAR 2

typedef struct {
    C266Trial *trial;
    C266Measure measure;
    C266Rect block;
    C266MpmList probable;
    C266ModeRanking ranking;
    bool tried[C266_INTRA_LAST_ANGULAR + 1];
    int best_angle;
    C266RoughCost best_angle_cost;
} LumaSearch;

static void rank(C266ModeRanking *ranking, int mode, C266RoughCost cost)
{
    if (ranking->count == ranking->wanted && cost >= ranking->costs[ranking->count - 1])
        return;
    ranking->count += ranking->count < ranking->wanted;

    int place = ranking->count - 1;
    for (; place > 0 && cost < ranking->costs[place - 1]; place--) {
        ranking->modes[place] = ranking->modes[place - 1];
        ranking->costs[place] = ranking->costs[place - 1];
    }
    ranking->modes[place] = (uint8_t)mode;
    ranking->costs[place] = cost;
}

static C266ModeRanking only(int mode)
{
    return (C266ModeRanking){.count = 1, .wanted = 1, .modes = {(uint8_t)mode}};
}

static C266Rect first_block(const C266Trial *trial, const C266Cu *cu, int plane)
{
    C266Node node = {.x = cu->x, .y = cu->y, .width = MIN(cu->width, MAX_BLOCK), .height = MIN(cu->height, MAX_BLOCK)};

    return c266_plane_area(trial, &node, plane);
}

static void begin_luma_search(LumaSearch *search, C266Trial *trial, const C266Cu *cu, C266Measure measure, int wanted)
{
    *search = (LumaSearch){
        .trial = trial,
        .measure = measure,
        .block = first_block(trial, cu, 0),
        .probable = c266_mpm_list(cu),
        .ranking.wanted = wanted,
        .best_angle_cost = C266_ROUGH_NEVER,
    };
    c266_intra_gather(&trial->reconstructor->intra, &trial->workspace->edges, cu, 0, search->block);
}

static void try_luma_mode(LumaSearch *search, int mode)
{
    C266Trial *trial = search->trial;
    C266Rect block = search->block;
    uint8_t *samples = trial->workspace->attempt;
    C266Samples predicted = {samples, block.width << trial->picture->sample_shift};

    if (search->tried[mode])
        return;
    search->tried[mode] = true;
    c266_intra_predict(&trial->reconstructor->intra, &trial->workspace->edges, mode, samples, predicted.stride);

    C266RoughCost cost = (C266RoughCost)search->measure(c266_samples_at(trial->source, 0, block.x, block.y), predicted,
                                                        block.width, block.height) +
                         c266_rough_bits_cost(trial, c266_luma_mode_bits(trial->contexts, &search->probable, mode));

    rank(&search->ranking, mode, cost);
    if (mode >= FIRST_ANGULAR && cost < search->best_angle_cost) {
        search->best_angle = mode;
        search->best_angle_cost = cost;
    }
}

static void narrow_angle(LumaSearch *search, int first_step)
{
    const C266Tuning *tuning = c266_tuning(search->trial);

    for (int step = first_step; step > 0; step /= 2) {
        int centre = search->best_angle;

        /* Fine steps gain too little to catch up with planar or DC from far behind. */
        if (step <= 4 && search->best_angle_cost * 32 > search->ranking.costs[0] * (32 + step * tuning->angle_hope))
            return;
        if (centre - step >= FIRST_ANGULAR)
            try_luma_mode(search, centre - step);
        if (centre + step <= C266_INTRA_LAST_ANGULAR)
            try_luma_mode(search, centre + step);
    }
}

/* The steps from horizontal or vertical of the angle that is nearest to a slope of up to 1. */
static int angle_steps(float slope)
{
    int steps = 0, twice = (int)(fabsf(slope) * 64);

    while (steps < 16 && twice >= c266_intra_angles[steps] + c266_intra_angles[steps + 1])
        steps++;
    return slope < 0 ? -steps : steps;
}

/* The angular mode along which the source changes least, from the eigenvector of its structure tensor. */
static int mode_along_texture(const C266Trial *trial, C266Rect block)
{
    const C266PictureFormat *format = &trial->source->format;
    int x = MAX(block.x - 1, 0), y = MAX(block.y - 1, 0);

    if (x + block.width == format->width || y + block.height == format->height)
        return C266_INTRA_VERTICAL;

    C266Gradients sums = trial->dsp.gradients(c266_samples_at(trial->source, 0, x, y), block.width, block.height);
    /* How much more it changes down than across, and twice the product of both changes. */
    float excess = 2 * (float)sums.products, shear = (float)sums.falling_squares - (float)sums.rising_squares;
    float length = sqrtf(excess * excess + shear * shear);
    int steps = length > 0 ? angle_steps(shear / (length + fabsf(excess))) : 0;

    return excess > 0 ? C266_INTRA_HORIZONTAL - steps : C266_INTRA_VERTICAL + steps;
}

C266ModeRanking c266_rank_luma_modes(C266Trial *trial, const C266Cu *cu, C266RoughCost limit)
{
    const C266Tuning *tuning = c266_tuning(trial);
    LumaSearch search;

    begin_luma_search(&search, trial, cu, c266_rough_measure(trial), tuning->intra_trials);
    try_luma_mode(&search, C266_INTRA_PLANAR);
    if (search.ranking.costs[0] < c266_rough_bits_cost(trial, tuning->flat_block_bits * C266_ONE_BIT))
        return search.ranking;
    try_luma_mode(&search, mode_along_texture(trial, search.block));
    if (search.ranking.costs[0] > limit)
        return (C266ModeRanking){0};
    for (int i = 0; i < tuning->probable_modes; i++)
        try_luma_mode(&search, search.probable.modes[i]);
    for (int mode = FIRST_ANGULAR; tuning->angle_grid && mode <= C266_INTRA_LAST_ANGULAR; mode += tuning->angle_grid)
        try_luma_mode(&search, mode);
    narrow_angle(&search, tuning->first_angle_step);
    return search.ranking;
}

C266ModeRanking c266_rank_nearby_modes(C266Trial *trial, const C266Cu *cu)
{
    const C266Tuning *tuning = c266_tuning(trial);
    LumaSearch search;

    if (!tuning->finishing_angle_step)
        return only(cu->intra.mode[0]);
    begin_luma_search(&search, trial, cu, c266_rough_measure(trial), tuning->intra_trials);
    try_luma_mode(&search, cu->intra.mode[0]);
    try_luma_mode(&search, C266_INTRA_PLANAR);
    try_luma_mode(&search, search.probable.modes[0]);
    if (search.ranking.modes[0] >= FIRST_ANGULAR)
        narrow_angle(&search, tuning->finishing_angle_step);
    return search.ranking;
}

C266ModeRanking c266_rank_plain_modes(C266Trial *trial, const C266Cu *cu)
{
    static const uint8_t modes[] = {C266_INTRA_PLANAR, C266_INTRA_VERTICAL, C266_INTRA_HORIZONTAL, C266_INTRA_DC};
    LumaSearch search;

    begin_luma_search(&search, trial, cu, trial->dsp.sad, MIN(c266_tuning(trial)->intra_trials, 2));
    for (size_t i = 0; i < G_N_ELEMENTS(modes); i++)
        try_luma_mode(&search, modes[i]);
    return search.ranking;
}

void c266_set_chroma_choice(const C266Trial *trial, C266Cu *cu, int choice)
{
    bool from_luma_samples = choice >= C266_INTRA_LT_CCLM;

    cu->intra.chroma_choice = from_luma_samples ? 0 : (uint8_t)choice;
    cu->intra.mode[1] =
        (uint8_t)(from_luma_samples ? choice : c266_chroma_mode(cu, choice, trial->picture->format.chroma));
}

static C266RoughCost rough_chroma_cost(C266Trial *trial, const C266Cu *cu, C266Rect block)
{
    C266Measure measure = block.height < 4 ? trial->dsp.sad : c266_rough_measure(trial);
    uint32_t sum = 0;

    c266_intra_predict_chroma(&trial->reconstructor->intra, cu, block);
    for (int plane = 1; plane < 3; plane++)
        sum += measure(c266_samples_at(trial->source, plane, block.x, block.y),
                       c266_samples_at(trial->picture, plane, block.x, block.y), block.width, block.height);
    /* Magnitudes go by the square root of the plane's weight; the mean with 1 is near enough. */
    return (C266RoughCost)(sum * (trial->weights[0] + trial->weights[1]) / (2 * trial->weights[0]));
}

C266ModeRanking c266_rank_chroma_choices(C266Trial *trial, const C266Cu *cu)
{
    static const struct {
        uint8_t choice, bits;
    } choices[] = {{C266_CHROMA_FROM_LUMA, 1},
                   {C266_INTRA_LT_CCLM, 2},
                   {C266_INTRA_L_CCLM, 4},
                   {C266_INTRA_T_CCLM, 4},
                   {0, 5},
                   {1, 5},
                   {2, 5},
                   {3, 5}};
    const C266Tuning *tuning = c266_tuning(trial);
    C266ModeRanking ranking = {.wanted = tuning->chroma_trials};
    C266Rect block = first_block(trial, cu, 1);
    C266Cu tried = *cu;

    if (tuning->chroma_choices == 1)
        return only(C266_CHROMA_FROM_LUMA);
    for (int i = 0; i < tuning->chroma_choices; i++) {
        if (choices[i].choice >= C266_INTRA_LT_CCLM && !(trial->plan->tools & C266_USE_CCLM))
            continue;
        c266_set_chroma_choice(trial, &tried, choices[i].choice);
        rank(&ranking, choices[i].choice,
             rough_chroma_cost(trial, &tried, block) + c266_rough_bits_cost(trial, choices[i].bits * C266_ONE_BIT));
    }
    return ranking;
}

/* The source against itself one sample away, towards a side where the picture goes on. */
static uint32_t change_along(const C266Trial *trial, int plane, C266Rect area, bool down)
{
    const C266Plane *whole = &trial->source->planes[plane];
    bool room_after = down ? area.y + area.height < whole->height : area.x + area.width < whole->width;
    int step = (down ? area.y : area.x) > 0 ? -1 : room_after;

    return trial->dsp.sad(c266_samples_at(trial->source, plane, area.x, area.y),
                          c266_samples_at(trial->source, plane, area.x + (down ? 0 : step), area.y + (down ? step : 0)),
                          area.width, area.height);
}

C266Direction c266_smoothest_direction(const C266Trial *trial, const C266Node *node)
{
    int plane = node->tree == C266_TREE_CHROMA;
    C266Rect area = c266_plane_area(trial, node, plane);

    return change_along(trial, plane, area, true) <= change_along(trial, plane, area, false)
               ? C266_DIRECTION_VERTICAL
               : C266_DIRECTION_HORIZONTAL;
}
