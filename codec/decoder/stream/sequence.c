/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/stream/sequence.h"

#include "coding/references.h"
#include "decoder/stream/output.h"

/* Where each picture waits for the one before, more in flight would only take memory. */
#define MAX_LOW_DELAY_TASKS 4

static int count_tasks(const C266Sequence *sequence, bool reorders)
{
    int threads = c266_pool_threads(sequence->workers.pool);

    if (threads == 1 || (sequence->settings.live && !reorders))
        return 1;
    return MIN(threads + 2, reorders ? C266_MAX_TASKS : MAX_LOW_DELAY_TASKS);
}

void c266_sequence_init(C266Sequence *sequence, const Crisp266DecoderSettings *settings)
{
    *sequence = (C266Sequence){
        .settings = *settings,
        .workers = {.pool = c266_pool_new(settings->threads, true), .cpu = c266_cpu_detect()},
        .last_number = 1,
    };
    sequence->pictures = c266_picture_pool_new(sequence->workers.cpu);
    sequence->max_in_flight = count_tasks(sequence, false);
}

void c266_sequence_clear(C266Sequence *sequence)
{
    c266_sequence_flush(sequence);
    c266_pool_free(sequence->workers.pool);
    for (int i = 0; i < C266_MAX_TASKS; i++)
        g_clear_pointer(&sequence->tasks[i], c266_task_free);
    for (int i = 0; i < C266_MAX_THREADS; i++)
        g_clear_pointer(&sequence->workers.reconstructors[i], c266_reconstructor_free);
    c266_picture_pool_close(sequence->pictures);
}

void c266_sequence_flush(C266Sequence *sequence)
{
    g_clear_pointer(&sequence->open, c266_task_close);
    c266_sequence_retire(sequence, 0);
    c266_sequence_end(sequence);
    c266_dpb_clear(&sequence->dpb);
    sequence->needs_keyframe = false;
}

void c266_sequence_end(C266Sequence *sequence)
{
    c266_dpb_keep_references(&sequence->dpb, NULL, 0);
    g_clear_pointer(&sequence->last_picture, c266_decoded_unref);
    sequence->access = (C266Access){0};
}

void c266_sequence_note_fault(C266Sequence *sequence)
{
    sequence->needs_keyframe = true;
    sequence->last_fault = sequence->last_number;
}

static void retire_oldest(C266Sequence *sequence)
{
    C266Task *task = sequence->tasks[0];
    const C266DecodedPicture *picture = task->picture;

    c266_task_finish(task);
    /* A refresh that is under way will mend the damage without a keyframe. */
    if (picture->damage_origin > 0)
        sequence->needs_keyframe |= !task->is_hidden || picture->damage_origin >= sequence->access.refresh_number;
    else if (picture->number > sequence->last_fault)
        sequence->needs_keyframe = false;
    c266_task_close(task);

    /* Its memory is the warmest, so it goes to the front of those that are spare. */
    int place = --sequence->in_flight + (sequence->open != NULL);
    memmove(sequence->tasks, sequence->tasks + 1, (size_t)place * sizeof sequence->tasks[0]);
    sequence->tasks[place] = task;
}

void c266_sequence_retire(C266Sequence *sequence, int leave)
{
    while (sequence->in_flight > leave ||
           (sequence->in_flight > 0 &&
            c266_progress_get(&sequence->tasks[0]->ended_jobs) == c266_task_job_count(sequence->tasks[0])))
        retire_oldest(sequence);
}

/* A picture whose slices have mixed types is neither a random access point nor a leading picture. */
static C266NalType type_of_picture(const C266SliceHeaders *headers)
{
    return headers->sets.pps->pps_mixed_nalu_types_in_pic_flag ? C266_NAL_TRAIL : headers->nal.nal_unit_type;
}

static int64_t derive_poc(const C266SliceHeaders *headers, int32_t previous, bool starts_sequence)
{
    int64_t max_lsb = 1 << headers->sets.sps->log2_max_poc_lsb, lsb = headers->ph->ph_pic_order_cnt_lsb;

    if (headers->ph->ph_poc_msb_cycle_present_flag)
        return (int32_t)(uint32_t)(headers->ph->ph_poc_msb_cycle_val * max_lsb + lsb);
    if (starts_sequence)
        return lsb;

    int64_t step = (lsb - previous) & (max_lsb - 1);
    return previous + (step > max_lsb / 2 ? step - max_lsb : step);
}

