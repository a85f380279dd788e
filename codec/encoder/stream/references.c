/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/references.h"

#include "encoder/headers/stream_headers.h"
#include "encoder/input/changes.h"

/* A change is large if it touches one CTU in this many. */
#define LARGE_CHANGE_SHARE 5
#define NOVELTY_SHARE 2
/* In steps of the quantiser. */
#define MAX_MEAN_LACK 3
#define FALLBACK_INTERVAL 128
#define MAX_FALLBACKS 2
/* A dissolve repeats the picture it started from in the lists, which needs that to be a short-term one. */
#define MAX_TRANSITION_FRAMES 90

typedef struct {
    int recent, past;
} Allowance;

static const Allowance allowances[] = {
    [C266_EFFORT_ULTRAFAST] = {1, 2},
    [C266_EFFORT_FAST] = {1, C266_MAX_STORED_REFS - 1},
    [C266_EFFORT_SLOW] = {2, C266_MAX_STORED_REFS - 2},
};

static void free_picture(void *data)
{
    C266StoredPicture *picture = data;

    c266_frame_clear(&picture->coded.frame);
    c266_picture_clear(&picture->coded.source);
    g_free(picture->coded.quality);
    g_free(picture->prints);
    g_free(picture);
}

void c266_references_init(C266References *references, const C266Config *config)
{
    *references = (C266References){.config = config, .pictures = g_ptr_array_new_with_free_func(free_picture)};
    for (size_t i = 0; i < G_N_ELEMENTS(references->timestamps); i++)
        references->timestamps[i] = CRISP266_NO_TIMESTAMP;
}

void c266_references_clear(C266References *references)
{
    g_clear_pointer(&references->pictures, g_ptr_array_unref);
}

static int ctu_count(const C266References *references)
{
    return c266_ctu_count(references->config);
}

static void drop(C266References *references, int index)
{
    for (references->count--; index < references->count; index++)
        references->list[index] = references->list[index + 1];
}

static int count_kept(const C266References *references, C266Keep least, C266Keep most)
{
    int count = 0;

    for (int i = 0; i < references->count; i++)
        count += references->list[i]->past && references->list[i]->keep >= least && references->list[i]->keep <= most;
    return count;
}

static int worth_of(const C266StoredPicture *picture)
{
    return picture->in_phase && picture->keep != C266_KEEP_FALLBACK ? C266_KEEP_SCREEN + 1 : (int)picture->keep;
}

/* Fallbacks go first, then the screen that has not been seen for longest, then the oldest phase. */
static void drop_least_useful(C266References *references)
{
    int worst = references->count - 1;

    for (int i = worst - 1; i >= 0 && references->list[i]->past; i--) {
        const C266StoredPicture *picture = references->list[i], *other = references->list[worst];

        if (worth_of(picture) != worth_of(other) ? worth_of(picture) < worth_of(other)
                                                 : picture->last_seen < other->last_seen)
            worst = i;
    }
    drop(references, worst);
}

static bool is_outdone(const C266References *references, const C266StoredPicture *picture,
                       const C266CodedPicture *newer)
{
    int steps = 0;
    bool sharpened = false;

    for (int i = 0; i < ctu_count(references); i++) {
        int lack = MIN(picture->coded.quality[i], CRISP266_MAX_QP) - newer->quality[i];

        steps += lack;
        sharpened |= lack > 0 && c266_same_ctu(&picture->coded.source, &newer->source, i);
    }
    /* A fallback is easily replaced. */
    return picture->keep == C266_KEEP_FALLBACK ? sharpened : steps > MAX_MEAN_LACK * ctu_count(references);
}

void c266_references_drop_coarse(C266References *references, const C266CodedPicture *settled)
{
    for (int i = references->count - 1; i > 0; i--) {
        C266StoredPicture *picture = references->list[i];

        if (picture->keep != C266_KEEP_RECENT && picture->coded.number < settled->number &&
            is_outdone(references, picture, settled))
            picture->keep = C266_KEEP_RECENT;
    }
}

