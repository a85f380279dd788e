/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* residual_coding(): the levels of a transformed block. */
#include "decoder/parse/coeff_reader.h"

/* Marks a cell whose level is on the odd quantiser. Sums over cells carry it no further. */
#define ODD_QUANTISER_SHIFT 31
/* Set among a subblock's significant positions where its first one cannot be inferred. */
#define NO_INFERENCE (1U << 16)

typedef struct {
    C266CoeffReader reader;
    bool chroma, dependent, hides_signs, has_bmi;
    unsigned state;            /* QState */
    uint32_t template_holders; /* the scan positions that may be in the template of the position before them */
} Block;

typedef struct {
    int subblock, position; /* in their scans */
    int rows;               /* a bound on the rows that precede it */
} LastLevel;

C266_INLINE int read_last_prefix(Block *block, int first_context, int log2_size, int log2_coded_size)
{
    C266Context *contexts =
        &block->reader.contexts[first_context + c266_last_prefix_ctx_offset(block->chroma, log2_size)];
    int shift = c266_last_prefix_ctx_shift(block->chroma, log2_size), prefix = 0;

    while (prefix < 2 * log2_coded_size - 1 && c266_cabac_flag(&block->reader.cabac, &contexts[prefix >> shift]))
        prefix++;
    return prefix;
}

C266_INLINE LastLevel read_last_level(Block *block, const C266TransformBlock *record)
{
    C266CoeffLayout layout = block->reader.layout;
    int log2_width = layout.log2_sb_width + layout.log2_columns, log2_height = layout.log2_sb_height + layout.log2_rows;
    int x = read_last_prefix(block, C266_CTX_LAST_SIG_COEFF_X_PREFIX, c266_log2(record->width), log2_width);
    int y = read_last_prefix(block, C266_CTX_LAST_SIG_COEFF_Y_PREFIX, c266_log2(record->height), log2_height);

    if ((x | y) > 3) {
        int x_bits = c266_last_suffix_bits(x), y_bits = c266_last_suffix_bits(y);
        int suffixes = (int)c266_cabac_bits(&block->reader.cabac, x_bits + y_bits);

        x = c266_last_prefix_start(x) + (suffixes >> y_bits);
        y = c266_last_prefix_start(y) + (suffixes & ((1 << y_bits) - 1));
    }

    int column = x >> layout.log2_sb_width, row = y >> layout.log2_sb_height;
    return (LastLevel){
        .subblock = c266_diagonal_rank(layout.log2_columns, layout.log2_rows, column, row),
        .position = c266_diagonal_rank(layout.log2_sb_width, layout.log2_sb_height,
                                       x - (column << layout.log2_sb_width), y - (row << layout.log2_sb_height)),
        .rows = MIN(column + row + 1, 1 << layout.log2_rows) << layout.log2_sb_height,
    };
}

/* QStateTransTable: an even level swaps the state's two bits, and an odd one also flips the upper. */
C266_INLINE void advance_state(Block *block, unsigned parity)
{
    if (block->dependent)
        block->state = (0xd8 >> 2 * block->state & 3) ^ parity << 1;
}

/* The flags after sig_coeff_flag. */
C266_INLINE void read_level_flags(Block *block, C266Subblock *subblock, int n, C266CoeffCell *cell, size_t ctx)
{
    C266CoeffReader *reader = &block->reader;
    C266CoeffCell odd = block->state >> 1 << ODD_QUANTISER_SHIFT;

    subblock->significant |= 1U << n;
    if (!c266_coeff_test(reader, C266_CTX_ABS_LEVEL_GT1_FLAG + ctx)) {
        *cell = c266_coeff_cell(1) | odd;
        reader->bin_budget--;
        advance_state(block, 1);
        return;
    }

    unsigned parity = c266_coeff_value(reader, C266_CTX_PAR_LEVEL_FLAG + ctx);
    unsigned large = c266_coeff_value(reader, C266_CTX_ABS_LEVEL_GT3_FLAG + ctx);

    *cell = (c266_coeff_cell(2) + (parity + 2 * large) * (c266_coeff_cell(3) - c266_coeff_cell(2))) | odd;
    subblock->has_remainder |= large << n;
    reader->bin_budget -= 3;
    advance_state(block, parity);
}

