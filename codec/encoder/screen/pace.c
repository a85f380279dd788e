/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "encoder/screen/pace.h"

#include "encoder/screen/tuning.h"

/* A picture of 1920x1080. A smaller one may take as long. */
#define MIN_CTUS 510
/* A debt or a credit is evened out over about this load, which is that of six CTUs of text. */
#define HORIZON 1000e3F
/* Before a slice has done anything, loads are believed with this weight. */
#define TRUSTED_LOAD 300e3F
/* The allowance is for the default quantiser. Whoever asks for a finer one gets this much more for each step. */
#define USUAL_QP 27
#define FINER_STEP_SHARE 0.08F

/* What is left of the work at each haste. */
static const float shares[C266_MAX_HASTE + 1] = {1, 0.8F, 0.65F, 0.52F, 0.42F};

int c266_pace_choose_haste(const C266Trial *trial, const C266Matches *matches)
{
    const C266Meter *meter = &trial->coder->meter;
    float allowance = (float)(c266_screen_tuning(trial->plan->effort)->work_for_ctu) *
                      (float)MAX(matches->columns * matches->rows, MIN_CTUS) *
                      (1 + FINER_STEP_SHARE * (float)MAX(USUAL_QP - trial->ctu_plan->qp, 0));
    float for_load = allowance / matches->load;
    float affordable = for_load + (for_load * meter->load - meter->work) / HORIZON;
    float needed = (meter->unhurried_work + TRUSTED_LOAD) / (meter->load + TRUSTED_LOAD);
    int haste = 0;

    while (haste < C266_MAX_HASTE && allowance > 0 && needed * shares[haste] > affordable)
        haste++;
    return haste;
}

void c266_pace_count(C266Trial *trial, float load)
{
    C266Meter *meter = &trial->coder->meter;

    meter->load += load;
    meter->work += (float)trial->work;
    meter->unhurried_work += (float)trial->work / shares[trial->haste];
}
