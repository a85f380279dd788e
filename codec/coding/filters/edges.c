/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Positions here are in luma samples, "across" the edges of the direction at hand and "along" them.
 * Strengths are derived once for each run: a stretch of edge with one transform block on either side. */
#include "coding/filters/edges.h"

#define SUBBLOCK_GRID 8
#define LONG_FILTER_SIZE 32

typedef uint32_t Words __attribute__((vector_size(16)));

typedef struct {
    C266Edges *edges;
    const C266Slice *slice;
    const C266Sps *sps;
    const C266Ctu *ctu;
    const C266Cu *const *cus[2];
    const C266Motion *subblock_motion;
    int first_cell;  /* of the CTU in the block map */
    int border_cell; /* the first of the cells beyond its border */
    int cell_stride;
    int ctu_mask;
    int shift_across, shift_along; /* of chroma */
    uint32_t closed_lines;         /* a bit for every fourth luma position in the CTU */
    bool adapts_to_level;
    const C266Frame *references[2][1 + C266_MAX_ACTIVE_REFS]; /* by ref_idx + 1 */
} Finder;

/* The transform block on one side of a run. */
typedef struct {
    const C266Cu *cu;
    int size;           /* across, in the component's own samples */
    int end;            /* along */
    uint8_t coded;      /* a bit for each component of the channel */
    uint8_t joint_mode; /* for chroma */
} Side;

typedef struct {
    int position; /* across */
    int start, end;
} Run;

static inline int cell_in_ctu(const Finder *finder, int position)
{
    return (position & finder->ctu_mask) >> 2;
}

/* The block map's cell at the start of a run, on the P side if before. */
C266_INLINE int cell_at(const Finder *finder, bool horizontal, Run run, bool before)
{
    int line = cell_in_ctu(finder, run.position) - before;
    int first = line < 0 ? finder->border_cell : finder->first_cell + line * (horizontal ? finder->cell_stride : 1);

    return first + cell_in_ctu(finder, run.start) * (horizontal ? 1 : finder->cell_stride);
}

C266_INLINE const C266Cu *cu_before(const Finder *finder, bool horizontal, bool chroma, Run run)
{
    int cell = cell_at(finder, horizontal, run, true);
    const C266Cu *cu = finder->cus[0][cell];

    return chroma && cu->tree == C266_TREE_LUMA ? finder->cus[1][cell] : cu;
}

C266_INLINE Run first_edge(const C266Cu *cu, bool horizontal)
{
    return horizontal ? (Run){cu->y, cu->x, cu->x + cu->width} : (Run){cu->x, cu->y, cu->y + cu->height};
}

C266_INLINE int size_across(const C266Cu *cu, bool horizontal)
{
    return horizontal ? cu->height : cu->width;
}

static inline bool is_closed(const Finder *finder, int position)
{
    return finder->closed_lines >> cell_in_ctu(finder, position) & 1;
}

static inline bool has_subblocks(const C266Cu *cu)
{
    return (cu->inter.affine_points != 0) | (cu->inter.merge_type == C266_MERGE_SUBBLOCK);
}

static inline const C266Tu *tu_at(const C266Cu *cu, int component, int x, int y)
{
    const C266Tu *tu = cu->tus;

    for (const C266Tu *last = tu + cu->tu_count - 1; tu < last; tu++) {
        const C266TransformBlock *block = &tu->blocks[component];

        if ((unsigned)(x - block->x) < block->width && (unsigned)(y - block->y) < block->height)
            break;
    }
    return tu;
}

C266_INLINE Side luma_side(const C266Cu *cu, bool horizontal, int across, int along)
{
    Side side = {.cu = cu, .size = size_across(cu, horizontal), .end = first_edge(cu, horizontal).end};

    if (cu->tu_count == 0 || cu->pred_mode == C266_MODE_PALETTE)
        return side;
    if (cu->tu_count == 1) {
        side.coded = cu->tus->blocks[0].coded;
    } else if (cu->pred_mode == C266_MODE_INTRA) {
        /* All its blocks have one size, which may be less than a cell, and their residuals do not matter. */
        side.size = horizontal ? cu->tus->blocks[0].height : cu->tus->blocks[0].width;
    } else {
        const C266TransformBlock *block =
            tu_at(cu, 0, horizontal ? along : across, horizontal ? across : along)->blocks;

        side.size = horizontal ? block->height : block->width;
        side.end = horizontal ? block->x + block->width : block->y + block->height;
        side.coded = block->coded;
    }
    return side;
}

