/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* crisp266enc: its output, statistics, keyframes and presets. */
#include "gstcrisp266nal.h"
#include "rig.h"

GST_START_TEST(output_caps_are_complete)
{
    g_autoptr(Rig) rig = rig_new_encoder("");

    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_expect_output_caps(rig, RIG_ACCESS_UNITS ",profile=main-10-444,tier={main,high},width=192,height=128,"
                                                 "framerate=30/1,level=(string){3,3.1,4,4.1}");
}
GST_END_TEST

GST_START_TEST(frame_comes_out_without_the_next)
{
    g_autoptr(Rig) rig = rig_new_encoder("! crisp266dec");

    for (guint i = 0; i < 4; i++) {
        rig_push(rig, rig_frame(rig, CONTENT_TEXT, i));
        g_autoptr(GstBuffer) decoded = gst_harness_try_pull(rig->harness);

        fail_unless(decoded != NULL);
        fail_unless_equals_uint64(GST_BUFFER_PTS(decoded), rig_timestamp(i));
        fail_unless(rig_error(rig, decoded, &rig->input, CONTENT_TEXT, i) < 40);
    }
    fail_unless_equals_uint64(gst_harness_query_latency(rig->harness), 0);
}
GST_END_TEST

GST_START_TEST(keyframes_follow_key_int_max)
{
    const guint interval = (guint)__i__ * 4;
    g_autofree gchar *properties = g_strdup_printf("key-int-max=%u", interval);
    g_autoptr(Rig) rig = rig_new_encoder(properties);

    for (guint i = 0; i < 10; i++) {
        g_autoptr(GstBuffer) coded = rig_code(rig, CONTENT_PAGES, i);

        fail_unless_equals_int(is_keyframe(coded), interval ? i % interval == 0 : i == 0);
        fail_unless_equals_uint64(GST_BUFFER_DTS(coded), rig_timestamp(i));
    }
}
GST_END_TEST

GST_START_TEST(bytes_do_not_depend_on_threads)
{
    g_autoptr(Rig) one = rig_new_encoder("rate-control=cqp slices=2 threads=1");
    g_autoptr(Rig) three = rig_new_encoder("rate-control=cqp slices=2 threads=3");

    for (guint i = 0; i < 6; i++) {
        g_autoptr(GstBuffer) a = rig_code(one, i / 3 ? CONTENT_VIDEO : CONTENT_TEXT, i);
        g_autoptr(GstBuffer) b = rig_code(three, i / 3 ? CONTENT_VIDEO : CONTENT_TEXT, i);

        fail_unless(same_bytes(a, b));
    }
}
GST_END_TEST

GST_START_TEST(slices_and_hashes_are_as_asked)
{
    g_autoptr(Rig) rig = rig_new_encoder("slices=2 picture-hash=true");
    g_autoptr(GstBuffer) coded = rig_code(rig, CONTENT_TEXT, 0);
    g_autoptr(GPtrArray) units = split_units(coded);
    const guint suffix_sei = 24;
    guint slices = 0;

    for (guint i = 0; i < units->len; i++)
        slices += unit_type(units->pdata[i]) <= GST_CRISP266_NAL_LAST_SLICE_TYPE;
    fail_unless_equals_int(slices, 2);
    fail_unless(has_unit(coded, suffix_sei));
}
GST_END_TEST

GST_START_TEST(stats_sum_the_stream_and_outlast_it)
{
    static const char *const areas[] = {"area-skip",  "area-merge",   "area-vector",
                                        "area-intra", "area-palette", "area-ibc"};
    g_autoptr(Rig) rig = rig_new_encoder("");
    g_autoptr(GstStructure) stats = NULL;
    guint64 bytes = 0, area = 0;

    for (guint i = 0; i < 5; i++)
        bytes += rig_code_size(rig, CONTENT_TEXT, i);
    gst_element_set_state(rig_element(rig, "crisp266enc"), GST_STATE_READY);
    g_object_get(rig_element(rig, "crisp266enc"), "stats", &stats, NULL);
    for (gsize i = 0; i < G_N_ELEMENTS(areas); i++)
        area += stats_number(stats, areas[i]);
    fail_unless_equals_uint64(stats_number(stats, "frames"), 5);
    fail_unless_equals_uint64(stats_number(stats, "keyframes"), 1);
    fail_unless_equals_uint64(stats_number(stats, "bytes"), bytes);
    fail_unless_equals_uint64(area, 5 * 192 * 128);
    fail_unless(stats_number(stats, "encode-time") > 0);
}
GST_END_TEST

