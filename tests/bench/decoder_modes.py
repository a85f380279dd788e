# SPDX-License-Identifier: LGPL-2.1-or-later
"""The modes that set crisp266dec beside FFmpeg's decoder, with two threads each."""
import sys
from pathlib import Path
from typing import Callable, Optional, Sequence

from bench import TYPICAL_QUANTISER, Bench
from machine import BenchError, Run, gst_launch
from tables import print_figures

COLUMNS = [("seconds", 2), ("FFmpeg seconds", 2), ("speed ratio", 2), ("peak MB", 0), ("FFmpeg peak MB", 0)]


def decode_with_ffmpeg(bench: Bench, stream: Path) -> Run:
    return bench.run([bench.machine.ffmpeg, "-v", "error", "-threads", "2", "-f", "vvc", "-i", str(stream),
                      "-fps_mode", "passthrough", "-noautoscale", "-f", "null", "-"])


def race(bench: Bench, stream: Path, ffmpeg: Run, baseline: Optional[Path] = None) -> list[float]:
    pipeline = f'filesrc location="{stream}" ! video/x-h266 ! crisp266dec threads=2 ! fakesink'
    own = bench.run([*bench.machine.with_plugin_of(baseline), *gst_launch(pipeline)])
    return [own.wall_seconds, ffmpeg.wall_seconds, ffmpeg.wall_seconds / own.wall_seconds,
            own.peak_bytes / 1e6, ffmpeg.peak_bytes / 1e6]


def decode(bench: Bench) -> None:
    """decoding speed and memory on our own streams"""
    bench.machine.require_ffmpeg_for_h266()
    for encoder in bench.own_encoders():
        rows: dict[str, Sequence[float]] = {}
        for name in bench.clip_names():
            clip = bench.folder.open(name, bench.pixels())
            bench.machine.run(encoder.command(bench.machine, clip, TYPICAL_QUANTISER, bench.stream))
            rows[name] = race(bench, bench.stream, decode_with_ffmpeg(bench, bench.stream), encoder.baseline)
        print_figures(f"Decoding {encoder.name} at qp {TYPICAL_QUANTISER}", COLUMNS, rows)


def has_size(bench: Bench, stream: Path, width: int, height: int) -> bool:
    probe = [str(bench.machine.program("ffprobe")), "-v", "quiet", "-f", "vvc", "-probesize", "32",
             "-skip_frame", "all", "-show_entries", "stream=width,height", "-of", "csv=p=0", str(stream)]
    return f"{width},{height}" in bench.machine.run(probe).output


def conformance(bench: Bench) -> None:
    """the same on those .bit streams in the folder whose pictures have the --size"""
    bench.machine.require_ffmpeg_for_h266()
    rows: dict[str, Sequence[float]] = {}
    for stream in sorted(bench.options.folder.glob("*.bit")):
        if bench.options.clips and not stream.name.startswith(tuple(bench.options.clips)):
            continue
        try:
            ffmpeg = decode_with_ffmpeg(bench, stream) if has_size(bench, stream, *bench.options.size) else None
        except BenchError:
            print(f"{stream.stem} is left out: FFmpeg fails on it", file=sys.stderr)
            continue
        if ffmpeg:
            rows[stream.stem] = race(bench, stream, ffmpeg)
            print(f"{stream.stem:32} speed ratio {rows[stream.stem][2]:.2f}", file=sys.stderr)
    if not rows:
        raise BenchError(f"{bench.options.folder} holds no such stream")
    print_figures("Decoding conformance streams", COLUMNS, rows)


MODES: list[Callable[[Bench], None]] = [decode, conformance]
