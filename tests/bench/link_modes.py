# SPDX-License-Identifier: LGPL-2.1-or-later
"""The mode that looks at what a viewer sees on a link of fixed rate."""
import math
import re
import shlex
import sys
from dataclasses import astuple, replace
from statistics import fmean
from typing import Callable, Sequence, Union

from bench import Bench
from clips import BGRX, FRAME_RATE, Clip, raw_input
from curves import LinkScore, percentile
from encoders import CONVERT, LINK_PEERS, Crisp266, LinkPeer
from machine import BenchError, gst_launch
from quality import EXACT_PSNR, own_decoder
from tables import print_table

BUFFER_MS = 500
SETTLING_FRAMES = FRAME_RATE  # the first picture stands for a second before the clip starts, which does not count
BAD_FRAME_SHARE = 0.05  # the sixth worst of 120
OVERSHOOT = 1.1

Sender = Union[Crisp266, LinkPeer]


def with_settling(bench: Bench, source: Clip) -> Clip:
    clip = replace(source, path=bench.scratch / "settled", frames=SETTLING_FRAMES + source.frames)
    with source.path.open("rb") as original, clip.path.open("wb") as copy:
        copy.writelines([original.read(source.frame_bytes)] * (SETTLING_FRAMES + 1))
        copy.writelines(original.read(source.frame_bytes) for _ in range(source.frames - 1))
    return clip


def logged_buffers(log: str, element: str) -> list[tuple[int, int]]:
    """The frame number and size of each buffer that passed a talking identity element."""
    found = re.findall(rf"\({element}:sink\) \((\d+) bytes, dts: \S+ pts: (\d+):(\d+):([\d.]+)", log)
    return [(round((int(hours) * 3600 + int(minutes) * 60 + float(seconds)) * FRAME_RATE), int(size))
            for size, hours, minutes, seconds in found]


def place_of_picture(shown: Sequence[int]) -> str:
    """An expression for FFmpeg's setpts: the number of the frame that the Nth decoded picture shows."""
    gaps = (after - before - 1 for before, after in zip([-1, *shown], shown))
    return "N" + "".join(f"+{gap}*gte(N,{index})" for index, gap in enumerate(gaps) if gap)


def frame_errors(bench: Bench, clip: Clip, feed: str, source: Sequence[str], filters: str) -> list[float]:
    """Mean squared errors in RGB. The filters give each picture its frame's number as its time."""
    graph = (f"[0]settb=1/{FRAME_RATE},{filters},format=gbrp[a];[1]settb=1/{FRAME_RATE},setpts=N,format=gbrp[b];"
             "[b][a]psnr=stats_file=-")  # where the second input lacks a frame, the one before stays
    command = [bench.machine.ffmpeg, "-v", "error", *source, *clip.ffmpeg_input(), "-lavfi", graph, "-f", "null", "-"]
    output = bench.machine.run(["bash", "-o", "pipefail", "-c", feed + shlex.join(command)]).output
    return [10 ** (-float(psnr) / 10) for psnr in re.findall(r"^n:\d+ .*psnr_avg:(\S+)", output, re.MULTILINE)]


def send_own(bench: Bench, encoder: Crisp266, clip: Clip, bitrate: int) -> tuple[int, list[float]]:
    """The bytes after settling, and each frame's error. Only a decoder can tell which frames are shown."""
    pipeline = (f"{clip.gst_source()} ! crisp266enc bitrate={bitrate} vbv-buf-capacity={BUFFER_MS} threads=2 "
                f"{encoder.properties} ! identity name=sent silent=false ! tee name=both "
                f'! filesink location="{bench.stream}" async=false '
                "both. ! crisp266dec ! identity name=shown silent=false ! fakesink async=false")
    log = bench.machine.run([*encoder.launcher(bench.machine), *gst_launch(pipeline, verbose=True)]).output
    shown = [frame for frame, _ in logged_buffers(log, "shown")]
    if not shown or shown[0] > SETTLING_FRAMES:
        raise BenchError(f"{encoder.name} on {clip.name}: no picture after a second")
    errors = frame_errors(bench, clip, own_decoder(bench.stream, encoder, "BGRx"),
                          raw_input(BGRX.name, clip.width, clip.height, "-"),
                          f"setpts='{place_of_picture([0, *shown[1:]])}'")
    return sum(size for frame, size in logged_buffers(log, "sent") if frame >= SETTLING_FRAMES), errors


