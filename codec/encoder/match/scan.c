/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/scan.h"

#define OWN_TABLE_BITS 11
#define RECENT_SHIFTS 3
/* Comparisons of a whole CTU that shifts from its anchors may cost. */
#define WHOLE_TRIES 3
/* About the anchors in a CTU of text. */
#define WHOLE_VOTES 24
#define GLIDING_SCAN_STEP 5
/* A CTU is familiar if so many of its anchors are found, and this share of them. */
#define MIN_FAMILIAR_ANCHORS 4
#define FAMILIAR_PERCENT 75

typedef struct {
    const C266Memory *memory;
    const C266FramePlan *plan;
    C266Rect area;
    C266CtuMatches *ctu;
    C266Lead *leads;
    /* Shifts that held for long stretches earlier in the row, the latest first. */
    C266Shift recent[RECENT_SHIFTS];
    int recent_count;
    /* The last anchor of this row with each hash. */
    const C266Anchor *own[1 << OWN_TABLE_BITS];
    bool own_cleared;
} Scan;

static bool holds(const Scan *scan, C266Rect area, C266Shift shift)
{
    return c266_shift_matches_guide(&scan->memory->dsp, scan->plan, area, shift);
}

static void remember(Scan *scan, C266Shift shift)
{
    int place = 0;

    while (place < scan->recent_count && !c266_shift_equal(scan->recent[place], shift))
        place++;
    if (place == scan->recent_count && place < RECENT_SHIFTS)
        scan->recent_count++;
    for (place = MIN(place, RECENT_SHIFTS - 1); place > 0; place--)
        scan->recent[place] = scan->recent[place - 1];
    scan->recent[0] = shift;
}

static void take_whole(Scan *scan, C266Shift shift)
{
    scan->ctu->whole = true;
    scan->ctu->shift = shift;
    scan->ctu->votes = WHOLE_VOTES;
    remember(scan, shift);
}

static bool try_whole(Scan *scan, C266Shift shift)
{
    if (c266_shift_matches(&scan->memory->dsp, scan->plan, scan->area, shift))
        take_whole(scan, shift);
    return scan->ctu->whole;
}

static bool try_known_shifts(Scan *scan, int address)
{
    for (int i = 0; i < scan->recent_count; i++) {
        if (try_whole(scan, scan->recent[i]))
            return true;
    }
    for (int ref = 1; ref < scan->plan->ref_count; ref++) {
        if (c266_is_plain_ref(scan->plan, ref) &&
            c266_picture_holds_same(&scan->plan->current->source, &scan->plan->refs[ref]->source, address)) {
            take_whole(scan, (C266Shift){.ref = (int16_t)ref});
            return true;
        }
    }
    return false;
}

/* A sighting can hold in any picture since it was made, and the newest is the cheapest to name. */
static bool resolve(const Scan *scan, const C266Anchor *anchor, const C266Sighting *sighting, C266Shift *shift)
{
    int x = sighting->x - anchor->x, y = sighting->y - anchor->y;

    if (abs(x) > C266_MAX_SHIFT || abs(y) > C266_MAX_SHIFT)
        return false;
    for (int ref = 0; ref < scan->plan->ref_count; ref++) {
        *shift = (C266Shift){(int16_t)x, (int16_t)y, (int16_t)ref};
        if (c266_is_plain_ref(scan->plan, ref) && holds(scan, c266_anchor_window(anchor), *shift))
            return true;
    }
    return false;
}

/* The largest window in which an anchor is found in an earlier picture, or -1. */
static int look_up(const Scan *scan, const C266Anchor *anchor, C266Shift *shift)
{
    const C266AnchorIndex *indexes[] = {&scan->memory->recent, &scan->memory->kept};

    for (int window = C266_WINDOWS - 1; window >= 0; window--) {
        for (int i = 0; anchor->hashes[window] && i < MIN(scan->plan->ref_count, 2); i++) {
            const C266Sighting *sighting = c266_anchor_index_find(indexes[i], anchor->hashes[window]);

            if (sighting && resolve(scan, anchor, sighting, shift))
                return window;
        }
    }
    return -1;
}

static void add_lead(Scan *scan, const C266Anchor *anchor, C266Shift shift)
{
    C266Lead lead = {shift, (uint8_t)(anchor->x - scan->area.x), (uint8_t)(anchor->y - scan->area.y)};

    for (int i = scan->ctu->lead_count - 1; i >= 0 && scan->leads[i].y + 8 > lead.y; i--) {
        if (c266_shift_equal(scan->leads[i].shift, shift))
            return;
    }
    if (scan->ctu->lead_count < C266_MAX_LEADS)
        scan->leads[scan->ctu->lead_count++] = lead;
}

