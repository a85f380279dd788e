/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where windows, tiles, slices and subpictures lie in a picture. */
#include "syntax/headers/slice_header.h"

static C266Rect window_area(C266Window window, const C266Sps *sps, const C266Pps *pps)
{
    int unit_x = 1 << sps->chroma_shift_x, unit_y = 1 << sps->chroma_shift_y;

    return (C266Rect){window.left * unit_x, window.top * unit_y,
                      pps->pps_pic_width_in_luma_samples - (window.left + window.right) * unit_x,
                      pps->pps_pic_height_in_luma_samples - (window.top + window.bottom) * unit_y};
}

static bool derive_windows(C266Pps *pps, const C266Sps *sps)
{
    if (!pps->pps_conformance_window_flag &&
        pps->pps_pic_width_in_luma_samples == sps->sps_pic_width_max_in_luma_samples &&
        pps->pps_pic_height_in_luma_samples == sps->sps_pic_height_max_in_luma_samples)
        pps->conformance_window = sps->conformance_window;
    if (!pps->pps_scaling_window_explicit_signalling_flag)
        pps->scaling_window = pps->conformance_window;
    pps->output_area = window_area(pps->conformance_window, sps, pps);
    pps->scaling_area = window_area(pps->scaling_window, sps, pps);
    return pps->output_area.width > 0 && pps->output_area.height > 0 && pps->scaling_area.width > 0 &&
           pps->scaling_area.height > 0;
}

static void derive_axis(C266TileAxis *axis, int ctus)
{
    if (axis->count == 0) {
        axis->count = 1;
        axis->bounds[1] = (uint16_t)ctus;
    }
    for (int tile = 0; tile < axis->count; tile++) {
        for (int ctu = axis->bounds[tile]; ctu < axis->bounds[tile + 1]; ctu++)
            axis->of_ctu[ctu] = (uint16_t)tile;
    }
}

static bool contains(C266Rect outer, C266Rect inner)
{
    return inner.x >= outer.x && inner.y >= outer.y && inner.x + inner.width <= outer.x + outer.width &&
           inner.y + inner.height <= outer.y + outer.height;
}

/* A slice is whole tiles, or whole CTU rows of one tile. */
static bool fits_tiles(const C266Pps *pps, C266Rect ctus)
{
    int right = ctus.x + ctus.width - 1, bottom = ctus.y + ctus.height - 1;

    if (ctus.width < 1 || ctus.height < 1 || !contains((C266Rect){0, 0, pps->ctu_columns, pps->ctu_rows}, ctus))
        return false;
    return c266_starts_tile(&pps->tile_columns, ctus.x) && c266_ends_tile(&pps->tile_columns, right) &&
           (c266_tile_at(pps, ctus.x, ctus.y) == c266_tile_at(pps, right, bottom) ||
            (c266_starts_tile(&pps->tile_rows, ctus.y) && c266_ends_tile(&pps->tile_rows, bottom)));
}

/* Lists the CTUs of an area tile by tile. */
static void scan_area(const C266Pps *pps, C266Rect ctus, uint16_t *order)
{
    const C266TileAxis *columns = &pps->tile_columns, *rows = &pps->tile_rows;

    for (int top = ctus.y, bottom; top < ctus.y + ctus.height; top = bottom) {
        bottom = MIN(rows->bounds[rows->of_ctu[top] + 1], ctus.y + ctus.height);
        for (int left = ctus.x, right; left < ctus.x + ctus.width; left = right) {
            right = columns->bounds[columns->of_ctu[left] + 1];
            for (int y = top; y < bottom; y++) {
                for (int x = left; x < right; x++)
                    *order++ = (uint16_t)(y * pps->ctu_columns + x);
            }
        }
    }
}

static bool is_permutation(const uint16_t *order, int count)
{
    uint8_t seen[C266_MAX_CTUS / 8] = {0};

    for (int i = 0; i < count; i++) {
        if (seen[order[i] / 8] >> order[i] % 8 & 1)
            return false;
        seen[order[i] / 8] |= (uint8_t)(1 << order[i] % 8);
    }
    return true;
}

static bool find_subpicture(C266RectSlice *slice, const C266Sps *sps)
{
    for (slice->subpicture = 0; slice->subpicture <= sps->sps_num_subpics_minus1; slice->subpicture++) {
        if (contains(sps->subpictures[slice->subpicture].ctus, slice->ctus))
            return true;
    }
    return false;
}