static Allowance allowance_of(const C266References *references, C266Effort effort)
{
    unsigned tools = references->config->tools;

    return (Allowance){tools & CRISP266_TOOL_SEVERAL_REFERENCES ? allowances[effort].recent : 1,
                       tools & CRISP266_TOOL_LONG_TERM_REFERENCES ? allowances[effort].past : 0};
}

void c266_references_prune(C266References *references, C266Effort effort, int64_t number)
{
    Allowance allowed = allowance_of(references, effort);

    for (int i = references->count - 1; i >= 0; i--) {
        C266StoredPicture *picture = references->list[i];
        int64_t age = number - picture->coded.number;
        bool in_transition =
            picture->keep == C266_KEEP_SCREEN && age <= references->changing_frames + 1 && age <= MAX_TRANSITION_FRAMES;

        picture->past |= i >= allowed.recent;
        if (picture->past &&
            ((picture->keep == C266_KEEP_RECENT && !picture->in_phase) || age > C266_MAX_REFERENCE_AGE))
            drop(references, i);
        else
            picture->long_term |= picture->past && !in_transition;
    }
    while (count_kept(references, C266_KEEP_RECENT, C266_KEEP_SCREEN) > allowed.past ||
           count_kept(references, C266_KEEP_FALLBACK, C266_KEEP_FALLBACK) > MAX_FALLBACKS)
        drop_least_useful(references);
}

static bool is_listed(const C266References *references, const C266StoredPicture *picture)
{
    for (int i = 0; i < references->count; i++) {
        if (references->list[i] == picture)
            return true;
    }
    return picture == references->latest;
}

static C266StoredPicture *new_picture(C266References *references, GError **error)
{
    C266StoredPicture *picture = g_new0(C266StoredPicture, 1);
    const C266PictureFormat *format = &references->config->format;

    /* No single plane of RGB will do for matching: green does not show magenta on black. */
    if (!c266_frame_init(&picture->coded.frame, format, false, error) ||
        !(references->config->rgb ? c266_picture_init_guided : c266_picture_init)(&picture->coded.source, format,
                                                                                  error)) {
        free_picture(picture);
        return NULL;
    }
    picture->coded.quality = g_new0(int8_t, ctu_count(references));
    picture->prints = g_new0(C266Fingerprint, ctu_count(references));
    picture->read_until = picture->coded.number = -1;
    g_ptr_array_add(references->pictures, picture);
    return picture;
}

C266StoredPicture *c266_references_take(C266References *references, int64_t number, int64_t first_unfinished,
                                        GError **error)
{
    C266StoredPicture *best = NULL;

    /* The newest has the fewest CTUs to catch up on. */
    for (guint i = 0; i < references->pictures->len; i++) {
        C266StoredPicture *picture = g_ptr_array_index(references->pictures, i);

        if (picture->read_until < first_unfinished && !is_listed(references, picture) &&
            (!best || picture->coded.number > best->coded.number))
            best = picture;
    }
    best = best ? best : new_picture(references, error);
    if (!best)
        return NULL;
    *best =
        (C266StoredPicture){.coded = best->coded, .prints = best->prints, .read_until = number, .last_seen = number};
    best->coded.number = number;
    best->coded.frame.stamp = (C266Stamp)number + 1;
    c266_progress_reset(&best->coded.frame.final_rows);
    return best;
}

C266StoredPicture *c266_references_provide(C266References *references, C266Effort effort)
{
    Allowance allowed = allowance_of(references, effort);
    int staying = 0, fallbacks = 0;

    for (int i = 0; i < references->count; i++) {
        C266Keep keep = references->list[i]->keep;

        staying += i < allowed.recent || references->list[i]->in_phase || keep == C266_KEEP_SCREEN ||
                   (keep == C266_KEEP_FALLBACK && fallbacks++ < MAX_FALLBACKS);
    }
    return MIN(staying, allowed.recent + allowed.past) < (int)references->pictures->len ? NULL
                                                                                        : new_picture(references, NULL);
}