/* The longest match may be with coarse samples, where a single glyph has been made sharp since. */
static void add_leads_below(Scan *scan, const C266Anchor *anchor, int window)
{
    while (window-- > 0) {
        uint32_t hash = anchor->hashes[window];
        const C266Sighting *sighting = hash ? c266_anchor_index_find(&scan->memory->recent, hash) : NULL;
        C266Shift shift;

        if (sighting && resolve(scan, anchor, sighting, &shift) && (shift.x || shift.y))
            add_lead(scan, anchor, shift);
    }
}

/* Boyer and Moore's count: it ends on the majority, if there is one. */
static void vote(C266CtuMatches *ctu, C266Shift shift)
{
    if (ctu->votes == 0)
        ctu->shift = shift;
    ctu->votes += c266_shift_equal(ctu->shift, shift) ? 1 : -1;
}

static bool follows_recent_shift(Scan *scan, const C266Anchor *anchor)
{
    C266Rect stretch = {CLAMP(anchor->x - 24, 0, scan->plan->current->source.format.width - 64), anchor->y + 2, 64, 6};

    for (int i = 0; stretch.x >= 0 && i < scan->recent_count; i++) {
        if (holds(scan, stretch, scan->recent[i])) {
            add_lead(scan, anchor, scan->recent[i]);
            vote(scan->ctu, scan->recent[i]);
            return true;
        }
    }
    return false;
}

static bool has_changed_near(const Scan *scan, const C266Anchor *anchor)
{
    int column = (anchor->x - scan->area.x) / 4, band = (anchor->y - scan->area.y) / 4;
    const uint16_t *bands = scan->ctu->changed_cells.bands;

    return band >= C266_BAND_CELLS - 2 || column == C266_BAND_CELLS - 1 ||
           ((bands[band] | bands[band + 1] | bands[band + 2]) & c266_band_span(column, 2));
}

static void find_changed_cells(Scan *scan)
{
    const C266Picture *source = &scan->plan->current->source, *before = &scan->plan->refs[0]->source;
    C266Rect area = scan->area;

    for (int band = 0; band < area.height / 4; band++) {
        unsigned same =
            scan->memory->dsp.match_band(c266_guide_at(source, area.x, area.y + 4 * band),
                                         c266_guide_at(before, area.x, area.y + 4 * band), source->planes[0].stride, 0);

        scan->ctu->changed_cells.bands[band] = (uint16_t)(~same & c266_band_span(0, area.width / 4));
    }
}

static void look_up_anchors(Scan *scan, const C266CtuAnchors *anchors)
{
    int sought = 0, found = 0, whole_tries = 0;

    find_changed_cells(scan);
    for (int i = 0; i < anchors->count; i++) {
        for (int window = C266_WINDOW_SYLLABLE; window < C266_WINDOWS; window++)
            __builtin_prefetch(c266_anchor_index_bucket(&scan->memory->recent, anchors->anchors[i].hashes[window]));
    }
    for (int i = 0; i < anchors->count; i++) {
        const C266Anchor *anchor = &anchors->anchors[i];
        C266Shift shift;

        if (!has_changed_near(scan, anchor))
            continue;
        sought++;
        if (follows_recent_shift(scan, anchor)) {
            found++;
            continue;
        }

        int window = look_up(scan, anchor, &shift);
        if (window < 0)
            continue;
        found++;
        add_lead(scan, anchor, shift);
        if (scan->plan->has_coarse_graphics)
            add_leads_below(scan, anchor, window);
        if (window < C266_WINDOWS - 1 && anchor->hashes[window + 1])
            continue;
        if (whole_tries++ < WHOLE_TRIES && try_whole(scan, shift))
            return;
        vote(scan->ctu, shift);
    }
    if (scan->ctu->votes > 1)
        remember(scan, scan->ctu->shift);
    scan->ctu->novel = 4 * found <= sought;
    scan->ctu->familiar = found >= MIN_FAMILIAR_ANCHORS && found * 100 > sought * FAMILIAR_PERCENT;
    scan->ctu->novelty =
        (float)c266_cells_count(scan->ctu->changed_cells) / 256 * (float)(sought - found + 1) / (float)(sought + 1);
}

static const C266Anchor **own_place(Scan *scan, uint32_t hash)
{
    return &scan->own[hash >> (32 - OWN_TABLE_BITS)];
}

