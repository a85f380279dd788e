# SPDX-License-Identifier: LGPL-2.1-or-later
"""The modes that set the 128-bit kernels beside the best that the CPU has, on the same number of threads."""
import hashlib
import re
from pathlib import Path
from typing import Callable, Sequence

from bench import TYPICAL_QUANTISER, Bench
from clips import CAMERA, YUV420
from machine import BenchError
from tables import print_figures

LOW_TIER = "sse4"
COLUMNS = [("seconds", 3), (f"{LOW_TIER} seconds", 3), ("speed ratio", 2), ("ratio in CPU time", 2)]


def race(bench: Bench, command: Callable[[str], Sequence[str]]) -> list[float]:
    """The command is made for the tier's name, which is empty for the best."""
    best, low = bench.run_in_turn([["env", f"CRISP266_CPU={tier}", *command(tier)] for tier in ("", LOW_TIER)])
    return [best.wall_seconds, low.wall_seconds, best.wall_seconds / low.wall_seconds,
            best.cpu_seconds / low.cpu_seconds]


def decoder(bench: Bench, stream: Path, *options: str) -> list[str]:
    """The library alone: a pipeline's start would hide the difference on short streams."""
    return [str(bench.machine.build / "tests/crisp266-md5"), "--threads=2", "--no-md5", *options, str(stream)]


def tiers(bench: Bench) -> None:
    """encoding and decoding with CRISP266_CPU=sse4, against the best kernels"""
    streams = {tier: bench.scratch / f"stream-{tier}" for tier in ("", LOW_TIER)}
    for encoder in bench.own_encoders():
        encoding, decoding = {}, {}
        for name in bench.clip_names(bench.folder.names()):
            clip = bench.folder.open(name, YUV420 if name == CAMERA else bench.pixels())
            encoding[name] = race(bench, lambda tier: encoder.command(bench.machine, clip, TYPICAL_QUANTISER,
                                                                      streams[tier]))
            if len({hashlib.sha256(stream.read_bytes()).digest() for stream in streams.values()}) != 1:
                raise BenchError(f"the tiers wrote different streams for {name}")
            decoding[name] = race(bench, lambda tier: decoder(bench, streams[tier]))
        print_figures(f"{encoder.name}: encoding at qp {TYPICAL_QUANTISER}", COLUMNS, encoding)
        print_figures(f"{encoder.name}: decoding those streams", COLUMNS, decoding)


def tiers_decode(bench: Bench) -> None:
    """the same decoding, of those .bit streams in the folder whose pictures have the --size"""
    rows = {}
    limit = [f"--frames={bench.options.frames}"] if bench.options.frames else []
    size = re.escape("{}x{})".format(*bench.options.size))
    for stream in sorted(bench.options.folder.glob("*.bit")):
        wanted = stream.name.startswith(tuple(bench.options.clips or [""]))
        if wanted and bench.machine.find_in_output(decoder(bench, stream, "--frames=1", "--list"), f" ({size})"):
            rows[stream.stem] = race(bench, lambda _: decoder(bench, stream, *limit))
    if not rows:
        raise BenchError(f"{bench.options.folder} holds no such stream")
    print_figures("Decoding conformance streams", COLUMNS, rows)


MODES: list[Callable[[Bench], None]] = [tiers, tiers_decode]
