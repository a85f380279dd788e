/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The command line of crisp266-share. */
#pragma once

#include <glib-object.h>

typedef struct {
    gint frame_rate;
    gboolean x11;
    gchar *node;
    GPtrArray *settings; /* "PROPERTY=VALUE" for the sink, in the order given */
} ShareOptions;

/* Also starts GStreamer. Prints the help and exits if that is asked for. */
gboolean share_options_parse(ShareOptions *options, int *argc, char ***argv, GError **error);
gboolean share_options_apply(const ShareOptions *options, GObject *sink, GError **error);
void share_options_clear(ShareOptions *options);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ShareOptions, share_options_clear)
