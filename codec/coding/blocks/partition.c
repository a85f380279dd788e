/* SPDX-License-Identifier: LGPL-2.1-or-later */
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
    bool past_right = node->x + node->width > slice->map->width;
    bool past_bottom = node->y + node->height > slice->map->height;

    if (node->mtt_depth >= MAX(limits->max_mtt_depth + node->depth_offset, 1) && !past_right && !past_bottom)
        return C266_ALLOW_NONE;

    unsigned splits = splits_within_limits(node, limits, 1 << slice->sps->log2_min_cb_size) & ~node->forbidden;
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

static void subdivide(const C266SliceHeader *sh, C266Node *child, int halvings)
{
    child->subdivision += halvings;
    if (child->groups)
        child->groups &= only_if(child->subdivision <= sh->cu_qp_delta_subdiv, C266_GROUP_QP_DELTA) |
                         only_if(child->subdivision <= sh->cu_chroma_qp_offset_subdiv, C266_GROUP_CHROMA_QP_OFFSET);
}

/* Each of these two gets the first child as a copy of its parent. */
static int split_in_four(const C266Slice *slice, C266Node *children)
{
    C266Node *first = &children[0];

    subdivide(slice->sh, first, 2);
    first->width /= 2;
    first->height /= 2;
    first->qt_depth++;
    first->mtt_depth = first->depth_offset = 0;
    children[1] = children[2] = children[3] = *first;
    children[1].x = children[3].x = (uint16_t)(first->x + first->width);
    children[2].y = children[3].y = (uint16_t)(first->y + first->height);
    return 4;
}

static int split_in_strips(const C266Slice *slice, C266Split split, C266Node *children)
{
    C266Node *first = &children[0];
    int ternary = !c266_split_is_binary(split), vertical = c266_split_is_vertical(split);
    int width = first->width >> (vertical << ternary), height = first->height >> (!vertical << ternary);
    int step_x = vertical * width, step_y = !vertical * height;

    subdivide(slice->sh, first, 1 + ternary);
    if (first->mtt_depth < G_N_ELEMENTS(first->mtt_splits))
        first->mtt_splits[first->mtt_depth] = (uint8_t)split;
    first->mtt_depth++;
    first->width = (uint8_t)width;
    first->height = (uint8_t)height;
    children[1] = children[2] = *first;
    children[1].x += step_x;
    children[1].y += step_y;
    if (!ternary)
        return 2;
    children[1].width += step_x;
    children[1].height += step_y;
    children[1].subdivision--;
    children[1].forbidden = vertical ? C266_ALLOW_BINARY_VERTICAL : C266_ALLOW_BINARY_HORIZONTAL;
    children[2].x += 3 * step_x;
    children[2].y += 3 * step_y;
    return 3;
}

/* Of a node that crosses the picture's edge, where any binary split is one that the edge forces. */
static int keep_inside(const C266BlockMap *map, C266Split split, C266Node *children, int count)
{
    int kept = 0;

    for (int i = 0; i < count; i++) {
        children[i].depth_offset += c266_split_is_binary(split);
        if (children[i].x < map->width && children[i].y < map->height)
            children[kept++] = children[i];
    }
    return kept;
}

int c266_split_node(const C266Slice *slice, const C266Node *node, C266Split split, C266ModeType mode_type,
                    C266Node children[4])
{
    const C266BlockMap *map = slice->map;
    bool crosses_edge = node->x + node->width > map->width || node->y + node->height > map->height;

    children[0] = *node;
    children[0].forbidden = 0;
    if (c266_starts_local_dual_tree(node, mode_type))
        children[0].tree = C266_TREE_LUMA;
    children[0].mode_type = (uint8_t)mode_type;

    int count = split == C266_SPLIT_QUAD ? split_in_four(slice, children) : split_in_strips(slice, split, children);
    return crosses_edge ? keep_inside(map, split, children, count) : count;
}
