/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "syntax/entropy/contexts.h"

void c266_contexts_init(C266Contexts *contexts, int slice_type, bool cabac_init_flag, int slice_qp)
{
    int init_type = slice_type == 2 ? 0 : cabac_init_flag ? 1 + slice_type : 2 - slice_type;
    int qp = c266_clip(slice_qp, 0, 63);

    for (int i = 0; i < C266_CTX_COUNT; i++) {
        int init_value = c266_context_inits[i].init_value[init_type], shift_idx = c266_context_inits[i].shift_idx;
        int slope = (init_value >> 3) - 4, offset = (init_value & 7) * 18 + 1;
        int state = c266_clip((slope * (qp - 16) >> 1) + offset, 1, 127);
        int fast_shift = (shift_idx >> 2) + 2;

        contexts->at[i] = c266_context_at(state, fast_shift, (shift_idx & 3) + 3 + fast_shift);
    }
}
