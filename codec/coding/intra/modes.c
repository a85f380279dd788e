/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/intra/modes.h"

#include "coding/ext/far_mpm.h"
#include "coding/intra/tables.h"
#include "syntax/headers/sps.h"

/* The angular mode a few steps away; the two diagonals 2 and 66 count as one. */
static uint8_t turn(int mode, int steps)
{
    return (uint8_t)(2 + ((mode - 2 + steps) & 63));
}

C266MpmList c266_mpm_list_from(int left_mode, int above_mode)
{
    uint8_t left = (uint8_t)left_mode, above = (uint8_t)above_mode;
    uint8_t low = MIN(left, above), high = MAX(left, above);

    if (high <= C266_INTRA_DC)
        return (C266MpmList){{C266_INTRA_DC, C266_INTRA_VERTICAL, C266_INTRA_HORIZONTAL, 46, 54}};
    if (low == high || low <= C266_INTRA_DC)
        return (C266MpmList){{high, turn(high, -1), turn(high, 1), turn(high, -2), turn(high, 2)}};
    if (high - low == 1)
        return (C266MpmList){{left, above, turn(low, -1), turn(high, 1), turn(low, -2)}};
    if (high - low >= 62)
        return (C266MpmList){{left, above, turn(low, 1), turn(high, -1), turn(low, 2)}};
    if (high - low == 2)
        return (C266MpmList){{left, above, turn(low, 1), turn(low, -1), turn(high, 1)}};
    return (C266MpmList){{left, above, turn(low, -1), turn(low, 1), turn(high, -1)}};
}

C266MpmList c266_standard_mpm_list(const C266Cu *cu)
{
    bool above_in_ctu = cu->y & ((1 << cu->ctu->slice->map->log2_ctu_size) - 1);
    const C266Cu *left = c266_cu_neighbour(cu, false, cu->x - 1, cu->y + cu->height - 1);
    const C266Cu *above = above_in_ctu ? c266_cu_neighbour(cu, false, cu->x + cu->width - 1, cu->y - 1) : NULL;

    return c266_mpm_list_from(c266_candidate_mode(left), c266_candidate_mode(above));
}

C266MpmList c266_mpm_list(const C266Cu *cu)
{
    if (cu->ctu->slice->sps->extensions & CRISP266_EXTENSION_FAR_MPM)
        return c266_far_mpm_list(cu);
    return c266_standard_mpm_list(cu);
}

int c266_mpm_index(const C266MpmList *list, int mode)
{
    for (int i = 0; i < C266_MPM_COUNT; i++)
        if (list->modes[i] == mode)
            return i;
    return -1;
}

static int count_listed_up_to(const C266MpmList *list, int mode)
{
    int count = 0;

    for (int i = 0; i < C266_MPM_COUNT; i++)
        count += list->modes[i] <= mode;
    return count;
}

int c266_mpm_remainder(const C266MpmList *list, int mode)
{
    return mode - 1 - count_listed_up_to(list, mode);
}

int c266_mpm_mode_of_remainder(const C266MpmList *list, int remainder)
{
    int mode = remainder + 1;

    /* Stepping over listed modes may bring further ones within reach; this spares sorting them. */
    for (int previous = 0; mode != previous;) {
        previous = mode;
        mode = remainder + 1 + count_listed_up_to(list, mode);
    }
    return mode;
}

int c266_collocated_luma_mode(const C266Cu *cu)
{
    const C266Cu *luma = cu;

    if (cu->tree == C266_TREE_CHROMA)
        luma = c266_cu_at(cu->ctu->slice->map, false, cu->x + cu->width / 2, cu->y + cu->height / 2);
    C266_ASSERT(luma && luma->tree != C266_TREE_CHROMA);
    if (luma->pred_mode != C266_MODE_INTRA)
        return C266_INTRA_DC;
    return luma->intra.mip ? C266_INTRA_PLANAR : luma->intra.mode[0];
}

int c266_chroma_mode(const C266Cu *cu, int chroma_choice, C266ChromaFormat chroma)
{
    static const uint8_t fixed[] = {C266_INTRA_PLANAR, C266_INTRA_VERTICAL, C266_INTRA_HORIZONTAL, C266_INTRA_DC};
    int mode = c266_collocated_luma_mode(cu);
    /* Where chroma can take over the luma matrix, planar does not repeat that choice. */
    bool offers_matrix = cu->intra.mip && chroma == C266_CHROMA_444;

    if (chroma_choice != C266_CHROMA_FROM_LUMA)
        mode = fixed[chroma_choice] == mode && !offers_matrix ? C266_INTRA_LAST_ANGULAR : fixed[chroma_choice];
    return chroma == C266_CHROMA_422 ? c266_mode_for_422[mode] : mode;
}
