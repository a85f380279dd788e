/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/stream/sequence.h"

#include "encoder/stream/chores.h"
#include "encoder/stream/intake.h"

/* Picture order counts must not overflow. */
#define MAX_FRAMES_AFTER_KEYFRAME (1 << 30)
/* A frame counts as film if one CTU in this many is a changing photograph. */
#define FILM_SHARE 10

struct C266Sequence {
    C266Stream *stream;
    C266Config config;
    C266ParameterSets *sets;
    C266References references;
    C266History history;
    C266Intake intake;
    C266Team team;
    C266Chores chores;
    C266Workbench workbenches[C266_MAX_THREADS];
    C266Task tasks[CRISP266_MAX_FRAME_THREADS + 1]; /* by frame number, modulo task_count() */
    int64_t first_unsettled, keyframe_number;
};

C266Sequence *c266_sequence_new(C266Stream *stream, const C266Config *config, C266ParameterSets *sets)
{
    C266Sequence *sequence = g_new0(C266Sequence, 1);

    sequence->stream = stream;
    sequence->config = *config;
    sequence->sets = sets;
    sequence->team.pool = stream->pool;
    sequence->first_unsettled = stream->next_number;
    c266_intake_init(&sequence->intake, &sequence->config, &sequence->team, stream->cpu);
    c266_references_init(&sequence->references, &sequence->config);
    c266_history_init(&sequence->history, config);
    return sequence;
}

/* Where frames overlap, one more is imported and matched while it waits for a frame thread. */
static int task_count(const C266Stream *stream)
{
    return stream->frame_threads + (stream->frame_threads > 1);
}

static C266Task *task_of(C266Sequence *sequence, int64_t number)
{
    return &sequence->tasks[number % task_count(sequence->stream)];
}

/* A frame's results are used only from a fixed number of frames later, so that timing cannot change the bytes. */
static void settle_until(C266Sequence *sequence, int64_t end)
{
    C266Stream *stream = sequence->stream;

    for (; sequence->first_unsettled < end; sequence->first_unsettled++) {
        C266Task *task = task_of(sequence, sequence->first_unsettled);
        C266Spending sum = {0};

        c266_pool_wait(stream->pool, &task->done, 1);
        for (const C266SliceJob *job = task->slices; job < task->slices + task->slice_count; job++) {
            for (int kind = 0; kind < C266_KINDS; kind++) {
                sum.predicted.of_kind[kind] += job->pacer.spending.predicted.of_kind[kind];
                sum.spent.of_kind[kind] += job->pacer.spending.spent.of_kind[kind];
            }
        }
        c266_size_model_learn(&stream->rate.model, &task->model, &sum);
        c266_rate_settle(&stream->rate, 8.0 * (double)task->size);
        c266_history_settle(&sequence->history, task);
        if (task->sharpens)
            c266_references_drop_coarse(&sequence->references, task->plan.current);
    }
}

static bool equip_task(C266Sequence *sequence, C266Task *task, GError **error)
{
    const C266Config *config = &sequence->config;
    C266Stream *stream = sequence->stream;

    if (task->slices)
        return true;
    if (!c266_block_map_init(&task->map, &config->format, error))
        return false;
    task->config = config;
    task->sets = sequence->sets;
    task->pool = stream->pool;
    task->workbenches = sequence->workbenches;
    task->cpu = stream->cpu;
    task->overlaps = stream->frame_threads > 1;
    task->deliver = stream->deliver;
    task->owner = stream;
    c266_backlog_init(&task->backlog, config->ctu_columns * config->ctu_rows);
    c266_backlog_init(&task->source_backlog, config->ctu_columns * config->ctu_rows);
    task->matches = c266_matches_new(&config->format);
    task->orders = g_new(C266CtuOrder, (size_t)config->ctu_columns * (size_t)config->ctu_rows);
    task->slices = c266_alloc_aligned((size_t)config->info.slices * sizeof *task->slices);
    task->payload = g_byte_array_new();
    return true;
}

static void clear_task(C266Task *task)
{
    if (!task->slices)
        return;
    for (int i = 0; i < task->config->info.slices; i++)
        c266_slice_coder_clear(&task->slices[i].coder);
    free(task->slices);
    g_free(task->orders);
    g_byte_array_unref(task->payload);
    c266_matches_free(task->matches);
    c266_backlog_clear(&task->backlog);
    c266_backlog_clear(&task->source_backlog);
    c266_block_map_clear(&task->map);
}

