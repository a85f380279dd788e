/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/blocks/palette.h"

void c266_palette_take_reused(C266Palette *palette, const C266PalettePredictor *predictor)
{
    int count = 0;

    for (uint64_t left = palette->reused; left; left &= left - 1)
        memcpy(palette->entries[count++], predictor->entries[__builtin_ctzll(left)], sizeof(palette->entries[0]));
    palette->reused_count = (uint8_t)count;
}

void c266_palette_predictor_update(C266PalettePredictor *predictor, const C266Palette *palette, bool dual_tree)
{
    const C266PalettePredictor old = *predictor;
    int limit = dual_tree ? C266_MAX_PALETTE_PREDICTOR_SIZE / 2 : C266_MAX_PALETTE_PREDICTOR_SIZE, size = palette->size;
    uint64_t unused = ~palette->reused & ((UINT64_C(1) << old.size) - 1);

    memcpy(predictor->entries, palette->entries, (size_t)size * sizeof(old.entries[0]));
    for (; unused && size < limit; unused &= unused - 1)
        memcpy(predictor->entries[size++], old.entries[__builtin_ctzll(unused)], sizeof(old.entries[0]));
    predictor->size = (uint8_t)size;
}
