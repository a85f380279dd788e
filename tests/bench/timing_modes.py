# SPDX-License-Identifier: LGPL-2.1-or-later
"""The modes that look at single frames, threads, the buffer and delay."""
import socket
import time
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Callable, Sequence

from bench import TYPICAL_QUANTISER, Bench
from clips import BGRX, CAMERA, FRAME_RATE, YUV420, YUV444, Clip
from curves import percentile
from encoders import PEERS, X264_ULTRAFAST, X264_VERYFAST, GstEncoder
from laps import Laps, run_stopwatch, time_encoder
from machine import BenchError
from tables import print_figures

WITH_DESKTOP = Path(__file__).resolve().parents[2] / "pipelines" / "with-desktop"
STILL_FRAMES = 40
PACE_SHARE = 0.95
PACE_HEADINGS = ("keyframe size", "keyframe", "median", "95th percentile", "slowest")
RTP_FRAMES = 600
THREAD_SETTINGS = ("threads=1", "threads=2", "slices=1 threads=1", "slices=1 frame-threads=2")
BITRATES, BUFFER_MS = (1000, 4000, 16000), 500


def spread(milliseconds: list[float]) -> list[float]:
    return [median(milliseconds), percentile(milliseconds, 0.99), max(milliseconds)]


def frames(bench: Bench) -> None:
    """the time of single frames, against the keyframe of x264 veryfast"""
    if not bench.version(X264_VERYFAST):
        raise BenchError("this mode needs x264enc")
    for encoder in bench.own_encoders():
        rows: dict[str, Sequence[float]] = {}
        for name in bench.clip_names():
            clip = bench.folder.open(name, bench.pixels())
            own = time_encoder(bench, clip, encoder)
            x264 = time_encoder(bench, replace(clip, frames=1), X264_VERYFAST)
            keyframe = x264.milliseconds[0]
            rows[name] = [*spread(own.milliseconds), keyframe, max(own.milliseconds) / keyframe, own.peak_bytes / 1e6]
        print_figures(f"{encoder.name}: milliseconds for a frame at qp {TYPICAL_QUANTISER}",
                      [("median", 2), ("99th percentile", 1), ("maximum", 1), ("x264 keyframe", 1),
                       ("maximum / keyframe", 2), ("peak MB", 0)], rows)


def pace_figures(laps: Laps) -> list[float]:
    keyframe, *others = laps.milliseconds
    return [laps.sizes[0] / 1000, keyframe, median(others), percentile(others, PACE_SHARE), max(others)]


def race_pace(bench: Bench, name: str) -> dict[str, list[float]]:
    """By encoder. x264 gets ready-made Y444, so that it pays for no conversion."""
    clip = bench.folder.open(name, bench.pixels(BGRX))
    if clip.frames < 2:
        raise BenchError("the pace mode needs two frames or more")
    figures = {encoder.name: pace_figures(time_encoder(bench, clip, encoder, encoder.element_at_defaults))
               for encoder in bench.own_encoders()}
    peer = time_encoder(bench, bench.folder.open(name, YUV444), X264_ULTRAFAST)
    return {**figures, X264_ULTRAFAST.name: pace_figures(peer)}


def pace(bench: Bench) -> None:
    """keyframes and the 95th percentile of other frames, with BGRx and the default rate, against x264 ultrafast"""
    if not bench.version(X264_ULTRAFAST):
        raise BenchError("this mode needs x264enc")
    for kind, names in bench.by_kind(bench.clip_names()).items():
        races = {name: race_pace(bench, name) for name in names}
        for encoder in races[names[0]]:
            print_figures(f"{kind}: {encoder}, in kB and milliseconds", [(heading, 1) for heading in PACE_HEADINGS],
                          {name: race[encoder] for name, race in races.items()})
        for own, peer in bench.pairs([X264_ULTRAFAST]):
            print_figures(f"{kind}: {own} against {peer} (lower is better)",
                          [(heading, 2) for heading in PACE_HEADINGS],
                          {name: [ours / theirs for ours, theirs in zip(race[own], race[peer])]
                           for name, race in races.items()})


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
    source = bench.folder.open(bench.clip_names()[0], bench.pixels())
    still = replace(source, path=bench.scratch / "still", frames=STILL_FRAMES)
    with source.path.open("rb") as file:
        still.path.write_bytes(file.read(source.frame_bytes) * still.frames)
    compare = memcmp_milliseconds(still)
    for encoder in bench.own_encoders():
        laps = time_encoder(bench, still, encoder)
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
                    sizes = time_encoder(bench, clip, encoder.with_properties(properties)).sizes
                    row += [8 * sum(sizes) * FRAME_RATE / len(sizes) / 1000, fullest_buffer(sizes, bitrate)]
                rows[f"{name} {mode}"] = row
        columns = [column for bitrate in BITRATES for column in ((f"kbit/s of {bitrate}", 0), ("fullest, ms", 0))]
        print_figures(f"{encoder.name}: bitrate, and the use of a buffer of {BUFFER_MS} ms", columns, rows, mean=False)


def free_udp_port() -> int:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def time_over_rtp(bench: Bench, encoder: GstEncoder, sender: str, encoding_name: str, receiver: str) -> Laps:
    port, count = free_udp_port(), bench.options.frames or RTP_FRAMES
    pipeline = (f"ximagesrc use-damage=false num-buffers={count} ! video/x-raw,framerate=30/1 ! identity name=start "
                f"! {sender} ! udpsink host=127.0.0.1 port={port} sync=false "
                f"udpsrc address=127.0.0.1 port={port} buffer-size=8388608 "
                f"caps=application/x-rtp,media=video,clock-rate=90000,encoding-name={encoding_name} "
                f"! {receiver} ! fakesink name=stop async=false")
    desktop = [str(WITH_DESKTOP), "{}x{}".format(*bench.options.size)]
    return run_stopwatch(bench, count, pipeline, [*desktop, *encoder.launcher(bench.machine)])


def rtp(bench: Bench) -> None:
    """the delay from capture under Xvfb, over RTP on loopback, to the decoded frame"""
    to_y444 = "videoconvert n-threads=2 ! video/x-raw,format=Y444"
    routes: dict[str, tuple[GstEncoder, str, str, str]] = {}
    for encoder in bench.own_encoders():
        sender = f"{encoder.element(TYPICAL_QUANTISER)} ! crisp266pay"
        route = ("X-CRISP266" if encoder.is_extended else "H266", "crisp266depay ! crisp266dec threads=2")
        routes[f"{encoder.name}, BGRx as captured"] = (encoder, sender, *route)
        routes[f"{encoder.name}, converted to Y444"] = (encoder, f"{to_y444} ! {sender}", *route)
    if bench.peers([X264_ULTRAFAST], PEERS) and bench.machine.has_element("avdec_h264"):
        routes[f"{X264_ULTRAFAST.name}, converted to Y444"] = (
            X264_ULTRAFAST, f"{to_y444} ! {X264_ULTRAFAST.element(TYPICAL_QUANTISER)} ! rtph264pay", "H264",
            "rtph264depay ! avdec_h264 max-threads=2 thread-type=slice")
    rows = {name: spread(time_over_rtp(bench, *route).milliseconds) for name, route in routes.items()}
    print_figures("Milliseconds from capture to the decoded frame; none was lost",
                  [("median", 1), ("99th percentile", 1), ("maximum", 1)], rows, mean=False)


MODES: list[Callable[[Bench], None]] = [frames, pace, unchanged, threads, rate, rtp]