void c266_sequence_free(C266Sequence *sequence)
{
    if (!sequence)
        return;
    c266_team_abandon(&sequence->team);
    settle_until(sequence, sequence->stream->next_number);
    for (size_t i = 0; i < G_N_ELEMENTS(sequence->tasks); i++)
        clear_task(&sequence->tasks[i]);
    for (C266Workbench *bench = sequence->workbenches; bench < sequence->workbenches + C266_MAX_THREADS; bench++) {
        g_clear_pointer(&bench->search, c266_search_free);
        g_clear_pointer(&bench->trial, c266_trial_free);
        g_clear_pointer(&bench->deblocker, c266_deblocker_free);
    }
    c266_intake_clear(&sequence->intake);
    c266_history_clear(&sequence->history);
    c266_references_clear(&sequence->references);
    c266_parameter_sets_free(sequence->sets);
    g_free(sequence);
}

static bool same_bytes(const GByteArray *a, const GByteArray *b)
{
    return a->len == b->len && (a->len == 0 || memcmp(a->data, b->data, a->len) == 0);
}

bool c266_sequence_adopt(C266Sequence *sequence, const C266Config *config, const C266ParameterSets *sets)
{
    const C266Config *old = &sequence->config;

    if (!same_bytes(sets->units, sequence->sets->units) || !same_bytes(sets->messages, sequence->sets->messages) ||
        config->settings.width != old->settings.width || config->settings.height != old->settings.height ||
        config->refresh_period != old->refresh_period)
        return false;
    c266_team_finish(&sequence->team);
    settle_until(sequence, sequence->stream->next_number);
    sequence->config = *config;
    return true;
}

const C266Config *c266_sequence_config(const C266Sequence *sequence)
{
    return &sequence->config;
}

void c266_sequence_invalidate(C266Sequence *sequence, int64_t timestamp)
{
    c266_references_invalidate(&sequence->references, timestamp);
}

static bool needs_keyframe(const C266Sequence *sequence, const Crisp266FrameSettings *settings)
{
    int64_t since = sequence->stream->next_number - sequence->keyframe_number;
    int interval = sequence->config.refresh_period > 0 ? 0 : sequence->config.settings.key_interval;

    return settings->keyframe || since >= (interval > 0 ? interval : MAX_FRAMES_AFTER_KEYFRAME);
}

static unsigned tools_of(const C266Config *config, const Crisp266FrameSettings *settings)
{
    /* The tools of the block level have the same bits in both sets. */
    G_STATIC_ASSERT((int)CRISP266_TOOL_BLOCK_QP == (int)C266_USE_BLOCK_QP);
    unsigned tools = config->tools & (2 * C266_USE_BLOCK_QP - 1);

    if (settings->palette_mode == CRISP266_PALETTE_OFF)
        tools &= ~C266_USE_PALETTE;
    if (!settings->ibc)
        tools &= ~C266_USE_IBC;
    if (settings->preset != CRISP266_PRESET_SLOW)
        tools &= ~C266_USE_ISP;
    if (settings->preset == CRISP266_PRESET_ULTRAFAST)
        tools &= ~C266_USE_RATE_AWARE_QUANTISATION;
    return tools;
}

static void make_plan(C266Sequence *sequence, C266Task *task, C266StoredPicture *picture)
{
    const C266References *references = &sequence->references;
    unsigned tools = tools_of(&sequence->config, &task->settings);

    task->plan = (C266FramePlan){
        .current = &picture->coded,
        .backlog = &task->backlog,
        .ref_count = references->count,
        .effort = (C266Effort)task->settings.preset,
        .tools = tools,
        .lossless = sequence->config.lossless,
        .rgb = sequence->config.rgb,
        .has_coarse_graphics = references->count > 0 && sequence->history.has_coarse_graphics,
        .force_palette = task->settings.palette_mode == CRISP266_PALETTE_FORCE && (tools & C266_USE_PALETTE),
        .max_palette_size = task->settings.palette_max_size,
    };
    task->backlog.picture = &picture->coded.frame.picture;
    task->past_references = 0;
    for (int i = 0; i < references->count; i++) {
        C266StoredPicture *reference = references->list[i];

        task->plan.refs[i] = &reference->coded;
        task->references[i] = (C266Reference){
            .frame = &reference->coded.frame, .poc = reference->coded.frame.poc, .long_term = reference->long_term};
        task->past_references |= (unsigned)reference->past << i;
    }
    if (references->count == 0)
        sequence->keyframe_number = picture->coded.number;
    task->poc = picture->coded.frame.poc = (int32_t)(picture->coded.number - sequence->keyframe_number);
}

