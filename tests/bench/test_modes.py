# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the main modes on two tiny clips, with the build as its own baseline. Needs FFmpeg and x264enc."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
BUILD = os.environ.get("CRISP266_BUILD", str(HERE.parents[1] / "build"))
SIZE, FRAMES = "128x96", 6
SCROLL = "scroll=horizontal=0.125"  # so that a frame is nothing like its neighbours


class ModeTest(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="crisp266-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)
        (self.folder / "scenes").mkdir()
        for source, path in (("testsrc", "bars.bgr0"), ("mandelbrot", "scenes/fractal.bgr0")):
            subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", f"{source}=size={SIZE},{SCROLL}",
                            "-frames:v", str(FRAMES), "-pix_fmt", "bgr0", "-f", "rawvideo", self.folder / path],
                           check=True)

    def last_table(self, options: str) -> list[list[str]]:
        output = subprocess.check_output(
            [HERE / "run", self.folder, "--size", SIZE, "--build", BUILD, "--baseline", BUILD, "--cache",
             self.folder / "cache", "--out", self.folder / "out", *options.split()], text=True)
        header, _, *rows = [part for part in output.split("\n\n") if part.startswith("|")][-1].splitlines()
        return [[cell.strip() for cell in row.split("|")[1:-1]] for row in (header, *rows)]

    def test_compare_sets_the_kinds_side_by_side(self) -> None:
        header, baseline = self.last_table("--peers none --needed-only")
        self.assertEqual(header, ["", "against", "screens", "scenes"])
        self.assertEqual([cell.partition(",")[0] for cell in baseline],
                         ["crisp266-fast", "baseline-fast", "1.000", "1.000"])

    def test_link_pairs_each_picture_with_its_source(self) -> None:
        header, (_, own, baseline, peer) = self.last_table("link --clips bars --bitrates 2000 --peers x264-veryfast")
        self.assertEqual(header, ["", "crisp266-fast", "baseline-fast", "x264-veryfast"])
        self.assertEqual(own, baseline)
        for cell in own, peer:
            self.assertGreater(float(cell.split(",")[2]), 25)

    def test_pace_gives_a_ratio_for_each_figure(self) -> None:
        _, (name, *ratios) = self.last_table("pace --scenes bars")
        self.assertEqual((name, len(ratios)), ("bars", 5))
        self.assertLess(float(ratios[0]), 1, "the keyframe is larger than x264 ultrafast's")


if __name__ == "__main__":
    unittest.main()
