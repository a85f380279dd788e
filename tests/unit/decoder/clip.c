/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "clip.h"

Crisp266StreamSettings clip_settings(void)
{
    Crisp266StreamSettings settings;

    crisp266_stream_settings_init(&settings, sizeof settings);
    settings.format = CRISP266_FORMAT_GBR;
    settings.width = CLIP_WIDTH;
    settings.height = CLIP_HEIGHT;
    settings.rate_control = CRISP266_RATE_CQP;
    settings.slices = CLIP_SLICES;
    settings.key_interval = CLIP_KEY_INTERVAL;
    settings.keep_reconstruction = true;
    return settings;
}

/* Each frame adds a few specks to every slice, in one column of CTUs, so that the others stay as they were. */
static void scribble(const Crisp266Image *image, GRand *rand, int frame)
{
    for (int top = 0; top + 16 <= image->height; top += 32) {
        int left = (frame % 2 * 64 + g_rand_int_range(rand, 0, 48)) % (image->width - 16);
        uint32_t colour = g_rand_int(rand);

        for (int i = 0; i < 60; i++) {
            ptrdiff_t offset =
                (top + g_rand_int_range(rand, 0, 16)) * image->strides[0] + left + g_rand_int_range(rand, 0, 16);

            for (int plane = 0; plane < 3; plane++)
                image->planes[plane][offset] = (uint8_t)(colour >> 8 * plane);
        }
    }
}

static void add_units(Clip *clip, const Crisp266Packet *packet, int frame)
{
    for (size_t start = 0, end; start < packet->size; start = end) {
        for (end = start + 4;
             end < packet->size && (end + 3 > packet->size || memcmp(packet->data + end, "\0\0\1", 3) != 0);)
            end++;
        while (packet->data[end - 1] == 0)
            end--;

        Unit unit = {g_bytes_new(packet->data + start, end - start), frame};
        g_array_append_val(clip->units, unit);
    }
}

static void clear_unit(void *unit)
{
    g_bytes_unref(((Unit *)unit)->bytes);
}

Clip *clip_new(const Crisp266StreamSettings *settings)
{
    size_t area = (size_t)settings->width * (size_t)settings->height;
    g_autofree uint8_t *samples = memset(g_malloc(3 * area), 230, 3 * area);
    g_autoptr(GRand) rand = g_rand_new_with_seed(266);
    Crisp266Image image = {settings->format,
                           settings->width,
                           settings->height,
                           {samples, samples + area, samples + 2 * area},
                           {settings->width, settings->width, settings->width}};
    Crisp266Encoder *encoder = crisp266_encoder_new(1, 1);
    Crisp266FrameSettings frame_settings;
    Clip *clip = g_new0(Clip, 1);

    clip->units = g_array_new(false, false, sizeof(Unit));
    g_array_set_clear_func(clip->units, clear_unit);
    crisp266_frame_settings_init(&frame_settings, sizeof frame_settings);
    g_assert_nonnull(crisp266_encoder_configure(encoder, settings, NULL));
    for (int frame = 0; frame < CLIP_FRAMES; frame++) {
        scribble(&image, rand, frame);
        g_assert_true(crisp266_encoder_send(encoder, &image, &frame_settings, NULL));

        const Crisp266Packet *packet = crisp266_encoder_receive(encoder, true);
        add_units(clip, packet, frame);
        clip->pictures[frame] = image_bytes(packet->reconstruction);
    }
    crisp266_encoder_free(encoder);
    return clip;
}

void clip_free(Clip *clip)
{
    for (int frame = 0; frame < CLIP_FRAMES; frame++)
        g_bytes_unref(clip->pictures[frame]);
    g_array_unref(clip->units);
    g_free(clip);
}

int clip_first_unit(const Clip *clip, int frame)
{
    int index = 0;

    while (index < (int)clip->units->len && clip_unit(clip, index)->frame < frame)
        index++;
    return index;
}

int unit_type(const Unit *unit)
{
    const uint8_t *bytes = g_bytes_get_data(unit->bytes, NULL);

    return bytes[bytes[2] == 1 ? 4 : 5] >> 3;
}

GBytes *image_bytes(const Crisp266Image *image)
{
    GByteArray *bytes = g_byte_array_new();

    for (int plane = 0; plane < 3; plane++) {
        for (int y = 0; y < image->height; y++)
            g_byte_array_append(bytes, image->planes[plane] + y * image->strides[plane], (guint)image->width);
    }
    return g_byte_array_free_to_bytes(bytes);
}

Player *player_new(Crisp266DecoderSettings settings)
{
    Player *player = g_new0(Player, 1);

    player->decoder = crisp266_decoder_new(&settings);
    return player;
}

void player_free(Player *player)
{
    crisp266_decoder_free(player->decoder);
    for (int frame = 0; frame < CLIP_FRAMES; frame++)
        crisp266_picture_unref(player->pictures[frame]);
    g_free(player);
}

static void receive_all(Player *player)
{
    Crisp266DecoderStatus status;

    do {
        g_autoptr(GError) error = NULL;
        Crisp266Picture *picture;

        status = crisp266_decoder_receive(player->decoder, &picture, &error);
        g_assert_true((status == CRISP266_DECODER_ERROR) == (error != NULL));
        player->error_count += status == CRISP266_DECODER_ERROR;
        player->asked_for_keyframe |= crisp266_decoder_needs_keyframe(player->decoder);
        if (status == CRISP266_DECODER_PICTURE) {
            player->picture_count++;
            player->damaged_count += picture->damage != NULL;
            crisp266_picture_unref(player->pictures[picture->tag]);
            player->pictures[picture->tag] = picture;
        }
    } while (status != CRISP266_DECODER_AGAIN);
}

void player_send(Player *player, const uint8_t *bytes, size_t size, Crisp266InputEnd end, int frame)
{
    crisp266_decoder_send(player->decoder, bytes, size, end, (uint64_t)frame);
    receive_all(player);
}

void player_send_units(Player *player, const Clip *clip, int first, int end, Crisp266InputEnd input_end)
{
    for (const Unit *unit = clip_unit(clip, first); unit < clip_unit(clip, end); unit++)
        player_send(player, g_bytes_get_data(unit->bytes, NULL), g_bytes_get_size(unit->bytes), input_end, unit->frame);
}

void player_drain(Player *player)
{
    crisp266_decoder_drain(player->decoder);
    receive_all(player);
}

void player_assert_exact(const Player *player, const Clip *clip, int first, int end)
{
    for (int frame = first; frame < end; frame++) {
        g_assert_nonnull(player->pictures[frame]);
        g_assert_cmpstr(player->pictures[frame]->damage, ==, NULL);

        g_autoptr(GBytes) samples = image_bytes(&player->pictures[frame]->image);
        g_assert_true(g_bytes_equal(samples, clip->pictures[frame]));
    }
}
