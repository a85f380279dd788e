/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Linked into crisp266-encode, this counts how often the index map of each palette unit that is written changes
 * between bypass and context-coded bins: in the standard's syntax, and in that of palette-runs. */
#include "encoder/write/writer.h"

typedef struct {
    uint64_t switches;
    bool started, in_bypass;
} Sink;

static void note_bins(Sink *sink, bool bypass, int count)
{
    if (count == 0)
        return;
    sink->switches += sink->started && sink->in_bypass != bypass;
    sink->started = true;
    sink->in_bypass = bypass;
}

static void put_bin(Sink *sink, G_GNUC_UNUSED unsigned context, G_GNUC_UNUSED unsigned bin)
{
    note_bins(sink, false, 1);
}

static void put_ones(Sink *sink, G_GNUC_UNUSED unsigned context, int count)
{
    note_bins(sink, false, count);
}

static void put_bypass(Sink *sink, G_GNUC_UNUSED uint32_t value, int count)
{
    note_bins(sink, true, count);
}

#include "encoder/write/palette_runs_syntax.h"
#include "encoder/write/palette_syntax.h"

/* The linker's wrapper has no argument that could carry these. */
/* NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables) */
static _Atomic uint64_t units, standard_switches, stretch_switches, run_switches;

static void count_unit(const C266Sps *sps, const C266Cu *cu)
{
    C266PaletteShape shape = c266_palette_shape(sps, cu);
    Sink standard = {0};
    C266RunPlan plan;

    put_palette_table(&standard, sps, cu, 0);

    Sink extended = standard;
    put_bin(&standard, C266_CTX_PALETTE_TRANSPOSE_FLAG, cu->palette->transposed);
    put_palette_map(&standard, sps, cu);
    standard_switches += standard.switches;

    c266_plan_unit_runs(&plan, cu->palette, shape, false);

    put_palette_stretch(&extended, cu->palette, shape, sps->bit_depth, &plan);
    stretch_switches += extended.switches;
    extended.switches = 0;
    put_palette_runs(&extended, cu->palette, shape, &plan);
    run_switches += extended.switches;
    units++;
}

void real_write_ctu(C266SliceWriter *writer, const C266Ctu *ctu,
                    const uint8_t *splits) __asm__("__real_c266_write_ctu");
void wrap_write_ctu(C266SliceWriter *writer, const C266Ctu *ctu,
                    const uint8_t *splits) __asm__("__wrap_c266_write_ctu");

void wrap_write_ctu(C266SliceWriter *writer, const C266Ctu *ctu, const uint8_t *splits)
{
    for (const C266Cu *cu = ctu->first_cu; cu; cu = cu->next) {
        if (cu->pred_mode == C266_MODE_PALETTE && cu->palette->size + cu->palette->has_escapes > 1)
            count_unit(ctu->slice->sps, cu);
    }
    real_write_ctu(writer, ctu, splits);
}

static __attribute__((destructor)) void report(void)
{
    double count = (double)MAX(units, 1);

    g_print("index maps %" G_GUINT64_FORMAT " switches: standard %.2f before-runs %.2f in-runs %.2f\n", (uint64_t)units,
            (double)standard_switches / count, (double)stretch_switches / count, (double)run_switches / count);
}