static int count_changes(const C266References *references, const C266StoredPicture *a, const C266StoredPicture *b)
{
    int changes = 0;

    for (int i = 0; i < ctu_count(references); i++)
        changes += !c266_same_ctu(&a->coded.source, &b->coded.source, i);
    return changes;
}

static bool differ_much(const C266References *references, const C266StoredPicture *a, const C266StoredPicture *b)
{
    return count_changes(references, a, b) * LARGE_CHANGE_SHARE >= ctu_count(references);
}

/* A newer view of a screen takes the place of the older one. */
static void keep_screen(C266References *references)
{
    C266StoredPicture *screen = references->list[0];

    screen->keep = C266_KEEP_SCREEN;
    references->novelty = 0;
    screen->last_seen = references->latest->coded.number;
    for (int i = references->count - 1; i > 0; i--) {
        if (references->list[i]->keep == C266_KEEP_SCREEN && !differ_much(references, screen, references->list[i]))
            drop(references, i);
    }
}

static void judge_change(C266References *references, const C266StoredPicture *picture)
{
    if (!differ_much(references, picture, references->list[0])) {
        references->changing_frames = 0;
        return;
    }
    int changes = count_changes(references, picture, references->list[0]);

    for (int i = 1; i < references->count; i++) {
        if (2 * count_changes(references, picture, references->list[i]) < changes)
            references->list[i]->last_seen = picture->coded.number;
    }
    /* What is shown for a single frame, as in a scroll or a video, is not worth keeping. */
    if (references->changing_frames == 0)
        keep_screen(references);
    references->changing_frames = MIN(references->changing_frames + 1, MAX_TRANSITION_FRAMES);
}

static bool needs_fallback(const C266References *references, int64_t number)
{
    for (int i = 0; i < references->count; i++) {
        const C266StoredPicture *picture = references->list[i];

        if (picture->keep != C266_KEEP_RECENT && number - picture->coded.number < FALLBACK_INTERVAL)
            return false;
    }
    return true;
}

void c266_references_keep_phases(C266References *references, unsigned wanted)
{
    for (int i = 0; i < references->count; i++)
        references->list[i]->in_phase = wanted >> i & 1 && references->config->tools & CRISP266_TOOL_SEVERAL_REFERENCES;
}

void c266_references_add(C266References *references, C266StoredPicture *picture, float novelty)
{
    int64_t number = picture->coded.number;

    for (int i = 0; i < references->count; i++)
        references->list[i]->read_until = number;
    if (references->count > 0)
        judge_change(references, picture);
    else
        references->changing_frames = 0;
    /* What scrolls out of view, or is covered bit by bit, may come back too. */
    if (references->count > 0 && references->novelty * NOVELTY_SHARE >= (float)ctu_count(references))
        keep_screen(references);
    references->novelty += novelty;
    if (needs_fallback(references, number))
        picture->keep = C266_KEEP_FALLBACK;
    C266_ASSERT(references->count <= C266_MAX_STORED_REFS);
    for (int i = references->count++; i > 0; i--)
        references->list[i] = references->list[i - 1];
    references->latest = references->list[0] = picture;
    references->timestamps[number % (int64_t)G_N_ELEMENTS(references->timestamps)] = picture->timestamp;
}

void c266_references_invalidate(C266References *references, int64_t timestamp)
{
    size_t lost = 0;

    for (size_t i = 0; i < G_N_ELEMENTS(references->timestamps); i++)
        lost += references->timestamps[i] >= timestamp;
    /* Timestamps may jump back, and a picture that follows a lost one depends on it. */
    int valid = 0;
    while (lost <= C266_MAX_LOST_FRAMES && valid < references->count) {
        int64_t own = references->list[references->count - 1 - valid]->timestamp;

        if (own >= timestamp || own == CRISP266_NO_TIMESTAMP)
            break;
        valid++;
    }
    while (references->count > valid)
        drop(references, 0);
    references->changing_frames = 0;
}
