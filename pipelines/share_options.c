/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "share_options.h"

#include <gst/gst.h>

#include <string.h>

#define DEFAULT_FRAME_RATE 30
#define MAX_FRAME_RATE 240

static gboolean take_setting(const gchar *option, const gchar *value, gpointer data, G_GNUC_UNUSED GError **error)
{
    const gchar *property = g_str_equal(option, "--address") ? "host" : option + strlen("--");

    g_ptr_array_add(((ShareOptions *)data)->settings, g_strconcat(property, "=", value, NULL));
    return TRUE;
}

static gboolean take_frame_rate(const gchar *option, const gchar *value, gpointer data, GError **error)
{
    guint64 rate;

    if (!g_ascii_string_to_unsigned(value, 10, 1, MAX_FRAME_RATE, &rate, NULL)) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "%s must be a number from 1 to %d, not \"%s\"",
                    option, MAX_FRAME_RATE, value);
        return FALSE;
    }
    ((ShareOptions *)data)->frame_rate = (gint)rate;
    return TRUE;
}

static GOptionGroup *describe_options(ShareOptions *options)
{
    const GOptionArg call = G_OPTION_ARG_CALLBACK;
    const GOptionEntry entries[] = {
        {"address", 0, 0, call, take_setting, "Listen here; 0.0.0.0 lets other machines in (127.0.0.1)", "ADDRESS"},
        {"host", 0, G_OPTION_FLAG_HIDDEN, call, take_setting, NULL, NULL},
        {"port", 0, 0, call, take_setting, "Listen on this port (any that is free)", "PORT"},
        {"tls-certificate", 0, G_OPTION_FLAG_FILENAME, call, take_setting, "Serve HTTPS with this PEM certificate",
         "FILE"},
        {"tls-key", 0, G_OPTION_FLAG_FILENAME, call, take_setting, "Its key, if that is in a file of its own", "FILE"},
        {"bitrate", 0, 0, call, take_setting, "The most that each viewer is sent", "KBIT/S"},
        {"framerate", 0, 0, call, take_frame_rate, "The most frames a second (30)", "RATE"},
        {"max-viewers", 0, 0, call, take_setting, "The most viewers at once", "COUNT"},
        {"x11", 0, 0, G_OPTION_ARG_NONE, &options->x11, "Capture from X11, also in a Wayland session", NULL},
        {"node", 0, 0, G_OPTION_ARG_STRING, &options->node, "Capture this PipeWire node, with no dialog", "NODE"},
        {0},
    };
    GOptionGroup *group = g_option_group_new("share", "", "", options, NULL);

    g_option_group_add_entries(group, entries);
    return group;
}

gboolean share_options_parse(ShareOptions *options, int *argc, char ***argv, GError **error)
{
    g_autoptr(GOptionContext) context = g_option_context_new("[PROPERTY=VALUE...]");

    *options = (ShareOptions){.frame_rate = DEFAULT_FRAME_RATE, .settings = g_ptr_array_new_with_free_func(g_free)};
    g_option_context_set_summary(context, "Shares the screen by a link that any browser opens.");
    g_option_context_set_description(context, "\"gst-inspect-1.0 crisp266websink\" lists the properties.");
    g_option_context_set_main_group(context, describe_options(options));
    g_option_context_add_group(context, gst_init_get_option_group());
    if (!g_option_context_parse(context, argc, argv, error))
        return FALSE;
    for (int i = 1; i < *argc; i++)
        g_ptr_array_add(options->settings, g_strdup((*argv)[i]));
    if (options->x11 && options->node)
        g_set_error_literal(error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, "--x11 and --node exclude each other");
    return !(options->x11 && options->node);
}

/* Text is taken as it is, and never unescaped. */
static gboolean read_value(GParamSpec *spec, const gchar *text, GValue *value)
{
    g_value_init(value, spec->value_type);
    if (G_VALUE_HOLDS_STRING(value))
        g_value_set_string(value, text);
    else if (!gst_value_deserialize(value, text) || (G_VALUE_HOLDS_UINT(value) && text[0] == '-'))
        return FALSE;
    return !g_param_value_validate(spec, value);
}

static void explain_value(GParamSpec *spec, const gchar *text, GError **error)
{
    if (G_IS_PARAM_SPEC_UINT(spec))
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "%s must be a number from %u to %u, not \"%s\"",
                    spec->name, G_PARAM_SPEC_UINT(spec)->minimum, G_PARAM_SPEC_UINT(spec)->maximum, text);
    else
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, "%s cannot be \"%s\"", spec->name, text);
}

static gboolean apply_setting(const gchar *setting, GObject *sink, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(setting, "=", 2);
    GParamSpec *spec =
        g_strv_length(parts) == 2 ? g_object_class_find_property(G_OBJECT_GET_CLASS(sink), parts[0]) : NULL;
    g_auto(GValue) value = G_VALUE_INIT;

    if (!spec || !(spec->flags & G_PARAM_WRITABLE)) {
        g_set_error(error, G_OPTION_ERROR, G_OPTION_ERROR_UNKNOWN_OPTION,
                    "\"%s\" is no PROPERTY=VALUE that crisp266websink takes", setting);
        return FALSE;
    }
    if (!read_value(spec, parts[1], &value)) {
        explain_value(spec, parts[1], error);
        return FALSE;
    }
    g_object_set_property(sink, spec->name, &value);
    return TRUE;
}

gboolean share_options_apply(const ShareOptions *options, GObject *sink, GError **error)
{
    for (guint i = 0; i < options->settings->len; i++)
        if (!apply_setting(options->settings->pdata[i], sink, error))
            return FALSE;
    return TRUE;
}

void share_options_clear(ShareOptions *options)
{
    g_clear_pointer(&options->node, g_free);
    g_clear_pointer(&options->settings, g_ptr_array_unref);
}