C266_INLINE unsigned contexts_at(const Block *block, const C266Subblock *subblock, const C266ScanStep *step)
{
    return c266_coeff_ctx_pair(c266_coeff_template(subblock->cells + step->cell), block->chroma,
                               (ptrdiff_t)(subblock->x + subblock->y) + step->x + step->y);
}

/* From scan position n down, while the budget lasts. Returns the first position that it left out, or -1.
 * Contexts are looked up one position ahead, so that they are at hand after a mispredicted branch. */
C266_INLINE int read_flags(Block *block, C266Subblock *subblock, ptrdiff_t n)
{
    C266CoeffReader *reader = &block->reader;
    unsigned next_contexts = contexts_at(block, subblock, &reader->scan[MAX(n, 0)]);

    for (; n >= 0 && reader->bin_budget >= C266_BINS_PER_POSITION; n--) {
        const C266ScanStep *step = &reader->scan[n], *following = &reader->scan[n - (n != 0)];
        unsigned contexts = next_contexts,
                 ctx = (contexts & 255) + c266_sig_coeff_flag_state_ctx(block->chroma, block->state);

        next_contexts = contexts_at(block, subblock, following);
        c266_cabac_refill(&reader->cabac);
        if (G_LIKELY((unsigned)n | subblock->significant)) {
            reader->bin_budget--;
            if (!c266_coeff_test(reader, C266_CTX_SIG_COEFF_FLAG + (size_t)ctx)) {
                advance_state(block, 0);
                continue;
            }
        }
        read_level_flags(block, subblock, (int)n, subblock->cells + step->cell, contexts >> 8);
        if (block->template_holders >> n & 1)
            next_contexts = contexts_at(block, subblock, following);
    }
    c266_cabac_refill(&reader->cabac);
    return (int)n;
}

C266_INLINE void read_remainders(C266CoeffReader *reader, const C266Subblock *subblock)
{
    for (uint32_t left = subblock->has_remainder; left;) {
        int n = c266_log2(left);
        C266CoeffCell *cell = subblock->cells + reader->scan[n].cell;
        int rice_param = (int)c266_rice_param(c266_coeff_template(cell), 4);

        *cell += c266_read_coeff_remainder(&reader->cabac, rice_param) << (C266_COEFF_CELL_SHIFT + 1);
        left ^= 1U << n;
    }
}

/* dec_abs_level. No context is needed once the budget is spent, so these cells hold only their levels. */
C266_INLINE void read_bypass_levels(Block *block, C266Subblock *subblock, int n)
{
    for (; n >= 0; n--) {
        C266CoeffCell *cell = subblock->cells + block->reader.scan[n].cell;
        unsigned rice_param = c266_rice_param(c266_coeff_template(cell), 0);
        unsigned zero = c266_zero_position(block->state, rice_param);
        unsigned value = c266_read_coeff_remainder(&block->reader.cabac, (int)rice_param);
        unsigned level = (value + (value < zero)) & -(unsigned)(value != zero);

        *cell = level << C266_COEFF_CELL_SHIFT | (block->state >> 1 & (level != 0)) << ODD_QUANTISER_SHIFT;
        subblock->significant |= (unsigned)(level != 0) << n;
        advance_state(block, level & 1);
    }
}

/* Moves the low bits of value, in order, to the set bits of places. */
C266_INLINE uint32_t deposit(uint32_t value, uint32_t places, bool has_bmi)
{
    uint32_t result = 0;

#if C266_HAVE_AVX2
    if (has_bmi) {
        __asm__("pdep %2, %1, %0" : "=r"(result) : "r"(value), "r"(places));
        return result;
    }
#else
    (void)has_bmi;
#endif
    for (; places; places &= places - 1, value >>= 1)
        result |= places & -places & -(value & 1);
    return result;
}

