/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Damage is noticed and concealed, a keyframe is asked for, and pictures are exact again from that one on. */
#include "clip.h"
#include "syntax/headers/nal.h"

#define SEEDS 60

typedef enum {
    LOSE_UNIT,
    LOSE_PICTURE,
    REPEAT_UNIT,
    REPEAT_PICTURE,
    DELAY_UNIT,
    SWAP_PICTURES,
    TRUNCATE_UNIT,
    JOIN_LATE,
    JOIN_WITH_PARAMETER_SETS,
} Damage;

static Player *new_player_for(int seed)
{
    return player_new((Crisp266DecoderSettings){.threads = seed % 3 == 0 ? 1 : 3, .live = seed % 3 == 1});
}

static void send_parameter_sets(Player *player, const Clip *clip)
{
    for (int i = 0; i < clip_first_unit(clip, 1); i++) {
        if (unit_type(clip_unit(clip, i)) == C266_NAL_SPS || unit_type(clip_unit(clip, i)) == C266_NAL_PPS)
            player_send_units(player, clip, i, i + 1, CRISP266_INPUT_NAL_UNITS);
    }
}

static void send_truncated(Player *player, const Unit *unit, GRand *rand, Crisp266InputEnd end)
{
    gsize size;
    const uint8_t *bytes = g_bytes_get_data(unit->bytes, &size);

    player_send(player, bytes, (size_t)g_rand_int_range(rand, 5, (int)size), end, unit->frame);
}

/* The damage strikes so early that even frame threads find it before the keyframe makes a request needless. */
static void play_damaged(Player *player, const Clip *clip, Damage damage, GRand *rand)
{
    Crisp266InputEnd end = g_rand_boolean(rand) ? CRISP266_INPUT_NAL_UNITS : CRISP266_INPUT_BYTES;
    int frame = g_rand_int_range(rand, 1, CLIP_KEY_INTERVAL - 4), last = (int)clip->units->len;
    int start = clip_first_unit(clip, frame), next = clip_first_unit(clip, frame + 1),
        after = clip_first_unit(clip, frame + 2);
    int slice = next - 1 - g_rand_int_range(rand, 0, CLIP_SLICES),
        unit = g_rand_int_range(rand, next - CLIP_SLICES - 1, next);
    /* Stretches of units, in the order in which they arrive. */
    const int plans[][4][2] = {
        [LOSE_UNIT] = {{0, unit}, {unit + 1, last}},
        [LOSE_PICTURE] = {{0, start}, {next, last}},
        [REPEAT_UNIT] = {{0, slice + 1}, {slice, last}},
        [REPEAT_PICTURE] = {{0, next}, {start, last}},
        [DELAY_UNIT] = {{0, unit}, {unit + 1, after}, {unit, unit + 1}, {after, last}},
        [SWAP_PICTURES] = {{0, start}, {next, after}, {start, next}, {after, last}},
        [TRUNCATE_UNIT] = {{0, unit}, {unit + 1, last}},
        [JOIN_LATE] = {{unit, last}},
        [JOIN_WITH_PARAMETER_SETS] = {{unit, last}},
    };

    if (damage == JOIN_WITH_PARAMETER_SETS)
        send_parameter_sets(player, clip);
    for (int i = 0; i < 4; i++) {
        player_send_units(player, clip, plans[damage][i][0], plans[damage][i][1], end);
        if (damage == TRUNCATE_UNIT && i == 0)
            send_truncated(player, clip_unit(clip, unit), rand, end);
    }
    player_drain(player);
    if (damage < JOIN_LATE)
        player_assert_exact(player, clip, 0, frame);
}

static void test_damage(gconstpointer data)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);

    for (int seed = 0; seed < SEEDS; seed++) {
        g_autoptr(GRand) rand = g_rand_new_with_seed((uint32_t)seed);
        g_autoptr(Player) player = new_player_for(seed);

        play_damaged(player, clip, (Damage)GPOINTER_TO_INT(data), rand);
        g_assert_cmpint(player->error_count + player->damaged_count, >, 0);
        g_assert_true(player->asked_for_keyframe);
        for (int frame = 0; frame < CLIP_KEY_INTERVAL; frame++) {
            if (player->pictures[frame] && !player->pictures[frame]->damage)
                player_assert_exact(player, clip, frame, frame + 1);
        }
        player_assert_exact(player, clip, CLIP_KEY_INTERVAL, CLIP_FRAMES);
        g_assert_false(crisp266_decoder_needs_keyframe(player->decoder));
    }
}

static void assert_rows_equal(const Crisp266Picture *picture, GBytes *expected, int top, int bottom)
{
    const uint8_t *samples = g_bytes_get_data(expected, NULL);

    for (int plane = 0; plane < 3; plane++) {
        for (int y = top; y < bottom; y++)
            g_assert_cmpmem(picture->image.planes[plane] + y * picture->image.strides[plane], CLIP_WIDTH,
                            samples + (plane * CLIP_HEIGHT + y) * CLIP_WIDTH, CLIP_WIDTH);
    }
}

/* In a keyframe too, which has no reference to take it from. */
static void test_lost_slice_shows_last_picture(gconstpointer data)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new((Crisp266DecoderSettings){.threads = 2});
    int frame = GPOINTER_TO_INT(data), middle_slice = clip_first_unit(clip, frame + 1) - 2;

    player_send_units(player, clip, 0, middle_slice, CRISP266_INPUT_NAL_UNITS);
    player_send_units(player, clip, middle_slice + 1, clip_first_unit(clip, frame + 2), CRISP266_INPUT_NAL_UNITS);
    player_drain(player);
    g_assert_cmpstr(player->pictures[frame]->damage, ==, "slices are missing for 3 of 9 CTUs");
    assert_rows_equal(player->pictures[frame], clip->pictures[frame], 0, 64);
    assert_rows_equal(player->pictures[frame], clip->pictures[frame - 1], 64, 128);
    assert_rows_equal(player->pictures[frame], clip->pictures[frame], 128, CLIP_HEIGHT);
    g_assert_nonnull(player->pictures[frame + 1]->damage);
    g_assert_true(crisp266_decoder_needs_keyframe(player->decoder));
}

