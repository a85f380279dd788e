/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Output order and reference lists, for structures that our own encoder never makes. */
#include "decoder/stream/dpb.h"

typedef struct {
    C266PicturePool *pool;
    C266Dpb dpb;
    C266Sps sps;
} Buffer;

static void set_up(Buffer *buffer, G_GNUC_UNUSED gconstpointer data)
{
    buffer->pool = c266_picture_pool_new(C266_CPU_PLAIN);
    buffer->sps.dpb_max_dec_pic_buffering_minus1 = 5;
    buffer->sps.dpb_max_num_reorder_pics = 2;
}

static void tear_down(Buffer *buffer, G_GNUC_UNUSED gconstpointer data)
{
    c266_dpb_clear(&buffer->dpb);
    c266_picture_pool_close(buffer->pool);
}

static void add_picture(Buffer *buffer, int32_t poc)
{
    C266DecodedPicture *picture =
        c266_picture_pool_take(buffer->pool, &(C266PictureFormat){8, 8, C266_CHROMA_400, 8, 5}, false, NULL);

    picture->frame.poc = poc;
    picture->finished = true;
    c266_dpb_add_reference(&buffer->dpb, picture, poc);
    c266_dpb_add_output(&buffer->dpb, picture, &buffer->sps);
    c266_decoded_unref(picture);
}

static void assert_due(Buffer *buffer, const char *expected)
{
    g_autoptr(GString) order = g_string_new(NULL);

    for (C266DecodedPicture *picture; (picture = c266_dpb_take_output(&buffer->dpb)); c266_decoded_unref(picture))
        g_string_append_printf(order, "%s%d", order->len ? " " : "", picture->frame.poc);
    g_assert_cmpstr(order->str, ==, expected);
}

static void add_pictures(Buffer *buffer, const int32_t *pocs, int count)
{
    for (int i = 0; i < count; i++)
        add_picture(buffer, pocs[i]);
}

static void test_reorder_depth(Buffer *buffer, G_GNUC_UNUSED gconstpointer data)
{
    add_pictures(buffer, (int32_t[]){0, 4}, 2);
    assert_due(buffer, "");
    add_pictures(buffer, (int32_t[]){2, 1, 3}, 3);
    assert_due(buffer, "0 1 2");
    c266_dpb_output_all(&buffer->dpb);
    assert_due(buffer, "3 4");
}

static void test_latency(Buffer *buffer, G_GNUC_UNUSED gconstpointer data)
{
    buffer->sps.dpb_max_latency_increase_plus1 = 2; /* three pictures may overtake one */
    add_pictures(buffer, (int32_t[]){4, 1, 2}, 3);
    assert_due(buffer, "1");
    add_picture(buffer, 3);
    assert_due(buffer, "2 3 4");
}

static void test_fullness_and_discard(Buffer *buffer, G_GNUC_UNUSED gconstpointer data)
{
    buffer->sps.dpb_max_dec_pic_buffering_minus1 = 1;
    add_pictures(buffer, (int32_t[]){0, 8}, 2);
    c266_dpb_keep_references(&buffer->dpb, &(C266PocQuery){8, UINT32_MAX}, 1);
    c266_dpb_make_room(&buffer->dpb, &buffer->sps);
    c266_dpb_discard_waiting(&buffer->dpb);
    c266_dpb_output_all(&buffer->dpb);
    assert_due(buffer, "0");
}

static void test_reference_list(Buffer *buffer, G_GNUC_UNUSED gconstpointer data)
{
    static const int32_t expected[] = {49, 5, 47, 19};
    C266RefList list = {
        .num_ref_entries = 4,
        .entries = {{.st_ref_pic_flag = true, .delta_poc = -1},
                    {.poc_lsb_lt = 5},
                    {.st_ref_pic_flag = true, .delta_poc = -2},
                    {.poc_lsb_lt = 3, .delta_poc_msb_cycle_present_flag = true, .delta_poc_msb_cycle = 2}},
    };
    C266PocQuery queries[4];

    add_pictures(buffer, (int32_t[]){3, 5, 19, 47, 48, 49}, 6);
    g_assert_true(c266_resolve_ref_list(&list, 50, 4, queries));
    for (int i = 0; i < 4; i++)
        g_assert_cmpint(c266_dpb_find(&buffer->dpb, queries[i])->poc, ==, expected[i]);
    c266_dpb_keep_references(&buffer->dpb, queries, 4);
    g_assert_cmpint(buffer->dpb.reference_count, ==, 4);
    g_assert_false(c266_resolve_ref_list(&list, INT32_MIN, 4, queries));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add("/dpb/reorder-depth", Buffer, NULL, set_up, test_reorder_depth, tear_down);
    g_test_add("/dpb/latency", Buffer, NULL, set_up, test_latency, tear_down);
    g_test_add("/dpb/fullness-and-discard", Buffer, NULL, set_up, test_fullness_and_discard, tear_down);
    g_test_add("/dpb/reference-list", Buffer, NULL, set_up, test_reference_list, tear_down);
    return g_test_run();
}
