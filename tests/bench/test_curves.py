# SPDX-License-Identifier: LGPL-2.1-or-later
"""The benchmark's arithmetic, against figures worked out by hand."""
import unittest

from curves import Point, interpolate, percentile, score_curve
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


if __name__ == "__main__":
    unittest.main()
