/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/headers/weight_sharing.h"

#include "syntax/headers/weights.h"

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
                                const C266Weight *entries[C266_MAX_COMMON])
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
    const C266Weight *entries[C266_MAX_COMMON] = {0};

    if (!c266_put_flag(bits, find_common_entries(table, &common, entries))) {
        put_reuse_form(bits, table, has_chroma);
        return;
    }
    c266_put_ue(bits, (uint32_t)common.count - 1);
    for (int i = 0; i < C266_MAX_COMMON && entries[i]; i++)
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

bool c266_takes_common_form(const C266WeightTable *table, const C266RefList lists[2])
{
    C266CommonPictures common = c266_common_pictures(lists, table->count);
    const C266Weight *entries[C266_MAX_COMMON] = {0};

    return find_common_entries(table, &common, entries);
}
