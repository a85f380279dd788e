/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "rig.h"

#include "../support/quark_leak.h"

#include "gstcrisp266nal.h"

#define GLYPH_WIDTH 8
#define GLYPH_HEIGHT 12
#define GLYPHS 24

GST_PLUGIN_STATIC_DECLARE(crisp266);

/* The plugin is linked in, so that a sanitized one never has to load into GStreamer's plugin scanner. */
int main(int argc, char **argv)
{
    g_autofree gchar *name = g_path_get_basename(argv[0]);
    Suite *suite = suite_create(name);
    TCase *tests = tcase_create(name);

    gst_check_init(&argc, &argv);
    GST_PLUGIN_STATIC_REGISTER(crisp266);
    tcase_set_timeout(tests, 0); /* Meson keeps the time */
    suite_add_tcase(suite, tests);
    add_tests(tests);
    return gst_check_run_suite(suite, name, __FILE__) != 0;
}

Rig *rig_new(const char *format, ...)
{
    Rig *rig = g_new0(Rig, 1);
    va_list arguments;

    va_start(arguments, format);
    g_autofree gchar *description = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    rig->harness = gst_harness_new_parse(description);
    rig->bus = gst_bus_new();
    gst_element_set_bus(rig->harness->element, rig->bus);
    return rig;
}

void rig_free(Rig *rig)
{
    gst_bus_set_flushing(rig->bus, TRUE);
    gst_harness_teardown(rig->harness);
    gst_object_unref(rig->bus);
    g_free(rig);
}

GstElement *rig_element(Rig *rig, const char *factory)
{
    g_autoptr(GstElement) element = gst_harness_find_element(rig->harness, factory);

    fail_unless(element != NULL);
    return element;
}

void rig_set(Rig *rig, const char *factory, const char *property, const char *value)
{
    gst_util_set_object_arg(G_OBJECT(rig_element(rig, factory)), property, value);
}

void rig_set_input(Rig *rig, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree gchar *fields = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree gchar *description = g_strdup_printf("video/x-raw,framerate=%d/1,%s", RIG_FRAME_RATE, fields);
    GstCaps *caps = gst_caps_from_string(description);

    fail_unless(gst_video_info_from_caps(&rig->input, caps));
    gst_harness_set_src_caps(rig->harness, caps);
}

Rig *rig_new_encoder(const char *properties)
{
    Rig *rig = rig_new("crisp266enc %s", properties);

    rig_set_input(rig, "format=BGRx,width=192,height=128");
    return rig;
}

Rig *rig_new_decoder(const char *properties)
{
    Rig *rig = rig_new("crisp266dec %s", properties);

    gst_harness_set_src_caps_str(rig->harness, RIG_ACCESS_UNITS);
    return rig;
}

GstClockTime rig_timestamp(guint frame)
{
    return gst_util_uint64_scale_int(frame, GST_SECOND, RIG_FRAME_RATE);
}

static guint32 mix(guint32 a, guint32 b, guint32 c)
{
    guint32 hash = a * 0x9e3779b1U ^ b * 0x85ebca77U ^ c * 0xc2b2ae3dU;

    hash = (hash ^ hash >> 15) * 0x2c1b3c6dU;
    return hash ^ hash >> 13;
}

static guint text_sample(guint x, guint y, guint component, guint font)
{
    static const guint8 inks[][3] = {{0, 0, 0}, {200, 30, 40}, {20, 90, 210}, {10, 140, 60}};
    guint line = y / GLYPH_HEIGHT, glyph = mix(x / GLYPH_WIDTH, line, 1) % GLYPHS;
    gboolean inked = x % GLYPH_WIDTH < 6 && y % GLYPH_HEIGHT < 9 &&
                     mix(glyph + font * GLYPHS, x % GLYPH_WIDTH, y % GLYPH_HEIGHT) % 3 == 0;

    return inked ? inks[line % G_N_ELEMENTS(inks)][component] : 255;
}

static guint wave(guint phase)
{
    return (guint)ABS((gint)(phase % 200) - 100);
}

static guint content_sample(Content content, guint step, guint x, guint y, guint component)
{
    if (content == CONTENT_TEXT)
        return text_sample(x, y + step * GLYPH_HEIGHT, component, 0);
    if (content == CONTENT_PAGES)
        return text_sample(x, y, component, step);
    if (content == CONTENT_VIDEO)
        return 20 + wave(3 * x + y + 5 * step + 40 * component) + wave(2 * y + 3 * step) + mix(x, y, step) % 24;
    return mix(x, y, 3 * step + component + 7) % 256;
}

static guint colour_components(const GstVideoFrame *frame)
{
    return MIN(GST_VIDEO_FRAME_N_COMPONENTS(frame), 3);
}

