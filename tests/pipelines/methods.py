# SPDX-License-Identifier: LGPL-2.1-or-later
"""Holds docs/methods.md to its word: its launch lines raise their counters, and what it names exists."""
import re

from support import SOURCE, ProgramTest, run_as_tap

PAGE = (SOURCE / "docs/methods.md").read_text(encoding="utf-8")
METHODS = PAGE.split("\n## ")[1:]


def quoted_in_row(method: str, title: str) -> list[str]:
    (row,) = re.findall(rf"^\| {title} \|.*", method, re.MULTILINE)
    return re.findall(r"`([^`]+)`", row)


class Methods(ProgramTest):
    def test_launch_lines_raise_their_counters(self) -> None:
        self.assertEqual(len(METHODS), 5)
        for method in METHODS:
            lines = re.findall(r"```sh\n(.*?)```", method, re.DOTALL)
            self.assertTrue(lines, method)
            for line in lines:
                (counters,) = re.findall(r"area-\((.*?)\)", line)
                output = self.run_program("bash", "-o", "pipefail", "-c", line)
                for counter in counters.split("|"):
                    self.assertRegex(output, rf"area-{counter}=\(guint64\)[1-9]", line)

    def test_counters_exist(self) -> None:
        listing = self.run_program("gst-inspect-1.0", "--no-colors", "crisp266enc")
        for counter in re.findall(r"`(area-[a-z-]+)`", PAGE):
            self.assertRegex(listing, rf"{counter}:")

    def test_files_exist(self) -> None:
        for method in METHODS:
            for title, folder in ("Files", "codec"), ("Tests", "tests"):
                for name in quoted_in_row(method, title):
                    self.assertTrue((SOURCE / folder / name).is_file(), name)


if __name__ == "__main__":
    run_as_tap(Methods)
