/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/stream/dpb.h"

/* Keeps the difference of any two POCs that a picture meets within 32 bits. */
#define MAX_POC_DISTANCE (1 << 29)

bool c266_resolve_ref_list(const C266RefList *list, int32_t poc, int log2_max_lsb, C266PocQuery *queries)
{
    int64_t short_term = poc, max_lsb = 1 << log2_max_lsb;

    for (int i = 0; i < list->num_ref_entries; i++) {
        const C266RefEntry *entry = &list->entries[i];
        int64_t target;

        short_term += entry->delta_poc;
        if (entry->st_ref_pic_flag || entry->inter_layer_ref_pic_flag)
            target = short_term;
        else
            target = poc - (poc & (max_lsb - 1)) - entry->delta_poc_msb_cycle * max_lsb + entry->poc_lsb_lt;
        if (llabs(target - poc) > MAX_POC_DISTANCE || target != (int32_t)target)
            return false;

        bool whole = entry->st_ref_pic_flag || entry->delta_poc_msb_cycle_present_flag;
        queries[i] = (C266PocQuery){(int32_t)target, whole ? UINT32_MAX : (uint32_t)max_lsb - 1};
    }
    return true;
}

static bool matches(const C266DpbEntry *entry, C266PocQuery query)
{
    return (((uint32_t)entry->poc ^ (uint32_t)query.poc) & query.mask) == 0 &&
           llabs((int64_t)entry->poc - query.poc) <= MAX_POC_DISTANCE;
}

C266DpbEntry *c266_dpb_find(C266Dpb *dpb, C266PocQuery query)
{
    for (int i = 0; i < dpb->reference_count; i++) {
        if (matches(&dpb->references[i], query))
            return &dpb->references[i];
    }
    return NULL;
}

static void remove_reference(C266Dpb *dpb, int index)
{
    c266_decoded_unref(dpb->references[index].picture);
    dpb->reference_count--;
    memmove(&dpb->references[index], &dpb->references[index + 1],
            (size_t)(dpb->reference_count - index) * sizeof(C266DpbEntry));
}

static bool is_among(const C266DecodedPicture *picture, const C266DpbEntry *entries, int count)
{
    for (int i = 0; i < count; i++) {
        if (entries[i].picture == picture)
            return true;
    }
    return false;
}

/* Stand-ins share a picture. */
static int count_reference_pictures(const C266Dpb *dpb)
{
    int count = 0;

    for (int i = 0; i < dpb->reference_count; i++)
        count += !is_among(dpb->references[i].picture, dpb->references, i);
    return count;
}

C266DpbEntry *c266_dpb_add_reference(C266Dpb *dpb, C266DecodedPicture *picture, int32_t poc)
{
    /* Only a damaged stream keeps this many. */
    while (dpb->reference_count == C266_MAX_DPB_ENTRIES || count_reference_pictures(dpb) > C266_MAX_DPB_SIZE)
        remove_reference(dpb, 0);
    dpb->references[dpb->reference_count] = (C266DpbEntry){.picture = c266_decoded_ref(picture), .poc = poc};
    return &dpb->references[dpb->reference_count++];
}

void c266_dpb_keep_references(C266Dpb *dpb, const C266PocQuery *queries, int count)
{
    for (int i = dpb->reference_count - 1; i >= 0; i--) {
        bool named = false;

        for (int query = 0; query < count; query++)
            named |= matches(&dpb->references[i], queries[query]);
        if (!named)
            remove_reference(dpb, i);
    }
}

static void output_first(C266Dpb *dpb)
{
    int first = 0;

    for (int i = 1; i < dpb->waiting_count; i++) {
        if (dpb->waiting[i].picture->frame.poc < dpb->waiting[first].picture->frame.poc)
            first = i;
    }
    dpb->has_output = true;
    dpb->last_output_poc = dpb->waiting[first].picture->frame.poc;
    dpb->due[dpb->due_count++] = dpb->waiting[first].picture;
    dpb->waiting[first] = dpb->waiting[--dpb->waiting_count];
}

static bool has_overdue_picture(const C266Dpb *dpb, const C266Sps *sps)
{
    int64_t max_latency = (int64_t)sps->dpb_max_num_reorder_pics + sps->dpb_max_latency_increase_plus1 - 1;

    for (int i = 0; i < dpb->waiting_count && sps->dpb_max_latency_increase_plus1 != 0; i++) {
        if (dpb->waiting[i].latency >= max_latency)
            return true;
    }
    return dpb->waiting_count > sps->dpb_max_num_reorder_pics;
}

static bool is_full(const C266Dpb *dpb, const C266Sps *sps)
{
    int count = count_reference_pictures(dpb);

    for (int i = 0; i < dpb->waiting_count; i++)
        count += !is_among(dpb->waiting[i].picture, dpb->references, dpb->reference_count);
    return count > sps->dpb_max_dec_pic_buffering_minus1;
}

void c266_dpb_make_room(C266Dpb *dpb, const C266Sps *sps)
{
    while (dpb->waiting_count > 0 && (has_overdue_picture(dpb, sps) || is_full(dpb, sps)))
        output_first(dpb);
}

void c266_dpb_add_output(C266Dpb *dpb, C266DecodedPicture *picture, const C266Sps *sps)
{
    for (int i = 0; i < dpb->waiting_count; i++)
        dpb->waiting[i].latency += dpb->waiting[i].picture->frame.poc > picture->frame.poc;
    dpb->waiting[dpb->waiting_count].picture = c266_decoded_ref(picture);
    dpb->waiting[dpb->waiting_count++].latency = 0;
    while (has_overdue_picture(dpb, sps))
        output_first(dpb);
}

void c266_dpb_output_all(C266Dpb *dpb)
{
    while (dpb->waiting_count > 0)
        output_first(dpb);
    dpb->has_output = false;
}

void c266_dpb_discard_waiting(C266Dpb *dpb)
{
    while (dpb->waiting_count > 0)
        c266_decoded_unref(dpb->waiting[--dpb->waiting_count].picture);
}

C266DecodedPicture *c266_dpb_take_output(C266Dpb *dpb)
{
    C266DecodedPicture *picture = dpb->due[0];

    if (dpb->due_count == 0 || !picture->finished)
        return NULL;
    memmove(dpb->due, dpb->due + 1, (size_t)--dpb->due_count * sizeof dpb->due[0]);
    return picture;
}

bool c266_dpb_holds_tag(const C266Dpb *dpb, uint64_t tag)
{
    bool held = false;

    for (int i = 0; i < dpb->waiting_count; i++)
        held |= dpb->waiting[i].picture->public.tag == tag;
    for (int i = 0; i < dpb->due_count; i++)
        held |= dpb->due[i]->public.tag == tag;
    return held;
}

void c266_dpb_clear(C266Dpb *dpb)
{
    c266_dpb_keep_references(dpb, NULL, 0);
    c266_dpb_output_all(dpb);
    while (dpb->due_count > 0)
        c266_decoded_unref(dpb->due[--dpb->due_count]);
}
