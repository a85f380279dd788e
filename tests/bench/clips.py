# SPDX-License-Identifier: LGPL-2.1-or-later
"""Turns a folder of clips into raw files."""
import hashlib
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from machine import BenchError, Machine

FRAME_RATE = 30
RECORDING_SUFFIX = ".rgb.zst"
VIDEO_SUFFIXES = (".mkv", ".mp4", ".webm", ".y4m")
# The two kinds of content. Scenes are the clips in a subfolder of that name.
SCREENS, SCENES = "screens", "scenes"

# A folder with both ingredients also yields "video": the film, playing inside the page.
COMPOSITE, COMPOSITE_PAGE, CAMERA = "video", "browser", "camera"
COMPOSITE_FILTER = "[1]scale=800:450,format=rgb24[film];[0][film]overlay=1083:205:format=rgb"


@dataclass(frozen=True)
class PixelFormat:
    name: str
    gst_name: str
    bits_per_pixel: int

    @property
    def is_rgb(self) -> bool:
        return not self.name.startswith("yuv")


YUV444 = PixelFormat("yuv444p", "y444", 24)
YUV420 = PixelFormat("yuv420p", "i420", 12)
BGRX = PixelFormat("bgr0", "bgrx", 32)
FORMATS = {pixels.name: pixels for pixels in (YUV444, YUV420, BGRX)}
SUFFIXES = (RECORDING_SUFFIX, *VIDEO_SUFFIXES, *(f".{name}" for name in FORMATS))


@dataclass(frozen=True)
class Clip:
    name: str
    path: Path
    pixels: PixelFormat
    width: int
    height: int
    frames: int

    def __str__(self) -> str:
        return f"{self.name} {self.width}x{self.height} {self.pixels.name} {self.frames}"

    @property
    def frame_bytes(self) -> int:
        return self.width * self.height * self.pixels.bits_per_pixel // 8

    def gst_source(self) -> str:
        return (f'filesrc location="{self.path}" blocksize={self.frame_bytes} num-buffers={self.frames} '
                f"! rawvideoparse format={self.pixels.gst_name} width={self.width} height={self.height} "
                f"framerate={FRAME_RATE}/1")

    def ffmpeg_input(self) -> list[str]:
        return raw_input(self.pixels.name, self.width, self.height, str(self.path))

    def load_into_page_cache(self) -> None:
        frame = bytearray(self.frame_bytes)
        with self.path.open("rb", buffering=0) as file:
            for _ in range(self.frames):
                file.readinto(frame)


def raw_input(pixel_format: str, width: int, height: int, source: str) -> list[str]:
    return ["-f", "rawvideo", "-pix_fmt", pixel_format, "-s", f"{width}x{height}", "-r", str(FRAME_RATE), "-i", source]


def names_in(folder: Path) -> set[str]:
    return {path.name.removesuffix(suffix) for suffix in SUFFIXES for path in folder.glob(f"*{suffix}")}


class ClipFolder:
    """Holds NAME.rgb.zst (packed RGB), video files, or raw NAME.FORMAT files; all of one picture size."""

    def __init__(self, machine: Machine, folder: Path, cache: Path, size: tuple[int, int], frames: Optional[int]):
        if not folder.is_dir():
            raise BenchError(f"{folder} is not a folder")
        self._machine, self._folder, self._frames = machine, folder.resolve(), frames
        self._width, self._height = size
        self._cache = cache / hashlib.sha256(f"{self._folder} {size}".encode()).hexdigest()[:12]

    def names(self) -> list[str]:
        found = names_in(self._folder) | self.scene_names()
        if self.recording(COMPOSITE_PAGE) and self._video(CAMERA):
            found.add(COMPOSITE)
        if not found:
            raise BenchError(f"{self._folder} holds no file that ends in {', '.join(SUFFIXES)}")
        return sorted(found)

    def scene_names(self) -> set[str]:
        return names_in(self._folder / SCENES)

    def recording(self, name: str) -> Optional[Path]:
        return self._find(name, (RECORDING_SUFFIX,))

    def open(self, name: str, pixels: PixelFormat) -> Clip:
        path = self._find(name, (f".{pixels.name}",)) or self._unpack(name, pixels)
        available = path.stat().st_size * 8 // (self._width * self._height * pixels.bits_per_pixel)
        if available == 0:
            raise BenchError(f"{path} is shorter than one {self._width}x{self._height} frame")
        clip = Clip(name, path, pixels, self._width, self._height, min(available, self._frames or available))
        clip.load_into_page_cache()
        return clip

    def _find(self, name: str, suffixes: tuple[str, ...]) -> Optional[Path]:
        paths = (folder / (name + suffix) for folder in (self._folder, self._folder / SCENES) for suffix in suffixes)
        return next((path for path in paths if path.exists()), None)

    def _video(self, name: str) -> Optional[Path]:
        return self._find(name, VIDEO_SUFFIXES)

    def _unpack(self, name: str, pixels: PixelFormat) -> Path:
        path = self._cache / f"{name}.{pixels.name}"
        packed = self._find(name, SUFFIXES)
        if path.exists() and not (packed and packed.stat().st_mtime > path.stat().st_mtime):
            return path
        recording, inputs, graph = self._sources(name, pixels)
        if not pixels.is_rgb:
            graph.append("scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+bitexact")
        partial = path.with_suffix(".partial")
        command = shlex.join([self._machine.ffmpeg, "-v", "error", "-y", *inputs, "-filter_complex",
                              ",".join([*graph, f"format={pixels.name}"]), "-f", "rawvideo", str(partial)])
        if recording:
            command = f"zstd -dc --long=27 <{shlex.quote(str(recording))} | {command}"
        self._cache.mkdir(parents=True, exist_ok=True)
        self._machine.run(["bash", "-o", "pipefail", "-c", command])
        return partial.rename(path)

    def _sources(self, name: str, pixels: PixelFormat) -> tuple[Optional[Path], list[str], list[str]]:
        """The recording to decompress into FFmpeg, if any; FFmpeg's inputs; the start of its filter graph."""
        piped = raw_input("rgb24", self._width, self._height, "-")
        if recording := self.recording(name):
            return recording, piped, []
        if video := self._video(name):
            return None, ["-r", str(FRAME_RATE), "-i", str(video)], [f"scale={self._width}:{self._height}"]
        if name == COMPOSITE and (page := self.recording(COMPOSITE_PAGE)) and (film := self._video(CAMERA)):
            return page, [*piped, "-r", str(FRAME_RATE), "-i", str(film)], [COMPOSITE_FILTER]
        if rgb := self._find(name, (f".{BGRX.name}",)):
            return None, raw_input(BGRX.name, self._width, self._height, str(rgb)), []
        raise BenchError(f"{self._folder} has no clip '{name}' that can be had as {pixels.name}")
