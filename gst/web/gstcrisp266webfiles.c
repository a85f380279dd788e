/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266webfiles.h"

#include "gstcrisp266webresources.h"

#define POLICY                                                                                     \
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; img-src 'self'; " \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

static const struct {
    const char *suffix, *type;
} types[] = {
    {".html", "text/html; charset=utf-8"},     {".css", "text/css; charset=utf-8"}, {".svg", "image/svg+xml"},
    {".js", "text/javascript; charset=utf-8"}, {".wasm", "application/wasm"},
};

typedef struct {
    const char *type;
    GBytes *plain, *gzipped;
} File;

static void free_file(gpointer data)
{
    File *file = data;

    g_bytes_unref(file->plain);
    g_bytes_unref(file->gzipped);
    g_free(file);
}

static GBytes *gzip(GBytes *bytes)
{
    g_autoptr(GZlibCompressor) compressor = g_zlib_compressor_new(G_ZLIB_COMPRESSOR_FORMAT_GZIP, -1);
    g_autoptr(GOutputStream) memory = g_memory_output_stream_new_resizable();
    g_autoptr(GOutputStream) stream = g_converter_output_stream_new(memory, G_CONVERTER(compressor));

    g_output_stream_write_all(stream, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), NULL, NULL, NULL);
    g_output_stream_close(stream, NULL, NULL);
    return g_memory_output_stream_steal_as_bytes(G_MEMORY_OUTPUT_STREAM(memory));
}

static GHashTable *load_files(void)
{
    GResource *resource = gst_crisp266_web_get_resource();
    GHashTable *files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_file);
    g_auto(GStrv) names = g_resource_enumerate_children(resource, "/crisp266/", 0, NULL);

    for (gchar **name = names; *name; name++) {
        g_autofree gchar *path = g_strconcat("/crisp266/", *name, NULL);
        File *file = g_new0(File, 1);

        for (gsize i = 0; i < G_N_ELEMENTS(types); i++)
            if (g_str_has_suffix(*name, types[i].suffix))
                file->type = types[i].type;
        file->plain = g_resource_lookup_data(resource, path, 0, NULL);
        file->gzipped = gzip(file->plain);
        g_hash_table_insert(files, g_strconcat("/", g_str_equal(*name, "index.html") ? "" : *name, NULL), file);
    }
    return files;
}

static void serve(G_GNUC_UNUSED SoupServer *server, SoupServerMessage *message, const char *path,
                  G_GNUC_UNUSED GHashTable *query, gpointer files)
{
    SoupMessageHeaders *headers = soup_server_message_get_response_headers(message);
    const File *file = g_hash_table_lookup(files, path);
    gboolean takes_gzip = soup_message_headers_header_contains(soup_server_message_get_request_headers(message),
                                                               "Accept-Encoding", "gzip");

    soup_server_message_set_status(message, file ? SOUP_STATUS_OK : SOUP_STATUS_NOT_FOUND, NULL);
    if (!file)
        return;
    soup_message_headers_replace(headers, "Content-Type", file->type);
    soup_message_headers_replace(headers, "Content-Security-Policy", POLICY);
    soup_message_headers_replace(headers, "X-Content-Type-Options", "nosniff");
    soup_message_headers_replace(headers, "Referrer-Policy", "no-referrer");
    soup_message_headers_replace(headers, "Cache-Control", "no-store");
    if (takes_gzip)
        soup_message_headers_replace(headers, "Content-Encoding", "gzip");
    soup_message_body_append_bytes(soup_server_message_get_response_body(message),
                                   takes_gzip ? file->gzipped : file->plain);
}

void gst_crisp266_web_serve_files(SoupServer *server)
{
    soup_server_add_handler(server, NULL, serve, load_files(), (GDestroyNotify)g_hash_table_unref);
}
