# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command lines of crisp266 and its peers, all under live conditions."""
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Optional

from clips import FRAME_RATE, YUV444, Clip
from machine import Machine, gst_launch

X264_VERSION = r"x264 - core (\d+)"
# Between RGB and YCbCr, either way. In RGB PSNR the peers do better with FFmpeg's default matrix than with BT.709.
CONVERT = "scale=flags=accurate_rnd+full_chroma_int+full_chroma_inp"


@dataclass(frozen=True)
class Contender(ABC):
    name: str

    @abstractmethod
    def version(self, machine: Machine) -> Optional[str]:
        """With the library's name; None if it is not installed."""


def find_version(machine: Machine, library: str, command: list[str], pattern: str) -> Optional[str]:
    program = machine.program(command[0])
    number = program and machine.find_in_output([program, *command[1:]], pattern)
    return f"{library} {number}" if number else None


class Encoder(Contender):
    """Runs at a constant quantiser."""

    @property
    def quantisers(self) -> tuple[int, ...]:
        return (12, 18, 24, 30, 36, 42)

    @property
    @abstractmethod
    def demuxer(self) -> str:
        """FFmpeg's name for the output."""

    @abstractmethod
    def command(self, machine: Machine, clip: Clip, quantiser: int, stream: Path) -> list[str]: ...


class GstEncoder(Encoder):
    @abstractmethod
    def element(self, quantiser: int) -> str: ...

    def launcher(self, machine: Machine) -> list[str]:
        """What goes before a command that runs the element."""
        return []

    def command(self, machine: Machine, clip: Clip, quantiser: int, stream: Path) -> list[str]:
        pipeline = f'{clip.gst_source()} ! {self.element(quantiser)} ! filesink location="{stream}"'
        return [*self.launcher(machine), *gst_launch(pipeline)]


@dataclass(frozen=True)
class Crisp266(GstEncoder):
    properties: str = ""
    baseline: Optional[Path] = None  # the folder of another build, to take the plugin from
    demuxer = "vvc"

    @property
    def is_extended(self) -> bool:
        return "extensions=" in self.properties

    @property
    def media_type(self) -> str:
        return "video/x-crisp266" if self.is_extended else "video/x-h266"

    @property
    def element_at_defaults(self) -> str:
        """With the default rate control."""
        return f"crisp266enc threads=2 {self.properties}"

    def element(self, quantiser: int) -> str:
        return f"crisp266enc rate-control=cqp qp={quantiser} threads=2 {self.properties}"

    def version(self, machine: Machine) -> Optional[str]:
        return f"crisp266 from {self.baseline or machine.build}"

    def launcher(self, machine: Machine) -> list[str]:
        return machine.with_plugin_of(self.baseline)

    def with_properties(self, properties: str) -> "Crisp266":
        return replace(self, name=f"{self.name} {properties}".strip(),
                       properties=f"{self.properties} {properties}".strip())

    def from_baseline(self, build: Path) -> "Crisp266":
        return replace(self, name=self.name.replace("crisp266", "baseline", 1), baseline=build.resolve())


@dataclass(frozen=True)
class X264(GstEncoder):
    preset: str
    demuxer = "h264"

    def version(self, machine: Machine) -> Optional[str]:
        """Only its streams tell. The element comes from the system's GStreamer, wherever FFmpeg is."""
        number = machine.find_in_output(gst_launch("videotestsrc num-buffers=1 ! x264enc ! fdsink"), X264_VERSION)
        return number and f"x264 0.{number}"

    def element(self, quantiser: int) -> str:
        return (f"x264enc speed-preset={self.preset} tune=zerolatency psy-tune=psnr pass=quant "
                f"quantizer={quantiser} qp-min=0 key-int-max=9999 threads=2")


