/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/input/import.h"

/* A stretch is as many CTUs of a row as one call of a kernel can read. */
#define STRETCH C266_INPUT_MAX_SPANS
#define TEXTURE_LINES 8

typedef struct {
    int first, count;
} Run;

void c266_input_init(C266Input *input, const C266Config *config, C266Cpu cpu)
{
    *input = (C266Input){.config = config, .looks = g_new0(C266CtuLook, c266_ctu_count(config))};
    c266_input_dsp_init(&input->dsp, config->format.bit_depth, cpu);
}

void c266_input_clear(C266Input *input)
{
    c266_fingerprint_key_clear(&input->key);
    g_free(input->looks);
}

C266Import c266_import_begin(C266Input *input, const Crisp266Image *image, const C266Sources *sources,
                             C266Backlog *backlog)
{
    C266_ASSERT(image || sources->previous.picture);
    backlog->picture = sources->current.picture;
    if (image)
        c266_fingerprint_key_prepare(&input->key, image->format);
    return (C266Import){input, {input->config, &input->dsp, image, sources->current.picture}, sources, backlog};
}

static uint32_t low_bits(int count)
{
    return (uint32_t)((1ULL << count) - 1);
}

/* Removes the lowest run of set bits from a mask that has one. */
static Run take_run(uint32_t *mask)
{
    int first = __builtin_ctz(*mask), count = __builtin_ctzll(~(uint64_t)(*mask >> first));

    *mask &= ~low_bits(first + count);
    return (Run){first, count};
}

/* The part of a stretch that lies under a run of its CTUs. */
static C266Rect under_run(C266Rect stretch, Run run)
{
    int x = run.first * C266_ENCODER_CTU;

    return (C266Rect){stretch.x + x, stretch.y, MIN(run.count * C266_ENCODER_CTU, stretch.width - x), stretch.height};
}

static bool same_lines(const C266Picture *a, const C266Picture *b, int plane, C266Rect area)
{
    C266Rect own = c266_area_in_plane(&a->planes[plane], area);

    for (int y = own.y; y < own.y + own.height; y++) {
        if (memcmp(c266_picture_at(a, plane, own.x, y), c266_picture_at(b, plane, own.x, y),
                   (size_t)own.width << a->sample_shift) != 0)
            return false;
    }
    return true;
}

/* Most CTUs that differ do so in any line with some detail, so a few lines far apart come first. */
static bool same_samples(const C266Picture *a, const C266Picture *b, C266Rect area)
{
    for (int line = area.height / 8; line < area.height; line += C266_ENCODER_CTU / 5) {
        if (!same_lines(a, b, a->guide, (C266Rect){area.x, area.y + line, area.width, 1}))
            return false;
    }
    for (int plane = 0; plane < a->plane_count; plane++) {
        if (!same_lines(a, b, plane, area))
            return false;
    }
    return true;
}

static C266Stamp find_stamp(const C266Import *import, int column, int row)
{
    const C266Picture *source = import->unpacker.source;
    int address = row * source->ctu_columns + column;

    /* A fingerprint also changes with what the conversion drops, such as alpha, and with the format. */
    if (import->sources->previous.picture &&
        same_samples(source, import->sources->previous.picture, c266_picture_ctu_area(source, column, row)))
        return import->sources->previous.picture->stamps[address];
    for (int i = 0; i < import->sources->older_count; i++) {
        if (c266_fingerprints_equal(import->sources->current.prints[address],
                                    import->sources->older[i].prints[address]))
            return import->sources->older[i].picture->stamps[address];
    }
    return import->sources->stamp;
}

static void keep_ctu(const C266Import *import, int address)
{
    import->sources->current.prints[address] = import->sources->previous.prints[address];
    c266_backlog_inherit(import->backlog, import->sources->previous.picture, address);
}

/* Uneven distances keep them from all falling between lines of text. */
static const uint8_t texture_lines[TEXTURE_LINES] = {3, 10, 21, 26, 35, 47, 53, 61};

static C266CtuLook look_at(const C266Import *import, int column, int row)
{
    const C266Picture *source = import->unpacker.source;
    C266Rect area = c266_picture_ctu_area(source, column, row);
    int x = MIN(area.x, source->format.width - C266_TEXTURE_LINE - 1), samples = TEXTURE_LINES * C266_TEXTURE_LINE;
    C266LineTexture texture = {0};

    if (x < 0)
        return (C266CtuLook){.activity = C266_TEXTURE_LIMIT / 8.0F, .graphic = true};
    for (int i = 0; i < TEXTURE_LINES; i++)
        import->unpacker.dsp->add_texture(&texture, c266_guide_at(source, x, area.y + texture_lines[i] % area.height));

    return c266_look_of(texture, samples, (float)(area.width * area.height) / (C266_ENCODER_CTU * C266_ENCODER_CTU));
}

/* Leaves the stamps of the CTUs that it writes unknown. False if there are none. */
static bool import_stretch(const C266Import *import, int first_column, int count, int row)
{
    const Crisp266Image *image = import->unpacker.image;
    C266Picture *source = import->unpacker.source;
    int x = first_column * C266_ENCODER_CTU, y = row * C266_ENCODER_CTU,
        first = row * source->ctu_columns + first_column;
    C266Rect stretch = {x, y, MIN(count * C266_ENCODER_CTU, image->width - x),
                        MIN(C266_ENCODER_CTU, image->height - y)};
    uint32_t changed = 0;

    c266_take_fingerprints(import->sources->current.prints + first, &import->input->key, &import->unpacker, stretch);
    for (int i = 0; i < count; i++) {
        if (import->sources->previous.picture && c266_fingerprints_equal(import->sources->current.prints[first + i],
                                                                         import->sources->previous.prints[first + i])) {
            keep_ctu(import, first + i);
        } else {
            source->stamps[first + i] = C266_STAMP_UNKNOWN;
            changed |= 1U << i;
        }
    }
    for (uint32_t left = changed; left;)
        c266_unpack(&import->unpacker, under_run(stretch, take_run(&left)));
    return changed;
}

void c266_import_row(const C266Import *import, int row)
{
    C266Picture *source = import->unpacker.source;
    int columns = source->ctu_columns;
    int visible = import->unpacker.image ? c266_ceil_shift(import->unpacker.image->width, C266_ENCODER_LOG2_CTU) : 0;
    C266Stamp *stamps = c266_picture_stamp(source, 0, row);
    bool changed = false;

    for (int column = 0; column < visible; column += STRETCH)
        changed |= import_stretch(import, column, MIN(STRETCH, visible - column), row);
    /* A CTU of nothing but padding changes with the one before it. */
    for (int column = visible; column < columns; column++) {
        int address = row * columns + column;

        if (changed && stamps[column - 1] == C266_STAMP_UNKNOWN) {
            stamps[column] = C266_STAMP_UNKNOWN;
            import->sources->current.prints[address] = import->sources->current.prints[address - 1];
        } else {
            keep_ctu(import, address);
        }
    }
    if (!changed)
        return;
    c266_backlog_pay_row(import->backlog, row);
    for (int column = 0; column < columns; column++) {
        if (stamps[column] == C266_STAMP_UNKNOWN) {
            stamps[column] = find_stamp(import, column, row);
            import->input->looks[row * columns + column] = look_at(import, column, row);
        }
    }
}
