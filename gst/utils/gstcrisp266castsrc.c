/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-crisp266castsrc
 *
 * A Wayland screen cast: a pipewiresrc, named "pipewire", that gets its node from the desktop portal and ends the
 * stream when the cast is stopped. On its own, pipewiresrc just falls silent then, and swallows every request for EOS.
 *
 * |[
 * gst-launch-1.0 -e crisp266castsrc ! crisp266enc ! filesink location=screen.266
 * gst-launch-1.0 -e crisp266castsrc portal=false pipewire::path=42 ! crisp266enc ! filesink location=screen.266
 * ]|
 */
#include "gstcrisp266portal.h"
#include "gstcrisp266utils.h"

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

/* Nothing tells that pipewiresrc has stopped, so it is looked at this often. */
#define WATCH_INTERVAL_MS 100
/* A buffer without a picture stands for the picture before it, if that is this old. */
#define REPEAT_AFTER (90 * GST_MSECOND)

enum {
    PROP_PORTAL = 1,
};

#define GST_TYPE_CRISP266_CAST_SRC (gst_crisp266_cast_src_get_type())
G_DECLARE_FINAL_TYPE(GstCrisp266CastSrc, gst_crisp266_cast_src, GST, CRISP266_CAST_SRC, GstBin)

struct _GstCrisp266CastSrc {
    GstBin parent;

    GstElement *pipewire; /* NULL if it is not installed */
    GstPad *pipewire_pad, *output;
    GThread *watcher;
    GMainContext *context;

    /* Atomic. */
    gboolean uses_portal;
    gboolean had_picture, ending, leaving;

    /* The watcher's. */
    gboolean granted, seemed_stopped, ended;

    /* The streaming thread's. */
    GstBuffer *picture;
};

G_DEFINE_TYPE(GstCrisp266CastSrc, gst_crisp266_cast_src, GST_TYPE_BIN)
GST_ELEMENT_REGISTER_DEFINE(crisp266castsrc, "crisp266castsrc", GST_RANK_NONE, GST_TYPE_CRISP266_CAST_SRC)

static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

/* Compositors differ in what their timestamps mean, and some give none, so a picture's time is that of its arrival. */
static GstPadProbeReturn pass_buffer(GstCrisp266CastSrc *self, GstPadProbeInfo *info)
{
    GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER(info);
    GstClockTime now = gst_element_get_current_running_time(GST_ELEMENT(self));

    if (!gst_crisp266_has_picture(buffer)) {
        GST_LOG_OBJECT(self, "dropping a buffer without a picture");
        if (!self->picture || now - GST_BUFFER_PTS(self->picture) < REPEAT_AFTER)
            return GST_PAD_PROBE_DROP;
        gst_buffer_replace(&buffer, self->picture);
    }
    buffer = gst_buffer_make_writable(buffer);
    GST_BUFFER_PTS(buffer) = GST_BUFFER_DTS(buffer) = now;
    GST_PAD_PROBE_INFO_DATA(info) = buffer;
    gst_buffer_replace(&self->picture, buffer);
    g_atomic_int_set(&self->had_picture, TRUE);
    return GST_PAD_PROBE_OK;
}

static void end_stream(GstCrisp266CastSrc *self, const char *cause)
{
    GST_INFO_OBJECT(self, "ending the stream: %s", cause);
    g_atomic_int_set(&self->ending, TRUE);
    GST_OBJECT_LOCK(self);
    if (self->context)
        g_main_context_wakeup(self->context);
    GST_OBJECT_UNLOCK(self);
}

static void note_event(GstCrisp266CastSrc *self, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) == GST_EVENT_EOS) {
        end_stream(self, "pipewiresrc has ended");
    } else if (GST_EVENT_TYPE(event) == GST_EVENT_CAPS) {
        GstCaps *caps;

        gst_event_parse_caps(event, &caps);
        GST_INFO_OBJECT(self, "the cast is %" GST_PTR_FORMAT, caps);
        gst_clear_buffer(&self->picture);
    }
}

static GstPadProbeReturn pass(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer element)
{
    GstCrisp266CastSrc *self = element;
    gboolean is_buffer = (info->type & GST_PAD_PROBE_TYPE_BUFFER) != 0;

    if (!is_buffer)
        note_event(self, GST_PAD_PROBE_INFO_EVENT(info));
    /* Newer versions flush to get their buffers back. Downstream has only copies, and a muxer would lose its work. */
    if (g_atomic_int_get(&self->ending) || info->type & GST_PAD_PROBE_TYPE_EVENT_FLUSH)
        return GST_PAD_PROBE_DROP;
    return is_buffer ? pass_buffer(self, info) : GST_PAD_PROBE_OK;
}