/* A refresh moves down the picture, and starts in the place of each periodic keyframe. */
static Crisp266FrameType place_in_refresh(const C266Config *config, C266Task *task)
{
    int step = config->refresh_period > 0 ? task->poc % config->refresh_period : 0;

    task->refreshed_rows = task->clean_rows = 0;
    if (c266_task_is_keyframe(task))
        return CRISP266_FRAME_IDR;
    if (task->poc < config->refresh_period || step >= config->refresh_frames)
        return CRISP266_FRAME_P;
    task->refreshed_rows = step * config->ctu_rows / config->refresh_frames;
    task->clean_rows = (step + 1) * config->ctu_rows / config->refresh_frames;
    return step == 0 ? CRISP266_FRAME_REFRESH : CRISP266_FRAME_P;
}

/* Averaging two predictions pays in film, if there is time to search for both. */
static bool deserves_two_lists(const C266Sequence *sequence, const C266FramePlan *plan)
{
    int ctus = sequence->config.ctu_columns * sequence->config.ctu_rows, film = 0;

    if (plan->effort != C266_EFFORT_SLOW || plan->ref_count < 2 || !(sequence->config.tools & CRISP266_TOOL_B_SLICES))
        return false;
    for (int i = 0; i < ctus; i++)
        film += sequence->history.looks[i].photographic &&
                !c266_same_ctu(&plan->current->source, &plan->refs[0]->source, i);
    return film * FILM_SHARE >= ctus;
}

static void describe_picture(const C266Sequence *sequence, C266Task *task)
{
    Crisp266FrameType type = place_in_refresh(&sequence->config, task);

    if (type == CRISP266_FRAME_P && deserves_two_lists(sequence, &task->plan))
        type = CRISP266_FRAME_B;
    c266_task_describe_picture(task, type, sequence->config.refresh_frames - 1);
}

static void plan_slices(C266Sequence *sequence, C266Task *task)
{
    const C266Config *config = &sequence->config;
    C266Rate *rate = &sequence->stream->rate;
    C266Budget budget = c266_order_ctus(task, &sequence->history, rate);

    c266_task_describe_slices(task,
                              config->info.slices == 1 || (config->settings.slices == 0 && c266_is_light_work(task)));
    c266_rate_expect(rate, c266_share_among_slices(task, &budget));
}

/* In CTUs. Video is not shown a second time. */
static float lasting_novelty(const C266Task *task)
{
    const C266Matches *matches = task->matches;
    float sum = 0;

    for (int i = 0; i < matches->columns * matches->rows && !c266_task_is_keyframe(task); i++)
        sum +=
            matches->ctus[i].restless && (task->orders[i].kind & C266_KIND_PHOTOGRAPHIC) ? 0 : matches->ctus[i].novelty;
    return task->plan.fading ? 0 : sum;
}

C266Task *c266_sequence_prepare(C266Sequence *sequence, const Crisp266Image *image,
                                const Crisp266FrameSettings *settings, GError **error)
{
    C266References *references = &sequence->references;
    int64_t number = sequence->stream->next_number, start_time = g_get_monotonic_time();
    C266Task *task = task_of(sequence, number);

    if (!image && !references->latest) {
        c266_fail(error, CRISP266_ERROR_SETTINGS, "there is no frame to repeat");
        return NULL;
    }
    c266_team_finish(&sequence->team);
    settle_until(sequence, number - task_count(sequence->stream) + 1);
    if (needs_keyframe(sequence, settings))
        references->count = 0;
    c266_references_prune(references, (C266Effort)settings->preset, number);

    C266StoredPicture *picture = c266_references_take(references, number, sequence->first_unsettled, error);
    if (!picture || !equip_task(sequence, task, error))
        return NULL;
    picture->timestamp = settings->timestamp;
    task->settings = *settings;
    task->start_time = start_time;
    make_plan(sequence, task, picture);
    c266_intake_import(&sequence->intake, task, image, picture, references, sequence->history.looks);
    describe_picture(sequence, task);
    c266_intake_match(&sequence->intake, task);
    settle_until(sequence, number - sequence->stream->frame_threads + 1);
    plan_slices(sequence, task);
    c266_intake_follow_orders(&sequence->intake, task);
    c266_references_add(references, picture, lasting_novelty(task));
    sequence->stream->next_number++;
    return task;
}

void c266_sequence_code(C266Sequence *sequence, C266Task *task)
{
    C266StoredPicture *unused = NULL;

    c266_task_start(task);
    if (!task->overlaps) {
        c266_pool_wait(task->pool, &task->done, 1);
        if (c266_pool_threads(task->pool) > 1)
            unused = c266_references_provide(&sequence->references, task->plan.effort);
    }
    sequence->chores = (C266Chores){task, sequence->intake.matcher, unused ? &unused->coded : NULL};
    c266_chores_start(&sequence->chores, &sequence->team);
}
