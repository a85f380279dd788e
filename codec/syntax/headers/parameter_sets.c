/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/headers/parameter_sets.h"

/* Far more than the syntax can fill, short of extension data. */
#define MAX_SET_BYTES (1 << 20)

static void remove_sps(C266ParameterSets *sets, int id)
{
    g_clear_pointer(&sets->sps[id].coded, g_bytes_unref);
    g_clear_pointer(&sets->sps[id].parsed, g_rc_box_release);
    for (int i = 0; i < C266_MAX_PPS_IDS; i++) {
        if (sets->pps[i].parsed && sets->pps[i].parsed->pps_seq_parameter_set_id == id)
            g_clear_pointer(&sets->pps[i].parsed, g_rc_box_release);
    }
}

static void remove_pps(C266ParameterSets *sets, int id)
{
    g_clear_pointer(&sets->pps[id].coded, g_bytes_unref);
    g_clear_pointer(&sets->pps[id].parsed, g_rc_box_release);
}

void c266_parameter_sets_clear(C266ParameterSets *sets)
{
    for (int id = 0; id < C266_MAX_PPS_IDS; id++)
        remove_pps(sets, id);
    for (int id = 0; id < C266_MAX_SPS_IDS; id++)
        remove_sps(sets, id);
}

static bool is_repeat(GBytes *coded, const uint8_t *rbsp, size_t size)
{
    return coded && g_bytes_get_size(coded) == size && memcmp(g_bytes_get_data(coded, NULL), rbsp, size) == 0;
}

static bool check_size(size_t size, const char *unit, GError **error)
{
    if (size < 2)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "truncated %s", unit);
    if (size > MAX_SET_BYTES)
        return c266_fail(error, CRISP266_ERROR_LIMIT, "a parameter set is past the limit of %d bytes", MAX_SET_BYTES);
    return true;
}

bool c266_parameter_sets_add_sps(C266ParameterSets *sets, const uint8_t *rbsp, size_t size, unsigned extensions,
                                 int64_t max_pixels, GError **error)
{
    if (!check_size(size, "SPS", error))
        return false;

    int id = rbsp[0] >> 4;
    if (is_repeat(sets->sps[id].coded, rbsp, size) && sets->sps[id].parsed->extensions == extensions)
        return true;
    remove_sps(sets, id);

    C266BitReader reader = c266_bit_reader(rbsp, size);
    C266Sps *sps = g_rc_box_new0(C266Sps);
    if (!c266_parse_sps(sps, &reader, max_pixels, error)) {
        g_rc_box_release(sps);
        return false;
    }
    sets->sps[id].coded = g_bytes_new(rbsp, size);
    sets->sps[id].parsed = sps;
    sps->extensions = extensions;
    return true;
}

bool c266_parameter_sets_add_pps(C266ParameterSets *sets, const uint8_t *rbsp, size_t size, GError **error)
{
    if (!check_size(size, "PPS", error))
        return false;

    int id = rbsp[0] >> 2;
    if (!is_repeat(sets->pps[id].coded, rbsp, size)) {
        remove_pps(sets, id);
        sets->pps[id].coded = g_bytes_new(rbsp, size);
    }
    return true;
}

bool c266_parameter_sets_activate(C266ParameterSets *sets, int pps_id, C266ActiveSets *active, GError **error)
{
    if (!sets->pps[pps_id].coded)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "a picture refers to PPS %d, which is missing", pps_id);

    gsize size;
    const uint8_t *rbsp = g_bytes_get_data(sets->pps[pps_id].coded, &size);
    int sps_id = (rbsp[0] & 3) << 2 | rbsp[1] >> 6;
    const C266Sps *sps = sets->sps[sps_id].parsed;
    if (!sps)
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "a picture refers to SPS %d, which is missing", sps_id);

    if (!sets->pps[pps_id].parsed) {
        C266BitReader reader = c266_bit_reader(rbsp, size);
        C266Pps *pps = g_rc_box_new0(C266Pps);

        if (!c266_parse_pps(pps, &reader, sps, error)) {
            g_rc_box_release(pps);
            return false;
        }
        sets->pps[pps_id].parsed = pps;
    }
    *active = (C266ActiveSets){sps, sets->pps[pps_id].parsed, &sets->aps, NULL};
    return true;
}
