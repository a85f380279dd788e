/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/survey.h"

#include "encoder/screen/tuning.h"

#define LUMA_STRIDE 96
#define TRIED_BITS 9
/* A glyph that starts this near a CTU's edge may reach into the next one. */
#define GLYPH_WIDTH 10
#define GLYPH_HEIGHT 14

/* The shifts that were compared so far, each with the bands that it was compared in. */
typedef struct {
    C266Survey *survey;
    struct {
        C266Shift shift;
        uint16_t bands;
    } tried[1 << TRIED_BITS];
    int budget;
    C266Cells settled; /* cells that a shift holds which costs next to nothing */
} Hunt;

/* With a row above and a column to the left that repeat the edge. */
static void copy_guide(uint8_t *to, const C266Picture *source, C266Rect area)
{
    for (int y = 0; y < area.height; y++) {
        const uint8_t *from = c266_guide_at(source, area.x, area.y + y);
        uint8_t *row = to + (ptrdiff_t)y * LUMA_STRIDE;

        if (source->sample_shift) {
            for (int x = 0; x < C266_ENCODER_CTU; x++)
                row[x] = (uint8_t)(c266_load_sample(from, x, 1) >> (source->format.bit_depth - 8));
        } else {
            memcpy(row, from, C266_ENCODER_CTU);
        }
        row[-1] = row[0];
    }
    memcpy(to - LUMA_STRIDE, to, C266_ENCODER_CTU);
}

void c266_survey_begin(C266Survey *survey, const C266MatchingDsp *dsp, const C266Trial *trial)
{
    alignas(32) uint8_t padded[(C266_ENCODER_CTU + 1) * LUMA_STRIDE];
    uint8_t *luma = padded + LUMA_STRIDE + 32;
    C266Rect area = c266_picture_ctu_area(trial->source, trial->ctu->column, trial->ctu->row);

    survey->dsp = dsp;
    survey->trial = trial;
    survey->area = area;

    survey->inside = c266_cells_of((C266Rect){0, 0, area.width, area.height});
    survey->ink = survey->found = (C266Cells){{0}};
    survey->option_count = 0;
    copy_guide(luma, trial->source, area);
    for (int band = 0; band < area.height / 4; band++, luma += (ptrdiff_t)4 * LUMA_STRIDE) {
        dsp->measure_band(luma, LUMA_STRIDE, &survey->bands[band]);
        survey->ink.bands[band] = survey->inside.bands[band] & ~survey->bands[band].flat;
        for (int x = 0; x < C266_BAND_CELLS; x++)
            survey->flat_values[band][x] = luma[(ptrdiff_t)4 * x];
    }
}

C266Texture c266_survey_texture(const C266Survey *survey, C266Rect cells)
{
    uint16_t fresh[C266_BAND_CELLS] = {0}, calm[C266_BAND_CELLS] = {0}, sharp[C266_BAND_CELLS] = {0};
    C266Texture sum = {0};

    for (int band = cells.y; band < cells.y + cells.height; band++) {
        for (int x = 0; x < C266_BAND_CELLS; x++) {
            fresh[x] += survey->bands[band].fresh[x];
            calm[x] += survey->bands[band].calm[x];
            sharp[x] += survey->bands[band].sharp[x];
        }
    }
    for (int x = cells.x; x < cells.x + cells.width; x++)
        sum = (C266Texture){sum.fresh + fresh[x], sum.calm + calm[x], sum.sharp + sharp[x]};
    return sum;
}

/* The cells of a band whose source columns lie from "left" up to "right". */
static unsigned columns_between(const C266Survey *survey, C266Shift shift, int left, int right)
{
    int origin = survey->area.x + shift.x;

    return c266_band_between(left - origin, right - origin);
}

