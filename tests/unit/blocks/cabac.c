/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The arithmetic decoder against the standard's own description of it, which reads one bit at a time. */
#include "decoder/parse/coeff_reader.h"

typedef struct {
    const uint8_t *data;
    size_t size, bits_read;
    unsigned range, offset;
    struct {
        int estimate[2], shift[2];
    } contexts[C266_CTX_COUNT];
} Model;

static void model_shift_in(Model *model)
{
    size_t bit = model->bits_read++;

    model->offset = model->offset << 1 | (bit / 8 < model->size ? model->data[bit / 8] >> (7 - bit % 8) & 1 : 0);
}

static void model_start(Model *model, int init_type, int qp)
{
    model->range = 510;
    for (int i = 0; i < 9; i++)
        model_shift_in(model);
    for (int i = 0; i < C266_CTX_COUNT; i++) {
        int value = c266_context_inits[i].init_value[init_type], shift_idx = c266_context_inits[i].shift_idx;
        int state = c266_clip((((value >> 3) - 4) * (c266_clip(qp, 0, 63) - 16) >> 1) + (value & 7) * 18 + 1, 1, 127);

        model->contexts[i].estimate[0] = state << 3;
        model->contexts[i].estimate[1] = state << 7;
        model->contexts[i].shift[0] = (shift_idx >> 2) + 2;
        model->contexts[i].shift[1] = (shift_idx & 3) + 3 + model->contexts[i].shift[0];
    }
}

static int model_decision(Model *model, int context)
{
    int *estimate = model->contexts[context].estimate, *shift = model->contexts[context].shift;
    int state = estimate[1] + 16 * estimate[0], bin = state >> 14;
    unsigned lps_range = ((model->range >> 5) * (unsigned)((bin ? 32767 - state : state) >> 9) >> 1) + 4;

    model->range -= lps_range;
    if (model->offset >= model->range) {
        bin = !bin;
        model->offset -= model->range;
        model->range = lps_range;
    }
    estimate[0] += (1023 * bin >> shift[0]) - (estimate[0] >> shift[0]);
    estimate[1] += (16383 * bin >> shift[1]) - (estimate[1] >> shift[1]);
    for (; model->range < 256; model->range <<= 1)
        model_shift_in(model);
    return bin;
}

static int model_bits(Model *model, int count)
{
    int value = 0;

    for (int i = 0; i < count; i++) {
        model_shift_in(model);
        value = 2 * value + (model->offset >= model->range);
        model->offset -= (value & 1) * model->range;
    }
    return value;
}

static int model_unary(Model *model, int limit)
{
    int ones = 0;

    while (ones < limit && model_bits(model, 1))
        ones++;
    return ones;
}

static int model_truncated_binary(Model *model, int count)
{
    int length = c266_log2(count), short_codes = (2 << length) - count, value = model_bits(model, length);

    return value < short_codes ? value : 2 * value + model_bits(model, 1) - short_codes;
}

static int model_limited_exp_golomb(Model *model, int order, int max_prefix, int escape_bits)
{
    int prefix = model_unary(model, max_prefix);

    return (((1 << prefix) - 1) << order) + model_bits(model, prefix == max_prefix ? escape_bits : prefix + order);
}

static int model_remainder(Model *model, int rice_param)
{
    int prefix = model_unary(model, 6);

    return (prefix << rice_param) +
           (prefix < 6 ? model_bits(model, rice_param) : model_limited_exp_golomb(model, rice_param + 1, 11, 15));
}

static void compare_four_decisions(C266CabacReader *reader, C266Contexts *contexts, Model *model, GRand *random)
{
    for (int i = 0; i < 4; i++) {
        int index = g_rand_int_range(random, 0, C266_CTX_COUNT);
        C266Context *context = &contexts->at[index];
        unsigned bin = i & 1 ? c266_cabac_value(reader, context) : c266_cabac_test(reader, context);

        g_assert_cmpint(bin, ==, model_decision(model, index));
    }
    c266_cabac_refill(reader);
}

static void compare_run(C266CabacReader *reader, C266Contexts *contexts, Model *model)
{
    int ones = 0;

    while (ones < 16 && model_decision(model, C266_CTX_RUN_COPY_FLAG + 4))
        ones++;
    g_assert_cmpint(c266_cabac_run(reader, &contexts->at[C266_CTX_RUN_COPY_FLAG + 4], 16), ==, ones);
}

static void compare_bypass_element(C266CabacReader *reader, Model *model, GRand *random)
{
    int kind = g_rand_int_range(random, 0, 5), count = g_rand_int_range(random, 0, C266_CABAC_PEEK + 1);

    if (kind == 0)
        g_assert_cmpint(c266_cabac_bits(reader, count), ==, model_bits(model, count));
    else if (kind == 1)
        g_assert_cmpint(c266_cabac_unary(reader, count), ==, model_unary(model, count));
    else if (kind == 2)
        g_assert_cmpint(c266_cabac_truncated_binary(reader, 3 * count + 1), ==,
                        model_truncated_binary(model, 3 * count + 1));
    else if (kind == 3)
        g_assert_cmpint(c266_cabac_exp_golomb(reader, 1), ==, model_limited_exp_golomb(model, 1, 15, 17));
    else
        g_assert_cmpint(c266_read_coeff_remainder(reader, count & 3), ==, model_remainder(model, count & 3));
}

/* An offset just below the range gives bypass bins of one, and so the longest prefixes. */
static uint8_t *make_data(GRand *random, size_t size)
{
    uint8_t *data = g_malloc(size);
    size_t ones = (size_t)g_rand_int_range(random, 0, 5);

    for (size_t i = 0; i < size; i++)
        data[i] = i < ones ? 0xff : (uint8_t)g_rand_int(random);
    if (size)
        data[0] = MIN(data[0], 0xfe);
    return data;
}

static void test_agrees_with_the_standard(void)
{
    static const int init_types[3][2] = {{2, 1}, {1, 2}, {0, 0}};
    g_autoptr(GRand) random = g_rand_new_with_seed(266);

    for (int round = 0; round < 3000; round++) {
        size_t size = (size_t)round % 200;
        g_autofree uint8_t *data = make_data(random, size);
        int slice_type = round % 3, flipped = round / 3 % 2, qp = g_rand_int_range(random, -12, 64);
        Model model = {.data = data, .size = size};
        C266CabacReader reader;
        C266Contexts contexts;

        model_start(&model, init_types[slice_type][flipped], qp);
        c266_contexts_init(&contexts, slice_type, flipped, qp);
        g_assert_true(c266_cabac_start(&reader, data, size, 0));
        while (model.bits_read < 8 * size + 80) {
            compare_bypass_element(&reader, &model, random);
            compare_four_decisions(&reader, &contexts, &model, random);
            compare_run(&reader, &contexts, &model);
            g_assert_cmpuint(c266_cabac_bytes_used(&reader), ==, (model.bits_read + 7) / 8);
            g_assert_cmpint(c266_cabac_terminate(&reader), ==, model.offset >= model.range - 2);
        }
    }
}

static void test_refuses_an_offset_past_the_range(void)
{
    C266CabacReader reader;

    g_assert_false(c266_cabac_start(&reader, (const uint8_t[]){0xff, 0x00}, 2, 0));
    g_assert_true(c266_cabac_start(&reader, (const uint8_t[]){0xff, 0xfe, 0xff}, 3, 1));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/cabac/agrees-with-the-standard", test_agrees_with_the_standard);
    g_test_add_func("/cabac/refuses-an-offset-past-the-range", test_refuses_an_offset_past_the_range);
    return g_test_run();
}