static bool resolve_references(const C266SliceHeaders *headers, int64_t poc, C266PocQuery *queries, GError **error)
{
    const C266RefList *lists = headers->sh->ref_lists;
    int log2_max_lsb = headers->sets.sps->log2_max_poc_lsb;

    if (poc == (int32_t)poc && c266_resolve_ref_list(&lists[0], (int32_t)poc, log2_max_lsb, queries) &&
        c266_resolve_ref_list(&lists[1], (int32_t)poc, log2_max_lsb, queries + lists[0].num_ref_entries))
        return true;
    return c266_fail(error, CRISP266_ERROR_DAMAGED, "a picture order count is out of range");
}

static void start_sequence(C266Sequence *sequence, const C266SliceHeaders *headers)
{
    if (headers->sh->sh_no_output_of_prior_pics_flag)
        c266_dpb_discard_waiting(&sequence->dpb);
    c266_dpb_output_all(&sequence->dpb);
    c266_dpb_keep_references(&sequence->dpb, NULL, 0);
    sequence->access = (C266Access){0};
    sequence->colour = (Crisp266Colour){0};
}

/* Each message holds until the next of its kind, or the end of the sequence. */
static void adopt_colour(Crisp266Colour *colour, Crisp266Colour *next)
{
    if (!next->has_light_level) {
        next->has_light_level = colour->has_light_level;
        next->max_content_light = colour->max_content_light;
        next->max_average_light = colour->max_average_light;
    }
    if (!next->has_mastering_display) {
        next->has_mastering_display = colour->has_mastering_display;
        memcpy(next->display_primaries, colour->display_primaries, sizeof next->display_primaries);
        memcpy(next->white_point, colour->white_point, sizeof next->white_point);
        next->max_luminance = colour->max_luminance;
        next->min_luminance = colour->min_luminance;
    }
    if (next->transfer == 0)
        next->transfer = colour->transfer;
    *colour = *next;
    *next = (Crisp266Colour){0};
}

static void track_access(C266Access *access, const C266SliceHeaders *headers, const C266DecodedPicture *picture)
{
    C266NalType type = type_of_picture(headers), slice_type = headers->nal.nal_unit_type;
    int32_t poc = picture->frame.poc;

    if (c266_nal_is_random_access(type))
        access->drops_rasl = type == C266_NAL_CRA && !access->started;
    if (type == C266_NAL_CRA)
        access->refreshing = false;
    /* A refresh that starts within another does not delay that one's recovery. */
    if (type == C266_NAL_GDR &&
        (!access->refreshing || poc + (int64_t)headers->ph->ph_recovery_poc_cnt < access->recovery_poc)) {
        access->hides_refresh = !access->started || (access->refreshing && access->hides_refresh);
        access->refreshing = true;
        access->refresh_number = picture->number;
        access->refresh_poc = poc;
        access->recovery_poc = poc + (int64_t)headers->ph->ph_recovery_poc_cnt;
    }
    if (access->refreshing && poc >= access->recovery_poc) {
        access->refreshing = false;
        access->refreshed_before = access->refresh_number;
    }
    if (!access->started || (headers->nal.temporal_id == 0 && !headers->ph->ph_non_ref_pic_flag &&
                             slice_type != C266_NAL_RASL && slice_type != C266_NAL_RADL))
        access->previous_poc = poc;
    access->started = true;
}

static C266DecodedPicture *take_picture(C266Sequence *sequence, const C266Sps *sps, const C266Pps *pps, GError **error)
{
    C266PictureFormat format = {pps->pps_pic_width_in_luma_samples, pps->pps_pic_height_in_luma_samples,
                                sps->sps_chroma_format_idc, sps->bit_depth, sps->log2_ctu_size};
    C266DecodedPicture *picture =
        c266_picture_pool_take(sequence->pictures, &format, sps->sps_temporal_mvp_enabled_flag, error);

    if (picture) {
        picture->number = ++sequence->last_number;
        picture->frame.stamp = (C266Stamp)picture->number;
        picture->frame.scaling_window = pps->scaling_area;
        picture->frame.subpicture_count = sps->sps_num_subpics_minus1 + 1;
    }
    return picture;
}

static bool has_same_geometry(const C266Frame *a, const C266Frame *b)
{
    return c266_picture_format_equal(&a->picture.format, &b->picture.format) &&
           a->subpicture_count == b->subpicture_count &&
           memcmp(&a->scaling_window, &b->scaling_window, sizeof(C266Rect)) == 0;
}

