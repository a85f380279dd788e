/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/wasm/rgba.h"

#include "decoder/stream/pictures.h"

#include <math.h>

#define FRACTION_BITS 16
#define OPAQUE 0xff000000u
#define FIRST_HD_HEIGHT 577

/* Red, green and blue, each as a weighted sum of the three planes. */
typedef struct {
    int weights[3][3], offsets[3];
} Matrix;

typedef struct {
    double red, blue;
} LumaShares;

/* By the code points of H.273. Where none is given, players go by the size. */
static LumaShares luma_shares(const Crisp266Picture *picture)
{
    static const LumaShares bt601 = {0.299, 0.114}, bt709 = {0.2126, 0.0722};

    switch (picture->colour.matrix) {
    case 1:
        return bt709;
    case 4:
        return (LumaShares){0.30, 0.11};
    case 5:
    case 6:
        return bt601;
    case 7:
        return (LumaShares){0.212, 0.087};
    case 9:
    case 10:
        return (LumaShares){0.2627, 0.0593};
    default:
        return picture->image.height >= FIRST_HD_HEIGHT ? bt709 : bt601;
    }
}

static Matrix matrix_for(const Crisp266Picture *picture)
{
    Crisp266Format format = picture->image.format;
    bool is_rgb = format == CRISP266_FORMAT_GBR || format == CRISP266_FORMAT_GBR_10, full = picture->colour.full_range;
    int step = 1 << (picture->bit_depth - 8), top = 256 * step - 1, black = full ? 0 : 16 * step;
    double luma = 255.0 / (full ? top : 219 * step), chroma = 255.0 / (full ? top : 224 * step);
    LumaShares shares = luma_shares(picture);
    double green = 1 - shares.red - shares.blue;
    double cr = picture->image.planes[1] ? 2 * (1 - shares.red) * chroma : 0;
    double cb = picture->image.planes[1] ? 2 * (1 - shares.blue) * chroma : 0;
    const double from_gbr[3][3] = {{0, 0, luma}, {luma, 0, 0}, {0, luma, 0}};
    const double from_ycbcr[3][3] = {
        {luma, 0, cr}, {luma, -cb * shares.blue / green, -cr * shares.red / green}, {luma, cb, 0}};
    Matrix matrix;

    for (int out = 0; out < 3; out++) {
        matrix.offsets[out] = 1 << (FRACTION_BITS - 1);
        for (int in = 0; in < 3; in++) {
            matrix.weights[out][in] = (int)rint((is_rgb ? from_gbr : from_ycbcr)[out][in] * (1 << FRACTION_BITS));
            matrix.offsets[out] -= matrix.weights[out][in] * (is_rgb || in == 0 ? black : 128 * step);
        }
    }
    return matrix;
}

/* The samples of one plane under a row of pixels, one for each. */
static void spread_row(uint16_t *restrict to, const C266Picture *picture, int plane, int x, int y, int width)
{
    const C266Plane *from = &picture->planes[plane];
    const uint8_t *row = c266_picture_at(picture, plane, x >> from->shift_x, y >> from->shift_y);
    int wide = picture->sample_shift;

    if (from->shift_x == 0) {
        for (int i = 0; i < width; i++)
            to[i] = (uint16_t)c266_load_sample(row, i, wide);
        return;
    }
    for (int i = 0; i < (width + x % 2 + 1) / 2; i++) {
        uint32_t twice = (uint32_t)c266_load_sample(row, i, wide) * 0x10001;

        memcpy(to - x % 2 + 2 * i, &twice, sizeof twice);
    }
}

C266_INLINE uint32_t mix(const Matrix *matrix, int out, int first, int second, int third)
{
    const int *weights = matrix->weights[out];
    int value = (weights[0] * first + weights[1] * second + weights[2] * third + matrix->offsets[out]) >> FRACTION_BITS;

    return (uint32_t)MIN(MAX(value, 0), 255) << 8 * out;
}

static void convert(const C266Picture *picture, Matrix matrix, C266Rect area, uint8_t *pixels, ptrdiff_t stride)
{
    /* Pairs of chroma samples may reach one past either end. */
    uint16_t rows[3][1 + CRISP266_MAX_SIDE + 1];

    for (int y = area.y; y < area.y + area.height; y++, pixels += stride) {
        for (int plane = 0; plane < 3; plane++)
            spread_row(rows[plane] + 1, picture, plane < picture->plane_count ? plane : 0, area.x, y, area.width);
        for (int x = 0; x < area.width; x++) {
            int first = rows[0][x + 1], second = rows[1][x + 1], third = rows[2][x + 1];
            uint32_t pixel = mix(&matrix, 0, first, second, third) | mix(&matrix, 1, first, second, third) |
                             mix(&matrix, 2, first, second, third) | OPAQUE;

            memcpy(pixels + x * sizeof pixel, &pixel, sizeof pixel);
        }
    }
}

void c266_write_rgba(const Crisp266Picture *picture, C266Rect area, uint8_t *pixels, ptrdiff_t stride)
{
    const C266DecodedPicture *decoded = (const C266DecodedPicture *)picture;
    const C266Picture *samples = &decoded->frame.picture;

    area.x += decoded->output_area.x;
    area.y += decoded->output_area.y;
    if (picture->image.format == CRISP266_FORMAT_GBR && picture->colour.full_range) {
        const uint8_t *rgb[3] = {c266_picture_at(samples, 2, area.x, area.y),
                                 c266_picture_at(samples, 0, area.x, area.y),
                                 c266_picture_at(samples, 1, area.x, area.y)};

        decoded->dsp.pack(pixels, stride, rgb, samples->planes[0].stride, area.width, area.height, false);
    } else {
        convert(samples, matrix_for(picture), area, pixels, stride);
    }
}
