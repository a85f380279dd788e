/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/pages.h"
#include "encoder/match/flow.h"
#include "encoder/match/phases.h"
#include "encoder/match/scan.h"

/* A reference that is older than this has come to stay, and is worth indexing for its own sake. */
#define KEPT_AGE 2
#define TALLY_SIZE 64
/* How deep the new content of a scroll may be. */
#define SCROLL_IN_CTUS 2
/* The work for a CTU without detail, and what each step between neighbouring samples adds. */
#define FLAT_LOAD 25e3F
#define LOAD_FOR_ACTIVITY 25e3F
#define MIN_DOMINANT_VOTES 4

typedef struct {
    C266Cells changed_cells;
    bool novel, restless;
    uint8_t still_frames;
} CtuPast;

struct C266Matcher {
    C266Memory memory;
    C266Flow flow;
    C266Phases phases;
    bool seeks_flow; /* in this frame */
    CtuPast *past;
    int64_t kept_through; /* the number of the newest reference in the index */
};

typedef struct {
    C266Shift shift;
    int votes;
} Tally;

static int count_ctus(const C266PictureFormat *format)
{
    return c266_ceil_shift(format->width, C266_ENCODER_LOG2_CTU) *
           c266_ceil_shift(format->height, C266_ENCODER_LOG2_CTU);
}

C266Matcher *c266_matcher_new(const C266PictureFormat *format, C266Cpu cpu)
{
    C266Matcher *matcher = g_new0(C266Matcher, 1);
    int ctus = count_ctus(format);

    c266_matching_dsp_init(&matcher->memory.dsp, format->bit_depth, cpu);
    c266_flow_dsp_init(&matcher->flow.dsp, format->bit_depth, cpu);
    c266_anchor_index_init(&matcher->memory.recent, ctus);
    c266_anchor_index_init(&matcher->memory.kept, 2 * ctus);
    matcher->past = g_new0(CtuPast, ctus);
    matcher->memory.glided = g_new0(bool, ctus);
    matcher->kept_through = -1;
    return matcher;
}

void c266_matcher_free(C266Matcher *matcher)
{
    if (!matcher)
        return;
    c266_anchor_index_clear(&matcher->memory.recent);
    c266_anchor_index_clear(&matcher->memory.kept);
    c266_flow_clear(&matcher->flow);
    g_free(matcher->memory.glided);
    g_free(matcher->past);
    g_free(matcher);
}

C266Matches *c266_matches_new(const C266PictureFormat *format)
{
    C266Matches *matches = g_new0(C266Matches, 1);
    int ctus = count_ctus(format);

    matches->columns = c266_ceil_shift(format->width, C266_ENCODER_LOG2_CTU);
    matches->rows = ctus / matches->columns;
    matches->ctus = g_new0(C266CtuMatches, ctus);
    /* The two share their pages. */
    matches->anchors = c266_alloc_table((size_t)ctus * (sizeof *matches->anchors + sizeof *matches->leads));
    matches->leads = (void *)(matches->anchors + ctus);
    return matches;
}

void c266_matches_free(C266Matches *matches)
{
    if (!matches)
        return;
    g_free(matches->ctus);
    free(matches->anchors);
    g_free(matches);
}

/* The oldest reference that has come to stay and is not indexed yet, if any. */
static const C266CodedPicture *picture_to_keep(const C266Matcher *matcher, const C266FramePlan *plan)
{
    const C266CodedPicture *oldest = NULL;

    for (int i = 1; i < plan->ref_count; i++) {
        const C266CodedPicture *ref = plan->refs[i];

        if (ref != plan->refs[0] && !(plan->passing_refs >> i & 1) && ref->number > matcher->kept_through &&
            ref->number + KEPT_AGE < plan->current->number && (!oldest || ref->number < oldest->number))
            oldest = ref;
    }
    return oldest;
}

