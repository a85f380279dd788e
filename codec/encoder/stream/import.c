#include "encoder/stream/import.h"

/* A stretch is as many CTUs of a row as one call of a kernel can compare. */
#define STRETCH C266_INPUT_MAX_SPANS
#define STRETCH_BYTES (STRETCH * C266_ENCODER_CTU * 2)
/* After this many lines, CTUs that are known to have changed are left out of the comparison. */
#define PLANAR_LINES_AT_ONCE 4
#define TEXTURE_LINES 8

/* Where converted lines go. */
typedef struct {
    uint8_t *planes[3];
    ptrdiff_t strides[3];
} Lines;

typedef struct {
    alignas(64) uint8_t bytes[3][2][STRETCH_BYTES];
} LinePair;

typedef struct {
    int first, count;
} Run;

typedef struct {
    int size;           /* of a pixel in the first plane, if the format is packed */
    uint8_t offsets[3]; /* of G, B and R */
} Packing;

static Packing packing_of(Crisp266Format format)
{
    static const Packing packings[] = {
        [CRISP266_FORMAT_BGRX] = {4, {1, 0, 2}}, [CRISP266_FORMAT_RGBX] = {4, {1, 2, 0}},
        [CRISP266_FORMAT_XRGB] = {4, {2, 3, 1}}, [CRISP266_FORMAT_XBGR] = {4, {2, 1, 3}},
        [CRISP266_FORMAT_RGB] = {3, {1, 2, 0}},  [CRISP266_FORMAT_BGR] = {3, {1, 0, 2}},
        [CRISP266_FORMAT_YUY2] = {2, {0}},
    };

    return format < G_N_ELEMENTS(packings) ? packings[format] : (Packing){0};
}

static int input_planes(const C266Config *config)
{
    if (packing_of(config->settings.format).size > 0 || config->format.chroma == C266_CHROMA_400)
        return 1;
    return config->settings.format == CRISP266_FORMAT_NV12 ? 2 : 3;
}

static int input_row_bytes(const C266Config *config, int plane)
{
    const Crisp266StreamSettings *settings = &config->settings;
    int width = settings->width, pairs = (width + 1) / 2, size = packing_of(settings->format).size;

    if (size > 0)
        return size == 2 ? 4 * pairs : size * width;
    if (plane > 0 && settings->format == CRISP266_FORMAT_NV12)
        return 2 * pairs;
    bool halved = plane > 0 && config->format.chroma != C266_CHROMA_444 && !config->rgb_to_420;
    return (halved ? pairs : width) << (config->format.bit_depth > 8);
}

bool c266_check_image(const C266Config *config, const Crisp266Image *image, GError **error)
{
    const Crisp266StreamSettings *settings = &config->settings;

    if (image->format != settings->format || image->width != settings->width || image->height != settings->height)
        return c266_fail(error, CRISP266_ERROR_SETTINGS, "the image is %dx%d in format %d, not %dx%d in format %d",
                         image->width, image->height, image->format, settings->width, settings->height,
                         settings->format);
    for (int plane = 0; plane < input_planes(config); plane++) {
        int bytes = input_row_bytes(config, plane);

        if (!image->planes[plane] || (image->strides[plane] < bytes && image->strides[plane] > -bytes))
            return c266_fail(error, CRISP266_ERROR_SETTINGS,
                             "plane %d of the image is missing, or its stride is below %d", plane, bytes);
    }
    return true;
}

static const uint8_t *input_at(const Crisp266Image *image, int plane, int byte, int y)
{
    return image->planes[plane] + y * image->strides[plane] + byte;
}

/* Whether the input's planes can be compared and copied as they are. */
static bool is_plain(const C266Config *config)
{
    return config->settings.format == config->info.format && config->format.bit_depth == 8;
}

static void copy_samples(const C266Import *import, uint8_t *to, int plane, int x, int y, int count)
{
    if (import->source->sample_shift)
        import->dsp->limit_words(to, input_at(import->image, plane, 2 * x, y), count);
    else
        memcpy(to, input_at(import->image, plane, x, y), (size_t)count);
}

