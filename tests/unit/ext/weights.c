/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* shared-weights and weighted-merge. */
#include "../motion/scene.h"
#include "encoder/headers/weight_sharing.h"

#define POC 20

typedef struct {
    C266RefList lists[2];
    C266WeightTable table;
} Header;

static C266Weight dimmed(int steps)
{
    return (C266Weight){true, false, {(int16_t)(64 - steps), 64, 64}, {0}};
}

/* Each list of POCs ends with -1. A picture's weight follows from its POC. */
static Header header_of(const int *first, const int *second)
{
    Header header = {.table.log2_denominator = {6, 6}};

    for (int list = 0; list < 2; list++) {
        const int *pocs = list ? second : first;

        for (int i = 0; pocs[i] >= 0; i++) {
            header.lists[list].entries[i] =
                (C266RefEntry){.st_ref_pic_flag = true, .delta_poc = pocs[i] - (i ? pocs[i - 1] : POC)};
            header.table.entries[list][i] = dimmed(pocs[i]);
            header.table.count[list] = header.lists[list].num_ref_entries = i + 1;
        }
    }
    return header;
}

#define POCS(...) ((const int[]){__VA_ARGS__, -1})
#define INDICES(...) ((const uint8_t[C266_MAX_WEIGHTS]){__VA_ARGS__})

static void assert_common(Header header, int count, const uint8_t *first, const uint8_t *second)
{
    C266CommonPictures common = c266_common_pictures(header.lists, header.table.count);

    g_assert_cmpint(common.count, ==, count);
    g_assert_cmpmem(common.index[0], C266_MAX_WEIGHTS, first, C266_MAX_WEIGHTS);
    g_assert_cmpmem(common.index[1], C266_MAX_WEIGHTS, second, C266_MAX_WEIGHTS);
}

static void test_common_pictures(void)
{
    Header with_long_term = header_of(POCS(8, 4), POCS(8, 4));

    assert_common(header_of(POCS(0, 2, 4, 8), POCS(2, 4, 8, 0)), 4, INDICES(0, 1, 2, 3), INDICES(1, 2, 3, 0));
    assert_common(header_of(POCS(8, 4), POCS(16, 8)), 3, INDICES(0, 2), INDICES(1, 0));
    assert_common(header_of(POCS(3, 2, 1, 0), POCS(3, 2, 1, 0)), 4, INDICES(0, 1, 2, 3), INDICES(0, 1, 2, 3));
    with_long_term.lists[0].entries[1] = with_long_term.lists[1].entries[1] = (C266RefEntry){.poc_lsb_lt = 4};
    assert_common(with_long_term, 2, INDICES(0, 1), INDICES(0, 1));
    with_long_term.lists[1].entries[1].poc_lsb_lt = 5;
    assert_common(with_long_term, 3, INDICES(0, 1), INDICES(0, 2));
}

/* Bits are written as text, with spaces at will. */
static GByteArray *bytes_of(const char *text)
{
    C266BitWriter bits = {.bytes = g_byte_array_new()};

    for (; *text; text++) {
        if (*text != ' ')
            c266_put_flag(&bits, *text == '1');
    }
    c266_put_trailing_bits(&bits);
    return bits.bytes;
}

/* Returns the name of an invalid element, or NULL. */
static const char *parse(const Header *header, const char *text, C266WeightTable *table)
{
    g_autoptr(GByteArray) bytes = bytes_of(text);
    C266BitReader reader = c266_bit_reader(bytes->data, bytes->len);

    *table = (C266WeightTable){.log2_denominator = {6, 6}, .count = {header->table.count[0], header->table.count[1]}};
    c266_parse_shared_weights(table, &reader, header->lists, true);
    c266_get_trailing_bits(&reader);
    return reader.fault;
}

static void assert_coded_as(const Header *header, const char *text)
{
    g_autoptr(GByteArray) expected = bytes_of(text);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    C266BitWriter bits = {.bytes = bytes};
    C266WeightTable table;

    c266_put_shared_weights(&bits, &header->table, header->lists, true);
    c266_put_trailing_bits(&bits);
    g_assert_cmpint(c266_takes_common_form(&header->table, header->lists), ==, text[0] == '1');
    g_assert_cmpmem(bytes->data, bytes->len, expected->data, expected->len);
    g_assert_cmpstr(parse(header, text, &table), ==, NULL);
    g_assert_cmpmem(&table, sizeof table, &header->table, sizeof table);
}

/* The two flags, delta_luma_weight and luma_offset. */
#define DIMMED_1 " 10 011 1 "
#define DIMMED_2 " 10 00101 1 "
#define DIMMED_3 " 10 00111 1 "