static bool open_task(C266Sequence *sequence, const C266SliceHeaders *headers, int32_t poc, GError **error)
{
    C266DecodedPicture *picture = take_picture(sequence, headers->sets.sps, headers->sets.pps, error);
    C266DecodedPicture *last = sequence->last_picture;
    C266Task **task = &sequence->tasks[sequence->in_flight];

    C266_ASSERT(!sequence->open && sequence->in_flight < C266_MAX_TASKS);
    if (!picture)
        return false;
    if (!*task)
        *task = c266_task_new(&sequence->workers);
    picture->frame.poc = picture->public.order_count = poc;
    picture->public.tag = headers->tag;
    picture->public.keyframe =
        c266_nal_is_random_access(type_of_picture(headers)) && headers->ph->ph_recovery_poc_cnt == 0;
    adopt_colour(&sequence->colour, &sequence->next_colour);
    c266_describe_picture(picture, headers->sets.sps, headers->sets.pps, &sequence->colour);
    if (c266_task_open(*task, picture, last && has_same_geometry(&last->frame, &picture->frame) ? last : NULL,
                       &headers->sets, headers->ph, error))
        sequence->open = *task;
    c266_decoded_unref(picture);
    return sequence->open != NULL;
}

/* The first of the two pictures cannot be trusted either: one of them may follow a keyframe that was lost. */
static bool refuse_repeat(C266Sequence *sequence, C266DpbEntry *earlier, GError **error)
{
    earlier->damage_origin = sequence->last_number;
    return c266_fail(error, CRISP266_ERROR_DAMAGED, "the picture with order count %d is repeated or late",
                     earlier->poc);
}

bool c266_sequence_open_picture(C266Sequence *sequence, const C266SliceHeaders *headers, GError **error)
{
    C266Access *access = &sequence->access;
    C266Dpb *dpb = &sequence->dpb;
    C266NalType type = type_of_picture(headers);

    if ((type == C266_NAL_RASL && access->drops_rasl) || (sequence->hurry && headers->ph->ph_non_ref_pic_flag))
        return true;

    int64_t poc = derive_poc(headers, access->previous_poc, !access->started || c266_nal_is_idr(type));
    C266DpbEntry *earlier = c266_dpb_find(dpb, (C266PocQuery){(int32_t)poc, UINT32_MAX});
    bool goes_back = dpb->has_output && poc <= dpb->last_output_poc && headers->ph->ph_pic_output_flag;
    bool restarts =
        !access->started || c266_nal_is_idr(type) || (c266_nal_is_random_access(type) && (goes_back || earlier));
    C266PocQuery queries[2 * C266_MAX_REF_ENTRIES];

    if (!resolve_references(headers, poc, queries, error))
        return false;
    if (restarts)
        start_sequence(sequence, headers);
    else if (earlier)
        return refuse_repeat(sequence, earlier, error);
    else if (goes_back)
        c266_dpb_output_all(dpb);
    c266_dpb_keep_references(dpb, queries,
                             headers->sh->ref_lists[0].num_ref_entries + headers->sh->ref_lists[1].num_ref_entries);
    c266_dpb_make_room(dpb, headers->sets.sps);

    sequence->max_in_flight = count_tasks(sequence, headers->sets.sps->dpb_max_num_reorder_pics > 0);
    c266_sequence_retire(sequence, sequence->max_in_flight - 1);
    if (!open_task(sequence, headers, (int32_t)poc, error))
        return false;

    C266Task *task = sequence->open;
    track_access(access, headers, task->picture);
    task->refreshed_before = access->refreshed_before;
    task->keeps_modes = sequence->keeps_modes;
    task->is_hidden = access->refreshing && access->hides_refresh;
    sequence->open_is_output = headers->ph->ph_pic_output_flag && !task->is_hidden;
    if (goes_back && !restarts)
        c266_task_note_damage(task, task->picture->number, "the picture is out of order");
    return true;
}

static C266DecodedPicture *make_grey_picture(C266Sequence *sequence, const C266Task *task, GError **error)
{
    C266DecodedPicture *grey = take_picture(sequence, task->sps, task->pps, error);

    if (!grey)
        return NULL;

    C266Frame *frame = &grey->frame;
    C266Rect all = {0, 0, frame->picture.format.width, frame->picture.format.height};
    for (int row = 0; row < frame->picture.ctu_rows; row++) {
        for (int column = 0; column < frame->picture.ctu_columns; column++)
            c266_fill_ctu_grey(frame, column, row);
    }
    c266_erase_stored_motion(frame, all);
    c266_pool_advance(sequence->workers.pool, &frame->motion_rows, all.height);
    c266_pool_advance(sequence->workers.pool, &frame->final_rows, all.height);
    return grey;
}