C266_INLINE Side chroma_side(const Finder *finder, const C266Cu *cu, bool horizontal, int across, int along)
{
    Side side = {.cu = cu, .size = size_across(cu, horizontal) >> finder->shift_across};

    side.end = first_edge(cu, horizontal).end;
    if (cu->tu_count == 0 || cu->pred_mode == C266_MODE_PALETTE)
        return side;
    across >>= finder->shift_across;
    along >>= finder->shift_along;

    const C266Tu *tu = tu_at(cu, 1, horizontal ? along : across, horizontal ? across : along);
    const C266TransformBlock *block = &tu->blocks[1];
    side.size = horizontal ? block->height : block->width;
    side.end = (horizontal ? block->x + block->width : block->y + block->height) << finder->shift_along;
    side.coded = tu->joint_mode ? 3 : block->coded | tu->blocks[2].coded << 1;
    side.joint_mode = tu->joint_mode;
    return side;
}

static inline C266EdgeSegment make_segment(const Finder *finder, int component, int qp, int strength, int lengths)
{
    C266EdgeSegment segment = finder->edges->thresholds.by_qp[component][strength - 1][qp + C266_MAX_QP_BD_OFFSET];

    segment.lengths = lengths;
    return segment;
}

static inline int pack_lengths(const C266Cu *p, int length_p, const C266Cu *q, int length_q)
{
    length_p += p->pred_mode == C266_MODE_PALETTE ? C266_EDGE_FROZEN : 0;
    length_q += q->pred_mode == C266_MODE_PALETTE ? C266_EDGE_FROZEN : 0;
    return length_p | length_q << 4;
}

static inline uint32_t cell_mask(const Finder *finder, Run run)
{
    return (UINT32_MAX >> (32 - ((run.end - run.start) >> 2))) << cell_in_ctu(finder, run.start);
}

/* The runs of a line come in order, so filling beyond the end of one does no harm. */
C266_INLINE void enter_segments(C266EdgeGrid *grid, int plane, int line, uint32_t cells, C266EdgeSegment segment)
{
    C266EdgeSegment *to = grid->segments[plane][line];
    int cell = __builtin_ctz(cells), last = c266_log2(cells);
    uint32_t word;

    if (!segment.tc)
        return;
    grid->lines |= 1u << line;
    grid->cells[line][plane] |= cells;
    memcpy(&word, &segment, sizeof word);
    do {
        const Words four = {word, word, word, word};

        memcpy(to + cell, &four, sizeof four);
        memcpy(to + cell + 4, &four, sizeof four);
        cell += C266_EDGE_SPILL;
    } while (cell <= last);
}

static void enter_by_level(const Finder *finder, bool horizontal, Run run, uint32_t cells, int qp, int strength,
                           int lengths)
{
    for (; cells; cells &= cells - 1) {
        int cell = __builtin_ctz(cells);
        int offset =
            c266_level_qp_offset(finder->slice, horizontal, run.position, (run.start & ~finder->ctu_mask) + 4 * cell);
        C266EdgeSegment segment = c266_thresholds_at(&finder->edges->thresholds, 0, qp + offset, strength);

        segment.lengths = lengths;
        enter_segments(finder->edges->grids, 0, cell_in_ctu(finder, run.position), 1u << cell, segment);
    }
}

C266_INLINE void enter_luma(const Finder *finder, bool horizontal, Run run, uint32_t cells, int qp, int strength,
                            int lengths)
{
    if (G_UNLIKELY(finder->adapts_to_level))
        enter_by_level(finder, horizontal, run, cells, qp, strength, lengths);
    else
        enter_segments(finder->edges->grids, 0, cell_in_ctu(finder, run.position), cells,
                       make_segment(finder, 0, qp, strength, lengths));
}

static inline Words vectors_of(const C266Motion *motion)
{
    Words pair;

    memcpy(&pair, motion->mv, sizeof pair);
    return pair;
}

/* By half a sample or more, in any component. */
static inline bool vectors_differ(Words a, Words b)
{
    Words far = (Words)(a - b + 7 > 14);
    uint64_t halves[2];

    memcpy(halves, &far, sizeof halves);
    return halves[0] | halves[1];
}

/* foreign is the slice of the motion, or NULL for the CTU's own. */
static inline const C266Frame *reference(const Finder *finder, const C266Slice *foreign, const C266Motion *motion,
                                         int list)
{
    if (G_LIKELY(!foreign))
        return finder->references[list][motion->ref_idx[list] + 1];
    return motion->ref_idx[list] < 0 ? NULL : foreign->refs[list][motion->ref_idx[list]].frame;
}