static gpointer sample_at(const GstVideoFrame *frame, guint component, gint x, gint y)
{
    return (guint8 *)GST_VIDEO_FRAME_COMP_DATA(frame, component) + y * GST_VIDEO_FRAME_COMP_STRIDE(frame, component) +
           x * GST_VIDEO_FRAME_COMP_PSTRIDE(frame, component);
}

static gint read_sample(const GstVideoFrame *frame, guint component, gint x, gint y)
{
    gpointer sample = sample_at(frame, component, x, y);

    return GST_VIDEO_FRAME_COMP_DEPTH(frame, component) > 8 ? *(guint16 *)sample : *(guint8 *)sample;
}

void draw_content(GstVideoFrame *frame, Content content, guint step)
{
    for (guint component = 0; component < colour_components(frame); component++) {
        for (gint y = 0; y < GST_VIDEO_FRAME_COMP_HEIGHT(frame, component); y++) {
            for (gint x = 0; x < GST_VIDEO_FRAME_COMP_WIDTH(frame, component); x++) {
                guint value = content_sample(content, step, (guint)x, (guint)y, component);

                if (GST_VIDEO_FRAME_COMP_DEPTH(frame, component) > 8)
                    *(guint16 *)sample_at(frame, component, x, y) = (guint16)(value << 2 | value % 4);
                else
                    *(guint8 *)sample_at(frame, component, x, y) = (guint8)value;
            }
        }
    }
}

static GstBuffer *make_picture(const GstVideoInfo *info, Content content, guint step)
{
    GstBuffer *buffer = gst_buffer_new_allocate(NULL, info->size, NULL);
    GstVideoFrame frame;

    /* Alpha and padding differ from frame to frame, and must not matter. */
    gst_buffer_memset(buffer, 0, (guint8)(step * 37), info->size);
    fail_unless(gst_video_frame_map(&frame, info, buffer, GST_MAP_WRITE));
    draw_content(&frame, content, step);
    gst_video_frame_unmap(&frame);
    return buffer;
}

GstBuffer *rig_frame(Rig *rig, Content content, guint step)
{
    GstBuffer *buffer = make_picture(&rig->input, content, step);

    GST_BUFFER_PTS(buffer) = rig_timestamp(rig->frames++);
    GST_BUFFER_DURATION(buffer) = rig_timestamp(rig->frames) - GST_BUFFER_PTS(buffer);
    return buffer;
}

void rig_push(Rig *rig, GstBuffer *buffer)
{
    GstFlowReturn flow = gst_harness_push(rig->harness, buffer);

    if (flow != GST_FLOW_OK)
        rig_expect_no_complaint(rig);
    fail_unless_equals_int(flow, GST_FLOW_OK);
}

GstBuffer *rig_pull(Rig *rig)
{
    GstBuffer *buffer = gst_harness_pull(rig->harness);

    fail_unless(buffer != NULL, "no output came");
    return buffer;
}

GstBuffer *rig_process(Rig *rig, GstBuffer *buffer)
{
    rig_push(rig, buffer);
    return rig_pull(rig);
}

GstBuffer *rig_code(Rig *rig, Content content, guint step)
{
    return rig_process(rig, rig_frame(rig, content, step));
}

gsize rig_code_size(Rig *rig, Content content, guint step)
{
    g_autoptr(GstBuffer) coded = rig_code(rig, content, step);

    return gst_buffer_get_size(coded);
}

void rig_flush(Rig *rig)
{
    GstSegment segment;
    GstBuffer *stale;

    gst_segment_init(&segment, GST_FORMAT_TIME);
    fail_unless(gst_harness_push_event(rig->harness, gst_event_new_flush_start()));
    fail_unless(gst_harness_push_event(rig->harness, gst_event_new_flush_stop(TRUE)));
    while ((stale = gst_harness_try_pull(rig->harness)))
        gst_buffer_unref(stale);
    fail_unless(gst_harness_push_event(rig->harness, gst_event_new_segment(&segment)));
}

GstVideoInfo rig_output_info(Rig *rig)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(rig->harness->sinkpad);
    GstVideoInfo info;

    fail_unless(caps && gst_video_info_from_caps(&info, caps));
    return info;
}

void rig_expect_output_caps(Rig *rig, const char *fields)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(rig->harness->sinkpad);
    g_autoptr(GstCaps) expected = gst_caps_from_string(fields);
    g_autofree gchar *description = gst_caps_to_string(caps);

    fail_unless(caps && gst_caps_is_subset(caps, expected), "%s is not %s", description, fields);
}

GstStructure *rig_pop_stats(Rig *rig)
{
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(rig->bus, GST_MESSAGE_ELEMENT);

    fail_unless(message && gst_message_has_name(message, "crisp266-frame"));
    return gst_structure_copy(gst_message_get_structure(message));
}

