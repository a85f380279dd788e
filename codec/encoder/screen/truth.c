/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/truth.h"

#include "encoder/screen/survey.h"

#define CELL 4
#define MAX_CELLS (C266_ENCODER_CTU / CELL)
/* A cell is judged with so many cells around it: a small glyph's worth, and for a lost stroke the whole glyph. */
#define COPY_MARGIN 1
#define STROKE_MARGIN 3
/* In 8-bit steps: no stroke that can be read is fainter. */
#define MIN_STROKE 40
/* At a finer quantiser, such a stroke always pays for its residual. */
#define MIN_QP 30
/* Percentages of the contrast around: a cell is wrong from the first error on, and right up to the second. Blur takes
 * the contrast of a stroke below the third. */
#define WRONG_PERCENT 50
#define RIGHT_PERCENT 25
#define SHARP_PERCENT 60
/* Glyphs stand on a plain ground: this percentage of the cells around has the same lightest or darkest value. */
#define GROUND_PERCENT 66
/* A stroke is lost, and not blurred with all the others, beside this many cells that are sharp and right. */
#define MIN_RIGHT_CELLS 2
/* Text has at least so many cells with ink that repeat. */
#define MIN_REPEATS 2

typedef struct {
    uint16_t low, high;
} Range;

typedef struct {
    Range shown, real;
    uint16_t error; /* the largest */
} Cell;

/* One plane of an area that is reconstructed. */
typedef struct {
    const C266Trial *trial;
    C266Rect area;
    int plane, min_stroke;
    Cell cells[MAX_CELLS][MAX_CELLS];
} Sheet;

/* The cells around one. */
typedef struct {
    C266Rect cells;
    int contrast, real_contrast;
    Range shown;
} Window;

static uint16_t least(const int16_t four[CELL])
{
    return (uint16_t)MIN(MIN(four[0], four[1]), MIN(four[2], four[3]));
}

static uint16_t most(const int16_t four[CELL])
{
    return (uint16_t)MAX(MAX(four[0], four[1]), MAX(four[2], four[3]));
}

/* Returns the largest error. */
C266_INLINE int measure_band(Sheet *sheet, int band, int sample_shift)
{
    const C266Trial *trial = sheet->trial;
    int largest = 0, y = sheet->area.y + CELL * band;
    const uint8_t *real = c266_picture_at(trial->source, sheet->plane, sheet->area.x, y);
    const uint8_t *shown = c266_picture_at(trial->picture, sheet->plane, sheet->area.x, y);
    ptrdiff_t real_stride = trial->source->planes[sheet->plane].stride,
              stride = trial->picture->planes[sheet->plane].stride;
    int16_t columns[5][C266_ENCODER_CTU];

    for (int x = 0; x < sheet->area.width; x++) {
        int16_t low = INT16_MAX, high = 0, real_low = INT16_MAX, real_high = 0, error = 0;

        for (int line = 0; line < CELL; line++) {
            int16_t a = (int16_t)c266_load_sample(shown + line * stride, x, sample_shift);
            int16_t b = (int16_t)c266_load_sample(real + line * real_stride, x, sample_shift);

            low = MIN(low, a), high = MAX(high, a), real_low = MIN(real_low, b), real_high = MAX(real_high, b);
            error = (int16_t)MAX(error, MAX(a, b) - MIN(a, b));
        }
        columns[0][x] = low, columns[1][x] = high, columns[2][x] = real_low, columns[3][x] = real_high,
        columns[4][x] = error;
    }
    for (int x = 0; x + CELL <= sheet->area.width; x += CELL) {
        sheet->cells[band][x / CELL] = (Cell){{least(columns[0] + x), most(columns[1] + x)},
                                              {least(columns[2] + x), most(columns[3] + x)},
                                              most(columns[4] + x)};
        largest = MAX(largest, sheet->cells[band][x / CELL].error);
    }
    return largest;
}

/* False if no error is as large as a stroke. */
static bool measure(Sheet *sheet)
{
    const C266Trial *trial = sheet->trial;
    int largest = 0;

    for (int band = 0; band < sheet->area.height / CELL; band++) {
        int own = trial->source->sample_shift ? measure_band(sheet, band, 1) : measure_band(sheet, band, 0);

        largest = MAX(largest, own);
    }
    return largest >= sheet->min_stroke;
}

static Range widen(Range a, Range b)
{
    return (Range){MIN(a.low, b.low), MAX(a.high, b.high)};
}

static Window window_around(const Sheet *sheet, int x, int y, int margin)
{
    int left = MAX(x - margin, 0), right = MIN(x + margin + 1, sheet->area.width / CELL);
    int top = MAX(y - margin, 0), bottom = MIN(y + margin + 1, sheet->area.height / CELL);
    Range shown = sheet->cells[y][x].shown, real = sheet->cells[y][x].real;

    for (int v = top; v < bottom; v++) {
        for (int u = left; u < right; u++) {
            shown = widen(shown, sheet->cells[v][u].shown);
            real = widen(real, sheet->cells[v][u].real);
        }
    }
    return (Window){{left, top, right - left, bottom - top}, shown.high - shown.low, real.high - real.low, shown};
}