static void test_lost_keyframe(void)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new((Crisp266DecoderSettings){.threads = 1});

    player_send_units(player, clip, 0, clip_first_unit(clip, CLIP_KEY_INTERVAL), CRISP266_INPUT_NAL_UNITS);
    player_send_units(player, clip, clip_first_unit(clip, CLIP_KEY_INTERVAL + 1), (int)clip->units->len,
                      CRISP266_INPUT_NAL_UNITS);
    player_drain(player);
    g_assert_nonnull(player->pictures[CLIP_FRAMES - 1]);
    for (int frame = CLIP_KEY_INTERVAL; frame < CLIP_FRAMES; frame++)
        g_assert_true(!player->pictures[frame] || player->pictures[frame]->damage);
    g_assert_true(crisp266_decoder_needs_keyframe(player->decoder));
}

static void test_refresh_heals(gconstpointer data)
{
    enum {
        CYCLE = 6
    };
    Crisp266StreamSettings settings = clip_settings();
    bool joins = GPOINTER_TO_INT(data);

    settings.intra_refresh = true;
    settings.key_interval = CYCLE;

    g_autoptr(Clip) clip = clip_new(&settings);
    g_autoptr(Player) player = player_new((Crisp266DecoderSettings){.threads = 1});
    player_send_units(player, clip, 0, clip_first_unit(clip, joins ? 0 : 2), CRISP266_INPUT_NAL_UNITS);
    player_send_units(player, clip, clip_first_unit(clip, 3), (int)clip->units->len, CRISP266_INPUT_NAL_UNITS);
    player_drain(player);
    g_assert_true(player->asked_for_keyframe);
    g_assert_true(joins ? !player->pictures[CYCLE] : player->pictures[CYCLE]->damage != NULL);
    player_assert_exact(player, clip, 2 * CYCLE, CLIP_FRAMES);
    g_assert_false(crisp266_decoder_needs_keyframe(player->decoder));
}

static void test_flipped_bits(void)
{
    Crisp266StreamSettings settings = clip_settings();
    g_autoptr(Clip) clip = clip_new(&settings);
    int keyframe = clip_first_unit(clip, CLIP_KEY_INTERVAL);

    for (int seed = 0; seed < 3 * SEEDS; seed++) {
        g_autoptr(GRand) rand = g_rand_new_with_seed((uint32_t)seed);
        g_autoptr(Player) player = new_player_for(seed);

        for (int i = 0; i < keyframe; i++) {
            g_autoptr(GByteArray) bytes = g_bytes_unref_to_array(g_bytes_ref(clip_unit(clip, i)->bytes));

            if (g_rand_int_range(rand, 0, 8) == 0)
                bytes->data[g_rand_int_range(rand, 0, (int)bytes->len)] ^= 1 << g_rand_int_range(rand, 0, 8);
            player_send(player, bytes->data, bytes->len, CRISP266_INPUT_NAL_UNITS, clip_unit(clip, i)->frame);
        }
        player_send_units(player, clip, keyframe, (int)clip->units->len, CRISP266_INPUT_NAL_UNITS);
        player_drain(player);
        player_assert_exact(player, clip, CLIP_KEY_INTERVAL, CLIP_FRAMES);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/damage/lost-unit", GINT_TO_POINTER(LOSE_UNIT), test_damage);
    g_test_add_data_func("/damage/lost-picture", GINT_TO_POINTER(LOSE_PICTURE), test_damage);
    g_test_add_data_func("/damage/repeated-unit", GINT_TO_POINTER(REPEAT_UNIT), test_damage);
    g_test_add_data_func("/damage/repeated-picture", GINT_TO_POINTER(REPEAT_PICTURE), test_damage);
    g_test_add_data_func("/damage/late-unit", GINT_TO_POINTER(DELAY_UNIT), test_damage);
    g_test_add_data_func("/damage/swapped-pictures", GINT_TO_POINTER(SWAP_PICTURES), test_damage);
    g_test_add_data_func("/damage/truncated-unit", GINT_TO_POINTER(TRUNCATE_UNIT), test_damage);
    g_test_add_data_func("/damage/join", GINT_TO_POINTER(JOIN_LATE), test_damage);
    g_test_add_data_func("/damage/join-with-parameter-sets", GINT_TO_POINTER(JOIN_WITH_PARAMETER_SETS), test_damage);
    g_test_add_data_func("/damage/concealed-slice", GINT_TO_POINTER(5), test_lost_slice_shows_last_picture);
    g_test_add_data_func("/damage/concealed-keyframe-slice", GINT_TO_POINTER(CLIP_KEY_INTERVAL),
                         test_lost_slice_shows_last_picture);
    g_test_add_func("/damage/lost-keyframe", test_lost_keyframe);
    g_test_add_data_func("/damage/refresh-after-loss", GINT_TO_POINTER(false), test_refresh_heals);
    g_test_add_data_func("/damage/refresh-after-join", GINT_TO_POINTER(true), test_refresh_heals);
    g_test_add_func("/damage/flipped-bits", test_flipped_bits);
    return g_test_run();
}
