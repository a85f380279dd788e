/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/stream/output.h"

#include "syntax/headers/pps.h"

#define MATRIX_IDENTITY 0
#define UNKNOWN_CHROMA_LOCATION 6
#define PACKED_BYTES 4

typedef enum {
    TINT_NONE,
    TINT_PALETTE,
    TINT_BLOCK_COPY,
    TINT_INTRA,
    TINT_INTER,
    TINT_COUNT,
} Tint;

static Crisp266Format planar_format(const C266Sps *sps)
{
    static const Crisp266Format formats[2][4] = {
        {CRISP266_FORMAT_GRAY, CRISP266_FORMAT_Y420, CRISP266_FORMAT_Y422, CRISP266_FORMAT_Y444},
        {CRISP266_FORMAT_GRAY_10, CRISP266_FORMAT_Y420_10, CRISP266_FORMAT_Y422_10, CRISP266_FORMAT_Y444_10},
    };

    if (sps->sps_chroma_format_idc == C266_CHROMA_444 && sps->vui.vui_matrix_coeffs == MATRIX_IDENTITY)
        return sps->bit_depth > 8 ? CRISP266_FORMAT_GBR_10 : CRISP266_FORMAT_GBR;
    return formats[sps->bit_depth > 8][sps->sps_chroma_format_idc];
}

static bool is_packed(Crisp266Format format)
{
    return format <= CRISP266_FORMAT_XBGR;
}

static Crisp266Image view(const C266Picture *picture, Crisp266Format format, C266Rect area)
{
    Crisp266Image image = {.format = format, .width = area.width, .height = area.height};

    for (int i = 0; i < picture->plane_count; i++) {
        const C266Plane *plane = &picture->planes[i];

        image.planes[i] = c266_picture_at(picture, i, area.x >> plane->shift_x, area.y >> plane->shift_y);
        image.strides[i] = plane->stride;
    }
    return image;
}

static void describe_colour(Crisp266Colour *colour, const C266Vui *vui)
{
    bool located =
        vui->vui_chroma_loc_info_present_flag && vui->vui_chroma_sample_loc_type_frame != UNKNOWN_CHROMA_LOCATION;

    colour->primaries = vui->vui_colour_primaries;
    if (colour->transfer == 0)
        colour->transfer = vui->vui_transfer_characteristics;
    colour->matrix = vui->vui_matrix_coeffs;
    colour->full_range = vui->vui_full_range_flag;
    colour->chroma_location = (int8_t)(located ? vui->vui_chroma_sample_loc_type_frame : -1);
    if (vui->sar_width > 0 && vui->sar_height > 0) {
        colour->aspect_width = (uint16_t)vui->sar_width;
        colour->aspect_height = (uint16_t)vui->sar_height;
    }
}

static void describe_rate(Crisp266Picture *picture, const C266Sps *sps)
{
    uint64_t ticks = (uint64_t)sps->num_units_in_tick * (uint64_t)MAX(sps->ticks_per_picture, 1), divisor = ticks;

    for (uint64_t other = sps->time_scale, rest; other > 0; divisor = other, other = rest)
        rest = divisor % other;
    picture->rate_denominator = 1;
    if (ticks > 0 && sps->time_scale > 0 && MAX(ticks, sps->time_scale) / divisor <= INT32_MAX) {
        picture->rate_numerator = (uint32_t)(sps->time_scale / divisor);
        picture->rate_denominator = (uint32_t)(ticks / divisor);
    }
}

void c266_describe_picture(C266DecodedPicture *picture, const C266Sps *sps, const C266Pps *pps,
                           const Crisp266Colour *from_sei)
{
    Crisp266Picture *public = &picture->public;

    picture->output_area = pps->output_area;
    public->image = view(&picture->frame.picture, planar_format(sps), pps->output_area);
    public->bit_depth = sps->bit_depth;
    public->colour = *from_sei;
    describe_colour(&public->colour, &sps->vui);
    describe_rate(public, sps);
    public->profile_idc = sps->ptl.general_profile_idc;
    public->level_idc = sps->ptl.general_level_idc;
    public->high_tier = sps->ptl.general_tier_flag;
    public->reorder_depth = sps->dpb_max_num_reorder_pics;
}

/* The plane that each byte of a packed pixel comes from; the filler is 3. */
static const uint8_t *byte_order(Crisp266Format format)
{
    static const uint8_t orders[][PACKED_BYTES] = {
        [CRISP266_FORMAT_BGRX] = {1, 0, 2, 3},
        [CRISP266_FORMAT_RGBX] = {2, 0, 1, 3},
        [CRISP266_FORMAT_XRGB] = {3, 2, 0, 1},
        [CRISP266_FORMAT_XBGR] = {3, 1, 0, 2},
    };

    return orders[format];
}

static void pack(const C266OutputDsp *dsp, const Crisp266Image *from, const Crisp266Image *to)
{
    const uint8_t *order = byte_order(to->format);
    bool filler_first = order[0] == 3;
    const uint8_t *planes[3];

    for (int i = 0; i < 3; i++)
        planes[i] = from->planes[order[i + filler_first]];
    dsp->pack(to->planes[0], to->strides[0], planes, from->strides[0], from->width, from->height, filler_first);
}