typedef struct {
    int dark, light; /* cells that reach the window's extremes */
    int right;
} Tally;

static Tally tally_cells(const Sheet *sheet, const Window *window)
{
    int near = window->contrast / 16;
    Tally tally = {0};

    for (int y = window->cells.y; y < window->cells.y + window->cells.height; y++) {
        for (int x = window->cells.x; x < window->cells.x + window->cells.width; x++) {
            const Cell *cell = &sheet->cells[y][x];

            tally.dark += cell->shown.low <= window->shown.low + near;
            tally.light += cell->shown.high >= window->shown.high - near;
            tally.right += 100 * cell->error <= RIGHT_PERCENT * window->contrast &&
                           100 * (cell->shown.high - cell->shown.low) >= SHARP_PERCENT * window->contrast;
        }
    }
    return tally;
}

/* Whether the cell is wrong where the picture looks like sharp glyphs, beside at least so many right cells. */
static bool is_sharp_and_wrong(const Sheet *sheet, int x, int y, int margin, int right_cells)
{
    Window window = window_around(sheet, x, y, margin);

    if (window.contrast < sheet->min_stroke || 100 * window.contrast < SHARP_PERCENT * window.real_contrast ||
        100 * sheet->cells[y][x].error < WRONG_PERCENT * window.contrast)
        return false;

    Tally tally = tally_cells(sheet, &window);
    return 100 * MAX(tally.dark, tally.light) >= GROUND_PERCENT * window.cells.width * window.cells.height &&
           tally.right >= right_cells;
}

/* Whether a cell's source differs from that at the shift by less than the bound. */
static bool source_repeats(const Sheet *sheet, C266Shift shift, int x, int y, int bound)
{
    const C266Picture *source = sheet->trial->source, *origin = c266_shift_source(sheet->trial->plan, shift);
    C266Rect cell = {sheet->area.x + CELL * x, sheet->area.y + CELL * y, CELL, CELL};

    if (!c266_shift_stays_inside(source, cell, shift))
        return false;
    for (int line = cell.y; line < cell.y + CELL; line++) {
        const uint8_t *a = c266_picture_at(source, sheet->plane, cell.x, line);
        const uint8_t *b = c266_picture_at(origin, sheet->plane, cell.x + shift.x, line + shift.y);

        for (int i = 0; i < CELL; i++) {
            if (abs(c266_load_sample(a, i, source->sample_shift) - c266_load_sample(b, i, source->sample_shift)) >=
                bound)
                return false;
        }
    }
    return true;
}

/* Only a vector of whole samples leaves a glyph as sharp as it was. */
static bool is_copy(const C266Trial *trial, const C266Cu *cu, C266Shift *shift)
{
    C266Mv vector = cu->inter.motion.mv[0];

    if (cu->pred_mode == C266_MODE_IBC) {
        *shift = (C266Shift){(int16_t)(vector.x / 16), (int16_t)(vector.y / 16), C266_SHIFT_OWN};
        return true;
    }
    return cu->pred_mode == C266_MODE_INTER && !cu->inter.affine_points &&
           c266_motion_shift(trial->plan, &cu->inter.motion, shift);
}

static C266Rect cells_of(const Sheet *sheet, const C266Cu *cu)
{
    return (C266Rect){(cu->x - sheet->area.x) / CELL, (cu->y - sheet->area.y) / CELL, cu->width / CELL,
                      cu->height / CELL};
}

C266_INLINE bool ink_repeats(const uint8_t *own, const uint8_t *other, ptrdiff_t stride, int sample_shift,
                             int min_stroke)
{
    size_t bytes = (size_t)CELL << sample_shift;
    int low = INT_MAX, high = 0;
    bool flat = memcmp(own, own + (1 << sample_shift), bytes - ((size_t)1 << sample_shift)) == 0;

    for (int line = 0; line < CELL; line++) {
        if (memcmp(own + line * stride, other + line * stride, bytes) != 0)
            return false;
        flat &= memcmp(own + line * stride, own, bytes) == 0;
    }
    for (int i = 0; i < CELL * CELL && !flat; i++) {
        int value = c266_load_sample(own + i / CELL * stride, i % CELL, sample_shift);

        low = MIN(low, value);
        high = MAX(high, value);
    }
    return !flat && high - low >= min_stroke;
}

