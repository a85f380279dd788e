# SPDX-License-Identifier: LGPL-2.1-or-later
"""The modes that look at the cost of a pixel in large pictures."""
import random
from dataclasses import replace
from typing import Callable, Iterator, Sequence

from bench import Bench
from clips import YUV444, Clip
from encoders import Crisp266
from laps import time_element, time_encoder
from tables import print_figures

LARGE_FRAMES, LARGE_FACTOR, TILE = 3, 4, 24
ENLARGED_FRAMES, ENLARGED_FACTOR = 40, 2
COLUMNS = [("ns", 2), ("ns, large", 2), ("ratio", 2), ("bytes", 1), ("bytes, large", 1), ("ratio", 2)]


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
    laps = time_encoder(bench, clip, encoder)
    pixels = clip.width * clip.height
    return (sum(laps.milliseconds) * 1e6 / pixels / clip.frames,
            (laps.peak_bytes - time_element(bench, clip, "identity").peak_bytes) / pixels)


def beside(small: tuple[float, float], large: tuple[float, float]) -> list[float]:
    return [figure for before, after in zip(small, large) for figure in (before, after, after / before)]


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
            rows[name] = beside(*costs)
        print_figures(f"{encoder.name}: per pixel at {source.width}x{source.height} and {clip.width}x{clip.height}",
                      COLUMNS, rows)


def enlarge(bench: Bench, source: Clip) -> Clip:
    clip = replace(source, path=bench.scratch / "large", width=source.width * ENLARGED_FACTOR,
                   height=source.height * ENLARGED_FACTOR)
    bench.machine.run([bench.machine.ffmpeg, "-y", *source.ffmpeg_input(), "-frames:v", str(clip.frames),
                       "-vf", f"scale={clip.width}:{clip.height}:flags=bicubic", "-f", "rawvideo", str(clip.path)])
    return clip


def enlarged(bench: Bench) -> None:
    """the same for the scenes, resampled to twice the width and height"""
    rows: dict[str, Sequence[float]] = {}
    for name in bench.clip_names(sorted(bench.folder.scene_names())):
        source = bench.folder.open(name, bench.pixels())
        source = replace(source, frames=min(source.frames, bench.options.frames or ENLARGED_FRAMES))
        clips = source, enlarge(bench, source)
        for encoder in bench.own_encoders():
            rows[f"{name}, {encoder.name}"] = beside(*(cost_per_pixel(bench, encoder, clip) for clip in clips))
    sizes = " and ".join(f"{clip.width}x{clip.height}" for clip in clips)
    print_figures(f"Per pixel at {sizes}", COLUMNS, rows, mean=False)


MODES: list[Callable[[Bench], None]] = [large, enlarged]