static void widen_9_bits(uint8_t *to, ptrdiff_t to_stride, const uint8_t *from, ptrdiff_t from_stride, int width,
                         int height)
{
    for (int y = 0; y < height; y++, to += to_stride, from += from_stride) {
        for (int x = 0; x < width; x++)
            c266_store_sample(to, x, 1, c266_load_sample(from, x, 1) << 1);
    }
}

static void copy_area(const C266DecodedPicture *source, C266Rect area, const Crisp266Image *to)
{
    const C266Picture *picture = &source->frame.picture;
    Crisp266Image from = view(picture, source->public.image.format, area);

    if (is_packed(to->format)) {
        pack(&source->dsp, &from, to);
        return;
    }
    for (int i = 0; i < picture->plane_count; i++) {
        int width = area.width >> picture->planes[i].shift_x, height = area.height >> picture->planes[i].shift_y;

        if (source->public.bit_depth == 9)
            widen_9_bits(to->planes[i], to->strides[i], from.planes[i], from.strides[i], width, height);
        else
            c266_copy_rows(to->planes[i], to->strides[i], from.planes[i], from.strides[i],
                           width << picture->sample_shift, height);
    }
}

static bool can_become(const Crisp266Picture *picture, Crisp266Format format)
{
    return is_packed(format) ? picture->image.format == CRISP266_FORMAT_GBR : picture->image.format == format;
}

static bool fits(const Crisp266Picture *picture, const Crisp266Image *image)
{
    return can_become(picture, image->format) && image->width == picture->image.width &&
           image->height == picture->image.height;
}

bool crisp266_picture_copy(const Crisp266Picture *picture, const Crisp266Image *image)
{
    const C266DecodedPicture *source = (const C266DecodedPicture *)picture;

    if (fits(picture, image))
        copy_area(source, source->output_area, image);
    return fits(picture, image);
}

/* Planes without padding, one after the other, in the memory of a picture that has room for them. */
static Crisp266Image tight_view(const C266Picture *storage, Crisp266Format format, C266Rect area)
{
    Crisp266Image image = {.format = format, .width = area.width, .height = area.height};
    int sample_bytes = is_packed(format) ? PACKED_BYTES : 1 << storage->sample_shift;
    uint8_t *next = storage->planes[0].data;

    for (int i = 0; i < storage->plane_count; i++) {
        image.planes[i] = next;
        image.strides[i] = ((area.width >> storage->planes[i].shift_x) * sample_bytes + 3) & ~3;
        next += image.strides[i] * (area.height >> storage->planes[i].shift_y);
    }
    return image;
}

static void convert_area(const C266DecodedPicture *target, const C266DecodedPicture *source, C266Rect area)
{
    const C266Picture *storage = &target->frame.picture;
    C266Rect window = source->output_area;
    Crisp266Image to = target->public.image;
    int sample_bytes = is_packed(to.format) ? PACKED_BYTES : 1 << storage->sample_shift;
    int left = MAX(area.x, window.x), right = MIN(area.x + area.width, window.x + window.width);
    int top = MAX(area.y, window.y), bottom = MIN(area.y + area.height, window.y + window.height);

    if (left >= right || top >= bottom)
        return;
    for (int i = 0; i < storage->plane_count; i++)
        to.planes[i] += ((top - window.y) >> storage->planes[i].shift_y) * to.strides[i] +
                        ((left - window.x) >> storage->planes[i].shift_x) * sample_bytes;
    copy_area(source, (C266Rect){left, top, right - left, bottom - top}, &to);
}

static void convert_changed_ctus(C266DecodedPicture *target, const C266DecodedPicture *source, int row)
{
    const C266Picture *from = &source->frame.picture;
    const C266Stamp *wanted = c266_picture_stamp(from, 0, row);
    C266Stamp *held = c266_picture_stamp(&target->frame.picture, 0, row);
    int size = 1 << from->format.log2_ctu_size;

    for (int column = 0; column < from->ctu_columns; column++) {
        int first = column;

        for (; column < from->ctu_columns && (held[column] != wanted[column] || held[column] == C266_STAMP_UNKNOWN);
             column++)
            held[column] = wanted[column];
        convert_area(target, source, (C266Rect){first * size, row * size, (column - first) * size, size});
    }
}

static bool is_tight(const C266DecodedPicture *picture)
{
    const Crisp266Image *image = &picture->public.image;
    Crisp266Image tight = tight_view(&picture->frame.picture, image->format, picture->output_area);

    return memcmp(image->planes, tight.planes, sizeof tight.planes) == 0 &&
           memcmp(image->strides, tight.strides, sizeof tight.strides) == 0;
}

