# SPDX-License-Identifier: LGPL-2.1-or-later
"""Times single frames, with the program of stopwatch.c."""
import re
import shlex
from dataclasses import dataclass
from typing import Optional, Sequence

from bench import TYPICAL_QUANTISER, Bench
from clips import Clip
from encoders import GstEncoder


@dataclass(frozen=True)
class Laps:
    milliseconds: list[float]
    sizes: list[int]
    peak_bytes: int


def run_stopwatch(bench: Bench, frames: int, pipeline: str, wrapper: Sequence[str] = ()) -> Laps:
    """Each frame's time is its shortest in --repeat runs."""
    command = [*wrapper, str(bench.machine.build / "tests/bench/stopwatch"), str(frames), *shlex.split(pipeline)]
    runs = [bench.machine.run(command) for _ in range(bench.options.repeat)]
    laps = [re.findall(r"^lap (\d+) (\d+)$", run.output, re.MULTILINE) for run in runs]
    return Laps([min(int(microseconds) for microseconds, _ in frame) / 1000 for frame in zip(*laps)],
                [int(size) for _, size in laps[0]],
                int(re.findall(r"^peak (\d+)$", runs[0].output, re.MULTILINE)[0]))


def time_element(bench: Bench, clip: Clip, element: str, wrapper: Sequence[str] = ()) -> Laps:
    pipeline = f"{clip.gst_source()} ! {element} name=start ! fakesink name=stop"
    return run_stopwatch(bench, clip.frames, pipeline, wrapper)


def time_encoder(bench: Bench, clip: Clip, encoder: GstEncoder, element: Optional[str] = None) -> Laps:
    """By default at the typical quantiser."""
    return time_element(bench, clip, element or encoder.element(TYPICAL_QUANTISER), encoder.launcher(bench.machine))