/* Within the CTU itself, only what lies up and left is sure to come first, and the upper half before the lower. */
static unsigned own_columns(const C266Survey *survey, C266Shift shift, int band)
{
    C266Rect area = survey->area;
    int top = 4 * band + shift.y;
    bool earlier = (shift.x <= 0 && shift.y <= 0) || (top + 4 <= C266_ENCODER_CTU / 2 && band >= C266_BAND_CELLS / 2);

    if (top < 0 || top + 4 > area.height)
        return 0;
    return columns_between(survey, shift, c266_own_left(survey->trial), earlier ? area.x + area.width : area.x);
}

static unsigned usable_columns(const C266Survey *survey, C266Shift shift, int band)
{
    const C266PictureFormat *format = &survey->trial->source->format;
    int top = survey->area.y + 4 * band + shift.y;

    if (shift.ref == C266_SHIFT_OWN)
        return own_columns(survey, shift, band);
    if (top < 0 || top + 4 > MIN(format->height, survey->trial->ctu_plan->reach[shift.ref]))
        return 0;
    return columns_between(survey, shift, 0, format->width);
}

/* A single plane is the guide. */
static unsigned match_band(const C266Survey *survey, C266Shift shift, int band, int planes)
{
    const C266Picture *source = survey->trial->source, *other = c266_shift_source(survey->trial->plan, shift);
    int x = survey->area.x, y = survey->area.y + 4 * band;
    unsigned cells = survey->inside.bands[band] & usable_columns(survey, shift, band);

    for (int c = planes == 1 ? source->guide : 0; cells && planes-- > 0; c++) {
        cells &=
            survey->dsp->match_band(c266_picture_at(source, c, x, y),
                                    c266_picture_at(other, c, x + shift.x, y + shift.y), source->planes[c].stride, 0);
    }
    return c266_sharp_cells(&survey->sharpness, shift, band, cells);
}

/* The budget keeps the table from filling up. */
static uint16_t *tried_bands(Hunt *hunt, C266Shift shift)
{
    uint32_t place = (uint32_t)(shift.x * 8191 + shift.y * 131 + shift.ref) * 0x9e3779b1U >> (32 - TRIED_BITS);

    while (hunt->tried[place].bands && !c266_shift_equal(hunt->tried[place].shift, shift))
        place = (place + 1) % (1 << TRIED_BITS);
    hunt->tried[place].shift = shift;
    return &hunt->tried[place].bands;
}

static float option_value(const C266Option *option)
{
    return (float)(option->ink + 1) / option->price;
}

static void keep_option(C266Survey *survey, C266Option *option)
{
    C266Cells ink = c266_cells_and(option->cells, survey->ink);
    int place = survey->option_count;

    for (int i = 0; i < survey->option_count; i++) {
        const C266Option *other = &survey->options[i];
        C266Cells needed = option->price < C266_KNOWN_SHIFT_BITS ? option->cells : ink;

        if (other->price <= option->price && c266_cells_empty(c266_cells_without(needed, other->cells)))
            return;
    }
    option->ink = c266_cells_count(ink);
    survey->found = c266_cells_or(survey->found, option->cells);
    survey->option_count = MIN(place + 1, C266_MAX_OPTIONS);
    for (; place > 0 && option_value(&survey->options[place - 1]) < option_value(option); place--) {
        if (place < C266_MAX_OPTIONS)
            survey->options[place] = survey->options[place - 1];
    }
    if (place < C266_MAX_OPTIONS)
        survey->options[place] = *option;
}

/* For shifts that may hold anywhere. Chroma is compared too, since they also claim flat cells. */
static int compared_planes(const C266Survey *survey)
{
    return survey->trial->source->format.chroma == C266_CHROMA_444 ? 3 : 1;
}

