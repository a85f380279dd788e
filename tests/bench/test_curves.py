# SPDX-License-Identifier: LGPL-2.1-or-later
"""The benchmark's arithmetic, against figures worked out by hand."""
import unittest

from curves import Point, interpolate, needed_points, percentile, score_curve
from link_modes import logged_buffers, place_of_picture, score_link
from quality import YCBCR_WEIGHTS, combine_planes


def point(psnr: float, size: int, seconds: float = 1.0) -> Point:
    return Point(psnr, size, 100, seconds, seconds, 0)


class CurveTest(unittest.TestCase):
    def test_interpolation_is_logarithmic(self) -> None:
        self.assertAlmostEqual(interpolate([point(44, 10000), point(40, 100)], 42, lambda p: p.size), 1000)

    def test_coarsest_point_counts_as_it_is(self) -> None:
        score = score_curve([point(47, 500, 2.0), point(53, 9000, 4.0)])
        self.assertAlmostEqual(score.size, 500)
        self.assertAlmostEqual(score.frames_per_second, 50)
        self.assertFalse(score.falls_short)

    def test_unreached_target_is_extrapolated_and_marked(self) -> None:
        score = score_curve([point(38, 100), point(42, 200)])
        self.assertAlmostEqual(score.size, 200)
        self.assertTrue(score.falls_short)

    def test_errors_are_weighted_not_decibels(self) -> None:
        # (6 * 0.001 + 2 * 0.0001) / 8 = 0.000775
        self.assertAlmostEqual(combine_planes([30, 40, 40], YCBCR_WEIGHTS), 31.107, places=3)

    def test_percentile_is_by_nearest_rank(self) -> None:
        self.assertEqual(percentile(range(1, 201), 0.99), 198)

    def test_needed_points_give_the_score_of_all(self) -> None:
        quantisers = (12, 18, 24, 30, 36, 42)
        for finest_psnr in range(30, 90):
            points = {step: point(finest_psnr + 12 - step, 1000 - 20 * step, 50 - step) for step in quantisers}
            needed = needed_points(quantisers, points.__getitem__)
            self.assertEqual(score_curve(needed), score_curve(list(points.values())), finest_psnr)
            self.assertLess(len(needed), len(quantisers))


class LinkTest(unittest.TestCase):
    def test_the_bad_frame_is_the_sixth_worst_of_120(self) -> None:
        score = score_link(500000, [0.01] * 5 + [0.001] + [0.0] * 114)
        self.assertAlmostEqual(score.kbits_per_second, 1000)
        self.assertAlmostEqual(score.psnr, 33.716, places=3)  # 0.051 / 120 = 0.000425
        self.assertAlmostEqual(score.bad_frame_psnr, 30)

    def test_pictures_keep_their_places_when_frames_are_left_out(self) -> None:
        self.assertEqual(place_of_picture([0, 1, 4, 5, 7]), "N+2*gte(N,2)+1*gte(N,4)")

    def test_buffers_are_read_from_the_log(self) -> None:
        log = ("chain   ******* (sent:sink) (70 bytes, dts: none, pts: 0:01:01.033333333, duration: none\n"
               "chain   ******* (shown:sink) (900 bytes, dts: 0:00:00.000000000, pts: 0:00:00.000000000, duration")
        self.assertEqual(logged_buffers(log, "sent"), [(1831, 70)])


if __name__ == "__main__":
    unittest.main()
