# SPDX-License-Identifier: LGPL-2.1-or-later
"""X screens of other depths than 24 link straight to crisp266enc, and keep their colours."""
import subprocess

from support import ProgramTest, run_as_tap

ORANGE = (0xff, 0x84, 0x10)


class Depths(ProgramTest):
    def check_depth(self, depth: int, between: str) -> None:
        server = self.start(*f"Xvfb -displayfd 1 -screen 0 64x48x{depth} -nolisten tcp -noreset".split(),
                            stdout=subprocess.PIPE)
        assert server.stdout
        self.addCleanup(server.terminate)
        self.environment["DISPLAY"] = f":{int(server.stdout.readline())}"
        self.start("xterm", "-bg", f"#{bytes(ORANGE).hex()}", "-geometry", "20x10+0+0", "-e", "cat")
        shown = self.scratch / "shown"

        def shows_orange() -> bool:
            self.launch(f"ximagesrc show-pointer=false num-buffers=1 ! {between} crisp266enc rate-control=lossless "
                        "! crisp266dec ! videoconvert dither=none ! video/x-raw,format=RGB "
                        f"! filesink location={shown}")
            return all(abs(found - value) <= 2 for found, value in zip(shown.read_bytes()[-3:], ORANGE))

        self.wait_until("the terminal's colour came through", shows_orange)

    def test_depth_30(self) -> None:
        self.check_depth(30, "")

    def test_depth_30_through_other_elements(self) -> None:
        self.check_depth(30, "queue ! videoconvert !")

    def test_depth_16(self) -> None:
        self.check_depth(16, "")

    def test_depth_15(self) -> None:
        self.check_depth(15, "")


if __name__ == "__main__":
    run_as_tap(Depths)
