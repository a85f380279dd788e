/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266webroom.h"

#include "gstcrisp266websink.h"

typedef struct {
    GstCrisp266WebSettings settings;
    GstCrisp266WebPicture *newest;
    gboolean has_ended;
} Programme;

struct GstCrisp266WebRoom {
    GstElement *element;
    GSource *wake; /* any thread makes it ready, so it cannot double as the timer */
    GSource *timer;
    GThreadPool *undertaker; /* frees coders, so that no viewer waits for one who has left */

    GMutex lock;
    Programme programme;
    GArray *viewer_stats;
    guint64 frames;

    /* The context's. */
    GPtrArray *viewers;
    guint last_id;
    guint64 frames_of_those_who_left;
};

static void clear_programme(Programme *programme)
{
    g_clear_pointer(&programme->newest, gst_crisp266_web_picture_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Programme, clear_programme)

static Programme current_programme(GstCrisp266WebRoom *room)
{
    g_mutex_lock(&room->lock);
    Programme programme = room->programme;
    if (programme.newest)
        g_atomic_rc_box_acquire(programme.newest);
    g_mutex_unlock(&room->lock);
    return programme;
}

static void publish_stats(GstCrisp266WebRoom *room)
{
    g_mutex_lock(&room->lock);
    room->frames = room->frames_of_those_who_left;
    g_array_set_size(room->viewer_stats, 0);
    for (guint i = 0; i < room->viewers->len; i++) {
        const GstCrisp266WebViewerStats *stats = gst_crisp266_web_viewer_stats(room->viewers->pdata[i]);

        g_array_append_vals(room->viewer_stats, stats, 1);
        room->frames += stats->frames;
    }
    g_mutex_unlock(&room->lock);
}

static void announce(GstCrisp266WebRoom *room, const gchar *signal, const GstCrisp266WebViewerStats *stats)
{
    GST_INFO_OBJECT(room->element, "%s: %u at %s", signal, stats->id, stats->address);
    publish_stats(room);
    g_signal_emit_by_name(room->element, signal, stats->id, stats->address);
}

static void remove_viewer(GstCrisp266WebRoom *room, guint index)
{
    GstCrisp266WebViewer *viewer = g_ptr_array_remove_index(room->viewers, index);
    GstCrisp266WebViewerStats stats = *gst_crisp266_web_viewer_stats(viewer);

    room->frames_of_those_who_left += stats.frames;
    g_thread_pool_push(room->undertaker, gst_crisp266_web_viewer_free(viewer), NULL);
    announce(room, "viewer-left", &stats);
}

static void remove_leavers(GstCrisp266WebRoom *room, gboolean everybody)
{
    for (guint i = room->viewers->len; i-- > 0;)
        if (everybody || gst_crisp266_web_viewer_has_left(room->viewers->pdata[i]))
            remove_viewer(room, i);
}

static gboolean step(gpointer data)
{
    GstCrisp266WebRoom *room = data;
    g_auto(Programme) programme = current_programme(room);
    gint64 due = G_MAXINT64;

    for (guint i = 0; i < room->viewers->len; i++) {
        g_autoptr(GError) error = NULL;
        gint64 own =
            gst_crisp266_web_viewer_step(room->viewers->pdata[i], programme.newest, &programme.settings, &error);

        due = MIN(due, own);
        if (error)
            GST_ELEMENT_WARNING(room->element, STREAM, ENCODE, ("Cannot encode for a viewer: %s", error->message),
                                (NULL));
    }
    remove_leavers(room, programme.has_ended);
    publish_stats(room);
    g_source_set_ready_time(room->timer, room->viewers->len > 0 ? due : -1);
    return G_SOURCE_CONTINUE;
}

static gboolean dispatch_alarm(GSource *source, GSourceFunc callback, gpointer data)
{
    g_source_set_ready_time(source, -1);
    return callback(data);
}

static GSource *new_alarm(GstCrisp266WebRoom *room, GMainContext *context)
{
    static GSourceFuncs functions = {.dispatch = dispatch_alarm};
    GSource *source = g_source_new(&functions, sizeof(GSource));

    g_source_set_callback(source, step, room, NULL);
    g_source_attach(source, context);
    return source;
}

static void free_coder(gpointer coder, G_GNUC_UNUSED gpointer unused)
{
    gst_crisp266_web_coder_free(coder);
}

GstCrisp266WebRoom *gst_crisp266_web_room_new(GstElement *element, GMainContext *context,
                                              const GstCrisp266WebSettings *settings)
{
    GstCrisp266WebRoom *room = g_new(GstCrisp266WebRoom, 1);

    *room = (GstCrisp266WebRoom){
        .element = element,
        .wake = new_alarm(room, context),
        .timer = new_alarm(room, context),
        .undertaker = g_thread_pool_new(free_coder, NULL, 1, TRUE, NULL),
        .programme.settings = *settings,
        .viewer_stats = g_array_new(FALSE, FALSE, sizeof(GstCrisp266WebViewerStats)),
        .viewers = g_ptr_array_new(),
    };
    g_mutex_init(&room->lock);
    return room;
}

void gst_crisp266_web_room_free(GstCrisp266WebRoom *room)
{
    g_thread_pool_free(room->undertaker, FALSE, TRUE);
    g_source_destroy(room->wake);
    g_source_unref(room->wake);
    g_source_destroy(room->timer);
    g_source_unref(room->timer);
    clear_programme(&room->programme);
    g_array_unref(room->viewer_stats);
    g_ptr_array_unref(room->viewers);
    g_mutex_clear(&room->lock);
    g_free(room);
}

void gst_crisp266_web_room_configure(GstCrisp266WebRoom *room, const GstCrisp266WebSettings *settings)
{
    g_mutex_lock(&room->lock);
    room->programme.settings = *settings;
    g_mutex_unlock(&room->lock);
}

static void change_picture(GstCrisp266WebRoom *room, GstCrisp266WebPicture *picture)
{
    g_mutex_lock(&room->lock);
    clear_programme(&room->programme);
    room->programme.newest = picture;
    room->programme.has_ended = !picture;
    g_mutex_unlock(&room->lock);
    g_source_set_ready_time(room->wake, 0);
}

void gst_crisp266_web_room_show(GstCrisp266WebRoom *room, GstCrisp266WebPicture *picture)
{
    change_picture(room, picture);
}

void gst_crisp266_web_room_end(GstCrisp266WebRoom *room)
{
    change_picture(room, NULL);
}

static GstStructure *describe_viewer(const GstCrisp266WebViewerStats *stats)
{
    return gst_structure_new("crisp266-viewer", "id", G_TYPE_UINT, stats->id, "address", G_TYPE_STRING, stats->address,
                             "frames", G_TYPE_UINT64, stats->frames, "bytes", G_TYPE_UINT64, stats->bytes, "bitrate",
                             G_TYPE_UINT, stats->bitrate, "delay", G_TYPE_UINT64, stats->delay, "round-trip",
                             G_TYPE_UINT64, stats->round_trip, "exact", G_TYPE_BOOLEAN, stats->exact, NULL);
}

static GstStructure *describe_all(guint64 frames, const GstCrisp266WebViewerStats *each, guint count)
{
    GstStructure *stats = gst_structure_new("crisp266-web-stats", "frames", G_TYPE_UINT64, frames, NULL);
    GValue viewers = G_VALUE_INIT;

    g_value_init(&viewers, GST_TYPE_ARRAY);
    for (guint i = 0; i < count; i++) {
        GValue viewer = G_VALUE_INIT;

        g_value_take_boxed(g_value_init(&viewer, GST_TYPE_STRUCTURE), describe_viewer(&each[i]));
        gst_value_array_append_and_take_value(&viewers, &viewer);
    }
    gst_structure_take_value(stats, "viewers", &viewers);
    return stats;
}

GstStructure *gst_crisp266_web_room_stats(GstCrisp266WebRoom *room)
{
    if (!room)
        return describe_all(0, NULL, 0);
    g_mutex_lock(&room->lock);
    GstStructure *stats = describe_all(room->frames, (const GstCrisp266WebViewerStats *)room->viewer_stats->data,
                                       room->viewer_stats->len);
    g_mutex_unlock(&room->lock);
    return stats;
}

gboolean gst_crisp266_web_room_admit(GstCrisp266WebRoom *room, GstCrisp266WebPeer peer)
{
    g_auto(Programme) programme = current_programme(room);

    remove_leavers(room, FALSE);
    if (programme.has_ended || room->viewers->len >= programme.settings.max_viewers) {
        GST_INFO_OBJECT(room->element, "there is no place for %s", gst_crisp266_web_connection_peer(peer.connection));
        gst_crisp266_web_send_away(peer, programme.has_ended ? GST_CRISP266_WEB_ENDED : GST_CRISP266_WEB_FULL);
        return FALSE;
    }

    GstCrisp266WebViewer *viewer = gst_crisp266_web_viewer_new(peer, ++room->last_id, &programme.settings, room->wake);
    g_ptr_array_add(room->viewers, viewer);
    announce(room, "viewer-joined", gst_crisp266_web_viewer_stats(viewer));
    return TRUE;
}

void gst_crisp266_web_room_close(GstCrisp266WebRoom *room)
{
    gst_crisp266_web_room_end(room);
    remove_leavers(room, TRUE);
}
