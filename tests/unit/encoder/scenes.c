/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scenes.h"

#define GLYPH_WIDTH 9
#define LINE_HEIGHT 17
#define ALPHABET 14

uint32_t scene_hash(int a, int b, int c)
{
    uint32_t hash = (uint32_t)a * 0x9e3779b1U ^ (uint32_t)b * 0x85ebca77U ^ (uint32_t)c * 0xc2b2ae3dU;

    hash = (hash ^ hash >> 15) * 0x2c1b3c6dU;
    hash = (hash ^ hash >> 12) * 0x297a2d39U;
    return hash ^ hash >> 15;
}

int scene_texture(int x, int y, int log2_size, int seed)
{
    int shift = log2_size + 2, one = 1 << shift, sum = 0;

    for (int corner = 0; corner < 4; corner++) {
        int right = corner % 2, below = corner / 2;

        sum += (int)(scene_hash((x >> shift) + right, (y >> shift) + below, seed) & 255) *
               (right ? x % one : one - x % one) * (below ? y % one : one - y % one);
    }
    return (sum >> 2 * shift) - 128;
}

static int text(Spot spot, int page)
{
    static const int paper[3] = {235, 128, 128}, inks[3][3] = {{20, 128, 128}, {70, 190, 100}, {90, 100, 200}};
    int line = spot.y / LINE_HEIGHT, x = spot.x % GLYPH_WIDTH, y = spot.y % LINE_HEIGHT;
    int glyph = (int)(scene_hash(spot.x / GLYPH_WIDTH, line, page) % ALPHABET);

    if (glyph < 2 || x >= GLYPH_WIDTH - 2 || y >= LINE_HEIGHT - 5)
        return paper[spot.component];

    int cover = MAX(0, (int)(scene_hash(glyph, x, y / 2) % 4) - 1);
    return (cover * inks[line % 3][spot.component] + (2 - cover) * paper[spot.component]) / 2;
}

int scene_page(Spot spot)
{
    return text(spot, 1);
}

int scene_other_page(Spot spot)
{
    return text(spot, 2);
}

int scene_scroll(Spot spot)
{
    spot.y += 11 * spot.time;
    return scene_page(spot);
}

int scene_caret(Spot spot)
{
    bool on = spot.time / 4 % 2 && spot.x >= 25 && spot.x < 27 && spot.y >= 17 && spot.y < 31;

    return on ? 40 : scene_page(spot);
}

static int photo(int x, int y, int component, int seed)
{
    int shade = scene_texture(x, y, 5, seed) / 2 + scene_texture(x, y, 2, seed + 1) / 4;

    return 128 + (component == 0 ? shade : shade / 4 + scene_texture(x, y, 4, seed + 1 + component) / 4);
}

int scene_photo(Spot spot)
{
    return photo(4 * spot.x, 4 * spot.y, spot.component, 10);
}

int scene_pan(Spot spot)
{
    return photo(4 * spot.x + 6 * spot.time, 4 * spot.y + 3 * spot.time, spot.component, 10);
}

int scene_noise(Spot spot)
{
    return (int)(scene_hash(spot.x, spot.y, 3 * spot.time + spot.component) & 255);
}

int scene_film(Spot spot)
{
    return scene_pan(spot) + scene_noise(spot) / 16 - 8;
}

int scene_fade(Spot spot)
{
    int grey = spot.component == 0 ? 16 : 128;

    return grey + (scene_photo(spot) - grey) * (10 - spot.time % 8) / 10;
}

int scene_dissolve(Spot spot)
{
    int share = c266_clip(spot.time - 1, 0, 8);

    return (scene_photo(spot) * (8 - share) + photo(4 * spot.x, 4 * spot.y, spot.component, 20) * share + 4) / 8;
}

int scene_stripes(Spot spot)
{
    double angle = scene_hash(spot.x / 48, spot.y / 48, 5) % 32 * G_PI / 32;
    double phase = spot.x * cos(angle) + spot.y * sin(angle);

    return 128 + (int)((50 * sin(phase / 2.5) + 30 * sin(phase / 1.3)) / (spot.component + 1));
}

int scene_desktop(Spot spot)
{
    if (spot.x % 256 < 140)
        return scene_scroll(spot);
    return spot.y % 128 < 75 ? scene_film(spot) : scene_photo(spot);
}

void scene_paint(const Crisp266Image *image, Scene scene, int time)
{
    const RawFormat *format = raw_format(image->format);
    bool wide = raw_is_wide(image->format);

    for (int component = 0; component < raw_components(image->format); component++) {
        int shift_x = component > 0 ? format->shift_x : 0, shift_y = component > 0 ? format->shift_y : 0;

        for (int y = 0; y < raw_height(image, component); y++) {
            for (int x = 0; x < raw_width(image, component); x++) {
                int value = c266_clip(scene((Spot){time, x << shift_x, y << shift_y, component}), 0, 255);

                c266_store_sample(raw_at(image, component, x, y), 0, wide, wide ? value << 2 | value >> 6 : value);
            }
        }
    }
}

/* Blots with edges about a sample wide. x and y count 1/1024 samples. */
static int blots(int x, int y, int component)
{
    const int offset = 1 << 20, paper[3] = {220, 120, 135}, ink[3] = {40, 160, 100};
    int field = scene_texture((x + offset) / 64, (y + offset) / 64, 5, 3) +
                scene_texture((x + offset) / 64, (y + offset) / 64, 7, 4);
    int cover = CLAMP(32 + 2 * field, 0, 64);

    return (cover * ink[component] + (64 - cover) * paper[component]) / 64;
}

int scene_zoom(Spot spot)
{
    int step = 1024 * 32 / (32 + spot.time % 16);

    return blots((spot.x - 100) * step, (spot.y - 60) * step, spot.component);
}

int scene_turn(Spot spot)
{
    int x = spot.x - 100, y = spot.y - 60, time = spot.time % 16;

    return blots(1024 * x + 24 * time * y, 1024 * y - 12 * time * x, spot.component);
}

int scene_scaled_scroll(Spot spot)
{
    int top = 3 * spot.y + 14 * spot.time, sum = 0;

    for (int i = 0; i < 3; i++)
        sum += scene_page((Spot){0, spot.x, (top + i) / 2, spot.component});
    return sum / 3;
}
