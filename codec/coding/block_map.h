/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture being coded, as slices, CTUs and coding units, and the rules of who may see whom. */
#pragma once

#include "coding/frame.h"

#define C266_MAX_ACTIVE_REFS 15

typedef struct C266Sps C266Sps;
typedef struct C266Pps C266Pps;
typedef struct C266PictureHeader C266PictureHeader;
typedef struct C266SliceHeader C266SliceHeader;

/* Positions map to 4x4 cells. Cells and CTUs keep stale contents until this picture's units replace them. */
typedef struct {
    C266Ctu *ctus; /* in raster order */
    int ctu_columns, ctu_rows, log2_ctu_size;
    int width, height;
    const C266Cu **cus[2];       /* [1] is only written and read where chroma has a tree of its own */
    C266Motion *subblock_motion; /* only written and read under units with has_subblock_motion */
    C266Cu *whole_units;         /* see c266_block_map_enter_whole() */
} C266BlockMap;

typedef struct {
    C266Frame *frame; /* never NULL for an active entry: a missing picture has a stand-in */
    int32_t poc;
    bool long_term;
    bool scaled;      /* RprConstraintsActiveFlag */
    int32_t scale[2]; /* RefPicScale, horizontal and vertical; 1 << 14 for none */
} C266Reference;

/* Read-only while the slice is coded. */
typedef struct {
    const C266Sps *sps;
    const C266Pps *pps;
    const C266PictureHeader *ph;
    const C266SliceHeader *sh;
    C266Frame *frame;
    C266BlockMap *map;
    C266Reference refs[2][C266_MAX_ACTIVE_REFS];
    int ref_count[2];
    const struct C266Lmcs *lmcs;              /* NULL unless sh_lmcs_used_flag */
    const struct C266ScalingFactors *scaling; /* NULL unless sh_explicit_scaling_list_used_flag */
    bool no_backward_prediction;
    int8_t symmetric_ref_idx[2]; /* RefIdxSymL0 and L1, or -1 */
} C266Slice;

typedef struct {
    uint8_t type;       /* SaoTypeIdx: 0 none, 1 bands, 2 edges */
    uint8_t parameter;  /* the first band, or the edge class */
    int16_t offsets[4]; /* SaoOffsetVal[1..4] */
} C266Sao;

typedef struct {
    bool enabled[3];
    uint8_t luma_set; /* AlfCtbFiltSetIdxY: 16 fixed sets, then those of the slice's APSs */
    uint8_t chroma_alternative[2];
    uint8_t cross_component_idc[2];
} C266CtuAlf;

struct C266Ctu {
    const C266Slice *slice; /* NULL where the data was lost */
    C266Cu *first_cu;
    uint16_t column, row;
    uint16_t tile;
    /* Bit 3 * dy + dx: the CTU at (column + dx - 1, row + dy - 1) is available for prediction. */
    uint16_t neighbours;
    C266Sao sao[3];
    C266CtuAlf alf;
};

enum {
    C266_CTU_ABOVE_LEFT = 1 << 0,
    C266_CTU_ABOVE = 1 << 1,
    C266_CTU_ABOVE_RIGHT = 1 << 2,
    C266_CTU_LEFT = 1 << 3,
};

bool c266_block_map_init(C266BlockMap *map, const C266PictureFormat *format, GError **error);
void c266_block_map_clear(C266BlockMap *map);

/* Makes the cells under a unit point to it. */
void c266_block_map_enter(C266BlockMap *map, const C266Cu *cu);
/* Enters a unit that covers all of a CTU, and returns the map's own record for it, to be filled in. That record keeps
 * its address, so the cells of a CTU that is coded whole time after time are written only once. */
C266Cu *c266_block_map_enter_whole(C266BlockMap *map, const C266Ctu *ctu);
/* Marks an area within one CTU as not coded yet. An encoder needs it; a decoder parses the whole CTU first. */
void c266_block_map_erase(C266BlockMap *map, C266Rect area);

static inline C266Ctu *c266_ctu_at(const C266BlockMap *map, int column, int row)
{
    return &map->ctus[row * map->ctu_columns + column];
}

/* The cells of a CTU lie together, in rows of this many. */
static inline int c266_cell_stride(const C266BlockMap *map)
{
    return 1 << (map->log2_ctu_size - 2);
}

static inline int c266_cell_index(const C266BlockMap *map, int x, int y)
{
    int log2_size = map->log2_ctu_size, mask = (1 << log2_size) - 1;
    int ctu = (y >> log2_size) * map->ctu_columns + (x >> log2_size);

    return (((ctu << (log2_size - 2)) + ((y & mask) >> 2)) << (log2_size - 2)) + ((x & mask) >> 2);
}

/* The unit that covers a luma position which is known to be coded. */
static inline const C266Cu *c266_cu_at(const C266BlockMap *map, bool chroma, int x, int y)
{
    int cell = c266_cell_index(map, x, y);
    const C266Cu *cu = map->cus[0][cell];

    return chroma && cu && cu->tree == C266_TREE_LUMA ? map->cus[1][cell] : cu;
}

/* The unit at a luma position at most one CTU away, if it is available: coded earlier, in the same slice and tile.
 * Of cu, only ctu and order are read. */
static inline const C266Cu *c266_cu_neighbour(const C266Cu *cu, bool chroma, int x, int y)
{
    const C266Ctu *ctu = cu->ctu;
    const C266BlockMap *map = ctu->slice->map;

    if ((unsigned)x >= (unsigned)map->width || (unsigned)y >= (unsigned)map->height)
        return NULL;

    int place = 3 * ((y >> map->log2_ctu_size) - ctu->row + 1) + (x >> map->log2_ctu_size) - ctu->column + 1;
    C266_ASSERT(abs((x >> map->log2_ctu_size) - ctu->column) <= 1 && place >= 0 && place < 9);
    if (place != 4)
        return ctu->neighbours >> place & 1 ? c266_cu_at(map, chroma, x, y) : NULL;

    const C266Cu *other = c266_cu_at(map, chroma, x, y);
    return other && other->order < cu->order ? other : NULL;
}

/* The motion at a luma position within an inter or block copy unit. */
static inline const C266Motion *c266_motion_at(const C266BlockMap *map, const C266Cu *cu, int x, int y)
{
    return cu->inter.has_subblock_motion ? &map->subblock_motion[c266_cell_index(map, x, y)] : &cu->inter.motion;
}
