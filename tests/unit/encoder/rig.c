/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

void rig_init(Rig *rig, Crisp266Format format, int width, int height)
{
    *rig = (Rig){.threads = 1, .frame_threads = 1, .bytes = g_byte_array_new()};
    crisp266_stream_settings_init(&rig->stream, sizeof rig->stream);
    crisp266_frame_settings_init(&rig->frame, sizeof rig->frame);
    rig->stream.format = format;
    rig->stream.width = width;
    rig->stream.height = height;
    rig->stream.rate_control = CRISP266_RATE_CQP;
    rig->stream.keep_reconstruction = true;
    rig->decoder = crisp266_decoder_new(&(Crisp266DecoderSettings){.threads = 1, .live = true, .verify_hash = true});
}

void rig_clear(Rig *rig)
{
    g_clear_pointer(&rig->picture, crisp266_picture_unref);
    g_clear_pointer(&rig->pictures, g_byte_array_unref);
    g_byte_array_unref(rig->bytes);
    g_free(rig->image.planes[0]);
    crisp266_decoder_free(rig->decoder);
    crisp266_encoder_free(rig->encoder);
}

void rig_configure(Rig *rig)
{
    GError *error = NULL;

    if (!rig->encoder)
        rig->encoder = crisp266_encoder_new(rig->threads, rig->frame_threads);
    rig->info = crisp266_encoder_configure(rig->encoder, &rig->stream, &error);
    g_assert_no_error(error);
    g_free(rig->image.planes[0]);
    rig->image = raw_image_new(rig->stream.format, rig->stream.width, rig->stream.height);
}

void rig_send(Rig *rig, Scene scene)
{
    GError *error = NULL;

    if (!rig->encoder)
        rig_configure(rig);
    if (scene)
        scene_paint(&rig->image, scene, rig->time);
    if (rig->stream.rate_num > 0 && !rig->keeps_timestamp)
        rig->frame.timestamp = rig->time * RIG_FRAME_TIME;
    crisp266_encoder_send(rig->encoder, &rig->image, &rig->frame, &error);
    g_assert_no_error(error);
    rig->frame.keyframe = rig->frame.wants_keyframe = false;
    rig->time++;
}

Crisp266Picture *decode_packet(Crisp266Decoder *decoder, const uint8_t *data, size_t size)
{
    Crisp266Picture *picture = NULL, *next;
    GError *error = NULL;

    crisp266_decoder_send(decoder, data, size, CRISP266_INPUT_ACCESS_UNIT, 0);
    while (crisp266_decoder_receive(decoder, &next, &error) == CRISP266_DECODER_PICTURE) {
        g_assert_null(picture);
        picture = next;
    }
    g_assert_no_error(error);
    return picture;
}

bool images_equal(const Crisp266Image *a, const Crisp266Image *b)
{
    if (a->format != b->format || a->width != b->width || a->height != b->height)
        return false;
    for (int plane = 0; plane < raw_format(a->format)->planes; plane++) {
        for (int y = 0; y < raw_height(a, plane); y++) {
            if (memcmp(raw_at(a, plane, 0, y), raw_at(b, plane, 0, y), (size_t)raw_row_bytes(a, plane)) != 0)
                return false;
        }
    }
    return true;
}

const Crisp266Packet *rig_receive(Rig *rig)
{
    const Crisp266Packet *packet = rig->packet = crisp266_encoder_receive(rig->encoder, true);

    if (!packet || rig->losing)
        return packet;
    g_byte_array_append(rig->bytes, packet->data, (guint)packet->size);
    if (packet->hidden) {
        g_assert_null(decode_packet(rig->decoder, packet->data, packet->size));
        return packet;
    }
    if (rig->pictures)
        raw_append(rig->pictures, packet->reconstruction);
    g_clear_pointer(&rig->picture, crisp266_picture_unref);
    rig->picture = decode_packet(rig->decoder, packet->data, packet->size);
    g_assert_nonnull(rig->picture);
    g_assert_cmpstr(rig->picture->damage, ==, NULL);
    g_assert_true(images_equal(&rig->picture->image, packet->reconstruction));
    return packet;
}

const Crisp266Packet *rig_code(Rig *rig, Scene scene, int frames)
{
    for (int sent = 0, received = 0; received < frames; received++) {
        for (; sent < MIN(frames, received + rig->frame_threads); sent++)
            rig_send(rig, scene);
        g_assert_nonnull(rig_receive(rig));
    }
    return rig->packet;
}

double rig_psnr(const Rig *rig)
{
    return raw_psnr(&rig->image, 0, (double)raw_squared_error(&rig->image, rig->packet->reconstruction, 0));
}

double rig_shown_psnr(const Rig *rig)
{
    return raw_psnr(&rig->image, 0, (double)raw_squared_error(&rig->image, &rig->picture->image, 0));
}

uint64_t rig_area(const Rig *rig, Crisp266Area area)
{
    Crisp266Stats stats;

    crisp266_encoder_get_stats(rig->encoder, &stats);
    return stats.area[area];
}
