/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The syntax trace: that both sides write the same, and what the decoder's shows of the order of bins. */
#include <glib/gstdio.h>

#include "../unit/encoder/rig.h"
#include "coding/ext/extended_sps.h"

static const Crisp266Format formats[] = {CRISP266_FORMAT_Y444, CRISP266_FORMAT_Y420, CRISP266_FORMAT_Y422_10,
                                         CRISP266_FORMAT_GRAY, CRISP266_FORMAT_GBR};

/* The lines that a side has written since it was last asked. */
static GStrv take_trace(const char *side)
{
    g_autofree char *path = g_strconcat(g_getenv("CRISP266_TRACE"), ".", side, NULL);
    g_autofree char *text = NULL;

    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    g_assert_cmpint(g_unlink(path), ==, 0);
    return g_strsplit_set(text, "\n", 0);
}

static int count_lines(GStrv lines, const char *start)
{
    int count = 0;

    for (; *lines; lines++)
        count += g_str_has_prefix(*lines, start);
    return count;
}

/* Returns the decoder's. */
static GStrv take_equal_traces(void)
{
    g_auto(GStrv) written = take_trace("encoder");
    GStrv read = take_trace("decoder");

    for (int i = 0; written[i] || read[i]; i++)
        g_assert_cmpstr(written[i], ==, read[i]);
    return read;
}

/* A cap on the size makes the encoder go back and write CTUs again. */
static void test_sides_agree(void)
{
    static const Scene scenes[] = {scene_desktop, scene_film, scene_dissolve, scene_stripes};

    for (int i = 0; i < 12; i++) {
        g_auto(Rig) rig;

        rig_init(&rig, formats[i % G_N_ELEMENTS(formats)], 168, 72);
        rig.threads = rig.stream.slices = 1 + i % 2;
        rig.stream.extensions = i < 8 ? 0 : C266_ALL_EXTENSIONS;
        rig.frame.preset = (Crisp266Preset)(i % 3);
        rig.frame.max_frame_size = i % 5 < 2 ? 600 : 0;
        rig_code(&rig, scenes[i % G_N_ELEMENTS(scenes)], 3);

        g_auto(GStrv) lines = take_equal_traces();
        g_assert_cmpint(count_lines(lines, "slice "), ==, 3 * rig.info->slices);
        g_assert_cmpint(count_lines(lines, "ctu "), ==, 3 * 3 * 2);
        g_assert_cmpint(count_lines(lines, "  bypass "), >, 0);
        g_assert_cmpint(count_lines(lines, "  split_cu_flag["), >, 0);
    }
}

static void test_damage_shows_where_it_is(void)
{
    g_auto(Rig) rig;

    rig_init(&rig, CRISP266_FORMAT_Y444, 128, 64);
    rig.losing = true;
    rig_code(&rig, scene_photo, 1);
    g_byte_array_append(rig.bytes, rig.packet->data, (guint)rig.packet->size);
    rig.bytes->data[rig.bytes->len - 20] ^= 0x10;
    crisp266_picture_unref(decode_packet(rig.decoder, rig.bytes->data, rig.bytes->len));

    g_auto(GStrv) written = take_trace("encoder");
    g_auto(GStrv) read = take_trace("decoder");
    guint same = 0;

    while (written[same] && g_strcmp0(written[same], read[same]) == 0)
        same++;
    g_assert_cmpuint(same, >, g_strv_length(written) * 3 / 4);
    g_assert_nonnull(written[same]);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    g_autofree char *folder = g_dir_make_tmp("crisp266-XXXXXX", NULL);
    g_autofree char *prefix = g_build_filename(folder, "trace", NULL);

    g_setenv("CRISP266_TRACE", prefix, true);
    g_test_add_func("/trace/sides-agree", test_sides_agree);
    g_test_add_func("/trace/damage-shows-where-it-is", test_damage_shows_where_it_is);

    int status = g_test_run();
    g_rmdir(folder);
    return status;
}
