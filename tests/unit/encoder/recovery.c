/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keyframes, gradual refresh and invalidation. */
#include "rig.h"

/* In dB. A picture without any error has no PSNR. */
#define FLAWLESS 60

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

static void init_thin_link(Rig *rig)
{
    rig_init(rig, CRISP266_FORMAT_Y444, 320, 256);
    rig->stream.rate_control = CRISP266_RATE_VBR;
    rig->stream.hide_coarse_keyframes = true;
    rig->frame.bitrate = 250;
    rig->frame.buffer_ms = 200;
    rig->frame.qp = 22;
    rig->frame.preset = CRISP266_PRESET_ULTRAFAST;
}

static void test_causes(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 128, 64);
    rig.stream.key_interval = 3;
    g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->key_cause, ==, CRISP266_KEY_START);
    g_assert_cmpint(rig_code(&rig, scene_scroll, 2)->key_cause, ==, CRISP266_KEY_NONE);
    g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->key_cause, ==, CRISP266_KEY_PERIODIC);
    rig.frame.keyframe = true;
    g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->key_cause, ==, CRISP266_KEY_FORCED);
    rig.frame.wants_keyframe = true;
    g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->key_cause, ==, CRISP266_KEY_WANTED);
    crisp266_encoder_invalidate(rig.encoder, 0);
    g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->key_cause, ==, CRISP266_KEY_LOSS);
}

static void test_keyframes_by_time(void)
{
    for (int frame_rate = 10; frame_rate <= 90; frame_rate *= 3) {
        g_auto(Rig) rig;

        rig_init(&rig, CRISP266_FORMAT_Y444, 64, 64);
        rig.stream.key_interval_ms = 1000;
        rig.keeps_timestamp = true;
        for (int frame = 0, last = 0; frame <= 4 * frame_rate; frame++) {
            rig.frame.timestamp = frame * INT64_C(1000000000) / frame_rate;
            if (rig_code(&rig, scene_caret, 1)->type != CRISP266_FRAME_IDR) {
                g_assert_cmpint(frame - last, <, frame_rate);
                continue;
            }
            g_assert_true(frame == 0 || frame - last >= frame_rate - 1);
            last = frame;
        }
    }
}

/* Returns the worst picture that a viewer sees over two periods, less the best. */
static double pulse_of(Rig *rig, Scene scene)
{
    double worst = INFINITY, best = 0;
    int shown = 0;

    rig->stream.key_interval = 60;
    rig_code(rig, scene, 119);
    for (int frame = 0; frame < 62; frame++) {
        shown += !rig_code(rig, scene, 1)->hidden;
        g_assert_false(rig->packet->hidden && rig->packet->settled);
        worst = MIN(worst, MIN(rig_shown_psnr(rig), FLAWLESS));
        best = MAX(best, MIN(rig_shown_psnr(rig), FLAWLESS));
    }
    g_assert_cmpfloat(best, >, 38);
    g_assert_cmpint(shown, >=, 3);
    return best - worst;
}

static void test_still_picture_does_not_pulse(void)
{
    for (int i = 0; i < 5; i++) {
        g_auto(Rig) rig;

        g_test_message("case %d", i);
        init_thin_link(&rig);
        rig.stream.rate_control = i == 1 ? CRISP266_RATE_CBR : CRISP266_RATE_VBR;
        rig.frame_threads = i == 2 ? 3 : 1;
        rig.stream.hide_coarse_keyframes = i < 4;
        if (i < 4)
            g_assert_cmpfloat(pulse_of(&rig, i == 3 ? scene_photo : scene_page), <=, 6);
        else
            g_assert_cmpfloat(pulse_of(&rig, scene_page), >, 6);
    }
}

static void test_change_ends_a_hold(void)
{
    g_auto(Rig) rig;

    init_thin_link(&rig);
    rig_code(&rig, scene_page, 60);
    rig.frame.wants_keyframe = true;
    g_assert_true(rig_code(&rig, scene_page, 1)->hidden);
    g_assert_false(rig_code(&rig, scene_other_page, 1)->hidden);

    /* Nothing is hidden from a picture in motion, nor is a keyframe that was forced. */
    rig_code(&rig, scene_scroll, 70);
    rig.frame.wants_keyframe = true;
    g_assert_cmpint(rig_code(&rig, scene_scroll, 1)->type, ==, CRISP266_FRAME_IDR);
    g_assert_false(rig.packet->hidden);
    rig_code(&rig, scene_page, 60);
    rig.frame.keyframe = true;
    g_assert_false(rig_code(&rig, scene_page, 1)->hidden);
}

static void test_storm_of_requests(void)
{
    int keyframes = 0, waited = 0, unseen = 0;
    g_auto(Rig) rig;

    init_thin_link(&rig);
    rig_code(&rig, scene_page, 60);

    double sharp = MIN(rig_shown_psnr(&rig), FLAWLESS);
    for (int frame = 0; frame < 180; frame++) {
        rig.frame.wants_keyframe = frame % 2 == 0 && frame < 100;

        bool is_key = rig_code(&rig, NULL, 1)->type == CRISP266_FRAME_IDR;
        g_assert_true(is_key || frame > 0);
        keyframes += is_key;
        waited = rig.packet->owes_keyframe ? waited + 1 : 0;
        unseen = rig.packet->hidden ? unseen + 1 : 0;
        g_assert_cmpint(waited, <=, 60);
        g_assert_cmpint(unseen, <=, 45);
        g_assert_false(rig.packet->owes_keyframe && rig.packet->settled);
        g_assert_cmpfloat(rig_shown_psnr(&rig), >, sharp - 6);
    }
    g_assert_cmpint(keyframes, >=, 3);
    g_assert_cmpint(keyframes, <=, 6);
    g_assert_true(rig.packet->settled);
}

static void test_ample_link_answers_every_request(void)
{
    g_auto(Rig) rig;

    init_thin_link(&rig);
    rig.frame.bitrate = 20000;
    for (int frame = 0; frame < 8; frame++) {
        rig.frame.wants_keyframe = true;
        g_assert_cmpint(rig_code(&rig, scene_page, 1)->type, ==, CRISP266_FRAME_IDR);
        g_assert_false(rig.packet->hidden);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/recovery/keyframes", test_keyframes);
    g_test_add_func("/recovery/intra-refresh", test_intra_refresh);
    g_test_add_func("/recovery/invalidation", test_invalidation);
    g_test_add_func("/recovery/causes", test_causes);
    g_test_add_func("/recovery/keyframes-by-time", test_keyframes_by_time);
    g_test_add_func("/recovery/still-picture-does-not-pulse", test_still_picture_does_not_pulse);
    g_test_add_func("/recovery/change-ends-a-hold", test_change_ends_a_hold);
    g_test_add_func("/recovery/storm-of-requests", test_storm_of_requests);
    g_test_add_func("/recovery/ample-link-answers-every-request", test_ample_link_answers_every_request);
    return g_test_run();
}