/* The sides match if they use the same pictures with close vectors, in either order of the lists. */
C266_INLINE bool motion_differs(const Finder *finder, const C266Slice *foreign, const C266Motion *p,
                                const C266Motion *q)
{
    const C266Frame *p0 = reference(finder, foreign, p, 0), *p1 = reference(finder, foreign, p, 1);
    const C266Frame *q0 = reference(finder, NULL, q, 0), *q1 = reference(finder, NULL, q, 1);
    Words vectors_p = vectors_of(p), vectors_q = vectors_of(q);
    bool straight = (p0 != q0) | (p1 != q1) | vectors_differ(vectors_p, vectors_q);

    if (p0 != q1 || p1 != q0)
        return straight;
    return straight & vectors_differ(vectors_p, (Words){vectors_q[2], vectors_q[3], vectors_q[0], vectors_q[1]});
}

/* Whether a unit's motion holds for pairs of cells from a position on: temporal subblocks are 8x8. */
C266_INLINE bool moves_in_pairs(const C266Cu *cu, bool horizontal, int along)
{
    return !cu->inter.has_subblock_motion || (!cu->inter.affine_points && cu->inter.merge_type == C266_MERGE_SUBBLOCK &&
                                              !((along - first_edge(cu, horizontal).start) & 4));
}

/* Whether an affine unit's vectors change so slowly, by at most 6 from cell to cell, that rounding makes no edge. */
static inline bool is_smooth_affine(const C266Cu *cu, bool horizontal)
{
    int corner = horizontal && cu->inter.affine_points == 3 ? 2 : 1, change = 0;

    for (int list = 0; list < 2; list++) {
        const C266Mv *points = cu->inter.cpmv[list];

        if (cu->inter.motion.ref_idx[list] >= 0)
            change = MAX(change, MAX(abs(points[corner].x - points[0].x), abs(points[corner].y - points[0].y)));
    }
    return 4 * change <= 6 * (corner == 2 ? cu->height : cu->width);
}

/* The cells of a run, between two units of one prediction mode, where the motion changes. */
C266_INLINE uint32_t cells_with_motion_edge(const Finder *finder, bool horizontal, Run run, const C266Cu *p,
                                            const C266Cu *q)
{
    const C266Slice *foreign = p->ctu == finder->ctu || p->ctu->slice == finder->slice ? NULL : p->ctu->slice;
    const C266Motion *motion_p = &p->inter.motion, *motion_q = &q->inter.motion;

    if (q->pred_mode == C266_MODE_IBC)
        return vectors_differ(vectors_of(motion_p), vectors_of(motion_q)) ? cell_mask(finder, run) : 0;
    if (!p->inter.has_subblock_motion && !q->inter.has_subblock_motion)
        return motion_differs(finder, foreign, motion_p, motion_q) ? cell_mask(finder, run) : 0;

    int together = 1 + (moves_in_pairs(p, horizontal, run.start) && moves_in_pairs(q, horizontal, run.start));
    int step = together * (horizontal ? 1 : finder->cell_stride), step_p = 0, step_q = 0;
    uint64_t cells = 0, bits = (uint64_t)(2 * together - 1) << cell_in_ctu(finder, run.start);

    if (p->inter.has_subblock_motion) {
        motion_p = finder->subblock_motion + cell_at(finder, horizontal, run, true);
        step_p = step;
    }
    if (q->inter.has_subblock_motion) {
        motion_q = finder->subblock_motion + cell_at(finder, horizontal, run, false);
        step_q = step;
    }
    for (int along = run.start; along < run.end; along += 4 * together, bits <<= together) {
        cells |= motion_differs(finder, foreign, motion_p, motion_q) ? bits : 0;
        motion_p += step_p;
        motion_q += step_q;
    }
    return cells & cell_mask(finder, run);
}

/* The strength of a transform edge where intra prediction settles it, or else -1. */
static inline int intra_strength(const C266Cu *p, const C266Cu *q, bool chroma)
{
    if (p->pred_mode == C266_MODE_INTRA || q->pred_mode == C266_MODE_INTRA)
        return p->intra.bdpcm[chroma] && q->intra.bdpcm[chroma] ? 0 : 2;
    return p->inter.merge_type == C266_MERGE_CIIP || q->inter.merge_type == C266_MERGE_CIIP ? 2 : -1;
}

static inline int luma_length(Side side, Side other)
{
    int extra = (side.size >= LONG_FILTER_SIZE) * (4 - 2 * has_subblocks(side.cu));

    return 1 + (MIN(side.size, other.size) > 4) * (2 + extra);
}