GST_START_TEST(post_stats_describes_each_frame)
{
    g_autoptr(Rig) rig = rig_new_encoder("post-stats=true rate-control=cqp qp=31");

    for (guint i = 0; i < 2; i++) {
        gsize size = rig_code_size(rig, CONTENT_TEXT, 0);
        g_autoptr(GstStructure) stats = rig_pop_stats(rig);

        fail_unless_equals_int(g_str_equal(gst_structure_get_string(stats, "type"), "IDR"), i == 0);
        fail_unless_equals_uint64(stats_number(stats, "timestamp"), rig_timestamp(i));
        fail_unless_equals_uint64(stats_number(stats, "size"), size);
        fail_unless_equals_uint64(stats_number(stats, "qp"), 31);
        fail_unless_equals_uint64(stats_number(stats, "area-skip"), i * 192 * 128);
        fail_unless(stats_number(stats, "encode-time") > 0);
    }
}
GST_END_TEST

GST_START_TEST(disabled_tools_go_unused)
{
    g_autoptr(Rig) rig = rig_new_encoder("post-stats=true palette-mode=force disable-tools=palette+ibc");

    rig_code_size(rig, CONTENT_TEXT, 0);
    g_autoptr(GstStructure) stats = rig_pop_stats(rig);
    fail_unless_equals_uint64(stats_number(stats, "area-intra"), 192 * 128);
}
GST_END_TEST

GST_START_TEST(forcing_palette_mode_where_there_is_none_warns_once)
{
    g_autoptr(Rig) rig = rig_new_encoder(__i__ ? "disable-tools=palette" : "profile=main-10");

    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_expect_no_complaint(rig);
    rig_set(rig, "crisp266enc", "palette-mode", "force");
    rig_code_size(rig, CONTENT_TEXT, 1);
    rig_code_size(rig, CONTENT_TEXT, 2);
    expect_message(rig->bus, GST_MESSAGE_WARNING, __i__ ? "profile main-10-444" : "profile main-10 ");
    rig_expect_no_complaint(rig);
}
GST_END_TEST

GST_START_TEST(qp_min_and_qp_max_bound_the_quantiser)
{
    g_autoptr(Rig) rig =
        rig_new_encoder(__i__ ? "post-stats=true qp=45 qp-max=30" : "post-stats=true pass=cbr qp-min=30");

    for (guint i = 0; i < 6; i++) {
        rig_code_size(rig, CONTENT_VIDEO, i);
        g_autoptr(GstStructure) stats = rig_pop_stats(rig);

        fail_unless_equals_uint64(stats_number(stats, "qp"), 30);
    }
}
GST_END_TEST

GST_START_TEST(refine_exact_ends_at_the_source)
{
    g_autoptr(Rig) rig = rig_new_encoder(__i__ ? "refine=exact ! crisp266dec" : "! crisp266dec");

    for (guint i = 0; i < 2 * RIG_FRAME_RATE; i++)
        rig_code_size(rig, CONTENT_VIDEO, 0);
    g_autoptr(GstBuffer) decoded = rig_code(rig, CONTENT_VIDEO, 0);
    fail_unless_equals_int(rig_error(rig, decoded, &rig->input, CONTENT_VIDEO, 0) == 0, __i__);
}
GST_END_TEST

GST_START_TEST(bitrate_past_the_level_warns_of_max_bitrate)
{
    g_autoptr(Rig) rig = rig_new_encoder(__i__ ? "max-bitrate=200000" : "");

    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_expect_no_complaint(rig);
    rig_set(rig, "crisp266enc", "bitrate", "200000");
    rig_code_size(rig, CONTENT_TEXT, 1);
    rig_code_size(rig, CONTENT_TEXT, 2);
    if (!__i__)
        expect_message(rig->bus, GST_MESSAGE_WARNING, "max-bitrate");
    rig_expect_no_complaint(rig);
}
GST_END_TEST

