# SPDX-License-Identifier: LGPL-2.1-or-later
"""The scripts on a real compositor: with a node and through the portal, until the cast is stopped."""
import subprocess
import time
from pathlib import Path

from compositor import HEIGHT, WIDTH, CompositorTest
from support import PATIENCE, PIPELINES, free_ports, run_as_tap

RED, BLUE = (255, 0, 0), (0, 0, 255)
CENTRE = f"videocrop left={WIDTH // 2} right={WIDTH // 2 - 4} top={HEIGHT // 2} bottom={HEIGHT // 2 - 1}"
TURN_BLUE = r"printf '\033]11;#0000ff\007'"


def centre_into(path: Path) -> str:
    """Four pixels of each frame."""
    return (f"videoconvert ! video/x-raw,format=RGB,width={WIDTH},height={HEIGHT} ! {CENTRE} "
            f"! filesink buffer-mode=unbuffered sync=false location={path}")


def frames_of(colour: tuple[int, int, int], path: Path) -> int:
    data = path.read_bytes() if path.exists() else b""
    return sum(all(abs(a - b) < 12 for a, b in zip(colour, data[at:at + 3])) for at in range(0, len(data) - 11, 12))


class Wayland(CompositorTest):
    def assert_ends_well(self, process: "subprocess.Popen[bytes]") -> None:
        self.assertEqual(process.wait(PATIENCE), 0)

    def test_scripts_on_a_node_end_when_the_cast_is_stopped(self) -> None:
        cue, recording = self.scratch / "cue", self.scratch / "recording.266"
        mirrored, received, played = (self.scratch / name for name in ("mirrored", "received", "played"))
        port = str(free_ports(3))
        self.open_terminal(f"until [ -e {cue} ]; do sleep 0.1; done; {TURN_BLUE}; sleep 1000")
        nodes = [self.start_cast() for _ in range(3)]
        started = time.monotonic()
        scripts = [self.start(PIPELINES / "record", recording, nodes[0], ENCODER="rate-control=lossless"),
                   self.start(PIPELINES / "mirror-pipewire", nodes[1], "client-name=m", SINK=centre_into(mirrored)),
                   self.start(PIPELINES / "send-rtp", PORT=port, SOURCE=f"pipewiresrc path={nodes[2]}")]
        self.wait_until("the terminal is mirrored", lambda: frames_of(RED, mirrored))
        self.start(PIPELINES / "receive-rtp", PORT=port, SINK=centre_into(received))
        self.wait_until("the idle screen reaches a late receiver", lambda: frames_of(RED, received))
        cue.touch()
        self.wait_until("the change is mirrored", lambda: frames_of(BLUE, mirrored))
        time.sleep(2)
        self.stop_casts()
        for script in scripts:
            self.assert_ends_well(script)
        lifetime = time.monotonic() - started

        self.assertNotIn("WARNING", self.run_program(PIPELINES / "play", recording, SINK=centre_into(played)))
        self.assertGreater(frames_of(BLUE, played), 30, "the idle end has lost its length")
        self.assertLess(frames_of(RED, played) + frames_of(BLUE, played), 30 * lifetime)

    def test_portal(self) -> None:
        shown, recording = self.scratch / "shown", self.scratch / "recording.266"
        self.open_terminal("sleep 1000")
        self.start_portal()

        declined = self.start(PIPELINES / "record", recording, stderr=subprocess.PIPE)
        self.decline_cast(declined)
        self.assertIn(b"the request was declined", declined.communicate()[1])

        mirror = self.start(PIPELINES / "mirror-pipewire", SINK=centre_into(shown))
        self.allow_cast()
        self.wait_until("the terminal is mirrored", lambda: frames_of(RED, shown))
        self.stop_portal_cast()
        self.assert_ends_well(mirror)

        unanswered = self.start(PIPELINES / "record", recording)
        self.wait_for_dialog()
        self.interrupt(unanswered)


if __name__ == "__main__":
    run_as_tap(Wayland)
