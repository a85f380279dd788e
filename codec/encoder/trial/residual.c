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
        c266_add_outcome(outcome, c266_code_tu(trial, coded, &coded->tus[i], planes, predicted, options));
    if (!outcome->bits)
        return C266_COST_NEVER;
    return outcome->error + c266_rate_cost(trial, outcome->bits + c266_unit_header_bits(trial->contexts, node, coded));
}

C266Cost c266_code_predicted(C266Trial *trial, const C266Node *node, C266Cu *cu, const C266Predicted *predicted,
                             unsigned options, C266Cost *error)
{
    const C266Cu plain = *cu;
    C266Cost best = C266_COST_NEVER;

    options = c266_usable_options(trial, node->tree, options);
    for (int act = options & C266_TRY_ACT ? 1 : 0; act >= (options & C266_TRY_WITHOUT_ACT ? 0 : 1); act--) {
        C266ResidualOutcome outcome;
        C266Cu coded = plain;

        coded.act = act;
        C266Cost cost = code_all_tus(trial, node, &coded, predicted, options, &outcome);

        if (best == C266_COST_NEVER) {
            *error = outcome.uncoded_error;
            best = outcome.uncoded_error + c266_rate_cost(trial, c266_cu_bits(trial, node, &plain));
        }
        if (cost < best) {
            *error = outcome.error;
            *cu = coded;
            best = cost;
        }
    }
    return best;
}

C266Cost c266_code_residual(C266Trial *trial, const C266Node *node, C266Cu *cu, unsigned options)
{
    c266_reconstruct_prediction(trial->reconstructor, cu);
    if (!options)
        return c266_distortion(trial, node) + c266_rate_cost(trial, c266_cu_bits(trial, node, cu));

    C266Predicted predicted = c266_predicted_in_place(trial, cu);
    C266Cost error, cost = c266_code_predicted(trial, node, cu, &predicted, options, &error);

    if (!cu->tu_count)
        return cost;
    c266_reconstruct_residual(trial->reconstructor, cu);
    return trial->plan->lossless ? cost : cost - error + c266_distortion(trial, node);
}