static void on_granted(gpointer element, int pipewire_fd, guint32 node)
{
    GstCrisp266CastSrc *self = element;
    g_autofree gchar *path = g_strdup_printf("%u", node);

    GST_INFO_OBJECT(self, "the portal gave node %s", path);
    g_object_set(self->pipewire, "fd", pipewire_fd, "path", path, NULL);
    self->granted = TRUE;
}

static void on_failed(gpointer self, const char *why)
{
    GST_ELEMENT_ERROR(self, RESOURCE, OPEN_READ, ("Cannot capture the screen: %s", why), (NULL));
}

static void on_stopped(gpointer self)
{
    end_stream(self, "the portal has closed the session");
}

/* A change of state waits for the watcher with the state lock held, so the watcher must not wait for that. */
static void start_if_granted(GstCrisp266CastSrc *self)
{
    if (!self->granted || !GST_STATE_TRYLOCK(self))
        return;
    self->granted = FALSE;
    gst_element_set_locked_state(self->pipewire, FALSE);
    if (gst_element_sync_state_with_parent(self->pipewire))
        gst_element_post_message(GST_ELEMENT(self), gst_message_new_latency(GST_OBJECT(self)));
    else
        on_failed(self, "PipeWire did not connect to the cast");
    GST_STATE_UNLOCK(self);
}

static gboolean is_playing(GstElement *element)
{
    GstState state, pending;

    gst_element_get_state(element, &state, &pending, 0);
    return state == GST_STATE_PLAYING && pending == GST_STATE_VOID_PENDING;
}

/* A flush pauses the task too, but only for a moment. */
static gboolean look_at_pipewire(gpointer element)
{
    GstCrisp266CastSrc *self = element;
    gboolean seems_stopped =
        is_playing(self->pipewire) && gst_pad_get_task_state(self->pipewire_pad) == GST_TASK_PAUSED;

    if (seems_stopped && self->seemed_stopped && !self->ended)
        end_stream(self, "the node is gone");
    self->seemed_stopped = seems_stopped;
    return G_SOURCE_CONTINUE;
}

static gpointer watch(gpointer element)
{
    static const GstCrisp266PortalCalls calls = {on_granted, on_failed, on_stopped};
    GstCrisp266CastSrc *self = element;
    g_autoptr(GSource) timer = g_timeout_source_new(WATCH_INTERVAL_MS);

    g_main_context_push_thread_default(self->context);
    g_source_set_callback(timer, look_at_pipewire, self, NULL);
    g_source_attach(timer, self->context);
    GstCrisp266Portal *portal = g_atomic_int_get(&self->uses_portal) ? gst_crisp266_portal_open(&calls, self) : NULL;
    while (!g_atomic_int_get(&self->leaving)) {
        g_main_context_iteration(self->context, TRUE);
        if (!g_atomic_int_get(&self->ending)) {
            start_if_granted(self);
        } else if (!self->ended) {
            self->ended = TRUE;
            gst_pad_push_event(self->output, gst_event_new_eos());
        }
    }
    g_clear_pointer(&portal, gst_crisp266_portal_close);
    g_source_destroy(timer);
    g_main_context_pop_thread_default(self->context);
    return NULL;
}

static void start_watching(GstCrisp266CastSrc *self)
{
    self->had_picture = self->ending = self->leaving = FALSE;
    self->granted = self->seemed_stopped = self->ended = FALSE;
    GST_OBJECT_LOCK(self);
    self->context = g_main_context_new();
    GST_OBJECT_UNLOCK(self);
    self->watcher = g_thread_new("crisp266castsrc", watch, self);
}

static void stop_watching(GstCrisp266CastSrc *self)
{
    if (!self->watcher)
        return;
    g_atomic_int_set(&self->leaving, TRUE);
    g_main_context_wakeup(self->context);
    g_thread_join(g_steal_pointer(&self->watcher));
    GST_OBJECT_LOCK(self);
    g_clear_pointer(&self->context, g_main_context_unref);
    GST_OBJECT_UNLOCK(self);
    gst_clear_buffer(&self->picture);
}

/* Each cast has a connection of its own, which pipewiresrc takes up as it leaves the NULL state. */
static void hold_for_portal(GstCrisp266CastSrc *self)
{
    gboolean holds = g_atomic_int_get(&self->uses_portal);

    gst_element_set_locked_state(self->pipewire, holds);
    if (holds)
        gst_element_set_state(self->pipewire, GST_STATE_NULL);
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstCrisp266CastSrc *self = GST_CRISP266_CAST_SRC(element);

    if (!self->pipewire && transition == GST_STATE_CHANGE_NULL_TO_READY) {
        GST_ELEMENT_ERROR(self, CORE, MISSING_PLUGIN, ("GStreamer has no pipewiresrc; install gstreamer1.0-pipewire"),
                          (NULL));
        return GST_STATE_CHANGE_FAILURE;
    }
    if (transition == GST_STATE_CHANGE_NULL_TO_READY || transition == GST_STATE_CHANGE_READY_TO_PAUSED)
        hold_for_portal(self);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED)
        start_watching(self);

    GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_crisp266_cast_src_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
        (transition == GST_STATE_CHANGE_READY_TO_PAUSED && result == GST_STATE_CHANGE_FAILURE))
        stop_watching(self);
    /* It is live also while the dialog is open. */
    if (result == GST_STATE_CHANGE_SUCCESS && GST_STATE_TRANSITION_NEXT(transition) == GST_STATE_PAUSED)
        return GST_STATE_CHANGE_NO_PREROLL;
    return result;
}

