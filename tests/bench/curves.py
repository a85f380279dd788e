# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reduces a rate-distortion curve to one size and one speed."""
import math
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Callable, Iterable, Sequence

TARGET_PSNRS = (38.0, 42.0, 46.0)


@dataclass(frozen=True)
class Point:
    psnr: float
    size: int
    frames: int
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: int


@dataclass(frozen=True)
class Score:
    size: float
    frames_per_second: float
    cpu_seconds_per_frame: float
    falls_short: bool  # the finest quantiser misses a target, so the figures are extrapolated


@dataclass(frozen=True)
class LinkScore:
    """What a viewer gets under a cap on the bitrate."""
    kbits_per_second: float
    psnr: float
    bad_frame_psnr: float


def needed_points(quantisers: Sequence[int], measure: Callable[[int], Point]) -> list[Point]:
    """Walks out from the middle until the targets are enclosed, since points further out change no score."""
    ordered = sorted(quantisers)
    fine = coarse = len(ordered) // 2
    points = [measure(ordered[fine])]
    while points[0].psnr > min(TARGET_PSNRS) and coarse + 1 < len(ordered):
        coarse += 1
        points.insert(0, measure(ordered[coarse]))
    while points[-1].psnr < max(TARGET_PSNRS) and fine > 0:
        fine -= 1
        points.append(measure(ordered[fine]))
    return points


def interpolate(points: Sequence[Point], psnr: float, value: Callable[[Point], float]) -> float:
    """Linear in log(value). A target that even the coarsest point beats takes that point as it is."""
    ordered = sorted({point.psnr: point for point in points}.values(), key=lambda point: point.psnr)
    if psnr <= ordered[0].psnr or len(ordered) == 1:
        return value(ordered[0])
    above = next((index for index, point in enumerate(ordered) if point.psnr >= psnr), len(ordered) - 1)
    low, high = ordered[above - 1], ordered[above]
    share = (psnr - low.psnr) / (high.psnr - low.psnr)
    return math.exp((1 - share) * math.log(value(low)) + share * math.log(value(high)))


def score_curve(points: Sequence[Point]) -> Score:
    def at_targets(value: Callable[[Point], float]) -> float:
        return geometric_mean(interpolate(points, psnr, value) for psnr in TARGET_PSNRS)

    return Score(at_targets(lambda point: point.size),
                 at_targets(lambda point: point.frames / point.wall_seconds),
                 at_targets(lambda point: point.cpu_seconds / point.frames),
                 max(point.psnr for point in points) < max(TARGET_PSNRS))


def mean_score(scores: Iterable[Score]) -> Score:
    listed = list(scores)
    return Score(geometric_mean(score.size for score in listed),
                 geometric_mean(score.frames_per_second for score in listed),
                 geometric_mean(score.cpu_seconds_per_frame for score in listed),
                 any(score.falls_short for score in listed))


def percentile(values: Sequence[float], share: float) -> float:
    """By nearest rank."""
    return sorted(values)[max(math.ceil(share * len(values)), 1) - 1]