def send_peer(bench: Bench, peer: LinkPeer, clip: Clip, bitrate: int) -> tuple[int, list[float]]:
    bench.machine.run(peer.command(bench.machine, clip, bitrate, BUFFER_MS, bench.stream))
    listing = bench.machine.run([str(bench.machine.program("ffprobe")), "-v", "error", "-show_entries", "packet=size",
                                 "-of", "default=noprint_wrappers=1", str(bench.stream)]).output
    sizes = [int(size) for size in re.findall(r"^size=(\d+)", listing, re.MULTILINE)]
    if len(sizes) != clip.frames:
        raise BenchError(f"{peer.name} on {clip.name}: {len(sizes)} packets for {clip.frames} frames")
    return sum(sizes[SETTLING_FRAMES:]), frame_errors(bench, clip, "", ["-i", str(bench.stream)], f"setpts=N,{CONVERT}")


def score_link(size: int, errors: Sequence[float]) -> LinkScore:
    """Errors are relative to the square of the peak."""
    def decibels(error: float) -> float:
        return -10 * math.log10(error) if error else EXACT_PSNR

    return LinkScore(8 * size * FRAME_RATE / len(errors) / 1000, decibels(fmean(errors)),
                     percentile([decibels(error) for error in errors], BAD_FRAME_SHARE))


def measure(bench: Bench, sender: Sender, clip: Clip, bitrate: int) -> LinkScore:
    key = bench.key(sender, str(clip), bitrate)
    if not (bench.may_reuse(sender) and key in bench.results.links):
        size, errors = (send_own(bench, sender, clip, bitrate) if isinstance(sender, Crisp266)
                        else send_peer(bench, sender, clip, bitrate))
        if len(errors) != clip.frames:
            raise BenchError(f"{sender.name} on {clip.name}: {len(errors)} of {clip.frames} frames were compared")
        bench.results.links[key] = score_link(size, errors[SETTLING_FRAMES:])
        bench.results.save()
        print(f"{clip.name:10} {sender.name:20} {describe(bench.results.links[key], bitrate)}", file=sys.stderr)
    return bench.results.links[key]


def describe(score: LinkScore, bitrate: int) -> str:
    mark = "*" if score.kbits_per_second > OVERSHOOT * bitrate else ""
    return f"{score.kbits_per_second:.0f}{mark}, {score.psnr:.1f}, {score.bad_frame_psnr:.1f}"


def print_scores(kind: str, bitrate: int, senders: Sequence[Sender], rows: dict[str, list[LinkScore]]) -> None:
    if len(rows) > 1:
        rows = {**rows, "mean": [LinkScore(*map(fmean, zip(*map(astuple, column)))) for column in zip(*rows.values())]}
    print_table(f"{kind} at {bitrate} kbit/s: kbit/s used (* over by a tenth), RGB PSNR, that of a bad frame",
                ["", *(sender.name for sender in senders)],
                [[name, *(describe(score, bitrate) for score in row)] for name, row in rows.items()])


def link(bench: Bench) -> None:
    """quality at each of the --bitrates, from BGRx, beside x264 veryfast and libaom"""
    senders: list[Sender] = [*bench.own_encoders(), *bench.peers(list(LINK_PEERS.values()), LINK_PEERS)]
    if not senders:
        raise BenchError("there is no encoder to measure")
    for kind, names in bench.by_kind(bench.clip_names()).items():
        tables: dict[int, dict[str, list[LinkScore]]] = {bitrate: {} for bitrate in bench.options.bitrates}
        for name in names:
            clip = with_settling(bench, bench.folder.open(name, BGRX))
            for bitrate, rows in tables.items():
                rows[name] = [measure(bench, sender, clip, bitrate) for sender in senders]
        for bitrate, rows in tables.items():
            print_scores(kind, bitrate, senders, rows)


MODES: list[Callable[[Bench], None]] = [link]
