#include "encoder/stream/import.h"

/* A stretch is as many CTUs of a row as one call of a kernel can compare. */
#define STRETCH C266_INPUT_MAX_SPANS
/* After this many lines, CTUs that are known to have changed are left out of the comparison. */
#define LINES_AT_ONCE 4
#define TEXTURE_LINES 8

typedef struct {
    int first, count;
} Run;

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

/* The part of some lines of a stretch that lies under a run of its CTUs. */
static C266Rect under_run(C266Rect stretch, Run run, int line, int lines)
{
    int x = run.first * C266_ENCODER_CTU;

    return (C266Rect){stretch.x + x, stretch.y + line, MIN(run.count * C266_ENCODER_CTU, stretch.width - x),
                      MIN(lines, stretch.height - line)};
}

static uint32_t find_plain_changes(const C266Import *import, int plane, C266Rect area)
{
    const C266Plane *layout = &import->previous->planes[plane];
    const Crisp266Image *image = import->unpacker.image;
    C266Rect own = c266_area_in_plane(layout, area);

    return import->unpacker.dsp->find_changes(c266_input_at(image, plane, own.x, own.y), image->strides[plane],
                                              c266_picture_at(import->previous, plane, own.x, own.y), layout->stride,
                                              own.width, own.height, C266_ENCODER_LOG2_CTU - layout->shift_x);
}

/* A bit for each CTU of the stretch that is known to be as it was. */
static uint32_t find_unchanged(const C266Import *import, C266Rect stretch, int count)
{
    if (!c266_input_is_plain(import->unpacker.config))
        return c266_fingerprints_renew(import->fingerprints, &import->unpacker, stretch);

    uint32_t equal = import->previous ? low_bits(count) : 0;

    for (int plane = 0; plane < import->unpacker.source->plane_count; plane++) {
        for (int line = 0; line < stretch.height; line += LINES_AT_ONCE) {
            for (uint32_t left = equal; left;) {
                Run run = take_run(&left);

                equal &=
                    ~(find_plain_changes(import, plane, under_run(stretch, run, line, LINES_AT_ONCE)) << run.first);
            }
        }
    }
    return equal;
}

static bool same_lines(const C266Import *import, const C266Picture *other, int plane, C266Rect area)
{
    const C266Picture *source = import->unpacker.source;
    C266Rect own = c266_area_in_plane(&source->planes[plane], area);
    ptrdiff_t stride = source->planes[plane].stride;

    return !import->unpacker.dsp->find_changes(
        c266_picture_at(source, plane, own.x, own.y), stride, c266_picture_at(other, plane, own.x, own.y), stride,
        own.width << source->sample_shift, own.height, C266_ENCODER_LOG2_CTU + 1);
}

/* Most CTUs that differ do so in any line with some detail, so a few lines far apart come first. */
static bool same_ctu(const C266Import *import, const C266Picture *other, C266Rect area)
{
    for (int line = area.height / 8; line < area.height; line += C266_ENCODER_CTU / 5) {
        if (!same_lines(import, other, other->guide, (C266Rect){area.x, area.y + line, area.width, 1}))
            return false;
    }
    for (int plane = 0; plane < other->plane_count; plane++) {
        for (int line = 0; line < area.height; line += 8) {
            if (!same_lines(import, other, plane, (C266Rect){area.x, area.y + line, area.width, 8}))
                return false;
        }
    }
    return true;
}

static C266Stamp find_stamp(const C266Import *import, int column, int row)
{
    C266Rect area = c266_picture_ctu_area(import->unpacker.source, column, row);
    C266Stamp tried = import->previous ? *c266_picture_stamp(import->previous, column, row) : C266_STAMP_UNKNOWN;
    C266Stamp previous = tried;

    /* A fingerprint also changes with what the conversion drops, such as alpha. */
    if (import->previous && !c266_input_is_plain(import->unpacker.config) && same_ctu(import, import->previous, area))
        return previous;
    for (int i = 0; i < import->older_count; i++) {
        C266Stamp stamp = *c266_picture_stamp(import->older[i], column, row);

        if (stamp != tried && stamp != previous && same_ctu(import, import->older[i], area))
            return stamp;
        tried = stamp;
    }
    return import->stamp;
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

    int flat = samples - texture.soft - texture.hard;
    bool photographic = texture.soft > texture.hard && texture.soft > samples / 16;
    bool noise = flat < samples / 16;

    return (C266CtuLook){
        .activity = (float)texture.activity * (float)(area.width * area.height) /
                    (float)(samples * C266_ENCODER_CTU * C266_ENCODER_CTU),
        .photographic = photographic || noise,
        .graphic = !photographic && !noise && texture.hard > 0,
    };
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
    uint32_t changed = ~find_unchanged(import, stretch, count) & low_bits(count);

    for (int i = 0; i < count; i++) {
        if (changed >> i & 1)
            source->stamps[first + i] = C266_STAMP_UNKNOWN;
        else
            c266_backlog_inherit(import->backlog, import->previous, first + i);
    }
    for (uint32_t left = changed; left;)
        c266_unpack(&import->unpacker, under_run(stretch, take_run(&left), 0, C266_ENCODER_CTU));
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
        if (changed && stamps[column - 1] == C266_STAMP_UNKNOWN)
            stamps[column] = C266_STAMP_UNKNOWN;
        else
            c266_backlog_inherit(import->backlog, import->previous, row * columns + column);
    }
    if (!changed)
        return;
    c266_backlog_pay_row(import->backlog, row);
    for (int column = 0; column < columns; column++) {
        if (stamps[column] == C266_STAMP_UNKNOWN) {
            stamps[column] = find_stamp(import, column, row);
            import->looks[row * columns + column] = look_at(import, column, row);
        }
    }
}
