/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "coding/references.h"

static bool derive_scale(int reference_size, int size, int32_t *scale)
{
    if (reference_size > 2 * size || size > 8 * reference_size)
        return false;
    *scale = (int32_t)((((int64_t)reference_size << 14) + size / 2) / size);
    return true;
}

static bool derive_scaling(C266Reference *reference, const C266Frame *frame)
{
    const C266Frame *other = reference->frame;
    C266Rect window = frame->scaling_window, other_window = other->scaling_window;

    reference->scaled = memcmp(&window, &other_window, sizeof window) != 0 ||
                        other->picture.format.width != frame->picture.format.width ||
                        other->picture.format.height != frame->picture.format.height ||
                        other->subpicture_count != frame->subpicture_count;
    return derive_scale(other_window.width, window.width, &reference->scale[0]) &&
           derive_scale(other_window.height, window.height, &reference->scale[1]);
}

/* The closest short-term picture of a list in the past (direction 1) or the future (-1). */
static int8_t find_closest(const C266Slice *slice, int list, int direction)
{
    int64_t best_distance = INT64_MAX;
    int best = -1;

    for (int i = 0; i < slice->ref_count[list]; i++) {
        int64_t distance = ((int64_t)slice->frame->poc - slice->refs[list][i].poc) * direction;

        if (!slice->refs[list][i].long_term && distance > 0 && distance < best_distance) {
            best_distance = distance;
            best = i;
        }
    }
    return (int8_t)best;
}

static void derive_symmetric_pair(C266Slice *slice)
{
    for (int direction = 1; direction >= -1; direction -= 2) {
        slice->symmetric_ref_idx[0] = find_closest(slice, 0, direction);
        slice->symmetric_ref_idx[1] = find_closest(slice, 1, -direction);
        if (slice->symmetric_ref_idx[0] >= 0 && slice->symmetric_ref_idx[1] >= 0)
            return;
    }
    slice->symmetric_ref_idx[0] = slice->symmetric_ref_idx[1] = -1;
}

bool c266_slice_finish_references(C266Slice *slice)
{
    slice->no_backward_prediction = true;
    for (int list = 0; list < 2; list++) {
        for (int i = 0; i < slice->ref_count[list]; i++) {
            C266_ASSERT(slice->refs[list][i].frame);
            if (!derive_scaling(&slice->refs[list][i], slice->frame))
                return false;
            slice->no_backward_prediction &= slice->refs[list][i].poc <= slice->frame->poc;
        }
    }
    derive_symmetric_pair(slice);
    return true;
}
