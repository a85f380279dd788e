#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Makes small seeds from any H.266 streams, such as the conformance suite, to reach tools that our encoder lacks.

A seed keeps a stream's parameter sets and the start of its first slices. Its headers are changed to claim a small
picture, so the slice data turns to noise, which is parsed and reconstructed with the stream's own tools.
"""

import argparse
from pathlib import Path

START_CODE = b"\0\0\1"
LAST_SLICE_TYPE, SPS, PPS, SUFFIX_SEI = 10, 15, 16, 24
PPS_SIZE_POSITION = 16 + 11  # bits: the unit's header, two identifiers and a flag
SLICES, BYTES_OF_A_SLICE = 6, 400
SHRUNK_SIZE = (136, 72)  # past one CTU, since the noise in a slice's last one is found out and not reconstructed

Size = tuple[int, int]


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


def exp_golomb(size: Size) -> str:
    return "".join(f"{side + 1:0{2 * (side + 1).bit_length() - 1}b}" for side in size)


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
        is_slice = unit[1] >> 3 <= LAST_SLICE_TYPE
        if is_slice or unit[1] >> 3 != SUFFIX_SEI:
            units.append(unit[:BYTES_OF_A_SLICE] if is_slice else unit)
        slices += is_slice
        if slices == SLICES:
            break
    return units


def shrink(unit: bytes, sizes: list[Size]) -> bytes:
    """Sizes keep their proportions, for streams that resample their references."""
    if unit[1] >> 3 not in (SPS, PPS):
        return unit
    bits = to_bits(unit)
    for size in sizes:
        width, height = (8 * max(round(size[i] / max(sizes)[i] * SHRUNK_SIZE[i] / 8), 1) for i in range(2))
        bits = bits.replace(exp_golomb(size), exp_golomb((width, height)), 1)
    return from_bits(bits)


def write_seeds(stream: Path, folder: Path, kept_pixels: int) -> None:
    units = first_units(stream.read_bytes())
    sizes = sorted({picture_size(unit) for unit in units if unit[1] >> 3 == PPS})
    (folder / f"shrunk-{stream.stem}").write_bytes(b"".join(START_CODE + shrink(unit, sizes) for unit in units))
    # Tiles and subpictures do not survive shrinking.
    if all(width * height <= kept_pixels for width, height in sizes):
        (folder / f"cut-{stream.stem}").write_bytes(b"".join(START_CODE + unit for unit in units))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kept-pixels", type=int, default=0, help="streams up to this size are also kept unshrunk")
    parser.add_argument("folder", type=Path, help="where the seeds go")
    parser.add_argument("streams", type=Path, nargs="+")
    arguments = parser.parse_args()
    for stream in arguments.streams:
        write_seeds(stream, arguments.folder, arguments.kept_pixels)


if __name__ == "__main__":
    main()