static void unpack_rgb(const C266Import *import, uint8_t *const to[3], int x, int y, int count)
{
    Packing packing = packing_of(import->image->format);

    if (packing.size == 4)
        import->dsp->split_quads(to, input_at(import->image, 0, 4 * x, y), packing.offsets, count);
    else if (packing.size == 3)
        import->dsp->split_triples(to, input_at(import->image, 0, 3 * x, y), packing.offsets, count);
    for (int plane = 0; plane < 3 && packing.size == 0; plane++)
        copy_samples(import, to[plane], plane, x, y, count);
}

/* Makes line y, the one below and their chroma. An odd size repeats its last row and column. */
static void subsample_rgb(const C266Import *import, uint8_t *const to[3], ptrdiff_t stride, int x, int y, int count)
{
    LinePair rgb;
    uint8_t *const rows[2][3] = {{rgb.bytes[0][0], rgb.bytes[1][0], rgb.bytes[2][0]},
                                 {rgb.bytes[0][1], rgb.bytes[1][1], rgb.bytes[2][1]}};
    int wide = import->source->sample_shift;

    for (int i = 0; i < 2; i++) {
        unpack_rgb(import, rows[i], x, MIN(y + i, import->image->height - 1), count);
        for (int plane = 0; plane < 3 && count % 2; plane++)
            c266_store_sample(rows[i][plane], count, wide, c266_load_sample(rows[i][plane], count - 1, wide));
    }
    import->dsp->rgb_to_420((uint8_t *[]){to[0], to[0] + stride}, to + 1, rows[0], rows[1], (count + 1) / 2);
}

static void unpack_yuy2(const C266Import *import, uint8_t *const to[3], int x, int y, int count)
{
    uint8_t chroma[STRETCH * C266_ENCODER_CTU];
    int pairs = (count + 1) / 2;

    import->dsp->split_pairs(to[0], chroma, input_at(import->image, 0, 2 * x, y), 2 * pairs);
    import->dsp->split_pairs(to[1], to[2], chroma, pairs);
}

static void unpack_planes(const C266Import *import, uint8_t *const to[3], int x, int y, int count)
{
    const C266Plane *chroma = &import->source->planes[1];
    int chroma_count = c266_ceil_shift(count, chroma->shift_x);

    copy_samples(import, to[0], 0, x, y, count);
    if (y & chroma->shift_y)
        return;
    if (import->image->format == CRISP266_FORMAT_NV12) {
        import->dsp->split_pairs(to[1], to[2], input_at(import->image, 1, x, y / 2), chroma_count);
        return;
    }
    for (int plane = 1; plane < import->source->plane_count; plane++)
        copy_samples(import, to[plane], plane, x >> chroma->shift_x, y >> chroma->shift_y, chroma_count);
}

