/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts a finished frame into its packet. */
#include "encoder/stream/task.h"

/* The standard's remedy for a picture with too many bins for its bytes. */
static void append_zero_words(const C266Task *task, GByteArray *stream)
{
    static const uint8_t cabac_zero_word[] = {0, 0, 3};
    double missing = 0;

    for (int i = 0; i < task->slice_count; i++)
        missing += c266_slice_job_missing_bits(&task->slices[i]);
    for (int64_t bits = (int64_t)missing; bits > 0; bits -= 8 * (int64_t)sizeof cabac_zero_word)
        g_byte_array_append(stream, cabac_zero_word, sizeof cabac_zero_word);
}

static void write_units(const C266Task *task, GByteArray *stream)
{
    C266UnitWriter writer = {g_byte_array_set_size(stream, 0), task->payload};
    bool random_access = task->header.ph_gdr_or_irap_pic_flag;

    if (random_access)
        g_byte_array_append(stream, task->sets->units->data, task->sets->units->len);
    if (task->slice_count > 1)
        c266_write_picture_header(&writer, &task->slices[0].slice);
    if (random_access)
        g_byte_array_append(stream, task->sets->messages->data, task->sets->messages->len);
    for (const C266SliceJob *job = task->slices; job < task->slices + task->slice_count; job++)
        c266_write_slice_unit(&writer, &job->slice, job->coder.writer.output.bytes, job->coder.writer.output.size);
    append_zero_words(task, stream);
    if (task->config->settings.picture_hash)
        c266_write_picture_hash(&writer, &task->plan.current->frame.picture);
}

static Crisp266FrameType type_of(const C266Task *task)
{
    if (task->header.ph_gdr_or_irap_pic_flag)
        return task->header.ph_gdr_pic_flag ? CRISP266_FRAME_REFRESH : CRISP266_FRAME_IDR;
    return task->slices[0].header.sh_slice_type == C266_SLICE_B ? CRISP266_FRAME_B : CRISP266_FRAME_P;
}

static bool is_settled(const C266Task *task)
{
    for (int i = 0; i < task->map.ctu_columns * task->map.ctu_rows && task->refines; i++) {
        if (task->plan.current->quality[i] > task->orders[i].final_qp)
            return false;
    }
    return true;
}

static void sum_slices(const C266Task *task, Crisp266Packet *packet)
{
    int64_t qp_sum = 0, ctus = (int64_t)task->map.ctu_columns * task->map.ctu_rows;
    uint64_t *area = packet->stats.area;

    for (const C266SliceJob *job = task->slices; job < task->slices + task->slice_count; job++) {
        qp_sum += job->qp_sum;
        for (int i = 0; i < CRISP266_AREA_COUNT; i++)
            area[i] += job->area[i];
        for (int i = CRISP266_AREA_SKIP; i <= CRISP266_AREA_IBC && !job->header.deblocking.disabled; i++)
            area[CRISP266_AREA_DEBLOCKED] += job->area[i];
    }
    packet->qp = task->config->lossless ? 0 : (int)((qp_sum + ctus / 2) / ctus);
}

static void show_reconstruction(const C266Task *task, C266Parcel *parcel)
{
    const Crisp266StreamInfo *info = &task->config->info;
    C266Picture *copy = &parcel->picture;

    parcel->image = (Crisp266Image){.format = info->format, .width = info->width, .height = info->height};
    for (int row = 0; row < copy->ctu_rows; row++)
        c266_picture_inherit(copy, &task->plan.current->frame.picture, 0, row, copy->ctu_columns);
    for (int plane = 0; plane < copy->plane_count; plane++) {
        parcel->image.planes[plane] = copy->planes[plane].data;
        parcel->image.strides[plane] = copy->planes[plane].stride;
    }
    parcel->packet.reconstruction = &parcel->image;
}

void c266_task_assemble(C266Task *task)
{
    C266Parcel *parcel = task->parcel;

    if (task->config->settings.picture_hash || task->config->settings.keep_reconstruction) {
        for (int row = 0; row < task->config->ctu_rows; row++)
            c266_backlog_pay_row(&task->backlog, row);
    }
    write_units(task, parcel->bytes);
    task->size = parcel->bytes->len;
    parcel->packet = (Crisp266Packet){
        .data = parcel->bytes->data,
        .size = task->size,
        .timestamp = task->settings.timestamp,
        .user_data = task->settings.user_data,
        .type = type_of(task),
        .settled = is_settled(task),
        .stats = {.frames = 1, .keyframes = c266_task_is_keyframe(task), .bytes = task->size},
    };
    sum_slices(task, &parcel->packet);
    parcel->packet.stats.encode_time = (uint64_t)(g_get_monotonic_time() - task->start_time) * 1000;
    if (task->config->settings.keep_reconstruction)
        show_reconstruction(task, parcel);
}
