#include "coding/blocks/partition.h"

/* No split may leave a block that straddles units of this size, in which hardware works. */
#define PIPELINE_SIZE 64

C266Node c266_root_node(const C266Ctu *ctu)
{
    const C266Slice *slice = ctu->slice;
    int log2_size = slice->sps->log2_ctu_size;

    return (C266Node){
        .x = (uint16_t)(ctu->column << log2_size),
        .y = (uint16_t)(ctu->row << log2_size),
        .width = (uint8_t)(1 << log2_size),
        .height = (uint8_t)(1 << log2_size),
        .groups = (slice->pps->pps_cu_qp_delta_enabled_flag ? C266_GROUP_QP_DELTA : 0) |
                  (slice->sh->sh_cu_chroma_qp_offset_enabled_flag ? C266_GROUP_CHROMA_QP_OFFSET : 0),
    };
}

/* Arithmetic, since these conditions are too irregular for a branch predictor. */
static unsigned only_if(bool condition, unsigned splits)
{
    return -(unsigned)condition & splits;
}

static unsigned splits_within_limits(const C266Node *node, const C266PartitionLimits *limits, int min_size)
{
    int width = node->width, height = node->height, longer = MAX(width, height);
    unsigned by_length = only_if(height > min_size, C266_ALLOW_BINARY_HORIZONTAL) |
                         only_if(width > min_size, C266_ALLOW_BINARY_VERTICAL) |
                         only_if(height > 2 * min_size, C266_ALLOW_TERNARY_HORIZONTAL) |
                         only_if(width > 2 * min_size, C266_ALLOW_TERNARY_VERTICAL);
    unsigned by_size = only_if(longer <= 1 << limits->log2_max_bt_size, C266_ALLOW_BINARY) |
                       only_if(longer <= MIN(1 << limits->log2_max_tt_size, PIPELINE_SIZE), C266_ALLOW_TERNARY);

    return only_if(node->mtt_depth < limits->max_mtt_depth + node->depth_offset, by_length & by_size) |
           only_if(!node->mtt_depth & (width > 1 << limits->log2_min_qt_size), C266_ALLOW_QUAD);
}

static unsigned splits_too_fine_for_chroma(const C266Sps *sps, const C266Node *node)
{
    int width = node->width >> sps->chroma_shift_x, area = width * (node->height >> sps->chroma_shift_y);

    return only_if(width <= 4, C266_ALLOW_QUAD | C266_ALLOW_BINARY_VERTICAL) |
           only_if(width == 8, C266_ALLOW_TERNARY_VERTICAL) | only_if(area <= 16, C266_ALLOW_BINARY) |
           only_if(area <= 32, C266_ALLOW_TERNARY);
}

static unsigned splits_too_fine_for_inter(const C266Node *node)
{
    int area = node->width * node->height;

    return only_if(area == 32, C266_ALLOW_BINARY) | only_if(area == 64, C266_ALLOW_TERNARY);
}

static unsigned splits_at_edge(const C266Node *node, unsigned splits, bool past_right, bool past_bottom, int min_qt)
{
    unsigned helpful = C266_ALLOW_QUAD;

    if (!past_bottom)
        helpful |= only_if(node->height <= PIPELINE_SIZE, C266_ALLOW_BINARY_VERTICAL);
    else if (!past_right || node->width <= min_qt)
        helpful |= only_if(node->width <= PIPELINE_SIZE, C266_ALLOW_BINARY_HORIZONTAL);
    return splits & helpful ? splits & helpful : C266_ALLOW_QUAD;
}

unsigned c266_allowed_splits(const C266Slice *slice, const C266Node *node)
{
    bool chroma = node->tree == C266_TREE_CHROMA;
    const C266PartitionLimits *limits = &slice->sh->partition[chroma];
    unsigned splits = splits_within_limits(node, limits, 1 << slice->sps->log2_min_cb_size) & ~node->forbidden;
    bool past_right = node->x + node->width > slice->map->width;
    bool past_bottom = node->y + node->height > slice->map->height;

    if (chroma)
        splits &= ~splits_too_fine_for_chroma(slice->sps, node);
    splits &= ~only_if(node->mode_type == C266_MODE_TYPE_INTER, splits_too_fine_for_inter(node));
    if ((node->width > PIPELINE_SIZE) != (node->height > PIPELINE_SIZE))
        splits &= node->width > PIPELINE_SIZE ? C266_ALLOW_VERTICAL : C266_ALLOW_HORIZONTAL;
    if (past_right || past_bottom)
        return splits_at_edge(node, splits, past_right, past_bottom, 1 << limits->log2_min_qt_size);
    return splits | C266_ALLOW_NONE;
}

