/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The coding tree: which splits a node allows, what they yield, and the contexts of the split flags. */
#pragma once

#include "coding/blocks/ctu.h"

typedef enum {
    C266_MODE_TYPE_ALL,
    C266_MODE_TYPE_INTRA, /* with palette and block copy */
    C266_MODE_TYPE_INTER,
} C266ModeType;

/* modeTypeCondition: what a split that would leave tiny chroma blocks does to the modes below it. */
typedef enum {
    C266_MODE_TYPE_KEPT,
    C266_MODE_TYPE_FORCED_INTRA,
    C266_MODE_TYPE_SIGNALLED, /* by non_inter_flag */
} C266ModeTypeCondition;

/* Sets of splits, as bits 1 << C266Split. */
enum {
    C266_ALLOW_NONE = 1 << C266_SPLIT_NONE,
    C266_ALLOW_QUAD = 1 << C266_SPLIT_QUAD,
    C266_ALLOW_BINARY_HORIZONTAL = 1 << C266_SPLIT_BINARY_HORIZONTAL,
    C266_ALLOW_BINARY_VERTICAL = 1 << C266_SPLIT_BINARY_VERTICAL,
    C266_ALLOW_TERNARY_HORIZONTAL = 1 << C266_SPLIT_TERNARY_HORIZONTAL,
    C266_ALLOW_TERNARY_VERTICAL = 1 << C266_SPLIT_TERNARY_VERTICAL,
    C266_ALLOW_HORIZONTAL = C266_ALLOW_BINARY_HORIZONTAL | C266_ALLOW_TERNARY_HORIZONTAL,
    C266_ALLOW_VERTICAL = C266_ALLOW_BINARY_VERTICAL | C266_ALLOW_TERNARY_VERTICAL,
    C266_ALLOW_BINARY = C266_ALLOW_BINARY_HORIZONTAL | C266_ALLOW_BINARY_VERTICAL,
    C266_ALLOW_TERNARY = C266_ALLOW_TERNARY_HORIZONTAL | C266_ALLOW_TERNARY_VERTICAL,
    C266_ALLOW_MULTI_TYPE = C266_ALLOW_BINARY | C266_ALLOW_TERNARY,
};

/* The kinds of quantisation group that can start at a node. */
enum {
    C266_GROUP_QP_DELTA = 1 << 0,
    C266_GROUP_CHROMA_QP_OFFSET = 1 << 1,
};

typedef struct {
    alignas(16) uint16_t x; /* with y in luma samples, in a chroma tree too */
    uint16_t y;
    uint8_t width, height;
    uint8_t tree;      /* C266TreeType */
    uint8_t mode_type; /* C266ModeType */
    uint8_t qt_depth, mtt_depth;
    uint8_t depth_offset;  /* binary splits at the picture's edge, which do not count against the depth limit */
    uint8_t subdivision;   /* cbSubdiv */
    uint8_t groups;        /* C266_GROUP_ bits: the groups that start here */
    uint8_t forbidden;     /* the binary split that would repeat the ternary split above, as a set */
    uint8_t mtt_splits[2]; /* the first two splits below the quadtree */
} C266Node;

/* Under a dual tree the root is split by c266_split_node() down to 64x64, and there by c266_node_in_tree(). */
C266Node c266_root_node(const C266Ctu *ctu);

/* The set of splits that the syntax can express here; never empty. At the picture's edge it lacks C266_ALLOW_NONE.
 * Each split flag is present exactly where the set leaves both of its values possible. */
unsigned c266_allowed_splits(const C266Slice *slice, const C266Node *node);

C266ModeTypeCondition c266_mode_type_condition(const C266Slice *slice, const C266Node *node, C266Split split);

/* Gives the children that start within the picture, in coding order, and their count. mode_type is the node's own,
 * or what c266_mode_type_condition() leads to. */
int c266_split_node(const C266Slice *slice, const C266Node *node, C266Split split, C266ModeType mode_type,
                    C266Node children[4]);

/* If so, the children hold luma alone and are followed by one unit at c266_node_in_tree(node, C266_TREE_CHROMA). */
static inline bool c266_starts_local_dual_tree(const C266Node *node, C266ModeType mode_type)
{
    return node->mode_type == C266_MODE_TYPE_ALL && mode_type == C266_MODE_TYPE_INTRA;
}

/* The same area in a luma or chroma tree. Such trees hold no inter units. */
static inline C266Node c266_node_in_tree(const C266Node *node, C266TreeType tree)
{
    C266Node result = *node;

    result.tree = (uint8_t)tree;
    result.mode_type = C266_MODE_TYPE_INTRA;
    if (tree == C266_TREE_CHROMA)
        result.groups &= C266_GROUP_CHROMA_QP_OFFSET;
    return result;
}

static inline C266Neighbours c266_node_neighbours(const C266Ctu *ctu, const C266Node *node)
{
    return c266_neighbours_at(ctu, node->tree == C266_TREE_CHROMA, node->x, node->y);
}

static inline bool c266_split_is_vertical(C266Split split)
{
    return C266_ALLOW_VERTICAL >> split & 1;
}

static inline bool c266_split_is_binary(C266Split split)
{
    return C266_ALLOW_BINARY >> split & 1;
}

/* Here and in the other block rules, a function named _ctx gives ctxInc. */
static inline int c266_split_cu_flag_ctx(const C266Node *node, C266Neighbours near, unsigned allowed)
{
    static const uint8_t bit_counts[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    int choices = bit_counts[allowed >> C266_SPLIT_BINARY_HORIZONTAL] + (allowed & C266_ALLOW_QUAD ? 2 : 0);

    return (near.left && near.left->height < node->height) + (near.above && near.above->width < node->width) +
           3 * ((choices - 1) >> 1);
}

static inline int c266_split_qt_flag_ctx(const C266Node *node, C266Neighbours near)
{
    return (near.left && near.left->qt_depth > node->qt_depth) + (near.above && near.above->qt_depth > node->qt_depth) +
           (node->qt_depth >= 2 ? 3 : 0);
}

/* Only for a set with both directions. */
static inline int c266_mtt_vertical_flag_ctx(const C266Node *node, C266Neighbours near, unsigned allowed)
{
    bool both_vertical = (allowed & C266_ALLOW_VERTICAL) == C266_ALLOW_VERTICAL;
    bool both_horizontal = (allowed & C266_ALLOW_HORIZONTAL) == C266_ALLOW_HORIZONTAL;

    C266_ASSERT(allowed & C266_ALLOW_VERTICAL && allowed & C266_ALLOW_HORIZONTAL);
    if (both_vertical != both_horizontal)
        return 3 + both_vertical;
    if (!near.left || !near.above)
        return 0;

    int across = node->width >> c266_log2(near.above->width), down = node->height >> c266_log2(near.left->height);
    return (across < down) + 2 * (across > down);
}

static inline int c266_mtt_binary_flag_ctx(const C266Node *node, bool vertical)
{
    return 2 * vertical + (node->mtt_depth <= 1);
}
