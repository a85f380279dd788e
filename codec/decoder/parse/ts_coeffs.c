/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* residual_ts_coding(): the levels of a block that skips the transform. */
#include "decoder/parse/coeff_reader.h"

enum {
    GREATER_FLAGS = 4
};

/* Significance, sign, greater than 1 and parity, while the budget lasts. Returns the first position left out. */
C266_INLINE int read_first_flags(C266CoeffReader *reader, C266Subblock *subblock, bool bdpcm)
{
    int n = 0;

    for (; n < reader->sb_size && reader->bin_budget >= C266_BINS_PER_POSITION; n++) {
        C266CoeffCell *cell = subblock->cells + reader->scan[n].cell;
        unsigned template = c266_ts_template(cell), level = 1;

        c266_cabac_refill(&reader->cabac);
        if (G_LIKELY((unsigned)(reader->sb_size - 1 - n) | subblock->significant)) {
            reader->bin_budget--;
            if (!c266_coeff_test(reader, C266_CTX_TS_SIG_COEFF_FLAG + c266_ts_sig_coeff_flag_ctx(template)))
                continue;
        }

        unsigned negative =
            c266_coeff_value(reader, C266_CTX_TS_COEFF_SIGN_FLAG + c266_ts_sign_flag_ctx(template, bdpcm));
        subblock->significant |= 1U << n;
        reader->bin_budget -= 2;
        if (c266_coeff_test(reader, C266_CTX_TS_ABS_LEVEL_GT1_FLAG + c266_ts_gt1_flag_ctx(template, bdpcm))) {
            level = 2 + c266_coeff_value(reader, C266_CTX_TS_PAR_LEVEL_FLAG);
            subblock->has_remainder |= 1U << n;
            reader->bin_budget--;
        }
        *cell = c266_ts_coeff_cell(level, negative);
    }
    c266_cabac_refill(&reader->cabac);
    return n;
}

/* A level whose flags end in a zero is complete. */
C266_INLINE void read_greater_flags(C266CoeffReader *reader, C266Subblock *subblock)
{
    for (uint32_t left = subblock->has_remainder; left && reader->bin_budget >= C266_BINS_PER_POSITION;
         left &= left - 1) {
        int n = __builtin_ctz(left);
        unsigned ones = 0;

        while (ones < GREATER_FLAGS && c266_coeff_test(reader, C266_CTX_TS_ABS_LEVEL_GTX_FLAG + ones))
            ones++;
        c266_cabac_refill(&reader->cabac);
        reader->bin_budget -= (int)MIN(ones + 1, GREATER_FLAGS);
        subblock->cells[reader->scan[n].cell] += ones << (C266_COEFF_CELL_SHIFT + 1);
        subblock->has_remainder ^= (unsigned)(ones < GREATER_FLAGS) << n;
    }
}

C266_INLINE void read_remainders(C266CoeffReader *reader, const C266Subblock *subblock)
{
    for (uint32_t left = subblock->has_remainder; left; left &= left - 1)
        subblock->cells[reader->scan[__builtin_ctz(left)].cell] +=
            c266_read_coeff_remainder(&reader->cabac, C266_TS_RICE_PARAM) << (C266_COEFF_CELL_SHIFT + 1);
}

C266_INLINE void store_flagged_levels(C266CoeffReader *reader, const C266Subblock *subblock, bool bdpcm)
{
    for (uint32_t left = subblock->significant; left; left &= left - 1) {
        C266ScanStep step = reader->scan[__builtin_ctz(left)];
        C266CoeffCell *cell = subblock->cells + step.cell;
        unsigned level = c266_cell_level(*cell), negative = *cell >> 2 & 1;

        if (!bdpcm) {
            unsigned predicted = c266_ts_predicted_level(cell), lowered = level - (level <= predicted);

            level = lowered | (predicted & -(unsigned)(lowered == 0));
            *cell = level << C266_COEFF_CELL_SHIFT | (*cell & 15);
        }
        c266_store_coeff(reader, subblock, step, level, negative);
    }
}

/* Once the budget is spent, no later level looks at its neighbours. */
C266_INLINE void read_bypass_levels(C266CoeffReader *reader, const C266Subblock *subblock, int n)
{
    for (; n < reader->sb_size; n++) {
        unsigned level = c266_read_coeff_remainder(&reader->cabac, C266_TS_RICE_PARAM);

        c266_store_coeff(reader, subblock, reader->scan[n], level, c266_cabac_bits(&reader->cabac, level != 0));
    }
}

C266_INLINE void parse_levels(C266SliceParser *parser, C266TransformBlock *block, bool bdpcm)
{
    C266CoeffReader reader = c266_coeff_reader_begin(parser, c266_log2(block->width), c266_log2(block->height));
    const C266ScanStep *order = c266_diagonal_scan(reader.layout.log2_columns, reader.layout.log2_rows);
    int last = (1 << (reader.layout.log2_columns + reader.layout.log2_rows)) - 1;

    c266_coeff_reader_allocate(&reader, parser->arena, block->width, block->height);
    for (int i = 0; i <= last; i++) {
        int ctx = C266_CTX_TS_SB_CODED_FLAG + c266_ts_sb_coded_flag_ctx(reader.coded_subblocks, order[i].x, order[i].y);

        if ((i < last || reader.coded_subblocks) && !c266_cabac_flag(&reader.cabac, &reader.contexts[ctx]))
            continue;

        C266Subblock subblock = c266_subblock_begin(&reader, order[i].x, order[i].y);
        int flagged = read_first_flags(&reader, &subblock, bdpcm);

        read_greater_flags(&reader, &subblock);
        read_remainders(&reader, &subblock);
        store_flagged_levels(&reader, &subblock, bdpcm);
        read_bypass_levels(&reader, &subblock, flagged);
    }
    c266_coeff_reader_finish(&reader, parser, block);
}

static C266_WITH_BMI void parse_with_bmi(C266SliceParser *parser, C266TransformBlock *block, bool bdpcm)
{
    parse_levels(parser, block, bdpcm);
}

void c266_parse_ts_coeffs(C266SliceParser *parser, C266TransformBlock *block, bool bdpcm)
{
    if (parser->has_bmi)
        parse_with_bmi(parser, block, bdpcm);
    else
        parse_levels(parser, block, bdpcm);
}
