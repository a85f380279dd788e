# SPDX-License-Identifier: LGPL-2.1-or-later
"""What all modes share: the options, and the measuring of one encode."""
import hashlib
import sys
from argparse import Namespace
from pathlib import Path
from typing import Optional, Sequence

from clips import CAMERA, Clip, ClipFolder
from curves import TARGET_PSNRS, Point
from encoders import PEERS, Crisp266, Encoder
from machine import Machine, Run
from quality import measure_psnr
from results import Results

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
        self._results = Results(options.results or options.out / "results.json")
        if options.presets:
            self.machine.require_crisp266()

    def clip_names(self, default: Optional[Sequence[str]] = None) -> list[str]:
        """Those asked for; else the default ones that exist; else the screen clips."""
        names = self.folder.names()
        present = [name for name in default or [] if name in names]
        return list(self.options.clips or present or [name for name in names if name != CAMERA] or names)

    def own_encoders(self) -> list[Crisp266]:
        presets = [Crisp266(f"crisp266-{preset}", f"speed-preset={preset} {self.options.set}".strip())
                   for preset in self.options.presets]
        return [encoder.with_properties(variant) for encoder in presets for variant in ["", *self.options.variant]]

    def peers(self, default: Sequence[Encoder]) -> list[Encoder]:
        wanted = default if self.options.peers is None else [PEERS[name] for name in self.options.peers]
        installed = [peer for peer in wanted if peer.is_installed(self.machine)]
        for peer in wanted:
            if peer not in installed:
                print(f"{peer.name} is not installed, and is left out", file=sys.stderr)
        return installed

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
        source = f"{clip.name} {clip.width}x{clip.height} {clip.pixels.name} {clip.frames} {reference.pixels.name}"
        key = f"{source} | {encoder.properties if isinstance(encoder, Crisp266) else encoder.name} | {quantiser}"
        reusable = self.options.reuse == "all" or (self.options.reuse == "peers" and encoder in PEERS.values())
        if reusable and key in self._results.points:
            return self._results.points[key]

        run = self.encode(encoder, clip, quantiser)
        stream = self.stream.read_bytes()
        identity = f"{source} | {hashlib.sha256(stream).hexdigest()[:32]}"
        if identity not in self._results.psnr_by_stream:
            self._results.psnr_by_stream[identity] = measure_psnr(self.machine, encoder, self.stream, clip, reference)
        point = Point(self._results.psnr_by_stream[identity], len(stream), clip.frames,
                      run.wall_seconds, run.cpu_seconds, run.peak_bytes)
        self._results.points[key] = point
        self._results.save()
        print(f"{clip.name:10} {encoder.name:20} q={quantiser:<2} {point.size / 1000:9.1f} kB {point.psnr:6.2f} dB "
              f"{clip.frames / run.wall_seconds:6.1f} frames/s "
              f"{run.cpu_seconds / clip.frames * 1000:6.1f} CPU ms/frame", file=sys.stderr)
        return point

    def curve(self, encoder: Encoder, clip: Clip, reference: Optional[Clip] = None) -> list[Point]:
        points = []
        for quantiser in sorted(encoder.quantisers, reverse=True):
            points.append(self.point(encoder, clip, quantiser, reference))
            if self.options.needed_only and points[-1].psnr >= max(TARGET_PSNRS):
                break
        return points
