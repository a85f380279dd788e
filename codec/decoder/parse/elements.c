/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The reader's operations as calls, which keeps the many places that read a single element small. */
#include "decoder/parse/state.h"

C266_INLINE bool read_flag(C266SliceParser *parser, int context)
{
    bool flag = c266_cabac_value(&parser->cabac, &parser->live.contexts.at[context]);

    c266_cabac_refill(&parser->cabac);
    return flag;
}

static C266_WITH_BMI bool read_flag_with_bmi(C266SliceParser *parser, int context)
{
    return read_flag(parser, context);
}

bool c266_read_flag(C266SliceParser *parser, int context)
{
    return parser->has_bmi ? read_flag_with_bmi(parser, context) : read_flag(parser, context);
}

int c266_read_bits(C266SliceParser *parser, int count)
{
    return (int)c266_cabac_bits(&parser->cabac, count);
}

int c266_read_unary(C266SliceParser *parser, int limit)
{
    return c266_cabac_unary(&parser->cabac, limit);
}

int c266_read_truncated_binary(C266SliceParser *parser, int count)
{
    return c266_cabac_truncated_binary(&parser->cabac, count);
}

int c266_read_exp_golomb(C266SliceParser *parser, int order)
{
    return c266_cabac_exp_golomb(&parser->cabac, order);
}

int c266_read_index(C266SliceParser *parser, int context, int limit)
{
    return limit > 0 && c266_read_flag(parser, context) ? 1 + c266_read_unary(parser, limit - 1) : 0;
}