static void try_everywhere(Hunt *hunt, C266Shift shift, float price)
{
    C266Survey *survey = hunt->survey;

    uint16_t *tried = tried_bands(hunt, shift);
    C266Option option = {.shift = shift, .price = price};
    C266Cells open = c266_cells_without(survey->inside, hunt->settled);
    bool adds = false;

    if (*tried)
        return;
    /* Once there are options, a look at the open ink in every other band tells whether one more is of use. */
    if (survey->option_count > 1 && !c266_cells_empty(c266_cells_and(open, survey->ink)))
        open = c266_cells_and(open, survey->ink);
    for (int band = 0; band < survey->area.height / 4 && !adds; band++) {
        if (open.bands[band]) {
            adds = match_band(survey, shift, band, 1) & open.bands[band];
            band += survey->option_count > 1;
        }
    }
    if (!adds)
        return;
    *tried = UINT16_MAX;
    for (int band = 0; band < survey->area.height / 4; band++)
        option.cells.bands[band] = (uint16_t)match_band(survey, shift, band, compared_planes(survey));
    hunt->settled = c266_cells_or(hunt->settled, option.cells);
    keep_option(survey, &option);
}

/* Bands that the matcher saw change from end to end need no second look. */
static void try_in_place(Hunt *hunt, const C266CtuMatches *own)
{
    C266Survey *survey = hunt->survey;
    C266Option option = {.price = 2};

    *tried_bands(hunt, option.shift) = UINT16_MAX;
    for (int band = 0; band < survey->area.height / 4; band++) {
        if (survey->inside.bands[band] & ~own->changed_cells.bands[band])
            option.cells.bands[band] = (uint16_t)match_band(survey, option.shift, band, compared_planes(survey));
    }
    hunt->settled = option.cells;
    if (!c266_cells_empty(option.cells))
        keep_option(survey, &option);
}

static float vector_price(C266Shift shift)
{
    return C266_NEW_SHIFT_BITS +
           (float)(2 * (c266_log2(2 * (uint32_t)abs(shift.x) + 1) + c266_log2(2 * (uint32_t)abs(shift.y) + 1)) +
                   MAX(shift.ref, 0));
}

/* Goes on from a band for as long as ink matches, and across the gap between two lines of text. */
static void follow(Hunt *hunt, C266Option *option, uint16_t *tried, int band, int step, unsigned near)
{
    const C266Survey *survey = hunt->survey;

    for (int slack = 2; slack > 0 && band >= 0 && band < survey->area.height / 4 && !(*tried >> band & 1);
         band += step) {
        unsigned cells = match_band(survey, option->shift, band, 1);

        *tried |= (uint16_t)(1 << band);
        option->cells.bands[band] = (uint16_t)cells;
        if (cells & survey->ink.bands[band] & near)
            slack = 2;
        else
            slack -= (cells & near) ? 1 : 2;
    }
}

static void try_lead(Hunt *hunt, C266Shift shift, int x, int y)
{
    C266Survey *survey = hunt->survey;
    int band = c266_clip((y + 4) / 4, 0, survey->area.height / 4 - 1);
    unsigned near = c266_band_span(c266_clip(x / 4 - 1, 0, C266_BAND_CELLS - 4), 4);
    unsigned open = 0;

    for (int i = MAX(band - 1, 0); i <= MIN(band + 2, C266_BAND_CELLS - 1); i++)
        open |= survey->ink.bands[i] & ~hunt->settled.bands[i];
    if (!(open & near) || hunt->budget == 0)
        return;

    uint16_t *tried = tried_bands(hunt, shift);
    C266Option option = {.shift = shift, .price = vector_price(shift)};
    if (*tried >> band & 1)
        return;
    hunt->budget--;
    follow(hunt, &option, tried, band, 1, near);
    follow(hunt, &option, tried, band - 1, -1, near);
    if (!c266_cells_empty(c266_cells_without(c266_cells_and(option.cells, survey->ink), hunt->settled)))
        keep_option(survey, &option);
}

