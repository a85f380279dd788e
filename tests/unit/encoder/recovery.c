/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keyframes, gradual refresh and invalidation. */
#include "rig.h"

static void test_keyframes(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 128, 64);
    rig.stream.key_interval = 4;
    for (int frame = 0; frame < 12; frame++) {
        bool due = frame == 0 || frame == 4 || frame == 6 || frame == 10;
        Crisp266Decoder *joiner = crisp266_decoder_new(&(Crisp266DecoderSettings){.threads = 1, .live = true});

        rig.frame.keyframe = frame == 6;
        g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->type == CRISP266_FRAME_IDR, ==, due);
        if (due) {
            Crisp266Picture *picture = decode_packet(joiner, rig.packet->data, rig.packet->size);

            g_assert_true(images_equal(&picture->image, rig.packet->reconstruction));
            crisp266_picture_unref(picture);
        }
        crisp266_decoder_free(joiner);
    }
}

static void join_at_refresh(Scene scene, int period, int slices)
{
    Crisp266Decoder *joiner = crisp266_decoder_new(&(Crisp266DecoderSettings){.threads = 1, .live = true});
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 192, 300);
    rig.stream.intra_refresh = true;
    rig.stream.key_interval = period;
    rig.stream.slices = slices;
    rig_code(&rig, scene, period);
    for (int frame = 0; frame < 2 * period + 1; frame++) {
        const Crisp266Packet *packet = rig_code(&rig, scene, 1);
        Crisp266Picture *picture = decode_packet(joiner, packet->data, packet->size);

        g_assert_cmpint(packet->type == CRISP266_FRAME_REFRESH, ==, frame % period == 0);
        g_assert_cmpuint(packet->stats.keyframes, ==, 0);
        if (frame >= period - 1)
            g_assert_true(picture && images_equal(&picture->image, packet->reconstruction));
        g_clear_pointer(&picture, crisp266_picture_unref);
    }
    crisp266_decoder_free(joiner);
}

static void test_intra_refresh(void)
{
    join_at_refresh(scene_scroll, 3, 1);
    join_at_refresh(scene_film, 5, 1);
    join_at_refresh(scene_desktop, 7, 3);
    join_at_refresh(scene_fade, 2, 2);
    join_at_refresh(scene_page, 4, 2);
}

static Crisp266FrameType lose_and_recover(Rig *rig, int lost)
{
    int64_t first_lost = rig->time * RIG_FRAME_TIME;

    rig->losing = true;
    rig_code(rig, scene_scroll, lost);
    rig->losing = false;
    crisp266_encoder_invalidate(rig->encoder, first_lost);

    Crisp266FrameType type = rig_code(rig, scene_scroll, 1)->type;
    rig_code(rig, scene_scroll, 3);
    return type;
}

static void test_invalidation(void)
{
    for (int frame_threads = 1; frame_threads <= 3; frame_threads += 2) {
        g_auto(Rig) rig;

        rig_init(&rig, CRISP266_FORMAT_Y444, 128, 128);
        rig.threads = rig.frame_threads = frame_threads;
        rig_code(&rig, scene_caret, 10);
        g_assert_cmpint(lose_and_recover(&rig, 2), ==, CRISP266_FRAME_P);
        /* Long enough for newer fallbacks to take the place of the keyframe. */
        rig_code(&rig, scene_caret, 300);
        g_assert_cmpint(lose_and_recover(&rig, 1), ==, CRISP266_FRAME_P);
        g_assert_cmpint(lose_and_recover(&rig, 130), ==, CRISP266_FRAME_IDR);

        crisp266_encoder_invalidate(rig.encoder, rig.time * RIG_FRAME_TIME);
        g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->type, ==, CRISP266_FRAME_P);
        crisp266_encoder_invalidate(rig.encoder, 0);
        g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->type, ==, CRISP266_FRAME_IDR);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/recovery/keyframes", test_keyframes);
    g_test_add_func("/recovery/intra-refresh", test_intra_refresh);
    g_test_add_func("/recovery/invalidation", test_invalidation);
    return g_test_run();
}
