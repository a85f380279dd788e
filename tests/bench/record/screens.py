# SPDX-License-Identifier: LGPL-2.1-or-later
"""Screens whose samples repeat exactly: real applications under X11, driven by a script.

Each script yields when it has done what the next frame is to show."""
import math
from contextlib import ExitStack
from itertools import cycle, islice
from pathlib import Path
from typing import Callable, Generator, Iterator

from chromium import open_chromium
from content import write_page
from display import STILL_SECONDS_AFTER_START, Display
from recording import C_HEADERS, FRAMES, HEIGHT, LICENCE, PHOTOS, WIDTH, store

Steps = Generator[None, None, None]
Script = Callable[[Display], Steps]

ZSTD_LEVEL = 12  # the lossless mode of the benchmark takes the file's size as a peer
DARK, LIGHT = "-bg #1d2027 -fg #d5d9e0", "-bg #fbf8f1 -fg #2b3440"
VIM = ("vim", "--clean", "-n", "-m", "-c", "set number cursorline noreadonly | colorscheme desert")


def eased(start: int, end: int, frames: int) -> Iterator[int]:
    for frame in range(1, frames + 1):
        yield round(start + (end - start) * (1 - math.cos(math.pi * frame / frames)) / 2)


def press(display: Display, keys: str, times: int = 1) -> Steps:
    for _ in range(times):
        display.run("xdotool", "key", *keys.split())
        yield


def typing(display: Display) -> Steps:
    display.open_terminal("Editor", f"{DARK} -fs 11 -maximized", [*VIM, "-O", *map(str, C_HEADERS[:2])])
    for line in cycle(("extern int count_lines (FILE *in);", "#define LONGEST_LINE 4096")):
        yield from press(display, "ctrl+f")
        yield from press(display, "j", 6)
        yield from press(display, "o")
        for character in line:
            display.run("xdotool", "type", character)
            yield
        yield from press(display, "ctrl+c")
        yield from press(display, "ctrl+e ctrl+e ctrl+e", 14)
        yield from press(display, "ctrl+w w")


def paging(display: Display) -> Steps:
    listing = f"pr -2 -t -n -w 230 -l 400 {C_HEADERS[3]} {C_HEADERS[2]} | grep --color=always -E '0x[0-9a-f]+|$'"
    display.open_terminal("Terminal", f"{LIGHT} -fs 10 -maximized", ["sh", "-c", f"{listing} | less -RS"])
    while True:
        yield from press(display, "j", 12)
        yield from press(display, "7 j", 14)
        yield from press(display, "space", 3)
        yield from press(display, "3 k", 8)


def reading(display: Display) -> Steps:
    with open_chromium(display.scratch, ["--start-maximized"], display.environment) as page:
        page.load(write_page("reading", display.scratch))
        display.settled_picture(STILL_SECONDS_AFTER_START)
        for start, end in cycle(((0, 700), (700, 1900), (1900, 1500), (1500, 2600), (2600, 0))):
            for top in [start] * 6 + list(eased(start, end, 24)):
                page.evaluate(f"scrollTo(0, {top}); new Promise(drawn => requestAnimationFrame(drawn))")
                yield


def dragging(display: Display) -> Steps:
    display.run("hsetroot", "-cover", str(PHOTOS / "Storm.jpg"))
    places = ((60, 50), (1000, 90), (520, 430))
    commands = ([*VIM, str(C_HEADERS[2])], ["less", str(LICENCE)], [*VIM, "+300", str(C_HEADERS[3])])
    windows = [display.open_terminal(f"Window {index}", f"{(DARK, LIGHT)[index % 2]} -fs 11 -geometry 90x32+{x}+{y}",
                                     command) for index, ((x, y), command) in enumerate(zip(places, commands))]
    for index, window in enumerate(windows):
        (x, y), (to_x, to_y) = places[index], places[index - 1]
        display.run("xdotool", "windowactivate", window)
        for place in [(x, y)] * 8 + list(zip(eased(x, to_x + 70, 32), eased(y, to_y + 40, 32))):
            display.run("xdotool", "windowmove", window, *map(str, place))
            yield


SCRIPTS: tuple[Script, ...] = (typing, paging, reading, dragging)


def record_screen(script: Script, scratch: Path, path: Path) -> None:
    with ExitStack() as cleanup:
        display = Display(scratch, cleanup)
        steps = script(display)
        cleanup.callback(steps.close)
        store((display.settled_picture() for _ in islice(steps, FRAMES)),
              ["-f", "rawvideo", "-pix_fmt", "bgr0", "-s", f"{WIDTH}x{HEIGHT}"], "null", ZSTD_LEVEL, path)
