/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Images whose planes follow each other without gaps, as in a raw video file. */
#pragma once

#include <math.h>

#include "base/common.h"

#define RAW_FORMAT_COUNT (CRISP266_FORMAT_GRAY_10 + 1)

typedef struct {
    const char *name; /* as FFmpeg calls it */
    int planes, shift_x, shift_y;
    int pixel_bytes; /* in the first plane */
} RawFormat;

static inline const RawFormat *raw_format(Crisp266Format format)
{
    static const RawFormat formats[RAW_FORMAT_COUNT] = {
        [CRISP266_FORMAT_BGRX] = {"bgr0", 1, 0, 0, 4},         [CRISP266_FORMAT_RGBX] = {"rgb0", 1, 0, 0, 4},
        [CRISP266_FORMAT_XRGB] = {"0rgb", 1, 0, 0, 4},         [CRISP266_FORMAT_XBGR] = {"0bgr", 1, 0, 0, 4},
        [CRISP266_FORMAT_RGB] = {"rgb24", 1, 0, 0, 3},         [CRISP266_FORMAT_BGR] = {"bgr24", 1, 0, 0, 3},
        [CRISP266_FORMAT_YUY2] = {"yuyv422", 1, 1, 0, 2},      [CRISP266_FORMAT_NV12] = {"nv12", 2, 1, 1, 1},
        [CRISP266_FORMAT_GBR] = {"gbrp", 3, 0, 0, 1},          [CRISP266_FORMAT_Y444] = {"yuv444p", 3, 0, 0, 1},
        [CRISP266_FORMAT_Y422] = {"yuv422p", 3, 1, 0, 1},      [CRISP266_FORMAT_Y420] = {"yuv420p", 3, 1, 1, 1},
        [CRISP266_FORMAT_GRAY] = {"gray", 1, 0, 0, 1},         [CRISP266_FORMAT_GBR_10] = {"gbrp10", 3, 0, 0, 2},
        [CRISP266_FORMAT_Y444_10] = {"yuv444p10", 3, 0, 0, 2}, [CRISP266_FORMAT_Y422_10] = {"yuv422p10", 3, 1, 0, 2},
        [CRISP266_FORMAT_Y420_10] = {"yuv420p10", 3, 1, 1, 2}, [CRISP266_FORMAT_GRAY_10] = {"gray10", 1, 0, 0, 2},
    };

    return &formats[format];
}

static inline bool raw_is_wide(Crisp266Format format)
{
    return format >= CRISP266_FORMAT_GBR_10;
}

static inline bool raw_is_rgb(Crisp266Format format)
{
    return format <= CRISP266_FORMAT_BGR || format == CRISP266_FORMAT_GBR || format == CRISP266_FORMAT_GBR_10;
}

static inline int raw_components(Crisp266Format format)
{
    return format == CRISP266_FORMAT_GRAY || format == CRISP266_FORMAT_GRAY_10 ? 1 : 3;
}

/* Of a component, in samples. */
static inline int raw_width(const Crisp266Image *image, int component)
{
    return c266_ceil_shift(image->width, component > 0 ? raw_format(image->format)->shift_x : 0);
}

static inline int raw_height(const Crisp266Image *image, int component)
{
    return c266_ceil_shift(image->height, component > 0 ? raw_format(image->format)->shift_y : 0);
}

static inline int raw_row_bytes(const Crisp266Image *image, int plane)
{
    if (image->format == CRISP266_FORMAT_YUY2)
        return 4 * raw_width(image, 1);
    return raw_width(image, plane) *
           (image->format == CRISP266_FORMAT_NV12 && plane > 0 ? 2 : raw_format(image->format)->pixel_bytes);
}

static inline size_t raw_size(const Crisp266Image *image)
{
    size_t size = 0;

    for (int plane = 0; plane < raw_format(image->format)->planes; plane++)
        size += (size_t)raw_row_bytes(image, plane) * (size_t)raw_height(image, plane);
    return size;
}

/* Release it with g_free(image.planes[0]). */
static inline Crisp266Image raw_image_new(Crisp266Format format, int width, int height)
{
    Crisp266Image image = {.format = format, .width = width, .height = height};

    image.planes[0] = g_malloc0(raw_size(&image));
    for (int plane = 0; plane < raw_format(format)->planes; plane++) {
        image.strides[plane] = raw_row_bytes(&image, plane);
        if (plane > 0)
            image.planes[plane] = image.planes[plane - 1] + image.strides[plane - 1] * raw_height(&image, plane - 1);
    }
    return image;
}

/* Components are Y, Cb, Cr or G, B, R; x and y count the component's own samples. */
static inline uint8_t *raw_at(const Crisp266Image *image, int component, ptrdiff_t x, ptrdiff_t y)
{
    static const uint8_t offsets[][3] = {{1, 0, 2}, {1, 2, 0}, {2, 3, 1}, {2, 1, 3}, {1, 2, 0}, {1, 0, 2}, {0, 1, 3}};
    int size = raw_format(image->format)->pixel_bytes;

    if (image->format == CRISP266_FORMAT_YUY2 && component > 0)
        size = 4;
    if (image->format <= CRISP266_FORMAT_YUY2)
        return image->planes[0] + y * image->strides[0] + x * size + offsets[image->format][component];
    if (image->format == CRISP266_FORMAT_NV12 && component > 0)
        return image->planes[1] + y * image->strides[1] + 2 * x + component - 1;
    return image->planes[component] + y * image->strides[component] + x * size;
}

/* Over the first image's area. The two must have the same components, but may lay them out differently. */
static inline uint64_t raw_squared_error(const Crisp266Image *a, const Crisp266Image *b, int component)
{
    ptrdiff_t step_a = raw_at(a, component, 1, 0) - raw_at(a, component, 0, 0);
    ptrdiff_t step_b = raw_at(b, component, 1, 0) - raw_at(b, component, 0, 0);
    int wide = raw_is_wide(a->format), width = raw_width(a, component);
    uint64_t sum = 0;

    for (int y = 0; y < raw_height(a, component); y++) {
        const uint8_t *row_a = raw_at(a, component, 0, y), *row_b = raw_at(b, component, 0, y);

        for (int x = 0; x < width; x++) {
            int error = c266_load_sample(row_a + x * step_a, 0, wide) - c266_load_sample(row_b + x * step_b, 0, wide);

            sum += (uint64_t)(error * error);
        }
    }
    return sum;
}

static inline double raw_psnr(const Crisp266Image *image, int component, double squared_error)
{
    double peak = raw_is_wide(image->format) ? 1023 : 255;

    return 10 * log10(peak * peak * raw_width(image, component) * raw_height(image, component) / squared_error);
}

static inline void raw_append(GByteArray *bytes, const Crisp266Image *image)
{
    for (int plane = 0; plane < raw_format(image->format)->planes; plane++) {
        for (int y = 0; y < raw_height(image, plane); y++)
            g_byte_array_append(bytes, image->planes[plane] + y * image->strides[plane],
                                (guint)raw_row_bytes(image, plane));
    }
}