/* A 4x4 subblock is stored whole, a row at a time, which beats a loop whose length cannot be predicted. */
C266_INLINE void store_square(Block *block, const C266Subblock *subblock, uint32_t negative)
{
    typedef int32_t Row __attribute__((vector_size(16)));
    typedef int16_t ShortRow __attribute__((vector_size(8)));
    static const Row scan_bits[4] = {{1 << 0, 1 << 2, 1 << 5, 1 << 9},
                                     {1 << 1, 1 << 4, 1 << 8, 1 << 12},
                                     {1 << 3, 1 << 7, 1 << 11, 1 << 14},
                                     {1 << 6, 1 << 10, 1 << 13, 1 << 15}};
    C266CoeffReader *reader = &block->reader;
    int16_t *levels = reader->levels + (subblock->y << reader->log2_stride) + subblock->x;
    uint32_t columns = 0, rows = 0;

#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        Row cells, signs = (scan_bits[i] & (int32_t)negative) == scan_bits[i];

        memcpy(&cells, subblock->cells + i * C266_COEFF_CELL_STRIDE, sizeof(cells));

        Row row = cells >> C266_COEFF_CELL_SHIFT;
        if (block->dependent)
            row += row + (cells >> ODD_QUANTISER_SHIFT);

        ShortRow stored = __builtin_convertvector((row ^ signs) - signs, ShortRow);
        memcpy(levels + (i << reader->log2_stride), &stored, sizeof(stored));
        rows |= (uint32_t)((subblock->significant &
                            (scan_bits[i][0] | scan_bits[i][1] | scan_bits[i][2] | scan_bits[i][3])) != 0)
                << i;
        columns |= (uint32_t)((subblock->significant &
                               (scan_bits[0][i] | scan_bits[1][i] | scan_bits[2][i] | scan_bits[3][i])) != 0)
                   << i;
    }
    reader->used_columns |= columns << subblock->x;
    reader->used_rows |= rows << subblock->y;
}

/* The sign of the level at the lowest position comes last, or is hidden in the parity of the subblock's sum. */
C266_INLINE void read_signs(Block *block, const C266Subblock *subblock)
{
    C266CoeffReader *reader = &block->reader;
    uint32_t left = subblock->significant & ~NO_INFERENCE, peeked = c266_cabac_peek(&reader->cabac);
    bool hidden = block->hides_signs && left && c266_log2(left) - __builtin_ctz(left) > 3;
    uint32_t signs = c266_cabac_take(&reader->cabac, peeked, __builtin_popcount(left) - hidden);

    if (hidden) {
        C266CoeffCell parities = 0;

        for (int n = 0; n < reader->sb_size; n++)
            parities ^= subblock->cells[reader->scan[n].cell];
        signs = signs << 1 | (c266_cell_level(parities) & 1);
    }
    if (G_LIKELY(reader->layout.log2_sb_width == 2)) {
        store_square(block, subblock, deposit(signs, left, block->has_bmi));
        return;
    }
    for (; left; left &= left - 1, signs >>= 1) {
        C266ScanStep step = reader->scan[__builtin_ctz(left)];
        C266CoeffCell cell = subblock->cells[step.cell];
        unsigned level = c266_cell_level(cell);

        c266_store_coeff(reader, subblock, step, block->dependent ? 2 * level - (cell >> ODD_QUANTISER_SHIFT) : level,
                         signs & 1);
    }
}

