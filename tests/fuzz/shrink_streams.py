#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Makes small seeds from any H.266 streams, such as the conformance suite, to reach tools that our encoder lacks.

A seed keeps a stream's parameter sets and the start of its first slices. Its headers are changed to claim a small
picture, so the slice data turns to noise, which is parsed and reconstructed with the stream's own tools. Narrow
pictures have several rows or columns of CTUs for few samples, and are also cut into tiles and subpictures.
"""

import argparse
import random
from pathlib import Path
from typing import NamedTuple

START_CODE = b"\0\0\1"
LAST_SLICE_TYPE, SPS, PPS, SUFFIX_SEI = 10, 15, 16, 24
PPS_SIZE_POSITION = 16 + 11  # bits: the unit's header, two identifiers and a flag
SPS_CTU_SIZE_POSITION = 16 + 13
SLICES = 3
SAMPLES_OF_A_BYTE = 20  # of noise; a slice that runs out of it is not reconstructed to its end
LENIENT, PLAIN_C, LIVE, IN_PIECES, WITH_EXTRAS, THREADED, WITH_SEEK, WITH_RECORD = (1 << bit for bit in range(8))
FLAG_CHANCES = {PLAIN_C: 0.2, LIVE: 0.5, IN_PIECES: 0.2, WITH_EXTRAS: 0.1, THREADED: 0.05, WITH_SEEK: 0.03,
                WITH_RECORD: 0.03}

Size = tuple[int, int]


class Layout(NamedTuple):
    size: Size
    tiled: bool = False  # each CTU is a tile
    subpictures: bool = False  # and a subpicture


# Every stream gets the first, and the others in turn.
LAYOUTS = [Layout((32, 32)), Layout((16, 136)), Layout((64, 64)), Layout((136, 16), tiled=True), Layout((8, 264)),
           Layout((16, 136), tiled=True), Layout((136, 16), True, True), Layout((136, 8)),
           Layout((16, 136), True, True)]
# For CTUs of the largest size, whole, with neighbours on all sides.
LARGE_LAYOUTS = [Layout((136, 136)), Layout((136, 136), tiled=True)]
LARGE_ONE_IN = 16


def to_bits(unit: bytes) -> str:
    return "".join(f"{byte:08b}" for byte in unit.replace(b"\0\0\3", b"\0\0")).rstrip("0")


def from_bits(bits: str) -> bytes:
    unit = bytearray()
    for start in range(0, len(bits), 8):
        byte = int(bits[start:][:8].ljust(8, "0"), 2)
        if byte <= 3 and unit.endswith(b"\0\0"):
            unit.append(3)
        unit.append(byte)
    return bytes(unit)


def exp_golomb(*values: int) -> str:
    return "".join(f"{value + 1:0{2 * (value + 1).bit_length() - 1}b}" for value in values)


def unit_type(unit: bytes) -> int:
    return unit[1] >> 3


def picture_size(pps: bytes) -> Size:
    bits = to_bits(pps)[PPS_SIZE_POSITION:]
    sides = []
    for _ in range(2):
        length = 2 * bits.index("1") + 1
        sides.append(int(bits[:length], 2) - 1)
        bits = bits[length:]
    return sides[0], sides[1]


def first_units(stream: bytes) -> list[bytes]:
    units: list[bytes] = []
    slices = 0
    for unit in stream.split(START_CODE)[1:]:
        if unit_type(unit) != SUFFIX_SEI or slices == 1:
            units.append(unit)
        slices += unit_type(unit) <= LAST_SLICE_TYPE
        if slices == SLICES:
            break
    return units


def add_tiles(tail: str, ctu_size_bits: str, layout: Layout) -> str:
    """tail is a PPS after its size. One with windows or a partition of its own stays as it is."""
    if not (tail.startswith("00") and tail[3:5] == "10"):
        return tail
    # One explicit tile of one CTU; filters cross tiles; one rectangular slice for each subpicture; filters cross them.
    partition = ctu_size_bits + exp_golomb(0, 0, 0, 0) + "1111"
    nothing_in_picture_header = "0000"
    return tail[:3] + "00" + partition + tail[5:-4] + nothing_in_picture_header + tail[-4:] if layout.tiled else tail


def add_subpictures(tail: str, ctu_size_bits: str, layout: Layout) -> str:
    """tail is an SPS after its size. The layout is one row or column of CTUs."""
    count = -(-max(layout.size) // (32 << int(ctu_size_bits, 2)))
    if not (layout.subpictures and tail.startswith("00")):
        return tail
    id_bits = (count - 1).bit_length()
    # Independent, of the same size, which is one CTU; no mapping of identifiers.
    return "01" + exp_golomb(count - 1) + "11" + "0" * id_bits + exp_golomb(id_bits - 1) + "0" + tail[2:]


def shrink_set(unit: bytes, sizes: list[Size], ctu_size_bits: str, layout: Layout) -> bytes:
    """Sizes keep their proportions, for streams that resample their references."""
    bits = to_bits(unit)
    for size in reversed(sizes):
        head, found, tail = bits.partition(exp_golomb(*size))
        if found:
            shrunk = (8 * max(round(size[i] / max(sizes)[i] * layout.size[i] / 8), 1) for i in range(2))
            extend = add_tiles if unit_type(unit) == PPS else add_subpictures
            return from_bits(head + exp_golomb(*shrunk) + extend(tail, ctu_size_bits, layout))
    return unit


def cut_slices(units: list[bytes], size: Size) -> list[bytes]:
    kept = 24 + min(size[0] * size[1] // SAMPLES_OF_A_BYTE, 300)
    return [unit[:kept] if unit_type(unit) <= LAST_SLICE_TYPE else unit for unit in units]


def shrink(units: list[bytes], sizes: list[Size], layout: Layout) -> list[bytes]:
    sps = next(unit for unit in units if unit_type(unit) == SPS)
    ctu_size_bits = to_bits(sps)[SPS_CTU_SIZE_POSITION:][:2]
    return [shrink_set(unit, sizes, ctu_size_bits, layout) if unit_type(unit) in (SPS, PPS) else unit
            for unit in cut_slices(units, layout.size)]


def with_length(unit: bytes) -> bytes:
    return len(unit).to_bytes(2, "big") + unit


def as_input(units: list[bytes], chance: random.Random) -> bytes:
    """See input.h."""
    flags = LENIENT | sum(flag for flag, share in FLAG_CHANCES.items() if chance.random() < share)
    if not flags & WITH_RECORD:
        return bytes([flags]) + b"".join(START_CODE + unit for unit in units)
    # Lengths of two bytes, no profile, and one array that holds the first unit.
    record = (bytes([0xfa, 1, unit_type(units[0]), 0, 1]) + with_length(units[0]))[:255]
    return bytes([flags, len(record)]) + record + b"".join(with_length(unit) for unit in units[1:])


def write_seeds(stream: Path, number: int, folder: Path, kept_pixels: int) -> None:
    chance = random.Random(number)
    units = first_units(stream.read_bytes())
    sizes = sorted({picture_size(unit) for unit in units if unit_type(unit) == PPS})
    layouts = [LAYOUTS[0], LAYOUTS[1 + number % (len(LAYOUTS) - 1)]]
    if number % LARGE_ONE_IN == 0:
        layouts.append(chance.choice(LARGE_LAYOUTS))
    for index, layout in enumerate(layouts):
        (folder / f"shrunk-{stream.stem}-{index}").write_bytes(as_input(shrink(units, sizes, layout), chance))
    # A stream's own tiles and subpictures do not survive shrinking.
    if all(width * height <= kept_pixels for width, height in sizes):
        (folder / f"cut-{stream.stem}").write_bytes(as_input(cut_slices(units, max(sizes)), chance))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kept-pixels", type=int, default=0, help="streams up to this size are also kept unshrunk")
    parser.add_argument("folder", type=Path, help="where the seeds go")
    parser.add_argument("streams", type=Path, nargs="+")
    arguments = parser.parse_args()
    for number, stream in enumerate(arguments.streams):
        write_seeds(stream, number, arguments.folder, arguments.kept_pixels)


if __name__ == "__main__":
    main()
