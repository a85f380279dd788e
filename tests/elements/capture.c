/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captures a real X11 window. It needs a display with no window manager, so that the window opens in the corner. */
#include "rig.h"

#define WINDOW_WIDTH 320
#define WINDOW_HEIGHT 200
#define MOST_FRAMES_UNTIL_SHOWN 300

/* The X server draws when it will, so the capture may still show the step before. */
static void expect_window_captured(Rig *capture, const GstVideoInfo *window, guint step, double most_error)
{
    for (guint i = 0; i < MOST_FRAMES_UNTIL_SHOWN; i++) {
        g_autoptr(GstBuffer) decoded = rig_pull(capture);

        fail_if(is_corrupted(decoded));
        if (rig_error(capture, decoded, window, CONTENT_TEXT, step) <= most_error)
            return;
    }
    fail("the decoded picture never showed step %u", step);
}

GST_START_TEST(window_comes_through_the_codec)
{
    gboolean lossless = __i__;
    g_autoptr(Rig) window = rig_new("ximagesink sync=false async=false pixel-aspect-ratio=1/1");
    g_autoptr(Rig) capture = rig_new("ximagesrc use-damage=false show-pointer=false ! video/x-raw,framerate=30/1 "
                                     "! crisp266enc picture-hash=true %s ! crisp266dec verify-hash=true",
                                     lossless ? "rate-control=lossless" : "");

    gst_harness_play(window->harness);
    rig_set_input(window, "format=BGRx,width=%d,height=%d,pixel-aspect-ratio=1/1,interlace-mode=progressive",
                  WINDOW_WIDTH, WINDOW_HEIGHT);
    gst_harness_use_systemclock(capture->harness);
    gst_harness_set_blocking_push_mode(capture->harness);
    gst_harness_play(capture->harness);
    for (guint step = 0; step < 4; step++) {
        rig_push(window, rig_frame(window, CONTENT_TEXT, step));
        expect_window_captured(capture, &window->input, step, lossless ? 0 : 40);
    }
}
GST_END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, window_comes_through_the_codec, 0, 2);
}