static int count_repeats(const C266Trial *trial, const C266Cu *cu, int min_stroke, int enough)
{
    const C266Picture *source = trial->source;
    ptrdiff_t stride = source->planes[source->guide].stride;
    C266Shift shift = {0};
    int repeats = 0;

    if (!is_copy(trial, cu, &shift) ||
        !c266_shift_stays_inside(source, (C266Rect){cu->x, cu->y, cu->width, cu->height}, shift))
        return 0;
    for (int y = cu->y; y < cu->y + cu->height && repeats < enough; y += CELL) {
        const uint8_t *own = c266_guide_at(source, cu->x, y);
        const uint8_t *other = c266_guide_at(c266_shift_source(trial->plan, shift), cu->x + shift.x, y + shift.y);

        for (ptrdiff_t x = 0; x < cu->width; x += CELL)
            repeats += source->sample_shift ? ink_repeats(own + 2 * x, other + 2 * x, stride, 1, min_stroke)
                                            : ink_repeats(own + x, other + x, stride, 0, min_stroke);
    }
    return repeats;
}

/* Text is told from lines and pictures in motion by its strokes, which repeat exactly where it is copied. */
static bool is_text(const C266Trial *trial, const C266Cu *const *units, int count, int min_stroke)
{
    int missing = count > 1 ? MIN_REPEATS : 1;

    for (int i = 0; i < count && missing > 0; i++)
        missing -= count_repeats(trial, units[i], min_stroke, missing);
    return missing <= 0;
}

static C266Truth judge_unit(const Sheet *sheet, const C266Cu *cu)
{
    C266Rect cells = cells_of(sheet, cu);
    C266Truth truth = C266_TRUE_ENOUGH;
    C266Shift shift = {0};
    bool copy = is_copy(sheet->trial, cu, &shift);

    for (int y = cells.y; y < cells.y + cells.height; y++) {
        for (int x = cells.x; x < cells.x + cells.width; x++) {
            const Cell *cell = &sheet->cells[y][x];

            if (cell->error < sheet->min_stroke)
                continue;
            /* A copy of the right glyph is as true as what it copies, unless that was wiped out. */
            if (copy && source_repeats(sheet, shift, x, y, cell->error / 2)) {
                if (cell->shown.low == cell->shown.high &&
                    is_sharp_and_wrong(sheet, x, y, STROKE_MARGIN, MIN_RIGHT_CELLS))
                    return C266_FALSE_COPY;
                continue;
            }
            if (copy && is_sharp_and_wrong(sheet, x, y, COPY_MARGIN, 0))
                return C266_FALSE_COPY;
            if (truth == C266_TRUE_ENOUGH && is_sharp_and_wrong(sheet, x, y, STROKE_MARGIN, MIN_RIGHT_CELLS))
                truth = C266_LOST_STROKE;
        }
    }
    return truth;
}

/* Where bits have run out, now or in the picture before, nothing need repeat for a glyph to be false. */
static bool is_starved(const C266Trial *trial)
{
    int address = trial->ctu->row * trial->source->ctu_columns + trial->ctu->column;

    return trial->ctu_plan->goal == C266_CTU_CHEAPEST ||
           (trial->ctu_plan->reach[0] > 0 && trial->plan->refs[0]->quality[address] == C266_QUALITY_STALE);
}

static C266Truth judge_units(const C266Trial *trial, C266Rect area, const C266Cu *const *units, int count)
{
    C266Truth truth = C266_TRUE_ENOUGH;
    bool suspect = is_starved(trial);
    Sheet sheet;

    sheet.min_stroke = MIN_STROKE << (trial->source->format.bit_depth - 8);
    if (!suspect && (trial->qp < MIN_QP || !is_text(trial, units, count, sheet.min_stroke)))
        return truth;
    sheet.trial = trial;
    sheet.area = area;
    for (sheet.plane = 0; sheet.plane < (trial->plan->rgb ? 3 : 1) && truth != C266_FALSE_COPY; sheet.plane++) {
        if (!measure(&sheet))
            continue;
        for (int i = 0; i < count && truth != C266_FALSE_COPY; i++) {
            C266Truth own = units[i]->tree == C266_TREE_CHROMA ? C266_TRUE_ENOUGH : judge_unit(&sheet, units[i]);

            truth = MAX(truth, own);
        }
    }
    return truth;
}

bool c266_unit_shows_false_glyph(const C266Trial *trial, const C266Cu *cu)
{
    C266Shift shift = {0};

    /* The search may take such a copy without any rival, so only the verdict on the whole CTU can undo it. */
    if (cu->pred_mode == C266_MODE_INTER && is_copy(trial, cu, &shift) &&
        c266_shift_splits_chroma(trial->source, shift))
        return false;
    return judge_units(trial, (C266Rect){cu->x, cu->y, cu->width, cu->height}, &cu, 1) != C266_TRUE_ENOUGH;
}

C266Truth c266_ctu_truth(const C266Trial *trial)
{
    return judge_units(trial, c266_picture_ctu_area(trial->source, trial->ctu->column, trial->ctu->row),
                       (const C266Cu *const *)trial->cus, trial->state.cu_count);
}