/* Of the CTU that lies "right" columns and "down" rows away. */
static void try_leads(Hunt *hunt, const C266Matches *matches, int right, int down)
{
    const C266Trial *trial = hunt->survey->trial;
    int column = trial->ctu->column + right, row = trial->ctu->row + down, index = row * matches->columns + column;

    if (column < 0 || column >= matches->columns || row < 0)
        return;
    if (matches->ctus[index].whole)
        try_everywhere(hunt, matches->ctus[index].shift, C266_NEIGHBOUR_SHIFT_BITS);
    for (int i = 0; i < matches->ctus[index].lead_count; i++) {
        const C266Lead *lead = &matches->leads[index][i];
        int x = lead->x + right * C266_ENCODER_CTU, y = lead->y + down * C266_ENCODER_CTU;

        if (x > -GLYPH_WIDTH && x < C266_ENCODER_CTU + GLYPH_WIDTH / 2 && y > -GLYPH_HEIGHT)
            try_lead(hunt, lead->shift, x, y);
    }
}

/* The vectors of the units along the CTU's left edge can be merged with. */
static void try_left_units(Hunt *hunt)
{
    const C266Survey *survey = hunt->survey;
    const C266Trial *trial = survey->trial;

    for (int y = 0; trial->ctu->neighbours & C266_CTU_LEFT && y < survey->area.height;) {
        const C266Cu *cu = c266_cu_at(trial->slice->map, false, survey->area.x - 1, survey->area.y + y);
        C266Shift shift;
        bool plain = c266_motion_shift(trial->plan, &cu->inter.motion, &shift);

        if (cu->pred_mode == C266_MODE_IBC && trial->plan->tools & C266_USE_IBC)
            try_lead(hunt, (C266Shift){shift.x, shift.y, C266_SHIFT_OWN}, 0, y + cu->height / 2 - 4);
        else if (cu->pred_mode == C266_MODE_INTER && plain)
            try_lead(hunt, shift, 0, y + cu->height / 2 - 4);
        y += cu->height;
    }
}

/* Each older picture is far out in memory. Where the anchors were found, they have already said which are of use. */
static bool may_show_in_place(const C266Trial *trial, const C266Matches *matches, int ref)
{
    const C266CodedPicture *const *refs = trial->plan->refs;
    int address = trial->ctu->row * matches->columns + trial->ctu->column;
    const C266CtuMatches *own = &matches->ctus[address];

    for (int newer = 0; newer < ref; newer++) {
        if (trial->ctu_plan->reach[newer] && c266_picture_holds_same(&refs[newer]->source, &refs[ref]->source, address))
            return false;
    }
    for (int i = 0; i < own->lead_count; i++) {
        if (c266_shift_equal(matches->leads[address][i].shift, (C266Shift){.ref = (int16_t)ref}))
            return true;
    }
    return own->lead_count < c266_screen_tuning(c266_trial_effort(trial))->telling_leads &&
           c266_is_plain_ref(trial->plan, ref);
}

void c266_survey_find_options(C266Survey *survey, const C266Matches *matches)
{
    const C266Trial *trial = survey->trial;
    const C266CtuMatches *own = &matches->ctus[trial->ctu->row * matches->columns + trial->ctu->column];
    const C266ScreenTuning *tuning = c266_screen_tuning(c266_trial_effort(trial));
    Hunt hunt = {.survey = survey, .budget = tuning->max_leads};

    survey->sharpness = c266_sharpness_of(trial, survey->dsp, matches);
    if (c266_is_plain_ref(trial->plan, 0))
        try_in_place(&hunt, own);
    for (int i = 0; i < MIN(matches->dominant_count, tuning->dominant_shifts); i++)
        try_everywhere(&hunt, matches->dominant[i], (float)(2 + 3 * i));
    for (int ref = 1; ref < trial->plan->ref_count; ref++) {
        if (may_show_in_place(trial, matches, ref))
            try_everywhere(&hunt, (C266Shift){.ref = (int16_t)ref}, 8);
    }
    if (own->votes > 2)
        try_everywhere(&hunt, own->shift, vector_price(own->shift));
    try_left_units(&hunt);
    try_leads(&hunt, matches, 0, 0);
    try_leads(&hunt, matches, -1, 0);
    try_leads(&hunt, matches, 0, -1);
    try_leads(&hunt, matches, 1, 0);
}
