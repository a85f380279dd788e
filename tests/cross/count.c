/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Calls the ten hottest kernels once in each tier, between calls of trace_mark(), and prints a label for each.
 * count-instructions runs it under an emulator's trace. */
#include <stdio.h>

#include "dsp/analysis/analysis.h"
#include "dsp/filters/filters.h"
#include "dsp/inter/inter.h"
#include "dsp/inter/tables.h"
#include "dsp/matching/matching.h"

#define STRIDE 256
#define ROWS 48
#define ORIGIN (8 * STRIDE + 64)

typedef struct {
    alignas(64) uint8_t planes[3][ROWS * STRIDE];
    alignas(64) uint16_t stage[ROWS * C266_STAGE_STRIDE];
    alignas(64) int16_t values[3][32 * 32 + 16];
    C266AlfFilter filter;
    C266AnalysisDsp analysis;
    C266FiltersDsp filters;
    C266InterDsp inter;
    C266MatchingDsp matching;
} Rig;

__attribute__((noinline)) static void trace_mark(void)
{
    __asm__ volatile("" : : : "memory");
}

#define COUNT(label, call)     \
    do {                       \
        printf("%s\n", label); \
        trace_mark();          \
        call;                  \
        trace_mark();          \
    } while (0)

/* The encoder's work is at 8 bits. */
static void call_encoder_kernels(Rig *rig, C266Cpu cpu)
{
    C266Samples a = {rig->planes[0] + ORIGIN, STRIDE}, b = {rig->planes[1] + ORIGIN, STRIDE};
    const C266ForwardShape shape = {16, 16, 16, 16, 8};

    c266_analysis_dsp_init(&rig->analysis, 8, cpu);
    c266_matching_dsp_init(&rig->matching, 8, cpu);
    COUNT("Matching a band, 64x4", rig->matching.match_band(a.data, b.data, STRIDE, 0));
    COUNT("SATD, 16x16", rig->analysis.satd(a, b, 16, 16));
    COUNT("Forward transform, 16x16",
          rig->analysis.forward_transform(rig->values[2], rig->values[0], &shape, &rig->analysis.matrices));
    COUNT("SAD, 16x16", rig->analysis.sad(a, b, 16, 16));
    COUNT("Squared error, 16x16", rig->analysis.sse(a, b, 16, 16));
}

/* Most streams of other encoders have 10 bits. */
static void call_decoder_kernels(Rig *rig, C266Cpu cpu)
{
    const uint8_t *first = rig->planes[0] + ORIGIN, *second = rig->planes[1] + ORIGIN;
    const C266FilterBlock area = {
        rig->planes[2], STRIDE, rig->stage + 8 * C266_STAGE_STRIDE + C266_STAGE_MARGIN, 32, 16, .bit_depth = 10};
    const C266InterBlock block = {{rig->planes[2]}, STRIDE, 16, 16, 10};
    const C266InterSource source = {{first}, STRIDE, c266_luma_filters[0][5], c266_luma_filters[0][9]};
    const C266DmvrSource searched[2] = {{first, STRIDE, 5, 9}, {second, STRIDE, 11, 7}};
    const C266FlowSource flowing[2] = {{rig->values[0], first, STRIDE}, {rig->values[1], second, STRIDE}};
    uint8_t classes[32][32] = {0};
    int32_t costs[32];

    c266_filters_dsp_init(&rig->filters, 10, cpu);
    c266_inter_dsp_init(&rig->inter, 10, cpu);
    COUNT("ALF of luma with clipping, 32x16",
          rig->filters.alf_luma(&area, (const uint8_t(*)[32])classes, &rig->filter, false));
    COUNT("DMVR search, 16x16", rig->inter.dmvr_search(searched, 16, 16, 10, costs));
    COUNT("Luma interpolation both ways, 16x16",
          rig->inter.interpolate[C266_LUMA_WIDE][C266_TO_VALUES][C266_FILTER_X | C266_FILTER_Y](&block, &source,
                                                                                                rig->values[2]));
    COUNT("ALF classification, 32x16", rig->filters.alf_classify(&area, classes));
    COUNT("BDOF, 16x16", rig->inter.bdof(&block, flowing));
}

int main(void)
{
    static Rig rig;
    int count;
    const C266CpuTier *tiers = c266_cpu_tiers(&count);

    /* Unlike enough for the DMVR search to go all the way. */
    for (int i = 0; i < ROWS * STRIDE; i += 2)
        rig.planes[0][i] = (uint8_t)(i * 37);
    for (int tier = 0; tier < count; tier++) {
        call_encoder_kernels(&rig, tiers[tier].mask);
        call_decoder_kernels(&rig, tiers[tier].mask);
    }
    return 0;
}
