/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gstcrisp266sprop.h"

#include <string.h>

#define FIRST_SPS_SLOT 17
#define FIRST_PPS_SLOT 33

typedef struct {
    const char *field;
    GstCrisp266NalType type;
    guint first_slot;
    guint id_bits; /* the id comes first after the header */
} Kind;

static const Kind kinds[] = {
    {"sprop-dci", GST_CRISP266_NAL_DCI, 0, 0},
    {"sprop-vps", GST_CRISP266_NAL_VPS, 1, 4},
    {"sprop-sps", GST_CRISP266_NAL_SPS, FIRST_SPS_SLOT, 4},
    {"sprop-pps", GST_CRISP266_NAL_PPS, FIRST_PPS_SLOT, 6},
};

/* An extended stream has a single SPS, which takes the place of the first standard one. */
static const Kind extended_sps = {"sprop-sps", GST_CRISP266_NAL_EXTENDED_SPS, FIRST_SPS_SLOT, 0};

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
    while (sprop->end > 0)
        g_bytes_unref(g_steal_pointer(&sprop->sets[--sprop->end]));
}

gboolean gst_crisp266_sprop_get(const GstCrisp266Sprop *sprop, guint slot, GstCrisp266Nal *nal)
{
    if (!sprop->sets[slot])
        return FALSE;
    nal->data = g_bytes_get_data(sprop->sets[slot], &nal->size);
    return TRUE;
}

/* A new SPS begins a new sequence, in which the PPSs that were made for the old one may not even parse. */
static void drop_dependants(GstCrisp266Sprop *sprop, guint sps_id)
{
    GstCrisp266Nal pps;

    for (guint slot = FIRST_PPS_SLOT; slot < sprop->end; slot++) {
        if (!gst_crisp266_sprop_get(sprop, slot, &pps) || pps.size < GST_CRISP266_NAL_HEADER_SIZE + 2)
            continue;
        const guint8 *body = pps.data + GST_CRISP266_NAL_HEADER_SIZE;
        guint pps_seq_parameter_set_id = (body[0] & 3U) << 2 | body[1] >> 6;

        if (pps_seq_parameter_set_id == sps_id)
            g_clear_pointer(&sprop->sets[slot], g_bytes_unref);
    }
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
    if (kind->first_slot == FIRST_SPS_SLOT && sprop->sets[slot])
        drop_dependants(sprop, slot - FIRST_SPS_SLOT);
    g_clear_pointer(&sprop->sets[slot], g_bytes_unref);
    sprop->sets[slot] = g_bytes_new(nal.data, nal.size);
    sprop->end = MAX(sprop->end, slot + 1);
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

    for (guint slot = 0; slot < sprop->end; slot++) {
        if (!gst_crisp266_sprop_get(sprop, slot, &nal))
            continue;
        append_to_field(fields, kind_of(nal)->field, nal);
        if (gst_crisp266_nal_type(nal.data) == GST_CRISP266_NAL_SPS)
            write_profile_tier_level(nal, fields);
    }
}

void gst_crisp266_sprop_store_list(GstCrisp266Sprop *sprop, const gchar *list)
{
    guchar *unit = g_malloc(strlen(list) / 4 * 3 + 3);

    while (*list) {
        gsize length = strcspn(list, ",");
        gint state = 0;
        guint saved = 0;

        gst_crisp266_sprop_store(sprop,
                                 (GstCrisp266Nal){unit, g_base64_decode_step(list, length, unit, &state, &saved)});
        list += length + (list[length] == ',');
    }
    g_free(unit);
}

void gst_crisp266_sprop_read(GstCrisp266Sprop *sprop, const GstStructure *fields)
{
    gst_crisp266_sprop_clear(sprop);
    for (gsize i = 0; i < G_N_ELEMENTS(kinds); i++) {
        const gchar *list = gst_structure_get_string(fields, kinds[i].field);

        if (list)
            gst_crisp266_sprop_store_list(sprop, list);
    }
}