class X265(Encoder):
    demuxer = "hevc"

    def version(self, machine: Machine) -> Optional[str]:
        return find_version(machine, "x265", ["x265", "--version"], r"encoder version ([\d.]+)")

    def command(self, machine: Machine, clip: Clip, quantiser: int, stream: Path) -> list[str]:
        settings = (f"--preset ultrafast --tune zerolatency --psy-rd 0 --keyint -1 --qp {quantiser} --pools 2 "
                    f"--input-res {clip.width}x{clip.height} --fps {FRAME_RATE} --frames {clip.frames} "
                    f"--input-csp {'i444' if clip.pixels == YUV444 else 'i420'} --log-level error --no-progress")
        return [str(machine.program("x265")), *settings.split(), "--input", str(clip.path), "-o", str(stream)]


@dataclass(frozen=True)
class VpxFamily(Encoder):
    """aomenc and vpxenc share their options."""
    program: str
    options: str
    demuxer = "ivf"
    quantisers = (6, 14, 26, 40, 52, 63)

    def version(self, machine: Machine) -> Optional[str]:
        library = f"lib{self.program.removesuffix('enc')}"
        return find_version(machine, library, [self.program, "--help"], r"(?:AV1|VP9) Encoder v?(\S+)")

    def command(self, machine: Machine, clip: Clip, quantiser: int, stream: Path) -> list[str]:
        layout = "--i444 --profile=1" if clip.pixels == YUV444 else "--i420 --profile=0"
        settings = (f"{self.options} {layout} --rt --passes=1 --lag-in-frames=0 --threads=2 --row-mt=1 "
                    f"--tile-columns=1 --tune-content=screen --kf-max-dist=9999 --end-usage=q --cq-level={quantiser} "
                    f"--min-q={quantiser} --max-q={quantiser} --disable-warning-prompt --quiet --ivf "
                    f"--width={clip.width} --height={clip.height} --fps={FRAME_RATE}/1 --limit={clip.frames}")
        return [str(machine.program(self.program)), *settings.split(), "-o", str(stream), str(clip.path)]


@dataclass(frozen=True)
class LinkPeer(Contender):
    """Runs under a cap on the bitrate, inside FFmpeg."""
    options: str
    library: str
    version_pattern: str

    def version(self, machine: Machine) -> Optional[str]:
        probe = [machine.ffmpeg, "-hide_banner", "-f", "lavfi", "-i", "color=size=64x64", "-frames:v", "1",
                 *self.options.format(bitrate=100).split(), "-f", "nut", "-"]
        number = machine.find_in_output(probe, self.version_pattern)
        return number and self.library.format(number)

    def command(self, machine: Machine, clip: Clip, bitrate: int, buffer_ms: int, stream: Path) -> list[str]:
        """Writes Matroska."""
        settings = (f"-vf {CONVERT},format={YUV444.name} -threads 2 -g 9999 {self.options.format(bitrate=bitrate)} "
                    f"-maxrate {bitrate}k -bufsize {bitrate * buffer_ms} -f matroska")
        return [machine.ffmpeg, "-v", "error", "-y", *clip.ffmpeg_input(), *settings.split(), str(stream)]


X264_ULTRAFAST = X264("x264-ultrafast", "ultrafast")
X264_VERYFAST = X264("x264-veryfast", "veryfast")
X265_ULTRAFAST = X265("x265-ultrafast")
PEERS = {peer.name: peer for peer in (
    X264_ULTRAFAST,
    X264_VERYFAST,
    X265_ULTRAFAST,
    VpxFamily("vp9-7", "vpxenc", "--codec=vp9 --cpu-used=7"),
    VpxFamily("aom-10", "aomenc", "--cpu-used=10 --enable-palette=1"),
    VpxFamily("aom-7", "aomenc", "--cpu-used=7 --enable-palette=1"),
)}
LINK_PEERS = {peer.name: peer for peer in (
    LinkPeer("x264-veryfast", "-c:v libx264 -preset veryfast -tune zerolatency,psnr -crf 18",
             "x264 0.{}", X264_VERSION),
    LinkPeer("aom-7", "-c:v libaom-av1 -usage realtime -cpu-used 7 -lag-in-frames 0 -row-mt 1 -b:v {bitrate}k "
             "-minrate {bitrate}k -aom-params tune-content=screen:enable-palette=1",
             "libaom {}", r"\[libaom-av1 @ \w+\] v?(\d\S+)"),
)}
