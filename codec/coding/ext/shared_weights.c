/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/ext/shared_weights.h"

#include "syntax/headers/weights.h"

#define MAX_COMMON (2 * C266_MAX_WEIGHTS)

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
    Identity seen[MAX_COMMON];

    for (int step = 0; step < MAX_COMMON; step++) {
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
    C266Weight entries[MAX_COMMON];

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

static bool is_same_entry(const C266Weight *a, const C266Weight *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

static bool is_default(const C266Weight *entry)
{
    return !entry->luma_weight_flag && !entry->chroma_weight_flag;
}

static void put_entry(C266BitWriter *bits, const C266WeightTable *table, const C266Weight *entry, bool has_chroma)
{
    c266_put_flag(bits, entry->luma_weight_flag);
    if (has_chroma)
        c266_put_flag(bits, entry->chroma_weight_flag);
    c266_put_weight(bits, entry, table->log2_denominator);
}

/* False if a picture has two sets of weights. */
static bool find_common_entries(const C266WeightTable *table, const C266CommonPictures *common,
                                const C266Weight *entries[MAX_COMMON])
{
    for (int list = 0; list < 2; list++) {
        for (int i = 0; i < table->count[list]; i++) {
            const C266Weight **entry = &entries[common->index[list][i]];

            if (*entry && !is_same_entry(*entry, &table->entries[list][i]))
                return false;
            *entry = &table->entries[list][i];
        }
    }
    return true;
}

/* The position in list 0 from which one of list 1 is best copied, or -1. Default weights are cheaper than a far one. */
static int find_source(const C266WeightTable *table, int position)
{
    const C266Weight *entry = &table->entries[1][position];
    int source = -1;

    for (int i = 0; i < table->count[0]; i++) {
        if (is_same_entry(&table->entries[0][i], entry) && (source < 0 || abs(i - position) < abs(source - position)))
            source = i;
    }
    return is_default(entry) && source != position ? -1 : source;
}

static void put_reuse_form(C266BitWriter *bits, const C266WeightTable *table, bool has_chroma)
{
    for (int i = 0; i < table->count[0]; i++)
        put_entry(bits, table, &table->entries[0][i], has_chroma);
    for (int i = 0; i < table->count[1]; i++) {
        int source = find_source(table, i);

        if (c266_put_flag(bits, source >= 0))
            c266_put_se(bits, source - i);
        else
            put_entry(bits, table, &table->entries[1][i], has_chroma);
    }
}

void c266_put_shared_weights(C266BitWriter *bits, const C266WeightTable *table, const C266RefList lists[2],
                             bool has_chroma)
{
    C266CommonPictures common = c266_common_pictures(lists, table->count);
    const C266Weight *entries[MAX_COMMON] = {0};

    if (!c266_put_flag(bits, find_common_entries(table, &common, entries))) {
        put_reuse_form(bits, table, has_chroma);
        return;
    }
    c266_put_ue(bits, (uint32_t)common.count - 1);
    for (int i = 0; i < MAX_COMMON && entries[i]; i++)
        put_entry(bits, table, entries[i], has_chroma);
}

bool c266_weights_are_shared(const C266WeightTable *table, int list, int position)
{
    const C266Weight *entry = &table->entries[list][position];

    for (int i = 0; i < table->count[!list] && !is_default(entry); i++) {
        if (is_same_entry(&table->entries[!list][i], entry))
            return true;
    }
    return false;
}
