/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/write/arithmetic.h"

#include "coding/blocks/qp.h"
#include "encoder/write/unit_syntax.h"

/* More than a CTU can take: no sample of its three planes needs 40 bits, with its share of all other syntax. */
#define CTU_ROOM (64 * 64 * 3 * 5)

typedef struct {
    Sink sink;
    UnitContext context;
    const C266Ctu *ctu;
    C266Cu *next_cu;
    const uint8_t *next_split;
    int predicted_qp, last_luma_qp;
} TreeWriter;

static void release_held(C266CodedBytes *output, uint32_t carry)
{
    for (uint32_t word = output->held + carry; output->held_count > 0; output->held_count--, word = carry - 1) {
        uint32_t big_endian = GUINT32_TO_BE(word);

        memcpy(output->bytes + output->size, &big_endian, sizeof big_endian);
        output->size += sizeof big_endian;
    }
}

void c266_coded_bytes_put(C266CodedBytes *output, uint64_t word)
{
    if (word != UINT32_MAX || output->held_count == 0) {
        release_held(output, (uint32_t)(word >> 32));
        output->held = (uint32_t)word;
    }
    output->held_count++;
}

static void make_room(C266CodedBytes *output)
{
    size_t needed = output->size + sizeof output->held * output->held_count + CTU_ROOM;

    if (G_LIKELY(needed <= output->capacity))
        return;
    output->capacity = needed + needed / 2;
    output->bytes = g_realloc(output->bytes, output->capacity);
}

void c266_writer_begin(C266SliceWriter *writer, const C266Slice *slice)
{
    const C266SliceHeader *sh = slice->sh;

    writer->slice = slice;
    writer->output = (C266CodedBytes){.bytes = writer->output.bytes, .capacity = writer->output.capacity};
    writer->low = 0;
    writer->range = 510;
    writer->queued = 0;
    writer->bins = 0;
    writer->previous_qp = sh->slice_qp;
    writer->palette_predictor_size = 0;
    c266_contexts_init(&writer->contexts, (int)sh->sh_slice_type, sh->sh_cabac_init_flag, sh->slice_qp);
    if (slice->sps->extensions)
        c266_extension_contexts_init(&writer->contexts);
    if (C266_TRACING)
        c266_trace_begin_slice(&writer->trace, slice);
}

void c266_writer_rewind(C266SliceWriter *writer, const C266SliceWriter *mark)
{
    C266CodedBytes memory = writer->output;

    *writer = *mark;
    writer->output.bytes = memory.bytes;
    writer->output.capacity = memory.capacity;
}

void c266_writer_clear(C266SliceWriter *writer)
{
    if (C266_TRACING)
        c266_trace_clear(&writer->trace);
    g_free(writer->output.bytes);
    memset(writer, 0, sizeof *writer);
}

static void write_unit(TreeWriter *tree, const C266Node *node, C266Neighbours near)
{
    UnitContext *context = &tree->context;
    C266Cu *cu = tree->next_cu;

    tree->next_cu = cu->next;
    if (context->qp_delta_due && !cu->skip)
        context->qp_delta = c266_qp_delta_between(context->slice->sps, tree->predicted_qp, cu->qp);
    put_unit(&tree->sink, context, node, near, cu);

    if (cu->pred_mode == C266_MODE_PALETTE) {
        int size = context->palette_predictor_size + cu->palette->size - cu->palette->reused_count;

        context->palette_predictor_size = MIN(size, C266_MAX_PALETTE_PREDICTOR_SIZE);
    }
    if (cu->tree == C266_TREE_CHROMA) {
        cu->qp = c266_cu_at(context->slice->map, false, cu->x + cu->width / 2, cu->y + cu->height / 2)->qp;
    } else {
        if (context->qp_delta_due)
            cu->qp = (int8_t)tree->predicted_qp;
        tree->last_luma_qp = (int)cu->qp;
    }
    if (C266_TRACING)
        c266_trace_unit(cu);
}