C266ModeTypeCondition c266_mode_type_condition(const C266Slice *slice, const C266Node *node, C266Split split)
{
    C266ChromaFormat format = slice->sps->sps_chroma_format_idc;

    if (node->mode_type != C266_MODE_TYPE_ALL || format == C266_CHROMA_400 || format == C266_CHROMA_444)
        return C266_MODE_TYPE_KEPT;

    int halvings = c266_split_is_binary(split) ? 1 : 2;
    int smallest_area = node->width * node->height >> halvings;
    bool narrow = c266_split_is_vertical(split) & (node->width >> halvings == 4);

    if (!((smallest_area <= (format == C266_CHROMA_420 ? 32 : 16)) | narrow))
        return C266_MODE_TYPE_KEPT;
    return smallest_area == 16 || slice->sh->sh_slice_type == C266_SLICE_I ? C266_MODE_TYPE_FORCED_INTRA
                                                                           : C266_MODE_TYPE_SIGNALLED;
}

/* The children of each split, in quarters of the parent. */
typedef struct {
    uint8_t x, y, width, height;
} Quarters;

static const struct {
    uint8_t count;
    Quarters parts[4];
} shapes[C266_SPLIT_COUNT] = {
    [C266_SPLIT_QUAD] = {4, {{0, 0, 2, 2}, {2, 0, 2, 2}, {0, 2, 2, 2}, {2, 2, 2, 2}}},
    [C266_SPLIT_BINARY_HORIZONTAL] = {2, {{0, 0, 4, 2}, {0, 2, 4, 2}}},
    [C266_SPLIT_BINARY_VERTICAL] = {2, {{0, 0, 2, 4}, {2, 0, 2, 4}}},
    [C266_SPLIT_TERNARY_HORIZONTAL] = {3, {{0, 0, 4, 1}, {0, 1, 4, 2}, {0, 3, 4, 1}}},
    [C266_SPLIT_TERNARY_VERTICAL] = {3, {{0, 0, 1, 4}, {1, 0, 2, 4}, {3, 0, 1, 4}}},
};

int c266_split_node(const C266Slice *slice, const C266Node *node, C266Split split, C266ModeType mode_type,
                    C266Node children[4])
{
    const C266Node parent = *node;
    int room_x = slice->map->width - parent.x, room_y = slice->map->height - parent.y, count = 0;
    bool quad = split == C266_SPLIT_QUAD, binary = c266_split_is_binary(split), ternary = !quad & !binary;
    bool vertical = c266_split_is_vertical(split);
    bool past_edge = vertical ? parent.width > room_x : parent.height > room_y;
    int subdivision = parent.subdivision + 2 - binary;
    unsigned groups = only_if(subdivision <= slice->sh->cu_qp_delta_subdiv, C266_GROUP_QP_DELTA) |
                      only_if(subdivision <= slice->sh->cu_chroma_qp_offset_subdiv, C266_GROUP_CHROMA_QP_OFFSET);
    C266Node child = {
        .tree = c266_starts_local_dual_tree(node, mode_type) ? C266_TREE_LUMA : parent.tree,
        .mode_type = (uint8_t)mode_type,
        .qt_depth = (uint8_t)(parent.qt_depth + quad),
        .mtt_depth = (uint8_t)only_if(!quad, parent.mtt_depth + 1),
        .depth_offset = (uint8_t)only_if(!quad, parent.depth_offset + past_edge),
        .subdivision = (uint8_t)subdivision,
        .groups = (uint8_t)(parent.groups & groups),
        .mtt_splits = {parent.mtt_depth == 0 ? (uint8_t)split : parent.mtt_splits[0],
                       parent.mtt_depth == 1 ? (uint8_t)split : parent.mtt_splits[1]},
    };

    for (int i = 0; i < 4; i++) {
        Quarters part = shapes[split].parts[i];
        int x = parent.width * part.x >> 2, y = parent.height * part.y >> 2;

        children[count] = child;
        children[count].x = (uint16_t)(parent.x + x);
        children[count].y = (uint16_t)(parent.y + y);
        children[count].width = (uint8_t)(parent.width * part.width >> 2);
        children[count].height = (uint8_t)(parent.height * part.height >> 2);
        count += (i < shapes[split].count) & (x < room_x) & (y < room_y);
    }
    if (ternary) {
        children[1].subdivision--;
        children[1].forbidden = vertical ? C266_ALLOW_BINARY_VERTICAL : C266_ALLOW_BINARY_HORIZONTAL;
    }
    return count;
}
