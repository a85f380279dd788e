/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Calls methods on the session bus, all over one connection: a compositor ends a cast when its caller leaves.
 * Each line of input is "NAME PATH INTERFACE METHOD (ARGUMENTS)", and gets a line with the reply or "error: ...". */
#include <gio/gio.h>

#include <stdio.h>
#include <stdlib.h>

#define WORDS 5

static gchar *call(GDBusConnection *bus, const char *line)
{
    g_auto(GStrv) words = g_strsplit(line, " ", WORDS);
    g_autoptr(GError) error = NULL;

    if (g_strv_length(words) < WORDS)
        return g_strdup("error: too few words");

    g_autoptr(GVariant) arguments = g_variant_parse(NULL, words[4], NULL, NULL, &error);
    g_autoptr(GVariant) reply =
        arguments ? g_dbus_connection_call_sync(bus, words[0], words[1], words[2], words[3], arguments, NULL,
                                                G_DBUS_CALL_FLAGS_NO_AUTO_START, G_MAXINT, NULL, &error)
                  : NULL;
    return reply ? g_variant_print(reply, FALSE)
                 : g_strdelimit(g_strconcat("error: ", error->message, NULL), "\n", ' ');
}

int main(void)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GDBusConnection) bus = g_bus_get_sync(G_BUS_TYPE_SESSION, NULL, &error);
    char line[1024];

    if (!bus) {
        g_printerr("caller: %s\n", error->message);
        return EXIT_FAILURE;
    }
    while (fgets(line, sizeof line, stdin)) {
        g_autofree gchar *reply = call(bus, line);

        puts(reply);
        fflush(stdout);
    }
    return EXIT_SUCCESS;
}
