/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/match/matches.h"

enum {
    WIDTH = 2048,
    HEIGHT = 256,
    COLUMNS = WIDTH / C266_ENCODER_CTU,
    CTUS = COLUMNS * HEIGHT / C266_ENCODER_CTU
};

static const C266PictureFormat format = {WIDTH, HEIGHT, C266_CHROMA_400, 8, C266_ENCODER_LOG2_CTU};

typedef uint8_t (*Painter)(int x, int y);

static uint8_t noise(int x, int y)
{
    uint32_t hash = (uint32_t)(x * 7919 + y * 104729) * 0x9e3779b1U;

    return (uint8_t)((hash ^ hash >> 15) * 0x85ebca6bU >> 24);
}

static uint8_t moved_noise(int x, int y)
{
    return noise(x + 1501, y - 37);
}

static uint8_t other_noise(int x, int y)
{
    return noise(x, y + 5000);
}

/* Cells of 9x18 that each hold one of 26 glyphs. */
static uint8_t text_of(int x, int y, int page)
{
    int glyph = noise(x / 9, y / 18 + 100 * page) % 26;

    return x % 9 < 2 || y % 18 < 4 || y % 18 > 13 ? 0 : noise(x % 9 + 9 * glyph, y % 18) | 64;
}

static uint8_t text(int x, int y)
{
    return text_of(x, y, 0);
}

static uint8_t other_text(int x, int y)
{
    return text_of(x, y, 1);
}

/* Matches pictures in turn, each against the one before, and returns what was found for the last. */
static C266Matches *match(const Painter *painters, int count)
{
    C266Matcher *matcher = c266_matcher_new(&format, c266_cpu_detect());
    C266Matches *matches = c266_matches_new(&format);
    C266CodedPicture pictures[2] = {0};
    static const C266CtuLook looks[CTUS];

    for (int n = 0; n < count; n++) {
        C266CodedPicture *picture = &pictures[n % 2];
        C266FramePlan plan = {
            .current = picture, .refs = {&pictures[1 - n % 2]}, .ref_count = n > 0, .tools = C266_USE_GLYPH_MATCHES};

        c266_picture_clear(&picture->source);
        g_assert_true(c266_picture_init(&picture->source, &format, NULL));
        picture->number = n;
        for (int i = 0; i < WIDTH * HEIGHT; i++)
            *c266_picture_at(&picture->source, 0, i % WIDTH, i / WIDTH) = painters[n](i % WIDTH, i / WIDTH);
        for (int i = 0; i < CTUS; i++)
            picture->source.stamps[i] = (C266Stamp)n + 1;
        for (int row = 0; row < CTUS / COLUMNS; row++)
            c266_matcher_scan_row(matcher, &plan, row, matches);
        c266_matcher_finish(matcher, &plan, looks, matches);
        c266_matcher_index_changes(matcher, &plan, matches);
    }
    c266_picture_clear(&pictures[0].source);
    c266_picture_clear(&pictures[1].source);
    c266_matcher_free(matcher);
    return matches;
}

static void test_finds_a_far_move(void)
{
    C266Matches *matches = match((Painter[]){noise, moved_noise}, 2);

    g_assert_cmpint(matches->dominant_count, ==, 1);
    g_assert_true(c266_shift_equal(matches->dominant[0], (C266Shift){1501, -37, 0}));
    for (int i = 0; i < CTUS; i++)
        g_assert_cmpint(matches->ctus[i].whole, ==,
                        i >= COLUMNS && (i % COLUMNS + 1) * C266_ENCODER_CTU + 1501 <= WIDTH);
    c266_matches_free(matches);
}

static void test_finds_old_glyphs_in_new_text(void)
{
    C266Matches *matches = match((Painter[]){text, other_text}, 2);

    for (int i = 0; i < CTUS; i++) {
        g_assert_false(matches->ctus[i].novel);
        g_assert_cmpint(matches->ctus[i].lead_count, >=, 10);
        for (const C266Lead *lead = matches->leads[i]; lead < matches->leads[i] + matches->ctus[i].lead_count; lead++) {
            int x = i % COLUMNS * C266_ENCODER_CTU + lead->x, y = i / COLUMNS * C266_ENCODER_CTU + lead->y + 1;

            g_assert_cmpint(other_text(x, y), ==, text(x + lead->shift.x, y + lead->shift.y));
        }
    }
    c266_matches_free(matches);
}

static void test_takes_two_frames_to_see_video(void)
{
    C266Matches *cut = match((Painter[]){text, noise}, 2), *film = match((Painter[]){text, noise, other_noise}, 3);

    for (int i = 0; i < CTUS; i++) {
        g_assert_true(cut->ctus[i].novel && !cut->ctus[i].restless);
        g_assert_true(film->ctus[i].restless);
    }
    c266_matches_free(cut);
    c266_matches_free(film);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/matcher/finds-a-far-move", test_finds_a_far_move);
    g_test_add_func("/matcher/finds-old-glyphs-in-new-text", test_finds_old_glyphs_in_new_text);
    g_test_add_func("/matcher/takes-two-frames-to-see-video", test_takes_two_frames_to_see_video);
    return g_test_run();
}
