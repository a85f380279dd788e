/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266portal.h"

#include <libportal/portal.h>
#include <unistd.h>

struct GstCrisp266Portal {
    const GstCrisp266PortalCalls *calls;
    gpointer owner;

    GDBusConnection *bus;
    XdpPortal *portal;
    XdpSession *session;
    int pipewire_fd;
};

/* True if the request may go on. */
static gboolean take_answer(GstCrisp266Portal *self, const GError *error)
{
    if (g_error_matches(error, G_IO_ERROR, G_IO_ERROR_CANCELLED)) {
        self->calls->failed(self->owner, "the request was declined");
    } else if (error) {
        g_autofree gchar *why = g_strdup_printf("the desktop portal did not start a cast (%s)", error->message);

        self->calls->failed(self->owner, why);
    }
    return error == NULL;
}

static void on_closed(GstCrisp266Portal *self)
{
    self->calls->stopped(self->owner);
}

static void on_started(GObject *session, GAsyncResult *result, gpointer data)
{
    GstCrisp266Portal *self = data;
    g_autoptr(GError) error = NULL;
    guint32 node;

    xdp_session_start_finish(XDP_SESSION(session), result, &error);
    if (!take_answer(self, error))
        return;

    GVariant *streams = xdp_session_get_streams(self->session);
    self->pipewire_fd = xdp_session_open_pipewire_remote(self->session);
    if (!streams || g_variant_n_children(streams) == 0 || self->pipewire_fd < 0) {
        self->calls->failed(self->owner, "the desktop portal gave no PipeWire stream");
        return;
    }
    g_variant_get_child(streams, 0, "(u@a{sv})", &node, NULL);
    g_signal_connect_swapped(self->session, "closed", G_CALLBACK(on_closed), self);
    self->calls->granted(self->owner, self->pipewire_fd, node);
}

static void on_created(GObject *portal, GAsyncResult *result, gpointer data)
{
    GstCrisp266Portal *self = data;
    g_autoptr(GError) error = NULL;

    self->session = xdp_portal_create_screencast_session_finish(XDP_PORTAL(portal), result, &error);
    if (take_answer(self, error))
        xdp_session_start(self->session, NULL, NULL, on_started, self);
}

GstCrisp266Portal *gst_crisp266_portal_open(const GstCrisp266PortalCalls *calls, gpointer owner)
{
    g_autoptr(GError) error = NULL;
    /* Without a bus, libportal would abort. */
    GDBusConnection *bus = g_bus_get_sync(G_BUS_TYPE_SESSION, NULL, &error);

    if (!bus) {
        g_autofree gchar *why =
            g_strdup_printf("there is no session bus to find a desktop portal on (%s)", error->message);

        calls->failed(owner, why);
        return NULL;
    }

    GstCrisp266Portal *self = g_new(GstCrisp266Portal, 1);
    *self =
        (GstCrisp266Portal){.calls = calls, .owner = owner, .bus = bus, .portal = xdp_portal_new(), .pipewire_fd = -1};
    xdp_portal_create_screencast_session(self->portal, XDP_OUTPUT_MONITOR | XDP_OUTPUT_WINDOW, XDP_SCREENCAST_FLAG_NONE,
                                         XDP_CURSOR_MODE_EMBEDDED, XDP_PERSIST_MODE_NONE, NULL, NULL, on_created, self);
    return self;
}

void gst_crisp266_portal_close(GstCrisp266Portal *self)
{
    if (self->session) {
        g_signal_handlers_disconnect_by_data(self->session, self);
        xdp_session_close(self->session);
        g_object_unref(self->session);
        g_dbus_connection_flush_sync(self->bus, NULL, NULL);
    }
    if (self->pipewire_fd >= 0)
        close(self->pipewire_fd);
    g_object_unref(self->portal);
    g_object_unref(self->bus);
    g_free(self);
}
