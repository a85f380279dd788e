/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps one slice within its share of the frame's bits, CTU by CTU. */
#pragma once

#include "encoder/rate/order.h"

typedef struct {
    alignas(64) double cap;  /* never exceeded */
    double loan;             /* of the cap, the part that belongs to the other slices, who may turn out to need it */
    double total;            /* once the slice is written: the most that its unit takes */
    double least, limit;     /* below the first, quantisers fall as far as their final ones */
    double fine_limit;       /* binds only quantisers finer than sharp */
    double reserve;          /* what the CTUs still to come need at the least */
    C266Complexity left;     /* the predicted bits of those that are due, at the quantisers ordered */
    double planned;          /* those of all its CTUs */
    double for_still;        /* what may still go into optional orders */
    double for_moving;       /* what may still go into CTUs that may be coarse */
    double predicted, spent; /* for the attempts at those so far */
    int due;                 /* how many are left */
    int raise;
    int even_raise; /* only the cap takes the raise beyond this */
    C266Spending spending;
} C266Pacer;

/* The most bits that some CTUs take as a slice of their own, if each CTU is coded as cheaply as can be. */
int c266_least_slice_bits(const C266Config *config, C266Rect ctus);

void c266_pacer_init(C266Pacer *pacer, const C266Config *config, const C266CtuOrder *orders, C266Rect ctus);
/* The quantiser for the next CTU, when the slice has taken so many bits. */
int c266_pacer_qp(C266Pacer *pacer, const C266CtuOrder *order, double spent);
/* Takes the next CTU out of the reserve. Returns the most bits that the slice may have after it. */
double c266_pacer_admit(C266Pacer *pacer, const C266Config *config, int column, int row);
/* The part of its room that a CTU may take without harm to those after it. */
double c266_pacer_fair_bits(const C266Pacer *pacer, const C266CtuOrder *order, double room);
/* The part of it that work which can wait may take. */
double c266_pacer_optional_bits(const C266Pacer *pacer, double room);
/* Learns from an attempt at a CTU, also from one that is taken back. */
void c266_pacer_learn(C266Pacer *pacer, const C266CtuOrder *order, int qp, double bits);
void c266_pacer_pass(C266Pacer *pacer, const C266CtuOrder *order);
void c266_pacer_finish(C266Pacer *pacer, double spent);