/* Anchors come in rows, which is near enough to coding order. */
static void look_up_own_row(Scan *scan, const C266CtuAnchors *anchors)
{
    if (!scan->own_cleared)
        memset((void *)scan->own, 0, sizeof scan->own);
    scan->own_cleared = true;
    for (int i = 0; i < anchors->count; i++) {
        const C266Anchor *anchor = &anchors->anchors[i];
        bool found = false;

        for (int window = C266_WINDOWS - 1; window >= 0; window--) {
            if (!anchor->hashes[window])
                continue;

            const C266Anchor **place = own_place(scan, anchor->hashes[window]), *earlier = *place;
            *place = anchor;
            if (found || !earlier || earlier->hashes[window] != anchor->hashes[window] ||
                earlier->x < scan->area.x - C266_OWN_REACH)
                continue;
            add_lead(scan, anchor,
                     (C266Shift){(int16_t)(earlier->x - anchor->x), (int16_t)(earlier->y - anchor->y), C266_SHIFT_OWN});
            found = true;
        }
    }
}

static C266CtuAnchors *enter_ctu(Scan *scan, C266Matches *matches, int column, int row)
{
    int index = row * matches->columns + column;

    scan->area = c266_picture_ctu_area(&scan->plan->current->source, column, row);
    scan->ctu = &matches->ctus[index];
    scan->leads = matches->leads[index];
    return &matches->anchors[index];
}

static void find_anchors(const Scan *scan, C266CtuAnchors *anchors)
{
    if (!scan->ctu->has_anchors)
        c266_anchors_find(&scan->memory->dsp, &scan->plan->current->source, scan->area.x / C266_ENCODER_CTU,
                          scan->area.y / C266_ENCODER_CTU, c266_first_window(scan->plan), anchors);
    scan->ctu->has_anchors = true;
}

/* Hashes seldom find what glides. Every few CTUs are looked up all the same, to notice when it moves exactly. */
static bool is_passed_over(const Scan *scan, int index)
{
    return scan->memory->glided[index] && (scan->area.x + 2 * scan->area.y) / C266_ENCODER_CTU % GLIDING_SCAN_STEP != 0;
}

static void scan_ctu(Scan *scan, C266CtuAnchors *anchors, int index)
{
    const C266FramePlan *plan = scan->plan;

    if (plan->ref_count > 0 && try_known_shifts(scan, index))
        return;
    if (plan->ref_count > 0 && is_passed_over(scan, index)) {
        find_changed_cells(scan);
        scan->ctu->novel = true;
        scan->ctu->novelty = (float)c266_cells_count(scan->ctu->changed_cells) / (C266_BAND_CELLS * C266_BAND_CELLS);
        return;
    }
    find_anchors(scan, anchors);
    if (plan->ref_count == 0)
        scan->ctu->novelty = 1;
    else
        look_up_anchors(scan, anchors);
    if (!scan->ctu->whole && plan->tools & C266_USE_IBC)
        look_up_own_row(scan, anchors);
}

/* Leaves the table of the row's own anchors alone: most rows never need it. */
static void begin_row(Scan *scan, const C266Memory *memory, const C266FramePlan *plan)
{
    scan->memory = memory;
    scan->plan = plan;
    scan->recent[0] = memory->last_dominant;
    scan->recent_count = c266_is_plain_ref(plan, 0) && (scan->recent[0].x || scan->recent[0].y);
    scan->own_cleared = false;
}

void c266_scan_row(const C266Memory *memory, const C266FramePlan *plan, int row, C266Matches *matches)
{
    Scan scan;

    begin_row(&scan, memory, plan);
    for (int column = 0, index = row * matches->columns; column < matches->columns; column++, index++) {
        bool changed =
            plan->ref_count == 0 || plan->current->source.stamps[index] != plan->refs[0]->source.stamps[index];

        matches->ctus[index] = (C266CtuMatches){.changed = changed};
        if (changed)
            scan_ctu(&scan, enter_ctu(&scan, matches, column, row), index);
    }
}

void c266_scan_sharpened_row(const C266Memory *memory, const C266FramePlan *plan, int row, C266Matches *matches)
{
    Scan scan;

    begin_row(&scan, memory, plan);
    for (int column = 0; column < matches->columns; column++) {
        C266CtuAnchors *anchors = enter_ctu(&scan, matches, column, row);

        if (!scan.ctu->to_sharpen)
            continue;
        find_anchors(&scan, anchors);
        scan.ctu->lead_count = 0;
        for (int i = 0; i < anchors->count; i++)
            add_leads_below(&scan, &anchors->anchors[i], C266_WINDOWS);
        if (plan->tools & C266_USE_IBC)
            look_up_own_row(&scan, anchors);
    }
}
