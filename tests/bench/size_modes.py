# SPDX-License-Identifier: LGPL-2.1-or-later
"""The modes that weigh size against speed."""
from typing import Callable, Sequence

from bench import Bench
from clips import BGRX, CAMERA, SCENES, SCREENS, YUV420, YUV444, PixelFormat
from curves import Score, mean_score, score_curve
from encoders import PEERS, X264_VERYFAST, X265_ULTRAFAST, Encoder
from machine import BenchError
from plot import Curves, draw_curves
from quality import EXACT_PSNR
from tables import print_figures, print_table

# By encoder, then by clip, with the mean last.
Scores = dict[str, dict[str, Score]]

RATIOS = "size ratio (lower is better), speed ratio (higher is better)"


def measure_curves(bench: Bench, encoders: Sequence[Encoder], kind: str, names: Sequence[str],
                   pixels: PixelFormat) -> Scores:
    if not encoders:
        raise BenchError("there is no encoder to measure")
    curves: dict[str, Curves] = {}
    for name in names:
        clip = bench.folder.open(name, pixels)
        curves[name] = {encoder.name: bench.curve(encoder, clip) for encoder in encoders}
    picture = bench.options.out / f"{bench.options.mode}-{pixels.name}{'-scenes' if kind == SCENES else ''}.svg"
    draw_curves(curves, picture)

    scores = {encoder.name: {name: score_curve(curves[name][encoder.name]) for name in names} for encoder in encoders}
    for by_clip in scores.values():
        by_clip["geomean"] = mean_score(by_clip.values())
    print_table(f"{kind}, {pixels.name}: kB, frames/s", ["", *names, "geomean", "CPU ms/frame"],
                [[encoder, *map(describe, by_clip.values()), f"{by_clip['geomean'].cpu_seconds_per_frame * 1000:.1f}"]
                 for encoder, by_clip in scores.items()])
    if any(by_clip["geomean"].falls_short for by_clip in scores.values()):
        print("\n* extrapolated: the finest quantiser stays below 46 dB")
    if bench.options.reuse != "none":
        print("\nSome times may be from an earlier run (--reuse).")
    print(f"\nCurves: {picture}")
    return scores


def describe(score: Score) -> str:
    return f"{score.size / 1000:.0f}{'*' if score.falls_short else ''}, {score.frames_per_second:.0f}"


def ratios(own: Score, other: Score) -> str:
    return f"{own.size / other.size:.3f}, {own.frames_per_second / other.frames_per_second:.2f}"


def compare_with_peers(bench: Bench, peers: Sequence[Encoder], names: Sequence[str], pixels: PixelFormat) -> None:
    own, pairs = bench.own_encoders(), bench.pairs(peers)
    means: dict[str, list[str]] = {}
    for kind, clips in bench.by_kind(names).items():
        scores = measure_curves(bench, [*own, *peers], kind, clips, pixels)
        rows = [[ours, theirs, *map(ratios, scores[ours].values(), scores[theirs].values())] for ours, theirs in pairs]
        means[kind] = [row[-1] for row in rows]
        if pairs:
            print_table(f"{kind}: {RATIOS}", ["", "against", *clips, "geomean"], rows)
    if pairs and len(means) > 1:
        print_table(f"Side by side: {RATIOS}", ["", "against", *means],
                    [[*pair, *row] for pair, row in zip(pairs, zip(*means.values()))])


def compare(bench: Bench) -> None:
    """size and speed on screens and scenes beside the peers, with curves"""
    compare_with_peers(bench, bench.peers(list(PEERS.values()), PEERS), bench.clip_names(), bench.pixels())


def camera(bench: Bench) -> None:
    """the same for camera video in 4:2:0"""
    compare_with_peers(bench, bench.peers([X264_VERYFAST, X265_ULTRAFAST], PEERS), bench.clip_names([CAMERA]), YUV420)


def bgrx(bench: Bench) -> None:
    """coding BGRx against coding its Y444 conversion, at equal RGB PSNR"""
    for encoder in bench.own_encoders():
        rows: dict[str, Sequence[float]] = {}
        for name in bench.clip_names():
            rgb = bench.folder.open(name, BGRX)
            direct = score_curve(bench.curve(encoder, rgb))
            converted = score_curve(bench.curve(encoder, bench.folder.open(name, YUV444), reference=rgb))
            rows[name] = [direct.size / 1000, converted.size / 1000, direct.size / converted.size,
                          direct.frames_per_second, converted.frames_per_second,
                          direct.frames_per_second / converted.frames_per_second]
        print_figures(f"{encoder.name}: BGRx against Y444",
                      [("BGRx kB", 0), ("Y444 kB", 0), ("size ratio", 3),
                       ("BGRx frames/s", 0), ("Y444 frames/s", 0), ("speed ratio", 2)], rows)


def lossless(bench: Bench) -> None:
    """lossless RGB against the clips' own zstd files and libx264rgb"""
    screens = bench.by_kind(bench.folder.names()).get(SCREENS)
    recordings = {name: path for name in bench.clip_names(screens) if (path := bench.folder.recording(name))}
    if not recordings or bench.options.frames:
        raise BenchError("the lossless mode compares with whole .rgb.zst files: it needs some, and takes no --frames")
    for encoder in bench.own_encoders():
        rows: dict[str, Sequence[float]] = {}
        for name, recording in recordings.items():
            clip = bench.folder.open(name, BGRX)
            own = bench.point(encoder.with_properties("rate-control=lossless"), clip, 0)
            if own.psnr < EXACT_PSNR:
                raise BenchError(f"{name} does not come back exactly: {own.psnr:.2f} dB")
            x264 = bench.run([bench.machine.ffmpeg, "-y", *clip.ffmpeg_input(),
                              *"-c:v libx264rgb -qp 0 -preset veryfast -tune zerolatency -g 9999 -threads 2".split(),
                              "-f", "h264", str(bench.stream)])
            zstd_size = recording.stat().st_size
            rows[name] = [own.size / 1000, zstd_size / 1000, bench.stream.stat().st_size / 1000, own.size / zstd_size,
                          clip.frames / own.wall_seconds, clip.frames / x264.wall_seconds,
                          x264.wall_seconds / own.wall_seconds]
        print_figures(f"{encoder.name}: lossless RGB",
                      [("kB", 0), ("zstd kB", 0), ("x264rgb kB", 0), ("size against zstd", 3),
                       ("frames/s", 0), ("x264rgb frames/s", 0), ("speed ratio", 2)], rows)


MODES: list[Callable[[Bench], None]] = [compare, camera, bgrx, lossless]
