/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/truth.h"

#include "encoder/screen/survey.h"

#define CELL 4
/* A cell is judged with this many samples around it, which makes about a small glyph. */
#define MARGIN 4
/* In 8-bit steps: no stroke that can be read is fainter. */
#define MIN_STROKE 40
/* At a finer quantiser, such a stroke always pays for its residual. */
#define MIN_QP 30
/* A stroke is wrong if it errs by this percentage of the contrast around it. */
#define WRONG_PERCENT 50
/* Glyphs stand on a flat ground: of the samples around, at least this percentage has the commonest extreme value. */
#define GROUND_PERCENT 30

typedef struct {
    const C266Picture *source, *picture;
    const C266Picture *origin; /* the source that the unit is a plain copy of, or NULL */
    C266Shift shift;
    int plane, min_stroke;
} Suspect;

typedef struct {
    int low, high;
    int64_t edges; /* the squared steps between neighbouring samples */
} Shape;

static int sample_at(const C266Picture *picture, int plane, int x, int y)
{
    return c266_load_sample(c266_picture_at(picture, plane, x, y), 0, picture->sample_shift);
}

static int largest_difference(const Suspect *suspect, const C266Picture *other, C266Shift shift, C266Rect area)
{
    int largest = 0, sample_shift = other->sample_shift;

    for (int y = area.y; y < area.y + area.height; y++) {
        const uint8_t *a = c266_picture_at(suspect->source, suspect->plane, area.x, y);
        const uint8_t *b = c266_picture_at(other, suspect->plane, area.x + shift.x, y + shift.y);

        for (int x = 0; x < area.width; x++)
            largest = MAX(largest, abs(c266_load_sample(a, x, sample_shift) - c266_load_sample(b, x, sample_shift)));
    }
    return largest;
}

static Shape shape_of(const C266Picture *picture, int plane, C266Rect area)
{
    Shape shape = {.low = INT_MAX};

    for (int y = area.y; y < area.y + area.height; y++) {
        for (int x = area.x; x < area.x + area.width; x++) {
            int value = sample_at(picture, plane, x, y);
            int across = x > area.x ? value - sample_at(picture, plane, x - 1, y) : 0;
            int down = y > area.y ? value - sample_at(picture, plane, x, y - 1) : 0;

            shape.low = MIN(shape.low, value);
            shape.high = MAX(shape.high, value);
            shape.edges += across * across + down * down;
        }
    }
    return shape;
}

static bool has_ground(const C266Picture *picture, int plane, C266Rect area, Shape shape)
{
    int near = (shape.high - shape.low) / 16, dark = 0, light = 0;

    for (int y = area.y; y < area.y + area.height; y++) {
        for (int x = area.x; x < area.x + area.width; x++) {
            dark += sample_at(picture, plane, x, y) <= shape.low + near;
            light += sample_at(picture, plane, x, y) >= shape.high - near;
        }
    }
    return 100 * MAX(dark, light) >= GROUND_PERCENT * area.width * area.height;
}

static C266Rect around(C266Rect cell, C266Rect bounds)
{
    int left = MAX(cell.x - MARGIN, bounds.x), top = MAX(cell.y - MARGIN, bounds.y);

    return (C266Rect){left, top, MIN(cell.x + CELL + MARGIN, bounds.x + bounds.width) - left,
                      MIN(cell.y + CELL + MARGIN, bounds.y + bounds.height) - top};
}

/* Blur has weaker edges than its source. What is wrong and has nearly as strong ones is false. */
static bool cell_is_false(const Suspect *suspect, C266Rect cell, C266Rect bounds)
{
    int error = largest_difference(suspect, suspect->picture, (C266Shift){0}, cell);

    if (error < suspect->min_stroke)
        return false;
    /* A copy of the right glyph is as true as what it copies. */
    if (suspect->origin && 2 * largest_difference(suspect, suspect->origin, suspect->shift, cell) < error)
        return false;

    C266Rect area = around(cell, bounds);
    Shape shown = shape_of(suspect->picture, suspect->plane, area);
    int contrast = shown.high - shown.low;

    if (contrast < suspect->min_stroke || 100 * error < WRONG_PERCENT * contrast ||
        !has_ground(suspect->picture, suspect->plane, area, shown))
        return false;
    return 2 * shown.edges >= shape_of(suspect->source, suspect->plane, area).edges;
}

static bool plane_is_false(const Suspect *suspect, C266Rect unit, C266Rect bounds)
{
    for (int y = unit.y; y < unit.y + unit.height; y += CELL) {
        if (largest_difference(suspect, suspect->picture, (C266Shift){0}, (C266Rect){unit.x, y, unit.width, CELL}) <
            suspect->min_stroke)
            continue;
        for (int x = unit.x; x < unit.x + unit.width; x += CELL) {
            if (cell_is_false(suspect, (C266Rect){x, y, CELL, CELL}, bounds))
                return true;
        }
    }
    return false;
}

/* Samples within the bounds must be reconstructed. */
static bool unit_is_false(const C266Trial *trial, const C266Cu *cu, C266Rect bounds)
{
    C266Rect unit = {cu->x, cu->y, cu->width, cu->height};
    Suspect suspect = {trial->source, trial->picture,
                       .min_stroke = MIN_STROKE << (trial->source->format.bit_depth - 8)};

    if (cu->pred_mode != C266_MODE_INTER && cu->pred_mode != C266_MODE_IBC)
        return false;

    bool plain = !cu->inter.affine_points && c266_motion_shift(trial->plan, &cu->inter.motion, &suspect.shift);

    if (cu->pred_mode == C266_MODE_IBC) {
        suspect.shift = (C266Shift){(int16_t)(cu->inter.motion.mv[0].x / 16), (int16_t)(cu->inter.motion.mv[0].y / 16),
                                    C266_SHIFT_OWN};
        plain = true;
    }
    if (!plain)
        return false;
    if (c266_shift_stays_inside(trial->source, unit, suspect.shift))
        suspect.origin = c266_shift_source(trial->plan, suspect.shift);
    for (; suspect.plane < (trial->plan->rgb ? 3 : 1); suspect.plane++) {
        if (plane_is_false(&suspect, unit, bounds))
            return true;
    }
    return false;
}

static bool may_be_false(const C266Trial *trial)
{
    return trial->qp >= MIN_QP || trial->ctu_plan->goal == C266_CTU_CHEAPEST;
}

bool c266_unit_shows_false_glyph(const C266Trial *trial, const C266Cu *cu)
{
    return may_be_false(trial) && unit_is_false(trial, cu, (C266Rect){cu->x, cu->y, cu->width, cu->height});
}

bool c266_ctu_shows_false_glyph(const C266Trial *trial)
{
    C266Rect ctu = c266_picture_ctu_area(trial->source, trial->ctu->column, trial->ctu->row);

    for (int i = 0; i < trial->state.cu_count && may_be_false(trial); i++) {
        if (unit_is_false(trial, trial->cus[i], ctu))
            return true;
    }
    return false;
}