GST_START_TEST(short_buffer_is_an_error)
{
    g_autoptr(Rig) rig = rig_new_encoder("");

    fail_unless_equals_int(gst_harness_push(rig->harness, gst_buffer_new_allocate(NULL, 100, NULL)), GST_FLOW_ERROR);
    expect_message(rig->bus, GST_MESSAGE_ERROR, "100 bytes");
}
GST_END_TEST

static const struct {
    const char *name, *property, *value, *caps;
} presets[] = {
    {"lan", "bitrate", "30000", "video/x-h266,profile=main-10-444"},
    {"slow-link", "bitrate", "1000", "video/x-h266,profile=main-10-444"},
    {"lossless", "rate-control", "lossless", "video/x-h266,profile=main-10-444"},
    {"compatible", "key-int-max", "120", "video/x-h266,profile=main-10"},
};

GST_START_TEST(preset_loads_and_encodes)
{
    g_autoptr(Rig) rig = rig_new("crisp266enc");
    GstElement *encoder = rig_element(rig, "crisp266enc");
    g_auto(GValue) value = G_VALUE_INIT;

    fail_unless(gst_preset_load_preset(GST_PRESET(encoder), presets[__i__].name));
    g_object_get_property(G_OBJECT(encoder), presets[__i__].property, &value);
    g_autofree gchar *text = gst_value_serialize(&value);
    fail_unless_equals_string(text, presets[__i__].value);
    rig_set_input(rig, "format=BGRx,width=192,height=128");
    rig_code_size(rig, CONTENT_TEXT, 0);
    rig_expect_output_caps(rig, presets[__i__].caps);
}
GST_END_TEST

static const char *const factories[] = {"crisp266enc", "crisp266dec", "crisp266pay", "crisp266depay"};

GST_START_TEST(properties_are_explained_and_start_at_their_defaults)
{
    g_autoptr(GstElement) element = gst_element_factory_make(factories[__i__], NULL);
    guint count;
    g_autofree GParamSpec **specs = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);

    for (guint i = 0; i < count; i++) {
        g_auto(GValue) value = G_VALUE_INIT;

        if (specs[i]->owner_type != G_OBJECT_TYPE(element) || !(specs[i]->flags & G_PARAM_WRITABLE))
            continue;
        g_object_get_property(G_OBJECT(element), specs[i]->name, &value);
        fail_unless(g_param_value_defaults(specs[i], &value), "%s", specs[i]->name);
        fail_unless(strlen(g_param_spec_get_blurb(specs[i])) > strlen(g_param_spec_get_nick(specs[i])));
        fail_unless(specs[i]->flags & (GST_PARAM_MUTABLE_READY | GST_PARAM_MUTABLE_PLAYING), "%s", specs[i]->name);
    }
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, output_caps_are_complete);
    tcase_add_test(tests, frame_comes_out_without_the_next);
    tcase_add_loop_test(tests, keyframes_follow_key_int_max, 0, 2);
    tcase_add_test(tests, bytes_do_not_depend_on_threads);
    tcase_add_test(tests, slices_and_hashes_are_as_asked);
    tcase_add_test(tests, stats_sum_the_stream_and_outlast_it);
    tcase_add_test(tests, post_stats_describes_each_frame);
    tcase_add_test(tests, disabled_tools_go_unused);
    tcase_add_loop_test(tests, forcing_palette_mode_where_there_is_none_warns_once, 0, 2);
    tcase_add_loop_test(tests, qp_min_and_qp_max_bound_the_quantiser, 0, 2);
    tcase_add_loop_test(tests, bitrate_past_the_level_warns_of_max_bitrate, 0, 2);
    tcase_add_loop_test(tests, refine_exact_ends_at_the_source, 0, 2);
    tcase_add_test(tests, short_buffer_is_an_error);
    tcase_add_loop_test(tests, preset_loads_and_encodes, 0, G_N_ELEMENTS(presets));
    tcase_add_loop_test(tests, properties_are_explained_and_start_at_their_defaults, 0, G_N_ELEMENTS(factories));
}
