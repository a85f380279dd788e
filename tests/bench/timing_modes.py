# SPDX-License-Identifier: LGPL-2.1-or-later
"""The modes that look at single frames, threads and large pictures."""
import random
import re
import shlex
import socket
import time
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import Callable, Iterator, Sequence

from bench import TYPICAL_QUANTISER, Bench
from clips import CAMERA, FORMATS, FRAME_RATE, YUV420, YUV444, Clip
from curves import percentile
from encoders import X264_ULTRAFAST, X264_VERYFAST, Crisp266
from machine import BenchError
from tables import print_figures

WITH_DESKTOP = Path(__file__).resolve().parents[2] / "pipelines" / "with-desktop"
STILL_FRAMES = 40
LARGE_FRAMES, LARGE_FACTOR, TILE = 3, 4, 24
RTP_FRAMES = 600
THREAD_SETTINGS = ("threads=1", "threads=2", "slices=1 threads=1", "slices=1 frame-threads=2")
BITRATES, BUFFER_MS = (1000, 4000, 16000), 500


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


def time_element(bench: Bench, clip: Clip, element: str) -> Laps:
    return run_stopwatch(bench, clip.frames, f"{clip.gst_source()} ! {element} name=start ! fakesink name=stop")


def spread(milliseconds: list[float]) -> list[float]:
    return [median(milliseconds), percentile(milliseconds, 0.99), max(milliseconds)]


def frames(bench: Bench) -> None:
    """the time of single frames, against the keyframe of x264 veryfast"""
    if not X264_VERYFAST.is_installed(bench.machine):
        raise BenchError("this mode needs x264enc")
    for encoder in bench.own_encoders():
        rows: dict[str, Sequence[float]] = {}
        for name in bench.clip_names():
            clip = bench.folder.open(name, FORMATS[bench.options.format])
            own = time_element(bench, clip, encoder.element(TYPICAL_QUANTISER))
            x264 = time_element(bench, replace(clip, frames=1), X264_VERYFAST.element(TYPICAL_QUANTISER))
            keyframe = x264.milliseconds[0]
            rows[name] = [*spread(own.milliseconds), keyframe, max(own.milliseconds) / keyframe, own.peak_bytes / 1e6]
        print_figures(f"{encoder.name}: milliseconds for a frame at qp {TYPICAL_QUANTISER}",
                      [("median", 2), ("99th percentile", 1), ("maximum", 1), ("x264 keyframe", 1),
                       ("maximum / keyframe", 2), ("peak MB", 0)], rows)


def memcmp_milliseconds(clip: Clip) -> float:
    """As for the encoder, one side has just been read from the file and the other is an older copy."""
    with clip.path.open("rb", buffering=0) as file:
        kept, times = file.read(clip.frame_bytes), []
        for _ in range(clip.frames - 1):
            fresh = file.read(clip.frame_bytes)
            start = time.perf_counter()
            if fresh == kept:
                times.append((time.perf_counter() - start) * 1000)
    return median(times)


def unchanged(bench: Bench) -> None:
    """the size and time of a frame that repeats the one before, against one memcmp"""
    source = bench.folder.open(bench.clip_names()[0], FORMATS[bench.options.format])
    still = replace(source, path=bench.scratch / "still", frames=STILL_FRAMES)
    with source.path.open("rb") as file:
        still.path.write_bytes(file.read(source.frame_bytes) * still.frames)
    compare = memcmp_milliseconds(still)
    for encoder in bench.own_encoders():
        laps = time_element(bench, still, encoder.element(TYPICAL_QUANTISER))
        own = median(laps.milliseconds[1:])
        print_figures(f"{encoder.name}: an unchanged frame",
                      [("most bytes", 0), ("median ms", 3), ("memcmp ms", 3), ("time ratio", 2)],
                      {source.name: [max(laps.sizes[1:]), own, compare, own / compare]})


def threads(bench: Bench) -> None:
    """two threads against one, by slices and by frame threads"""
    for encoder in bench.own_encoders():
        rows: dict[str, Sequence[float]] = {}
        for name in bench.clip_names(["sheet", CAMERA]):
            clip = bench.folder.open(name, YUV420 if name == CAMERA else YUV444)
            variants = map(encoder.with_properties, THREAD_SETTINGS)
            commands = [variant.command(bench.machine, clip, TYPICAL_QUANTISER, bench.stream) for variant in variants]
            one, two, one_slice, two_frames = (clip.frames / run.wall_seconds for run in bench.run_in_turn(commands))
            rows[name] = [one, two, two / one, one_slice, two_frames, two_frames / one_slice]
        print_figures(f"{encoder.name}: frames/s at qp {TYPICAL_QUANTISER}",
                      [("threads=1", 0), ("threads=2", 0), ("ratio", 2),
                       ("slices=1 threads=1", 0), ("slices=1 frame-threads=2", 0), ("ratio", 2)], rows)


def fullest_buffer(sizes: list[int], bitrate: int) -> float:
    """In milliseconds of the bitrate, just after a frame has gone in."""
    fullness = fullest = 0.0
    for size in sizes:
        fullness = max(fullness - 1000 / FRAME_RATE, 0) + 8 * size / bitrate
        fullest = max(fullest, fullness)
    return fullest