static void index_ctu(const C266Matcher *matcher, C266AnchorIndex *index, const C266FramePlan *plan,
                      const C266Picture *source, int address)
{
    C266CtuAnchors anchors;

    c266_anchors_find(&matcher->memory.dsp, source, address % source->ctu_columns, address / source->ctu_columns,
                      c266_first_window(plan), &anchors);
    c266_anchor_index_add(index, &anchors);
}

void c266_matcher_index_kept(C266Matcher *matcher, const C266FramePlan *plan)
{
    const C266CodedPicture *kept = picture_to_keep(matcher, plan);

    if (!kept)
        return;
    for (int i = 0; i < count_ctus(&kept->source.format); i++)
        index_ctu(matcher, &matcher->memory.kept, plan, &kept->source, i);
    matcher->kept_through = kept->number;
}

/* What keeps changing is indexed once it rests, unless it slides and so may come back in the same phase. */
static bool is_worth_indexing(const C266Matches *matches, const C266CtuMatches *ctu)
{
    if (!ctu->changed)
        return ctu->was_restless;
    if (ctu->flow.glides)
        return ctu->has_anchors && matches->phase_warp;
    return !ctu->restless;
}

void c266_matcher_index_changes(C266Matcher *matcher, const C266FramePlan *plan, const C266Matches *matches)
{
    for (int i = 0; i < matches->columns * matches->rows; i++) {
        const C266CtuMatches *ctu = &matches->ctus[i];

        if (!is_worth_indexing(matches, ctu))
            continue;
        if (ctu->has_anchors)
            c266_anchor_index_add(&matcher->memory.recent, &matches->anchors[i]);
        else
            index_ctu(matcher, &matcher->memory.recent, plan, &plan->current->source, i);
    }
    /* The last sighting of a glyph is the one that is found, and these are the sharpest. */
    for (int i = 0; plan->has_coarse_graphics && i < matches->columns * matches->rows; i++) {
        const C266CtuMatches *ctu = &matches->ctus[i];

        if (ctu->changed ? !ctu->whole && !ctu->restless : ctu->to_sharpen)
            c266_anchor_index_add(&matcher->memory.recent, &matches->anchors[i]);
    }
}

void c266_matcher_scan_row(const C266Matcher *matcher, const C266FramePlan *plan, int row, C266Matches *matches)
{
    c266_scan_row(&matcher->memory, plan, row, matches);
}

void c266_matcher_scan_sharpened_row(const C266Matcher *matcher, const C266FramePlan *plan, int row,
                                     C266Matches *matches)
{
    c266_scan_sharpened_row(&matcher->memory, plan, row, matches);
}

bool c266_matcher_begin_flow(C266Matcher *matcher, const C266FramePlan *plan, const C266Matches *matches)
{
    return matcher->seeks_flow = c266_flow_begin(&matcher->flow, plan, matches);
}

void c266_matcher_shrink_row(C266Matcher *matcher, const C266FramePlan *plan, int row)
{
    c266_flow_shrink_row(&matcher->flow, plan, row);
}

void c266_matcher_seek_flow_row(const C266Matcher *matcher, int row, C266Matches *matches)
{
    c266_flow_seek_row(&matcher->flow, row, matches);
}

/* Keeps the heavy shifts in bounded space: a new one replaces the lightest. */
static void tally_votes(Tally tally[TALLY_SIZE], const C266CtuMatches *ctu)
{
    Tally *lightest = tally;

    for (Tally *entry = tally; entry < tally + TALLY_SIZE && lightest->votes; entry++) {
        if (c266_shift_equal(entry->shift, ctu->shift)) {
            entry->votes += ctu->votes;
            return;
        }
        if (entry->votes < lightest->votes)
            lightest = entry;
    }
    *lightest = (Tally){ctu->shift, ctu->votes};
}

