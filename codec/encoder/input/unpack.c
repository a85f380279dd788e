/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/input/unpack.h"

typedef struct {
    alignas(64) uint8_t bytes[3][2][2 * C266_MAX_UNPACKED_WIDTH];
} LinePair;

typedef struct {
    int size;           /* of a pixel in the first plane, if the format is packed */
    uint8_t offsets[3]; /* of G, B and R, if each is a byte */
} Packing;

static Packing packing_of(Crisp266Format format)
{
    static const Packing packings[] = {
        [CRISP266_FORMAT_BGRX] = {4, {1, 0, 2}}, [CRISP266_FORMAT_RGBX] = {4, {1, 2, 0}},
        [CRISP266_FORMAT_XRGB] = {4, {2, 3, 1}}, [CRISP266_FORMAT_XBGR] = {4, {2, 1, 3}},
        [CRISP266_FORMAT_RGB] = {3, {1, 2, 0}},  [CRISP266_FORMAT_BGR] = {3, {1, 0, 2}},
        [CRISP266_FORMAT_YUY2] = {2, {0}},       [CRISP266_FORMAT_RGB30_LE] = {4, {0}},
        [CRISP266_FORMAT_RGB30_BE] = {4, {0}},   [CRISP266_FORMAT_RGB16] = {2, {0}},
        [CRISP266_FORMAT_RGB15] = {2, {0}},
    };

    return format < G_N_ELEMENTS(packings) ? packings[format] : (Packing){0};
}

int c266_input_planes(const C266Config *config)
{
    if (packing_of(config->settings.format).size > 0 || config->format.chroma == C266_CHROMA_400)
        return 1;
    return config->settings.format == CRISP266_FORMAT_NV12 ? 2 : 3;
}

C266Rect c266_input_area(const C266Config *config, int plane, C266Rect area)
{
    int size = packing_of(config->settings.format).size, pairs = (area.width + 1) / 2;

    if (size > 0)
        return (C266Rect){size * area.x, area.y,
                          config->settings.format == CRISP266_FORMAT_YUY2 ? 4 * pairs : size * area.width, area.height};
    if (plane > 0 && config->format.chroma != C266_CHROMA_444 && !config->converts_rgb) {
        int shift_y = config->format.chroma == C266_CHROMA_420;

        area = (C266Rect){area.x / 2, area.y >> shift_y, pairs, c266_ceil_shift(area.height, shift_y)};
    }
    size = config->format.bit_depth > 8 || (plane > 0 && config->settings.format == CRISP266_FORMAT_NV12) ? 2 : 1;
    return (C266Rect){size * area.x, area.y, size * area.width, area.height};
}

bool c266_check_image(const C266Config *config, const Crisp266Image *image, GError **error)
{
    const Crisp266StreamSettings *settings = &config->settings;

    if (image->format != settings->format || image->width != settings->width || image->height != settings->height)
        return c266_fail(error, CRISP266_ERROR_SETTINGS, "the image is %dx%d in format %d, not %dx%d in format %d",
                         image->width, image->height, image->format, settings->width, settings->height,
                         settings->format);
    for (int plane = 0; plane < c266_input_planes(config); plane++) {
        int bytes = c266_input_area(config, plane, (C266Rect){0, 0, image->width, image->height}).width;

        if (!image->planes[plane] || (image->strides[plane] < bytes && image->strides[plane] > -bytes))
            return c266_fail(error, CRISP266_ERROR_SETTINGS,
                             "plane %d of the image is missing, or its stride is below %d", plane, bytes);
    }
    return true;
}

static void copy_samples(const C266Unpacker *unpacker, uint8_t *to, int plane, int x, int y, int count)
{
    if (unpacker->source->sample_shift)
        unpacker->dsp->limit_words(to, c266_input_at(unpacker->image, plane, 2 * x, y), count);
    else
        memcpy(to, c266_input_at(unpacker->image, plane, x, y), (size_t)count);
}

static void unpack_rgb(const C266Unpacker *unpacker, uint8_t *const to[3], int x, int y, int count)
{
    Crisp266Format format = unpacker->image->format;
    Packing packing = packing_of(format);
    const uint8_t *pixels = c266_input_at(unpacker->image, 0, packing.size * x, y);

    if (format == CRISP266_FORMAT_RGB30_LE || format == CRISP266_FORMAT_RGB30_BE)
        unpacker->dsp->split_rgb30(to, pixels, format == CRISP266_FORMAT_RGB30_BE, count);
    else if (packing.size == 4)
        unpacker->dsp->split_quads(to, pixels, packing.offsets, count);
    else if (packing.size == 3)
        unpacker->dsp->split_triples(to, pixels, packing.offsets, count);
    else if (packing.size == 2)
        unpacker->dsp->split_rgb16(to, pixels, format == CRISP266_FORMAT_RGB16 ? 6 : 5, count);
    for (int plane = 0; plane < 3 && packing.size == 0; plane++)
        copy_samples(unpacker, to[plane], plane, x, y, count);
    if (unpacker->config->converts_rgb && unpacker->source->format.chroma == C266_CHROMA_444)
        unpacker->dsp->rgb_to_444(to, count);
}

