# SPDX-License-Identifier: LGPL-2.1-or-later
"""The modes that weigh single coding tools. Many effects are small, so they call the library alone, on one thread."""
import re
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Callable, Sequence

from bench import TYPICAL_QUANTISER, Bench
from clips import CAMERA, YUV420, Clip
from curves import Point, interpolate
from machine import BenchError
from tables import print_figures, print_table

EXTENSIONS = ("palette-runs", "palette-one-switch", "chroma-lines", "far-mpm", "two-sided-intra", "shared-weights",
              "weighted-merge")
ALL = "all"
# The plain stream is also coded this much finer and coarser, to find its size at a variant's PSNR.
QUANTISER_MARGIN = 4


@dataclass(frozen=True)
class Outcome:
    """Work is CPU time or a count of instructions; the point holds the encoder's in place of its times."""
    point: Point
    decode_work: float
    report: str


@dataclass(frozen=True)
class Effect:
    """Ratios to the plain stream."""
    size: float
    encode_work: float
    decode_work: float
    report: str


def read_figure(report: str, name: str) -> float:
    found = re.search(rf"\s{name} ([\d.]+)", report)
    return float(found[1]) if found else 0


def encode_command(bench: Bench, program: str, clip: Clip, options: Sequence[str]) -> list[str]:
    return [str(bench.machine.build / "tests" / program), f"--format={clip.pixels.name}",
            f"--size={clip.width}x{clip.height}", f"--frames={clip.frames}", f"--preset={bench.options.presets[0]}",
            f"--output={bench.stream}", f"--qp={TYPICAL_QUANTISER}", *options, str(clip.path)]


def count_instructions(bench: Bench, command: Sequence[str]) -> float:
    """Unlike time, the count is the same on a busy machine."""
    counter = ["valgrind", "--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={bench.scratch / 'counts'}"]
    return float(re.findall(r"I +refs: +([\d,]+)", bench.machine.run([*counter, *command]).output)[0].replace(",", ""))


def measure(bench: Bench, clip: Clip, options: Sequence[str], decodes: bool, counts: bool = False) -> Outcome:
    encoder = encode_command(bench, "interop/crisp266-encode", clip, options)
    decoder = [str(bench.machine.build / "tests" / "crisp266-md5"), "--threads=1", "--no-md5", str(bench.stream)]
    report = bench.machine.run(encoder).output
    work = count_instructions(bench, [*encoder, "--no-psnr"]) if counts else read_figure(report, "cpu")
    point = Point(read_figure(report, "psnr"), bench.stream.stat().st_size, clip.frames, work, work, 0)
    if not decodes:
        return Outcome(point, 1, report)
    return Outcome(point, count_instructions(bench, decoder) if counts else bench.machine.run(decoder).cpu_seconds,
                   report)


def weigh(bench: Bench, clip: Clip, variants: Sequence[str], decodes: bool) -> list[Effect]:
    """Each variant is an option of the encoder. They take turns, and only the first round pays for the PSNR."""
    rounds = [[measure(bench, clip, [*variant.split(), *(["--no-psnr"] if turn > 0 else [])], decodes,
                       bench.options.instructions)
               for variant in ("", *variants)] for turn in range(bench.options.repeat)]
    plain, *others = zip(*rounds)
    curve = [plain[0].point, *(measure(bench, clip, [f"--qp={TYPICAL_QUANTISER + step}"], False).point
                               for step in (-QUANTISER_MARGIN, QUANTISER_MARGIN))]
    return [Effect(runs[0].point.size / interpolate(curve, runs[0].point.psnr, lambda point: point.size),
                   min(run.point.cpu_seconds for run in runs) / min(run.point.cpu_seconds for run in plain),
                   min(run.decode_work for run in runs) / min(run.decode_work for run in plain), runs[0].report)
            for runs in others]


def open_clips(bench: Bench) -> list[Clip]:
    if len(bench.options.presets) != 1:
        raise BenchError(f"the {bench.options.mode} mode takes a single preset")
    return [bench.folder.open(name, YUV420 if name == CAMERA else bench.pixels())
            for name in bench.clip_names()]


def print_effects(clips: Sequence[Clip], names: Sequence[str], effects: Sequence[Sequence[Effect]],
                  decodes: bool) -> None:
    """The effects are by clip, then by name."""
    tables = [("Size at equal PSNR", "size", 3), ("Work to encode", "encode_work", 2),
              *([("Work to decode", "decode_work", 2)] if decodes else [])]
    for title, field, decimals in tables:
        rows = {name: [getattr(effect, field) for effect in row] for name, row in zip(names, zip(*effects))}
        print_figures(f"{title}, against the plain stream",
                      [*((clip.name, decimals) for clip in clips), ("geomean", 3)],
                      {name: [*row, geometric_mean(row)] for name, row in rows.items()}, mean=False)


def switchable_tools(bench: Bench) -> list[str]:
    listing = bench.machine.run(["gst-inspect-1.0", "--no-colors", "crisp266enc"]).output
    flags = re.search(r"(?:.*\(0x[0-9a-f]+\): .*\n)+", listing.partition("disable-tools")[2])
    return re.findall(r"\): (\S+)", flags[0] if flags else "")


def tools(bench: Bench) -> None:
    """what switching off each standard tool, or each --variant such as ibc+palette, does to size and work"""
    names, clips = bench.options.variant or switchable_tools(bench), open_clips(bench)
    variants = [f"--off={name}" for name in names]
    print_effects(clips, names, [weigh(bench, clip, variants, False) for clip in clips], False)


def count_switches(bench: Bench, clip: Clip) -> list[float]:
    report = bench.machine.run(encode_command(bench, "bench/count-switches", clip, ["--no-psnr"])).output
    return [read_figure(report, name) for name in ("maps", "standard", "before-runs", "in-runs")]


def extensions(bench: Bench) -> None:
    """what each extension, or each --variant such as far-mpm+chroma-lines, does to size and work"""
    names, clips = bench.options.variant or [*EXTENSIONS, ALL], open_clips(bench)
    variants = [f"--extensions={'+'.join(EXTENSIONS) if name == ALL else name}" for name in names]
    effects = [weigh(bench, clip, variants, True) for clip in clips]

    print_effects(clips, names, effects, True)
    print_table("Area that uses the tool, in percent", ["", *(clip.name for clip in clips)],
                [[name, *(f"{read_figure(effect.report, name):.2f}" for effect in row)]
                 for name, row in zip(names, zip(*effects)) if name in EXTENSIONS])
    print_figures("Switches between bypass and context-coded bins, for each index map",
                  [("maps", 0), ("standard", 1), ("palette-runs, before the runs", 1), ("in the runs", 1)],
                  {clip.name: count_switches(bench, clip) for clip in clips}, mean=False)


MODES: list[Callable[[Bench], None]] = [tools, extensions]
