#include "coding/intra/block_copy.h"

#include "coding/intra/block.h"

/* Samples of the standard's reference buffer, which is one CTU high and wraps in both directions. */
#define LOG2_BUFFER_AREA 15

/* The luma area whose samples that buffer holds at the place to which the vector points. */
static C266Rect find_source(const C266Cu *cu, const C266PictureFormat *format)
{
    int ctu_size = 1 << format->log2_ctu_size, buffer_width = 1 << (LOG2_BUFFER_AREA - format->log2_ctu_size);
    int ctu_top = cu->y & -ctu_size, ctu_end = (cu->x & -ctu_size) + ctu_size;
    C266Mv vector = cu->inter.motion.mv[0];
    int x = ctu_end - buffer_width + ((cu->x + (vector.x >> 4) - ctu_end) & (buffer_width - 1));
    int y = ctu_top + ((cu->y + (vector.y >> 4)) & (ctu_size - 1));

    return (C266Rect){c266_clip(x, 0, MIN(ctu_end, format->width) - cu->width),
                      MIN(y, MIN(ctu_top + ctu_size, format->height) - cu->height), cu->width, cu->height};
}

/* Goes through a piece of fixed size, which compiles to a load and a store and lets the areas overlap. */
C266_INLINE void copy_in_pieces(const C266Block *block, const uint8_t *from, int bytes, int piece_size)
{
    uint8_t *to = block->samples, piece[16];
    ptrdiff_t stride = block->stride;

    for (int rows = block->height; rows > 0; rows--, to += stride, from += stride) {
        for (int x = 0; x < bytes; x += piece_size) {
            memcpy(piece, from + x, piece_size);
            memcpy(to + x, piece, piece_size);
        }
    }
}

void c266_predict_block_copy(const C266Cu *cu)
{
    const C266Picture *picture = c266_picture_of(cu);
    C266Rect source = find_source(cu, &picture->format);

    for (int component = 0, end = c266_end_component(cu); component < end; component++) {
        const C266Plane *plane = &picture->planes[component];
        const uint8_t *from =
            c266_picture_at(picture, component, source.x >> plane->shift_x, source.y >> plane->shift_y);
        C266Rect area = c266_component_area(cu, component);
        C266Block block = c266_picture_block(picture, component, &area);
        int bytes = area.width << picture->sample_shift;

        if (bytes >= 16)
            copy_in_pieces(&block, from, bytes, 16);
        else if (bytes == 8)
            copy_in_pieces(&block, from, 8, 8);
        else if (bytes == 4)
            copy_in_pieces(&block, from, 4, 4);
        else
            copy_in_pieces(&block, from, 2, 2);
    }
}