/* Makes line y, the one below and their chroma. An odd size repeats its last row and column. */
static void subsample_rgb(const C266Unpacker *unpacker, uint8_t *const to[3], ptrdiff_t stride, int x, int y, int count)
{
    LinePair rgb;
    uint8_t *const rows[2][3] = {{rgb.bytes[0][0], rgb.bytes[1][0], rgb.bytes[2][0]},
                                 {rgb.bytes[0][1], rgb.bytes[1][1], rgb.bytes[2][1]}};
    int wide = unpacker->source->sample_shift;

    for (int i = 0; i < 2; i++) {
        unpack_rgb(unpacker, rows[i], x, MIN(y + i, unpacker->image->height - 1), count);
        for (int plane = 0; plane < 3 && count % 2; plane++)
            c266_store_sample(rows[i][plane], count, wide, c266_load_sample(rows[i][plane], count - 1, wide));
    }
    unpacker->dsp->rgb_to_420((uint8_t *[]){to[0], to[0] + stride}, to + 1, rows[0], rows[1], (count + 1) / 2);
}

static void unpack_yuy2(const C266Unpacker *unpacker, uint8_t *const to[3], int x, int y, int count)
{
    uint8_t chroma[C266_MAX_UNPACKED_WIDTH];
    int pairs = (count + 1) / 2;

    unpacker->dsp->split_pairs(to[0], chroma, c266_input_at(unpacker->image, 0, 2 * x, y), 2 * pairs);
    unpacker->dsp->split_pairs(to[1], to[2], chroma, pairs);
}

static void unpack_planes(const C266Unpacker *unpacker, uint8_t *const to[3], int x, int y, int count)
{
    const C266Plane *chroma = &unpacker->source->planes[1];
    int chroma_count = c266_ceil_shift(count, chroma->shift_x);

    copy_samples(unpacker, to[0], 0, x, y, count);
    if (y & chroma->shift_y)
        return;
    if (unpacker->image->format == CRISP266_FORMAT_NV12) {
        unpacker->dsp->split_pairs(to[1], to[2], c266_input_at(unpacker->image, 1, x, y / 2), chroma_count);
        return;
    }
    for (int plane = 1; plane < unpacker->source->plane_count; plane++)
        copy_samples(unpacker, to[plane], plane, x >> chroma->shift_x, y >> chroma->shift_y, chroma_count);
}

/* Repeats the area's last column and row, where they are the image's, up to the coded size. */
static void pad(const C266Unpacker *unpacker, int plane, C266Rect area)
{
    const C266Picture *source = unpacker->source;
    const C266Plane *layout = &source->planes[plane];
    C266Rect own = c266_area_in_plane(layout, area);
    int right = own.x + own.width, bottom = own.y + own.height;
    int end = area.x + area.width == unpacker->image->width ? layout->width : right;

    for (int y = own.y; y < bottom && end > right; y++) {
        uint8_t *line = c266_picture_at(source, plane, 0, y);

        for (int x = right; x < end; x++)
            c266_store_sample(line, x, source->sample_shift, c266_load_sample(line, right - 1, source->sample_shift));
    }
    if (area.y + area.height == unpacker->image->height)
        c266_copy_rows(c266_picture_at(source, plane, own.x, bottom), layout->stride,
                       c266_picture_at(source, plane, own.x, bottom - 1), 0, (end - own.x) << source->sample_shift,
                       layout->height - bottom);
}

void c266_unpack(const C266Unpacker *unpacker, C266Rect area)
{
    const C266Picture *source = unpacker->source;
    const C266Config *config = unpacker->config;
    bool subsamples = config->converts_rgb && source->format.chroma == C266_CHROMA_420;

    for (int y = area.y; y < area.y + area.height; y += subsamples ? 2 : 1) {
        uint8_t *first = c266_picture_at(source, 0, area.x, y), *to[3] = {first, first, first};

        for (int i = 1; i < source->plane_count; i++)
            to[i] = c266_picture_at(source, i, area.x >> source->planes[i].shift_x, y >> source->planes[i].shift_y);
        if (subsamples)
            subsample_rgb(unpacker, to, source->planes[0].stride, area.x, y, area.width);
        else if (config->rgb || config->converts_rgb)
            unpack_rgb(unpacker, to, area.x, y, area.width);
        else if (unpacker->image->format == CRISP266_FORMAT_YUY2)
            unpack_yuy2(unpacker, to, area.x, y, area.width);
        else
            unpack_planes(unpacker, to, area.x, y, area.width);
        if (source->guide)
            unpacker->dsp->mix_guide(c266_guide_at(source, area.x, y), to, area.width);
    }
    for (int plane = 0; plane < c266_stored_planes(source); plane++)
        pad(unpacker, plane, area);
}
