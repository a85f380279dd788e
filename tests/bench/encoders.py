# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command lines of crisp266 and its peers, all under live conditions."""
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from clips import FRAME_RATE, YUV444, Clip
from machine import Machine, gst_launch


@dataclass(frozen=True)
class Encoder(ABC):
    name: str

    @property
    def quantisers(self) -> tuple[int, ...]:
        return (12, 18, 24, 30, 36, 42)

    @property
    @abstractmethod
    def demuxer(self) -> str:
        """FFmpeg's name for the output."""

    @abstractmethod
    def is_installed(self, machine: Machine) -> bool: ...

    @abstractmethod
    def command(self, machine: Machine, clip: Clip, quantiser: int, stream: Path) -> list[str]: ...


class GstEncoder(Encoder):
    @abstractmethod
    def element(self, quantiser: int) -> str: ...

    def is_installed(self, machine: Machine) -> bool:
        return machine.has_element(self.element(0).split()[0])

    def command(self, machine: Machine, clip: Clip, quantiser: int, stream: Path) -> list[str]:
        return gst_launch(f'{clip.gst_source()} ! {self.element(quantiser)} ! filesink location="{stream}"')


@dataclass(frozen=True)
class Crisp266(GstEncoder):
    properties: str = ""
    demuxer = "vvc"

    @property
    def is_extended(self) -> bool:
        return "extensions=" in self.properties

    def element(self, quantiser: int) -> str:
        return f"crisp266enc rate-control=cqp qp={quantiser} threads=2 {self.properties}"

    def with_properties(self, properties: str) -> "Crisp266":
        return Crisp266(f"{self.name} {properties}".strip(), f"{self.properties} {properties}".strip())


@dataclass(frozen=True)
class X264(GstEncoder):
    preset: str
    demuxer = "h264"

    def element(self, quantiser: int) -> str:
        return (f"x264enc speed-preset={self.preset} tune=zerolatency psy-tune=psnr pass=quant "
                f"quantizer={quantiser} qp-min=0 key-int-max=9999 threads=2")


class X265(Encoder):
    demuxer = "hevc"

    def is_installed(self, machine: Machine) -> bool:
        return machine.program("x265") is not None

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

    def is_installed(self, machine: Machine) -> bool:
        return machine.program(self.program) is not None

    def command(self, machine: Machine, clip: Clip, quantiser: int, stream: Path) -> list[str]:
        layout = "--i444 --profile=1" if clip.pixels == YUV444 else "--i420 --profile=0"
        settings = (f"{self.options} {layout} --rt --passes=1 --lag-in-frames=0 --threads=2 --row-mt=1 "
                    f"--tile-columns=1 --tune-content=screen --kf-max-dist=9999 --end-usage=q --cq-level={quantiser} "
                    f"--min-q={quantiser} --max-q={quantiser} --disable-warning-prompt --quiet --ivf "
                    f"--width={clip.width} --height={clip.height} --fps={FRAME_RATE}/1 --limit={clip.frames}")
        return [str(machine.program(self.program)), *settings.split(), "-o", str(stream), str(clip.path)]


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
