/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/trial/tu_coder.h"

/* Makes coded a copy of cu with a residual. Returns its cost, or C266_COST_NEVER if no block pays. */
static C266Cost code_all_tus(C266Trial *trial, const C266Node *node, C266Cu *coded, const C266Predicted *predicted,
                             unsigned options, C266ResidualOutcome *outcome)
{
    C266PlaneRange planes = c266_tree_planes(trial, node->tree);

    coded->skip = false;
    c266_give_tus(trial, coded);
    *outcome = (C266ResidualOutcome){0};
    for (int i = 0; i < coded->tu_count; i++)
        c266_add_outcome(outcome,
                         c266_code_tu(trial, coded, &coded->tus[i], planes, predicted, options, C266_COST_NEVER));
    if (!outcome->bits)
        return C266_COST_NEVER;
    return outcome->error + c266_bits_cost(trial, outcome->bits + c266_unit_header_bits(trial->contexts, node, coded));
}

C266Weighing c266_code_predicted(C266Trial *trial, const C266Node *node, C266Cu *cu, const C266Predicted *predicted,
                                 unsigned options)
{
    const C266Cu plain = *cu;
    C266Weighing best = {.cost = C266_COST_NEVER};

    options = c266_usable_options(trial, node->tree, options);
    for (int act = options & C266_TRY_ACT ? 1 : 0; act >= (options & C266_TRY_WITHOUT_ACT ? 0 : 1); act--) {
        C266ResidualOutcome outcome;
        C266Cu coded = plain;

        coded.act = act;
        C266Cost cost = code_all_tus(trial, node, &coded, predicted, options, &outcome);

        if (best.cost == C266_COST_NEVER) {
            best.error = outcome.uncoded_error;
            best.cost = outcome.uncoded_error + c266_bits_cost(trial, c266_cu_bits(trial, node, &plain));
        }
        if (cost < best.cost) {
            *cu = coded;
            best = (C266Weighing){cost, outcome.error, true};
        }
    }
    return best;
}

C266Cost c266_code_residual(C266Trial *trial, const C266Node *node, C266Cu *cu, unsigned options)
{
    c266_reconstruct_prediction(trial->reconstructor, cu);
    if (!options)
        return c266_distortion(trial, node) + c266_bits_cost(trial, c266_cu_bits(trial, node, cu));

    C266Predicted predicted = c266_predicted_in_place(trial, cu);
    C266Weighing weighing = c266_code_predicted(trial, node, cu, &predicted, options);

    if (!weighing.has_residual)
        return weighing.cost;
    c266_reconstruct_residual(trial->reconstructor, cu);
    return trial->lossless ? weighing.cost : weighing.cost - weighing.error + c266_distortion(trial, node);
}
