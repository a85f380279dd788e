# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the tests of whole programs share. Meson names the source and build folders in the environment."""
import os
import shlex
import signal
import socket
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path
from typing import Callable, Optional, Union

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("CRISP266_BUILD", SOURCE / "build"))
PIPELINES = SOURCE / "pipelines"
PATIENCE = 120

WIDTH, HEIGHT = 160, 120
RAW = f"video/x-raw,format=BGRx,width={WIDTH},height={HEIGHT},framerate=30/1"
FRAME_BYTES = WIDTH * HEIGHT * 3

Word = Union[str, Path]


def pattern(frames: int = -1, live: bool = False) -> str:
    """Every frame of the first 160 differs from the others."""
    return f"videotestsrc pattern=smpte100 horizontal-speed=1 num-buffers={frames} is-live={live} ! {RAW}"


def into_file(path: Path) -> str:
    return f"videoconvert ! video/x-raw,format=GBR ! filesink buffer-mode=unbuffered sync=false location={path}"


def frames_in(path: Path) -> list[bytes]:
    data = path.read_bytes() if path.exists() else b""
    return [data[end - FRAME_BYTES:end] for end in range(FRAME_BYTES, len(data) + 1, FRAME_BYTES)]


def is_free(port: int) -> bool:
    try:
        for kind in (socket.SOCK_DGRAM, socket.SOCK_STREAM):
            with socket.socket(socket.AF_INET, kind) as probe:
                probe.bind(("127.0.0.1", port))
    except OSError:
        return False
    return True


def free_ports(count: int) -> int:
    """The first of a run, below the range from which the system picks its own."""
    return next(first for first in range(20000 + os.getpid() % 1000 * 10, 32000, count)
                if all(is_free(port) for port in range(first, first + count)))


def catches_interrupts(pid: int) -> bool:
    caught = Path(f"/proc/{pid}/status").read_text().split("SigCgt:")[1].split()[0]
    return bool(int(caught, 16) >> (signal.SIGINT - 1) & 1)


class ProgramTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="crisp266-")
        self.addCleanup(scratch.cleanup)
        self.scratch = Path(scratch.name)
        self.environment = {name: value for name, value in os.environ.items()
                            if name not in ("HOST", "LISTEN", "PORT", "WAYLAND_DISPLAY")}
        self.environment.update(GST_PLUGIN_PATH=str(BUILD / "gst"), GST_REGISTRY=str(BUILD / "test-registry.bin"))

    def run_program(self, *command: Word, status: int = 0, patience: int = PATIENCE, **environment: str) -> str:
        result = subprocess.run(command, env=self.environment | environment, timeout=patience, check=False, text=True,
                                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        self.assertEqual(result.returncode, status, f"{shlex.join(map(str, command))}\n{result.stdout[-3000:]}")
        return result.stdout

    def launch(self, pipeline: str) -> str:
        return self.run_program("gst-launch-1.0", "-q", *pipeline.split())

    def start(self, *command: Word, stdin: int = subprocess.DEVNULL, stdout: int = subprocess.DEVNULL,
              stderr: Optional[int] = None, **environment: str) -> "subprocess.Popen[bytes]":
        """The program is killed when the test ends."""
        process = subprocess.Popen(command, env=self.environment | environment, stdin=stdin, stdout=stdout,
                                   stderr=stderr)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        return process

    def interrupt(self, process: "subprocess.Popen[bytes]") -> None:
        self.wait_until("the program is ready for Ctrl-C", lambda: catches_interrupts(process.pid))
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(PATIENCE), 0)

    def wait_until(self, what: str, condition: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            self.assertLess(time.monotonic(), deadline, f"waited in vain until {what}")
            time.sleep(0.05)

    def has_element(self, name: str) -> bool:
        command = ["gst-inspect-1.0", "--exists", "--atleast-version=0.0", name]
        return subprocess.run(command, env=self.environment, check=False).returncode == 0

    def pattern_frames(self, count: int) -> list[bytes]:
        self.launch(f"{pattern(count)} ! {into_file(self.scratch / 'pattern')}")
        return frames_in(self.scratch / "pattern")

    def assert_same_frames(self, actual: list[bytes], expected: list[bytes]) -> None:
        self.assertEqual(len(actual), len(expected))
        self.assertIsNone(next((number for number, frame in enumerate(actual) if frame != expected[number]), None))


def first_problem(result: unittest.TestResult) -> Optional[str]:
    return next((text for _, text in result.errors + result.failures), None)


def run_as_tap(tests: type[unittest.TestCase]) -> None:
    """Arguments choose tests by a part of their name."""
    names = [name for name in unittest.defaultTestLoader.getTestCaseNames(tests)
             if not sys.argv[1:] or any(part in name for part in sys.argv[1:])]
    print(f"1..{len(names)}")
    for number, name in enumerate(names, 1):
        result = unittest.TestResult()
        tests(name).run(result)
        problem = first_problem(result)
        skip = f" # SKIP {result.skipped[0][1]}" if result.skipped else ""
        print(f"{'not ok' if problem else 'ok'} {number} {name}{skip}", flush=True)
        if problem:
            print(problem, file=sys.stderr)
