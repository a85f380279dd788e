/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266weblink.h"

#include <errno.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netinet/in.h>
#include <unistd.h>

#define TOKEN_BYTES 16
#define DIGEST_BYTES 32

gchar *gst_crisp266_web_new_token(GError **error)
{
    guint8 secret[TOKEN_BYTES];
    GString *token;

    if (getentropy(secret, sizeof secret) != 0) {
        g_set_error(error, G_IO_ERROR, G_IO_ERROR_FAILED, "there are no random numbers for a token: %s",
                    g_strerror(errno));
        return NULL;
    }
    /* In hexadecimal, because chat programs cut a link short that ends in punctuation. */
    token = g_string_new(NULL);
    for (gsize i = 0; i < sizeof secret; i++)
        g_string_append_printf(token, "%02x", secret[i]);
    return g_string_free(token, FALSE);
}

static void hash(const void *data, gsize size, guint8 digest[DIGEST_BYTES])
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    gsize digest_size = DIGEST_BYTES;

    g_checksum_update(checksum, data, (gssize)size);
    g_checksum_get_digest(checksum, digest, &digest_size);
}

/* Digests have one length, so that the token's own stays hidden too. */
gboolean gst_crisp266_web_token_matches(const gchar *token, GBytes *claimed)
{
    guint8 ours[DIGEST_BYTES], theirs[DIGEST_BYTES];
    volatile guint8 difference = 0;

    hash(token, strlen(token), ours);
    hash(g_bytes_get_data(claimed, NULL), g_bytes_get_size(claimed), theirs);
    for (int i = 0; i < DIGEST_BYTES; i++)
        difference |= ours[i] ^ theirs[i];
    return difference == 0;
}

/* Where others on the network are likeliest to reach this machine. */
static gchar *outward_host(void)
{
    struct ifaddrs *interfaces = NULL;
    gchar *host = NULL;

    getifaddrs(&interfaces);
    for (const struct ifaddrs *each = interfaces; each && !host; each = each->ifa_next) {
        if (each->ifa_addr && each->ifa_addr->sa_family == AF_INET &&
            (each->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING) {
            g_autoptr(GInetAddress) address = g_inet_address_new_from_bytes(
                (const guint8 *)&((const struct sockaddr_in *)each->ifa_addr)->sin_addr, G_SOCKET_FAMILY_IPV4);

            host = g_inet_address_to_string(address);
        }
    }
    g_clear_pointer(&interfaces, freeifaddrs);
    return host ? host : g_strdup("localhost");
}

gchar *gst_crisp266_web_url(GInetAddress *address, const gchar *host, guint16 port, gboolean tls, const gchar *token)
{
    g_autofree gchar *name = g_inet_address_get_is_any(address) ? outward_host() : g_strdup(host);
    g_autofree gchar *fragment = g_uri_escape_string(token, NULL, FALSE);

    return g_uri_join(G_URI_FLAGS_ENCODED, tls ? "https" : "http", NULL, name, port, "/", NULL, fragment);
}

/* Either scheme will do, since a proxy in front of us may add TLS. */
gboolean gst_crisp266_web_origin_is_ours(const gchar *origin, const gchar *host)
{
    if (!origin)
        return TRUE;
    return host && (g_str_has_prefix(origin, "http://") || g_str_has_prefix(origin, "https://")) &&
           g_ascii_strcasecmp(strstr(origin, "//") + 2, host) == 0;
}
