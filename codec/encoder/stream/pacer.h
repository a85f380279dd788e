/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps one slice within its share of the frame's bits, CTU by CTU. */
#pragma once

#include "encoder/stream/config.h"
#include "encoder/stream/size_model.h"

/* Quantisers closer than this are not worth coding anything again for. */
#define C266_MIN_REFINEMENT_STEP 6

/* What the frame level wants of one CTU. */
typedef struct {
    float complexity; /* 0 where nothing is to be done */
    uint8_t kind;
    uint8_t goal; /* C266CtuGoal */
    int8_t qp, final_qp;
    bool changed;
    bool renewable; /* graphics that may have been moved here from where they were coded coarsely */
} C266CtuOrder;

typedef struct {
    double least, limit, cap; /* below the first, quantisers fall as far as their final ones */
    double reserve;           /* what the CTUs still to come need at the least */
    C266Complexity left;      /* their predicted bits, at the quantisers ordered */
    double planned;           /* those of all its CTUs */
    double renewal;           /* what may still go into coding renewable CTUs anew */
    int raise;
    C266Spending spending;
} C266Pacer;

static inline float c266_order_bits(const C266CtuOrder *order, int qp)
{
    return order->complexity * c266_size_factor(order->kind, qp - C266_MODEL_QP);
}

/* The most bits that some CTUs take as a slice of their own, if each CTU is coded as cheaply as can be. */
int c266_least_slice_bits(const C266Config *config, C266Rect ctus);

void c266_pacer_init(C266Pacer *pacer, const C266Config *config, const C266CtuOrder *orders, C266Rect ctus);
/* The quantiser for the next CTU, when the slice has taken so many bits. */
int c266_pacer_qp(C266Pacer *pacer, const C266CtuOrder *order, double spent);
/* Takes the next CTU out of the reserve. Returns the most bits that the slice may have after it. */
double c266_pacer_admit(C266Pacer *pacer, const C266Config *config, int column, int row);
/* Learns from an attempt at a CTU, also from one that is taken back. */
void c266_pacer_learn(C266Pacer *pacer, const C266CtuOrder *order, int qp, double bits);
void c266_pacer_pass(C266Pacer *pacer, const C266CtuOrder *order);