C266DecodedPicture *c266_convert_picture(C266PicturePool *pool, const C266DecodedPicture *source, Crisp266Format format,
                                         GError **error)
{
    C266PictureFormat layout = source->frame.picture.format;

    if (!can_become(&source->public, format)) {
        c266_fail(error, CRISP266_ERROR_SETTINGS, "the picture cannot be converted to that format");
        return NULL;
    }
    if (format == source->public.image.format && source->public.bit_depth != 9 && is_tight(source))
        return c266_decoded_ref((C266DecodedPicture *)source);
    if (is_packed(format)) { /* stored as one plane of bytes */
        layout.width *= PACKED_BYTES;
        layout.chroma = C266_CHROMA_400;
    }

    C266DecodedPicture *target = c266_picture_pool_take(pool, &layout, false, error);
    if (!target)
        return NULL;

    C266Picture *samples = &target->frame.picture;
    if (target->public.image.format != format ||
        memcmp(&target->output_area, &source->output_area, sizeof(C266Rect)) != 0)
        memset(samples->stamps, 0, (size_t)samples->ctu_columns * (size_t)samples->ctu_rows * sizeof(C266Stamp));
    target->public = source->public;
    target->public.image = tight_view(samples, format, source->output_area);
    target->public.bit_depth = source->public.bit_depth > 8 ? 10 : 8;
    target->public.damage =
        source->public.damage ? memcpy(target->damage, source->damage, sizeof target->damage) : NULL;
    target->output_area = source->output_area;
    target->number = source->number;
    for (int row = 0; row < samples->ctu_rows; row++)
        convert_changed_ctus(target, source, row);
    return target;
}

static Tint tint_of(const C266Cu *cu)
{
    static const Tint by_mode[] = {
        [C266_MODE_INTRA] = TINT_INTRA,
        [C266_MODE_INTER] = TINT_INTER,
        [C266_MODE_IBC] = TINT_BLOCK_COPY,
        [C266_MODE_PALETTE] = TINT_PALETTE,
    };

    return cu->skip && cu->pred_mode == C266_MODE_INTER ? TINT_NONE : by_mode[cu->pred_mode];
}

void c266_keep_modes(C266DecodedPicture *picture, const C266BlockMap *map)
{
    size_t stride = (size_t)map->width / 4, size = stride * (size_t)map->height / 4;

    if (!picture->modes)
        picture->modes = g_malloc(size);
    memset(picture->modes, TINT_NONE, size);
    for (int i = 0; i < map->ctu_columns * map->ctu_rows; i++) {
        for (const C266Cu *cu = map->ctus[i].first_cu; cu; cu = cu->next) {
            for (int y = cu->y / 4; y < (cu->y + cu->height) / 4 && cu->tree != C266_TREE_CHROMA; y++)
                memset(picture->modes + y * stride + cu->x / 4, tint_of(cu), cu->width / 4);
        }
    }
    picture->has_modes = true;
}

/* Moves a plane's samples, which lie step apart, halfway to the tint of their block. */
static void tint_plane(const C266DecodedPicture *picture, int plane, uint8_t *samples, ptrdiff_t stride, int step)
{
    static const uint8_t gbr[TINT_COUNT][3] = {{0}, {0, 0, 255}, {255, 0, 255}, {0, 255, 0}, {255, 0, 0}};
    static const uint8_t ycbcr[TINT_COUNT][3] = {{0}, {63, 102, 240}, {219, 16, 138}, {32, 240, 118}, {173, 42, 26}};
    const C266Picture *layout = &picture->frame.picture;
    int shift_x = layout->planes[plane].shift_x, shift_y = layout->planes[plane].shift_y, wide = layout->sample_shift;
    Crisp266Format format = picture->public.image.format;
    const uint8_t(*colours)[3] = format == CRISP266_FORMAT_GBR || format == CRISP266_FORMAT_GBR_10 ? gbr : ycbcr;
    C266Rect area = picture->output_area;

    for (int y = 0; y < area.height >> shift_y; y++, samples += stride) {
        const uint8_t *modes = picture->modes + (area.y + (y << shift_y)) / 4 * (layout->format.width / 4);

        for (int x = 0; x < area.width >> shift_x; x++) {
            int tint = modes[(area.x + (x << shift_x)) / 4];

            if (tint != TINT_NONE)
                c266_store_sample(samples, x * step, wide,
                                  (c266_load_sample(samples, x * step, wide) + (colours[tint][plane] << 2 * wide)) / 2);
        }
    }
}

void crisp266_picture_tint(const Crisp266Picture *picture, const Crisp266Image *image)
{
    const C266DecodedPicture *source = (const C266DecodedPicture *)picture;

    if (!source->has_modes || !fits(picture, image))
        return;
    if (!is_packed(image->format)) {
        for (int i = 0; i < source->frame.picture.plane_count; i++)
            tint_plane(source, i, image->planes[i], image->strides[i], 1);
        return;
    }
    for (int byte = 0; byte < PACKED_BYTES; byte++) {
        int plane = byte_order(image->format)[byte];

        if (plane < 3)
            tint_plane(source, plane, image->planes[0] + byte, image->strides[0], PACKED_BYTES);
    }
}
