# SPDX-License-Identifier: LGPL-2.1-or-later
"""Stores pictures as a clip: packed RGB frames under zstd."""
import subprocess
from pathlib import Path
from typing import Iterable, Sequence

WIDTH, HEIGHT, FRAMES, FRAME_RATE = 1920, 1080, 120, 30
SUFFIX = ".rgb.zst"
PHOTOS = Path("/usr/share/backgrounds/mate/nature")
LICENCE = Path(__file__).resolve().parents[3] / "COPYING"
# Source text that does not change with the project.
C_HEADERS = [Path("/usr/include") / name for name in ("stdio.h", "stdlib.h", "pthread.h", "elf.h")]


class RecordingError(Exception):
    """A failure that the user can mend; shown without a traceback."""


def store(pictures: Iterable[bytes], input_options: Sequence[str], filters: str, zstd_level: int, path: Path) -> None:
    """The options tell FFmpeg how to read the pictures. The file appears only when it is whole."""
    partial = path.with_suffix(".partial")
    convert = ["ffmpeg", "-v", "error", *input_options, "-i", "-", "-vf", f"{filters},format=rgb24",
               "-f", "rawvideo", "-"]
    # A window of 128 MB reaches back over twenty frames.
    compress = ["zstd", "-q", "-f", f"-{zstd_level}", "--long=27", "-o", str(partial)]
    with subprocess.Popen(convert, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as ffmpeg, \
            subprocess.Popen(compress, stdin=ffmpeg.stdout) as zstd:
        assert ffmpeg.stdin and ffmpeg.stdout
        ffmpeg.stdout.close()  # or FFmpeg would wait for ever if zstd failed
        with ffmpeg.stdin:
            ffmpeg.stdin.writelines(pictures)
    if ffmpeg.returncode or zstd.returncode:
        raise RecordingError(f"{path} could not be written")
    partial.rename(path)
