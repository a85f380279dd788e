#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Decodes the JVET conformance streams and compares each MD5 with md5.txt. Prints TAP."""

import argparse
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

DEFAULT_FOLDER = Path(__file__).resolve().parents[3] / "shared" / "conformance"
SECONDS_FOR_A_STREAM = 900
SUMMARY = re.compile(r"(?P<md5>\S+)  .*  (?P<pictures>\d+) pictures, (?P<verified>\d+) verified")


def decode(command: list[str], judge: Callable[[re.Match[str]], str | None]) -> str | None:
    """Returns what is wrong, or None."""
    try:
        result = subprocess.run(command, capture_output=True, text=True, timeout=SECONDS_FOR_A_STREAM, check=False)
    except subprocess.TimeoutExpired:
        return "timed out"
    summary = SUMMARY.match(result.stdout)
    if result.returncode != 0 or not summary:
        return f"exit status {result.returncode}: " + result.stderr.partition("\n")[0]
    return judge(summary)


def check_md5(command: list[str], stream: Path, md5: str) -> str | None:
    return decode([*command, str(stream)], lambda got: None if got["md5"] == md5 else f"expected {md5}, got {got[0]}")


def check_base_layer(command: list[str], stream: Path) -> str | None:
    """The base layer is right if each of its pictures comes out and matches its own hash."""
    expected = str(count_base_layer_pictures(stream))
    return decode(
        [*command, "--verify", str(stream)],
        lambda got: None if got["pictures"] == got["verified"] == expected else f"expected {expected}, got {got[0]}",
    )


def count_base_layer_pictures(stream: Path) -> int:
    """A picture starts with a picture header unit, or with a slice that carries its header."""
    picture_header, last_slice_type = 19, 10
    layers = [
        unit[0]
        for unit in stream.read_bytes().split(b"\0\0\1")[1:]
        if unit[1] >> 3 == picture_header or (unit[1] >> 3 <= last_slice_type and unit[2] & 0x80)
    ]
    return layers.count(min(layers))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the path of crisp266-md5")
    parser.add_argument("names", nargs="*", help="only the streams whose names start with one of these")
    parser.add_argument("--launcher", default="", help="what runs the program, such as an emulator")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="how many streams to decode at once")
    parser.add_argument("--smallest", type=int, metavar="N", help="only this many streams, by their size")
    parser.add_argument("--multilayer", action="store_true", help="check the base layers of multilayer/ instead")
    parser.add_argument("--diagnose", action="store_true", help="stop each stream at the first wrong picture hash")
    options = parser.parse_intermixed_args()

    folder = Path(os.environ.get("CRISP266_CONFORMANCE", DEFAULT_FOLDER))
    if not (folder / "md5.txt").exists():
        print(f"1..0 # SKIP no conformance streams in {folder}: set CRISP266_CONFORMANCE")
        return 0

    command = [*shlex.split(options.launcher), options.program, f"--threads={options.threads}",
               *(["--verify", "--stop"] if options.diagnose else [])]
    md5s = {folder / name: md5 for md5, name in map(str.split, (folder / "md5.txt").read_text().splitlines())}
    listed = (folder / "multilayer").glob("*.bit") if options.multilayer else md5s
    streams = [stream for stream in listed if stream.name.startswith(tuple(options.names) or "")]
    streams = sorted(streams, key=lambda stream: stream.stat().st_size)[:options.smallest]
    if not streams:
        print("Bail out! no stream matches")
        return 1

    def check(stream: Path) -> str | None:
        return check_base_layer(command, stream) if options.multilayer else check_md5(command, stream, md5s[stream])

    print(f"1..{len(streams)}")
    failures = 0
    with ThreadPoolExecutor(options.jobs) as executor:
        for number, (stream, fault) in enumerate(zip(streams, executor.map(check, streams)), 1):
            print(f"not ok {number} {stream.stem}: {fault}" if fault else f"ok {number} {stream.stem}", flush=True)
            failures += fault is not None
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
