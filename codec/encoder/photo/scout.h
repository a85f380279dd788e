/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds layers for the tracker. Each function adds what it finds to the rivals of a node. */
#pragma once

#include "encoder/photo/rivals.h"
#include "encoder/photo/track.h"

#define C266_MAX_GUESSES 12

typedef struct {
    int ref_idx;
    C266Warp warp;
} C266Guess;

typedef struct {
    C266Trial *trial;
    const C266TrackQuery *query;
    C266Guess guesses[C266_MAX_GUESSES]; /* the likeliest first */
    int guess_count;
} C266Scout;

/* Gathers the guesses for the root, and predicts at most so many of them. */
void c266_scout_begin(C266Scout *scout, C266Trial *trial, const C266TrackQuery *query, const C266Node *root, int tries,
                      C266Rivals *rivals);
/* Moves the leading layer along its gradients for as long as that promises enough. Sides are 16 or more. */
void c266_scout_bend(const C266Scout *scout, const C266Node *root, int rounds, C266Rivals *rivals);
/* Tries an exact match of a part of the node. */
void c266_scout_try_lead(const C266Scout *scout, const C266Node *node, C266Rivals *rivals);
/* Descends in whole samples from all guesses. What it finds is a guess from then on. */
void c266_scout_seek(C266Scout *scout, const C266Node *node, C266Rivals *rivals);