C266_INLINE void find_luma_run(const Finder *finder, bool horizontal, Run run, Side p, Side q)
{
    int strength = intra_strength(p.cu, q.cu, false);
    uint32_t cells = cell_mask(finder, run);

    if (strength < 0) {
        strength = 1;
        if (!p.coded && !q.coded && p.cu->pred_mode == q.cu->pred_mode) {
            int offset = run.position - first_edge(q.cu, horizontal).position;

            if (q.cu->pred_mode == C266_MODE_PALETTE || (offset && (!has_subblocks(q.cu) || offset % SUBBLOCK_GRID)))
                return;
            cells = cells_with_motion_edge(finder, horizontal, run, p.cu, q.cu);
        }
    }
    if (!strength || !cells)
        return;

    int length_p = luma_length(p, q);
    if (horizontal && !(run.position & finder->ctu_mask))
        length_p = MIN(length_p, 3);
    enter_luma(finder, horizontal, run, cells, (p.cu->qp + q.cu->qp + 1) >> 1, strength,
               pack_lengths(p.cu, length_p, q.cu, luma_length(q, p)));
}

/* transform_edges has a bit for every fourth position across the unit, both borders included. */
C266_INLINE void find_subblock_edges(const Finder *finder, bool horizontal, const C266Cu *cu, uint64_t transform_edges)
{
    uint64_t at_4 = transform_edges << 1 | transform_edges >> 1, at_8 = transform_edges << 2 | transform_edges >> 2;
    Run run = first_edge(cu, horizontal);

    for (int offset = SUBBLOCK_GRID; offset < size_across(cu, horizontal); offset += SUBBLOCK_GRID) {
        int bit = offset >> 2;

        run.position += SUBBLOCK_GRID;
        if (transform_edges >> bit & 1 || is_closed(finder, run.position))
            continue;

        uint32_t cells = cells_with_motion_edge(finder, horizontal, run, cu, cu);
        int length = at_4 >> bit & 1 ? 1 : at_8 >> bit & 1 ? 2 : 3;
        if (cells)
            enter_luma(finder, horizontal, run, cells, cu->qp, 1, length | length << 4);
    }
}

C266_INLINE void find_luma_edges(const Finder *finder, bool horizontal, const C266Cu *cu)
{
    Run edge = first_edge(cu, horizontal);
    int size = size_across(cu, horizontal);
    bool subblocks = has_subblocks(cu);
    /* A unit without a residual is still cut into transform blocks, which only its subblock edges can tell. */
    int max_step = subblocks ? 1 << finder->sps->log2_max_tb_size : size;
    uint64_t transform_edges = (uint64_t)1 << (size >> 2);

    for (int offset = 0; offset < size;) {
        Run run = {edge.position + offset, edge.start, edge.start};
        Side q = luma_side(cu, horizontal, run.position, run.start);

        for (; run.start < edge.end && !is_closed(finder, run.position); run.start = run.end) {
            const C266Cu *before = offset ? cu : cu_before(finder, horizontal, false, run);
            Side p = luma_side(before, horizontal, run.position - 1, run.start);

            if (run.start >= q.end)
                q = luma_side(cu, horizontal, run.position, run.start);
            run.end = MIN(p.end, q.end);
            find_luma_run(finder, horizontal, run, p, q);
        }
        transform_edges |= (uint64_t)1 << (offset >> 2);
        offset += c266_clip(q.size, 4, max_step);
    }
    if (subblocks && cu->inter.has_subblock_motion && !(cu->inter.affine_points && is_smooth_affine(cu, horizontal)))
        find_subblock_edges(finder, horizontal, cu, transform_edges);
}

static inline int chroma_qp(const Finder *finder, Side side, int plane)
{
    int table = side.joint_mode == 2 ? 2 : plane, lowest = -finder->sps->qp_bd_offset;
    int qp = c266_chroma_qp(finder->sps, table, side.cu->qp);

    qp += side.cu->ctu->slice->sh->chroma_qp_offset[table] + side.cu->chroma_qp_offset[table];
    return c266_clip(qp, lowest, C266_MAX_QP);
}

C266_INLINE void find_chroma_run(const Finder *finder, bool horizontal, Run run, Side p, Side q)
{
    int strength = intra_strength(p.cu, q.cu, true), length = MIN(p.size, q.size) >= 8 ? 3 : 1;
    int planes = strength > 0 ? 3 : strength < 0 && length == 3 ? p.coded | q.coded : 0;
    int offset = run.position & finder->ctu_mask;

    for (int plane = 0; planes; plane++, planes >>= 1) {
        if (!(planes & 1))
            continue;

        int qp = (chroma_qp(finder, p, plane) + chroma_qp(finder, q, plane) + 1) >> 1;
        int lengths = pack_lengths(p.cu, horizontal && !offset ? 1 : length, q.cu, length);
        enter_segments(&finder->edges->grids[1], plane, offset >> finder->shift_across >> 3, cell_mask(finder, run),
                       make_segment(finder, 1 + plane, qp, MAX(strength, 1), lengths));
    }
}