guint64 stats_number(const GstStructure *stats, const char *field)
{
    g_auto(GValue) number = G_VALUE_INIT;

    fail_unless(gst_structure_has_field(stats, field), "no field %s", field);
    fail_unless(g_value_transform(gst_structure_get_value(stats, field), g_value_init(&number, G_TYPE_UINT64)));
    return g_value_get_uint64(&number);
}

static gchar *pop_complaint(GstBus *bus, GstMessageType types)
{
    g_autoptr(GstMessage) message = gst_bus_pop_filtered(bus, types);
    g_autoptr(GError) error = NULL;

    if (!message)
        return NULL;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        gst_message_parse_error(message, &error, NULL);
    else
        gst_message_parse_warning(message, &error, NULL);
    return g_strdup(error->message);
}

void expect_message(GstBus *bus, GstMessageType type, const char *words)
{
    g_autofree gchar *text = pop_complaint(bus, type);

    fail_unless(text && strstr(text, words), "expected '%s' in '%s'", words, text ? text : "(no message)");
}

void rig_expect_no_complaint(Rig *rig)
{
    g_autofree gchar *text = pop_complaint(rig->bus, GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);

    fail_unless(text == NULL, "%s", text);
}

guint rig_take_keyframe_requests(Rig *rig)
{
    guint requests = 0;

    for (GstEvent *event; (event = gst_harness_try_pull_upstream_event(rig->harness)); gst_event_unref(event))
        requests += gst_video_event_is_force_key_unit(event);
    return requests;
}

double mean_squared_error(const GstVideoInfo *info_a, GstBuffer *a, const GstVideoInfo *info_b, GstBuffer *b)
{
    GstVideoFrame one, other;
    guint64 sum = 0, samples = 0;

    fail_unless(gst_video_frame_map(&one, info_a, a, GST_MAP_READ));
    fail_unless(gst_video_frame_map(&other, info_b, b, GST_MAP_READ));
    fail_unless_equals_int(colour_components(&one), colour_components(&other));
    for (guint component = 0; component < colour_components(&one); component++) {
        gint width = MIN(GST_VIDEO_FRAME_COMP_WIDTH(&one, component), GST_VIDEO_FRAME_COMP_WIDTH(&other, component));
        gint height = MIN(GST_VIDEO_FRAME_COMP_HEIGHT(&one, component), GST_VIDEO_FRAME_COMP_HEIGHT(&other, component));

        for (gint y = 0; y < height; y++) {
            for (gint x = 0; x < width; x++, samples++) {
                gint64 difference = read_sample(&one, component, x, y) - read_sample(&other, component, x, y);

                sum += (guint64)(difference * difference);
            }
        }
    }
    gst_video_frame_unmap(&other);
    gst_video_frame_unmap(&one);
    return (double)sum / (double)samples;
}

double rig_error(Rig *rig, GstBuffer *decoded, const GstVideoInfo *source, Content content, guint step)
{
    g_autoptr(GstBuffer) original = make_picture(source, content, step);
    GstVideoInfo output = rig_output_info(rig);

    return mean_squared_error(source, original, &output, decoded);
}

gboolean same_bytes(GstBuffer *a, GstBuffer *b)
{
    GstMapInfo map;

    fail_unless(gst_buffer_map(a, &map, GST_MAP_READ));
    gboolean same = gst_buffer_get_size(b) == map.size && gst_buffer_memcmp(b, 0, map.data, map.size) == 0;
    gst_buffer_unmap(a, &map);
    return same;
}

GPtrArray *split_units(GstBuffer *stream)
{
    GPtrArray *units = g_ptr_array_new_with_free_func((GDestroyNotify)gst_buffer_unref);
    GstCrisp266Nal nal;
    GstMapInfo map;

    fail_unless(gst_buffer_map(stream, &map, GST_MAP_READ));
    for (gsize offset = 0; gst_crisp266_next_nal(map.data, map.size, &offset, &nal);)
        g_ptr_array_add(units, gst_buffer_new_memdup(nal.data, nal.size));
    gst_buffer_unmap(stream, &map);
    return units;
}

guint unit_type(GstBuffer *unit)
{
    guint8 header[GST_CRISP266_NAL_HEADER_SIZE] = {0};

    gst_buffer_extract(unit, 0, header, sizeof header);
    return gst_crisp266_nal_type(header);
}

GstBuffer *join_units(const GPtrArray *units)
{
    GstBuffer *stream = gst_buffer_new();

    for (guint i = 0; i < units->len; i++)
        stream = gst_buffer_append(gst_buffer_append(stream, gst_buffer_new_memdup("\0\0\0\1", 4)),
                                   gst_buffer_ref(units->pdata[i]));
    return stream;
}

gboolean has_unit(GstBuffer *stream, guint type)
{
    g_autoptr(GPtrArray) units = split_units(stream);

    for (guint i = 0; i < units->len; i++)
        if (unit_type(units->pdata[i]) == type)
            return TRUE;
    return FALSE;
}
