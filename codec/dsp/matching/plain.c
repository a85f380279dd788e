/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/matching/parts.h"
#include "dsp/template.h"

static void find_anchors(const uint8_t *samples, ptrdiff_t stride, int rows, int bit_depth, uint64_t *corners,
                         uint64_t *specks)
{
    int shift = C266_DEPTH(bit_depth) - 8;

    for (int y = 0; y < rows; y++) {
        const Sample *row = const_sample_row(samples, stride, y), *above = const_sample_row(samples, stride, y - 1);
        const Sample *below = const_sample_row(samples, stride, y + 1);

        corners[y] = specks[y] = 0;
        for (int x = 0; x < C266_MATCH_WIDTH; x++) {
            int here = row[x] >> shift, left = row[x - 1] >> shift;

            if (here == left)
                continue;

            int up = above[x] >> shift, up_right = above[x + 1] >> shift;
            int contrast = MAX(abs((row[x + 1] >> shift) - left), abs((below[x + 1] >> shift) - left));
            bool open =
                up == left && up_right == left && above[x - 1] >> shift == left && above[x + 2] >> shift == left;
            int key = c266_speck_keys[0][here & 15] ^ c266_speck_keys[1][left & 15] ^ c266_speck_keys[2][up & 15] ^
                      c266_speck_keys[3][up_right & 15];

            corners[y] |= (uint64_t)(open && MAX(contrast, abs(here - left)) >= C266_CORNER_CONTRAST) << x;
            specks[y] |= (uint64_t)(key == 0 && here != up) << x;
        }
    }
}

static unsigned match_band(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int tolerance)
{
    unsigned cells = (1U << C266_BAND_CELLS) - 1;

    for (int y = 0; y < 4; y++) {
        const Sample *row_a = const_sample_row(a, stride, y), *row_b = const_sample_row(b, stride, y);

        for (int x = 0; x < C266_MATCH_WIDTH; x++)
            cells &= ~((unsigned)(abs(row_a[x] - row_b[x]) > tolerance) << x / 4);
    }
    return cells;
}

static bool rows_equal(const uint8_t *a, const uint8_t *b, ptrdiff_t stride, int rows)
{
    for (int y = 0; y < rows; y++) {
        if (memcmp(a + y * stride, b + y * stride, C266_MATCH_WIDTH * sizeof(Sample)) != 0)
            return false;
    }
    return true;
}

static void measure_band(const uint8_t *bytes, ptrdiff_t stride, C266BandTexture *texture)
{
    *texture = (C266BandTexture){.flat = UINT16_MAX};
    for (int y = 0; y < 4; y++) {
        const uint8_t *row = bytes + y * stride;

        for (int x = 0; x < C266_MATCH_WIDTH; x++) {
            int across = abs(row[x] - row[x - 1]), down = abs(row[x] - row[x - stride]);

            texture->fresh[x / 4] += across && down;
            texture->calm[x / 4] += !across && !down;
            texture->sharp[x / 4] += MAX(across, down) >= C266_SHARP_CONTRAST;
            texture->flat &= (uint16_t) ~((row[x] != bytes[x & ~3]) << x / 4);
        }
    }
}

static float distance_to(const C266ColourSet *set, int i, const float colour[3])
{
    float a = set->components[0][i] - colour[0], b = set->components[1][i] - colour[1],
          c = set->components[2][i] - colour[2];

    return a * a + b * b + c * c;
}

static int list_nearer(const C266ColourSet *set, const float colour[3], const float *limits, float *distances,
                       uint16_t *nearer)
{
    int count = 0;

    for (int i = 0; i < set->count; i++) {
        distances[i] = distance_to(set, i, colour);
        if (distances[i] < limits[i])
            nearer[count++] = (uint16_t)i;
    }
    return count;
}

static int find_largest(const float *values, int count)
{
    int best = 0;

    for (int i = 1; i < count; i++)
        best = values[i] > values[best] ? i : best;
    return best;
}

static void move_savings(const C266ColourSet *set, const float colour[3], float weight, float from, float to,
                         float *savings)
{
    for (int i = 0; i < set->count; i++) {
        float distance = distance_to(set, i, colour);

        savings[i] += weight * (MAX(to, distance) - MAX(from, distance));
    }
}

static unsigned find_byte(const uint8_t *bytes, uint8_t value)
{
    unsigned found = 0;

    for (int i = 0; i < C266_BAND_CELLS; i++)
        found |= (unsigned)(bytes[i] == value) << i;
    return found;
}

void C266_TEMPLATE(c266_matching_plain)(C266MatchingDsp *dsp)
{
    *dsp = (C266MatchingDsp){find_anchors, match_band,   rows_equal, measure_band,           list_nearer,
                             move_savings, find_largest, find_byte,  c266_solve_tiling_plain};
}