C266_INLINE void find_chroma_edges(const Finder *finder, bool horizontal, const C266Cu *cu)
{
    Run edge = first_edge(cu, horizontal);
    int size = size_across(cu, horizontal), off_grid = (8 << finder->shift_across) - 1;

    if (cu->tu_count < 2 && edge.position & off_grid)
        return;
    for (int offset = 0; offset < size;) {
        Run run = {edge.position + offset, edge.start, edge.start};
        Side q = chroma_side(finder, cu, horizontal, run.position, run.start);
        bool open = !(run.position & off_grid) && !is_closed(finder, run.position);

        for (; open && run.start < edge.end; run.start = run.end) {
            const C266Cu *before = offset ? cu : cu_before(finder, horizontal, true, run);
            Side p = chroma_side(finder, before, horizontal, run.position - 1, run.start);

            if (run.start >= q.end)
                q = chroma_side(finder, cu, horizontal, run.position, run.start);
            run.end = MIN(p.end, q.end);
            find_chroma_run(finder, horizontal, run, p, q);
        }
        offset += q.size << finder->shift_across;
    }
}

static uint32_t virtual_boundary_lines(const C266Ctu *ctu, bool horizontal)
{
    const C266VirtualBoundaries *boundaries = &ctu->slice->ph->virtual_boundaries;
    int log2_size = ctu->slice->sps->log2_ctu_size;
    uint32_t lines = 0;

    for (int i = 0; i < boundaries->count[horizontal]; i++) {
        int position = boundaries->positions[horizontal][i];

        if (position >> log2_size == (horizontal ? ctu->row : ctu->column))
            lines |= 1u << ((position & ((1 << log2_size) - 1)) >> 2);
    }
    return lines;
}

C266_INLINE void start_finder(Finder *finder, const C266Ctu *ctu, bool horizontal)
{
    const C266Slice *slice = ctu->slice;
    const C266BlockMap *map = slice->map;
    const C266Sps *sps = slice->sps;
    int stride = c266_cell_stride(map);

    finder->slice = slice;
    finder->sps = sps;
    finder->ctu = ctu;
    finder->cus[0] = map->cus[0];
    finder->cus[1] = map->cus[1];
    finder->subblock_motion = map->subblock_motion;
    finder->cell_stride = stride;
    finder->first_cell = (ctu->row * map->ctu_columns + ctu->column) * stride * stride;
    finder->border_cell = finder->first_cell + (horizontal ? (stride - 1 - map->ctu_columns * stride) * stride
                                                           : stride - 1 - stride * stride);
    finder->ctu_mask = 4 * stride - 1;
    finder->shift_across = horizontal ? sps->chroma_shift_y : sps->chroma_shift_x;
    finder->shift_along = horizontal ? sps->chroma_shift_x : sps->chroma_shift_y;
    finder->adapts_to_level = sps->sps_ladf_enabled_flag;
    for (int list = 0; list < 2; list++) {
        finder->references[list][0] = NULL;
        for (int i = 0; i < slice->ref_count[list]; i++)
            finder->references[list][1 + i] = slice->refs[list][i].frame;
    }
}

C266_INLINE void find_ctu_edges(C266Edges *edges, const C266Ctu *ctu, bool horizontal, bool with_border)
{
    bool with_chroma = ctu->slice->frame->picture.plane_count > 1;
    Finder finder;

    start_finder(&finder, ctu, horizontal);
    finder.edges = edges;
    finder.closed_lines = virtual_boundary_lines(ctu, horizontal) | !with_border;
    for (const C266Cu *cu = ctu->first_cu; cu; cu = cu->next) {
        if (cu->tree != C266_TREE_CHROMA)
            find_luma_edges(&finder, horizontal, cu);
        if (cu->tree != C266_TREE_LUMA && with_chroma)
            find_chroma_edges(&finder, horizontal, cu);
    }
}

void c266_find_edges(C266Edges *edges, const C266Ctu *ctu, bool horizontal, bool with_border)
{
    c266_thresholds_update(&edges->thresholds, ctu->slice);
    if (horizontal)
        find_ctu_edges(edges, ctu, true, with_border);
    else
        find_ctu_edges(edges, ctu, false, with_border);
}
