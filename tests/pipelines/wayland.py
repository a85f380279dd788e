# SPDX-License-Identifier: LGPL-2.1-or-later
"""The scripts and crisp266-share on a real compositor, with a node and through the portal."""
import subprocess
import time
from contextlib import closing
from pathlib import Path

from compositor import HEIGHT, WIDTH, CompositorTest
from support import PATIENCE, PIPELINES, free_ports, run_as_tap
from viewer import ENDED, PATIENT, SHARE, Viewer, link_of

RED, BLUE = (255, 0, 0), (0, 0, 255)
CENTRE = f"videocrop left={WIDTH // 2} right={WIDTH // 2 - 4} top={HEIGHT // 2} bottom={HEIGHT // 2 - 1}"
TURN_BLUE = r"printf '\033]11;#0000ff\007'"


def centre_into(path: Path) -> str:
    """Four pixels of each frame."""
    return (f"videoconvert ! video/x-raw,format=RGB,width={WIDTH},height={HEIGHT} ! {CENTRE} "
            f"! filesink buffer-mode=unbuffered sync=false location={path}")


def starts_with(colour: tuple[int, int, int], pixels: bytes) -> bool:
    return all(abs(a - b) < 16 for a, b in zip(colour, pixels))


def frames_of(colour: tuple[int, int, int], path: Path) -> int:
    data = path.read_bytes() if path.exists() else b""
    return sum(starts_with(colour, data[at:at + 3]) for at in range(0, len(data) - 11, 12))


class Wayland(CompositorTest):
    def assert_ends_well(self, process: "subprocess.Popen[bytes]") -> None:
        self.assertEqual(process.wait(PATIENCE), 0)

    def test_scripts_on_a_node_end_when_the_cast_is_stopped(self) -> None:
        cue, log, recording = (self.scratch / name for name in ("cue", "log", "recording.266"))
        mirrored, received, played = (self.scratch / name for name in ("mirrored", "received", "played"))
        port = str(free_ports(3))
        self.open_terminal(f"until [ -e {cue} ]; do sleep 0.1; done; {TURN_BLUE}; sleep 1000")
        nodes = [self.start_cast() for _ in range(3)]
        started = time.monotonic()
        scripts = [self.start(PIPELINES / "record", recording, nodes[0], GST_DEBUG="crisp266pace:6",
                              GST_DEBUG_FILE=str(log)),
                   self.start(PIPELINES / "mirror-pipewire", nodes[1], "client-name=m", SINK=centre_into(mirrored)),
                   self.start(PIPELINES / "send-rtp", PORT=port, SOURCE=f"pipewiresrc path={nodes[2]}")]
        self.wait_until("the terminal is mirrored", lambda: frames_of(RED, mirrored))
        self.start(PIPELINES / "receive-rtp", PORT=port, SINK=centre_into(received))
        self.wait_until("the idle screen reaches a late receiver", lambda: frames_of(RED, received))
        cue.touch()
        self.wait_until("the change is mirrored", lambda: frames_of(BLUE, mirrored))
        self.wait_until("the recording has begun", log.exists)
        repeats = log.read_text().count("repeating")
        self.wait_until("the idle screen is recorded", lambda: log.read_text().count("repeating") > repeats + 60)
        self.stop_casts()
        for script in scripts:
            self.assert_ends_well(script)
        lifetime = time.monotonic() - started

        self.assertNotIn("WARNING", self.run_program(PIPELINES / "play", recording, SINK=centre_into(played)))
        self.assertGreater(frames_of(BLUE, played), 0)
        self.assertTrue(60 < frames_of(RED, played) + frames_of(BLUE, played) < 30 * lifetime)

    def test_scripts_through_the_portal(self) -> None:
        shown = self.scratch / "shown"
        self.start_portal()
        mirror = self.start(PIPELINES / "mirror-pipewire", SINK=centre_into(shown))
        self.allow_cast()
        terminal = self.open_terminal("sleep 1000")
        self.wait_until("the terminal is mirrored", lambda: frames_of(RED, shown))
        self.stop_portal_cast()
        self.assert_ends_well(mirror)
        terminal.kill()

        declined = self.start(PIPELINES / "record", self.scratch / "recording.266", stderr=subprocess.PIPE)
        self.decline_cast(declined)
        self.assertIn(b"the request was declined", declined.communicate()[1])

    def start_sharing(self, *options: str, **environment: str) -> tuple["subprocess.Popen[bytes]", str]:
        if not SHARE.exists():
            self.skipTest("crisp266-share is not built")
        sharer = self.start(SHARE, *options, PATIENT, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.DEVNULL, **environment)
        return sharer, link_of(sharer)

    def shows_terminal(self, link: str) -> bool:
        with closing(Viewer(self, link)) as viewer:
            return starts_with(RED, viewer.first_picture(WIDTH, HEIGHT)[3 * (HEIGHT // 2 * WIDTH + WIDTH // 2):])

    def test_share(self) -> None:
        log = self.scratch / "log"
        self.start_portal()
        sharer, link = self.start_sharing("--framerate=12", GST_DEBUG="crisp266castsrc:4", GST_DEBUG_FILE=str(log))
        early = Viewer(self, link)
        self.allow_cast()
        early.first_picture(WIDTH, HEIGHT)
        self.assertIn("max-framerate=(fraction)12/1", log.read_text())
        self.open_terminal("sleep 1000")
        self.wait_until("the terminal is shared", lambda: self.shows_terminal(link))
        time.sleep(1)
        self.assertTrue(self.shows_terminal(link), "an idle screen does not reach a viewer who joins")
        self.stop_portal_cast()
        self.assertEqual(early.farewell(), ENDED)
        self.assert_ends_well(sharer)

        too_fast, link = self.start_sharing(f"--node={self.start_cast()}", "--framerate=240")
        self.assertTrue(self.shows_terminal(link))
        self.interrupt(too_fast)

        unanswered, _ = self.start_sharing()
        self.wait_for_dialog()
        self.interrupt(unanswered)


if __name__ == "__main__":
    run_as_tap(Wayland)
