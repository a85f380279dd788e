# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finds the programs that the benchmark needs, and runs them under a stopwatch."""
import os
import re
import shlex
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Optional, Sequence

FIRST_FFMPEG_WITH_PALETTE = 8


class BenchError(Exception):
    """A failure that the user can mend; shown without a traceback."""


@dataclass(frozen=True)
class Run:
    wall_seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str


class Machine:
    def __init__(self, build: Path, ffmpeg: Optional[str]) -> None:
        self.build = build.resolve()
        self.ffmpeg = shutil.which(ffmpeg or "ffmpeg") or ""
        if not self.ffmpeg:
            raise BenchError(f"{ffmpeg or 'ffmpeg'} was not found; name it with --ffmpeg")
        self._environment = dict(os.environ, LC_ALL="C", GST_PLUGIN_PATH=str(self.build / "gst"),
                                 GST_REGISTRY=str(self.build / "bench-registry.bin"))
        self._succeeds: dict[tuple[str, ...], bool] = {}

    def program(self, name: str) -> Optional[str]:
        """Prefers the one beside FFmpeg, so that one option selects a whole set of current peers."""
        return shutil.which(name, path=str(Path(self.ffmpeg).parent)) or shutil.which(name)

    def with_plugin_of(self, build: Optional[Path]) -> list[str]:
        """What to put before a command so that it loads another build's plugin. Nothing is written to that build."""
        registry = self.build / "bench-baseline-registry.bin"
        return ["env", f"GST_PLUGIN_PATH={build / 'gst'}", f"GST_REGISTRY={registry}"] if build else []

    def has_element(self, name: str, build: Optional[Path] = None) -> bool:
        """Also brings the registry up to date, which no timed run should pay for."""
        command = (*self.with_plugin_of(build), "gst-inspect-1.0", "--exists", "--atleast-version=0.0", name)
        if command not in self._succeeds:
            self._succeeds[command] = subprocess.run(command, env=self._environment, check=False).returncode == 0
        return self._succeeds[command]

    def find_in_output(self, command: Sequence[str], pattern: str) -> Optional[str]:
        """The pattern's first group, whether or not the command succeeds."""
        output = subprocess.run(command, env=self._environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                stderr=subprocess.STDOUT, text=True, errors="replace", check=False).stdout
        return found[1] if (found := re.search(pattern, output)) else None

    @cached_property
    def ffmpeg_version(self) -> str:
        return self.find_in_output([self.ffmpeg, "-version"], r"ffmpeg version n?([^\s-]+)") or "unknown"

    @property
    def ffmpeg_decodes_h266(self) -> bool:
        """A build from git has no release number, and is taken on trust."""
        release = re.match(r"(\d+)\.", self.ffmpeg_version)
        return not release or int(release[1]) >= FIRST_FFMPEG_WITH_PALETTE

    def require_ffmpeg_for_h266(self) -> None:
        if not self.ffmpeg_decodes_h266:
            raise BenchError(f"{self.ffmpeg} is older than FFmpeg 8; name a newer one with --ffmpeg")

    def require_crisp266(self, build: Optional[Path] = None) -> None:
        if not self.has_element("crisp266enc", build):
            option = "--baseline" if build else "--build"
            raise BenchError(f"{build or self.build}/gst holds no crisp266 plugin; build it, or mend {option}")

    def run(self, command: Sequence[str], repeat: int = 1) -> Run:
        """The fastest of `repeat` runs, since noise only ever adds time."""
        return min((self._run_once(command) for _ in range(repeat)), key=lambda run: run.wall_seconds)

    def _run_once(self, command: Sequence[str]) -> Run:
        with tempfile.TemporaryFile("w+", errors="replace") as log:
            Path("/proc/self/clear_refs").write_text("5")  # or the child would inherit our own peak memory
            start = time.perf_counter()
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=self._environment)
            _, status, usage = os.wait4(process.pid, 0)
            wall_seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            log.seek(0)
            output = log.read()
        if process.returncode != 0:
            raise BenchError(f"{shlex.join(command)}\nfailed with status {process.returncode}:\n{output[-2000:]}")
        return Run(wall_seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, output)


def describe_processor() -> str:
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return f"{len(os.sched_getaffinity(0))} cores of {model[1] if model else os.uname().machine}"


def gst_launch(pipeline: str, verbose: bool = False) -> list[str]:
    return ["gst-launch-1.0", "-v" if verbose else "-q", *shlex.split(pipeline)]