static bool derive_slices(C266Pps *pps, const C266Sps *sps)
{
    C266Rect whole = {0, 0, pps->ctu_columns, pps->ctu_rows};
    int total = whole.width * whole.height, listed = 0;

    if (pps->pps_no_pic_partition_flag)
        pps->pps_rect_slice_flag = pps->pps_single_slice_per_subpic_flag = true;
    if (!pps->pps_rect_slice_flag) {
        scan_area(pps, whole, pps->ctu_order);
        return sps->sps_num_subpics_minus1 == 0;
    }
    if (pps->pps_single_slice_per_subpic_flag) {
        pps->pps_num_slices_in_pic_minus1 = sps->sps_num_subpics_minus1;
        for (int i = 0; i <= sps->sps_num_subpics_minus1; i++)
            pps->slices[i].ctus = sps->sps_num_subpics_minus1 > 0 ? sps->subpictures[i].ctus : whole;
    }
    for (int i = 0; i <= pps->pps_num_slices_in_pic_minus1; i++) {
        C266RectSlice *slice = &pps->slices[i];

        if (!fits_tiles(pps, slice->ctus) || slice->ctus.width * slice->ctus.height > total - listed ||
            !find_subpicture(slice, sps))
            return false;
        slice->first = (uint16_t)listed;
        scan_area(pps, slice->ctus, pps->ctu_order + listed);
        listed += slice->ctus.width * slice->ctus.height;
    }
    return listed == total && is_permutation(pps->ctu_order, total);
}

bool c266_pps_derive(C266Pps *pps, const C266Sps *sps, GError **error)
{
    pps->ctu_columns = c266_ceil_shift(pps->pps_pic_width_in_luma_samples, sps->log2_ctu_size);
    pps->ctu_rows = c266_ceil_shift(pps->pps_pic_height_in_luma_samples, sps->log2_ctu_size);
    derive_axis(&pps->tile_columns, pps->ctu_columns);
    derive_axis(&pps->tile_rows, pps->ctu_rows);
    pps->tile_count = pps->tile_columns.count * pps->tile_rows.count;
    pps->wraparound_offset =
        pps->pps_pic_width_in_luma_samples - (pps->pps_pic_width_minus_wraparound_offset << sps->log2_min_cb_size);
    for (int i = 0; i <= sps->sps_num_subpics_minus1 && !pps->pps_subpic_id_mapping_present_flag; i++)
        pps->subpic_ids[i] = sps->sps_subpic_id_mapping_present_flag ? sps->subpictures[i].sps_subpic_id : (uint16_t)i;
    if (!derive_windows(pps, sps))
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "damaged PPS: the conformance or scaling window is empty");
    if (!derive_slices(pps, sps))
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "damaged PPS: the slices do not partition the picture");
    return true;
}

/* Where a tile starts in the order of a picture with raster-scan slices. */
static int tile_start(const C266Pps *pps, int tile)
{
    const uint16_t *rows = &pps->tile_rows.bounds[tile / pps->tile_columns.count];
    int left = pps->tile_columns.bounds[tile % pps->tile_columns.count];

    return rows[0] * pps->ctu_columns + (left > 0 ? left * (rows[1] - rows[0]) : 0);
}

static bool locate_tiles(C266SliceHeader *sh, const C266Pps *pps)
{
    int end = sh->sh_slice_address + sh->sh_num_tiles_in_slice_minus1 + 1;

    if (end > pps->tile_count)
        return false;
    sh->ctus = pps->ctu_order + tile_start(pps, sh->sh_slice_address);
    sh->ctu_count = tile_start(pps, end) - tile_start(pps, sh->sh_slice_address);
    return true;
}

static bool locate_rectangle(C266SliceHeader *sh, const C266Pps *pps)
{
    for (int i = 0, address = 0; i <= pps->pps_num_slices_in_pic_minus1; i++) {
        const C266RectSlice *slice = &pps->slices[i];

        if (slice->subpicture == sh->subpicture && address++ == sh->sh_slice_address) {
            sh->ctus = pps->ctu_order + slice->first;
            sh->ctu_count = slice->ctus.width * slice->ctus.height;
            return true;
        }
    }
    return false;
}

int c266_subpicture_of_id(const C266Sps *sps, const C266Pps *pps, int id)
{
    for (int i = 0; i <= sps->sps_num_subpics_minus1; i++) {
        if (pps->subpic_ids[i] == id)
            return i;
    }
    return -1;
}

bool c266_slice_header_locate(C266SliceHeader *sh, const C266Sps *sps, const C266Pps *pps, GError **error)
{
    C266Rect picture = {0, 0, pps->pps_pic_width_in_luma_samples, pps->pps_pic_height_in_luma_samples};

    sh->subpicture = c266_subpicture_of_id(sps, pps, sh->sh_subpic_id);
    if (sh->subpicture < 0 || !(pps->pps_rect_slice_flag ? locate_rectangle(sh, pps) : locate_tiles(sh, pps)))
        return c266_fail(error, CRISP266_ERROR_DAMAGED, "damaged slice header: the picture has no such slice");

    const C266Subpicture *subpicture = &sps->subpictures[sh->subpicture];
    int x = subpicture->ctus.x << sps->log2_ctu_size, y = subpicture->ctus.y << sps->log2_ctu_size;

    sh->subpicture_area = (C266Rect){x, y, MIN(subpicture->ctus.width << sps->log2_ctu_size, picture.width - x),
                                     MIN(subpicture->ctus.height << sps->log2_ctu_size, picture.height - y)};
    sh->motion_area = subpicture->sps_subpic_treated_as_pic_flag ? sh->subpicture_area : picture;
    return true;
}