static void elect_dominant_shifts(C266Matches *matches)
{
    Tally tally[TALLY_SIZE] = {0};

    for (int i = 0; i < matches->columns * matches->rows; i++) {
        if (matches->ctus[i].votes > 0 && (matches->ctus[i].shift.x || matches->ctus[i].shift.y))
            tally_votes(tally, &matches->ctus[i]);
    }
    for (matches->dominant_count = 0; matches->dominant_count < C266_MAX_DOMINANT_SHIFTS; matches->dominant_count++) {
        Tally *heaviest = tally;

        for (Tally *entry = tally; entry < tally + TALLY_SIZE; entry++)
            heaviest = entry->votes > heaviest->votes ? entry : heaviest;
        if (heaviest->votes < MIN_DOMINANT_VOTES)
            break;
        matches->dominant[matches->dominant_count] = heaviest->shift;
        matches->dominant_votes[matches->dominant_count] = heaviest->votes;
        heaviest->votes = 0;
    }
}

/* At the edge where a scroll brings its content in, each frame is new too, but has come to stay. */
static bool scrolls_in(const C266Matches *matches, int address)
{
    C266Shift shift = matches->dominant[0];

    if (!matches->ctus[address].novel || matches->dominant_count == 0)
        return false;

    int column = address % matches->columns, row = address / matches->columns;
    for (int step = 0; step < SCROLL_IN_CTUS; step++) {
        column -= abs(shift.x) > abs(shift.y) ? (shift.x > 0 ? 1 : -1) : 0;
        row -= abs(shift.x) > abs(shift.y) ? 0 : shift.y > 0 ? 1 : -1;
        if (column < 0 || column >= matches->columns || row < 0 || row >= matches->rows)
            return false;

        const C266CtuMatches *ahead = &matches->ctus[row * matches->columns + column];
        if (ahead->whole && c266_shift_equal(ahead->shift, shift))
            return true;
    }
    return false;
}

/* Typing or a growing bar also bring new content in each frame, but to other cells than in the frame before. */
static void follow_past(CtuPast *past, C266CtuMatches *ctu, bool fading, bool entering)
{
    if (!ctu->changed) {
        past->still_frames += past->still_frames < UINT8_MAX;
        /* Film that is slower than the screen repeats frames. */
        past->novel &= past->still_frames < 2;
        ctu->still_frames = past->still_frames;
        ctu->was_restless = past->restless && past->still_frames == C266_FRAMES_BEFORE_SHARPENING;
        return;
    }
    /* Coarse samples outlive later changes beside them. */
    bool sharpened = past->still_frames >= C266_FRAMES_BEFORE_SHARPENING;

    ctu->restless = !entering && ctu->novel && past->novel &&
                    2 * c266_cells_count(c266_cells_and(ctu->changed_cells, past->changed_cells)) >
                        c266_cells_count(ctu->changed_cells);
    *past = (CtuPast){.changed_cells = ctu->changed_cells,
                      .novel = ctu->novel,
                      .restless = ctu->restless || fading || (past->restless && !sharpened)};
}

void c266_matcher_finish(C266Matcher *matcher, const C266FramePlan *plan, const C266CtuLook *looks,
                         C266Matches *matches)
{
    int ctus = matches->columns * matches->rows;

    elect_dominant_shifts(matches);
    for (int i = 0; i < ctus; i++)
        follow_past(&matcher->past[i], &matches->ctus[i], plan->fading, scrolls_in(matches, i));
    matches->warp_count = 0;
    if (matcher->seeks_flow)
        c266_flow_finish(&matcher->flow, looks, matches);
    c266_follow_phases(&matcher->phases, &matcher->flow.dsp, plan, matches);
    matches->load = 0;
    for (int i = 0; i < ctus; i++) {
        C266CtuMatches *ctu = &matches->ctus[i];

        matcher->memory.glided[i] = ctu->changed ? c266_glides_surely(&ctu->flow) && !matches->phase_warp
                                                 : matcher->memory.glided[i] && !ctu->was_restless;
        if (!ctu->flow.glides && !(ctu->changed && !ctu->whole && (ctu->restless || plan->fading)))
            continue;
        matcher->past[i].restless = true;
        ctu->load = FLAT_LOAD + LOAD_FOR_ACTIVITY * looks[i].activity;
        matches->load += ctu->load;
    }
    if (matches->dominant_count > 0 && matches->dominant[0].ref == 0)
        matcher->memory.last_dominant = matches->dominant[0];
}
