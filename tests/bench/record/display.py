# SPDX-License-Identifier: LGPL-2.1-or-later
"""An X11 display of our own under Xvfb, with a window manager and subpixel text."""
import os
import struct
import subprocess
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Sequence

from recording import HEIGHT, WIDTH, RecordingError

# An application is taken to have finished drawing when the picture has stood for this long.
STILL_SECONDS, STILL_SECONDS_AFTER_START = 0.1, 2.0
POLL_SECONDS, LONGEST_WAIT_SECONDS = 0.05, 120
TERMINAL = ("xterm", "-tn", "xterm-256color", "-fa", "DejaVu Sans Mono")
SUBPIXEL_TEXT = ('<fontconfig><match target="pattern"><edit name="rgba"><const>rgb</const></edit>'
                 '<edit name="lcdfilter"><const>lcddefault</const></edit></match></fontconfig>')


class Display:
    def __init__(self, scratch: Path, cleanup: ExitStack) -> None:
        """What it starts ends with `cleanup`."""
        self.scratch, self._cleanup = scratch, cleanup
        # Nothing of the user's settings may show in a clip.
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(scratch), "LANG": "C.UTF-8"}
        fonts = scratch / ".config" / "fontconfig" / "fonts.conf"
        fonts.parent.mkdir(parents=True)
        fonts.write_text(SUBPIXEL_TEXT)
        server = self._start(["Xvfb", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{HEIGHT}x24", "-fbdir", str(scratch),
                              "-nolisten", "tcp", "-noreset"], subprocess.PIPE)
        if not server.stdout or not (number := server.stdout.readline().strip()):
            raise RecordingError("Xvfb does not start")
        self.environment["DISPLAY"] = f":{number.decode()}"
        self._start(["openbox", "--startup", f"touch '{scratch}/managed'"])
        self._wait_for(scratch / "managed")

    def run(self, *command: str) -> str:
        return subprocess.run(command, env=self.environment, check=True, stdout=subprocess.PIPE, text=True,
                              timeout=LONGEST_WAIT_SECONDS).stdout

    def open_terminal(self, title: str, options: str, command: Sequence[str]) -> str:
        """Gives the window's number."""
        self._start([*TERMINAL, "-T", title, *options.split(), "-e", *command])
        window = self.run("xdotool", "search", "--sync", "--onlyvisible", "--name", f"^{title}$").split()[0]
        self.settled_picture(STILL_SECONDS_AFTER_START)
        return window

    def settled_picture(self, still_seconds: float = STILL_SECONDS) -> bytes:
        """As BGRx."""
        picture, started = self._picture(), time.monotonic()
        changed = started
        while time.monotonic() - changed < still_seconds:
            if changed - started > LONGEST_WAIT_SECONDS:
                raise RecordingError("the desktop does not come to rest")
            time.sleep(POLL_SECONDS)
            if (latest := self._picture()) != picture:
                picture, changed = latest, time.monotonic()
        return picture

    def _picture(self) -> bytes:
        """Xvfb keeps its screen as an XWD file: a header, twelve bytes for each colour of a table, the pixels."""
        with (self.scratch / "Xvfb_screen0").open("rb") as screen:
            header_bytes, colours = struct.unpack(">I72xI", screen.read(80))
            screen.seek(header_bytes + 12 * colours)
            return screen.read(WIDTH * HEIGHT * 4)

    def _start(self, command: Sequence[str], stdout: int = subprocess.DEVNULL) -> "subprocess.Popen[bytes]":
        process = self._cleanup.enter_context(subprocess.Popen(
            command, env=self.environment, stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.DEVNULL))
        self._cleanup.callback(process.terminate)
        return process

    @staticmethod
    def _wait_for(path: Path) -> None:
        deadline = time.monotonic() + LONGEST_WAIT_SECONDS
        while not path.exists():
            if time.monotonic() > deadline:
                raise RecordingError("the window manager does not start")
            time.sleep(POLL_SECONDS)
