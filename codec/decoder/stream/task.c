/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/stream/task.h"

#define KEPT_BYTES_PER_CTU 16384

static void free_slice(void *data)
{
    C266SliceTask *slice = data;

    c266_slice_parser_free(slice->parser);
    c266_arena_clear(&slice->arena);
    g_free(slice->data.bytes);
    free(slice);
}

C266Task *c266_task_new(C266Workers *workers)
{
    C266Task *task = c266_alloc_aligned(sizeof *task);

    task->workers = workers;
    task->references = g_ptr_array_new_with_free_func((GDestroyNotify)crisp266_picture_unref);
    task->slices = g_ptr_array_new_with_free_func(free_slice);
    task->covered = g_byte_array_new();
    task->lost_ctus = g_array_new(false, false, sizeof(uint16_t));
    task->filters = c266_loop_filters_new(workers->cpu);
    return task;
}

void c266_task_free(C266Task *task)
{
    g_ptr_array_unref(task->references);
    g_ptr_array_unref(task->slices);
    g_byte_array_unref(task->covered);
    g_array_unref(task->lost_ctus);
    c266_loop_filters_free(task->filters);
    c266_arena_clear(&task->arena);
    c266_block_map_clear(&task->map);
    free(task);
}

static bool fit_map(C266BlockMap *map, const C266PictureFormat *format, GError **error)
{
    if (map->width == format->width && map->height == format->height && map->log2_ctu_size == format->log2_ctu_size)
        return true;
    c266_block_map_clear(map);
    return c266_block_map_init(map, format, error);
}

static void keep_filter(const C266AlfData **filter, C266Arena *arena)
{
    if (*filter)
        *filter = memcpy(c266_arena_take(arena, sizeof **filter), *filter, sizeof **filter);
}

/* The stream may replace an APS while pictures that use it are being decoded. */
static void keep_filters(C266AlfParams *alf, C266Arena *arena)
{
    for (int i = 0; i < alf->luma_count; i++)
        keep_filter(&alf->luma[i], arena);
    keep_filter(&alf->chroma, arena);
    keep_filter(&alf->cross[0], arena);
    keep_filter(&alf->cross[1], arena);
}

static bool keep_header(C266Task *task, const C266PictureHeader *header, const C266ActiveSets *sets, GError **error)
{
    task->header = *header;
    c266_arena_reset(&task->arena);
    keep_filters(&task->header.alf, &task->arena);
    if (header->ph_explicit_scaling_list_enabled_flag)
        c266_scaling_factors_init(&task->scaling, &sets->aps->sets[C266_APS_SCALING][header->ph_scaling_list_aps_id]);
    return !header->ph_lmcs_enabled_flag ||
           c266_lmcs_init(&task->lmcs, &sets->aps->sets[C266_APS_LMCS][header->ph_lmcs_aps_id], sets->sps->bit_depth,
                          error);
}

bool c266_task_open(C266Task *task, C266DecodedPicture *picture, C266DecodedPicture *fallback,
                    const C266ActiveSets *sets, const C266PictureHeader *header, GError **error)
{
    if (!fit_map(&task->map, &picture->frame.picture.format, error) || !keep_header(task, header, sets, error))
        return false;
    task->picture = c266_decoded_ref(picture);
    task->fallback = fallback ? c266_decoded_ref(fallback) : NULL;
    task->sps = g_rc_box_acquire((void *)sets->sps);
    task->pps = g_rc_box_acquire((void *)sets->pps);
    task->slice_count = task->covered_count = task->hash.plane_count = 0;
    task->byte_count = 0;
    g_byte_array_set_size(task->covered, (guint)(task->map.ctu_columns * task->map.ctu_rows));
    memset(task->covered->data, 0, task->covered->len);
    return true;
}

/* Memory is kept for the next picture, but not so much that each slice in turn could keep a whole picture's worth. */
static void trim_slice(C266SliceTask *slice)
{
    g_clear_error(&slice->error);
    slice->most_ctus = MAX(slice->most_ctus, slice->header.ctu_count);
    if (slice->header.ctu_count < slice->most_ctus / 2) {
        c266_arena_clear(&slice->arena);
        slice->most_ctus = 0;
    }
    if (slice->data.capacity > 4 * slice->data.size + (size_t)slice->header.ctu_count * KEPT_BYTES_PER_CTU) {
        g_free(slice->data.bytes);
        slice->data = (C266Buffer){0};
    }
}

void c266_task_close(C266Task *task)
{
    g_ptr_array_set_size(task->slices, task->slice_count);
    for (int i = 0; i < task->slice_count; i++)
        trim_slice(task->slices->pdata[i]);
    g_ptr_array_set_size(task->references, 0);
    g_clear_pointer(&task->picture, c266_decoded_unref);
    g_clear_pointer(&task->fallback, c266_decoded_unref);
    g_rc_box_release((void *)task->sps);
    g_rc_box_release((void *)task->pps);
}

static C266SliceTask *take_spare_slice(C266Task *task)
{
    if (task->slice_count == (int)task->slices->len) {
        C266SliceTask *added = c266_alloc_aligned(sizeof *added);

        added->task = task;
        added->parser = c266_slice_parser_new(task->workers->cpu);
        g_ptr_array_add(task->slices, added);
    }

    C266SliceTask *slice = task->slices->pdata[task->slice_count];
    c266_arena_reset(&slice->arena);
    c266_progress_reset(&slice->parsed);
    slice->data.size = 0;
    slice->parsed_count = slice->derived_count = slice->reconstructed_count = 0;
    slice->needs = (C266ReferenceRows){0};
    return slice;
}