/* The area lies within the image, and starts at even coordinates. */
static void convert(const C266Import *import, const Lines *lines, C266Rect area)
{
    for (int line = 0; line < area.height; line += import->config->rgb_to_420 ? 2 : 1) {
        uint8_t *to[3] = {0};

        for (int i = 0; i < import->source->plane_count; i++)
            to[i] = lines->planes[i] + (line >> import->source->planes[i].shift_y) * lines->strides[i];
        if (import->config->rgb_to_420)
            subsample_rgb(import, to, lines->strides[0], area.x, area.y + line, area.width);
        else if (import->config->rgb)
            unpack_rgb(import, to, area.x, area.y + line, area.width);
        else if (import->image->format == CRISP266_FORMAT_YUY2)
            unpack_yuy2(import, to, area.x, area.y + line, area.width);
        else
            unpack_planes(import, to, area.x, area.y + line, area.width);
    }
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

/* The part of some lines of a stretch that lies under a run of its CTUs. */
static C266Rect under_run(C266Rect stretch, Run run, int line, int lines)
{
    int x = run.first * C266_ENCODER_CTU;

    return (C266Rect){stretch.x + x, stretch.y + line, MIN(run.count * C266_ENCODER_CTU, stretch.width - x),
                      MIN(lines, stretch.height - line)};
}

static C266Rect in_plane(const C266Plane *plane, C266Rect area)
{
    return (C266Rect){area.x >> plane->shift_x, area.y >> plane->shift_y, c266_ceil_shift(area.width, plane->shift_x),
                      c266_ceil_shift(area.height, plane->shift_y)};
}

static uint32_t compare_plane(const C266Import *import, int plane, const uint8_t *samples, ptrdiff_t stride,
                              C266Rect area)
{
    const C266Picture *previous = import->previous;
    const C266Plane *layout = &previous->planes[plane];
    C266Rect own = in_plane(layout, area);

    return import->dsp->find_changes(samples, stride, c266_picture_at(previous, plane, own.x, own.y), layout->stride,
                                     own.width << previous->sample_shift, own.height,
                                     C266_ENCODER_LOG2_CTU - layout->shift_x + previous->sample_shift);
}

/* Takes the CTUs that differ out of the mask. */
static uint32_t keep_equal_plain(const C266Import *import, C266Rect stretch, uint32_t equal)
{
    for (int plane = 0; plane < import->source->plane_count; plane++) {
        for (int line = 0; line < stretch.height; line += PLANAR_LINES_AT_ONCE) {
            for (uint32_t left = equal; left;) {
                Run run = take_run(&left);
                C266Rect area = under_run(stretch, run, line, PLANAR_LINES_AT_ONCE);
                C266Rect own = in_plane(&import->source->planes[plane], area);
                const uint8_t *samples = input_at(import->image, plane, own.x, own.y);

                equal &= ~(compare_plane(import, plane, samples, import->image->strides[plane], area) << run.first);
            }
        }
    }
    return equal;
}

/* Converted lines stay in the cache, and are never written to the picture unless they differ. */
static uint32_t keep_equal_converted(const C266Import *import, C266Rect stretch, uint32_t equal)
{
    LinePair pair;
    Lines lines = {{pair.bytes[0][0], pair.bytes[1][0], pair.bytes[2][0]},
                   {STRETCH_BYTES, STRETCH_BYTES, STRETCH_BYTES}};

    for (int line = 0; line < stretch.height; line += 2) {
        for (uint32_t left = equal; left;) {
            Run run = take_run(&left);
            C266Rect area = under_run(stretch, run, line, 2);

            convert(import, &lines, area);
            for (int plane = 0; plane < import->source->plane_count; plane++)
                equal &= ~(compare_plane(import, plane, lines.planes[plane], STRETCH_BYTES, area) << run.first);
        }
    }
    return equal;
}

/* Repeats the area's last column and row, where they are the image's, up to the coded size. */
static void pad(const C266Import *import, int plane, C266Rect area)
{
    const C266Picture *source = import->source;
    const C266Plane *layout = &source->planes[plane];
    C266Rect own = in_plane(layout, area);
    int right = own.x + own.width, bottom = own.y + own.height;
    int end = area.x + area.width == import->image->width ? layout->width : right;

    for (int y = own.y; y < bottom && end > right; y++) {
        uint8_t *line = c266_picture_at(source, plane, 0, y);

        for (int x = right; x < end; x++)
            c266_store_sample(line, x, source->sample_shift, c266_load_sample(line, right - 1, source->sample_shift));
    }
    if (area.y + area.height == import->image->height)
        c266_copy_rows(c266_picture_at(source, plane, own.x, bottom), layout->stride,
                       c266_picture_at(source, plane, own.x, bottom - 1), 0, (end - own.x) << source->sample_shift,
                       layout->height - bottom);
}

static void write_area(const C266Import *import, C266Rect area)
{
    Lines lines = {0};

    for (int plane = 0; plane < import->source->plane_count; plane++) {
        C266Rect own = in_plane(&import->source->planes[plane], area);

        lines.planes[plane] = c266_picture_at(import->source, plane, own.x, own.y);
        lines.strides[plane] = import->source->planes[plane].stride;
    }
    convert(import, &lines, area);
    for (int plane = 0; plane < import->source->plane_count; plane++)
        pad(import, plane, area);
}

static bool same_lines(const C266Import *import, const C266Picture *other, int plane, C266Rect area)
{
    const C266Picture *source = import->source;
    C266Rect own = in_plane(&source->planes[plane], area);
    ptrdiff_t stride = source->planes[plane].stride;

    return !import->dsp->find_changes(c266_picture_at(source, plane, own.x, own.y), stride,
                                      c266_picture_at(other, plane, own.x, own.y), stride,
                                      own.width << source->sample_shift, own.height, C266_ENCODER_LOG2_CTU + 1);
}

/* Most CTUs that differ do so in any line with some detail, so a few lines far apart come first. */
static bool same_ctu(const C266Import *import, const C266Picture *other, C266Rect area)
{
    for (int line = area.height / 8; line < area.height; line += C266_ENCODER_CTU / 5) {
        if (!same_lines(import, other, 0, (C266Rect){area.x, area.y + line, area.width, 1}))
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
    C266Stamp tried = import->previous ? *c266_picture_stamp(import->previous, column, row) : C266_STAMP_UNKNOWN;
    C266Stamp previous = tried;

    for (int i = 0; i < import->older_count; i++) {
        C266Stamp stamp = *c266_picture_stamp(import->older[i], column, row);

        if (stamp != tried && stamp != previous &&
            same_ctu(import, import->older[i], c266_picture_ctu_area(import->source, column, row)))
            return stamp;
        tried = stamp;
    }
    return import->stamp;
}

/* Uneven distances keep them from all falling between lines of text. */
static const uint8_t texture_lines[TEXTURE_LINES] = {3, 10, 21, 26, 35, 47, 53, 61};

static C266CtuLook look_at(const C266Import *import, int column, int row)
{
    const C266Picture *source = import->source;
    C266Rect area = c266_picture_ctu_area(source, column, row);
    int x = MIN(area.x, source->format.width - C266_TEXTURE_LINE - 1), samples = TEXTURE_LINES * C266_TEXTURE_LINE;
    C266LineTexture texture = {0};

    if (x < 0)
        return (C266CtuLook){.activity = C266_TEXTURE_LIMIT / 8.0F, .graphic = true};
    for (int i = 0; i < TEXTURE_LINES; i++)
        import->dsp->add_texture(&texture, c266_picture_at(source, 0, x, area.y + texture_lines[i] % area.height));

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

static void import_stretch(const C266Import *import, int first_column, int count, int row)
{
    int x = first_column * C266_ENCODER_CTU, y = row * C266_ENCODER_CTU;
    C266Rect stretch = {x, y, MIN(count * C266_ENCODER_CTU, import->image->width - x),
                        MIN(C266_ENCODER_CTU, import->image->height - y)};
    uint32_t equal = import->previous ? low_bits(count) : 0;

    equal = is_plain(import->config) ? keep_equal_plain(import, stretch, equal)
                                     : keep_equal_converted(import, stretch, equal);
    for (uint32_t left = equal; left;) {
        Run run = take_run(&left);

        c266_picture_inherit(import->source, import->previous, first_column + run.first, row, run.count);
    }
    for (uint32_t left = ~equal & low_bits(count); left;) {
        Run run = take_run(&left);

        write_area(import, under_run(stretch, run, 0, C266_ENCODER_CTU));
        for (int column = first_column + run.first; column < first_column + run.first + run.count; column++)
            *c266_picture_stamp(import->source, column, row) = C266_STAMP_UNKNOWN;
    }
}

void c266_import_row(const C266Import *import, int row)
{
    int columns = import->source->ctu_columns;
    int visible = c266_ceil_shift(import->config->settings.width, C266_ENCODER_LOG2_CTU);

    if (!import->image) {
        c266_picture_inherit(import->source, import->previous, 0, row, columns);
        return;
    }
    for (int column = 0; column < visible; column += STRETCH)
        import_stretch(import, column, MIN(STRETCH, visible - column), row);
    /* A CTU of nothing but padding changes with the one before it. */
    if (visible < columns && *c266_picture_stamp(import->source, visible - 1, row) == C266_STAMP_UNKNOWN)
        *c266_picture_stamp(import->source, visible, row) = C266_STAMP_UNKNOWN;
    else if (visible < columns)
        c266_picture_inherit(import->source, import->previous, visible, row, 1);
    for (int column = 0; column < columns; column++) {
        C266Stamp *stamp = c266_picture_stamp(import->source, column, row);

        if (*stamp == C266_STAMP_UNKNOWN) {
            *stamp = find_stamp(import, column, row);
            import->looks[row * columns + column] = look_at(import, column, row);
        }
    }
}
