/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/shared_weights.h"

#include "syntax/headers/weights.h"

/* A picture as far as the syntax of the lists tells it from others. */
typedef struct {
    enum {
        SHORT_TERM,
        LONG_TERM_BY_LOW_BITS,
        LONG_TERM,
        OTHER_LAYER
    } kind;
    uint32_t place, cycle;
} Identity;

static Identity identify(const C266RefList *lists, int list, int position)
{
    const C266RefEntry *entries = lists[list].entries, *entry = &entries[position];
    Identity identity = {SHORT_TERM, 0, 0};

    if (entry->inter_layer_ref_pic_flag)
        return (Identity){OTHER_LAYER, (uint32_t)position, (uint32_t)list};
    if (!entry->st_ref_pic_flag && entry->delta_poc_msb_cycle_present_flag)
        return (Identity){LONG_TERM, entry->poc_lsb_lt, entry->delta_poc_msb_cycle};
    if (!entry->st_ref_pic_flag)
        return (Identity){LONG_TERM_BY_LOW_BITS, entry->poc_lsb_lt, 0};
    for (int i = 0; i <= position; i++)
        identity.place += (uint32_t)entries[i].delta_poc;
    return identity;
}

static bool is_same_picture(Identity a, Identity b)
{
    return a.kind == b.kind && a.place == b.place && a.cycle == b.cycle;
}

C266CommonPictures c266_common_pictures(const C266RefList lists[2], const int counts[2])
{
    C266CommonPictures common = {0};
    Identity seen[C266_MAX_COMMON];

    for (int step = 0; step < C266_MAX_COMMON; step++) {
        int list = step % 2, position = step / 2, index = 0;

        if (position >= counts[list])
            continue;
        seen[common.count] = identify(lists, list, position);
        while (!is_same_picture(seen[index], seen[common.count]))
            index++;
        common.index[list][position] = (uint8_t)index;
        common.count += index == common.count;
    }
    return common;
}

static C266Weight parse_entry(C266BitReader *reader, const C266WeightTable *table, bool has_chroma)
{
    C266Weight entry = {.luma_weight_flag = c266_get_flag(reader)};

    entry.chroma_weight_flag = has_chroma && c266_get_flag(reader);
    c266_parse_weight(&entry, reader, table->log2_denominator);
    return entry;
}

static void parse_common_form(C266WeightTable *table, C266BitReader *reader, const C266RefList lists[2],
                              bool has_chroma)
{
    C266CommonPictures common = c266_common_pictures(lists, table->count);
    C266Weight entries[C266_MAX_COMMON];

    c266_require(reader, c266_get_any_ue(reader) == (uint32_t)common.count - 1, "max_common_idx");
    for (int i = 0; i < common.count; i++)
        entries[i] = parse_entry(reader, table, has_chroma);
    for (int list = 0; list < 2; list++) {
        for (int i = 0; i < table->count[list]; i++)
            table->entries[list][i] = entries[common.index[list][i]];
    }
}

static void parse_reuse_form(C266WeightTable *table, C266BitReader *reader, bool has_chroma)
{
    for (int i = 0; i < table->count[0]; i++)
        table->entries[0][i] = parse_entry(reader, table, has_chroma);
    for (int i = 0; i < table->count[1]; i++) {
        if (c266_get_flag(reader))
            table->entries[1][i] =
                table->entries[0][i + c266_get_se(reader, -i, table->count[0] - 1 - i, "reused_weight_idx_delta")];
        else
            table->entries[1][i] = parse_entry(reader, table, has_chroma);
    }
}

void c266_parse_shared_weights(C266WeightTable *table, C266BitReader *reader, const C266RefList lists[2],
                               bool has_chroma)
{
    if (c266_get_flag(reader))
        parse_common_form(table, reader, lists, has_chroma);
    else
        parse_reuse_form(table, reader, has_chroma);
}
