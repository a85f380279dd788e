/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoded picture buffer: which pictures are references, and the order in which they leave. */
#pragma once

#include "decoder/stream/pictures.h"
#include "syntax/headers/sps.h"

#define C266_MAX_DPB_ENTRIES (2 * C266_MAX_REF_ENTRIES + 1)

typedef struct {
    C266DecodedPicture *picture;
    int32_t poc;
    /* Not 0 where the picture only stands in for one that is missing, or is in doubt. */
    int64_t damage_origin;
} C266DpbEntry;

/* All zero is empty. Each list holds a reference to its pictures. */
typedef struct {
    C266DpbEntry references[C266_MAX_DPB_ENTRIES]; /* oldest first */
    int reference_count;

    struct {
        C266DecodedPicture *picture;
        uint32_t latency; /* PicLatencyCount */
    } waiting[C266_MAX_DPB_SIZE + 1];
    int waiting_count;

    /* In output order, though perhaps still being decoded. They are taken before more than two pictures are added. */
    C266DecodedPicture *due[4 * C266_MAX_DPB_SIZE];
    int due_count;
    bool has_output;
    int32_t last_output_poc; /* of this coded video sequence, if has_output */
} C266Dpb;

/* The POC that an entry of a reference picture list names, and the bits of it that count. */
typedef struct {
    int32_t poc;
    uint32_t mask;
} C266PocQuery;

/* Gives one query for each entry. False if an entry is too far away to be meant. */
bool c266_resolve_ref_list(const C266RefList *list, int32_t poc, int log2_max_lsb, C266PocQuery *queries);

C266DpbEntry *c266_dpb_find(C266Dpb *dpb, C266PocQuery query);
C266DpbEntry *c266_dpb_add_reference(C266Dpb *dpb, C266DecodedPicture *picture, int32_t poc);
/* Drops the references that no query names. */
void c266_dpb_keep_references(C266Dpb *dpb, const C266PocQuery *queries, int count);

/* Lets pictures out until there is room for another. */
void c266_dpb_make_room(C266Dpb *dpb, const C266Sps *sps);
void c266_dpb_add_output(C266Dpb *dpb, C266DecodedPicture *picture, const C266Sps *sps);
void c266_dpb_output_all(C266Dpb *dpb);
void c266_dpb_discard_waiting(C266Dpb *dpb);

/* The next picture in output order if it is finished, with the list's reference; otherwise NULL. */
C266DecodedPicture *c266_dpb_take_output(C266Dpb *dpb);
bool c266_dpb_holds_tag(const C266Dpb *dpb, uint64_t tag);

void c266_dpb_clear(C266Dpb *dpb);
