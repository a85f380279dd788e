/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "decoder/parse/state.h"

static void start_quantisation_groups(C266SliceParser *parser, const C266Node *node)
{
    if (node->groups & C266_GROUP_QP_DELTA)
        parser->qp_prediction_due = parser->qp_delta_due = true;
    if (node->groups & C266_GROUP_CHROMA_QP_OFFSET) {
        parser->chroma_qp_offset_due = true;
        memset(parser->chroma_qp_offset, 0, sizeof(parser->chroma_qp_offset));
    }
}

static C266Split read_multi_type_split(C266SliceParser *parser, const C266Node *node, C266Neighbours near,
                                       unsigned allowed)
{
    bool vertical = allowed & C266_ALLOW_VERTICAL;

    if (vertical && allowed & C266_ALLOW_HORIZONTAL)
        vertical = c266_read_flag(parser, C266_CTX_MTT_SPLIT_CU_VERTICAL_FLAG +
                                              c266_mtt_vertical_flag_ctx(node, near, allowed));

    unsigned left = allowed & C266_ALLOW_HORIZONTAL << vertical;
    bool binary = left & C266_ALLOW_BINARY;

    if (left & (left - 1))
        binary = c266_read_flag(parser, C266_CTX_MTT_SPLIT_CU_BINARY_FLAG + c266_mtt_binary_flag_ctx(node, vertical));
    return (binary ? C266_SPLIT_BINARY_HORIZONTAL : C266_SPLIT_TERNARY_HORIZONTAL) + vertical;
}

static C266Split read_split(C266SliceParser *parser, const C266Node *node, C266Neighbours near)
{
    unsigned allowed = c266_allowed_splits(parser->slice, node);

    C266_ASSERT(allowed != 0);
    if (allowed == C266_ALLOW_NONE ||
        (allowed & C266_ALLOW_NONE &&
         !c266_read_flag(parser, C266_CTX_SPLIT_CU_FLAG + c266_split_cu_flag_ctx(node, near, allowed))))
        return C266_SPLIT_NONE;
    if (!(allowed & C266_ALLOW_MULTI_TYPE) ||
        (allowed & C266_ALLOW_QUAD &&
         c266_read_flag(parser, C266_CTX_SPLIT_QT_FLAG + c266_split_qt_flag_ctx(node, near))))
        return C266_SPLIT_QUAD;
    return read_multi_type_split(parser, node, near, allowed);
}

static C266ModeType read_mode_type(C266SliceParser *parser, const C266Node *node, C266Neighbours near, C266Split split)
{
    C266ModeTypeCondition condition = c266_mode_type_condition(parser->slice, node, split);

    if (condition == C266_MODE_TYPE_KEPT)
        return node->mode_type;
    if (condition == C266_MODE_TYPE_FORCED_INTRA ||
        c266_read_flag(parser, C266_CTX_NON_INTER_FLAG + c266_pred_mode_flag_ctx(near)))
        return C266_MODE_TYPE_INTRA;
    return C266_MODE_TYPE_INTER;
}

/* A first child has the neighbours of its parent, so they are passed in. */
static void parse_coding_tree(C266SliceParser *parser, const C266Node *node, C266Neighbours near)
{
    C266Split split = read_split(parser, node, near);

    start_quantisation_groups(parser, node);
    if (split == C266_SPLIT_NONE) {
        c266_parse_coding_unit(parser, node, near);
        return;
    }

    C266Node children[4];
    C266ModeType mode_type = read_mode_type(parser, node, near, split);
    int count = c266_split_node(parser->slice, node, split, mode_type, children);

    parse_coding_tree(parser, &children[0], near);
    for (int i = 1; i < count; i++)
        parse_coding_tree(parser, &children[i], c266_node_neighbours(parser->ctu, &children[i]));
    if (c266_starts_local_dual_tree(node, mode_type)) {
        C266Node chroma = c266_node_in_tree(node, C266_TREE_CHROMA);

        c266_parse_coding_unit(parser, &chroma, (C266Neighbours){0});
    }
}

static void parse_dual_tree(C266SliceParser *parser, const C266Node *node)
{
    for (C266TreeType tree = C266_TREE_LUMA; tree <= C266_TREE_CHROMA; tree++) {
        C266Node root = c266_node_in_tree(node, tree);

        parse_coding_tree(parser, &root, c266_node_neighbours(parser->ctu, &root));
    }
}

void c266_parse_coding_trees(C266SliceParser *parser)
{
    C266Node root = c266_root_node(parser->ctu);

    if (!parser->sh->dual_tree) {
        parse_coding_tree(parser, &root, c266_node_neighbours(parser->ctu, &root));
    } else if (root.width <= 64) {
        parse_dual_tree(parser, &root);
    } else {
        C266Node quarters[4];
        int count = c266_split_node(parser->slice, &root, C266_SPLIT_QUAD, C266_MODE_TYPE_ALL, quarters);

        start_quantisation_groups(parser, &root);
        for (int i = 0; i < count; i++)
            parse_dual_tree(parser, &quarters[i]);
    }
}
