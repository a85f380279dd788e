/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts a finished frame into its packet. */
#include "encoder/frame/steps.h"
#include "encoder/headers/units.h"

/* The standard's remedy for a picture with too many bins for its bytes. */
static void append_zero_words(const C266FrameJob *frame, GByteArray *stream)
{
    static const uint8_t cabac_zero_word[] = {0, 0, 3};
    double missing = 0;

    for (int i = 0; i < frame->coding.slice_count; i++)
        missing += c266_slice_missing_bits(&frame->coding.slices[i]);
    for (int64_t bits = (int64_t)missing; bits > 0; bits -= 8 * (int64_t)sizeof cabac_zero_word)
        g_byte_array_append(stream, cabac_zero_word, sizeof cabac_zero_word);
}

static void write_units(const C266FrameJob *frame, GByteArray *stream)
{
    C266UnitWriter writer = {g_byte_array_set_size(stream, 0), frame->coding.payload};
    const C266Slice *first = &frame->coding.slices[0].slice;

    if (frame->config->settings.access_unit_delimiters)
        c266_write_delimiter(&writer, first);
    /* FFmpeg decodes no picture of a byte stream whose prefix SEI messages follow the picture header. */
    if (frame->header.ph_gdr_or_irap_pic_flag) {
        g_byte_array_append(stream, frame->sets->units->data, frame->sets->units->len);
        g_byte_array_append(stream, frame->sets->messages->data, frame->sets->messages->len);
    }
    if (frame->coding.slice_count > 1)
        c266_write_picture_header(&writer, first);
    for (const C266SliceJob *job = frame->coding.slices; job < frame->coding.slices + frame->coding.slice_count;
         job++) {
        c266_write_slice_unit(&writer, &job->slice, job->coder.writer.output.bytes, job->coder.writer.output.size);
        c266_writer_save_trace(&job->coder.writer);
    }
    append_zero_words(frame, stream);
    if (frame->config->settings.picture_hash)
        c266_write_picture_hash(&writer, &frame->plan.current->frame.picture);
}

static Crisp266FrameType type_of(const C266FrameJob *frame)
{
    if (frame->header.ph_gdr_or_irap_pic_flag)
        return frame->header.ph_gdr_pic_flag ? CRISP266_FRAME_REFRESH : CRISP266_FRAME_IDR;
    return frame->coding.slices[0].header.sh_slice_type == C266_SLICE_B ? CRISP266_FRAME_B : CRISP266_FRAME_P;
}

static void sum_slices(const C266FrameJob *frame, Crisp266Packet *packet)
{
    int64_t qp_sum = 0, ctus = (int64_t)frame->coding.map.ctu_columns * frame->coding.map.ctu_rows;
    uint64_t *area = packet->stats.area;

    for (const C266SliceJob *job = frame->coding.slices; job < frame->coding.slices + frame->coding.slice_count;
         job++) {
        qp_sum += job->tally.qp_sum;
        packet->starved_blocks += job->tally.starved;
        for (int i = 0; i < CRISP266_AREA_COUNT; i++)
            area[i] += job->tally.area[i];
        for (int i = CRISP266_AREA_SKIP; i <= CRISP266_AREA_IBC && !job->header.deblocking.disabled; i++)
            area[CRISP266_AREA_DEBLOCKED] += job->tally.area[i];
    }
    packet->qp = frame->config->lossless ? 0 : (int)((qp_sum + ctus / 2) / ctus);
}

static void show_reconstruction(const C266FrameJob *frame, C266Parcel *parcel)
{
    const Crisp266StreamInfo *info = &frame->config->info;
    C266Picture *copy = &parcel->picture;

    parcel->image = (Crisp266Image){.format = info->format, .width = info->width, .height = info->height};
    for (int row = 0; row < copy->ctu_rows; row++)
        c266_picture_inherit(copy, &frame->plan.current->frame.picture, 0, row, copy->ctu_columns);
    for (int plane = 0; plane < copy->plane_count; plane++) {
        parcel->image.planes[plane] = copy->planes[plane].data;
        parcel->image.strides[plane] = copy->planes[plane].stride;
    }
    parcel->packet.reconstruction = &parcel->image;
}

void c266_assemble_packet(C266FrameJob *frame)
{
    C266Parcel *parcel = frame->request.parcel;

    if (frame->config->settings.picture_hash || frame->config->settings.keep_reconstruction) {
        for (int row = 0; row < frame->config->ctu_rows; row++)
            c266_backlog_pay_row(&frame->coding.backlog, row);
    }
    frame->header.ph_pic_output_flag = c266_allotment_shows(&frame->allotment, frame->config, frame->plan.current);
    write_units(frame, parcel->bytes);
    frame->coding.size = parcel->bytes->len;
    parcel->packet = (Crisp266Packet){
        .data = parcel->bytes->data,
        .size = frame->coding.size,
        .timestamp = frame->request.settings.timestamp,
        .user_data = frame->request.settings.user_data,
        .type = type_of(frame),
        .key_cause = frame->occasion.key_cause,
        .owes_keyframe = frame->occasion.owes_keyframe,
        .hidden = !frame->header.ph_pic_output_flag,
        .settled = !frame->occasion.owes_keyframe &&
                   c266_allotment_is_met(&frame->allotment, frame->config, frame->plan.current),
        .stats = {.frames = 1, .keyframes = c266_frame_job_is_keyframe(frame), .bytes = frame->coding.size},
    };
    sum_slices(frame, &parcel->packet);
    parcel->packet.stats.encode_time = (uint64_t)(g_get_monotonic_time() - frame->request.start_time) * 1000;
    if (frame->config->settings.keep_reconstruction)
        show_reconstruction(frame, parcel);
}