static bool overlaps(const C266Task *task, const C266SliceHeader *header)
{
    bool overlap = false;

    for (int i = 0; i < header->ctu_count; i++)
        overlap |= task->covered->data[header->ctus[i]];
    return overlap;
}

C266SliceTask *c266_task_prepare_slice(C266Task *task, const C266SliceHeader *header, GError **error)
{
    if (task->slice_count == C266_MAX_SLICES) {
        c266_fail(error, CRISP266_ERROR_LIMIT, "a picture has more than the limit of %d slices", C266_MAX_SLICES);
        return NULL;
    }
    if (overlaps(task, header)) {
        c266_fail(error, CRISP266_ERROR_DAMAGED, "a slice is repeated, or belongs to another picture");
        return NULL;
    }

    C266SliceTask *slice = take_spare_slice(task);
    slice->header = *header;
    if (!task->pps->pps_alf_info_in_ph_flag)
        keep_filters(&slice->header.alf, &slice->arena);
    else
        slice->header.alf = task->header.alf;
    slice->slice = (C266Slice){
        .sps = task->sps,
        .pps = task->pps,
        .ph = &task->header,
        .sh = &slice->header,
        .frame = &task->picture->frame,
        .map = &task->map,
        .lmcs = header->sh_lmcs_used_flag ? &task->lmcs : NULL,
        .scaling = header->sh_explicit_scaling_list_used_flag ? &task->scaling : NULL,
    };
    return slice;
}

void c266_task_commit_slice(C266Task *task, const C266SliceTask *slice)
{
    for (int i = 0; i < slice->header.ctu_count; i++)
        task->covered->data[slice->header.ctus[i]] = true;
    task->covered_count += slice->header.ctu_count;
    task->slice_count++;
}

void c266_task_hold_reference(C266Task *task, C266DecodedPicture *picture)
{
    if (!g_ptr_array_find(task->references, picture, NULL))
        g_ptr_array_add(task->references, c266_decoded_ref(picture));
}

void c266_task_note_damage(C266Task *task, int64_t origin, const char *format, ...)
{
    C266DecodedPicture *picture = task->picture;
    va_list arguments;

    if (origin == 0 || origin < task->refreshed_before)
        return;
    va_start(arguments, format);
    if (picture->damage_origin == 0)
        g_vsnprintf(picture->damage, sizeof picture->damage, format, arguments);
    va_end(arguments);
    picture->damage_origin = MAX(picture->damage_origin, origin);
}

/* They become one more slice, without a header or data. */
static void gather_lost_ctus(C266Task *task)
{
    C266SliceTask *slice = take_spare_slice(task);

    g_array_set_size(task->lost_ctus, 0);
    for (int i = 0; i < (int)task->covered->len; i++) {
        uint16_t address = (uint16_t)i;

        if (!task->covered->data[address])
            g_array_append_val(task->lost_ctus, address);
    }
    slice->slice = (C266Slice){0};
    slice->header.ctus = &g_array_index(task->lost_ctus, uint16_t, 0);
    slice->header.ctu_count = (int)task->lost_ctus->len;
    c266_task_note_damage(task, task->picture->number, "slices are missing for %d of %u CTUs", slice->header.ctu_count,
                          task->covered->len);
    c266_task_commit_slice(task, slice);
}

void c266_task_launch(C266Task *task, bool overlaps_others)
{
    task->filtered = false;
    for (int i = 0; i < task->slice_count; i++)
        task->filtered |= c266_slice_is_filtered(&((C266SliceTask *)task->slices->pdata[i])->slice);
    if (!c266_task_has_all_ctus(task))
        gather_lost_ctus(task);
    task->overlaps_others = overlaps_others;
    c266_task_submit_jobs(task);
}

void c266_task_finish(C266Task *task)
{
    static const char *const plane_names[] = {"luma", "Cb", "Cr"};
    C266DecodedPicture *picture = task->picture;

    c266_pool_wait(task->workers->pool, &task->ended_jobs, c266_task_job_count(task));
    for (int i = 0; i < task->slice_count; i++) {
        const C266SliceTask *slice = task->slices->pdata[i];

        if (slice->slice.sh)
            c266_slice_parser_save_trace(slice->parser);
        if (slice->error)
            c266_task_note_damage(task, picture->number, "%s", slice->error->message);
    }
    for (guint i = 0; i < task->references->len; i++) {
        const C266DecodedPicture *reference = task->references->pdata[i];

        C266_ASSERT(c266_progress_get(&reference->frame.final_rows) == reference->frame.picture.format.height);
        c266_task_note_damage(task, reference->damage_origin, "it is predicted from a damaged picture");
    }
    if (task->wrong_plane >= 0 && picture->damage_origin == 0)
        c266_task_note_damage(task, picture->number, "the %s plane differs from its hash",
                              plane_names[task->wrong_plane]);
    picture->public.hash_verified = task->hash.plane_count > 0 && task->wrong_plane < 0;
    picture->public.damage = picture->damage_origin ? picture->damage : NULL;
    picture->finished = true;
}
