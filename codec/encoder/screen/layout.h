/* Plans the splits of a CTU from its survey: the tree of copied, flat and new blocks that should cost least. */
#pragma once

#include "encoder/screen/survey.h"

/* The splits yield this many different stretches of cells along one side. */
#define C266_SPANS 42

typedef struct {
    uint64_t options; /* a bit for each that holds in all its cells */
    /* In quarter bits. Under a ternary split the middle may not be halved the same way, hence the runner-up. */
    uint16_t cost, second_cost;
    uint8_t split, second_split;
    int16_t flat_level; /* negative unless all its samples are equal */
} C266LayoutBlock;

typedef struct {
    const C266Survey *survey;
    int min_cells; /* of a side */
    bool ternary;
    int fresh_cost;         /* of a sample unlike its neighbours, in 1/16 bits */
    uint64_t fitting[5][5]; /* the options that a unit can have, by the log2 of its sides in cells */
    uint64_t described[C266_SPANS], planned[C266_SPANS];
    C266LayoutBlock blocks[C266_SPANS][C266_SPANS];
} C266Layout;

void c266_layout_begin(C266Layout *layout, const C266Survey *survey);

C266Split c266_layout_split(C266Layout *layout, const C266Node *node);

/* For a node within the picture: the options that hold in all of it, and whether its luma is flat. */
uint64_t c266_layout_options(C266Layout *layout, const C266Node *node);
bool c266_layout_is_flat(C266Layout *layout, const C266Node *node);
