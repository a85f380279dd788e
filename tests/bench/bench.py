# SPDX-License-Identifier: LGPL-2.1-or-later
"""What all modes share: the options, and the measuring of one encode."""
import hashlib
import sys
from argparse import Namespace
from pathlib import Path
from typing import Mapping, Optional, Sequence, TypeVar

from clips import CAMERA, FORMATS, SCENES, SCREENS, YUV444, Clip, ClipFolder, PixelFormat
from curves import Point, needed_points
from encoders import Contender, Crisp266, Encoder
from machine import BenchError, Machine, Run, describe_processor
from quality import measure_psnr
from results import Results

Peer = TypeVar("Peer", bound=Contender)

# For targets that name no quantiser.
TYPICAL_QUANTISER = 27


class Bench:
    def __init__(self, options: Namespace, scratch: Path) -> None:
        self.options = options
        self.scratch = scratch
        self.stream = scratch / "stream"
        self.machine = Machine(options.build, options.ffmpeg)
        self.folder = ClipFolder(self.machine, options.folder, options.cache, options.size, options.frames)
        options.out.mkdir(parents=True, exist_ok=True)
        self.results = Results(options.results or options.out / "results.json")
        self._versions: dict[Contender, Optional[str]] = {}
        if options.presets:
            self.machine.require_crisp266()
        if options.baseline:
            self.machine.require_crisp266(options.baseline.resolve())

    def pixels(self, default: PixelFormat = YUV444) -> PixelFormat:
        return FORMATS[self.options.format] if self.options.format else default

    def clip_names(self, default: Optional[Sequence[str]] = None) -> list[str]:
        """Those asked for; else the default ones that exist; else the screens and then the scenes."""
        names, scenes = self.folder.names(), self.folder.scene_names()
        asked = list(dict.fromkeys([*(self.options.clips or []), *self.options.scenes]))
        present = [name for name in default or [] if name in names]
        return asked or present or sorted((name for name in names if name != CAMERA), key=scenes.__contains__) or names

    def by_kind(self, names: Sequence[str]) -> dict[str, list[str]]:
        """Kinds of content differ too much to share a mean."""
        scenes = self.folder.scene_names() | set(self.options.scenes)
        kinds: dict[str, list[str]] = {}
        for name in names:
            kinds.setdefault(SCENES if name in scenes else CAMERA if name == CAMERA else SCREENS, []).append(name)
        return kinds

    def own_encoders(self) -> list[Crisp266]:
        """Each is followed by its twin from the baseline, if there is one."""
        presets = [Crisp266(f"crisp266-{preset}", f"speed-preset={preset} {self.options.set}".strip())
                   for preset in self.options.presets]
        encoders = [encoder.with_properties(variant) for encoder in presets for variant in ["", *self.options.variant]]
        return [each for encoder in encoders for each in (encoder, *self.baselines(encoder))]

    def baselines(self, encoder: Crisp266) -> list[Crisp266]:
        return [encoder.from_baseline(self.options.baseline)] if self.options.baseline else []

    def pairs(self, peers: Sequence[Contender]) -> list[tuple[str, str]]:
        """The names of whom to set against whom."""
        return [(own.name, other.name) for own in self.own_encoders() if not own.baseline
                for other in (*self.baselines(own), *peers)]

    def version(self, contender: Contender) -> Optional[str]:
        if contender not in self._versions:
            self._versions[contender] = contender.version(self.machine)
        return self._versions[contender]

    def peers(self, default: Sequence[Peer], known: Mapping[str, Peer]) -> list[Peer]:
        if unknown := set(self.options.peers or []) - set(known):
            raise BenchError(f"the {self.options.mode} mode has no peer {', '.join(unknown)}: take {', '.join(known)}")
        wanted = default if self.options.peers is None else [known[name] for name in self.options.peers]
        for peer in wanted:
            if not self.version(peer):
                print(f"{peer.name} is not installed, and is left out", file=sys.stderr)
        return [peer for peer in wanted if self.version(peer)]

    def describe_setup(self) -> str:
        peers = {version for contender, version in self._versions.items()
                 if version and not isinstance(contender, Crisp266)}
        decoder = "" if self.machine.ffmpeg_decodes_h266 else " (too old for H.266, so crisp266dec decodes ours)"
        return ", ".join([describe_processor(), *sorted(peers), f"FFmpeg {self.machine.ffmpeg_version}{decoder}"])

    def key(self, contender: Contender, source: str, setting: int) -> str:
        """Names a measurement among the stored ones."""
        name = contender.properties if isinstance(contender, Crisp266) else contender.name
        return f"{source} | {self.version(contender)} {name} | {setting}"

    def may_reuse(self, contender: Contender) -> bool:
        is_peer = not isinstance(contender, Crisp266) or contender.baseline is not None
        return bool(self.options.reuse == "all" or (self.options.reuse == "peers" and is_peer))

    def run(self, command: Sequence[str]) -> Run:
        return self.machine.run(command, self.options.repeat)

    def run_in_turn(self, commands: Sequence[Sequence[str]]) -> list[Run]:
        """The fastest run of each. They take turns, so that a slow spell of the machine does not hit only one."""
        rounds = [[self.machine.run(command) for command in commands] for _ in range(self.options.repeat)]
        return [min((runs[index] for runs in rounds), key=lambda run: run.wall_seconds)
                for index in range(len(commands))]

    def encode(self, encoder: Encoder, clip: Clip, quantiser: int) -> Run:
        """Leaves the output in self.stream."""
        return self.run(encoder.command(self.machine, clip, quantiser, self.stream))

    def point(self, encoder: Encoder, clip: Clip, quantiser: int, reference: Optional[Clip] = None) -> Point:
        """PSNR is against `reference`, by default the clip itself."""
        reference = reference or clip
        source = f"{clip} {reference.pixels.name}"
        key = self.key(encoder, source, quantiser)
        if self.may_reuse(encoder) and key in self.results.points:
            return self.results.points[key]

        run = self.encode(encoder, clip, quantiser)
        stream = self.stream.read_bytes()
        identity = f"{source} | {hashlib.sha256(stream).hexdigest()[:32]}"
        if identity not in self.results.psnr_by_stream:
            self.results.psnr_by_stream[identity] = measure_psnr(self.machine, encoder, self.stream, clip, reference)
        point = Point(self.results.psnr_by_stream[identity], len(stream), clip.frames,
                      run.wall_seconds, run.cpu_seconds, run.peak_bytes)
        self.results.points[key] = point
        self.results.save()
        print(f"{clip.name:10} {encoder.name:20} q={quantiser:<2} {point.size / 1000:9.1f} kB {point.psnr:6.2f} dB "
              f"{clip.frames / run.wall_seconds:6.1f} frames/s "
              f"{run.cpu_seconds / clip.frames * 1000:6.1f} CPU ms/frame", file=sys.stderr)
        return point

    def curve(self, encoder: Encoder, clip: Clip, reference: Optional[Clip] = None) -> list[Point]:
        def measure(quantiser: int) -> Point:
            return self.point(encoder, clip, quantiser, reference)

        if self.options.needed_only:
            return needed_points(encoder.quantisers, measure)
        return [measure(quantiser) for quantiser in sorted(encoder.quantisers, reverse=True)]