/* The picture that conceals lost CTUs also stands in for lost references. */
static C266DpbEntry *add_stand_in(C266Sequence *sequence, int32_t poc, GError **error)
{
    C266Task *task = sequence->open;
    const C266Access *access = &sequence->access;

    if (!task->fallback)
        task->fallback = make_grey_picture(sequence, task, error);
    if (!task->fallback)
        return NULL;

    C266DpbEntry *entry = c266_dpb_add_reference(&sequence->dpb, task->fallback, poc);
    bool precedes_refresh = access->refresh_number > 0 && poc < access->refresh_poc;
    entry->damage_origin = precedes_refresh ? access->refresh_number - 1 : task->picture->number;
    return entry;
}

static bool can_predict(const C266PictureFormat *format, const C266PictureFormat *reference)
{
    return format->chroma == reference->chroma && format->bit_depth == reference->bit_depth &&
           format->log2_ctu_size == reference->log2_ctu_size;
}

static bool find_reference(C266Sequence *sequence, C266PocQuery query, C266Reference *reference, GError **error)
{
    C266Task *task = sequence->open;
    C266DpbEntry *entry = c266_dpb_find(&sequence->dpb, query);

    if (!entry)
        entry = add_stand_in(sequence, query.poc, error);
    if (!entry)
        return false;
    if (!can_predict(&task->picture->frame.picture.format, &entry->picture->frame.picture.format))
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "a reference picture has another format");
    c266_task_note_damage(task, entry->damage_origin,
                          "the reference picture with order count %d is missing or in doubt", entry->poc);
    c266_task_hold_reference(task, entry->picture);
    reference->frame = &entry->picture->frame;
    reference->poc = entry->poc;
    return true;
}

static bool find_references(C266Sequence *sequence, const C266SliceHeaders *headers, C266Slice *slice, GError **error)
{
    C266PocQuery queries[2 * C266_MAX_REF_ENTRIES];

    if (!resolve_references(headers, slice->frame->poc, queries, error))
        return false;
    for (int list = 0; list < 2; list++) {
        const C266PocQuery *of_list = queries + list * headers->sh->ref_lists[0].num_ref_entries;

        slice->ref_count[list] = headers->sh->num_ref_idx_active[list];
        for (int i = 0; i < slice->ref_count[list]; i++) {
            const C266RefEntry *entry = &headers->sh->ref_lists[list].entries[i];

            if (entry->inter_layer_ref_pic_flag)
                return c266_fail(error, CRISP266_ERROR_DAMAGED, "a picture is predicted from a layer that is missing");
            if (of_list[i].poc == slice->frame->poc && entry->st_ref_pic_flag)
                return c266_fail(error, CRISP266_ERROR_DAMAGED, "a picture is predicted from itself");
            if (!find_reference(sequence, of_list[i], &slice->refs[list][i], error))
                return false;
            slice->refs[list][i].long_term = !entry->st_ref_pic_flag;
        }
    }
    return c266_slice_finish_references(slice) ||
           c266_fail(error, CRISP266_ERROR_DAMAGED, "a reference picture is too large or too small to be resampled");
}

C266SliceTask *c266_sequence_add_slice(C266Sequence *sequence, const C266SliceHeaders *headers, GError **error)
{
    C266SliceTask *slice = c266_task_prepare_slice(sequence->open, headers->sh, error);

    if (!slice || !find_references(sequence, headers, &slice->slice, error))
        return NULL;
    /* Its other slices may be needed by later pictures, so a picture that is only partly RASL is decoded. */
    if (headers->nal.nal_unit_type == C266_NAL_RASL && sequence->access.drops_rasl)
        sequence->open_is_output = false;
    if (c266_nal_is_random_access(headers->nal.nal_unit_type) && headers->sets.pps->pps_mixed_nalu_types_in_pic_flag)
        sequence->access.drops_rasl = false;
    c266_task_commit_slice(sequence->open, slice);
    return slice;
}

void c266_sequence_close_picture(C266Sequence *sequence)
{
    C266Task *task = g_steal_pointer(&sequence->open);

    if (!task)
        return;
    c266_dpb_add_reference(&sequence->dpb, task->picture, task->picture->frame.poc);
    if (sequence->open_is_output)
        c266_dpb_add_output(&sequence->dpb, task->picture, task->sps);
    c266_decoded_unref(sequence->last_picture);
    sequence->last_picture = c266_decoded_ref(task->picture);
    /* With frame threads, waiting for the picture to be retired would put off the request. */
    if (task->picture->damage_origin == task->picture->number)
        c266_sequence_note_fault(sequence);
    sequence->in_flight++;
    c266_task_launch(task, sequence->max_in_flight > 1);
}
