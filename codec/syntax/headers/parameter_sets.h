/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parameter sets that a stream has sent so far. */
#pragma once

#include "syntax/headers/parse.h"

#define C266_MAX_SPS_IDS 16
#define C266_MAX_PPS_IDS 64

/* All zero is an empty store. An SPS or PPS is a GRcBox, so a picture can hold on to one that is replaced. */
typedef struct {
    struct {
        GBytes *coded;
        C266Sps *parsed;
    } sps[C266_MAX_SPS_IDS];
    /* The meaning of a PPS depends on its SPS, which may come later: it is parsed when a picture asks for it. */
    struct {
        GBytes *coded;
        C266Pps *parsed;
    } pps[C266_MAX_PPS_IDS];
    C266ApsTable aps;
} C266ParameterSets;

void c266_parameter_sets_clear(C266ParameterSets *sets);

/* A set that is refused also removes the one that it was to replace. */
bool c266_parameter_sets_add_sps(C266ParameterSets *sets, const uint8_t *rbsp, size_t size, unsigned extensions,
                                 int64_t max_pixels, GError **error);
bool c266_parameter_sets_add_pps(C266ParameterSets *sets, const uint8_t *rbsp, size_t size, GError **error);

/* The result is borrowed until the next set is added. */
bool c266_parameter_sets_activate(C266ParameterSets *sets, int pps_id, C266ActiveSets *active, GError **error);
