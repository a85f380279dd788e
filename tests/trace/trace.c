/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The syntax trace: that both sides write the same, and what the decoder's shows of the order of bins. */
#include <glib/gstdio.h>

#include "../unit/encoder/rig.h"
#include "coding/ext/extended_sps.h"
#include "syntax/entropy/context_tables.h"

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

/* Flat areas, so that runs are long, beside text, with specks of noise for escapes. */
static int scene_specks(Spot spot)
{
    if (scene_hash(spot.x, spot.y, 9) % 150 == 0)
        return scene_noise(spot);
    return spot.x % 64 < 24 ? scene_scroll(spot) : 40 + 60 * ((spot.x + spot.y / 3) / 29 % 3);
}

/* Of the palette units in a trace. */
typedef struct {
    int maps, most_switches;
} Switches;

/* A unit's entries come first and are bypass bins, so they add no switch to those of its index map. */
static Switches count_switches(GStrv lines)
{
    Switches all = {0};

    for (; *lines; lines++) {
        int switches = 0;

        if (!g_str_has_prefix(*lines, "  pred_mode_plt_flag[0] 1"))
            continue;
        for (lines += 2; !g_str_has_prefix(*lines, "unit "); lines++)
            switches += g_str_has_prefix(lines[0], "  bypass") != g_str_has_prefix(lines[-1], "  bypass");
        all.maps += switches > 0;
        all.most_switches = MAX(all.most_switches, switches);
    }
    return all;
}

/* The regions make the quantiser jump up and down from one CTU to the next. */
static GStrv trace_palettes(Crisp266Format format, unsigned extensions)
{
    static const Crisp266Region regions[] = {{0, 0, 64, 64, -13}, {64, 0, 64, 64, 9}, {128, 0, 64, 64, 7}};
    static const int sizes[] = {31, 4, 1};
    g_auto(Rig) rig;

    rig_init(&rig, format, 200, 72);
    rig.stream.extensions = extensions;
    rig.frame.palette_mode = CRISP266_PALETTE_FORCE;
    rig.frame.regions = regions;
    rig.frame.region_count = G_N_ELEMENTS(regions);
    for (int i = 0; i < 3; i++) {
        rig.frame.preset = (Crisp266Preset)(2 - i);
        rig.frame.palette_max_size = sizes[i];
        rig.frame.keyframe = true;
        rig_code(&rig, scene_specks, 1);
    }
    g_assert_cmpuint(rig_area(&rig, CRISP266_AREA_PALETTE_ESCAPES), >, 0);
    return take_equal_traces();
}

static void test_one_switch(void)
{
    static const char *const needed[] = {"  run_long_prefix[",     "  run_suffix[",          "  palette_qp_suffix[0]",
                                         "  palette_qp_suffix[1]", "  palette_qp_sign[0] 0", "  palette_qp_sign[0] 1"};

    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        g_auto(GStrv) lines = trace_palettes(formats[i], CRISP266_EXTENSION_PALETTE_ONE_SWITCH);
        Switches switches = count_switches(lines);

        g_assert_cmpint(switches.maps, >, 10);
        g_assert_cmpint(switches.most_switches, ==, 1);
        for (size_t kind = 0; kind < G_N_ELEMENTS(needed); kind++)
            g_assert_cmpint(count_lines(lines, needed[kind]), >, 0);
    }
}

static void test_other_syntaxes_switch_often(void)
{
    g_auto(GStrv) standard = trace_palettes(CRISP266_FORMAT_Y444, 0);
    g_auto(GStrv) runs = trace_palettes(CRISP266_FORMAT_Y444, CRISP266_EXTENSION_PALETTE_RUNS);

    g_assert_cmpint(count_switches(standard).most_switches, >, 10);
    g_assert_cmpint(count_switches(runs).most_switches, >, 10);
}

/* Context 0 with sub-partitions and 1 without, each from the standard's own starting values. */
static void test_not_planar_contexts(void)
{
    static const C266ContextInit standard[] = {{{13, 12, 13}, 1}, {{28, 20, 6}, 5}};
    const char *const flags[] = {"  intra_luma_not_planar_flag[0]", "  intra_luma_not_planar_flag[1]"};
    bool is_split = false;
    g_auto(Rig) rig;

    g_assert_cmpmem(&c266_context_inits[C266_CTX_INTRA_LUMA_NOT_PLANAR_FLAG], sizeof standard, standard,
                    sizeof standard);
    rig_init(&rig, CRISP266_FORMAT_Y444, 256, 128);
    rig.frame.preset = CRISP266_PRESET_SLOW;
    rig.frame.qp = 22;
    rig_code(&rig, scene_stripes, 1);

    g_auto(GStrv) lines = take_equal_traces();
    for (GStrv line = lines; *line; line++) {
        g_assert_false(g_str_has_prefix(*line, flags[is_split]));
        is_split |= g_str_has_prefix(*line, "  intra_subpartitions_mode_flag[0] 1");
        is_split &= !g_str_has_prefix(*line, "unit ");
    }
    g_assert_cmpint(count_lines(lines, flags[0]), >, 0);
    g_assert_cmpint(count_lines(lines, flags[1]), >, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);

    g_autofree char *folder = g_dir_make_tmp("crisp266-XXXXXX", NULL);
    g_autofree char *prefix = g_build_filename(folder, "trace", NULL);

    g_setenv("CRISP266_TRACE", prefix, true);
    g_test_add_func("/trace/sides-agree", test_sides_agree);
    g_test_add_func("/trace/damage-shows-where-it-is", test_damage_shows_where_it_is);
    g_test_add_func("/trace/one-switch", test_one_switch);
    g_test_add_func("/trace/other-syntaxes-switch-often", test_other_syntaxes_switch_often);
    g_test_add_func("/trace/not-planar-contexts", test_not_planar_contexts);

    int status = g_test_run();
    g_rmdir(folder);
    return status;
}
