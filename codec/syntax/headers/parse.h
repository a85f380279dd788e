/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parsers of parameter sets and headers, and the structures that several of them share.
 * Whatever they accept is within the ranges that later stages rely on. */
#pragma once

#include "syntax/headers/bit_reader.h"
#include "syntax/headers/nal.h"
#include "syntax/headers/slice_header.h"

#define C266_MAX_APS_IDS 8

typedef struct {
    C266Aps sets[C266_APS_TYPES][C266_MAX_APS_IDS];
    bool present[C266_APS_TYPES][C266_MAX_APS_IDS];
} C266ApsTable;

/* What a picture's headers are read against. Pointers to APS contents lead into the table. */
typedef struct {
    const C266Sps *sps;
    const C266Pps *pps;
    const C266ApsTable *aps;
    /* NULL, unless the stream has the extension that replaces the entries of a weight table with two lists. */
    void (*parse_shared_weights)(C266WeightTable *table, C266BitReader *reader, const C266RefList lists[2],
                                 bool has_chroma);
} C266ActiveSets;

/* These two expect a zeroed structure, and derive its values too. */
bool c266_parse_sps(C266Sps *sps, C266BitReader *reader, int64_t max_pixels, GError **error);
bool c266_parse_pps(C266Pps *pps, C266BitReader *reader, const C266Sps *sps, GError **error);

/* Enters the set in the table. A damaged one removes its predecessor; one of a reserved type is ignored. */
bool c266_parse_aps(C266ApsTable *table, C266BitReader *reader, GError **error);

/* The PPS identifier of the picture header that the reader is about to read, or -1. */
int c266_peek_picture_header_pps(C266BitReader reader);
bool c266_parse_picture_header(C266PictureHeader *ph, C266BitReader *reader, const C266ActiveSets *sets,
                               GError **error);

/* Starts after the picture header, or the flag that says there is none, and stops at the slice data. */
bool c266_parse_slice_header(C266SliceHeader *sh, C266BitReader *reader, const C266ActiveSets *sets,
                             const C266PictureHeader *ph, C266NalType type, bool carries_picture_header,
                             GError **error);

void c266_parse_profile_tier_level(C266ProfileTierLevel *ptl, C266BitReader *reader, int max_sublayers_minus1);
/* Fails, naming the profile, if it is beyond ours. */
bool c266_check_profile(const C266ProfileTierLevel *ptl, GError **error);
void c266_parse_timing(C266Sps *sps, C266BitReader *reader);
void c266_parse_vui(C266Vui *vui, C266BitReader *reader);

void c266_parse_conformance_window(C266Window *window, C266BitReader *reader);
void c266_parse_partition_limits(C266PartitionLimits *limits, C266BitReader *reader, const C266Sps *sps);
void c266_parse_virtual_boundaries(C266VirtualBoundaries *boundaries, C266BitReader *reader, int width, int height);
void c266_parse_deblocking_offsets(C266DeblockingParams *params, C266BitReader *reader, const C266Pps *pps);
/* What follows a set flag for the presence of deblocking parameters, in a picture or slice header. */
void c266_parse_deblocking_override(C266DeblockingParams *params, C266BitReader *reader, const C266Pps *pps);
void c266_parse_alf_params(C266AlfParams *params, C266BitReader *reader, const C266ActiveSets *sets);
void c266_skip_header_extension(C266BitReader *reader);

void c266_parse_ref_list(C266RefList *list, C266BitReader *reader, const C266Sps *sps, bool in_sps);
void c266_parse_ref_lists(C266RefList lists[2], C266BitReader *reader, const C266ActiveSets *sets);