C266_INLINE void read_subblocks(Block *block, LastLevel last)
{
    C266CoeffReader *reader = &block->reader;
    const C266ScanStep *order = c266_diagonal_scan(reader->layout.log2_columns, reader->layout.log2_rows);

    for (int i = last.subblock; i >= 0; i--) {
        int column = order[i].x, row = order[i].y, n = reader->sb_size - 1;
        int ctx = c266_sb_coded_flag_ctx(reader->coded_subblocks, block->chroma, column, row);

        if (i > 0 && i < last.subblock &&
            !c266_cabac_flag(&reader->cabac, &reader->contexts[C266_CTX_SB_CODED_FLAG + ctx]))
            continue;

        C266Subblock subblock = c266_subblock_begin(reader, column, row);
        subblock.significant = i == 0 ? NO_INFERENCE : 0;
        if (i == last.subblock) {
            read_level_flags(block, &subblock, last.position, subblock.cells + reader->scan[last.position].cell,
                             c266_last_coeff_flags_ctx(block->chroma));
            n = last.position - 1;
        }
        n = read_flags(block, &subblock, n);
        read_remainders(reader, &subblock);
        read_bypass_levels(block, &subblock, n);
        read_signs(block, &subblock);
    }
}

C266_INLINE unsigned findings_of(const C266TransformBlock *record, LastLevel last, bool chroma)
{
    bool beyond_dc = last.subblock | last.position, wide_enough = MIN(record->width, record->height) >= 4;
    bool small_square = (record->width == record->height) & (record->width <= 8);
    bool beyond_lfnst = (last.subblock > 0) | (small_square & (last.position > 7));

    return (wide_enough & beyond_dc) * C266_COEFFS_SUIT_LFNST | (wide_enough & beyond_lfnst) * C266_COEFFS_BAR_LFNST |
           (!chroma & beyond_dc) * C266_COEFFS_SUIT_MTS;
}

C266_INLINE unsigned parse_levels(C266SliceParser *parser, const C266Cu *cu, C266TransformBlock *record, bool chroma,
                                  bool dependent, bool has_bmi)
{
    /* The sine transforms that a subblock transform implies keep only 16 levels a side. */
    bool sines = cu->sbt & !chroma & parser->sps->sps_mts_enabled_flag & (MAX(record->width, record->height) <= 32);
    int limit = sines ? 16 : 32;
    Block block = {
        .reader = c266_coeff_reader_begin(parser, c266_log2(MIN(record->width, limit)),
                                          c266_log2(MIN(record->height, limit))),
        .chroma = chroma,
        .has_bmi = has_bmi,
        .template_holders = MIN(record->width, record->height) >= 4 ? 1 << 15 | 1 << 1 : 0xffff,
        .dependent = dependent,
        .hides_signs = !dependent && parser->sh->sh_sign_data_hiding_used_flag,
    };
    LastLevel last = read_last_level(&block, record);

    c266_coeff_reader_allocate(&block.reader, parser->arena, record->width, last.rows);
    read_subblocks(&block, last);
    c266_coeff_reader_finish(&block.reader, parser, record);
    return findings_of(record, last, chroma);
}

static C266_WITH_BMI unsigned parse_dependent_with_bmi(C266SliceParser *parser, const C266Cu *cu,
                                                       C266TransformBlock *record, bool chroma)
{
    return parse_levels(parser, cu, record, chroma, true, true);
}

static C266_WITH_BMI unsigned parse_independent_with_bmi(C266SliceParser *parser, const C266Cu *cu,
                                                         C266TransformBlock *record, bool chroma)
{
    return parse_levels(parser, cu, record, chroma, false, true);
}

__attribute__((noinline)) static unsigned parse_plainly(C266SliceParser *parser, const C266Cu *cu,
                                                        C266TransformBlock *record, bool chroma)
{
    return parse_levels(parser, cu, record, chroma, parser->sh->sh_dep_quant_used_flag, false);
}

unsigned c266_parse_coeffs(C266SliceParser *parser, const C266Cu *cu, C266TransformBlock *block, bool chroma)
{
    if (!parser->has_bmi)
        return parse_plainly(parser, cu, block, chroma);
    return parser->sh->sh_dep_quant_used_flag ? parse_dependent_with_bmi(parser, cu, block, chroma)
                                              : parse_independent_with_bmi(parser, cu, block, chroma);
}