/* The first unit below a split shows which way the search went. */
static C266ModeType write_mode_type(TreeWriter *tree, const C266Node *node, C266Neighbours near, C266Split split)
{
    C266ModeTypeCondition condition = c266_mode_type_condition(tree->context.slice, node, split);
    bool non_inter = tree->next_cu->tree == C266_TREE_LUMA;

    if (condition == C266_MODE_TYPE_KEPT)
        return node->mode_type;
    if (condition == C266_MODE_TYPE_SIGNALLED)
        put_bin(&tree->sink, C266_CTX_NON_INTER_FLAG + c266_pred_mode_flag_ctx(near), non_inter);
    return non_inter ? C266_MODE_TYPE_INTRA : C266_MODE_TYPE_INTER;
}

static void write_node(TreeWriter *tree, const C266Node *node)
{
    const C266Slice *slice = tree->context.slice;
    C266Neighbours near = c266_node_neighbours(tree->ctu, node);
    C266Split split = *tree->next_split++;
    unsigned allowed = c266_allowed_splits(slice, node);

    C266_ASSERT(allowed >> split & 1);
    put_split(&tree->sink, node, near, allowed, split);
    if (split == C266_SPLIT_NONE) {
        write_unit(tree, node, near);
        return;
    }
    C266ModeType mode_type = write_mode_type(tree, node, near, split);
    C266Node children[4];
    int count = c266_split_node(slice, node, split, mode_type, children);

    for (int i = 0; i < count; i++)
        write_node(tree, &children[i]);
    if (c266_starts_local_dual_tree(node, mode_type)) {
        C266Node chroma = c266_node_in_tree(node, C266_TREE_CHROMA);

        write_unit(tree, &chroma, (C266Neighbours){0});
    }
}

void c266_write_ctu(C266SliceWriter *writer, const C266Ctu *ctu, const uint8_t *splits)
{
    C266Node root = c266_root_node(ctu);
    TreeWriter tree = {
        .sink = {writer->low, writer->range, writer->queued, 0, &writer->contexts, &writer->output},
        .context = {.slice = writer->slice,
                    .palette_predictor_size = writer->palette_predictor_size,
                    .run_prices = writer->searches_runs ? &writer->contexts : NULL,
                    .qp_delta_due = writer->slice->pps->pps_cu_qp_delta_enabled_flag},
        .ctu = ctu,
        .next_cu = ctu->first_cu,
        .next_split = splits,
        .predicted_qp = c266_predict_qp(ctu, root.x, root.y, writer->previous_qp),
    };

    make_room(&writer->output);
    if (C266_TRACING)
        c266_trace_begin_ctu(&writer->trace, ctu, &writer->contexts);
    write_node(&tree, &root);
    if (C266_TRACING)
        c266_trace_end_ctu(&writer->trace);
    C266_ASSERT(!tree.next_cu && writer->output.size <= writer->output.capacity);
    writer->low = tree.sink.low;
    writer->range = tree.sink.range;
    writer->queued = tree.sink.queued;
    writer->bins += tree.sink.bins;
    writer->previous_qp = tree.last_luma_qp;
    writer->palette_predictor_size = tree.context.palette_predictor_size;
}

/* end_of_slice_one_bit takes the top of the range. The last bit of the code that points there is the stop bit. */
void c266_writer_end(C266SliceWriter *writer)
{
    C266CodedBytes *output = &writer->output;
    int bytes = c266_ceil_shift(writer->queued + RANGE_BITS, 3);
    uint64_t tail = ((writer->low + writer->range - 2) | 1) << (8 * bytes - writer->queued - RANGE_BITS);

    make_room(output);
    release_held(output, (uint32_t)(tail >> 8 * bytes));
    while (bytes-- > 0)
        output->bytes[output->size++] = (uint8_t)(tail >> 8 * bytes);
    writer->queued = 0;
    writer->bins++;
}

void c266_writer_save_trace(const C266SliceWriter *writer)
{
    if (C266_TRACING)
        c266_trace_save(&writer->trace, "encoder");
}
