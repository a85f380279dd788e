/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/glide.h"

#include "encoder/photo/whole_motion.h"
#include "encoder/screen/tuning.h"
#include "encoder/trial/signaller.h"

#define STRIP_BANDS 4

static int64_t error_at(const C266Trial *trial, const C266Node *root, const C266Picture *picture, int dx, int dy)
{
    return trial->dsp.sse(c266_samples_at(trial->source, 0, root->x, root->y),
                          c266_samples_at(picture, 0, root->x + dx, root->y + dy), root->width, root->height);
}

/* Roughly the squared error of coding the CTU as flat: in text, samples a few apart are unrelated. */
static int64_t measure_detail(const C266Trial *trial, const C266Node *root)
{
    C266Shift aside = {root->x > 0 ? -4 : 4, root->y > 0 ? -3 : 3, 0};

    if (!c266_shift_stays_inside(trial->source, c266_node_area(root), aside))
        return 0;
    return error_at(trial, root, trial->source, aside.x, aside.y) / 2;
}

static int inkiest_band(const C266Survey *survey)
{
    int best = 0, most = 0;

    for (int band = 0; band + STRIP_BANDS <= C266_BAND_CELLS; band += STRIP_BANDS / 2) {
        int fresh = c266_survey_texture(survey, (C266Rect){0, band, C266_BAND_CELLS, STRIP_BANDS}).fresh;

        if (fresh > most) {
            most = fresh;
            best = band;
        }
    }
    return best;
}

/* Tries every place along one axis with a strip of the CTU, of which every other line is enough. */
static C266Mv sweep(const C266Survey *survey, bool vertical)
{
    const C266Trial *trial = survey->trial;
    const C266Picture *reference = &trial->plan->refs[0]->frame.picture;
    C266Rect area = survey->area;
    int top = area.y + 4 * inkiest_band(survey), origin = vertical ? area.y : area.x,
        range = vertical ? C266_GLIDE_ROWS : C266_GLIDE_COLUMNS;
    int end = vertical ? MIN(trial->ctu_plan->reach[0], reference->format.height) : reference->format.width;
    C266Samples strip = c266_samples_at(trial->source, 0, area.x, top);
    uint32_t least = UINT32_MAX;
    C266Mv best = {0, 0};

    strip.stride *= 2;
    for (int step = MAX(-range, -origin); step <= MIN(range, end - origin - C266_ENCODER_CTU); step++) {
        C266Mv mv = {vertical ? 0 : step, vertical ? step : 0};
        C266Samples moved = {c266_picture_at(reference, 0, area.x + mv.x, top + mv.y), strip.stride};
        uint32_t sad = trial->dsp.sad(strip, moved, C266_ENCODER_CTU, 2 * STRIP_BANDS);

        if (sad < least) {
            least = sad;
            best = (C266Mv){16 * mv.x, 16 * mv.y};
        }
    }
    return best;
}

static bool leads_to_likeness(const C266Trial *trial, const C266Node *root, const C266MotionQuery *query, int64_t limit,
                              C266Mv *mv)
{
    return c266_search_whole_motion(trial, root, query, mv) &&
           error_at(trial, root, &trial->plan->refs[0]->frame.picture, (mv->x + 8) >> 4, (mv->y + 8) >> 4) < limit;
}

/* Then the rest is new content beside a plain move, or a change in place. The layout keeps both crisper. */
static bool is_exact_somewhere(const C266Survey *survey, C266Mv mv)
{
    C266Shift shift = {(int16_t)((mv.x + 8) >> 4), (int16_t)((mv.y + 8) >> 4), 0};

    for (int i = 0; i < survey->option_count; i++) {
        if (c266_shift_equal(survey->options[i].shift, shift) && survey->options[i].ink >= C266_MIN_GLIDING_INK)
            return true;
    }
    return !mv.x && !mv.y;
}

bool c266_find_glide(const C266Survey *survey, const C266Node *root, C266Motion *motion)
{
    const C266Trial *trial = survey->trial;
    int64_t limit = (int64_t)((float)measure_detail(trial, root) * C266_GLIDE_ERROR);
    C266MotionQuery query = {.first_step = 1, .seed_count = 1};
    C266Signaller signaller;
    C266Mv mv;

    if (limit == 0 || trial->ctu_plan->reach[0] < root->y + root->height)
        return false;
    c266_signaller_init(&signaller, trial, root);
    query.predictors = c266_signaller_predictors(&signaller, 0, 0);

    const C266Motion *merges = c266_signaller_merges(&signaller);
    for (int i = 0; i < signaller.merge_count; i++) {
        if (merges[i].ref_idx[0] == 0)
            query.seeds[query.seed_count++] = merges[i].mv[0];
    }
    if (!leads_to_likeness(trial, root, &query, limit, &mv)) {
        /* Film beside text passes all tests so far, and the sweeps would take long to find nothing. */
        if (c266_texture_is_soft(c266_survey_texture(survey, c266_node_cells(root))))
            return false;
        query.seeds[query.seed_count++] = sweep(survey, true);
        query.seeds[query.seed_count++] = sweep(survey, false);
        if (!leads_to_likeness(trial, root, &query, limit, &mv))
            return false;
    }
    *motion = c266_uni_motion(0, 0, mv);
    return !is_exact_somewhere(survey, mv);
}
