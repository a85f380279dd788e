/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266sprop.h"

#include <string.h>

typedef struct {
    const char *field;
    GstCrisp266NalType type;
    guint first_slot;
    guint id_bits; /* the id comes first after the header */
} Kind;

static const Kind kinds[] = {
    {"sprop-dci", GST_CRISP266_NAL_DCI, 0, 0},
    {"sprop-vps", GST_CRISP266_NAL_VPS, 1, 4},
    {"sprop-sps", GST_CRISP266_NAL_SPS, 17, 4},
    {"sprop-pps", GST_CRISP266_NAL_PPS, 33, 6},
};

/* An extended stream has a single SPS, which takes the place of the first standard one. */
static const Kind extended_sps = {"sprop-sps", GST_CRISP266_NAL_EXTENDED_SPS, 17, 0};

static const Kind *kind_of(GstCrisp266Nal nal)
{
    if (nal.size <= GST_CRISP266_NAL_HEADER_SIZE || !gst_crisp266_nal_is_valid(nal.data))
        return NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++)
        if (gst_crisp266_nal_type(nal.data) == kinds[i].type)
            return &kinds[i];
    return gst_crisp266_nal_type(nal.data) == extended_sps.type ? &extended_sps : NULL;
}

void gst_crisp266_sprop_clear(GstCrisp266Sprop *sprop)
{
    for (guint slot = 0; slot < GST_CRISP266_SPROP_SLOTS; slot++)
        g_clear_pointer(&sprop->sets[slot], g_bytes_unref);
}

gboolean gst_crisp266_sprop_get(const GstCrisp266Sprop *sprop, guint slot, GstCrisp266Nal *nal)
{
    if (!sprop->sets[slot])
        return FALSE;
    nal->data = g_bytes_get_data(sprop->sets[slot], &nal->size);
    return TRUE;
}

gboolean gst_crisp266_sprop_store(GstCrisp266Sprop *sprop, GstCrisp266Nal nal)
{
    const Kind *kind = kind_of(nal);
    GstCrisp266Nal old;

    if (!kind)
        return FALSE;
    guint slot = kind->first_slot + (nal.data[GST_CRISP266_NAL_HEADER_SIZE] >> (8 - kind->id_bits));
    if (gst_crisp266_sprop_get(sprop, slot, &old) && old.size == nal.size && memcmp(old.data, nal.data, nal.size) == 0)
        return FALSE;
    g_clear_pointer(&sprop->sets[slot], g_bytes_unref);
    sprop->sets[slot] = g_bytes_new(nal.data, nal.size);
    return TRUE;
}

static void set_number(GstStructure *fields, const char *field, guint number)
{
    g_autofree gchar *text = g_strdup_printf("%u", number);

    gst_structure_set(fields, field, G_TYPE_STRING, text, NULL);
}

/* These fields have fixed places, and no emulation prevention byte can come before them. */
static void write_profile_tier_level(GstCrisp266Nal sps, GstStructure *fields)
{
    const guint8 *body = sps.data + GST_CRISP266_NAL_HEADER_SIZE;

    if (sps.size < GST_CRISP266_NAL_HEADER_SIZE + 4 || !(body[1] & 1))
        return;
    set_number(fields, "profile-id", body[2] >> 1);
    set_number(fields, "tier-flag", body[2] & 1);
    set_number(fields, "level-id", body[3]);
}

static void append_to_field(GstStructure *fields, const char *field, GstCrisp266Nal nal)
{
    const gchar *before = gst_structure_get_string(fields, field);
    g_autofree gchar *entry = g_base64_encode(nal.data, nal.size);
    g_autofree gchar *list = before ? g_strconcat(before, ",", entry, NULL) : g_strdup(entry);

    gst_structure_set(fields, field, G_TYPE_STRING, list, NULL);
}

void gst_crisp266_sprop_write(const GstCrisp266Sprop *sprop, GstStructure *fields)
{
    GstCrisp266Nal nal;

    for (guint slot = 0; slot < GST_CRISP266_SPROP_SLOTS; slot++) {
        if (!gst_crisp266_sprop_get(sprop, slot, &nal))
            continue;
        append_to_field(fields, kind_of(nal)->field, nal);
        if (gst_crisp266_nal_type(nal.data) == GST_CRISP266_NAL_SPS)
            write_profile_tier_level(nal, fields);
    }
}

void gst_crisp266_sprop_read(GstCrisp266Sprop *sprop, const GstStructure *fields)
{
    gst_crisp266_sprop_clear(sprop);
    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        const gchar *list = gst_structure_get_string(fields, kinds[i].field);
        g_auto(GStrv) entries = g_strsplit(list ? list : "", ",", -1);

        for (gchar **entry = entries; *entry; entry++) {
            gsize size;
            g_autofree guchar *unit = g_base64_decode(*entry, &size);

            gst_crisp266_sprop_store(sprop, (GstCrisp266Nal){unit, size});
        }
    }
}
