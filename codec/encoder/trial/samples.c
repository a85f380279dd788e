/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Measuring and keeping the samples of a node. */
#include "encoder/trial/workspace.h"

C266Cost c266_copy_distortion(const C266Trial *trial, const C266Node *node, const C266Picture *from, int dx, int dy)
{
    C266PlaneRange planes = c266_tree_planes(trial, node->tree);
    C266Cost distortion = 0;

    for (int plane = planes.first; plane < planes.end; plane++) {
        C266Rect area = c266_plane_area(trial, node, plane);
        C266Samples copy = c266_samples_at(from, plane, area.x + (dx >> from->planes[plane].shift_x),
                                           area.y + (dy >> from->planes[plane].shift_y));

        distortion += trial->weights[plane] * trial->dsp.sse(c266_samples_at(trial->source, plane, area.x, area.y),
                                                             copy, area.width, area.height);
    }
    return distortion;
}

C266Cost c266_distortion(const C266Trial *trial, const C266Node *node)
{
    return c266_copy_distortion(trial, node, trial->picture, 0, 0);
}

/* Where a plane of a node lies in the picture, without what is beyond its edges. */
typedef struct {
    uint8_t *data;
    ptrdiff_t stride;
    int bytes, rows;
} Rows;

static Rows rows_of(const C266Trial *trial, const C266Node *node, int plane)
{
    const C266Plane *whole = &trial->picture->planes[plane];
    C266Rect area = c266_plane_area(trial, node, plane);

    return (Rows){c266_picture_at(trial->picture, plane, area.x, area.y), whole->stride,
                  MIN(area.width, whole->width - area.x) << trial->picture->sample_shift,
                  MIN(area.height, whole->height - area.y)};
}

const uint8_t *c266_trial_save_samples(C266Trial *trial, const C266Node *node)
{
    C266PlaneRange planes = c266_tree_planes(trial, node->tree);
    size_t size = (size_t)(planes.end * node->width * node->height) << trial->picture->sample_shift;
    uint8_t *saved = c266_arena_take(&trial->scratch, size), *to = saved;

    for (int plane = planes.first; plane < planes.end; plane++) {
        Rows rows = rows_of(trial, node, plane);

        c266_copy_rows(to, rows.bytes, rows.data, rows.stride, rows.bytes, rows.rows);
        to += (ptrdiff_t)rows.bytes * rows.rows;
    }
    return saved;
}

void c266_trial_restore_samples(C266Trial *trial, const C266Node *node, const uint8_t *saved)
{
    C266PlaneRange planes = c266_tree_planes(trial, node->tree);

    for (int plane = planes.first; plane < planes.end; plane++) {
        Rows rows = rows_of(trial, node, plane);

        c266_copy_rows(rows.data, rows.stride, saved, rows.bytes, rows.bytes, rows.rows);
        saved += (ptrdiff_t)rows.bytes * rows.rows;
    }
}
