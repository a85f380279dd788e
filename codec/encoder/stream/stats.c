/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The statistics by name. Crisp266Stats cannot grow, so a new one gets its name here and its value elsewhere. */
#include "base/common.h"
#include "crisp266/encoder.h"

#define AREA_PREFIX "area-"

G_STATIC_ASSERT(CRISP266_AREA_COUNT <= G_N_ELEMENTS(((Crisp266Stats *)NULL)->area));

static const uint64_t *find_area(const Crisp266Stats *stats, const char *name)
{
    for (int area = 0; area < CRISP266_AREA_COUNT; area++) {
        if (g_str_equal(name, crisp266_area_name((Crisp266Area)area)))
            return &stats->area[area];
    }
    return NULL;
}

static const uint64_t *find_stat(const Crisp266Stats *stats, const char *name)
{
    if (g_str_has_prefix(name, AREA_PREFIX))
        return find_area(stats, name + strlen(AREA_PREFIX));
    if (g_str_equal(name, "frames"))
        return &stats->frames;
    if (g_str_equal(name, "keyframes"))
        return &stats->keyframes;
    if (g_str_equal(name, "bytes"))
        return &stats->bytes;
    return g_str_equal(name, "encode-time") ? &stats->encode_time : NULL;
}

static bool read_stat(const Crisp266Stats *stats, const char *name, uint64_t *value)
{
    const uint64_t *found = find_stat(stats, name);

    *value = found ? *found : 0;
    return found != NULL;
}

bool crisp266_encoder_get_stat(Crisp266Encoder *encoder, const char *name, uint64_t *value)
{
    Crisp266Stats stats;

    crisp266_encoder_get_stats(encoder, &stats);
    return read_stat(&stats, name, value);
}

bool crisp266_packet_get_stat(const Crisp266Packet *packet, const char *name, uint64_t *value)
{
    return read_stat(&packet->stats, name, value);
}
