"""The mode that weighs the extensions. Their effects are small, so it calls the library alone, on one thread."""
import re
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Callable, Sequence

from bench import TYPICAL_QUANTISER, Bench
from clips import CAMERA, FORMATS, YUV420, Clip
from curves import Point, interpolate
from machine import BenchError
from tables import print_figures, print_table

EXTENSIONS = ("palette-runs", "chroma-lines", "far-mpm", "two-sided-intra", "shared-weights", "weighted-merge")
ALL = "all"
# The standard stream is also coded this much finer and coarser, to find its size at an extended stream's PSNR.
QUANTISER_MARGIN = 3


@dataclass(frozen=True)
class Outcome:
    point: Point
    decode_seconds: float
    report: str


def read_figure(report: str, name: str) -> float:
    found = re.search(rf"\s{name} ([\d.]+)", report)
    return float(found[1]) if found else 0


def encode(bench: Bench, program: str, clip: Clip, options: Sequence[str]) -> str:
    return bench.machine.run([str(bench.machine.build / "tests" / program), f"--format={clip.pixels.name}",
                              f"--size={clip.width}x{clip.height}", f"--frames={clip.frames}",
                              f"--preset={bench.options.presets[0]}", f"--output={bench.stream}", *options,
                              str(clip.path)]).output


def measure(bench: Bench, clip: Clip, variant: str = "", quantiser: int = TYPICAL_QUANTISER) -> Outcome:
    options = [f"--qp={quantiser}", f"--extensions={'+'.join(EXTENSIONS) if variant == ALL else variant}"]
    reports = [encode(bench, "interop/crisp266-encode", clip, options) for _ in range(bench.options.repeat)]
    seconds = min(read_figure(report, "cpu") for report in reports) * clip.frames / 1000
    decoder = [str(bench.machine.build / "tests" / "crisp266-md5"), "--threads=1", "--no-md5", str(bench.stream)]
    decode_seconds = min(bench.machine.run(decoder).cpu_seconds for _ in range(3 * bench.options.repeat))
    point = Point(read_figure(reports[0], "psnr"), bench.stream.stat().st_size, clip.frames, seconds, seconds, 0)
    return Outcome(point, decode_seconds, reports[0])


def weigh(bench: Bench, clip: Clip, variants: Sequence[str]) -> dict[str, tuple[float, float, float, float]]:
    """For each variant: ratios of size, encoding time and decoding time, and the percentage of the area."""
    curve = [measure(bench, clip, quantiser=TYPICAL_QUANTISER + step) for step in (-QUANTISER_MARGIN, QUANTISER_MARGIN)]
    standard = measure(bench, clip)
    points = [outcome.point for outcome in (standard, *curve)]
    outcomes = {variant: measure(bench, clip, variant) for variant in variants}
    return {variant: (outcome.point.size / interpolate(points, outcome.point.psnr, lambda point: point.size),
                      outcome.point.cpu_seconds / standard.point.cpu_seconds,
                      outcome.decode_seconds / standard.decode_seconds, read_figure(outcome.report, variant))
            for variant, outcome in outcomes.items()}


def count_switches(bench: Bench, clip: Clip) -> list[float]:
    report = encode(bench, "bench/count-switches", clip, [f"--qp={TYPICAL_QUANTISER}", "--no-psnr"])
    return [read_figure(report, name) for name in ("maps", "standard", "before-runs", "in-runs")]


def extensions(bench: Bench) -> None:
    """what each extension, or each --variant such as far-mpm+chroma-lines, does to size and CPU time"""
    if len(bench.options.presets) != 1:
        raise BenchError("the extensions mode takes a single preset")
    variants = bench.options.variant or [*EXTENSIONS, ALL]
    clips = [bench.folder.open(name, YUV420 if name == CAMERA else FORMATS[bench.options.format])
             for name in bench.clip_names()]
    results = [weigh(bench, clip, variants) for clip in clips]
    names = [clip.name for clip in clips]

    for column, (title, decimals) in enumerate([("Size at equal PSNR", 3), ("Encoding time", 2), ("Decoding time", 2)]):
        ratios = {variant: [result[variant][column] for result in results] for variant in variants}
        print_figures(f"{title}, against standard", [(name, decimals) for name in (*names, "geomean")],
                      {variant: [*row, geometric_mean(row)] for variant, row in ratios.items()}, mean=False)
    print_table("Area that uses the tool, in percent", ["", *names],
                [[tool, *(f"{result[tool][3]:.2f}" for result in results)] for tool in EXTENSIONS if tool in variants])
    print_figures("Switches between bypass and context-coded bins, for each index map",
                  [("maps", 0), ("standard", 1), ("palette-runs, before the runs", 1), ("in the runs", 1)],
                  {clip.name: count_switches(bench, clip) for clip in clips}, mean=False)


MODES: list[Callable[[Bench], None]] = [extensions]