static gboolean send_event(GstElement *element, GstEvent *event)
{
    if (GST_EVENT_TYPE(event) != GST_EVENT_EOS)
        return GST_ELEMENT_CLASS(gst_crisp266_cast_src_parent_class)->send_event(element, event);
    end_stream(GST_CRISP266_CAST_SRC(element), "the application has asked for it");
    gst_event_unref(event);
    return TRUE;
}

/* Some versions of PipeWire report the end of a cast as an error, and the base class then adds its own. */
static gboolean tells_of_end(GstCrisp266CastSrc *self, GstMessage *message)
{
    g_autoptr(GError) error = NULL;

    if (GST_MESSAGE_TYPE(message) != GST_MESSAGE_ERROR || !g_atomic_int_get(&self->had_picture))
        return FALSE;
    gst_message_parse_error(message, &error, NULL);
    if (error->domain == GST_RESOURCE_ERROR)
        end_stream(self, error->message);
    return g_atomic_int_get(&self->ending);
}

static void handle_message(GstBin *bin, GstMessage *message)
{
    if (tells_of_end(GST_CRISP266_CAST_SRC(bin), message))
        gst_message_unref(message);
    else
        GST_BIN_CLASS(gst_crisp266_cast_src_parent_class)->handle_message(bin, message);
}

static void set_property(GObject *object, guint id, const GValue *value, GParamSpec *spec)
{
    if (id == PROP_PORTAL)
        g_atomic_int_set(&GST_CRISP266_CAST_SRC(object)->uses_portal, g_value_get_boolean(value));
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
}

static void get_property(GObject *object, guint id, GValue *value, GParamSpec *spec)
{
    if (id == PROP_PORTAL)
        g_value_set_boolean(value, g_atomic_int_get(&GST_CRISP266_CAST_SRC(object)->uses_portal));
    else
        G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
}

/* PipeWire's clock stands still once the cast has stopped, and its buffers go away under whoever still holds one. */
static void adopt_pipewire(GstCrisp266CastSrc *self)
{
    g_autoptr(GstPad) pad = gst_element_get_static_pad(self->pipewire, "src");

    GST_OBJECT_FLAG_UNSET(self->pipewire, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
    g_object_set(self->pipewire, "always-copy", TRUE, NULL);
    gst_bin_add(GST_BIN(self), self->pipewire);
    self->pipewire_pad = pad;
    gst_pad_add_probe(pad,
                      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM | GST_PAD_PROBE_TYPE_EVENT_FLUSH,
                      pass, self, NULL);
    gst_ghost_pad_set_target(GST_GHOST_PAD(self->output), pad);
}

static void gst_crisp266_cast_src_init(GstCrisp266CastSrc *self)
{
    self->uses_portal = TRUE;
    self->output =
        gst_ghost_pad_new_no_target_from_template("src", gst_element_get_pad_template(GST_ELEMENT(self), "src"));
    gst_element_add_pad(GST_ELEMENT(self), self->output);
    self->pipewire = gst_element_factory_make("pipewiresrc", "pipewire");
    if (self->pipewire)
        adopt_pipewire(self);
}

static void gst_crisp266_cast_src_class_init(GstCrisp266CastSrcClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstElementClass *element_class = GST_ELEMENT_CLASS(klass);

    GST_DEBUG_CATEGORY_INIT(debug_category, "crisp266castsrc", 0, "crisp266 screen cast source");
    object_class->set_property = set_property;
    object_class->get_property = get_property;
    g_object_class_install_property(object_class, PROP_PORTAL,
                                    g_param_spec_boolean("portal", "Portal",
                                                         "Ask the desktop portal for a screen or a window; "
                                                         "if false, pipewire::path names the node",
                                                         TRUE, GST_CRISP266_PARAM_READY));

    element_class->change_state = change_state;
    element_class->send_event = send_event;
    gst_element_class_add_static_pad_template(element_class, &src_template);
    gst_element_class_set_static_metadata(element_class, "crisp266 screen cast source", "Source/Video",
                                          "Captures a Wayland screen or window, and ends when the cast is stopped",
                                          GST_CRISP266_AUTHOR);
    GST_BIN_CLASS(klass)->handle_message = handle_message;
}