static void test_common_form(void)
{
    Header header = header_of(POCS(2, 1), POCS(3, 2));
    C266WeightTable table;

    assert_coded_as(&header, "1 011" DIMMED_2 DIMMED_3 DIMMED_1);
    g_assert_cmpstr(parse(&header, "1 010" DIMMED_2 DIMMED_3, &table), ==, "max_common_idx");
}

static void test_reuse_form(void)
{
    Header header = header_of(POCS(2, 1), POCS(2, 1, 1));
    C266WeightTable table;

    header.table.entries[1][0] = dimmed(3);
    assert_coded_as(&header, "0" DIMMED_2 DIMMED_1 "0" DIMMED_3 "1 1  1 011");
    g_assert_cmpstr(parse(&header, "0" DIMMED_2 DIMMED_1 "1 1  1 1  1 1", &table), ==, "reused_weight_idx_delta");
    g_assert_cmpstr(parse(&header, "0" DIMMED_2 DIMMED_1 "1 011", &table), ==, "reused_weight_idx_delta");
}

/* Lists the candidates of a unit with these neighbours, and returns which of them are pairs. */
static unsigned merge(Scene *scene, const C266Motion *neighbours, int count, int wanted, C266Motion *list)
{
    static const C266Rect areas[] = {{16, 8, 8, 8}, {8, 16, 8, 8}, {24, 8, 8, 8}};

    scene_clear(scene);
    for (int i = 0; i < count; i++)
        scene_add(scene, areas[i], neighbours[i]);
    return c266_merge_candidates(scene_add(scene, (C266Rect){16, 16, 8, 8}, forward(0, 0, 0)), &scene->history, wanted,
                                 list);
}

/* Any one weight or offset of any plane is enough. */
static void test_weights_make_a_pair(void)
{
    /* Both refer to POC 4. */
    const C266Motion neighbours[] = {forward(0, 16, 0), c266_uni_motion(1, 1, (C266Mv){16, 0})};
    const C266Motion pair = {{{16, 0}, {16, 0}}, {0, 1}, 0, false};
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_420, 8);
    C266Motion list[C266_MAX_MERGE_CANDIDATES];

    scene->sps.extensions = CRISP266_EXTENSION_WEIGHTED_MERGE;
    scene->sh.weighted = true;
    scene->sh.weights.entries[0][0] = scene->sh.weights.entries[1][1] = dimmed(0);
    g_assert_cmpuint(merge(scene, neighbours, 2, 6, list), ==, 0);
    for (int i = 0; i < 6; i++) {
        C266Weight *entry = &scene->sh.weights.entries[1][1];

        *entry = dimmed(0);
        (i < 3 ? entry->weight : entry->offset)[i % 3] += 5;
        g_assert_cmpuint(merge(scene, neighbours, 2, 6, list), ==, 1 << 2);
        g_assert_true(c266_motion_equal(&list[2], &pair));
    }
    scene->sh.weighted = false;
    g_assert_cmpuint(merge(scene, neighbours, 2, 6, list), ==, 0);
    scene->sh.weighted = true;
    scene->sps.extensions = 0;
    g_assert_cmpuint(merge(scene, neighbours, 2, 6, list), ==, 0);
}

static void test_order_of_pairs(void)
{
    C266Motion neighbours[3], list[C266_MAX_MERGE_CANDIDATES];
    g_autoptr(Scene) scene = scene_new(C266_CHROMA_420, 8);

    scene->sps.extensions = CRISP266_EXTENSION_WEIGHTED_MERGE;
    for (int i = 0; i < 3; i++)
        neighbours[i] = both_ways((C266Mv){i, 0}, (C266Mv){i, 0});
    g_assert_cmpuint(merge(scene, neighbours, 3, 6, list), ==, 7 << 3);
    for (int i = 0; i < 3; i++) {
        assert_mv(list[3 + i].mv[0], ((int[]){0, 1, 0})[i], 0);
        assert_mv(list[3 + i].mv[1], ((int[]){1, 0, 2})[i], 0);
    }
    g_assert_cmpuint(merge(scene, neighbours, 3, 4, list), ==, 1 << 3);

    /* The pair (0, 1) is listed already. */
    neighbours[2] = both_ways((C266Mv){0, 0}, (C266Mv){1, 0});
    g_assert_cmpuint(merge(scene, neighbours, 3, 6, list), ==, 1 << 3);
    assert_mv(list[3].mv[0], 1, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/shared-weights/common-pictures", test_common_pictures);
    g_test_add_func("/shared-weights/common-form", test_common_form);
    g_test_add_func("/shared-weights/reuse-form", test_reuse_form);
    g_test_add_func("/weighted-merge/weights-make-a-pair", test_weights_make_a_pair);
    g_test_add_func("/weighted-merge/order", test_order_of_pairs);
    return g_test_run();
}
