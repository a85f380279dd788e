/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266pace
 *
 * Gives raw video a steady rate, for formats that have no timestamps: that of its caps, or 30 if they have none.
 * Unlike videorate, it passes a steady source frame for frame, at once, and always ends on the last picture.
 *
 * |[
 * gst-launch-1.0 -e crisp266castsrc ! crisp266pace ! crisp266enc ! filesink location=screen.266
 * ]|
 */
#include "gstcrisp266utils.h"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

#define DEFAULT_FRAME_RATE 30

#define GST_TYPE_CRISP266_PACE (gst_crisp266_pace_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266Pace, gst_crisp266_pace, GST, CRISP266_PACE, GstElement)

/* Time is cut into slots of one frame each, from the first picture on. */
struct _GstCrisp266Pace {
    GstElement parent;

    GstPad *input, *output;
    gint rate_n, rate_d;
    GstBuffer *picture; /* the newest; NULL before the first */
    gboolean shown;     /* it has had a slot */
    GstClockTime origin;
    guint64 next_slot;
};

G_DEFINE_TYPE(GstCrisp266Pace, gst_crisp266_pace, GST_TYPE_ELEMENT)
GST_ELEMENT_REGISTER_DEFINE(crisp266pace, "crisp266pace", GST_RANK_NONE, GST_TYPE_CRISP266_PACE)

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS("video/x-raw"));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS("video/x-raw"));

static GstClockTime start_of(const GstCrisp266Pace *self, guint64 slot)
{
    return self->origin + gst_util_uint64_scale(slot, GST_SECOND * (guint64)self->rate_d, (guint64)self->rate_n);
}

static guint64 slot_at(const GstCrisp266Pace *self, GstClockTime time)
{
    return gst_util_uint64_scale_round(time - MIN(time, self->origin), (guint64)self->rate_n,
                                       GST_SECOND * (guint64)self->rate_d);
}

static GstFlowReturn fill_slots_before(GstCrisp266Pace *self, guint64 end)
{
    GstFlowReturn flow = GST_FLOW_OK;

    while (flow == GST_FLOW_OK && self->next_slot < end) {
        GstBuffer *frame = gst_buffer_copy(self->picture);

        /* The picture must not go back to its pool before this frame does. */
        gst_buffer_add_parent_buffer_meta(frame, self->picture);
        GST_BUFFER_PTS(frame) = GST_BUFFER_DTS(frame) = start_of(self, self->next_slot++);
        GST_BUFFER_DURATION(frame) = start_of(self, self->next_slot) - GST_BUFFER_PTS(frame);
        if (self->shown)
            GST_LOG_OBJECT(self, "repeating a picture at %" GST_TIME_FORMAT, GST_TIME_ARGS(GST_BUFFER_PTS(frame)));
        self->shown = TRUE;
        flow = gst_pad_push(self->output, frame);
    }
    return flow;
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstCrisp266Pace *self = GST_CRISP266_PACE(parent);
    g_autoptr(GstBuffer) input = buffer;

    if (!GST_BUFFER_PTS_IS_VALID(input) || self->rate_n == 0)
        return gst_pad_push(self->output, g_steal_pointer(&input));
    if (!self->picture && !gst_crisp266_has_picture(input))
        return GST_FLOW_OK;
    if (!self->picture) {
        self->origin = GST_BUFFER_PTS(input);
        self->next_slot = 0;
    }

    guint64 slot = slot_at(self, GST_BUFFER_PTS(input));
    GstFlowReturn flow = fill_slots_before(self, slot);
    if (gst_crisp266_has_picture(input)) {
        if (self->picture && !self->shown)
            GST_LOG_OBJECT(self, "dropping a picture that a newer one has overtaken");
        gst_buffer_replace(&self->picture, input);
        self->shown = FALSE;
    }
    return flow == GST_FLOW_OK ? fill_slots_before(self, slot + 1) : flow;
}

static void end_run(GstCrisp266Pace *self)
{
    if (self->picture && !self->shown)
        fill_slots_before(self, self->next_slot + 1);
    gst_clear_buffer(&self->picture);
}

static gboolean set_caps(GstCrisp266Pace *self, const GstCaps *input)
{
    g_autoptr(GstCaps) caps = gst_caps_copy(input);
    GstStructure *fields = gst_caps_get_structure(caps, 0);

    if (!gst_structure_get_fraction(fields, "framerate", &self->rate_n, &self->rate_d) || self->rate_n <= 0) {
        self->rate_n = DEFAULT_FRAME_RATE;
        self->rate_d = 1;
    }
    gst_structure_set(fields, "framerate", GST_TYPE_FRACTION, self->rate_n, self->rate_d, NULL);
    gst_structure_remove_field(fields, "max-framerate");
    GST_INFO_OBJECT(self, "from %" GST_PTR_FORMAT " to %d/%d frames a second", input, self->rate_n, self->rate_d);
    return gst_pad_set_caps(self->output, caps);
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstCrisp266Pace *self = GST_CRISP266_PACE(parent);
    GstEventType type = GST_EVENT_TYPE(event);
    GstCaps *caps;

    if (type == GST_EVENT_FLUSH_STOP)
        gst_clear_buffer(&self->picture);
    if (type == GST_EVENT_CAPS || type == GST_EVENT_SEGMENT || type == GST_EVENT_EOS)
        end_run(self);
    if (type != GST_EVENT_CAPS)
        return gst_pad_event_default(pad, parent, event);
    gst_event_parse_caps(event, &caps);
    gboolean accepted = set_caps(self, caps);
    gst_event_unref(event);
    return accepted;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstStateChangeReturn result = GST_ELEMENT_CLASS(gst_crisp266_pace_parent_class)->change_state(element, transition);

    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY)
        gst_clear_buffer(&GST_CRISP266_PACE(element)->picture);
    return result;
}

static void gst_crisp266_pace_init(GstCrisp266Pace *self)
{
    self->input = gst_pad_new_from_static_template(&sink_template, "sink");
    self->output = gst_pad_new_from_static_template(&src_template, "src");
    gst_pad_set_chain_function(self->input, chain);
    gst_pad_set_event_function(self->input, sink_event);
    GST_PAD_SET_PROXY_CAPS(self->input);
    GST_PAD_SET_PROXY_ALLOCATION(self->input);
    gst_element_add_pad(GST_ELEMENT(self), self->input);
    gst_element_add_pad(GST_ELEMENT(self), self->output);
}

static void gst_crisp266_pace_class_init(GstCrisp266PaceClass *klass)
{
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);

    GST_DEBUG_CATEGORY_INIT(debug_category, "crisp266pace", 0, "crisp266 frame pacer");
    element_class->change_state = change_state;
    gst_element_class_add_static_pad_template(element_class, &sink_template);
    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 frame pacer", "Filter/Video",
                                          "Repeats and drops frames to give a steady rate", GST_CRISP266_AUTHOR);
}