def rate(bench: Bench) -> None:
    """how vbr and cbr keep to their bitrate and buffer"""
    for encoder in bench.own_encoders():
        rows: dict[str, Sequence[float]] = {}
        for name in bench.clip_names(bench.folder.names()):
            clip = bench.folder.open(name, YUV420 if name == CAMERA else YUV444)
            for mode in ("vbr", "cbr"):
                row = []
                for bitrate in BITRATES:
                    properties = f"rate-control={mode} bitrate={bitrate} vbv-buf-capacity={BUFFER_MS}"
                    sizes = time_element(bench, clip, f"{encoder.element(TYPICAL_QUANTISER)} {properties}").sizes
                    row += [8 * sum(sizes) * FRAME_RATE / len(sizes) / 1000, fullest_buffer(sizes, bitrate)]
                rows[f"{name} {mode}"] = row
        columns = [column for bitrate in BITRATES for column in ((f"kbit/s of {bitrate}", 0), ("fullest, ms", 0))]
        print_figures(f"{encoder.name}: bitrate, and the use of a buffer of {BUFFER_MS} ms", columns, rows, mean=False)


# Each of these yields the planes of a 4:4:4 clip that is `factor` times as wide and as high as the source.
def tiled_screens(source: Clip, factor: int) -> Iterator[bytes]:
    with source.path.open("rb") as file:
        for _ in range(3 * source.frames):
            yield b"".join(file.read(source.width) * factor for _ in range(source.height)) * factor


def noise(source: Clip, factor: int) -> Iterator[bytes]:
    generator = random.Random(1)
    for _ in range(3 * source.frames):
        yield generator.randbytes(source.width * source.height * factor * factor)


def one_tile(source: Clip, factor: int) -> Iterator[bytes]:
    """The tile moves from frame to frame, so that every block has thousands of matches but none in place."""
    generator = random.Random(1)
    tiles = [[generator.randbytes(TILE) for _ in range(TILE)] for _ in range(3)]
    width, height = source.width * factor, source.height * factor
    for frame in range(source.frames):
        for tile in tiles:
            rows = [(row * (width // TILE + 2))[5 * frame % TILE:][:width] for row in tile]
            yield b"".join(rows[(y + 7 * frame) % TILE] for y in range(height))


def cost_per_pixel(bench: Bench, encoder: Crisp266, clip: Clip) -> tuple[float, float]:
    """Nanoseconds and bytes. The memory of the same pipeline without an encoder does not count."""
    laps = time_element(bench, clip, encoder.element(TYPICAL_QUANTISER))
    pixels = clip.width * clip.height
    return (sum(laps.milliseconds) * 1e6 / pixels / clip.frames,
            (laps.peak_bytes - time_element(bench, clip, "identity").peak_bytes) / pixels)


def large(bench: Bench) -> None:
    """time and memory for each pixel at four times the width and height"""
    source = bench.folder.open(bench.clip_names()[0], YUV444)
    source = replace(source, frames=min(source.frames, bench.options.frames or LARGE_FRAMES))
    for encoder in bench.own_encoders():
        rows: dict[str, Sequence[float]] = {}
        for name, planes in ((source.name, tiled_screens), ("noise", noise), ("one tile", one_tile)):
            costs = []
            for factor in (1, LARGE_FACTOR):
                clip = replace(source, path=bench.scratch / "large", width=source.width * factor,
                               height=source.height * factor)
                with clip.path.open("wb") as file:
                    file.writelines(planes(source, factor))
                costs.append(cost_per_pixel(bench, encoder, clip))
            (time_small, memory_small), (time_large, memory_large) = costs
            rows[name] = [time_small, time_large, time_large / time_small,
                          memory_small, memory_large, memory_large / memory_small]
        print_figures(f"{encoder.name}: per pixel at {source.width}x{source.height} and {clip.width}x{clip.height}",
                      [("ns", 2), ("ns, large", 2), ("ratio", 2),
                       ("bytes", 1), ("bytes, large", 1), ("ratio", 2)], rows)


def free_udp_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def time_over_rtp(bench: Bench, sender: str, encoding_name: str, receiver: str) -> Laps:
    port, count = free_udp_port(), bench.options.frames or RTP_FRAMES
    pipeline = (f"ximagesrc use-damage=false num-buffers={count} ! video/x-raw,framerate=30/1 ! identity name=start "
                f"! {sender} ! udpsink host=127.0.0.1 port={port} sync=false "
                f"udpsrc address=127.0.0.1 port={port} buffer-size=8388608 "
                f"caps=application/x-rtp,media=video,clock-rate=90000,encoding-name={encoding_name} "
                f"! {receiver} ! fakesink name=stop async=false")
    return run_stopwatch(bench, count, pipeline, [str(WITH_DESKTOP), "{}x{}".format(*bench.options.size)])


def rtp(bench: Bench) -> None:
    """the delay from capture under Xvfb, over RTP on loopback, to the decoded frame"""
    to_y444 = "videoconvert n-threads=2 ! video/x-raw,format=Y444"
    routes = {}
    for encoder in bench.own_encoders():
        sender = f"{encoder.element(TYPICAL_QUANTISER)} ! crisp266pay"
        route = ("X-CRISP266" if encoder.is_extended else "H266", "crisp266depay ! crisp266dec threads=2")
        routes[f"{encoder.name}, BGRx as captured"] = (sender, *route)
        routes[f"{encoder.name}, converted to Y444"] = (f"{to_y444} ! {sender}", *route)
    if bench.peers([X264_ULTRAFAST]) and bench.machine.has_element("avdec_h264"):
        routes[f"{X264_ULTRAFAST.name}, converted to Y444"] = (
            f"{to_y444} ! {X264_ULTRAFAST.element(TYPICAL_QUANTISER)} ! rtph264pay", "H264",
            "rtph264depay ! avdec_h264 max-threads=2 thread-type=slice")
    rows = {name: spread(time_over_rtp(bench, *route).milliseconds) for name, route in routes.items()}
    print_figures("Milliseconds from capture to the decoded frame; none was lost",
                  [("median", 1), ("99th percentile", 1), ("maximum", 1)], rows, mean=False)


MODES: list[Callable[[Bench], None]] = [frames, unchanged, threads, rate, large, rtp]
